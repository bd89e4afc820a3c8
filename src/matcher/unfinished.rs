//! Which matches are in doubt when a text breaks off.

use crate::pattern::Boundary;
use crate::pattern::literal::Literals;
use crate::text::case::folded;
use crate::text::utf8::is_continuation;

/// A needle that agrees with the text this far is taken to go on agreeing, which bounds the time.
const LONGEST_COMPARED: usize = 64;

/// The first position in `text` where bytes after its end could make, lengthen or forbid a match.
/// It looks at every needle, once in the life of a stream.
pub fn first_in_doubt(literals: &Literals, text: &[u8]) -> usize {
    let options = &literals.options;
    let needs_next = options.boundary != Boundary::None;
    let known = if needs_next || options.ignore_case { whole_characters(text) } else { text };
    let (known, offsets) = folded(options.folding(), options.cpu, known);
    let mut first = known.len();
    for key in literals.folded.as_ref().unwrap_or(&literals.needles).iter() {
        let deciding = key.len() + usize::from(needs_next);
        let agrees =
            |&at: &usize| known[at..].iter().zip(key).take(LONGEST_COMPARED).all(|(a, b)| a == b);
        first = ((known.len() + 1).saturating_sub(deciding)..first).find(agrees).unwrap_or(first);
    }
    offsets.origin(first)
}

/// `text` without a last character that lacks some of its bytes.
fn whole_characters(text: &[u8]) -> &[u8] {
    let back = text.iter().rev().take(3).position(|&byte| !is_continuation(byte));
    let (before, last) = text.split_at(back.map_or(text.len(), |back| text.len() - back - 1));
    if str::from_utf8(last).is_err_and(|error| error.error_len().is_none()) { before } else { text }
}
