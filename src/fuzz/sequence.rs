//! Any bytes as reads: wherever they are cut, the parser must find the same parts and the same fault.

use crate::arch::Cpu;
use crate::record::sequence::{Dialect, Reads, Searched, Step, first_read};
use crate::record::{Framing, Head, Parsed, Recognised};
use crate::source::{Interleaver, MateFile};
use crate::text::LineEnds;
use std::io::Read;

/// What the chunks of a stream came to.
#[derive(Debug, Default, PartialEq)]
struct Outcome {
    parts: Vec<u8>,
    records: usize,
    is_broken: bool,
}

impl Outcome {
    fn add_chunk(&mut self, framing: &Framing, reads: Reads, chunk: &[u8]) {
        let mut parsed = Parsed::default();
        parsed.reset(b'\n');
        framing.parser.as_ref().expect("reads have a parser").parse(chunk, &mut parsed);
        assert_eq!(parsed.lines, chunk.split_inclusive(|&byte| byte == b'\n').count() as u64);
        let mates = 1 + usize::from(reads.is_paired);
        assert_eq!(parsed.parts.list.len(), mates * parsed.ends.len());
        let mut start = 0;
        for (index, part) in parsed.parts.list.iter().enumerate() {
            let end = parsed.ends[index / mates];
            assert!(start <= part.place.start && part.place.end <= end);
            assert!(part.place.start < end || end == chunk.len());
            let copy = &parsed.parts.bytes[parsed.parts.span(index)];
            assert!(!copy.contains(&b'\n'));
            // Comments lie among the bases of FASTA, and are none.
            let has_comment = chunk.windows(2).any(|pair| pair == b"\n;");
            assert!(has_comment || letters(copy).eq(letters(&chunk[part.place.clone()])));
            start = if index % mates == mates - 1 { end } else { part.place.end };
        }
        assert!(parsed.error.is_some() || chunk[start..].trim_ascii().is_empty());
        self.parts.extend(&parsed.parts.bytes);
        (self.records, self.is_broken) = (self.records + parsed.ends.len(), parsed.error.is_some());
    }

    /// Of a stream whose `body` arrives `step` bytes at a time.
    fn of(framing: &Framing, reads: Reads, body: &[u8], step: usize) -> Self {
        let (mut outcome, mut start, mut known) = (Self::default(), 0, 0);
        for arrived in (step..body.len()).step_by(step) {
            let Some(len) = framing.last_end(&body[start..arrived], known) else {
                known = arrived - start;
                continue;
            };
            assert!(len > 0 && start + len <= arrived);
            outcome.add_chunk(framing, reads, &body[start..start + len]);
            if outcome.is_broken {
                return outcome;
            }
            (start, known) = (start + len, 0);
        }
        outcome.add_chunk(framing, reads, &body[start..]);
        outcome
    }
}

fn letters(text: &[u8]) -> impl Iterator<Item = &u8> {
    text.iter().filter(|byte| !byte.is_ascii_whitespace() && **byte != b'-')
}

/// A file that is paired with itself must give each of its reads twice.
fn check_mates(text: &[u8], whole: &Outcome) {
    let mut pairs = Vec::new();
    let outcome = std::thread::scope(|scope| {
        let files = [(); 2].map(|()| MateFile::start(scope, b"reads", text, usize::MAX));
        Interleaver::new(files).read_to_end(&mut pairs)
    });
    if !whole.is_broken {
        outcome.unwrap();
        let dialect = first_read(text).unwrap().map_or(Dialect::Fasta, |(dialect, _)| dialect);
        let (mut at, mut count) = (0, 0);
        while at < pairs.len() {
            let Step::Whole(read) = dialect.step(&pairs, at, true) else { panic!("a broken mate") };
            (at, count) = (read.end, count + 1);
        }
        assert_eq!(count, 2 * whole.records);
    }
}

pub fn check(bytes: &[u8]) {
    let ([is_paired, by_id, as_mates], text) = super::switches(bytes);
    let reads = Reads { searched: if by_id { Searched::Id } else { Searched::Bases }, is_paired };
    let head = Head { bytes: text, is_all: true };
    let Ok(Recognised::As(framing)) = reads.recognise(head, LineEnds::default(), Cpu::default())
    else {
        return;
    };
    let body = &text[framing.header_len..];
    let whole = Outcome::of(&framing, reads, body, usize::MAX);
    for step in [1, 7, 100] {
        assert_eq!(Outcome::of(&framing, reads, body, step), whole, "in steps of {step}");
    }
    if as_mates && !is_paired {
        check_mates(text, &whole);
    }
}

#[test]
fn holds_on_jumbled_lines() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
    let fastq = ["@a/1\nAC\n+\n@+\n@a/2\nG\n+a\n@\n", "@b\r\n\r\n+\r\n\r\n@b x\nT\n+\n+\n"];
    let fasta = [">a/1\nAC\nG\n>a/2\n", ">b\r\nA>\r\n\r\n>b x\nT\n"];
    let bits = ["@", "+", ">", "\n", "\r", "A", " ", "@c\n", "+\n", ">c\n"];
    let rng = &mut SmallRng::seed_from_u64(1);
    for _ in 0..3000 {
        let (pairs, mut bytes) = ([fastq, fasta][rng.random_range(0..2)], vec![rng.random()]);
        (0..rng.random_range(1..8)).for_each(|_| bytes.extend(pairs.choose(rng).unwrap().bytes()));
        for _ in 0..rng.random_range(0..3) {
            let at = rng.random_range(1..=bytes.len());
            let end = bytes.len().min(at + rng.random_range(0..4));
            bytes.splice(at..end, bits.choose(rng).unwrap().bytes());
        }
        bytes.truncate(bytes.len().saturating_sub(rng.random_range(0..3)));
        println!("{}", bytes.escape_ascii());
        check(&bytes);
    }
}
