//! `--sequences`, `--ngram` and `--at-least`, against a naive search.

use crate::support::{Sandbox, shell};
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng, rngs::SmallRng};
use std::collections::BTreeSet;

fn other_strand(bases: &str) -> String {
    let partner = |base| "TGCAN".chars().nth("ACGT".find(base).unwrap_or(4)).unwrap();
    bases.chars().rev().map(partner).collect()
}

struct Read {
    name: String,
    /// In capitals, with T for U.
    bases: String,
    record: String,
}

/// Reads and needles that are cut from one genome.
struct Sample {
    reads: Vec<Read>,
    needles: Vec<String>,
}

impl Sample {
    fn draw(seed: u64) -> Self {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let genome: String = (0..300).map(|_| ['A', 'C', 'G', 'T'].choose(rng).unwrap()).collect();
        let piece = |rng: &mut SmallRng, len: usize| {
            let piece = &genome[rng.random_range(0..=genome.len() - len)..][..len];
            if rng.random() { piece.to_string() } else { other_strand(piece) }
        };
        let (is_fastq, end) = (seed.is_multiple_of(2), if seed % 4 < 2 { "\n" } else { "\r\n" });
        let read = |number: usize| {
            let len = *[0, 9, 30, 45, 70].choose(rng).unwrap();
            let mut bases = piece(rng, len);
            if len > 0 && rng.random() {
                let at = rng.random_range(0..len);
                bases.replace_range(at..=at, "N");
            }
            let written = match rng.random_range(0..4) {
                0 => bases.to_lowercase(),
                1 => bases.replace('T', "U"),
                _ => bases.clone(),
            };
            let name = format!("SRR1.{}/{}", number / 2, number % 2 + 1);
            let record = if is_fastq {
                let qualities: String =
                    (0..len).map(|_| ['@', '+', 'A'].choose(rng).unwrap()).collect();
                format!("@{name} x{end}{written}{end}+{end}{qualities}{end}")
            } else {
                let lines = written.as_bytes().chunks(11).map(|line| str::from_utf8(line).unwrap());
                lines.fold(format!(">{name} x{end}"), |record, line| record + line + end)
            };
            Read { name, bases, record }
        };
        let reads = (0..16).map(read).collect();
        Self { reads, needles: [6, 10, 20, 40, 60].map(|len| piece(rng, len)).to_vec() }
    }

    /// What `needle` is searched as.
    fn pieces(needle: &str, k: usize) -> impl Iterator<Item = &str> {
        let len = k.min(needle.len());
        (0..=needle.len() - len).map(move |at| &needle[at..at + len])
    }

    /// The different pieces of the needles that `reads` hold on either strand.
    fn count_in(&self, reads: &[Read], k: usize) -> usize {
        let pieces = self.needles.iter().flat_map(|needle| Self::pieces(needle, k));
        let held = pieces.filter(|piece| reads.iter().any(|read| holds(read, piece)));
        BTreeSet::from_iter(held.map(|piece| other_strand(piece).min(piece.into()))).len()
    }

    fn sandbox(&self) -> Sandbox {
        let sandbox = Sandbox::new();
        sandbox.write("list", self.needles.join("\n")).write("reads", records(&self.reads));
        sandbox.write("r1", records(self.reads.iter().step_by(2)));
        sandbox.write("r2", records(self.reads.iter().skip(1).step_by(2)));
        sandbox
    }
}

fn holds(read: &Read, piece: &str) -> bool {
    read.bases.contains(piece) || read.bases.contains(&other_strand(piece))
}

fn records<'a>(reads: impl IntoIterator<Item = &'a Read>) -> String {
    reads.into_iter().map(|read| &*read.record).collect()
}

/// A chunk of 1 byte is cut as early as can be. The others move the cuts about.
#[track_caller]
fn check_at_any_cut(sandbox: &Sandbox, command: &str, expected: &str) {
    for size in [1, 150, 1500] {
        let outcome = sandbox.shell(&format!("export RKGREP_TEST_CHUNK_SIZE={size}; {command}"));
        assert_eq!(outcome.out(), expected, "{command}, in chunks of {size}: {}", outcome.err);
        assert!(outcome.status < Some(2), "{command}: {outcome:?}");
    }
}

const KMERS: [(&str, usize); 3] = [("", usize::MAX), ("--kmer 13", 13), ("--kmer 35", 35)];

#[test]
fn reads_are_selected_as_a_naive_search_does() {
    for seed in 0..4 {
        let (sample, at_least) = (Sample::draw(seed), 2 + seed as usize);
        let sandbox = sample.sandbox();
        for (option, k) in KMERS {
            let check = |input: &str, rest: &str, mates: usize, test: &dyn Fn(usize) -> bool| {
                let kept =
                    sample.reads.chunks(mates).filter(|reads| test(sample.count_in(reads, k)));
                let command = format!("{input} rkgrep --sequences -f list {option} {rest}");
                check_at_any_cut(&sandbox, &command, &records(kept.flatten()));
            };
            check("", "reads", 1, &|count| count > 0);
            check("cat reads |", "-v", 1, &|count| count == 0);
            check("gzip < reads |", &format!("--at-least {at_least}"), 1, &|count| {
                count >= at_least
            });
            check("", "--paired reads", 2, &|count| count > 0);
            check("cat reads |", "--paired -v", 2, &|count| count == 0);
            check("", "--paired --at-least 2 r1 <(gzip < r2)", 2, &|count| count >= 2);
        }
    }
}

#[test]
fn reports_agree_with_a_naive_search() {
    for seed in 4..8 {
        let sample = Sample::draw(seed);
        let sandbox = sample.sandbox();
        for (option, k) in KMERS {
            let tally = sample.needles.iter().map(|needle| {
                let is_held =
                    |read: &&Read| Sample::pieces(needle, k).any(|piece| holds(read, piece));
                format!("{}\t{needle}\n", sample.reads.iter().filter(is_held).count())
            });
            let command = format!("rkgrep --sequences --tally -f list {option} reads");
            check_at_any_cut(&sandbox, &command, &tally.collect::<String>());
        }
        let mut bed = Vec::new();
        for (Read { name, bases, .. }, at) in
            sample.reads.iter().flat_map(|read| (0..read.bases.len()).map(move |at| (read, at)))
        {
            for needle in sample.needles.iter().rev() {
                let strands = [(needle.clone(), '+'), (other_strand(needle), '-')];
                let found = strands.into_iter().find(|strand| bases[at..].starts_with(&strand.0));
                let end = at + needle.len();
                bed.extend(
                    found
                        .map(|(_, strand)| format!("{name}\t{at}\t{end}\t{needle}\t0\t{strand}\n")),
                );
            }
        }
        check_at_any_cut(
            &sandbox,
            "rkgrep --sequences -o --overlapping -f list reads",
            &bed.concat(),
        );
    }
}

#[test]
fn mates_go_to_two_files() {
    let sample = Sample::draw(8);
    let kept = || sample.reads.chunks(2).filter(|pair| sample.count_in(pair, usize::MAX) > 0);
    let expected = records(kept().map(|pair| &pair[0]).chain(kept().map(|pair| &pair[1])));
    let command = "rkgrep --sequences --paired --mate-output o2 -f list r1 r2 && cat o2";
    check_at_any_cut(&sample.sandbox(), command, &expected);
}

#[test]
fn a_fault_names_its_file_and_record() {
    let sandbox = Sandbox::new();
    let read = |name: &str| format!("@{name}\nACGT\n+\nIIII\n");
    sandbox.write("r1", ["a/1", "b/1", "c/1"].map(read).concat());
    sandbox.write("short", ["a/2", "b/2"].map(read).concat());
    sandbox.write("astray", ["a/2", "c/2", "b/2"].map(read).concat());
    sandbox.write("cut", read("a") + "@b\nACGT\n+\nII");
    for (files, message) in [
        ("--paired r1 short", "short: record 3: it is missing"),
        ("--paired r1 astray", "astray: record 2: the mates are out of step: b/1 and c/2"),
        ("--paired r1", "r1: record 1: the mates are out of step"),
        ("cut", "cut: record 2: it is cut off"),
    ] {
        sandbox.shell(&format!("rkgrep --sequences GGG {files}")).is("", 2, message);
    }
    shell("echo ACGT | rkgrep --sequences ACGT").is("", 2, "neither FASTA nor FASTQ");
    shell(r"printf '>a\rACGT\r' | rkgrep --sequences ACGT").is("", 2, "CR alone");
}

#[test]
fn codes_have_limits() {
    let search = |needle: &str| {
        shell(&format!(r"printf '>a\n>b\nACGTACGTAC\n' | rkgrep --sequences {needle}"))
    };
    search("-c NNNNNNNN").is("1\n", 0, "");
    search("-c NNNNNNNNNI").is("1\n", 0, "");
    search("-e ACGT -e AC-T").is("", 2, "needle 2: AC-T has '-'");
    search("--kmer 4 MKVLEQ").is("", 2, "MKVLEQ has 'L'");
    search("-c --kmer 4 MKVLEQACGT").is("1\n", 0, "");
    search("-c ''").is("2\n", 0, "");
    search("-o --forward MSKW").is("b\t0\t4\tMSKW\t0\t+\nb\t4\t8\tMSKW\t0\t+\n", 0, "");
}

#[test]
fn needles_that_share_a_variant_all_count() {
    shell(r"printf '>a\nGATTACA\n' | rkgrep --sequences --tally -e GATTACA -e tgtaatc -e GATNACA -e GATTACA")
        .is("1\tGATTACA\n1\ttgtaatc\n1\tGATNACA\n", 0, "");
}

#[test]
fn bed_gives_each_shared_stretch_with_its_strand() {
    let sandbox = Sandbox::new();
    sandbox.write("list", ">other\nCCCCCCCCC\n>gene\nAACCGTTAG\nGCATCAGA\n");
    sandbox.write("reads", ">r\nNCCGTTAGGCNN\nTCTGATGCCT\n");
    let bed = "r\t1\t10\tgene\t0\t+\nr\t12\t22\tgene\t0\t-\n";
    sandbox.shell("rkgrep --sequences --kmer 6 -o -f list reads").is(bed, 0, "");
    sandbox.shell("rkgrep --sequences --kmer 6 --at-least all -c -f list list").is("0\n", 1, "");
    let joined = "grep -v gene list";
    sandbox
        .shell(&format!("{joined} | rkgrep --sequences --kmer 6 --at-least all -c -f list"))
        .is("1\n", 0, "");
}

#[test]
fn passages_in_text() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "the Kelvin scale is absolute\nПривет, мир\nfox\na scale is a tool\n");
    sandbox.write("text", "THE \u{212a}ELVIN SCALE, Fox\nприВЕТ, миф\nno scale is here\n");
    let search =
        |options: &str| sandbox.shell(&format!("rkgrep -s --ngram 10 -f list {options} text"));
    search("-o").is(" scale is \n", 0, "");
    search("-iob").is("0:THE \u{212a}ELVIN SCALE\n20:Fox\n24:приВЕТ, ми\n47: scale is \n", 0, "");
    search("-i --redact=#").is("#, #\n#\nno#here\n", 0, "");
    search("--found").is("the Kelvin scale is absolute\na scale is a tool\n", 0, "");
    search("-ic --at-least 8").is("2\n", 0, "");
}

/// A quadratic search would outlast the sandbox's patience.
#[test]
fn runs_of_one_letter_are_searched_in_linear_time() {
    let (sandbox, run) = (Sandbox::new(), "A".repeat(300_000));
    sandbox.write("run", format!(">run\n{run}\n"));
    for n in [31, 100_000] {
        sandbox
            .shell(&format!("rkgrep -s --ngram {n} -o -f run run | wc -c"))
            .is("300006\n", 0, "");
        let bed = sandbox.shell(&format!("rkgrep --sequences --kmer {n} -o -f run run"));
        bed.is("run\t0\t300000\trun\t0\t+\n", 0, "");
    }
}
