//! What an ad-block rule says of a URL, and how a needle spells that.
//!
//! The needle is the rule less its other options: `||bad.example/Ad_`, `|http://bad.example/a^` or
//! `||bad.example/a.js|$match-case`. Sets hold these spellings, so they are a stored format.

use super::syntax::scheme_len;

const MATCH_CASE: &[u8] = b"$match-case";

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rule {
    pub takes_subdomains: bool,
    pub end: PathEnd,
    pub minds_case: bool,
}

/// What must follow the path of a rule.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PathEnd {
    Anything,
    /// `^`: anything but a letter, a digit or one of `_-.%`.
    Separator,
    /// `|`: the end of the URL.
    Nothing,
}

impl Rule {
    /// The rule that `spelling` is, and its URL.
    pub fn split(spelling: &[u8]) -> Option<(Self, &[u8])> {
        let (takes_subdomains, rest) = match spelling {
            [b'|', b'|', rest @ ..] => (true, rest),
            [b'|', rest @ ..] if scheme_len(rest) > 0 => (false, rest),
            _ => return None,
        };
        let bare = rest.strip_suffix(MATCH_CASE);
        let (end, url) = match bare.unwrap_or(rest) {
            [url @ .., b'^'] => (PathEnd::Separator, url),
            [url @ .., b'|'] => (PathEnd::Nothing, url),
            url => (PathEnd::Anything, url),
        };
        Some((Self { takes_subdomains, end, minds_case: bare.is_some() }, url))
    }

    /// The inverse of [`Rule::split`].
    pub fn spell(self, url: &[u8]) -> Vec<u8> {
        let start: &[u8] = if self.takes_subdomains { b"||" } else { b"|" };
        let end: &[u8] = match self.end {
            PathEnd::Anything => b"",
            PathEnd::Separator => b"^",
            PathEnd::Nothing => b"|",
        };
        [start, url, end, if self.minds_case { MATCH_CASE } else { b"" }].concat()
    }

    /// What stands between the host and the path in its key. No host has a byte beyond ASCII.
    pub(super) fn to_byte(self) -> u8 {
        0x80 | (self.end as u8) << 2
            | u8::from(self.minds_case) << 1
            | u8::from(self.takes_subdomains)
    }

    pub(super) fn from_byte(byte: u8) -> Option<Self> {
        let ends = [PathEnd::Anything, PathEnd::Separator, PathEnd::Nothing];
        let end = *ends.get(usize::from(byte.checked_sub(0x80)? >> 2))?;
        Some(Self { takes_subdomains: byte & 1 != 0, end, minds_case: byte & 2 != 0 })
    }

    /// Whether its path may end before the byte that comes `next` in a text.
    pub(super) fn may_end_before(self, next: Option<u8>) -> bool {
        next.is_none_or(|next| match self.end {
            PathEnd::Anything => true,
            PathEnd::Separator => {
                next.is_ascii() && !next.is_ascii_alphanumeric() && !b"_-.%".contains(&next)
            }
            // Logs put these behind a URL.
            PathEnd::Nothing => next <= b' ' || b"\"#'),;<>\\]|".contains(&next),
        })
    }
}

/// A `needle` as reports spell it, which is without the marks of a rule.
pub fn reported(needle: &[u8]) -> &[u8] {
    Rule::split(needle).map_or(needle, |(_, url)| url)
}
