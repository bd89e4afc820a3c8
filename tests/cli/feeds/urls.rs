//! The ways in which a log may spell a URL, an address in one, or a digest.

use super::{MD5, finds, run};
use crate::support::shell;

#[test]
fn a_host_alone_finds_its_path_in_another_field() {
    finds(
        "http://bad.example/a.php\nhttp://192.0.2.1/i?x=1\n||ad.example/Ad_\nhttp://site.example/\n",
        &[
            ("GET\tbad.example:8080\t/a.php?x\thttp://good.example/", "bad.example"),
            (r#"{"uri":"\/b\/..\/a.php","host":"BAD.example"}"#, "BAD.example"),
            ("dhost=bad.example request.path=/a.php", "bad.example"),
            ("uri:/i?x=1\thost:192.0.2.1", "192.0.2.1"),
            ("cdn.ad.example,/ad_1.gif", "cdn.ad.example"),
            ("site.example / /x", "site.example"),
            ("www.bad.example /a.php", ""),
            ("good.example /a.php https://bad.example u@bad.example /go?to=bad.example", ""),
            ("bad.example /x/a.php /go?next=/a.php http://good.example/a.php /a.php5", ""),
            ("bad.example", ""),
            ("/a.php", ""),
        ],
    );
}

#[test]
fn both_fields_of_a_url_are_hidden_unless_its_host_is_excepted() {
    let (feed, log) = ("a.example/k3y\nb.example/k3y\n", "/k3y 7 a.example\n/k3y 8 b.example\n");
    run(feed, log, "--redact").is("*** 7 ***\n*** 8 ***\n", 0, "");
    let except = "--except <(echo b.example)";
    run(feed, log, &format!("--redact {except}")).is("*** 7 ***\n/k3y 8 b.example\n", 0, "");
    run(feed, log, &format!("-c {except}")).is("1\n", 0, "");
}

#[test]
fn the_lines_of_one_record_share_a_url() {
    let log = "host: bad.example\nuri: /a\n\0host: bad.example\n\0uri: /a\n\0";
    run("bad.example/a\n", log, "-zc").is("1\n", 0, "");
}

#[test]
fn a_rule_matches_as_a_blocker_does() {
    finds(
        "||a.example/Ad_\n||b.example/x^\n||c.example/x.js|\n||d.example/Ad$match-case\n\
        |http://e.example/p?a&b\n||192.0.2.1/7^$all\n",
        &[
            ("w.a.example/ad_7 a.example/ad a.example/x/ad_", "w.a.example/ad_"),
            ("b.example/X?1 b.example/x.js b.example/x-1 b.example/x", "b.example/X b.example/x"),
            ("c.example/x.js?1 c.example/x.json \"c.example/x.js\"", "c.example/x.js"),
            ("d.example/ads d.example/Ads", "d.example/Ad"),
            ("w.e.example/p?a&b e.example/P?a&amp;bc", "e.example/P?a&amp;b"),
            ("192.0.2.1/77 192.0.2.1/7/", "192.0.2.1/7"),
        ],
    );
}

#[test]
fn dot_segments_count_on_neither_side() {
    finds(
        "http://a.example/d/x.exe\nhttp://b.example/./p/../q\nhttp://c.example/\n",
        &[
            (
                "a.example/y/../d/./x.exe?1 a.example/%2e%2E/d/x.exe",
                "a.example/y/../d/./x.exe a.example/%2e%2E/d/x.exe",
            ),
            ("a.example/d/../x.exe a.example/?u=/../d/x.exe", ""),
            ("b.example/q b.example/p/../q b.example/p", "b.example/q b.example/p/../q"),
            ("c.example/x/../y", "c.example/"),
        ],
    );
}

#[test]
fn a_number_is_an_address_only_as_the_host_of_a_url() {
    let cases = [
        (
            "http://3221225985/x HTTPS://0xC0.0.0x201:8443 ftp://0300.0.2.1",
            "3221225985 0xC0.0.0x201 0300.0.2.1",
        ),
        ("u=http%3A%2F%2Fbank.example@3221225985%2F", "3221225985"),
        ("3221225985 id@3221225985 job://3221225985 http://3221225985x http://3221225986", ""),
        ("http://3221225991/a http://192.0.2.7/a", "3221225991/a 192.0.2.7/a"),
    ];
    // The scan tests 64 bytes at a time.
    for padding in [0, 53, 54, 55, 56, 57] {
        let lines = cases.map(|(line, _)| " ".repeat(padding) + line);
        let cases: Vec<_> = lines.iter().zip(cases).map(|(line, case)| (&**line, case.1)).collect();
        finds("192.0.2.1\nhxxp://0xc0000207/a\n", &cases);
    }
}

#[test]
fn a_fingerprint_is_its_digest() {
    let pairs: Vec<_> = (0..16).map(|index| &MD5[2 * index..][..2]).collect();
    let (print, upper) = (pairs.join(":"), pairs.join(":").to_uppercase());
    for feed in [
        MD5.into(),
        format!("MD5:{upper}"),
        format!("alert tls any any -> any any (content:\"{print}\";)"),
    ] {
        finds(
            &feed,
            &[
                (
                    &format!("MD5:{print}:host Fingerprint={upper} {MD5}"),
                    &format!("{print} {upper} {MD5}"),
                ),
                (&format!("{print}:00 00:{print} {print}0"), ""),
            ],
        );
    }
}

#[test]
fn each_spelling_has_the_tag_of_the_plain_one() {
    let script = format!(
        "printf '192.0.2.0/24\\n{MD5}\\na.example/p\\n' > f; echo made-up-key-for-tests > k
        tags() {{ rkgrep --feed f --redact --redact-key k; }}
        cmp <(echo 'http://192.0.2.1 {MD5} a.example/p' | tags) \\
            <(echo \"http://0xc0000201 $(echo {MD5} | sed 's/..\\B/&:/g') a.example/x/../p\" | tags)"
    );
    shell(&script).is("", 0, "");
}

/// One set has the index of kind 3, whose keys for these needles are of no use any more.
#[test]
fn saved_sets_of_both_kinds_match_as_their_feed() {
    for set in ["version-3-rules.set", "version-3-rules-kind-3.set"] {
        let log = "w.ad.example/ad_1 a.example/y 192.0.2.1 /i bad.example";
        let got = shell(&format!("echo {log} | rkgrep -o --set $FIXTURES/saved/{set}"));
        got.is("w.ad.example/ad_\na.example/y\n192.0.2.1\nbad.example\n", 0, "");
    }
}
