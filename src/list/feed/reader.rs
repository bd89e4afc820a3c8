//! From one line of a feed to its indicators.

use super::cells::cells;
use super::dialects::{self, Give, Verdict, is_comment, is_site_rule};
use super::layout::Layout;
use super::refang::{may_change, refang};
use super::words::{Names, Word, Words};
use crate::pattern::indicator::{Indicator, count_from};

pub struct LineReader<'a> {
    layout: &'a Layout,
    refanged: Vec<u8>,
}

impl<'a> LineReader<'a> {
    pub fn new(layout: &'a Layout) -> Self {
        Self { layout, refanged: Vec::new() }
    }

    /// Gives the spellings of the line's indicators. Their schemes may still be defanged.
    #[inline]
    pub fn read(&mut self, line: &[u8], give: &mut Give) -> Verdict {
        let (layout, mut text) = (self.layout, line.trim_ascii());
        if text.is_empty() || is_comment(text) && !layout.is_row(text) {
            return Verdict::Boilerplate;
        }
        let (mut delimiter, mut names) = (layout.delimiter, Names::Unmarked);
        if let Some(column) = layout.column {
            text = cells(line, delimiter.take()).nth(column).unwrap_or_default();
        }
        if may_change(text) {
            if refang(text, &mut self.refanged) {
                names = Names::Marked;
            }
            text = self.refanged.trim_ascii();
        }
        if let Some(verdict) = dialects::read(text, give) {
            return verdict;
        }
        if matches!(text, [b'*', b'.', ..]) {
            names = Names::Marked;
        }
        let is_whole = |word: &Word| word.spelling.len() == text.len();
        match Words::of(text, delimiter).first(names) {
            Some(word) if is_whole(&word) && !word.spelling.contains(&b'$') => give(word.spelling),
            Some(_) if layout.is_filter_list || is_site_rule(text) => return Verdict::Nothing,
            Some(word) => give(range_from(word, text, layout).as_deref().unwrap_or(word.spelling)),
            None => return Verdict::Nothing,
        }
        Verdict::Indicators
    }
}

/// The range from the address `first` to the word after it, if the two are meant as one.
#[inline]
fn range_from(first: Word, line: &[u8], layout: &Layout) -> Option<Vec<u8>> {
    let is_in_address = |byte: &u8| byte.is_ascii_hexdigit() || b".:".contains(byte);
    let rest = &line[first.end..];
    let (gap, rest) = rest.split_at(count_from(rest, 0, |byte| b" \t,;|\"-".contains(byte)));
    let last = &rest[..count_from(rest, 0, is_in_address)];
    if last.len() < "::1".len() || first.is_digest {
        return None;
    }
    let (low, high) = match (Indicator::parse(first.spelling)?, Indicator::parse(last)?) {
        (Indicator::Ipv4(low, _), Indicator::Ipv4(high, _)) => (low.into(), high.into()),
        (Indicator::Ipv6(low, _), Indicator::Ipv6(high, _)) => (low, high),
        _ => return None,
    };
    // Two addresses that merely share a row are hardly the two ends of a network of 16 or more.
    let free: u128 = low ^ high;
    let is_network = free >= 15 && free & free.wrapping_add(1) == 0 && low & free == 0;
    let range = [first.spelling, b"-", last].concat();
    let is_meant = gap.trim_ascii() == b"-" || layout.has_ranges || is_network;
    (is_meant && Indicator::parse(&range).is_some()).then_some(range)
}
