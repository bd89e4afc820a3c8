//! Telling by its first bytes what data is wrapped in.

use super::compression::Compression;
use super::reader::little_endian;
use Compression::{Bzip2, Gzip, Lz4, Lzma, Xz, Zstd};

/// The size of a tar's headers, and the unit of its padding.
pub const TAR_BLOCK: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Wrapper {
    Compression(Compression),
    Container(Container),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Container {
    Zip,
    Tar,
    /// A format, by name, that cannot be opened.
    Foreign(&'static str),
}

const fn foreign(name: &'static str) -> Wrapper {
    Wrapper::Container(Container::Foreign(name))
}

/// zstd and lz4 both have frames that hold no data. Only what follows them tells which it is.
pub const SKIPPABLE_FRAME: &[u8] = b"~\x2a\x4d\x18????";

/// How each format starts. Those that start like text are long enough to tell them from it.
const SIGNATURES: &[(&[u8], Wrapper)] = &[
    (b"\x1f\x8b\x08", Wrapper::Compression(Gzip)),
    (b"\x28\xb5\x2f\xfd", Wrapper::Compression(Zstd)),
    (SKIPPABLE_FRAME, Wrapper::Compression(Zstd)),
    (b"\xfd7zXZ\0", Wrapper::Compression(Xz)),
    (b"BZh#1AY&SY", Wrapper::Compression(Bzip2)),
    (b"BZh#\x17\x72\x45\x38\x50\x90", Wrapper::Compression(Bzip2)),
    (b"\x04\x22\x4d\x18", Wrapper::Compression(Lz4)),
    (b"\x02\x21\x4c\x18", Wrapper::Compression(Lz4)),
    (b"PK\x03\x04", Wrapper::Container(Container::Zip)),
    (b"PK\x05\x06", Wrapper::Container(Container::Zip)),
    (b"PK\x07\x08PK", Wrapper::Container(Container::Zip)),
    (b"PK00PK\x03\x04", Wrapper::Container(Container::Zip)),
    (b"7z\xbc\xaf\x27\x1c", foreign("7z")),
    (b"Rar!\x1a\x07", foreign("rar")),
    (b"\x1f\x9d", foreign("compress (.Z)")),
    (b"\x1f\x1e\0", foreign("pack")),
    (b"LZIP\x01", foreign("lzip")),
    (b"\x89LZO\0\r\n\x1a\n", foreign("lzop")),
    (b"\xff\x06\0\0sNaPpY", foreign("snappy")),
    (b"\x82SNAPPY\0", foreign("snappy")),
    (b"\xff\x06\0\0S2sTwO", foreign("S2")),
    (b"mozLz40\0", foreign("mozlz4")),
    (b"LZ4Block?????\0", foreign("LZ4Block")),
    (b"bvx????\0", foreign("lzfse")),
    (b"BZ3v1???\0", foreign("bzip3")),
    (b"LRZI\0", foreign("lrzip")),
    (b"7kSt\xa0\x31\x83\xd3", foreign("zpaq")),
    (b"MSCF\0\0\0\0", foreign("cab")),
    (b"MSWIM\0\0\0", foreign("wim")),
    (b"xar!\0", foreign("xar")),
    (b"hsqs???\0", foreign("squashfs")),
    (b"\xed\xab\xee\xdb", foreign("rpm")),
    (b"!<arch>\ndebian-binary", foreign("deb")),
    (b"\xc7\x71????????????\0", foreign("cpio")),
    // The header is all digits, and longer than a SHA-256 digest.
    (
        b"07070#######################################################################",
        foreign("cpio"),
    ),
];

/// Starts that are waited for as signatures are: byte-order marks, and the usual ones of lzma and zlib.
const OTHER_STARTS: &[&[u8]] =
    &[b"\xff\xfe\0\0", b"\xfe\xff", b"\0\0\xfe\xff", b"\x5d\0????????????", b"\x78\x9c??????"];

fn fits(byte: u8, wanted: u8) -> bool {
    match wanted {
        b'?' => true,
        b'#' => byte.is_ascii_hexdigit(),
        b'~' => byte >> 4 == 5,
        _ => byte == wanted,
    }
}

fn agrees(head: &[u8], signature: &[u8]) -> bool {
    head.iter().zip(signature).all(|(&byte, &wanted)| fits(byte, wanted))
}

/// In `signature`, `?` is any byte, `#` a hexadecimal digit and `~` one of 0x50 to 0x5f.
pub fn starts_with(head: &[u8], signature: &[u8]) -> bool {
    head.len() >= signature.len() && agrees(head, signature)
}

impl Wrapper {
    pub fn of(head: &[u8]) -> Option<Self> {
        match SIGNATURES.iter().find(|(signature, _)| starts_with(head, signature)) {
            _ if is_tar_header(head) => Some(Self::Container(Container::Tar)),
            // A size that reads as text would be over 144 MiB, and seldom just so.
            Some(&(SKIPPABLE_FRAME, found)) => {
                let is_text = |byte: &u8| byte.is_ascii_graphic() || byte.is_ascii_whitespace();
                (!head[4..8].iter().all(is_text)).then_some(found)
            }
            // A long digest may start as cpio does, but no NUL follows it, as one does the first name.
            Some(&(_, found)) if found == foreign("cpio") => {
                head[..head.len().min(TAR_BLOCK)].contains(&0).then_some(found)
            }
            Some(&(_, found)) => Some(found),
            None if is_lzma(head) => Some(Self::Compression(Lzma)),
            None => is_zlib(head).then_some(foreign("zlib")),
        }
    }
}

impl Container {
    pub fn name(self) -> &'static str {
        match self {
            Self::Zip => "zip",
            Self::Tar => "tar",
            Self::Foreign(name) => name,
        }
    }

    pub fn can_be_opened(self) -> bool {
        !matches!(self, Self::Foreign(_))
    }
}

/// Whether more bytes could make a signature of `head`.
pub fn is_incomplete(head: &[u8]) -> bool {
    if head.len() >= TAR_BLOCK {
        return false;
    }
    let mut starts = SIGNATURES.iter().map(|(signature, _)| signature).chain(OTHER_STARTS);
    starts.any(|start| head.len() < start.len() && agrees(head, start))
}

/// Whether more bytes could make a tar header of `head`: a name, and then numbers in octal.
pub fn may_start_tar(head: &[u8]) -> bool {
    let is_octal = |byte: &u8| matches!(byte, b'0'..=b'7' | b' ' | 0);
    head.len() < TAR_BLOCK
        && !head.iter().take(100).any(|&byte| byte == b'\n')
        && head.iter().skip(100).take(8).all(is_octal)
}

/// The oldest tars have no signature, so this goes by the checksum.
pub fn is_tar_header(head: &[u8]) -> bool {
    let Some(block) = head.get(..TAR_BLOCK) else { return false };
    if !matches!(block[148], b'0'..=b'7' | b' ') || !block.contains(&0) {
        return false;
    }
    let Ok(stored) = tar::Header::from_byte_slice(block).cksum() else { return false };
    let counted = || block[..148].iter().chain(&[b' '; 8]).chain(&block[156..]);
    // Some writers have taken the bytes for signed.
    counted().map(|&byte| i64::from(byte)).sum::<i64>() == i64::from(stored)
        || counted().map(|&byte| i64::from(byte as i8)).sum::<i64>() == i64::from(stored)
}

/// lzma has no signature. This asks for a header as its writers make them.
fn is_lzma(head: &[u8]) -> bool {
    let Some(&[properties @ ..225, .., 0]) = head.get(..14) else { return false };
    let (window, size) = (little_endian(&head[1..5]), little_endian(&head[5..13]));
    let is_round = window >= 4096
        && (matches!(window >> window.trailing_zeros(), 1 | 3) || window.is_multiple_of(1 << 20));
    is_round && (size == u64::MAX || properties == 0x5d && (1..1 << 38).contains(&size))
}

/// zlib's two bytes are also the start of some texts, so what follows them must inflate.
fn is_zlib(head: &[u8]) -> bool {
    let [0x78, 0x01 | 0x5e | 0x9c | 0xda, ..] = head else { return false };
    let (head, mut output) = (&head[..head.len().min(TAR_BLOCK)], vec![0; 64 << 10]);
    let flush = flate2::FlushDecompress::None;
    match flate2::Decompress::new(true).decompress(head, &mut output, flush) {
        Ok(flate2::Status::StreamEnd) => true,
        Ok(_) => head.utf8_chunks().nth(2).is_some() && head.iter().any(|&byte| byte < b'\t'),
        Err(_) => false,
    }
}
