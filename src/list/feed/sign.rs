//! Noticing that a list of literal needles is a feed.

use super::dialects::{self, Verdict, is_comment};
use super::layout::Layout;
use super::reader::LineReader;
use super::refang::{Refanged, true_scheme};
use crate::engine::Needles;
use crate::pattern::indicator::{Indicator, count_from};
use std::ops::Range;

/// The first needles that are judged: more than the preamble of a feed has.
const LEADING: usize = 80;

/// The needles that are judged from all over the rest.
const SPREAD: usize = 16;

/// Only this much of each is judged.
const LONGEST: usize = 256;

/// The first needle that shows a list to be a feed.
#[derive(Clone, Copy)]
pub struct Sign {
    pub id: usize,
    /// The list has nothing but bare ranges, which routing tables and firewall rules hold literally.
    pub is_weak: bool,
}

/// The first of `ids` that shows a list of literal needles to be a feed, if it looks like one.
pub fn first_sign(needles: &Needles, ids: Range<usize>) -> Option<Sign> {
    let rest = ids.end.min(ids.start + LEADING)..ids.end;
    let sample = (ids.start..rest.start).chain(rest.clone().step_by(rest.len() / SPREAD + 1));
    let line = |id: usize| needles.get(id).get(..LONGEST).unwrap_or(needles.get(id)).trim_ascii();
    let id = sample.clone().find(|&id| is_sign(line(id)))?;
    let is_weak =
        sample.clone().all(|id| Indicator::parse(line(id)).is_some_and(|only| only.is_range()));
    // Code has comments too, and prose has ranges: most lines must hold an indicator.
    let layout = Layout::default();
    let mut reader = LineReader::new(&layout);
    let verdicts: Vec<_> = sample.map(|id| reader.read(line(id), &mut |_| {})).collect();
    let count = |wanted| verdicts.iter().filter(|&&verdict| verdict == wanted).count();
    (count(Verdict::Indicators) > count(Verdict::Nothing)).then_some(Sign { id, is_weak })
}

/// Whether `line`, taken as it stands, would miss what a feed means by it.
fn is_sign(line: &[u8]) -> bool {
    let (word, rest) = line.split_at(count_from(line, 0, |byte| !b" \t,".contains(byte)));
    let has_more = match rest.get(1..).unwrap_or_default().trim_ascii() {
        [] => false,
        more => {
            is_comment(more)
                || more.iter().take_while(|byte| !b" \t,".contains(byte)).all(u8::is_ascii_digit)
        }
    };
    let is_rule = ["||", "*.", "address=/", "server=/", "local=/", "ExitAddress "]
        .iter()
        .any(|start| line.starts_with(start.as_bytes()));
    is_comment(line)
        || is_rule
        || true_scheme(line).is_some()
        || !Refanged::default().of(line).fangs.is_empty()
        || dialects::hosts::read(line, &mut |_| {}).is_some()
        || word.contains(&b'.') | word.contains(&b':') | has_more
            && Indicator::parse(word).is_some_and(|first| has_more || first.is_range())
}
