//! Where expressions go beyond GNU grep, or depend on PCRE2.

use crate::support::{Sandbox, shell};

/// Asserts what `rkgrep` prints for each of some arguments, on a file of `text`.
#[track_caller]
fn prints(text: impl AsRef<[u8]>, cases: &[(&str, &str)]) {
    let sandbox = Sandbox::new();
    sandbox.write("f", text);
    for (arguments, out) in cases {
        let outcome = sandbox.shell(&format!("rkgrep {arguments} f"));
        assert_eq!((&*outcome.out(), &*outcome.err), (*out, ""), "{arguments}");
    }
}

/// The same under `-E` and under `-P`.
#[track_caller]
fn both_print(text: impl AsRef<[u8]>, cases: &[(&str, &str)]) {
    for syntax in ["-E", "-P"] {
        for (arguments, out) in cases {
            prints(&text, &[(&format!("{syntax} {arguments}"), out)]);
        }
    }
}

#[test]
fn anchors_hold_whatever_else_an_expression_spells() {
    let text = "\u{feff}a\\Run\r\nb\\Run\r\nc\\Run\n";
    both_print(
        text,
        &[
            (r"-c '\\Run$'", "3\n"),
            ("-c $'^[a-c][^\\r]+$'", "3\n"),
            ("-c $'^.{5}\\r?$'", "3\n"),
            ("-cx $'[a-c][^\\r]+'", "3\n"),
            ("-cx $'.*n\\r'", "2\n"),
            (r"-c '^(.)\1?\WRun\s*$'", "3\n"),
        ],
    );
    prints(text, &[(r"-cP '\A[^\r\n]{5}\z'", "3\n"), (r"-cP '(?m)^\w\\Run\r?\Z'", "3\n")]);
}

#[test]
fn whatever_can_match_a_cr_or_a_mark_finds_it() {
    let text = "\u{feff}a\nb\r\nc\n";
    both_print(
        text,
        &[
            ("-c '[[:cntrl:]]'", "1\n"),
            (r"-c '\s'", "1\n"),
            ("-c '[^ -~]'", "2\n"),
            ("-ob '[^a-c]'", "0:\u{feff}\n6:\r\n"),
            ("-c '^\u{feff}.$'", "1\n"),
        ],
    );
    for escape in
        [r"\xD", r"\x{000d}", r"\15", r"\o{15}", r"\cm", r"\R", r"\v", r"\p{Cc}", r"\p{Cf}"]
    {
        prints(text, &[(&format!("-cP '{escape}'"), "1\n")]);
    }
    shell(r"printf '\xef\xbb\xbfa\n' | LC_ALL=C rkgrep -cP '\xbb.?\xbf'").is("1\n", 0, "");
}

#[test]
fn a_dot_takes_no_mark_and_no_final_cr_but_any_other_cr() {
    let cases = [
        ("-o '.+'", "ab\nc\rd\nef\n"),
        (r"-o '.+\s?;?'", "ab\r\nc\rd\r\nef\r\n"),
        ("-o $'.+|x\\r'", "ab\nc\rd\nef\n"),
        ("-c $'^.{3}$|x\\r'", "1\n"),
        (r"-c '^$|\B$|x\s'", "0\n"),
    ];
    both_print("\u{feff}ab\r\nc\rd\r\nef\r\n", &cases);
}

#[test]
fn an_invalid_byte_does_not_end_what_is_hidden() {
    let sandbox = Sandbox::new();
    sandbox.write("f", b"\xff pw=p\xe4s\xf0\x9fs1 x\r\n");
    for (arguments, rest) in [
        ("-E 'pw=.*'", ""),
        ("-G 'pw=.*1'", " x"),
        ("-P 'pw=.*'", ""),
        (r"-E 'pw=\S+'", " x"),
        (r"-P 'pw=\S+'", " x"),
        (r"-P '(?<= )[^ ]+1'", " x"),
        ("-G 'pw=[^ ]*'", " x"),
        ("-E '[a-z]+=[^ ]{7} '", "x"),
        (r"-G '\(p\)w=\1.*'", ""),
    ] {
        let out = sandbox.shell(&format!("rkgrep -s --redact {arguments} f")).bytes;
        assert_eq!(out, [b"\xff ***", rest.as_bytes(), b"\r\n"].concat(), "{arguments}");
    }
    sandbox.shell("rkgrep -scE 'pw=.*1' f").is("0\n", 1, "");
}

#[test]
fn perl_classes_are_ascii_with_any_pcre2() {
    prints(
        "café\u{a0}٣\u{212a}k\n",
        &[
            (r"-oP '\w+'", "caf\nk\n"),
            (r"-oiP '\w+'", "caf\nk\n"),
            (r"-oiP '[^\W_]+'", "caf\nk\n"),
            (r"-oiP '[\W]+'", "é\u{a0}٣\u{212a}\n"),
            (r"-oP '[[:alpha:]-]+'", "caf\nk\n"),
            (r"-oP '[[:^alpha:]]+'", "é\u{a0}٣\u{212a}\n"),
            (r"-cP '\d|\s|[\d\s]'", "0\n"),
            (r"-oP '.\b'", "f\n\u{212a}\nk\n"),
            (r"-oP '(*UCP)^\w+'", "café\n"),
            (r"-oP 'ca{,2}f{ 1 }'", "caf\n"),
            (r"-oiP '^\p{Lu}+'", "café\n"),
            (r"-cwP 'caf+'", "0\n"),
        ],
    );
}

#[test]
fn a_perl_expression_too_long_to_spell_out_is_right_or_refused() {
    let list = r"seq -f '\bw%.0f\b' 1000 | paste -sd'|' > l";
    let outcome = shell(&format!("{list}; echo 'w7x w999é' | rkgrep -oP -f l"));
    // Only a PCRE2 before 10.43 refuses, and a checkout is not built with one.
    match option_env!("PCRE2_SYS_STATIC") != Some("1") && outcome.status == Some(2) {
        true => outcome.is("", 2, "l:1: PCRE2"),
        false => outcome.is("w999\n", 0, ""),
    }
}

#[test]
fn perl_syntax_survives_a_boundary() {
    prints(
        "abc\na#c\na c\n",
        &[
            (r"-xP '(*NO_JIT)(*LIMIT_MATCH=999)a\wc'", "abc\n"),
            ("-xP '(?x) abc # three [letters'", "abc\n"),
            ("-wP '(?x) a [#] c #'", "a#c\n"),
            ("-xP '(?x: a )#c'", "a#c\n"),
            (r"-xP 'a(?#[)\Q c'", "a c\n"),
            ("-xP '(*COMMIT)(a)?(?(1)bc|x)'", "abc\n"),
            (r"-xP '(?<n>[]a])(?xx)[ b ]\k<n>?c'", "abc\n"),
        ],
    );
    shell("echo a | rkgrep -xP 'a)(b'").is("", 2, "offset 1");
}

#[test]
fn quoted_bytes_stand_for_themselves() {
    for source in [r"\Qé\E", r"^\Qé", r"[\Qé\E]{2}", r"\é+", r"(*UTF)^[é]$"] {
        shell(&format!("echo é | LC_ALL=C rkgrep -P '{source}'")).is("é\n", 0, "");
    }
}

#[test]
fn many_perl_expressions_fit_a_limited_address_space() {
    let script = r"seq -f '(id)+%.0f\b' 300 > l; seq -f id%.0f 400 > f; ulimit -v 2000000";
    shell(&format!("{script}; rkgrep -j2 -P --found -f l f | wc -l")).is("300\n", 0, "");
}

#[test]
fn a_perl_match_can_outgrow_the_first_stack() {
    prints("ab".repeat(100_000) + "\n", &[("-cP '^(a|b)*$'", "1\n")]);
}

#[test]
fn json_has_every_empty_match() {
    let spans = r#"grep -o '"start":[0-9]*,"end":[0-9]*' | tr -dc '0-9,\n' | xargs"#;
    for (arguments, wanted) in [
        ("-E 'x*'", "0,0 1,2 3,3\n"),
        ("-P 'x*'", "0,0 1,2 3,3\n"),
        ("-E -e 'x?' -e '(axb)?c'", "0,0 1,2 3,3\n"),
        ("-E '^|$'", "0,0 3,3\n"),
        ("-e ''", "0,0 1,1 2,2 3,3\n"),
    ] {
        shell(&format!("echo axb | rkgrep --json {arguments} | {spans}")).is(wanted, 0, "");
    }
}

#[test]
fn a_field_is_matched_whole_with_its_newlines() {
    both_print(
        "1,\"a\nb\"\n2,ab\n3,\n4,abc\n",
        &[
            (r"--field 2 --delimiter , 'a\s?b'", "1,\"a\nb\"\n2,ab\n"),
            ("--field 2 --delimiter , 'x*'", "3,\n"),
            ("--field 2 --delimiter , 'b$'", ""),
        ],
    );
}

#[test]
fn unescaped_dots_in_a_list_of_addresses_match_any_character() {
    let list = "for n in {1..200}; do echo 10.$n.$((n * 7 % 256)).5; done > l";
    let text = r"printf '10.3.21.5\n10.3.22.5\nx10-200é120z5\n10.3.21.\n'";
    shell(&format!("{list}; {text} | $LINKS/grep -f l")).is("10.3.21.5\nx10-200é120z5\n", 0, "");
}

#[test]
fn under_the_name_grep_perls_syntax_gets_no_note() {
    shell(r"echo d | $LINKS/grep '\d'").is("d\n", 0, "");
    shell(r"echo d | rkgrep -G '\d'").is("d\n", 0, "only under -P");
}
