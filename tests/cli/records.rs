//! Records that are not lines. The same records, one to a line, are the oracle for every report.

use crate::support::{Sandbox, shell};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::process::Stdio;

const SEARCHES: [&str; 17] = [
    "heron",
    "-i HERON -c",
    "-v heron",
    "-vc heron",
    "-w -e heron -e wren --at-least 2",
    "-e heron -e wren --tally",
    "-e heron -e wren --which",
    "-ow -e heron -e wren",
    "-m3 heron",
    "-B2 -A1 heron",
    "-v -C1 -m4 e",
    "--color=always wren",
    "-E 'h[a-z]+n|^$'",
    "--edits 1 herons -c",
    "-w --ngram 1 'heron wren' --at-least 20%",
    "-l heron",
    "heron --unmatched rest; cat rest",
];

fn words(rng: &mut SmallRng) -> String {
    let stock = ["heron", "wren", "a", "the", "some", "more", "words", "to", "fill", "with", "it"];
    let words = (0..rng.random_range(1..4)).map(|_| *stock.choose(rng).unwrap());
    words.collect::<Vec<_>>().join(" ")
}

/// Searches the file `records` with `flags`, mapped or piped and in small chunks, and the file `lines`
/// plainly. In that, a tab stands for each line break.
fn compare(sandbox: &Sandbox, flags: &str, search: &str, rng: &mut SmallRng) {
    let wanted = sandbox.shell(&format!("< lines rkgrep {search}"));
    let (size, input) =
        (rng.random_range(1..400), *["< records", "cat records |"].choose(rng).unwrap());
    let found = sandbox
        .shell(&format!("{input} RKGREP_TEST_CHUNK_SIZE={size} rkgrep -j3 {flags} {search}"));
    let wanted = (wanted.out().replace("\t>", "\n>"), wanted.status, "");
    assert_eq!((found.out(), found.status, &*found.err), wanted, "{flags} {search}");
}

#[test]
fn events_are_searched_as_the_same_lines_would_be() {
    let (sandbox, rng) = (Sandbox::new(), &mut SmallRng::seed_from_u64(1));
    let mut event = |number| {
        let lines = (0..rng.random_range(1..4)).map(|_| words(rng));
        format!("{number} {}\n", lines.collect::<Vec<_>>().join("\t> "))
    };
    let lines: String = (0..200).map(&mut event).collect();
    sandbox.write("lines", &lines).write("records", lines.replace('\t', "\n"));
    SEARCHES.iter().for_each(|search| compare(&sandbox, "--records 'start:^[0-9]'", search, rng));
}

#[test]
fn members_are_searched_as_the_same_lines_would_be() {
    let (sandbox, rng) = (Sandbox::new(), &mut SmallRng::seed_from_u64(2));
    let members: Vec<_> =
        (0..200).map(|_| json!({"k": words(rng), "v": [words(rng)]}).to_string()).collect();
    sandbox.write("lines", members.join("\n") + "\n");
    let pages = members
        .chunks(7)
        .map(|page| format!(r#"{{"n":"heron","items":[{}],"m":1}}"#, page.join(",")));
    for (flags, text) in [("json", members.concat()), ("json:items", pages.collect())] {
        sandbox.write("records", text);
        let by_cells = ["--within v heron -B1", "--field k,v wren -v", "--within '**' -o wren"];
        for search in SEARCHES.iter().chain(&by_cells) {
            compare(&sandbox, &format!("--records {flags}"), search, rng);
        }
    }
    sandbox.write("records", format!("[{}]", members.join(",\n")));
    for search in ["-n -B3 heron", "-no wren", "-nv e"] {
        compare(&sandbox, "--records json", search, rng);
    }
}

#[test]
fn a_rewritten_document_is_whole_and_is_json() {
    let (sandbox, rng) = (Sandbox::new(), &mut SmallRng::seed_from_u64(3));
    let items: Vec<_> = (0..100).map(|_| json!({"k": words(rng), "pin": 14711})).collect();
    let text = format!("{:#}\n", json!({"by": "a heron", "items": items, "to": ["heron"]}));
    sandbox.write("d", &text).write("l", "heron\ta \"b\"\n");
    let run = |flags| {
        sandbox.shell(&format!(
            "cat d d | RKGREP_TEST_CHUNK_SIZE=90 rkgrep --records json:items {flags}"
        ))
    };
    run("heron --redact").is(&text.replace("heron", "***").repeat(2), 0, "");
    run("--within k heron --redact").is(&text.replace("heron", "***").repeat(2), 0, "");
    run("471 --redact").is(&text.replace("14711", "\"1***1\"").repeat(2), 0, "");
    for flags in ["-f l --key 1 --value 2 --replace", "-f l --key 1 --value 2 --replace --within k"]
    {
        run(flags).is(&text.replace("heron", r#"a \"b\""#).repeat(2), 0, "");
    }
    let blanked = run("-E .+ --field pin --redact").bytes;
    let first: Value =
        serde_json::Deserializer::from_slice(&blanked).into_iter().next().unwrap().unwrap();
    assert_eq!((&first["by"], &first["items"][0]["pin"]), (&json!("***"), &json!("***")));
    assert_eq!(first["items"][0]["k"], items[0]["k"]);
}

#[test]
fn an_array_takes_the_memory_of_a_record() {
    let array = r#"{ printf '{"a":['; seq -f '{"n":%g},' 50000 | tr -d '\n'; echo '{"n":7}]}'; }"#;
    let search =
        |flags| shell(&format!("{array} | rkgrep --max-line-size 1K -c --field n 7 {flags}"));
    search("--records json:a").is("2\n", 0, "");
    search("--records json").is("0\n", 2, "line 1: a record is longer than 1024 bytes");
}

#[test]
fn a_live_stream_gives_each_record_once_it_is_whole() {
    for (how, sent, wanted) in
        [("json", "[{\"a\":1}", "{\"a\":1}\n"), ("start:^a", "a 1\na 2\n", "a 1\n")]
    {
        let sandbox = Sandbox::new();
        let mut command = sandbox.command("timeout");
        command.args(["60", "rkgrep", "--records", how, "a"]).stdin(Stdio::piped());
        let mut child = command.stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        child.stdin.as_mut().unwrap().write_all(sent.as_bytes()).unwrap();
        let (mut output, mut line) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        output.read_line(&mut line).unwrap();
        assert_eq!(line, wanted);
        child.wait().unwrap();
    }
}
