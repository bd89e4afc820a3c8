//! Spelling the labels beyond ASCII in a text as the DNS does.

use super::syntax::{count_from, is_label_byte};
use crate::text::View;
use crate::text::utf8::{first_char, is_continuation, last_char};
use crate::text::word::{is_unspaced, is_word_character};
use std::collections::HashMap;
use std::ops::Range;

/// The limit of the DNS, in bytes of Punycode.
const LONGEST_LABEL: usize = 63;

/// Stands for letters that make no valid label, and so are in no indicator.
const INVALID: &str = "xn--_";

/// Whether `character` makes one word with a letter next to it. In the scripts that are written
/// without spaces, a name or an address follows right on other text.
pub fn joins(character: char) -> bool {
    match character {
        '\0'..='\x7f' => is_label_byte(character as u8),
        '\u{200c}' | '\u{200d}' => false,
        // A soft hyphen is not seen.
        '\u{ad}' => true,
        _ => !is_unspaced(character) && is_word_character(character),
    }
}

/// As [`joins`], for the `character` at `at`. A middle dot between two l is a part of Catalan
/// words (RFC 5892, appendix A.3).
fn joins_at(text: &[u8], at: usize, character: char) -> bool {
    joins(character) || text[..at].ends_with(b"l") && text[at..].starts_with("·l".as_bytes())
}

/// The labels of a feed whose ends a text does not show, because not all their characters join.
#[derive(Default)]
pub struct KnownLabels {
    punycode: HashMap<Box<[u8]>, Box<str>>,
    longest: usize,
    name: Vec<u8>,
}

impl KnownLabels {
    /// Takes in the labels of a lower-case ASCII `name`.
    pub fn add(&mut self, name: &[u8]) {
        for label in str::from_utf8(name).unwrap_or_default().split('.') {
            let decoded = label.strip_prefix("xn--").and_then(idna::punycode::decode_to_string);
            if let Some(decoded) = decoded.filter(|decoded| !decoded.chars().all(joins)) {
                self.longest = self.longest.max(decoded.len());
                if self.punycode.insert(decoded.into_bytes().into(), label.into()).is_none() {
                    self.name.extend(label.bytes().chain([b'.']));
                }
            }
        }
    }

    /// All of them as one name, which [`KnownLabels::add`] takes back.
    pub fn as_name(&self) -> &[u8] {
        &self.name
    }

    pub fn is_empty(&self) -> bool {
        self.punycode.is_empty()
    }

    /// The length of the label that `part` starts with.
    fn first_len(&self, part: &[u8]) -> usize {
        let is_known =
            |&len: &usize| is_break(part, len) && self.punycode.contains_key(&part[..len]);
        (1..=self.longest.min(part.len())).rev().find(is_known).unwrap_or_else(|| {
            let mut len = 0;
            while let Some(character) =
                first_char(&part[len..]).filter(|&next| joins_at(part, len, next))
            {
                len += character.len_utf8();
            }
            len
        })
    }

    /// The start of the label that `part` ends in.
    fn last_start(&self, part: &[u8]) -> usize {
        let is_known = |&at: &usize| is_break(part, at) && self.punycode.contains_key(&part[at..]);
        (part.len().saturating_sub(self.longest)..part.len()).find(is_known).unwrap_or_else(|| {
            let mut at = part.len();
            while let Some(character) =
                last_char(&part[..at]).filter(|&next| joins_at(part, at - next.len_utf8(), next))
            {
                at -= character.len_utf8();
            }
            at
        })
    }

    fn spell(&self, label: &[u8]) -> String {
        let encode = || {
            let label =
                str::from_utf8(label).ok().filter(|label| label.len() <= 4 * LONGEST_LABEL)?;
            idna::domain_to_ascii(label).ok()
        };
        let known = self.punycode.get(label).map(|known| known.to_string());
        known.or_else(encode).unwrap_or_else(|| INVALID.into())
    }
}

/// Whether a word may start or end at `at`.
fn is_break(text: &[u8], at: usize) -> bool {
    !(text.get(at).is_some_and(|&byte| is_continuation(byte))
        || last_char(&text[..at]).is_some_and(joins) && first_char(&text[at..]).is_some_and(joins))
}

/// Rewrites `text`, whose ASCII is in lower case, with Punycode for the labels next to a dot.
pub fn encode_labels(text: &[u8], known: &KnownLabels, out: &mut View) {
    let is_in_part = |&byte: &u8| is_label_byte(byte) || !byte.is_ascii();
    let is_joining_dot = |dot: usize, beyond: usize| {
        text.get(dot) == Some(&b'.') && text.get(beyond).is_some_and(is_in_part)
    };
    let mut end = 0;
    while let Some(at) = first_beyond_ascii(text, end) {
        let start = at - text[..at].iter().rev().take_while(|&byte| is_in_part(byte)).count();
        end = at + count_from(text, at, is_in_part);
        // What is left of the part may be ASCII, which must not join a label.
        let mut replace = |label: Range<usize>| {
            if !text[label.clone()].is_ascii() {
                let mut spelled = known.spell(&text[label.clone()]);
                spelled.insert_str(0, if label.start > start { " " } else { "" });
                spelled.push_str(if label.end < end { " " } else { "" });
                out.replace(text, label, spelled.as_bytes());
            }
        };
        let mut rest = start;
        if is_joining_dot(start.wrapping_sub(1), start.wrapping_sub(2)) {
            rest += known.first_len(&text[start..end]);
            replace(start..rest);
        }
        if is_joining_dot(end, end + 1) {
            replace(rest + known.last_start(&text[rest..end])..end);
        }
    }
    out.finish(text);
}

pub fn first_beyond_ascii(text: &[u8], from: usize) -> Option<usize> {
    let blocks = text[from..].as_chunks::<32>().0.iter();
    let at = from + 32 * blocks.take_while(|block| block.is_ascii()).count();
    text[at..].iter().position(|byte| !byte.is_ascii()).map(|len| at + len)
}
