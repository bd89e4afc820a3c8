//! Help, names, terminals and statistics.

use crate::support::{PROGRAM, Sandbox, fixture, shell};
use std::collections::BTreeSet;

fn long_options(help: &str) -> BTreeSet<&str> {
    help.split(|c: char| !c.is_ascii_alphabetic() && c != '-')
        .filter(|word| word.starts_with("--") && word.len() > 2)
        .collect()
}

/// What a terminal shows of `script`.
fn on_a_terminal(script: &str) -> String {
    Sandbox::new()
        .write("run", script)
        .shell("TERM=xterm script -qec 'stty cols 80 rows 24; bash run' /dev/null")
        .out()
}

#[test]
fn the_readme_search_works() {
    let mut command = assert_cmd::Command::new(PROGRAM);
    command.args(["--found", "--feed"]).args([fixture("feed.txt"), fixture("access.log")]);
    command.assert().success().stdout("203.0.113.7\n198.51.100.0/24\nupdates.bad.example\n");
}

#[test]
fn help_has_all_of_greps_options_within_80_columns() {
    let (ours, theirs) = (shell("rkgrep --help=all").out(), shell("grep --help").out());
    assert_eq!(
        Vec::from_iter(long_options(&theirs).difference(&long_options(&ours))),
        [] as [&&str; 0]
    );
    assert!(ours.lines().all(|line| line.chars().count() <= 80));
}

#[test]
fn the_short_help_fits_in_100_lines_and_names_the_long_one() {
    let help = shell("rkgrep --help").out();
    assert!((60..=100).contains(&help.lines().count()), "{help}");
    assert!(help.contains("--help=all") && help.contains("--table") && !help.contains("--seed"));
    assert!(shell("$LINKS/grep --help").out().contains("--exclude-dir"));
}

#[test]
fn an_option_of_ripgrep_gets_the_one_that_serves_here() {
    for (theirs, ours) in [
        ("--column", "--table"),
        ("--vimgrep", "--table"),
        ("-g x", "--include"),
        ("-itpy", "--include"),
    ] {
        shell(&format!("rkgrep {theirs} x")).is("", 2, ours);
    }
}

#[test]
fn the_manual_and_the_completions_name_the_flags() {
    for what in ["man", "bash", "zsh", "fish"] {
        assert!(
            shell(&format!("rkgrep --generate {what}"))
                .out()
                .replace('\\', "")
                .contains("max-line-size"),
            "{what}"
        );
    }
    shell("rkgrep --generate bash | bash -n").is("", 0, "");
}

#[test]
fn wrong_usage_is_status_2() {
    for (flags, message) in [
        ("", "Usage:"),
        ("--bogus x", "--bogus"),
        ("-E -F x", "conflicting"),
        ("-A x y", "context length"),
        ("-f nowhere", "nowhere: No such file"),
    ] {
        shell(&format!("rkgrep {flags}")).is("", 2, message);
    }
    shell("RKGREP_SIMD=sse rkgrep x").is("", 2, "RKGREP_SIMD");
}

#[test]
fn other_names_bring_other_defaults() {
    shell(r"printf 'aa\na+\na*\n' > f; for name in grep egrep fgrep; do $LINKS/$name -cx -e 'a*' -e 'b|a+' f; done").is("1\n1\n1\n", 0, "");
    shell(
        r"printf 'aa\na+\n' > f; for name in grep egrep fgrep; do $LINKS/$name -x -e 'a+' f; done",
    )
    .is("a+\naa\na+\n", 0, "");
    shell(r"printf 'a\r\n' | $LINKS/grep -cx a; echo a | gzip | $LINKS/grep -cx a")
        .is("0\n0\n", 1, "");
    shell("echo É > f; LANG=C $LINKS/grep -ci é f; LANG=C LC_CTYPE=C.UTF-8 $LINKS/grep -ci é f; LANG=C rkgrep -ci é f").is("0\n1\n1\n", 0, "");
}

#[test]
fn a_terminal_gets_colour_and_a_hint() {
    assert!(on_a_terminal("echo hit | rkgrep hit").contains("\x1b[01;31m"));
    assert_eq!(
        on_a_terminal("echo hit | NO_COLOR=1 rkgrep hit; echo hit | $LINKS/grep hit"),
        "hit\r\nhit\r\n"
    );
    assert!(on_a_terminal("echo hit | rkgrep 'h.*t'").contains("-E"));
    assert_eq!(on_a_terminal("echo hit | rkgrep -F 'h.*t'; echo hit | rkgrep 10.0.0.1"), "");
}

#[test]
fn progress_shows_on_a_terminal_and_leaves_before_results() {
    let slow = "{ echo miss; sleep 3; echo hit; } | rkgrep --color=never hit";
    let shown = on_a_terminal(slow);
    assert!(shown.contains(" read, ") && shown.ends_with("\x1b[2Khit\r\n"), "{shown:?}");
    assert_eq!(on_a_terminal(&format!("{slow} --no-progress")), "hit\r\n");
}

#[test]
fn stats_tell_the_plan_and_the_filters_error() {
    let got = shell(
        "seq -f 'id%.0f;' 100000 199999 > l; seq -f 'id%.0f;' 199999 400000 | rkgrep --stats --engine rolling --seed 1 -c -f l",
    );
    got.is("1\n", 0, "plan for 100000 needles of 9 to 9 bytes: no sieve");
    let rates = got.err.lines().find(|line| line.contains("predicted")).unwrap();
    let [predicted, observed] =
        Vec::from_iter(rates.split([' ', '%']).filter_map(|word| word.parse::<f64>().ok()))[..]
    else {
        panic!()
    };
    assert!((observed / predicted - 1.0).abs() < 0.2, "{rates}");
    assert!(
        shell("echo a | RKGREP_SIMD=none rkgrep --stats a")
            .err
            .contains("instruction set: portable")
    );
}
