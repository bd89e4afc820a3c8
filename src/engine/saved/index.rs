//! The index of literals as numbers and arrays. `read` mirrors `write`.

use super::SetError;
use super::sections::{Reader, Writer, require};
use super::stored::{IndexKind, StoredIndex, unicode_version};
use crate::arch::ByteSet;
use crate::engine::Needles;
use crate::engine::index::{Band, Index, Layout, MOST_BANDS, Members};
use crate::filter::Blocked;
use crate::table::Bucketed;
use crate::text::case::Folding;

const FOLDINGS: [Folding; 3] = [Folding::None, Folding::Ascii, Folding::Unicode];
const LAYOUTS: [Layout; 4] = [Layout::Prefixes, Layout::Words, Layout::Whole, Layout::UnicodeWords];

pub struct SavedIndex {
    pub folding: Folding,
    pub folded: Option<Needles>,
    pub index: Index,
}

/// The same parts, borrowed for saving.
#[derive(Clone, Copy)]
pub struct IndexRef<'a> {
    pub folding: Folding,
    pub folded: Option<&'a Needles>,
    pub index: &'a Index,
}

fn code<T: PartialEq>(all: &[T], one: T) -> u64 {
    all.iter().take_while(|&other| *other != one).count() as u64
}

impl StoredIndex for IndexRef<'_> {
    fn kind(&self) -> IndexKind {
        IndexKind::Literals
    }

    fn write<'a>(&'a self, to: &mut Writer<'a>) {
        write(*self, to);
    }
}

fn write<'a>(saved: IndexRef<'a>, to: &mut Writer<'a>) {
    let Index { hash, layout, bands, dropped } = saved.index;
    to.numbers([code(&FOLDINGS, saved.folding), unicode_version(), code(&LAYOUTS, *layout)]);
    to.hash(hash);
    to.numbers([saved.folded.is_some().into()]);
    if let Some(folded) = saved.folded {
        to.array(&folded.bytes);
        to.array(&folded.starts);
    }
    to.array(dropped);
    to.numbers([bands.len() as u64]);
    for band in bands {
        let sizes = [
            band.whole.into(),
            band.shortest,
            band.longest,
            band.members.len,
            band.roots,
            band.tables.len(),
        ];
        to.numbers(sizes.map(|size| size as u64));
        to.numbers(band.alphabet.to_words());
        to.array(&band.members.ids);
        to.array(&band.filter.words);
        to.array(&band.nodes);
        band.tables.iter().for_each(|table| to.array(&table.buckets));
    }
}

/// `None` if the needles were folded by other tables than this build's.
///
/// Only what the search takes for granted is checked here; it distrusts the arrays' contents.
pub fn read(needles: &Needles, from: &mut Reader) -> Result<Option<SavedIndex>, SetError> {
    let folding = FOLDINGS[from.size(2)?];
    if from.number(u64::MAX)? != unicode_version() && folding == Folding::Unicode {
        return Ok(None);
    }
    let layout = LAYOUTS[from.size(3)?];
    let hash = from.hash(1 << 32)?;
    let mut folded = None;
    if from.number(1)? == 1 {
        let folded = folded.insert(Needles {
            bytes: from.array()?,
            starts: from.array()?,
            contents: needles.contents,
        });
        require(folded.len() == needles.len())?;
    }
    let dropped = from.array()?;
    let bands =
        (0..from.size(MOST_BANDS)?).map(|_| read_band(needles, from)).collect::<Result<_, _>>()?;
    Ok(Some(SavedIndex { folding, folded, index: Index { hash, layout, bands, dropped } }))
}

fn read_band(needles: &Needles, from: &mut Reader) -> Result<Band, SetError> {
    let whole = from.number(1)? == 1;
    let (shortest, longest) = (from.size(needles.bytes.len())?, from.size(needles.bytes.len())?);
    let (len, roots, levels) =
        (from.size(needles.len())?, from.size(needles.len())?, from.number(u64::MAX)?);
    let mut alphabet = [0; 4];
    for word in &mut alphabet {
        *word = from.number(u64::MAX)?;
    }
    let (members, filter, nodes) =
        (Members { len, ids: from.array()? }, Blocked { words: from.array()? }, from.array()?);
    let tables = (0..levels)
        .map(|_| Ok(Bucketed { buckets: from.array()? }))
        .collect::<Result<_, SetError>>()?;
    require(len > 0 && shortest <= longest && filter.words.len().is_power_of_two())?;
    Ok(Band {
        whole,
        shortest,
        longest,
        members,
        alphabet: ByteSet::from_words(alphabet),
        filter,
        roots,
        tables,
        nodes,
    })
}
