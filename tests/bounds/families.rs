//! Whole families are enumerated, for a small prime or word size, so every count here is exact.

use rkgrep::hash::*;
use std::collections::HashMap;

/// Every vector of `N` numbers below `limit`.
fn vectors<const N: usize>(limit: u64) -> impl Iterator<Item = [u64; N]> + Clone {
    (0..limit.pow(N as u32))
        .map(move |code| std::array::from_fn(|digit| code / limit.pow(digit as u32) % limit))
}

/// Every choice of `N` different numbers below `limit`.
fn choices<const N: usize>(limit: u64) -> impl Iterator<Item = [u64; N]> {
    vectors(limit).filter(|keys| keys.is_sorted_by(|a, b| a < b))
}

/// The most members that any two keys collide under. A member is its value for each key.
fn most_collisions(family: &[Vec<u64>]) -> usize {
    let collisions = |[x, y]: [u64; 2]| {
        family.iter().filter(|values| values[x as usize] == values[y as usize]).count()
    };
    choices(family[0].len() as u64).map(collisions).max().unwrap()
}

/// The most members that send any `K` keys to any one tuple of buckets.
fn most_agreeing<const K: usize>(family: &[Vec<u64>]) -> usize {
    let most_for = |keys: [u64; K]| {
        let mut counts = HashMap::<_, usize>::new();
        family.iter().for_each(|values| {
            *counts.entry(keys.map(|key| values[key as usize])).or_default() += 1
        });
        counts.into_values().max().unwrap()
    };
    choices(family[0].len() as u64).map(most_for).max().unwrap()
}

fn tabulate<H: Family>(
    members: impl Iterator<Item = H>,
    keys: impl Iterator<Item = u64> + Clone,
) -> Vec<Vec<u64>> {
    members.map(|member| keys.clone().map(|key| member.hash(key)).collect()).collect()
}

/// Asserts that `count` of `family`'s members is at most the share `factor / outcomes`.
#[track_caller]
fn within(count: usize, family: &[Vec<u64>], factor: f64, outcomes: u64) {
    assert!(
        count as f64 <= family.len() as f64 * factor / outcomes as f64,
        "{count} of {}",
        family.len()
    );
}

/// How many pairs of numbers below `p` are equal mod `m`.
fn congruent_pairs(p: u64, m: u64) -> usize {
    vectors(p).filter(|[x, y]| x % m == y % m).count()
}

#[test]
fn linear() {
    const P: u64 = 17;
    for m in 2..=P {
        let all = tabulate(vectors(P).map(|[a, b]| Linear::<P>::new(a, b, m)), 0..P);
        assert_eq!(most_collisions(&all), congruent_pairs(P, m));
        within(most_collisions(&all), &all, 2.0, m);
        assert_eq!(most_agreeing::<2>(&all) as u64, P.div_ceil(m).pow(2));
        within(most_agreeing::<2>(&all), &all, if P >= 4 * m { 2.0 } else { 4.0 }, m * m);

        let nonzero = tabulate(
            vectors(P).filter(|[a, _]| *a != 0).map(|[a, b]| Linear::<P>::new(a, b, m)),
            0..P,
        );
        assert_eq!(most_collisions(&nonzero), congruent_pairs(P, m) - P as usize);
        within(most_collisions(&nonzero), &nonzero, 1.0, m);
    }
    let is_constant = |function: Linear<3>| function.hash(0) == function.hash(1);
    assert!((0..99).map(|seed| Linear::draw(seed, 3)).any(is_constant));
    assert!(!(0..99).map(|seed| Linear::draw_nonzero(seed, 3)).any(is_constant));
}

#[test]
fn polynomials() {
    const P: u64 = 13;
    let family =
        |m| tabulate(vectors(P).map(|coefficients| Polynomial::<3, P>::new(coefficients, m)), 0..P);
    assert_eq!(most_agreeing::<3>(&family(P)), 1);
    // P ≥ 2km.
    assert_eq!(most_agreeing::<3>(&family(2)), 7 * 7 * 7);
    within(7 * 7 * 7, &family(2), 2.0, 2 * 2 * 2);
}

#[test]
fn multiply_shift() {
    for m in [2, 4, 8, 16, 32] {
        let family = tabulate((1..256).step_by(2).map(|a| MultiplyShift::<8>::new(a, m)), 0..256);
        // The bound is met exactly by some pair of keys, except that with two buckets it says nothing.
        assert!(
            m == 2 || most_collisions(&family) as u64 == 128 * 2 / m,
            "m = {m}: {}",
            most_collisions(&family)
        );
        within(most_collisions(&family), &family, 2.0, m);
    }
}

#[test]
fn multiply_add_shift() {
    for m in [2, 4, 8] {
        let family = tabulate(
            vectors(64).map(|[a, b]| MultiplyAddShift::<3>::new(a.into(), b.into(), m)),
            0..8,
        );
        assert_eq!(most_agreeing::<2>(&family) as u64, 64 * 64 / (m * m));
    }
}

#[test]
fn tabulation() {
    // Two tables, of which the keys use three entries each, with two bits in an entry.
    let member = |entries: [u64; 6]| {
        let table = |entries: &[u64]| {
            std::array::from_fn(|byte| entries.get(byte).map_or(0, |entry| entry << 62))
        };
        Tabulation::new([table(&entries[..3]), table(&entries[3..])], 4)
    };
    let family = tabulate(vectors(4).map(member), vectors(3).map(|[low, high]| high << 8 | low));
    assert_eq!(most_agreeing::<3>(&family), 4096 / 64);
    // Three corners of a rectangle decide the fourth.
    assert_eq!(most_agreeing::<4>(&family), 4096 / 64);
}

#[test]
fn scalar_products() {
    const P: u64 = 13;
    let values = |member: ScalarProduct<2, P>| {
        Vec::from_iter(vectors(5).map(|[x, y]| member.hash([x * 3, y * 3])))
    };
    let plain = Vec::from_iter(vectors(P).map(|vector| values(ScalarProduct::new(vector, 0, P))));
    assert_eq!(most_collisions(&plain) as u64, P * P / P);
    // P ≥ 4m.
    let shifted =
        Vec::from_iter(vectors(P).map(|[s, t, b]| values(ScalarProduct::new([s, t], b, 3))));
    assert_eq!(most_agreeing::<2>(&shifted) as u64, P * P.div_ceil(3).pow(2));
    within(most_agreeing::<2>(&shifted), &shifted, 2.0, 3 * 3);
}

#[test]
fn rolling_collides_on_fewer_than_d_bases() {
    const P: u64 = 7;
    let family = Vec::from_iter((0..P).map(|r| {
        Vec::from_iter(vectors::<3>(P).map(|window| Rolling::<P>::new(r, 3).hash(window)))
    }));
    assert_eq!(most_collisions(&family), 3 - 1);
}

/// Every string of up to two symbols from 0 to 2, zeros at the end included.
fn short_strings() -> Vec<Vec<u8>> {
    let pairs = vectors::<2>(3).map(|pair| pair.map(|symbol| symbol as u8).to_vec());
    pairs.chain([vec![], vec![0], vec![1], vec![2]]).collect()
}

#[test]
fn strings_of_varying_length_collide_on_fewer_than_d_bases() {
    const P: u64 = 7;
    let values = |r| {
        Vec::from_iter(
            short_strings()
                .iter()
                .map(|string| RabinKarp::<P, 1>::new(r, Linear::new(1, 0, P)).hash(string)),
        )
    };
    // With the length, two symbols make d = 3.
    assert_eq!(most_collisions(&Vec::from_iter((0..P).map(values))), 3 - 1);
}

#[test]
fn rolling_composed_with_linear() {
    // P ≥ 4dm.
    const P: u64 = 37;
    let (m, strings) = (3, short_strings());
    let values = |[r, a, b]: [u64; 3]| {
        let member = RabinKarp::<P, 1>::new(r, Linear::new(a, b, m));
        Vec::from_iter(strings.iter().map(|string| member.hash(string)))
    };
    let family = Vec::from_iter(vectors(P).map(values));
    // At worst two bases make the strings collide, and L treats them as one key.
    assert_eq!(
        most_agreeing::<2>(&family) as u64,
        (P - 2) * P.div_ceil(m).pow(2) + 2 * P * P.div_ceil(m)
    );
    within(most_agreeing::<2>(&family), &family, 2.5, m * m);
}

/// Every string of up to `longest` bytes that are 0 or 1. Two of them make a symbol below 258.
fn binary_strings(longest: usize) -> Vec<Vec<u8>> {
    let of_length =
        |len| (0..1u8 << len).map(move |bits| (0..len).map(|bit| bits >> bit & 1).collect());
    (0..=longest).flat_map(of_length).collect()
}

#[test]
fn packed_strings_collide_on_fewer_than_d_bases() {
    const P: u64 = 263;
    let strings = binary_strings(6);
    let values = |r| {
        let member = RabinKarp::<P, 2>::new(r, Linear::new(1, 0, P));
        Vec::from_iter(strings.iter().map(|string| member.hash(string)))
    };
    // With the length, six bytes in three symbols make d = 4.
    assert_eq!(most_collisions(&Vec::from_iter((0..P).map(values))), 4 - 1);
}

#[test]
fn packed_rolling_composed_with_linear() {
    // P ≥ 4dm, with d = 3.
    const P: u64 = 263;
    let (m, strings) = (21, binary_strings(3));
    // The 18 million members are counted by r and a: b only shifts all values alike.
    let unshifted = Vec::from_iter(vectors(P).map(|[r, a]| {
        let values = |b, m| {
            let member = RabinKarp::<P, 2>::new(r, Linear::new(a, b, m));
            Vec::from_iter(strings.iter().map(|string| member.hash(string)))
        };
        let (plain, b) = (values(0, P), (r + a) % P);
        assert!(plain.iter().map(|value| (value + b) % P % m).eq(values(b, m)));
        plain
    }));
    for [x, y] in choices(strings.len() as u64) {
        let (mut with_gap, mut counts) = ([0; P as usize], vec![0; (m * m) as usize]);
        for values in &unshifted {
            with_gap[((P + values[y as usize] - values[x as usize]) % P) as usize] += 1;
        }
        for [first, gap] in vectors(P) {
            counts[(first % m * m + (first + gap) % P % m) as usize] += with_gap[gap as usize];
        }
        let most: u64 = counts.into_iter().max().unwrap();
        assert!(2 * most * m * m <= 5 * P.pow(3), "{most} for strings {x} and {y}");
    }
}

/// The bounds are proven for the definition, and the engine's member is too large to enumerate.
#[test]
fn seven_bytes_to_a_symbol_follow_the_definition() {
    let (r, linear) = (MERSENNE_61 / 3, Linear::new(MERSENNE_61 / 5, MERSENNE_61 / 7, 1 << 32));
    let member: RabinKarp = RabinKarp::new(r, linear);
    let text = Vec::from_iter((0..300u32).map(|n| !(n * n * 37) as u8));
    for len in 0..=text.len() {
        let symbol =
            |bytes: &[u8]| bytes.iter().rev().fold(0, |sum, &byte| sum << 8 | u128::from(byte));
        let sum = text[..len]
            .chunks(7)
            .rev()
            .fold(0, |sum, bytes| (sum + symbol(bytes)) * u128::from(r) % u128::from(MERSENNE_61));
        assert_eq!(member.hash(&text[..len]), linear.hash((sum as u64 + len as u64) % MERSENNE_61));
    }
}

#[test]
fn rolling_equals_hashing_afresh() {
    let text: Vec<u8> = (0..700u32)
        .map(|n| (n.wrapping_mul(2_654_435_761) >> 24) as u8 | if n > 400 { 0xff } else { 0 })
        .collect();
    let symbols = |window: &[u8]| Vec::from_iter(window.iter().map(|&byte| u64::from(byte)));
    for len in 1..260 {
        let plain: Rolling = Rolling::new(MERSENNE_61 - len as u64, len);
        for pair in text.windows(len + 1).step_by(9) {
            assert_eq!(
                plain.roll(plain.hash(symbols(&pair[..len])), pair[0].into(), pair[len].into()),
                plain.hash(symbols(&pair[1..]))
            );
        }
        let packed: RabinKarp = RabinKarp::draw(len as u64, MERSENNE_61);
        assert!(
            packed.windows(&text, len).eq(text.windows(len).map(|window| packed.hash(window))),
            "{len}"
        );
    }
    for r in 0..257 {
        let small = RabinKarp::<257, 1>::new(r, Linear::new(5, 7, 100));
        assert!(
            small.windows(&text, 20).eq(text.windows(20).map(|window| small.hash(window))),
            "{r}"
        );
    }
}

#[test]
fn drawn_members_follow_the_seed_and_fill_their_buckets() {
    fn check<H: Family>() {
        let values = |seed| {
            let member = H::draw(seed, 10);
            Vec::from_iter((0..999u64).map(|key| member.hash(key.pow(6))))
        };
        assert!(values(1) == values(1) && values(1) != values(2));
        assert!(std::collections::BTreeSet::from_iter(values(1)).into_iter().eq(0..10));
    }
    check::<Linear>();
    check::<Polynomial<5>>();
    check::<MultiplyShift>();
    check::<MultiplyAddShift>();
    check::<Tabulation>();
    assert_ne!(
        ScalarProduct::<2>::draw(1, 1 << 40).hash([1, 2]),
        ScalarProduct::<2>::draw(2, 1 << 40).hash([1, 2])
    );
}
