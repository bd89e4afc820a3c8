//! Collecting the needles from the command line, from lists and from saved sets.

use super::report::{ListReport, ListRules};
use super::tidy::trim;
use crate::engine::Needles;
use crate::engine::saved::SavedSet;
use crate::output::{Console, Mark};
use crate::pattern::Options;
use crate::pattern::literal::ids_among;
use crate::source::{Reading, Source, read_list};
use anyhow::{Context, Result};
use std::ffi::OsStr;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

#[derive(Clone, Copy, PartialEq)]
pub enum Kind {
    Text,
    List,
    Set,
}

/// Where each needle was given, for messages.
#[derive(Default)]
pub struct Places {
    /// The first id of each source, with its name and its lines if it is a list.
    sources: Vec<(usize, Option<(String, ListReport)>)>,
    /// The sorted ids that were taken out afterwards.
    removed: Vec<u32>,
}

impl Places {
    /// The list and the line of a needle that came from a list. `id` counts the needles that are left.
    pub fn line_of(&self, id: usize) -> Option<String> {
        let id =
            self.removed.iter().fold(id, |id, &removed| id + usize::from(removed as usize <= id));
        let (first, list) = self.sources.iter().rfind(|source| source.0 <= id)?;
        list.as_ref().map(|(name, report)| format!("{name}:{}", report.line_of(id - first)))
    }

    /// That, or else the needle's own start.
    pub fn of(&self, id: usize, needle: &[u8]) -> String {
        self.line_of(id).unwrap_or_else(|| format!("'{:.60}'", String::from_utf8_lossy(needle)))
    }
}

pub struct Gatherer<'a, 'b> {
    pub options: &'a Options,
    pub reading: &'a Reading,
    pub trim: bool,
    /// A blank line is a needle.
    pub keeps_blank: bool,
    pub console: &'a mut Console<'b>,
}

impl Gatherer<'_, '_> {
    /// The needles of all `sources` in order, less those in the `without` lists.
    pub fn gather(
        &mut self,
        sources: &[(Kind, &OsStr)],
        without: &[&OsStr],
    ) -> Result<(Needles, Places)> {
        let (mut needles, mut places) = (Needles::default(), Places::default());
        for &(kind, value) in sources {
            let (first, name) = (needles.len(), value.display().to_string());
            let report = match kind {
                Kind::Text => self.add_text(value.as_bytes(), &mut needles).map(|()| None)?,
                Kind::List => {
                    Some(self.add_list(value, &mut needles).with_context(|| name.clone())?)
                }
                Kind::Set => {
                    add_set(value, &mut needles).map(|()| None).with_context(|| name.clone())?
                }
            };
            places.sources.push((first, report.map(|report| (name, report))));
        }
        if !without.is_empty() {
            let mut unwanted = Needles::default();
            for list in without {
                self.add_list(list, &mut unwanted).with_context(|| list.display().to_string())?;
            }
            places.removed = ids_among(&needles, unwanted, self.options)?;
            needles = needles.without(&places.removed)?;
        }
        Ok((needles, places))
    }

    fn add_text(&self, text: &[u8], needles: &mut Needles) -> Result<()> {
        for needle in text.split(|&byte| byte == b'\n') {
            // Trimmed to nothing, a needle would match every line.
            let trimmed =
                Some(&needle[trim(needle)]).filter(|trimmed| self.trim && !trimmed.is_empty());
            needles.push(trimmed.unwrap_or(needle))?;
        }
        Ok(())
    }

    fn add_list(&mut self, name: &OsStr, needles: &mut Needles) -> Result<ListReport> {
        let Options { cpu, workers, .. } = self.options;
        let source = Source::open((name != "-").then_some(Path::new(name)))?;
        let tidies = self.reading.detect;
        let rules = ListRules {
            any_line_end: tidies,
            skip_blank: tidies && !self.keeps_blank,
            trim: self.trim,
        };
        let mut guessed = None;
        let report = needles.add_list(rules, *cpu, workers, |arena| {
            guessed = read_list(&source, self.reading, workers, arena)?;
            Ok(())
        })?;
        let mut note =
            |text: String| self.console.act(Mark::Note(format!("{}:{text}", name.display())));
        let more = |count: usize| {
            if count > 1 { format!(" (and {} more)", count - 1) } else { String::new() }
        };
        if let Some(encoding) = guessed {
            note(format!(
                " read as {}, though it has no byte-order mark; --raw takes its bytes",
                encoding.name()
            ));
        }
        if report.blank.count > 0 {
            note(format!("{}: blank line skipped{}", report.blank.first, more(report.blank.count)));
        }
        if report.padded.count > 0 && tidies {
            note(format!(
                "{}: spaces around this needle{} are kept; --trim drops them",
                report.padded.first,
                more(report.padded.count)
            ));
        }
        Ok(report)
    }
}

fn add_set(name: &OsStr, needles: &mut Needles) -> Result<()> {
    Ok(needles.extend(SavedSet::open(name.as_ref())?.into_needles()?)?)
}
