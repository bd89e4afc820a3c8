//! The flags as one choice on each of five axes: what, how near, where, report and destination.
//!
//! Nothing behind this module looks at one of those flags again. Whether two choices have a meaning
//! together is a `match` without a wildcard, so a new choice does not compile until that is decided.

mod destination;
mod meaning;
mod nearness;
mod place;
mod report;
mod selection;
mod what;

pub use destination::Destination;
pub use nearness::{Case, Nearness, Tolerance, Unit};
pub use place::{Place, ReadPart};
pub use report::Report;
pub use selection::Selection;
pub use what::What;

use super::arguments::Arguments;
use super::persona::Persona;
use crate::list::Kinds;
use crate::note::Note;
use anyhow::Result;
use meaning::Verdicts;
use std::ffi::OsString;

pub struct Query<'a> {
    pub what: What<'a>,
    pub nearness: Nearness,
    pub place: Place<'a>,
    /// Which of the records with a match, or without, the report is about.
    pub selection: Selection,
    pub report: Report<'a>,
    pub destination: Destination<'a>,
    /// The files and directories to search.
    pub inputs: &'a [OsString],
    /// Why some flags change nothing.
    pub notes: Vec<Note>,
}

impl<'a> Query<'a> {
    pub fn parse(arguments: &'a Arguments, persona: Persona) -> Result<Self> {
        let (flags, verdicts) = (&arguments.flags, &mut Verdicts::default());
        let mut inputs = &flags.operands[..];
        let what = What::parse(arguments, persona, &mut inputs)?;
        let place = Place::parse(flags, inputs, verdicts)?;
        let nearness = Nearness::parse(flags, &place, verdicts)?;
        let report = Report::parse(flags, &place, verdicts)?;
        let selection = Selection::parse(flags, &nearness, &report, verdicts)?;
        let destination = Destination::parse(flags, &place, inputs, &report, verdicts)?;
        what.judge(&report, inputs, verdicts)?;
        report.judge(&nearness, &place, verdicts)?;
        let notes = verdicts.take_notes();
        Ok(Self { what, nearness, place, selection, report, destination, inputs, notes })
    }

    /// Judges the choices against the `kinds` of needles, which are known only once any saved sets
    /// are open. Returns the notes.
    pub fn judge_kinds(&self, kinds: &Kinds) -> Result<Vec<Note>> {
        let verdicts = &mut Verdicts::default();
        self.what.judge_kinds(kinds, verdicts)?;
        self.nearness.judge_kinds(kinds, verdicts)?;
        self.place.judge_kinds(kinds, verdicts)?;
        self.report.judge_kinds(kinds, verdicts)?;
        Ok(verdicts.take_notes())
    }
}
