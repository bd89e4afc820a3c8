//! R∘L of every window of a text, rolled with vectors.
//!
//! A search for 1,000 digests without a sieve is five times as fast as with the scalar roller.

use super::field::{multiply, multiply_add};
use super::rabin_karp::ALL_WORDS;
use super::{MERSENNE_61 as P, RabinKarp};
use crate::arch::{Cpu, RollingStep, Term};

const PACK: usize = RollingStep::BYTES;

/// Gives the hashes of one text's windows in order, a batch at a time.
pub(crate) struct VectorRoller<'a> {
    hash: &'a RabinKarp,
    step: RollingStep,
    /// The text from the next window on.
    text: &'a [u8],
    /// R∘L of the next seven windows, not yet cut down to a bucket.
    hashes: [u64; 8],
}

impl<'a> VectorRoller<'a> {
    /// The most hashes in a batch. All batches but the last must have this many.
    pub const BATCH: usize = RollingStep::BATCH;

    /// For windows of fewer than 105 bytes.
    ///
    /// With weights wᵢ = a·r^(i+1), moving on by a symbol takes w₀ times the first one away, adds
    /// the seven bytes after the window, and divides by r. Of those bytes, some fill up the window's
    /// last symbol and the others begin a new one.
    pub fn new(hash: &'a RabinKarp, text: &'a [u8], window: usize) -> Self {
        let (last, used) = (window / PACK, window % PACK);
        let divided = |weight: u64| multiply::<P>(weight, hash.inverse);
        let offset = multiply_add::<P>(hash.linear.a, window as u64, hash.linear.b);
        let leaving =
            terms(PACK, |byte| divided(multiply::<P>(P - hash.weights[0], 1 << (8 * byte))));
        let entering = terms(PACK - used, |byte| {
            let (symbol, place) = (last + (used + byte) / PACK, (used + byte) % PACK);
            divided(multiply::<P>(hash.weights[symbol], 1 << (8 * place)))
        });
        // L's offset is rolled along with the sum, so each step makes up for dividing it.
        let constant = multiply_add::<P>(offset, P - hash.inverse, offset);
        let step = RollingStep { window, factor: hash.inverse, constant, leaving, entering };
        let hashes = std::array::from_fn(|at| hash.blocks(text, at, window) + offset);
        Self { hash, step, text, hashes }
    }

    /// Fills `out` with what [`RabinKarp::hash`] gives for the next windows.
    pub fn fill(&mut self, cpu: Cpu, out: &mut [u32]) {
        let (text, window) = (self.text, self.step.window);
        let readable = text.len().saturating_sub(window + RollingStep::OVERREAD);
        let count = if self.hash.linear.buckets == ALL_WORDS { readable.min(out.len()) } else { 0 };
        let (rolled, rest) = out.split_at_mut(count / PACK * PACK);
        if !rolled.is_empty() {
            self.step.roll(cpu, text, &mut self.hashes, rolled);
        }
        for (at, out) in (rolled.len()..).zip(rest) {
            *out = self.hash.hash_at(text, at, window, window as u64) as u32;
        }
        self.text = text.get(out.len()..).unwrap_or_default();
    }
}

/// Cuts seven bytes into three terms, none of which spans `cut`. `weight` gives that of a byte.
fn terms(cut: usize, weight: impl Fn(usize) -> u64) -> [Term; 3] {
    let mut start = 0;
    std::array::from_fn(|_| {
        let bytes = start..(start + 3).min(if start < cut { cut } else { PACK });
        start = bytes.end;
        Term { weight: weight(bytes.start), bytes }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::hash::random;
    use rand::RngExt;

    #[test]
    fn rolled_hashes_and_hashes_of_spans_equal_those_made_afresh() {
        let mut rng = random(1);
        let text: Vec<_> =
            (0..900).map(|at| if at / 150 == 2 { u8::MAX } else { rng.random() }).collect();
        for (cpu, window) in
            Cpu::all().into_iter().flat_map(|cpu| (0..=100).map(move |window| (cpu, window)))
        {
            let hash = RabinKarp::draw(window as u64, 1 << 32);
            let spans = (0..text.len() + 1 - window).map(|at| at..at + window);
            let wanted: Vec<_> = spans.clone().map(|span| hash.hash(&text[span]) as u32).collect();
            let (mut roller, mut got) =
                (VectorRoller::new(&hash, &text, window), vec![0; wanted.len()]);
            got.chunks_mut(VectorRoller::BATCH).for_each(|batch| roller.fill(cpu, batch));
            assert_eq!(got, wanted, "window {window}");
            got.fill(0);
            hash.hash_spans(&text, spans, &mut got);
            assert_eq!(got, wanted, "spans of {window}");
        }
    }
}
