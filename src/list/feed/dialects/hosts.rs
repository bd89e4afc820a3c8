//! Hosts files, as in `0.0.0.0 a.example b.example`.
//!
//! Source: hosts(5).

use super::verdict::{Give, Verdict, fields, first_word, give_names, is_comment};
use crate::pattern::indicator::{Indicator, count_from};

/// Whether a hosts file sends names to `address` to block them, or has it for the machine itself.
pub fn is_sink(address: &[u8]) -> bool {
    matches!(
        address,
        b"0" | b"0.0.0.0" | b"255.255.255.255" | b"::" | b"::0" | b"::1" | b"0:0:0:0:0:0:0:0"
    ) || ["127.", "fe80::1%", "fe00::", "ff00::", "ff02::"]
        .iter()
        .any(|it| address.starts_with(it.as_bytes()))
        && address.iter().all(|byte| byte.is_ascii_alphanumeric() || b".:%".contains(byte))
}

/// Whether every hosts file has `name`.
fn is_local(name: &[u8]) -> bool {
    let mut labels = name.split(|&byte| byte == b'.');
    match (labels.next().unwrap_or_default(), labels.next()) {
        (b"local" | b"broadcasthost" | b"loopback", None) => true,
        (only, None) if only.starts_with(b"localhost") || only.starts_with(b"ip6-") => true,
        (_, Some(second)) if second.starts_with(b"localdomain") => true,
        _ => is_sink(name),
    }
}

#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    // Most lines end here.
    let (b"0." | b"0:" | b"0 " | b"0\t" | b"12" | b"25" | b"::" | b"fe" | b"ff") =
        line.first_chunk()?
    else {
        return None;
    };
    let address = Some(first_word(line)).filter(|word| is_sink(word))?;
    let names = fields(&line[address.len()..count_from(line, 0, |&byte| byte != b'#')]);
    let first = names.clone().next()?;
    let is_name = first.iter().any(u8::is_ascii_alphabetic) && !first.contains(&b':');
    let is_blocked_address =
        address == b"0.0.0.0" && !first.starts_with(b"0.") && Indicator::parse(first).is_some();
    // With a score or the end of a range behind it, the address is itself the indicator.
    if !(is_name || is_blocked_address || first == address) {
        return None;
    }
    let mut names =
        names.take_while(|name| !is_comment(name)).filter(|name| !is_local(name)).peekable();
    if names.peek().is_none() {
        return Some(Verdict::Boilerplate);
    }
    Some(give_names(names, give))
}
