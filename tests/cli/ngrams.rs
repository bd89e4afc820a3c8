//! N-grams of words and with mismatches, their short needles, and sets that hold their index.

use crate::support::{Sandbox, shell};
use rand::{SeedableRng, rngs::SmallRng, seq::IndexedRandom};

#[test]
fn words_are_compared_whole_however_long() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "An extraordinarily Straße-long sentence\nshort one\n???\n");
    sandbox.write(
        "text",
        "an extraordinarilY, STRAßE\nan extraordinarile straße\na short: one\nshort ones ???\n",
    );
    let search =
        |options: &str| sandbox.shell(&format!("rkgrep -w --ngram 3 -f list {options} text"));
    search("-ino").is(
        "1:an extraordinarilY, STRAßE\n3:short: one\n",
        0,
        "list:2: needles shorter than 3 words (1) match whole; needles without a word (1) are left out",
    );
    search("-s --redact=#").is(
        "an extraordinarilY, STRAßE\nan extraordinarile straße\na #\nshort ones ???\n",
        0,
        "",
    );
    search("--mismatches 1").is("", 2, "list:3: '???' has no more words");
    sandbox
        .shell("rkgrep -wic --ngram 3 --mismatches 1 'an extraordinarily straße' text")
        .is("2\n", 0, "");
}

#[test]
fn a_line_break_parts_the_bytes_of_a_needle_but_not_its_words() {
    let list = r#"printf '%s\n' '{"q":"one two\nthree four"}' > l; echo 'one two three' |"#;
    shell(&format!("{list} rkgrep -wo --ngram 3 -f l --key q")).is("one two three\n", 0, "");
    shell(&format!("{list} rkgrep -o --ngram 6 -f l --key q")).is("one two\n", 0, "");
    shell(&format!("{list} rkgrep --ngram 30 -f l --key q")).is("", 1, "of several lines");
}

#[test]
fn the_empty_needle_selects_lines_with_and_without_words() {
    shell(r"printf 'a b c\n\n--\nd\ne' | rkgrep -sc -w --ngram 3 -e '' -e 'a b c'")
        .is("5\n", 0, "");
}

#[test]
fn a_mismatch_is_a_character() {
    let search =
        |options| shell(&format!("echo 'un cafe noir' | {options} -o --ngram 10 'café noir'"));
    search("rkgrep --mismatches 1").is("cafe noir\n", 0, "");
    search("LC_ALL=C rkgrep --mismatches 1").is("", 1, "");
    search("rkgrep --mismatches 10").is("", 2, "10");
}

#[test]
fn near_kmers_are_reported_with_strand_and_distance() {
    let sandbox = Sandbox::new();
    sandbox.write("list", ">gene\nAACCGTTAGGCATCAGA\n>primer\nGGYTTGG\n>gap\nNNNNNN\n");
    sandbox.write("reads", ">a\nAACCGTTNGGCA\n>b\nTCTGATGCCTAA\n>c\nACCAATCCA\n");
    let search = |options: &str| {
        sandbox
            .shell(&format!("rkgrep --sequences --kmer 11 --mismatches 1 -f list {options} reads"))
    };
    search("-o").is(
        "a\t0\t12\tgene\t1\t+\nb\t0\t12\tgene\t0\t-\nc\t1\t8\tprimer\t1\t-\n",
        0,
        "(1) match whole; needles shorter than 11 bases and too vague to search for (1) are left out",
    );
    search("-s --tally --by-value").is("2\tgene\n1\tprimer\n0\tgap\n", 0, "");
    search("-sc --at-least 100%").is("2\n", 0, "");
    search("-sc --at-least 2").is("2\n", 0, "");
}

#[test]
fn needles_that_share_ngrams_are_each_counted_once_for_a_record() {
    let sandbox = Sandbox::new();
    let (first, second) = ("answer this question with care", "then give reasons for all of it");
    let needle = |id: usize| {
        let parts = [
            (id.is_multiple_of(2), first),
            (true, &format!("number {id:03} is mine")),
            (id.is_multiple_of(3), second),
        ];
        Vec::from_iter(parts.iter().filter(|part| part.0).map(|part| part.1)).join(" | ")
    };
    sandbox.write("list", (0..90).map(|id| needle(id) + "\n").collect::<String>());
    sandbox.write(
        "text",
        format!("{first}\n{second}, {first}\nnumber 004 is mine; {first}\nnumber 005 is mine\n"),
    );
    let count = |id: usize| {
        let held = [
            id.is_multiple_of(2),
            id.is_multiple_of(2) || id.is_multiple_of(3),
            id.is_multiple_of(2),
            id == 5,
        ];
        format!("{}\t{}\n", held.iter().filter(|&&is_held| is_held).count(), needle(id))
    };
    for unit in ["--ngram 18", "-w --ngram 4", "--fold -w --ngram 4"] {
        let tally = sandbox.shell(&format!("rkgrep {unit} --tally -f list text"));
        tally.is(&(0..90).map(count).collect::<String>(), 0, "");
    }
}

/// Only a set of over 4 MiB is mapped, and searched with its bases packed.
#[test]
fn a_mapped_set_of_kmers_answers_as_its_list() {
    let (sandbox, rng) = (Sandbox::new(), &mut SmallRng::seed_from_u64(1));
    let bases = String::from_iter((0..400_000).map(|_| *['A', 'C', 'G', 'T'].choose(rng).unwrap()));
    let masked = bases[5000..].to_lowercase();
    sandbox
        .write("list", format!(">a\n{}NN{masked}\n>gap\nNNN\n>tag\ngaTTRCAGATT\n", &bases[..5000]));
    let reads = [&bases[4980..5030], &bases[399_970..], "CCAATCTGTAATCC", &"AC".repeat(30)];
    sandbox.write("reads", reads.map(|read| format!(">r\n{read}\n")).concat());
    let saved =
        sandbox.shell("rkgrep --sequences --kmer 13 -f list --save-set s; rkgrep --check-set s");
    assert!(saved.out().contains("version: 3") && saved.out().contains("two bits"), "{saved:?}");
    assert!(std::fs::metadata(sandbox.path("s")).unwrap().len() > 4 << 20);
    for options in
        ["13 -v", "13 -o", "13 --forward --tally", "13 --at-least 60%", "20 -o", "13 -c -e ACAC"]
    {
        let search =
            |source| sandbox.shell(&format!("rkgrep --sequences --kmer {options} {source} reads"));
        let from_set = search("--set s");
        assert!(
            from_set == search("-f list") && from_set.status == Some(0),
            "{options}: {from_set:?}"
        );
    }
}

#[test]
fn a_stored_index_is_used_only_for_the_search_that_it_suits() {
    let sandbox = Sandbox::new();
    sandbox.write("list", "The Quickest brown fox jumps\nИх Величество\n");
    sandbox.write("text", "the quickest brown fox\nQuickest brown, fox\nих величество\n");
    let all = ["--ngram 12", "-i --ngram 12", "-w --ngram 3", "-wi --ngram 3", "--ngram 3", "-i"];
    for saved_with in &all[..4] {
        sandbox.shell(&format!("rkgrep {saved_with} -f list --save-set s")).is("", 0, "");
        for options in all.iter().chain(&["--ngram 12 --mismatches 2"]) {
            let search = |source| sandbox.shell(&format!("rkgrep -so {options} {source} text"));
            assert_eq!(search("--set s"), search("-f list"), "{saved_with}, then {options}");
        }
    }
}
