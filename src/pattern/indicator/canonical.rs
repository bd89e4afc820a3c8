//! The one spelling of a match, however a text has spelled it. Pseudonyms are made from it, so it is
//! a fixed format: see `docs/feeds.md`.

use super::address::{ipv4_at, ipv6_at, mapped, unmapped};
use super::key::Key;
use super::narrow::narrow;
use super::numeric_host;
use super::path::decoded;
use super::syntax::is_label_byte;
use super::unescape::{Reading, read_as};
use super::value::{Host, Indicator, name};
use crate::text::View;
use std::net::{Ipv4Addr, Ipv6Addr};

/// Appends the canonical spelling of `matched`, which is a match of `indicator`.
pub fn write(indicator: &Indicator, matched: &[u8], out: &mut Vec<u8>) {
    let mut key = Key::default();
    key.set(indicator);
    let (head, tail) = key.bytes().split_at(key.head().len());
    let host = || in_some_reading(matched, |text| host_under(text, head)).unwrap_or(head.into());
    let address = |first: u128, last: u128| {
        let found = in_some_reading(matched, |text| address_between(text, first, last));
        spelled(found.unwrap_or(first)).into_bytes()
    };
    out.extend(match *indicator {
        Indicator::Ipv4(first, last) => address(mapped(first), mapped(last)),
        Indicator::Ipv6(first, last) => address(first, last),
        Indicator::Digest(_) => head.into(),
        Indicator::Domain(_) => host(),
        Indicator::Mail { .. } => [&tail[1..], b"@", head].concat(),
        Indicator::Url { host: ref listed, path, rule } => {
            let host = match *listed {
                Host::Name(_) if rule.is_some_and(|rule| rule.takes_subdomains) => host(),
                Host::Name(_) => head.into(),
                Host::Address(address) if unmapped(address).is_some() => spelled(address).into(),
                Host::Address(address) => format!("[{}]", spelled(address)).into(),
            };
            [&host[..], b"/", &decoded(path, &mut View::default())].concat()
        }
    });
}

fn in_some_reading<T>(matched: &[u8], parse: impl Fn(&[u8]) -> Option<T>) -> Option<T> {
    // A name of the DNS server of Windows is decoded only up to a parenthesis.
    let (text, [mut unescaped, mut narrowed]) = ([matched, b"("].concat(), <[View; 2]>::default());
    [Reading::Likely, Reading::Other].into_iter().find_map(|reading| {
        let text = read_as(reading, &text, &mut unescaped);
        narrow(text, true, &mut narrowed);
        parse(narrowed.text_or(text))
    })
}

/// As in RFC 5952, but an address that is mapped from IPv4 is spelled as that.
fn spelled(address: u128) -> String {
    match unmapped(address) {
        Some(address) => Ipv4Addr::from(address).to_string(),
        None => Ipv6Addr::from(address).to_string(),
    }
}

fn address_between(text: &[u8], first: u128, last: u128) -> Option<u128> {
    let is_whole = |end: usize| end + "(".len() == text.len();
    let dotted = ipv4_at(text, 0).filter(|found| is_whole(found.1)).map(|found| found.0);
    let numeric = text.strip_suffix(b"(").and_then(numeric_host::address_of);
    // The numbers before `.in-addr.arpa` are in reverse.
    let ipv4 = [dotted, dotted.map(u32::swap_bytes), numeric].into_iter().flatten().map(mapped);
    let ipv6 = ipv6_at(text, 0).filter(|found| is_whole(found.1)).map(|found| found.0);
    ipv4.chain(ipv6).find(|address| (first..=last).contains(address))
}

/// The host that `text` starts with, in lower case and Punycode, if that ends in `domain`.
fn host_under(text: &[u8], domain: &[u8]) -> Option<Vec<u8>> {
    let is_in_name = |&byte: &u8| is_label_byte(byte) || byte == b'.' || !byte.is_ascii();
    let host = text.split(|byte| !is_in_name(byte)).next()?;
    let host = host.strip_suffix(b".").unwrap_or(host);
    // One that the DNS would refuse, for its length or its characters, stays as it is.
    let host = name(host).as_deref().unwrap_or(host).to_ascii_lowercase();
    host.ends_with(domain).then_some(host)
}
