//! Lists of expressions against one expression at a time, tried at every start and end.
//! The syntax itself is tested against GNU grep, in `tests/cli/differential.rs`.

use super::translate::{Dialect, translate};
use super::*;
use crate::engine::Match;
use crate::pattern::{Pattern, Scratch, Want};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

fn build(
    expressions: &[impl AsRef<[u8]>],
    syntax: Syntax,
    options: Options,
) -> Result<Pattern, BuildError> {
    let mut needles = Needles::default();
    expressions.iter().for_each(|expression| needles.push(expression.as_ref()).unwrap());
    super::build(needles, syntax, options)
}

fn scan(pattern: &Pattern, text: &str, want: Want) -> Vec<Match> {
    let mut found = Vec::new();
    let take = |next: Match| {
        found.push(next);
        next.start
    };
    pattern.scan(text.as_bytes(), 0..text.len(), want, &mut Scratch::default(), take).unwrap();
    found
}

fn expression(rng: &mut SmallRng, depth: usize) -> String {
    let mut text = String::new();
    for _ in 0..rng.random_range(1..4) {
        match rng.random_range(0..6) {
            0 if depth > 0 => {
                text += &format!("({}|{})", expression(rng, depth - 1), expression(rng, depth - 1))
            }
            _ => {
                text += ["a", "b", "aba", "bab", ".", "[ab]", "[^a]", " ", "-"].choose(rng).unwrap()
            }
        }
        text += ["", "", "", "+", "?", "{2}"].choose(rng).unwrap();
    }
    text + "[ab]"
}

/// Every match of each expression in `text`, which has one line.
fn naive(expressions: &[String], text: &str, options: &Options) -> Vec<Match> {
    let mut found = Vec::new();
    for (needle, source) in
        expressions.iter().enumerate().filter(|(id, source)| !expressions[..*id].contains(source))
    {
        let whole = regex_automata::meta::Regex::new(&format!("^(?:{source})$")).unwrap();
        for (start, end) in
            (0..text.len()).flat_map(|start| (start..=text.len()).map(move |end| (start, end)))
        {
            let is_bounded = options.boundary.allows_start(text.as_bytes(), start, true)
                && options.boundary.allows_end(text.as_bytes(), end, true);
            found.extend((is_bounded && whole.is_match(&text[start..end])).then_some(Match {
                start,
                end,
                needle,
            }));
        }
    }
    found.sort_by_key(Match::order);
    found
}

#[test]
fn every_kind_of_answer_agrees_with_a_naive_search() {
    for seed in 0..400 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let count = *[1, 1, 3, FEW + 2].choose(rng).unwrap();
        let expressions: Vec<String> = (0..count).map(|_| expression(rng, 1)).collect();
        let options = Options {
            boundary: *[Boundary::None, Boundary::Word, Boundary::Token].choose(rng).unwrap(),
            ..Options::default()
        };
        let text: String =
            (0..24).map(|_| *['a', 'b', 'a', 'b', ' ', '-'].choose(rng).unwrap()).collect();
        let all = naive(&expressions, &text, &options);
        let pattern = build(&expressions, Syntax::Extended, options).unwrap();
        let covered = |found: &[Match]| {
            Vec::from_iter(
                (0..text.len()).map(|at| found.iter().any(|found| found.range().contains(&at))),
            )
        };
        // An automaton runs differently once it has seen some text.
        for _ in 0..2 {
            assert_eq!(scan(&pattern, &text, Want::Lines).len(), all.len().min(1), "seed {seed}");
            assert_eq!(covered(&scan(&pattern, &text, Want::Cover)), covered(&all), "seed {seed}");
            let (mut seen, mut from) = (HashSet::new(), 0);
            let firsts: Vec<Match> =
                all.iter().copied().filter(|found| seen.insert(found.needle)).collect();
            assert_eq!(scan(&pattern, &text, Want::Needles), firsts, "seed {seed}");
            let apart = all.iter().filter(|found| {
                found.start >= from && {
                    from = found.end;
                    true
                }
            });
            assert!(
                scan(&pattern, &text, Want::Leftmost)
                    .iter()
                    .map(Match::range)
                    .eq(apart.map(Match::range)),
                "seed {seed}"
            );
            scan(&pattern, &text.repeat(200), Want::Needles);
        }
    }
}

#[test]
fn only_the_expressions_concerned_are_compiled() {
    let expressions: Vec<String> =
        (0..20_000).map(|n| format!("/api/[a-z]+/id{n:05}x(get|put)")).collect();
    let pattern = build(&expressions, Syntax::Extended, Options::default()).unwrap();
    let found = scan(&pattern, "/api/a/id00007xget\n/api/b/id00008xdel\n", Want::Needles);
    assert_eq!(found, [Match { start: 0, end: 18, needle: 7 }]);
    assert!(pattern.describe()[0].ends_with("; 1 compiled"), "{:?}", pattern.describe());
}

#[test]
fn a_shared_literal_sets_off_only_the_expressions_that_fit_around_it() {
    let addresses =
        Vec::from_iter((0..10_000).map(|n| format!("k{}.{}.x", 100 + n / 100, 100 + n % 100)));
    for (ignore_case, text, wanted) in [
        (false, "from k123.145.x to k145-123-y, k123.145", Some(2345)),
        (true, "from K123.145.X to", Some(2345)),
        (true, "from \u{212a}123é145—x to", Some(2345)),
        (false, "k123.145.x", Some(2345)),
        (false, "from K123.145.X to", None),
    ] {
        let pattern =
            build(&addresses, Syntax::Basic, Options { ignore_case, ..Options::default() })
                .unwrap();
        let found = Vec::from_iter(scan(&pattern, text, Want::Needles).iter().map(Match::needle));
        assert_eq!(found, Vec::from_iter(wanted), "{text}");
        if text.is_ascii() && text.ends_with(" to") {
            assert!(pattern.describe()[0].ends_with(&format!("; {} compiled", found.len())));
        }
    }
}

#[test]
fn a_back_reference_takes_the_longest_match() {
    let pattern =
        build(&[r"(a|ab)\1|(a|ab)(c|bcd)\2?"], Syntax::Extended, Options::default()).unwrap();
    assert_eq!(scan(&pattern, "xabcda", Want::Leftmost)[0].range(), 1..6);
}

#[test]
fn limits_are_errors() {
    let too_deep = [
        "(".repeat(300) + &")".repeat(300),
        "a".to_owned() + &"*".repeat(300),
        "(a".repeat(150) + &")*+?{2}{1}{1}{1}".repeat(150),
    ];
    for source in too_deep.iter().map(String::as_str).chain([
        "a{40000}",
        "((a{1000}){1000}){1000}",
        r"\w{32767}",
    ]) {
        let error = build(&["fine", source], Syntax::Extended, Options::default()).err().unwrap();
        assert!(
            matches!(&error, BuildError::Expressions(errors) if matches!(errors[..], [(_, ExpressionError { needle: 1, fault: Fault::TooDeep | Fault::TooLarge })])),
            "{error}"
        );
    }
}

#[test]
fn the_deepest_expression_allowed_runs() {
    let source = "(a|b".repeat(translate::DEEPEST) + &")*".repeat(translate::DEEPEST);
    let run = move || {
        scan(
            &build(&[source], Syntax::Extended, Options::default()).unwrap(),
            &"ab".repeat(5000),
            Want::Leftmost,
        )
    };
    let found = std::thread::Builder::new()
        .stack_size(crate::workers::STACK_SIZE)
        .spawn(run)
        .unwrap()
        .join()
        .unwrap();
    assert_eq!(found[0].range(), 0..10_000);
}

#[test]
fn whatever_translates_also_parses() {
    let parts = [
        r"\(",
        r"\)",
        "(",
        ")",
        "[",
        "]",
        "^",
        "$",
        "*",
        "+",
        "{",
        "}",
        r"\{",
        r"\}",
        "1",
        ",",
        "-",
        "|",
        r"\",
        "é",
        r"\<",
        "[:alpha:]",
        "&&",
        "~",
        "\0",
    ];
    let rng = &mut SmallRng::seed_from_u64(1);
    for _ in 0..20_000 {
        let source: String =
            (0..rng.random_range(1..8)).map(|_| *parts.choose(rng).unwrap()).collect();
        let (syntax, unicode) =
            (*[Syntax::Basic, Syntax::Extended].choose(rng).unwrap(), rng.random());
        let options = Options { unicode, ..Options::default() };
        if let Ok(translation) = translate(source.as_bytes(), syntax, Dialect::Automaton, &options)
        {
            let parsed = regex_syntax::ParserBuilder::new()
                .unicode(unicode)
                .utf8(false)
                .build()
                .parse(&translation.pattern);
            assert!(parsed.is_ok(), "{source:?} became {:?}", translation.pattern);
        }
    }
}
