//! The readers against the `csv` crate and `serde_json`, with cuts at every place.

use super::*;
use crate::record::{Locator, Parsed, Parser};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

const LINE_ENDS: LineEnds = LineEnds { bytes: [b'\n'; 2], lenient: true };

fn word(rng: &mut SmallRng, pieces: &[&str], longest: usize) -> String {
    (0..rng.random_range(0..=longest)).map(|_| *pieces.choose(rng).unwrap()).collect()
}

fn parser(field: &str, delimiter: Option<&str>, text: &[u8], cpu: Cpu) -> Box<dyn Parser> {
    let columns = Columns {
        delimiter: delimiter.map(Into::into),
        ..Columns::parse(field.as_bytes()).unwrap()
    };
    // Random text could pass for rows that end in CR alone.
    let head = if delimiter.is_some() { b"" } else { text };
    match columns.recognise(Head { bytes: head, is_all: true }, LINE_ENDS, cpu).unwrap() {
        Recognised::As(framing) => framing.parser.unwrap(),
        Recognised::NeedsMore => panic!("all of the text was given"),
    }
}

/// Each row's searched values, and its end.
fn rows(parser: &dyn Parser, text: &[u8]) -> (Vec<Vec<String>>, Vec<usize>) {
    let mut parsed = Parsed::default();
    parser.parse(text, &mut parsed);
    let lines = LINE_ENDS.count(Cpu::default(), text, 0..text.len());
    assert_eq!(parsed.lines, lines, "{}", text.escape_ascii());
    let mut rows = vec![Vec::new(); parsed.ends.len()];
    for (index, part) in parsed.parts.list.iter().enumerate() {
        let row = parsed.ends.partition_point(|&end| end <= part.place.start).min(rows.len() - 1);
        rows[row]
            .push(String::from_utf8_lossy(&parsed.parts.bytes[parsed.parts.span(index)]).into());
        check_origins(text, part, parsed.parts.get(index));
    }
    (rows, parsed.ends)
}

/// The origin of each character of a part spells that character.
fn check_origins(text: &[u8], part: &crate::record::Part, decoded: &[u8]) {
    let mut locator = Locator::default();
    for (at, character) in str::from_utf8(decoded).unwrap_or_default().char_indices().take(30) {
        let (found, mut again) = (at..at + character.len_utf8(), Vec::new());
        let origin = locator.origin(text, part.place.clone(), part.spelling, found.clone());
        part.spelling.decode(&text[origin], &mut again);
        assert_eq!(again, decoded[found]);
    }
}

/// Wherever the text is broken off, the cut falls between rows, and both sides read as the whole does.
fn check_cuts(parser: &dyn Parser, text: &[u8], step: usize) {
    let (whole, ends) = rows(parser, text);
    let cuts = (0..=text.len()).step_by(step).filter_map(|len| parser.last_end(&text[..len], 0));
    for cut in cuts.into_iter().collect::<std::collections::BTreeSet<_>>() {
        assert!(ends.contains(&cut), "cut at {cut} of {:?}", text.escape_ascii().to_string());
        assert_eq!([rows(parser, &text[..cut]).0, rows(parser, &text[cut..]).0].concat(), whole);
    }
}

#[test]
fn rows_agree_with_the_csv_crate() {
    for seed in 0..200 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let delimiter = *[",", ";", "|"].choose(rng).unwrap();
        let style = *[::csv::QuoteStyle::Always, ::csv::QuoteStyle::Necessary].choose(rng).unwrap();
        let terminator =
            *[::csv::Terminator::CRLF, ::csv::Terminator::Any(b'\n')].choose(rng).unwrap();
        let mut builder = ::csv::WriterBuilder::new();
        builder
            .delimiter(delimiter.as_bytes()[0])
            .quote_style(style)
            .terminator(terminator)
            .flexible(true);
        let (mut writer, count) =
            (builder.from_writer(Vec::new()), if seed % 20 == 0 { 1500 } else { 12 });
        for _ in 0..count {
            let pieces = ["a", "a b", "é", "\"", delimiter, "\n", "\r\n", "some more letters"];
            writer
                .write_record((0..rng.random_range(1..6)).map(|_| word(rng, &pieces, 4)))
                .unwrap();
        }
        let text = writer.into_inner().unwrap();
        let mut reader = ::csv::ReaderBuilder::new();
        let reader = reader
            .delimiter(delimiter.as_bytes()[0])
            .has_headers(false)
            .flexible(true)
            .from_reader(&text[..]);
        let picked = |row: ::csv::StringRecord| {
            [0, 2].iter().filter_map(|&index| Some(row.get(index)?.to_owned())).collect::<Vec<_>>()
        };
        let wanted: Vec<_> = reader.into_records().map(|row| picked(row.unwrap())).collect();
        for cpu in Cpu::all() {
            assert_eq!(
                rows(&*parser("3,1", Some(delimiter), &text, cpu), &text).0,
                wanted,
                "seed {seed}"
            );
        }
        let parser = parser("3,1", Some(delimiter), &text, Cpu::default());
        check_cuts(&*parser, &text, if count > 12 { 4999 } else { 1 });
        assert_eq!(parser.last_end(&text, 0), Some(text.len()));
    }
}

/// A delimiter of two bytes never takes the vector path.
#[test]
fn stray_quotes_read_the_same_with_vectors_and_without() {
    for seed in 0..600 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let pieces = [
            "abc",
            "abc",
            ",",
            ",",
            "\n",
            "\r\n",
            "\"",
            ",\"",
            "\",",
            " ",
            "\"x\",",
            "\u{feff}",
            "\r",
            ["\\", "\\\"", "abc"][seed as usize % 3],
        ];
        let text = word(rng, &pieces, if seed % 60 == 0 { 3000 } else { 80 });
        let wide = text.replace(',', "§");
        let wanted =
            rows(&*parser("1,2", Some("§"), wide.as_bytes(), Cpu::default()), wide.as_bytes()).0;
        let wanted: Vec<_> = wanted
            .iter()
            .map(|row| row.iter().map(|cell| cell.replace('§', ",")).collect::<Vec<_>>())
            .collect();
        for cpu in Cpu::all() {
            assert_eq!(
                rows(&*parser("1,2", Some(","), text.as_bytes(), cpu), text.as_bytes()).0,
                wanted,
                "{text:?}"
            );
        }
        check_cuts(
            &*parser("1,2", Some(","), text.as_bytes(), Cpu::default()),
            text.as_bytes(),
            1 + text.len() / 100,
        );
    }
}

#[test]
fn a_stray_quote_swallows_nothing() {
    let cells = |row: &str| {
        rows(&*parser("1,2,3", Some(","), row.as_bytes(), Cpu::default()), row.as_bytes())
            .0
            .concat()
    };
    assert_eq!(cells(r#""5 inch,id"#), ["\"5 inch", "id"]);
    assert_eq!(cells(r#""a" b,c"d,e"#), ["\"a\" b", "c\"d", "e"]);
    assert_eq!(cells("\"open,a\nb,\"c\"\n"), ["\"open", "a", "b", "c"]);
}

#[test]
fn quotes_may_have_backslashes_where_rfc_4180_cannot_be_meant() {
    let cells = |row: &str| {
        let parser = parser("1,2,3", Some(","), row.as_bytes(), Cpu::default());
        check_cuts(&*parser, row.as_bytes(), 1);
        rows(&*parser, row.as_bytes()).0.concat()
    };
    assert_eq!(
        cells(r#"1,"said \"hi, you\" \\ twice",u7"#),
        ["1", r#"said "hi, you" \ twice"#, "u7"]
    );
    assert_eq!(cells(r#""5\"",x"#), ["5\"", "x"]);
    assert_eq!(cells(r#""5\", wide",x"#), ["5\", wide", "x"]);
    assert_eq!(cells("\"a \\\"b\nc,d\\\"\",x\n\"e\"\n"), ["a \"b\nc,d\"", "x", "e"]);
    assert_eq!(cells(r#""C:\dir\","a\\b",x"#), [r"C:\dir\", r"a\\b", "x"]);
}

#[test]
fn a_file_that_shows_backslashes_agrees_with_the_csv_crate() {
    for seed in 0..100 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let (mut text, pieces) = (r#""a \"b\"",x"#.to_owned() + "\n", ["a", "\"", "\\", ",", "\n"]);
        for end in [",", "\n"].repeat(8) {
            let cell = word(rng, &pieces, 5).replace('\\', r"\\").replace('"', "\\\"");
            text += &format!("\"{cell}\"{end}");
        }
        let mut reader = ::csv::ReaderBuilder::new();
        let reader = reader.escape(Some(b'\\')).has_headers(false).from_reader(text.as_bytes());
        let wanted: Vec<Vec<String>> = reader.into_deserialize().map(Result::unwrap).collect();
        let layout = Layout::delimited(text.as_bytes(), b",", LINE_ENDS);
        let columns = Column::parse_all(b"1,2").unwrap();
        let parser = layout.parser(&columns, Padding::Dropped, LINE_ENDS, Cpu::default());
        assert_eq!(rows(&*parser, text.as_bytes()).0, wanted, "{text}");
        check_cuts(&*parser, text.as_bytes(), 1);
    }
}

#[test]
fn blanks_divide_in_runs() {
    for seed in 0..100 {
        let text = word(
            &mut SmallRng::seed_from_u64(seed),
            &["a", "\"b", "some letters", " ", "\t", " ", "a", "x".repeat(63).as_str(), "\n"],
            90,
        );
        let picked = |line: &str| {
            [1, 6]
                .iter()
                .filter_map(|&index| Some(line.split_whitespace().nth(index)?.to_owned()))
                .collect::<Vec<_>>()
        };
        for cpu in Cpu::all() {
            assert_eq!(
                rows(&*parser("2,7", None, text.as_bytes(), cpu), text.as_bytes()).0,
                text.lines().map(picked).collect::<Vec<_>>()
            );
        }
    }
}

fn random_json(rng: &mut SmallRng, depth: usize) -> Value {
    match rng.random_range(if depth == 3 {
        5..6
    } else if depth == 0 {
        0..3
    } else {
        0..7
    }) {
        0 | 1 => word(
            rng,
            &["a", "é", "\"", "\\", "\n", "😀", "/", "{\"u\":", "a long run of plain letters"],
            5,
        )
        .into(),
        2 => [json!(17), json!(-0.5), json!(1e100), json!(true), json!(null)]
            .choose(rng)
            .unwrap()
            .clone(),
        3 | 4 => (0..rng.random_range(0..3)).map(|_| random_json(rng, depth - 1)).collect(),
        _ => (0..rng.random_range(0..5))
            .map(|_| {
                (
                    *["u", "id", "é", "u.id", "user", ""].choose(rng).unwrap(),
                    random_json(rng, depth - 1),
                )
            })
            .collect(),
    }
}

/// Whether the value at `path`, which has a slash before each key, lies at `wanted` or beneath it.
fn leads_to(wanted: &str, path: &str) -> bool {
    let ends = path.match_indices('/').map(|(at, _)| at).chain([path.len()]);
    ends.map(|end| path[..end].replace('/', ".")).any(|above| match wanted.strip_prefix("**") {
        Some(last) => above.ends_with(last),
        None => above.strip_prefix('.') == Some(wanted),
    })
}

fn values_at(value: &Value, path: &str, paths: &[&str], out: &mut Vec<String>) {
    match value {
        Value::Object(members) => members
            .iter()
            .for_each(|(key, value)| values_at(value, &format!("{path}/{key}"), paths, out)),
        Value::Array(members) => {
            members.iter().for_each(|value| values_at(value, path, paths, out))
        }
        _ if !paths.iter().any(|wanted| leads_to(wanted, path)) => {}
        Value::String(text) => out.push(text.clone()),
        scalar => out.push(scalar.to_string()),
    }
}

#[test]
fn paths_agree_with_serde_json() {
    for seed in 0..200 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let paths =
            *[&["u.id"][..], &["id"], &["é", "u.id"], &["**.id"], &["**"], &["user", "**.é"]]
                .choose(rng)
                .unwrap();
        let (mut text, mut wanted) = (String::new(), Vec::new());
        for index in 0..if seed % 20 == 0 { 600 } else { 6 } {
            let value = random_json(rng, 3);
            let mut line = match rng.random_range(0..3) {
                0 => value.to_string(),
                1 => format!("{value:#}").replace('\n', " "),
                _ => value
                    .to_string()
                    .replace('é', r"\u00e9")
                    .replace('😀', r"\ud83d\uDE00")
                    .replace('/', r"\/"),
            };
            if index > 0 && rng.random_ratio(1, 6) {
                line.truncate(line.floor_char_boundary(rng.random_range(0..line.len())));
            }
            let mut values = Vec::new();
            serde_json::from_str(&line)
                .into_iter()
                .for_each(|value| values_at(&value, "", paths, &mut values));
            wanted.push(values);
            text += &(line + ["\n", "\r\n"].choose(rng).unwrap());
        }
        for cpu in Cpu::all() {
            assert_eq!(
                rows(&*parser(&paths.join(","), None, text.as_bytes(), cpu), text.as_bytes()).0,
                wanted,
                "{text}"
            );
        }
        check_cuts(
            &*parser(&paths.join(","), None, text.as_bytes(), Cpu::default()),
            text.as_bytes(),
            1 + text.len() / 2000 * 999,
        );
    }
}

/// The rows that `--redact` searches as plain text, in chunks that are cut from `step` bytes at a time.
fn distrusted_rows(text: &[u8], step: usize) -> Vec<u8> {
    let columns = Columns {
        delimiter: Some(b",".into()),
        is_redacted: true,
        ..Columns::parse(b"2").unwrap()
    };
    let head = Head { bytes: b"", is_all: true };
    let Ok(Recognised::As(framing)) = columns.recognise(head, LINE_ENDS, Cpu::default()) else {
        panic!("numbered columns need no header");
    };
    let (parser, mut start, mut rows) = (framing.parser.unwrap(), 0, Vec::new());
    for arrived in (step..text.len()).step_by(step).chain([text.len()]) {
        let rest = &text[start..arrived];
        let cut = if arrived == text.len() { Some(rest.len()) } else { parser.last_end(rest, 0) };
        let mut parsed = Parsed::default();
        parser.parse(&rest[..cut.unwrap_or(0)], &mut parsed);
        rows.extend(parsed.unread.iter().flat_map(|run| &rest[run.clone()]));
        start += cut.unwrap_or(0);
    }
    rows
}

#[test]
fn the_later_lines_of_a_broken_cell_are_distrusted() {
    for (sound, broken, sound_again) in [
        ("1,a\n", "2,\"cut\noff, here\nand \"\"so\"\"\n", ""),
        ("1,a\n", "2,\"cut\noff, here\n", "3,\"whole\"\n4,b\n"),
        ("", "2,\"call \"Bob\"\nor \"Ann\", soon\nthanks\"\n", "3,b\n"),
        ("1,a\n", "never opened\"\n", "3,5\" disk\n"),
    ] {
        let text = [sound, broken, sound_again].concat();
        for step in [1, 5, usize::MAX] {
            assert_eq!(distrusted_rows(text.as_bytes(), step), broken.as_bytes(), "{text}");
        }
    }
}

#[test]
fn the_same_rows_are_distrusted_wherever_chunks_are_cut() {
    for seed in 0..300 {
        let pieces = ["some letters", "abc", ",", "\n", "\n", "\n", "\"", ",\"", "\"x\",", "\"\""];
        let longest = if seed % 10 == 0 { 4000 } else { 60 };
        let text = word(&mut SmallRng::seed_from_u64(seed), &pieces, longest).into_bytes();
        let whole = distrusted_rows(&text, usize::MAX);
        for step in [1, 7, 3001] {
            assert!(distrusted_rows(&text, step) == whole, "seed {seed}, step {step}");
        }
    }
}
