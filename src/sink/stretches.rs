//! What a redaction hides of a text that is not one of an input's records: a name, or a library's text.

use super::Pseudonyms;
use crate::engine::Match;
use crate::pattern::Catalogue;

/// Matches that overlap, as one.
#[derive(Clone, Copy)]
pub struct Stretch {
    /// The first of them, made as long as all.
    pub found: Match,
    /// Another needle's match has made it longer, so it is the value of neither.
    pub is_mixed: bool,
}

/// `matches` come by start, and then longest first.
pub fn stretches(matches: impl IntoIterator<Item = Match>) -> Vec<Stretch> {
    let mut stretches = Vec::<Stretch>::new();
    for found in matches.into_iter().filter(|found| found.start < found.end) {
        match stretches.last_mut().filter(|last| found.start < last.found.end) {
            Some(last) if found.end > last.found.end => {
                last.found.end = found.end;
                last.is_mixed |= found.needle != last.found.needle;
            }
            Some(_) => {}
            None => stretches.push(Stretch { found, is_mixed: false }),
        }
    }
    stretches
}

/// What stands for each stretch: a text, and behind it a tag if there is a key.
#[derive(Clone, Copy)]
pub struct Mask<'a> {
    pub text: &'a [u8],
    pub pseudonyms: Option<&'a Pseudonyms>,
}

impl Mask<'_> {
    /// Appends what stands for `matched`, which is a match of `needle` unless it is mixed.
    pub fn write(
        self,
        pattern: &dyn Catalogue,
        needle: Option<usize>,
        matched: &[u8],
        out: &mut Vec<u8>,
    ) {
        out.extend_from_slice(self.text);
        let Some(pseudonyms) = self.pseudonyms else { return };
        let end = out.len();
        match needle {
            Some(needle) => pattern.write_canonical(needle, matched, out),
            None => out.extend_from_slice(matched),
        }
        let tag = pseudonyms.tag(&out[end..]);
        out.truncate(end);
        out.extend_from_slice(&tag);
    }

    /// The same for a `stretch` of `text`.
    pub fn write_for(
        self,
        pattern: &dyn Catalogue,
        stretch: Stretch,
        text: &[u8],
        out: &mut Vec<u8>,
    ) {
        let needle = (!stretch.is_mixed).then_some(stretch.found.needle);
        self.write(pattern, needle, &text[stretch.found.range()], out);
    }

    /// A copy of `text` with each of its `stretches` masked.
    pub fn hide(self, pattern: &dyn Catalogue, stretches: &[Stretch], text: &[u8]) -> Vec<u8> {
        let (mut hidden, mut copied) = (Vec::with_capacity(text.len()), 0);
        for &stretch in stretches {
            hidden.extend_from_slice(&text[copied..stretch.found.start]);
            self.write_for(pattern, stretch, text, &mut hidden);
            copied = stretch.found.end;
        }
        hidden.extend_from_slice(&text[copied..]);
        hidden
    }
}
