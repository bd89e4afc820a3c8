//! `--redact` hides whatever the same search finds, and fails closed in tables.

use crate::support::{Sandbox, shell};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

/// Ways to give needles, each of which finds something among the `PIECES`.
const SEARCHES: &[&str] = &[
    "-f list",
    "-f list -i",
    "-f list -w",
    "-f list --token",
    "-f list -x",
    "-f list --ngram 5",
    "-f list --also-encoded",
    "-f list --fold",
    "-f list --mismatches 1",
    "-f list --edits 1",
    "-f list -w --edits 1",
    "-f list -w --ngram 2",
    "-f list -w --fold --ngram 2",
    "-f list --except allowed",
    "-f list -w --also-encoded",
    "-E -e 'tok_[0-9]+' -e '^Fern' -e 'Gully$'",
    "-E -w -e 'tok_[0-9]+'",
    "-P -e '(?<=tok_)\\d{2}' -e '(Fern|Moss).{4}'",
    "--feed feed",
    "--feed feed --also-encoded",
    "-E -e 'tok_[0-9]+' --literals list --feed feed",
];

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "Fern8Gully", "FERN8GULLY", "Fern8Gul", "Fern9Gully", "8Gully-Oak", "Moss\"Rock42", "Moss%22Rock42",
    "RmVybjhHdWxseQ==", "café au lait", "CAFE AU LAIT", "tok_12345", "192.0.2.7", "cdn.bad.example",
    "plain", "Ferns", " ", " ", " ", " ", " ", ",", "\"", "\\", "\n", "\t", "-", "😀", "\x1b[1m",
];

const ROWS: usize = 400;

fn cell(rng: &mut SmallRng) -> String {
    (0..rng.random_range(0..6)).map(|_| *PIECES.choose(rng).unwrap()).collect()
}

/// The same cells as lines, CSV, JSON Lines and the headers of FASTQ.
fn sandbox(seed: u64) -> Sandbox {
    let (rng, sandbox) = (&mut SmallRng::seed_from_u64(seed), Sandbox::new());
    let rows = Vec::from_iter((0..ROWS).map(|_| [cell(rng), cell(rng)]));
    let mut csv = csv::Writer::from_writer(b"a,b\n".to_vec());
    rows.iter().for_each(|row| csv.write_record(row).unwrap());
    let json = rows.iter().map(|[a, b]| {
        let line = serde_json::json!({"a": a, "b": {"c": [b, 17]}}).to_string() + "\n";
        line.replace('é', r"\u00e9").replace('😀', r"\ud83d\ude00")
    });
    let reads = rows.iter().map(|[a, _]| format!("@r {0}\nAC\n+r {0}\nII\n", a.replace('\n', "")));
    sandbox
        .write("list", "Fern8Gully\n8Gully-Oak\nMoss\"Rock42\ncafé au lait\n")
        .write("allowed", "Fern8Gully Fern8Gully\n")
        .write("feed", "192.0.2.0/24\nbad.example\n")
        .write("lines", rows.concat().join("\n"))
        .write("csv", csv.into_inner().unwrap())
        .write("json", String::from_iter(json))
        .write("reads", String::from_iter(reads));
    sandbox
}

#[test]
fn searching_the_output_finds_nothing() {
    let places = [
        ("lines", ""),
        ("csv", "--field a,b"),
        ("csv", "--within b"),
        ("json", "--field a"),
        ("json", "--within '**.c,a'"),
        ("reads", "--sequences --within header"),
    ];
    let sandbox = sandbox(1);
    let lines = std::fs::read_to_string(sandbox.path("lines")).unwrap().lines().count();
    let cases = Vec::from_iter(SEARCHES.iter().flat_map(|search| places.map(|at| (search, at))));
    let faults = cases.into_par_iter().filter_map(|(search, (file, place))| {
        let search = format!("rkgrep -s {search} {place}");
        // Stars would make an edge of a word where a match touches other letters.
        let script = format!("{search} -c {file}; {search} --redact=Q {file} | {search} -vc");
        let got = sandbox.shell(&script);
        let counts = Vec::from_iter(got.out().lines().filter_map(|line| line.parse::<usize>().ok()));
        let records = if file == "lines" { lines } else { ROWS };
        let may_find_none = search.contains("-x") && file == "reads";
        let holds = matches!(counts[..], [found, clean] if clean == records && (found > 0 || may_find_none));
        (!holds).then(|| format!("{search} {file}: {got:?}"))
    });
    let faults = faults.collect::<Vec<_>>();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}

#[test]
fn other_readers_see_the_cells_as_they_were_but_for_the_matches() {
    let sandbox = sandbox(2);
    let mask = "a\"b,\\\nc";
    let hidden = |cell: &str| cell.replace("Moss\"Rock42", mask).replace("café", mask);
    let redact = |file: &str| {
        let before = std::fs::read(sandbox.path(file)).unwrap();
        let flags = format!("--within a --redact='{mask}' -e 'Moss\"Rock42' -e café");
        (before, sandbox.shell(&format!("rkgrep {flags} {file}")).bytes)
    };
    let rows =
        |text: &[u8]| Vec::from_iter(csv::Reader::from_reader(text).into_records().flatten());
    let (before, after) = redact("csv");
    assert_eq!(rows(&after).len(), ROWS);
    for (old, new) in rows(&before).iter().zip(rows(&after)) {
        assert_eq!((hidden(&old[0]).as_str(), &old[1]), (&new[0], &new[1]));
    }
    let values = |text: &[u8]| {
        let values = serde_json::Deserializer::from_slice(text).into_iter::<serde_json::Value>();
        Vec::from_iter(values.map(Result::unwrap))
    };
    let (before, after) = redact("json");
    let mut wanted = values(&before);
    wanted.iter_mut().for_each(|row| row["a"] = hidden(row["a"].as_str().unwrap()).into());
    assert_eq!(values(&after), wanted);
}

#[test]
fn a_line_that_is_cut_anywhere_keeps_no_whole_secret() {
    let line = r#"{"n":1,"pw":"caf\u00e9-77","pin":4711,"more":["x"]}"#;
    let sandbox = Sandbox::new();
    let cuts = (1..line.len()).flat_map(|at| [&line[..at], &line[at..]]);
    sandbox.write("t", [line].into_iter().chain(cuts).collect::<Vec<_>>().join("\n"));
    for search in ["-e café-77 -e 4711", "-E -e '^caf.-[0-9]+$' -e '^[0-9]{4}$'"] {
        for size in [1, 100, 1 << 20] {
            let out = sandbox
                .shell(&format!(
                    "RKGREP_TEST_CHUNK_SIZE={size} rkgrep -j2 --field pw,pin --redact {search} t"
                ))
                .out();
            assert_eq!(out.lines().count(), 2 * line.len() - 1);
            assert!(!out.contains(r"caf\u00e9-77") && !out.contains("4711"), "{out}");
        }
    }
}

#[test]
fn what_has_no_fields_is_redacted_as_plain_text() {
    let cases = [
        (r#"INFO {"pw":"k9"}\nINFO {"x":"ak9"}"#, r#"INFO {"pw":"***"}|INFO {"x":"a***"}"#),
        (r#"{"pw": [\n"k9",\n"k9"\n]}"#, r#"{"pw": [|"***",|"***"|]}"#),
        (r#"{"pw": [\n {"x":"k9"}\n]}\n{"x":"k9"}"#, r#"{"pw": [| {"x":"***"}|]}|{"x":"k9"}"#),
        (r#"a,pw\n"open,x,k9\nk9,k9"#, r#"a,pw|"open,x,***|k9,***"#),
        (r"Keys like k9\nk9,pw\n1,k9", "Keys like ***|k9,pw|1,***"),
        (r"#Fields: a pw\nk9 k9\n#Remark: not k9", "#Fields: a pw|k9 ***|#Remark: not ***"),
        (r"n,pw\rk9,k9\r2,x", "n,pw\rk9,***\r2,x"),
    ];
    for (text, wanted) in cases {
        shell(&format!("printf '{text}' | rkgrep -s --field pw --redact k9")).is(
            &wanted.replace('|', "\n"),
            0,
            "",
        );
    }
    shell(r"printf 'Title\na,pw\n1,2\n' | rkgrep --field pw --redact -E '.+'").is(
        "Title\na,pw\n1,***\n",
        0,
        "",
    );
    shell(r#"printf '{"a":"x","b":"y"}\n{"a":"x","b":"y' | rkgrep -s -f <(echo x,y) --key 1,2 --field a,b --redact"#)
        .is("{\"a\":\"***\",\"b\":\"***\"}\n{\"a\":\"***\",\"b\":\"***", 0, "");
}

#[test]
fn a_header_that_fastq_repeats_is_redacted_twice() {
    shell(r"printf '@r1 k9\nAC\n+r1 k9\n+I\n' | rkgrep --sequences --within header --redact k9")
        .is("@r1 ***\nAC\n+r1 ***\n+I\n", 0, "");
}

#[test]
fn a_tag_stands_for_the_value_however_it_is_spelled() {
    let tags = |input: &str, flags: &str| {
        let got = shell(&format!(
            "echo Jefe > k; echo '{input}' | rkgrep --redact= --redact-key k {flags}"
        ));
        got.out().trim().to_owned()
    };
    // Test case 2 of RFC 4231.
    let (value, tag) = ("what do ya want for nothing?", "5bdcc146bf60");
    assert_eq!(tags(value, "-E 'w.*'"), tag);
    assert_eq!(tags(&value.to_uppercase(), &format!("-i '{value}'")), tag);
    assert_eq!(tags(value, &format!("-e what -e 'g?' -e '{value}' -e ya")), tag);
    assert_eq!(tags(value, "-e 'what do ya' -e 'ya want for nothing?'"), tag);
    assert_eq!(
        tags(r#"{"q":"what\u0020do ya want for nothing?"}"#, "--field q -E 'w.*'"),
        format!(r#"{{"q":"{tag}"}}"#)
    );
    shell("echo > k; echo a | rkgrep --redact --redact-key k a").is("", 2, "k: the key is empty");
    shell("echo a | rkgrep --redact --redact-key k a").is("", 2, "k: No such file");
}
