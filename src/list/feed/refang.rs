//! Undoing what makes indicators unclickable, and what word processors do to them.
//!
//! `see bad[.]example` becomes `see bad.example`, with one fang, at 7.

use super::endings::{Ending, ending};
use crate::pattern::indicator::{Indicator, count_from, is_label_byte, plain_form, scheme_len};
use crate::text::utf8::first_char;
use std::ops::Range;

/// What may stand in brackets, and what it means.
const FANGS: [(&[u8], &[u8]); 10] = [
    (b".", b"."),
    (b"dot", b"."),
    (b":", b":"),
    (b":/", b":/"),
    (b"://", b"://"),
    (b"//", b"//"),
    (b"/", b"/"),
    (b"at", b"@"),
    (b"@", b"@"),
    (b"s", b"s"),
];

/// A line with its fangs put back. It is also the room for that.
#[derive(Default)]
pub struct Refanged {
    text: Vec<u8>,
    fangs: Vec<usize>,
}

/// A refanged text, and the ascending places in it that were defanged.
#[derive(Clone, Copy)]
pub struct Text<'a> {
    pub bytes: &'a [u8],
    pub fangs: &'a [usize],
}

impl Text<'_> {
    pub fn is_defanged(&self, span: Range<usize>) -> bool {
        let next = self.fangs.partition_point(|&fang| fang < span.start);
        self.fangs.get(next).is_some_and(|&fang| fang < span.end)
            || has_defanged_scheme(&self.bytes[span])
    }
}

#[inline]
fn may_start_change(byte: u8) -> bool {
    (byte | 0x20 == b'{') | (byte == b']') | (byte == b'(') | (byte >= 0x80)
}

impl Refanged {
    /// `line` refanged, with plain punctuation, and without blanks around it.
    #[inline]
    pub fn of<'a>(&'a mut self, line: &'a [u8]) -> Text<'a> {
        let line = line.trim_ascii();
        if !line.iter().fold(false, |any, &byte| any | may_start_change(byte)) {
            return Text { bytes: line, fangs: &[] };
        }
        self.text.clear();
        self.fangs.clear();
        let mut at = 0;
        while let Some(len) = line[at..].iter().position(|&byte| may_start_change(byte)) {
            self.text.extend_from_slice(&line[at..at + len]);
            at += len;
            at += match fang(&line[at..], &self.text) {
                Some((plain, len)) => len + self.add_fang(plain, &line[at + len..]),
                None => self.add_character(line, at),
            };
        }
        self.text.extend_from_slice(&line[at..]);
        Text { bytes: self.text.trim_ascii_end(), fangs: &self.fangs }
    }

    /// Returns how much of what comes `after` the fang goes with it.
    fn add_fang(&mut self, plain: &[u8], after: &[u8]) -> usize {
        let (text, mut taken) = (&mut self.text, 0);
        match (&text[..], plain, after) {
            // Markdown's `\[.\]`, `[[.]]`, and `bad [.] example`.
            ([.., b'\\'], b".", _) => _ = text.pop(),
            ([.., b'['], b".", [b']', ..]) | ([.., b' '], b"." | b"@", [b' ', ..]) => {
                (_, taken) = (text.pop(), 1)
            }
            // The dot has been left beside its brackets.
            ([.., b'0'..=b'9' | b'a'..=b'z', b'.'], b".", _) => _ = text.pop(),
            (_, b".", [b'.', b'0'..=b'9' | b'a'..=b'z', ..]) => taken = 1,
            ([before @ .., b' '], b".", _) if is_name_so_far(before) => _ = text.pop(),
            (before, b".", [b' ', next @ ..]) if goes_on(last_name(before), next) => taken = 1,
            _ => {}
        }
        self.fangs.push(text.len());
        text.extend_from_slice(plain);
        taken
    }

    /// Adds the character at `at` in its plain form, and returns its length.
    fn add_character(&mut self, line: &[u8], at: usize) -> usize {
        let Some(character) = first_char(&line[at..]) else {
            self.text.push(line[at]);
            return 1;
        };
        let (own, after) = line[at..].split_at(character.len_utf8());
        let narrow = plain_form(character).map(|form| form.map(|byte| [byte]));
        let plain: &[u8] = match character {
            '·' if matches!((self.text.last(), after), (Some(b'l' | b'L'), [b'l' | b'L', ..])) => {
                own
            }
            '。' | '｡' if is_dot(&self.text, after, line) => b".",
            '\u{200e}' | '\u{200f}' => b"",
            '\u{2010}'..='\u{2013}' => b"-",
            '‘'..='‟' | '«' | '»' => b"\"",
            '\u{feff}' | '—' | '•' | '·' | '、' | '。' | '｡' | '，' | '：' | '；' | '（' | '）' => {
                b" "
            }
            _ if character.is_whitespace() => b" ",
            _ => match &narrow {
                Some(form) => form.as_ref().map_or(&[], |byte| byte),
                None => own,
            },
        };
        if !(self.text.is_empty() && plain == b" ") {
            self.text.extend_from_slice(plain);
        }
        own.len()
    }
}

/// What the brackets at the start of `text` mean, and their length.
fn fang(text: &[u8], before: &[u8]) -> Option<(&'static [u8], usize)> {
    let closing = match text {
        [b'[', b'.', b']', ..] => return Some((b".", 3)),
        [b'[', b'.', b'\\', b']', ..] => return Some((b".", 4)),
        // One bracket may be missing: `bad[.example`, and `bad.]example`, whose dot is then doubled.
        [b'[', b'.', next, ..] if next.is_ascii_alphanumeric() => {
            return before.last()?.is_ascii_alphanumeric().then_some((b".", 2));
        }
        [b']', b'0'..=b'9' | b'a'..=b'z', ..] => {
            return matches!(before, [.., b'0'..=b'9' | b'a'..=b'z', b'.']).then_some((b".", 1));
        }
        [b'[', ..] => b']',
        [b'(', ..] => b')',
        [b'{', ..] => b'}',
        _ => return None,
    };
    let len = text.iter().take("[ dot ]".len()).position(|&byte| byte == closing)?;
    let inside = text[1..len].trim_ascii();
    let &(_, plain) = FANGS.iter().find(|(fang, _)| fang.eq_ignore_ascii_case(inside))?;
    let is_in_scheme = || before.ends_with(b"p") && matches!(text.get(len + 1), Some(b':' | b'['));
    (plain != b"s" || is_in_scheme()).then_some((plain, len + 1))
}

/// The labels and dots that `text` ends in.
fn last_name(text: &[u8]) -> &[u8] {
    /// More than a name has.
    const JUDGED: usize = 256;
    let is_in_name = |&&byte: &&u8| is_label_byte(byte) || byte == b'.';
    &text[text.len() - text.iter().rev().take(JUDGED).take_while(is_in_name).count()..]
}

/// Whether the word that `text` ends in starts a name, as `bad` does in `bad [.]example`. In
/// `names in [.]example` it does not.
fn is_name_so_far(text: &[u8]) -> bool {
    let name = last_name(text);
    name.last().is_some_and(u8::is_ascii_alphanumeric)
        && !is_whole_name(name)
        && (name.contains(&b'.') || !text[..text.len() - name.len()].ends_with(b" "))
}

fn is_whole_name(name: &[u8]) -> bool {
    match Indicator::parse(name) {
        Some(Indicator::Domain(_)) => ending(name) == Ending::TopLevel,
        other => other.is_some(),
    }
}

/// Whether `name`, behind which come a defanged dot and a blank, goes on in `next`. The dot may as
/// well end a whole name.
fn goes_on(name: &[u8], next: &[u8]) -> bool {
    let (label, rest) = next.split_at(count_from(next, 0, |&byte| is_label_byte(byte)));
    let is_country = || {
        matches!(label, [b'a'..=b'z', b'a'..=b'z'])
            && ending(label) == Ending::TopLevel
            && matches!(rest, [] | [b',' | b'/' | b':', ..])
    };
    !name.is_empty() && !label.is_empty() && (!is_whole_name(name) || is_country())
}

/// Whether an ideographic full stop is a name's dot (UTS 46), and not the end of a sentence.
fn is_dot(before: &[u8], after: &[u8], line: &[u8]) -> bool {
    let is_in_name = |byte: Option<&u8>| byte.is_some_and(u8::is_ascii_alphanumeric);
    let next = first_char(after).and_then(|next| plain_form(next)?);
    let is_line_a_name = || match Indicator::parse(line) {
        Some(Indicator::Domain(name)) => ending(&name) == Ending::TopLevel,
        _ => false,
    };
    is_in_name(before.last())
        && is_in_name(next.as_ref().or(after.first()))
        && !is_whole_name(last_name(before))
        || line.len() < 256 && is_line_a_name()
}

/// As `hxxps://` is.
#[inline]
pub fn has_defanged_scheme(spelling: &[u8]) -> bool {
    let has_x = |start: &[u8; 4]| {
        matches!(start.map(|byte| byte | 0x20), [b'h' | b'f', b'x', ..] | [b'h', _, b'x', _])
    };
    spelling.first_chunk().is_some_and(has_x) && scheme_len(spelling) > 0
}

/// The start of the scheme that a defanged one at the start of `spelling` stands for.
#[inline]
pub fn true_scheme(spelling: &[u8]) -> Option<&'static [u8]> {
    let scheme: &[u8] = match spelling.first_chunk::<4>()?.map(|byte| byte | 0x20) {
        [b'h', b'x', b'x' | b't', b'p'] | [b'h', b't', b'x', b'p'] => b"http",
        [b'f', b'x', b'p', _] => b"ftp",
        _ => return None,
    };
    (scheme_len(spelling) > 0).then_some(scheme)
}

/// Appends `spelling` with its true scheme, and a newline.
#[inline]
pub fn push_spelling(spelling: &[u8], out: &mut Vec<u8>) {
    let scheme = true_scheme(spelling).unwrap_or_default();
    out.extend_from_slice(scheme);
    out.extend_from_slice(&spelling[scheme.len()..]);
    out.push(b'\n');
}
