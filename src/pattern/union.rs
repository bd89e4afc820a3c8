//! Needles of several kinds, each searched for by its own pattern.

use super::merge::{keeper, merge};
use super::{Finder, Options, Pattern, ScanError, Scratch, Share, Take, Want};
use crate::engine::{Match, Needles};
use std::ops::Range;

/// The pattern for one kind.
pub struct Member {
    pub pattern: Pattern,
    /// The id in the union of each of its needles, ascending.
    pub ids: Vec<u32>,
}

pub struct Union {
    needles: Needles,
    options: Options,
    /// The last one is never asked for matches that an earlier one hides.
    members: Vec<Member>,
}

#[derive(Default)]
struct Memory {
    members: Vec<Scratch>,
    kept: Vec<Match>,
}

impl Union {
    /// Expressions belong last in `members`, since they can match at every byte of a token.
    pub fn new(needles: Needles, members: Vec<Member>, options: Options) -> Self {
        Self { needles, options, members }
    }

    /// The pattern of needle `id`, and what that calls it.
    fn owner(&self, id: usize) -> (&Pattern, usize) {
        let own_id = |member: &Member| member.ids.binary_search(&(id as u32)).ok();
        let owner = self.members.iter().find_map(|it| Some((&it.pattern, own_id(it)?)));
        owner.expect("each needle has a kind")
    }

    fn memory<'a>(&self, scratch: &'a mut Scratch) -> &'a mut Memory {
        let memory = scratch.get::<Memory>();
        memory.members.resize_with(self.members.len(), Scratch::default);
        memory
    }
}

impl Member {
    fn in_union(&self, error: ScanError) -> ScanError {
        ScanError { needle: self.ids[error.needle] as usize, ..error }
    }
}

impl Finder for Union {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn options(&self) -> &Options {
        &self.options
    }

    fn repeats(&self) -> Vec<u32> {
        let own = |it: &Member| {
            Vec::from_iter(it.pattern.repeats().iter().map(|&id| it.ids[id as usize]))
        };
        let mut repeats = Vec::from_iter(self.members.iter().flat_map(own));
        repeats.sort_unstable();
        repeats
    }

    fn repeats_of(&self, id: usize) -> Vec<u32> {
        let own = |it: &Member| {
            let repeats = it.pattern.repeats_of(it.ids.binary_search(&(id as u32)).ok()?);
            Some(repeats.iter().map(|&id| it.ids[id as usize]).collect())
        };
        self.members.iter().find_map(own).unwrap_or_default()
    }

    fn scan(
        &self,
        text: &[u8],
        range: Range<usize>,
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        self.scan_outside(text, range, &[], want, scratch, take)
    }

    fn scan_outside(
        &self,
        text: &[u8],
        range: Range<usize>,
        excepted: &[Range<usize>],
        want: Want,
        scratch: &mut Scratch,
        take: &mut Take,
    ) -> Result<(), ScanError> {
        let (Memory { members: scratches, kept }, count) =
            (self.memory(scratch), self.members.len());
        let mut scan = |index: usize, take: &mut Take| {
            let (member, scratch) = (&self.members[index], &mut scratches[index]);
            let mut renumber = |found: Match| {
                let needle = match want {
                    // These numbers need only differ, and may be more than the needles.
                    Want::Distinct => found.needle.wrapping_mul(count).wrapping_add(index),
                    _ => member.ids[found.needle] as usize,
                };
                take(Match { needle, ..found })
            };
            (member.pattern.scan_outside(
                text,
                range.clone(),
                excepted,
                want,
                scratch,
                &mut renumber,
            ))
            .map_err(|error| member.in_union(error))
        };
        kept.clear();
        (0..count - 1).try_for_each(|index| scan(index, &mut keeper(self, text, want, kept)))?;
        merge(kept, |take| scan(count - 1, take), take)
    }

    fn describe(&self) -> Vec<String> {
        self.members.iter().flat_map(|member| member.pattern.describe()).collect()
    }

    fn note(&self) -> Option<(usize, String)> {
        let note = |it: &Member| it.pattern.note().map(|(id, note)| (it.ids[id] as usize, note));
        self.members.iter().find_map(note)
    }

    fn distinct_count(&self) -> usize {
        self.members.iter().map(|member| member.pattern.distinct_count()).sum()
    }

    fn observe(&self, text: &[u8]) {
        self.members.iter().for_each(|member| member.pattern.observe(text));
    }

    fn expect(&self, len: u64, sample: &dyn Fn() -> Vec<u8>) {
        self.members.iter().for_each(|member| member.pattern.expect(len, sample));
    }

    fn report(&self, scratch: &mut Scratch) {
        let both = self.members.iter().zip(&mut self.memory(scratch).members);
        both.for_each(|(member, scratch)| member.pattern.report(scratch));
    }

    fn kind(&self, id: usize) -> Option<&'static str> {
        let (pattern, id) = self.owner(id);
        pattern.kind(id)
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let (pattern, id) = self.owner(id);
        pattern.distance(id, matched)
    }

    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        let (pattern, id) = self.owner(id);
        pattern.write_canonical(id, matched, out);
    }

    fn share_of_ngrams(
        &self,
        line: &[u8],
        excepted: &[Range<usize>],
        scratch: &mut Scratch,
    ) -> Option<Share> {
        let mut both = self.members.iter().zip(&mut self.memory(scratch).members);
        both.find_map(|(member, scratch)| member.pattern.share_of_ngrams(line, excepted, scratch))
    }
}
