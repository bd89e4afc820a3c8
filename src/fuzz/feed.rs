//! Any bytes as a feed: each spelling must be an indicator that finds itself, and any bytes as a
//! text must give matches that are in order and inside one line.

use crate::engine::{Match, Needles};
use crate::list::feed::{self, FeedReport};
use crate::pattern::indicator::{self, Indicator};
use crate::pattern::{Options, Pattern, Scan, Scratch, Want};

fn matches(pattern: &Pattern, text: &[u8]) -> Vec<Match> {
    let mut all = Vec::new();
    let mut take = |found: Match| {
        all.push(found);
        found.start
    };
    pattern.scan(Scan::of(text, Want::Overlapping), &mut Scratch::default(), &mut take).unwrap();
    all
}

pub fn check(bytes: &[u8]) {
    let ([has_key, by_name, has_value], text) = super::switches(bytes);
    let columns = feed::Columns {
        key: has_key.then_some(if by_name { &b"url,a.value"[..] } else { b"2" }),
        value: has_value.then_some(if by_name { &b"type"[..] } else { b"1" }),
    };
    let options = Options { seed: Some(1), ..Options::default() };
    let mut needles = Needles::default();
    needles.bytes.extend(text).unwrap();
    let Ok(FeedReport { lines, values, .. }) = feed::read(&mut needles, 0, columns, &options)
    else {
        return assert!(needles.is_empty() && needles.bytes[..] == *text);
    };
    let line_count = 1 + text.iter().filter(|byte| b"\r\n".contains(byte)).count();
    assert!((0..needles.len()).all(|index| (1..=line_count).contains(&lines.get(index))));
    assert!(values.is_none_or(|values| values.len() == needles.len()));
    assert!(
        feed::first_sign(&needles, 0..needles.len()).is_none_or(|sign| sign.id < needles.len())
    );
    let copy = needles.without(&[]).unwrap();
    assert_eq!(indicator::ids_among(&needles, copy, &options).unwrap().len(), needles.len());

    let pattern = indicator::build(needles, options).unwrap();
    let repeats = pattern.repeats();
    for (id, spelling) in pattern.needles().iter().enumerate() {
        // A range is no text to search. Beyond ASCII, IDNA maps characters that end a word in a text.
        let is_exempt = match Indicator::parse(spelling).unwrap() {
            Indicator::Ipv4(..) | Indicator::Ipv6(..) => {
                spelling.iter().any(|byte| b"/-".contains(byte))
            }
            Indicator::Mail { mailbox, .. } if mailbox.contains(&b'%') => true,
            _ => !spelling.is_ascii() || spelling.iter().any(|byte| b"#\\".contains(byte)),
        };
        let is_found = matches(&pattern, spelling).iter().any(|found| found.needle == id);
        assert!(
            is_exempt || is_found != repeats.contains(&(id as u32)),
            "{}",
            spelling.escape_ascii()
        );
    }
    let all = matches(&pattern, text);
    assert!(all.is_sorted_by_key(Match::order));
    for found in all {
        let mut canonical = Vec::new();
        pattern.write_canonical(found.needle, &text[found.range()], &mut canonical);
        assert!(
            !canonical.is_empty()
                && pattern.repeats_of(found.needle).iter().all(|id| repeats.contains(id))
        );
        assert!(
            found.start < found.end
                && !text[found.range()].iter().any(|byte| b"\n\0".contains(byte))
        );
    }
}

#[test]
fn the_target_holds_on_scraps_of_feeds() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
    let scraps = "192.0.2.1 0.0.0.0 2001:db8 :: : 1 80 /24 - . .. [.] [ ] ( ) (1) (3) a com example xn-- xn--a \
        é 例 @ / // http:// hxxp ? & = # % %2F %25 %c3 \\ \\n \\u00e9 \\ud83d \x1b[ m || ^ $ * , ; \" ' | _ ~ + \
        \n \n \r \t \0 url a.example a.example/ ffff 0011223344556677 address=/ \
        ｂ 。 · \u{ad} &amp; `++ \\\\ @SSL [. .] |---| $ORIGIN \tSOA\t \tCNAME\t .rpz-ip zz alert\t ! -> file:// type,url \
        /../ ./ 0x 0300 3221225985 00:11:22:33:44:55:66:77 $match-case $badfilter /* */ #begin #end (sid:1;) \
        value,type,to_ids #fields\tindicator\tindicator_type \tIntel::URL ,domain,1";
    let scraps: Vec<_> = scraps.split(' ').chain([" "; 3]).collect();
    let rng = &mut SmallRng::seed_from_u64(1);
    for _ in 0..1500 {
        let mut bytes = vec![rng.random::<u8>() & rng.random::<u8>()];
        (0..rng.random_range(0..40))
            .for_each(|_| bytes.extend(scraps.choose(rng).unwrap().bytes()));
        check(&bytes);
    }
}

#[test]
fn the_target_holds_on_random_json() {
    use rand::{RngExt, SeedableRng, rngs::SmallRng, seq::IndexedRandom};
    use serde_json::Value;

    fn draw(rng: &mut SmallRng, depth: usize) -> Value {
        let keys = "type value pattern id name info url a Event Attribute objects to_ids revoked 192.0.2.1";
        let scraps = "indicator bundle domain|ip url | a.example 192.0.2.1 http:// / [.] [ ] ' \\ \" \n é , \
            = != url:value file:hashes. [*] [url:value='http://a.example/x'] 0011223344556677 --";
        let pick = |rng: &mut SmallRng, all: &'static str| {
            *all.split(' ').collect::<Vec<_>>().choose(rng).unwrap()
        };
        let count = rng.random_range(0..6);
        match rng.random_range(if depth > 3 { 3..8 } else { 0..8 - 7 * usize::from(depth == 0) }) {
            0 | 1 => (0..count).map(|_| (pick(rng, keys), draw(rng, depth + 1))).collect(),
            2 => (0..count).map(|_| draw(rng, depth + 1)).collect(),
            3 => rng.random::<bool>().into(),
            4 => (0..2 * count).map(|_| pick(rng, scraps)).collect::<String>().into(),
            _ => pick(rng, scraps).into(),
        }
    }

    let rng = &mut SmallRng::seed_from_u64(1);
    for round in 0..1500 {
        let mut bytes = vec![rng.random::<u8>() & rng.random::<u8>()];
        let kind = ["indicator", "domain|ip", "bundle"][round % 3];
        let [pattern, value, rest] = [4, 4, 0].map(|depth| draw(rng, depth));
        let typed =
            serde_json::json!({"type": kind, "pattern": pattern, "value": value, "to_ids": 1});
        bytes.extend(format!("{rest:#}\n{typed}").bytes());
        bytes.truncate(if round % 10 == 0 { rng.random_range(1..bytes.len()) } else { usize::MAX });
        check(&bytes);
    }
}
