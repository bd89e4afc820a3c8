//! Reading IP addresses, and telling where one ends in running text.

use super::syntax::count_from;
use std::ops::Range;

/// An IPv4 address inside IPv6 has these bits above it.
const MAPPED: u128 = 0xffff << 32;

pub fn mapped(address: u32) -> u128 {
    MAPPED | u128::from(address)
}

pub fn unmapped(address: u128) -> Option<u32> {
    (address >> 32 << 32 == MAPPED).then_some(address as u32)
}

fn is_alphanumeric_at(text: &[u8], at: usize) -> bool {
    text.get(at).is_some_and(u8::is_ascii_alphanumeric)
}

/// Four bytes as a little-endian word, with zeros past the end, which a needle's last number meets.
#[inline(always)]
fn four_at(text: &[u8], at: usize) -> u32 {
    match text.get(at..at + 4).and_then(<[u8]>::first_chunk) {
        Some(&bytes) => u32::from_le_bytes(bytes),
        None => {
            u32::from_le_bytes(std::array::from_fn(|index| *text.get(at + index).unwrap_or(&0)))
        }
    }
}

/// The four decimal numbers at `at`, and where they end. Leading zeros are padding.
#[inline(always)]
pub fn ipv4_at(text: &[u8], mut at: usize) -> Option<(u32, usize)> {
    let (mut address, mut is_valid) = (0, true);
    // A branch on the length of a number would often be mispredicted, so there is none.
    for index in 0..4 {
        let digits = four_at(text, at) ^ 0x3030_3030;
        let others = (((digits & 0x7f7f_7f7f) + 0x7676_7676) | digits) & 0x8080_8080;
        let len = others.trailing_zeros() / 8;
        let [_, hundreds, tens, ones] = digits.unbounded_shl(32 - 8 * len).to_le_bytes();
        let number = u32::from(hundreds) * 100 + u32::from(tens) * 10 + u32::from(ones);
        let is_dot_next = digits.unbounded_shr(8 * len) as u8 == b'.' ^ 0x30;
        is_valid &= (1..=3).contains(&len) & (number < 256) & (index == 3 || is_dot_next);
        address = address << 8 | number & 0xff;
        at += len as usize + 1;
    }
    is_valid.then_some((address, at - 1))
}

/// The longest IPv6 address at `start` that cuts no word in two, and where it ends.
pub fn ipv6_at(text: &[u8], start: usize) -> Option<(u128, usize)> {
    // The groups before the `::` and after it, and how many there are.
    let (mut head, mut tail, mut count) = (None, 0u128, 0);
    let (mut at, mut end) = (start, start);
    loop {
        if head.is_none() && count < 8 && text[at..].starts_with(b"::") {
            head = Some(std::mem::take(&mut tail).unbounded_shl(128 - 16 * count));
            at += 2;
            end = at;
        } else if text.get(at) == Some(&b':') && at > start {
            at += 1;
        } else if at > start {
            break;
        }
        let room = 8 - u32::from(head.is_some()) - count;
        if let Some((address, after)) = ipv4_at(text, at).filter(|_| room >= 2) {
            (tail, count, end) = (tail << 32 | u128::from(address), count + 2, after);
            break;
        }
        let len = text[at..].iter().take(4).take_while(|byte| byte.is_ascii_hexdigit()).count();
        if len == 0 || room == 0 || is_alphanumeric_at(text, at + len) {
            break;
        }
        let digits = text[at..at + len].iter().filter_map(|&byte| char::from(byte).to_digit(16));
        tail = digits.fold(0, |group, digit| group << 4 | u128::from(digit)) | tail << 16;
        (count, at) = (count + 1, at + len);
        end = at;
    }
    (head.is_some() || count == 8).then(|| (head.unwrap_or(0) | tail, end))
}

/// The address in a `run` of dotted numbers. A fifth is a port; more make an object identifier.
#[inline(always)]
pub fn ipv4_in(text: &[u8], mut run: Range<usize>) -> Option<(u32, Range<usize>)> {
    // A number that touches a letter is part of a word.
    if is_alphanumeric_at(text, run.start.wrapping_sub(1)) {
        run.start += count_from(text, run.start, u8::is_ascii_digit) + 1;
    }
    if is_alphanumeric_at(text, run.end) {
        run.end = memchr::memrchr(b'.', &text[..run.end])?;
    }
    let (address, end) = ipv4_at(text, run.start)?;
    let rest = text.get(end..run.end)?;
    if !rest.is_empty() && (rest.len() > ".65535".len() || rest[1..].contains(&b'.')) {
        return None;
    }
    const REVERSE_ZONE: &[u8] = b".in-addr.arpa";
    let zone = text.get(end..end + REVERSE_ZONE.len()).filter(|zone| zone[0] == b'.');
    let is_reversed = zone.is_some_and(|zone| zone.eq_ignore_ascii_case(REVERSE_ZONE));
    Some((if is_reversed { address.swap_bytes() } else { address }, run.start..end))
}

/// The address in a `run` of hexadecimal digits and colons.
pub fn ipv6_in(text: &[u8], run: Range<usize>) -> Option<(u128, Range<usize>)> {
    let mut start = run.start;
    // The run may begin in a label, such as `src:` or `IPv6:`.
    let first_group = count_from(text, start, u8::is_ascii_hexdigit);
    let has_label = first_group > 4 || is_alphanumeric_at(text, start.wrapping_sub(1));
    if has_label {
        start += first_group;
    }
    start += match count_from(text, start, |&byte| byte == b':') {
        2 if has_label && !text[start + 2..].starts_with(b"ffff:") => 2,
        1 => 1,
        colons => colons.saturating_sub(2),
    };
    let (address, end) = ipv6_at(text, start)?;
    // More groups than a port make a fingerprint or a hardware address.
    let rest = text.get(end..run.end).unwrap_or_default();
    let groups = rest.split(|&byte| byte == b':').filter(|group| !group.is_empty());
    let is_whole = groups.count() <= 1 + usize::from(is_alphanumeric_at(text, run.end));
    (is_whole && end - start > "::".len() && !is_alphanumeric_at(text, end))
        .then_some((address, start..end))
}
