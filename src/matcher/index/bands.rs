//! Cutting the needles into bands.

use super::{LONGEST_WINDOW, Members};
use crate::Error;
use crate::matcher::boundary::WORD;
use crate::matcher::{Boundary, Engine, Options};
use crate::needles::Needles;
use crate::workers::{Workers, pieces};

const PIECE: usize = 1 << 16;

/// Up to this many needles, a sieve finds them faster than every line can be hashed.
const FEW_LINES: usize = 16;

/// From this many short words on, hashing each word of the text beats a sieve.
const MANY_WORDS: usize = 200;
const SHORT_WORD: usize = 12;

/// Lengths from here on count as one.
const LONG: usize = LONGEST_WINDOW;

/// Which needles are looked up whole.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layout {
    /// None. Such an index serves every boundary but fields.
    Prefixes,
    /// Those made of ASCII word characters.
    Words,
    /// All.
    Whole,
}

impl Layout {
    pub fn choose(keys: &Needles, options: &Options) -> Self {
        match options.boundary {
            Boundary::Field(_) => Self::Whole,
            _ if options.engine != Engine::Auto => Self::Prefixes,
            Boundary::Line if keys.len() > FEW_LINES && Self::Whole.suits(keys, options) => {
                Self::Whole
            }
            Boundary::Word | Boundary::Token if has_many_short_words(keys) => Self::Words,
            _ => Self::Prefixes,
        }
    }

    /// Whether an index with this layout finds every match under `options`.
    pub fn suits(self, needles: &Needles, options: &Options) -> bool {
        // A line is looked up by its content, which lacks these.
        let has_trimmings = needles.contents.carriage_return || needles.contents.byte_order_mark;
        match (self, &options.boundary) {
            (layout, Boundary::Field(_)) => layout == Self::Whole,
            (Self::Prefixes, _) => true,
            _ if options.engine != Engine::Auto => false,
            (Self::Words, boundary) => boundary.is_about_words(),
            (Self::Whole, boundary) => {
                *boundary == Boundary::Line && !(options.line_ends.lenient && has_trimmings)
            }
        }
    }

    #[inline(always)]
    fn takes_whole(self, needle: &[u8]) -> bool {
        self == Self::Whole || self == Self::Words && is_word(needle)
    }
}

fn is_word(needle: &[u8]) -> bool {
    !needle.is_empty() && needle.iter().all(|&byte| WORD.contains(byte))
}

fn has_many_short_words(keys: &Needles) -> bool {
    let step = keys.len() / 4096 + 1;
    let sample = (0..keys.len()).step_by(step).map(|id| keys.get(id));
    sample.filter(|needle| needle.len() <= SHORT_WORD && is_word(needle)).count() * step
        >= MANY_WORDS
}

/// A band before its tables are built.
pub struct Cut {
    pub whole: bool,
    pub shortest: usize,
    pub longest: usize,
    pub members: Members,
}

/// The needles of one class: a length up to `LONG`, or `WHOLE`.
#[derive(Clone, Copy)]
struct Class {
    count: usize,
    shortest: usize,
    longest: usize,
}

const WHOLE: usize = LONG + 1;
const NO_CLASS: Class = Class { count: 0, shortest: usize::MAX, longest: 0 };

impl Class {
    #[inline(always)]
    fn merge(self, other: Self) -> Self {
        let (shortest, longest) =
            (self.shortest.min(other.shortest), self.longest.max(other.longest));
        Self { count: self.count + other.count, shortest, longest }
    }
}

pub fn cut(keys: &Needles, layout: Layout, workers: &Workers) -> Result<Vec<Cut>, Error> {
    let class_of =
        |needle: &[u8]| if layout.takes_whole(needle) { WHOLE } else { needle.len().min(LONG) };
    let counted = workers.map(pieces(0..keys.len(), PIECE), |ids| {
        let mut classes = [NO_CLASS; WHOLE + 1];
        for needle in ids.map(|id| keys.get(id)) {
            let class = &mut classes[class_of(needle)];
            *class = class.merge(Class { count: 1, shortest: needle.len(), longest: needle.len() });
        }
        classes
    });
    let classes: [Class; WHOLE + 1] = std::array::from_fn(|class| {
        counted.iter().fold(NO_CLASS, |sum, piece| sum.merge(piece[class]))
    });
    if classes.iter().any(|class| class.longest > u32::MAX as usize) {
        return Err(Error::NeedleTooLong);
    }

    // The empty needle and the whole ones have bands of their own.
    let mut firsts = vec![0];
    firsts.extend(cheapest_windows(&classes[..=LONG]));
    firsts.extend([WHOLE, WHOLE + 1]);
    let (mut cuts, mut band_of) = (Vec::new(), [0; WHOLE + 1]);
    for pair in firsts.windows(2) {
        let Class { count, shortest, longest } =
            classes[pair[0]..pair[1]].iter().copied().fold(NO_CLASS, Class::merge);
        if count > 0 {
            band_of[pair[0]..pair[1]].fill(cuts.len());
            let members = Members { len: count, ..Members::default() };
            cuts.push(Cut { whole: pair[0] == WHOLE, shortest, longest, members });
        }
    }
    if cuts.len() > 1 {
        let sorted = workers.map(pieces(0..keys.len(), PIECE), |ids| {
            let mut bands = vec![Vec::new(); cuts.len()];
            ids.for_each(|id| bands[band_of[class_of(keys.get(id))]].push(id as u32));
            bands
        });
        for piece in sorted {
            cuts.iter_mut().zip(piece).try_for_each(|(cut, ids)| cut.members.ids.extend(&ids))?;
        }
    }
    Ok(cuts)
}

/// The windows that make the bands cheapest in sum. Each band costs a pass over the text, and each
/// needle that is longer than its window costs the lookups that its prefix alone sets off.
fn cheapest_windows(classes: &[Class]) -> Vec<usize> {
    let lengths: Vec<usize> = (1..classes.len()).filter(|&len| classes[len].count > 0).collect();
    // For each length: the least cost of it and all longer ones, and where its band ends.
    let mut best = vec![(0.0, 0); lengths.len() + 1];
    for first in (0..lengths.len()).rev() {
        let (window, mut longer) = (lengths[first], 0);
        best[first].0 = f64::INFINITY;
        for last in first..lengths.len() {
            longer += if last > first { classes[lengths[last]].count } else { 0 };
            let cost = band_cost(window, classes[window].count + longer, longer) + best[last + 1].0;
            if cost < best[first].0 {
                best[first] = (cost, last + 1);
            }
        }
    }
    let firsts = std::iter::successors(Some(0), |&first| Some(best[first].1));
    firsts.map_while(|first| lengths.get(first).copied()).collect()
}

/// Cycles for each byte of text, roughly.
fn band_cost(window: usize, members: usize, longer: usize) -> f64 {
    let window = window as f64;
    let pass = match members {
        1 => 0.08,
        2..=16 => 0.2,
        _ => 0.2 + 2.0 / (window - 4.0).max(1.0),
    };
    // In prose and code, a prefix's frequency falls with about the fifth power of its length.
    // Past one cycle the prefixes of a big list mostly coincide, or never occur.
    let false_starts = 2.0 * longer as f64 / window.powi(5);
    pass + false_starts.min(false_starts.sqrt())
}
