//! Addresses in the names of hosts, as in `dhcp-10-20-30-41` and `ec2-192-0-2-1.compute.example`.

use super::passages::{Passage, Passages};
use std::ops::Range;

/// Adds to `out` each address that has one of `hyphens`, with dots, if `is_new` says so of it.
pub fn read(
    text: &[u8],
    hyphens: impl Iterator<Item = usize>,
    is_new: &dyn Fn(Range<usize>) -> bool,
    line_end: u8,
    out: &mut Passages,
) {
    let mut passed = 0;
    for hyphen in hyphens {
        let is_digit = |at: usize| text.get(at).is_some_and(u8::is_ascii_digit);
        if hyphen < passed || !is_digit(hyphen.wrapping_sub(1)) || !is_digit(hyphen + 1) {
            continue;
        }
        let start =
            hyphen - text[..hyphen].iter().rev().take_while(|it| it.is_ascii_digit()).count();
        passed = hyphen;
        while is_digit(passed) || text.get(passed) == Some(&b'-') && is_digit(passed + 1) {
            passed += 1;
        }
        if let Some((old, octets)) =
            address_in(text, start..passed).filter(|it| is_new(it.0.clone()))
        {
            let dotted = std::net::Ipv4Addr::from(octets).to_string();
            // A part of it was never written with dots.
            let passage = Passage { shortest_match: dotted.len(), ..Passage::copy_of(old) };
            out.push(passage, dotted.into_bytes(), line_end);
        }
    }
}

/// The address among the numbers in `chain`, which hyphens join. It has a letter beside it, which
/// tells it from a date or a score, and at most one other number: the end of a word such as `ec2`
/// before it, or a suffix behind it.
fn address_in(text: &[u8], chain: Range<usize>) -> Option<(Range<usize>, [u8; 4])> {
    let numbers = || text[chain.clone()].split(|&byte| byte == b'-');
    let (before, after) = (&text[..chain.start], &text[chain.end..]);
    let skipped = match numbers().take(6).count() {
        4 => 0,
        5 => usize::from(before.last().is_some_and(u8::is_ascii_alphabetic)),
        _ => return None,
    };
    let start = chain.start + numbers().take(skipped).map(|it| it.len() + 1).sum::<usize>();
    let own = numbers().skip(skipped).take(4);
    // Some providers fill every number up to three digits. A date fills them up to two.
    let is_filled = own.clone().all(|digits| digits.len() == 3);
    let (mut octets, mut end) = ([0; 4], start);
    for (octet, digits) in octets.iter_mut().zip(own) {
        let is_plain = is_filled || digits.len() == 1 || digits[0] != b'0';
        *octet = str::from_utf8(digits).ok().filter(|_| is_plain)?.parse().ok()?;
        end += digits.len() + 1;
    }
    let is_letter = |byte: &u8| byte.is_ascii_alphabetic();
    let is_joint = |byte: &&u8| matches!(byte, b'-' | b'.');
    let has_name = before.iter().rev().take(2).find(|it| !is_joint(it)).is_some_and(is_letter)
        || after.iter().take(2).find(|it| !is_joint(it)).is_some_and(is_letter);
    has_name.then_some((start..end - 1, octets))
}
