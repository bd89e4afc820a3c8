//! How encoders spell a needle, where a text does not show what is to be decoded.
//!
//! Base64 and hexadecimal have no mark. Percent and JSON escapes have, but one layer of them is
//! spelled as well, since a stray `%` or `\` before the needle misleads a decoder: `100%` + `de%40x`.
//! Those encoders differ in what they leave alone, so each common choice is one spelling.

use super::utf16;
use crate::text::LineEnds;
use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use std::io::Write;

/// At any alignment this leaves seven characters, or 42 bits, which random base64 does not hit.
const SHORTEST_FOR_BASE64: usize = 6;

/// Ten digits are 40 bits, which a log full of digests does not hit.
const SHORTEST_FOR_HEXADECIMAL: usize = 5;

/// In UTF-16, one character is two bytes that any text may hold.
const FEWEST_UTF16_UNITS: usize = 2;

/// The punctuation that percent-encoders keep.
const KEPT_IN_URLS: [&[u8]; 10] = [
    b"-._~",                   // RFC 3986
    b"-._~/",                  // Python's `quote`
    b"-._~!*'()",              // `encodeURIComponent`
    b"-._*",                   // HTML forms and Java
    b"-._",                    // PHP's `urlencode`
    b"-._!*()",                // .NET
    b"-._~$&+=:@",             // Go's `PathEscape`
    b"-._~!*'();,/?:@&=+$#",   // `encodeURI`
    b"-._~!*'();,/?:@&=+$#[]", // `requests`
    b"",
];

/// The punctuation that JSON encoders write as `\uXXXX`: most, Go, Gson, and .NET.
const NUMBERED_IN_JSON: [&str; 4] = ["", "<>&", "<>&='", "<>&'+`\""];

#[derive(Clone, Copy)]
enum HexCase {
    Lower,
    Upper,
}

impl HexCase {
    fn write(self, prefix: &str, value: u16, digits: usize, out: &mut Vec<u8>) {
        let _ = match self {
            Self::Lower => write!(out, "{prefix}{value:0digits$x}"),
            Self::Upper => write!(out, "{prefix}{value:0digits$X}"),
        };
    }
}

/// Gives `add` the needle and its encoded spellings, some of them more than once.
pub fn spell(needle: &[u8], line_ends: LineEnds, add: &mut dyn FnMut(&[u8])) {
    add(needle);
    if !needle.iter().all(u8::is_ascii_alphanumeric) {
        for case in [HexCase::Upper, HexCase::Lower] {
            percent_encoded(needle, case, add);
            str::from_utf8(needle).into_iter().for_each(|text| json_escaped(text, case, add));
        }
    }
    if needle.len() >= SHORTEST_FOR_BASE64 {
        base64_encoded(needle, add);
    }
    if needle.len() >= SHORTEST_FOR_HEXADECIMAL {
        for digits in [b"0123456789abcdef", b"0123456789ABCDEF"] {
            let pair = |&byte: &u8| [byte >> 4, byte & 15].map(|half| digits[usize::from(half)]);
            add(&Vec::from_iter(needle.iter().flat_map(pair)));
        }
    }
    str::from_utf8(needle).into_iter().for_each(|text| in_utf16(text, line_ends, add));
}

fn in_utf16(needle: &str, line_ends: LineEnds, add: &mut dyn FnMut(&[u8])) {
    // ASCII is found by narrowing the text, which spares the search two spellings.
    let is_narrowed = needle.len() >= utf16::SHORTEST_RUN && needle.bytes().all(utf16::is_text);
    for order in [u16::to_le_bytes, u16::to_be_bytes] {
        let wide = Vec::from_iter(needle.encode_utf16().flat_map(order));
        let fits_in_line = !wide.iter().any(|&byte| line_ends.is_end(byte));
        if !is_narrowed && fits_in_line && wide.len() >= 2 * FEWEST_UTF16_UNITS {
            add(&wide);
        }
        if needle.len() >= SHORTEST_FOR_BASE64 {
            base64_encoded(&wide, add);
        }
    }
}

fn percent_encoded(needle: &[u8], case: HexCase, add: &mut dyn FnMut(&[u8])) {
    for (kept, space) in KEPT_IN_URLS.into_iter().flat_map(|kept| [(kept, "%20"), (kept, "+")]) {
        let mut out = Vec::new();
        for &byte in needle {
            match byte {
                b' ' => out.extend(space.bytes()),
                _ if byte.is_ascii_alphanumeric() || kept.contains(&byte) => out.push(byte),
                _ => case.write("%", byte.into(), 2, &mut out),
            }
        }
        add(&out);
    }
}

fn json_escaped(needle: &str, case: HexCase, add: &mut dyn FnMut(&[u8])) {
    for numbered in NUMBERED_IN_JSON {
        for (slash, last_kept) in [("/", char::MAX), ("/", '~'), (r"\/", char::MAX), (r"\/", '~')] {
            let mut out = Vec::new();
            for character in needle.chars() {
                let short =
                    "\"\\\u{8}\u{c}\n\r\t".find(character).map(|index| br#""\bfnrt"#[index]);
                match short.filter(|_| !numbered.contains(character)) {
                    Some(letter) => out.extend([b'\\', letter]),
                    None if character == '/' => out.extend(slash.bytes()),
                    None if (' '..=last_kept).contains(&character)
                        && !numbered.contains(character) =>
                    {
                        out.extend(character.encode_utf8(&mut [0; 4]).bytes())
                    }
                    None => (character.encode_utf16(&mut [0; 2]).iter())
                        .for_each(|&unit| case.write(r"\u", unit, 4, &mut out)),
                }
            }
            add(&out);
        }
    }
}

/// A character holds six bits, so those at the edges depend on the neighbours and are left out.
/// Where the needle ends the data, the last one is known too.
fn base64_encoded(needle: &[u8], add: &mut dyn FnMut(&[u8])) {
    for (engine, before) in (0..3).flat_map(|before| [(&STANDARD, before), (&URL_SAFE, before)]) {
        let encoded = engine.encode([&[0; 2][..before], needle].concat());
        let first = (8 * before).div_ceil(6);
        let inner = &encoded[first..8 * (before + needle.len()) / 6];
        for spelling in [inner, &encoded[first..], encoded[first..].trim_end_matches('=')] {
            add(spelling.as_bytes());
        }
    }
}
