//! The index of exact n-grams as the numbers and arrays of a saved set. `read` mirrors `write`.

use super::alphabet::Alphabet;
use super::exact::{Crowded, Index};
use super::finder::{Method, Ngrams};
use super::keys::StoredKeys;
use super::sampling::Sampling;
use super::seed_hash::SeedHash;
use super::seeds::{HASH_VALUES, Seeds};
use super::shape::Shape;
use crate::engine::saved::{
    IndexKind, Reader, SetError, SetFile, StoredIndex, Writer, require, unicode_version,
};
use crate::engine::{KeySet, Needles};
use crate::pattern::Options;
use crate::table::Multimap;
use crate::text::case::Folding;

/// A set's index, which suits the search that it was read for.
pub struct Saved {
    pub(super) keys: StoredKeys,
    pub(super) index: Index,
}

/// An index of bases is of this kind if it has minimizers. Their length then follows the steps.
const WITH_MINIMIZERS: u64 = 3;

/// All that the index depends on, besides the needles. One of bases serves either choice of strands.
fn meaning(alphabet: Alphabet, n: usize, needles: &Needles, options: &Options) -> [u64; 5] {
    let (kind, folding) = match alphabet {
        Alphabet::Bases(_) => (2, Folding::None),
        Alphabet::Words => (1, options.folding()),
        Alphabet::Bytes | Alphabet::Characters => (0, options.folding()),
    };
    let is_unicode = folding == Folding::Unicode || alphabet == Alphabet::Words && options.unicode;
    let ends =
        |byte, is_held: bool| u64::from(kind == 0 && is_held && options.line_ends.is_end(byte));
    let line_ends = ends(b'\n', needles.contents.newline) | ends(0, needles.contents.nul) << 1;
    let tables = if is_unicode { unicode_version() } else { 0 };
    [kind, n as u64, u64::from(folding != Folding::None), tables, line_ends]
}

impl StoredIndex for Ngrams {
    fn kind(&self) -> IndexKind {
        IndexKind::Ngrams
    }

    fn takes_packed_bases(&self) -> bool {
        self.keys.alphabet.is_bases()
    }

    fn write<'a>(&'a self, to: &mut Writer<'a>) {
        let Method::Exact(exact) = &self.method else { unreachable!("no other index is stored") };
        let (keys, Index { seeds, crowded, .. }) = (&self.keys, &exact.index);
        let Sampling { n, seed_len, needle_step, text_step, minimizer_len } = seeds.sampling;
        let mut meaning = meaning(keys.alphabet, n, keys.outline(), &self.options);
        meaning[0] = minimizer_len.map_or(meaning[0], |_| WITH_MINIMIZERS);
        to.numbers(meaning);
        to.numbers([seed_len, needle_step, text_step].map(|size| size as u64));
        minimizer_len.inspect(|&len| to.numbers([len as u64]));
        to.hash(&crowded.hash);
        // Bases are folded as they are unpacked.
        let symbols = keys.symbols.as_ref().filter(|_| !keys.alphabet.is_bases());
        for list in [symbols, keys.vocabulary.as_ref().map(|vocabulary| &vocabulary.words)] {
            to.numbers([list.is_some().into()]);
            if let Some(list) = list {
                to.array(&list.bytes);
                to.array(&list.starts);
            }
        }
        let (filter, table) = seeds.set.arrays();
        to.array(filter);
        to.array(table);
        to.array(&crowded.ranges);
        to.array(&crowded.table.slots);
    }
}

impl Saved {
    /// `None` unless `file` has an index for this very search.
    ///
    /// Only what the search takes for granted is checked here; it distrusts the arrays' contents.
    pub fn read(
        file: &SetFile,
        needles: &Needles,
        shape @ Shape { n, alphabet, .. }: Shape,
        options: &Options,
    ) -> Result<Option<Self>, SetError> {
        let Some(from) = &mut file.stored_index(IndexKind::Ngrams) else { return Ok(None) };
        let (kind, [wanted_kind, rest @ ..]) =
            (from.number(u64::MAX)?, meaning(alphabet, n.get(), needles, options));
        let has_minimizers = kind == WITH_MINIMIZERS && alphabet.is_bases();
        if kind != wanted_kind && !has_minimizers || shape.most_mismatches() > 0 {
            return Ok(None);
        }
        for wanted in rest {
            if from.number(u64::MAX)? != wanted {
                return Ok(None);
            }
        }
        let (n, size) = (n.get(), needles.bytes.len());
        let (seed_len, needle_step, text_step) = (from.size(n)?, from.size(n)?, from.size(n)?);
        let minimizer_len = has_minimizers.then(|| from.size(n)).transpose()?;
        let sampling = Sampling { n, seed_len, needle_step, text_step, minimizer_len };
        require(n < size && !needles.is_empty() && sampling.is_possible())?;
        let rabin_karp = from.hash(HASH_VALUES)?;
        let (symbols, words) = (read_list(from)?, read_list(from)?);
        require(
            symbols.as_ref().map_or(alphabet != Alphabet::Words, |it| it.len() == needles.len()),
        )?;
        require(file.packed().is_none() || alphabet.is_bases())?;
        let set = KeySet::from_arrays(from.array()?, from.array()?);
        let set = set.ok_or(SetError::Damaged("its filter has a wrong size"))?;
        let hash = SeedHash::new(rabin_karp.clone(), sampling, alphabet, &set);
        let (ranges, table) = (from.array()?, Multimap { slots: from.array()? });
        let crowded = Crowded { n, hash: rabin_karp, ranges, table };
        let index = Index::new(Seeds { sampling, hash, set }, true, crowded);
        Ok(Some(Self {
            keys: StoredKeys { symbols, words, packed: file.packed().cloned() },
            index,
        }))
    }
}

fn read_list(from: &mut Reader) -> Result<Option<Needles>, SetError> {
    if from.number(1)? == 0 {
        return Ok(None);
    }
    Ok(Some(Needles { bytes: from.array()?, starts: from.array()?, ..Needles::default() }))
}
