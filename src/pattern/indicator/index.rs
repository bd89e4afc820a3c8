//! All the indicators of a search, arranged by value on all threads.

use super::key::{Hasher, Key};
use super::punycode::KnownLabels;
use super::ranges::{Entry, Ranges};
use super::value::{Host, Indicator};
use crate::Error;
use crate::engine::{KeySet, Needles};
use crate::pattern::Options;
use crate::workers::{Workers, pieces};
use std::ops::Range;

/// The needles that one thread takes at a time. Their keys fit 32-bit offsets.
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
    pub urls_by_address: usize,
    /// No longer ending of a name needs to be looked up.
    pub longest_name: usize,
}

impl Census {
    fn add(&mut self, other: Self) {
        self.digests += other.digests;
        self.domains += other.domains;
        self.mails += other.mails;
        self.urls_by_name += other.urls_by_name;
        self.urls_by_address += other.urls_by_address;
        self.longest_name = self.longest_name.max(other.longest_name);
    }
}

/// The keys of a piece's needles. Most digests and domains are their own, apart from case, and
/// have an empty one here.
#[derive(Default)]
struct StoredKeys {
    bytes: Vec<u8>,
    /// It stops at the last needle that has a key.
    ends: Vec<u32>,
}

impl StoredKeys {
    fn add(&mut self, id: usize, key: &[u8]) {
        self.ends.resize(id % PIECE, self.bytes.len() as u32);
        self.bytes.extend_from_slice(key);
        self.ends.push(self.bytes.len() as u32);
    }

    fn get(pieces: &[Self], id: usize) -> Option<&[u8]> {
        let (Self { bytes, ends }, index) = (&pieces[id / PIECE], id % PIECE);
        let end = *ends.get(index)? as usize;
        let start = index.checked_sub(1).map_or(0, |before| ends[before] as usize);
        (start < end).then(|| &bytes[start..end])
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
        Vec::from_iter(keys.filter_map(add).map(|id| id as u32))
    });
    Ok((set, repeats.concat()))
}

/// What one thread has made of its needles.
#[derive(Default)]
struct Piece {
    ipv4: Vec<Entry<u32>>,
    ipv6: Vec<Entry<u128>>,
    hashes: Hashes,
    keys: StoredKeys,
    labels: KnownLabels,
    census: Census,
}

impl Piece {
    fn of(needles: &Needles, ids: Range<usize>, hasher: &Hasher) -> Result<Self, Error> {
        let (mut piece, mut key) = (Self::default(), Key::default());
        for id in ids {
            let spelling = needles.get(id);
            match Indicator::parse(spelling).ok_or_else(|| no_indicator(spelling))? {
                Indicator::Ipv4(first, last) => piece.ipv4.push(Entry::new(first, last, id)),
                Indicator::Ipv6(first, last) => piece.ipv6.push(Entry::new(first, last, id)),
                indicator => {
                    key.set(&indicator);
                    let hash = key.hash(hasher, |passing| piece.hashes.passing.push(passing));
                    piece.hashes.keys.push((hash, id as u32));
                    piece.note(&indicator, key.head());
                    if key.bytes().len() > key.head().len() || !spelling.is_ascii() {
                        piece.keys.add(id, key.bytes());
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
    keys: Vec<StoredKeys>,
    pub labels: KnownLabels,
    pub census: Census,
    /// Sorted.
    pub repeats: Vec<u32>,
}

impl Index {
    pub fn build(needles: Needles, options: &Options) -> Result<Self, Error> {
        let (hasher, workers) = (Hasher::draw(options), &options.workers);
        let made =
            workers.map(pieces(0..needles.len(), PIECE), |ids| Piece::of(&needles, ids, &hasher));
        let (mut ipv4, mut ipv6, mut hashes, mut keys) = (vec![], vec![], vec![], vec![]);
        let (mut labels, mut census) = (KnownLabels::default(), Census::default());
        ipv4.reserve_exact(made.iter().flatten().map(|piece| piece.ipv4.len()).sum());
        for piece in made {
            let piece = piece?;
            ipv4.extend(piece.ipv4);
            ipv6.extend(piece.ipv6);
            hashes.push(piece.hashes);
            keys.push(piece.keys);
            labels.extend(piece.labels);
            census.add(piece.census);
        }
        let same = |a: usize, b: usize| match [a, b].map(|id| StoredKeys::get(&keys, id)) {
            [Some(a), Some(b)] => a == b,
            [a_key, b_key] => a_key
                .unwrap_or(needles.get(a))
                .eq_ignore_ascii_case(b_key.unwrap_or(needles.get(b))),
        };
        let (key_set, mut repeats) = key_set_of(hashes, same, workers)?;
        let ipv4 = Ranges::build(ipv4, &mut repeats, workers)?;
        let ipv6 = Ranges::build(ipv6, &mut repeats, workers)?;
        repeats.sort_unstable();
        Ok(Self { needles, ipv4, ipv6, hasher, key_set, keys, labels, census, repeats })
    }

    /// The id of the key that has `hash`, and is made of `parts`.
    #[inline]
    pub fn find(&self, hash: u32, parts: &[&[u8]]) -> Option<usize> {
        self.key_set.values(hash.into()).find(|&id| match StoredKeys::get(&self.keys, id) {
            Some(key) => {
                parts.iter().try_fold(key, |rest, &part| rest.strip_prefix(part)) == Some(b"")
            }
            None => matches!(parts, [whole] if self.needles.get(id).eq_ignore_ascii_case(whole)),
        })
    }

    /// Whether one of the indicators has the same value as `indicator`. `key` is room to work in.
    pub fn lists(&self, indicator: &Indicator, key: &mut Key) -> bool {
        match *indicator {
            Indicator::Ipv4(first, last) => self.ipv4.lists(first, last),
            Indicator::Ipv6(first, last) => self.ipv6.lists(first, last),
            _ => {
                key.set(indicator);
                self.find(key.hash(&self.hasher, |_| {}), &[key.bytes()]).is_some()
            }
        }
    }
}
