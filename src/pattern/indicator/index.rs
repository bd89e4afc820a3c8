//! All the indicators of a search, arranged by value on all threads.

use super::key::{Hasher, Key};
use super::punycode::KnownLabels;
use super::ranges::{Entry, Ranges, entry};
use super::rule::Rule;
use super::value::{Host, Indicator};
use crate::Error;
use crate::engine::{KeySet, Needles};
use crate::memory::Store;
use crate::pattern::Options;
use crate::workers::{Workers, pieces};
use std::ops::Range;

/// The needles that one thread takes at a time.
pub const PIECE: usize = 1 << 14;

/// About one hash in a hundred then passes in vain.
const FILTER_BITS_FOR_A_HASH: usize = 16;

/// Which kinds are there at all, so that the text is not searched for the others.
#[derive(Clone, Copy, Default)]
pub struct Census {
    pub digests: usize,
    pub domains: usize,
    pub mails: usize,
    pub urls_by_name: usize,
    /// Ad-block rules with a name for a host.
    pub rules_by_name: usize,
    pub urls_by_address: usize,
    /// No longer ending of a name needs to be looked up.
    pub longest_name: usize,
}

impl Census {
    pub fn urls(&self) -> usize {
        self.urls_by_name + self.rules_by_name + self.urls_by_address
    }

    fn add(&mut self, other: Self) {
        self.digests += other.digests;
        self.domains += other.domains;
        self.mails += other.mails;
        self.urls_by_name += other.urls_by_name;
        self.rules_by_name += other.rules_by_name;
        self.urls_by_address += other.urls_by_address;
        self.longest_name = self.longest_name.max(other.longest_name);
    }
}

/// The keys of the needles. Most digests and domains are their own, apart from case, and have an
/// empty one here.
#[derive(Default)]
pub struct StoredKeys {
    pub bytes: Store<u8>,
    /// It stops at the last needle that has a key.
    pub ends: Store<u64>,
}

impl StoredKeys {
    /// Adds the keys in `bytes`, each of which has an id and an end there.
    fn extend(&mut self, bytes: &[u8], keys: &[(usize, usize)]) -> Result<(), Error> {
        let Some(&(last, _)) = keys.last() else { return Ok(()) };
        let (base, mut next) = (self.bytes.len() as u64, self.ends.len());
        self.bytes.extend(bytes)?;
        self.ends.set_len(last + 1)?;
        let mut before = base;
        for &(id, end) in keys {
            self.ends[next..id].fill(before);
            (before, next) = (base + end as u64, id + 1);
            self.ends[id] = before;
        }
        Ok(())
    }

    fn get(&self, id: usize) -> Option<&[u8]> {
        let end = *self.ends.get(id)? as usize;
        let start = id.checked_sub(1).map_or(0, |before| self.ends[before] as usize);
        self.bytes.get(start..end).filter(|key| !key.is_empty())
    }
}

/// What one thread has to put in the key set.
#[derive(Default)]
struct Hashes {
    /// Each with its id.
    keys: Vec<(u32, u32)>,
    /// Hashes that must pass the filter, since longer keys go on from them.
    passing: Vec<u32>,
}

/// Of ids that have the `same` key, the least is kept. The others are returned.
fn key_set_of(
    parts: Vec<Hashes>,
    same: impl Fn(usize, usize) -> bool + Sync,
    workers: &Workers,
) -> Result<(KeySet, Vec<u32>), Error> {
    let keys = parts.iter().map(|part| part.keys.len()).sum();
    let hashes = keys + parts.iter().map(|part| part.passing.len()).sum::<usize>();
    let mut set = KeySet::with_filter_bits(keys, hashes * FILTER_BITS_FOR_A_HASH)?;
    let writer = set.writer();
    let repeats = workers.map(parts, |Hashes { keys, passing }| {
        passing.into_iter().for_each(|hash| writer.let_pass(hash.into()));
        let add = |&(hash, id): &(u32, u32)| {
            writer.add_least(hash.into(), id as usize, |other| same(other, id as usize))
        };
        let keys = writer.prefetching(&keys, |key| key.0.into());
        keys.filter_map(add).map(|id| id as u32).collect::<Vec<_>>()
    });
    Ok((set, repeats.concat()))
}

/// What one thread has made of its needles.
#[derive(Default)]
struct Piece {
    ipv4: Vec<Entry<u32>>,
    ipv6: Vec<Entry<u128>>,
    hashes: Hashes,
    key_bytes: Vec<u8>,
    /// The id and the end of each key in those.
    keys: Vec<(usize, usize)>,
    labels: KnownLabels,
    census: Census,
}

impl Piece {
    fn of(needles: &Needles, ids: Range<usize>, hasher: &Hasher) -> Result<Self, Error> {
        let (mut piece, mut key) = (Self::default(), Key::default());
        for id in ids {
            let spelling = needles.get(id);
            match Indicator::parse(spelling).ok_or_else(|| no_indicator(spelling))? {
                Indicator::Ipv4(first, last) => piece.ipv4.push(entry(first, last, id)),
                Indicator::Ipv6(first, last) => piece.ipv6.push(entry(first, last, id)),
                indicator => {
                    key.set(&indicator);
                    let hash = key.hash(hasher, |passing| piece.hashes.passing.push(passing));
                    piece.hashes.keys.push((hash, id as u32));
                    piece.note(&indicator, key.head());
                    let is_own_key = key.bytes().len() == key.head().len()
                        && key.head().len() == spelling.len()
                        && spelling.is_ascii();
                    if !is_own_key {
                        piece.key_bytes.extend_from_slice(key.bytes());
                        piece.keys.push((id, piece.key_bytes.len()));
                    }
                }
            }
        }
        Ok(piece)
    }

    fn note(&mut self, indicator: &Indicator, head: &[u8]) {
        let census = &mut self.census;
        match indicator {
            Indicator::Digest(_) => return census.digests += 1,
            Indicator::Url { host: Host::Address(_), .. } => return census.urls_by_address += 1,
            Indicator::Url { host: Host::Name(_), rule: Some(_), .. } => census.rules_by_name += 1,
            Indicator::Url { .. } => census.urls_by_name += 1,
            Indicator::Mail { .. } => census.mails += 1,
            _ => census.domains += 1,
        }
        census.longest_name = census.longest_name.max(head.len());
        let pairs = head.iter().zip(&head[1..]);
        if pairs.fold(false, |any, (&a, &b)| any | (a == b'-') & (b == b'-')) {
            self.labels.add(head);
        }
    }
}

/// Only a saved set that was made by other means can hold such a needle.
fn no_indicator(spelling: &[u8]) -> Error {
    let start = spelling[..spelling.len().min(100)].escape_ascii();
    std::io::Error::other(format!("the set is of a feed, but '{start}' is no indicator")).into()
}

pub struct Index {
    pub needles: Needles,
    pub ipv4: Ranges<u32>,
    pub ipv6: Ranges<u128>,
    pub hasher: Hasher,
    pub key_set: KeySet,
    pub keys: StoredKeys,
    pub labels: KnownLabels,
    pub census: Census,
    /// Sorted.
    pub repeats: Store<u32>,
}

impl Index {
    pub fn build(needles: Needles, options: &Options) -> Result<Self, Error> {
        let (hasher, workers) = (Hasher::draw(options), &options.workers);
        let made =
            workers.map(pieces(0..needles.len(), PIECE), |ids| Piece::of(&needles, ids, &hasher));
        let (mut ipv4, mut ipv6) = (Store::default(), Store::default());
        let (mut hashes, mut keys) = (Vec::new(), StoredKeys::default());
        let (mut labels, mut census) = (KnownLabels::default(), Census::default());
        // This makes room for all at once.
        ipv4.set_len(made.iter().flatten().map(|piece| piece.ipv4.len()).sum())?;
        ipv4.set_len(0)?;
        for piece in made {
            let piece = piece?;
            ipv4.extend(&piece.ipv4)?;
            ipv6.extend(&piece.ipv6)?;
            hashes.push(piece.hashes);
            keys.extend(&piece.key_bytes, &piece.keys)?;
            labels.add(piece.labels.as_name());
            census.add(piece.census);
        }
        let same = |a: usize, b: usize| match [a, b].map(|id| keys.get(id)) {
            [Some(a), Some(b)] => a == b,
            [a_key, b_key] => a_key
                .unwrap_or(needles.get(a))
                .eq_ignore_ascii_case(b_key.unwrap_or(needles.get(b))),
        };
        let (key_set, mut repeats) = key_set_of(hashes, same, workers)?;
        let ipv4 = Ranges::build(ipv4, &mut repeats, workers)?;
        let ipv6 = Ranges::build(ipv6, &mut repeats, workers)?;
        repeats.sort_unstable();
        let repeats = Store::copy_of(&repeats)?;
        Ok(Self { needles, ipv4, ipv6, hasher, key_set, keys, labels, census, repeats })
    }

    /// The id of the key that has `hash`, and is made of `parts`.
    #[inline]
    pub fn find(&self, hash: u32, parts: &[&[u8]]) -> Option<usize> {
        self.key_set.values(hash.into()).find(|&id| match self.keys.get(id) {
            Some(key) => {
                parts.iter().try_fold(key, |rest, &part| rest.strip_prefix(part)) == Some(b"")
            }
            None => matches!(parts, [whole] if self.needles.get(id).eq_ignore_ascii_case(whole)),
        })
    }

    /// The id, the rule and the path of each rule for the host `head` that may have `hash`.
    pub fn rules(&self, hash: u32, head: &[u8]) -> impl Iterator<Item = (usize, Rule, &[u8])> {
        self.key_set.values(hash.into()).filter_map(move |id| {
            let (&byte, path) = self.keys.get(id)?.strip_prefix(head)?.split_first()?;
            Some((id, Rule::from_byte(byte)?, path))
        })
    }

    /// For each repeat, the first id with its value and then its own, sorted.
    pub fn originals(&self) -> Vec<(u32, u32)> {
        let mut key = Key::default();
        let pair =
            |&id: &u32| Some((self.id_of(self.needles.get(id as usize), &mut key)? as u32, id));
        let mut pairs: Vec<_> = self.repeats.iter().filter_map(pair).collect();
        pairs.sort_unstable();
        pairs
    }

    /// The first id that has the same value as `spelling`. `key` is room to work in.
    pub fn id_of(&self, spelling: &[u8], key: &mut Key) -> Option<usize> {
        match Indicator::parse(spelling)? {
            Indicator::Ipv4(first, last) => self.ipv4.id_of(first, last),
            Indicator::Ipv6(first, last) => self.ipv6.id_of(first, last),
            indicator => {
                key.set(&indicator);
                self.find(key.hash(&self.hasher, |_| {}), &[key.bytes()])
            }
        }
    }
}
