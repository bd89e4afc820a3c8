//! Finding the indicators in a text that has no escapes.
//!
//! Each kind is done in two loops, so that the second waits for memory once and not for each token.
//! All of it is inlined into one kernel, which is compiled for each instruction set.

use super::address::{ipv4_in, ipv6_in, mapped, unmapped};
use super::fingerprint::fingerprint_in;
use super::index::Index;
use super::key::address_head;
use super::numeric_host;
use super::punycode::encode_labels;
use super::ranges::{Address, Ranges};
use super::syntax::is_digest_length;
use super::urls::{Found, FoundHost};
use crate::arch::tokens::{Shape, Tokens};
use crate::arch::{Cpu, lower_ascii};
use crate::engine::Match;
use crate::text::{LineEnds, View};
use std::ops::Range;

/// One thread's working memory.
#[derive(Default)]
pub struct LookupScratch {
    tokens: Tokens,
    lowered: Vec<u8>,
    encoded: View,
    addresses: Vec<(u32, Range<usize>)>,
    candidates: Vec<Candidate>,
}

/// A token whose end, from `head` on, may be the head of a key.
struct Candidate {
    token: Range<usize>,
    head: usize,
    hash: u32,
}

pub struct Lookup<'a> {
    pub index: &'a Index,
    pub cpu: Cpu,
    /// All ranges that hold an address are wanted, and not only the one that is listed first.
    pub wants_all_ranges: bool,
    pub text: &'a [u8],
    pub line_ends: LineEnds,
    pub found: &'a mut Found,
}

impl Lookup<'_> {
    /// Returns whether names were looked for in a text that is not all ASCII.
    #[inline(always)]
    pub fn run(mut self, room: &mut LookupScratch) -> bool {
        let LookupScratch { tokens, lowered, encoded, addresses, candidates } = room;
        let (Index { ipv4, ipv6, census, .. }, text) = (self.index, self.text);
        tokens.find(self.cpu, text);
        if !ipv4.is_empty() || census.urls_by_address > 0 {
            self.find_ipv4(tokens, addresses);
        }
        if !ipv4.is_empty() || !ipv6.is_empty() || census.urls_by_address > 0 {
            self.find_ipv6(tokens);
        }
        if census.digests == 0 && census.longest_name == 0 {
            return census.urls_by_address > 0 && !text.is_ascii();
        }
        lowered.resize(text.len(), 0);
        let is_ascii = lower_ascii(self.cpu, text, lowered);
        if census.digests > 0 {
            self.find_digests(tokens, lowered, candidates);
            self.find_fingerprints(tokens, lowered);
        }
        if census.longest_name > 0 {
            encoded.clear();
            if !is_ascii {
                encode_labels(lowered, &self.index.labels, encoded);
            }
            if encoded.has_edits() {
                tokens.find(self.cpu, encoded.text_or(lowered));
            }
            self.list_names(tokens, encoded.text_or(lowered), candidates);
            self.find_names(candidates, lowered, encoded);
        }
        !is_ascii && census.longest_name + census.urls_by_address > 0
    }

    #[inline(always)]
    fn add(&mut self, Range { start, end }: Range<usize>, ids: impl IntoIterator<Item = usize>) {
        // A damaged saved set may hold any ids.
        for needle in ids.into_iter().filter(|&id| id < self.index.needles.len()) {
            self.found.matches.push(Match { start, end, needle });
        }
    }

    #[inline(always)]
    fn add_ranges<A: Address>(&mut self, span: Range<usize>, ranges: &Ranges<A>, address: A) {
        if self.wants_all_ranges {
            self.add(span, ranges.holding(address))
        } else {
            self.add(span, ranges.least_holding(address))
        }
    }

    #[inline(always)]
    fn find_ipv4(&mut self, tokens: &Tokens, addresses: &mut Vec<(u32, Range<usize>)>) {
        let index = self.index;
        for run in tokens.runs(Shape::Dotted) {
            if let Some((address, span)) = ipv4_in(self.text, run) {
                index.ipv4.prefetch(address);
                addresses.push((address, span));
            }
        }
        numeric_host::find_all(self.text, addresses);
        for (address, span) in addresses.drain(..) {
            self.add_ranges(span.clone(), &index.ipv4, address);
            if index.census.urls_by_address > 0 {
                self.find_urls_at(mapped(address), span);
            }
        }
    }

    #[inline(always)]
    fn find_ipv6(&mut self, tokens: &Tokens) {
        let (index, text) = (self.index, self.text);
        for (address, span) in tokens.runs(Shape::Colons).filter_map(|run| ipv6_in(text, run)) {
            self.add_ranges(span.clone(), &index.ipv6, address);
            match unmapped(address) {
                // It has been found as IPv4.
                Some(_) if text[span.clone()].contains(&b'.') => continue,
                Some(address) => self.add_ranges(span.clone(), &index.ipv4, address),
                None => {}
            }
            if index.census.urls_by_address > 0 {
                self.find_urls_at(address, span);
            }
        }
    }

    fn find_urls_at(&mut self, address: u128, span: Range<usize>) {
        let head = &address_head(address);
        let hash = self.index.hasher.head(head, 0..head.len());
        if self.index.key_set.passes(hash.into()) {
            let host = FoundHost { span, head, hash, is_whole: true };
            host.find_urls(self.index, self.text, self.line_ends, self.found);
        }
    }

    #[inline(always)]
    fn candidate(&self, text: &[u8], token: Range<usize>, head: usize) -> Candidate {
        let hash = self.index.hasher.head(text, head..token.end);
        self.index.key_set.prefetch_filter(hash.into());
        Candidate { token, head, hash }
    }

    #[inline(always)]
    fn find_digests(&mut self, tokens: &Tokens, lowered: &[u8], candidates: &mut Vec<Candidate>) {
        let is_letter = |at: usize| lowered.get(at).is_some_and(u8::is_ascii_lowercase);
        for run in tokens.runs(Shape::Hex) {
            if is_digest_length(run.len())
                && (!is_letter(run.start.wrapping_sub(1)) || follows_0x(&lowered[..run.start]))
                && !is_letter(run.end)
            {
                candidates.push(self.candidate(lowered, run.clone(), run.start));
            }
        }
        for Candidate { token, hash, .. } in candidates.drain(..) {
            if self.index.key_set.passes(hash.into()) {
                self.add(token.clone(), self.index.find(hash, &[&lowered[token]]));
            }
        }
    }

    #[inline(always)]
    fn find_fingerprints(&mut self, tokens: &Tokens, lowered: &[u8]) {
        for span in tokens.runs(Shape::Colons).filter_map(|run| fingerprint_in(lowered, run)) {
            let digits: Vec<u8> =
                lowered[span.clone()].iter().copied().filter(|&byte| byte != b':').collect();
            let hash = self.index.hasher.head(&digits, 0..digits.len());
            self.add(span, self.index.find(hash, &[&digits]));
        }
    }

    /// Lists each name in `text`, and each of its parent domains.
    #[inline(always)]
    fn list_names(&self, tokens: &Tokens, text: &[u8], candidates: &mut Vec<Candidate>) {
        let census = &self.index.census;
        for run in tokens.runs(Shape::Name) {
            let name = name_in(text, run);
            if name.len() <= census.longest_name {
                candidates.push(self.candidate(text, name.clone(), name.start));
            }
            if census.domains + census.rules_by_name > 0 {
                let from = name.start.max(name.end.saturating_sub(census.longest_name + 1));
                // A top-level domain alone is no indicator.
                for dot in memchr::memrchr_iter(b'.', &text[from..name.end]).skip(1) {
                    candidates.push(self.candidate(text, name.clone(), from + dot + 1));
                }
            }
        }
    }

    #[inline(always)]
    fn find_names(&mut self, candidates: &mut Vec<Candidate>, lowered: &[u8], encoded: &View) {
        let (index, names) = (self.index, encoded.text_or(lowered));
        for Candidate { token, head, hash } in candidates.drain(..) {
            if !index.key_set.passes(hash.into()) {
                continue;
            }
            let (is_whole, head) = (head == token.start, &names[head..token.end]);
            let host = FoundHost { head, span: encoded.origin(token), hash, is_whole };
            self.add(host.span.clone(), index.find(hash, &[host.head]));
            if index.census.urls_by_name + index.census.rules_by_name > 0 {
                host.find_urls(index, self.text, self.line_ends, self.found);
            }
            if is_whole && index.census.mails > 0 {
                host.find_mails(index, lowered, &mut self.found.matches);
            }
        }
    }
}

fn follows_0x(before: &[u8]) -> bool {
    before
        .strip_suffix(b"0x")
        .is_some_and(|rest| !rest.last().is_some_and(u8::is_ascii_alphanumeric))
}

/// The name in a `run` of labels, without dashes around it or a port as in `name.443`.
#[inline(always)]
fn name_in(text: &[u8], Range { mut start, mut end }: Range<usize>) -> Range<usize> {
    // The run holds a letter, which stops each of these loops.
    while matches!(text[start], b'-' | b'.') {
        start += 1;
    }
    while matches!(text[end - 1], b'-' | b'_' | b'.') {
        end -= 1;
    }
    let mut port = end;
    while text[port - 1].is_ascii_digit() {
        port -= 1;
    }
    start..if matches!(text[port - 1], b'.' | b'-') { port - 1 } else { end }
}
