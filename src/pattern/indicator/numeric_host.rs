//! IPv4 addresses as browsers read them in a URL: `3221225985`, `0xc0000201`, `0300.0.2.1` and
//! `192.513` are all 192.0.2.1. Anywhere else, such numbers are only numbers.
//!
//! Source: the WHATWG URL Standard, under "IPv4 parser".

use super::address::ipv4_at;
use super::syntax::{count_from, is_label_byte};
use crate::arch::set_bits;
use std::ops::Range;

/// The bytes that are tested at once for the start of a host.
const GROUP: usize = 64;

/// How far before an `@` its scheme is looked for. A lure's false host and path are shorter.
const LONGEST_USER: usize = 1 << 10;

/// The address that all of `host` spells.
pub fn address_of(host: &[u8]) -> Option<u32> {
    let mut parts = host.strip_suffix(b".").unwrap_or(host).rsplit(|&byte| byte == b'.');
    let (last, mut leading, mut count) = (number(parts.next()?)?, 0u32, 0);
    for part in parts {
        let byte = u8::try_from(number(part)?).ok().filter(|_| count < 3)?;
        (leading, count) = (leading >> 8 | u32::from(byte) << 24, count + 1);
    }
    // The last number fills the bytes that are left. Nothing is served in 0.0.0.0/8, and
    // `http://8080` is a slip.
    (last <= u32::MAX >> (8 * count)).then_some(leading | last).filter(|address| address >> 24 > 0)
}

fn number(part: &[u8]) -> Option<u32> {
    let (digits, radix) = match part {
        [] => return None,
        [b'0', b'x' | b'X', digits @ ..] => (digits, 16),
        [b'0', digits @ ..] => (digits, 8),
        _ => (part, 10),
    };
    digits.iter().try_fold(0u32, |number, &digit| {
        number.checked_mul(radix)?.checked_add(char::from(digit).to_digit(radix)?)
    })
}

/// Whether `text` ends in the `://` of a scheme whose hosts are read so, be it defanged or not.
pub fn ends_in_web_scheme(text: &[u8]) -> bool {
    let Some(name) = text.strip_suffix(b"://") else { return false };
    let name = name.strip_suffix(b"s").or(name.strip_suffix(b"S")).unwrap_or(name);
    ["http", "hxxp", "hxtp", "htxp", "ftp", "fxp", "ws", "w"].iter().any(|known| {
        name.len().checked_sub(known.len()).is_some_and(|start| {
            // Only `http` is often glued to what precedes it.
            name[start..].eq_ignore_ascii_case(known.as_bytes())
                && (known.len() == 4 || !name[..start].last().is_some_and(u8::is_ascii_alphabetic))
        })
    })
}

/// Adds the addresses in the URLs of `text` that are not four plain decimal numbers. It is inlined
/// so that the test of a group becomes vector code for the processor at hand.
#[inline(always)]
pub fn find_all(text: &[u8], found: &mut Vec<(u32, Range<usize>)>) {
    let mut base = 0;
    while let Some(group) = text[base..].first_chunk::<{ GROUP + 2 }>() {
        let mut flags = [0; GROUP];
        for at in 0..GROUP {
            flags[at] = u8::from(starts_host(group[at], group[at + 1], group[at + 2]));
        }
        if flags.iter().fold(0, |any, flag| any | flag) != 0 {
            for at in set_bits(bits_of(&flags)) {
                found.extend(host_at(text, base + at + 2));
            }
        }
        base += GROUP;
    }
    for (at, &[first, second, third]) in text[base..].array_windows().enumerate() {
        if starts_host(first, second, third) {
            found.extend(host_at(text, base + at + 2));
        }
    }
}

/// One bit for each of `flags`, which are 0 or 1.
#[inline]
fn bits_of(flags: &[u8; GROUP]) -> u64 {
    /// A product with this has the low bits of eight bytes side by side in its top byte.
    const GATHER: u64 = 0x0102_0408_1020_4080;
    let eights = flags.as_chunks().0.iter().map(|&eight| u64::from_le_bytes(eight));
    eights.rev().fold(0, |bits, eight| bits << 8 | eight.wrapping_mul(GATHER) >> 56)
}

/// Whether the third byte is a digit behind `//` or `@`.
#[inline]
fn starts_host(first: u8, second: u8, third: u8) -> bool {
    ((first == b'/') & (second == b'/') | (second == b'@')) & third.is_ascii_digit()
}

fn host_at(text: &[u8], start: usize) -> Option<(u32, Range<usize>)> {
    // Most hosts that start with a digit are plain addresses, and the others are names.
    if let Some((address, end)) = ipv4_at(text, start) {
        let digits = |byte: u8| 1 + usize::from(byte > 9) + usize::from(byte > 99);
        let plain_len: usize = address.to_be_bytes().into_iter().map(digits).sum();
        if end - start == plain_len + "...".len() && !matches!(text.get(end), Some(b'x' | b'X')) {
            return None;
        }
    }
    let may_be_in_number =
        |byte: &u8| byte.is_ascii_hexdigit() | (byte | 0x20 == b'x') | (*byte == b'.');
    let (host, rest) = text[start..].split_at(count_from(text, start, may_be_in_number));
    if rest.first().is_some_and(|&next| is_label_byte(next)) {
        return None;
    }
    let (address, end) =
        (address_of(host)?, start + host.len() - usize::from(host.ends_with(b".")));
    if ipv4_at(text, start) == Some((address, end)) {
        return None;
    }
    let before = text[..start].iter().rev().take(LONGEST_USER);
    let user = before.take_while(|&&byte| byte > b' ' && !b"/?#\"".contains(&byte)).count();
    ends_in_web_scheme(&text[..start - user]).then_some((address, start..end))
}

#[test]
fn hosts_are_read_as_browsers_read_them() {
    for host in
        ["3221225985", "0xC0000201", "030000001001", "0300.0.2.1.", "192.513", "192.0x.0x201"]
    {
        assert_eq!(address_of(host.as_bytes()), Some(0xc000_0201), "{host}");
    }
    for host in ["4294967296", "256.1", "1.2.65536", "1.2.3.4.5", "1..2", "1.09", "1.0xg", "8080"] {
        assert_eq!(address_of(host.as_bytes()), None, "{host}");
    }
}
