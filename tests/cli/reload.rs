//! Lists that change under a live stream.

use crate::support::{PROGRAM, Sandbox, shell};
use std::fs;
use std::io::{BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdout, Stdio};

/// A redaction that is fed one line at a time.
struct Live {
    child: Child,
    out: BufReader<ChildStdout>,
}

impl Live {
    fn start(sandbox: &Sandbox, flags: &str) -> Self {
        let mut command = sandbox.command(PROGRAM);
        command.args(["--reload", "--redact"]).args(flags.split(' '));
        let mut child = command
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap();
        Self { out: BufReader::new(child.stdout.take().unwrap()), child }
    }

    fn pass(&mut self, line: &str) -> String {
        writeln!(self.child.stdin.as_ref().unwrap(), "{line}").unwrap();
        let mut answer = String::new();
        self.out.read_line(&mut answer).unwrap();
        answer.trim_end().to_owned()
    }

    fn resident_kib(&self) -> Option<u64> {
        let status = fs::read_to_string(format!("/proc/{}/status", self.child.id())).ok()?;
        status.split("VmRSS:").nth(1)?.split_whitespace().next()?.parse().ok()
    }

    /// Its notes. Nothing more may be printed, and the status must be 0.
    fn end(mut self) -> String {
        let output = self.child.wait_with_output().unwrap();
        assert_eq!((self.out.read(&mut [0]).unwrap(), output.status.code()), (0, Some(0)));
        String::from_utf8(output.stderr).unwrap()
    }
}

#[test]
fn each_of_a_thousand_lists_governs_the_next_line_in_steady_memory() {
    let (sandbox, filler) =
        (Sandbox::new(), String::from_iter((0..200).map(|n| format!("{n:0100}\n"))));
    let (mut live, mut sizes) = (Live::start(sandbox.write("l", "first\n"), "-f l"), Vec::new());
    assert_eq!(live.pass("first"), "***");
    for round in 1000..2000 {
        // In place, at the same length, and often within one tick of the file's clock.
        sandbox.write("l", format!("k{round}\n{filler}"));
        assert_eq!(live.pass(&format!("k{} k{round}", round - 1)), format!("k{} ***", round - 1));
        sizes.extend(live.resident_kib());
    }
    // A leak of each list would come to 16 MB.
    assert!(sizes.is_empty() || sizes[999] < sizes[200] + 4000, "{:?}", (sizes[200], sizes[999]));
    assert_eq!(live.end(), "");
}

#[test]
fn feeds_exceptions_and_sets_are_read_again() {
    let sandbox = Sandbox::new();
    sandbox
        .write("d/a", "10.0.0.0/8\n")
        .write("ok", "10.0.0.1\n")
        .shell("rkgrep -e one --save-set s");
    let (mut live, line) = (
        Live::start(&sandbox, "--feed d --set s --except ok"),
        "10.0.0.1 10.0.0.2 bad.example one two",
    );
    assert_eq!(live.pass(line), "10.0.0.1 *** bad.example *** two");
    sandbox.write("d/b", "bad.example\n");
    assert_eq!(live.pass(line), "10.0.0.1 *** *** *** two");
    sandbox.write("ok", "10.0.0.2\n");
    assert_eq!(live.pass(line), "*** 10.0.0.2 *** *** two");
    sandbox.shell("rkgrep -e two --save-set new; cat new > s");
    assert_eq!(live.pass(line), "*** 10.0.0.2 *** one ***");
    assert_eq!(live.end(), "");
}

#[test]
fn a_list_that_is_empty_missing_or_wrong_changes_nothing_and_gets_one_note() {
    for (change, note) in [
        (": > l", "l: the list has become empty"),
        ("rm l", "l: No such file"),
        ("echo '(' > l", "l:1: "),
    ] {
        let sandbox = Sandbox::new();
        let mut live =
            Live::start(sandbox.write("l", "a+\n").write("other", "z\n"), "-E -f l -f other");
        assert_eq!(live.pass("aa b"), "*** b");
        sandbox.shell(change);
        (0..3).for_each(|_| assert_eq!(live.pass("aa b"), "*** b"));
        sandbox.write("l", "b\n");
        assert_eq!(live.pass("aa b"), "aa ***");
        let notes = live.end();
        assert!(notes.lines().count() == 1 && notes.contains(note), "{notes}");
    }
}

#[test]
fn a_list_that_is_gone_holds_no_other_back() {
    let sandbox = Sandbox::new();
    sandbox.write("a", "one\n").write("b", "two\n").write("d/f", "10.0.0.1\n");
    let (mut live, line) = (Live::start(&sandbox, "-f a -f b --feed d"), "one two three 10.0.0.1");
    assert_eq!(live.pass(line), "*** *** three ***");
    sandbox.shell("rm -r a d; echo three > b");
    assert_eq!(live.pass(line), "*** two *** ***");
    assert_eq!(live.end().lines().count(), 2);
}

#[test]
fn only_files_can_be_read_again() {
    shell("rkgrep --reload a").is("", 2, "needs a list");
    shell("rkgrep --reload -f <(echo a)").is("", 2, "lists that are files");
}
