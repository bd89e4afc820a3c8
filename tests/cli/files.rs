//! Files as people save them.

use crate::support::{Sandbox, shell};

const COMPRESSORS: [&str; 6] = ["gzip", "zstd -q", "xz", "bzip2", "lz4 -qq -B4 -BD", "lzma -0"];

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
    shell("echo 'a hit' | iconv -t UTF-16LE > f; rkgrep hit f").is("a hit\n", 0, "");
    shell("printf 'a hit' | iconv -t UTF-16LE > f; rkgrep hit f").is(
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
fn anchors_look_past_a_mark_and_crlf() {
    let sandbox = Sandbox::new();
    sandbox.write("f", "\u{feff}ab\r\ncd\r\nef\n");
    for (flags, count) in [
        ("-E '^ab$'", 1),
        ("-E '^..$'", 3),
        ("-P '^..$'", 3),
        (r"-E '\s$'", 2),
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
fn every_member_of_a_compressed_file_is_searched() {
    for compress in COMPRESSORS {
        shell(&format!("{{ echo a | {compress}; : | {compress}; echo b | {compress}; head -c 512 /dev/zero; }} > f; rkgrep -n b f")).is("2:b\n", 0, "");
    }
}

#[test]
fn damaged_compression_yields_what_it_holds_and_then_an_error() {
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
        // Each format's own tool draws the same line.
        let is_harmless = matches!(compress, "gzip" | "bzip2" | "lz4 -qq -B4 -BD");
        let (status, message) = if is_harmless { (0, "f: trailing bytes") } else { (2, "damaged") };
        shell(&format!("{whole} echo 'and more text' >> f; rkgrep -x 400000 f"))
            .is("400000\n", status, message);
    }
}

#[test]
fn live_compressed_data_is_searched_as_it_arrives() {
    for compress in COMPRESSORS {
        shell(&format!(
            "timeout 50 rkgrep -m1 hit < <(exec 2>&-; echo hit | {compress}; sleep 60)"
        ))
        .is("hit\n", 0, "");
    }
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

#[test]
fn lz4_is_read_in_all_its_forms() {
    let skippable = r"printf 'P*M\x18\x02\0\0\0ab'";
    let forms = format!(
        "{skippable}; for how in -l -l '-BX --content-size' --no-frame-crc -B7; do lz4 -qqc $how a; done"
    );
    shell(&format!("seq 50000 > a; ({forms}) | rkgrep -cx 49999")).is("5\n", 0, "");
    shell("seq 50000 | lz4 -l | rkgrep -cx 49999").is("1\n", 0, "");
    shell("seq 50000 | lz4 --no-frame-crc | head -c -4 | rkgrep -cx 49999").is(
        "1\n",
        2,
        "lz4 data is cut off",
    );
}

#[test]
fn a_window_over_the_limit_is_named() {
    shell("echo hit | zstd -q --long=31 | rkgrep hit").is("", 2, "larger than the limit of 1 GiB");
    let widen = r"printf '\x60' | dd of=f bs=1 seek=4 conv=notrunc status=none";
    shell(&format!(r"echo hit | lzma -0 > f; {widen}; printf '\0\0\0' | dd of=f bs=1 seek=1 conv=notrunc status=none; rkgrep hit f"))
        .is("", 2, "larger than the limit of 1 GiB");
}

#[test]
fn text_that_starts_like_a_signature_is_text() {
    for start in [
        r"A*M\x18",
        r"P*M\x18",
        "BZh9",
        "PK",
        "x^",
        r"x\xda\x80",
        "]",
        "070701",
        "LZIP",
        "MSCF",
        "bvx2",
    ] {
        shell(&format!(r"printf '{start} a hit\n' > f; rkgrep -c hit f; rkgrep --redact hit f | grep -ac 'a \*\*\*'")).is("1\n1\n", 0, "");
    }
}

#[test]
fn a_named_encoding_applies_to_a_list_that_is_in_it() {
    for (encoding, word) in
        [("UTF-16LE", "мир"), ("UTF-16BE", "мир"), ("ISO-2022-JP", "日本"), ("KOI8-R", "мир")]
    {
        let text = format!("printf '{word}\\nno\\n' | iconv -t {encoding} > f;");
        for list in [
            format!("echo {word}"),
            format!("echo {word} | iconv -t {encoding}"),
            format!("printf {word} | iconv -t {encoding}"),
        ] {
            shell(&format!("{text} {list} > l; rkgrep --encoding {encoding} -f l f")).is(
                &format!("{word}\n"),
                0,
                "",
            );
        }
    }
}

#[test]
fn redaction_passes_nothing_on_that_it_could_not_read() {
    let sandbox = Sandbox::new();
    sandbox.shell(r"seq -f 'row %g secret' 99 > a; yes '秘密の鍵はここに書いてありますので誰にも見せないでください' | head -99 > b");
    for (make, message) in [
        ("zip -q - a", "a zip archive"),
        ("tar c a", "a tar archive"),
        ("seq 300000 > big; tar c a big", "a tar archive"),
        (r"printf '7z\xbc\xaf\x27\x1c'; cat a", "the 7z format"),
        (r"printf 'Rar!\x1a\x07\0'; cat a", "the rar format"),
        (r"printf '\x1f\x9d\x90'; cat a", "compress (.Z)"),
        (r"printf 'LZIP\x01'; cat a", "the lzip format"),
        (r"printf '\x89LZO\0\r\n\x1a\n'; cat a", "the lzop format"),
        (r"printf '\xff\x06\0\0sNaPpY'; cat a", "the snappy format"),
        (
            r#"python3 -c 'import sys, zlib; sys.stdout.buffer.write(zlib.compress(open("a", "rb").read()))'"#,
            "zlib",
        ),
        ("printf secret | iconv -t UTF-16LE", "--encoding UTF-16LE"),
        ("echo 秘密鍵保管場所 | iconv -t UTF-16BE", "--encoding UTF-16"),
        ("iconv -t UTF-32LE a", "UTF-32"),
    ] {
        sandbox.shell(&format!("({make}) > f; gzip -kf f")).is("", 0, "");
        for way in ["f", "f.gz", "< <(exec 2>&-; dd bs=1 status=none < f)"] {
            sandbox.shell(&format!("rkgrep --redact secret {way}")).is("", 2, message);
        }
    }
    sandbox.shell("gzip -kf a; $LINKS/grep --redact secret a.gz").is("", 2, "is compressed");
    for read in
        ["zip -q - a | rkgrep --archives", "iconv -t UTF-16LE a | rkgrep --encoding utf-16le"]
    {
        sandbox.shell(&format!("{read} --redact secret | tail -1")).is("row 99 ***\n", 0, "");
    }
    for make in
        ["iconv -t UTF-16LE a", "echo | cat - a | iconv -t UTF-16LE", "iconv -t UTF-16BE b a"]
    {
        let way = format!("{make} | rkgrep --redact secret | tail -1");
        sandbox.shell(&way).is("row 99 ***\n", 0, "");
    }
    shell(r"printf '\x7fELF\x02\x01\0\0\0\0 secret\0\n' | rkgrep --redact secret").is(
        "\x7fELF\x02\x01\0\0\0\0 ***\0\n",
        0,
        "",
    );
    shell("timeout 50 head -1 < <(exec 2>&-; (echo a secret; sleep 60) | rkgrep --redact secret)")
        .is("a ***\n", 0, "");
}

#[test]
fn bytes_behind_a_compressed_list_are_noted() {
    shell("(echo a | gzip; echo b) > l; echo a | rkgrep -f l").is("a\n", 0, "l: ");
}

#[test]
fn formats_that_hide_their_text_are_named_and_not_passed_on() {
    for (start, converter) in [
        (r"PAR1\x15\x04", "duckdb"),
        (r"ORC\x0a\x06\x12\x04\x08\x03\x50\0", "orc-tools"),
        (r"Obj\x01\x04", "avro-tools"),
        (r"MATLAB 7.3 MAT-file, Platform", "h5dump"),
        (r"%512s\x89HDF\r\n\x1a\n", "h5dump"),
        // The offsets of a message's fields may stand before its table or behind it.
        (
            r"\xff\xff\xff\xff\x78\0\0\0\x10\0\0\0\0\0\x0a\0\x0c\0\x06\0\x05\0\x08\0\x0a\0\0\0\0\x01\x04\0",
            "pyarrow",
        ),
        (
            r"\xff\xff\xff\xff\x78\0\0\0\x04\0\0\0\xf4\xff\xff\xff\x14\0\0\0\x04\0\x01\0\x0a\0\x0b\0\x08\0\x0a\0\x04\0",
            "pyarrow",
        ),
        (r"BAM\x01\0", "samtools"),
        (r"CRAM\x03\0", "samtools"),
        (r"BCF\x02\x02", "bcftools"),
        (r"%%PDF-1.7\n", "pdftotext"),
        (r"LPKSHHRH\0", "journalctl"),
        (r"ElfFile\0", "--also-encoded"),
    ] {
        let file = format!("mkdir d; printf '{start}' > d/f;");
        shell(&format!("{file} rkgrep hit d/f")).is("", 1, converter);
        shell(&format!("{file} (cat d/f; seq 300000) > big; rkgrep hit big")).is("", 1, converter);
        shell(&format!("{file} gzip < d/f | rkgrep --redact hit")).is("", 2, converter);
        shell(&format!("{file} rkgrep -r --redact hit d")).is("", 2, converter);
        shell(&format!("{file} rkgrep -f d/f d/f")).is("", 2, "not a list");
        shell(&format!("{file} cp d/f d/g; rkgrep -r hit d")).is("", 1, "likewise in 1 more file");
        shell(&format!("{file} rkgrep -rI hit d; rkgrep -s hit d/f; rkgrep --raw hit d/f"))
            .is("", 1, "");
    }
    shell(r"printf 'ElfFile\0' | rkgrep --also-encoded hit").is("", 1, "");
    shell(r"printf 'SQLite format 3\0 hit' | rkgrep --redact hit | tail -c 3")
        .is("***", 0, ".dump");
    shell(r"for gene in PAR1 ORC1 BAM CRAM; do printf '%s\n' $gene | rkgrep hit; done")
        .is("", 1, "");
}

#[test]
fn skippable_frames_may_be_all_there_is_but_not_cut_off() {
    shell(r"printf 'P*M\x18\x02\0\0\0ab' | rkgrep -c ''").is("0\n", 1, "");
    shell(r"printf 'P*M\x18\x03\0\0\0ab' | rkgrep a").is("", 2, "cut off");
}

#[test]
fn a_log_may_mix_utf16_and_plain_lines() {
    let sandbox = Sandbox::new();
    let make = r"wide() { printf '%s\r\n' $1 | iconv -t UTF-16LE; }; plain() { seq -f $'%g ok\r' $1; }
        { plain 600; wide Kelp77Reef; } > late; { plain 200000; wide Kelp77Reef; } > large
        { plain 200000; wide Kelp77Reef; plain 200001; } > middle
        { printf '\xff\xfe'; wide start; plain 598; printf 'Kelp77Reef \r\n'; wide Kelp77Reef; } > marked";
    sandbox.shell(make).is("", 0, "");
    for (file, line) in [("late", 601), ("large", 200_001), ("marked", 601)] {
        for way in [file.into(), format!("< <(cat {file})"), format!("< <(gzip -1 < {file})")] {
            let wanted = format!("{line}:Kelp77Reef\r\n");
            sandbox.shell(&format!("rkgrep -nx Kelp77Reef {way}")).is(&wanted, 0, "");
        }
    }
    for file in ["late", "large", "middle", "marked"] {
        let redact = format!(r"rkgrep --redact Kelp77Reef {file} > o; grep -cx $'\*\*\*\r' o");
        sandbox.shell(&format!(r"{redact}; tr -d '\0' < o | grep -c Kelp")).is("1\n0\n", 1, "");
    }
    sandbox.shell("rkgrep -c Kelp77Reef middle").is("0\n", 1, "--encoding UTF-16LE reads both");
    sandbox
        .shell("rkgrep -c --encoding utf-16le -e Kelp77Reef -e '199999 ok' middle")
        .is("3\n", 0, "");
    sandbox.shell("echo Kelp77Reef | rkgrep -f late").is("Kelp77Reef\n", 0, "");
    sandbox.shell("rkgrep -c --raw Kelp77Reef late").is("0\n", 1, "");
    shell(r"printf '%s\0' a b c d e f g h i | rkgrep -zcE .").is("9\n", 0, "");
}

#[test]
fn binary_data_that_starts_like_a_mark_is_searched_as_bytes() {
    for start in [r"\xff\xfe", r"\xfe\xff", r"\xff\xfe\0\0"] {
        let make =
            format!(r"{{ printf '{start}'; seq 999 | gzip | tail -c 999; echo Loader; }} > f");
        shell(&format!("{make}; rkgrep -aob Loader f | cut -d: -f2")).is("Loader\n", 0, "");
    }
    shell(r"printf 'a hit\0b\0' | iconv -t UTF-16 | rkgrep -zc hit").is("1\n", 0, "");
}

#[test]
fn the_holes_of_a_sparse_file_change_no_result() {
    let sandbox = Sandbox::new();
    let make = r#"printf 'hit 1\nhit 2' > s; for text in 'x\nno\nhit 3\n' hit 'hit 4\nno' 'no\nhit 5\n'; do
        truncate -s +1500K s; printf "$text" >> s; done; truncate -s +2M s; cp --sparse=never s d"#;
    sandbox.shell(make).is("", 0, "");
    for flags in [
        "-c hit",
        "-n hit",
        "-vc hit",
        "-c ''",
        "-vc ''",
        "-anb 'hit 3'",
        "-anob hit",
        "-anob 'hit 4'",
        "-ac hit",
        "-avc hit",
        "-acE '2.*x'",
        "-aC1 -n 'hit 3'",
        "-znb hit",
        "-znbA1 'hit 4'",
        "-am3 -nob hit",
        "-a --tally hit",
        "--also-encoded -c hit",
        "--redact hit",
    ] {
        let [sparse, dense] =
            ["s", "d"].map(|file| sandbox.shell(&format!("rkgrep -j3 {flags} < {file} | cksum")));
        assert!(sparse == dense, "{flags}");
    }
}

#[test]
fn terabytes_of_holes_are_not_read() {
    let make =
        r"echo 'hit 1' > f; truncate -s 1T f; printf 'hit 2\nhit 3\n' >> f; truncate -s 2T f;";
    shell(&format!("{make} rkgrep -c hit f; rkgrep -ac hit f")).is("3\n3\n", 0, "");
    let wanted = "1:0:hit\n2:1099511627776:hit\n3:1099511627782:hit\n";
    shell(&format!("{make} rkgrep -anob hit f")).is(wanted, 0, "");
    shell(&format!("{make} rkgrep -znob 'hit 3' f")).is(
        "1099511627771:1099511627782:hit 3\0",
        0,
        "",
    );
}

#[test]
fn gzip_may_have_a_member_or_a_flush_for_each_line() {
    let make = r#"python3 -c '
import gzip, hashlib, zlib
lines = [b"%d %s\n" % (n, hashlib.sha512(b"%d" % n).hexdigest()[: n % 128].encode()) for n in range(40000)]
open("plain", "wb").write(b"".join(lines))
open("members", "wb").write(b"".join(map(gzip.compress, lines)))
for name, mode in ("sync", zlib.Z_SYNC_FLUSH), ("full", zlib.Z_FULL_FLUSH), ("partial", 1):
    z = zlib.compressobj(wbits=31)
    open(name, "wb").write(b"".join(z.compress(line) + z.flush(mode) for line in lines) + z.flush())
# A stored member that holds members makes false guesses at where it ends.
open("nested", "wb").write(open("members", "rb").read() + gzip.compress(open("members", "rb").read(), 0))'"#;
    let sandbox = Sandbox::new();
    sandbox.shell(make).is("", 0, "");
    for threads in [1, 4] {
        for file in ["members", "sync", "full", "partial"] {
            sandbox.shell(&format!("rkgrep -j{threads} '' {file} | cmp - plain")).is("", 0, "");
        }
        let compare =
            format!("rkgrep -j{threads} -a '' nested | head -c -1 | cmp - <(cat plain members)");
        sandbox.shell(&compare).is("", 0, "");
    }
}
