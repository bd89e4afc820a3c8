//! Compressing on all threads. Each format lets whole members follow one another, so the output is cut
//! into pieces, and each is compressed on its own.

use libdeflater::CompressionLvl;
use std::collections::VecDeque;
use std::io::{self, Write};
use std::mem;
use std::path::Path;
use std::sync::Arc;
use std::thread::{self, JoinHandle};

/// The most that a BGZF block holds, so that it fits in 64 KiB however badly it compresses. The
/// format is section 4.1 of the SAM specification, <https://samtools.github.io/hts-specs/SAMv1.pdf>.
const BGZF_BLOCK: usize = 0xff00;

/// A gzip header with an extra field `BC`, whose two bytes follow: the block's length less one.
const BGZF_HEADER: [u8; 16] = [0x1f, 0x8b, 8, 4, 0, 0, 0, 0, 0, 0xff, 6, 0, b'B', b'C', 2, 0];

/// The empty block that tells a whole file from one that was cut off, behind its header.
const BGZF_END: [u8; 12] = [0x1b, 0, 3, 0, 0, 0, 0, 0, 0, 0, 0, 0];

/// On reads, the next level takes 1.6 times as long for a file that is 2% smaller.
const GZIP_LEVEL: i32 = 1;

/// xz's default needs 94 MiB a thread, for a window that is larger than a piece.
const XZ_LEVEL: u32 = 3;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Codec {
    Gzip,
    Zstd,
    Xz,
    Bzip2,
    Lz4,
}

impl Codec {
    pub fn named_by(path: &Path) -> Option<Self> {
        match path.extension()?.to_ascii_lowercase().to_str()? {
            "gz" | "gzip" | "bgz" | "bgzf" => Some(Self::Gzip),
            "zst" | "zstd" => Some(Self::Zstd),
            "xz" => Some(Self::Xz),
            "bz2" | "bzip2" => Some(Self::Bzip2),
            "lz4" => Some(Self::Lz4),
            _ => None,
        }
    }

    /// At least the format's window, so that cutting costs little.
    fn piece_len(self) -> usize {
        match self {
            Self::Gzip | Self::Lz4 => 16 * BGZF_BLOCK,
            Self::Bzip2 => 890_000,
            Self::Zstd | Self::Xz => 4 << 20,
        }
    }

    fn compress(self, piece: &[u8]) -> io::Result<Vec<u8>> {
        let out = Vec::with_capacity(piece.len() / 2);
        match self {
            Self::Gzip => bgzf(piece, out),
            Self::Zstd => {
                let mut compressor = zstd::bulk::Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
                compressor.include_checksum(true)?;
                compressor.compress(piece)
            }
            Self::Xz => {
                let mut encoder = liblzma::write::XzEncoder::new(out, XZ_LEVEL);
                encoder.write_all(piece).and_then(|()| encoder.finish())
            }
            Self::Bzip2 => {
                let mut encoder = bzip2::write::BzEncoder::new(out, bzip2::Compression::best());
                encoder.write_all(piece).and_then(|()| encoder.finish())
            }
            Self::Lz4 => {
                let frame = lz4_flex::frame::FrameInfo::new().content_checksum(true);
                let mut encoder = lz4_flex::frame::FrameEncoder::with_frame_info(frame, out);
                encoder.write_all(piece).and_then(|()| Ok(encoder.finish()?))
            }
        }
    }
}

fn bgzf(piece: &[u8], mut out: Vec<u8>) -> io::Result<Vec<u8>> {
    let mut compressor =
        libdeflater::Compressor::new(CompressionLvl::new(GZIP_LEVEL).unwrap_or_default());
    let mut deflated = vec![0; compressor.deflate_compress_bound(BGZF_BLOCK)];
    for block in piece.chunks(BGZF_BLOCK) {
        let len = compressor.deflate_compress(block, &mut deflated).map_err(io::Error::other)?;
        let trailer = [crc32fast::hash(block), block.len() as u32].map(u32::to_le_bytes);
        let last = (BGZF_HEADER.len() + 2 + len + size_of_val(&trailer) - 1) as u16;
        for part in
            [&BGZF_HEADER[..], &last.to_le_bytes(), &deflated[..len], trailer.as_flattened()]
        {
            out.extend_from_slice(part);
        }
    }
    Ok(out)
}

type Sink<'a> = &'a mut dyn FnMut(&[u8]) -> io::Result<()>;

pub struct Compressor {
    codec: Codec,
    threads: usize,
    piece: Vec<u8>,
    has_written: bool,
    /// The pieces under way, in order. They have threads of their own, because the pool's wait for
    /// this output to leave.
    running: VecDeque<JoinHandle<io::Result<Vec<u8>>>>,
}

impl Compressor {
    pub fn new(codec: Codec, threads: usize) -> Self {
        Self { codec, threads, piece: Vec::new(), has_written: false, running: VecDeque::new() }
    }

    pub fn write(&mut self, mut bytes: &[u8], sink: Sink) -> io::Result<()> {
        while let Some(part) = bytes.split_off(..self.codec.piece_len() - self.piece.len()) {
            self.piece.extend_from_slice(part);
            self.start_piece(sink)?;
        }
        self.piece.extend_from_slice(bytes);
        Ok(())
    }

    fn start_piece(&mut self, sink: Sink) -> io::Result<()> {
        let (codec, next) = (self.codec, Vec::with_capacity(self.piece.len()));
        let piece = Arc::new(mem::replace(&mut self.piece, next));
        self.has_written = true;
        self.wait_until(self.threads - 1, sink)?;
        let shared = Arc::clone(&piece);
        let start = || thread::Builder::new().spawn(move || codec.compress(&shared)).ok();
        match (self.threads > 1).then(start).flatten() {
            Some(thread) => self.running.push_back(thread),
            None => self.wait_until(0, sink).and_then(|()| sink(&codec.compress(&piece)?))?,
        }
        Ok(())
    }

    /// Writes pieces until no more than `count` are under way.
    fn wait_until(&mut self, count: usize, sink: Sink) -> io::Result<()> {
        while self.running.len() > count
            && let Some(thread) = self.running.pop_front()
        {
            sink(&thread.join().map_err(|_| io::Error::other("compressing failed"))??)?;
        }
        Ok(())
    }

    pub fn finish(mut self, sink: Sink) -> io::Result<()> {
        // An empty file is no valid member of any format.
        let is_needed = !(self.piece.is_empty() && self.has_written);
        let last = is_needed.then(|| self.codec.compress(&self.piece)).transpose()?;
        self.wait_until(0, sink)?;
        sink(&last.unwrap_or_default())?;
        match self.codec {
            Codec::Gzip => sink(&[&BGZF_HEADER[..], &BGZF_END].concat()),
            _ => Ok(()),
        }
    }
}
