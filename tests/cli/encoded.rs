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

/// Prints a key and an address behind every sequence of up to three encoders.
const IN_DIGITS: &str = r#"
import base64, itertools, json, quopri, random
from urllib.parse import quote
rng = random.Random(1)
def amid(text): return rng.choice([b"", b"a ", b"ab "]) + text + rng.choice([b"", b";", b" z"])
ENCODERS = [
    lambda s: base64.b64encode(amid(s)),
    lambda s: base64.urlsafe_b64encode(amid(s)).rstrip(b"="),
    lambda s: amid(s).hex().encode(),
    lambda s: s.hex().upper().encode(),
    lambda s: base64.b64encode(amid(s).decode().encode("utf-16le")),
    lambda s: json.dumps(base64.encodebytes(b"x " * 20 + s).decode()).encode(),
    lambda s: quote(s, safe="").encode(),
]
for depth in 1, 2, 3:
    for chain in itertools.product(ENCODERS, repeat=depth):
        text = b"to?>>~ KEY_7QX4M2P9ZL5T8RW1 192.0.2.77 ?>>~"
        for encode in chain:
            text = encode(text)
        print("v:", text.decode())
"#;

#[test]
fn every_kind_of_needle_is_found_in_nested_digits() {
    let sandbox = Sandbox::new();
    sandbox.write("nest.py", IN_DIGITS).write("feed", "192.0.2.0/24\n");
    sandbox.shell("python3 nest.py > t; echo k > key").is("", 0, "");
    let lines = 7 + 7 * 7 + 7 * 7 * 7;
    let needles = ["KEY_7QX4M2P9ZL5T8RW1", "-E 'KEY_[A-Z0-9]{16}'", "--feed feed"];
    for needle in needles {
        let search = format!("rkgrep --also-encoded {needle}");
        sandbox.shell(&format!("{search} -c t")).is(&format!("{lines}\n"), 0, "");
        sandbox.shell(&format!("{search} --redact t | {search} -sc")).is("0\n", 1, "");
    }
}

#[test]
fn just_the_digits_with_a_bit_of_the_secret_are_hidden() {
    let sandbox = Sandbox::new();
    let script = r#"
import base64
text, hidden = open("t", "w"), open("hidden", "w")
for before in range(7):
    for after in range(1, 5):
        data = b"\xfe" * before + b"Tarn3Gill" + b"\x01" * after
        for bits, digits in (6, base64.b64encode(data).decode()), (4, data.hex()):
            print(digits, file=text)
            print(digits[: 8 * before // bits] + "***" + digits[-(-8 * (before + 9) // bits) :], file=hidden)
"#;
    sandbox.write("make.py", script);
    sandbox
        .shell("python3 make.py; rkgrep --also-encoded --redact Tarn3Gill t | cmp - hidden")
        .is("", 0, "");
}

#[test]
fn a_value_has_one_tag_however_it_is_encoded() {
    let sandbox = Sandbox::new();
    sandbox.write("key", "0123456789abcdef").write("feed", "192.0.2.0/24\n");
    let tags = |value: &str, more: &str, needle: &str| {
        sandbox.shell(&format!(
            "v={value}; {{ echo $v; {more} for p in '' ' ' '  '; do printf \"$p$v of the text\" | base64; done
            printf $v | od -An -tx1 | tr -d ' \n'; echo; }} |
            rkgrep --also-encoded {needle} --redact=@ --redact-key key | grep -oE '@.{{12}}' | uniq -c | tr -s ' ' | cut -d@ -f1"
        ))
    };
    tags("KEY_7QX4M2P9", "", "-E 'KEY_[A-Z0-9]{8}'").is(" 5 \n", 0, "");
    tags("192.0.2.77", "echo ip-192-0-2-77;", "--feed feed").is(" 6 \n", 0, "");
    // Digits that match as they stand keep the tag that they have without the flag.
    let tag = |flag| {
        format!(
            "echo c2VjcmV0MTIz | rkgrep -E '[a-zA-Z0-9]{{12}}' {flag} --redact --redact-key key"
        )
    };
    sandbox.shell(&tag("--also-encoded")).is(&sandbox.shell(&tag("")).out(), 0, "");
}

#[test]
fn digests_and_numbers_give_an_expression_no_text() {
    let text = "python3 -c 'import hashlib
for n in range(20000): print(hashlib.sha256(bytes(n % 900) + b\"%d\" % n).hexdigest(), 4142434445 + n * 7919)'";
    shell(&format!("{text} | rkgrep -c --also-encoded -E '[G-Z]'")).is("0\n", 1, "");
}

#[test]
fn text_beyond_ascii_and_short_needles_are_found_where_all_digits_are_text() {
    let run = |text: &str, needle: &str| {
        shell(&format!("printf '{text}' | base64 | rkgrep -c --also-encoded {needle}"))
    };
    run("пароль ёж", "-E 'п[а-я]+ь'").is("1\n", 0, "");
    run("bob:Tarn3Gill", "bob").is("1\n", 0, "");
    run(r"a: 1\npin: 4711\n", r"-P '^pin: \K\d+'").is("1\n", 0, "");
    run("concatenate", "-w cat").is("0\n", 1, "");
    run("Tarn3Gill", "-x Tarn3Gill").is("1\n", 0, "");
    run("Tarn3Gill!", "-x Tarn3Gill").is("0\n", 1, "");
}

#[test]
fn utf16_in_base64_is_found_in_cells_too() {
    for secret in ["Tarn3Gill", "张上伟"] {
        let cell = format!("$(printf {secret} | iconv -t UTF-16LE | base64)");
        shell(&format!(
            "printf 'a,b\n1,%s\n' {cell} | rkgrep -c --field b --also-encoded {secret}"
        ))
        .is("1\n", 0, "");
    }
}

#[test]
fn what_wraps_is_hidden_in_each_line_and_noted_by_any_other_search() {
    let sandbox = Sandbox::new();
    sandbox.write("s", "Fen5Marl9Tarn3Gill7Scree1Holt8\n");
    sandbox
        .shell(r"{ printf '%030d' 0; cat s; } | base64 -w 64 | sed 's/^/  /; s/$/\r/' > b")
        .is("", 0, "");
    let hidden = format!("  {}***\r\n  ***Cg==\r\n", "MDAw".repeat(10));
    sandbox.shell("rkgrep --also-encoded -f s --redact b").is(&hidden, 0, "");
    sandbox.shell("rkgrep --also-encoded -E 'Fen[a-zA-Z0-9]+8' --redact b").is(&hidden, 0, "");
    sandbox.shell("rkgrep --also-encoded -f s b 2> e; grep -c -- --records e").is("1\n", 0, "");
    sandbox.shell("rkgrep --also-encoded -f s --records file -c b").is("1\n", 0, "");
    // A cell may have several lines too.
    sandbox
        .shell(
            r#"{ printf 'k,v\n1,"'; cat b; echo '"'; } | rkgrep -c --within v --also-encoded -f s"#,
        )
        .is("1\n", 0, "");
    shell(r"printf 'a Passw=C3=\r\n=B6rt1 b\r\n' | rkgrep --also-encoded --redact Passwört1").is(
        "a ***=\r\n*** b\r\n",
        0,
        "",
    );
}

#[test]
fn a_redaction_says_when_rows_run_from_one_chunk_into_the_next() {
    let sandbox = Sandbox::new();
    let run = |count| {
        sandbox.shell(&format!("seq -f 'Tarn3Gill%.0f' {count} | base64 > b; rkgrep -s --also-encoded --redact Tarn3Gill b 2>&1 > o | grep -c -- --records"))
    };
    run(300_000).is("1\n", 0, "");
    // Several blocks of one chunk.
    run(10_000).is("0\n", 1, "");
    sandbox.shell(r"tr -d '\n' < o | rkgrep -c --also-encoded Tarn3Gill").is("0\n", 1, "");
}

#[test]
fn mail_is_decoded_and_settings_are_not() {
    let lines = "'Jos=C3=A9 P=E9rez' '=?utf-8?Q?Jos=C3=A9_P?= =?utf-8?q?=C3=A9rez?=' 'Jos=c3=a9=20P=c3=a9rez'";
    for needle in ["'José Pérez'", "-E 'Jos. P.rez'"] {
        shell(&format!(r"printf '%s\n' {lines} | rkgrep -c --also-encoded {needle}"))
            .is("3\n", 0, "");
    }
    shell(r"printf '%s\n' width=40px 'a=3Db=40c' | rkgrep --also-encoded -E '[a-z]@[a-z]'").is(
        "a=3Db=40c\n",
        0,
        "",
    );
}

#[test]
fn what_ls_and_bash_quote_in_pieces_is_found() {
    let script = r#"s="it's ö\\n'ä"; touch "$s"; { LC_ALL=C ls --quoting-style=shell-escape; LC_ALL=C printf '%q\n' "$s"; } |
        rkgrep -c --also-encoded "$s""#;
    shell(script).is("2\n", 0, "");
}

#[test]
fn addresses_are_read_from_names_of_hosts_and_not_from_dates() {
    let names = "ec2-10-2-3-4.compute.example ip10-2-3-4 10-2-3-4.pod.example syn-010-002-003-004 w-10-2-3-4-8080";
    let others = "10-2-3-4 log-2026-10-2-3-4 at-10-02-03-04 a-10-2-3-256";
    shell(&format!(
        "echo {names} {others} | rkgrep --also-encoded --feed <(echo 10.0.0.0/8) --redact"
    ))
    .is(
        &format!("ec2-***.compute.example ip*** ***.pod.example syn-*** w-***-8080 {others}\n"),
        0,
        "",
    );
    shell("echo ip-10-2-3-4 | rkgrep -o --also-encoded 10.2.3.4").is("10-2-3-4\n", 0, "");
    shell(r"echo ip-10-2-3-4 | rkgrep -c --also-encoded -E '[0-9]\.[0-9]'").is("0\n", 1, "");
}

#[test]
fn a_long_line_has_the_matches_of_its_pieces() {
    let sandbox = Sandbox::new();
    let script = r#"
import random
rng = random.Random(2)
marked = ["a%26amp;b", "a\\u0026amp;b", "a%5Cu0026b", "a&amp;amp;b", "a&b", "YSZiIGFuZCBtb3Jl", "\\n", "%20", "''", "&lt;"]
for _ in range(2000):
    print("word " * rng.choice([1, 30, 200]) + rng.choice(marked))
"#;
    sandbox.write("make.py", script);
    for needle in ["'a&b'", "-E 'a&[a-b]+\\b'", "-w 'a&b'"] {
        for report in ["-o", "--redact"] {
            let search = format!("rkgrep --also-encoded {needle} {report}");
            let join = r"tr '\n' ' '";
            sandbox.shell(&format!(
                "python3 make.py > t; cmp <({search} t | {join}) <({{ {join} < t | head -c -1; echo; }} | {search} | {join})"
            )).is("", 0, "");
        }
    }
}

#[test]
fn a_match_that_runs_past_what_surrounds_its_escapes_is_hidden_whole() {
    let text = "{ yes word | head -2000; echo 'pw%26%2361%3B'; yes word | head -2000; echo '; end'; } | paste -sd' '";
    shell(&format!("{text} | rkgrep --also-encoded -E 'pw=[^;]*' --redact | tail -c 14")).is(
        "word ***; end\n",
        0,
        "",
    );
}

#[test]
fn exceptions_hold_in_digits() {
    let text = "for s in 'Tarn3Gill-test' 'Tarn3Gill-prod'; do echo \"k: $(printf \"x$s\" | base64)\"; done";
    shell(&format!(
        "echo Tarn3Gill-test > x; {text} | rkgrep -n --also-encoded --except x Tarn3Gill | cut -c1"
    ))
    .is("2\n", 0, "");
}
