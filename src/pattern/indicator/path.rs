//! The spellings of a URL's path that are one path.

use super::syntax::count_from;
use super::unescape::unescaped;
use crate::text::View;
use std::borrow::Cow;

/// Dot segments are looked for in this many bytes, which keeps a line of many URLs linear. It is the
/// longest URL that all browsers have taken.
const LONGEST_RESOLVED: usize = 2 << 10;

/// How HTML spells the rest of a `&`, which it may do more than once.
pub fn entity_len(text: &[u8]) -> usize {
    4 * text.as_chunks::<4>().0.iter().take_while(|&chunk| chunk == b"amp;").count()
}

/// `path` with `&` for each `&amp;`.
pub fn without_entities(path: &[u8]) -> Cow<'_, [u8]> {
    let mut parts = path.split_inclusive(|&byte| byte == b'&');
    let mut plain = Cow::from(parts.next().unwrap_or_default());
    parts.for_each(|part| plain.to_mut().extend_from_slice(&part[entity_len(part)..]));
    plain
}

/// A listed `path` without its escapes.
pub fn decoded<'a>(path: &'a [u8], room: &'a mut View) -> Cow<'a, [u8]> {
    without_entities(unescaped(path, room))
}

/// If the path that `text` starts with has `.` or `..` for a segment: where the last of them ends,
/// and what the path comes to up to there. Both lack the first slash (RFC 3986, section 5.2.4).
pub fn resolve_dots(text: &[u8]) -> Option<(usize, Vec<u8>)> {
    let head = &text[..text.len().min(LONGEST_RESOLVED)];
    let path = &head[..count_from(head, 0, |&byte| {
        byte > b' ' && !matches!(byte, b'?' | b'#' | b'"' | b'<' | b'>')
    })];
    let (mut at, mut end) = (0, None);
    for segment in path.split_inclusive(|&byte| byte == b'/') {
        at += segment.len();
        if matches!(segment, b"." | b"./" | b".." | b"../") {
            end = Some(at);
        }
    }
    let mut kept = Vec::new();
    for segment in path[..end?].split_inclusive(|&byte| byte == b'/') {
        match segment {
            b"." | b"./" => {}
            b".." | b"../" => _ = kept.pop(),
            _ => kept.push(segment),
        }
    }
    Some((end?, kept.concat()))
}

#[test]
fn dot_segments_are_removed_as_the_rfc_does() {
    let cases = [
        ("a/b/c/./../../g", "a/g"),
        ("../../g", "g"),
        ("b/c/..", "b/"),
        ("b/c/./g/.", "b/c/g/"),
        ("b//../g", "b/g"),
        ("b/..g/g../.g", "b/..g/g../.g"),
        ("g?y/../x", "g?y/../x"),
    ];
    for (path, wanted) in cases {
        let (end, start) = resolve_dots(path.as_bytes()).unwrap_or_default();
        assert_eq!(String::from_utf8(start).unwrap() + &path[end..], wanted);
    }
}
