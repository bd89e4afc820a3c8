//! Each report about the list, against one worked out naively from every occurrence.

use crate::support::{PROGRAM, Sandbox, finish, shell};
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use serde_json::{Value, json};
use std::cmp::Reverse;
use std::ops::Range;

struct Case {
    needles: Vec<String>,
    lines: Vec<String>,
    flags: Vec<&'static str>,
}

impl Case {
    fn new(rng: &mut SmallRng) -> Self {
        let mut text = |lengths: Range<usize>| {
            (0..rng.random_range(lengths))
                .map(|_| *b"aaabbA .".choose(rng).unwrap() as char)
                .collect()
        };
        let (needles, lines) = (
            (0..25).map(|_| text(1..5)).collect::<Vec<_>>(),
            (0..20).map(|_| text(0..12)).collect(),
        );
        let needles = needles[..*[1, 3, 25].choose(rng).unwrap()].to_vec();
        let flags = [&[][..], &["-i"], &["-w"], &["-x"], &["-i", "-w"], &["-i", "-x"]]
            .choose(rng)
            .unwrap()
            .to_vec();
        Self { needles, lines, flags }
    }

    fn distinct(&self) -> Vec<&str> {
        let is_first = |&(id, needle): &(usize, &String)| !self.needles[..id].contains(needle);
        self.needles
            .iter()
            .enumerate()
            .filter(is_first)
            .map(|(_, needle)| needle.as_str())
            .collect()
    }

    /// By start, longest first, then in list order.
    fn occurrences(&self, line: &str) -> Vec<(Range<usize>, &str)> {
        let (has, mut found) = (|flag| self.flags.contains(&flag), Vec::new());
        for (needle, start) in self
            .distinct()
            .into_iter()
            .flat_map(|needle| (0..line.len()).map(move |start| (needle, start)))
        {
            let (end, is_word) = (start + needle.len(), |c: char| c.is_alphabetic());
            let is_there = line.get(start..end).is_some_and(|there| {
                there == needle || has("-i") && there.eq_ignore_ascii_case(needle)
            });
            if is_there
                && !(has("-w")
                    && (line[..start].ends_with(is_word) || line[end..].starts_with(is_word)))
                && !(has("-x") && needle.len() < line.len())
            {
                found.push((start..end, needle));
            }
        }
        found.sort_by_key(|(span, _)| (span.start, Reverse(span.end)));
        found
    }

    fn apart(&self, line: &str) -> Vec<(Range<usize>, &str)> {
        let mut found = self.occurrences(line);
        found.dedup_by(|later, earlier| later.0.start < earlier.0.end);
        found
    }

    fn tally(&self) -> impl Iterator<Item = (usize, &str)> {
        let holds =
            |line: &String, needle| self.occurrences(line).iter().any(|found| found.1 == needle);
        self.distinct().into_iter().map(move |needle| {
            (self.lines.iter().filter(|line| holds(line, needle)).count(), needle)
        })
    }

    fn each_line(&self, print: impl Fn(usize, &str) -> Vec<String>) -> Vec<String> {
        self.lines.iter().zip(1..).flat_map(|(line, number)| print(number, line)).collect()
    }
}

/// `run` gives the output lines for more flags; `as_expressions` says whether `-E` is tried too.
fn for_many_cases(as_expressions: bool, check: impl Fn(&Case, &dyn Fn(&[&str]) -> Vec<String>)) {
    let sandbox = Sandbox::new();
    for seed in 0..150 {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let case = Case::new(rng);
        let (chunk, threads) =
            (["1", "20", "9999"].choose(rng).unwrap(), ["-j1", "-j3"].choose(rng).unwrap());
        let is_expression = as_expressions && rng.random();
        let spell = |needle: &String| {
            if is_expression { needle.replace('.', "[.]") } else { needle.clone() }
        };
        sandbox
            .write("list", case.needles.iter().map(spell).collect::<Vec<_>>().join("\n"))
            .write("text", case.lines.join("\n") + "\n");
        check(&case, &|flags| {
            let mut command = sandbox.command(PROGRAM);
            command
                .args([
                    "-s",
                    "-f",
                    "list",
                    "text",
                    threads,
                    if is_expression { "-E" } else { "-F" },
                ])
                .args(&case.flags)
                .args(flags);
            command.env("RKGREP_TEST_CHUNK_SIZE", chunk);
            let got = finish(command, b"");
            assert!(matches!(got.status, Some(0 | 1)), "seed {seed}: {got:?}");
            got.out().replace("[.]", ".").lines().map(String::from).collect()
        });
    }
}

#[test]
fn tally_found_and_missing() {
    for_many_cases(true, |case, run| {
        assert_eq!(
            run(&["--tally"]),
            Vec::from_iter(case.tally().map(|(count, needle)| format!("{count}\t{needle}")))
        );
        assert_eq!(
            run(&["--found"]),
            Vec::from_iter(case.tally().filter(|entry| entry.0 > 0).map(|entry| entry.1))
        );
        assert_eq!(
            run(&["--missing"]),
            Vec::from_iter(case.tally().filter(|entry| entry.0 == 0).map(|entry| entry.1))
        );
    });
}

#[test]
fn which() {
    for_many_cases(true, |case, run| {
        let wanted = case.each_line(|number, line| {
            let mut seen = std::collections::HashSet::new();
            case.occurrences(line)
                .iter()
                .filter(|found| seen.insert(found.1))
                .map(|found| format!("{number}:{}\t{line}", found.1))
                .collect()
        });
        assert_eq!(run(&["--which", "-n"]), wanted);
    });
}

#[test]
fn overlapping() {
    for_many_cases(false, |case, run| {
        let wanted = case.each_line(|number, line| {
            let mut spans = Vec::from_iter(case.occurrences(line).into_iter().map(|found| found.0));
            spans.dedup();
            spans.into_iter().map(|span| format!("{number}:{}", &line[span])).collect()
        });
        assert_eq!(run(&["-no", "--overlapping"]), wanted);
    });
}

#[test]
fn redact() {
    for_many_cases(true, |case, run| {
        let hide = |line: &str| {
            let (mut hidden, mut passed) = (String::new(), 0);
            for (span, _) in case.occurrences(line) {
                hidden += &line
                    .get(passed..span.start)
                    .map_or(String::new(), |clean| format!("{clean}#"));
                passed = passed.max(span.end);
            }
            hidden + &line[passed..]
        };
        assert_eq!(run(&["--redact=#"]), case.each_line(|_, line| vec![hide(line)]));
        assert_eq!(
            run(&["--redact=#", "-n"]),
            case.each_line(|number, line| vec![format!("{number}:{}", hide(line))])
        );
    });
}

#[test]
fn around() {
    for_many_cases(true, |case, run| {
        let widen = |line: &str, span: &Range<usize>| {
            line[span.start.saturating_sub(2)..line.len().min(span.end + 2)].to_owned()
        };
        assert_eq!(
            run(&["--around", "2"]),
            case.each_line(|_, line| case
                .apart(line)
                .iter()
                .map(|found| widen(line, &found.0))
                .collect())
        );
    });
}

#[test]
fn json_matches() {
    for_many_cases(false, |case, run| {
        let wanted = case.each_line(|number, line| {
            let submatch = |(span, needle): (Range<usize>, &str)| json!({"match": {"text": line[span.clone()]}, "start": span.start, "end": span.end, "needle": {"text": needle}});
            let offset: usize = case.lines[..number - 1].iter().map(|line| line.len() + 1).sum();
            let submatches = Vec::from_iter(case.apart(line).into_iter().map(submatch));
            let data = json!({"path": {"text": "text"}, "lines": {"text": format!("{line}\n")}, "line_number": number, "absolute_offset": offset, "submatches": submatches});
            Vec::from_iter((!submatches.is_empty()).then(|| data.to_string()))
        });
        let messages: Vec<Value> = run(&["--json", "-C1"])
            .iter()
            .map(|line| serde_json::from_str(line).unwrap())
            .collect();
        assert_eq!(
            Vec::from_iter(
                messages
                    .iter()
                    .filter(|message| message["type"] == "match")
                    .map(|message| message["data"].to_string())
            ),
            wanted
        );
        assert_eq!(messages.last().unwrap()["data"]["stats"]["matched_lines"], wanted.len());
        assert_eq!(messages[0]["type"], if wanted.is_empty() { "summary" } else { "begin" });
    });
}

#[test]
fn field() {
    for_many_cases(true, |case, run| {
        let is_needle = |field: &str| {
            case.needles.iter().any(|needle| {
                needle == field || case.flags.contains(&"-i") && needle.eq_ignore_ascii_case(field)
            })
        };
        let rows = |second: fn(&str) -> Option<&str>| {
            case.each_line(|_, line| {
                Vec::from_iter(
                    second(line)
                        .is_some_and(|cell| is_needle(cell) || is_needle(cell.trim()))
                        .then(|| line.into()),
                )
            })
        };
        assert_eq!(run(&["--field", "2"]), rows(|line| line.split_whitespace().nth(1)));
        assert_eq!(run(&["--field", "2", "--delimiter", "."]), rows(|line| line.split('.').nth(1)));
    });
}

#[test]
fn json_keeps_bytes_that_are_not_utf8() {
    let got = shell(r"printf 'a\0\xff hit\n' | rkgrep --json hit").out();
    let messages: Vec<Value> =
        got.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert_eq!(
        (&messages[1]["data"]["lines"], &messages[2]["data"]["binary_offset"]),
        (&json!({"bytes": "YQD/IGhpdAo="}), &json!(1))
    );
}

#[test]
fn redaction_joins_no_files_and_passes_everything_with_no_needles() {
    shell("printf sec > a; printf ret > b; rkgrep --redact secret a b").is("sec\nret", 0, "");
    shell("echo text | rkgrep --redact -f /dev/null").is("text\n", 0, "no needles");
    shell(r"echo 'key=abc key=d' | rkgrep --redact -P 'key=\K\w+'").is("key=*** key=***\n", 0, "");
}

#[test]
fn quoted_fields_match_by_their_value() {
    let rows = r#"printf 'id,n\n"a""b",1\nx,"a""b"\n' > f;"#;
    shell(&format!(r#"{rows} rkgrep --field 1 --delimiter , 'a"b' f; rkgrep -E --field 2 --delimiter , 'a"b+' f"#)).is("\"a\"\"b\",1\nx,\"a\"\"b\"\n", 0, "");
    shell(&format!("{rows} rkgrep --header --field 1 --delimiter , id f")).is("id,n\n", 1, "");
}

#[test]
fn a_combination_without_meaning_is_an_error() {
    let combinations = [
        "--which -v",
        "--tally -c",
        "--found --missing",
        "--missing -m1",
        "--redact -o",
        "--redact -q",
        "--json -l",
        "--around 1 -v",
        "-oE --overlapping",
        "--found -C1",
    ];
    for flags in combinations {
        shell(&format!("rkgrep {flags} x")).is("", 2, "cannot be combined with");
    }
    shell("rkgrep --overlapping x").is("", 2, "needs -o");
    shell("rkgrep --delimiter , x").is("", 2, "--field");
}
