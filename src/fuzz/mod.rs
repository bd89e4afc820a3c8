//! Each `check` takes any bytes, and panics if the code that it feeds them to is wrong.

pub mod archive;
pub mod expression;
pub mod feed;
pub mod list;
pub mod records;
pub mod sequence;
pub mod set;
pub mod table;

/// Options from the bits of the first byte, and the other bytes.
fn switches<const N: usize>(bytes: &[u8]) -> ([bool; N], &[u8]) {
    let (first, rest) = bytes.split_first().unwrap_or((&0, &[]));
    (std::array::from_fn(|bit| first >> bit & 1 == 1), rest)
}

#[test]
fn the_targets_hold_on_damaged_fixtures() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng};
    let checks = [
        expression::check,
        feed::check,
        list::check,
        records::check,
        sequence::check,
        set::check,
        table::check,
    ];
    let rng = &mut SmallRng::seed_from_u64(1);
    for name in ["indicators.txt", "export.csv", "reads.fastq", "saved/version-1.set"] {
        let whole =
            std::fs::read(format!("{}/fixtures/{name}", env!("CARGO_MANIFEST_DIR"))).unwrap();
        for _ in 0..20 {
            let mut bytes = whole.clone();
            bytes[rng.random_range(0..whole.len())] = rng.random();
            checks.iter().for_each(|check| check(&bytes));
            bytes.insert(0, rng.random());
            checks.iter().for_each(|check| check(&bytes));
        }
    }
}
