//! What reports say of a needle: itself, its value, and where it was listed.

use crate::engine::{Needles, Places};
use crate::pattern::Finder;
use crate::text::escape_breaks;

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
            needle if self.needles.contents.newline => escape_breaks(needle, out),
            needle => out.extend_from_slice(needle),
        }
        if let Some(values) = self.values {
            out.push(b'\t');
            escape_breaks(values.get(id), out);
        }
        if self.cites {
            out.push(b'\t');
            escape_breaks(&self.place(id), out);
        }
    }

    /// Appends the value of needle `id`, or the needle if it has none.
    pub fn write_name(&self, id: usize, out: &mut Vec<u8>) {
        let value = self.values.map(|values| values.get(id)).filter(|value| !value.is_empty());
        escape_breaks(value.unwrap_or(self.needles.get(id)), out);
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
