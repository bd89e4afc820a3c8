//! The Rust library against the program, for drawn choices, lists and texts.

use crate::support::Sandbox;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rkgrep::{Allowance, Cell, Error, Fold, Matcher, MatcherBuilder, Overlap, Sink, Syntax};
use std::ops::ControlFlow;

type Choice = (&'static str, fn(MatcherBuilder) -> MatcherBuilder);

const CHOICES: [Choice; 13] = [
    ("-i", |it| it.ignore_case(true)),
    ("-w", |it| it.whole_words(true)),
    ("-x", |it| it.whole_text(true)),
    ("--fold", |it| it.fold(Fold::Text)),
    ("--fold=names -x", |it| it.fold(Fold::Names).whole_text(true)),
    ("--edits 1", |it| it.edits(1)),
    ("--edits 30%", |it| it.edits(Allowance::Percent(30))),
    ("--mismatches 1", |it| it.mismatches(1)),
    ("--ngram 2", |it| it.ngram(2)),
    ("--also-encoded", |it| it.also_encoded(true)),
    ("--except except", |it| it.exceptions(["abab", "ba b"])),
    ("-E", |it| it.syntax(Syntax::Extended)),
    ("-P", |it| it.syntax(Syntax::Perl)),
];

const COLUMNS: &str = "line,needle,match,distance";

/// The rows as the program prints them.
#[derive(Default)]
struct Rows(String, Vec<String>);

impl Sink for Rows {
    fn row(&mut self, cells: &[Cell]) -> ControlFlow<()> {
        let text = |cell: &Cell| match cell {
            Cell::Text(text) => String::from_utf8_lossy(text).replace('\n', r"\n"),
            Cell::Number(number) => number.to_string(),
            other => panic!("{other:?}"),
        };
        self.0 += &(cells.iter().map(text).collect::<Vec<_>>().join("\t") + "\n");
        ControlFlow::Continue(())
    }

    fn note(&mut self, note: &str) {
        self.1.push(note.into());
    }
}

fn rows_in_texts(matcher: &Matcher, texts: &[String]) -> String {
    let mut rows = Rows::default();
    let batches = matcher
        .find_batch(texts, Overlap::None)
        .unwrap()
        .into_iter()
        .zip(matcher.is_match_batch(texts).unwrap());
    for ((line, text), (matches, is_match)) in
        (1..).zip(texts.iter().map(String::as_bytes)).zip(batches)
    {
        assert_eq!(matches, matcher.find_iter(text).collect::<Vec<_>>());
        assert_eq!((is_match, matcher.is_match(text)), (!matches.is_empty(), is_match));
        for found in matches {
            let _ = rows.row(&[
                Cell::Number(line),
                Cell::Text(matcher.needle(found.needle()).unwrap()),
                Cell::Text(&text[found.range()]),
                Cell::Number(matcher.distance(text, found) as u64),
            ]);
        }
    }
    rows.0
}

#[test]
fn the_library_finds_hides_saves_and_refuses_what_the_program_does() {
    let (mut row_count, mut refusals) = (0, 0);
    for seed in 0..80 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut string = |pieces: &[&str], longest: usize| -> String {
            let middle: String =
                (0..rng.random_range(1..longest)).map(|_| *pieces.choose(rng).unwrap()).collect();
            format!("a{middle}b")
        };
        let mut needles: Vec<_> = (0..4).map(|_| string(&["a", "b", " b"], 4)).collect();
        needles.sort();
        needles.dedup();
        let texts: Vec<_> =
            (0..30).map(|_| string(&["a", "b", "b", "A", "á", " ", "\n", "%61"], 8)).collect();
        let count = rng.random_range(0..=3);
        let chosen: Vec<&Choice> = CHOICES.sample(rng, count).collect();
        let flags = chosen.iter().map(|choice| choice.0).collect::<Vec<_>>().join(" ");
        if flags.contains("-E") && flags.contains("-P") {
            continue;
        }
        let sandbox = Sandbox::new();
        let objects = texts.iter().map(|text| serde_json::json!({"t": text}).to_string() + "\n");
        sandbox.write("in", objects.collect::<String>()).write("list", needles.join("\n"));
        sandbox.write("except", "abab\nba b\n").write("key", "made-up\n");
        let search = |options: &str| sandbox.shell(&format!("rkgrep {options} --within t in"));
        let wanted = search(&format!("-f list {flags} --table {COLUMNS}"));
        let built = chosen
            .iter()
            .fold(Matcher::builder(), |builder, choice| choice.1(builder))
            .build(&needles);
        assert_eq!(built.is_err(), wanted.status == Some(2), "{flags}: {built:?} {wanted:?}");
        let Ok(matcher) = built else {
            refusals += 1;
            continue;
        };
        let rows = wanted.out().split_once('\n').unwrap().1.to_owned();
        assert_eq!(rows_in_texts(&matcher, &texts), rows, "seed {seed}: {flags}");

        let mut of_file = Rows::default();
        let searcher = matcher.searcher().within("t").build(COLUMNS.split(',')).unwrap();
        searcher.search([sandbox.path("in")], &mut of_file).unwrap();
        assert_eq!(of_file.0, rows, "seed {seed}: {flags}");

        let hidden = search(&format!("-f list {flags} --redact=? --redact-key key")).out();
        let text_of = |line| {
            serde_json::from_str::<serde_json::Value>(line).unwrap()["t"].as_str().unwrap().into()
        };
        let hidden: Vec<Vec<u8>> = hidden.lines().map(text_of).collect();
        assert_eq!(
            matcher.redact_batch(&texts, b"?", Some(b"made-up")).unwrap(),
            hidden,
            "seed {seed}: {flags}"
        );

        matcher.save(sandbox.path("set")).unwrap();
        assert_eq!(
            rows_in_texts(&Matcher::open(sandbox.path("set")).unwrap(), &texts),
            rows,
            "{flags}"
        );
        assert_eq!(search(&format!("--set set --table {COLUMNS}")).out(), wanted.out(), "{flags}");
        if !flags.contains("--except") {
            assert_eq!(
                sandbox.shell(&format!("rkgrep -f list {flags} --save-set own")).status,
                Some(0)
            );
            assert_eq!(
                rows_in_texts(&Matcher::open(sandbox.path("own")).unwrap(), &texts),
                rows,
                "{flags}"
            );
        }
        row_count += rows.lines().count();
    }
    assert!(row_count > 300 && refusals > 3, "{row_count} {refusals}");
}

#[test]
fn what_has_no_meaning_is_an_error_that_names_both_choices() {
    let error =
        Matcher::builder().syntax(Syntax::Extended).edits(1).build(["a+"]).unwrap_err().to_string();
    assert!(error.contains("edits") && error.contains("syntax"), "{error}");
}

#[test]
fn a_text_may_hold_nul_and_line_breaks() {
    let matcher = Matcher::builder().syntax(Syntax::Extended).build(["^a.b$"]).unwrap();
    assert_eq!(
        matcher.is_match_batch(&["a\0b", "a\nb", "x\0a-b", "x\na-b"]).unwrap(),
        [true, true, false, false]
    );
    let utf16: Vec<u8> = "one\npw Tarn3Gill".bytes().flat_map(|byte| [byte, 0]).collect();
    assert!(Matcher::builder().also_encoded(true).build(["Tarn3Gill"]).unwrap().is_match(&utf16));
}

#[test]
fn a_searcher_gives_notes_once_and_ends_at_an_error_or_when_told() {
    struct Impatient(usize);
    impl Sink for Impatient {
        fn row(&mut self, _: &[Cell]) -> ControlFlow<()> {
            self.0 += 1;
            ControlFlow::Break(())
        }
        fn note(&mut self, _: &str) {}
    }
    let sandbox = Sandbox::new();
    sandbox.write("d/a", "{\"t\":\"x\"}\n").write("d/b", "{\"t\":\"x\"}\n");
    let (matcher, mut rows) = (Matcher::new(["x"]).unwrap(), Rows::default());
    matcher
        .searcher()
        .within("other")
        .build(["line"])
        .unwrap()
        .search([sandbox.path("d")], &mut rows)
        .unwrap();
    assert!(matches!(&rows.1[..], [note] if note.contains("1 more file")), "{:?}", rows.1);
    let searcher = matcher.searcher().build(["line"]).unwrap();
    let outcome = searcher.search(["d/a", "none", "d/b"].map(|name| sandbox.path(name)), &mut rows);
    assert!(matches!(outcome, Err(Error::Input(text)) if text.contains("none")));
    assert_eq!(rows.0, "1\n");
    let mut impatient = Impatient(0);
    searcher.search([sandbox.path("d")], &mut impatient).unwrap();
    assert_eq!(impatient.0, 1);
}
