//! How a part is written in its record.

use crate::text::escape::Escape;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Spelling {
    Verbatim,
    /// A CSV cell with `""` for a quote.
    DoubledQuotes,
    /// A CSV cell that also has `\"` for a quote, and `\\` for a backslash.
    Backslashes,
    /// A JSON string with escapes.
    Json,
    /// The letters of FASTA, among line ends, blanks, comments, and perhaps an alignment's gaps.
    Wrapped {
        skips_gaps: bool,
    },
}

impl Spelling {
    /// The escapes in `spelled`, each with its position.
    pub(super) fn escapes(self, spelled: &[u8]) -> impl Iterator<Item = (usize, Escape)> {
        let mut from = 0;
        std::iter::from_fn(move || {
            loop {
                let at = from + memchr::memchr2(b'"', b'\\', &spelled[from..])?;
                let escape = match (self, &spelled[at..]) {
                    (Self::Json, rest) => Escape::of_json(rest),
                    (Self::DoubledQuotes | Self::Backslashes, &[b'"', byte @ b'"', ..])
                    | (Self::Backslashes, &[b'\\', byte @ (b'"' | b'\\'), ..]) => {
                        Some(Escape::of_byte(byte, 2))
                    }
                    _ => None,
                };
                from = at + escape.map_or(1, |escape| escape.len);
                if let Some(escape) = escape {
                    return Some((at, escape));
                }
            }
        })
    }

    /// Appends `spelled` with its escapes undone.
    pub fn decode(self, spelled: &[u8], out: &mut Vec<u8>) {
        let mut from = 0;
        for (at, escape) in self.escapes(spelled) {
            out.extend_from_slice(&spelled[from..at]);
            out.extend_from_slice(escape.meaning());
            from = at + escape.len;
        }
        out.extend_from_slice(&spelled[from..]);
    }
}
