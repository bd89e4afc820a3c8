//! The public search API.

use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rkgrep::{Error, Match, Matcher};
use std::collections::HashSet;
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

/// The matches that `text` gives before its reader fails.
fn before_failure(matcher: &Matcher, text: &[u8]) -> Vec<Match> {
    let (rng, end) = (SmallRng::seed_from_u64(0), Some(ErrorKind::BrokenPipe));
    let mut items =
        Vec::from_iter(matcher.find_in_reader(Fitful { rest: text, longest: 3, rng, end }));
    assert!(matches!(items.pop(), Some(Err(Error::Io(_)))));
    items.into_iter().map(Result::unwrap).collect()
}

#[test]
fn an_error_makes_no_match_whole() {
    let words = Matcher::builder().whole_words(true).build(["hit", "a long needle"]).unwrap();
    for (text, count) in [(&b"hit"[..], 0), (b"hit\xc5", 0), (b"hit ", 1), (b"hit hit", 1)] {
        assert_eq!(before_failure(&words, text).len(), count, "{text:?}");
    }
    let nested = Matcher::new(["port", "portland"]).unwrap();
    for (text, count) in [("port", 0), ("portlan", 0), ("portland", 1), ("ports", 1)] {
        assert_eq!(before_failure(&nested, text.as_bytes()).len(), count, "{text}");
    }
}

#[test]
fn matches_before_an_error_are_those_of_the_whole_stream() {
    for seed in 0..40 {
        let mut rng = SmallRng::seed_from_u64(seed);
        let letters = ['a', 'k', '\u{212a}', ' ', 'ż', '—'];
        let text: String = (0..60).map(|_| *letters.choose(&mut rng).unwrap()).collect();
        let builder = Matcher::builder().ignore_case(rng.random()).whole_words(rng.random());
        let matcher = builder.build(["a", "ak", "k", "kk ż", " aż", "ż—a"]).unwrap();
        let all = Vec::from_iter(matcher.find_iter(text.as_bytes()));
        for cut in 0..text.len() {
            let found = before_failure(&matcher, &text.as_bytes()[..cut]);
            assert!(all.starts_with(&found), "seed {seed}, cut {cut}");
            // No needle matches more than nine bytes, and no character has more than three.
            assert!(all.get(found.len()).is_none_or(|lost| lost.start() + 12 >= cut));
        }
    }
}

#[test]
fn tells_of_its_needles() {
    let matcher = Matcher::new(["one", "two", "one"]).unwrap().clone();
    assert_eq!((matcher.len(), matcher.is_empty(), matcher.is_utf8()), (3, false, true));
    assert_eq!((matcher.needle(2), matcher.needle(3)), (Some(&b"one"[..]), None));
    assert!(!Matcher::new([b"\xc5", b"\xbc"]).unwrap().is_utf8());
    let before = matcher.memory_usage();
    assert!(matcher.is_match(b"bone") && !matcher.is_match(b"tw"));
    assert!(matcher.memory_usage() > before);
    let large = Matcher::new((0..10_000).map(|n| format!("{n:020}"))).unwrap();
    assert!((200_000..1_000_000).contains(&large.memory_usage()));
}

#[test]
fn replaces_the_leftmost_longest_matches() {
    let matcher = Matcher::builder().ignore_case(true).build(["k", "kk"]).unwrap();
    let text = "K\u{212a}k, ok".as_bytes();
    assert_eq!(matcher.replace_all(text, &["1", ""]), b"1, o1");
    let bounds = |found: Match| format!("[{}-{}]", found.start(), found.end());
    assert_eq!(matcher.replace_all_with(text, bounds), b"[0-4][4-5], o[8-9]");
}

#[test]
fn a_batch_keeps_its_order_and_its_limit_on_threads() {
    let texts = Vec::from_iter((0..20_000).map(|n| format!("<{n}>{}", " ".repeat(n % 1100))));
    for threads in [1, 3] {
        let needles = (0..10_000).map(|n| format!("<{}>", 2 * n));
        let matcher = Matcher::builder().threads(threads).build(needles).unwrap();
        let search = |text: &String| (matcher.find(text.as_bytes()), std::thread::current().id());
        let (found, ids): (Vec<_>, HashSet<_>) = matcher.batch(&texts, search).into_iter().unzip();
        let wanted = (0..20_000).map(|n| (n % 2 == 0).then_some(n / 2));
        assert!(found.iter().map(|found| found.map(|found| found.needle())).eq(wanted));
        assert!(ids.len() <= threads);
    }
}

#[test]
fn a_saved_set_keeps_its_ids_and_options() {
    let folder = tempfile::tempdir().unwrap();
    let (path, text) = (folder.path().join("set"), "ŻUK żuki a\nb w7 W7 w77x".as_bytes());
    let words = (0..300).map(|n| format!("w{n}"));
    let needles =
        Vec::from_iter(["x", "x", "żuk", "a\nb"].map(String::from).into_iter().chain(words));
    let all = [[false, false], [false, true], [true, false], [true, true]]
        .map(|[case, words]| Matcher::builder().ignore_case(case).whole_words(words));
    let answers = |matcher: &Matcher| {
        let long = text.repeat(100);
        [text, &long].map(|text| Vec::from_iter(matcher.find_overlapping_iter(text)))
    };
    for saver in &all {
        let built = saver.build(&needles).unwrap();
        built.save(&path).unwrap();
        for opener in &all {
            let wanted = answers(&opener.build(&needles).unwrap());
            assert_eq!(answers(&opener.open(&path).unwrap()), wanted);
        }
        let opened = Matcher::open(&path).unwrap();
        std::fs::write(&path, "overwritten").unwrap();
        assert_eq!(answers(&opened), answers(&built));
    }
}

#[test]
fn what_is_no_whole_set_is_refused() {
    let mut set = Vec::new();
    Matcher::new([""; 0]).unwrap().write_to(&mut set).unwrap();
    let refusal = |bytes: &[u8]| Matcher::builder().read_from(bytes).unwrap_err().to_string();
    assert!(Matcher::builder().read_from(&set[..]).unwrap().is_empty());
    assert_eq!(refusal(b"a list\n"), "not a saved set");
    assert_eq!(refusal(&set[..set.len() - 1]), "the set is cut off");
    assert!(matches!(Matcher::open("no such set"), Err(Error::Io(_))));
}

#[test]
fn opens_a_set_of_the_first_format() {
    let matcher = Matcher::open("fixtures/saved/version-1.set").unwrap();
    let list = std::fs::read_to_string("fixtures/saved/version-1.txt").unwrap();
    assert!(list.lines().all(|line| line.is_empty() || matcher.is_match(line.as_bytes())));
}

#[cfg(feature = "cli")]
#[test]
fn shares_sets_with_the_program() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("set");
    let run = |options: &[&str], input: &str| {
        let mut command = assert_cmd::Command::new(env!("CARGO_BIN_EXE_rkgrep"));
        command
            .env("LC_ALL", "C.UTF-8")
            .args(options)
            .arg(&path)
            .write_stdin(input)
            .assert()
            .success()
    };
    run(&["-i", "-f", "-", "--save-set"], "one\n\ntwo\n");
    assert_eq!(Matcher::open(&path).unwrap().find(b"TWO").unwrap().needle(), 1);
    let builder = Matcher::builder().ignore_case(true).whole_words(true);
    builder.build(["one"]).unwrap().save(&path).unwrap();
    run(&["-iw", "--set"], "ONE\nbone\n").stdout("ONE\n").stderr("");
}
