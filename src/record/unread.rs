//! Text whose fields could not be read, as `--redact` searches it.
//!
//! The cut-off line `{"pw":"caf\u00e9","pin":17` is searched as it is. As a needle may be escaped, or
//! anchored at the edges of a cell, it is searched twice more: as its strings, of which one is `café`,
//! and as its words, of which one is `17`.

use crate::text::escape::Escape;
use crate::text::{LineEnds, View};

/// Where an unread text is broken into lines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Breaks {
    Lines,
    Strings,
    Words,
}

impl Breaks {
    pub const ALL: [Self; 3] = [Self::Lines, Self::Strings, Self::Words];

    /// Makes `view` the pieces of `text`, with `separator` between them.
    pub fn view(self, text: &[u8], line_ends: LineEnds, separator: u8, view: &mut View) {
        let marks: &[u8] = match self {
            Self::Lines => b"",
            Self::Strings => b"\"",
            Self::Words => b"\" \t,;|:[]{}",
        };
        let mut is_break = [false; 256];
        marks.iter().chain(&line_ends.bytes).for_each(|&byte| is_break[usize::from(byte)] = true);
        view.clear();
        let mut at = 0;
        while let Some(&byte) = text.get(at) {
            let is_last_cr =
                || line_ends.lenient && text.get(at + 1).is_none_or(|&next| line_ends.is_end(next));
            let escape = (self != Self::Lines).then(|| Escape::of_json(&text[at..])).flatten();
            if let Some(escape) = &escape {
                view.replace(text, at..at + escape.len, escape.meaning());
            } else if is_break[usize::from(byte)] || byte == b'\r' && is_last_cr() {
                view.replace(text, at..at + 1, &[separator]);
            }
            at += escape.map_or(1, |escape| escape.len);
        }
        view.finish(text);
    }
}
