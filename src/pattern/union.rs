//! Needles of several kinds, each searched for by its own pattern.

use super::merge::{keeper, merge};
use super::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Share, Take, Want};
use crate::engine::{Match, Needles};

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
struct UnionScratch {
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

    fn scratch_of_members<'a>(&self, scratch: &'a mut Scratch) -> &'a mut UnionScratch {
        let own = scratch.get::<UnionScratch>();
        own.members.resize_with(self.members.len(), Scratch::default);
        own
    }
}

impl Finder for Union {
    fn options(&self) -> &Options {
        &self.options
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let UnionScratch { members: scratches, kept } = self.scratch_of_members(scratch);
        let count = self.members.len();
        let mut run = |index: usize, take: &mut Take| {
            let Member { pattern, ids } = &self.members[index];
            let renumber = &mut |found: Match| {
                let needle = match scan.want {
                    // These numbers need only differ, and may be more than the needles.
                    Want::Distinct => found.needle.wrapping_mul(count).wrapping_add(index),
                    _ => ids[found.needle] as usize,
                };
                take(Match { needle, ..found })
            };
            let own_needle = scan.own_needle.and_then(|id| ids.binary_search(&(id as u32)).ok());
            pattern.scan(Scan { own_needle, ..scan }, &mut scratches[index], renumber).map_err(
                |error| ScanError { needle: error.needle.map(|id| ids[id] as usize), ..error },
            )
        };
        kept.clear();
        (0..count - 1).try_for_each(|index| run(index, &mut keeper(self, scan, kept)))?;
        merge(kept, |take| run(count - 1, take), take)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        self.members.iter().map(|member| &*member.pattern).collect()
    }

    fn share_of_ngrams(&self, line: Scan, scratch: &mut Scratch) -> Option<Share> {
        let mut both = self.members.iter().zip(&mut self.scratch_of_members(scratch).members);
        both.find_map(|(member, scratch)| member.pattern.share_of_ngrams(line, scratch))
    }
}

impl Catalogue for Union {
    fn needles(&self) -> &Needles {
        &self.needles
    }

    fn repeats(&self) -> Vec<u32> {
        let own = |it: &Member| {
            it.pattern.repeats().iter().map(|&id| it.ids[id as usize]).collect::<Vec<_>>()
        };
        let mut repeats: Vec<_> = self.members.iter().flat_map(own).collect();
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

    fn note(&self) -> Option<(usize, String)> {
        let note = |it: &Member| it.pattern.note().map(|(id, note)| (it.ids[id] as usize, note));
        self.members.iter().find_map(note)
    }

    fn distinct_count(&self) -> usize {
        self.members.iter().map(|member| member.pattern.distinct_count()).sum()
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
}
