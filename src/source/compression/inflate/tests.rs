//! zlib-rs is the oracle.

use super::*;
use flate2::{Compress, Compression, Decompress, FlushCompress, FlushDecompress, Status};
use rand::rngs::SmallRng;
use rand::{RngExt, SeedableRng};

/// Literals of which some are rare, so that their codewords are long, and matches of every shape.
fn random_text(rng: &mut SmallRng, len: usize) -> Vec<u8> {
    let (mut text, matches) = (vec![0], rng.random_range(0..9));
    while text.len() < len {
        if rng.random_ratio(matches, 30) {
            let distance =
                rng.random_range(1..=text.len().min(1 << rng.clone().random_range(0..=15)));
            let most = 1 << rng.random_range(2..10);
            (0..rng.random_range(3..most)).for_each(|_| text.push(text[text.len() - distance]));
        } else {
            text.push(
                16 * rng.random::<u32>().leading_zeros().min(15) as u8 + rng.random_range(0..16),
            );
        }
    }
    text
}

/// Flushes and changes of level make blocks of all three kinds, and empty ones.
fn deflate(rng: &mut SmallRng, text: &[u8], parts: usize) -> Vec<u8> {
    let mut stream = Vec::with_capacity(2 * text.len() + 1000);
    let mut deflater = Compress::new(Compression::new(rng.random_range(0..7)), false);
    for part in text.chunks(text.len().div_ceil(parts)) {
        let flush = [FlushCompress::None, FlushCompress::Partial, FlushCompress::Sync];
        deflater.compress_vec(part, &mut stream, flush[rng.random_range(0..3)]).unwrap();
    }
    assert_eq!(
        deflater.compress_vec(&[], &mut stream, FlushCompress::Finish).unwrap(),
        Status::StreamEnd
    );
    stream
}

#[derive(Debug, PartialEq)]
enum Ending {
    At(u64),
    CutOff,
    Damaged,
}

fn by_oracle(stream: &[u8]) -> (Vec<u8>, Ending) {
    let (mut oracle, mut text) = (Decompress::new(false), vec![0; 1100 * stream.len().min(9000)]);
    let ending = match oracle.decompress(stream, &mut text, FlushDecompress::None) {
        Ok(Status::StreamEnd) => Ending::At(oracle.total_in()),
        Ok(_) => Ending::CutOff,
        Err(_) => Ending::Damaged,
    };
    text.truncate(oracle.total_out() as usize);
    (text, ending)
}

/// The input arrives, and the output is taken, in steps of up to `most` bytes.
fn in_steps(rng: &mut SmallRng, stream: &[u8], most: usize) -> (Vec<u8>, Ending) {
    let (mut inflater, mut text, mut output) = (Inflater::default(), Vec::new(), vec![0; most]);
    let (mut start, mut end) = (0, 0);
    while !inflater.has_ended() {
        let step = inflater.step(&stream[start..end], &mut output[..rng.random_range(1..=most)]);
        text.extend(&output[..step.produced]);
        start += step.consumed;
        if step.fault.is_some() {
            return (text, Ending::Damaged);
        } else if step.consumed + step.produced == 0 && !inflater.has_ended() {
            if end == stream.len() {
                return (text, Ending::CutOff);
            }
            end = stream.len().min(end + rng.random_range(1..=most));
        }
    }
    (text, Ending::At(start as u64))
}

#[test]
fn sound_and_damaged_streams_give_what_the_oracle_does() {
    let seeds = std::env::var("RKGREP_FUZZ_ROUNDS").map_or(60, |rounds| rounds.parse().unwrap());
    for seed in 0..seeds {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let text = random_text(rng, [2, 40, 900, 9000, 20_000, 300_000][seed as usize % 6]);
        let parts = rng.random_range(1..9);
        let stream = deflate(rng, &text, parts);
        for most in [3, 500, 1 << 18].into_iter().skip(usize::from(text.len() > 50_000)) {
            let got = in_steps(rng, &[&stream[..], b"more"].concat(), most);
            assert!(got == (text.clone(), Ending::At(stream.len() as u64)), "seed {seed}");
        }
        for round in (0..20).take_while(|_| text.len() < 50_000) {
            let mut damaged = stream.clone();
            let at = rng.random_range(0..stream.len().min([80, usize::MAX][round % 2]));
            match round % 5 {
                0 => damaged.truncate(at),
                _ => damaged[at] ^= 1 << rng.random_range(0..8),
            }
            let (got, wanted) = (in_steps(rng, &damaged, 1 << 16), by_oracle(&damaged));
            assert!(got == in_steps(rng, &damaged, 30), "seed {seed}, round {round}");
            assert!(got.0 == wanted.0, "seed {seed}, round {round}");
            // What is both damaged and cut off may be called either.
            let is_whole = |ending: &Ending| matches!(ending, Ending::At(_));
            assert!(got.1 == wanted.1 || !is_whole(&got.1) && !is_whole(&wanted.1), "seed {seed}");
        }
    }
}

/// Also counts the steps that ended in a stretch of another thread.
fn speculating(stream: &[u8]) -> (Vec<u8>, Option<String>, usize) {
    let source = Source::of_file(tempfile::tempfile().unwrap()).unwrap();
    source.backlog.share(8);
    let (mut input, mut inflater) = (Lookahead::new(Box::new(stream)), Inflater::default());
    let (mut text, mut output, mut resolved) = (Vec::new(), vec![0; 50_000], 0);
    loop {
        inflater.look_ahead(&mut input, &source);
        source.backlog.help(0);
        let step = inflater.step(input.buffered(), &mut output);
        input.consume(step.consumed);
        text.extend(&output[..step.produced]);
        resolved += usize::from(!inflater.resolver.is_empty());
        let is_stuck = step.consumed + step.produced == 0;
        if is_stuck && (step.fault.is_some() || !input.read_more().unwrap()) {
            return (text, step.fault.map(|fault| fault.to_string()), resolved);
        }
    }
}

#[test]
fn stretches_of_other_threads_are_taken_and_change_nothing() {
    let rng = &mut SmallRng::seed_from_u64(3);
    // The run of one byte is more than a stretch can hold.
    let mut parts = [0; 3].map(|_| random_text(rng, 1_000_000));
    parts[1].resize(6_000_000, b'x');
    let text = parts.concat();
    let mut stream = Vec::with_capacity(text.len());
    let mut deflater = Compress::new(Compression::new(2), false);
    deflater.compress_vec(&text, &mut stream, FlushCompress::Finish).unwrap();
    stream.resize(stream.len() + (1 << 20), 0);
    let (got, fault, resolved) = speculating(&stream);
    assert!(got == text && fault.is_none() && resolved > 10, "{fault:?} {resolved}");
    for at in [600_000, 700_000] {
        let mut damaged = stream.clone();
        damaged[at..at + 40_000].fill(0xff);
        let (got, fault, _) = speculating(&damaged);
        let (wanted, ending) = in_steps(rng, &damaged, 1 << 18);
        assert!(got == wanted && fault.is_some() == (ending == Ending::Damaged), "byte {at}");
    }
}
