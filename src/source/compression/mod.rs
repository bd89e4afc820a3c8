//! Decompression, on all threads where a format has independent parts.
//!
//! Each format is a [`codec::Codec`]. The [`decompressor`] drives one from member to member, and
//! has [`ahead`] cut [`part`]s off the input for other threads.

mod ahead;
mod bzip2;
mod codec;
mod decompressor;
mod deflate;
mod gzip;
mod inflate;
mod lz4;
mod lzma;
mod part;
mod xz;
mod zstd;

use super::file::Source;
use super::notes::Notes;
use super::reader::Reader;
use decompressor::Decompressor;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Compression {
    Gzip,
    /// As in a zip, with nothing around it.
    Deflate,
    Zstd,
    Xz,
    Lzma,
    Bzip2,
    Lz4,
}

/// What `input`, which comes out of `source`, holds.
pub fn decompress<'a>(
    format: Compression,
    input: Reader<'a>,
    source: &'a Source,
    notes: &'a Notes,
) -> Reader<'a> {
    let open = match format {
        Compression::Gzip => Decompressor::<gzip::Gzip>::open,
        Compression::Deflate => Decompressor::<deflate::Deflate>::open,
        Compression::Zstd => Decompressor::<zstd::Zstd>::open,
        Compression::Xz => Decompressor::<xz::Xz>::open,
        Compression::Lzma => Decompressor::<lzma::Lzma>::open,
        Compression::Bzip2 => Decompressor::<bzip2::Bzip2>::open,
        Compression::Lz4 => Decompressor::<lz4::Lz4>::open,
    };
    open(input, source, notes)
}
