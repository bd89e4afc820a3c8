//! Going on from a host in the text to its path: behind it, or in a [field](super::fields) of its own.

use super::fields::{path_starts, starts_field};
use super::index::Index;
use super::key::{Hasher, step_end};
use super::path::{entity_len, resolve_dots, without_entities};
use super::punycode::joins;
use super::syntax::{count_from, is_label_byte, port_len};
use crate::engine::Match;
use crate::text::LineEnds;
use crate::text::utf8::{first_char, splits_character};
use std::ops::Range;

/// How much is compared of what follows dot segments. Servers refuse longer requests.
const LONGEST_REST: usize = 8 << 10;

/// A host that has passed the filter.
pub struct FoundHost<'a> {
    /// Where it stands in the text, with any subdomains.
    pub span: Range<usize>,
    /// As keys spell it.
    pub head: &'a [u8],
    pub hash: u32,
    /// The head is all of it, and no parent domain.
    pub is_whole: bool,
}

/// The matches of a text so far, in no order.
#[derive(Default)]
pub struct Found {
    pub matches: Vec<Match>,
    /// A URL that stands in two fields matches at its host. Here each such match is followed by one
    /// at its path, which a redaction must hide too.
    pub split_urls: Vec<Match>,
}

/// Is given a needle, and where its path ends.
type AddPath<'a> = dyn FnMut(usize, usize) + 'a;

impl FoundHost<'_> {
    pub fn find_urls(&self, index: &Index, text: &[u8], line_ends: LineEnds, found: &mut Found) {
        let passes = |hash: u32| index.key_set.passes(hash.into());
        let has_urls = self.is_whole && passes(Hasher::root(self.hash));
        if !has_urls && !passes(Hasher::rule_root(self.hash)) {
            return;
        }
        let (Range { start, end }, known) =
            (with_brackets(text, self.span.clone()), found.matches.len());
        let Found { matches, split_urls } = found;
        // Each way of reading the path may find the same needle.
        let mut add = |needle: usize, end: usize| {
            if matches[known..].iter().all(|it| it.needle != needle) {
                matches.push(Match { start, end, needle });
            }
        };
        let mut at = end + usize::from(text.get(end) == Some(&b'.'));
        at += port_len(&text[at..]);
        match text.get(at) {
            Some(b'/') => return self.find_paths(index, text, at + 1, &mut add),
            Some(b'?') => return self.find_paths(index, text, at, &mut add),
            _ => {}
        }
        let site =
            has_urls.then(|| index.find(Hasher::root(self.hash), &[self.head, b"/"])).flatten();
        site.into_iter().for_each(|needle| add(needle, end));
        if !starts_field(text, start) {
            return;
        }
        for slash in path_starts(text, start..end, line_ends) {
            self.find_paths(index, text, slash + 1, &mut |needle, path_end| {
                if site != Some(needle) {
                    add(needle, end);
                    let path = Match { start: slash, end: path_end, needle };
                    split_urls.extend([Match { start, end, needle }, path]);
                }
            });
        }
    }

    /// Finds the listed paths that start at `start`, as it stands and without its dot segments.
    fn find_paths(&self, index: &Index, text: &[u8], start: usize, add: &mut AddPath) {
        let find = |path: &[u8], add: &mut AddPath| {
            self.find_plain_paths(index, path, add);
            self.find_rules(index, path, add);
        };
        find(&text[start..], &mut |needle, end| add(needle, start + end));
        if let Some((len, mut path)) = resolve_dots(&text[start..]) {
            let (rest, resolved_len) = (start + len, path.len());
            path.extend_from_slice(&text[rest..text.len().min(rest + LONGEST_REST)]);
            find(&path, &mut |needle, end| add(needle, rest + end.saturating_sub(resolved_len)));
        }
    }

    /// Goes along `path` a word at a time, for as long as some key does.
    fn find_plain_paths(&self, index: &Index, path: &[u8], add: &mut AddPath) {
        let (mut hash, mut end, mut may_end) = (Hasher::root(self.hash), 0, true);
        while self.is_whole && index.key_set.passes(hash.into()) {
            if may_end
                && let Some(needle) =
                    index.find(hash, &[self.head, b"/", &without_entities(&path[..end])])
            {
                add(needle, end);
            }
            if end == path.len() {
                return;
            }
            let step = end..step_end(path, end);
            (end, hash) = (step.end, index.hasher.step(hash, path, step));
            may_end = ends_path(path, end);
            end += if path[end - 1] == b'&' { entity_len(&path[end..]) } else { 0 };
        }
    }

    /// The same a byte at a time, since a rule may end anywhere.
    fn find_rules(&self, index: &Index, path: &[u8], add: &mut AddPath) {
        let (mut hash, mut end) = (Hasher::rule_root(self.hash), 0);
        while index.key_set.passes(hash.into()) {
            let next = path.get(end).copied();
            for (needle, rule, listed) in index.rules(hash, self.head) {
                let met = without_entities(&path[..end]);
                let is_equal = if rule.minds_case {
                    *met == *listed
                } else {
                    met.eq_ignore_ascii_case(listed)
                };
                if is_equal && (self.is_whole || rule.takes_subdomains) && rule.may_end_before(next)
                {
                    add(needle, end);
                }
            }
            let Some(byte) = next else { return };
            hash = index.hasher.rule_step(hash, byte);
            end += 1 + if byte == b'&' { entity_len(&path[end + 1..]) } else { 0 };
        }
    }
}

/// `host` with the brackets and the zone that an IPv6 address has in a URL (RFC 6874).
fn with_brackets(text: &[u8], host: Range<usize>) -> Range<usize> {
    let zone = match text.get(host.end) {
        Some(b'%') => 1 + count_from(text, host.end + 1, |&byte| is_label_byte(byte)),
        _ => 0,
    };
    let has_both = text[..host.start].ends_with(b"[") && text[host.end + zone..].starts_with(b"]");
    if has_both { host.start - 1..host.end + zone + 1 } else { host }
}

/// Whether a path may end at `at`. A dot ends it only as it would end a sentence.
fn ends_path(text: &[u8], at: usize) -> bool {
    let goes_on =
        |at: usize| first_char(&text[at..]).is_some_and(|next| joins(next) || next == '~');
    b"/?&=".contains(&text[at - 1])
        || !(goes_on(at)
            || text.get(at) == Some(&b'.') && goes_on(at + 1)
            || splits_character(text, at))
}
