//! Files that change, systems that say no, and input without end.

use crate::support::{Outcome, PROGRAM, Sandbox, shell};
use std::fs::File;
use std::io::{Read, Write};
use std::process::Stdio;

/// Searches a big file for every line, and calls `change` while the search waits for its reader.
fn search_while(flags: &[&str], change: impl FnOnce(&File)) -> (Vec<u8>, Outcome) {
    let sandbox = Sandbox::new();
    let text: Vec<u8> =
        (0..3_000_000).flat_map(|n| format!("hit {n:012}\n").into_bytes()).collect();
    sandbox.write("big", &text).write("next", "hit next\n");
    let mut command = sandbox.command(PROGRAM);
    command
        .args(flags)
        .args(["-h", "-j2", "big", "next"])
        .stdout(Stdio::piped())
        .stderr(Stdio::piped());
    let mut child = command.spawn().unwrap();
    let mut first = [0];
    child.stdout.as_mut().unwrap().read_exact(&mut first).unwrap();
    change(&File::options().append(true).open(sandbox.path("big")).unwrap());
    let rest = child.wait_with_output().unwrap();
    let (bytes, err) =
        ([&first[..], &rest.stdout].concat(), String::from_utf8(rest.stderr).unwrap());
    (text, Outcome { bytes, err, status: rest.status.code() })
}

#[test]
fn a_mapped_file_that_shrinks_is_reported_and_nothing_is_made_up() {
    for (flags, size) in
        [(&["hit"][..], 0), (&["-av", "miss"], 30_000_001), (&["-aE", "^"], 50_999_990)]
    {
        let (text, got) = search_while(flags, |file| file.set_len(size).unwrap());
        assert_eq!(
            (got.status, got.err.as_str()),
            (Some(2), "rkgrep: big: the file changed while it was searched\n")
        );
        assert!(text.starts_with(got.bytes.strip_suffix(b"hit next\n").unwrap()));
    }
}

#[test]
fn a_file_that_grows_is_searched_to_its_new_end() {
    let (text, got) = search_while(&["hit"], |mut file| file.write_all(b"hit late\n").unwrap());
    assert_eq!(got.status, Some(0));
    assert!(got.bytes == [&text[..], b"hit late\nhit next\n"].concat());
}

#[test]
fn a_list_that_changes_does_not_change_the_search() {
    shell("echo hit > l; { echo hit 1; sleep 1; echo other > l; echo hit 2; } | rkgrep -f l").is(
        "hit 1\nhit 2\n",
        0,
        "",
    );
}

#[test]
fn sparse_files_and_fifos_are_searched() {
    shell("truncate -s 64M f; echo hit >> f; rkgrep -c hit f; rkgrep -aob hit f").is(
        "1\n67108864:hit\n",
        0,
        "",
    );
    shell("mkfifo p; echo hit > p & rkgrep hit p").is("hit\n", 0, "");
    shell("mkfifo p; echo hit > f; rkgrep -q hit f p").is("", 0, "");
}

#[test]
fn a_file_that_cannot_be_mapped_is_read() {
    shell("truncate -s 400M f; echo hit >> f; ulimit -v 200000; rkgrep -j1 -c hit f")
        .is("1\n", 0, "");
}

#[test]
fn the_line_limit_is_exact_and_only_for_streams() {
    let lines = r"printf 'hit\n0123456789\nhit 456789a\nhit\n' > f;";
    shell(&format!("{lines} cat f | rkgrep --max-line-size 10 -e hit -e 012")).is(
        "hit\n0123456789\n",
        2,
        "(standard input): a line is longer than 10 bytes",
    );
    shell(&format!("{lines} gzip -k f; rkgrep --max-line-size 11 -c hit f.gz; rkgrep --max-line-size 1 -c hit f")).is("3\n3\n", 0, "");
    shell("rkgrep --max-line-size 1M -f /dev/zero").is("", 2, "/dev/zero: a line is longer");
}

#[test]
fn a_huge_line_is_searched_mapped_or_streamed() {
    let line = r"{ head -c 40000000 /dev/zero | tr '\0' a; printf hit; head -c 9000000 /dev/zero | tr '\0' a; printf 'hit\nhit\n'; } > f;";
    let found = "1:40000000:hit\n1:49000003:hit\n2:49000007:hit\n2\n";
    shell(&format!("{line} rkgrep -j3 -nob hit f; rkgrep -j3 -c hit f")).is(found, 0, "");
    shell(&format!("{line} cat f | rkgrep -nob hit; cat f | rkgrep -c hit")).is(found, 0, "");
    shell(&format!("{line} rkgrep -j3 -o aaaaaaaaa f | wc -l; rkgrep -j3 hit f | cmp - f")).is(
        "5444444\n",
        0,
        "",
    );
}

#[test]
fn memory_stays_bounded_for_a_bomb_and_for_a_slow_reader() {
    let bomb = "head -c 50000000 <(yes 'a line') | zstd -q > part; for i in {1..20}; do cat part; done > f;";
    shell(&format!("{bomb} ulimit -d 100000; rkgrep -j2 -c hit f")).is("0\n", 1, "");
    shell("head -c 210000000 <(yes 'a line') > f; (ulimit -d 100000; rkgrep -j2 a f) | { sleep 1; wc -c; }").is("210000000\n", 0, "");
}

#[test]
fn a_list_too_big_for_memory_gets_a_message() {
    shell("seq 9000000 > l; ulimit -d 50000; rkgrep -j1 -f l l").is("", 2, "l: out of memory");
    shell("ulimit -d 50000; rkgrep -j1 -f <(exec 2>&-; yes) /dev/null").is("", 2, "out of memory");
    shell("seq -f '%.0f.*x' 900000 > l; ulimit -d 60000; rkgrep -j1 -Ef l l").is(
        "",
        2,
        "out of memory",
    );
}

#[test]
fn threads_that_cannot_start_are_done_without() {
    // Each thread's stack counts as data.
    shell("seq 900000 > f; seq 40000 > l; ulimit -d 16000; rkgrep -j64 -xc -f l f f").is(
        "f:40000\nf:40000\n",
        0,
        "",
    );
}

#[test]
fn few_descriptors_are_enough() {
    let tree = "mkdir -p d/{1..9}/{1..9}; for d in d/*/*; do echo hit > $d/f; done; seq 400000 > d/big; echo hit >> d/big;";
    shell(&format!("{tree} (ulimit -n 5; rkgrep -j8 -r hit d) | wc -l")).is("82\n", 0, "");
}

#[test]
fn short_reads_change_nothing() {
    let trickle = "trickle() { dd bs=1 status=none; }; seq 3000 > f;";
    for wrap in ["cat", "gzip", "zstd -q", "xz", "bzip2", "lz4", "lzma", "iconv -t UTF-16"] {
        shell(&format!(
            "{trickle} {wrap} < f | trickle | rkgrep -n -e 2999 -f <(echo 1234 | {wrap} | trickle)"
        ))
        .is("1234:1234\n2999:2999\n", 0, "");
    }
}

#[test]
fn interrupted_reads_and_writes_are_tried_again() {
    let strace =
        "strace -f -o /dev/null -P $PWD/f -P $PWD/out -e inject=read,write:error=EINTR:when=1+2";
    shell(&format!("seq 90000 > f; : > out; {strace} rkgrep -j1 -v x f > out && cmp f out"))
        .is("", 0, "");
}

#[test]
fn non_blocking_pipes_are_waited_for() {
    let sandbox = Sandbox::new();
    let ((stdin, mut feed), (mut results, stdout)) =
        (std::io::pipe().unwrap(), std::io::pipe().unwrap());
    rustix::fs::fcntl_setfl(&stdin, rustix::fs::OFlags::NONBLOCK).unwrap();
    rustix::fs::fcntl_setfl(&stdout, rustix::fs::OFlags::NONBLOCK).unwrap();
    let mut child =
        sandbox.command(PROGRAM).arg("hit").stdin(stdin).stdout(stdout).spawn().unwrap();
    let (text, mut got) = ("a hit\n".repeat(1_000_000), String::new());
    std::thread::scope(|scope| {
        let text = &text;
        scope.spawn(move || feed.write_all(text.as_bytes()).unwrap());
        results.read_to_string(&mut got).unwrap();
    });
    assert!(child.wait().unwrap().success() && got == text);
}

#[test]
fn an_early_end_does_not_wait_for_a_stream_that_was_fast() {
    shell("timeout 50 rkgrep -j4 -m1 hit < <(exec 2>&-; seq 2000000; echo hit; sleep 60)")
        .is("hit\n", 0, "");
}

#[test]
fn a_closed_pipe_ends_the_run_as_it_ends_grep() {
    shell("seq 2000000 > f; rkgrep 1 f | head -1").is("1\n", 141, "");
}

#[test]
fn an_expression_that_backtracks_without_end_is_an_error() {
    let line = "printf 'a%.0s' {1..60} > f; echo '! b' >> f;";
    shell(&format!("{line} echo '^(a+)+\\1b' > l; rkgrep -P -f l f")).is(
        "",
        2,
        "f: l:1: the expression ran into a limit",
    );
    shell(&format!("{line} rkgrep --redact -P '^(a+)+\\1b' f")).is("", 2, "limit");
    shell(&format!("{line} echo '^(a+)+\\1b' > l; rkgrep -P b --except l f")).is(
        "",
        2,
        "f: exception 1: the expression",
    );
    // Without the back-reference, an automaton shows that there is no match.
    shell(&format!("{line} rkgrep -P '^(a+)+b' f")).is("", 1, "");
}
