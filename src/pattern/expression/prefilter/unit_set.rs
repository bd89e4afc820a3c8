//! A set of units, in the form that is quickest to test a block of text against.
//!
//! Most characters are settled by their first byte: all that start with 0xd0 are letters, and none
//! is a digit. The others are looked up in *rows* of 64, which differ only in their last byte.

use crate::arch::ByteSet;
use crate::pattern::Options;
use crate::pattern::expression::class::Class;
use crate::pattern::expression::unit::Unit;
use std::ops::RangeInclusive;
use std::sync::OnceLock;

#[derive(PartialEq)]
pub struct UnitSet {
    /// The first bytes that only members have. No line end is among them.
    pub firsts: ByteSet,
    /// Those that both members and other characters have.
    pub shared_firsts: ByteSet,
    /// It may match invalid UTF-8.
    pub takes_invalid: bool,
    ranges: Vec<RangeInclusive<u32>>,
    rows: Rows,
}

/// A bit for each character, made when a text first needs it.
#[derive(Default)]
struct Rows(OnceLock<Vec<u64>>);

impl PartialEq for Rows {
    /// They follow from the ranges.
    fn eq(&self, _: &Self) -> bool {
        true
    }
}

impl UnitSet {
    pub fn of_class(class: &Class, options: &Options) -> Self {
        Self::new(class.ranges.clone(), options)
    }

    pub fn of_unit(unit: Unit, options: &Options) -> Self {
        if options.unicode && matches!(unit, Unit::Byte(_)) {
            return Self { takes_invalid: true, ..Self::new(Vec::new(), options) };
        }
        Self::new(vec![unit.code()..=unit.code()], options)
    }

    fn new(ranges: Vec<RangeInclusive<u32>>, options: &Options) -> Self {
        // The first range that does not end before `code`.
        let reaching = |code| ranges.get(ranges.partition_point(|range| *range.end() < code));
        let (mut firsts, mut shared_firsts) = (ByteSet::default(), ByteSet::default());
        for byte in (0..=u8::MAX).filter(|&byte| !options.line_ends.is_end(byte)) {
            let Some((low, high)) = codes_starting_with(byte, options.unicode) else { continue };
            match reaching(low) {
                Some(range) if *range.start() <= low && high <= *range.end() => firsts.insert(byte),
                Some(range) if *range.start() <= high => shared_firsts.insert(byte),
                _ => {}
            }
        }
        // Under `--redact`, what matches U+FFFD takes invalid bytes.
        let replacement = u32::from(char::REPLACEMENT_CHARACTER);
        let takes_invalid = reaching(replacement).is_some_and(|it| it.contains(&replacement));
        Self { firsts, shared_firsts, takes_invalid, ranges, rows: Rows::default() }
    }

    /// Whether it can match anything but ASCII.
    pub fn is_wide(&self) -> bool {
        self.takes_invalid || self.ranges.last().is_some_and(|range| *range.end() >= 0x80)
    }

    /// For each row up to its last, a bit for each member.
    pub fn rows(&self) -> &[u64] {
        self.rows.0.get_or_init(|| {
            let mut rows =
                vec![0; self.ranges.last().map_or(0, |last| *last.end() as usize / 64 + 1)];
            for range in &self.ranges {
                let (low, high) = (*range.start() as usize, *range.end() as usize);
                for (row, bits) in rows.iter_mut().enumerate().take(high / 64 + 1).skip(low / 64) {
                    let (from, to) = (low.saturating_sub(64 * row), (high - 64 * row).min(63));
                    *bits |= u64::MAX << from & u64::MAX >> (63 - to);
                }
            }
            rows
        })
    }
}

/// The least and the greatest code of the valid units that start with `byte`.
fn codes_starting_with(byte: u8, unicode: bool) -> Option<(u32, u32)> {
    let block = |mask: u8, bits: u32| {
        let low = u32::from(byte & mask) << bits;
        (low, low + (1 << bits) - 1)
    };
    Some(match byte {
        _ if byte.is_ascii() || !unicode => block(0xff, 0),
        0xc2..=0xdf => block(0x1f, 6),
        0xe0 => (0x800, 0xfff),
        0xed => (0xd000, 0xd7ff),
        0xe1..=0xef => block(0xf, 12),
        0xf0 => (0x1_0000, 0x3_ffff),
        0xf1..=0xf3 => block(0x7, 18),
        0xf4 => (0x10_0000, 0x10_ffff),
        _ => return None,
    })
}
