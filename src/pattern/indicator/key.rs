//! The one form that a digest, a domain, an e-mail address or a URL is looked up in.
//!
//! A key is a head and a tail. The head is a digest or a host, in lower case. The tail is empty, or
//! `@` and a mailbox in lower case, or `/` and an unescaped path, or `*` and a path that holds for
//! subdomains too. Each step of the tail is hashed onto what came before, so that a search can stop
//! at the first step that no key has.
//!
//! `HTTP://Bad.example:80/a%2Fb` has the key `bad.example/a/b`, in the steps `bad.example`, `/`, `a`,
//! `/` and `b`.

use super::address::count_from;
use super::unescape::unescaped;
use super::value::{Host, Indicator, is_label_byte};
use crate::hash::RabinKarp;
use crate::pattern::Options;
use crate::text::View;
use std::borrow::Cow;
use std::ops::Range;

pub struct Hasher(pub RabinKarp);

impl Hasher {
    pub fn draw(options: &Options) -> Self {
        Self(RabinKarp::draw(options.draw_seed(), options.sizes.hash_values))
    }

    /// The hash of `text[step]` after whatever hashed to `before`.
    #[inline(always)]
    pub fn step(&self, before: u32, text: &[u8], step: Range<usize>) -> u32 {
        let salt = u64::from(before) << 24 ^ step.len() as u64;
        let hash = self.0.hash_at(text, step.start, step.len(), salt) as u32;
        // Numbered names have evenly spaced hashes, which would crowd a table's slots.
        (hash ^ hash >> 15).wrapping_mul(0x2c1b_3c6d)
    }

    #[inline(always)]
    pub fn head(&self, text: &[u8], head: Range<usize>) -> u32 {
        self.step(0, text, head)
    }

    /// The hash of a URL's host and its first slash.
    pub fn root(host: u32) -> u32 {
        host.rotate_left(11).wrapping_mul(0x297a_2d39) ^ u32::from(b'/')
    }
}

/// Where the step of a path that starts at `at` ends: it is a word, or any other byte.
pub fn step_end(text: &[u8], at: usize) -> usize {
    at + count_from(text, at, |&byte| is_label_byte(byte) || byte == b'~').max(1)
}

/// How HTML spells the rest of a `&`, which it may do more than once.
pub fn entity_len(text: &[u8]) -> usize {
    4 * text.as_chunks::<4>().0.iter().take_while(|&chunk| chunk == b"amp;").count()
}

/// `path` with `&` for each `&amp;`.
pub fn without_entities(path: &[u8]) -> Cow<'_, [u8]> {
    let mut parts = path.split_inclusive(|&byte| byte == b'&');
    let mut plain = Cow::from(parts.next().unwrap_or_default());
    parts.for_each(|part| plain.to_mut().extend_from_slice(&part[entity_len(part)..]));
    plain
}

/// The head for a host that is an address. No name starts with a NUL.
pub fn address_head(address: u128) -> [u8; 17] {
    let mut head = [0; 17];
    head[1..].copy_from_slice(&address.to_be_bytes());
    head
}

/// Room for one key at a time.
#[derive(Default)]
pub struct Key {
    /// The key, and then zeros, so that the hash can load whole words.
    padded: Vec<u8>,
    head_len: usize,
    len: usize,
    path: View,
}

impl Key {
    /// Addresses and ranges get the empty key.
    pub fn set(&mut self, indicator: &Indicator) {
        let bytes = &mut self.padded;
        bytes.clear();
        match indicator {
            Indicator::Ipv4(..) | Indicator::Ipv6(..) => {}
            Indicator::Url { host: Host::Address(address), .. } => {
                bytes.extend(address_head(*address))
            }
            Indicator::Digest(digits) => bytes.extend(digits.iter().map(u8::to_ascii_lowercase)),
            Indicator::Domain(name)
            | Indicator::Mail { domain: name, .. }
            | Indicator::Url { host: Host::Name(name) | Host::Domain(name), .. } => {
                bytes.extend(name.iter().map(u8::to_ascii_lowercase));
            }
        }
        self.head_len = bytes.len();
        match indicator {
            Indicator::Mail { mailbox, .. } => {
                bytes.push(b'@');
                bytes.extend(mailbox.iter().map(u8::to_ascii_lowercase));
            }
            Indicator::Url { host, path } => {
                bytes.push(if matches!(host, Host::Domain(_)) { b'*' } else { b'/' });
                bytes.extend_from_slice(&without_entities(unescaped(path, &mut self.path)));
            }
            _ => {}
        }
        self.len = bytes.len();
        bytes.extend_from_slice(&[0; 128]);
    }

    pub fn bytes(&self) -> &[u8] {
        &self.padded[..self.len]
    }

    pub fn head(&self) -> &[u8] {
        &self.padded[..self.head_len]
    }

    /// The key's hash. `passing` is given those on the way to it.
    pub fn hash(&self, hasher: &Hasher, mut passing: impl FnMut(u32)) -> u32 {
        let (mut hash, mut at) = (hasher.head(&self.padded, 0..self.head_len), self.head_len + 1);
        let Some(&separator) = self.bytes().get(self.head_len) else { return hash };
        passing(hash);
        if separator == b'@' {
            return hasher.step(hash, &self.padded, at..self.len);
        }
        hash = Hasher::root(hash);
        while at < self.len {
            passing(hash);
            let end = step_end(self.bytes(), at);
            (hash, at) = (hasher.step(hash, &self.padded, at..end), end);
        }
        hash
    }
}
