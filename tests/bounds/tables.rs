use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};
use rkgrep::hash::{Linear, MultiplyShift};
use rkgrep::table::*;
use std::collections::HashMap;
use std::num::NonZeroU32;

fn behaves_as_a_hash_map<T: Table<u32>>() {
    for seed in 0..60 {
        let (rng, keys) = (&mut SmallRng::seed_from_u64(seed), 4 << (seed % 10));
        let (mut table, mut map) = (T::new(seed), HashMap::new());
        for step in 0..6000 {
            let key = rng.random_range(0..keys) << (seed % 3 * 10);
            if rng.random_ratio(if step % 3000 < 1500 { 9 } else { 1 }, 10) {
                assert_eq!(table.insert(key, step), map.insert(key, step));
            } else {
                assert_eq!(table.remove(key), map.remove(&key));
            }
            assert_eq!(table.get(key ^ 1), map.get(&(key ^ 1)));
        }
        assert!(map.iter().all(|(&key, value)| table.get(key) == Some(value)));
    }
}

fn filled<T: Table<()>>(keys: u32, seed: u64) -> T {
    let mut table = T::new(seed);
    (0..keys).for_each(|key| _ = table.insert(key, ()));
    table
}

/// The mean probes of a lookup that fails, over many draws.
fn mean_probes<T: Table<()>>(keys: u32, draws: u64) -> f64 {
    let total = |table: T| (keys..keys + 500).map(|key| table.probes(key)).sum::<usize>();
    (0..draws).map(|seed| total(filled(keys, seed))).sum::<usize>() as f64 / (500 * draws) as f64
}

#[test]
fn all_tables_agree_with_hash_map() {
    behaves_as_a_hash_map::<Chained<u32>>();
    behaves_as_a_hash_map::<LinearProbing<u32>>();
    behaves_as_a_hash_map::<LinearProbing<u32, Linear>>();
    behaves_as_a_hash_map::<Cuckoo<u32>>();
}

#[test]
fn the_engines_table_agrees_with_hash_map() {
    let rng = &mut SmallRng::seed_from_u64(1);
    for items in [0, 1, 4, 5, 100, 50_000] {
        let (mut table, mut map) = (Bucketed::new(items).unwrap(), HashMap::new());
        let keys: Vec<NonZeroU32> = (0..2 * items + 1).map(|_| rng.random()).collect();
        // Half as many again as it was made for, so that buckets overflow.
        for (value, &key) in (0..).zip(keys[..items * 3 / 2].iter().chain(&keys[..items])) {
            assert_eq!(table.insert(key, value), *map.entry(key).or_insert(value) == value);
        }
        assert!(keys.iter().all(|key| table.get(*key) == map.get(key).copied()));
    }
}

#[test]
fn chains_are_as_short_as_universality_promises() {
    // 1024 keys fill 1024 buckets, so the bound c·n/m is c.
    assert!(mean_probes::<Chained<(), MultiplyShift>>(1024, 300) <= 2.0);
    assert!(mean_probes::<Chained<(), Linear>>(1024, 300) <= 2.0);
}

#[test]
fn chaining_doubles_when_full_and_halves_below_a_quarter() {
    assert_eq!(filled::<Chained<()>>(1024, 1).places(), 1024);
    let mut table: Chained<()> = filled(1025, 1);
    (512..1025).for_each(|key| _ = table.remove(key));
    assert_eq!(table.places(), 2048);
    table.remove(0);
    assert_eq!(table.places(), 1024);
}

#[test]
fn probing_takes_constant_probes_under_tabulation() {
    // Fully random hashing gives 2.5 in a table that is half full.
    for keys in [1 << 8, 1 << 12, 1 << 16] {
        assert!(mean_probes::<LinearProbing<()>>(keys, 20) < 3.0);
    }
}

#[test]
fn cuckoo_needs_two_probes_and_keeps_its_room() {
    for keys in [3, 1820, 100_000] {
        let table: Cuckoo<()> = filled(keys, 1);
        assert!(table.places() as f64 >= 2.25 * f64::from(keys));
        assert!((0..2 * keys).all(|key| table.get(key).is_some() == (key < keys)));
        assert!((keys..2 * keys).all(|absent| table.probes(absent) == 2));
        let found_after = |probes| (0..keys).filter(|&key| table.probes(key) == probes).count();
        assert_eq!(found_after(1) + found_after(2), keys as usize);
        // A key moves to its second slot only when it is evicted.
        assert!(keys < 1000 || (1..found_after(1)).contains(&found_after(2)));
    }
}
