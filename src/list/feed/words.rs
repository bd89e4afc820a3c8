//! The first indicator among the words of a line.

use super::endings::{Ending, ending};
use crate::pattern::indicator::{Indicator, count_from, port_len, scheme_len};
use std::ops::Range;

/// The bytes that end a word, unless it is a URL.
const SEPARATORS: [bool; 256] = {
    let (mut table, mut byte) = ([false; 256], 0);
    while byte < 128 {
        table[byte as usize] = matches!(
            byte,
            0..=b' ' | b'"' | b'#' | b'%' | b'\''..=b')' | b',' | b';'..=b'?' | b'[' | b']' | b'^' | b'`' | b'{'..=b'}'
        );
        byte += 1;
    }
    table
};

/// In a longer word no label, such as `md5:`, is looked for, which keeps the search linear.
const LONGEST_LABELLED: usize = 1 << 10;

/// What the surroundings say about the names in a text.
#[derive(Clone, Copy, PartialEq)]
pub enum Names {
    /// They are defanged, or stand where only a domain does.
    Marked,
    Unmarked,
}

#[derive(Clone, Copy)]
pub struct Word<'a> {
    pub spelling: &'a [u8],
    /// Where it stands in the line, with its decoration.
    pub start: usize,
    pub end: usize,
    pub is_digest: bool,
    /// Of a name that could be something else; all other indicators have [`Ending::TopLevel`].
    pub ending: Ending,
}

/// The words of a line that have the form of an indicator, up to its remark.
pub struct Words<'a> {
    line: &'a [u8],
    /// That of the feed's cells, which ends a URL that has no quotes.
    delimiter: Option<u8>,
    at: usize,
    /// What looks like a remark may be part of a later cell.
    is_in_row: bool,
}

impl<'a> Words<'a> {
    pub fn of(line: &'a [u8], delimiter: Option<u8>) -> Self {
        Self { line, delimiter, at: 0, is_in_row: false }
    }

    /// The first that is no file's name, version or the like.
    #[inline]
    pub fn first(self, names: Names) -> Option<Word<'a>> {
        let (line, mut doubtful) = (self.line, None::<Word>);
        for word in self {
            let before = &line[..word.start];
            match (word.ending, doubtful.map(|doubtful| doubtful.ending)) {
                (Ending::TopLevel, _) if is_version(before, word.spelling) => {}
                // A row of a digest and its file is far more common than one of a digest and its site.
                (Ending::TopLevel, Some(Ending::Either)) if !word.is_digest => break,
                (Ending::TopLevel, _) => return Some(word),
                (Ending::FileType, _) | (_, Some(Ending::Either)) => {}
                (_, _) if names == Names::Marked => doubtful = doubtful.or(Some(word)),
                (Ending::Either, _) if !speaks_of_file(before) => doubtful = Some(word),
                (Ending::Unknown, None) if leads(line, word) => doubtful = Some(word),
                _ => {}
            }
        }
        doubtful
    }

    /// Moves on to the start of a word.
    #[inline]
    fn skip_separators(&mut self) -> Option<()> {
        loop {
            let rest = &self.line[self.at..];
            let may_be_remark = !self.is_in_row && self.line[..self.at].ends_with(b" ");
            match *rest {
                [] => return None,
                [b'#', b'0'..=b'9', ..] => {}
                [b'#' | b';' | b'!', ..] | [b'/', b'/', ..] if may_be_remark => return None,
                [b'\t', b'#', b' ', ..] => return None,
                [b',' | b'\t' | b'"', ..] => self.is_in_row = true,
                [byte, ..] if !SEPARATORS[usize::from(byte)] => return Some(()),
                _ => {}
            }
            self.at += 1;
        }
    }

    /// Where the URL that starts at `start` ends. It may hold most separators.
    fn url_end(&self, start: usize) -> usize {
        let closing = match self.line[..start].last() {
            Some(b'"') => None,
            Some(b'(') => Some(b')'),
            Some(b'[') => Some(b']'),
            Some(&byte @ (b'\'' | b'`' | b',' | b';' | b'|')) => Some(byte),
            _ => self.delimiter,
        };
        let goes_on = |&byte: &u8| may_be_in_url(byte) && Some(byte) != closing;
        start + count_from(self.line, start, goes_on)
    }

    #[inline]
    fn word(&self, Range { start, end }: Range<usize>) -> Option<Word<'a>> {
        let spelling = undecorated(&self.line[start..end]);
        let indicator = Indicator::parse(spelling)?;
        let ending = match indicator {
            Indicator::Domain(_) => ending(spelling),
            Indicator::Url { .. } if scheme_len(spelling) == 0 => {
                let host = &spelling[..count_from(spelling, 0, |byte| !b":/".contains(byte))];
                if host.last().is_some_and(u8::is_ascii_digit) {
                    Ending::TopLevel
                } else {
                    ending(host)
                }
            }
            _ => Ending::TopLevel,
        };
        let is_digest = matches!(indicator, Indicator::Digest(_));
        Some(Word { spelling, start, end, is_digest, ending })
    }
}

impl<'a> Iterator for Words<'a> {
    type Item = Word<'a>;

    #[inline]
    fn next(&mut self) -> Option<Word<'a>> {
        loop {
            self.skip_separators()?;
            let start = self.at;
            self.at += count_from(self.line, start, |&byte| !SEPARATORS[usize::from(byte)]);
            let text = &self.line[start..self.at];
            let is_cut_short = self.line.get(self.at).is_some_and(|&byte| may_be_in_url(byte));
            if is_cut_short && starts_url(text) {
                self.at = self.url_end(start);
            }
            if let Some(word) = self.word(start..self.at) {
                return Some(word);
            }
            // A colon may stand before a port, or behind a label.
            let Some(colon) = memchr::memchr(b':', text).filter(|_| scheme_len(text) == 0) else {
                continue;
            };
            if let Some(word) = self.word(start..start + colon) {
                return Some(word);
            }
            if text.len() <= LONGEST_LABELLED && !text[..colon].iter().all(u8::is_ascii_hexdigit) {
                self.at = start + colon + 1;
            }
        }
    }
}

#[inline]
fn may_be_in_url(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'"' | b'<' | b'>')
}

#[inline]
fn starts_url(word: &[u8]) -> bool {
    memchr::memchr(b'/', word).is_some_and(|slash| {
        let host = without_port(undecorated(&word[..slash]));
        scheme_len(word) > 0
            || Indicator::parse(host).is_some()
                && Indicator::parse(undecorated(word))
                    .is_some_and(|whole| matches!(whole, Indicator::Url { .. }))
    })
}

pub fn without_port(word: &[u8]) -> &[u8] {
    let (host, port) = word.split_at(count_from(word, 0, |&byte| byte != b':'));
    if port_len(port) == port.len() { host } else { word }
}

/// Without a wildcard, emphasis, a protocol or the punctuation of a sentence.
#[inline]
fn undecorated(mut word: &[u8]) -> &[u8] {
    while let [b'*' | b'.', rest @ ..] | [b'+', b'.', rest @ ..] = word {
        word = rest;
    }
    while let [rest @ .., b'.' | b',' | b';' | b'*' | b'!'] = word {
        word = rest;
    }
    match word {
        [.., b':', b':'] => word,
        [rest @ .., b':'] => rest,
        [rest @ .., b'/', b't', b'c', b'p'] | [rest @ .., b'/', b'u', b'd', b'p']
            if without_port(rest).len() < rest.len() =>
        {
            rest
        }
        _ => word,
    }
}

/// The last few words of `before`, the nearest first.
fn last_words(before: &[u8]) -> impl Iterator<Item = &[u8]> {
    /// Room for two words.
    const JUDGED: usize = 40;
    let near = &before[before.len().saturating_sub(JUDGED)..];
    let cell = near.rsplit(|byte| b",;|\t\"".contains(byte)).next().unwrap_or(near);
    cell.rsplit(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}

#[inline]
fn is_version(before: &[u8], spelling: &[u8]) -> bool {
    let announces = |word: &[u8]| {
        ["version", "versions", "ver", "build"]
            .iter()
            .any(|it| word.eq_ignore_ascii_case(it.as_bytes()))
    };
    !before.is_empty()
        && last_words(before).next().is_some_and(announces)
        && matches!(Indicator::parse(spelling), Some(Indicator::Ipv4(..)))
}

/// Whether what follows `before` is in a sentence, or behind a label such as `File:`.
fn speaks_of_file(before: &[u8]) -> bool {
    let is_file =
        |word: &[u8]| word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"file"));
    last_words(before).any(is_file)
        || last_words(before).count() > 1 && !before.trim_ascii_end().ends_with(b":")
}

/// Whether `word` starts its line, and is not capitalised like `Trojan.Agent`.
fn leads(line: &[u8], word: Word) -> bool {
    let has = |test: fn(&u8) -> bool| word.spelling.iter().any(test);
    matches!(line[..word.start], [] | [b'"' | b'\''])
        && !(has(u8::is_ascii_uppercase) && has(u8::is_ascii_lowercase))
}
