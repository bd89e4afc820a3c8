//! Files as people save them.

use crate::support::{Sandbox, shell};

const COMPRESSORS: [&str; 4] = ["gzip", "zstd -q", "xz", "bzip2"];

#[test]
fn a_list_gives_the_same_result_however_it_was_saved() {
    let ways = [
        "cat",
        r"sed 's/$/\r/'",
        r"tr '\n' '\r'",
        "head -c -1",
        r"sed 's/^/\xef\xbb\xbf/'",
        "iconv -t UTF-16",
        "gzip",
        r"sed 's/$/\r/' | iconv -t UTF-16 | xz",
        r"(printf '\xfe\xff'; iconv -t UTF-16BE)",
        "gzip | zstd -q",
    ];
    let wanted =
        shell("rkgrep --tally --token -f $FIXTURES/indicators.txt $FIXTURES/access.log").out();
    assert!(wanted.contains("2\t203.0.113.7\n"));
    for way in ways {
        shell(&format!("cat $FIXTURES/indicators.txt | {way} > l; rkgrep --tally --token -f l $FIXTURES/access.log")).is(&wanted, 0, "");
    }
}

#[test]
fn notes_come_once_and_can_be_silenced() {
    let list = r"printf 'a\n\nb \n\n c\n' > l; echo a > f;";
    let got = shell(&format!("{list} rkgrep -f l f"));
    assert_eq!(
        got.err,
        "rkgrep: l:2: blank line skipped (and 1 more)\nrkgrep: l:3: spaces around this needle (and 1 more) are kept; --trim drops them\n"
    );
    shell(&format!("{list} rkgrep -s -f l f")).is("a\n", 0, "");
}

#[test]
fn a_likely_miss_through_encoding_is_explained() {
    shell("echo 'a hit' | iconv -t UTF-16LE > f; rkgrep hit f").is(
        "",
        1,
        "f: this looks like UTF-16LE",
    );
    shell("echo 'a hit' | iconv -t UTF-16BE > f; rkgrep --encoding utf-16be hit f")
        .is("a hit\n", 0, "");
    shell("echo hit | iconv -t UTF-16LE > l; echo 'a hit' | rkgrep -f l").is(
        "a hit\n",
        0,
        "l: read as UTF-16LE",
    );
    shell(r"printf 'caf\xe9\n' > l; echo café > f; rkgrep -f l f").is(
        "",
        1,
        "f: the text is UTF-8 and some needles are not",
    );
    shell(r"printf 'caf\xe9\n' | tee l > f; rkgrep --encoding latin1 -f l f").is("café\n", 0, "");
    shell(r"printf 'caf\xe9 hit\n' > f; rkgrep -c hit f").is("1\n", 0, "");
    shell("echo hit | iconv -t UTF-32 > f; rkgrep hit f").is("", 2, "f: UTF-32");
    shell("rkgrep --encoding klingon hit").is("", 2, "'klingon' is unknown");
}

#[test]
fn a_likely_miss_through_the_shape_of_rows_is_explained() {
    shell("tr , ';' < $FIXTURES/export.csv | rkgrep --field 2 --delimiter , c-1002").is(
        "",
        1,
        "--delimiter ';'",
    );
    shell(r"printf 'a\rb\r' | rkgrep -x b").is("", 1, "end in CR alone");
}

#[test]
fn anchors_look_past_a_mark_and_crlf_unless_they_name_them() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "\u{feff}ab\r\ncd\r\nef\n");
    for (flags, count) in [
        ("-E '^ab$'", 1),
        ("-E '^..$'", 3),
        ("-P '^..$'", 3),
        (r"-E '\s$'", 0),
        (r"-G $'\r$'", 2),
        (r"-P '\r$'", 2),
        (r"-x $'cd\r'", 1),
        ("--raw -E '^..$'", 1),
    ] {
        assert_eq!(
            sandbox.shell(&format!("rkgrep -c {flags} f")).out(),
            format!("{count}\n"),
            "{flags}"
        );
    }
}

#[test]
fn every_member_of_an_archive_is_searched() {
    for compress in COMPRESSORS {
        shell(&format!("{{ echo a | {compress}; : | {compress}; echo b | {compress}; head -c 512 /dev/zero; }} > f; rkgrep -n b f")).is("2:b\n", 0, "");
    }
}

#[test]
fn a_damaged_archive_yields_what_it_holds_and_then_an_error() {
    for compress in COMPRESSORS {
        let whole = format!("seq 400000 | {compress} > f; size=$(wc -c < f);");
        shell(&format!("{whole} truncate -s -2 f; rkgrep -x -e 7 -e 200000 f")).is(
            "7\n200000\n",
            2,
            "cut off",
        );
        let damage = "printf 'sixteen bad bytes' | dd of=f bs=1 seek=$((size * 9 / 10)) conv=notrunc status=none;";
        shell(&format!("{whole} {damage} rkgrep -m2 -ax -e 7 -e 200000 f; rkgrep -c nowhere f"))
            .is("7\n200000\n0\n", 2, "f: the ");
        shell(&format!("{whole} echo 'and more text' >> f; rkgrep -x 400000 f"))
            .is("400000\n", 2, "damaged");
    }
}

#[test]
fn a_live_archive_is_searched_as_it_arrives() {
    shell("timeout 50 rkgrep -m1 hit < <(exec 2>&-; echo hit | gzip; sleep 60)").is("hit\n", 0, "");
}

#[test]
fn a_nul_makes_a_file_binary_by_one_rule() {
    let sandbox = Sandbox::new();
    let filler = "filler\n".repeat(600_000);
    sandbox
        .write("early", "hit 1\n\0\nhit 2\n")
        .write("late", format!("hit 1\n{filler}hit 2\nhit \0\nhit 3\n{filler}"));
    for way in [
        "rkgrep -j1 $flags hit $f",
        "rkgrep -j4 $flags hit $f",
        "rkgrep -j4 $flags hit < <(exec 2>&-; cat $f)",
        "rkgrep $flags hit < <(exec 2>&-; gzip -1 < $f)",
    ] {
        sandbox.shell(&format!("f=early; {way}")).is("", 0, "binary file matches");
        sandbox.shell(&format!("f=late; {way}")).is("hit 1\nhit 2\n", 0, "binary file matches");
        sandbox.shell(&format!("f=early flags=-Ic; {way}")).is("0\n", 1, "");
        sandbox.shell(&format!("f=late flags=-Ic; {way}")).is("2\n", 0, "");
    }
    shell(r"printf 'a\0b\n' | tee l > f; rkgrep -c -f l f").is("1\n", 0, "");
}

#[test]
fn every_way_of_reading_gives_the_same_output() {
    let sandbox = Sandbox::new();
    sandbox.shell("seq 700000 > f; seq 1 977 700000 > l; gzip -1k f").is("", 0, "");
    for flags in [
        "-nb",
        "-vc",
        "-nC2 -w",
        "-ob --overlapping",
        "-m 3000 -A1 -n",
        "--which",
        "--tally",
        "--redact",
        "-E -e '^9+.$'",
    ] {
        let wanted = sandbox.shell(&format!("rkgrep -j1 --engine rolling -f l {flags} f"));
        assert_eq!(wanted.status, Some(0));
        for way in ["-j5 f", "-j2 < f", "-j3 < <(cat f)", "-j4 f.gz"] {
            assert!(
                sandbox.shell(&format!("rkgrep -f l {flags} {way}")) == wanted,
                "{flags} {way}"
            );
        }
    }
}
