//! The shared n-grams of one block of text, on both strands, in order.

use super::index::Index;
use super::probe::{Extent, Prober, Run, Target};
use crate::pattern::Want;
use crate::pattern::ngram::alphabet::{Alphabet, Strands, fold_reads, reverse_complement};
use crate::pattern::ngram::request::Request;
use std::ops::Range;

/// An n-gram of the text that the needles have at `place`, on either strand.
#[derive(Clone, Copy)]
pub struct SharedGram {
    pub start: usize,
    pub place: usize,
    /// As in [`Run`].
    pub is_crowded: bool,
}

/// Which of the shared n-grams are listed. There may be more.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Listing {
    OneInEachLine,
    /// The first of each stretch that a needle shares.
    EachNeedle,
    /// Each one once, with its first place, which is thus a number for it.
    EachNgram,
}

const NO_PLACE: usize = usize::MAX;

/// One thread's working memory.
#[derive(Default)]
pub struct Block {
    prober: Prober,
    /// The folded bases of each strand, and their runs.
    strands: [Vec<u8>; 2],
    runs: [Vec<Run>; 2],
    /// Those of the text's own needle, where they may give an n-gram its number. They are not listed.
    own_runs: [Vec<Run>; 2],
    /// The first place of the n-gram at each position. Between calls all are `NO_PLACE`.
    places: Vec<usize>,
}

impl Block {
    /// Appends to `out` the shared n-grams that lie within `range` of the text.
    pub fn list(
        &mut self,
        index: &Index,
        request: Request,
        range: Range<usize>,
        listing: Listing,
        out: &mut Vec<SharedGram>,
    ) {
        let (known, offset, n) = (out.len(), range.start, index.n());
        let count = range.len() + 1 - n;
        let extent =
            if listing == Listing::OneInEachLine { Extent::OneInEachLine } else { Extent::All };
        self.find_runs(index, request, range, extent);
        if request.own_needle.is_some() {
            self.leave_out_own(index, request, listing);
        }
        // On the other strand, a run starts where it ends on this one.
        let [forward, reverse] = &self.runs;
        let mirrored = reverse.iter().map(|&run| Run { start: count - run.start - run.len, ..run });
        let runs = forward.iter().copied().chain(mirrored);
        let counts = |start: usize| !request.excepts(start..start + n);
        if listing == Listing::EachNgram {
            self.places.resize(self.places.len().max(count), NO_PLACE);
            for run in forward.iter().chain(&self.own_runs[0]) {
                keep_least(self.places[run.start..][..run.len].iter_mut(), run.place);
            }
            for run in reverse.iter().chain(&self.own_runs[1]) {
                keep_least(
                    self.places[..count - run.start].iter_mut().rev().take(run.len),
                    run.place,
                );
            }
            let mut spans = runs.map(|run| run.start..run.start + run.len).collect::<Vec<_>>();
            spans.sort_by_key(|span| span.start);
            let mut listed = 0;
            for span in spans {
                out.extend((span.start.max(listed)..span.end).map(|at| SharedGram {
                    start: offset + at,
                    place: std::mem::replace(&mut self.places[at], NO_PLACE),
                    is_crowded: false,
                }));
                listed = listed.max(span.end);
            }
            if self.own_runs.iter().any(|runs| !runs.is_empty()) {
                self.places.fill(NO_PLACE);
                self.own_runs.iter_mut().for_each(Vec::clear);
            }
            if !request.excepted.is_empty() {
                out.extract_if(known.., |shared| !counts(shared.start)).for_each(drop);
            }
        } else {
            out.extend(runs.filter_map(|Run { start, place, len, is_crowded }| {
                let start = (offset + start..offset + start + len).find(|&start| counts(start))?;
                Some(SharedGram { start, place, is_crowded })
            }));
            out[known..].sort_by_key(|shared| shared.start);
        }
    }

    /// Takes out the runs that stand for the text's own needle alone.
    fn leave_out_own(&mut self, index: &Index, request: Request, listing: Listing) {
        let (keys, groups) = (request.keys, index.groups(request.keys, request.repeats));
        let is_numbered = listing == Listing::EachNgram && request.want == Want::Distinct;
        for (runs, own_runs) in self.runs.iter_mut().zip(&mut self.own_runs) {
            runs.retain_mut(|run| {
                if !request.is_own(run.place) {
                    return true;
                }
                let others = run.is_crowded.then(|| &groups.members[groups.at(run.place)]);
                let Some(&other) = others.and_then(|others| others.first()) else {
                    own_runs.extend(is_numbered.then_some(*run));
                    return false;
                };
                if listing == Listing::EachNgram && !is_numbered {
                    // From here on, the place only says which needle to name.
                    run.place = keys.span(other as usize).start;
                }
                true
            });
        }
    }

    /// For each strand of `range` of the text, how many of its n-grams have a place before `end`.
    pub fn count_by_strand(
        &mut self,
        index: &Index,
        request: Request,
        range: Range<usize>,
        end: usize,
    ) -> [usize; 2] {
        self.find_runs(index, request, range, Extent::All);
        self.runs.each_mut().map(|runs| {
            runs.sort_by_key(|run| run.start);
            let (mut count, mut counted) = (0, 0);
            for run in runs.iter().filter(|run| run.place < end) {
                count += (run.start.max(counted)..run.start + run.len).len();
                counted = counted.max(run.start + run.len);
            }
            count
        })
    }

    fn find_runs(&mut self, index: &Index, request: Request, range: Range<usize>, extent: Extent) {
        let (Self { prober, strands: [bases, other], runs, .. }, keys) = (self, request.keys);
        let (target, cpu) = (Target { index, keys, extent }, request.options.cpu);
        let text = keys.width.clip(request.text, range);
        let Alphabet::Bases(strands) = keys.alphabet else {
            return prober.find(target, cpu, text, &mut runs[0]);
        };
        fold_reads(cpu, text, bases);
        prober.find(target, cpu, bases, &mut runs[0]);
        runs[1].clear();
        if strands == Strands::Both && prober.has_kept_seeds() {
            reverse_complement(cpu, bases, other);
            prober.find_reversed(target, other, &mut runs[1]);
        }
    }
}

/// Offers `slots` the places from `first` on.
#[inline]
fn keep_least<'a>(slots: impl Iterator<Item = &'a mut usize>, first: usize) {
    slots.zip(first..).for_each(|(slot, place)| *slot = place.min(*slot));
}
