//! The words of a line that have the form of an indicator.
//!
//! ``* `++bad.example++` on 192.0.2.1:443 # see a.zip`` has three: a name, an address, and in the
//! remark a name that may be a file's.

use super::endings::{Ending, ending};
use crate::pattern::indicator::{
    Host, Indicator, LONGEST_MAILBOX, count_from, is_mailbox_byte, port_len, scheme_len,
};
use std::ops::Range;

/// The bytes that end a word, unless it is a URL or an e-mail address.
const SEPARATORS: [bool; 256] = {
    let (mut is_separator, mut byte) = ([false; 256], 0);
    while byte < 128 {
        is_separator[byte as usize] = matches!(
            byte,
            0..=b' ' | b'"' | b'#' | b'%' | b'\''..=b')' | b',' | b';'..=b'?' | b'[' | b']' | b'^' | b'`' | b'{'..=b'}'
        );
        byte += 1;
    }
    is_separator
};

/// In a longer word no label, such as `md5:`, is looked for, which keeps the search linear.
const LONGEST_LABELLED: usize = 1 << 10;

#[derive(Clone, Copy, PartialEq)]
pub enum WordKind {
    Digest,
    /// Or a range.
    Address,
    /// A domain, perhaps with a path.
    Name,
    Mail,
    /// A URL with a scheme.
    Link,
}

#[derive(Clone)]
pub struct Word {
    /// Where it stands in the line, with its decoration.
    pub span: Range<usize>,
    pub spelling: Range<usize>,
    pub kind: WordKind,
    /// Of a name that could be something else; all other indicators have [`Ending::TopLevel`].
    pub ending: Ending,
    pub is_in_remark: bool,
}

impl Word {
    /// The word that is spelled exactly as this part of `line`.
    #[inline]
    pub fn at(line: &[u8], span: Range<usize>) -> Option<Self> {
        let spelling = &line[span.clone()];
        let (kind, ending) = match Indicator::parse(spelling)? {
            Indicator::Digest(_) => (WordKind::Digest, Ending::TopLevel),
            Indicator::Ipv4(..) | Indicator::Ipv6(..) => (WordKind::Address, Ending::TopLevel),
            Indicator::Mail { .. } => (WordKind::Mail, Ending::TopLevel),
            Indicator::Url { .. } if scheme_len(spelling) > 0 => (WordKind::Link, Ending::TopLevel),
            Indicator::Url { host: Host::Address(_), .. } => (WordKind::Name, Ending::TopLevel),
            Indicator::Url { host: Host::Name(name), .. } | Indicator::Domain(name) => {
                (WordKind::Name, ending(&name))
            }
        };
        Some(Self { spelling: span.clone(), span, kind, ending, is_in_remark: false })
    }
}

#[derive(Clone)]
pub struct Words<'a> {
    line: &'a [u8],
    /// That of the feed's cells, which ends a URL that has no quotes.
    delimiter: Option<u8>,
    at: usize,
    /// What looks like a remark may be part of a later cell.
    is_in_row: bool,
    is_in_remark: bool,
}

impl<'a> Words<'a> {
    pub fn of(line: &'a [u8], delimiter: Option<u8>) -> Self {
        Self { line, delimiter, at: 0, is_in_row: line.starts_with(b"|"), is_in_remark: false }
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
                [b'#' | b';' | b'!', ..] | [b'/', b'/', ..] if may_be_remark => {
                    self.is_in_remark = true
                }
                [b'\t', b'#', b' ', ..] => self.is_in_remark = true,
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
        let ends_at = |&at: &usize| match self.line[at] {
            byte if !may_be_in_url(byte) || Some(byte) == closing || byte == b'`' => true,
            // Another URL follows, or the target of a Markdown link.
            b',' | b';' | b'|' => scheme_len(&self.line[at + 1..]) > 0,
            b']' => self.line[at + 1..].starts_with(b"("),
            _ => false,
        };
        (start..self.line.len()).find(ends_at).unwrap_or(self.line.len())
    }

    /// Where the e-mail address ends whose mailbox starts with `first` and goes on with a separator,
    /// as `o'brien` does (RFC 5322, section 3.2.3).
    fn mail_end(&self, first: Range<usize>) -> Option<usize> {
        let rest = &self.line
            [first.end..self.line.len().min(first.start + LONGEST_MAILBOX + 1).max(first.end)];
        let at_sign = first.end + count_from(rest, 0, |&byte| is_mailbox_byte(byte));
        let is_labelled = matches!(rest, [b'=', b'\'', ..])
            || rest.starts_with(b"=") && is_mail_label(&self.line[first.clone()]);
        (at_sign > first.end && self.line.get(at_sign) == Some(&b'@') && !is_labelled).then(|| {
            at_sign + count_from(self.line, at_sign, |&byte| !SEPARATORS[usize::from(byte)])
        })
    }

    #[inline]
    fn word(&self, span: Range<usize>) -> Option<Word> {
        let bare = undecorated(self.line, span.clone());
        let spelling = match share_host(&self.line[bare.clone()]) {
            Some(host) => bare.start + host.start..bare.start + host.end,
            None => bare,
        };
        Some(Word { span, is_in_remark: self.is_in_remark, ..Word::at(self.line, spelling)? })
    }

    /// The URL or e-mail address that starts with `first`, and goes on with a separator.
    fn longer_word(&mut self, first: Range<usize>) -> Option<Word> {
        let is_url = starts_url(&self.line[undecorated(self.line, first.clone())]);
        let end = if is_url { self.url_end(first.start) } else { self.mail_end(first.clone())? };
        let word = self.word(first.start..end);
        // Going over a long URL again from each of its words would take quadratic time.
        if word.is_some() || end - first.start > LONGEST_LABELLED {
            self.at = end;
        }
        word
    }
}

impl Iterator for Words<'_> {
    type Item = Word;

    #[inline]
    fn next(&mut self) -> Option<Word> {
        loop {
            self.skip_separators()?;
            let start = self.at;
            let end = start + count_from(self.line, start, |&byte| !SEPARATORS[usize::from(byte)]);
            self.at = end;
            let is_cut_short = self.line.get(end).is_some_and(|&byte| may_be_in_url(byte));
            let longer = if is_cut_short { self.longer_word(start..end) } else { None };
            if let Some(word) = longer.or_else(|| self.word(start..end)) {
                return Some(word);
            }
            // A colon may stand before a port, or behind a label.
            let text = &self.line[start..end];
            let Some(colon) =
                memchr::memchr(b':', text).filter(|&at| !text[at..].starts_with(b"://"))
            else {
                continue;
            };
            let word = self.word(start..start + colon);
            let is_short = self.at - start <= LONGEST_LABELLED;
            if is_short && !text[..colon].iter().all(u8::is_ascii_hexdigit) {
                self.at = start + colon + 1;
            }
            if word.is_some() {
                return word;
            }
        }
    }
}

#[inline]
pub fn may_be_in_url(byte: u8) -> bool {
    byte > b' ' && !matches!(byte, b'"' | b'<' | b'>')
}

#[inline]
fn starts_url(word: &[u8]) -> bool {
    memchr::memchr(b'/', word).is_some_and(|slash| {
        scheme_len(word) > 0
            || Indicator::parse(without_port(&word[..slash])).is_some()
                && matches!(Indicator::parse(word), Some(Indicator::Url { .. }))
    })
}

/// Whether `word`, before an equals sign, says what the address is and is no part of it.
fn is_mail_label(word: &[u8]) -> bool {
    let labels = "from to cc mail sender recipient rcpt user address addr value ioc indicator";
    let word = word.to_ascii_lowercase();
    labels.split(' ').any(|label| {
        word == label.as_bytes() || label.len() > 3 && word.ends_with(label.as_bytes())
    })
}

pub fn without_port(word: &[u8]) -> &[u8] {
    let (host, port) = word.split_at(count_from(word, 0, |&byte| byte != b':'));
    if port_len(port) == port.len() { host } else { word }
}

/// Where the host is in a Windows path such as `\\host\share`, or in one for WebDAV such as
/// `file://host@SSL/share`. Logs spell the rest in too many ways.
#[inline]
fn share_host(word: &[u8]) -> Option<Range<usize>> {
    if !matches!(word, [b'\\' | b'/', b'\\' | b'/', ..]) && scheme_len(word) == 0 {
        return None;
    }
    let scheme = scheme_len(word);
    let start = scheme + count_from(word, scheme, |byte| b"\\/".contains(byte));
    let end = start + count_from(word, start, |byte| !b"\\/@".contains(byte));
    let behind = &word[end..end + count_from(word, end, |byte| !b"\\/".contains(byte))];
    let is_port_or_ssl =
        |part: &[u8]| part.iter().all(u8::is_ascii_digit) || part.eq_ignore_ascii_case(b"SSL");
    let is_share = !behind.is_empty() || word[..start].ends_with(b"\\");
    (is_share && behind.split(|&byte| byte == b'@').all(is_port_or_ssl)).then_some(start..end)
}

/// The part of `span` without a wildcard, a bullet, emphasis, a protocol or the punctuation of a
/// sentence.
#[inline]
pub fn undecorated(line: &[u8], span: Range<usize>) -> Range<usize> {
    let whole = &line[span.clone()];
    let is_emphasis =
        whole.starts_with(b"_") && matches!(whole, [.., b'_'] | [.., b'_', b'.' | b',']);
    let is_mark =
        |&byte: &u8| matches!(byte, b'*' | b'.' | b'+' | b'-') || is_emphasis && byte == b'_';
    let opening = count_from(whole, 0, is_mark);
    let start = opening + glued_to_scheme(&whole[opening..]);
    let mut word = &whole[start..];
    // A URL may end in these itself.
    let is_closing = |byte: u8, rest: &[u8]| match byte {
        b'+' | b'_' => {
            whole[..opening].last() == Some(&byte) || byte == b'+' && rest.ends_with(b"+")
        }
        b')' | b']' | b'\'' => {
            let near = &rest[rest.len().saturating_sub(LONGEST_LABELLED)..];
            !near.contains(&if byte == b')' {
                b'('
            } else if byte == b']' {
                b'['
            } else {
                byte
            })
        }
        _ => matches!(byte, b'.' | b',' | b';' | b'*' | b'!'),
    };
    while let [rest @ .., last] = word
        && is_closing(*last, rest)
    {
        word = if *last == b'+' { rest.strip_suffix(b"+").unwrap_or(rest) } else { rest };
    }
    let word = match word {
        [.., b':', b':'] => word,
        [rest @ .., b':'] => rest,
        [rest @ .., b'/', b't', b'c', b'p'] | [rest @ .., b'/', b'u', b'd', b'p']
            if without_port(rest).len() < rest.len() =>
        {
            rest
        }
        _ => word,
    };
    span.start + start..span.start + start + word.len()
}

/// The length of what precedes a web scheme with no blank between, as in `1.http://` or `URL-hxxp://`.
#[inline]
fn glued_to_scheme(word: &[u8]) -> usize {
    let head = &word[..word.len().min(64)];
    let Some(colon) = memchr::memchr(b':', head).filter(|&at| word[at..].starts_with(b"://"))
    else {
        return 0;
    };
    let start =
        colon - word[..colon].iter().rev().take_while(|it| it.is_ascii_alphabetic()).count();
    let is_web = matches!(
        &word[start..colon],
        [b'h' | b'H', _, _, b'p' | b'P'] | [b'h' | b'H', _, _, b'p' | b'P', _]
    );
    if is_web && !word[..start].contains(&b'/') { start } else { 0 }
}
