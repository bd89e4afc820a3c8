//! Rows, of which some fields are searched.

mod field;

use super::{Framing, Head, Parsed, Parser, Recognised, RecordError, Spelling};
use crate::arch::Cpu;
use crate::text::LineEnds;
use field::Field;
use std::borrow::Cow;

/// What the user said about a table.
#[derive(Clone, Debug)]
pub struct Columns {
    /// The value of `--field`.
    pub names: Vec<u8>,
    /// One character.
    pub delimiter: Option<Vec<u8>>,
    /// `--header` was given, so the first row is one even if columns are given by number.
    pub has_header: bool,
    /// False under `--raw` and grep's names, where nothing is noted.
    pub takes_notes: bool,
}

impl Columns {
    pub fn recognise(
        &self,
        head: Head,
        line_ends: LineEnds,
        _: Cpu,
    ) -> Result<Recognised, RecordError> {
        let number = str::from_utf8(&self.names).ok().and_then(|number| number.parse().ok());
        let number = number.ok_or_else(|| RecordError("--field takes a number".into()))?;
        let header_len = match line_ends.first_in(head.bytes) {
            _ if !self.has_header => 0,
            None if !head.is_all => return Ok(Recognised::NeedsMore),
            end => end.map_or(head.bytes.len(), |end| end + 1),
        };
        let field = Field { number, delimiter: self.delimiter.clone() };
        let parser: Box<dyn Parser> = Box::new(Rows { field, line_ends });
        let note = self.judge_delimiter(&head.bytes[..head.bytes.len().min(32 << 10)]);
        Ok(Recognised::As(Framing { line_ends, parser: Some(parser), header_len, note }))
    }

    fn judge_delimiter(&self, head: &[u8]) -> Option<String> {
        let delimiter = self.delimiter.as_ref().filter(|_| self.takes_notes)?;
        let is_in_every_row = |other: &char| {
            let rows = head.split_inclusive(|&byte| byte == b'\n').take(3);
            rows.filter(|row| row.contains(&(*other as u8))).count() == 3
        };
        let other = [',', ';', '\t', '|'].into_iter().find(is_in_every_row);
        let other = other.filter(|_| !head.contains(&delimiter[0]))?;
        Some(format!("its rows lack the delimiter; --delimiter {other:?} may be meant"))
    }
}

struct Rows {
    field: Field,
    line_ends: LineEnds,
}

impl Parser for Rows {
    fn last_end(&self, text: &[u8], known: usize) -> Option<usize> {
        Some(known + self.line_ends.last_in(&text[known..])? + 1)
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        for line in self.line_ends.lines(text, 0..text.len()) {
            parsed.ends.push(text.len().min(line.end + 1));
            let row = self.line_ends.content(text, line);
            let Some((place, value)) = self.field.find(&text[row.clone()]) else { continue };
            let place = row.start + place.start..row.start + place.end;
            match value {
                Cow::Borrowed(_) => parsed.parts.push(text, place),
                Cow::Owned(value) => {
                    parsed.parts.push_with(place, Spelling::Decoded, |bytes| bytes.extend(value))
                }
            }
        }
        parsed.lines = parsed.ends.len() as u64;
    }
}
