//! FASTA and FASTQ, told apart by their first byte.

mod fasta;
mod fastq;
mod letters;
mod looks;
mod names;
mod newlines;
mod parser;
mod step;

pub use letters::LetterCursor;
pub use looks::{Alphabet, ids_in, wrapped_alphabet};
pub use names::{are_mates, bare_id, header_at, name_at, name_before};
pub use parser::Dialect;
pub use step::Step;

use super::columns::Column;
use super::{Framing, Head, Parser, Recognised, RecordError};
use crate::arch::Cpu;
use crate::text::{BYTE_ORDER_MARK, LineEnds};
use parser::SequenceParser;

/// The part of a read that is searched.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Searched {
    Bases,
    /// Its name up to the first blank, without the number of its mate.
    Id,
    /// All of its header line, without the mark.
    Header,
    /// Its sequence as plain text, of any letters.
    Letters,
}

impl Searched {
    /// Whether matches have positions in the sequence.
    pub fn is_sequence(self) -> bool {
        matches!(self, Self::Bases | Self::Letters)
    }
}

/// What the user said about the reads.
#[derive(Clone, Copy, Debug)]
pub struct Reads {
    pub searched: Searched,
    /// Each two reads are mates, and make one record.
    pub is_paired: bool,
}

/// The dialect of a stream, and the length of what precedes its first read: a byte-order mark, blank
/// lines, and the comments that old FASTA has. `None` if no read starts in `head`.
pub fn first_read(head: &[u8]) -> Result<Option<(Dialect, usize)>, RecordError> {
    let mut rest = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
    loop {
        rest = match rest.trim_ascii_start() {
            [] => return Ok(None),
            start @ [b'>', ..] => return Ok(Some((Dialect::Fasta, head.len() - start.len()))),
            start @ [b'@', ..] => return Ok(Some((Dialect::Fastq, head.len() - start.len()))),
            [b';' | b'#', comment @ ..] => {
                &comment[memchr::memchr(b'\n', comment).unwrap_or(comment.len())..]
            }
            start if BYTE_ORDER_MARK.starts_with(start) => return Ok(None),
            _ => {
                return Err(RecordError(
                    "this is neither FASTA nor FASTQ: it does not start with > or @".into(),
                ));
            }
        }
    }
}

impl Reads {
    /// The parser for the cell called `name`, in a stream that starts with `head`.
    pub(super) fn cell_parser(
        name: &Column,
        head: Head,
        cpu: Cpu,
    ) -> Result<Box<dyn Parser>, RecordError> {
        let searched = match name.name() {
            Some(b"id") => Searched::Id,
            Some(b"header") => Searched::Header,
            Some(b"sequence") => Searched::Letters,
            _ => {
                return Err(RecordError(
                    "the cells of a read are .id, .header and .sequence".into(),
                ));
            }
        };
        let dialect = first_read(head.bytes)?.map_or(Dialect::Fasta, |(dialect, _)| dialect);
        // Of a pair, the first mate is read.
        Ok(Box::new(SequenceParser { dialect, reads: Self { searched, is_paired: false }, cpu }))
    }

    pub fn recognise(
        self,
        head: Head,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Result<Recognised, RecordError> {
        let (dialect, header_len) = match first_read(head.bytes)? {
            Some(first) => first,
            None if head.is_all => (Dialect::Fasta, head.bytes.len()),
            None => return Ok(Recognised::NeedsMore),
        };
        let parser = Box::new(SequenceParser { dialect, reads: self, cpu });
        let reads = &head.bytes[header_len..];
        let note = match self.searched {
            Searched::Bases if looks::has_proteins(reads) => Some(
                "these look like proteins, and the needles are read as bases on both strands; --within sequence takes letters as they are",
            ),
            Searched::Letters if looks::has_gaps(reads) => Some(
                "this is an alignment, and --within sequence takes its gaps for letters, so a motif that one interrupts is missed; -E 'A-*B' allows them",
            ),
            _ => None,
        };
        let note = note.map(String::from);
        let lines = Framing::lines(line_ends);
        Ok(Recognised::As(Framing { parser: Some(parser), header_len, note, ..lines }))
    }
}
