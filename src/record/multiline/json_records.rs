//! The records that the splitter has found in a chunk of JSON: checked, and with their parts.

use super::json_rewrite;
use super::splitter::damaged;
use crate::arch::cells::{BLOCK, StringStops};
use crate::arch::{Cpu, count_either};
use crate::json::{Fault, Reader};
use crate::record::columns::json_values::{self, Walker};
use crate::record::{Edit, Parsed, Parser, Part};
use std::ops::Range;

pub struct JsonRecords {
    /// `None` if all of a record is searched, as it is written.
    pub paths: Option<Vec<Vec<u8>>>,
    pub cpu: Cpu,
}

impl JsonRecords {
    /// Adds the `records`, up to one that is damaged.
    fn add_records(
        &self,
        text: &[u8],
        mut records: &[Range<usize>],
        parsed: &mut Parsed,
    ) -> Result<(), Fault> {
        let paths: Vec<_> = self.paths.iter().flatten().map(Vec::as_slice).collect();
        let mut stops = StringStops::default();
        while let Some(base) = records.first().map(|first| first.start) {
            let block;
            (block, records) =
                records.split_at(records.iter().take_while(|it| it.start < base + BLOCK).count());
            let text = &text[..block[block.len() - 1].end];
            stops.mark(self.cpu, &text[base..], [b'\n'; 2]);
            let reader = Reader::of_documents(text, base, &stops);
            for record in block {
                if parsed.parts.are_rewritten {
                    self.add_outside(text, record.start, false, parsed);
                }
                let (start, parts) = (reader.token(record.start), &mut parsed.parts);
                let end = Walker { reader, parts }.read(start, &paths)?;
                debug_assert_eq!(end, record.end, "the brackets of sound JSON show its end");
                if self.paths.is_none() {
                    parsed.parts.push(text, record.clone());
                }
                parsed.add_span(record.clone());
            }
        }
        Ok(())
    }

    /// Makes a record of the text between the last one and `end`, so that it is searched and passed
    /// on. Mere punctuation goes with the next record instead, unless it `is_last`.
    fn add_outside(&self, text: &[u8], end: usize, is_last: bool, parsed: &mut Parsed) {
        let outside = parsed.end()..end;
        let has_values =
            text[outside.clone()].iter().any(|&byte| byte == b'"' || byte.is_ascii_alphanumeric());
        match &self.paths {
            Some(_) if has_values => parsed.add_unread(outside.clone()),
            None if has_values => parsed.parts.push(text, outside.clone()),
            _ if is_last && !outside.is_empty() => {}
            _ => return,
        }
        parsed.add_span(outside);
    }
}

impl Parser for JsonRecords {
    fn last_end(&self, _: &[u8], _: usize) -> Option<usize> {
        None
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        let outline = std::mem::take(&mut parsed.outline);
        let line_ends_before = |end| count_either(self.cpu, text, 0..end, [b'\n'; 2]) as u64;
        match self.add_records(text, &outline.records, parsed) {
            Ok(()) if parsed.parts.are_rewritten => {
                self.add_outside(text, outline.end, true, parsed)
            }
            Ok(()) => {}
            Err(Fault { at, cause }) => {
                parsed.drop_from(parsed.end());
                parsed.fail_at(line_ends_before(at), damaged(cause));
            }
        }
        parsed.lines = line_ends_before(text.len());
        parsed.parts.hide_separators(self.cpu);
    }

    fn write_value(&self, _: &[u8], _: &Part, value: &[u8], out: &mut Vec<u8>) {
        json_values::write_value(value, out);
    }

    fn write_cell(&self, text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
        json_values::write_cell(text, cell, rewritten, out);
    }

    fn edits_records(&self, is_unread: bool) -> bool {
        is_unread || self.paths.is_none()
    }

    fn write_edited(&self, record: &[u8], edits: &[Edit], out: &mut Vec<u8>) {
        json_rewrite::write(record, edits, self.paths.is_some(), self.cpu, out);
    }

    fn numbers_matches(&self) -> bool {
        true
    }

    fn note_without_parts(&self) -> Option<String> {
        let paths = self.paths.as_ref()?.join(&b',');
        Some(format!("no record has a value at '{}'", String::from_utf8_lossy(&paths)))
    }
}
