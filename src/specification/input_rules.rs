//! How text is read. It follows from what the user has said and from what the needles hold, so a
//! saved set finds just what its lists find.

use super::error::SpecificationError;
use super::nearness::{Case, Unit};
use super::place::Place;
use super::{Specification, TextChoices};
use crate::list::{List, NeedleKind, has_padded};
use crate::pattern::{Boundary, Options};
use crate::record::Format;
use crate::record::columns::{Columns, Padding};
use crate::record::multiline::{Grouping, Multiline};
use crate::record::sequence::Reads;
use crate::source::Reading;
use crate::text::LineEnds;

/// What a NUL byte does.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Binary {
    /// From there on, a match is reported and not printed.
    #[default]
    Report,
    /// The file ends there.
    Skip,
    /// Nothing.
    Text,
}

/// What the reading of text must know of the needles. Lists that are read again must keep it.
#[derive(Clone, Copy, Default, PartialEq)]
pub struct Demands {
    has_nul: bool,
    has_indicators: bool,
    /// Some needle has blanks around it, and must find a cell that has them too.
    has_padding: bool,
    /// The needles are keys of several columns.
    is_joined: bool,
    /// In a record of several lines, each needle must be all of one.
    keeps_to_lines: bool,
}

#[derive(Clone)]
pub struct InputRules {
    pub reading: Reading,
    pub format: Format,
    pub line_ends: LineEnds,
    pub binary: Binary,
    /// The same for files that were found in a directory.
    pub binary_in_trees: Binary,
    /// The pattern itself finds needles that JSON has escaped.
    pub sees_escapes: bool,
    /// It also hides those that are encoded across the lines of a chunk.
    pub hides_wrapped: bool,
    /// Matches are replaced, so a parser must keep what it needs to write a cell back.
    pub is_rewritten: bool,
}

impl Specification {
    pub(super) fn demands(&self, list: &List) -> Demands {
        let fills_cells =
            matches!(self.place, Place::Field(_)) && self.nearness.unit == Unit::Whole;
        Demands {
            has_nul: list.needles.has_nul(),
            is_joined: list.is_joined,
            keeps_to_lines: self.grouping().is_some()
                && self.nearness.boundary == Boundary::Line
                // What is encoded may wrap across those lines.
                && !self.nearness.also_encoded
                && list.kinds.are_all(NeedleKind::Literal)
                && !list.needles.contents.newline,
            has_indicators: list.kinds.has(NeedleKind::Indicator),
            // Later lists may have any needles.
            has_padding: fills_cells && (self.what.reloads || has_padded(&list.needles)),
        }
    }

    pub fn input_rules(&self, demands: Demands) -> Result<InputRules, SpecificationError> {
        let (binary, mut line_ends) = (self.binary(), self.line_ends());
        // In binary data NUL ends a line too, as in GNU grep, unless a needle holds one, or may
        // stand in UTF-16.
        if binary != Binary::Text && !demands.has_nul && !self.nearness.also_encoded {
            line_ends.bytes[1] = 0;
        }
        let (binary, binary_in_trees) = match binary {
            // A hole in a log must hide no indicator.
            Binary::Report | Binary::Text if demands.has_indicators => (Binary::Text, Binary::Text),
            // In a tree, JSON leaves binary files out as ripgrep does.
            _ if self.task.is_structured() && !self.is_all_text() => (binary, Binary::Skip),
            _ => (binary, binary),
        };
        let (format, mut reading) = (self.format(demands, line_ends)?, self.reading());
        if matches!(&format, Format::Multiline(records) if records.bounds_its_memory()) {
            // The limit is on records, and one line of JSON may hold any number of those.
            reading.max_line_size = usize::MAX;
        }
        Ok(InputRules {
            reading,
            format,
            line_ends,
            binary,
            binary_in_trees,
            sees_escapes: self.nearness.also_encoded,
            hides_wrapped: self.task.safeguards().hides_wrapped,
            is_rewritten: self.task.safeguards().passes_all,
        })
    }

    pub(super) fn reading(&self) -> Reading {
        let given = self.text.reading;
        Reading {
            fails_closed: self.task.safeguards().passes_all && given.fails_closed,
            finds_utf16: self.nearness.also_encoded,
            ends_lines_at_nul: self.text.ends_lines_at_nul,
            ..given
        }
    }

    /// Whether the user has said that NUL is a byte like any other, or the end of a line.
    pub(super) fn is_all_text(&self) -> bool {
        self.text.ends_lines_at_nul || self.text.binary == Some(Binary::Text)
    }

    fn binary(&self) -> Binary {
        let TextChoices { ends_lines_at_nul, binary, keeps_binary_lines, .. } = self.text;
        let is_always_text = ends_lines_at_nul
            || self.task.safeguards().passes_all
            || self.place.read_part().is_some();
        match binary {
            _ if is_always_text => Binary::Text,
            Some(binary @ (Binary::Skip | Binary::Text)) => binary,
            _ if self.task.is_structured() || keeps_binary_lines => Binary::Text,
            _ => Binary::Report,
        }
    }

    fn line_ends(&self) -> LineEnds {
        let end = if self.text.ends_lines_at_nul { 0 } else { b'\n' };
        LineEnds { bytes: [end; 2], lenient: self.text.reading.detect }
    }

    /// What a record is, if not a line, a row or a read. Documents are compared with whole files.
    pub fn grouping(&self) -> Option<&Grouping> {
        let takes_files =
            self.what.has_documents() && self.place == Place::Line && !self.text.ends_lines_at_nul;
        self.text.grouping.as_ref().or(takes_files.then_some(&Grouping::File))
    }

    fn format(&self, demands: Demands, line_ends: LineEnds) -> Result<Format, SpecificationError> {
        let of_rows = self.format_of_rows(demands)?;
        let Some(grouping) = self.grouping() else { return Ok(of_rows) };
        let options = Options { line_ends, ..self.options.clone() };
        let mut records =
            Multiline::new(grouping.clone(), options).map_err(SpecificationError::Records)?;
        records.columns = of_rows.columns().cloned();
        records.has_header = self.text.has_header;
        records.is_rewritten = self.task.safeguards().passes_all;
        records.longest = self.text.reading.max_line_size;
        Ok(Format::Multiline(records))
    }

    fn format_of_rows(&self, demands: Demands) -> Result<Format, SpecificationError> {
        Ok(match &self.place {
            Place::Line if self.text.has_header => Format::LinesBelowHeader,
            Place::Line | Place::Text => Format::Lines,
            Place::Field(names) | Place::Within(names) => {
                let mut columns = Columns::parse(names).map_err(SpecificationError::Columns)?;
                columns.delimiter = self.text.delimiter.clone();
                columns.has_header = self.text.has_header;
                columns.is_redacted = self.task.safeguards().searches_unparsed;
                columns.is_joined = demands.is_joined;
                columns.padding =
                    if demands.has_padding { Padding::AlsoSearched } else { Padding::Dropped };
                Format::Columns(columns)
            }
            &Place::Read { part, is_paired } => {
                Format::Sequences(Reads { searched: part.searched(), is_paired })
            }
        })
    }

    /// The options for reading lists, before anything is known of the needles.
    pub(super) fn list_options(&self) -> Options {
        Options {
            ignore_case: self.nearness.case == Case::Ignored,
            boundary: if self.place.is_filled() { Boundary::Line } else { self.nearness.boundary },
            line_ends: self.line_ends(),
            ..self.options.clone()
        }
    }

    /// The pattern's options, with what ends a line of the text that it is shown.
    pub(super) fn pattern_options(&self, demands: Demands) -> Result<Options, SpecificationError> {
        let parted_by = |byte| LineEnds { bytes: [byte; 2], lenient: false };
        let is_whole_record = self.place == Place::Line && self.grouping().is_some();
        // Text in UTF-16 is full of NULs, and text in UTF-8 never holds this other byte.
        let between_records = if demands.has_nul || self.nearness.also_encoded { 0xff } else { 0 };
        let line_ends = match self.place {
            Place::Line if demands.keeps_to_lines => {
                LineEnds { bytes: [between_records, b'\n'], ..self.line_ends() }
            }
            Place::Line if is_whole_record => {
                LineEnds { bytes: [between_records; 2], ..self.line_ends() }
            }
            Place::Line => self.input_rules(demands)?.line_ends,
            Place::Read { .. } => parted_by(b'\n'),
            // A cell may hold a newline, so NUL parts the copies of cells.
            Place::Text | Place::Field(_) | Place::Within(_) => {
                parted_by(if demands.has_nul { b'\n' } else { 0 })
            }
        };
        let has_inner_lines = is_whole_record && !demands.keeps_to_lines;
        Ok(Options { line_ends, has_inner_lines, ..self.list_options() })
    }
}
