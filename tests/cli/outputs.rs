//! Results that go to files: whole, or not at all.

use crate::support::{Sandbox, shell};

/// Starts a search of a pipe that stays open, and waits until it has written to its temporary file.
const WRITING: &str = "echo old > o; mkfifo p; $LAUNCH rkgrep 1 p --output o --unmatched u.gz & exec 3> p; seq 99999 >&3
    until [ -n \"$(find . -name '.rkgrep-*' -size +0)\" ]; do sleep .01; done";

#[test]
fn a_signal_leaves_the_old_output_and_nothing_else() {
    let signals = "HUP INT QUIT ILL TRAP ABRT BUS FPE USR1 SEGV USR2 PIPE ALRM TERM XCPU XFSZ VTALRM PROF IO PWR SYS RTMIN RTMAX";
    for signal in signals.split(' ') {
        let script = format!(
            "exec 2> /dev/null; ulimit -c 0; LAUNCH='env --default-signal'; {WRITING}; kill -{signal} $!; wait $!; echo $(kill -l $?) $(cat o) $(ls -A)"
        );
        shell(&script).is(&format!("{signal} old o p\n"), 0, "");
    }
}

#[test]
fn a_kill_leaves_the_old_output() {
    shell(&format!("exec 2> /dev/null; {WRITING}; kill -KILL $!; wait $!; echo $? $(cat o) $(ls)"))
        .is("137 old o p\n", 0, "");
}

#[test]
fn an_ignored_signal_stays_ignored() {
    for signal in ["HUP", "INT", "TERM", "USR1"] {
        let script = format!(
            "exec 2> /dev/null; trap '' {signal}; {WRITING}; kill -{signal} $!; exec 3>&-; wait $!; echo $? $(head -1 o)"
        );
        shell(&script).is("0 1\n", 0, "");
    }
}

#[test]
fn running_out_of_memory_leaves_no_temporary_file() {
    let endless = "exec 2>&-; tr '\\0' x < /dev/zero";
    let search = format!("rkgrep -j1 --max-line-size 9G a <({endless}) --output o");
    shell(&format!("(ulimit -d 100000; {search}); echo $? $(ls -A)")).is("2\n", 0, "memory");
}

#[test]
fn a_file_system_that_cannot_sync_still_gets_the_output() {
    for (error, outcome) in [("EINVAL", "0 a"), ("EOPNOTSUPP", "0 a"), ("EIO", "2 old")] {
        let failing = format!("strace -f -o /dev/null -e inject=fsync:error={error}");
        let script =
            format!("echo old > o; echo a | {failing} rkgrep a --output o 2>&-; echo $? $(cat o)");
        shell(&script).is(&format!("{outcome}\n"), 0, "");
    }
}

#[test]
fn a_closed_pipe_leaves_no_part_of_the_other_output() {
    shell("seq 999999 > t; rkgrep 1 t --unmatched u | true; echo $? $(ls -A)").is("141 t\n", 0, "");
}

/// A limit on the size of files fails a write as a full disk does, and needs no privilege.
#[test]
fn a_full_disk_leaves_the_old_outputs() {
    let prepare = "seq 999999 > t; echo old | tee o > u.gz; mkdir d; echo old > d/t";
    for flags in ["--output o --unmatched u.gz", "-c --output o --unmatched u.gz", "--output d/"] {
        let search = format!("(ulimit -f 100; trap '' XFSZ; rkgrep 1 t {flags})");
        let script =
            format!("{prepare}; {search}; echo $? $(cat o u.gz d/t) $(find . -type f | wc -l)");
        shell(&script).is("2 old old old 4\n", 0, "File too large");
    }
    shell("echo 1 | rkgrep 1 --output /dev/full").is("", 2, "/dev/full: No space left");
    shell("exec 2> /dev/null; seq 99999 > t; (ulimit -f 100; rkgrep 1 t --output o); ls -A")
        .is("t\n", 0, "");
}

#[test]
fn each_format_is_read_back_by_its_own_tool() {
    let sandbox = Sandbox::new();
    sandbox.shell("seq 650000 > t");
    for (ending, tool) in [
        ("gz", "gzip"),
        ("gz", "bgzip"),
        ("zst", "zstd"),
        ("xz", "xz"),
        ("bz2", "bzip2"),
        ("lz4", "lz4"),
    ] {
        for threads in [1, 3] {
            let search =
                format!("rkgrep -j{threads} '' t --output all.{ending} --unmatched none.{ending}");
            let check = format!("{tool} -dc all.{ending} | cmp - t && {tool} -dc none.{ending}");
            sandbox.shell(&format!("{search} && {check}")).is("", 0, "");
            let size = |name: &str| sandbox.path(name).metadata().unwrap().len();
            assert!(size(&format!("all.{ending}")) < size("t") * 4 / 5, "{ending}");
        }
    }
}

#[test]
fn the_two_parts_are_what_the_search_and_its_inverse_print() {
    let sandbox = Sandbox::new();
    sandbox.shell("(echo id,n; seq -f '%g,\"a\nb\"' 3000) > a; head -n 801 a > b");
    for flags in [
        "7 a",
        "-nb 7 a b",
        "--header -e 7 -e 1 --at-least 2 a",
        "--within id --header 7 a b",
        "-w 17 b",
    ] {
        let split =
            format!("RKGREP_TEST_CHUNK_SIZE=500 rkgrep {flags} --output in --unmatched out");
        sandbox
            .shell(&format!("{split}; rkgrep {flags} | cmp - in && rkgrep -v {flags} | cmp - out"))
            .is("", 0, "");
    }
}

#[test]
fn no_record_is_lost_when_a_report_needs_only_some() {
    for (flag, printed, rest) in [
        ("-m1", "a1\n", "b a2"),
        ("-q", "", "b"),
        ("-l", "t\n", "b"),
        ("-c", "2\n", "b"),
        ("--tally", "2\ta\n", "b"),
    ] {
        let script = format!(
            r"printf 'a1\nb\na2\n' > t; RKGREP_TEST_CHUNK_SIZE=1 rkgrep {flag} a t --unmatched u; echo $(cat u)"
        );
        shell(&script).is(&format!("{printed}{rest}\n"), 0, "");
    }
    shell(r"printf 'a\0\nb\n' | rkgrep a --unmatched u | tr -d '\0'; cat u").is("a\nb\n", 0, "");
    shell("echo b | rkgrep -f /dev/null --output o --unmatched u; cat o u").is("b\n", 0, "");
}

#[test]
fn pipes_and_descriptors_are_written_directly() {
    shell("mkfifo p.gz; gzip -dc < p.gz & echo a | rkgrep a --output p.gz; wait; test -p p.gz")
        .is("a\n", 0, "");
    shell("echo old > f; echo a | rkgrep b --output /dev/null --unmatched - >> f; cat f")
        .is("old\na\n", 0, "");
}

#[test]
fn no_output_is_something_that_is_read_or_another_output() {
    for flags in [
        "a t --output t",
        "a --output t < t",
        "a l --except t --output t",
        "-e a --without t --unmatched t",
        "a l --redact --redact-key t --output t",
        "a -r . --output t",
        "a t --output ./",
        "a -r --output ./",
        "a -r . --output ..",
        "a l --output t --unmatched ./t",
        "a l --output new --unmatched ./new",
        "a l --unmatched t >> t",
        "a l --redact --table file,count --output t >> t",
    ] {
        shell(&format!("echo a | tee l > t; rkgrep {flags}; echo $? $(cat t) $(ls -A)")).is(
            "2 a l t\n",
            0,
            "rkgrep: ",
        );
    }
}

#[test]
fn an_output_keeps_its_mode_and_its_link() {
    shell("echo old > o; chmod 640 o; ln -s o l; echo a | rkgrep a --output l; stat -c %a o; cat o; test -L l").is("640\na\n", 0, "");
}

#[test]
fn a_directory_gets_no_wider_permissions_and_is_not_searched() {
    let tree =
        "mkdir -p t/own; echo a k9 | tee t/own/f > t/g; chmod 700 t/own; chmod 600 t/g; cd t";
    let script = format!(
        "{tree}; for n in 1 2; do rkgrep -r --redact k9 --output clean/; done; find clean -type f | sort; stat -c %a clean/own clean/g"
    );
    shell(&script).is("clean/g\nclean/own/f\n700\n600\n", 0, "");
}

#[test]
fn no_link_and_no_member_leads_out_of_a_directory() {
    let links = "mkdir -p in/d out/in away; echo a | tee in/d/f in/g > away/g; ln -s ../../away out/in/d; ln -s ../../away/g out/in/g";
    shell(&format!(
        "{links}; rkgrep -r --redact=x a in --output out/; echo $? $(ls away) $(cat away/g out/in/g)"
    ))
    .is("2 g a x\n", 0, "no directory");
    let archive = "mkdir w; echo z > f; cd w; tar -P -cf t.tar ../f";
    shell(&format!(
        "{archive}; rkgrep --archives --redact z t.tar --output out/; cat ../f out/t.tar/f"
    ))
    .is("z\n***\n", 0, "");
}

#[test]
fn two_inputs_never_share_a_file_and_a_damaged_one_gets_none() {
    shell(
        "mkdir w; echo 1 > f; cd w; echo 2 > f; rkgrep '' f ../f --output d/; echo $? $(cat d/f)",
    )
    .is("2 2\n", 0, "already written");
    shell("seq 99999 | gzip | head -c 9999 > a.gz; echo 1 > b; rkgrep 1 a.gz b --output d/; echo $? $(ls -A d)").is("2 b\n", 0, "a.gz");
}

#[test]
fn mates_get_a_file_each_in_a_directory() {
    let reads =
        r"printf '>a/1\nGATTACA\n>b/1\nCC\n' > 1; printf '>a/2\nCC\n>b/2\nAA\n' | gzip > 2.gz";
    let search = "rkgrep --sequences --paired GATTACA 1 2.gz --output in/ --unmatched out/";
    shell(&format!("{reads}; {search}; echo $(zcat -f in/1 out/1; zcat in/2.gz out/2.gz)")).is(
        ">a/1 GATTACA >b/1 CC >a/2 CC >b/2 AA\n",
        0,
        "",
    );
}

#[test]
fn outputs_may_lie_in_one_another_unless_they_would_share_a_file() {
    let prepare = r"mkdir -p d o/d; printf 'hit\nmiss\n' | tee a > d/a";
    for flags in [
        "a --output o/ --unmatched o/a",
        "a --unmatched o/ --output ./o/../o/a",
        "a --unmatched o/ > o/a",
        "a --output o/ --unmatched - > o/a",
        "a d/a --output o/ --unmatched o/d/",
    ] {
        shell(&format!("{prepare}; rkgrep hit {flags}")).is("", 2, "output");
    }
    shell(&format!("{prepare}; rkgrep hit a --output o/ --unmatched o/rest; cat o/a o/rest")).is(
        "hit\nmiss\n",
        0,
        "",
    );
}

#[test]
fn no_file_is_wider_than_the_one_it_replaces_or_those_it_comes_from() {
    for (script, mode) in [
        ("mkdir d; install -m600 a d/a; rkgrep a a --output d/; cp -p d/a o", "600"),
        ("mkdir d; install -m666 a d/a; chmod 640 a; rkgrep a a --output d/; cp -p d/a o", "640"),
        ("mkdir -p p d/p; mv a p; chmod 700 p; rkgrep a p/a --output d/; cp -p d/p/a o", "600"),
        (
            "chmod 600 a; tar cf t a; chmod 600 t; rkgrep --archives a t --output d/; mv d/t o",
            "700",
        ),
        ("chmod 640 a; cp a b; chmod 604 b; rkgrep -f a -f b --save-set o", "600"),
        ("cp a o; chmod 640 a; rkgrep -f a --save-set o", "640"),
        ("chmod 600 a; rkgrep -f - --save-set o < a", "600"),
        ("mkdir f; install -m600 <(echo a.example) f/a; rkgrep --feed f --save-set o", "600"),
        ("chmod 444 a; rkgrep -f a --save-set o", "644"),
        ("cat a | rkgrep -f - --save-set o", "644"),
        ("chmod 660 a; umask 027; rkgrep -f a --save-set o", "640"),
    ] {
        let outcome = shell(&format!("umask 022; echo a > a; {script}; stat -c %a o"));
        assert_eq!((outcome.out().trim(), &outcome.err[..]), (mode, ""), "{script}");
    }
}

#[test]
fn a_group_that_cannot_be_kept_gets_no_more_than_anybody() {
    let refused = "strace -f -o /dev/null -e inject=fchown:error=EPERM";
    // Only root can be sure of a second group to give the old file.
    let script = format!(
        "echo a > o; chmod 664 o; chgrp 34 o 2>&- || chmod 644 o; echo a | {refused} rkgrep a --output o; stat -c %a o"
    );
    shell(&script).is("644\n", 0, "");
}

#[test]
fn an_access_control_list_is_kept_and_never_turned_into_a_wider_mode() {
    // The owner may read and write, the user 12 may read, and the group and others may do nothing.
    let list = "02000000 01000600ffffffff 020004000c000000 04000000ffffffff 10000400ffffffff 20000000ffffffff";
    let (sandbox, name) = (Sandbox::new(), "'system.posix_acl_access'");
    let set =
        format!("python3 -c \"import os; os.setxattr('o', {name}, bytes.fromhex('{list}'))\"");
    // Not every file system has such lists.
    if sandbox.shell(&format!("echo a > o; {set}")).status == Some(0) {
        let get =
            format!("python3 -c \"import os; print(os.getxattr('o', {name}).hex(), end='')\"");
        sandbox.shell(&format!("echo a | rkgrep a --output o; {get}")).is(
            &list.replace(' ', ""),
            0,
            "",
        );
        sandbox.shell("rkgrep -f o --save-set s; rkgrep a o --output d/; stat -c %a s d/o").is(
            "600\n600\n",
            0,
            "",
        );
    }
}

#[test]
fn a_name_that_promises_another_format_gets_a_note() {
    for name in ["o.XLSX", "o.tar.gz", "o.bam"] {
        shell(&format!("echo a | rkgrep a --unmatched {name}")).is("a\n", 0, name);
    }
    shell("rkgrep -e a --save-set s.gz").is("", 0, "no .gz file");
    shell("echo a | rkgrep a --output o.csv.zstd --unmatched zip; zstd -dc < o.csv.zstd")
        .is("a\n", 0, "");
}
