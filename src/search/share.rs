//! Whether enough of a record's own n-grams are listed.

use crate::pattern::{Pattern, Scan, Scratch, Share, Want};
use crate::record::Records;
use std::ops::Range;

/// Whether `millionths` of the n-grams in all searched parts of `record` are a needle's.
pub fn has_share(
    pattern: &Pattern,
    own_needle: Option<usize>,
    records: Records,
    record: Range<usize>,
    millionths: u64,
    scratch: &mut Scratch,
) -> bool {
    let mut sum = Share::default();
    let mut add = |line: &[u8]| {
        let Share { all, listed } = pattern
            .share_of_ngrams(Scan { own_needle, ..Scan::of(line, Want::Overlapping) }, scratch)
            .unwrap_or_default();
        sum = Share { all: sum.all + all, listed: sum.listed + listed };
    };
    match records.parsed {
        None => add(&records.text[records.line_ends.content(records.text, record)]),
        Some(parsed) => {
            parsed.parts_in(records.extent(&record)).for_each(|part| add(parsed.parts.get(part)));
        }
    }
    sum.listed > 0
        && u128::from(sum.listed) * 1_000_000 >= u128::from(sum.all) * u128::from(millionths)
}
