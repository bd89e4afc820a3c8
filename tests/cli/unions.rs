//! Needles of several kinds, and exceptions, against a naive search.

use crate::support::Sandbox;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use regex_automata::meta::Regex;
use std::cmp::Reverse;
use std::ops::Range;

const EXPRESSIONS: [&str; 7] = ["a+b", "b+", "[ab]{3}", "ab*a", "b [ab]", r"[0-9]\.[0-9]", "(ab)+"];

#[derive(Clone, PartialEq)]
enum Needle {
    Literal(String),
    Expression(&'static str),
    /// The addresses 10.0.0.x whose x has these bits above the last so many.
    Range(u8, u8),
}

impl Needle {
    fn draw(kind: usize, rng: &mut SmallRng) -> Self {
        match kind {
            0 if rng.random_ratio(1, 6) => Self::Literal("0.0.".into()),
            0 => Self::Literal(letters(rng, 4)),
            1 => Self::Expression(EXPRESSIONS.choose(rng).unwrap()),
            _ => {
                let bits = rng.random_range(1..3);
                Self::Range(rng.random_range(0..8) >> bits, bits)
            }
        }
    }

    fn text(&self) -> String {
        match self {
            Self::Literal(text) => text.clone(),
            Self::Expression(text) => text.to_string(),
            Self::Range(high, bits) => format!("10.0.0.{}/{}", high << bits, 32 - bits),
        }
    }

    /// Every stretch of each of the `cells` that matches.
    fn matches(&self, cells: &[String]) -> Vec<Vec<Range<usize>>> {
        let whole = matches!(self, Self::Expression(_))
            .then(|| Regex::new(&format!("^(?:{})$", self.text())).unwrap());
        let is_match = |cell: &str, span: &Range<usize>| match self {
            Self::Literal(text) => cell[span.clone()] == *text,
            Self::Expression(_) => whole.as_ref().unwrap().is_match(&cell[span.clone()]),
            Self::Range(high, bits) => (cell[span.clone()].strip_prefix("10.0.0."))
                .and_then(|last| last.parse::<u8>().ok())
                .is_some_and(|last| last >> bits == *high),
        };
        let in_cell = |cell: &String| {
            let spans = (0..cell.len())
                .flat_map(|start| (start + 1..=cell.len()).map(move |end| start..end));
            spans.filter(|span| is_match(cell, span)).collect()
        };
        cells.iter().map(in_cell).collect()
    }
}

fn letters(rng: &mut SmallRng, most: usize) -> String {
    (0..rng.random_range(1..=most)).map(|_| *['a', 'b'].choose(rng).unwrap()).collect()
}

fn draw_cell(rng: &mut SmallRng) -> String {
    let word = |rng: &mut SmallRng| match rng.random_ratio(1, 3) {
        true => format!("10.0.0.{}", rng.random_range(0..8)),
        false => letters(rng, 6),
    };
    Vec::from_iter((0..rng.random_range(1..4)).map(|_| word(rng))).join(" ")
}

/// The flags, the header, and what stands before and behind a cell. Other columns hold decoys.
const FORMATS: [[&str; 4]; 4] = [
    ["", "", "", "\n"],
    ["--within t", "u,t\n", "ab 10.0.0.1,\"", "\"\n"],
    ["--within x.t", "", "{\"u\":\"ab 10.0.0.1\",\"x\":{\"t\":\"\\u0021", "\"}}\n"],
    ["--sequences --within header", "", ">", "\nabab\n"],
];

/// For each cell, the matches that count, each with its needle's place.
fn naive(
    needles: &[Needle],
    exceptions: &[Needle],
    cells: &[String],
) -> Vec<Vec<(Range<usize>, usize)>> {
    let [found, excepted] =
        [needles, exceptions].map(|all| Vec::from_iter(all.iter().map(|it| it.matches(cells))));
    let in_cell = |cell: usize| {
        let counts = |span: &Range<usize>| {
            !excepted
                .iter()
                .flat_map(|all| &all[cell])
                .any(|it| it.start <= span.start && span.end <= it.end)
        };
        let mut all = Vec::new();
        for (id, spans) in found.iter().enumerate() {
            all.extend(
                spans[cell].iter().filter(|span| counts(span)).map(|span| (span.clone(), id)),
            );
        }
        all.sort_by_key(|(span, id)| (span.start, Reverse(span.end), *id));
        all
    };
    (0..cells.len()).map(in_cell).collect()
}

/// Some needles and exceptions, in files of the sandbox, and the flags that name them.
fn draw_query(sandbox: &Sandbox, rng: &mut SmallRng) -> (Vec<Needle>, Vec<Needle>, String) {
    let (mut needles, mut flags, mut kinds) = (Vec::new(), String::new(), Vec::new());
    for index in 0..rng.random_range(1..6) {
        let kind = rng.random_range(0..3);
        let needle = Needle::draw(kind, rng);
        if !needles.contains(&needle) {
            sandbox.write(&index.to_string(), needle.text() + "\n");
            flags += &format!(" {} {index}", ["--literals", "-E -f", "--feed"][kind]);
            needles.push(needle);
            kinds.push(kind);
        }
    }
    let kind = kinds.into_iter().max().unwrap();
    let exceptions = Vec::from_iter((0..rng.random_range(0..3)).map(|_| Needle::draw(kind, rng)));
    for (index, exception) in exceptions.iter().enumerate() {
        sandbox.write(&format!("ok{index}"), exception.text() + "\n");
        flags += &format!(" --except ok{index}");
    }
    (needles, exceptions, flags)
}

#[test]
fn unions_and_exceptions_agree_with_a_naive_search() {
    let (sandbox, rng) = (Sandbox::new(), &mut SmallRng::seed_from_u64(1));
    for [format, header, before, behind] in FORMATS.repeat(30) {
        let cells = Vec::from_iter((0..25).map(|_| draw_cell(rng)));
        let file = |cells: &[String]| {
            header.to_owned()
                + &String::from_iter(cells.iter().map(|cell| format!("{before}{cell}{behind}")))
        };
        sandbox.write("text", file(&cells));
        let (needles, exceptions, flags) = draw_query(&sandbox, rng);
        let found = naive(&needles, &exceptions, &cells);
        let (mut leftmost, mut redacted) = (String::new(), Vec::new());
        for (cell, found) in cells.iter().zip(&found) {
            let mut end = 0;
            for (span, _) in found {
                if span.start >= end {
                    (leftmost, end) = (leftmost + &cell[span.clone()] + "\n", span.end);
                }
            }
            let is_kept = |at: &usize| !found.iter().any(|(span, _)| span.contains(at));
            redacted
                .push(cell.char_indices().filter(|(at, _)| is_kept(at)).map(|it| it.1).collect());
        }
        let count = |test: &dyn Fn(Vec<usize>) -> bool| {
            let ids = |found: &Vec<(Range<usize>, usize)>| {
                Vec::from_iter((0..needles.len()).filter(|id| found.iter().any(|it| it.1 == *id)))
            };
            found.iter().filter(|found| test(ids(found))).count()
        };
        let line = |(id, needle): (usize, &Needle)| {
            format!("{}\t{}\n", count(&|ids| ids.contains(&id)), needle.text())
        };
        for (report, wanted) in [
            ("-c", format!("{}\n", count(&|ids| !ids.is_empty()))),
            ("-c --at-least 2", format!("{}\n", count(&|ids| ids.len() >= 2))),
            ("--tally", needles.iter().enumerate().map(line).collect()),
            ("-o", leftmost),
            ("--redact=", file(&redacted)),
        ] {
            let command =
                format!("RKGREP_TEST_CHUNK_SIZE=300 rkgrep -s {format} {flags} {report} text");
            let listed =
                [&needles, &exceptions].map(|all| Vec::from_iter(all.iter().map(Needle::text)));
            assert_eq!(sandbox.shell(&command).out(), wanted, "{command} {listed:?} {cells:?}");
        }
    }
}

#[test]
fn the_kmers_of_one_reference_less_those_of_another() {
    let (sandbox, rng) = (Sandbox::new(), &mut SmallRng::seed_from_u64(2));
    for k in [3, 5, 6, 7].repeat(5) {
        let mut bases =
            |len| String::from_iter((0..len).map(|_| *['A', 'C', 'G', 'T'].choose(rng).unwrap()));
        let (wanted, excepted) = (bases(1 << (2 * k - 3)), bases(1 << (2 * k - 1)));
        let reads = Vec::from_iter((0..60).map(|_| bases(20)));
        sandbox.write("a", &wanted).write("ok", &excepted);
        sandbox.write("reads", String::from_iter(reads.iter().map(|read| format!(">r\n{read}\n"))));
        let counts = |kmer: &str| wanted.contains(kmer) && !excepted.contains(kmer);
        let hits = Vec::from_iter(
            reads.iter().map(|read| (k..=20).filter(|&end| counts(&read[end - k..end])).count()),
        );
        for (flag, least) in [("", 1), ("--at-least 12.5%", (21 - k).div_ceil(8))] {
            let command = format!(
                "rkgrep -s --sequences --forward --kmer {k} -f a --except ok {flag} -c reads"
            );
            let count = hits.iter().filter(|&&hits| hits >= least).count();
            assert_eq!(sandbox.shell(&command).out(), format!("{count}\n"), "{command}");
        }
    }
}
