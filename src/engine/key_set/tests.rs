use super::*;
use crate::hash::RabinKarp;
use crate::workers::{Workers, pieces};

fn hashes(count: usize, values: u64) -> Vec<u64> {
    let hash: RabinKarp = RabinKarp::draw(1, values);
    (0..count).map(|number| hash.hash(format!("host{number}.test").as_bytes())).collect()
}

#[test]
fn threads_keep_the_least_value_of_each_key_and_return_the_others() {
    // With 50 values, most different keys collide.
    for (count, values) in [(0, 1), (300, 50), (20_000, 1 << 32), (20_000, 1 << 61)] {
        let (hashes, mut set) = (hashes(count, values), KeySet::with_room_for(count).unwrap());
        let writer = set.writer();
        let repeats = Workers::new(4).map(pieces(0..3 * count, 100), |piece| {
            let add = |id| writer.add_least(hashes[id % count], id, |it| it % count == id % count);
            piece.rev().filter_map(add).collect::<Vec<_>>()
        });
        let mut repeats = repeats.concat();
        repeats.sort_unstable();
        assert!(repeats.into_iter().eq(count..3 * count));
        for (id, &hash) in hashes.iter().enumerate() {
            assert!(set.passes(hash) && set.values(hash).any(|value| value == id));
        }
    }
}

#[test]
fn a_hash_takes_no_more_values_than_asked() {
    let mut set = KeySet::with_room_for(3).unwrap();
    let added = [0, (1 << 40) - 1, 5, 6].map(|value| set.writer().add_up_to(3, 0, value));
    assert_eq!(added, [true, true, true, false]);
    assert!(set.values(0).eq([0, (1 << 40) - 1, 5]));
}

#[test]
fn a_batch_passes_as_its_hashes_do_and_few_strangers_pass() {
    let (hashes, mut set) = (hashes(16_384, 1 << 32), KeySet::with_room_for(8192).unwrap());
    let writer = set.writer();
    writer.prefetching(&hashes[..8192], |&hash| hash).for_each(|&hash| writer.let_pass(hash));
    let (mut batch, mut passed) = (KeyBatch::default(), Vec::new());
    for part in hashes.chunks(200) {
        batch.keys.iter_mut().zip(part).for_each(|(key, &hash)| *key = hash as u32);
        set.sift(Cpu::default(), &mut batch, part.len(), |index, _| passed.push(part[index]));
    }
    assert!(passed.iter().eq(hashes.iter().filter(|&&hash| set.passes(hash))));
    assert!((8192..8192 + 250).contains(&passed.len()), "{}", passed.len());
}

#[test]
fn groups_hold_any_number_of_ids_once_each() {
    let hashes = hashes(5000, 1 << 32);
    let ids_of = |key: usize| key as u32..(key + if key == 9 { 70_000 } else { key % 3 }) as u32;
    let mut entries = Vec::new();
    for (key, &hash) in hashes.iter().enumerate().chain(hashes.iter().enumerate().take(8)) {
        entries.extend(ids_of(key).rev().map(|id| KeyGroups::entry(hash as u32, id)));
    }
    let groups = KeyGroups::build(entries, &Workers::new(3)).unwrap();
    for (key, &hash) in hashes.iter().enumerate() {
        assert!(groups.ids(hash as u32).eq(ids_of(key)), "{key}");
        assert!(ids_of(key).is_empty() || groups.keys.passes(hash));
    }
}

#[test]
fn damaged_arrays_are_refused_or_end_every_probe() {
    let with = |words: usize, slots: &[u64]| {
        KeySet::from_arrays(Store::zeroed(words).unwrap(), Store::copy_of(slots).unwrap())
    };
    assert!(with(0, &[0]).is_none() && with(3, &[0]).is_none());
    for slots in [&[][..], &[1], &[u64::MAX; 100]] {
        assert_eq!(with(1, slots).unwrap().values(7).count(), 0);
    }
}
