//! Random flags, needles and text against the installed GNU grep: the same output, the same status.
//!
//! `DIFFERENTIAL_CASES` raises the number of cases. What is left out here is listed in
//! `docs/grep.md`.

use crate::support::{PROGRAM, Sandbox, finish};
use rand::rngs::SmallRng;
use rand::seq::{IndexedRandom, SliceRandom};
use rand::{RngExt, SeedableRng};

const FLAGS: [&str; 38] = [
    "-i",
    "-i",
    "-v",
    "-v",
    "-w",
    "-w",
    "-x",
    "-c",
    "-l",
    "-L",
    "-n",
    "-n",
    "-b",
    "-o",
    "-o",
    "-q",
    "-s",
    "-a",
    "-H",
    "-h",
    "-Z",
    "-T",
    "-z",
    "-m1",
    "-m3",
    "-m0",
    "-A1",
    "-B2",
    "-C1",
    "-3",
    "-A0",
    "--color=always",
    "--color=always",
    "--group-separator==",
    "--no-group-separator",
    "--label=in",
    "--no-ignore-case",
    "-I",
];

const WORD_ATOMS: [&str; 10] =
    ["a", "b", "A", "ab", "aba", "[ab]", r"\w", "[[:alpha:]]", "[[:upper:][:digit:]]", "_"];
const OTHER_ATOMS: [&str; 12] =
    [" ", "-", "é", "aÉ", ".", "[^a]", "[]a-c]", "[a-]", r"\W", r"\s", "[^[:punct:]]", r"\."];

const COLORS: [&str; 4] = ["", "sl=1:cx=2:mc=4", "rv:ne:sl=1:cx=2:mt=7", "ms=:fn=:se=1:bad=x:ln=2"];

fn pick<'a>(rng: &mut SmallRng, choices: &[&'a str]) -> &'a str {
    choices.choose(rng).unwrap()
}

fn letters(rng: &mut SmallRng, count: std::ops::Range<usize>) -> String {
    (0..rng.random_range(count))
        .map(|_| pick(rng, &["a", "a", "b", "b", "A", "c", " ", " ", "_", "-", "1", "é", "É"]))
        .collect()
}

/// An extended expression. Anchors stay out of groups, where glibc gets them wrong under a repeat.
fn expression(rng: &mut SmallRng, atoms: &[&str], is_outermost: bool) -> String {
    let mut text = String::new();
    for _ in 0..rng.random_range(1..4) {
        match rng.random_range(0..8) {
            0 if is_outermost => {
                text += &format!(
                    "({}|{})",
                    expression(rng, atoms, false),
                    expression(rng, atoms, false)
                )
            }
            _ => text += pick(rng, atoms),
        }
        text += pick(rng, &["", "", "", "", "*", "+", "?", "{2}", "{1,2}", "{,2}"]);
    }
    if is_outermost {
        text = [
            pick(rng, &["", "", "", "^", r"\<", r"\b"]),
            &text,
            pick(rng, &["", "", "", "$", r"\>"]),
        ]
        .concat();
    }
    text
}

/// With `is_word`, every match is made of word characters: for others, GNU grep's `-w` misses some
/// matches of an expression, and forgets under `-o` what stands before the last match's end.
fn needle(rng: &mut SmallRng, syntax: &str, is_word: bool) -> String {
    let extended = match rng.random_range(0..20) {
        _ if syntax == "-F" && is_word => {
            pick(rng, &WORD_ATOMS[..5]).to_owned() + pick(rng, &["", "a", "b"])
        }
        0 if !is_word => return String::new(),
        _ if syntax == "-F" => return letters(rng, 1..4),
        1 => format!(
            r"({}){}\1",
            pick(rng, &["a", "[ab]", "a|b", "ab?"]),
            pick(rng, &["", "b", "c*"])
        ),
        _ => expression(
            rng,
            &[&WORD_ATOMS[..], if is_word { &[] } else { &OTHER_ATOMS }].concat(),
            true,
        ),
    };
    let as_basic = |character: char| {
        if "(){}|+?".contains(character) { format!(r"\{character}") } else { character.into() }
    };
    if syntax == "-G" { extended.chars().map(as_basic).collect() } else { extended }
}

fn text(rng: &mut SmallRng, line_ends: &[&str]) -> String {
    let lines: String =
        (0..rng.random_range(0..25)).map(|_| letters(rng, 0..9) + pick(rng, line_ends)).collect();
    lines + &letters(rng, 0..3)
}

fn compare(sandbox: &Sandbox, seed: u64, syntax: &str) {
    let rng = &mut SmallRng::seed_from_u64(seed);
    let mut words: Vec<String> =
        (0..rng.random_range(0..5)).map(|_| pick(rng, &FLAGS).into()).collect();
    if words.contains(&"-x".into()) && words.contains(&"-o".into()) {
        // With all three, GNU grep prints an empty line after each match.
        words.retain(|word| word != "-w");
    }
    let has = |flag: &str| words.iter().any(|word| word == flag);
    let line_ends: &[&str] =
        if has("-z") || rng.random_ratio(1, 12) { &["\n", "\0"] } else { &["\n"] };
    let is_word = has("-w") && (syntax != "-F" || has("-o") || has("--color=always"));
    let needles: Vec<String> =
        (0..*[1, 1, 2, 3, 20].choose(rng).unwrap()).map(|_| needle(rng, syntax, is_word)).collect();
    let stdin = text(rng, line_ends);
    sandbox
        .write("one", text(rng, line_ends))
        .write("two", text(rng, line_ends))
        .write("list", needles.join("\n") + "\n");
    let operands = *[&["one"][..], &["one"], &[], &["one", "two"], &["two", "-", "missing"]]
        .choose(rng)
        .unwrap();
    let as_grep: bool = rng.random();
    match as_grep && rng.random() {
        true => words.push("-flist".into()),
        false => words.extend(needles.iter().map(|needle| format!("--regexp={needle}"))),
    }
    words.shuffle(rng);
    words.extend(operands.iter().map(|&operand| operand.into()));

    let (locale, colors) = (pick(rng, &["C", "C.UTF-8"]), pick(rng, &COLORS));
    let run = |mut command: std::process::Command| {
        command.args(&words).env("LC_ALL", locale).env("GREP_COLORS", colors);
        finish(command, stdin.as_bytes())
    };
    let mut ours = sandbox.command(if as_grep { sandbox.link("grep") } else { PROGRAM.into() });
    ours.args((syntax != if as_grep { "-G" } else { "-F" }).then_some(syntax))
        .arg(pick(rng, &["-j1", "-j2", "-j5"]));
    ours.env("RKGREP_TEST_CHUNK_SIZE", pick(rng, &["1", "5", "16", "40", "1000000"]))
        .env("RKGREP_SIMD", pick(rng, &["none", "avx2", "avx512"]));
    let mut theirs = sandbox.command("grep");
    theirs.arg(syntax);
    let (ours, theirs) = (run(ours), run(theirs));
    let agrees = (&ours.bytes, ours.status) == (&theirs.bytes, theirs.status);
    assert!(
        agrees,
        "seed {seed}: LC_ALL={locale} GREP_COLORS={colors} grep {syntax} {words:?} {needles:?}\n ours: {ours:?}\ntheirs: {theirs:?}"
    );
}

fn compare_many(syntax: &str) {
    let sandbox = Sandbox::new();
    assert!(
        sandbox.shell("grep --version").out().contains("GNU grep"),
        "this test needs GNU grep on the path"
    );
    let cases = std::env::var("DIFFERENTIAL_CASES").map_or(1500, |cases| cases.parse().unwrap());
    let first = u64::from(syntax.as_bytes()[1]) << 32;
    (first..first + cases).for_each(|seed| compare(&sandbox, seed, syntax));
}

#[test]
fn fixed_strings() {
    compare_many("-F");
}

#[test]
fn basic_expressions() {
    compare_many("-G");
}

#[test]
fn extended_expressions() {
    compare_many("-E");
}
