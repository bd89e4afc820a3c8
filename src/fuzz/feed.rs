//! Any bytes as a feed: each spelling must be an indicator that finds itself, and any bytes as a
//! text must give matches that are in order and inside one line.

use crate::engine::{Match, Needles};
use crate::list::feed::{self, FeedReport};
use crate::pattern::indicator::{self, Indicator};
use crate::pattern::{Options, Pattern, Scratch, Want};

fn matches(pattern: &Pattern, text: &[u8]) -> Vec<Match> {
    let mut all = Vec::new();
    let take = |found: Match| {
        all.push(found);
        found.start
    };
    pattern.scan(text, 0..text.len(), Want::Overlapping, &mut Scratch::default(), take).unwrap();
    all
}

pub fn check(bytes: &[u8]) {
    let ([by_number, by_name], text) = super::switches(bytes);
    let key: Option<&[u8]> = by_number.then_some(if by_name { b"url" } else { b"2" });
    let options = Options { seed: Some(1), ..Options::default() };
    let mut needles = Needles::default();
    needles.bytes.extend(text).unwrap();
    let Ok(FeedReport { lines, .. }) = feed::read(&mut needles, 0, key, &options) else { return };
    assert!((0..needles.len()).map(|index| lines.get(index)).is_sorted());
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
        \n \n \r \t \0 url a.example a.example/ ffff 0011223344556677 address=/";
    let scraps = Vec::from_iter(scraps.split(' ').chain([" "; 3]));
    let rng = &mut SmallRng::seed_from_u64(1);
    for _ in 0..1500 {
        let mut bytes = vec![rng.random::<u8>() & rng.random::<u8>()];
        (0..rng.random_range(0..40))
            .for_each(|_| bytes.extend(scraps.choose(rng).unwrap().bytes()));
        check(&bytes);
    }
}
