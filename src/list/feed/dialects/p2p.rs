//! P2P block lists, as in `Example.com Ltd:192.0.2.0-192.0.2.255`. The owner's name is any text.
//!
//! Source: PeerGuardian's plain text format.

use super::verdict::{Give, Verdict, give_all};
use crate::pattern::indicator::Indicator;

#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    line.last().filter(|last| last.is_ascii_digit())?;
    let range = &line[memchr::memrchr(b':', line)? + 1..];
    let is_range =
        range.contains(&b'-') && matches!(Indicator::parse(range), Some(Indicator::Ipv4(..)));
    is_range.then(|| give_all([range], give))
}
