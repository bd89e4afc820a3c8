//! Where the results go.

use super::Report;
use super::meaning::{Meaning::*, Verdicts};
use crate::cli::flags::Flags;
use crate::output::{Channel, Target};
use crate::specification::Place;
use anyhow::{Result, bail};
use std::ffi::OsString;
use std::path::PathBuf;

/// The channels that have a file or a directory. Without one, results go to standard output.
pub struct Destination<'a>(pub Vec<(Channel, Target<'a>)>);

impl<'a> Destination<'a> {
    pub(super) fn parse(
        flags: &'a Flags,
        place: &Place,
        inputs: &[OsString],
        report: &Report,
        verdicts: &mut Verdicts,
    ) -> Result<Self> {
        let given = &flags.destination;
        let (mut targets, has_two_inputs) = (Vec::new(), place.is_paired() && inputs.len() == 2);
        for (flag, paths, channel) in [
            ("--output", &given.output, Channel::Results),
            ("--unmatched", &given.unmatched, Channel::Unmatched),
        ] {
            if paths.len() > 1 + usize::from(place.is_paired()) {
                bail!("{flag} takes one file, or under --paired one for each mate");
            }
            let mut own: Vec<_> = paths.iter().map(PathBuf::as_path).map(Target::of).collect();
            // Two files of mates are two inputs, so each gets its own file in a directory.
            if let ([directory @ Target::Directory(_)], true) = (&own[..], has_two_inputs) {
                own.push(*directory);
            }
            targets.extend([channel, channel.for_mates()].into_iter().zip(own));
        }
        if let Some(path) = &given.mate_output {
            verdicts.judge_if(
                given.output.len() > 1,
                "--mate-output",
                &"a second --output",
                Refused,
            )?;
            targets.retain(|(channel, _)| *channel != Channel::Mates);
            targets.push((Channel::Mates, Target::File(path)));
        }
        let destination = Self(targets);
        destination.judge(flags, report, verdicts)?;
        Ok(destination)
    }

    pub fn has(&self, wanted: Channel) -> bool {
        self.0.iter().any(|(channel, _)| *channel == wanted)
    }

    /// Whether each input's results go to a file of their own.
    pub fn is_by_input(&self) -> bool {
        self.0.iter().any(|target| matches!(target, (Channel::Results, Target::Directory(_))))
    }

    fn judge(&self, flags: &Flags, report: &Report, verdicts: &mut Verdicts) -> Result<()> {
        let (output, directory, unmatched, mates) = match report {
            Report::Records => (Works, Works, Works, Works),
            Report::Matches { .. } | Report::Which { .. } | Report::Table { .. } => {
                (Works, Works, Works, Refused)
            }
            Report::Streams(_) if flags.report.quiet => (Refused, Refused, Works, Refused),
            Report::Streams(_) => (Works, Works, Works, Refused),
            // These speak of all inputs at once.
            Report::Json { .. } | Report::Needles { .. } => (Works, Refused, Works, Refused),
            Report::Redact { .. } | Report::Replace => (Works, Works, Refused, Refused),
            Report::Set(_) => (Refused, Refused, Refused, Idle),
        };
        verdicts.judge_if(self.has(Channel::Results), "--output", report, output)?;
        verdicts.judge_if(self.is_by_input(), "--output DIR/", report, directory)?;
        verdicts.judge_if(self.has(Channel::Unmatched), "--unmatched", report, unmatched)?;
        let has_option = flags.destination.mate_output.is_some();
        let flag = if has_option { "--mate-output" } else { "a file for each mate" };
        verdicts.judge_if(self.has(Channel::Mates), flag, report, mates)?;
        if self.has(Channel::Mates) {
            // Files of mates hold reads and nothing else.
            let (style, context) = (&flags.style, &flags.context);
            let context = context.context.or(context.before_context).or(context.after_context);
            verdicts.judge_if(style.line_number, "-n", &flag, Refused)?;
            verdicts.judge_if(style.byte_offset, "-b", &flag, Refused)?;
            verdicts.judge_if(style.with_filename, "-H", &flag, Refused)?;
            verdicts.judge_if(context.is_some(), "context", &flag, Refused)?;
        }
        Ok(())
    }
}
