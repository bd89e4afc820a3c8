//! How often each short run of symbols occurs in the list.

/// Eight symbols fit a word, and tell the parts of a template apart.
pub const LONGEST_GRAM: usize = 8;

/// A longer list is sampled, in runs that are spread evenly. What half a million symbols do not
/// show is too rare to crowd a piece, and counting them takes a hundredth of a second.
const RUNS: usize = 128;
const RUN: usize = 4096;

/// A symbol starts about half as many different grams, so few of them share a counter.
const COUNTERS_FOR_A_SYMBOL: usize = 4;

/// Grams that share a counter are added up, so a count is never too low.
pub struct GramCounts {
    counts: Vec<u16>,
    shift: u32,
    /// How many symbols were counted.
    pub total: usize,
}

impl GramCounts {
    pub fn of(symbols: &[u8]) -> Self {
        let stride = RUN.max(symbols.len().div_ceil(RUNS));
        let runs = symbols.chunks(stride).map(|run| &run[..run.len().min(RUN)]);
        let total = runs.clone().map(<[u8]>::len).sum();
        let size = (COUNTERS_FOR_A_SYMBOL * RUN.max(total)).next_power_of_two();
        let mut all = Self { counts: vec![0; size], shift: 64 - size.ilog2(), total };
        for run in runs {
            let mut last = 0;
            for (index, &symbol) in run.iter().enumerate() {
                last = last << 8 | u64::from(symbol);
                for len in 1..LONGEST_GRAM.min(index + 1) + 1 {
                    let slot = all.slot(last, len);
                    all.counts[slot] = all.counts[slot].saturating_add(1);
                }
            }
        }
        all
    }

    /// For the gram in the low `len` bytes of `last`, which has the latest symbol lowest.
    #[inline]
    pub fn get(&self, last: u64, len: usize) -> f32 {
        self.counts[self.slot(last, len)].into()
    }

    #[inline]
    fn slot(&self, last: u64, len: usize) -> usize {
        /// 2⁶⁴ over the golden ratio. A collision costs a worse cut at most.
        const SPREADER: u64 = 0x9e37_79b9_7f4a_7c15;
        let gram = last & u64::MAX >> (64 - 8 * len);
        let mixed = (gram ^ (len as u64) << 59).wrapping_mul(SPREADER);
        ((mixed ^ mixed >> 32).wrapping_mul(SPREADER) >> self.shift) as usize
    }
}
