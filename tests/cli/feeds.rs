//! `--feed`: formats as they are published, logs as they are written, and a plain oracle.

mod formats;
mod urls;
mod vendors;

use crate::support::{Outcome, Sandbox, shell};
use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
use std::collections::HashSet;
use std::net::{IpAddr, Ipv4Addr, Ipv6Addr};

const MD5: &str = "00112233445566778899aabbccddeeff";

fn run(feed: &str, log: impl AsRef<[u8]>, options: &str) -> Outcome {
    let sandbox = Sandbox::new();
    sandbox
        .write("feed", feed)
        .write("log", log)
        .shell(&format!("rkgrep --feed feed {options} log"))
}

/// Asserts the indicators of `feed`, which are given with spaces between them, and the message.
#[track_caller]
fn reads(feed: &str, options: &str, indicators: &str, message: &str) {
    let got = run(feed, "", &format!("--missing {options}"));
    got.is(&(indicators.replace(' ', "\n") + "\n"), 0, message);
}

/// Asserts what `-o` prints for each line of a log, with spaces between the matches.
#[track_caller]
fn finds(feed: &str, cases: &[(&str, &str)]) {
    let log: String = cases.iter().map(|case| format!("{}\n", case.0)).collect();
    let out = run(feed, log, "-on").out();
    for (index, (line, wanted)) in cases.iter().enumerate() {
        let prefix = format!("{}:", index + 1);
        let got: Vec<_> = out.lines().filter_map(|line| line.strip_prefix(&prefix)).collect();
        assert_eq!(got.join(" "), *wanted, "{line}");
    }
}

#[test]
fn lists_of_addresses_are_read() {
    reads(
        "; DROP\r\n192.0.2.0/24 ; SBL1\r\n\r\n// x\r\n203.0.113.7\t9\r",
        "",
        "192.0.2.0/24 203.0.113.7",
        "",
    );
    reads(
        "\u{feff}# x\n'192.0.2.1',\n[2001:db8::1]:443\nip:192.0.2.2\n192.0.2.3#4#2\n",
        "",
        "192.0.2.1 2001:db8::1 192.0.2.2 192.0.2.3",
        "",
    );
    reads(
        "#\n192.0.2.0\t192.0.2.255\t24\t99\tNet, Inc.\tZZ\tabuse@net.example\n",
        "",
        "192.0.2.0-192.0.2.255",
        "",
    );
    reads("# Start,End\n192.0.2.3,192.0.2.9\n", "", "192.0.2.3-192.0.2.9", "");
    reads(
        "192.0.2.3,192.0.2.9\n192.0.2.4 - 192.0.2.9\n127.0.0.1\t3\n",
        "",
        "192.0.2.3 192.0.2.9 192.0.2.4-192.0.2.9 127.0.0.1",
        "",
    );
    let tor = format!(
        "ExitNode {MD5}00112233\nPublished 2026-01-02 03:04:05\nExitAddress 192.0.2.1 2026-01-02 03:04:05\n"
    );
    reads(&tor, "", "192.0.2.1", "");
    let rule =
        "alert ip [192.0.2.1,192.0.2.8/29] any -> $HOME_NET any (reference:url,docs.example/x;)\n";
    reads(rule, "", "192.0.2.1 192.0.2.8/29", "");
    reads(
        "192.0.2.0/33\n192.0.2.9-192.0.2.1\n192.0.2.256\n192.0.2.1\n",
        "",
        "192.0.2.1",
        "feed:1: no indicator in this line (and 2 more)",
    );
}

#[test]
fn block_lists_are_read() {
    let hosts = "127.0.0.1 localhost\n127.0.0.1 localhost.localdomain\n255.255.255.255 broadcasthost\n::1 ip6-localhost ip6-loopback\n\
        fe80::1%lo0 localhost\nff02::2 ip6-allrouters\n0.0.0.0 0.0.0.0\n0.0.0.0 a.example b.zip # c.example\n:: d_e.example\n";
    reads(hosts, "", "a.example b.zip d_e.example", "");
    let filters = "[Adblock Plus 2.0]\n! x\n||a.example^$third-party,domain=~x.example|~y.example\n@@||good.example^\n\
        good.example,x.example##.ad\ngood.example#@#.ad\n/ads.js$domain=good.example\n&ad=good.example\n||b.example/x.js|\n\
        ||c*.example^\n||d.example^$badfilter\n||192.0.2.1^\n";
    reads(
        filters,
        "",
        "a.example b.example/x.js 192.0.2.1",
        "feed:4: no indicator in this line (and 6 more)",
    );
    reads(
        "x.example##.ad\n/a$image,domain=x.example|y.example\n.a.example\n",
        "",
        "a.example",
        "feed:1",
    );
    let resolvers = "address=/a.example/b.example/0.0.0.0\nserver=/c.example/\nlocal-zone: \"d.example\" refuse\ne.example. CNAME .\n";
    reads(resolvers, "", "a.example b.example c.example d.example e.example", "");
}

#[test]
fn rows_give_their_indicators_or_the_key() {
    let fox = "# Dump #\n# \"first_seen\",\"id\",\"ioc value\",\"malware\",\"link\"\n#\n\
        \"2026-01-02 03:04:05\", \"7\", \"192.0.2.1:443\", \"win.x, y\", \"https://t.example/a,b\"\n";
    reads(fox, "", "192.0.2.1", "");
    reads(fox, "--key link", "https://t.example/a,b", "");
    reads(fox, "--key IOCValue", "192.0.2.1", "");
    reads(fox, "--key 5", "https://t.example/a,b", "");
    run(fox, "", "--key x").is("", 2, "the columns are: first_seen, id, ioc value, malware, link");
    run(fox, "", "--key 2").is("", 2, "no indicator in column 2");
    reads("x;7;a.example\n;8;b.example\n; c.example\n", "", "a.example b.example", "");
    reads("# start,end,from,to\n1,2,192.0.2.3,192.0.2.9\n", "", "192.0.2.3 192.0.2.9", "");
    let tank = "id,URL,url\n1,http://a.example/x?a=1;b,http://b.example/1\n";
    reads(tank, "", "http://a.example/x?a=1;b", "feed:1");
    reads(tank, "--key url", "http://b.example/1", "");
    reads(
        "http://a.example/x,y\nhttp://b.example/\nhttp://c.example/(1)\n",
        "",
        "http://a.example/x,y http://b.example/ http://c.example/(1)",
        "",
    );
    reads(
        &format!("a.zip,{MD5}\na.pl,192.0.2.1\nwin.qakbot,b.example\n"),
        "",
        &format!("{MD5} a.pl 192.0.2.1 b.example"),
        "",
    );
}

#[test]
fn an_advisory_gives_only_indicators() {
    let text = format!(
        "Version 1.2.3.4, 2026.01.02, score 9.8 (e.g. CVE-2026-1)\ninvoice.exe\nTrojan.Agent\nIt then runs setup.py\n\
        • MD5:{MD5}\n1. “a[dot]example”.\n| b [.] example | x |\n[link](hXXp[:]//c{{.}}example/x)\nnone # d.example\n"
    );
    reads(
        &text,
        "",
        &format!("{MD5} a.example b.example http://c.example/x"),
        "feed:1: no indicator in this line (and 4 more)",
    );
}

#[test]
fn documents_are_refused() {
    run("<!DOCTYPE html>\n<a href=\"http://cdn.example/\">\n", "", "").is("", 2, "HTML");
    run("# nothing today\n", "", "").is("", 2, "no indicator");
}

#[test]
fn addresses_are_found_in_logs() {
    finds(
        "203.0.113.7\n2001:db8::1\n",
        &[
            ("sshd[1]: from 203.0.113.7 port 22", "203.0.113.7"),
            ("IP 203.0.113.7.443 > 2001:db8::1.53: x", "203.0.113.7 2001:db8::1"),
            ("client 203.000.113.007#53, x_203.0.113.7_y", "203.000.113.007 203.0.113.7"),
            ("query[PTR] 7.113.0.203.in-addr.arpa 203.0.113.7.in-addr.arpa", "7.113.0.203"),
            ("[IPv6:2001:db8::1] src:2001:0db8::0001:failed", "2001:db8::1 2001:0db8::0001"),
            (
                "2001:db8::1:54321 2001:db8:0:0:0:0:0:1:443 ::ffff:cb00:7107",
                "2001:db8::1 2001:db8:0:0:0:0:0:1 ::ffff:cb00:7107",
            ),
            ("1.203.0.113.7 203.0.113.7.1.2 v203.0.113.7 203.0.113.7a 12001:db8::1", ""),
            (
                "x#011203.0.113.7 \\x1b[1;31m203.0.\x1b[m\x1b[K113.7",
                "203.0.113.7 203.0.\x1b[m\x1b[K113.7",
            ),
            ("q=%20203.0.113.7 %203.0.113.7", "203.0.113.7"),
        ],
    );
}

#[test]
fn names_are_found_in_logs() {
    finds(
        &format!("bad.example\nxn--bcher-kva.example\n例子.中国\nboss@mail.example\n{MD5}\n"),
        &[
            ("%252F%252Fx.bad.example%252F bad%2Eexample", "x.bad.example bad%2Eexample"),
            (
                r#""a\nx.bad.example\u002f" C:\bad.example \\bad.example\c"#,
                "x.bad.example bad.example bad.example",
            ),
            (
                "bad.example.443 -bad.example... bad.example:80",
                "bad.example bad.example bad.example",
            ),
            ("LIKE '%bad.example' A (3)www(3)bad(7)example(0)", "bad.example www(3)bad(7)example"),
            ("übad.example bad.exampleü bad.example-cdn.org x_bad.example", ""),
            ("«ü.bad.example» 访问BÜCHER.example了", "ü.bad.example BÜCHER.example"),
            (
                r"b%C3%BCcher.example b\u00fccher.example",
                r"b%C3%BCcher.example b\u00fccher.example",
            ),
            ("bu\u{308}cher.example", "bu\u{308}cher.example"),
            ("请访问例子.中国了 xn--fsqu00a.xn--fiqs8s", "例子.中国 xn--fsqu00a.xn--fiqs8s"),
            (
                "from=<Boss@MAIL.example> u=boss%40mail.example",
                "Boss@MAIL.example boss%40mail.example",
            ),
            ("the.boss@mail.example boss@x.mail.example boss@mail.example.org", ""),
            (&format!("отчёт_{MD5}.pdf x{MD5} {MD5}0"), MD5),
        ],
    );
}

#[test]
fn urls_are_found_in_logs() {
    finds(
        "http://a.example/x%20y.exe\nhttp://192.0.2.1:81/i\nhttps://b.example/\nc.example/d/\nhttp://[2001:db8::1]/q?a=1#top\n",
        &[
            (
                "u=a.example%2Fx%2520y.exe&v ftp://A.example:21/x%20y.exe.",
                "a.example%2Fx%2520y.exe A.example:21/x%20y.exe",
            ),
            ("a.example/X%20y.exe a.example/x%20y.exe.sig www.a.example/x%20y.exe", ""),
            ("192.0.2.1:81/i了 192.0.2.1/ii 192.0.2.1", "192.0.2.1:81/i"),
            ("b.example/any x.b.example c.example/d/e c.example/de", "b.example/ c.example/d/"),
            ("http://[2001:db8:0::1]/q?a=1&b [2001:db8::1]/q?a=12", "[2001:db8:0::1]/q?a=1"),
        ],
    );
}

#[test]
fn every_indicator_of_a_token_is_reported_and_hidden() {
    let feed = "bad.example\nx.bad.example\nBAD.example\nx.bad.example/a\nu@x.bad.example\n";
    let log = "to u@x.bad.example/a/b\n";
    run(feed, log, "--tally").is(
        "1\tbad.example\n1\tx.bad.example\n1\tx.bad.example/a\n1\tu@x.bad.example\n",
        0,
        "",
    );
    let hidden = run(feed, log, "--redact").out();
    assert!(
        hidden.starts_with("to ")
            && hidden.ends_with("/b\n")
            && !hidden.contains("u@")
            && !hidden.contains("/a")
            && !hidden.contains("bad")
    );
    assert!(run(feed, log, "--json").out().contains(r#""kind":"email""#));
    run(feed, "bad.example a\nb see:bad.example\n", "--field 2").is("b see:bad.example\n", 0, "");
}

#[test]
fn indicators_are_left_out_by_value() {
    let script = "printf '2001:db8::1\\n192.0.2.0/24\\nbücher.example\\n192.0.2.1\\n' > a
        printf '2001:DB8:0::1\\n192.0.2.0-192.0.2.255\\nXN--BCHER-KVA.example\\n' > b
        rkgrep --feed a --without b --missing /dev/null";
    shell(script).is("192.0.2.1\n", 0, "");
}

#[test]
fn only_a_feed_is_noted_under_f() {
    let is_noted = |list: &str| {
        Sandbox::new().write("a", list).shell("rkgrep -f a /dev/null").err.contains("--feed")
    };
    for list in [
        "192.0.2.1\t3\n",
        "# x\nbad.example\n",
        "||bad.example^\n",
        "hxxp://bad.example/\n",
        "192.0.2.0/24\n",
    ] {
        assert!(is_noted(list), "{list}");
    }
    for list in [
        "192.0.2.1\n192.0.2.2:80\n",
        "http://a.example/#x\n",
        "#include <a.h>\nint x;\n",
        "// x\nfoo(.)\n",
        "#tag\n",
        "a.txt\t3\n",
        "id7,3\n",
    ] {
        assert!(!is_noted(list), "{list}");
    }
}

#[test]
fn long_tokens_take_linear_time() {
    let feed =
        format!("a.example\na.example/a.example/b\nb@a.example\n例子.中国\n1.1.1.1\n::1\n{MD5}\n");
    for unit in [
        "a.",
        "1.",
        "a:",
        ":",
        "f",
        "\\",
        "%25",
        "\x1b[",
        "\x1b[m",
        "é.",
        "例",
        "b@a.exampl",
        "-",
        "a.exampl/",
        "a/,",
        "[",
        "[.]",
        "a[.]example ",
        "x://a,",
        "&amp;",
        "\"",
    ] {
        let line = unit.repeat((1 << 18) / unit.len());
        run(&format!("{feed}x{line}x\n"), format!("x{line}x a.example\n"), "-sc").is("1\n", 0, "");
    }
}

/// An indicator for the oracle.
#[derive(Clone, PartialEq, Eq, Hash)]
enum Plain {
    Range(IpAddr, IpAddr),
    Domain(String),
    Digest(String),
}

impl Plain {
    fn holds(&self, token: &str) -> bool {
        let token = token.to_lowercase();
        match self {
            Self::Range(first, last) => token
                .parse::<IpAddr>()
                .is_ok_and(|address| (*first..=*last).contains(&address.to_canonical())),
            Self::Domain(name) => token == *name || token.ends_with(&format!(".{name}")),
            Self::Digest(digits) => token == *digits,
        }
    }
}

/// Addresses are drawn from few enough that ranges overlap and nest.
fn address(rng: &mut SmallRng, is_ipv4: bool) -> IpAddr {
    match is_ipv4 {
        true => Ipv4Addr::from(rng.random::<u32>() & 0x8103_01ff | 0x0a00_0000).into(),
        false => {
            Ipv6Addr::from(rng.random::<u128>() & (0x1_0001 << 96 | 1 << 64 | 0xa_000f) | 2 << 124)
                .into()
        }
    }
}

fn name(rng: &mut SmallRng) -> String {
    let count = rng.random_range(2..6);
    let labels =
        (0..count).map(|_| *["a", "b-a", "ab", "x1", "com", "w_w", "net"].choose(rng).unwrap());
    labels.collect::<Vec<_>>().join(".") + [".com", ".net"].choose(rng).unwrap()
}

fn digest(rng: &mut SmallRng) -> String {
    format!("{:a>len$x}", rng.random::<u8>(), len = [32, 40, 64].choose(rng).unwrap())
}

fn indicator(rng: &mut SmallRng) -> (String, Plain) {
    let is_ipv4 = rng.random();
    let (one, other) = (address(rng, is_ipv4), address(rng, is_ipv4));
    let (first, last, free) = (one.min(other), one.max(other), rng.random_range(0..20));
    match (rng.random_range(0..9), one) {
        (0, _) => (format!("{first}-{last}"), Plain::Range(first, last)),
        (1, IpAddr::V4(one)) => {
            let mask = Ipv4Addr::from(u32::MAX << free);
            (
                format!("{one}/{}", 32 - free),
                Plain::Range((one & mask).into(), (one | !mask).into()),
            )
        }
        (1, IpAddr::V6(one)) => {
            let mask = Ipv6Addr::from(u128::MAX << (5 * free));
            (
                format!("{one}/{}", 128 - 5 * free),
                Plain::Range((one & mask).into(), (one | !mask).into()),
            )
        }
        (2..5, _) => (one.to_string(), Plain::Range(one, one)),
        (5..8, _) => {
            Some(name(rng)).map(|name| (name.to_uppercase(), Plain::Domain(name))).unwrap()
        }
        _ => Some(digest(rng)).map(|digits| (digits.clone(), Plain::Digest(digits))).unwrap(),
    }
}

fn token(rng: &mut SmallRng) -> String {
    let is_ipv4 = rng.random();
    let token = match (rng.random_range(0..6), address(rng, is_ipv4)) {
        (0, _) => name(rng),
        (1, _) => digest(rng),
        (2, IpAddr::V4(address)) => address.to_ipv6_mapped().to_string(),
        (2, IpAddr::V6(address)) => {
            address.segments().map(|group| format!("{group:04x}")).join(":")
        }
        (_, address) => address.to_string(),
    };
    if rng.random() { token.to_uppercase() } else { token }
}

#[test]
fn the_search_agrees_with_a_plain_oracle() {
    for (seed, count) in [(1, 5), (2, 40), (3, 300)] {
        let rng = &mut SmallRng::seed_from_u64(seed);
        let mut listed: Vec<_> = (0..count).map(|_| indicator(rng)).collect();
        let feed: String = listed
            .iter()
            .map(|(spelling, _)| match rng.random_range(0..3) {
                0 => format!("{}\n", spelling.replace('.', "[.]")),
                1 => format!("# x\n\"{spelling}\" ; y\n"),
                _ => format!("{spelling}\t7\r\n"),
            })
            .collect();
        let mut seen = HashSet::new();
        listed.retain(|(_, plain)| seen.insert(plain.clone()));
        let (mut log, mut counts, mut selected) =
            (String::new(), vec![0; listed.len()], String::new());
        for _ in 0..1500 {
            let tokens = [token(rng), token(rng)];
            let gaps = [" ", "\",\"", "=", "%20", "\\t", "\x1b[31m ", "了", " 12:30:45 1.5 "];
            let line = tokens
                .iter()
                .map(|token| format!("{}{token}", gaps.choose(rng).unwrap()))
                .collect::<String>()
                + "\n";
            let hits: Vec<_> = listed
                .iter()
                .map(|(_, plain)| tokens.iter().any(|token| plain.holds(token)))
                .collect();
            counts.iter_mut().zip(&hits).for_each(|(count, &hit)| *count += usize::from(hit));
            selected += if hits.contains(&true) { &line } else { "" };
            log += &line;
        }
        let tally = listed
            .iter()
            .zip(counts)
            .map(|((spelling, _), count)| format!("{count}\t{spelling}\n"));
        assert_eq!(run(&feed, &log, "--tally").out(), tally.collect::<String>());
        run(&feed, &log, "").is(&selected, 0, "");
    }
}

#[test]
fn a_large_feed_keeps_its_places_and_first_listings() {
    let line = |number: u32| match number % 3 {
        0 => format!("{}\n", Ipv4Addr::from(number + (10 << 24))),
        1 => format!("h{number}.example\n"),
        _ => "# x\n".into(),
    };
    let feed: String = (0..90_000).chain(0..90_000).map(line).collect();
    let log = "10.1.95.141 h89998.example\n";
    run(&feed, log, "-j3 --found --cite").is(
        "10.1.95.141\tfeed:89998\nh89998.example\tfeed:89999\n",
        0,
        "",
    );
    assert_eq!(run(&feed, log, "-j3 --missing").out().lines().count(), 60_000 - 2);
}

#[test]
fn a_list_of_bare_ranges_is_noted_only_when_nothing_is_found() {
    crate::support::shell("echo 192.0.2.0/24 > l; echo 192.0.2.1 | rkgrep -f l")
        .is("", 1, "--feed");
}
