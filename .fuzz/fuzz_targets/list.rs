//! Any bytes as a list: tidying must leave a clean list, and every needle must be found in it.
#![no_main]

use rkgrep::program::*;

fn load(list: &[u8], rules: ListRules) -> Needles {
    let mut needles = Needles::default();
    let report = needles.add_list(rules, Cpu::default(), &Workers::new(1), |to| to.extend(list)).unwrap();
    assert!((0..needles.len()).map(|index| report.line_of(index)).is_sorted());
    needles
}

libfuzzer_sys::fuzz_target!(|input: ([bool; 4], &[u8])| {
    let ([any_line_end, skip_blank, trim, ignore_case], list) = input;
    let rules = ListRules { any_line_end, skip_blank, trim };
    let needles = load(list, rules);
    let clean: Vec<u8> = needles.iter().flat_map(|needle| [needle, b"\n"].concat()).collect();
    assert!(load(&clean, rules).iter().eq(needles.iter()));

    let (count, mut lines) = (needles.len(), 0);
    let options = Options { ignore_case, boundary: Boundary::Line, seed: Some(1), ..Options::default() };
    let selector = Selector::build(needles, Syntax::Literal, options).unwrap();
    let take = |found: rkgrep::Match| {
        lines += 1;
        found.range().end + 1
    };
    selector.scan(&clean, 0..clean.len(), Want::Lines, &mut Scratch::default(), take).unwrap();
    assert_eq!(lines, count);
});
