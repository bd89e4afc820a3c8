//! Text with one byte for each unit, so that a wildcard has a fixed width.

use crate::pattern::Options;
use crate::pattern::expression::unit::Unit;

/// It is in small letters if case is ignored.
#[derive(Default)]
pub struct Narrowed {
    pub bytes: Vec<u8>,
    /// The end of each character beyond ASCII: here, and in the original.
    shifts: Vec<(usize, usize)>,
}

impl Narrowed {
    /// Takes the first `len` units of `text`, or all if there are fewer.
    pub fn fill(&mut self, text: &[u8], len: usize, options: &Options) {
        self.bytes.clear();
        self.shifts.clear();
        let mut rest = text;
        while self.bytes.len() < len && !rest.is_empty() {
            let room = &rest[..rest.len().min(len - self.bytes.len())];
            let plain = if options.unicode { ascii_prefix(room) } else { room.len() };
            self.bytes.extend_from_slice(&room[..plain]);
            rest = &rest[plain..];
            while self.bytes.len() < len
                && rest.first().is_some_and(|byte| !byte.is_ascii())
                && let Some(unit) = Unit::take(&mut rest, options.unicode)
            {
                self.bytes.push(match unit {
                    // The only characters that have another case in ASCII.
                    Unit::Char('\u{212a}') => b'k',
                    Unit::Char('\u{17f}') => b's',
                    _ => 0x80,
                });
                self.shifts.push((self.bytes.len(), text.len() - rest.len()));
            }
        }
        if options.ignore_case {
            self.bytes.make_ascii_lowercase();
        }
    }

    /// Where position `at` is in the original.
    #[inline]
    pub fn original(&self, at: usize) -> usize {
        let before = &self.shifts[..self.shifts.partition_point(|shift| shift.0 <= at)];
        before.last().map_or(at, |(narrow, original)| original + (at - narrow))
    }
}

fn ascii_prefix(bytes: &[u8]) -> usize {
    let is_ascii = |chunk: &&[u8; 32]| chunk.iter().fold(0, |all, byte| all | byte) < 0x80;
    let whole = 32 * bytes.as_chunks().0.iter().take_while(is_ascii).count();
    whole + bytes[whole..].iter().take_while(|byte| byte.is_ascii()).count()
}
