//! Telling a report from a list.

use super::lines::lines;
use super::refang::Refanged;
use super::words::{Word, WordKind, Words};

/// How much of a feed shows whether it defangs. Reports are shorter.
const JUDGED_BYTES: usize = 1 << 20;

/// A report has at most this many lines with a live link for each that is defanged. With more, it
/// is a list of live URLs, some of which happen to hold a defanged one.
const LINKS_FOR_A_FANG: usize = 20;

/// Whether a line of `head` is a lower heading, a table's rule or a fence of code. A block list's
/// banner of number signs is none.
pub fn is_markdown(head: &[&[u8]]) -> bool {
    head.iter().any(|line| match line {
        [b'#', b'#', b' ', ..]
        | [b'#', b'#', b'#', b' ', ..]
        | [b'#', b'#', b'#', b'#', b' ', ..] => true,
        [b'|', ..] => line.starts_with(b"|--") || line.starts_with(b"| --"),
        _ => line.starts_with(b"```"),
    })
}

/// Whether `head` has several lines that start with a plain word. A list may have one, as its title.
pub fn has_prose(head: &[&[u8]]) -> bool {
    let is_prose = |line: &&&[u8]| {
        let first = line.split(u8::is_ascii_whitespace).next().unwrap_or_default();
        let word = first.strip_suffix(b":").unwrap_or(first);
        // A digest may have nothing but letters too.
        (2..32).contains(&word.len()) && word.iter().all(u8::is_ascii_alphabetic)
    };
    head.iter().filter(is_prose).count() > 1
}

/// Whether `text`, which starts with the lines `head`, is a report that defangs its indicators.
pub fn defangs(text: &[u8], head: &[&[u8]]) -> bool {
    let (text, mut refanged) = (&text[..text.len().min(JUDGED_BYTES)], Refanged::default());
    // Without a URL the answer changes nothing.
    if !["//", "[/", "/]"].iter().any(|it| memchr::memmem::find(text, it.as_bytes()).is_some()) {
        return false;
    }
    // A list of nothing but indicators means each, however it is spelled.
    let is_bare = |line: &&[u8]| {
        let line = refanged.of(line).bytes;
        line.is_empty() || Word::at(line, 0..line.len()).is_some()
    };
    if head.iter().all(is_bare) {
        return false;
    }
    let (mut defanged, mut live) = (0, 0);
    for line in lines(text).filter(|line| !line.starts_with(b"#")) {
        let line = refanged.of(line);
        let mut words = Words::of(line.bytes, None);
        if words.clone().any(|word| line.is_defanged(word.spelling)) {
            defanged += 1;
        } else if words.next().is_some_and(|word| word.kind == WordKind::Link) {
            live += 1;
        }
        // Reports start with a few references at most.
        if live > head.len() / 2 + LINKS_FOR_A_FANG * (defanged + 1) {
            break;
        }
    }
    defanged > 0 && live <= LINKS_FOR_A_FANG * defanged
}
