//! Any bytes as a feed.

pub fn check(_bytes: &[u8]) {}
