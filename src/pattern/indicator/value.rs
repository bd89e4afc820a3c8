//! What the spelling of an indicator means.

use super::address::{ipv4_at, ipv6_at, mapped, unmapped};
use super::fingerprint::{is_fingerprint_length, pairs_len};
use super::numeric_host;
use super::rule::Rule;
use super::syntax::{
    LONGEST_MAILBOX, LONGEST_NAME, LONGEST_URL, count_from, is_digest_length, is_label_byte,
    is_mailbox_byte, port_len, scheme_len,
};
use std::borrow::Cow;

/// ASCII in any case, with Punycode for the rest.
pub type Name<'a> = Cow<'a, [u8]>;

#[derive(Debug, PartialEq)]
pub enum Indicator<'a> {
    /// The first and the last address, which may be the same.
    Ipv4(u32, u32),
    Ipv6(u128, u128),
    /// Its digits, perhaps with colons between their pairs.
    Digest(&'a [u8]),
    Domain(Name<'a>),
    Mail {
        mailbox: &'a [u8],
        domain: Name<'a>,
    },
    /// The path lacks its first slash, and has its query.
    Url {
        host: Host<'a>,
        path: &'a [u8],
        /// It is matched as an ad-block rule is.
        rule: Option<Rule>,
    },
}

#[derive(Debug, PartialEq)]
pub enum Host<'a> {
    Name(Name<'a>),
    Address(u128),
}

impl<'a> Indicator<'a> {
    /// `spelling` is refanged and has no decoration.
    pub fn parse(spelling: &'a [u8]) -> Option<Self> {
        let is_hex = || spelling.iter().fold(true, |all, byte| all & byte.is_ascii_hexdigit());
        if is_digest_length(spelling.len()) && is_hex()
            || is_fingerprint_length(spelling.len()) && pairs_len(spelling) == spelling.len()
        {
            return Some(Self::Digest(spelling));
        }
        ipv4_range(spelling)
            .or_else(|| name(spelling).map(Self::Domain))
            .or_else(|| ipv6_range(spelling))
            .or_else(|| mail(spelling))
            .or_else(|| url(spelling, None))
            .or_else(|| Rule::split(spelling).and_then(|(rule, target)| url(target, Some(rule))))
    }

    pub fn is_range(&self) -> bool {
        match *self {
            Self::Ipv4(first, last) => first < last,
            Self::Ipv6(first, last) => first < last,
            _ => false,
        }
    }

    pub fn kind(&self) -> &'static str {
        match self {
            _ if self.is_range() => "range",
            Self::Ipv4(..) | Self::Ipv6(..) => "address",
            Self::Digest(_) => "digest",
            Self::Domain(_) => "domain",
            Self::Mail { .. } => "email",
            Self::Url { .. } => "url",
        }
    }
}

fn number(digits: &[u8]) -> Option<u32> {
    ((1..=3).contains(&digits.len()) && digits.iter().all(u8::is_ascii_digit))
        .then(|| digits.iter().fold(0, |number, digit| number * 10 + u32::from(digit - b'0')))
}

fn ipv4(text: &[u8]) -> Option<u32> {
    ipv4_at(text, 0).filter(|found| found.1 == text.len()).map(|found| found.0)
}

fn ipv6(text: &[u8]) -> Option<u128> {
    ipv6_at(text, 0).filter(|found| found.1 == text.len()).map(|found| found.0)
}

fn ipv4_range(spelling: &[u8]) -> Option<Indicator<'static>> {
    spelling.last().filter(|last| last.is_ascii_digit())?;
    let (address, end) = ipv4_at(spelling, 0)?;
    let (first, last) = match &spelling[end..] {
        [] => (address, address),
        [b'/', prefix @ ..] => {
            let free = match number(prefix) {
                Some(bits) => (bits <= 32).then(|| u32::MAX.unbounded_shr(bits))?,
                None => ipv4(prefix)
                    .map(|mask| !mask)
                    .filter(|free| free & free.wrapping_add(1) == 0)?,
            };
            (address & !free, address | free)
        }
        [b'-', last @ ..] => match number(last) {
            Some(byte @ ..256) => (address, address & !0xff | byte),
            _ => (address, ipv4(last)?),
        },
        _ => return None,
    };
    (first <= last).then_some(Indicator::Ipv4(first, last))
}

fn ipv6_range(spelling: &[u8]) -> Option<Indicator<'static>> {
    let (address, end) = ipv6_at(spelling, 0)?;
    let (first, last) = match &spelling[end..] {
        // A bare `::` is punctuation.
        [] if end > "::".len() => (address, address),
        [b'/', prefix @ ..] => {
            let free = u128::MAX.unbounded_shr(number(prefix).filter(|&bits| bits <= 128)?);
            (address & !free, address | free)
        }
        [b'-', last @ ..] => (address, ipv6(last).filter(|&last| last >= address)?),
        _ => return None,
    };
    Some(match (unmapped(first), unmapped(last)) {
        // Lists of bogons name this block for its notation, and do not mean all of IPv4.
        (Some(0), Some(u32::MAX)) => Indicator::Ipv6(first, last),
        (Some(first), Some(last)) => Indicator::Ipv4(first, last),
        _ => Indicator::Ipv6(first, last),
    })
}

pub fn name(spelling: &[u8]) -> Option<Name<'_>> {
    if is_ascii_name(spelling) {
        return Some(spelling.into());
    }
    let could_be = |&byte: &u8| is_label_byte(byte) || byte == b'.' || !byte.is_ascii();
    if spelling.is_ascii() || spelling.len() > 4 * LONGEST_NAME || !spelling.iter().all(could_be) {
        return None;
    }
    let ascii = idna::domain_to_ascii(str::from_utf8(spelling).ok()?).ok()?.into_bytes();
    is_ascii_name(&ascii).then_some(ascii.into())
}

fn is_ascii_name(name: &[u8]) -> bool {
    if name.len() > LONGEST_NAME || matches!(name, [] | [b'-' | b'.', ..]) {
        return false;
    }
    let has_labels =
        name.iter().fold(true, |all, &byte| all & (is_label_byte(byte) | (byte == b'.')));
    let has_gap =
        name.iter().zip(&name[1..]).fold(false, |any, (a, b)| any | (*a == b'.') & (a == b));
    let Some(dot) = name.iter().rposition(|&byte| byte == b'.') else { return false };
    let is_top_level = match &name[dot + 1..] {
        [b'x' | b'X', b'n' | b'N', b'-', b'-', .., last] => last.is_ascii_alphabetic(),
        top => top.len() > 1 && top.iter().all(u8::is_ascii_alphabetic) || top == b"i2p",
    };
    has_labels && !has_gap && is_top_level
}

fn mail(spelling: &[u8]) -> Option<Indicator<'_>> {
    let (mailbox, rest) = spelling.split_at(count_from(spelling, 0, |&byte| is_mailbox_byte(byte)));
    let domain = name(rest.strip_prefix(b"@")?)?;
    // As in `bad.example/u@mail.example`.
    let is_url = memchr::memchr2(b'/', b'?', mailbox)
        .is_some_and(|at| at == 0 || mailbox[..at].contains(&b'.'));
    ((1..=LONGEST_MAILBOX).contains(&mailbox.len()) && !is_url)
        .then_some(Indicator::Mail { mailbox, domain })
}

fn url(spelling: &[u8], rule: Option<Rule>) -> Option<Indicator<'_>> {
    if spelling.len() > LONGEST_URL || spelling.iter().any(|&byte| byte <= b' ') {
        return None;
    }
    let (scheme, rest) = spelling.split_at(scheme_len(spelling));
    let (authority, tail) = rest.split_at(count_from(rest, 0, |byte| !b"/?#".contains(byte)));
    let authority = match scheme {
        [] if !tail.starts_with(b"/") => return None,
        [] => authority,
        _ => authority.rsplit(|&byte| byte == b'@').next()?,
    };
    let host = host(authority, scheme)?;
    let path = tail.strip_prefix(b"/").unwrap_or(tail);
    let is_numeric = !path.is_empty() && path.iter().all(|byte| b"0123456789.".contains(byte));
    if scheme.is_empty() && rule.is_none() && matches!(host, Host::Address(_)) && is_numeric {
        // It is a range with a wrong prefix.
        return None;
    }
    // No server sees a fragment, but without one that stands alone the URL would be the whole site.
    let len = match memchr::memchr(b'#', path) {
        Some(0) if tail.starts_with(b"/") && path.len() > 1 => path.len(),
        fragment => fragment.unwrap_or(path.len()),
    };
    Some(Indicator::Url { host, path: &path[..len], rule })
}

fn host<'a>(authority: &'a [u8], scheme: &[u8]) -> Option<Host<'a>> {
    let (host, port) = authority.split_at(match authority {
        [b'[', ..] => memchr::memchr(b']', authority)? + 1,
        _ => count_from(authority, 0, |&byte| byte != b':'),
    });
    match host {
        _ if port_len(port) < port.len() && port != b":" => None,
        [b'[', address @ .., b']'] => {
            let without_zone = address.split(|&byte| byte == b'%').next()?;
            ipv6(without_zone).filter(|_| without_zone != b"::").map(Host::Address)
        }
        _ => ipv4(host)
            .or_else(|| {
                numeric_host::address_of(host).filter(|_| numeric_host::ends_in_web_scheme(scheme))
            })
            .map(|address| Host::Address(mapped(address)))
            .or_else(|| name(host.strip_suffix(b".").unwrap_or(host)).map(Host::Name)),
    }
}
