//! Every kernel on every instruction set, against the portable one and a naive loop.

use super::*;
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

/// Calls `check` with text of every length up to three vectors, at shifting alignments.
fn sweep(alphabet: &[u8], check: impl Fn(Cpu, &[u8])) {
    let mut rng = SmallRng::seed_from_u64(1);
    let pool: Vec<u8> = (0..512).map(|_| alphabet[rng.random_range(0..alphabet.len())]).collect();
    for cpu in Cpu::all() {
        for len in 0..=200 {
            for start in 0..64 {
                check(cpu, &pool[start..start + len]);
            }
        }
    }
}

fn listed(cpu: Cpu, mark: impl Fn(Cpu, &mut Bitmap)) -> Vec<u32> {
    let run = |cpu| {
        let (mut bits, mut out) = (Bitmap::default(), Positions::default());
        mark(cpu, &mut bits);
        bits.list(cpu, &mut out);
        out.to_vec()
    };
    let found = run(cpu);
    assert_eq!(found, run(Cpu::up_to(InstructionSet::Portable)));
    found
}

fn naive(len: usize, test: impl Fn(usize) -> bool) -> Vec<u32> {
    (0..len).filter(|&at| test(at)).map(|at| at as u32).collect()
}

fn every_byte() -> Vec<u8> {
    (0..=255).collect()
}

#[test]
fn pair() {
    let pair = BytePair { bytes: [b'a', 0xff], offsets: [5, 2] };
    sweep(b"a\xff\0", |cpu, text| {
        let len = text.len().saturating_sub(5);
        let found = listed(cpu, |cpu, bits| pair.mark(cpu, text, len, bits));
        assert_eq!(found, naive(len, |at| text[at + 5] == b'a' && text[at + 2] == 0xff));
    });
}

#[test]
fn long_texts_of_any_density_are_marked_and_listed() {
    let (rng, set) = (&mut SmallRng::seed_from_u64(1), ByteSet::of(&[(0, 0)]));
    let pair = BytePair { bytes: [0, 0], offsets: [70, 1] };
    for (cpu, rarity) in Cpu::all().into_iter().flat_map(|cpu| [1, 2, 9, 30, 250].map(|n| (cpu, n)))
    {
        for len in (250..10_000).step_by(331) {
            let text: Vec<u8> = (0..len).map(|_| rng.random_range(0..rarity)).collect();
            assert_eq!(
                listed(cpu, |cpu, bits| set.mark(cpu, &text, bits)),
                naive(len, |at| text[at] == 0)
            );
            let zeros = naive(len, |at| text[at] == 0).len();
            assert_eq!(count_either(cpu, &text, 0..len, [0, 0]), zeros);
            let mut lowered = vec![0; len];
            assert_eq!(lower_ascii(cpu, &text, &mut lowered), text.is_ascii());
            assert_eq!(lowered, text.to_ascii_lowercase());
            let pairs = listed(cpu, |cpu, bits| pair.mark(cpu, &text, len - 70, bits));
            assert_eq!(pairs, naive(len - 70, |at| text[at + 1] == 0 && text[at + 70] == 0));
        }
    }
}

#[test]
fn counting() {
    sweep(b"a\n\0", |cpu, text| {
        for range in [0..text.len(), text.len() / 5..text.len() / 2] {
            let ends = range.clone().filter(|&at| text[at] != b'a').count();
            assert_eq!(count_either(cpu, text, range, [b'\n', 0]), ends);
        }
        let others = listed(cpu, |cpu, bits| mark_neither(cpu, text, [b'\n', 0], bits));
        assert_eq!(others, naive(text.len(), |at| text[at] == b'a'));
    });
}

#[test]
fn teddy() {
    let needles = [*b"aba", *b"\xe9ab", *b"bb\xe9"];
    let mut tables = Teddy::new(&[0, 1, 2]);
    needles.iter().enumerate().for_each(|(group, bytes)| tables.allow(group * 3, bytes));
    sweep(b"ab\xe9", |cpu, text| {
        let len = text.len().saturating_sub(2);
        let found = listed(cpu, |cpu, bits| tables.mark(cpu, text, len, bits));
        assert_eq!(found, naive(len, |at| needles.iter().any(|n| text[at..].starts_with(n))));
    });
}

#[test]
fn prefix_masks() {
    let (needles, mut masks) = ([&b"\xe9"[..], b"ab\0", b"bbaab"], PrefixMasks::default());
    needles.iter().enumerate().for_each(|(group, needle)| masks.allow(group * 3, needle));
    sweep(b"aabb\0\xe9", |cpu, text| {
        let (marks, text) = (masks.mark(cpu, text), padded::<70>(text, 0));
        let has_prefix =
            |at: usize| needles.iter().any(|n| text[at..].starts_with(&n[..n.len().min(4)]));
        assert!(set_bits(marks).eq((0..LANES).filter(|&at| has_prefix(at))));
    });
}

#[test]
fn wide_teddy() {
    let needles = [b"abaab", b"bbbba"];
    let mut tables = Teddy::new(&[0, 1, 2, 3, 4]);
    needles.iter().enumerate().for_each(|(group, bytes)| tables.allow(group * 7, *bytes));
    sweep(b"aabb\xe1", |cpu, text| {
        let len = text.len().saturating_sub(4);
        let found = listed(cpu, |cpu, bits| tables.mark(cpu, text, len, bits));
        assert_eq!(found, naive(len, |at| needles.iter().any(|n| text[at..].starts_with(*n))));
    });
}

#[test]
fn byte_set() {
    let set = ByteSet::of(&[(0, 3), (b'a', b'z'), (0x7f, 0x81), (0xfe, 0xff)]);
    sweep(&every_byte(), |cpu, text| {
        let members =
            naive(text.len(), |at| matches!(text[at], 0..=3 | b'a'..=b'z' | 0x7f..=0x81 | 0xfe..));
        assert_eq!(listed(cpu, |cpu, bits| set.mark(cpu, text, bits)), members);
        assert_eq!(set.occurs_in(cpu, text), !members.is_empty());
    });
}

#[test]
fn alphabet_of_spans() {
    sweep(&every_byte(), |cpu, text| {
        let spans = [0..text.len() / 4, text.len() / 2..text.len()];
        let mut set = ByteSet::default();
        set.add_spans(cpu, text, spans.iter().cloned());
        let mut wanted = ByteSet::default();
        spans.into_iter().flatten().for_each(|at| wanted.insert(text[at]));
        assert_eq!(set, wanted);
    });
}

#[test]
fn runs_and_edges() {
    let set = ByteSet::of(&[(b'a', b'a')]);
    sweep(&[b"b".as_slice(), &[b'a'; 70]].concat(), |cpu, text| {
        let length = 1 + text.len() * 7 % 128;
        let runs = listed(cpu, |cpu, bits| {
            set.mark(cpu, text, bits);
            bits.keep_runs(cpu, length);
        });
        let is_run = |at| text.get(at..at + length).is_some_and(|run| !run.contains(&b'b'));
        assert_eq!(runs, naive(text.len(), is_run));
        let edges = listed(cpu, |cpu, bits| {
            set.mark(cpu, text, bits);
            bits.keep_edges();
        });
        let inside = |at: usize| text.get(at) == Some(&b'a');
        assert_eq!(edges, naive(text.len() + 1, |at| inside(at) != inside(at.wrapping_sub(1))));
    });
}

#[test]
fn subtracting_shifted_bits() {
    let [own, other] = [b'a', b'b'].map(|byte| ByteSet::of(&[(byte, byte)]));
    sweep(b"aab", |cpu, text| {
        let shift = text.len() * 7 % 64;
        let left = listed(cpu, |cpu, bits| {
            let others = &mut Bitmap::default();
            own.mark(cpu, text, bits);
            other.mark(cpu, text, others);
            bits.subtract_followers(cpu, others);
            bits.subtract_shifted(cpu, others, shift);
        });
        let is_other = |at: usize| text.get(at) == Some(&b'b');
        let stays = |at: usize| ![at.wrapping_sub(1), at, at + shift].into_iter().any(is_other);
        assert_eq!(left, naive(text.len(), stays));
    });
}

#[test]
fn firsts_of_runs_and_clearing_runs() {
    sweep(&[b"\nbb".as_slice(), &[b'a'; 90]].concat(), |cpu, text| {
        let (lines, wanted) =
            (ByteSet::of(&[(b'\n', b'\n')]).complement(), ByteSet::of(&[(b'b', b'b')]));
        let line_start =
            |at: usize| text[..at].iter().rposition(|&byte| byte == b'\n').map_or(0, |end| end + 1);
        let firsts = listed(cpu, |cpu, bits| {
            let (mut runs, mut from) = Default::default();
            lines.mark(cpu, text, &mut runs);
            wanted.mark(cpu, text, &mut from);
            bits.take_firsts(cpu, &mut from, &runs);
        });
        assert_eq!(
            firsts,
            naive(text.len(), |at| text[at] == b'b' && !text[line_start(at)..at].contains(&b'b'))
        );
        let left = listed(cpu, |cpu, bits| {
            lines.mark(cpu, text, bits);
            let mut from = Bitmap::default();
            wanted.mark(cpu, text, &mut from);
            bits.clear_runs_from(cpu, &from);
        });
        assert_eq!(
            left,
            naive(text.len(), |at| text[at] != b'\n' && !text[line_start(at)..=at].contains(&b'b'))
        );
    });
}

#[test]
fn lowering() {
    for alphabet in [every_byte(), (0..128).collect()] {
        sweep(&alphabet, |cpu, text| {
            let mut out = vec![0; text.len()];
            assert_eq!(lower_ascii(cpu, text, &mut out), text.is_ascii());
            assert_eq!(out, text.to_ascii_lowercase());
        });
    }
}

#[test]
fn capital_pairs() {
    let pairs = CapitalPairs::new(&[(&[0xd0], (0x80, 0xaf)), (&[0xc4, 0xc5], (0xb0, 0xbf))]);
    sweep(b"a\xd0\xc5\x90\xb0", |cpu, text| {
        let wanted =
            naive(text.len(), |at| matches!(text[at..], [0xd0, 0x90, ..] | [0xc5, 0xb0, ..]));
        assert_eq!(listed(cpu, |cpu, bits| pairs.mark(cpu, text, bits)), wanted);
    });
}

#[test]
fn comparing_words() {
    for pattern in 0..256 {
        let words = std::array::from_fn(|index| u32::MAX - (!pattern >> index & 1));
        assert_eq!(portable::equal_words(&words, u32::MAX), pattern);
        assert_eq!(equal_words(&words, u32::MAX), pattern);
    }
}

fn filter_of(keys: impl Iterator<Item = u32>) -> [u32; 8] {
    let mut filter = [0; 8];
    keys.map(|key| bloom_place(key, 8)).for_each(|(index, bits)| filter[index] |= bits);
    filter
}

fn holds(filter: &[u32], key: u32) -> bool {
    let (index, bits) = bloom_place(key, filter.len());
    filter[index] & bits == bits
}

#[test]
fn probing_keys() {
    let key = |index: usize| (index as u32).wrapping_mul(0x2545_f491);
    let (filter, mut batch) =
        (filter_of((0..KeyBatch::SIZE).step_by(5).map(key)), KeyBatch::default());
    batch.keys.iter_mut().enumerate().for_each(|(index, slot)| *slot = key(index));
    for (cpu, count) in
        Cpu::all().into_iter().flat_map(|cpu| (0..=KeyBatch::SIZE).map(move |count| (cpu, count)))
    {
        for filter in [&filter[..], &filter[..1]] {
            let mut hits = Vec::new();
            batch.probe(cpu, filter, count, |index, _| hits.push(index as u32));
            assert_eq!(hits, naive(count, |index| holds(filter, key(index))));
        }
    }
}

#[test]
fn probing_grams() {
    sweep(b"ab", |cpu, text| {
        let (width, stride) = (1 + text.len() % GramHash::WIDEST, 1 + text.len() % 7);
        let (text, hash) = (&text.repeat(5), GramHash::new(width, stride, Spacing::of(stride), 1));
        let filter = filter_of((0..text.len()).step_by(37).map(|at| hash.key(text, at)));
        let is_hit = |at| at >= 3 && (at - 3) % stride == 0 && holds(&filter, hash.key(text, at));
        let with_key = |at| [at, hash.key(text, at as usize)];
        let wanted: Vec<_> = naive(text.len() + 9, is_hit).into_iter().map(with_key).collect();
        let (mut hits, range) = (Positions::default(), 3..text.len() + 9);
        hash.probe_range(cpu, &filter, text, range.clone(), &mut KeyBatch::default(), &mut hits);
        assert_eq!(hits.as_chunks().0, wanted);
        if Spacing::of(stride) == Spacing::Apart {
            let places: Vec<_> = range.step_by(stride).map(|at| at as u32).collect();
            hash.probe_places(cpu, &filter, text, &places, &mut KeyBatch::default(), &mut hits);
            assert_eq!(hits.as_chunks().0, wanted);
        }
    });
}

#[test]
fn common_prefixes_end_at_the_first_difference_or_the_shorter_end() {
    for len in 0..100 {
        let zeros = vec![0; len];
        for at in 0..110 {
            let mut other = vec![0; 110];
            other[at] = 1;
            assert_eq!(common_prefix(&zeros, &other), at.min(len));
            assert_eq!(common_prefix(&other[..at], &zeros), at.min(len));
        }
    }
}

#[test]
fn short_comparisons_and_searches() {
    let zeros = [0; 120];
    for (len, at) in (0..100).flat_map(|len| (0..110).map(move |at| (len, at))) {
        let mut text = zeros;
        text[at] = 1;
        assert_eq!(holds_at(&text, 0, &zeros, 5..5 + len), at >= len);
        assert_eq!(holds_at(&zeros, at, &zeros, 0..len), at + len <= zeros.len());
        for bytes in [[1, 2], [2, 1]] {
            assert_eq!(find_either(&text[..len], bytes), (at < len).then_some(at));
        }
    }
}

#[test]
fn bigrams() {
    for width in BigramMasks::WIDTHS {
        let needles = [&b"abaab\xe9ab"[..width], &b"aaaaaaab"[..width]];
        let mut tables = BigramMasks::new(2, width);
        needles.iter().enumerate().for_each(|(group, bytes)| tables.allow(group * 7, bytes));
        let text = [needles[0], b"a", needles[1], b"b\xe9"].concat().repeat(12);
        for (cpu, len) in
            Cpu::all().into_iter().flat_map(|cpu| (0..text.len() - 9).map(move |len| (cpu, len)))
        {
            let found = listed(cpu, |cpu, bits| tables.mark(cpu, &text[..len + 9], len, bits));
            assert_eq!(
                found,
                naive(len, |at| needles.iter().any(|n| text[at + 2..].starts_with(n)))
            );
        }
    }
}

#[test]
fn spreading_and_thinning() {
    sweep(&[b"b".as_slice(), &[b'a'; 40]].concat(), |cpu, text| {
        let (length, stride) = (1 + text.len() * 7 % 64, 1 + text.len() % 64);
        let found = listed(cpu, |cpu, bits| {
            let mut starts = Bitmap::default();
            ByteSet::of(&[(b'b', b'b')]).mark(cpu, text, &mut starts);
            bits.spread(cpu, &starts, length);
            bits.keep_every(stride);
        });
        let is_near = |at: usize| {
            ((at + 1).saturating_sub(length)..=at).any(|at| text.get(at) == Some(&b'b'))
        };
        assert_eq!(found, naive(text.len() + 64, |at| at % stride == 0 && is_near(at)));
    });
}

#[test]
fn whole_characters() {
    let set = ByteSet::of(&[(b'a', b'a'), (0xd0, 0xd0), (0xe5, 0xe5)]);
    sweep(b"a \xd0\xd2\xe5\x80\xbf\xa0", |cpu, text| {
        let len_at = |at: usize| match text[at..] {
            [b'a', ..] => 1,
            [0xd0, 0x80..=0xbf, ..] => 2,
            [0xe5, 0x80..=0xbf, 0x80..=0xbf, ..] => 3,
            _ => 0,
        };
        let wanted = naive(text.len(), |at| {
            (at.saturating_sub(2)..=at).any(|start| start + len_at(start) > at)
        });
        assert_eq!(listed(cpu, |cpu, bits| set.mark_characters(cpu, text, bits)), wanted);
    });
}
