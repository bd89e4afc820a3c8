//! What the spelling of an indicator means.

use super::address::{count_from, ipv4_at, ipv6_at, mapped, unmapped};
use std::borrow::Cow;

/// The limit of the DNS.
pub const LONGEST_NAME: usize = 253;

/// The limit of SMTP for the part before the `@`.
pub const LONGEST_MAILBOX: usize = 64;

/// Web servers refuse requests of an eighth of this.
pub const LONGEST_URL: usize = 64 << 10;

/// Stands before a URL that holds for its host's subdomains too, as in an ad-block rule.
pub const SUBDOMAINS_TOO: &[u8] = b"||";

/// The digits of MD5, SHA-1 and the SHA-2 and SHA-3 families.
pub fn is_digest_length(len: usize) -> bool {
    matches!(len, 32 | 40 | 56 | 64 | 96 | 128)
}

/// ASCII in any case, with Punycode for the rest.
pub type Name<'a> = Cow<'a, [u8]>;

#[derive(Debug, PartialEq)]
pub enum Indicator<'a> {
    /// The first and the last address, which may be the same.
    Ipv4(u32, u32),
    Ipv6(u128, u128),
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
    },
}

#[derive(Debug, PartialEq)]
pub enum Host<'a> {
    Name(Name<'a>),
    /// The name and all its subdomains.
    Domain(Name<'a>),
    Address(u128),
}

impl<'a> Indicator<'a> {
    /// `spelling` is refanged and has no decoration.
    pub fn parse(spelling: &'a [u8]) -> Option<Self> {
        let is_hex = || spelling.iter().fold(true, |all, byte| all & byte.is_ascii_hexdigit());
        if is_digest_length(spelling.len()) && is_hex() {
            return Some(Self::Digest(spelling));
        }
        ipv4_range(spelling)
            .or_else(|| name(spelling).map(Self::Domain))
            .or_else(|| ipv6_range(spelling))
            .or_else(|| mail(spelling))
            .or_else(|| url(spelling))
            .or_else(|| match url(spelling.strip_prefix(SUBDOMAINS_TOO)?)? {
                Self::Url { host: Host::Name(name), path } => {
                    Some(Self::Url { host: Host::Domain(name), path })
                }
                _ => None,
            })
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

/// Whether `byte` may stand in a label of a name. Real names have underscores, whatever the rules.
#[inline(always)]
pub fn is_label_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'-') | (byte == b'_')
}

/// Whether `byte` is a common part of a mailbox, so that no mailbox starts right after it.
pub fn joins_mailbox(byte: u8) -> bool {
    is_label_byte(byte) || b".+".contains(&byte)
}

/// The `atext` of RFC 5322, section 3.2.3, and the dot. A bar and a backtick frame an address far
/// more often than they are part of one.
pub fn is_mailbox_byte(byte: u8) -> bool {
    joins_mailbox(byte) || b"='&!*~#$%^{}?/".contains(&byte) || !byte.is_ascii()
}

/// The length of the scheme and its `://` at the start of `text`, or 0 (RFC 3986, section 3.1).
pub fn scheme_len(text: &[u8]) -> usize {
    /// Registered schemes are shorter.
    const LONGEST: usize = 40;
    let head = &text[..text.len().min(LONGEST)];
    let len = count_from(head, 0, |byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte));
    if text[len..].starts_with(b"://") && head[0].is_ascii_alphabetic() {
        len + "://".len()
    } else {
        0
    }
}

/// The length of the `:80` at the start of `text`, or 0. Before a path, the digits may be missing
/// (RFC 3986, section 3.2.3).
pub fn port_len(text: &[u8]) -> usize {
    let digits = || count_from(text, 1, u8::is_ascii_digit);
    match text {
        [b':', b'/', b'/', ..] => 0,
        [b':', b'/' | b'?', ..] => 1,
        [b':', ..] if (1..=5).contains(&digits()) => 1 + digits(),
        _ => 0,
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

fn url(spelling: &[u8]) -> Option<Indicator<'_>> {
    if spelling.len() > LONGEST_URL || spelling.iter().any(|&byte| byte <= b' ') {
        return None;
    }
    let (scheme, rest) = spelling.split_at(scheme_len(spelling));
    let (authority, tail) = rest.split_at(count_from(rest, 0, |byte| !b"/?#".contains(byte)));
    let host = host(match scheme {
        [] if !tail.starts_with(b"/") => return None,
        [] => authority,
        _ => authority.rsplit(|&byte| byte == b'@').next()?,
    })?;
    let path = tail.strip_prefix(b"/").unwrap_or(tail);
    let is_numeric = !path.is_empty() && path.iter().all(|byte| b"0123456789.".contains(byte));
    if scheme.is_empty() && matches!(host, Host::Address(_)) && is_numeric {
        // It is a range with a wrong prefix.
        return None;
    }
    // No server sees a fragment, but without one that stands alone the URL would be the whole site.
    let len = match memchr::memchr(b'#', path) {
        Some(0) if tail.starts_with(b"/") && path.len() > 1 => path.len(),
        fragment => fragment.unwrap_or(path.len()),
    };
    Some(Indicator::Url { host, path: &path[..len] })
}

fn host(authority: &[u8]) -> Option<Host<'_>> {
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
            .map(|address| Host::Address(mapped(address)))
            .or_else(|| name(host.strip_suffix(b".").unwrap_or(host)).map(Host::Name)),
    }
}
