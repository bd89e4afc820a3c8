//! Tables of hits, against those that a naive search and `--json` give, in every record format.

use crate::support::Sandbox;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::collections::HashSet;

/// One input, whose records each have one searched text.
struct Input {
    flags: &'static str,
    bytes: String,
    /// The line on which each record starts.
    lines: Vec<usize>,
    has_ids: bool,
}

fn word(rng: &mut SmallRng, letters: &[char], lengths: std::ops::Range<usize>) -> String {
    (0..rng.random_range(lengths)).map(|_| letters.choose(rng).unwrap()).collect()
}

fn input(format: usize, texts: &[String]) -> Input {
    let object = |id: usize, text: &str| json!({"id": format!("r{id}"), "t": text}).to_string();
    let (flags, head, tail) = [
        ("", "", ""),
        ("--within t", "id,t\r\n", ""),
        ("--within t", "", ""),
        ("--records json:all --within t", "{\"all\": [\n", "]}"),
        ("--sequences --within sequence", "", ""),
    ][format];
    let (mut bytes, mut lines) = (head.to_owned(), Vec::new());
    for (id, text) in texts.iter().enumerate() {
        lines.push(1 + bytes.matches('\n').count());
        bytes += &match format {
            0 => format!("{text}\n"),
            1 => format!("r{id},\"{}\"\r\n", text.replace('"', "\"\"")),
            2 => object(id, text).replace('ż', r"\u017c") + "\n",
            3 => object(id, text) + if id + 1 < texts.len() { ",\n" } else { "\n" },
            _ => format!(">r{id} read\n{}\n{}\n", &text[..text.len() / 2], &text[text.len() / 2..]),
        };
    }
    Input { flags, bytes: bytes + tail, lines, has_ids: format > 0 }
}

/// The start, the end and the needle of every occurrence, by start and then longest first.
fn occurrences(needles: &[String], text: &str) -> Vec<(usize, usize, usize)> {
    let mut found = Vec::new();
    for (start, (at, _)) in text.char_indices().enumerate() {
        for (id, needle) in needles.iter().enumerate() {
            let is_first = needles.iter().position(|other| other == needle) == Some(id);
            if is_first && text[at..].starts_with(needle) {
                found.push((start, start + needle.chars().count(), id));
            }
        }
    }
    found.sort_by_key(|&(start, end, _)| (start, Reverse(end)));
    found
}

fn rows(sandbox: &Sandbox, flags: &str, columns: &str, chunk: usize) -> Vec<Value> {
    let command =
        format!("rkgrep -f list --key k --value v {flags} --table {columns} in --output o.jsonl");
    let outcome =
        sandbox.shell(&format!("RKGREP_TEST_CHUNK_SIZE={chunk} {command} -s -j3; cat o.jsonl"));
    assert_eq!(outcome.err, "", "{command}");
    outcome.out().lines().map(|row| serde_json::from_str(row).unwrap()).collect()
}

#[test]
fn tables_agree_with_a_naive_search_in_every_format() {
    let mut row_count = 0;
    for seed in 0..40 {
        let (rng, format) = (&mut SmallRng::seed_from_u64(seed), seed as usize % 5);
        let letters: &[char] = match format {
            0 => &['a', 'b', 'ż', '\\', '"'],
            4 => &['A', 'C', 'G'],
            _ => &['a', 'b', 'ż', '"', ',', '\n'],
        };
        let needles: Vec<_> =
            (0..rng.random_range(1..9)).map(|_| word(rng, &letters[..3], 1..4)).collect();
        let texts: Vec<_> =
            (0..rng.random_range(1..40)).map(|_| word(rng, letters, 2..12)).collect();
        let Input { flags, bytes, lines, has_ids } = input(format, &texts);
        let value = |id: usize| format!("v{}", id % 3);
        let list: String =
            needles.iter().enumerate().map(|(id, it)| format!("{it}\t{}\n", value(id))).collect();
        let (sandbox, chunk) = (Sandbox::new(), *[16, 100, 1 << 20].choose(rng).unwrap());
        sandbox.write("list", format!("k\tv\n{list}")).write("in", bytes);

        let (mut listings, mut matches, mut all) = (Vec::new(), Vec::new(), Vec::new());
        let mut counts: Vec<(String, usize)> = Vec::new();
        for (record, (text, line)) in texts.iter().zip(lines).enumerate() {
            let (mut seen, mut counted, mut from) = (HashSet::new(), HashSet::new(), 0);
            for (start, end, id) in occurrences(&needles, text) {
                let mut row = json!({"match": needles[id], "start": start, "end": end});
                if has_ids {
                    row[".id"] = format!("r{record}").into();
                }
                all.push(row.clone());
                if start >= from {
                    matches.push(row);
                    from = end;
                }
                let is_new = seen.insert(id);
                for listing in (0..needles.len()).filter(|&it| is_new && needles[it] == needles[id])
                {
                    let place = format!("list:{}", listing + 2);
                    listings.push(json!({"line": line, "needle": needles[id], "place": place}));
                    match counts.iter_mut().find(|(known, _)| *known == value(listing)) {
                        Some((_, count)) => *count += usize::from(counted.insert(value(listing))),
                        None => {
                            counts.push((value(listing), counted.insert(value(listing)).into()))
                        }
                    }
                }
            }
        }
        let counts: Vec<_> =
            counts.iter().map(|(value, count)| json!({"value": value, "count": count})).collect();
        let of_matches = if has_ids { ".id,match,start,end" } else { "match,start,end" };
        assert_eq!(rows(&sandbox, flags, "line,needle,place", chunk), listings, "seed {seed}");
        assert_eq!(rows(&sandbox, flags, of_matches, chunk), matches, "seed {seed}");
        assert_eq!(
            rows(&sandbox, &format!("{flags} --overlapping"), of_matches, chunk),
            all,
            "seed {seed}"
        );
        assert_eq!(rows(&sandbox, flags, "value,count", chunk), counts, "seed {seed}");

        for nearness in ["", "-i -w", "--edits 34%"] {
            let flags = format!("{flags} {nearness}");
            let messages =
                sandbox.shell(&format!("rkgrep -f list --key k {flags} --json in")).out();
            let mut wanted = Vec::new();
            for message in messages.lines().map(|line| serde_json::from_str::<Value>(line).unwrap())
            {
                for found in message["data"]["submatches"].as_array().into_iter().flatten() {
                    let (line, needle) =
                        (&message["data"]["line_number"], &found["needle"]["text"]);
                    let distance = found["distance"].as_u64().unwrap_or(0);
                    wanted.push(json!({"line": line, "needle": needle, "distance": distance}));
                }
            }
            let mut got = rows(&sandbox, &flags, "line,needle,distance,start", chunk);
            got.iter_mut().for_each(|row| _ = row.as_object_mut().unwrap().remove("start"));
            assert_eq!(got, wanted, "seed {seed}: {flags}");
        }
        row_count += listings.len();
    }
    assert!(row_count > 500, "{row_count}");
}

#[test]
fn shares_agree_with_sets_of_word_ngrams() {
    for seed in 0..12 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut words = |count: usize| -> Vec<String> {
            (0..count).map(|_| word(rng, &['a', 'b', 'c'], 1..2)).collect()
        };
        let needles: Vec<_> = (0..4).map(|id| words(8 + id)).collect();
        let texts: Vec<_> = (0..5).map(|_| words(6)).collect();
        let lines = |all: &[Vec<String>]| {
            all.iter().map(|words| words.join(" ") + "\n").collect::<String>()
        };
        let held: HashSet<_> = texts.iter().flat_map(|text| text.windows(3)).collect();
        let row = |needle: &Vec<String>| {
            let own: HashSet<_> = needle.windows(3).collect();
            let count =
                texts.iter().filter(|text| text.windows(3).any(|it| own.contains(it))).count();
            let share = 100.0 * own.intersection(&held).count() as f64 / own.len() as f64;
            (count > 0).then(|| format!("{}\t{count}\t{share:.1}", needle.join(" ")))
        };
        let mut wanted: Vec<_> = needles.iter().filter_map(row).collect();
        let sandbox = Sandbox::new();
        sandbox.write("list", lines(&needles)).write("in", lines(&texts));
        let command =
            "RKGREP_TEST_CHUNK_SIZE=20 rkgrep -f list -w --ngram 3 --table needle,count,share in";
        let mut got: Vec<_> =
            sandbox.shell(command).out().lines().skip(1).map(String::from).collect();
        got.sort();
        wanted.sort();
        assert_eq!(got, wanted, "seed {seed}");
    }
}
