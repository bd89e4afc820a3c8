//! Saved sets.

use crate::support::shell;

/// `fixtures/saved/version-1.set` must never be written again: it is what users have stored.
#[test]
fn a_version_1_set_opens_and_answers_as_its_list() {
    for flags in ["", "-i", "--token", "-x", "--field 2", "-E"] {
        let search =
            |source| shell(&format!("rkgrep --tally {flags} {source} $FIXTURES/access.log"));
        assert_eq!(
            search("--set $FIXTURES/saved/version-1.set"),
            search("-f $FIXTURES/saved/version-1.txt"),
            "{flags}"
        );
    }
    shell("rkgrep -c --set $FIXTURES/saved/version-1.set $FIXTURES/saved/version-1.txt")
        .is("371\n", 0, "");
    assert!(
        shell("rkgrep --check-set $FIXTURES/saved/version-1.set")
            .out()
            .contains("format version: 1\nneedles: 371\n")
    );
}

#[test]
fn a_failed_save_leaves_the_old_set_whole() {
    let failed = "rkgrep -e old --save-set s; seq 90000 > l; (trap '' XFSZ; ulimit -f 100; rkgrep -f l --save-set s)";
    shell(&format!("{failed}; ls -A; echo old | rkgrep --set s")).is(
        "l\ns\nold\n",
        0,
        "s: File too large",
    );
    let killed = "rkgrep -e old --save-set s; strace -f -o /dev/null -e inject=fsync:signal=KILL rkgrep -e new --save-set s";
    shell(&format!("({killed}; true) 2> /dev/null; echo old | rkgrep --set s")).is("old\n", 0, "");
    shell("rkgrep -e x --save-set /dev/full").is("", 2, "/dev/full: No space left");
}

#[test]
fn a_running_search_keeps_the_set_that_it_opened() {
    let feed = |change| {
        format!(
            "rkgrep -e old --save-set s; mkfifo in out; rkgrep --set s < in > out & exec 3> in 4< out; echo old 1 >&3; head -1 <&4; {change}; printf 'new\\nold 2\\n' >&3; exec 3>&-; cat <&4; wait $!"
        )
    };
    shell(&feed("rkgrep -e new --save-set s")).is("old 1\nold 2\n", 0, "");
    shell(&feed(": > s")).is("old 1\nold 2\n", 0, "");
    // A large set is mapped, so it can only stop.
    for change in [": > s", "cp -p t s", "dd if=t of=s conv=notrunc status=none"] {
        let large = feed(change)
            .replacen("-e old", "-e old -f l", 1)
            .replace("--set s", "--redact --set s");
        shell(&format!("seq -f %064.0f 70000 > l; rkgrep -e new -f l --save-set t; {large}")).is(
            "*** 1\n",
            2,
            "s: the set changed",
        );
    }
}

#[test]
fn saving_keeps_links_and_permissions_and_drops_repeats() {
    let update = "rkgrep -e a -e b --save-set s; chmod 640 s; ln -s s link; rkgrep --set link -e b -e c --save-set link";
    shell(&format!("{update}; stat -c %a s; rkgrep --check-set s | grep needles")).is(
        "640\nneedles: 3\n",
        0,
        "",
    );
}

#[test]
fn sets_travel_through_pipes_and_may_be_empty() {
    shell("echo a | rkgrep --set <(rkgrep -e a --save-set /dev/stdout)").is("a\n", 0, "");
    shell("rkgrep -f /dev/null --save-set s; echo a | rkgrep -v --set s; echo a | rkgrep --set s -e a").is("a\na\n", 0, "");
    shell("rkgrep --set /dev/zero").is("", 2, "/dev/zero: not a saved set");
}

#[test]
fn without_takes_whole_needles_out_of_any_source() {
    shell(
        "seq 99999 > l; seq 2 99998 > old; rkgrep -f l -e 5 -e x --without old --missing /dev/null",
    )
    .is("1\n99999\nx\n", 0, "");
    shell(r"printf 'a\nb\n(\n' > l; echo a > old; rkgrep -E -f l --without old").is(
        "",
        2,
        "l:3: a group is not closed",
    );
}

#[test]
fn without_takes_each_kind_of_needle_out_with_one_pipe() {
    let lists =
        "printf '192.0.2.1\\n192.0.2.2\\n' > feed; printf 'a\\nb\\n' > l; old=$'a\\n192.0.2.1';";
    for without in ["<(echo \"$old\")", "- <<< \"$old\""] {
        shell(&format!(
            "{lists} rkgrep -s --feed feed -f l --missing /dev/null --without {without}"
        ))
        .is("192.0.2.2\nb\n", 0, "");
    }
}

/// Nor must `fixtures/saved/version-2*.set`. They were saved in their folder.
#[test]
fn version_2_sets_open_and_answer_as_their_lists() {
    for (set, list) in [
        ("version-2.set", "-f version-2.csv --key id --value owner"),
        ("version-2-feed.set", "--feed version-2-feed.txt"),
    ] {
        for flags in ["--tally --cite", "-i --which", "--field 2 --found"] {
            let search = |source: &str| {
                shell(&format!("cd $FIXTURES/saved; rkgrep -s {flags} {source} ../access.log"))
            };
            let from_set = search(&format!("--set {set}"));
            assert!(
                from_set == search(list) && from_set.status == Some(0),
                "{set} {flags}: {from_set:?}"
            );
        }
    }
}

#[test]
fn blank_lines_and_padding_follow_the_search() {
    let start = r"printf 'a\n\n b \n \nc\n' > l; printf 'a\n\nb\n \nxc\n' > t;";
    for saved_with in ["", "-x", "-w", "--field 1"] {
        for flags in ["", "-x", "--trim", "--trim -x", "-w", "--field 1"] {
            let search = |source| {
                shell(&format!(
                    "{start} rkgrep -s {saved_with} -f l --save-set s; rkgrep -sn {flags} {source} t"
                ))
            };
            assert_eq!(
                search("--set s"),
                search("-f l"),
                "saved with {saved_with}, searched with {flags}"
            );
        }
    }
    shell("rkgrep -e '' --save-set s; echo any | rkgrep --set s").is("any\n", 0, "");
}

#[test]
fn a_set_is_a_set_under_any_option_and_from_any_source() {
    let saved = "rkgrep -e one -e two --save-set s; rkgrep -e two --save-set t; gzip -k s; echo one two > f;";
    for source in ["-f s", "-f <(cat s)", "-f s.gz", "-f - < s"] {
        shell(&format!("{saved} rkgrep -o {source} f; rkgrep -o {source} --without t f")).is(
            "one\ntwo\none\n",
            0,
            "",
        );
    }
    shell("rkgrep --also-encoded -e a --save-set s; echo a | rkgrep --set s").is(
        "a\n",
        0,
        "--also-encoded",
    );
}

#[test]
fn values_and_places_stay_with_their_needles() {
    let lists = r"printf 'a,1\nb,2\na,3\nc,4\n' > l; printf 'd,5\nc,6\n' > m; echo b > old; rkgrep -f l --key 1 --value 2 --save-set s;";
    shell(&format!("{lists} rkgrep --set s -f m --key 1 --value 2 --without old --save-set s; rkgrep --set s -e e --missing --cite /dev/null"))
        .is("a\t1\tl:1\nc\t4\tl:4\nd\t5\tm:1\ne\t\t(command line)\n", 0, "");
    shell(&format!("{lists} echo e | rkgrep --set s -e e --replace")).is(
        "",
        2,
        "a value for every needle",
    );
}

#[test]
fn saving_follows_a_dangling_link_and_spares_lists_and_terminals() {
    shell("mkdir d; ln -s new d/link; rkgrep -e a --save-set d/link; test -L d/link && echo a | rkgrep --set d/new").is("a\n", 0, "");
    shell("echo a > l; ln l m; rkgrep -e b --without l --save-set m; cat m").is(
        "a\n",
        0,
        "its own list",
    );
    assert!(
        shell("script -qec 'rkgrep -e a --save-set /dev/stdout' /dev/null")
            .out()
            .contains("terminal")
    );
    shell("rkgrep -e a --save-set s; chown 12:34 s 2> /dev/null; old=$(stat -c %u:%g s); rkgrep -e b --save-set s; test $old = $(stat -c %u:%g s)").is("", 0, "");
}

/// Nor must `fixtures/saved/version-3*.set`. Their stored indexes pin how seeds are hashed and placed.
#[test]
fn version_3_sets_open_and_answer_as_their_lists() {
    for (name, list, options) in [
        ("version-3-kmers", "version-3-kmers.fa", "--sequences --kmer 21"),
        // It is sampled as only a far larger list would be.
        ("version-3-minimizers", "version-3-kmers.fa", "--sequences --kmer 21"),
        ("version-3-words", "version-3-words.txt", "-w -i --ngram 4"),
    ] {
        let run = |rest: String| shell(&format!("cd $FIXTURES/saved; rkgrep {rest}"));
        let checked = run(format!("--check-set {name}.set")).out();
        assert!(checked.contains("version: 3") && checked.contains("index: n-grams"), "{checked}");
        for report in ["-o --overlapping", "--tally --cite"] {
            let search = |source| run(format!("{options} {report} {source} {list}"));
            let from_set = search(format!("--set {name}.set"));
            assert!(from_set == search(format!("-f {list}")) && from_set.status == Some(0));
        }
    }
}
