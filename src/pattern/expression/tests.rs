//! Lists of expressions against one expression at a time, tried at every start and end.
//! Prefilters are tested against lists that none applies to. The syntax itself is tested against GNU grep, in `tests/cli/differential.rs`.

use super::class::Classes;
use super::parse::perl::View;
use super::parse::perl_lexer::{AsciiClasses, tokenize};
use super::parse::posix::DEEPEST;
use super::tree::{Fidelity, Node};
use super::*;
use crate::engine::{Match, Needles};
use crate::pattern::{Boundary, Options, Pattern, Scan, Scratch, Want};
use crate::text::LineEnds;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use std::collections::{BTreeSet, HashSet};
use std::ops::Range;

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
    scan_with(pattern, text, want, |found| found.start)
}

fn scan_with(pattern: &Pattern, text: &str, want: Want, answer: fn(Match) -> usize) -> Vec<Match> {
    let mut found = Vec::new();
    let mut take = |next: Match| {
        found.push(next);
        answer(next)
    };
    pattern.scan(Scan::of(text.as_bytes(), want), &mut Scratch::default(), &mut take).unwrap();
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
        let count = *[1, 1, 3, 40].choose(rng).unwrap();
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
            (0..text.len())
                .map(|at| found.iter().any(|found| found.range().contains(&at)))
                .collect::<Vec<_>>()
        };
        // An automaton runs differently once it has seen some text.
        for _ in 0..2 {
            assert_eq!(scan(&pattern, &text, Want::Lines).len(), all.len().min(1), "seed {seed}");
            assert_eq!(covered(&scan(&pattern, &text, Want::Cover)), covered(&all), "seed {seed}");
            let (mut seen, mut from) = (HashSet::new(), 0);
            let firsts: Vec<Match> =
                all.iter().copied().filter(|found| seen.insert(found.needle)).collect();
            // An expression with keys in several groups may be given once for each.
            let mut given = scan(&pattern, &text, Want::Needles);
            assert!(given.iter().all(|found| all.contains(found)), "seed {seed}");
            seen.clear();
            given.retain(|found| seen.insert(found.needle));
            assert_eq!(given, firsts, "seed {seed}");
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
            let is_maximal = |it: &&Match| {
                let holds = |other: &Match| other.start <= it.start && it.end <= other.end;
                !all.iter().any(|other| other.needle == it.needle && other != *it && holds(other))
            };
            let maximal: Vec<_> = all.iter().filter(is_maximal).copied().collect();
            let mut given = scan(&pattern, &text, Want::Overlapping);
            assert!(given.iter().all(|found| all.contains(found)), "seed {seed}");
            given.retain(|found| is_maximal(&found));
            assert_eq!(given, maximal, "seed {seed}");
            let mut at_each_start = all.clone();
            at_each_start.dedup_by_key(|found| found.start);
            let found = scan_with(&pattern, &text, Want::Leftmost, |found| found.start + 1);
            assert_eq!(found, at_each_start, "seed {seed}");
            scan(&pattern, &text.repeat(200), Want::Needles);
        }
    }
}

#[test]
fn only_the_expressions_concerned_are_compiled() {
    let expressions: Vec<String> =
        (0..20_000).map(|n| format!("/api/[a-z]+(/id{n:05}x)(get|put)")).collect();
    let pattern = build(&expressions, Syntax::Extended, Options::default()).unwrap();
    let found = scan(&pattern, "/api/a/id00007xget\n/api/b/id00008xdel\n", Want::Needles);
    assert_eq!(found, [Match { start: 0, end: 18, needle: 7 }]);
    assert!(pattern.describe()[0].ends_with("; 1 compiled"), "{:?}", pattern.describe());
}

#[test]
fn a_shared_literal_sets_off_only_the_expressions_that_fit_around_it() {
    let addresses: Vec<_> =
        (0..10_000).map(|n| format!("k{}.{}.x", 100 + n / 100, 100 + n % 100)).collect();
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
        let found: Vec<_> = scan(&pattern, text, Want::Needles).iter().map(Match::needle).collect();
        assert_eq!(found, wanted.as_slice(), "{text}");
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
    for source in too_deep.iter().map(String::as_str).chain(["a{40000}", "((a{1000}){1000}){1000}"])
    {
        let error = build(&["fine", source], Syntax::Extended, Options::default()).err().unwrap();
        assert!(
            matches!(&error, BuildError::Expressions(errors) if matches!(errors[..], [(_, ExpressionError { needle: 1, fault: Fault::TooDeep | Fault::TooLarge })])),
            "{error}"
        );
    }
}

#[test]
fn the_deepest_expression_allowed_runs() {
    let source = "(a|b".repeat(DEEPEST) + &")*".repeat(DEEPEST);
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

fn random_text(rng: &mut SmallRng, parts: &[&[u8]], len: usize) -> Vec<u8> {
    (0..len).flat_map(|_| parts.choose(rng).unwrap().to_vec()).collect()
}

fn spans(pattern: &Pattern, text: &[u8], want: Want) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    let mut take = |next: Match| {
        found.push(next.range());
        want.resume_after(next)
    };
    pattern.scan(Scan::of(text, want), &mut Scratch::default(), &mut take).unwrap();
    found
}

/// Which bytes `spans` cover.
fn covered(spans: Vec<Range<usize>>) -> BTreeSet<usize> {
    spans.into_iter().flatten().collect()
}

const ODD_TEXT: [&[u8]; 18] = [
    b"a",
    b"a",
    b"b",
    b"ab",
    b"A",
    b"k",
    b"1",
    b" ",
    b"-",
    b"\n",
    b"\r\n",
    b"\r",
    b"\xe4",
    "\n\u{feff}".as_bytes(),
    "é".as_bytes(),
    "É".as_bytes(),
    "\u{212a}".as_bytes(),
    b"aaaaaaaaaaaaaaaaaaaaaaaa",
];

fn random_options(rng: &mut SmallRng) -> Options {
    use Boundary::*;
    Options {
        boundary: *[None, None, None, Word, Token, Line].choose(rng).unwrap(),
        ignore_case: rng.random_ratio(1, 4),
        unicode: rng.random_ratio(3, 4),
        line_ends: LineEnds { lenient: rng.random_ratio(3, 4), ..LineEnds::default() },
        ..Options::default()
    }
}

fn random_sequence(
    rng: &mut SmallRng,
    atoms: &[&str],
    counts: &[&str],
    anchors: &[&str],
) -> String {
    let part = |rng: &mut SmallRng| match rng.random_range(0..6) {
        0 => anchors.choose(rng).unwrap().to_string(),
        _ => [*atoms.choose(rng).unwrap(), counts.choose(rng).unwrap()].concat(),
    };
    (0..rng.random_range(1..5)).map(|_| part(rng)).collect()
}

/// This verb turns every prefilter and automaton off, and changes nothing else.
const ONLY_PCRE2: &str = "(*NO_DOTSTAR_ANCHOR)";

fn as_expression(source: &str, syntax: Syntax, options: &Options) -> Pattern {
    let needles = Needles::of([source]).unwrap();
    Pattern::of(Expressions::build(needles, syntax, options.clone()).unwrap())
}

fn for_records(options: Options) -> Options {
    let line_ends = LineEnds { bytes: [0; 2], ..options.line_ends };
    Options { has_inner_lines: true, line_ends, ..options }
}

/// Asserts that a Perl expression finds in `text` what PCRE2 alone does.
#[track_caller]
fn agrees_with_pcre2(source: &str, options: &Options, text: &[u8], seed: u64) {
    let [ours, theirs] = ["", ONLY_PCRE2]
        .map(|verb| as_expression(&format!("{verb}{source}"), Syntax::Perl, options));
    for want in [Want::Lines, Want::Leftmost, Want::Cover] {
        let [ours, theirs] = [&ours, &theirs].map(|pattern| match spans(pattern, text, want) {
            found if want == Want::Cover => {
                covered(found).into_iter().map(|at| at..at + 1).collect()
            }
            found => found,
        });
        let is_odd = |it: &&Range<usize>| ours.contains(it) != theirs.contains(it);
        if ours != theirs {
            let span = ours.iter().chain(&theirs).find(is_odd).unwrap();
            let line = options.line_ends.line_at(text, 0, span.start..span.start);
            let (is_ours, at) =
                (ours.contains(span), span.start - line.start..span.end - line.start);
            let (line, Options { boundary, unicode, ignore_case, line_ends, .. }) =
                (text[line].escape_ascii(), options);
            panic!(
                "{seed}: {source}: {want:?} at {at:?} of '{line}' is ours: {is_ours}; {boundary:?} {unicode} {ignore_case} {line_ends:?}"
            );
        }
    }
}

#[test]
fn prefilters_and_automata_never_change_what_pcre2_finds() {
    let atoms = [
        "a",
        "b",
        "aba",
        "k",
        "é",
        ".",
        r"\w",
        r"\W",
        r"\d",
        r"\S",
        r"\s",
        "[^a]",
        "[a-c]",
        r"[\W\d]",
        r"[^\W\d]",
        "[[:upper:]]",
        "[[:^lower:]]",
        r"\pL",
        r"[^\pLa]",
        r"\r",
        r"\x61",
        r"\141",
        r"\Qa-\E",
        "(a|b1)",
        "(?:ab|)",
        "(?i:Ab)",
        "(?>a+)",
        r"(a)\g-1",
        r"\N",
        r"\h",
        "(?x: a b )",
    ];
    let anchors = [
        "^", "$", r"\b", r"\B", "(?=aba)", "(?<=aba)", "(?!aba)", "(?<!a)", "(?i)", "|", r"\K",
        r"\z",
    ];
    let counts =
        ["", "", "", "", "*", "+", "?", "{2}", "{1,3}", "+?", "*+", "{,2}", "??", "{1,3}?"];
    for seed in 0..600 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (source, options) =
            (random_sequence(rng, &atoms, &counts, &anchors), random_options(rng));
        let mut text = random_text(rng, &ODD_TEXT, 150);
        if seed % 3 == 0 {
            // A long line gets a guard, and a long match asks it how far others reach.
            text.retain(|&byte| byte != b'\n');
            text.extend([b'1'; 300]);
            text.extend(random_text(rng, &ODD_TEXT, 20));
        }
        agrees_with_pcre2(&source, &options, &text, seed);
    }
}

/// The text is dense in a few alphabets, so that classes are tested by rows as well as one by one.
#[test]
fn classes_beyond_ascii_find_what_pcre2_does() {
    let atoms = [
        r"\pL",
        r"\p{Lu}",
        r"\PL",
        r"[\p{Ll}\d]",
        r"[^\p{Lu}ж]",
        "[а-я]",
        "[ぁ-ん]",
        "[^中]",
        "ж",
        "Д",
        "中",
        "😀",
        r"\w",
        r"\W",
        r"\s",
        r"\d",
        r"\h",
        ".",
        " ",
        "(д|жа)",
        "(?i:ж)",
        r"\p{Han}",
    ];
    let counts = ["", "", "", "+", "*", "?", "{2}", "{3,5}", "{2,}?", "{0,40}", "{12}"];
    let anchors = ["^", "$", r"\b", r"\B", "|"];
    let alphabets = ["аджяДЖё ", "中文字のはかナ，", "aZ1 é-\r", "कखग। ", "д中😀𝐀a٣\u{a0}\u{feff}"];
    for seed in 0..400 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let verb = if seed % 2 == 0 { "(*UCP)" } else { "" };
        let source = format!("{verb}{}", random_sequence(rng, &atoms, &counts, &anchors));
        let options = Options { unicode: true, ..random_options(rng) };
        let mut text = String::new();
        for _ in 0..3 {
            let alphabet: Vec<_> =
                alphabets.choose(rng).unwrap().repeat(3).chars().chain(['\n']).collect();
            text.extend((0..rng.random_range(1..2000)).map(|_| alphabet.choose(rng).unwrap()));
        }
        agrees_with_pcre2(&source, &options, text.as_bytes(), seed);
    }
}

#[test]
fn named_classes_have_the_members_that_pcre2_gives_them() {
    let all: String = ('\0'..=char::MAX).filter(|&it| it != '\n').collect();
    let classes = &mut Classes::default();
    for name in [
        r"\pL",
        r"\p{Lu}",
        r"(?i)\p{Lu}",
        r"(?i)\P{ll}",
        r"\p{L&}",
        r"\p{^N}",
        r"\pC",
        r"\p{Sm}",
        r"\h",
        r"\V",
        r"(*UCP)\w",
        r"(*UCP)\S",
        r"(*UCP)\d",
        r"(?i)[^k\dà-ž]",
        r"(?i)[\p{Sm}Α-Ω]",
        r"\p{Greek}",
        r"\P{Han}",
        r"\p{Common}",
        r"\p{Yi}",
    ] {
        let perl = tokenize(name.as_bytes(), &Options::default(), AsciiClasses::ways()[0], classes)
            .unwrap();
        let (tree, fidelity) = perl.tree();
        let [Node::Class(class)] = tree.children() else {
            // An old PCRE2 is left to define it.
            assert_eq!(fidelity, Fidelity::Loose, "{name}");
            continue;
        };
        let settings = pcre::Settings { ignore_case: false, unicode: true };
        let runs = settings.native(&(perl.spell(View::Content, Boundary::None) + "++")).unwrap();
        let (mut members, mut from, stack) = (String::new(), 0, &mut Default::default());
        while let Some(run) = runs.find(all.as_bytes(), from, stack).unwrap() {
            from = run.end;
            members += &all[run];
        }
        assert!(all.chars().filter(|&it| class.contains(it.into())).eq(members.chars()), "{name}");
    }
}

const RECORD_ATOMS: [&str; 10] =
    ["a", "b", "é", ".", r"\n", "[^a]", r"[^\n]", r"[\nb]", r"\s", r"(a\n|b)"];

#[test]
fn every_engine_reads_a_record_of_several_lines_alike() {
    let counts = ["", "", "", "*", "+", "?", "{2}"];
    let parts = [
        "a",
        "a",
        "b",
        "é",
        " ",
        "\n",
        "\n",
        "\r\n",
        "\r\n",
        "\r",
        "\0",
        "\n\u{feff}",
        "\0\u{feff}",
    ]
    .map(str::as_bytes);
    for seed in 0..600 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let options = for_records(random_options(rng));
        let text = random_text(rng, &parts[..10 + seed as usize % 4], 700);
        let source = random_sequence(rng, &RECORD_ATOMS, &counts, &["^", "$", "|"]);
        agrees_with_pcre2(&source, &options, &text, seed);
        // A back-reference that never matches sends a POSIX expression to PCRE2.
        let others = [source.clone(), format!(r"(z)\1|{source}")].map(|it| (it, Syntax::Extended));
        let lines = |source: &str, syntax| {
            spans(&as_expression(source, syntax, &options), &text, Want::Lines)
        };
        for (posix, syntax) in others {
            assert!(lines(&posix, syntax) == lines(&source, Syntax::Perl), "{seed}: {posix}");
        }
        let atoms = [&RECORD_ATOMS[..], &["(?s:.)", r"\R", r"\N"]].concat();
        let anchors = ["^", "$", r"\A", r"\z", r"\Z", "(?-m:^)", r"(?=\n)", r"\b"];
        agrees_with_pcre2(
            &random_sequence(rng, &atoms, &["", "", "*?", "+"], &anchors),
            &options,
            &text,
            seed,
        );
    }
}

#[test]
fn anchors_and_dots_keep_to_a_line_of_a_record() {
    let both = [Syntax::Extended, Syntax::Perl];
    for end in ["\n", "\r\n"] {
        let text = "open a\nclose\n\nlast\n".replace('\n', end);
        let record = text.strip_suffix('\n').unwrap();
        for (source, syntaxes, boundary, wanted) in [
            ("^.+$", &both[..], Boundary::None, &["open a", "close", "last"][..]),
            ("[a-z]+", &both, Boundary::Line, &["close", "last"]),
            (r"a\nclose\n\nl", &both, Boundary::None, &["a\nclose\n\nl"]),
            (r"e\n^$\n.", &both, Boundary::None, &["e\n\nl"]),
            (r"a\s+c|se[^x]*l", &both, Boundary::None, &["a\nc", "se\n\nl"]),
            (r"st\n", &both, Boundary::None, &["st"]),
            (r"st\n\n|a.c", &both, Boundary::None, &[]),
            ("(?s)a.*?e", &[Syntax::Perl], Boundary::None, &["a\nclose"]),
            (r"\A\w+|\w+\z", &[Syntax::Perl], Boundary::None, &["open", "last"]),
            (r"\`\w+|\w+\'", &[Syntax::Extended], Boundary::None, &["open", "last"]),
            (r"(?<=a\n)\w+", &[Syntax::Perl], Boundary::None, &["close"]),
        ] {
            let line_ends = LineEnds { lenient: true, ..LineEnds::default() };
            let options = for_records(Options { boundary, line_ends, ..Options::default() });
            for &syntax in syntaxes {
                let found = spans(
                    &as_expression(source, syntax, &options),
                    record.as_bytes(),
                    Want::Leftmost,
                );
                let found: Vec<_> =
                    found.into_iter().map(|span| record[span].replace(end, "\n")).collect();
                assert_eq!(found, wanted, "{source} under {syntax:?} with {end:?}");
            }
        }
    }
}

#[test]
fn a_regular_perl_expression_never_backtracks() {
    let text = format!("Heron met a Crane{}\n{}c\n", " and so on".repeat(40), "a".repeat(100));
    let options = Options::default();
    let wide = as_expression(r"Heron(?:\s*.+\s*){0,10}Crane", Syntax::Perl, &options);
    for want in [Want::Leftmost, Want::Cover] {
        assert_eq!(spans(&wide, text.as_bytes(), want).pop(), Some(0..17));
    }
    let empty_loop = as_expression("^(a*)*(a*b|cc)", Syntax::Perl, &options);
    assert!(spans(&empty_loop, text.as_bytes(), Want::Lines).is_empty());
}

/// Enough lines have a key that they are filtered in batches, and some are too long for that.
#[test]
fn lines_with_keys_are_settled_as_pcre2_settles_them() {
    let atoms = ["(key|yek)", "key", "keys?", "[kj]ey", "(?i:KEY)", "kéy|ab1"];
    let (around, counts) = (["a", r"\w", r"\s", ".", "(a|b-)"], ["", "", "+", "*?", "{2}"]);
    let keys = ["key", "yek", "KEY", "jey", "kéy", "keys"].map(str::as_bytes);
    let parts = [&ODD_TEXT[..], &keys].concat();
    for seed in 0..90 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let [before, after] = [(); 2].map(|()| match seed % 3 {
            0 => String::new(),
            _ => random_sequence(rng, &around, &counts, &["", r"\b"]),
        });
        let source = [&*before, atoms.choose(rng).unwrap(), &*after].concat();
        let mut text = random_text(rng, &parts, 6000);
        text.splice(9000..9000, [b'-'; 3000]);
        agrees_with_pcre2(&source, &random_options(rng), &text, seed);
    }
}

#[test]
fn a_key_that_leaves_many_starts_has_its_line_filtered() {
    let text = ["é".repeat(3000), "word".into(), "x".repeat(3000), "word\n".into()].concat();
    for syntax in [Syntax::Extended, Syntax::Perl] {
        let pattern = as_expression(".{0,500}word.{0,500}", syntax, &Options::default());
        assert_eq!(spans(&pattern, text.as_bytes(), Want::Leftmost), [5000..6504, 8504..9008]);
    }
}

/// The matches of `regex` in each line of `text`, each after the last, but for empty ones.
fn leftmost_by(text: &[u8], regex: &pcre2::bytes::Regex, unicode: bool) -> Vec<Range<usize>> {
    let mut found = Vec::new();
    for line in LineEnds::default().lines(text, 0..text.len()) {
        let (bytes, mut from) = (&text[line.clone()], 0);
        while from < bytes.len() {
            let is_inside = unicode && crate::text::utf8::splits_character(bytes, from);
            match (!is_inside).then(|| regex.find_at(bytes, from).unwrap()) {
                Some(None) => break,
                Some(Some(it)) if it.start() < it.end() => {
                    found.push(line.start + it.start()..line.start + it.end());
                    from = it.end();
                }
                empty => from = empty.flatten().map_or(from, |it| it.end()) + 1,
            }
        }
    }
    found
}

/// The interpreter is given the expression as written, and no prefilter or guard stands before it.
#[test]
fn the_jit_finds_what_the_interpreter_does() {
    let atoms = [
        "(ababab|a)",
        "(?:b1ab|k|ab)",
        "(aba|b)=",
        "(k|)",
        "(b+|a)",
        ".",
        ".",
        "[^a]",
        r"\W",
        r"\w",
        r"\S",
        "a",
        "b",
        "=",
        r"[\w=]",
        "[^[:ascii:]]",
        r"[^\Wb]",
        r"\pL",
        "(?>a+|b)",
        "é",
    ];
    let counts = ["", "", "", "{2}", "{4}", "{2,}", "{1,3}", "+", "*", "+?", "++"];
    let anchors = ["", "", r"\b", r"\B", "(?=a)", "(?<!b)", "|", "^", "$"];
    let parts = ["a", "b", "ab", "k", "K", "=", "1", "-", "é", "\u{212a}", "\n"].map(str::as_bytes);
    for seed in 0..1000 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut source = random_sequence(rng, &atoms, &counts, &anchors);
        if rng.random_ratio(1, 4) {
            source = format!("({source}){}[ab=]", counts.choose(rng).unwrap());
        }
        let (ignore_case, unicode) = (rng.random_ratio(1, 4), rng.random_ratio(3, 4));
        let mut builder = pcre2::bytes::RegexBuilder::new();
        builder.caseless(ignore_case).utf(unicode);
        // Without UCP, classes are ASCII in every version.
        let interpreter = builder.build(&source).unwrap();
        // Only a long line gets a guard.
        let text = random_text(rng, &parts[..parts.len() - seed as usize % 2], 600);
        let options = Options { ignore_case, unicode, ..Options::default() };
        let pattern = build(&[&source], Syntax::Perl, options.clone()).unwrap();
        let wanted = leftmost_by(&text, &interpreter, unicode);
        let mut found = spans(&pattern, &text, Want::Leftmost);
        found.retain(|span| !span.is_empty());
        assert_eq!(found, wanted, "{seed}: {source}");

        // The spelling for old versions of PCRE2.
        let classes = &mut Classes::default();
        let perl = tokenize(source.as_bytes(), &options, AsciiClasses::SpelledOut, classes);
        let spelled = perl.unwrap().spell(View::Content, Boundary::None);
        let found = leftmost_by(&text, &builder.ucp(unicode).build(&spelled).unwrap(), unicode);
        assert_eq!(found, wanted, "{seed}: {source} as {spelled}");
    }
}

/// PCRE2 is respelled for CRs, marks and invalid bytes, and the automata have symbols for them.
#[test]
fn automata_and_pcre2_select_the_same_lines() {
    let atoms = [
        "a", "b", "aba", "k", "é", ".", "[^a]", "[a-c]", "[^ -~]", "\r", "\u{feff}", "(a|b1)",
        "(a.|)",
    ];
    let counts = ["", "", "", "", "*", "+", "?", "{2}", "{1,3}", "{0,70}", "{9,}", "{24,26}"];
    let valid: Vec<_> = ODD_TEXT.into_iter().filter(|part| str::from_utf8(part).is_ok()).collect();
    for seed in 0..600 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        // PCRE2 would run into its limit on many copies of a group.
        let (atoms, counts) =
            if seed % 2 == 0 { (&atoms[..], &counts[..9]) } else { (&atoms[..11], &counts[..]) };
        let (source, options) =
            (random_sequence(rng, atoms, counts, &["^", "$", "|"]), random_options(rng));
        // Long enough that the simulation gives way to a table.
        let text = random_text(rng, &valid, 1000);
        let [extended, perl] = [Syntax::Extended, Syntax::Perl].map(|syntax| {
            let verb = if syntax == Syntax::Perl { ONLY_PCRE2 } else { "" };
            let source = format!("{verb}{source}");
            let built =
                Expressions::build(Needles::of([&source]).unwrap(), syntax, options.clone());
            spans(&Pattern::of(built.unwrap()), &text, Want::Lines)
        });
        let differing =
            extended.iter().chain(&perl).find(|it| extended.contains(it) != perl.contains(it));
        let line = differing.map(|line| text[line.clone()].escape_ascii().to_string());
        assert_eq!(line, None, "{seed}: {source:?} under {:?}", options.boundary);
    }
}

#[test]
fn keys_with_wildcards_find_what_each_expression_does_alone() {
    let parts =
        ["1", "2", "k", "K", "12", ".", "é", "\u{212a}", "111", "2k1", "\n"].map(str::as_bytes);
    for seed in 0..12 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (options, most_parts) = (random_options(rng), rng.random_range(3..8));
        let source = |rng: &mut SmallRng| {
            let literal = |rng: &mut SmallRng| {
                let len = rng.random_range(1..4);
                random_text(rng, &parts[..4], len)
            };
            (0..rng.random_range(2..most_parts))
                .map(|_| literal(rng))
                .collect::<Vec<_>>()
                .join(&b'.')
        };
        let sources: BTreeSet<_> = (0..150).map(|_| source(rng)).collect();
        let text = random_text(rng, &[&parts[..], &[b"\xe4"]].concat(), 7000);
        let find = |sources: &[&Vec<u8>]| {
            let pattern = build(sources, Syntax::Basic, options.clone()).unwrap();
            spans(&pattern, &text, Want::Needles)
                .into_iter()
                .map(|it| (it.start, it.end))
                .collect::<Vec<_>>()
        };
        let mut together = find(&sources.iter().collect::<Vec<_>>());
        let mut apart: Vec<_> = sources.iter().flat_map(|source| find(&[source])).collect();
        together.sort_unstable();
        apart.sort_unstable();
        assert_eq!(together, apart, "seed {seed}");
    }
}

/// Forty expressions that differ in one literal, and a text that holds some of those.
fn fillings_and_text(rng: &mut SmallRng) -> (Vec<Vec<u8>>, Vec<u8>) {
    let atoms = ["a", "b", ".", "[ak]", "[^a]", "(a|b-)", "é", "[", "]", "(", ")", "|", r"\", "{"];
    let (counts, anchors) = (["", "", "", "*", "+", "?", "{2}", r"\+"], ["^", "$", r"\b", r"\<"]);
    let atoms = &atoms[..rng.random_range(7..=atoms.len())];
    let [before, after] = [(); 2].map(|()| {
        if rng.random_ratio(1, 3) {
            String::new()
        } else {
            random_sequence(rng, atoms, &counts, &anchors)
        }
    });
    let pieces = ["a", "k", "K", "1", "-", r"\."].map(str::as_bytes);
    let literals: BTreeSet<_> = (0..40).map(|_| random_text(rng, &pieces, 6)).collect();
    let keys: Vec<_> = literals
        .iter()
        .take(12)
        .map(|literal| {
            let key = String::from_utf8_lossy(literal).replace('\\', "");
            if rng.random_ratio(1, 5) { key.replace('k', "\u{212a}") } else { key }
        })
        .collect();
    let parts: Vec<_> = keys.iter().map(String::as_bytes).chain(ODD_TEXT).chain(ODD_TEXT).collect();
    let sources = literals.iter().map(|it| [before.as_bytes(), it, after.as_bytes()].concat());
    (sources.collect(), random_text(rng, &parts, 3000))
}

#[test]
fn expressions_that_fill_a_template_find_what_they_do_without_it() {
    /// Too few for a template.
    const APART: usize = 20;
    let mut shared = 0;
    for (seed, syntax) in (0..400).zip([Syntax::Basic, Syntax::Extended].into_iter().cycle()) {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (options, (sources, text)) = (random_options(rng), fillings_and_text(rng));
        // The last one keeps a list from being taken for literals.
        let build =
            |some: &[Vec<u8>]| build(&[some, &[b"zzz.".into()]].concat(), syntax, options.clone());
        let (together, apart) =
            (build(&sources), sources.chunks(APART).map(build).collect::<Result<Vec<_>, _>>());
        assert_eq!(together.is_ok(), apart.is_ok(), "seed {seed}");
        let (Ok(together), Ok(apart)) = (together, apart) else { continue };
        if !together.describe()[0].contains("; 1 templates") {
            continue;
        }
        shared += 1;
        let firsts = |pattern: &Pattern, first_id: usize| {
            let mut found = BTreeSet::new();
            let mut take = |next: Match| {
                found.insert((next.start, next.end, first_id + next.needle));
                next.start
            };
            pattern
                .scan(Scan::of(&text, Want::Needles), &mut Scratch::default(), &mut take)
                .unwrap();
            found
        };
        let wanted = apart.iter().zip((0..).step_by(APART)).flat_map(|(it, id)| firsts(it, id));
        assert!(firsts(&together, 0) == wanted.collect(), "seed {seed}");
        let wanted = apart.iter().flat_map(|it| spans(it, &text, Want::Cover)).collect();
        assert!(covered(spans(&together, &text, Want::Cover)) == covered(wanted), "seed {seed}");
        let lines = |pattern: &Pattern, want| {
            let starts = spans(pattern, &text, want).into_iter().map(|span| span.start);
            starts.map(|start| options.line_ends.start_of(&text, start)).collect::<BTreeSet<_>>()
        };
        for want in [Want::Lines, Want::Leftmost] {
            let wanted = apart.iter().flat_map(|it| lines(it, want)).collect();
            assert!(lines(&together, want) == wanted, "seed {seed}");
        }
    }
    assert!(shared > 100, "{shared}");
}

/// Lists that share a key, have none, or crowd a long line are each run as one automaton.
#[test]
fn joined_expressions_find_what_each_does_alone() {
    let atoms = ["a", "b", ".", "[ak]", "[^a]", "(a|b-)", "é", r"\w"];
    let (counts, anchors) = (["", "", "", "*", "+", "?", "{2}"], ["^", "$", r"\b", "-"]);
    for seed in 0..60 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let syntax = *[Syntax::Extended, Syntax::Perl].choose(rng).unwrap();
        let (options, is_crowded) = (random_options(rng), seed % 6 == 0);
        let keys = match seed % 3 {
            0 => (10..30).map(|number| format!("key{number}")).collect::<Vec<_>>(),
            1 => vec!["key".into(), "(key|yek)".into()],
            _ => vec!["[k-y]".into()],
        };
        let sources: Vec<_> = (0..30)
            .map(|_| {
                let [before, after] =
                    [(); 2].map(|()| random_sequence(rng, &atoms, &counts, &anchors));
                [&*before, keys.choose(rng).unwrap(), &*after].concat()
            })
            .collect::<BTreeSet<_>>()
            .into_iter()
            .collect();
        let spelled = keys.iter().map(String::as_bytes).chain([&b"key"[..], b"yek"]);
        let parts: Vec<_> = ODD_TEXT.into_iter().chain(spelled).collect();
        let mut text = random_text(rng, &parts, 1000);
        if is_crowded {
            text.retain(|&byte| byte != b'\n');
            text.extend(b"\xe4                                 a".repeat(1000));
        }
        let build = |some: &[String]| build(some, syntax, options.clone()).unwrap();
        let (together, apart) = (build(&sources), sources.chunks(1).map(build).collect::<Vec<_>>());
        let all_apart =
            |want| apart.iter().flat_map(|it| spans(it, &text, want)).collect::<Vec<_>>();
        for want in [Want::Needles, Want::Overlapping] {
            let [found, wanted] =
                [spans(&together, &text, want), all_apart(want)].map(|mut spans| {
                    spans.sort_by_key(|span| (span.start, span.end));
                    spans
                });
            assert!(found == wanted, "seed {seed}: {want:?}");
        }
        let found = covered(spans(&together, &text, Want::Cover));
        assert!(found == covered(all_apart(Want::Cover)), "seed {seed}");
        for want in [Want::Lines, Want::Leftmost] {
            let [found, wanted] = [spans(&together, &text, want), all_apart(want)].map(|spans| {
                spans
                    .iter()
                    .map(|it| options.line_ends.start_of(&text, it.start))
                    .collect::<BTreeSet<_>>()
            });
            assert!(found == wanted, "seed {seed}: {want:?}");
        }
    }
}

#[test]
fn the_search_goes_on_where_the_caller_says() {
    let text = "ab12 ab34\nab56\nab78 ab90\n";
    for source in ["ab[0-9]+", r"\w+", "[a-z]b[0-9]{2}"] {
        let pattern = build(&[source], Syntax::Extended, Options::default()).unwrap();
        for want in [Want::Leftmost, Want::Needles, Want::Cover, Want::Overlapping] {
            let found = scan_with(&pattern, text, want, |found| found.start + 19);
            assert_eq!(
                found.iter().map(Match::range).collect::<Vec<_>>(),
                [0..4, 20..24],
                "{want:?}"
            );
        }
    }
}

#[test]
fn a_table_that_outgrows_its_memory_starts_afresh() {
    let rng = &mut SmallRng::seed_from_u64(1);
    let mut text = random_text(rng, &[b"a", b"b"], 150_000);
    let pattern = build(&["[ab]*a[ab]{20}"], Syntax::Extended, Options::default()).unwrap();
    text.extend([b'b'; 30]);
    let end = text.iter().rposition(|&byte| byte == b'a').unwrap() + 21;
    assert_eq!(spans(&pattern, &text, Want::Leftmost).pop(), Some(0..end));
}

/// Trying each start in turn would take hours on this line.
#[test]
fn a_long_line_of_near_misses_takes_linear_time() {
    let text = "a".repeat(1 << 20) + "cc aac";
    let pattern = build(&[r"(aa)+c\>"], Syntax::Extended, Options::default()).unwrap();
    assert_eq!(
        spans(&pattern, text.as_bytes(), Want::Leftmost).pop(),
        Some(text.len() - 3..text.len())
    );
}

#[test]
fn keys_that_keep_failing_give_way_to_the_start_filter() {
    let text: String = (0..20_000).map(|number| format!("user-{number}\n")).collect();
    for syntax in [Syntax::Extended, Syntax::Perl] {
        let pattern = build(&["user-[0-9]*77$", "^.{6}$"], syntax, Options::default()).unwrap();
        let scratch = &mut Scratch::default();
        let [with_keys, without] = [(); 2].map(|()| {
            let mut found = Vec::new();
            let mut take = |next: Match| {
                found.push(next);
                next.end
            };
            pattern.scan(Scan::of(text.as_bytes(), Want::Leftmost), scratch, &mut take).unwrap();
            found
        });
        assert_eq!((with_keys.len(), with_keys), (210, without));
    }
}
