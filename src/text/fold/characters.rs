//! What `--fold` makes of each character.

use crate::arch::Cpu;
use crate::text::case::{Folding, folded};
use crate::text::word::is_word_character;
use std::iter::once;
use std::sync::OnceLock;
use unicode_normalization::char::canonical_combining_class;
use unicode_normalization::{IsNormalized, UnicodeNormalization, is_nfc_quick};

/// How a character is treated, where no mark follows it.
pub enum Class {
    /// It stays, or simple case folding does all that is needed.
    Same,
    Blank,
    Becomes(Box<str>),
    /// The same for a sign such as `™` or `²`, which ends a word until it is folded.
    BecomesWord(Box<str>),
    /// A mark that is dropped from a Latin, Greek or Cyrillic letter.
    Accent,
    /// A vowel sign or the like that writers may leave out. It is dropped from any letter.
    Optional,
    /// It has no shape of its own, and is dropped.
    Invisible,
    /// It stays, unless it composes with the character before it.
    Mark,
    /// It changes, to something that may compose with the character before it.
    BecomesMark,
}

/// Letters whose stroke, hook or partner Unicode does not decompose, and two common ligatures.
#[rustfmt::skip]
const PLAIN_LETTERS: [(&str, &str); 28] = [
    ("a", "ⱥ"), ("b", "ƀƃɓꞗ"), ("c", "ƈȼꞓꞔ"), ("d", "đƌɖɗꟈ"), ("e", "ɇ"), ("f", "ƒꞙ"),
    ("g", "ǥɠꞡ"), ("h", "ħɦⱨ"), ("i", "ɨ"), ("j", "ɉʝȷ"), ("k", "ƙⱪꝁꝃꝅꞣ"), ("l", "łƚɫɬⱡꝉ"),
    ("m", "ɱ"), ("n", "ƞɲꞑꞥ"), ("o", "øꝋꝍ"), ("p", "ƥᵽꝑꝓꝕ"), ("q", "ɋꝗꝙ"), ("r", "ɍɽꞧ"),
    ("s", "ȿʂꞩꟊ"), ("t", "ŧƭʈⱦ"), ("u", "ʉꞹ"), ("v", "ʋꝟ"), ("w", "ⱳ"), ("y", "ƴɏỿ"),
    ("z", "ƶȥɀᶎⱬ"), ("г", "ґ"), ("ae", "æ"), ("oe", "œ"),
];

/// From U+30000 on, only invisible characters are folded. Each page of 128 is worked out when first met.
static PAGES: [OnceLock<Box<[Class; 128]>>; 0x30000 / 128] = [const { OnceLock::new() }; _];

impl Class {
    #[inline]
    pub fn of(character: char) -> &'static Self {
        let (page, index) = (character as usize / 128, character as usize % 128);
        let at = |index| char::from_u32((page * 128 + index) as u32).map_or(Self::Same, classify);
        let fill = || Box::new(std::array::from_fn(at));
        match PAGES.get(page) {
            Some(page) => &page.get_or_init(fill)[index],
            None if is_invisible(character) => &Self::Invisible,
            None => &Self::Same,
        }
    }

    /// Whether it is folded together with the character before it.
    pub fn attaches(&self) -> bool {
        matches!(self, Self::Accent | Self::Optional | Self::Mark | Self::BecomesMark)
    }
}

fn classify(character: char) -> Class {
    if character.is_ascii() {
        return if character.is_whitespace() { Class::Blank } else { Class::Same };
    }
    let (own, mut folded) = (character.to_string(), String::new());
    fold_cluster(&own, &mut folded);
    let first = once(character).nfkd().next().unwrap_or(character);
    let attaches =
        canonical_combining_class(first) != 0 || is_nfc_quick(once(first)) == IsNormalized::Maybe;
    // An accent that stands alone, such as `¨`, decomposes to a blank with a mark.
    let is_same = || {
        folded == own || folded.starts_with(' ') || in_simple_case(&folded) == in_simple_case(&own)
    };
    if character.is_whitespace() {
        Class::Blank
    } else if is_invisible(character) {
        Class::Invisible
    } else if is_optional(character) {
        Class::Optional
    } else if is_accent(character) {
        Class::Accent
    } else if attaches {
        if folded == own { Class::Mark } else { Class::BecomesMark }
    } else if is_same() {
        Class::Same
    } else if !is_word_character(character) && folded.contains(is_word_character) {
        Class::BecomesWord(folded.into())
    } else {
        Class::Becomes(folded.into())
    }
}

fn in_simple_case(text: &str) -> Vec<u8> {
    folded(Folding::Unicode, Cpu::default(), text.as_bytes()).0.into()
}

/// Replaces `out` with the folded form of `cluster`, a character with its marks. That form is
/// composed, so that `か` is no part of `が`.
pub fn fold_cluster(cluster: &str, out: &mut String) {
    // By way of capitals, `ß` becomes `ss` and `ς` becomes `σ`.
    let in_one_case = |c: char| c.to_lowercase().flat_map(char::to_uppercase);
    let decomposed = cluster.chars().map(plain_sign).nfkd().flat_map(in_one_case);
    let (mut bare, mut drops_accents) = (String::new(), false);
    let all = decomposed.flat_map(char::to_lowercase).nfkd().map(plain_sign);
    for character in all.filter(|&own| !is_invisible(own) && !is_optional(own)) {
        if is_accent(character) && drops_accents {
            continue;
        }
        if !is_accent(character) && canonical_combining_class(character) == 0 {
            drops_accents = loses_accents(character);
        }
        let plain = || PLAIN_LETTERS.iter().find(|(_, others)| others.contains(character));
        match (drops_accents && !character.is_ascii()).then(plain).flatten() {
            Some((letters, _)) => bare.push_str(letters),
            None => bare.push(character),
        }
    }
    out.clear();
    out.extend(bare.nfc());
}

/// One of each kind: single quotes, double quotes and dashes.
fn plain_sign(character: char) -> char {
    match character {
        '‘' | '’' | '‚' | '‛' | '‹' | '›' | '′' | '‵' | '´' | 'ʹ' | 'ʻ' | 'ʼ' | 'ʽ' => {
            '\''
        }
        '“' | '”' | '„' | '‟' | '«' | '»' | '″' | '‶' | 'ʺ' | '〝'..='〟' => '"',
        '\u{2010}'..='\u{2015}' | '−' | '⁃' | '֊' | '־' | '⸺' | '⸻' => '-',
        _ => character,
    }
}

/// The combining marks that scripts share, and those of Cyrillic. The iota below a Greek vowel is
/// none: it is a letter in capitals.
fn is_accent(character: char) -> bool {
    matches!(
        u32::from(character),
        0x300..=0x344 | 0x346..=0x36f | 0x483..=0x489 | 0x1ab0..=0x1aff | 0x1dc0..=0x1dff
            | 0xfe20..=0xfe2f
    )
}

/// Unicode's `Default_Ignorable_Code_Point`: the soft hyphen, joiners and spaces without width, marks
/// of direction, variation selectors, fillers and tags.
fn is_invisible(character: char) -> bool {
    matches!(
        u32::from(character),
        0xad | 0x34f | 0x61c | 0x115f..=0x1160 | 0x17b4..=0x17b5 | 0x180b..=0x180f
            | 0x200b..=0x200f | 0x202a..=0x202e | 0x2060..=0x206f | 0x3164 | 0xfe00..=0xfe0f
            | 0xfeff | 0xffa0 | 0xfff0..=0xfff8 | 0x1bca0..=0x1bca3 | 0x1d173..=0x1d17a
            | 0xe0000..=0xe0fff
    )
}

/// The vowels and reading marks of the scripts that are written without them as a rule. A hamza or a
/// madda is none: it makes another letter.
fn is_optional(character: char) -> bool {
    let is_mark = canonical_combining_class(character) != 0;
    match character {
        // The tatweel only stretches a word.
        '\u{640}' => true,
        '\u{653}'..='\u{655}' | '\u{65f}' => false,
        // Hebrew, Arabic and Syriac; Samaritan, Mandaic and more of Arabic; a point of Judaeo-Spanish.
        '\u{590}'..='\u{74f}' | '\u{800}'..='\u{8ff}' | '\u{fb1e}' => is_mark,
        _ => false,
    }
}

/// Whether it is a Latin, Greek or Cyrillic letter, once decomposed.
fn loses_accents(character: char) -> bool {
    let is_in_their_blocks = matches!(
        u32::from(character),
        0..=0x52f | 0x1d00..=0x1fff | 0x2c60..=0x2c7f | 0xa640..=0xa69f | 0xa720..=0xa7ff
    );
    is_in_their_blocks && character.is_alphabetic()
}
