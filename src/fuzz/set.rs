//! Any bytes as a saved set, with its checksums made right. Seed it with a real set.

use crate::engine::Match;
use crate::engine::saved::{SavedSet, reseal};
use crate::pattern::literal::Literals;
use crate::pattern::{Boundary, Options, Pattern, Scratch, Want};

const TEXT: &[u8] = include_bytes!("../../fixtures/saved/version-1.txt");

pub fn check(bytes: &[u8]) {
    let mut bytes = bytes.to_vec();
    reseal(&mut bytes);
    for (ignore_case, boundary) in
        [(false, Boundary::None), (true, Boundary::Word), (false, Boundary::Line)]
    {
        let options = Options { ignore_case, boundary, seed: Some(1), ..Options::default() };
        let Ok(matcher) =
            SavedSet::from_bytes(bytes.clone()).and_then(|set| Literals::from_set(set, options))
        else {
            continue;
        };
        let pattern = Pattern::from(matcher);
        let take = |found: Match| {
            assert!(found.range().end <= TEXT.len() && found.needle() < pattern.needles().len());
            found.range().start
        };
        pattern.scan(TEXT, 0..TEXT.len(), Want::Needles, &mut Scratch::default(), take).unwrap();
        assert!(pattern.repeats().is_sorted() && !pattern.describe().is_empty());
    }
}
