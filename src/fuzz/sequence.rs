//! Any bytes as a sequence.

pub fn check(_bytes: &[u8]) {}
