//! The needles in the form that text is compared with. A *place* is an offset into their bytes, and
//! is all that is ever stored of an n-gram.

use super::alphabet::{Alphabet, fold_base, fold_bases};
use crate::Error;
use crate::engine::Needles;
use crate::memory::Store;
use crate::pattern::Options;
use crate::text::LineEnds;
use crate::text::case::{Folder, Folding};
use std::ops::Range;

pub struct Keys {
    pub needles: Needles,
    /// The needles as they are found, if folding changes any.
    folded: Option<Needles>,
    pub alphabet: Alphabet,
    pub line_ends: LineEnds,
}

impl Keys {
    pub fn new(
        needles: Needles,
        n: usize,
        alphabet: Alphabet,
        options: &Options,
    ) -> Result<Self, Error> {
        let folded = match alphabet {
            // Folding makes no needle longer.
            _ if needles.iter().all(|needle| needle.len() < n) => None,
            Alphabet::Bytes => with_case_folded(&needles, options)?,
            Alphabet::Bases(_) => with_bases_folded(&needles, options)?,
        };
        Ok(Self { needles, folded, alphabet, line_ends: options.line_ends })
    }

    #[inline(always)]
    pub fn folded(&self) -> &Needles {
        self.folded.as_ref().unwrap_or(&self.needles)
    }

    #[inline(always)]
    pub fn bytes(&self) -> &[u8] {
        &self.folded().bytes
    }

    /// The id of the needle that holds `place`.
    #[inline]
    pub fn needle_at(&self, place: usize) -> usize {
        self.folded().starts.partition_point(|&start| start <= place as u64).saturating_sub(1)
    }

    /// The longest parts of `range` that lie in one needle and hold no line end, if they have `n` bytes.
    pub fn stretches(&self, range: Range<usize>, n: usize) -> impl Iterator<Item = Range<usize>> {
        let (keys, [end, other_end]) = (self.folded(), self.line_ends.bytes);
        let spans = (self.needle_at(range.start)..keys.len()).map(|id| keys.span(id));
        spans
            .take_while(move |span| span.start < range.end)
            .map(move |span| span.start.max(range.start)..span.end.min(range.end))
            .filter(move |span| span.len() >= n)
            .flat_map(move |span| {
                let ends = memchr::memchr2_iter(end, other_end, &keys.bytes[span.clone()]);
                let mut start = span.start;
                ends.chain([span.len()]).map(move |len| {
                    std::mem::replace(&mut start, span.start + len + 1)..span.start + len
                })
            })
            .filter(move |stretch| stretch.len() >= n)
    }
}

fn with_case_folded(needles: &Needles, options: &Options) -> Result<Option<Needles>, Error> {
    if options.folding() == Folding::None {
        return Ok(None);
    }
    let (mut folded, mut folder, mut buffer) = (Needles::default(), Folder::default(), Vec::new());
    for needle in needles.iter() {
        folded.push(folder.fold(options.folding(), options.cpu, needle, &mut buffer))?;
    }
    Ok((*folded.bytes != *needles.bytes).then_some(folded))
}

fn with_bases_folded(needles: &Needles, options: &Options) -> Result<Option<Needles>, Error> {
    let changes = options.cpu.boost(
        #[inline(always)]
        || needles.bytes.iter().fold(0, |bits, &letter| bits | (letter ^ fold_base(letter))),
    );
    if changes == 0 {
        return Ok(None);
    }
    let mut bytes = Store::zeroed(needles.bytes.len())?;
    fold_bases(options.cpu, &needles.bytes, &mut bytes);
    Ok(Some(Needles { bytes, starts: Store::copy_of(&needles.starts)?, ..Needles::default() }))
}
