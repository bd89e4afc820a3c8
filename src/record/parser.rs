//! What every format but plain lines provides.

use super::parsed::{Parsed, Part};
use crate::pattern::{Pattern, Scratch};
use crate::text::escape_breaks;
use std::ops::Range;

/// Reads one format. All text that it is given starts at a record's start, behind any header.
pub trait Parser: Sync {
    /// The end of a whole record that is last or nearly last in `text`, which goes on. An earlier
    /// call found none in its first `known` bytes. A live stream's records wait for this answer.
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize>;

    /// Adds the records of `text` to the empty `parsed`. `text` ends where a record or the stream does.
    fn parse(&self, text: &[u8], parsed: &mut Parsed);

    /// As [`Parser::parse`], where only the records matter in which some `literals` have a match. Any run
    /// of others may be given as one record without parts.
    fn parse_matching(
        &self,
        text: &[u8],
        _literals: &Pattern,
        _: &mut Scratch,
        parsed: &mut Parsed,
    ) {
        self.parse(text, parsed);
    }

    /// The parser that reads its cells, if that is another. It answers all questions below for this one.
    fn wrapped(&self) -> Option<&dyn Parser> {
        None
    }

    /// Appends `value` as it must be spelled to stand for some of `cell`, a searched part of `text`.
    fn write_value(&self, text: &[u8], cell: &Part, value: &[u8], out: &mut Vec<u8>) {
        match self.wrapped() {
            Some(inner) => inner.write_value(text, cell, value, out),
            None => escape_breaks(value, out),
        }
    }

    /// The place of `cell`, with any blanks around it that quotes would have to take in.
    fn padded(&self, text: &[u8], cell: &Part) -> Range<usize> {
        self.wrapped().map_or(cell.place.clone(), |inner| inner.padded(text, cell))
    }

    /// Appends `rewritten`, which is that place with such values in it, and any quotes that it needs.
    fn write_cell(&self, text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        match self.wrapped() {
            Some(inner) => inner.write_cell(text, cell, rewritten, out),
            None => out.extend_from_slice(rewritten),
        }
    }

    /// Whether a match in a part, or in an unread record, may take in some of the format's own syntax.
    /// Its record is then rewritten as a whole, by [`Parser::write_edited`].
    fn edits_records(&self, is_unread: bool) -> bool {
        self.wrapped().is_some_and(|inner| inner.edits_records(is_unread))
    }

    /// Appends such a `record` with its `edits`, which are in order and do not overlap.
    fn write_edited(&self, record: &[u8], edits: &[Edit], out: &mut Vec<u8>) {
        self.wrapped().inspect(|inner| inner.write_edited(record, edits, out));
    }

    /// Whether what surrounds a match is more of its part, as patterns see that, and not its record.
    fn has_parts_apart(&self) -> bool {
        false
    }

    /// Whether a match is numbered by its own first line, and not by its record's.
    fn numbers_matches(&self) -> bool {
        self.wrapped().is_some_and(Parser::numbers_matches)
    }

    /// What to say once all of the stream has been parsed.
    fn closing_note(&self) -> Option<&'static str> {
        None
    }

    /// What to say of a stream in which no record had anything to search.
    fn note_without_parts(&self) -> Option<String> {
        self.wrapped()?.note_without_parts()
    }
}

/// What is to stand at a place in a record.
pub struct Edit {
    pub place: Range<usize>,
    pub value: Vec<u8>,
}
