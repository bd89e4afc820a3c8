//! The flags as one choice on each of five axes: what, how near, where, report and destination.
//!
//! Nothing behind this module looks at one of those flags again. Whether two choices have a meaning
//! together is a `match` without a wildcard, so a new choice does not compile until that is decided.

mod destination;
mod lists;
mod meaning;
mod nearness;
mod place;
mod report;
mod selection;
mod table;
mod what;

pub use destination::Destination;

pub use report::Report;
pub use selection::Selection;

use super::arguments::Arguments;
use super::persona::Persona;
use crate::note::Note;
use crate::record::multiline::Grouping;
use crate::specification::{Nearness, Place, What};
use anyhow::Result;
use meaning::Verdicts;
use std::ffi::OsString;

pub struct Query<'a> {
    pub what: What,
    pub nearness: Nearness,
    pub grouping: Option<Grouping>,
    pub place: Place,
    /// Which of the records with a match, or without, the report is about.
    pub selection: Selection,
    pub report: Report<'a>,
    /// It is the report, or stands beside a rewriting.
    pub table: Option<table::TableChoice>,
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
        let what = what::parse(arguments, persona, &mut inputs)?;
        let grouping = place::grouping(flags, verdicts)?;
        let columns = table::columns(flags)?;
        let place = place::parse(flags, inputs, columns.as_ref(), verdicts)?;
        let nearness = nearness::parse(flags, &place, verdicts)?;
        let report = Report::parse(flags, &place, verdicts)?;
        let selection = Selection::parse(flags, &nearness, &report, verdicts)?;
        let destination = Destination::parse(flags, &place, inputs, &report, verdicts)?;
        what::judge(&what, &report, inputs, verdicts)?;
        report.judge(&nearness, &place, verdicts)?;
        let judge = |columns| table::judge(columns, flags, &report, &destination, verdicts);
        let table = columns.map(judge).transpose()?;
        let notes = verdicts.take_notes();
        Ok(Self {
            what,
            nearness,
            grouping,
            place,
            selection,
            report,
            table,
            destination,
            inputs,
            notes,
        })
    }

    /// Judges the report against the `nearness` that a set has brought along.
    pub fn judge_again(&self, nearness: &Nearness) -> Result<()> {
        self.report.judge(nearness, &self.place, &mut Verdicts::default())
    }
}
