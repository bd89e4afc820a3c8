//! Any bytes as a saved set, with its checksums made right. Seed it with a real set.
#![no_main]

use rkgrep::program::*;

const TEXT: &[u8] = include_bytes!("../../fixtures/saved/version-1.txt");

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    let mut bytes = bytes.to_vec();
    reseal(&mut bytes);
    for (ignore_case, boundary) in [(false, Boundary::None), (true, Boundary::Word), (false, Boundary::Line)] {
        let options = Options { ignore_case, boundary, seed: Some(1), ..Options::default() };
        let Ok(matcher) = SavedSet::from_bytes(bytes.clone()).and_then(|set| set.into_matcher(options)) else { continue };
        let selector = Selector::Literals(matcher.into());
        let take = |found: rkgrep::Match| {
            assert!(found.range().end <= TEXT.len() && found.needle() < selector.needles().len());
            found.range().start
        };
        selector.scan(TEXT, 0..TEXT.len(), Want::Needles, &mut Scratch::default(), take).unwrap();
        assert!(selector.repeats().is_sorted() && !selector.describe().is_empty());
    }
});
