//! What a set keeps of its lists besides the needles. Version 1 had none of it.

use super::SetError;
use super::sections::{Reader, Writer, require};
use crate::engine::{Contents, Needles, Places};

/// What became of the blank lines in the lists.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum BlankLines {
    /// There were none, or an empty needle was asked for in so many words.
    #[default]
    NoMatter,
    /// They are the empty needles.
    Kept,
    /// The first stood before the needle with this id.
    Skipped(usize),
}

#[derive(Default)]
pub struct Annotations {
    /// The needles are indicators from feeds.
    pub is_feed: bool,
    /// One for each needle.
    pub values: Option<Needles>,
    /// Some needles came without a value, and have an empty one.
    pub lacks_values: bool,
    /// Nobody asked for the values: they are the names that STIX or MISP gives.
    pub are_values_defaults: bool,
    pub places: Places,
    pub blank_lines: BlankLines,
    /// Options of the saving run that change what is found, as they are written, each before a newline.
    pub saved_with: Vec<u8>,
}

impl Annotations {
    /// The line in `saved_with` of a set whose options hold wherever it is opened. A library saves
    /// such sets, since a matcher is its choices as much as its needles.
    pub const APPLIES_ITSELF: &str = "as-saved";

    /// Marks the options, if there are any, with [`Annotations::APPLIES_ITSELF`].
    pub fn apply_options_itself(&mut self) {
        if !self.saved_with.is_empty() {
            self.add_option(Self::APPLIES_ITSELF);
        }
    }

    /// Of `count` needles, forgets those with the sorted ids `gone`.
    pub fn remove(&mut self, count: usize, gone: &[u32]) -> Result<(), crate::Error> {
        let Self { values, places, blank_lines, .. } = self;
        let mut skipped = gone.iter().peekable();
        let kept = (0..count).filter(|&id| skipped.next_if(|&&gone| gone as usize == id).is_none());
        *places = places.of_only(kept.map(Some));
        *values = values.as_ref().map(|values| values.without(gone)).transpose()?;
        if let BlankLines::Skipped(id) = blank_lines {
            *id -= gone.partition_point(|&gone| (gone as usize) < *id);
        }
        Ok(())
    }

    pub fn add_option(&mut self, option: &str) {
        self.saved_with.extend(option.bytes().chain([b'\n']));
    }

    pub fn was_saved_with(&self, option: &str) -> bool {
        self.saved_with.split(|&byte| byte == b'\n').any(|saved| saved == option.as_bytes())
    }

    pub(super) fn write<'a>(&'a self, to: &mut Writer<'a>) {
        let blank_lines = match self.blank_lines {
            BlankLines::NoMatter => 0,
            BlankLines::Kept => 1,
            BlankLines::Skipped(id) => 2 + id as u64,
        };
        let flags = u64::from(self.lacks_values) + 2 * u64::from(self.are_values_defaults);
        let values = self.values.as_ref().map_or(0, |_| 1 + flags);
        to.numbers([self.is_feed.into(), blank_lines, values]);
        if let Some(values) = &self.values {
            to.array(&values.bytes);
            to.array(&values.starts);
        }
        to.array(&self.saved_with);
        to.array(&self.places.runs);
        to.numbers([self.places.lists.len() as u64]);
        self.places.lists.iter().for_each(|name| to.array(name));
    }

    pub(super) fn read(needles: usize, from: &mut Reader) -> Result<Self, SetError> {
        let is_feed = from.number(1)? == 1;
        let blank_lines = match from.size(needles + 2)? {
            0 => BlankLines::NoMatter,
            1 => BlankLines::Kept,
            code => BlankLines::Skipped(code - 2),
        };
        let (values_code, mut values) = (from.number(4)?, None);
        if values_code > 0 {
            let (bytes, starts) = (from.array()?, from.array()?);
            let values = values.insert(Needles { bytes, starts, contents: Contents::default() });
            require(values.len() == needles)?;
        }
        let (saved_with, runs) = (from.array::<u8>()?.to_vec(), from.array()?.to_vec());
        let names = (0..from.number(u64::MAX)?).map(|_| Ok(from.array::<u8>()?.to_vec()));
        let places = Places { lists: names.collect::<Result<_, SetError>>()?, runs };
        Ok(Self {
            is_feed,
            values,
            lacks_values: matches!(values_code, 2 | 4),
            are_values_defaults: values_code > 2,
            places,
            blank_lines,
            saved_with,
        })
    }
}
