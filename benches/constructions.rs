//! The families, filters and tables at the engine's work: take in the needles' keys, then be asked
//! about a million windows, of which one in a hundred is a needle.

use divan::Bencher;
use divan::counter::ItemsCount;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rkgrep::filter::{Banded, Blocked, Counting, Filter, Shared};
use rkgrep::hash::*;
use rkgrep::table::{Bucketed, Chained, Cuckoo, LinearProbing, Table};
use std::num::NonZeroU32;

const NEEDLES: [usize; 3] = [1000, 1_000_000, 10_000_000];
const WINDOWS: usize = 1_000_000;

fn main() {
    divan::Divan::default().sample_count(5).config_with_args().main();
}

/// What holds the needles' keys.
trait Holder {
    fn build(keys: &[NonZeroU32]) -> Self;
    fn holds(&self, key: NonZeroU32) -> bool;
}

macro_rules! filters {
    ($($filter:ty = $new:expr),*) => {$(
        impl Holder for $filter {
            fn build(keys: &[NonZeroU32]) -> Self {
                let mut filter: Self = $new(keys.len());
                keys.iter().for_each(|key| filter.insert(key.get()));
                filter
            }

            fn holds(&self, key: NonZeroU32) -> bool {
                self.contains(key.get())
            }
        }
    )*};
}

// All are sized for 1% false positives.
filters!(
    Banded = |items| Banded::new(items, 0.01, 1),
    Shared = |items| Shared::new(items, 0.01, 1),
    Counting = |items| Counting::new(items, 0.01, 1),
    Blocked = |items| Blocked::new(16 * items).unwrap()
);

macro_rules! tables {
    ($($table:ident),*) => {$(
        impl<H: Family> Holder for $table<u32, H> {
            fn build(keys: &[NonZeroU32]) -> Self {
                let mut table = Self::new(1);
                keys.iter().zip(0..).for_each(|(key, id)| _ = table.insert(key.get(), id));
                table
            }

            fn holds(&self, key: NonZeroU32) -> bool {
                self.get(key.get()).is_some()
            }
        }
    )*};
}

tables!(Chained, LinearProbing, Cuckoo);

impl Holder for Bucketed {
    fn build(keys: &[NonZeroU32]) -> Self {
        let mut table = Self::new(keys.len()).unwrap();
        keys.iter().zip(0..).for_each(|(&key, id)| _ = table.insert(key, id));
        table
    }

    fn holds(&self, key: NonZeroU32) -> bool {
        self.get(key).is_some()
    }
}

fn keys(count: usize, seed: u64) -> Vec<NonZeroU32> {
    SmallRng::seed_from_u64(seed).random_iter().take(count).collect()
}

macro_rules! contest {
    ($name:ident: $($holder:ty),*) => {
        mod $name {
            use super::*;

            #[divan::bench(types = [$($holder),*], args = NEEDLES)]
            fn build<T: Holder>(bencher: Bencher, needles: usize) {
                let keys = keys(needles, 1);
                bencher.counter(ItemsCount::new(needles)).bench_local(|| T::build(&keys));
            }

            #[divan::bench(types = [$($holder),*], args = NEEDLES)]
            fn probe<T: Holder>(bencher: Bencher, needles: usize) {
                let (keys, mut windows) = (keys(needles, 1), keys(WINDOWS, 2));
                windows.iter_mut().step_by(100).zip(keys.iter().cycle()).for_each(|(window, &key)| *window = key);
                let holder = T::build(&keys);
                bencher.counter(ItemsCount::new(WINDOWS)).bench_local(|| windows.iter().filter(|&&key| holder.holds(key)).count());
            }
        }
    };
}

contest!(filters: Banded, Shared, Counting, Blocked);
contest!(tables: Chained<u32>, LinearProbing<u32>, Cuckoo<u32>, Bucketed);
contest!(families:
    LinearProbing<u32, Linear>, LinearProbing<u32, Polynomial<5>>, LinearProbing<u32, MultiplyShift>,
    LinearProbing<u32, MultiplyAddShift>, LinearProbing<u32, Tabulation<4>>
);

/// Hashing every window of 63 bytes in a text.
mod windows {
    use super::*;

    const LEN: usize = 63;

    fn time(bencher: Bencher, hash_all: impl Fn(&[u8]) -> u64) {
        let text: Vec<u8> = SmallRng::seed_from_u64(1).random_iter().take(WINDOWS + LEN).collect();
        bencher.counter(ItemsCount::new(WINDOWS)).bench_local(|| hash_all(&text));
    }

    fn each(text: &[u8], hash: impl Fn(&[u8]) -> u64) -> u64 {
        text.windows(LEN).fold(0, |all, window| all ^ hash(window))
    }

    #[divan::bench]
    fn r_afresh_by_bytes(bencher: Bencher) {
        let hash: Rolling = Rolling::new(divan::black_box(1 << 50), LEN);
        time(bencher, |text| {
            each(text, |window| hash.hash(window.iter().map(|&byte| byte.into())))
        });
    }

    #[divan::bench]
    fn r_rolled_by_bytes(bencher: Bencher) {
        let hash: Rolling = Rolling::new(divan::black_box(1 << 50), LEN);
        time(bencher, |text| {
            text.iter()
                .zip(&text[LEN..])
                .fold(0, |sum, (&old, &new)| hash.roll(sum, old.into(), new.into()))
        });
    }

    #[divan::bench]
    fn scalar_product_by_words(bencher: Bencher) {
        let hash = ScalarProduct::<9>::draw(1, 1 << 32);
        let word =
            |bytes: &[u8; 7]| bytes.iter().rev().fold(0, |word, &byte| word << 8 | u64::from(byte));
        time(bencher, |text| {
            each(text, |window| {
                hash.hash(std::array::from_fn(|index| word(&window.as_chunks().0[index])))
            })
        });
    }

    #[divan::bench]
    fn rabin_karp_afresh(bencher: Bencher) {
        let hash: RabinKarp = RabinKarp::draw(1, 1 << 32);
        time(bencher, |text| each(text, |window| hash.hash(window)));
    }

    #[divan::bench]
    fn rabin_karp_rolled(bencher: Bencher) {
        let hash: RabinKarp = RabinKarp::draw(1, 1 << 32);
        time(bencher, |text| hash.windows(text, LEN).fold(0, |all, hash| all ^ hash));
    }
}
