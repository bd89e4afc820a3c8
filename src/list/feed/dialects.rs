//! The lines of programs' block lists, in which the first indicator is not what is meant.

use super::words::{Names, Words, without_port};
use crate::pattern::indicator::{Indicator, count_from, scheme_len};

/// What a line has turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Indicators,
    /// A comment, or what else every such feed has.
    Boilerplate,
    /// The user is told.
    Nothing,
}

pub type Give<'a> = dyn FnMut(&[u8]) + 'a;

#[inline]
pub fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b'#' | b';' | b'!', ..] | [b'/', b'/', ..]) || starts_filter_list(line)
}

#[inline]
pub fn starts_filter_list(line: &[u8]) -> bool {
    matches!(line, [b'[', b'A', b'd', b'b' | b'B' | b'G', .., b']'])
}

/// Gives the indicators of `line` if it is in one of the dialects.
#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    match line {
        [b'|', b'|', rule @ ..] => Some(give_all(filter_rule(rule), give)),
        [b'|', rule @ ..] if scheme_len(rule) > 0 => Some(give_all(filter_rule(rule), give)),
        // An exception to a filter, a filter for part of a site, and the head of a DNS zone.
        [b'@', b'@' | b' ' | b'\t', ..] | [b'[', b'$', ..] | [b'$', ..] => Some(Verdict::Nothing),
        // A Tor relay's fingerprint is no file's digest.
        _ if line.starts_with(b"ExitNode ") => Some(Verdict::Boilerplate),
        _ if line.starts_with(b"Published 2") || line.starts_with(b"LastStatus 2") => {
            Some(Verdict::Boilerplate)
        }
        _ => hosts(line, give).or_else(|| dnsmasq(line, give)).or_else(|| snort(line, give)),
    }
}

fn give_all<'a>(spellings: impl IntoIterator<Item = &'a [u8]>, give: &mut Give) -> Verdict {
    spellings.into_iter().fold(Verdict::Nothing, |_, spelling| {
        give(spelling);
        Verdict::Indicators
    })
}

fn first_word(text: &[u8]) -> &[u8] {
    &text[..count_from(text, 0, |byte| !byte.is_ascii_whitespace())]
}

/// What an ad-block rule blocks, unless that takes a pattern to say.
fn filter_rule(rule: &[u8]) -> Option<&[u8]> {
    let mut parts = first_word(rule).splitn(2, |&byte| byte == b'$');
    let (mut target, options) = (parts.next()?, parts.next().unwrap_or_default());
    let blocks_nothing = |option: &[u8]| {
        ["badfilter", "removeparam", "removeheader", "csp"]
            .iter()
            .any(|name| option.starts_with(name.as_bytes()))
    };
    while let [rest @ .., b'^' | b'|' | b'*'] = target {
        target = rest;
    }
    target = target.strip_prefix(b"*.").unwrap_or(target);
    if let [host @ .., b'/'] = target
        && !host.contains(&b'/')
    {
        target = host;
    }
    let is_pattern = target.iter().any(|byte| b"*^".contains(byte));
    Some(without_port(target)).filter(|target| {
        !is_pattern
            && !options.split(|&byte| byte == b',').any(blocks_nothing)
            && Indicator::parse(target).is_some()
    })
}

/// Whether `line` is an ad-block rule that names sites only to say where it applies.
#[inline]
pub fn is_site_rule(line: &[u8]) -> bool {
    let Some(at) = memchr::memchr2(b'#', b'$', line) else { return false };
    let (before, mark) = line.split_at(at);
    let is_cosmetic = ["##", "#@", "#?#", "#$", "#%#", "$$", "$@$"]
        .iter()
        .any(|it| mark.starts_with(it.as_bytes()));
    let has_sites = || memchr::memmem::find(first_word(mark), b"domain=").is_some();
    first_word(before).len() == at
        && !before.contains(&b'"')
        && if is_cosmetic {
            !before.contains(&b'/')
        } else {
            mark[0] == b'$' && scheme_len(line) == 0 && has_sites()
        }
}

/// Whether a hosts file sends names to `address` to block them, or has it for the machine itself.
fn is_sink(address: &[u8]) -> bool {
    matches!(
        address,
        b"0" | b"0.0.0.0" | b"255.255.255.255" | b"::" | b"::0" | b"::1" | b"0:0:0:0:0:0:0:0"
    ) || ["127.", "fe80::1%", "fe00::", "ff00::", "ff02::"]
        .iter()
        .any(|it| address.starts_with(it.as_bytes()))
        && address.iter().all(|byte| byte.is_ascii_alphanumeric() || b".:%".contains(byte))
}

/// Whether every hosts file has `name`.
fn is_local(name: &[u8]) -> bool {
    let mut labels = name.split(|&byte| byte == b'.');
    match (labels.next().unwrap_or_default(), labels.next()) {
        (b"local" | b"broadcasthost" | b"loopback", None) => true,
        (only, None) if only.starts_with(b"localhost") || only.starts_with(b"ip6-") => true,
        (_, Some(second)) if second.starts_with(b"localdomain") => true,
        _ => is_sink(name),
    }
}

#[inline]
pub fn hosts(line: &[u8], give: &mut Give) -> Option<Verdict> {
    // Most lines end here.
    let (b"0." | b"0:" | b"0 " | b"0\t" | b"12" | b"25" | b"::" | b"fe" | b"ff") =
        line.first_chunk()?
    else {
        return None;
    };
    let address = Some(first_word(line)).filter(|word| is_sink(word))?;
    let names = &line[address.len()..count_from(line, 0, |&byte| byte != b'#')];
    let names = names.split(u8::is_ascii_whitespace).filter(|name| !name.is_empty());
    let first = names.clone().next()?;
    let is_name = first.iter().any(u8::is_ascii_alphabetic) && !first.contains(&b':');
    let is_blocked_address =
        address == b"0.0.0.0" && !first.starts_with(b"0.") && Indicator::parse(first).is_some();
    // With a score or the end of a range behind it, the address is itself the indicator.
    if !(is_name || is_blocked_address || first == address) {
        return None;
    }
    let mut names =
        names.take_while(|name| !is_comment(name)).filter(|name| !is_local(name)).peekable();
    if names.peek().is_none() {
        return Some(Verdict::Boilerplate);
    }
    Some(give_names(names, give))
}

fn give_names<'a>(names: impl Iterator<Item = &'a [u8]>, give: &mut Give) -> Verdict {
    let words = names.filter_map(|name| Words::of(name, None).first(Names::Marked));
    give_all(words.map(|word| word.spelling), give)
}

/// As in `address=/a.example/b.example/0.0.0.0`.
#[inline]
fn dnsmasq(line: &[u8], give: &mut Give) -> Option<Verdict> {
    let options = ["address=/", "server=/", "local=/"];
    let rest = first_word(options.iter().find_map(|option| line.strip_prefix(option.as_bytes()))?);
    let names =
        rest[..memchr::memrchr(b'/', rest).unwrap_or(rest.len())].split(|&byte| byte == b'/');
    Some(give_names(names, give))
}

/// A rule of Snort or Suricata gives the addresses before its options, which cite harmless sites.
#[inline]
fn snort(line: &[u8], give: &mut Give) -> Option<Verdict> {
    let rule = line.strip_prefix(b"alert ").or_else(|| line.strip_prefix(b"drop "))?;
    let head = &rule[..memchr::memchr(b'(', rule)?];
    memchr::memmem::find(head, b" -> ").or_else(|| memchr::memmem::find(head, b" <> "))?;
    let is_excepted = |side: &&[u8]| side.starts_with(b"!");
    let sides = head.split(u8::is_ascii_whitespace).filter(|side| !is_excepted(side));
    Some(give_all(sides.flat_map(|side| Words::of(side, None)).map(|word| word.spelling), give))
}
