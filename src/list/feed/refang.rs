//! Undoing what makes indicators unclickable, and what word processors do to them.

use crate::pattern::indicator::scheme_len;
use crate::text::utf8::first_char;

/// What may stand in brackets, and what it means.
const FANGS: [(&[u8], &[u8]); 9] = [
    (b".", b"."),
    (b"dot", b"."),
    (b":", b":"),
    (b"://", b"://"),
    (b"//", b"//"),
    (b"/", b"/"),
    (b"at", b"@"),
    (b"@", b"@"),
    (b"s", b"s"),
];

/// Whether [`refang`] could change `line`.
#[inline]
pub fn may_change(line: &[u8]) -> bool {
    line.iter()
        .fold(false, |any, &byte| any | (byte | 0x20 == b'{') | (byte == b'(') | (byte >= 0x80))
}

/// Puts `line` into `out`, refanged and with plain punctuation. Returns whether it was defanged.
pub fn refang(line: &[u8], out: &mut Vec<u8>) -> bool {
    let (mut rest, mut was_defanged) = (line, false);
    out.clear();
    while let Some(at) = rest.iter().position(|&byte| matches!(byte, b'[' | b'(' | b'{' | 0x80..)) {
        out.extend_from_slice(&rest[..at]);
        rest = &rest[at..];
        let (plain, mut len) = match fang(rest, out) {
            Some((plain, len)) => {
                was_defanged = true;
                (plain, len)
            }
            None => punctuation(rest).unwrap_or((&rest[..1], 1)),
        };
        // As in `bad [.] example`.
        if matches!(plain, b"." | b"@") && out.ends_with(b" ") && rest[len..].starts_with(b" ") {
            out.pop();
            len += 1;
        }
        out.extend_from_slice(plain);
        rest = &rest[len..];
    }
    out.extend_from_slice(rest);
    was_defanged
}

/// What the brackets at the start of `text` mean, and their length.
fn fang(text: &[u8], before: &[u8]) -> Option<(&'static [u8], usize)> {
    let closing = match text[0] {
        b'[' => b']',
        b'(' => b')',
        b'{' => b'}',
        _ => return None,
    };
    let len = text.iter().take("[ dot ]".len()).position(|&byte| byte == closing)?;
    let inside = text[1..len].trim_ascii();
    let &(_, plain) = FANGS.iter().find(|(fang, _)| fang.eq_ignore_ascii_case(inside))?;
    let is_in_scheme = || before.ends_with(b"p") && matches!(text.get(len + 1), Some(b':' | b'['));
    (plain != b"s" || is_in_scheme()).then_some((plain, len + 1))
}

fn punctuation(text: &[u8]) -> Option<(&'static [u8], usize)> {
    let character = first_char(text)?;
    let plain: &[u8] = match character {
        '\u{ad}' | '\u{200b}' | '\u{200e}' | '\u{200f}' | '\u{2060}' => b"",
        '\u{2010}'..='\u{2013}' => b"-",
        '‘'..='‟' | '«' | '»' => b"\"",
        '\u{feff}' | '—' | '•' | '·' | '、' | '。' | '，' | '：' | '；' | '（' | '）' => {
            b" "
        }
        _ if character.is_whitespace() => b" ",
        _ => return None,
    };
    Some((plain, character.len_utf8()))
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
