//! Rules of Suricata and Snort, as in `drop ip [192.0.2.0/24,!192.0.2.1] any -> any any (sid:1;)`.
//!
//! Snort 3's header may lack addresses, as in `alert http (`. A rule goes on behind a backslash at the
//! end of a line, and in Snort 3 without one too, with comments anywhere between its words.
//!
//! Sources: "Rules Format" in Suricata's user guide, and Snort 3's rule writing guide and parser.

use super::verdict::{Give, Verdict, fields, give_all, is_comment};
use crate::list::feed::buried::digests;
use crate::list::feed::lines::{content, take_lines};
use crate::pattern::indicator::{Indicator, count_from};
use std::borrow::Cow;

/// The lines besides comments in which a feed's first rule is looked for.
const JUDGED_LINES: usize = 1000;

/// If `line` starts with an action: whether that lets traffic pass.
#[inline]
fn action(line: &[u8]) -> Option<bool> {
    let (word, rest) =
        line.split_at(count_from(line, 0, |byte| byte.is_ascii_lowercase() || *byte == b'_'));
    let lets_pass = match word {
        b"alert" | b"drop" | b"sdrop" | b"block" | b"log" | b"react" | b"rewrite" | b"file_id" => {
            false
        }
        b"reject" | b"rejectsrc" | b"rejectdst" | b"rejectboth" => false,
        b"pass" => true,
        _ => return None,
    };
    matches!(rest, [] | [..=b' ' | b'(' | b'\\', ..]).then_some(lets_pass)
}

/// Gives the addresses before the options. Those cite harmless sites, so they give only digests.
#[inline]
pub fn read(rule: &[u8], give: &mut Give) -> Option<Verdict> {
    let lets_pass = action(rule)?;
    let is_one_line = memchr::memchr2(b'\n', b'\r', rule).is_none();
    let rule = if is_one_line { Cow::from(rule) } else { in_one_line(rule)?.0.into() };
    let (header, options) = split(&rule)?;
    if lets_pass {
        return Some(Verdict::Nothing);
    }
    Some(give_all(addresses(header).chain(digests(options).map(|span| &options[span])), give))
}

/// The header and the options of `rule`, unless it is a sentence that starts like one.
fn split(rule: &[u8]) -> Option<(&[u8], &[u8])> {
    let (header, options) = rule.split_at(memchr::memchr(b'(', rule).unwrap_or(rule.len()));
    let has_direction = fields(header).any(|word| matches!(word, b"->" | b"<>" | b"=>"));
    let is_name =
        |byte: &u8| byte.is_ascii_lowercase() || byte.is_ascii_digit() || b"_.-".contains(byte);
    let is_rule = match (options.get(1..).map(<[u8]>::trim_ascii), fields(header).nth(1)) {
        (None, protocol) => {
            has_direction && matches!(protocol, Some(b"ip" | b"tcp" | b"udp" | b"icmp"))
        }
        (Some(_), _) if has_direction => true,
        (Some(options), service) => {
            let first = count_from(options, 0, is_name);
            fields(header).nth(2).is_none()
                && service.is_none_or(|it| !it.contains(&b'.') && it.iter().all(is_name))
                && matches!(options[first..].trim_ascii_start(), [b':' | b';', ..] if first > 0)
                && options.contains(&b';')
        }
    };
    is_rule.then_some((header, options))
}

/// Whether one of the first lines of `text` starts a rule. Thousands may be commented out before it.
pub fn starts_with_rules(mut text: &[u8]) -> bool {
    let lines = std::iter::from_fn(|| {
        let rest = Some(text).filter(|rest| !rest.is_empty())?;
        Some((rest, content(take_lines(&mut text, 0)).trim_ascii()))
    });
    let lines = lines.filter(|(_, line)| !line.is_empty() && !is_comment(line));
    lines.take(JUDGED_LINES).any(|(rest, line)| {
        action(line).is_some() && (split(line).is_some() || statement_len(rest, line).is_some())
    })
}

/// The length of the rule or the comment that `text` starts with, if its first `line` may not be all of it.
pub fn statement_len(text: &[u8], line: &[u8]) -> Option<usize> {
    let line = line.trim_ascii();
    if line.starts_with(b"/*") || line.eq_ignore_ascii_case(b"#begin") {
        let start = text.iter().position(|byte| b"/#".contains(byte))?;
        return Some(start + comment_len(&text[start..])?);
    }
    action(line).filter(|_| !line.ends_with(b")"))?;
    let start = text.iter().position(u8::is_ascii_lowercase)?;
    let (rule, len) = in_one_line(&text[start..])?;
    split(&rule).map(|_| start + len)
}

/// The length of the comment that `text` starts with.
fn comment_len(text: &[u8]) -> Option<usize> {
    /// A comment with more than this many others inside was left open. Each is searched again.
    const MOST_NESTED: usize = 16;
    let (start, end) = match text.get(.."#begin".len()) {
        _ if text.starts_with(b"/*") => (&text[..2], "*/"),
        Some(start) if start.eq_ignore_ascii_case(b"#begin") => (start, "\n#end"),
        _ => return Some(memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())),
    };
    let inside = &text[start.len()..];
    let reach = memchr::memmem::find_iter(inside, start).nth(MOST_NESTED).unwrap_or(inside.len());
    Some(start.len() + memchr::memmem::find(&inside[..reach], end.as_bytes())? + end.len())
}

/// The rule that `text` starts with, without its line ends and comments, and its length there. `None`
/// if another rule starts before its options are closed.
fn in_one_line(text: &[u8]) -> Option<(Vec<u8>, usize)> {
    let (mut rule, mut at, mut is_quoted, mut has_options) = (Vec::new(), 0, false, false);
    // Where the next line starts, if this one has only blanks from `at` on.
    let next_line =
        |at: usize| match text[at + count_from(text, at, |byte| b" \t".contains(byte))..] {
            [b'\r', b'\n', ref rest @ ..] | [b'\r' | b'\n', ref rest @ ..] => {
                Some(text.len() - rest.len())
            }
            [] => Some(text.len()),
            _ => None,
        };
    loop {
        let starts_word = rule.last().is_some_and(|byte| b" \t;(,".contains(byte));
        let mut len = 1;
        match *text.get(at..)? {
            [] => return None,
            [byte @ (b'\\' | b'\r' | b'\n'), ..]
                if let Some(next) = next_line(at + usize::from(byte == b'\\')) =>
            {
                if action(&text[next + count_from(text, next, |byte| b" \t".contains(byte))..])
                    .is_some()
                {
                    return None;
                }
                rule.extend((byte != b'\\').then_some(b' '));
                (at, is_quoted) = (next, is_quoted && byte == b'\\');
                continue;
            }
            [b'\\', _, ..] => len = 2,
            [b'"', ..] => is_quoted = !is_quoted,
            _ if is_quoted => {}
            [b'#', ..] | [b'/', b'*', ..] if starts_word => {
                at += comment_len(&text[at..])?;
                continue;
            }
            [b'(', ..] => has_options = true,
            // A reference may hold parentheses without quotes.
            [b')', ..]
                if has_options
                    && (rule.trim_ascii_end().ends_with(b";") || next_line(at + 1).is_some()) =>
            {
                return Some((rule, at + 1));
            }
            _ => {}
        }
        rule.extend_from_slice(&text[at..at + len]);
        at += len;
    }
}

/// The addresses and ranges that no `!` applies to, be it their own or that of a list around them.
fn addresses(mut head: &[u8]) -> impl Iterator<Item = &[u8]> {
    let (mut lists, mut is_negated) = (Vec::new(), false);
    std::iter::from_fn(move || {
        loop {
            let len = count_from(head, 0, |byte| !b"![], \t".contains(byte)).max(1);
            let token = head.split_off(..len)?;
            let is_in_negated_list = lists.last() == Some(&true);
            match token {
                b"!" => is_negated = !is_negated,
                b"[" => lists.push(is_in_negated_list != std::mem::take(&mut is_negated)),
                b"]" => _ = lists.pop(),
                b"," | b" " | b"\t" => {}
                _ if is_in_negated_list != std::mem::take(&mut is_negated) => {}
                _ => {
                    if let Some(Indicator::Ipv4(..) | Indicator::Ipv6(..)) = Indicator::parse(token)
                    {
                        return Some(token);
                    }
                }
            }
        }
    })
}
