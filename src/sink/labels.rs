//! What reports say of a needle: itself, its value, and where it was listed.

use crate::engine::{Needles, Places};
use crate::pattern::Finder;

#[derive(Clone, Copy)]
pub struct Labels<'a> {
    pub pattern: &'a dyn Finder,
    pub needles: &'a Needles,
    pub values: Option<&'a Needles>,
    pub places: &'a Places,
    /// Reports end each label with its place.
    pub cites: bool,
}

impl Labels<'_> {
    /// Appends the label of needle `id`, with tabs between its parts.
    #[inline]
    pub fn write(&self, id: usize, out: &mut Vec<u8>) {
        match self.needles.get(id) {
            // Only a cell of a table can be such a needle.
            needle if self.needles.contents.newline => write_escaped(needle, out),
            needle => out.extend_from_slice(needle),
        }
        if let Some(values) = self.values {
            out.push(b'\t');
            write_escaped(values.get(id), out);
        }
        if self.cites {
            out.push(b'\t');
            write_escaped(&self.place(id), out);
        }
    }

    /// Appends the value of needle `id`, or the needle if it has none.
    pub fn write_name(&self, id: usize, out: &mut Vec<u8>) {
        let value = self.values.map(|values| values.get(id)).filter(|value| !value.is_empty());
        write_escaped(value.unwrap_or(self.needles.get(id)), out);
    }

    /// `FILE:LINE` of needle `id`.
    pub fn place(&self, id: usize) -> Vec<u8> {
        match self.places.get(id) {
            Some((list, line)) => {
                [list, b":", itoa::Buffer::new().format(line).as_bytes()].concat()
            }
            None => b"(command line)".to_vec(),
        }
    }
}

/// Keeps `text` within one column of one line.
pub fn write_escaped(text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'\t' => out.extend(br"\t"),
            b'\n' => out.extend(br"\n"),
            b'\r' => out.extend(br"\r"),
            _ => out.push(byte),
        }
    }
}
