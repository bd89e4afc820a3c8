//! `--also-encoded`.

use crate::support::{Sandbox, shell};

const ENCODERS: &str = r#"
import base64, json, sys
from urllib.parse import quote, quote_plus
s = sys.argv[1]
for form in quote(s), quote(s, safe=""), quote_plus(s), json.dumps(s), json.dumps(s, ensure_ascii=False):
    print("v%3D" + form + "x")
for before in "", "a", "ab":
    for after in "", "tail":
        for encode in base64.b64encode, base64.urlsafe_b64encode:
            print(encode((before + s + after).encode()).decode())
"#;

#[test]
fn what_real_encoders_write_is_found_and_hidden() {
    let sandbox = Sandbox::new();
    sandbox.write("encode.py", ENCODERS);
    for secret in ["p@ss w/rd+\"?>>~~~", "pä/ß😀\\\t!"] {
        let run = |flags: &str| {
            sandbox.shell(&format!(
                "s='{secret}'; python3 encode.py \"$s\" | rkgrep --also-encoded -e \"$s\" {flags}"
            ))
        };
        run("--tally").is(&format!("17\t{secret}\n"), 0, "");
        run("-cw").is("17\n", 0, "");
        let hidden = run("--redact").out();
        assert!(hidden.lines().all(|line| line.contains("***") && line.len() <= 15), "{hidden}");
    }
    shell("echo a%2fb | rkgrep -c --also-encoded a/b").is("1\n", 0, "");
}

#[test]
fn needles_that_share_a_spelling_are_all_named() {
    shell("echo a+b | rkgrep --also-encoded --tally -e 'a b' -e a+b -e 'a b'").is(
        "1\ta b\n1\ta+b\n",
        0,
        "",
    );
}

#[test]
fn short_needles_get_no_base64_and_words_stay_words() {
    shell("(printf abcde | base64; printf uvwxyz | base64; echo xabcde) | rkgrep -w --also-encoded -e abcde -e uvwxyz").is("dXZ3eHl6\n", 0, "");
}

/// Prints each secret behind every sequence of up to three encoders, between `<<` and `>>` marks.
const NESTED: &str = r#"
import html, html.entities, itertools, json, re, shlex
from urllib.parse import quote, quote_plus
ENCODERS = [
    lambda s: json.dumps(s)[1:-1],
    lambda s: quote(s, safe=""),
    quote_plus,
    html.escape,
    lambda s: "".join(f"&{html.entities.codepoint2name[ord(c)]};" if c in "ä<&" else c for c in s),
    lambda s: "".join(c if c.isalnum() else f"&#{ord(c)};" for c in s),
    lambda s: "".join(f"\\x{b:02X}" if b in b'"\\' or b > 126 else chr(b) for b in s.encode()),
    lambda s: ascii("'" + s + '"')[3:-2],
    lambda s: s.replace("'", "'\\''"),
    lambda s: shlex.quote(" " + s)[2:-1],
    lambda s: re.sub(r"([^\w])", r"\\\1", s),
    lambda s: s.replace('"', '""'),
    lambda s: s[:2] + "\x1b[1;31m" + s[2:],
]
for secret in open("secrets").read().splitlines():
    for depth in 1, 2, 3:
        for chain in itertools.product(ENCODERS, repeat=depth):
            text = secret
            for encode in chain:
                text = encode(text)
            print(f"<<{text}>>")
"#;

#[test]
fn every_nesting_of_three_escapes_is_hidden_whole() {
    let sandbox = Sandbox::new();
    // The second holds what looks like an escape of each kind.
    let secrets = "Qa'b\"c <ä😀&Z\nQb%41\\n&lt;+''\"x'\\''Z\n";
    sandbox.write("nest.py", NESTED).write("secrets", secrets);
    let lines = 2 * (13 + 13 * 13 + 13 * 13 * 13);
    sandbox
        .shell("python3 nest.py | rkgrep -f secrets --also-encoded --redact | uniq -c | tr -d ' '")
        .is(&format!("{lines}<<***>>\n"), 0, "");
}

#[test]
fn a_stray_escape_character_hides_nothing() {
    shell(r#"printf '%s\n' '100%de%40x' 'C:\n\"x' | rkgrep -o --also-encoded -e de@x -e 'n"x'"#)
        .is("de%40x\nn\\\"x\n", 0, "");
}

#[test]
fn matches_of_all_depths_come_once_and_in_order() {
    shell(r"printf '%s\n' 'a%2526b a&b \x41 a&amp;b' 'a%26c' 'a\u0026b' | rkgrep -nob --overlapping --also-encoded 'a&b'")
        .is("1:0:a%2526b\n1:8:a&b\n1:17:a&amp;b\n3:31:a\\u0026b\n", 0, "");
}

#[test]
fn a_decoded_line_end_ends_no_line() {
    let run = |flags| shell(&format!(r"echo 'x\nkey%0Ay' | rkgrep -c --also-encoded {flags}"));
    run("-x key").is("0\n", 1, "");
    run("'x key'").is("0\n", 1, "");
    run("-w key").is("1\n", 0, "");
}

#[test]
fn utf16_is_found_in_both_orders_at_any_offset() {
    let sandbox = Sandbox::new();
    let text = "for order in LE BE; do for pad in '' x xy; do for after in '' tail; do
        printf %s $pad$s$after | iconv -t UTF-16$order | base64 -w0; echo
        printf \"\\1$pad\"; printf %s $s$after | iconv -t UTF-16$order; echo
        done; done; done";
    for secret in ["Moss-Rock42", "pässwört😀"] {
        let search = "rkgrep --also-encoded --tally $s t";
        sandbox.shell(&format!("s={secret}; (seq 2000; {text}) > t; {search}")).is(
            &format!("24\t{secret}\n"),
            0,
            "",
        );
    }
}

#[test]
fn indicators_in_utf16_keep_their_ends() {
    let sandbox = Sandbox::new();
    sandbox.write("feed", "192.0.2.12\n92.0.2.12\n192.0.2.1\n");
    for (before, order, after) in
        [(r"\1", "LE", r"\1"), (r"\1", "BE", r"\1"), (r"ab\0", "LE", " 34"), (r"\0", "BE", "")]
    {
        let text = format!(
            "seq 2000; printf '{before}'; printf 192.0.2.12 | iconv -t UTF-16{order}; printf '{after}'"
        );
        let found = sandbox.shell(&format!("({text}) | rkgrep --feed feed --also-encoded --found"));
        assert!(found.out().starts_with("192.0.2.12\n"), "{before} {order}: {found:?}");
        // A big-endian text between other bytes is also a little-endian one, less its last character.
        assert!((before, order) == (r"\1", "BE") || found.out().lines().count() == 1, "{found:?}");
    }
}

#[test]
fn indicators_and_expressions_are_found_behind_escapes() {
    let line = r#"echo '"u=bad&#46;example \\\"k%253Dv\\\""' | rkgrep --also-encoded --redact"#;
    shell(&format!("echo bad.example > f; {line} --feed f")).is(
        "\"u=*** \\\\\\\"k%253Dv\\\\\\\"\"\n",
        0,
        "",
    );
    shell(&format!(r#"{line} -E '"k=[a-z]+"'"#)).is("\"u=bad&#46;example ***\"\n", 0, "");
}

/// Escapes of bytes that no needle has are skipped, and must take no others with them.
#[test]
fn a_needle_without_punctuation_is_found_among_other_escapes() {
    let lines = r#"'\\\"k9\\u005ax\\\"' '\\n\\\\x6b9Zx' '\"k9\\u001b[0mZx' '\\%6b9Zx'"#;
    shell(&format!(r"printf '%s\n' {lines} | rkgrep -c --also-encoded k9Zx")).is("4\n", 0, "");
}

#[test]
fn near_and_folded_matches_are_found_behind_escapes() {
    let text = r"(echo 'M%C3%B6ss\\u0026Rock'; printf 'Moss&Rock' | base64; echo Moss-Sand)";
    let run = |flags| shell(&format!("{text} | rkgrep --also-encoded 'Moss&Rock' {flags}"));
    for nearness in ["--fold", "--mismatches 1", "--edits 1"] {
        run(format!("{nearness} --redact")).is("***\n***\nMoss-Sand\n", 0, "");
    }
    run(r#"--edits 1 --json | grep -o '"distance":[0-9]'"#.into()).is(
        "\"distance\":1\n\"distance\":0\n",
        0,
        "",
    );
}

#[test]
fn exceptions_hold_behind_escapes_and_colours() {
    shell(r"echo 'a&b-test' > x; echo 'a%2526b-test a%2526b' | rkgrep --also-encoded --except x --redact 'a&b'")
        .is("a%2526b-test ***\n", 0, "");
    // An exception takes out the n-grams within it, and leaves the rest of the passage.
    let search = "rkgrep -w --ngram 2 --except x --redact 'one two three four'";
    shell(&format!(
        r"echo 'one two three' > x; printf 'one two three four\n\33[1mthree four\n' | {search}"
    ))
    .is("one two ***\n\x1b[1m***\n", 0, "");
}
