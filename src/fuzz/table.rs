//! Any bytes as a table.

pub fn check(_bytes: &[u8]) {}
