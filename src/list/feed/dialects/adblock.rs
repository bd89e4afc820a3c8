//! Ad-block filters, as in `||bad.example^$third-party`.
//!
//! Source: the filter syntax of Adblock Plus, with the options that AdGuard and uBlock Origin add.

use super::{Give, Verdict, first_word};
use crate::list::feed::words::without_port;
use crate::pattern::indicator::{Indicator, SUBDOMAINS_TOO, scheme_len};

/// As in `[Adblock Plus 2.0]`. In such a list, a line without an anchor is a part of a URL.
#[inline]
pub fn is_title(line: &[u8]) -> bool {
    matches!(line, [b'[', b'A', b'd', b'b' | b'B' | b'G', .., b']'])
}

#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    let (rule, takes_subdomains) = match line {
        [b'|', b'|', rule @ ..] => (rule, true),
        [b'|', rule @ ..] if scheme_len(rule) > 0 => (rule, false),
        // An exception, and a filter for part of a site.
        [b'@', b'@', ..] | [b'[', b'$', ..] => return Some(Verdict::Nothing),
        _ => return None,
    };
    if is_table_row(rule) {
        return None;
    }
    match target(rule).and_then(|target| Some((target, Indicator::parse(target)?))) {
        Some((url, Indicator::Url { .. })) if takes_subdomains => {
            let marked = [SUBDOMAINS_TOO, url].concat();
            // An address has no subdomains.
            give(if Indicator::parse(&marked).is_some() { &marked } else { url });
        }
        Some((target, _)) => give(target),
        None => return Some(Verdict::Nothing),
    }
    Some(Verdict::Indicators)
}

/// Markdown's and AsciiDoc's rows start with bars too, but have more of them before their end.
fn is_table_row(rule: &[u8]) -> bool {
    let before_options = rule.split(|&byte| byte == b'$').next().unwrap_or(rule);
    rule.starts_with(b" ") || before_options.split_last().is_some_and(|all| all.1.contains(&b'|'))
}

/// What a rule blocks, unless that takes a pattern to say.
fn target(rule: &[u8]) -> Option<&[u8]> {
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
    (!is_pattern && !options.split(|&byte| byte == b',').any(blocks_nothing))
        .then(|| without_port(target))
}

/// Whether `line` is a rule that names sites only to say where it applies.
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
