//! The lines of programs' block lists, which have rules of their own for what they block.

pub mod adblock;
mod dnsmasq;
pub mod hosts;
mod p2p;
pub mod suricata;
mod tor;
mod unbound;
mod verdict;
pub mod zone;

pub use verdict::{Give, Verdict, is_comment};

/// Gives the indicators of `line` if it is in one of the dialects that a single line shows.
#[inline]
pub fn read(line: &[u8], filters: &adblock::Filters, give: &mut Give) -> Option<Verdict> {
    hosts::read(line, give)
        .or_else(|| filters.read(line, give))
        .or_else(|| dnsmasq::read(line, give))
        .or_else(|| unbound::read(line, give))
        .or_else(|| suricata::read(line, give))
        .or_else(|| tor::read(line))
        .or_else(|| p2p::read(line, give))
}
