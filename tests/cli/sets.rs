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
    shell(&feed(": > s")).is("old 1\n", 2, "s: the set changed");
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
