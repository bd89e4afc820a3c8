//! The lines of programs' block lists, which have rules of their own for what they block.

pub mod adblock;
mod dnsmasq;
pub mod hosts;
mod p2p;
mod suricata;
mod tor;
mod unbound;
pub mod zone;

use super::endings::Ending;
use super::words::Words;
use crate::pattern::indicator::count_from;

/// What a line has turned out to be.
#[derive(Clone, Copy, PartialEq)]
pub enum Verdict {
    Indicators,
    /// A comment, or what else every such feed has.
    Boilerplate,
    /// The user is told.
    Nothing,
}

pub type Give<'a> = dyn FnMut(&[u8]) + 'a;

#[inline]
pub fn is_comment(line: &[u8]) -> bool {
    matches!(line, [b'#' | b';' | b'!', ..] | [b'/', b'/', ..]) || adblock::is_title(line)
}

/// Gives the indicators of `line` if it is in one of the dialects that a single line shows.
#[inline]
pub fn read(line: &[u8], give: &mut Give) -> Option<Verdict> {
    hosts::read(line, give)
        .or_else(|| adblock::read(line, give))
        .or_else(|| dnsmasq::read(line, give))
        .or_else(|| unbound::read(line, give))
        .or_else(|| suricata::read(line, give))
        .or_else(|| tor::read(line))
        .or_else(|| p2p::read(line, give))
}

fn give_all<'a>(spellings: impl IntoIterator<Item = &'a [u8]>, give: &mut Give) -> Verdict {
    spellings.into_iter().fold(Verdict::Nothing, |_, spelling| {
        give(spelling);
        Verdict::Indicators
    })
}

/// `names` stand where only a domain does, so an ending that is not known is no reason for doubt.
fn give_names<'a>(names: impl IntoIterator<Item = &'a [u8]>, give: &mut Give) -> Verdict {
    let spelling = |name: &'a [u8]| {
        let word = Words::of(name, None).next().filter(|word| word.ending != Ending::FileType)?;
        Some(&name[word.spelling])
    };
    give_all(names.into_iter().filter_map(spelling), give)
}

fn first_word(text: &[u8]) -> &[u8] {
    &text[..count_from(text, 0, |byte| !byte.is_ascii_whitespace())]
}

/// What stands between the blanks of `text`.
fn fields(text: &[u8]) -> impl Iterator<Item = &[u8]> + Clone {
    text.split(u8::is_ascii_whitespace).filter(|field| !field.is_empty())
}
