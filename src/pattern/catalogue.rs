//! Describing: what every kind of pattern says of its needles, and of a match that it has found.

#[cfg(feature = "search")]
use super::holders::Holders;
use crate::engine::Needles;
use crate::engine::saved::StoredIndex;

/// The needles of a pattern. A needle's id is its place in [`Catalogue::needles`].
///
/// No method searches a text or needs working memory. Each default is the answer for needles that
/// are matched exactly, unless the catalogue wraps another: then every default asks that one, so a
/// wrapper writes only what it changes.
pub trait Catalogue: Send + Sync {
    /// The needles as reports spell them.
    fn needles(&self) -> &Needles;

    /// The catalogue that has the same ids, and answers whatever this one does not.
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        None
    }

    /// The needles with only their lengths and contents, which a set knows without unpacking them.
    fn outline(&self) -> &Needles {
        self.wrapped().map_or_else(|| self.needles(), Catalogue::outline)
    }

    /// Their number, which a set knows without unpacking them.
    fn needle_count(&self) -> usize {
        self.wrapped().map_or_else(|| self.needles().len(), Catalogue::needle_count)
    }

    /// The sorted ids of the needles that repeat an earlier one, and so are never reported.
    fn repeats(&self) -> Vec<u32> {
        self.wrapped().map_or_else(Vec::new, Catalogue::repeats)
    }

    /// Those among them that repeat needle `id`, where every listing of a needle is reported.
    fn repeats_of(&self, id: usize) -> Vec<u32> {
        self.wrapped().map_or_else(Vec::new, |inner| inner.repeats_of(id))
    }

    /// How many different numbers [`Want::Distinct`](super::Want::Distinct) can give.
    fn distinct_count(&self) -> usize {
        let own = || self.needle_count() - self.repeats().len();
        self.wrapped().map_or_else(own, Catalogue::distinct_count)
    }

    /// The sorted ids in each group that [`Want::Groups`](super::Want::Groups) can name. Without
    /// any, that is never wanted.
    fn groups(&self) -> Option<&[Vec<u32>]> {
        self.wrapped()?.groups()
    }

    /// Which needles hold each number that [`Want::Distinct`](super::Want::Distinct) gives. `None`
    /// unless all needles are searched for by their n-grams.
    #[cfg(feature = "search")]
    fn ngram_holders(&self) -> Option<&Holders> {
        self.wrapped()?.ngram_holders()
    }

    /// What the user should know about the list, and the needle that shows it.
    fn note(&self) -> Option<(usize, String)> {
        self.wrapped()?.note()
    }

    /// What a saved set can keep of the pattern, besides the needles.
    fn stored_index(&self) -> Option<&dyn StoredIndex> {
        self.wrapped()?.stored_index()
    }

    /// What JSON calls the kind of needle `id`, where needles have kinds.
    fn kind(&self, id: usize) -> Option<&'static str> {
        self.wrapped()?.kind(id)
    }

    /// Whether `matched`, a match of needle `id`, is on the other strand than the needle.
    fn is_reverse(&self, id: usize, matched: &[u8]) -> bool {
        self.wrapped().is_some_and(|inner| inner.is_reverse(id, matched))
    }

    /// How far `matched` is from needle `id`, where matches may be near and not exact.
    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        self.wrapped()?.distance(id, matched)
    }

    /// Appends what `matched`, a match of needle `id`, stands for, however it was spelled. Equal
    /// values get equal pseudonyms, so this is part of a stored format.
    fn write_canonical(&self, id: usize, matched: &[u8], out: &mut Vec<u8>) {
        match self.wrapped() {
            Some(inner) => inner.write_canonical(id, matched, out),
            None => out.extend_from_slice(self.needles().get(id)),
        }
    }
}
