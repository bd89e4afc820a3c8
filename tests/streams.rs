//! The program's standard streams. These tests need no shell, so they run on Windows too, with its own
//! kind of pipe.

use std::fs::{self, File};
use std::io::{BufRead, BufReader, Read, Seek, Write};
use std::process::{Child, Command, Stdio};
use std::thread;

fn rkgrep(words: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_rkgrep"));
    command.args(words).stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
    command
}

fn start(words: &[&str]) -> Child {
    rkgrep(words).spawn().unwrap()
}

#[test]
fn bytes_in_pipes_are_untouched() {
    let (text, mut search) = (b"a\r\n\x1a\xff\nb\n".repeat(50_000), start(&["-av", "none"]));
    let (mut input, sent) = (search.stdin.take().unwrap(), text.clone());
    thread::spawn(move || input.write_all(&sent));
    assert!(search.wait_with_output().unwrap().stdout == text);
}

#[test]
fn a_live_stream_is_answered_line_by_line_and_left_at_the_limit() {
    let mut search = start(&["-m2", "hit"]);
    let mut input = search.stdin.take().unwrap();
    let mut lines = BufReader::new(search.stdout.take().unwrap()).lines();
    for line in ["hit 1", "hit 2"] {
        writeln!(input, "miss\n{line}").unwrap();
        assert_eq!(lines.next().unwrap().unwrap(), line);
    }
    assert!(search.wait().unwrap().success());
}

#[test]
fn a_closed_pipe_ends_the_search_in_silence_and_leaves_no_file() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("text"), "hit\n".repeat(1_000_000)).unwrap();
    let mut search = rkgrep(&["hit", "text", "--unmatched", "rest"]);
    let mut search = search.current_dir(&folder).spawn().unwrap();
    search.stdout.take().unwrap().read_exact(&mut [0]).unwrap();
    let outcome = search.wait_with_output().unwrap();
    assert!(!outcome.status.success() && outcome.stderr.is_empty(), "{outcome:?}");
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
}

#[test]
fn a_file_on_standard_input_is_left_after_the_last_match() {
    let mut file = tempfile::tempfile().unwrap();
    file.write_all(b"a1\nb\na2\n").and_then(|()| file.rewind()).unwrap();
    let outcome = rkgrep(&["-m1", "a"]).stdin(file.try_clone().unwrap()).output().unwrap();
    assert_eq!((&outcome.stdout[..], file.stream_position().unwrap()), (&b"a1\n"[..], 3));
}

#[test]
fn a_file_on_standard_output_is_neither_searched_nor_replaced() {
    let folder = tempfile::tempdir().unwrap();
    fs::create_dir(folder.path().join("out")).unwrap();
    fs::write(folder.path().join("text"), "hit\nmiss\n").unwrap();
    for (printed, words) in
        [("text", &["hit", "text"][..]), ("out/text", &["hit", "text", "--unmatched", "out/"])]
    {
        let file = File::options().create(true).append(true).open(folder.path().join(printed));
        let outcome = rkgrep(words).current_dir(&folder).stdout(file.unwrap()).output().unwrap();
        assert_eq!(outcome.status.code(), Some(2), "{printed}");
    }
    assert_eq!(fs::read(folder.path().join("text")).unwrap(), b"hit\nmiss\n");
}
