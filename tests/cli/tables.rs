//! Tables, as files to search and as lists.

use crate::support::{Sandbox, shell};

/// Every third row has two lines, and the second of them looks like a row.
fn export() -> (String, Vec<String>) {
    let note = |n: usize| {
        if n.is_multiple_of(3) {
            format!("\"a \"\"b\"\"\nx,y,c{}\n\"", n + 1)
        } else {
            "plain".into()
        }
    };
    let rows: Vec<_> = (0..60).map(|n| format!("r{n},{},c{n}\r\n", note(n))).collect();
    (format!("name,note,id\r\n{}", rows.concat()), rows)
}

#[test]
fn every_option_takes_whole_rows_wherever_chunks_are_cut() {
    let ((text, rows), sandbox) = (export(), Sandbox::new());
    sandbox.write("t", &text);
    let numbered = |n: usize, mark: char| format!("{}{mark}{}", 2 + n + 2 * n.div_ceil(3), rows[n]);
    let cases = [
        ("-e c3 -e c4", rows[3..5].concat()),
        ("-cv -e c3 -e c4", "58\n".into()),
        ("-v -m 4 c1", [&rows[..1], &rows[2..5]].concat().concat()),
        ("-n -C 2 c31", (29..34).map(|n| numbered(n, if n == 31 { ':' } else { '-' })).collect()),
        ("--tally -e c1 -e id", "1\tc1\n0\tid\n".into()),
        (
            "--redact -E 'c[0-9]'",
            (0..10).fold(text.clone(), |text, n| text.replace(&format!(",c{n}\r"), ",***\r")),
        ),
    ];
    for size in [1, 7, 30, 100, 1 << 20] {
        for (flags, wanted) in &cases {
            let search = format!("RKGREP_TEST_CHUNK_SIZE={size} rkgrep -j3 --field id {flags}");
            sandbox.shell(&format!("{search} t; cat t | {search}")).is(&wanted.repeat(2), 0, "");
        }
    }
}

#[test]
fn the_header_is_found_as_programs_write_it() {
    let above = [
        "",
        r"sep=;\n",
        r"Id\n\n",
        r"Report;;\n;;\n",
        r"Account;7\nFrom;March\nTo;May\n",
        r"##a=1\n##b=<x;id>\n#",
    ];
    for above in above {
        shell(&format!(
            r"printf '{above}name; I D ;n\nOak;c1;1\nc1;c2;2\n' | rkgrep --field id c1"
        ))
        .is("Oak;c1;1\n", 0, "");
    }
    shell(r"printf 'ID,id\nc1,x\ny,c1\n' | rkgrep --field id c1").is("y,c1\n", 0, "");
    shell(r#"printf '"a, b",c\n1,2\n' | rkgrep --field 'a, b' 1"#).is("1,2\n", 0, "");
    shell(r#"printf 'id\nOak, Elm\n"c1"\n' | rkgrep -c --field id -e 'Oak, Elm' -e c1"#)
        .is("2\n", 0, "");
    shell(r"printf '#fields\tts\tuid\n1\tc1\n' | rkgrep -c --field uid c1").is("1\n", 0, "");
    shell(
        r"printf 'a,id\n1,x\n' > f; printf 'id\tb\nx\t2\n' > g; : > h; rkgrep --field id x f g h",
    )
    .is("f:1,x\ng:x\t2\n", 0, "");
    shell(r"printf 'a,b\n1,2\n3,4\nid,5\n' | rkgrep --field id 1").is(
        "",
        2,
        "the columns are 'a', 'b'",
    );
}

#[test]
fn a_needle_with_blanks_still_finds_its_cell() {
    shell("echo 'a, b' | rkgrep -c --field 2 --delimiter , ' b'").is("1\n", 0, "");
}

#[test]
fn a_log_with_commas_gets_no_note_about_delimiters() {
    shell(r"printf '2026-01-01 10:00:00,123 INFO up\n%.0s' 1 2 3 | rkgrep -c --field 3 INFO")
        .is("3\n", 0, "");
    shell(r"printf 'Oak Tree\tc1\n' | rkgrep --field 2 c1").is("", 1, r"--delimiter '\t'");
}

#[test]
fn json_lines_say_what_they_could_not_search() {
    shell(r#"printf 'banner\n{"id":1}\n{"id":1\n' | rkgrep -c --field id 1"#).is(
        "1\n",
        0,
        "line 1: this is not JSON",
    );
    shell(r#"echo '{"id":1}' | rkgrep --field key 1"#).is("", 1, "no line has a value at 'key'");
    shell(r#"echo '{"id":"a\u0000b"}' | rkgrep --field id a"#).is("", 1, "");
    shell(r#"(printf '{"id":'; head -c 100000 /dev/zero | tr '\0' '[') | rkgrep --field id a"#)
        .is("", 1, "not JSON");
}

#[test]
fn a_value_stays_text_wherever_it_goes() {
    let with = |input: &str, flags: &str| {
        shell(&format!(
            r#"printf 'k,v\n7,"a""\t,\nb"\n' > l; printf '{input}\n' | rkgrep -f l --key k --value v {flags}"#
        ))
    };
    with("7", "--found").is("7\ta\"\\t,\\nb\n", 0, "");
    with(r#"x,"7",7"#, "--replace --field 2,3 --delimiter ,").is(
        "x,\"a\"\"\t,\nb\",\"a\"\"\t,\nb\"\n",
        0,
        "",
    );
    with(r"x\t7", r"--replace --field 2 --delimiter '\t'").is("x\ta\"\\t,\\nb\n", 0, "");
    with(r#"{"id":[7,"7"]}"#, "--replace --field id").is(
        "{\"id\":[\"a\\\"\\t,\\nb\",\"a\\\"\\t,\\nb\"]}\n",
        0,
        "",
    );
    assert!(with("7", "--json").out().contains(r#""value":{"text":"a\"\t,\nb"}"#));
}

#[test]
fn keys_come_from_lists_of_every_shape() {
    let lists = [
        (r#""c1"\n"c2"\n"#, "1"),
        (r"x c1\ny  c2\n", "2"),
        (r"1,5;c1\n2,5;c2\n", "2"),
        (r"x:c1\ny:c2\n", "2 --delimiter :"),
        (r"Title\r\rn;Id\rx;c1\r;\ry;c2", "id"),
        (r#"{"u":{"id":["c1","c2"]}}\n"#, "u.id"),
    ];
    for (list, key) in lists {
        shell(&format!("printf '{list}' > l; rkgrep -f l --key {key} --missing /dev/null"))
            .is("c1\nc2\n", 0, "");
    }
    shell(r"printf 'a,b\n' > l; rkgrep -f l --key 3 /dev/null").is(
        "",
        2,
        "l: no row has anything in column 3",
    );
    shell(r"printf 'a,b\n,c\n' > l; rkgrep -f l --key 1 /dev/null").is(
        "",
        1,
        "l:2: rows without a key",
    );
    shell(
        r#"printf 'id\n"a\nb"\n' > l; rkgrep -cf l --key id --field id l; rkgrep -f l --key id l"#,
    )
    .is("1\n", 1, "line break");
}

#[test]
fn a_long_list_keeps_its_lines_and_values() {
    shell(r#"seq 50000 | sed 's/.*/k&,"v\n&"/' > l; echo k49999 | rkgrep -xf l --key 1 --value 2 --found --cite"#).is("k49999\tv\\n49999\tl:99997\n", 0, "");
}

#[test]
fn at_least_counts_over_all_searched_cells() {
    let table = r"printf 'a,b\nx,y\nx,x\ny,z\n' | rkgrep --field a,b -e x -e y -e x --at-least";
    shell(&format!("{table} all; {table} 2 -vn; {table} 2 --tally; {table} 2 -o")).is(
        "x,y\n3:x,x\n4:y,z\n1\tx\n1\ty\nx\ny\n",
        0,
        "",
    );
}

#[test]
fn a_key_of_several_columns_is_one_needle_in_every_format() {
    let sandbox = Sandbox::new();
    sandbox
        .write("k", "region,sku,who\nnorth,17,Oak\nsouth,18,Elm\nwest,,Ash\n")
        .write("csv", "item,area\n17,north\n18,north\nnorth,17\n,west")
        .write("blanks", "17 north\n18 north\nnorth 17\nwest\n")
        .write(
            "json",
            concat!(
                r#"{"item":17,"area":"n\u006frth"}"#,
                "\n",
                r#"{"area":["east","south"],"item":[17,18]}"#,
                "\n",
                r#"{"area":"west"}"#,
                "\n",
            ),
        );
    let cases = [
        ("area,item csv -n", "2:17,north\n5:,west\n"),
        ("area,item csv -vc", "2\n"),
        ("area,item csv -m1 -o", "17\nnorth\n"),
        ("area,item csv --tally", "1\tnorth\t17\n0\tsouth\t18\n1\twest\t\n"),
        ("area,item csv --value who --which -m1", "north\t17\tOak\t17,north\n"),
        ("area,item csv --redact", "item,area\n***,***\n18,north\nnorth,17\n,***"),
        ("area,item csv --without <(printf 'sku,region\n17,north\n')", ",west\n"),
        ("2,1 blanks", "17 north\n"),
        ("area,item json -on", "1:17\n1:n\\u006frth\n2:south\n2:18\n"),
        ("area,item json --missing", "west\t\n"),
        ("area csv -c", "4\n"),
    ];
    for (flags, wanted) in cases {
        sandbox.shell(&format!("rkgrep -f k --key region,sku --field {flags}")).is(wanted, 0, "");
    }
    for (flags, cause) in
        [("-E csv", "expressions"), ("--save-set s", "set"), ("-e x csv", "one column")]
    {
        let got = sandbox.shell(&format!("rkgrep -f k --key region,sku --field area,item {flags}"));
        assert!(got.status == Some(2) && got.err.contains(cause), "{got:?}");
    }
    shell(
        r#"printf '"a, b"\nx\n' > k; printf 'c,d\nx,y\n' | rkgrep -f k --key 'a, b' --field c,d"#,
    )
    .is("x,y\n", 0, "");
    shell(r#"printf '"a\tb",c\n' > k; printf 'a,"b\tc"\n' | rkgrep -f k --key 1,2 --field 1,2 --delimiter ,"#)
        .is("", 1, "");
}

#[test]
fn each_row_of_a_w3c_log_is_read_by_the_last_names_above_it() {
    let log =
        r"printf '#Version: 1.0\n#Fields: a b\n1\tx y\n#Fields: a b c\n2\tb\n#Fields: b a\nb\t3\n'";
    for size in [1, 20, 1 << 20] {
        let search = format!("RKGREP_TEST_CHUNK_SIZE={size} rkgrep -j3 --field b -noE '.+'");
        shell(&format!("{log} > t; {search} t; cat t | {search}")).is(
            &"3:x y\n5:b\n7:b\n".repeat(2),
            0,
            "",
        );
    }
    shell(&format!("{log} | rkgrep --field c x")).is("", 2, "the columns are 'a', 'b'");
    shell(r"printf '#Fields: a,b\n1,x y\n' | rkgrep --field b --header 'x y'").is(
        "#Fields: a,b\n1,x y\n",
        0,
        "",
    );
    shell(r"printf '@HD\tVN:1\n@CO\tr1\nr1\t0\n' | rkgrep --header -c r1").is("1\n", 0, "");
}

#[test]
fn matches_in_wrapped_letters_are_placed_past_comments_and_blanks() {
    let fasta = r"printf '>p x\n;note\nMK LE\r\n;LE\nEP\n' | rkgrep --sequences --within sequence";
    shell(&format!("{fasta} -ob -e LEE -e P; {fasta} -b --around 1 LEE")).is(
        "14:p\t2\t5\tLEE\t0\t+\n23:p\t5\t6\tP\t0\t+\n12:KLEEP\n",
        0,
        "",
    );
    shell(&format!("{fasta} -f <(printf '>q\\nKL\\nEE\\n') -o")).is("p\t1\t5\tq\t0\t+\n", 0, "");
}
