//! Records that are not lines: whole files, events that start at certain lines, and values of JSON.
//!
//! Without columns, the one part of such a record is all of it, and patterns are told that it has
//! lines of its own. With columns, the parts are cells as ever, and only the records are larger.

mod disguise;
mod grouped;
mod json_records;
mod json_rewrite;
mod prefix;
mod splitter;
mod starts;

pub use disguise::{Answer, note_on_disguise};

use super::columns::Columns;
use super::framing::first_lines_len;
use super::{Framing, Head, Parser, Recognised, RecordError};
use crate::arch::Cpu;
use crate::json::path;
use crate::pattern::Options;
use crate::text::LineEnds;
use grouped::Grouped;
use json_records::JsonRecords;
use splitter::Splitter;
use starts::StartLines;
use std::sync::{Arc, Mutex};

/// What a record is.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Grouping {
    /// All of an input, or of an archive's member.
    File,
    /// From each line that this extended expression matches to the next such line.
    Start(Vec<u8>),
    /// Each member of the array at this path, which is empty for the top, or any other value there.
    Json(Vec<u8>),
}

impl Grouping {
    /// Reads `file`, `start:EXPRESSION`, `json` or `json:PATH`.
    pub fn parse(how: &[u8]) -> Result<Self, RecordError> {
        let colon = memchr::memchr(b':', how);
        match (&how[..colon.unwrap_or(how.len())], colon.map(|at| &how[at + 1..])) {
            (b"file", None) => Ok(Self::File),
            (b"json", None) => Ok(Self::Json(Vec::new())),
            (b"start", Some(expression @ [_, ..])) => Ok(Self::Start(expression.into())),
            // `jq` writes the same path as `.Records[]`.
            (b"json", Some(name @ [_, ..])) => {
                let keys = name
                    .split(|&byte| byte == b'.')
                    .map(|key| key.strip_suffix(b"[]").unwrap_or(key));
                Ok(Self::Json(path::normalised(&keys.collect::<Vec<_>>().join(&b'.'))))
            }
            _ => Err(RecordError(format!(
                "'{}' is none of file, start:EXPRESSION, json and json:PATH",
                String::from_utf8_lossy(how)
            ))),
        }
    }

    pub fn is_json(&self) -> bool {
        matches!(self, Self::Json(_))
    }
}

/// What the user said about such records.
#[derive(Clone, Debug)]
pub struct Multiline {
    pub grouping: Grouping,
    starts: Option<Arc<StartLines>>,
    /// Only these are searched, if there are any.
    pub columns: Option<Columns>,
    /// The first line is no part of a record.
    pub has_header: bool,
    /// All text is passed on, and so is what lies between the records.
    pub is_rewritten: bool,
    /// The most bytes that a record may have.
    pub longest: usize,
}

impl Multiline {
    /// `options` say how lines are read for an expression that starts records.
    pub fn new(grouping: Grouping, options: Options) -> Result<Self, RecordError> {
        let starts = match &grouping {
            Grouping::Start(expression) => Some(Arc::new(StartLines::new(expression, options)?)),
            Grouping::File | Grouping::Json(_) => None,
        };
        Ok(Self {
            grouping,
            starts,
            columns: None,
            has_header: false,
            is_rewritten: false,
            longest: usize::MAX,
        })
    }

    /// Whether nothing is read in search of a header, so that only records need a limit, and lines none.
    pub fn bounds_its_memory(&self) -> bool {
        self.grouping.is_json() || self.columns.is_none() && !self.has_header
    }

    pub(super) fn recognise(
        &self,
        head: Head,
        line_ends: LineEnds,
        cpu: Cpu,
    ) -> Result<Recognised, RecordError> {
        let mut framing = Framing::lines(line_ends);
        if let Grouping::Json(path) = &self.grouping {
            let parser = |paths| Box::new(JsonRecords { paths, cpu }) as Box<dyn Parser>;
            framing.parser = Some(match &self.columns {
                Some(columns) => columns.parser_of_paths(|paths| parser(Some(paths))),
                None => parser(None),
            });
            let splitter = Splitter::new(path.clone(), self.longest, self.is_rewritten, cpu);
            framing.cutter = Some(Mutex::new(Box::new(splitter)));
            return Ok(Recognised::As(framing));
        }
        if let Some(columns) = &self.columns {
            let mut columns = columns.clone();
            columns.has_documents = self.grouping == Grouping::File;
            let Recognised::As(of_rows) = columns.recognise(head, line_ends, cpu)? else {
                return Ok(Recognised::NeedsMore);
            };
            framing = of_rows;
        } else if self.has_header {
            let Some(len) = first_lines_len(head, line_ends) else {
                return Ok(Recognised::NeedsMore);
            };
            framing.header_len = len;
        }
        let (starts, rows, line_ends) =
            (self.starts.clone(), framing.parser.take(), framing.line_ends);
        framing.parser = Some(Box::new(Grouped {
            starts,
            rows,
            line_ends,
            longest: self.longest,
            cpu,
            has_text: false.into(),
            has_start: false.into(),
        }));
        Ok(Recognised::As(framing))
    }
}
