use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rkgrep::filter::*;
use rkgrep::hash::{Linear, RabinKarp};

const ITEMS: usize = 1_000_000;

/// Fills `filter` with the `keys` of the even numbers, and returns its error on the odd ones.
fn error_of(filter: &mut impl Filter, keys: &[u32]) -> f64 {
    let evens = || keys.iter().copied().step_by(2);
    evens().for_each(|key| filter.insert(key));
    assert!(evens().all(|key| filter.contains(key)), "a false negative");
    keys[1..].iter().step_by(2).filter(|&&key| filter.contains(key)).count() as f64 / ITEMS as f64
}

/// The engine's key for each number as a needle: R∘L of its digits, then the mixer of
/// `engine::index`. Evenly spaced needles are the hard case for L.
fn engine_keys(seed: u64) -> Vec<u32> {
    let hash: RabinKarp = RabinKarp::draw(seed, 1 << 32);
    let key = |n: usize| {
        let value = hash.hash(n.to_string().as_bytes()) as u32;
        (value ^ value >> 15).wrapping_mul(0x2c1b_3c6d).max(1)
    };
    (0..2 * ITEMS).map(key).collect()
}

#[test]
fn bands_of_2n_bits_need_only_a_universal_family() {
    let mut filter = Banded::<Linear>::new(ITEMS, 0.01, 1);
    assert_eq!(filter.bits(), 14_000_000);
    assert!(error_of(&mut filter, &engine_keys(1)) <= 0.01);
}

#[test]
fn the_simple_filter_errs_at_most_n_in_m() {
    assert!(error_of(&mut <Banded>::with_bands(1, 20 * ITEMS, 1), &engine_keys(1)) <= 0.05);
}

#[test]
fn ten_megabits_hold_a_million_items_at_one_percent() {
    let (mut banded, mut shared, mut counting) = (
        <Banded>::tuned(ITEMS, 0.01, 1),
        <Shared>::new(ITEMS, 0.01, 1),
        <Counting>::new(ITEMS, 0.01, 1),
    );
    for bits in [banded.bits(), shared.bits(), counting.bits() / 4] {
        assert!((10_000_000..10_200_000).contains(&bits));
    }
    let keys = engine_keys(1);
    for error in
        [error_of(&mut banded, &keys), error_of(&mut shared, &keys), error_of(&mut counting, &keys)]
    {
        assert!((0.006..=0.01).contains(&error), "{error}");
    }
}

#[test]
fn the_blocked_filter_errs_as_predicted() {
    // The mixer leaves some of L's regularity, so the prediction holds for the mean over draws.
    // The second draw errs 1.55 times as often in the largest filter.
    let draws = [1, 2, 3, 4].map(engine_keys);
    for (bits, target) in [(1 << 23, 0.05), (1 << 24, 0.011), (1 << 25, 0.004)] {
        let empty = || Blocked::new(bits).unwrap();
        let errors = draws.each_ref().map(|keys| error_of(&mut empty(), keys));
        let (mean, predicted) = (errors.iter().sum::<f64>() / 4.0, empty().predicted_error(ITEMS));
        assert!(mean <= target && (mean / predicted - 1.0).abs() < 0.15, "{errors:?} at {bits}");
        assert!(errors.iter().all(|&error| error < 2.0 * predicted), "{errors:?} at {bits}");
    }
}

#[test]
fn removal_never_causes_a_false_negative() {
    let rng = &mut SmallRng::seed_from_u64(1);
    // The smallest filters are so overloaded that their counters stick.
    for items in [1, 5, 50, 500] {
        let (mut filter, mut present) = (<Counting>::new(items, 0.1, 1), Vec::new());
        for step in 0..4000 {
            if present.is_empty() || rng.random_ratio(if step % 1000 < 500 { 3 } else { 1 }, 4) {
                present.push(rng.random_range(0..300));
                filter.insert(*present.last().unwrap());
            } else {
                filter.remove(present.swap_remove(rng.random_range(0..present.len())));
            }
            assert!(present.iter().all(|&key| filter.contains(key)));
        }
    }
}

#[test]
fn a_counter_counts_to_14_and_sticks_at_15() {
    for (times, stays) in [(1, false), (14, false), (15, true), (40, true)] {
        let mut filter = <Counting>::new(1000, 0.5, 1);
        (0..times).for_each(|_| filter.insert(7));
        (0..times).for_each(|_| filter.remove(7));
        assert_eq!(filter.contains(7), stays);
    }
}
