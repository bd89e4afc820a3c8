//! The planner must pick the sieve that suits each typical list. Any sieve gives the right answer,
//! so no other test would notice if it did not.

use super::{Workload, plan};
use crate::arch::{Cpu, InstructionSet};
use crate::engine::Needles;
use crate::engine::index::{Index, Layout, Settings, Sizes};
use crate::workers::Workers;
use rand::rngs::SmallRng;
use rand::seq::IndexedRandom;
use rand::{RngExt, SeedableRng};

type Maker = fn(&mut SmallRng) -> String;

fn letters(rng: &mut SmallRng, alphabet: &str, len: usize) -> String {
    let alphabet: Vec<_> = alphabet.chars().collect();
    (0..len).map(|_| *alphabet.choose(rng).unwrap()).collect()
}

fn digest(rng: &mut SmallRng) -> String {
    letters(rng, "0123456789abcdef", 64)
}

fn address(rng: &mut SmallRng) -> String {
    [(); 4].map(|()| rng.random_range(100..256).to_string()).join(".")
}

fn url(rng: &mut SmallRng) -> String {
    format!("/API/v2/objects/{}/raw", letters(rng, "abcdefghijklmnopqrstuvwxyz0123456789", 6))
}

fn name(rng: &mut SmallRng) -> String {
    letters(rng, "abcdefghijklmnopqrstuvwxyz_", 12)
}

fn short_word(rng: &mut SmallRng) -> String {
    letters(rng, "abcdefghijklmnopqrstuvwxyz", 4)
}

fn russian(rng: &mut SmallRng) -> String {
    letters(rng, "абвгдежзиклмнопрстуфхцчшыэюя", 8)
}

fn kmer(rng: &mut SmallRng) -> String {
    letters(rng, "ACGT", 31)
}

fn log(rng: &mut SmallRng) -> String {
    let agent = "\"Mozilla/5.0 (X11; Linux x86_64; rv:128.0) Gecko/20100101 Firefox/128.0\"";
    format!("{} {} \"GET {}\" {agent} sha256={}\n", address(rng), name(rng), url(rng), digest(rng))
}

fn code(rng: &mut SmallRng) -> String {
    format!("\t{}{}({}, {});\n", name(rng), name(rng), name(rng), name(rng))
}

fn markup(rng: &mut SmallRng) -> String {
    format!("        <TD>{}{}</TD>\n", short_word(rng), short_word(rng))
}

fn russian_prose(rng: &mut SmallRng) -> String {
    format!("{}{} ", russian(rng), russian(rng))
}

/// The sieve of `count` needles for a gigabyte of such lines.
fn planned(cpu: Cpu, count: usize, needle: Maker, line: Maker) -> String {
    let (rng, workers) = (&mut SmallRng::seed_from_u64(1), &Workers::new(1));
    let needles = &Needles::of((0..count).map(|_| needle(rng))).unwrap();
    let sample = &std::iter::repeat_with(|| line(rng))
        .flat_map(String::into_bytes)
        .take(64 << 10)
        .collect::<Vec<_>>();
    let settings =
        Settings { layout: Layout::Prefixes, seed: 1, cpu, workers, sizes: Sizes::default() };
    let index = Index::build(needles, needles, settings).unwrap();
    let workload = Workload { needles, sample, expected_bytes: 1 << 30, seed: 1, cpu, workers };
    let [sieve] = &plan(&index.bands, workload)[..] else { panic!("one length makes one band") };
    sieve.to_string()
}

#[test]
fn typical_lists_get_their_sieves() {
    let mut wrong = Vec::new();
    for cpu in Cpu::all() {
        let set = cpu.instruction_set();
        let [for_a_few, for_a_hundred] =
            if set == InstructionSet::Avx512 { ["bigram"; 2] } else { ["Teddy", "aligned"] };
        let cases: &[(usize, Maker, Maker, &str)] = match set {
            // Without vectors, a pass over every byte costs more than a probe of every few.
            InstructionSet::Portable => {
                &[(8, name, code, "aligned"), (1000, digest, log, "aligned")]
            }
            _ => &[
                (1, name, code, "byte pair"),
                (1, russian, russian_prose, "byte pair"),
                (8, name, code, for_a_few),
                (100, short_word, code, for_a_hundred),
                (10_000, name, code, "aligned"),
                (3000, short_word, markup, "in runs"),
                (2000, russian, russian_prose, "aligned"),
                (1000, digest, log, "aligned"),
                (40_000, address, log, "runs of 15"),
                (20_000, url, log, "byte pair"),
                (20_000, kmer, kmer, "aligned"),
                (200_000, digest, log, "in runs of 64"),
            ],
        };
        for (number, &(count, needle, line, wanted)) in cases.iter().enumerate() {
            let got = planned(cpu, count, needle, line);
            // A needle's own rarest grams are as good as aligned ones where nothing is common.
            if !got.replace("rarest", "aligned").starts_with(wanted) {
                wrong.push(format!("{set:?}, case {number}: {got}"));
            }
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
}
