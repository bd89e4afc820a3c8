//! What a search is to do, with every flag resolved.

use crate::pattern::{Boundary, Pattern};

use crate::record::CellNames;
use crate::record::{self, multiline::Answer};
use crate::sink::table::{Column, Table};
use crate::sink::{Format, Report, StreamReport, Style};
use crate::source::{Directories, WalkRules};
use crate::specification::{Binary, InputRules};

/// Which files are named before their records.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Names {
    Always,
    Never,
    /// Those that were found in a directory.
    InTrees,
}

/// How many records are printed before and after each selected one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub before: u64,
    pub after: u64,
}

/// How much a record must hold to be selected.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum AtLeast {
    /// So many different needles.
    Needles(usize),
    All,
    /// So many millionths of its own n-grams are listed.
    Share(u64),
}

impl AtLeast {
    pub const ONE: Self = Self::Needles(1);

    /// The same, with a number in place of [`AtLeast::All`].
    pub(super) fn of(self, pattern: &Pattern) -> Self {
        if self == Self::All { Self::Needles(pattern.distinct_count()) } else { self }
    }

    pub(super) fn is_any_match(self) -> bool {
        matches!(self, Self::Needles(0 | 1))
    }
}

pub struct Config {
    pub report: Report,
    /// A report about needles is given by the exit status alone, and JSON by its summary.
    pub quiet: bool,
    pub style: Style,
    pub names: Names,
    pub stdin_label: Vec<u8>,
    pub max_count: Option<u64>,
    pub context: Option<Context>,
    pub input: InputRules,
    pub at_least: AtLeast,
    /// How the records that are not selected are printed, if they are.
    pub unmatched: Option<Style>,
    /// What stands before each input's first record is printed.
    pub header: bool,
    /// Each needle that a report names has its place behind it.
    pub cites: bool,
    pub table: Option<Table>,
    pub walk: WalkRules,
}

impl Config {
    /// For a `table` of all hits in files and trees.
    pub fn of_table(table: Table, input: InputRules) -> Self {
        Self {
            report: Report::Table,
            quiet: false,
            style: Style { unicode: true, ..Style::default() },
            names: Names::Always,
            stdin_label: b"(standard input)".to_vec(),
            max_count: None,
            context: None,
            at_least: AtLeast::ONE,
            unmatched: None,
            header: false,
            cites: false,
            table: Some(table),
            walk: WalkRules {
                directories: Directories::Recurse,
                opens_archives: input.reading.archives,
                ..WalkRules::default()
            },
            input,
        }
    }

    /// Whether results are summed up over all inputs, and so can be cut short by a signal.
    pub fn reports_at_end(&self) -> bool {
        matches!(self.report, Report::Needles(_))
            || self.table.as_ref().is_some_and(|table| table.columns.merge())
    }

    pub(super) fn cell_names(&self) -> Option<&CellNames> {
        self.table.as_ref().map(|table| &table.cell_names).filter(|names| !names.is_empty())
    }
    /// Whether records are printed, and a text without a match leaves no trace in the output.
    pub(super) fn is_silent_without_match(&self) -> bool {
        (self.prints_records() || self.report == Report::Table)
            && !(self.style.invert
                || self.cell_names().is_some()
                || self.prints_header()
                || self.prints_json()
                || self.unmatched.is_some()
                || self.input.format.is_parsed())
    }

    /// Whether no input can have a selected record. Like GNU grep, the search then opens none, unless
    /// it has something to say about that.
    pub fn can_select_nothing(&self, pattern: &Pattern) -> bool {
        let is_futile = if self.style.invert {
            pattern.needle_count() > 0
                && matches!(pattern, Pattern::Literals(_))
                && pattern.needles().iter().all(<[u8]>::is_empty)
                && pattern.options().boundary == Boundary::None
        } else {
            pattern.needle_count() == 0
        };
        let speaks_anyway = self.report == Report::Streams(StreamReport::WithoutMatch)
            || self.prints_header()
            || self.prints_json()
            || self.table.is_some();
        (is_futile || self.max_count == Some(0)) && !speaks_anyway
    }

    pub fn prints_records(&self) -> bool {
        self.report == Report::Records
    }

    pub(super) fn prints_json(&self) -> bool {
        self.prints_records() && self.style.format == Format::Json
    }

    pub(super) fn prints_header(&self) -> bool {
        self.header || self.input.is_rewritten
    }

    /// Whether one selected record settles a file.
    pub(super) fn stops_at_first(&self) -> bool {
        matches!(self.report, Report::Streams(report) if report != StreamReport::Count)
            && self.unmatched.is_none()
    }

    /// Whether one selected record settles the run.
    pub(super) fn ends_at_first(&self) -> bool {
        self.report == Report::Streams(StreamReport::Status) && self.unmatched.is_none()
    }

    pub(super) fn numbers_lines(&self) -> bool {
        let prints = self.prints_records() || self.unmatched.is_some();
        let has_column = self.table.as_ref().is_some_and(|table| table.columns.has(Column::Line));
        let has_sightings = matches!(self.report, Report::Needles(report) if report.is_json);
        prints && self.style.line_numbers || self.prints_json() || has_sightings || has_column
    }

    /// Whether records are searched as they are written, and those without a match leave no trace.
    pub(super) fn may_search_before_parsing(&self) -> bool {
        let format = &self.input.format;
        matches!(format, record::Format::Multiline(_))
            && format.columns().is_none()
            && self.context.is_none()
            && self.unmatched.is_none()
            && !(self.style.invert || self.input.is_rewritten)
    }

    /// How the answer depends on what a record is, beyond what the user sees printed.
    pub(super) fn answer(&self) -> Option<Answer> {
        if self.style.invert || self.unmatched.is_some() || !self.at_least.is_any_match() {
            return Some(Answer::JudgesWholeRecords);
        }
        let counts = match self.report {
            Report::Streams(report) => report == StreamReport::Count,
            Report::Needles(report) => report.counts,
            Report::Table => self.reports_at_end(),
            _ => false,
        };
        counts.then_some(Answer::Counts)
    }

    /// Whether a NUL byte changes the results.
    pub(super) fn minds_nul(&self, binary: Binary) -> bool {
        binary == Binary::Skip || binary == Binary::Report && self.prints_records()
    }

    /// Whether records are selected before anything else is done with them: as a rule, because
    /// they matter to later chunks.
    pub(super) fn selects_first(&self) -> bool {
        self.max_count.is_some()
            || !self.at_least.is_any_match()
            || self.unmatched.is_some()
            || self.input.format.is_parsed() && self.stops_at_first()
            || self.prints_records() && self.context.is_some()
            || self.prints_json()
    }

    /// Whether anything about a chunk matters to the chunks after it.
    pub(super) fn anything_carries_over(&self) -> bool {
        self.selects_first()
            || self.minds_nul(self.input.binary)
            || self.numbers_lines()
            || self.input.format.is_parsed()
    }
}
