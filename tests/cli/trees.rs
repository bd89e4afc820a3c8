//! Directories.

use crate::support::{Sandbox, shell};

#[test]
fn a_tree_is_printed_in_the_byte_order_of_its_paths() {
    let sandbox = Sandbox::new();
    let mut paths: Vec<String> = (0..900)
        .map(|n| format!("d/{}{}/{}/f{}", n % 7, ["", ".c", "0"][n % 3], n % 13, n))
        .collect();
    paths.extend(["d/1-", "d/1.d", "d/2z"].map(String::from));
    paths.iter().for_each(|path| _ = sandbox.write(path, "hit\n"));
    sandbox.write(&paths[500], "miss\n".repeat(900_000) + "hit\n");
    paths.sort();
    for threads in [1, 2, 9] {
        sandbox.shell(&format!("rkgrep -j{threads} -r hit d")).is(
            &(paths.join(":hit\n") + ":hit\n"),
            0,
            "",
        );
    }
}

#[test]
fn globs_links_and_devices_are_treated_as_gnu_grep_does() {
    let sandbox = Sandbox::new();
    for path in ["d/a.c", "d/a.h", "d/{a,b}", "d/sub/b.c", "d/sub/.hidden", "d/skip/c.c", "top.c"] {
        sandbox.write(path, "hit\n");
    }
    sandbox
        .write("globs", "*.h\nb.*\n")
        .shell("ln -s ../top.c d/link; ln -s sub d/alias; ln -s nowhere d/dead; ln -s .. d/sub/up")
        .is("", 0, "");
    let cases = [
        "-r d",
        "-r d/",
        "-r d//",
        "-r .",
        "-r",
        "-R d",
        "-r d/alias",
        "-r top.c",
        "-rh d",
        "-rc d",
        "-d skip d top.c",
        "-c d",
        "-L d",
        "-d recurse d",
        "-r -d read d",
        "-r --include='*.c'",
        "-r --exclude='*.c' --include='a*'",
        "-r --include='*.c' --exclude='a*'",
        "-r --include='{a,b}'",
        "-r --include='[[:alpha:]].?'",
        "-r --include='[!a]*'",
        "-r --exclude-from=globs d",
        "-r --exclude-dir='s*/'",
        "-r --exclude-dir=d d top.c",
        "--exclude=a.c d/a.c top.c",
        "--include='sub/*' d/sub/b.c d/a.c",
        "-D skip /dev/zero top.c",
        "-r --exclude-dir=. ",
    ];
    for case in cases {
        let [ours, theirs] = ["rkgrep", "grep"]
            .map(|program| sandbox.shell(&format!("{program} hit {case} | sort")));
        assert_eq!((ours.out(), ours.status), (theirs.out(), theirs.status), "{case}");
    }
}

#[test]
fn loops_dead_links_and_fifos_do_not_stop_the_walk() {
    let tree = "mkdir -p d/e; echo hit > d/z; ln -s .. d/e/up;";
    shell(&format!("{tree} rkgrep -R hit d")).is(
        "d/z:hit\n",
        0,
        "d/e/up: warning: recursive directory loop",
    );
    shell(&format!("{tree} ln -s nowhere d/dead; rkgrep -R hit d")).is(
        "d/z:hit\n",
        2,
        "d/dead: No such file",
    );
    shell(&format!("{tree} mkfifo d/pipe; rkgrep -r hit d")).is("d/z:hit\n", 0, "");
}

#[test]
fn a_file_that_vanishes_or_cannot_be_opened_is_named() {
    // The walk has listed b by the time that the FIFO is opened.
    let vanish = "mkdir d; mkfifo d/a; echo hit | tee d/b > d/c; { rm d/b; echo hit; } > d/a &";
    shell(&format!("{vanish} rkgrep -j1 -r -D read hit d")).is(
        "d/a:hit\nd/c:hit\n",
        2,
        "d/b: No such file",
    );
    let deny = "strace -f -o /dev/null -P d/e -e inject=openat:error=EACCES";
    shell(&format!("mkdir -p d/e; echo hit | tee d/e/f > d/z; {deny} rkgrep -r hit d")).is(
        "d/z:hit\n",
        2,
        "d/e: Permission denied",
    );
}

#[test]
fn gitignore_skips_what_git_does() {
    let sandbox = Sandbox::new();
    for path in [
        "a.log",
        "keep.log",
        "top",
        "build/x",
        "src/top",
        "src/b.log",
        "src/c.tmp",
        "src/build",
        "src/deep/d.log",
        "src/deep/e",
        "private",
    ] {
        sandbox.write(path, "hit\n");
    }
    sandbox
        .write(".gitignore", "*.log\n!keep.log\n/top\nbuild/\n")
        .write("src/.gitignore", "*.tmp\n!deep/d.log\n");
    sandbox.shell("git init -q 2>&1; echo private >> .git/info/exclude; echo hit > .git/note");
    for folder in [".", "src", "src/deep"] {
        let by_git = sandbox.shell(&format!("cd {folder}; git grep --untracked -l hit")).out();
        sandbox.shell(&format!("cd {folder}; rkgrep --gitignore -rl hit")).is(&by_git, 0, "");
    }
}

#[test]
fn globs_match_what_gnu_greps_do() {
    let sandbox = Sandbox::new();
    let names =
        r"é.c É.c a.c 'x]y' x-y 'x\y' 'x[y' 'x!y' x7y 'x y' '*' '{a}' $'\xe9.c' $'\xff\xfe.c'";
    sandbox
        .shell(&format!(r#"mkdir d; for f in {names}; do echo hit > "d/$f"; done"#))
        .is("", 0, "");
    let globs = r"'?.c' '[é].c' '[!a].c' '[^é].c' '[[:upper:]].c' $'\xe9*' $'[\xe9\xff]*' 'x[\]]y' 'x[]]y' 'x[!]]y'
        'x[a-]y' 'x[+-9]y' 'x[9-+]y' 'x\\y' 'x[y' 'x[[]y' 'x[[:punct:][:digit:]]y' 'x[[:blank:]]y' 'x[[.-.]]y'
        'x[[:nothing:]]y' '\*' '**c' '*.*c*' '{a}' '{a,x*}' ''".replace('\n', " ");
    for locale in ["C.UTF-8", "C"] {
        let [ours, theirs] = ["rkgrep", "grep"].map(|program| {
            let search = format!(
                r#"echo "= $g"; LC_ALL={locale} {program} -rl --include="$g" hit d | LC_ALL=C sort"#
            );
            sandbox
                .shell(&format!("for g in {globs}; do {search}; done"))
                .bytes
                .escape_ascii()
                .to_string()
        });
        assert_eq!(ours, theirs, "{locale}");
    }
}

#[test]
fn gitignore_follows_git_into_worktrees_and_its_configuration() {
    let sandbox = Sandbox::new();
    let setup = r#"git init -q main; cd main; git -c user.name=t -c user.email=t commit -q --allow-empty -m t
        git worktree add -q ../linked; echo private > .git/info/exclude
        echo global > ~/global; git config --global core.excludesFile '~/global'
        for tree in . ../linked; do (cd $tree; printf '%s\n' '*.{c,h}' 'n[[:digit:]]' '{open' > .gitignore
            for f in a.c 'a.{c,h}' n1 nx '{open' private global local; do echo hit > $f; done) done"#;
    assert_eq!(sandbox.shell(setup).status, Some(0));
    for change in
        [":", "echo local > ~/'my #rules'; git -C main config core.excludesFile '~/my #rules'"]
    {
        sandbox.shell(change).is("", 0, "");
        for tree in ["main", "linked"] {
            let by_git = sandbox.shell(&format!("cd {tree}; git grep --untracked -l hit")).out();
            assert_eq!(by_git.lines().count(), 3);
            sandbox.shell(&format!("cd {tree}; rkgrep --gitignore -rl hit")).is(&by_git, 0, "");
        }
    }
}

#[test]
fn a_tree_may_be_deeper_than_the_longest_path() {
    let tree = "(for _ in {1..90}; do d=$(printf %0100d 0); mkdir $d; cd $d; done; echo hit | tee a > b; echo b > .gitignore; ln -s a c);";
    shell(&format!("{tree} rkgrep -r hit | wc -L; rkgrep -Rh hit; rkgrep -rh --gitignore hit")).is(
        "9095\nhit\nhit\nhit\nhit\n",
        0,
        "",
    );
}

#[test]
fn among_thousands_of_files_each_is_judged_as_it_would_be_alone() {
    let sandbox = Sandbox::new();
    (0..3000).for_each(|n| _ = sandbox.write(&format!("d/{}/{n}", n % 50), "miss\n"));
    sandbox
        .write("d/z/empty", "")
        .write("d/z/large", "miss\n".repeat(100_000) + "hit\n")
        .write("d/z/latin", b"caf\xe9\n")
        .write("d/z/small", "miss\nhit")
        .write("d/z/wide", b"\xff\xfeh\0i\0t\0\n\0")
        .shell("echo hit | gzip > d/z/packed; echo hit > d/z/out; ln -s out d/z/to-out")
        .is("", 0, "");
    let found = "d/z/large:100001:hit\nd/z/packed:1:hit\nd/z/small:2:hit\nd/z/wide:1:hit\n";
    let search = "rkgrep -j2 -rn --exclude=out -e hit -e café d";
    sandbox.shell(search).is(found, 0, "d/z/latin: the text is not UTF-8");
    sandbox.shell("rkgrep -j2 -r absent d >> d/z/out").is("", 2, "d/z/out: input file is also");
    sandbox.shell("rkgrep -j2 -R absent d >> d/z/out").is("", 2, "d/z/to-out: input file is also");
}

#[test]
fn it_is_said_when_filters_leave_no_file() {
    let make = "mkdir d; echo hit > d/a.js; tar cf d.tar d;";
    for (flags, cause) in [
        ("-r --include='*.{js,ts}' d", "braces"),
        ("--exclude='*.js' d/a.js", "--exclude"),
        ("-r --exclude-dir=d d", "--exclude-dir"),
        ("--archives --include='*.ts' d.tar", "--include"),
        ("-r --gitignore d $(echo '*' > d/.gitignore)", "--gitignore"),
    ] {
        shell(&format!("{make} rkgrep hit {flags}")).is("", 1, cause);
    }
    shell(&format!("{make} rkgrep -r --include='*.js' miss d")).is("", 1, "");
    shell(&format!("{make} rkgrep --archives --include='*.js' miss d.tar")).is("", 1, "");
}
