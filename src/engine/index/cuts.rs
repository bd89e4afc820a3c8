//! Cutting the needles into bands.

use super::band::{LONGEST_WINDOW, Members};
use super::layout::Layout;
use super::settings::Settings;
use super::windows::cheapest_windows;
use crate::Error;
use crate::engine::Needles;
use crate::workers::{Workers, pieces};

const PIECE: usize = 1 << 16;

/// How many of `count` needles are looked at to choose the cuts. Shared prefixes show as pairs in
/// the sample, and as many pairs take a sample that grows with the square root.
fn sample_size(count: usize) -> usize {
    (12 * count.isqrt()).clamp(4 << 10, 16 << 10)
}

/// A *class* is an alphabet with a length up to the longest window, or `WHOLE`.
const ALPHABETS: usize = 3;
const LENGTHS: usize = LONGEST_WINDOW + 1;
const WHOLE: usize = ALPHABETS * LENGTHS;
pub const MOST_BANDS: usize = WHOLE + 1;

/// With this many needles a filter of grams outgrows the cache, and a narrow alphabet is the
/// cheaper sieve. So an alphabet that has this many gets bands of its own.
const MANY: usize = 30_000;

/// Which alphabet a needle seems to be from: 0 for numbers and addresses, 1 for hexadecimal, 2 for
/// the rest. A wrong guess only widens a band's sieve.
#[inline]
fn alphabet_of(needle: &[u8]) -> usize {
    const BITS: [u8; 256] = {
        let (mut bits, mut byte) = ([0; 256], 0);
        while byte < 256 {
            bits[byte] = match byte as u8 {
                b'0'..=b'9' | b'.' | b':' | b'-' | b'/' => 0,
                b'a'..=b'f' | b'A'..=b'F' => 1,
                _ => 2,
            };
            byte += 1;
        }
        bits
    };
    let seen = |bytes: &[u8]| bytes.iter().fold(0, |seen, &byte| seen | BITS[usize::from(byte)]);
    let bits = match (needle.first_chunk::<8>(), needle.last_chunk::<8>()) {
        (Some(first), Some(last)) => seen(first) | seen(last),
        _ => seen(needle),
    };
    // A long run of digits is most often a digest that happens to have no letter at its ends.
    usize::from(bits.min(2)).max(usize::from(needle.len() >= 32))
}

/// A band before its tables are built.
pub struct Cut {
    pub whole: bool,
    pub shortest: usize,
    pub longest: usize,
    pub members: Members,
}

/// The needles of one class, or of several.
#[derive(Clone, Copy)]
struct Extent {
    count: usize,
    shortest: usize,
    longest: usize,
}

const NOTHING: Extent = Extent { count: 0, shortest: usize::MAX, longest: 0 };

impl Extent {
    #[inline]
    fn merge(self, other: Self) -> Self {
        let (shortest, longest) =
            (self.shortest.min(other.shortest), self.longest.max(other.longest));
        Self { count: self.count + other.count, shortest, longest }
    }
}

struct Classifier {
    layout: Layout,
    /// The alphabet that each one's needles are counted to; `None` if all count as one.
    homes: Option<[usize; ALPHABETS]>,
}

impl Classifier {
    fn new(layout: Layout, sample: &[&[u8]], step: usize) -> Self {
        let mut counts = [0; ALPHABETS];
        sample.iter().for_each(|needle| counts[alphabet_of(needle)] += step);
        let has_many = |alphabet: &usize| counts[*alphabet] >= MANY;
        let homes =
            std::array::from_fn(|own| (own..ALPHABETS).find(has_many).unwrap_or(ALPHABETS - 1));
        let is_mixed = (0..ALPHABETS)
            .any(|other| counts[other] > 0 && homes[other] != homes[alphabet_of(sample[0])]);
        Self { layout, homes: is_mixed.then_some(homes) }
    }

    /// Whether all needles of these lengths are of one class, whatever their bytes.
    fn has_one_class(&self, shortest: usize, longest: usize) -> bool {
        let is_one_length = shortest.min(LONGEST_WINDOW) == longest.min(LONGEST_WINDOW);
        self.layout == Layout::Whole
            || self.layout == Layout::Prefixes && self.homes.is_none() && is_one_length
    }

    #[inline]
    fn class_of(&self, needle: &[u8]) -> usize {
        if self.layout.takes_whole(needle) {
            return WHOLE;
        }
        self.homes.map_or(0, |homes| homes[alphabet_of(needle)]) * LENGTHS
            + needle.len().min(LONGEST_WINDOW)
    }
}

pub fn cut(
    needles: &Needles,
    Settings { layout, cpu, workers, .. }: Settings,
) -> Result<Vec<Cut>, Error> {
    let step = needles.len().div_ceil(sample_size(needles.len())).max(1);
    let sample: Vec<&[u8]> = (0..needles.len()).step_by(step).map(|id| needles.get(id)).collect();
    let classifier = Classifier::new(layout, &sample, step);
    let extents = measure(needles, &classifier, workers);
    if extents.iter().any(|extent| extent.longest >= u32::MAX as usize) {
        return Err(Error::NeedleTooLong);
    }

    // The first class of each band. The empty needle has a band of its own.
    let mut firsts = Vec::new();
    for base in (0..WHOLE).step_by(LENGTHS) {
        let counts = std::array::from_fn(|len| extents[base + len].count);
        let own = sample
            .iter()
            .copied()
            .filter(|needle| (base..base + LENGTHS).contains(&classifier.class_of(needle)));
        firsts.push(base);
        firsts.extend(
            cheapest_windows(&counts, own.collect(), step, cpu)
                .into_iter()
                .map(|window| base + window),
        );
    }
    firsts.extend([WHOLE, MOST_BANDS]);

    let (mut cuts, mut band_of) = (Vec::new(), [0; MOST_BANDS]);
    for &[first, end] in firsts.array_windows() {
        let Extent { count, shortest, longest } =
            extents[first..end].iter().copied().fold(NOTHING, Extent::merge);
        if count > 0 {
            band_of[first..end].fill(cuts.len());
            cuts.push(Cut {
                whole: first == WHOLE,
                shortest,
                longest,
                members: Members { len: count, ..Members::default() },
            });
        }
    }
    if cuts.len() > 1 {
        let sorted = workers.map(pieces(0..needles.len(), PIECE), |ids| {
            let mut bands = vec![Vec::new(); cuts.len()];
            ids.for_each(|id| bands[band_of[classifier.class_of(needles.get(id))]].push(id as u32));
            bands
        });
        for piece in sorted {
            cuts.iter_mut().zip(piece).try_for_each(|(cut, ids)| cut.members.ids.extend(&ids))?;
        }
    }
    Ok(cuts)
}

fn measure(needles: &Needles, classifier: &Classifier, workers: &Workers) -> Vec<Extent> {
    let measured = workers.map(pieces(0..needles.len(), PIECE), |ids| {
        let mut extents = vec![NOTHING; MOST_BANDS];
        let (shortest, longest) = needles.extremes(ids.clone());
        if classifier.has_one_class(shortest, longest) {
            extents[classifier.class_of(needles.get(ids.start))] =
                Extent { count: ids.len(), shortest, longest };
            return extents;
        }
        for needle in ids.map(|id| needles.get(id)) {
            let extent = &mut extents[classifier.class_of(needle)];
            *extent =
                extent.merge(Extent { count: 1, shortest: needle.len(), longest: needle.len() });
        }
        extents
    });
    (0..MOST_BANDS)
        .map(|class| measured.iter().fold(NOTHING, |sum, piece| sum.merge(piece[class])))
        .collect()
}
