//! The first 64 bytes of a set.

use super::SetError;
use crate::engine::Contents;

pub const MAGIC: [u8; 8] = *b"\x89RKSET\r\n";
pub const VERSION: u32 = 3;
pub const SIZE: usize = 64;

/// Where the header's own checksum stands.
const CHECKSUM_AT: usize = SIZE - 4;

pub struct Header {
    pub version: u32,
    /// Says how the index is laid out. An unknown kind is no error: the index is built again.
    pub index_kind: u32,
    pub file_len: u64,
    pub needles: u64,
    pub arena_len: u64,
    /// The size in bytes of the directory, which ends the file.
    pub directory_len: u64,
    pub contents: Contents,
    /// The arena is stored at two bits a base.
    pub is_packed: bool,
    /// Of everything between the header and the directory.
    pub body_checksum: u32,
}

fn flags(contents: &mut Contents) -> [&mut bool; 6] {
    let Contents { nul, carriage_return, newline, byte_order_mark, non_ascii, invalid_utf8 } =
        contents;
    [nul, carriage_return, newline, byte_order_mark, non_ascii, invalid_utf8]
}

fn checksum(header: &[u8], directory: &[u8]) -> [u8; 4] {
    let mut crc = crc32fast::Hasher::new();
    crc.update(&header[..CHECKSUM_AT]);
    crc.update(directory);
    crc.finalize().to_le_bytes()
}

impl Header {
    pub fn encode(mut self, directory: &[u8]) -> Vec<u8> {
        let contents = flags(&mut self.contents)
            .into_iter()
            .rev()
            .fold(0, |bits, flag| bits << 1 | u32::from(*flag));
        let mut bytes = MAGIC.to_vec();
        bytes.extend([self.version, self.index_kind].map(u32::to_le_bytes).as_flattened());
        bytes.extend(
            [self.file_len, self.needles, self.arena_len, self.directory_len]
                .map(u64::to_le_bytes)
                .as_flattened(),
        );
        bytes.extend(
            [contents, self.body_checksum, self.is_packed.into()]
                .map(u32::to_le_bytes)
                .as_flattened(),
        );
        bytes.extend(checksum(&bytes, directory));
        bytes
    }

    /// Refuses a file that starts with `head` unless that is a header of a known version.
    pub fn recognise(head: &[u8]) -> Result<&[u8; SIZE], SetError> {
        if head.is_empty() || head.iter().zip(MAGIC).any(|(&byte, magic)| byte != magic) {
            return Err(SetError::Foreign);
        }
        match head.get(8..).and_then(<[u8]>::first_chunk).map(|&bytes| u32::from_le_bytes(bytes)) {
            Some(0) => Err(SetError::Damaged("its version is 0")),
            Some(version) if version > VERSION => Err(SetError::Newer(version)),
            _ => head.first_chunk().ok_or(SetError::CutOff),
        }
    }

    /// The header of `file` and its directory, both checked.
    pub fn decode(file: &[u8]) -> Result<(Self, &[u8]), SetError> {
        let bytes = Self::recognise(file)?;
        let short = |at: usize| u32::from_le_bytes(bytes.as_chunks().0[at / 4]);
        let long = |at: usize| u64::from_le_bytes(bytes.as_chunks().0[at / 8]);
        let mut contents = Contents::default();
        flags(&mut contents)
            .into_iter()
            .enumerate()
            .for_each(|(bit, flag)| *flag = short(48) >> bit & 1 == 1);
        let header = Self {
            version: short(8),
            index_kind: short(12),
            file_len: long(16),
            needles: long(24),
            arena_len: long(32),
            directory_len: long(40),
            contents,
            is_packed: short(56) == 1,
            body_checksum: short(52),
        };
        if header.file_len > file.len() as u64 {
            return Err(SetError::CutOff);
        }
        if header.file_len < file.len() as u64 || header.directory_len > (file.len() - SIZE) as u64
        {
            return Err(SetError::Damaged("its size is wrong"));
        }
        let directory = &file[file.len() - header.directory_len as usize..];
        if checksum(bytes, directory) != bytes[CHECKSUM_AT..] {
            return Err(SetError::Damaged("the header's checksum is wrong"));
        }
        Ok((header, directory))
    }
}

/// Makes the checksums of a changed `file` right again, so that tests reach the code behind them.
#[cfg(any(test, fuzzing))]
pub fn reseal(file: &mut [u8]) {
    if let Some((header, rest)) = file.split_first_chunk_mut::<SIZE>() {
        let directory_len = u64::from_le_bytes(header.as_chunks().0[5]).min(rest.len() as u64);
        let (body, directory) = rest.split_at(rest.len() - directory_len as usize);
        header[52..56].copy_from_slice(&crc32fast::hash(body).to_le_bytes());
        let sum = checksum(header, directory);
        header[CHECKSUM_AT..].copy_from_slice(&sum);
    }
}
