//! The needles in the symbols that text is compared with. A *place* is the number of a symbol among
//! them all, and is all that is ever stored of an n-gram.

use super::alphabet::{Alphabet, Width, fold_base, fold_bases};
use super::symbols::{Speller, len_of_character};
use super::vocabulary::Vocabulary;
use crate::Error;
use crate::arch::prefetch;
use crate::engine::Needles;
use crate::engine::saved::Packed;
use crate::memory::{Store, exit_exhausted};
use crate::pattern::Options;
use crate::text::LineEnds;
use crate::text::case::Folding;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

pub struct Keys {
    /// If they are packed, their bytes are zeros.
    listed: Needles,
    /// Their symbols, unless those are the same bytes. A symbol of newlines follows each needle.
    pub symbols: Option<Needles>,
    packed: Option<PackedKeys>,
    pub vocabulary: Option<Vocabulary>,
    pub alphabet: Alphabet,
    pub width: Width,
    pub line_ends: LineEnds,
}

/// A search unpacks only what it compares. Reports may need it all.
struct PackedKeys {
    bases: Arc<Packed>,
    needles: OnceLock<Needles>,
    symbols: OnceLock<Vec<u8>>,
}

/// What a saved set has ready.
pub struct StoredKeys {
    pub symbols: Option<Needles>,
    pub words: Option<Needles>,
    pub packed: Option<Arc<Packed>>,
}

impl Keys {
    pub fn new(
        listed: Needles,
        n: usize,
        alphabet: Alphabet,
        stored: Option<StoredKeys>,
        options: &Options,
    ) -> Result<Self, Error> {
        let is_stored = stored.is_some();
        let StoredKeys { symbols, words, packed } =
            stored.unwrap_or(StoredKeys { symbols: None, words: None, packed: None });
        let has_words = alphabet == Alphabet::Words;
        let mut vocabulary =
            has_words.then(|| Vocabulary::new(words.unwrap_or_default(), options)).transpose()?;
        let symbols = match alphabet {
            Alphabet::Bases(_) if packed.is_some() => None,
            Alphabet::Bases(_) if listed.iter().all(|needle| needle.len() < n) => None,
            Alphabet::Bases(_) => with_bases_folded(&listed, options)?,
            _ if is_stored => symbols,
            Alphabet::Bytes if options.folding() == Folding::None => None,
            _ => spell(&listed, alphabet, vocabulary.as_mut(), options)?,
        };
        let packed = packed.map(|bases| PackedKeys {
            bases,
            needles: OnceLock::new(),
            symbols: OnceLock::new(),
        });
        let (width, line_ends) = (alphabet.width(), options.line_ends);
        Ok(Self { listed, symbols, packed, vocabulary, alphabet, width, line_ends })
    }

    /// The needles with their number, lengths and contents, but perhaps with zeros for bytes.
    pub fn outline(&self) -> &Needles {
        &self.listed
    }

    pub fn needles(&self) -> &Needles {
        let Some(PackedKeys { bases, needles, .. }) = &self.packed else { return &self.listed };
        let unpack = || {
            let (mut bytes, starts) =
                (Store::zeroed(bases.size)?, Store::copy_of(&self.listed.starts)?);
            bases.unpack(&mut bytes);
            Ok(Needles { bytes, starts, contents: self.listed.contents })
        };
        needles.get_or_init(|| unpack().unwrap_or_else(|_: Error| exit_exhausted()))
    }

    /// The letters of one needle of bases, in any case.
    pub fn letters<'a>(&'a self, id: usize, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        match &self.packed {
            Some(packed) => packed.bases.get(self.span(id), |letter| letter, buffer),
            None => self.listed.get(id),
        }
    }

    #[inline]
    fn layout(&self) -> &Needles {
        self.symbols.as_ref().unwrap_or(&self.listed)
    }

    /// How many needles there are.
    pub fn count(&self) -> usize {
        self.listed.len()
    }

    /// How many places there are.
    #[inline]
    pub fn places(&self) -> usize {
        self.width.count(self.layout().bytes.len())
    }

    /// The symbols at all places.
    pub fn all(&self) -> &[u8] {
        let Some(PackedKeys { bases, symbols, .. }) = &self.packed else {
            return &self.layout().bytes;
        };
        symbols.get_or_init(|| {
            let mut all = Vec::new();
            let len = bases.get(0..bases.size, fold_base, &mut all).len();
            all.truncate(len);
            all
        })
    }

    /// The symbols at those of `places` that there are. A damaged set may name any.
    #[inline]
    pub fn get<'a>(&'a self, places: Range<usize>, buffer: &'a mut Vec<u8>) -> &'a [u8] {
        match &self.packed {
            Some(packed) => packed.bases.get(places, fold_base, buffer),
            None => self.width.clip(&self.layout().bytes, places),
        }
    }

    /// Asks for the start of a comparison to either side of `place`, which may lie in two cache lines.
    #[inline]
    pub fn prefetch_around(&self, place: usize) {
        for at in [self.width.bytes(place).wrapping_sub(16), self.width.bytes(place) + 32] {
            match &self.packed {
                Some(packed) => packed.bases.prefetch(at),
                None => prefetch(&self.layout().bytes, at),
            }
        }
    }

    /// The places of needle `id`.
    #[inline]
    pub fn span(&self, id: usize) -> Range<usize> {
        let span = self.layout().span(id);
        self.width.count(span.start)..self.width.count(span.end)
    }

    /// The id of the needle that holds `place`.
    #[inline]
    pub fn needle_at(&self, place: usize) -> usize {
        let (at, starts) = (self.width.bytes(place) as u64, &self.layout().starts);
        starts.partition_point(|&start| start <= at).min(self.count()).saturating_sub(1)
    }

    /// The length of `places` in what n counts. With characters that is their bytes.
    pub fn measure(&self, places: Range<usize>) -> usize {
        match self.alphabet {
            Alphabet::Characters => {
                self.all().as_chunks().0[places].iter().map(len_of_character).sum()
            }
            _ => places.len(),
        }
    }

    pub fn ends_lines_in_needles(&self) -> bool {
        let (contents, ends) = (self.listed.contents, self.line_ends);
        contents.newline && ends.is_end(b'\n') || contents.nul && ends.is_end(0)
    }

    pub fn has_stretch(&self, n: usize) -> bool {
        self.stretches(0..self.places(), n).next().is_some()
    }

    /// The longest parts of `range` that lie in one needle and hold no line end, if they have `n` symbols.
    pub fn stretches(&self, range: Range<usize>, n: usize) -> impl Iterator<Item = Range<usize>> {
        let ([end, other_end], width) = (self.line_ends.bytes, self.width);
        let spans = (self.needle_at(range.start)..self.count()).map(|id| self.span(id));
        spans
            .take_while(move |span| span.start < range.end)
            .map(move |span| span.start.max(range.start)..span.end.min(range.end))
            .filter(move |span| span.len() >= n)
            .flat_map(move |span| {
                let symbols = width.clip(self.all(), span.clone());
                let ends = memchr::memchr2_iter(end, other_end, symbols);
                let mut start = span.start;
                ends.map(move |at| width.count(at)).chain([span.len()]).map(move |len| {
                    std::mem::replace(&mut start, span.start + len + 1)..span.start + len
                })
            })
            .filter(move |stretch| stretch.len() >= n)
    }

    /// How many of the symbols `before` and `after` the one at `at` are in its line of `symbols`.
    #[inline]
    pub fn in_line(&self, symbols: &[u8], at: usize, [before, after]: [usize; 2]) -> [usize; 2] {
        let (width, line_ends) = (self.width, self.line_ends);
        let last = line_ends.last_in(width.clip(symbols, at - before..at));
        let first = line_ends.first_in(width.clip(symbols, at..at + after));
        [
            last.map_or(before, |end| before - width.count(end) - 1),
            first.map_or(after, |end| width.count(end)),
        ]
    }

    /// The same for the needle at `place`, once line ends have been looked for. Newlines part the
    /// needles, so this matters only where they end no line.
    #[inline]
    pub fn in_needle(&self, place: usize, [before, after]: [usize; 2]) -> [usize; 2] {
        if self.line_ends.is_end(b'\n') {
            return [before, after];
        }
        let span = self.span(self.needle_at(place));
        [before.min(place.saturating_sub(span.start)), after.min(span.end.saturating_sub(place))]
    }

    /// Where the line after the one at position `at` of `text` starts.
    #[inline]
    pub fn next_line(&self, text: &[u8], at: usize) -> usize {
        self.width.count(self.line_ends.end_of(text, self.width.bytes(at))) + 1
    }
}

fn spell(
    needles: &Needles,
    alphabet: Alphabet,
    mut vocabulary: Option<&mut Vocabulary>,
    options: &Options,
) -> Result<Option<Needles>, Error> {
    let (mut spelt, mut speller) = (Needles::default(), Speller::default());
    let newlines = &b"\n\n\n\n\n\n\n\n"[..alphabet.width().bytes(1)];
    for needle in needles.iter() {
        let vocabulary = vocabulary.as_deref_mut();
        spelt.bytes.extend(speller.spell_needle(needle, alphabet, vocabulary, options)?)?;
        spelt.bytes.extend(newlines)?;
        spelt.room_for(1)?[0] = spelt.bytes.len() as u64;
    }
    Ok((alphabet != Alphabet::Bytes || *spelt.bytes != *needles.bytes).then_some(spelt))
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
