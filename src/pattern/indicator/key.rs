//! The one form that a digest, a domain, an e-mail address or a URL is looked up in.
//!
//! A key is a head and a tail. The head is a digest or a host, in lower case. The tail is empty, or
//! `@` and a mailbox in lower case, or `/` and a path without escapes and dot segments, or the byte
//! of a [`Rule`](super::Rule) and its path. Each step of the tail is hashed onto what came before, so
//! that a search can stop at the first step that no key has.
//!
//! `HTTP://Bad.example:80/a%2Fb` has the key `bad.example/a/b`, in the steps `bad.example`, `/`, `a`,
//! `/` and `b`. The steps of a rule's path are its bytes, in lower case.

use super::path::{decoded, resolve_dots};
use super::syntax::{count_from, is_label_byte};
use super::value::{Host, Indicator};
use crate::hash::RabinKarp;
use crate::pattern::Options;
use crate::text::View;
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

    /// The same for a rule.
    pub fn rule_root(host: u32) -> u32 {
        Self::root(Self::root(host))
    }

    /// The hash of a rule's next `byte` after whatever hashed to `before`.
    pub fn rule_step(&self, before: u32, byte: u8) -> u32 {
        // The zeros let the hash load a whole word.
        let word = u128::from(byte.to_ascii_lowercase()).to_le_bytes();
        self.step(before, &word, 0..1)
    }
}

/// Where the step of a path that starts at `at` ends: it is a word, or any other byte.
pub fn step_end(text: &[u8], at: usize) -> usize {
    at + count_from(text, at, |&byte| is_label_byte(byte) || byte == b'~').max(1)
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
            Indicator::Digest(digits) => {
                bytes.extend(digits.iter().map(u8::to_ascii_lowercase));
                if digits[2] == b':' {
                    bytes.retain(|&byte| byte != b':');
                }
            }
            Indicator::Domain(name)
            | Indicator::Mail { domain: name, .. }
            | Indicator::Url { host: Host::Name(name), .. } => {
                bytes.extend(name.iter().map(u8::to_ascii_lowercase));
            }
        }
        self.head_len = bytes.len();
        match indicator {
            Indicator::Mail { mailbox, .. } => {
                bytes.push(b'@');
                bytes.extend(mailbox.iter().map(u8::to_ascii_lowercase));
            }
            Indicator::Url { path, rule: None, .. } => {
                let path = decoded(path, &mut self.path);
                let (rest, resolved) = resolve_dots(&path).unwrap_or_default();
                bytes.push(b'/');
                bytes.extend(resolved);
                bytes.extend_from_slice(&path[rest..]);
            }
            Indicator::Url { path, rule: Some(rule), .. } => {
                bytes.push(rule.to_byte());
                bytes.extend_from_slice(&decoded(path, &mut self.path));
                if !rule.minds_case {
                    bytes[self.head_len..].make_ascii_lowercase();
                }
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
        if separator != b'/' {
            return self.bytes()[at..].iter().fold(Hasher::rule_root(hash), |hash, &byte| {
                passing(hash);
                hasher.rule_step(hash, byte)
            });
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
