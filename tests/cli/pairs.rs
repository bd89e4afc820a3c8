//! Every pair of choices: each has its effect beside the other, or there is an error or a note, and
//! the manual's table says which.

use crate::support::Sandbox;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};
use rayon::prelude::*;

const MANUAL: &str = include_str!("../../docs/query.md");

/// How the table names a choice, and its flags if they are more than that.
const FLAGS: [(&str, &str); 25] = [
    ("--documents", "--documents documents"),
    ("--records", "--records 'start:^>N$'"),
    ("--table", "--table line,needle,match"),
    ("-E", "-E -f expressions"),
    ("--literals", "--literals more"),
    ("--without", "--without LIST-without"),
    ("--except", "--except LIST-except"),
    ("--mismatches", "--mismatches 1"),
    ("--edits", "--edits 1"),
    ("--ngram", "--ngram 12"),
    ("--field", "--field 2"),
    ("--within", "--within 2"),
    ("--forward", "--sequences --forward"),
    ("--paired", "--sequences --paired"),
    ("--field id", "--sequences --field id"),
    ("--within header", "--sequences --within header"),
    ("--within sequence", "--sequences --within sequence"),
    ("--around", "--around 1"),
    ("--overlapping", "-o --overlapping"),
    ("--at-least", "--at-least 2"),
    ("-m", "-m1"),
    ("-C", "-C1"),
    ("--output", "--output $OUT/o"),
    ("--output DIR/", "--output $OUT/d/"),
    ("--unmatched", "--unmatched $OUT/u"),
];

/// Choices whose effect one search of fixed files cannot show.
const UNSEEN: [&str; 2] = ["--reload", "-q"];

/// The first choice asks for all that the second ones do, or leaves them nothing to change.
const IMPLIED: [(&str, &[&str]); 14] = [
    // A file is then one record.
    ("--documents", &["-m"]),
    ("--fold", &["-i"]),
    ("--token", &["-w"]),
    ("-x", &["-w", "--token", "-o", "--overlapping", "--around"]),
    ("--field", &["-x"]),
    ("--sequences", &["-i"]),
    ("--forward", &["-i"]),
    ("--paired", &["-i"]),
    ("--field id", &["-x", "--paired"]),
    ("--within sequence", &["--forward"]),
    ("--around", &["-o"]),
    // As in GNU grep.
    ("-c", &["-o", "-C"]),
    ("-l", &["-c", "-o", "-C", "-m"]),
    // These choose the index's layout, which for some lists is the usual one.
    ("--save-set", &["-w", "--token", "--within"]),
];

/// These show where a record ends only if a match spans lines, which `records.t` tries.
const BLIND_TO_RECORDS: [&str; 9] = [
    "-o",
    "--overlapping",
    "-l",
    "--table",
    "--found",
    "--missing",
    "--replace",
    "--redact",
    "--save-set",
];

#[derive(Clone, Copy, Debug, PartialEq)]
enum Verdict {
    Works,
    Note,
    Error,
}

struct Row {
    axis: &'static str,
    choice: &'static str,
    errors: Vec<&'static str>,
    notes: Vec<&'static str>,
}

fn rows() -> Vec<Row> {
    let quoted = |cell: &'static str| Vec::from_iter(cell.split('`').skip(1).step_by(2));
    let table = MANUAL.lines().skip_while(|line| !line.contains("| error beside |")).skip(2);
    let mut rows = Vec::<Row>::new();
    for line in table.take_while(|line| line.starts_with('|')) {
        let cells = Vec::from_iter(line.split('|').map(str::trim));
        let (errors, mut notes) = (quoted(cells[4]), quoted(cells[5]));
        let reports = rows.iter().filter(|row| row.axis == "report").map(|row| row.choice);
        notes.extend(reports.filter(|_| cells[5].ends_with("any other report")));
        rows.push(Row { axis: cells[1], choice: quoted(cells[2])[0], errors, notes });
    }
    rows
}

fn flags(choice: &'static str) -> &'static str {
    FLAGS.iter().find(|(name, _)| *name == choice).map_or(choice, |(_, flags)| flags)
}

const SPELLINGS: [fn(&str) -> String; 9] = [
    |needle| needle.into(),
    |needle| needle.into(),
    |needle| needle.to_lowercase(),
    |needle| needle.replacen('A', "Á", 1),
    |needle| format!("{}N{}", &needle[..8], &needle[9..]),
    |needle| format!("{}{}", &needle[..8], &needle[9..]),
    |needle| needle[..12].into(),
    |needle| needle.bytes().map(|letter| format!("&#{letter};")).collect(),
    |needle| {
        needle
            .chars()
            .rev()
            .map(|base| ['T', 'G', 'C', 'A']["ACGT".find(base).unwrap_or(0)])
            .collect()
    },
];

/// Lines of one or two columns, where 1 and 2 stand for needles, and + for the end of a third.
const PLACES: [&str; 10] =
    ["1", "N 1", "N N1", "N N-1", "N 1,2", "N N1,2", "N N-1,2", "1,2 N", "N 1+", "N 中1"];

/// Adds three needles to the list called `name`, and returns the first two.
fn draw_needles(name: &str, index: usize, list: &mut String, rng: &mut SmallRng) -> [String; 2] {
    let [one, two] = [0; 2].map(|_| match name {
        "feed" => format!("10.{}.{}.100", rng.random_range(100..200), rng.random_range(100..200)),
        _ => String::from_iter((0..18).map(|_| *['A', 'C', 'G', 'T'].choose(rng).unwrap())),
    });
    let three = if name == "feed" { format!("{one}/30") } else { format!("{}CC", &one[2..]) };
    for needle in [&one, &two, &three] {
        let needle =
            if name == "expressions" { format!(".{}", &needle[1..]) } else { needle.clone() };
        *list += &format!("{needle}\tv{}\n", index / 2);
    }
    [one, two]
}

/// One file for each spelling and place, with needles of its own, so that even a list of names or of
/// needles shows every difference. The files are pairs of reads in FASTA, and lines of columns too.
fn write_inputs(sandbox: &Sandbox) {
    let (rng, mut all) = (&mut SmallRng::seed_from_u64(1), String::new());
    let mut lists =
        ["list", "feed", "more", "expressions", "whole"].map(|name| (name, String::new()));
    let both = SPELLINGS.iter().flat_map(|spell| PLACES.map(|place| (spell, place)));
    for (index, (spell, place)) in both.enumerate() {
        let mut text = String::new();
        for (name, list) in &mut lists[..if index < PLACES.len() { 5 } else { 2 }] {
            let [one, two] = draw_needles(name, index, list, rng).map(|needle| spell(&needle));
            let fill = |mark| match mark {
                '1' => one.clone(),
                '2' => two.clone(),
                '+' => "CC".into(),
                other => String::from(other),
            };
            let line = String::from_iter(place.chars().map(fill));
            if index == 1 && !["list", "feed"].contains(name) {
                sandbox.write(&format!("t/{name}"), format!(">{line}\n{line}\n"));
            }
            text += &match index {
                // Needles that stand only in the first line, and only in a sequence.
                17 => format!(">{line}\nN\n>N\nN\n"),
                18 => format!(">N\n{line}\n>N\nN\n"),
                _ => format!(
                    ">{line}\n{line}\n>{line}\n{line}\n>N\nN\n>N\nN\n>N {line}\n{line}\n>N\nN\n"
                ),
            };
        }
        sandbox.write(&format!("t/{index}"), &text);
        all += if index == 17 { "" } else { &text };
    }
    for (name, list) in lists {
        if name == "whole" {
            // The third file is left to the list, since any document selects all of a file.
            for (number, line) in list.lines().enumerate().filter(|(number, _)| number / 3 != 2) {
                sandbox.write(&format!("documents/{number}"), line.split('\t').next().unwrap());
            }
        }
        let some = |first| String::from_iter(list.split_inclusive('\n').skip(first).take(15));
        sandbox
            .write(&format!("{name}-without"), some(0))
            .write(&format!("{name}-except"), some(30));
        sandbox.write(name, list + if name == "expressions" { "absent\tv\n" } else { "" });
    }
    sandbox.write("all", all);
}

/// What becomes of some choices, and all that the run leaves.
fn run(sandbox: &Sandbox, choices: &[&'static str]) -> (Verdict, String) {
    let has = |choice| choices.contains(&choice);
    let list = if has("--feed") { "feed" } else { "list" };
    let words = Vec::from_iter(choices.iter().filter(|&&it| it != "--feed").map(|it| flags(it)));
    let mut words =
        words.join(" ").replace("LIST", list).replace("--save-set", "--save-set $OUT/s");
    if has("--table") && (has("--redact") || has("--replace")) {
        // The table is printed, so the text needs a file.
        words = words.replace("line,needle,match", "line,value") + " --output $OUT/text";
    }
    if has("--table") && has("-v") {
        words = words.replace("line,needle,match", "line");
    }
    if (has("--json") || has("--table")) && has("--overlapping") {
        words = words.replace("-o ", "");
    }
    let list_flag = if has("--feed") { "--feed" } else { "-f" };
    let inputs = if has("--save-set") {
        ""
    } else if has("--paired") {
        "all"
    } else {
        "t/*"
    };
    let got = sandbox.shell(&format!(
        r#"OUT=$(mktemp -dp .); rkgrep --seed 1 -j1 {list_flag} {list} --key 1 --value 2 {words} {inputs} | sed 's/"elapsed[^}}]*}}//g'
        echo $?; cd $OUT; find . -type f | sort | xargs -r cksum"#
    ));
    let verdict = if got.out().lines().eq(["2"]) {
        Verdict::Error
    } else if got.err.contains("has no effect") {
        Verdict::Note
    } else {
        Verdict::Works
    };
    (verdict, got.out())
}

/// Two choices that give one option two values are no pair.
fn are_alternatives(one: &'static str, other: &'static str) -> bool {
    let options = |choice| {
        flags(choice).split(' ').filter(|word| ["--field", "--within", "--output"].contains(word))
    };
    options(one).any(|option| options(other).any(|it| it == option))
}

#[test]
fn every_pair_has_its_effect_or_an_error_or_a_note() {
    let (sandbox, rows) = (Sandbox::new(), rows());
    write_inputs(&sandbox);
    let alone: Vec<_> = rows.par_iter().map(|row| run(&sandbox, &[row.choice])).collect();
    assert!(rows.len() > 40 && alone.iter().all(|(verdict, _)| *verdict == Verdict::Works));
    let pairs = Vec::from_iter(
        (0..rows.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later))),
    );
    let faults = |&(earlier, later): &(usize, usize)| {
        let (one, Row { choice: other, errors, notes, .. }) = (rows[earlier].choice, &rows[later]);
        if are_alternatives(one, other) {
            return Vec::new();
        }
        let (verdict, left) = run(&sandbox, &[one, other]);
        let listed = if errors.contains(&one) {
            Verdict::Error
        } else if notes.contains(&one) {
            Verdict::Note
        } else {
            Verdict::Works
        };
        let mut faults =
            Vec::from_iter((verdict != listed).then(|| format!("{other} | {one} | {verdict:?}")));
        for (kept, added) in [(earlier, *other), (later, one)] {
            let choice = rows[kept].choice;
            let is_excused = UNSEEN.contains(&added)
                || choice == "-q"
                || added == "--records" && BLIND_TO_RECORDS.contains(&choice)
                || flags(choice).contains(flags(added))
                || IMPLIED
                    .iter()
                    .any(|(first, others)| *first == choice && others.contains(&added));
            if verdict == Verdict::Works && left == alone[kept].1 && !is_excused {
                faults.push(format!("{choice} | {added} | Silent"));
            }
        }
        faults
    };
    let faults: Vec<String> = pairs.par_iter().flat_map(faults).collect();
    assert!(faults.is_empty(), "{}", faults.join("\n"));
}
