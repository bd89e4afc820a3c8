//! The wide and the invisible characters that a browser reads in a name as ASCII, or as nothing.
//!
//! `ｂａｄ。com` leads to `bad.com`. But such characters also part a name from the text around it, so a
//! text that has them is searched both as it is and narrowed. Source: the mapping table of UTS 46.

use super::punycode::first_beyond_ascii;
use super::syntax::is_label_byte;
use crate::text::View;
use crate::text::utf8::{first_char, last_char};

/// The byte that `character` stands for in a name, or no byte. `None` if it stands for itself.
pub fn plain_form(character: char) -> Option<Option<u8>> {
    match character {
        '\u{ad}' | '\u{34f}' | '\u{200b}' | '\u{2060}'..='\u{2064}' | '\u{feff}' => Some(None),
        '\u{180b}'..='\u{180d}' | '\u{fe00}'..='\u{fe0f}' => Some(None),
        '。' | '｡' | '．' => Some(Some(b'.')),
        '！'..='～' => {
            let byte = (u32::from(character) - u32::from('！')) as u8 + b'!';
            is_label_byte(byte).then_some(Some(byte))
        }
        _ => None,
    }
}

/// Rewrites `text` into `out` where that could make a name. `has_wide_labels` says that a name of
/// the feed has labels in a script whose sentences end in such dots.
pub fn narrow(text: &[u8], has_wide_labels: bool, out: &mut View) {
    let is_in_name = |character: Option<char>| match character {
        Some(ascii @ '\0'..='\x7f') => is_label_byte(ascii as u8) || ascii == '.',
        Some(other) => has_wide_labels || plain_form(other).is_some(),
        None => false,
    };
    out.clear();
    let mut end = 0;
    while let Some(start) = first_beyond_ascii(text, end) {
        end = start;
        while let Some(rest @ [0x80..=0xff, ..]) = text.get(end..) {
            let (at, character) = (end, first_char(rest));
            end += character.map_or(1, char::len_utf8);
            let Some(form) = character.and_then(plain_form) else { continue };
            if form.is_some_and(is_label_byte)
                || is_in_name(last_char(&text[..at])) && is_in_name(first_char(&text[end..]))
            {
                out.replace(text, at..end, form.as_slice());
            }
        }
    }
    out.finish(text);
}
