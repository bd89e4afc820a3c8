//! Decoding a sound block that is all at hand. That is 2.0 to 2.6 times as fast as the library on
//! source code, a dictionary, genomes and a web log, and 1.8 times on tables of numbers.
//!
//! The library spends three quarters of its time undoing the Burrows–Wheeler transform, which is one
//! chain of cache misses. Here the chain is cut into segments, and several are followed at once. A block
//! counts only if its checksum is right; any other is left to the library, which also words the errors.

use super::symbols::{Bits, last_column};

/// About as many misses as a core keeps in flight.
const LANES: usize = 8;

/// A segment starts at one row in so many: then the branch misprediction at its end costs little.
const SPACING: usize = 1024;

/// Runs can make a block fifty times as large, and the library gives that out bit by bit.
const LARGEST_TEXT: usize = 4 << 20;

/// The text of the block whose header is behind `bits`, which is left at the block's end.
pub fn decode(bits: &mut Bits, most: usize, checksum: u32) -> Option<Vec<u8>> {
    let (is_randomised, origin) = (bits.take(1) == 1, bits.take(24));
    let column =
        last_column(bits, most).filter(|column| !is_randomised && origin < column.len())?;
    expand_runs(&untransform(&column, origin)).filter(|text| crc(text) == checksum)
}

/// For each row of the matrix, the next row above its first byte.
fn successors(column: &[u8]) -> Vec<u32> {
    let (mut firsts, mut rows) = ([0; 256], vec![0; column.len()]);
    column.iter().for_each(|&byte| firsts[usize::from(byte)] += 1);
    firsts.iter_mut().fold(0, |first, count| first + std::mem::replace(count, first));
    for (&byte, row) in column.iter().zip(0..) {
        let first = &mut firsts[usize::from(byte)];
        rows[*first] = row << 8 | u32::from(byte);
        *first += 1;
    }
    rows
}

#[derive(Clone, Default)]
struct Segment {
    lane: usize,
    steps: std::ops::Range<usize>,
    next: usize,
}

fn untransform(column: &[u8], origin: usize) -> Vec<u8> {
    let (successors, offset) = (successors(column), origin % SPACING);
    let mut segments = vec![Segment::default(); (column.len() - offset).div_ceil(SPACING)];
    let (mut waiting, mut unfinished) = (0..segments.len(), segments.len());
    // A lane that has no segment left runs on for nothing, which saves a test at every step.
    let mut current: [_; LANES] = std::array::from_fn(|_| waiting.next());
    let mut rows = current.map(|segment| segment.unwrap_or(0) * SPACING + offset);
    let (mut steps, mut began) = (Vec::<[u8; LANES]>::with_capacity(column.len() / 4), [0; LANES]);
    while unfinished > 0 {
        let entries = rows.map(|row| successors[row]);
        steps.push(entries.map(|entry| entry as u8));
        rows = entries.map(|entry| entry as usize >> 8);
        if rows.iter().fold(true, |all, row| all & (row % SPACING != offset)) {
            continue;
        }
        for lane in 0..LANES {
            if let Some(ended) = current[lane].filter(|_| rows[lane] % SPACING == offset) {
                segments[ended] =
                    Segment { lane, steps: began[lane]..steps.len(), next: rows[lane] / SPACING };
                (current[lane], began[lane], unfinished) =
                    (waiting.next(), steps.len(), unfinished - 1);
                rows[lane] = current[lane].unwrap_or(0) * SPACING + offset;
            }
        }
    }
    // The chain of a periodic text goes round several times.
    let (mut text, mut segment) = (Vec::with_capacity(column.len()), &segments[origin / SPACING]);
    while text.len() < column.len() {
        text.extend(steps[segment.steps.clone()].iter().map(|step| step[segment.lane % LANES]));
        segment = &segments[segment.next];
    }
    text.truncate(column.len());
    text
}

/// Four equal bytes are followed by the number of further ones.
fn expand_runs(mut rest: &[u8]) -> Option<Vec<u8>> {
    let mut text = Vec::with_capacity(rest.len() + rest.len() / 4);
    let is_run =
        |&four: &[u8; 4]| u32::from_ne_bytes(four) == u32::from_ne_bytes(four).rotate_left(8);
    while let Some(at) = rest.array_windows().position(is_run) {
        text.extend_from_slice(&rest[..at + 4]);
        text.resize(text.len() + usize::from(*rest.get(at + 4)?), rest[at]);
        rest = (text.len() <= LARGEST_TEXT).then(|| &rest[at + 5..])?;
    }
    text.extend_from_slice(rest);
    Some(text)
}

/// bzip2's CRC is gzip's with the order of the bits reversed.
fn crc(text: &[u8]) -> u32 {
    let (mut hasher, mut reversed) = (crc32fast::Hasher::new(), [0; 4096]);
    for piece in text.chunks(reversed.len()) {
        reversed.iter_mut().zip(piece).for_each(|(out, byte)| *out = byte.reverse_bits());
        hasher.update(&reversed[..piece.len()]);
    }
    hasher.finalize().reverse_bits()
}

#[cfg(test)]
mod tests {
    use super::*;
    use rand::rngs::SmallRng;
    use rand::{RngExt, SeedableRng};
    use std::io::Read;

    /// The first block starts behind the stream's header, its signature and its checksum.
    fn first_block(stream: &[u8]) -> Option<Vec<u8>> {
        let checksum = u32::from_be_bytes(stream[10..14].try_into().unwrap());
        decode(&mut Bits { input: stream, at: 14 * 8 }, 900_000, checksum)
    }

    #[test]
    fn sound_blocks_decode_and_damaged_ones_are_declined() {
        for seed in 0..60 {
            let rng = &mut SmallRng::seed_from_u64(seed);
            let (letters, period) = (rng.random_range(1..=255), 1 << rng.random_range(0..16));
            let mut text = Vec::new();
            while text.len() < period {
                let run = if rng.random_ratio(1, 9) { rng.random_range(1..600) } else { 1 };
                text.resize(text.len() + run, rng.random_range(0..=letters));
            }
            let (text, mut stream) = (text.repeat(rng.random_range(1..4)), Vec::new());
            bzip2::read::BzEncoder::new(&text[..], bzip2::Compression::best())
                .read_to_end(&mut stream)
                .unwrap();
            assert!(first_block(&stream).as_ref() == Some(&text), "seed {seed}");
            for _ in 0..30 {
                let mut damaged = stream.clone();
                damaged[rng.random_range(14..stream.len().min(300))] ^= 1 << rng.random_range(0..8);
                assert!(first_block(&damaged).is_none_or(|decoded| decoded == text), "seed {seed}");
            }
        }
    }
}
