//! Expressions that only say what a line begins with, such as `^[0-9]{4}-` or `^Package:`.
//!
//! Most expressions that start records are of this kind. Around a hit only a few lines are tested,
//! and setting up the general search for those took about a third of the time of a search of events.

use std::ops::RangeInclusive;

/// What each of a line's first bytes may be.
#[derive(Debug)]
pub struct Prefix(Vec<RangeInclusive<u8>>);

impl Prefix {
    /// `None` unless the extended expression is `^` and then only plain ASCII characters and `[0-9]`,
    /// each perhaps with a count.
    pub fn of(expression: &[u8]) -> Option<Self> {
        let (mut rest, mut bytes) = (expression.strip_prefix(b"^")?, Vec::new());
        while !rest.is_empty() {
            let (allowed, after) = match *rest {
                [b'[', b'0', b'-', b'9', b']', ref after @ ..] => (b'0'..=b'9', after),
                [b'\\', byte @ (b'[' | b'(' | b'.' | b'*'), ref after @ ..] => (byte..=byte, after),
                [byte, ref after @ ..] if is_plain(byte) => (byte..=byte, after),
                _ => return None,
            };
            let count;
            (count, rest) = match *after {
                [b'{', digit @ b'1'..=b'9', b'}', ref after @ ..] => (digit - b'0', after),
                _ => (1, after),
            };
            bytes.extend(std::iter::repeat_n(allowed, count.into()));
        }
        Some(Self(bytes))
    }

    pub fn begins(&self, line: &[u8]) -> bool {
        line.len() >= self.0.len() && self.0.iter().zip(line).all(|(it, byte)| it.contains(byte))
    }
}

fn is_plain(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() || b" :/_,-=#@<>".contains(&byte)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_fixed_beginnings_are_prefixes() {
        let date = Prefix::of(br"^\[[0-9]{4}-").unwrap();
        let lines = ["[2024-07", "[2024-", "[2024", "[202a-07", " [2024-07", "[20245-"];
        assert_eq!(
            lines.map(|it| date.begins(it.as_bytes())),
            [true, true, false, false, false, false]
        );
        for other in ["a", "^a|b", "^ab?", "^a*", "^a$", "^a.", "^a{2}{2}", "^a{1,2}", r"^\w", "^é"]
        {
            assert!(Prefix::of(other.as_bytes()).is_none(), "{other}");
        }
    }
}
