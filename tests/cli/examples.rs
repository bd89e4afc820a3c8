//! Runs `fixtures/examples`, and the transcripts in the manual.
//!
//! An example is a `# title`, a `$ command` for bash, its exact output (`\t`, `\r`, `\0` and `\\`
//! stand for bytes), `! REGEX` that standard error must match (none: it must be empty), and `[N]` for
//! an exit status other than 0.

use crate::support::{fixture, shell};
use regex_automata::meta::Regex;

fn unescape(line: &str) -> String {
    let parts = line
        .split(r"\\")
        .map(|part| part.replace(r"\t", "\t").replace(r"\r", "\r").replace(r"\0", "\0"));
    parts.collect::<Vec<_>>().join(r"\") + "\n"
}

fn check(name: &str) {
    for example in
        std::fs::read_to_string(fixture("examples").join(name)).unwrap().trim().split("\n\n")
    {
        let (mut out, mut status, mut message) = (String::new(), 0, "^$");
        for line in example.lines().skip(2) {
            match (
                line.strip_prefix('[').and_then(|rest| rest.strip_suffix(']')?.parse().ok()),
                line.strip_prefix("! "),
            ) {
                (Some(code), _) => status = code,
                (_, Some(pattern)) => message = pattern,
                _ => out += &unescape(line),
            }
        }
        let got = shell(&example.lines().nth(1).unwrap()[2..]);
        let said_right = Regex::new(&format!("(?s){message}")).unwrap().is_match(&got.err);
        assert!(
            got.out() == out && got.status == Some(status) && said_right,
            "{example}\ngot {got:?}"
        );
    }
}

#[test]
fn the_transcripts_in_the_manual_are_true() {
    let blocks = [include_str!("../../docs/guide.md"), include_str!("../../docs/sequences.md")]
        .into_iter()
        .flat_map(|page| page.split("```console").skip(1));
    let steps = blocks.flat_map(|block| block.split("```").next().unwrap().split("\n$ ").skip(1));
    let steps = Vec::from_iter(steps.map(|step| step.trim_end().split_once('\n').unwrap()));
    assert!(steps.len() > 5);
    for (command, output) in steps {
        shell(&format!("cd $FIXTURES; {command}")).is(&format!("{output}\n"), 0, "");
    }
}

macro_rules! example_files {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            check(concat!(stringify!($name), ".t"));
        }
    )*};
}

example_files!(archives, core, faults, feeds, files, grep, lists, regex, sequences, sets, tables);
