//! How URLs, JSON and base64 spell a needle. Encoders differ in what they leave alone, so each
//! common choice is one spelling.

use base64::Engine;
use base64::engine::general_purpose::{STANDARD, URL_SAFE};
use std::io::Write;

/// At any alignment this leaves seven characters, or 42 bits, which random base64 does not hit.
const SHORTEST_FOR_BASE64: usize = 6;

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
pub fn also_encoded(needle: &[u8], add: &mut dyn FnMut(&[u8])) {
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
            // As it stands in a query, and in PHP's JSON.
            add(spelling.replace('+', "%2B").replace('/', "%2F").replace('=', "%3D").as_bytes());
            add(spelling.replace('/', r"\/").as_bytes());
        }
    }
}
