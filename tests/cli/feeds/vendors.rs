//! `--feed` on what vendors publish: reports, block lists with exceptions, STIX, MISP and other JSON.

use super::{MD5, finds, reads, run};
use crate::support::shell;

const SHA1: &str = "0123456789abcdef0123456789abcdef01234567";

#[test]
fn damaged_and_buried_indicators_are_read() {
    let report = format!(
        "192.0.2[.1 and a.]example, b\\[.\\]example c[[.]]example d.[.]example\n\
        C:\\x\\e[.]example\\{MD5}.bin # was f[.]example, not g.example\n\
        hxxps[]://h[.]example/a (see hxxp://i[.]example/b), URL-hxxp://j[.]example/\n\
        访问k[.]example了 _l[.]example_ m[.]example-TLS n[.]example[.] o [.]example\n"
    );
    let wanted = format!(
        "192.0.2.1 a.example b.example c.example d.example e.example {MD5} f.example h.example/a \
        http://i.example/b http://j.example/ k.example l.example m.example n.example"
    );
    reads(&report, "-s", &wanted, "");
    // Without its mailbox, the address would stand for the whole domain.
    reads("[name]@mail[.]example\na[.]example\n", "", "a.example", "feed:1: left out");
}

#[test]
fn what_is_left_out_is_counted() {
    let report = "192.0.2.1 talks to 192.0.2.2 and then to a.example\nC2: b.example, c.example\n";
    let note = "feed:1: left out what looks like an indicator (and 1 more)";
    reads(report, "", "192.0.2.1 b.example c.example", note);
    reads(
        &format!("{MD5},Trojan.Agent.BZ\n{SHA1},a.example\n"),
        "",
        &format!("{MD5} {SHA1} a.example"),
        "feed:1: left",
    );
}

#[test]
fn a_live_link_is_a_reference_only_in_a_report_that_defangs() {
    reads(
        "http://a.example/1\nhxxp://b.example/2\n",
        "",
        "http://a.example/1 http://b.example/2",
        "",
    );
    reads("URLs:\nhttp://a.example/1\n", "-s", "http://a.example/1", "");
    reads("URLs:\nhttp://a.example/1\nb[.]example\n", "", "b.example", "feed:2: left out");
    reads("url,http://a.example/1\ndomain,b[.]example\n", "", "http://a.example/1 b.example", "");
    let list: String = (0..50).map(|it| format!("http://a.example/{it}\n")).collect();
    assert_eq!(
        run(&format!("URLs:\n{list}b[.]example\n"), "", "--missing").out().lines().count(),
        51
    );
    let url = format!("https://lab.example/file/{MD5}");
    reads(&format!("{url}\n"), "", &url, "");
    reads(&format!("Samples\nSeen in March\n[one]({url})\n"), "-s", MD5, "");
}

#[test]
fn each_markdown_table_has_its_own_header() {
    let report = format!(
        "## a[.]example\n| File name | MD5 |\n|---|---|\n| b.example | {MD5} |\n\n\
        | Domain | Victim |\n| --- | --- |\n| c.zip | d.example |\n|| e.example |\n"
    );
    reads(&report, "-s", &format!("a.example {MD5} c.zip"), "");
}

#[test]
fn a_policy_zone_follows_its_origins_and_triggers() {
    let zone = "$TTL 60\n$ORIGIN rpz.example.\n@ IN SOA (\n  ns.example. h.example.\n  1 2 3 4 5 )\n\
        \tNS ns\nns A 192.0.2.53\n*.a.example 60 IN CNAME .\nold.example CNAME old.example.\n\
        32.1.2.0.192.rpz-ip CNAME .\n48.zz.db8.2001.rpz-ip CNAME .\nb.example.rpz-nsdname CNAME .\n\
        $ORIGIN example.rpz.example.\nc A 192.0.2.80\n";
    reads(
        zone,
        "",
        "a.example 192.0.2.1 2001:db8::/48 b.example c.example",
        "feed:9: no indicator in this line\n",
    );
}

#[test]
fn exceptions_of_block_lists_are_no_indicators() {
    let rules = "alert ip [192.0.2.0/24,![192.0.2.1,!192.0.2.2], !192.0.2.3] any -> any any (sid:1;)\n\
        pass ip 192.0.2.4 any -> any any (sid:2;)\naddress=/a.example/#\nserver:\n\
        local-data: \"b.example A 192.0.2.5\"\nlocal-zone: c.example nodefault\n";
    reads(
        rules,
        "",
        "192.0.2.0/24 192.0.2.2 a.example b.example",
        "feed:2: no indicator in this line (and 1 more)",
    );
}

#[test]
fn names_and_mailboxes_follow_their_standards() {
    finds(
        "bad.example\nlegi.cat\nbrien@mail.example\nuser=boss@mail.example\nhttp://[fe80::1]/a?b&c\n||ad.example/x\n",
        &[
            ("你好。bad.example。然后 ｂａｄ．example", "bad.example ｂａｄ．example"),
            ("no\u{ad}bad.example col·legi.cat x·legi.cat", "legi.cat"),
            (
                "o'brien@mail.example b'brien@mail.example' boss@mail.example",
                "brien@mail.example boss@mail.example",
            ),
            ("http://[fe80::1%25eth0]:/a?b&amp;amp;c", "[fe80::1%25eth0]:/a?b&amp;amp;c"),
            ("www.ad.example/x/y no-ad.example/x ad.example/y", "www.ad.example/x"),
        ],
    );
    reads("ｂａｄ。example\nhttp://a。example/\n", "", "bad.example http://a.example/", "");
}

#[test]
fn keys_and_values_are_columns() {
    let table = "from,to,\"a,b\",family\na.example,b.example,c.example,\"Mo\"\"th\"\n";
    reads(table, "--key from,to", "a.example b.example", "");
    reads(table, "--key a,b", "c.example", "");
    run(table, "b.example\n", "--key to --value family --replace").is("Mo\"th\n", 0, "");
    run(table, "", "--value x").is("", 2, "no column is called 'x'");
}

#[test]
fn a_stix_pattern_gives_the_values_that_it_names() {
    let pattern = format!(
        "[file:hashes.'SHA-1' = '{SHA1}' AND file:name = 'a.sh'] OR [url:value = 'http://a.example/it\\\\'s x'] OR \
        [network-traffic:dst_ref.type = 'ipv4-addr' AND network-traffic:dst_ref.value IN ('192.0.2.1', '192.0.2.2')] \
        OR [domain-name:value != 'b.example' OR domain-name:value NOT IN ('c.example')] OR \
        [email-message:to_refs[*].value='u@d.example'] START t'2026-01-01T00:00:00Z'"
    );
    let feed = format!(
        "[{{\"pattern\": \"{pattern}\",\n\"type\": \"indicator\", \"name\": \"Moth\"}},\n\
        {{\"type\": \"url\", \"id\": \"url--1\", \"value\": \"http://e.example/\"}}]"
    );
    let wanted = format!("{SHA1} http://a.example/it's%20x 192.0.2.1 192.0.2.2 u@d.example");
    reads(
        &feed,
        "",
        &wanted,
        "feed:1: left out an indicator of a kind that cannot be matched (and 2 more)",
    );
    run(&feed, "192.0.2.2\n", "-s --found").is("192.0.2.2\n", 0, "");
    run(&feed, "192.0.2.2\n", "-s --found --by-value").is("Moth\n", 0, "");
    assert!(run(&feed, "192.0.2.2\n", "--json").out().contains("Moth"));
}

#[test]
fn a_misp_event_names_its_attributes_wherever_its_name_stands() {
    let feed = r#"{"response": [{"Event": {"Attribute": [
        {"type": "ip-dst|port", "to_ids": "1", "value": "192.0.2.1|443"},
        {"type": "domain", "to_ids": true, "deleted": true, "value": "a.example"},
        {"type": "domain", "to_ids": false, "value": "b.example"},
        {"type": "filename", "to_ids": true, "value": "c.example"}],
        "Object": [{"deleted": true, "Attribute": [{"type": "url", "to_ids": true, "value": "d.example/x"}]}],
        "info": "Moth", "event_creator_email": "u@lab.example"}},
        {"Event": {"info": "Wasp", "Attribute": [{"type": "hostname", "to_ids": 1, "value": "e.zip"}]}}]}"#;
    run(feed, "", "-s --missing --cite").is("192.0.2.1\tfeed:2\ne.zip\tfeed:8\n", 0, "");
    run(feed, "", "-s --missing --by-value").is("Moth\nWasp\n", 0, "");
    run(feed, "", "-s --missing --value type").is(
        "192.0.2.1\tip-dst|port\ne.zip\thostname\n",
        0,
        "",
    );
}

#[test]
fn other_json_gives_its_strings() {
    let feed = r#"{"7": [{"ioc": "192.0.2.1:443", "tags": [{"name": "Moth"}], "file_name": "a.sh",}],
        "8": [{"ioc": "http:\/\/b.example\/\u00e9", "user.name": "win.qakbot", "seen": "C:\Users \ud800"}]}
        // Another document.
        {"192.0.2.2": 1.5e3, "ioc": null, "list": [["c[.]example"]]}"#;
    reads(feed, "-s", "192.0.2.1 http://b.example/é 192.0.2.2 c.example", "");
    reads(feed, "--key list,7.ioc", "192.0.2.1 c.example", "");
    let valued = "192.0.2.1\tMoth\nhttp://b.example/é\t\n";
    run(feed, "", "--missing --key ioc --value tags.name").is(valued, 0, "");
    run(feed, "", "--key x").is("", 2, "no indicator at 'x'");
    run(feed, "", "--value x").is("", 2, "no indicator has anything at 'x'");
    reads("[[anchor]]\na.example\n", "-s", "a.example", "");
}

#[test]
fn damaged_json_is_refused() {
    run("[\"192.0.2.1\",\n\"192.0.2.2\"", "", "").is("", 2, "line 2: it is cut short");
    run("{\"a\": \"192.0.2.1\"}\n{\"a\": \"192.", "", "").is(
        "",
        2,
        "line 2: a string does not end",
    );
    run("{\"a\": [\"192.0.2.1\"}", "", "").is("", 2, "a value is due");
    let nested = |depth: usize| "[".repeat(depth) + "\"192.0.2.1\"" + &"]".repeat(depth);
    reads(&nested(512), "", "192.0.2.1", "");
    run(&nested(513), "", "").is("", 2, "512 levels");
}

#[test]
fn the_first_of_deeply_nested_ranges_names_a_match() {
    let range = |it: u32| format!("10.0.{}.0-10.0.{}.0\n", 100 - it, 100 + it);
    let feed: String = [50].into_iter().chain(0..100).map(range).collect();
    let log = "10.0.100.0 10.0.151.0 10.0.199.0 10.0.199.1\n";
    let json = run(&feed, log, "--json").out();
    let places =
        json.split(r#""place":{"text":"feed:"#).skip(1).filter_map(|it| it.split('"').next());
    assert_eq!(places.collect::<Vec<_>>(), ["1", "53", "101"]);
    assert_eq!(run(&feed, "10.0.160.0 10.0.200.0\n", "--found").out().lines().count(), 40);
}

#[test]
fn a_saved_feed_keeps_every_listing_but_does_not_grow_by_the_same_feed() {
    let script = r#"printf 'a.example\n192.0.2.1\nA.example\n' > f; echo a.example > g
        rkgrep --feed f --feed g --save-set s; sed -i '1i # today' f; rkgrep --set s --feed f --save-set s
        echo a.example | rkgrep --set s --json | grep -o '"places":[^]]*' | grep -o '[fg]:[0-9]'"#;
    shell(script).is("f:1\nf:3\ng:1\n", 0, "");
}

/// Pseudonyms must stay the same in every release, so these spellings never change.
#[test]
fn a_match_has_the_tag_of_its_canonical_spelling() {
    let feed = format!(
        "192.0.2.0/24\n2001:db8::/32\nbücher.example\nbad.example\nhttp://u.example/a%20b?x&y\n||ad.example/x\n\
        http://[2001:DB9::1]/\nBoss@mail.example\n{}\n",
        MD5.to_uppercase()
    );
    let cases = [
        ("192.0.2.1", "192.000.002.001 ::ffff:c000:201 192%2E0.2.1 192.0.\x1b[m2.1"),
        ("192.0.2.7", "7.2.0.192.in-addr.arpa"),
        ("2001:db8::1", "2001:DB8:0:0:0:0:0:1 2001%3adb8%3a%3a1"),
        ("www.xn--bcher-kva.example", r"WWW.BÜCHER.example www.b\u00fccher.example"),
        ("www.bad.example", "www(3)bad(7)example(0) ｗｗｗ。bad.example"),
        ("u.example/a b?x&y", "U.example:80/a%20b?x&amp;y"),
        ("www.ad.example/x", r"WWW.ad.example\/x"),
        ("[2001:db9::1]/", "[2001:db9:0::1]:80/"),
        ("boss@mail.example", "BOSS%40mail.example"),
        (MD5, MD5),
    ];
    let tags = |needles: &str, text: &str| {
        let sandbox = crate::support::Sandbox::new();
        let script =
            format!("echo made-up > k; rkgrep -s {needles} --redact=tag- --redact-key k log");
        let out = sandbox.write("feed", &feed).write("log", text).shell(&script).out();
        out.split("tag-").skip(1).map(|rest| rest[..12].to_owned()).collect::<Vec<_>>()
    };
    for (canonical, spellings) in cases {
        let wanted = vec![
            tags(&format!("-e '{canonical}'"), canonical).remove(0);
            spellings.split(' ').count()
        ];
        assert_eq!(tags("--feed feed", spellings), wanted, "{spellings}");
    }
}

/// `fixtures/saved/version-3-feed.set` is never rewritten. It was saved in its folder.
#[test]
fn a_version_3_set_answers_as_its_feed() {
    let log = format!(
        "203.0.113.7 2001:db8:bad::1 x.bad.example 看例子.example drop.example/a.exe 192.0.2.1/i \
        www.ad.example/x.gif boss@mail.example {MD5}"
    );
    let search = |source: &str| {
        shell(&format!(
            "cd $FIXTURES/saved; echo {log} | rkgrep {source} --tally --json | grep needle"
        ))
    };
    let from_set = search("--set version-3-feed.set");
    assert_eq!(from_set, search("--feed version-3-feed.txt"));
    assert_eq!(from_set.out().lines().count(), 10);
    shell(&format!("echo {log} | rkgrep --set $FIXTURES/saved/version-3-feed.set --missing"))
        .is("", 1, "");
}
