//! What reports say of a needle.

use crate::engine::Needles;

#[derive(Clone, Copy)]
pub struct Labels<'a> {
    pub needles: &'a Needles,
}

impl Labels<'_> {
    #[inline]
    pub fn write(&self, id: usize, out: &mut Vec<u8>) {
        out.extend_from_slice(self.needles.get(id));
    }
}
