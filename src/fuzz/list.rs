//! Any bytes as a list: tidying must leave a clean list, and every needle must be found in it.

use crate::arch::Cpu;
use crate::engine::{Match, Needles};
use crate::list::ListRules;
use crate::pattern::expression::{self, Syntax};
use crate::pattern::{Boundary, Options, Scan, Scratch, Want};
use crate::workers::Workers;

fn load(list: &[u8], rules: ListRules) -> Needles {
    let mut needles = Needles::default();
    needles.bytes.extend(list).unwrap();
    let report = needles.split_list(0, rules, Cpu::default(), &Workers::new(1)).unwrap();
    assert!((0..needles.len()).map(|index| report.lines.get(index)).is_sorted());
    needles
}

pub fn check(bytes: &[u8]) {
    let ([any_line_end, skip_blank, trim, ignore_case], list) = super::switches(bytes);
    let rules = ListRules { any_line_end, skip_blank, trim };
    let needles = load(list, rules);
    let clean: Vec<u8> = needles.iter().flat_map(|needle| [needle, b"\n"].concat()).collect();
    assert!(load(&clean, rules).iter().eq(needles.iter()));

    let (count, mut lines) = (needles.len(), 0);
    let options =
        Options { ignore_case, boundary: Boundary::Line, seed: Some(1), ..Options::default() };
    let pattern = expression::build(needles, Syntax::Literal, options).unwrap();
    let mut take = |found: Match| {
        lines += 1;
        found.range().end + 1
    };
    pattern.scan(Scan::of(&clean, Want::Lines), &mut Scratch::default(), &mut take).unwrap();
    assert_eq!(lines, count);
}
