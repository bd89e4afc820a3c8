//! Going through a text's near n-grams on both strands, and keeping those that a caller needs.

use super::Mismatches;
use super::align::{Aligner, Gram, Offsets};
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
    pub fn list(&mut self, method: &Mismatches, request: Request, listing: Listing) -> Vec<Found> {
        let (all, size) = (0..request.len(), request.block_size(method.n));
        let list_part = |lister: &mut Self, part| {
            let mut out = Vec::new();
            for starts in pieces(part, size) {
                lister.list_block(method, request, listing, starts, &mut out);
            }
            out
        };
        if !request.is_shared(all.len(), method.n) {
            return list_part(self, all);
        }
        let parts = pieces(all, BLOCKS_IN_PART * size);
        request.options.workers.map(parts, |part| list_part(&mut Self::default(), part)).concat()
    }

    pub fn each_gram(
        &mut self,
        method: &Mismatches,
        request: Request,
        mut visit: impl FnMut(Gram),
    ) {
        for starts in pieces(0..request.len(), request.block_size(method.n)) {
            self.walker.walk(method, request, starts, &mut |gram, _| {
                visit(gram);
                false
            });
        }
    }

    fn list_block(
        &mut self,
        method: &Mismatches,
        request: Request,
        listing: Listing,
        starts: Range<usize>,
        out: &mut Vec<Found>,
    ) {
        let (Self { walker, in_line, at_position }, keys) = (self, request.keys);
        let mut line = 0..0;
        at_position.clear();
        walker.walk(method, request, starts.clone(), &mut |gram, is_whole| {
            let Gram { start, end, place, distance, .. } = gram;
            let needle = keys.needle_at(place);
            let mut found = Found { start, end, needle, distance, is_whole };
            let slot = match listing {
                Listing::EachNumber(numbers) if !is_whole => {
                    found.needle = numbers[place] as usize;
                    slot_in_line(request, &starts, &mut line, in_line, found)
                }
                _ if request.is_repeat(needle) => return false,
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
    sifters: [Sifter; 2],
    /// The folded bases of each strand.
    strands: [Vec<u8>; 2],
    /// The seeds that were found, less those in a settled line.
    kept: Vec<(usize, u64)>,
    offsets: Offsets,
}

impl Walker {
    /// Visits the n-grams at `starts`: for each band and strand, line by line.
    fn walk(
        &mut self,
        method: &Mismatches,
        request: Request,
        starts: Range<usize>,
        visit: &mut Visit,
    ) {
        let (Self { sifters, strands: [bases, other], kept, offsets }, keys) = (self, request.keys);
        let (cpu, symbols) = (request.options.cpu, keys.all());
        let mut text = keys.width.clip(request.text, starts.start..starts.end + method.n - 1);
        if keys.alphabet.is_bases() {
            fold_reads(cpu, text, bases);
            text = bases;
        }
        for (band, sifter) in method.bands.iter().zip(sifters) {
            let is_whole = matches!(band.lengths, Lengths::Whole);
            let mut found = |gram: Gram| {
                let (start, end) = (starts.start + gram.start, starts.start + gram.end);
                let counts = start < starts.end && !request.excepts(start..end);
                counts && visit(Gram { start, end, ..gram }, is_whole)
            };
            let mut aligner = Aligner { method, band, keys, symbols, text, offsets };
            let (mut next, mut wanted_from) = (0, 0);
            kept.clear();
            while sifter.sift(&band.seeds, keys, cpu, text, &mut next) {
                for &seed in &sifter.candidates {
                    confirm(&mut aligner, band, seed, &mut wanted_from, &mut found);
                    kept.extend((seed.0 >= wanted_from).then_some(seed));
                }
                next = next.max(wanted_from);
            }
            if keys.alphabet == Alphabet::Bases(Strands::Both) && !kept.is_empty() {
                // The seeds of the reverse complement have the same hashes.
                reverse_complement(cpu, text, other);
                let (mut aligner, len) = (Aligner { text: other, ..aligner }, text.len());
                let mut mirrored = |gram: Gram| {
                    found(Gram {
                        start: len - gram.end,
                        end: len - gram.start,
                        is_reverse: true,
                        ..gram
                    })
                };
                wanted_from = 0;
                for &(at, hash) in kept.iter().rev() {
                    let seed = (len - band.seeds.sampling.seed_len - at, hash);
                    confirm(&mut aligner, band, seed, &mut wanted_from, &mut mirrored);
                }
            }
        }
    }
}

#[inline(always)]
fn confirm(
    aligner: &mut Aligner,
    band: &Band,
    (at, hash): (usize, u64),
    wanted_from: &mut usize,
    found: &mut impl FnMut(Gram) -> bool,
) {
    if at >= *wanted_from && band.any_place(hash, |place| aligner.any_gram(at, place, &mut *found))
    {
        *wanted_from = aligner.keys.next_line(aligner.text, at);
    }
}
