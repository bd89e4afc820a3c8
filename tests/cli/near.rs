//! `--mismatches`, `--edits` and `--fold` with the rest of the program.

use crate::support::{Sandbox, shell};

#[test]
fn bytes_count_in_the_c_locale() {
    let search = "echo 'naïve' | rkgrep -c --edits 1 naive";
    shell(search).is("1\n", 0, "");
    shell(&format!("export LC_ALL=C; {search}")).is("0\n", 1, "");
}

#[test]
fn limits_are_named() {
    shell("echo x | rkgrep --edits 33 x").is("", 2, "limit for --mismatches and --edits is 32");
    shell("printf 'длинное\\nда\\n' > l; echo x | rkgrep --mismatches 2 -f l").is("", 2, "l:2: да");
    shell("echo '>a' | rkgrep --sequences --edits 1 AC-GT").is("", 2, "AC-GT has '-'");
}

#[test]
fn a_line_end_is_no_part_of_a_stretch() {
    shell(r"printf 'color\r\ncol\nrs\n' | rkgrep -c --mismatches 1 colors").is("0\n", 1, "");
    shell(r"printf 'color\r\n' | rkgrep -ox --edits 1 colors").is("color\n", 0, "");
}

#[test]
fn redacted_text_holds_no_near_match() {
    let sandbox = Sandbox::new();
    sandbox.write("t", "a password, a pasword, passwordpassw0rd; passwoXrd.\n");
    sandbox.shell("rkgrep --redact --edits 1 password t").is("a ***, a ***, ******; ***.\n", 0, "");
    for flags in ["--edits 2", "--mismatches 3", "--fold --edits 2"] {
        let twice = format!("rkgrep --redact {flags} password t | rkgrep -c {flags} password");
        sandbox.shell(&twice).is("0\n", 1, "");
    }
}

#[test]
fn each_needle_has_its_own_overlapping_matches() {
    let search = "echo xcolours | rkgrep -ob --overlapping --edits 1 -e colour -e lourz";
    shell(search).is("1:colour\n3:lours\n", 0, "");
}

#[test]
fn names_of_reads_may_be_near() {
    let search = r"printf '>run17 a\nA\n>run28\nC\n' | rkgrep --sequences --field id --edits 1";
    shell(&format!("{search} --found '>run18 b'")).is(">run18 b\n", 0, "");
}

#[test]
fn differences_are_counted_in_folded_text() {
    let search = "echo 'an der  STRAßE' | rkgrep --fold --edits 1 'dér strase'";
    shell(&format!("{search} -ob")).is("3:der  STRAßE\n", 0, "");
    shell(&format!("{search} --json | grep -o '\"distance\":[0-9]*'")).is(
        "\"distance\":1\n",
        0,
        "",
    );
}

#[test]
fn needles_that_fold_alike_are_each_reported() {
    let search = "echo RENEE | rkgrep --fold -e Renée -e Renee -e Renée -e Rena";
    shell(&format!("{search} --found")).is("Renée\nRenee\n", 0, "");
    shell(&format!("{search} -c --at-least 2")).is("1\n", 0, "");
}

#[test]
fn a_sign_that_folds_to_letters_hides_no_word() {
    let search = "echo 'Acme™ H₂O' | rkgrep --fold -ow -e acme -e h2o";
    shell(search).is("Acme\nH₂O\n", 0, "");
}

#[test]
fn folding_reaches_cells_exceptions_and_ngrams() {
    let cell =
        r#"printf 'a,b\n1,"New\n  York"\n2,Newyork\n' | rkgrep --fold -c --field b 'new york'"#;
    shell(cell).is("1\n", 0, "");
    shell("echo 'ÉTÉ Société' | rkgrep --fold -ob ete --except <(echo societe)").is(
        "0:ÉTÉ\n",
        0,
        "",
    );
    shell("echo 'à la  CRÈME' | rkgrep --fold -o --ngram 6 'la creme fraiche'").is(
        "la  CRÈME\n",
        0,
        "",
    );
}

#[test]
fn offsets_hold_across_the_blocks_of_a_view() {
    let (sandbox, line) = (Sandbox::new(), "Straße  in   Łódź\n");
    sandbox.write("t", line.repeat(20_000));
    let last = format!("{}:in   Łódź\n", 19_999 * line.len() + 9);
    sandbox.shell("rkgrep --fold -ob 'in lodz' t | tail -1").is(&last, 0, "");
    sandbox.shell("rkgrep --fold -c --mismatches 1 'in lotz' t").is("20000\n", 0, "");
}

#[test]
fn only_a_miss_that_composition_explains_gets_a_note() {
    let (composed, decomposed) = ("Grünwald", "Gru\u{308}nwald");
    shell(&format!("echo {composed} | rkgrep {decomposed}")).is("", 1, "--fold");
    shell("echo 'か\u{3099}き' | rkgrep がき").is("", 1, "--fold");
    shell(&format!("echo {decomposed} | rkgrep Grünberg")).is("", 1, "");
    shell(&format!("echo {decomposed} | rkgrep -c -e {composed} -e {decomposed}")).is("1\n", 0, "");
}
