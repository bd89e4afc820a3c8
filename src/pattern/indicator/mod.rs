//! Threat indicators, matched by kind.
//!
//! One pass finds the tokens of a text that could be an address, a name or a digest. Addresses are
//! looked up by value among sorted [`ranges`], and all else by its [`key`] in a key set.
//!
//! `GET CDN.bad.example%2Fa from 192.0.2.7` is first [unescaped](unescape). Its name is then looked up
//! as `cdn.bad.example` and `bad.example`, and a hit on the whole host goes on to its [`urls`], here
//! with `/a`. Its address is one binary search.

mod address;
mod canonical;
mod fields;
mod fingerprint;
mod index;
mod key;
mod lookup;
mod mails;
mod narrow;
mod numeric_host;
mod path;
mod punycode;
mod ranges;
mod rule;
mod saved;
mod scan;
mod syntax;
mod unescape;
mod urls;
mod value;

pub use fingerprint::{is_fingerprint_length, pairs_len};
pub use narrow::plain_form;
pub use punycode::joins;
pub use rule::{PathEnd, Rule, reported};
pub use saved::Saved;
pub use syntax::{
    LONGEST_MAILBOX, count_from, is_digest_length, is_label_byte, is_mailbox_byte, port_len,
    scheme_len,
};
pub use value::{Host, Indicator};

use crate::Error;
use crate::engine::saved::StoredIndex;
use crate::engine::{Needles, Places};
use crate::pattern::repeats::repeats_of;
use crate::pattern::{Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Take};
use crate::workers::pieces;
use index::{Census, Index, PIECE};
use std::sync::OnceLock;

/// The pattern for `needles`, which the feed reader has spelled.
pub fn build(needles: Needles, options: Options) -> Result<Pattern, Error> {
    Ok(pattern_of(Index::build(needles, &options)?, options))
}

/// The same for the needles of a set, with its index.
pub fn with_saved(needles: Needles, Saved(index): Saved, options: Options) -> Pattern {
    pattern_of(Index { needles, ..index }, options)
}

/// As [`saved::listed_again`].
pub fn listed_again(needles: &Needles, places: &Places, like: &Options) -> Result<Vec<u32>, Error> {
    Ok(saved::listed_again(&Index::build(needles.without(&[])?, like)?, places))
}

fn pattern_of(index: Index, options: Options) -> Pattern {
    Pattern::of(Indicators { index, options, listings: OnceLock::new() })
}

/// The sorted ids of the `needles` that have the same value as one of `others`.
pub fn ids_among(needles: &Needles, others: Needles, like: &Options) -> Result<Vec<u32>, Error> {
    let others = Index::build(others, like)?;
    let found = like.workers.map(pieces(0..needles.len(), PIECE), |ids| {
        let mut key = key::Key::default();
        let is_listed = |&id: &usize| others.id_of(needles.get(id), &mut key).is_some();
        ids.filter(is_listed).map(|id| id as u32).collect::<Vec<_>>()
    });
    Ok(found.concat())
}

struct Indicators {
    index: Index,
    options: Options,
    /// As [`Index::originals`], which only `places` needs.
    listings: OnceLock<Vec<(u32, u32)>>,
}

impl Finder for Indicators {
    fn options(&self) -> &Options {
        &self.options
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        scratch.get::<scan::Scanner>().scan(&self.index, &self.options, scan, take);
        Ok(())
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn describe(&self) -> Vec<String> {
        let Index { ipv4, ipv6, census, repeats, .. } = &self.index;
        let Census { digests, domains, mails, .. } = census;
        vec![
            format!("indicators: {}, of which {} are repeats", self.needles().len(), repeats.len()),
            format!("different addresses and ranges: {} IPv4, {} IPv6", ipv4.len(), ipv6.len()),
            format!(
                "others: {domains} domains, {} URLs, {mails} e-mail addresses, {digests} digests",
                census.urls()
            ),
        ]
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        Vec::new()
    }
}

impl Catalogue for Indicators {
    fn needles(&self) -> &Needles {
        &self.index.needles
    }

    fn repeats(&self) -> Vec<u32> {
        self.index.repeats.to_vec()
    }

    fn repeats_of(&self, id: usize) -> Vec<u32> {
        repeats_of(self.listings.get_or_init(|| self.index.originals()), id).collect()
    }

    fn stored_index(&self) -> Option<&dyn StoredIndex> {
        Some(&self.index)
    }

    fn kind(&self, id: usize) -> Option<&'static str> {
        Indicator::parse(self.needles().get(id)).map(|indicator| indicator.kind())
    }

    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        if let Some(indicator) = Indicator::parse(self.index.needles.get(id)) {
            canonical::write(&indicator, matched, out);
        }
    }
}
