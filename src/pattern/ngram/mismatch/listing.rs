//! Going through a text's near n-grams on both strands, and keeping those that a caller needs.

use super::align::{AlignScratch, Aligner, Gram, Naming};
use super::band::{Band, Lengths};
use super::closest::Found;
use crate::pattern::ngram::alphabet::{Alphabet, Strands, fold_reads, reverse_complement};
use crate::pattern::ngram::request::{BLOCKS_IN_PART, Request};
use crate::pattern::ngram::seeds::Sifter;
use crate::workers::pieces;
use std::cmp::Reverse;
use std::collections::HashMap;
use std::ops::Range;

/// Which are kept. Needles that match whole are always kept with all their matches.
#[derive(Clone, Copy)]
pub enum Listing<'a> {
    OneInEachLine,
    /// The first of each needle in each line.
    EachNeedle,
    /// The same for the number that each place has here, which stands for the needle.
    EachNumber(&'a [u32]),
    /// The closest at each position, with the first needle that has it.
    Closest,
    Longest,
}

#[derive(Default)]
pub struct Lister {
    walker: Walker,
    /// The index of what was kept for each needle or number in a line, and for each position.
    in_line: HashMap<usize, usize>,
    at_position: Vec<usize>,
}

const NOTHING: usize = usize::MAX;

impl Lister {
    /// They come in no order.
    pub fn list(&mut self, bands: &[Band], request: Request, listing: Listing) -> Vec<Found> {
        let (all, size) = (0..request.len(), block_size(bands, request));
        let list_part = |lister: &mut Self, part| {
            let mut out = Vec::new();
            for starts in pieces(part, size) {
                lister.list_block(bands, request, listing, starts, &mut out);
            }
            out
        };
        if !request.is_shared(all.len(), longest(bands)) {
            return list_part(self, all);
        }
        let parts = pieces(all, BLOCKS_IN_PART * size);
        request.options.workers.map(parts, |part| list_part(&mut Self::default(), part)).concat()
    }

    /// Visits those of needle `id`, some of them more than once.
    pub fn each_gram(
        &mut self,
        bands: &[Band],
        request: Request,
        id: usize,
        mut visit: impl FnMut(Gram),
    ) {
        let own = request.keys.span(id);
        for starts in pieces(0..request.len(), block_size(bands, request)) {
            self.walker.walk(bands, request, Naming::Only(own.clone()), starts, &mut |gram, _| {
                if own.contains(&gram.place) {
                    visit(gram);
                }
                false
            });
        }
    }

    fn list_block(
        &mut self,
        bands: &[Band],
        request: Request,
        listing: Listing,
        starts: Range<usize>,
        out: &mut Vec<Found>,
    ) {
        let (Self { walker, in_line, at_position }, keys) = (self, request.keys);
        let mut line = 0..0;
        at_position.clear();
        let naming = match listing {
            Listing::EachNeedle => Naming::Each,
            _ => Naming::FirstOutside(request.own_needle.map_or(0..0, |id| keys.span(id))),
        };
        walker.walk(bands, request, naming, starts.clone(), &mut |gram, is_whole| {
            let Gram { start, end, place, distance, .. } = gram;
            let needle = keys.needle_at(place);
            let mut found = Found { start, end, needle, distance, is_whole };
            let slot = match listing {
                Listing::EachNumber(numbers) if !is_whole => {
                    found.needle = numbers[place] as usize;
                    slot_in_line(request, &starts, &mut line, in_line, found)
                }
                _ if !request.may_name(needle) => return false,
                Listing::EachNumber(_) => {
                    found.needle = place;
                    slot_in_line(request, &starts, &mut line, in_line, found)
                }
                Listing::EachNeedle => slot_in_line(request, &starts, &mut line, in_line, found),
                Listing::Closest | Listing::Longest if !is_whole => {
                    at_position.resize(starts.len(), NOTHING);
                    &mut at_position[start - starts.start]
                }
                _ => &mut { NOTHING },
            };
            match out.get_mut(*slot) {
                Some(kept) if listing.rank(found) < listing.rank(*kept) => *kept = found,
                Some(_) => {}
                None => {
                    *slot = out.len();
                    out.push(found);
                }
            }
            matches!(listing, Listing::OneInEachLine)
        });
    }
}

/// No n-gram of `bands` has more symbols.
fn longest(bands: &[Band]) -> usize {
    bands.iter().map(|band| band.longest).max().unwrap_or(1)
}

fn block_size(bands: &[Band], request: Request) -> usize {
    request.block_size(longest(bands))
}

impl Listing<'_> {
    /// Of two for one slot, the lesser is kept.
    fn rank(self, found: Found) -> impl Ord {
        let distance = if matches!(self, Self::Longest) { 0 } else { found.distance };
        (found.start, distance, Reverse(found.end), found.needle)
    }
}

/// The slot for the needle of `found`. `slots` are those of `line`, which moves to where it is.
fn slot_in_line<'a>(
    Request { keys, text, .. }: Request,
    starts: &Range<usize>,
    line: &mut Range<usize>,
    slots: &'a mut HashMap<usize, usize>,
    found: Found,
) -> &'a mut usize {
    if !line.contains(&found.start) {
        let in_block = [found.start - starts.start, starts.end - found.start];
        let [before, after] = keys.in_line(text, found.start, in_block);
        *line = found.start - before..found.start + after;
        // Clearing takes as long as the most that it ever held.
        *slots = HashMap::new();
    }
    slots.entry(found.needle).or_insert(NOTHING)
}

/// Is given an n-gram and whether it is a whole needle, and says whether its line is settled.
type Visit<'a> = dyn FnMut(Gram, bool) -> bool + 'a;

#[derive(Default)]
struct Walker {
    /// One for each band.
    sifters: Vec<Sifter>,
    /// The folded bases of each strand.
    strands: [Vec<u8>; 2],
    /// The seeds that were found, less those in a settled line.
    kept: Vec<(usize, u64)>,
    aligner: AlignScratch,
}

impl Walker {
    /// Visits the n-grams at `starts`: for each band and strand, line by line.
    fn walk(
        &mut self,
        bands: &[Band],
        request: Request,
        naming: Naming,
        starts: Range<usize>,
        visit: &mut Visit,
    ) {
        let Self { sifters, strands: [bases, other], kept, aligner: scratch } = self;
        let (keys, cpu) = (request.keys, request.options.cpu);
        let mut text = keys.width.clip(request.text, starts.start..starts.end + longest(bands) - 1);
        if keys.alphabet.is_bases() {
            fold_reads(cpu, text, bases);
            text = bases;
        }
        sifters.resize_with(bands.len(), Sifter::default);
        for (band, sifter) in bands.iter().zip(sifters) {
            let is_whole = matches!(*band.lengths, Lengths::Whole);
            let mut found = |gram: Gram| {
                let (start, end) = (starts.start + gram.start, starts.start + gram.end);
                let counts = start < starts.end
                    && !request.excepts(start..end)
                    && !request.is_own(gram.place);
                counts && visit(Gram { start, end, ..gram }, is_whole)
            };
            let naming = if is_whole { Naming::Each } else { naming.clone() };
            let (mut aligner, mut next) =
                (Aligner::new(band, keys, text, naming.clone(), scratch), 0);
            kept.clear();
            while sifter.sift(&band.seeds, keys, cpu, text, &mut next) {
                for &(at, hash) in &sifter.candidates {
                    aligner.confirm(at, hash, &mut found);
                    kept.extend((at >= aligner.wanted_from).then_some((at, hash)));
                }
                next = next.max(aligner.wanted_from);
            }
            if keys.alphabet == Alphabet::Bases(Strands::Both) && !kept.is_empty() {
                // The seeds of the reverse complement have the same hashes.
                reverse_complement(cpu, text, other);
                let (mut aligner, len) =
                    (Aligner::new(band, keys, other, naming, scratch), text.len());
                let mut mirrored = |gram: Gram| {
                    let (start, end) = (len - gram.end, len - gram.start);
                    found(Gram { start, end, is_reverse: true, ..gram })
                };
                for &(at, hash) in kept.iter().rev() {
                    aligner.confirm(len - band.seeds.sampling.seed_len - at, hash, &mut mirrored);
                }
            }
        }
    }
}
