use crate::engine::saved::*;
use crate::pattern::literal::Literals;
use crate::pattern::literal::tests::build;
use crate::pattern::{Boundary, Options};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

fn needles() -> Vec<String> {
    let numbers = (0..300).map(|n| format!("Id{}", n * 37));
    numbers.chain(["", "é", "a much longer needle", &"z".repeat(1100)].map(String::from)).collect()
}

fn saved(options: Options) -> Vec<u8> {
    let mut bytes = Vec::new();
    let built = build(&needles(), Options { seed: Some(1), ..options });
    let (annotations, index) = (&Annotations::default(), Some(built.index_to_save()));
    write(SetParts { needles: &built.needles, annotations, index }, &mut bytes).unwrap();
    bytes
}

fn all_options() -> Vec<Options> {
    let with_case = |boundary: Boundary| {
        [false, true].map(|ignore_case| Options { ignore_case, boundary, ..Options::default() })
    };
    [Boundary::None, Boundary::Word, Boundary::Line].into_iter().flat_map(with_case).collect()
}

fn text() -> String {
    needles().join("\n") + "\nID37 xId74 É"
}

#[test]
fn a_set_answers_as_its_list_does_under_any_options() {
    for at_saving in all_options() {
        let bytes = saved(at_saving);
        for options in all_options() {
            let from_set = Literals::from_set(
                &mut SavedSet::from_bytes(bytes.clone()).unwrap(),
                options.clone(),
            )
            .unwrap();
            let (from_list, text) = (build(&needles(), options), text());
            assert!(
                from_set
                    .find_overlapping_iter(text.as_bytes())
                    .eq(from_list.find_overlapping_iter(text.as_bytes()))
            );
        }
    }
}

#[test]
fn every_cut_and_every_changed_byte_is_noticed() {
    let whole = saved(Options::default());
    for at in 0..whole.len() {
        assert!(SavedSet::from_bytes(whole[..at].to_vec()).is_err());
        let mut changed = whole.clone();
        changed[at] ^= 1 << (at % 8);
        assert!(
            SavedSet::from_bytes(changed).and_then(|mut set| set.verify()).is_err(),
            "byte {at}"
        );
    }
}

#[test]
fn a_newer_version_is_refused_and_an_unknown_index_is_rebuilt() {
    let mut newer = saved(Options::default());
    let mut other_index = newer.clone();
    newer[8] = 4;
    assert!(matches!(SavedSet::from_bytes(newer), Err(SetError::Newer(4))));
    other_index[12] = 99;
    reseal(&mut other_index);
    let matcher =
        Literals::from_set(&mut SavedSet::from_bytes(other_index).unwrap(), Options::default())
            .unwrap();
    assert_eq!(matcher.find_iter(b"Id74").next().unwrap().needle(), 2);
}

/// Large sets are searched without a look at their checksum, so damage must be harmless by itself.
#[test]
fn damage_that_passes_the_checksums_cannot_crash_a_search() {
    let (rng, text, mut searched) = (&mut SmallRng::seed_from_u64(1), text(), 0);
    for options in all_options() {
        let whole = saved(options.clone());
        for _ in 0..400 {
            let mut bytes = whole.clone();
            for _ in 0..rng.random_range(1..40) {
                let near_end = if rng.random_ratio(1, 30) { bytes.len() - 400 } else { 12 };
                let at = rng.random_range(near_end..bytes.len());
                bytes[at] = [0, 1, 0x80, 0xff, b'\n', rng.random()][rng.random_range(0..6)];
            }
            reseal(&mut bytes);
            if let Ok(matcher) = SavedSet::from_bytes(bytes)
                .and_then(|mut set| Literals::from_set(&mut set, options.clone()))
            {
                matcher.expect(1 << 30, || text.clone().into());
                assert!(
                    matcher
                        .find_overlapping_iter(text.as_bytes())
                        .all(|found| found.end <= text.len() && found.needle < needles().len())
                );
                assert!(matcher.index.repeats(&matcher.needles).is_sorted());
                searched += 1;
            }
        }
    }
    assert!(searched > 500);
}
