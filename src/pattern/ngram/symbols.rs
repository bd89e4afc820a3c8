//! Text as symbols of one width, so that n of anything are n times so many bytes.
//!
//! A character or a word is padded with spaces, and what lies between words is dropped. A word of
//! more than seven bytes is spelt as its number in the needles' vocabulary. So equal symbols mean
//! equal words, and R∘L over symbols rolls over words. Under `-i`:
//!
//! ```text
//! So: the QUICK brownies\n   →   "so      " "the     " "quick   " <number> "\n       "
//! ```
//!
//! A line end keeps its byte, and no other symbol has that. The last line of words always has one.

use super::alphabet::Alphabet;
use super::vocabulary::{LongWord, Vocabulary};
use crate::Error;
use crate::arch::{Bitmap, ByteSet, Cpu, WORD_OF_ITEMS, set_bits, word_at};
use crate::pattern::Options;
use crate::text::case::Folder;
use crate::text::utf8::first_char;
use crate::text::word::{WORD, is_word_character};
use crate::text::{LineEnds, Offsets};
use crate::workers::pieces;
use std::ops::{Range, RangeInclusive};

const SPACES: u64 = u64::from_le_bytes([b' '; 8]);

/// Every symbol of a word ends in a space, so none is found across two others.
const LONGEST_OWN_WORD: usize = 7;

/// The long ones among so many words are enough to wait for together, and fit the first-level cache.
const BATCH: usize = 512;

/// UTF-8 has neither first byte.
const UNKNOWN_WORD: u64 = SPACES << 8 | 0xfe;
const NUMBERED_WORD: u64 = u64::from_le_bytes(*b"\xff\x80\x80\x80\x80\x80  ");

const BEYOND_ASCII: ByteSet = ByteSet::of(&[(0xc2, 0xf4)]);

/// Chinese and Japanese put no space between words, so each of these counts as one.
const WORDS_BY_THEMSELVES: [RangeInclusive<char>; 7] = [
    '\u{2e80}'..='\u{312f}',   // Radicals, kana and bopomofo
    '\u{3190}'..='\u{9fff}',   // More of these, and Han
    '\u{f900}'..='\u{faff}',   // Compatibility Han
    '\u{ff66}'..='\u{ff9f}',   // Half-width kana
    '\u{1aff0}'..='\u{1b16f}', // Rare kana
    '\u{20000}'..='\u{2ffff}', // Rare Han
    '\u{30000}'..='\u{3ffff}',
];

/// One thread's working memory.
#[derive(Default)]
pub struct Speller {
    folder: Folder,
    units: Units,
    long_words: Vec<LongWord>,
    symbols: Vec<u8>,
}

/// Where each character or word starts and ends. Both are empty if each is one byte.
#[derive(Default)]
struct Units {
    starts: Vec<usize>,
    ends: Vec<usize>,
    /// The bytes of words that may go on, the first and the last of those that cannot, and a spare.
    bits: [Bitmap; 4],
}

/// A text's symbols, and the ways between their positions and its own.
pub struct Spelt<'a> {
    pub symbols: &'a [u8],
    offsets: &'a Offsets,
    /// `None` if each symbol is of one byte.
    units: Option<&'a Units>,
    len: usize,
}

impl Speller {
    pub fn spell_text<'a>(
        &'a mut self,
        text: &'a [u8],
        alphabet: Alphabet,
        vocabulary: Option<&Vocabulary>,
        options: &Options,
    ) -> Spelt<'a> {
        let number = |text: &[u8], words: &mut [LongWord]| {
            vocabulary.inspect(|vocabulary| vocabulary.look_up(text, words));
        };
        self.spell(text, alphabet, Some(options.line_ends), options, number)
    }

    /// A line break between the words of a needle is a gap like any other.
    pub fn spell_needle<'a>(
        &'a mut self,
        needle: &'a [u8],
        alphabet: Alphabet,
        mut vocabulary: Option<&mut Vocabulary>,
        options: &Options,
    ) -> Result<&'a [u8], Error> {
        let mut outcome = Ok(());
        let number = |text: &[u8], words: &mut [LongWord]| {
            if let (Some(vocabulary), Ok(())) = (&mut vocabulary, &outcome) {
                outcome = vocabulary.add(text, words);
            }
        };
        let symbols = self.spell(needle, alphabet, None, options, number).symbols;
        outcome.map(|()| symbols)
    }

    #[inline(always)]
    fn spell<'a>(
        &'a mut self,
        text: &'a [u8],
        alphabet: Alphabet,
        line_ends: Option<LineEnds>,
        options: &Options,
        number: impl FnMut(&[u8], &mut [LongWord]),
    ) -> Spelt<'a> {
        let Self { folder, units, long_words, symbols } = self;
        let (text, offsets) = folder.fold(options.folding(), options.cpu, text);
        let (symbols, units) = match alphabet {
            Alphabet::Bytes | Alphabet::Bases(_) => (text, None),
            Alphabet::Characters if text.is_ascii() => {
                fill(symbols, text.iter().map(|&byte| [byte, b' ', b' ', b' ']));
                (&symbols[..], None)
            }
            Alphabet::Characters => {
                units.list_characters(text);
                let padded = units.iter().map(|unit| padded(text, unit) as u32);
                fill(symbols, padded.map(u32::to_le_bytes));
                (&symbols[..], Some(&*units))
            }
            Alphabet::Words => {
                units.list_words(text, line_ends, options);
                options.cpu.boost(
                    #[inline(always)]
                    || spell_words(text, units, long_words, symbols, number),
                );
                if let Some(line_ends) = line_ends.filter(|it| it.is_unfinished(text)) {
                    units.starts.push(text.len());
                    units.ends.push(text.len());
                    symbols.extend(padded(&line_ends.bytes, 0..1).to_le_bytes());
                }
                (&symbols[..], Some(&*units))
            }
        };
        Spelt { symbols, offsets, units, len: text.len() }
    }
}

#[inline(always)]
fn spell_words(
    text: &[u8],
    units: &Units,
    long_words: &mut Vec<LongWord>,
    symbols: &mut Vec<u8>,
    mut number: impl FnMut(&[u8], &mut [LongWord]),
) {
    fill(symbols, units.iter().map(|unit| padded(text, unit).to_le_bytes()));
    let (symbols, Units { starts, ends, .. }) = (symbols.as_chunks_mut().0, units);
    for batch in pieces(0..starts.len(), BATCH) {
        long_words.clear();
        // Picking by bits spares a branch misprediction for each long word.
        for row in pieces(batch, WORD_OF_ITEMS) {
            let spans = starts[row.clone()].iter().zip(&ends[row.clone()]);
            let is_long = spans.map(|(start, end)| u64::from(end - start > LONGEST_OWN_WORD));
            let long = is_long.enumerate().fold(0, |bits, (bit, is_long)| bits | is_long << bit);
            long_words.extend(set_bits(long).map(|bit| row.start + bit).map(|index| LongWord {
                index,
                span: starts[index]..ends[index],
                hash: 0,
                number: None,
            }));
        }
        number(text, long_words);
        for word in &*long_words {
            symbols[word.index] = word.number.map_or(UNKNOWN_WORD, numbered).to_le_bytes();
        }
    }
}

#[inline(always)]
fn fill<const N: usize>(bytes: &mut Vec<u8>, symbols: impl ExactSizeIterator<Item = [u8; N]>) {
    bytes.resize(N * symbols.len(), 0);
    bytes.as_chunks_mut().0.iter_mut().zip(symbols).for_each(|(slot, symbol)| *slot = symbol);
}

/// Up to seven bytes of the `unit` of `text`, and then spaces.
#[inline(always)]
fn padded(text: &[u8], unit: Range<usize>) -> u64 {
    let kept = (1 << (8 * (unit.end - unit.start).min(LONGEST_OWN_WORD))) - 1;
    word_at(text, unit.start) & kept | SPACES & !kept
}

/// Seven bits of `number` in each of five bytes.
#[inline(always)]
fn numbered(number: usize) -> u64 {
    let digit = |index: u32| (number as u64 >> (7 * index) & 0x7f) << (8 * index + 8);
    (0..5).fold(NUMBERED_WORD, |symbol, index| symbol | digit(index))
}

/// How many bytes of text the symbol of a character stands for.
pub fn len_of_character(symbol: &[u8; 4]) -> usize {
    1 + symbol[1..].iter().filter(|&&byte| byte != b' ').count()
}

impl Units {
    fn iter(&self) -> impl ExactSizeIterator<Item = Range<usize>> {
        self.starts.iter().zip(&self.ends).map(|(&start, &end)| start..end)
    }

    /// A byte that is part of no character counts as one.
    fn list_characters(&mut self, text: &[u8]) {
        self.starts.clear();
        self.ends.clear();
        let mut at = 0;
        while at < text.len() {
            self.starts.push(at);
            at += first_char(&text[at..]).map_or(1, char::len_utf8);
            self.ends.push(at);
        }
    }

    /// The words, and the line ends among them.
    fn list_words(&mut self, text: &[u8], line_ends: Option<LineEnds>, options: &Options) {
        self.mark_words(text, line_ends.map_or(ByteSet::default(), LineEnds::as_set), options);
        let (Self { starts, ends, bits: [joined, firsts, lasts, _] }, cpu) = (self, options.cpu);
        starts.clear();
        ends.clear();
        list_edges(cpu, [joined, firsts, lasts].map(|bits| &*bits.words_mut()), starts, ends);
    }

    fn mark_words(&mut self, text: &[u8], line_ends: ByteSet, options: &Options) {
        let [joined, firsts, lasts, beyond_ascii] = &mut self.bits;
        for (set, bits) in [(WORD, &mut *joined), (line_ends, firsts), (line_ends, lasts)] {
            set.mark(options.cpu, text, bits);
            bits.truncate(text.len());
        }
        if !options.unicode || text.is_ascii() {
            return;
        }
        BEYOND_ASCII.mark(options.cpu, text, beyond_ascii);
        for (base, &bits) in (0..).step_by(64).zip(&*beyond_ascii.words_mut()) {
            for at in set_bits(bits).map(|bit| base + bit) {
                match first_char(&text[at..]).filter(|&found| is_word_character(found)) {
                    Some(found) if WORDS_BY_THEMSELVES.iter().any(|all| all.contains(&found)) => {
                        firsts.insert(at);
                        lasts.insert(at + found.len_utf8() - 1);
                    }
                    Some(found) => joined.set(at..at + found.len_utf8()),
                    None => {}
                }
            }
        }
    }
}

fn list_edges(cpu: Cpu, bits: [&[u64]; 3], starts: &mut Vec<usize>, ends: &mut Vec<usize>) {
    let [joined, firsts, lasts] = bits;
    cpu.boost(
        #[inline(always)]
        || {
            let mut before = 0;
            for (index, &here) in joined.iter().enumerate() {
                let after = joined.get(index + 1).map_or(0, |next| next << 63);
                let first = here & !(here << 1 | before) | firsts[index];
                let last = here & !(here >> 1 | after) | lasts[index];
                starts.extend(set_bits(first).map(|bit| 64 * index + bit));
                ends.extend(set_bits(last).map(|bit| 64 * index + bit + 1));
                before = here >> 63;
            }
        },
    );
}

impl Spelt<'_> {
    /// The part of the text that the symbols of `span` were made from.
    #[inline]
    pub fn origin(&self, span: Range<usize>) -> Range<usize> {
        let folded = match self.units {
            Some(units) if span.is_empty() => units.starts[span.start]..units.starts[span.start],
            Some(units) => units.starts[span.start]..units.ends[span.end - 1],
            None => span,
        };
        self.offsets.origin(folded.start)..self.offsets.origin(folded.end)
    }

    /// The symbols that lie within `range` of the text.
    #[inline]
    pub fn within(&self, range: Range<usize>) -> Range<usize> {
        let end = self.folded(range.end);
        let end = self.units.map_or(end, |units| units.ends.partition_point(|&own| own <= end));
        self.first_from(range.start)..end
    }

    /// The first symbol that starts at position `at` of the text, or behind it.
    #[inline]
    pub fn first_from(&self, at: usize) -> usize {
        let at = self.folded(at);
        self.units.map_or(at, |units| units.starts.partition_point(|&start| start < at))
    }

    fn folded(&self, at: usize) -> usize {
        self.offsets.position(at).min(self.len)
    }
}
