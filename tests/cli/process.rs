//! What the caller leaves the process with, and what reaches standard error.

use crate::support::shell;

#[test]
fn closed_streams_are_errors_only_when_used() {
    shell("rkgrep a <&-").is("", 2, "Bad file descriptor");
    shell("echo a > f; rkgrep b f >&-").is("", 1, "");
    shell("echo a > f; rkgrep a f nowhere <&- 2>&-").is("f:a\n", 2, "");
}

#[test]
fn an_ignored_sigpipe_makes_a_write_error() {
    shell("seq 300000 > f; trap '' PIPE; rkgrep 1 f | true").is("", 2, "write error: Broken pipe");
}

#[test]
fn a_blocked_sigbus_does_not_kill_the_search() {
    let blocked = "import os, signal, sys; signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGBUS]); os.execvp('rkgrep', sys.argv)";
    shell(&format!("seq 3000000 > f; python3 -c \"{blocked}\" -j2 -e '' f | (head -c 1 > /dev/null; : > f; cat > /dev/null)")).is("", 2, "f: the file changed");
}

#[test]
fn control_bytes_are_escaped_in_messages() {
    shell(r"rkgrep a $'x\e[2J\ny'").is("", 2, r"x\x1b[2J\ny: No such file");
    shell(r"rkgrep -E $'(\e]0;t\a'").is("", 2, r"'(\x1b]0;t\x07'");
}

#[test]
fn a_hole_in_a_log_is_told_from_binary_data() {
    for before in ["echo start", "seq 200000"] {
        shell(&format!("({before}; head -c 500 /dev/zero; echo hit) > f; rkgrep hit f")).is(
            "",
            0,
            "-a prints",
        );
    }
    assert!(!shell(r"printf '\1\2\0\0\0\3hit' | rkgrep hit").err.contains("-a"));
}

#[test]
fn json_leaves_out_the_binary_files_of_a_tree() {
    shell(r#"printf 'hit\0\n' > f; for at in -r f -ra; do rkgrep --json hit $at | grep -c '"begin"'; done"#).is("0\n1\n1\n", 0, "");
}

#[test]
fn json_lists_every_empty_match() {
    shell(r#"echo axb > f; for e in 'x*' ''; do rkgrep --json -E "$e" f | grep -o '"start":.,"end":.' | tr -cd 0-9; echo; done"#).is("001233\n00112233\n", 0, "");
}

#[test]
fn the_obsolete_u_only_warns() {
    shell("echo a | rkgrep -u a").is("a\n", 0, "obsolete");
}
