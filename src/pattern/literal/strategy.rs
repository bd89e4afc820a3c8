//! Every choice of how literals are searched for, and why.
//!
//! The other files are means, and ask here which to use. No choice changes an answer, so a wrong one
//! costs only time. Each is made as early as its facts are known:
//!
//! | known | choice | made by |
//! |---|---|---|
//! | the needles | hash prefixes, or whole words and lines | [`layout`] |
//! | | hash a lone needle, or just compare it | [`compares_without_hash`] |
//! | a sample of the text | each band's sieve | [`sieves`], as often as [`SCHEDULE`] says |
//! | | the pipeline or an automaton, for leftmost matches | [`longest_text_for_automaton`] |
//! | the last block | the next one's size, and how many of its matches to find | [`Pace`] |
//! | | whether the text defeats the sieve | [`SieveInUse`] |
//! | the calls so far | the pipeline or an index of its own, for short texts | [`short_index_price`] |
//!
//! A choice by the last block is one thread's own and soon lapses, because a sample cannot speak for
//! all of a text. What takes long to build is [`Deferred`] until doing without has cost as much.
//! Gains are those of whole searches on one thread, in prose, subtitles and C source.

use super::deferred::Deferred;
use super::layout;
use crate::engine::index::{Band, Index, Layout};
use crate::engine::scan::{BandSearch, Counts};
use crate::engine::sieve::{self, Automaton, Plan, Schedule, Sieve, Workload};
use crate::engine::{Needles, costs};
use crate::pattern::{Boundary, Engine, Options};
use crate::text::utf8::is_continuation;

// From the needles.

/// Up to this many needles, a sieve finds them faster than every line can be hashed.
const FEW_LINES: usize = 16;

/// From this many short words on, each word of the text is hashed. That makes `-o -w` 2.1 to 2.7
/// times as fast as a sieve for a text's commonest words. Up to some thousands of rare ones, a sieve
/// would win by as much, but the layout is fixed before any text is seen.
const MANY_WORDS: usize = 200;

/// A word with more characters has grams that are rare enough for a sieve.
const SHORT_WORD: usize = 12;

/// About so many needles tell the share of short words.
const WORDS_SAMPLED: usize = 4096;

/// Up to this length, comparing a lone needle is quicker than hashing it.
const LONGEST_COMPARED_AT_ONCE: usize = 256;

/// Which needles the index hashes whole.
pub fn layout(needles: &Needles, options: &Options) -> Layout {
    let suits = |layout| layout::suits(layout, needles, options);
    let is_unicode = needles.contents.non_ascii && suits(Layout::UnicodeWords);
    let words = if is_unicode { Layout::UnicodeWords } else { Layout::Words };
    match options.boundary {
        _ if options.engine != Engine::Auto => Layout::Prefixes,
        Boundary::Line if needles.len() > FEW_LINES && suits(Layout::Whole) => Layout::Whole,
        Boundary::Word | Boundary::Token if short_words(words, needles) >= MANY_WORDS => words,
        _ => Layout::Prefixes,
    }
}

/// About how many of the needles are short, and would be hashed whole under `layout`.
fn short_words(layout: Layout, needles: &Needles) -> usize {
    let step = needles.len() / WORDS_SAMPLED + 1;
    let sample = (0..needles.len()).step_by(step).map(|id| needles.get(id));
    let is_short = |needle: &[u8]| {
        needle.iter().filter(|&&byte| !is_continuation(byte)).nth(SHORT_WORD).is_none()
    };
    sample.filter(|needle| is_short(needle) && layout.takes_whole(needle)).count() * step
}

/// Whether `band` is one needle, which hash, filter and table could only name again. Without
/// them the engine finds `the` or `return` 1.4 times as fast, and `e` two to three times.
pub fn compares_without_hash(band: &Band, engine: Engine) -> bool {
    band.members.len == 1 && band.longest <= LONGEST_COMPARED_AT_ONCE && engine != Engine::Rolling
}

// From a sample of the text.

/// Trying sieves on a sample takes up to some milliseconds, which a small file would not repay. So
/// the first plan is made from the needles alone, and each later one when the text has outgrown it.
pub const SCHEDULE: Schedule = Schedule { first_stretch: 128 << 10, growth: 32 };

/// The automaton wins from one lookup in a table for this many bytes on: in a short text, and in a
/// longer one. Measured with English words.
const BYTES_FOR_A_LOOKUP_IN_SNIPPETS: usize = 22;
const BYTES_FOR_A_LOOKUP: usize = 9;

/// The text that must be seen before the automaton, for each byte of the needles. A program's search
/// has then taken about as long as building will. A library's matcher is likelier to be used again.
#[cfg(feature = "search")]
pub const PATIENCE: usize = 16;
pub const PATIENCE_OF_A_LIBRARY: usize = 4;

/// Building the automaton holds up one thread, for about a second with this many bytes of needles.
const MOST_BYTES_IN_AUTOMATON: usize = 4 << 20;

/// After a match, the automaton reads again what it had read in hope of a longer one.
const LONGEST_IN_AUTOMATON: usize = 256;

/// For each band, the sieve that costs least by the prices in [`costs`].
pub fn sieves(index: &Index, engine: Engine, workload: Workload) -> Plan {
    let bands = index.bands.iter();
    match engine {
        Engine::Auto => sieve::plan(&index.bands, workload),
        Engine::Rolling => bands.map(|_| Sieve::Off).collect(),
        #[cfg(test)]
        Engine::Forced(kind) => {
            bands.map(|band| sieve::forced(kind, band, workload).unwrap_or(Sieve::Off)).collect()
        }
    }
}

/// Whether an automaton for the leftmost-longest matches of `needles` could pay on some text.
pub fn suits_automaton(needles: &Needles, index: &Index, engine: Engine) -> bool {
    engine == Engine::Auto
        && needles.bytes.len() <= MOST_BYTES_IN_AUTOMATON
        && index.shortest() > 0
        && index.longest() <= LONGEST_IN_AUTOMATON
}

/// Up to which length a text's leftmost-longest matches are left to an automaton, if any are. The
/// pipeline made `lookups` in a sample of `len` bytes, whose last text had `last_len`.
///
/// Where most words are needles the filters reject little, and the pipeline finds up to ten
/// occurrences for each that is wanted. With a text's 30,000 commonest words, the automaton makes
/// `-o` four times as fast.
pub fn longest_text_for_automaton(len: usize, lookups: usize, last_len: usize) -> Option<usize> {
    match len.checked_div(lookups)? {
        ..BYTES_FOR_A_LOOKUP => Some(usize::MAX),
        BYTES_FOR_A_LOOKUP..BYTES_FOR_A_LOOKUP_IN_SNIPPETS if last_len <= LONGEST_SNIPPET => {
            Some(LONGEST_SNIPPET)
        }
        _ => None,
    }
}

// From the last block.

/// One vector: a smaller block would cost no less.
const SHORTEST_BLOCK: usize = 32;

/// A caller that wants only the first match should not wait for many more.
const FIRST_BLOCK: usize = 1024;

/// Rolling a long window starts afresh in each block, so blocks grow with the needles, up to this.
const LONGEST_BLOCK_FOR_LONG_NEEDLES: usize = 4 << 20;

/// Blocks grow while they hold no more than this many matches for each one that is taken, and
/// shrink past twice as many. A skipped line spares whole blocks, but a skipped match seldom does:
/// a text's commonest words nest about ten deep, and small blocks would only add their own cost.
const LEAN_FOR_LINES: usize = 3;
const LEAN_FOR_MATCHES: usize = 32;

/// Once lines have proved full of matches, they are taken to be for this many blocks, or for an
/// eighth as many that have none.
const DENSE_BLOCKS: usize = 128;

/// How much of a block's matches is found.
#[derive(Clone, Copy, PartialEq)]
pub enum Effort {
    All,
    /// All, unless they are too many: then the block is given up, to be done again in smaller parts.
    AllOrGiveUp,
    /// At least one in each line that has any, or as `AllOrGiveUp`. Counting lines is twice as fast
    /// that way with `e`, and 18 times with a whole dictionary.
    OneInEachLine,
}

/// The size of a thread's blocks, and the effort that they get.
///
/// Big blocks keep each stage's loop tight. Where the caller skips most matches, they are made
/// smaller, or if it is lines that it wants, searched for one match in each.
#[derive(Default)]
pub struct Pace {
    /// The size of the next block; 0 before the first.
    len: usize,
    /// For how many more blocks lines are taken to be full of matches.
    dense_blocks: usize,
}

impl Pace {
    /// Learns from a block in which `found` matches were found, of which the caller has `taken` some.
    pub fn learn(&mut self, found: usize, taken: usize, wants_lines: bool) {
        let lean = taken * if wants_lines { LEAN_FOR_LINES } else { LEAN_FOR_MATCHES };
        let (was_wasteful, was_lean) = (found > 2 * lean, found <= lean);
        self.dense_blocks = match self.dense_blocks {
            _ if !wants_lines => 0,
            0 if !was_lean => DENSE_BLOCKS,
            left if found > 0 => left.saturating_sub(1),
            left => left.saturating_sub(DENSE_BLOCKS / 8),
        };
        self.len = match self.len {
            0 => FIRST_BLOCK,
            len if was_wasteful => len / 2,
            len if was_lean => len + len / 2,
            len => len,
        };
    }

    /// Learns that a block had too many matches to hold. The shortest is never given up.
    pub fn shrink(&mut self) {
        self.len /= 16;
    }

    /// The size of the next block, and its effort.
    pub fn next_block(&mut self, index: &Index, options: &Options) -> (usize, Effort) {
        let for_needles = (index.longest() / 4).min(LONGEST_BLOCK_FOR_LONG_NEEDLES);
        let longest = options.sizes.longest_block.max(for_needles);
        let shortest = SHORTEST_BLOCK.min(longest);
        self.len = self.len.clamp(shortest, longest);
        let effort = match self.dense_blocks {
            _ if self.len == shortest => Effort::All,
            0 => Effort::AllOrGiveUp,
            _ => Effort::OneInEachLine,
        };
        (self.len, effort)
    }
}

/// A shorter block says too little about a sieve.
const SHORTEST_JUDGED: u64 = 1024;

/// For how many blocks a sieve is set aside. Trying it again costs about as much as a block without
/// a sieve, but may cost as much as thirty with the backward automaton.
const BLOCKS_WITHOUT_SIEVE: u32 = 32;
const BLOCKS_WITH_AUTOMATON: u32 = 512;

/// What one thread sieves a band with, and for how many more blocks. The stand-ins bound the time on
/// text that defeats the planned sieve.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum SieveInUse {
    #[default]
    Planned,
    /// Plain Rabin–Karp, since rolling costs less than hashing three positions in four afresh.
    None(u32),
    /// Where needles almost match everywhere, it is ten times as fast as any other.
    Backward(u32),
}

impl SieveInUse {
    /// The sieve for a block of `len` positions.
    pub fn get<'a>(
        self,
        planned: &'a Sieve,
        backward: &'a Deferred<Sieve>,
        len: usize,
    ) -> &'a Sieve {
        match (self, backward.get()) {
            (Self::None(_), _) => &Sieve::Off,
            // It starts its depth past the block, which a much shorter block does not repay.
            (Self::Backward(_), Some(sieve @ Sieve::Automaton(built)))
                if built.depth() <= 8 * len =>
            {
                sieve
            }
            _ => planned,
        }
    }

    /// Learns from the `counts` of a block.
    pub fn learn(&mut self, counts: &Counts, backward: &Deferred<Sieve>, search: BandSearch) {
        let (BandSearch { band, needles, .. }, positions) = (search, counts.positions);
        let is_judged = positions >= SHORTEST_JUDGED;
        let lost = counts.spent_on_near_misses().saturating_sub(positions * costs::AUTOMATON_PASS);
        let has_backward = || {
            let bytes = (band.members.len * Automaton::depth_for(band)) as u64;
            let build = || Automaton::build(band, needles).map(Sieve::Automaton);
            backward.is_due(lost, bytes * costs::AUTOMATON_BYTE)
                && backward.build_once(build).is_some()
        };
        *self = match *self {
            Self::Backward(left @ 2..) => Self::Backward(left - 1),
            Self::Backward(_) => Self::Planned,
            _ if is_judged && lost > 0 && has_backward() => Self::Backward(BLOCKS_WITH_AUTOMATON),
            Self::None(left @ 2..) => Self::None(left - 1),
            Self::Planned if is_judged && counts.hashed > positions / 4 * 3 => {
                Self::None(BLOCKS_WITHOUT_SIEVE)
            }
            _ => Self::Planned,
        };
    }
}

// From the calls so far.

/// Setting the pipeline up takes about as long as the library's own search of a few texts this long.
pub const LONGEST_SNIPPET: usize = 1024;

/// Indexing this many needles for short texts takes about as long as one call into the pipeline wastes.
const NEEDLES_FOR_A_CALL: usize = 8;

/// Up to this many are indexed at the first short call, in under a millisecond.
const FEW_NEEDLES: usize = 4096;

/// The number of the short call at which `needles` get an index for such texts.
pub fn short_index_price(needles: usize) -> u64 {
    (needles.saturating_sub(FEW_NEEDLES) / NEEDLES_FOR_A_CALL) as u64 + 1
}
