//! What a search is to do, with every flag resolved.

use crate::input::{Reading, WalkRules};
use crate::matcher::{Boundary, Selector};
use crate::output::{Format, NeedleReport, Style};

/// What is said about the selected lines.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Report {
    #[default]
    Lines,
    Count,
    FilesWithMatch,
    FilesWithoutMatch,
    /// Nothing: the first one ends the run.
    Status,
    Needles(NeedleReport),
}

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

/// How many lines are printed before and after each selected one.
#[derive(Clone, Copy, Debug, Default)]
pub struct Context {
    pub before: u64,
    pub after: u64,
}

#[derive(Default)]
pub struct Config {
    pub report: Report,
    /// A report about needles is given by the exit status alone.
    pub quiet: bool,
    pub style: Style,
    /// `None` shows the names of files that were found in a directory.
    pub show_names: Option<bool>,
    pub stdin_label: Vec<u8>,
    pub max_count: Option<u64>,
    pub context: Option<Context>,
    pub binary: Binary,
    /// Each input's first line is passed on and not searched.
    pub header: bool,
    pub counts_candidates: bool,
    pub reading: Reading,
    pub walk: WalkRules,
}

impl Config {
    /// Whether lines are printed, and a text without a match leaves no trace in the output.
    pub(super) fn is_silent_without_match(&self) -> bool {
        self.prints_lines()
            && !(self.style.invert || self.header || self.redacts() || self.prints_json())
    }

    /// Whether no input can have a selected line. Like GNU grep, the search then opens none, unless
    /// it has something to say about that.
    pub fn can_select_nothing(&self, selector: &Selector) -> bool {
        let needles = selector.needles();
        let is_futile = match self.style.invert {
            true => {
                !needles.is_empty()
                    && needles.iter().all(<[u8]>::is_empty)
                    && selector.options().boundary == Boundary::None
            }
            false => needles.is_empty(),
        };
        let speaks_anyway = self.report == Report::FilesWithoutMatch
            || self.header
            || self.redacts()
            || self.prints_json();
        (is_futile || self.max_count == Some(0)) && !speaks_anyway
    }

    pub(super) fn prints_lines(&self) -> bool {
        self.report == Report::Lines
    }

    pub(super) fn prints_json(&self) -> bool {
        self.prints_lines() && self.style.format == Format::Json
    }

    pub(super) fn redacts(&self) -> bool {
        matches!(self.style.format, Format::Redact(_))
    }

    /// Whether one selected line settles a file.
    pub(super) fn stops_at_first(&self) -> bool {
        matches!(self.report, Report::FilesWithMatch | Report::FilesWithoutMatch | Report::Status)
    }

    pub(super) fn numbers_lines(&self) -> bool {
        self.prints_lines() && self.style.line_numbers || self.prints_json()
    }

    /// Whether a NUL byte changes the results.
    pub(super) fn minds_nul(&self) -> bool {
        self.binary == Binary::Skip || self.binary == Binary::Report && self.prints_lines()
    }

    /// Whether the lines that a chunk selects matter to the chunks after it.
    pub(super) fn selection_carries_over(&self) -> bool {
        self.max_count.is_some()
            || self.prints_lines() && self.context.is_some()
            || self.prints_json()
    }

    /// Whether anything about a chunk does.
    pub(super) fn anything_carries_over(&self) -> bool {
        self.selection_carries_over() || self.minds_nul() || self.numbers_lines()
    }
}
