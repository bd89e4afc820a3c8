//! Archives, and decompression on several threads.

use crate::support::{Sandbox, shell};
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};

/// `pyzip METHOD FILE...` writes a zip to standard output; into a pipe, that takes data descriptors.
const PYZIP: &str = r#"pyzip() { python3 -c '
import sys, zipfile
with zipfile.ZipFile(sys.stdout.buffer, "w", int(sys.argv[1])) as archive:
    for name in sys.argv[2:]:
        with archive.open(name, "w", force_zip64="64" in name) as member:
            member.write(open(name, "rb").read())
' "$@"; };"#;

const BGZF: &str = r#"python3 -c '
import struct, sys, zlib
while True:
    text = sys.stdin.buffer.read(60000)
    packed = zlib.compress(text, 1)[2:-4]
    header = b"\x1f\x8b\x08\x04\0\0\0\0\0\xff\x06\0BC\x02\0" + struct.pack("<H", len(packed) + 25)
    sys.stdout.buffer.write(header + packed + struct.pack("<II", zlib.crc32(text), len(text)))
    if not text: break
'"#;

/// Each writes `text` in parts that threads can share.
const IN_PARTS: [&str; 8] = [
    "gzip -1",
    BGZF,
    "bzip2 -1",
    "split -b 700k --filter 'bzip2 -3'",
    "xz -0 -T2 --block-size 300k",
    "xz -0 -T1 --block-size 500k --check none --x86 --lzma2=preset=0",
    "split -b 1M --filter 'xz -0 --block-size 400k -C sha256; head -c 8 /dev/zero'",
    "split -b 400k --filter 'zstd -q'",
];

/// Small members, and two that are too large to be copied out of a stream.
fn members() -> Sandbox {
    let sandbox = Sandbox::new();
    for number in 0..60 {
        let lines = if number % 35 == 7 { 330_000 } else { number * 40 };
        let text: String =
            (0..lines).map(|line| format!("{}\n", line as u64 * 7919 % 1_000_003)).collect();
        sandbox.write(&format!("d/{number:02}{}", if number % 9 == 7 { "-64" } else { "" }), text);
    }
    sandbox
}

#[test]
fn members_give_what_the_files_would() {
    let sandbox = members();
    let packers = [
        "zip -q1 - d/* > a",
        "zip -q1 - d/* | cat > a",
        "zip -q1 -fz z.zip d/*; mv z.zip a",
        "pyzip 0 d/* | cat > a",
        "tar c d/* > a",
        "tar c --format=pax d/* | gzip -1 > a",
        "tar c --format=v7 d/* | xz -0 -T2 --block-size 300k > a",
    ];
    let searches = ["-nb 9999", "-c 77", "-m1 -n 12", "-L 4242"];
    let wanted = searches.map(|flags| sandbox.shell(&format!("rkgrep {flags} d/*")).out());
    for pack in packers {
        sandbox.shell(&format!("{PYZIP} {pack}")).is("", 0, "");
        for (flags, wanted) in searches.iter().zip(&wanted) {
            for way in ["-j1 a", "-j4 a", "-j3 --label a < <(cat a)"] {
                let script = format!("rkgrep --archives {flags} {way} | sed 's/^a{{//; s/}}//'");
                sandbox.shell(&script).is(wanted, 0, "");
            }
        }
    }
}

#[test]
fn each_method_of_zip_is_read_from_a_file_and_a_pipe() {
    for method in [0, 8, 12, 14] {
        for pipe in ["", "| cat"] {
            let pack = format!(
                "{PYZIP} seq 5000 | tee a > b64; : > e; pyzip {method} a e b64 {pipe} > z;"
            );
            shell(&format!(
                "{pack} rkgrep --archives -hcx 4999 z; cat z | rkgrep --archives -hcx 4999"
            ))
            .is("1\n0\n1\n1\n0\n1\n", 0, "");
        }
    }
    // The inner descriptors must not end the member that stores them.
    shell(&format!(
        "{PYZIP} echo hit > a; pyzip 0 a | cat > in; pyzip 0 in a | rkgrep --archives --label z hit"
    ))
    .is("z{in}{a}:hit\nz{a}:hit\n", 0, "");
}

#[test]
fn names_are_kept_and_are_only_text() {
    let long = "n".repeat(150);
    for pack in ["zip -q -", "tar c --format=gnu", "tar c --format=pax"] {
        let files = format!(r"for f in {long} $'caf\xe9' $'a\nb\e[m'; do echo hit > $f; done;");
        let got = shell(&format!("IFS=; {files} {pack} * | rkgrep --archives --label z -l hit"));
        let wanted =
            [&br"z{a\nb\x1b[m}"[..], b"\nz{caf\xe9}\nz{", long.as_bytes(), b"}\n"].concat();
        assert_eq!(got.bytes, wanted, "{pack}: {got:?}");
    }
    shell("echo hit > a; tar cPf t --transform 's,^,../../,' a; rm a; rkgrep --archives hit t; ls")
        .is("t{../../a}:hit\nt\n", 0, "");
}

#[test]
fn only_files_are_members_and_holes_are_put_back() {
    let files = "mkdir d; echo hit > d/a; ln -s hit d/b; mkfifo d/c;";
    shell(&format!("{files} tar cf t d; rkgrep --archives -c hit t")).is("t{d/a}:1\n", 0, "");
    let holes = "for at in {1..30}; do printf hit | dd of=s bs=64k seek=$at status=none; done;";
    for format in ["gnu", "pax --sparse-version 0.0", "pax --sparse-version 0.1", "pax"] {
        let search = "diff <(rkgrep --archives -aob hit t) <(rkgrep -Haob --label 't{s}' hit < s)";
        shell(&format!("{holes} tar cSf t --format={format} s; {search}")).is("", 0, "");
    }
}

#[test]
fn globs_choose_members_and_an_archive_is_opened_unless_excluded() {
    let sandbox = Sandbox::new();
    for path in ["a.log", "b.txt", "a/c.txt", "d/e.log", "d/f.txt"] {
        sandbox.write(path, "hit\n");
    }
    sandbox.shell("zip -q in a.log b.txt; tar czf d/t.tgz in.zip a b.txt").is("", 0, "");
    for (flags, found) in [
        ("--include '*.log'", "d/e.log d/t.tgz{in.zip}{a.log} "),
        ("--include 'a*'", "d/t.tgz{in.zip}{a.log} "),
        ("--include 'a/*'", "d/t.tgz{a/c.txt} "),
        ("--include '*.log' --exclude '*.zip'", "d/e.log "),
        ("--exclude '*.tgz'", "d/e.log d/f.txt "),
        ("--include 'c*' --include 'f*' --exclude-dir a", "d/f.txt "),
    ] {
        sandbox
            .shell(&format!(r"rkgrep --archives -rl {flags} hit d | tr '\n' ' '"))
            .is(found, 0, "");
    }
    sandbox
        .shell(
            "zip -qP word z b.txt; zip -q z a.log; rkgrep --archives --include '*.log' hit z.zip",
        )
        .is("z.zip{a.log}:hit\n", 0, "");
}

#[test]
fn a_bad_member_is_an_error_and_the_others_are_searched() {
    let files = "echo hit > a; seq 9000 > b; echo hit > c;";
    let spoil = |at| format!("printf spoilt | dd of=z.zip bs=1 seek={at} conv=notrunc status=none");
    for (pack, message) in [
        ("zip -q z a; zip -qP word z b; zip -q z c".into(), "z.zip{b}: this member is encrypted"),
        (format!("zip -q z a b c; {}", spoil(3000)), "z.zip{b}: th"),
        (format!("zip -q0 z a b c; {}", spoil(3000)), "z.zip{b}: this member is damaged"),
        (format!("zip -qX z a b c; {}", spoil(35)), "the archive is damaged"),
        ("zip -q z a b c; truncate -s -30 z.zip".into(), "z.zip: the archive is cut off"),
        (format!("tar cf z.zip a b c; {}", spoil(1030)), "z.zip: the archive is damaged"),
        ("tar c a c b > z.zip; truncate -s 5000 z.zip".into(), "z.zip{b}: the archive is cut off"),
        ("tar cz a b c > z.zip; truncate -s -3 z.zip".into(), "z.zip: the gzip data is cut off"),
    ] {
        for way in ["z.zip", "--label z.zip < <(cat z.zip)"] {
            shell(&format!("{files} {pack}; rkgrep --archives hit {way}")).is(
                "z.zip{a}:hit\nz.zip{c}:hit\n",
                2,
                message,
            );
        }
    }
}

#[test]
fn archives_that_were_joined_are_all_searched() {
    for pack in ["zip -q -", "tar c"] {
        shell(&format!(
            "echo hit | tee a > b; {pack} a > x; {pack} b > y; cat x y > z; rkgrep --archives hit z"
        ))
        .is("z{a}:hit\nz{b}:hit\n", 0, "");
    }
}

#[test]
fn nesting_has_a_limit() {
    let nest =
        |depth| format!("echo hit > f; for _ in $(seq {depth}); do tar cf t f; mv t f; done;");
    shell(&format!("{} rkgrep --archives -h hit f", nest(8))).is("hit\n", 0, "");
    shell(&format!("{} rkgrep --archives -h hit f", nest(9))).is("", 2, "nested more than 8 deep");
}

#[test]
fn a_zip_that_expands_ten_thousandfold_is_searched_in_little_memory() {
    let pack =
        "(head -c 300000000 <(yes 'a line of text'); echo hit) | zip -q in -; zip -q9 out in.zip;";
    let check = "test $(wc -c < out.zip) -lt 30000 && ulimit -d 60000 &&";
    shell(&format!("{pack} {check} rkgrep -j2 --archives -c hit out.zip")).is(
        "out.zip{in.zip}{-}:1\n",
        0,
        "",
    );
}

#[test]
fn an_early_end_does_not_wait_for_the_rest_of_a_live_archive() {
    let live = "< <(exec 2>&-; tar c a b | head -c 5000000; sleep 60)";
    shell(&format!(
        "echo hit > a; seq 1000000 > b; timeout 50 rkgrep -j2 --archives -q hit {live}"
    ))
    .is("", 0, "");
    shell(&format!(
        "echo no > a; seq 1000000 > b; timeout 50 rkgrep -j2 --archives -qx 600000 {live}"
    ))
    .is("", 0, "");
}

#[test]
fn what_is_not_opened_is_noted() {
    let pack =
        r"mkdir d; seq 999 > a; zip -q d/b a; tar czf d/c a; printf '7z\xbc\xaf\x27\x1c' > d/e;";
    let got = shell(&format!("{pack} rkgrep -r hit d"));
    assert_eq!(
        got.err,
        "rkgrep: d/b.zip: this zip archive is searched as bytes; --archives searches its members (likewise in 1 more file)\n\
         rkgrep: d/e: some files cannot be searched as they are: the 7z format cannot be opened, so what it holds may be missed\n"
    );
    shell(&format!("{pack} seq 300000 > a; tar cf t a; rkgrep hit t")).is(
        "",
        1,
        "t: this tar archive",
    );
    shell(&format!("{pack} rkgrep hit d/e")).is("", 1, "d/e: the 7z format cannot be opened");
    shell(&format!("{pack} rkgrep --archives -r hit d")).is("", 1, "d/e: the 7z format");
    shell(r"printf 'Rar!\x1a\x07\x01\0' | rkgrep hit").is("", 1, "the rar format");
    shell(&format!("{pack} $LINKS/grep hit d/*; rkgrep --raw hit d/*; rkgrep -s hit d/*"))
        .is("", 1, "");
}

#[test]
fn an_archive_of_one_file_is_a_list() {
    let list = "mkdir -p d __MACOSX; echo hit | iconv -t UTF-16 > d/l; echo x > __MACOSX/._l; echo 'a hit' > f;";
    for pack in ["zip -qr - d __MACOSX", "tar cz d"] {
        shell(&format!("{list} {pack} > l; rkgrep -f l f; cat l | rkgrep -f - f")).is(
            "a hit\na hit\n",
            0,
            "",
        );
    }
    shell(&format!("{list} zip -q l d/l f; rkgrep -f l.zip f")).is("", 2, "this one holds 2");
    shell(&format!("{list} mkdir xl; : > xl/workbook.xml; zip -qr l f xl; rkgrep -f l.zip f")).is(
        "",
        2,
        "save it as CSV",
    );
    shell(r"printf '7z\xbc\xaf\x27\x1c' > l; rkgrep -f l l").is("", 2, "l: the 7z format");
}

#[test]
fn threads_change_neither_the_answers_nor_the_errors() {
    let (sandbox, mut rng) = (Sandbox::new(), Xoshiro256PlusPlus::seed_from_u64(16));
    // A long run of one byte makes a block of bzip2 far larger than expected.
    let text = "{ seq 500000; head -c 3000000 /dev/zero | tr '\\0' x; seq 300000; } > text";
    let wanted = sandbox.shell(&format!("{text}; rkgrep -nb 9999 text"));
    for compress in IN_PARTS {
        sandbox.shell(&format!("{compress} < text > f")).is("", 0, "");
        for way in ["-j1 f", "-j2 f", "-j5 < <(cat f)"] {
            assert_eq!(
                sandbox.shell(&format!("rkgrep -nb 9999 {way}")),
                wanted,
                "{compress} {way}"
            );
        }
        let whole = std::fs::read(sandbox.path("f")).unwrap();
        for round in 0..6 {
            let mut bytes = whole.clone();
            let from = if round < 4 { bytes.len() / 2 } else { bytes.len() - 40 };
            let at = rng.random_range(from..bytes.len());
            if round % 2 == 0 {
                bytes[at] ^= 0x10
            } else {
                bytes.truncate(at)
            }
            sandbox.write("f", bytes);
            let [one, many] =
                [1, 4].map(|threads| sandbox.shell(&format!("rkgrep -j{threads} -anb 999 f")));
            assert_eq!(one, many, "{compress}, byte {at}");
            assert!(round >= 4 || one.status == Some(2), "{compress}, byte {at}: {one:?}");
        }
    }
}

#[test]
fn a_bzip2_block_may_hold_the_signature_of_a_block() {
    // A block lists the bytes that it uses, in 16 bits for each 16 values.
    let words = [0x3141u16, 0x5926, 0x5359];
    let used: Vec<u8> = (0..48u8)
        .filter(|&at| words[usize::from(at / 16)] << (at % 16) >> 15 == 1)
        .map(|at| b'@' + at)
        .collect();
    let (sandbox, mut rng) = (Sandbox::new(), Xoshiro256PlusPlus::seed_from_u64(2));
    let mut text = Vec::new();
    for line in 0..60_000 {
        // No byte comes four times running, which would add a count to the bytes in use.
        let mut at = line;
        text.extend((0..60).map(|_| {
            at += rng.random_range(1..3);
            used[at % used.len()]
        }));
        text.push(b'\n');
    }
    sandbox.write("f", text).shell("bzip2 -1k f; rkgrep -j3 '' f.bz2 | cmp - f").is("", 0, "");
}

#[test]
fn one_thread_starts_no_other() {
    let trace = "strace -f -o trace -e trace=clone,clone3 rkgrep -j1 --archives -c 999999 f";
    shell(&format!("seq 999999 > a; tar c a | {BGZF} > f; {trace}; grep -c clone trace")).is(
        "f{a}:1\n0\n",
        1,
        "",
    );
}

#[test]
fn a_zip_behind_other_bytes_is_opened_or_noted_and_not_passed_on() {
    for lines in [1, 300_000] {
        let pack =
            format!("seq 999 > a; mkdir d; (seq {lines}; zip -q - a) | cat > d/f; tar cf t d;");
        for way in ["d/f", "< <(cat d/f)", "< <(gzip < d/f)", "--archives t"] {
            shell(&format!("{pack} rkgrep hit {way}")).is("", 1, "a zip archive behind other");
        }
        shell(&format!("{pack} rkgrep --archives -rxc 1 d")).is("d/f:1\nd/f{a}:1\n", 0, "");
        shell(&format!("{pack} rkgrep -r hit d; rkgrep --raw hit d/f")).is("", 1, "");
        shell(&format!("{pack} rkgrep --redact hit d/f")).is("", 2, "needles could hide");
        shell(&format!("{pack} cat d/f | rkgrep --redact hit > o")).is("", 2, "needles could hide");
    }
}

#[test]
fn a_hard_link_that_brings_its_data_is_searched() {
    let pack = r#"python3 -c "
import io, tarfile
with tarfile.open('t', 'w') as archive:
    link = tarfile.TarInfo('l'); link.type = tarfile.LNKTYPE; link.linkname = 'a'; link.size = 4
    archive.addfile(link, io.BytesIO(b'hit\n'))""#;
    shell(&format!("{pack}; rkgrep --archives hit t")).is("t{l}:hit\n", 0, "");
}

#[test]
fn eight_threads_read_plain_gzip_as_one_does() {
    let sandbox = Sandbox::new();
    let parts = "seq 400000 > a; seq 7 3 900000 | tee b | xz -0 > c; echo > d;";
    // A member ends, stored blocks follow coded ones, and zeros pad, all far into the file.
    let pack = "(gzip -1 < a; cat a c d b | gzip -1; head -c 99 /dev/zero; gzip -1 < b) > f;";
    let search = "rkgrep -j8 -a '' f | cmp - all && cat f | rkgrep -j8 -a '' | cmp - all";
    sandbox.shell(&format!("{parts} {pack} cat a a c d b b > all; {search}")).is("", 0, "");
    sandbox.shell("zip -q1 z all; rkgrep -j8 --archives -ah '' z.zip | cmp - all").is("", 0, "");
}

#[test]
fn a_gzip_header_may_have_every_part() {
    let pack = r#"python3 -c "
import struct, sys, zlib
head = b'\x1f\x8b\x08\x1e' + bytes(6) + b'\x02\0xyname\0comment\0'
head += struct.pack('<H', (zlib.crc32(head) + int(sys.argv[1])) & 0xffff)
tail = struct.pack('<II', zlib.crc32(b'hit\n'), 4 + int(sys.argv[2]))
sys.stdout.buffer.write(head + zlib.compress(b'hit\n')[2:-4] + tail)""#;
    shell(&format!("{pack} 0 0 | dd bs=1 status=none | rkgrep hit")).is("hit\n", 0, "");
    shell(&format!("{pack} 1 0 | rkgrep hit")).is("", 2, "its header's checksum is wrong");
    shell(&format!("{pack} 0 1 | rkgrep hit")).is("hit\n", 2, "its stated size is wrong");
}

#[test]
fn bgzf_without_its_end_marker_is_noted_on_any_number_of_threads() {
    let pack = format!("seq 600000 | {BGZF} > f; head -c -28 f > cut;");
    for threads in [1, 4] {
        shell(&format!("{pack} rkgrep -j{threads} -cx 600000 f")).is("1\n", 0, "");
        shell(&format!("{pack} rkgrep -j{threads} -cx 600000 cut")).is("1\n", 0, "may be cut off");
    }
}
