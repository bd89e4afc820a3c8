//! The splitters against `serde_json` and a naive splitter, with cuts at every place.

use super::{Outcome, check, format, read};
use crate::arch::Cpu;
use crate::record::multiline::Multiline;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};

fn word(rng: &mut SmallRng, pieces: &[&str], longest: usize) -> String {
    (0..rng.random_range(0..=longest)).map(|_| *pieces.choose(rng).unwrap()).collect()
}

fn random_json(rng: &mut SmallRng, depth: usize) -> Value {
    let pieces = [
        "a",
        "é",
        "\"",
        "\\",
        "\\\\\\",
        "\n",
        "],",
        "{\"a\":[",
        "}",
        "a long run of plain letters",
    ];
    match rng.random_range(0..if depth == 0 { 3 } else { 9 }) {
        0 | 1 => word(rng, &pieces, 6).into(),
        2 => [json!(17), json!(-0.5), json!(true), json!(null)].choose(rng).unwrap().clone(),
        3..6 => (0..rng.random_range(0..4)).map(|_| random_json(rng, depth - 1)).collect(),
        _ => (0..rng.random_range(0..4))
            .map(|_| (*["a", "b", "c", "é"].choose(rng).unwrap(), random_json(rng, depth - 1)))
            .collect(),
    }
}

/// Some documents, and a text that has them in any layout.
fn random_documents(rng: &mut SmallRng) -> (Vec<Value>, String) {
    let documents: Vec<_> = (0..rng.random_range(1..4)).map(|_| random_json(rng, 4)).collect();
    let mut write = |value: &Value| {
        let text = match rng.random_range(0..3) {
            0 => value.to_string().replace('é', r"\u00e9"),
            1 => format!("{value:#}"),
            _ => format!("{value:#}").replace('\n', "\r\n"),
        };
        let may_touch = text.ends_with([']', '}', '"']);
        text + ["\n", " ", ""][..2 + usize::from(may_touch)].choose(rng).unwrap()
    };
    let text = documents.iter().map(&mut write).collect();
    (documents, text)
}

/// Adds the records at `path`, and says whether anything is there.
fn records_at(value: &Value, path: &[&str], out: &mut Vec<Value>) -> bool {
    match (value, path) {
        (Value::Array(members), []) => out.extend(members.clone()),
        (other, []) => out.push(other.clone()),
        (Value::Array(members), _) => {
            return members.iter().filter(|member| records_at(member, path, out)).count() > 0;
        }
        (other, [key, rest @ ..]) => {
            return other.get(key).is_some_and(|it| records_at(it, rest, out));
        }
    }
    true
}

/// What `text` comes to, which must be the same with a pause at any one place, or at all of them.
fn read_with_any_cuts(format: &Multiline, text: &[u8]) -> Outcome {
    let whole = read(format, text, [].into_iter(), Cpu::default());
    for cpu in Cpu::all() {
        assert_eq!(read(format, text, 1..=text.len(), cpu), whole, "{}", text.escape_ascii());
    }
    for pause in 1..=text.len() {
        let cut = read(format, text, [pause].into_iter(), Cpu::default());
        assert_eq!(cut, whole, "at {pause} of {}", text.escape_ascii());
    }
    whole
}

#[test]
fn json_records_agree_with_serde_json() {
    for seed in 0..300 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let path = *[&[][..], &[], &["a"], &["é"], &["a", "b"]].choose(rng).unwrap();
        let ((documents, text), mut wanted) = (random_documents(rng), Vec::new());
        let arrivals = documents.iter().filter(|it| records_at(it, path, &mut wanted)).count();
        let format = format(&format!("json:.{}", path.join(".")), None);
        let Outcome { records, error, .. } = read_with_any_cuts(&format, text.as_bytes());
        let found: Vec<Value> =
            records.iter().map(|it| serde_json::from_slice(it).unwrap()).collect();
        assert_eq!((found, error.is_none()), (wanted, arrivals > 0), "{path:?} in {text}");
    }
}

#[test]
fn an_array_that_is_cut_off_gives_its_whole_records_and_then_an_error() {
    for seed in 0..40 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let members: Vec<_> =
            (0..5).map(|_| format!("{:#}", json!([random_json(rng, 2)]))).collect();
        let (text, format) = (format!("[{}]", members.join(",")), format("json", None));
        for len in 1..text.len() {
            let text = &text.as_bytes()[..len];
            let ends = members.iter().scan(0, |end, member| {
                *end += 1 + member.len();
                Some(*end)
            });
            let whole = members.iter().zip(ends).filter(|&(_, end)| end <= len);
            let Outcome { records, error, .. } =
                read(&format, text, [len / 2].into_iter(), Cpu::default());
            assert!(records.iter().eq(whole.map(|(member, _)| member.as_bytes())));
            let line = 1 + text.iter().filter(|&&byte| byte == b'\n').count();
            assert!(
                error.unwrap().starts_with(&format!("line {line}: ")),
                "{}",
                text.escape_ascii()
            );
        }
    }
}

#[test]
fn damage_is_found_where_serde_json_finds_it() {
    for seed in 0..3000 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut text =
            format!("{:#}", json!({"a": [random_json(rng, 3)], "b": [random_json(rng, 2)]}))
                .into_bytes();
        let marks: Vec<_> = (1..text.len()).filter(|&at| b"\"[]{},:".contains(&text[at])).collect();
        text[*marks.choose(rng).unwrap()] = *b"\"[]{},: ".choose(rng).unwrap();
        let mut documents = serde_json::Deserializer::from_slice(&text).into_iter::<Value>();
        // It names the line behind a line break that it finds in a string.
        let line_of =
            |it: serde_json::Error| it.line() - usize::from(it.to_string().starts_with("control"));
        let wanted =
            documents.find_map(Result::err).map(|error| format!("line {}", line_of(error)));
        let error = read(&format("json:a", None), &text, [].into_iter(), Cpu::default()).error;
        let found =
            error.as_ref().and_then(|it| it.split_once(':')).map(|(line, _)| line.to_owned());
        assert_eq!(found, wanted, "{error:?} in {}", String::from_utf8_lossy(&text));
    }
}

#[test]
fn events_agree_with_a_naive_splitter() {
    let format = format("start:^[0-9]|x$", None);
    for seed in 0..300 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let long = "a".repeat(if seed % 30 == 0 { 300 } else { 3 });
        let text = word(rng, &["1", "x", " at", &long, "\n", "\n", "\r\n"], 30);
        let mut wanted = Vec::<String>::new();
        for line in text.split_inclusive('\n') {
            let content = line.lines().next().unwrap();
            let starts = content.starts_with('1') || content.ends_with('x');
            match wanted.last_mut() {
                Some(last) if !starts => *last += line,
                _ => wanted.push(line.into()),
            }
        }
        let wanted = wanted.iter().map(|it| it.strip_suffix('\n').unwrap_or(it).as_bytes());
        assert!(read_with_any_cuts(&format, text.as_bytes()).records.iter().eq(wanted), "{text:?}");
    }
}

#[test]
fn a_value_that_is_both_damaged_and_too_long_gives_one_error() {
    check(b"\x17203.0.113.7\n198.51.12feaa0c55ad015a3bf4f1b2b0b822cd15d6c15b0f00a08\n");
}

#[test]
fn the_target_holds_on_jumbled_text() {
    let bits = ["\"", "\\", "[", "]", "{", "}", ",", ":", "\n", "1", "x", "\u{feff}", "\0", "nul"];
    for seed in 0..2000 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut bytes = [&[rng.random()], random_documents(rng).1.as_bytes()].concat();
        for _ in 0..rng.random_range(0..3) {
            let at = rng.random_range(1..=bytes.len());
            let end = bytes.len().min(at + rng.random_range(0..3));
            bytes.splice(at..end, bits.choose(rng).unwrap().bytes());
        }
        println!("{}", bytes.escape_ascii());
        check(&bytes);
    }
}
