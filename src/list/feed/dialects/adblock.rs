//! Ad-block filters, as in `||bad.example^$third-party`.
//!
//! A rule gives an indicator only if it blocks its target wherever that is asked for.
//! `||cdn.example^$domain=one.example` says that one site misuses a host, and
//! `||site.example^$cookie=x` blocks nothing.
//!
//! Source: AdGuard's "How to create your own ad filters", which has the syntax of Adblock Plus, and
//! uBlock Origin's "Static filter syntax".

use super::verdict::{Give, Verdict, first_word, is_filter_title};
use crate::list::feed::endings::Ending;
use crate::list::feed::words::{Word, WordKind, without_port};
use crate::pattern::indicator::{Indicator, PathEnd, Rule, count_from, scheme_len};
use std::collections::HashSet;

/// The options with which a rule still blocks: types of request, parties, and what is sent instead.
/// Blockers drop a rule with an option that they do not know, so all others are refused here too.
const BLOCKING: &str = "\
    third-party 3p all popup doc document script image important 1p xhr frame media subdocument \
    redirect ping xmlhttprequest first-party strict-first-party strict-third-party strict1p strict3p \
    beacon css font object object-subrequest other popunder stylesheet webrtc websocket network \
    match-case method denyallow dnstype rewrite empty mp4 reason collapse";

/// The options that name where a rule applies, or with `~` where it does not.
const LIMITING: [&[u8]; 6] = [b"domain", b"from", b"to", b"app", b"client", b"ctag"];

/// What a whole feed says of its rules.
#[derive(Default)]
pub struct Filters {
    /// It has called itself an ad-block list, so a line without an anchor is a part of a URL.
    pub is_declared: bool,
    /// The rules that a `badfilter` takes back.
    disabled: HashSet<Vec<u8>>,
}

impl Filters {
    /// Of `text`, which starts with the lines `head`.
    pub fn of(text: &[u8], head: &[&[u8]]) -> Self {
        let has_title = |line: &&[u8]| line.starts_with(b"! Title:");
        let mut preamble = head.iter().take_while(|line| line.starts_with(b"!"));
        let has_rules = head.iter().any(|line| line.starts_with(b"||"));
        // Lists of plain names borrow that comment too.
        let is_declared = head.first().is_some_and(|line| is_filter_title(line.trim_ascii()))
            || preamble.any(has_title) && memchr::memmem::find(text, b"\n||").is_some();
        let mut disabled = HashSet::new();
        if (is_declared || has_rules) && memchr::memmem::find(text, b"badfilter").is_some() {
            for line in text.split(|&byte| byte == b'\n').filter(|line| line.starts_with(b"|")) {
                disabled.extend(without_badfilter(line.trim_ascii()));
            }
        }
        Self { is_declared, disabled }
    }

    #[inline]
    pub fn read(&self, line: &[u8], give: &mut Give) -> Option<Verdict> {
        let (rule, takes_subdomains) = match line {
            [b'|', b'|', rule @ ..] => (rule, true),
            [b'|', rule @ ..] if scheme_len(rule) > 0 => (rule, false),
            // An exception, and a filter for part of a site.
            [b'@', b'@', ..] | [b'[', b'$', ..] => return Some(Verdict::Nothing),
            _ if self.is_declared && is_bare_url(line) => (line, scheme_len(line) == 0),
            _ => return None,
        };
        if is_table_row(rule) {
            return None;
        }
        let (pattern, options) = split_options(first_word(rule));
        let options = || options.split(|&byte| byte == b',').filter(|option| !option.is_empty());
        let minds_case = options().any(|option| option.eq_ignore_ascii_case(b"match-case"));
        let is_given = options().all(blocks_everywhere)
            && !self.disabled.contains(line)
            && give_target(
                pattern,
                Rule { takes_subdomains, minds_case, end: PathEnd::Anything },
                give,
            );
        Some(if is_given { Verdict::Indicators } else { Verdict::Nothing })
    }
}

/// Whether `line` is a host and a path, and so means about the same with an anchor.
fn is_bare_url(line: &[u8]) -> bool {
    let is_url = |word: Word| {
        matches!(word.kind, WordKind::Name | WordKind::Link) && word.ending == Ending::TopLevel
    };
    line.contains(&b'/')
        && !line.contains(&b'#')
        && Word::at(line, 0..line.len()).is_some_and(is_url)
}

/// Markdown's and AsciiDoc's rows start with bars too, but have more of them before their end.
fn is_table_row(rule: &[u8]) -> bool {
    rule.starts_with(b" ")
        || split_options(rule).0.split_last().is_some_and(|all| all.1.contains(&b'|'))
}

/// The pattern and the options of a `rule`. A URL may hold a `$` too.
fn split_options(rule: &[u8]) -> (&[u8], &[u8]) {
    let starts_options = |&at: &usize| {
        let name =
            count_from(rule, at + 1, |byte| byte.is_ascii_alphanumeric() || b"~-_".contains(byte));
        matches!(rule.get(at + 1 + name), None | Some(b'=' | b',' | b' '))
    };
    let dollar = memchr::memchr_iter(b'$', rule).find(starts_options);
    dollar.map_or((rule, b""), |at| (&rule[..at], &rule[at + 1..]))
}

/// The rule that `line` takes back, if it has the option `badfilter`.
fn without_badfilter(line: &[u8]) -> Option<Vec<u8>> {
    let (pattern, options) = split_options(line);
    let options = || options.split(|&byte| byte == b',');
    options().find(|&option| option == b"badfilter")?;
    let others: Vec<_> = options().filter(|&option| option != b"badfilter").collect();
    Some(if others.is_empty() {
        pattern.into()
    } else {
        [pattern, b"$", &others.join(&b',')].concat()
    })
}

/// Whether a rule with `option` blocks, and does so on all sites or on all but some.
fn blocks_everywhere(option: &[u8]) -> bool {
    let option = option.to_ascii_lowercase();
    let (name, value) = option.split_at(count_from(&option, 0, |&byte| byte != b'='));
    let (name, value) =
        (name.strip_prefix(b"~").unwrap_or(name), value.get(1..).unwrap_or_default());
    let holds = |part: &&str| memchr::memmem::find(value, part.as_bytes()).is_some();
    match name {
        _ if LIMITING.contains(&name) => {
            value.split(|&byte| byte == b'|').all(|it| it.starts_with(b"~"))
        }
        // It also sends names to their safe versions.
        b"dnsrewrite" => ["nxdomain", "refused", "0.0.0.0", "block"].iter().any(holds),
        // Underscores do nothing.
        _ => {
            name.iter().all(|&byte| byte == b'_')
                || BLOCKING.split(' ').any(|it| it.as_bytes() == name)
        }
    }
}

/// Gives what `pattern` blocks, unless that takes a wildcard to say. Returns whether it did.
fn give_target(pattern: &[u8], rule: Rule, give: &mut Give) -> bool {
    let marks = pattern.iter().rev().take_while(|byte| b"^|*".contains(byte)).count();
    let (target, marks) = pattern.split_at(pattern.len() - marks);
    let target = target.strip_prefix(b"*.").unwrap_or(target);
    if target.iter().any(|byte| b"*^".contains(byte)) {
        return false;
    }
    let end = match marks.first() {
        Some(b'^') => PathEnd::Separator,
        Some(b'|') => PathEnd::Nothing,
        _ => PathEnd::Anything,
    };
    let scheme = scheme_len(target);
    let host_end = scheme + count_from(target, scheme, |byte| !b"/?".contains(byte));
    let is_site =
        host_end == target.len() || &target[host_end..] == b"/" && end == PathEnd::Anything;
    let spelling = match (is_site, scheme) {
        (true, 0) => without_port(&target[..host_end]).into(),
        (true, _) => target.into(),
        (false, _) => Rule { end, ..rule }.spell(target),
    };
    Indicator::parse(&spelling).inspect(|_| give(&spelling)).is_some()
}

/// Whether `line` is a rule that names sites only to say where it applies.
#[inline]
pub fn is_site_rule(line: &[u8]) -> bool {
    let Some(at) = memchr::memchr2(b'#', b'$', line) else { return false };
    let (before, mark) = line.split_at(at);
    let is_cosmetic = ["##", "#@", "#?#", "#$", "#%#", "$$", "$@$"]
        .iter()
        .any(|it| mark.starts_with(it.as_bytes()));
    let has = |option: &&str| memchr::memmem::find(first_word(mark), option.as_bytes()).is_some();
    first_word(before).len() == at
        && !before.contains(&b'"')
        && if is_cosmetic {
            !before.contains(&b'/')
        } else {
            mark[0] == b'$'
                && scheme_len(line) == 0
                && ["domain=", "from=", "denyallow="].iter().any(has)
        }
}
