//! Runs `fixtures/examples`, and the transcripts in the manual.
//!
//! An example is a `# title`, a `$ command` for bash, its exact output (`\t`, `\r`, `\0` and `\\`
//! stand for bytes), `! REGEX` that standard error must match (none: it must be empty), and `[N]` for
//! an exit status other than 0.

use crate::support::{Sandbox, fixture, shell};
use rayon::prelude::*;
use regex_automata::meta::Regex;
use std::fs::read_to_string;

fn unescape(line: &str) -> String {
    let parts = line
        .split(r"\\")
        .map(|part| part.replace(r"\t", "\t").replace(r"\r", "\r").replace(r"\0", "\0"));
    parts.collect::<Vec<_>>().join(r"\") + "\n"
}

fn fault(example: &str) -> Option<String> {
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
    let holds = got.out() == out && got.status == Some(status) && said_right;
    (!holds).then(|| format!("{example}\ngot {got:?}"))
}

/// The commands of each page run one after another, in a copy of `fixtures/`.
#[test]
fn the_transcripts_in_the_manual_are_true() {
    let mut count = 0;
    let entries = std::fs::read_dir(fixture("../docs")).unwrap().map(|entry| entry.unwrap().path());
    for page in entries.filter(|path| path.is_file()) {
        let (page, sandbox) = (read_to_string(page).unwrap(), Sandbox::new());
        sandbox.shell("cp -r $FIXTURES/. .");
        let blocks =
            page.split("```console").skip(1).map(|block| block.split("```").next().unwrap());
        for step in blocks.flat_map(|block| block.split("\n$ ").skip(1)) {
            let step = format!("{}\n", step.trim_end());
            let (command, output) = step.split_once('\n').unwrap();
            let got = sandbox.shell(command);
            assert!(
                got.out() == output && got.status == Some(0) && got.err.is_empty(),
                "{step}got {got:?}"
            );
            count += 1;
        }
    }
    assert!(count > 15);
}

/// Each file is a topic. All failures are reported, not only the first.
#[test]
fn the_examples_hold() {
    let files = std::fs::read_dir(fixture("examples")).unwrap();
    let topics = Vec::from_iter(files.map(|file| read_to_string(file.unwrap().path()).unwrap()));
    let examples = Vec::from_iter(topics.iter().flat_map(|topic| topic.trim().split("\n\n# ")));
    assert!(examples.len() > 150);
    let faults: Vec<String> = examples.into_par_iter().filter_map(fault).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n\n"));
}
