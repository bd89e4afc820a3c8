//! The public search API.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rkgrep::{Error, Matcher};
use std::io::{self, ErrorKind, Read};

/// Gives its bytes in pieces of random size, with interruptions, and then ends or fails.
struct Fitful<'a> {
    rest: &'a [u8],
    longest: usize,
    rng: SmallRng,
    end: Option<ErrorKind>,
}

impl Read for Fitful<'_> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let len = self.rng.random_range(0..=self.longest).min(buffer.len());
        match self.end {
            _ if len == 0 => Err(ErrorKind::Interrupted.into()),
            Some(kind) if self.rest.is_empty() => Err(kind.into()),
            _ => self.rest.read(&mut buffer[..len]),
        }
    }
}

#[test]
fn a_reader_gives_the_matches_of_its_bytes() {
    for seed in 0..40 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let (longest, len) = *[(3, 3000), (100_000, 400_000)].choose(&mut rng).unwrap();
        let text: String = (0..len)
            .map(|_| *['a', 'k', 'K', '\u{212a}', ' ', '\n'].choose(&mut rng).unwrap())
            .collect();
        let needles = &["ak", "kkk", "a k a", "k\na"][..rng.random_range(1..=4)];
        let matcher = Matcher::builder()
            .ignore_case(rng.random())
            .whole_words(rng.random())
            .seed(seed)
            .build(needles)
            .unwrap();
        let wanted: Vec<_> = matcher.find_iter(text.as_bytes()).collect();
        assert!(!wanted.is_empty());
        let reader = Fitful { rest: text.as_bytes(), longest, rng, end: None };
        assert!(matcher.find_in_reader(reader).map(Result::unwrap).eq(wanted), "seed {seed}");
    }
}

#[test]
fn a_readers_error_comes_after_its_matches() {
    let reader = Fitful {
        rest: b"a hit",
        longest: 2,
        rng: SmallRng::seed_from_u64(0),
        end: Some(ErrorKind::BrokenPipe),
    };
    let items: Vec<_> = Matcher::new(["hit"]).unwrap().find_in_reader(reader).collect();
    assert!(matches!(&items[..], [Ok(found), Err(Error::Io(_))] if found.range() == (2..5)));
}

#[test]
fn one_matcher_serves_many_threads_while_it_tunes_itself() {
    let matcher = Matcher::new((0..5000).map(|n| format!("<{:09}>", n * 7))).unwrap();
    let text: String = (0..40_000).map(|n| format!("<{n:09}> filler ")).collect();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| {
                (0..5).for_each(|_| {
                    assert!(
                        matcher.find_iter(text.as_bytes()).map(|found| found.needle()).eq(0..5000)
                    )
                })
            });
        }
    });
}

#[test]
fn no_needles_match_nothing_and_an_empty_one_is_an_error() {
    assert_eq!(Matcher::new([""; 0]).unwrap().find(b"text"), None);
    assert!(matches!(Matcher::new(["a", ""]), Err(Error::EmptyNeedle(1))));
}
