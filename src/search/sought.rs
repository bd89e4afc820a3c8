//! What one reading of the lists came to.

use super::AtLeast;
use crate::engine::saved::{Annotations, SetFile};
use crate::list::{Kinds, List};
use crate::note::Note;
use crate::pattern::Pattern;
use crate::sink::{Labels, Naming};
use std::collections::HashMap;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// Builds a pattern anew, with the same ids.
pub type Rebuild<'a> = Box<dyn Fn(&Sought) -> Result<Pattern, String> + Send + Sync + 'a>;

pub struct Sought<'a> {
    pub pattern: Pattern,
    pub kinds: Kinds,
    pub annotations: Annotations,
    /// The saved sets that it came from, with their names.
    pub sets: Vec<(String, SetFile)>,
    /// Never [`AtLeast::All`].
    pub at_least: AtLeast,
    pub note_if_nothing_found: Option<Note>,
    /// How often the lists have been read again before this.
    pub generation: u64,
    naming: Naming,
    first_of_value: Option<Vec<u32>>,
    has_long_label: AtomicBool,
    has_noted_label: AtomicBool,
    as_plain_text: (Rebuild<'a>, OnceLock<Result<Pattern, String>>),
}

impl<'a> Sought<'a> {
    /// `pattern` has the needles of `list`.
    pub fn new(
        pattern: Pattern,
        list: List,
        naming: Naming,
        at_least: AtLeast,
        as_plain_text: Rebuild<'a>,
    ) -> Self {
        let List { kinds, annotations, sets, note_if_nothing_found, .. } = list;
        Self {
            first_of_value: naming.by_value.then(|| first_of_value(&pattern, &annotations)),
            at_least: match at_least {
                AtLeast::All => AtLeast::Needles(pattern.distinct_count()),
                other => other,
            },
            pattern,
            kinds,
            annotations,
            sets,
            note_if_nothing_found,
            generation: 0,
            naming,
            has_long_label: false.into(),
            has_noted_label: false.into(),
            as_plain_text: (as_plain_text, OnceLock::new()),
        }
    }

    pub fn labels(&self) -> Labels<'_> {
        Labels {
            pattern: &*self.pattern,
            values: self.annotations.values.as_ref(),
            are_values_defaults: self.annotations.are_values_defaults,
            places: &self.annotations.places,
            cites: self.naming.cites,
            first_of_value: self.first_of_value.as_deref(),
            has_long: &self.has_long_label,
        }
    }

    /// The sorted ids of the needles that have no line of their own in a report.
    pub fn unlisted(&self) -> Vec<u32> {
        let mut ids = self.pattern.repeats();
        if let Some(firsts) = &self.first_of_value {
            ids.extend((0..).zip(firsts).filter(|(id, first)| id != *first).map(|(id, _)| id));
            ids.sort_unstable();
        }
        ids
    }

    /// The note that is due, once, after a report has named a very long needle.
    pub fn take_note(&self) -> Option<Note> {
        (self.has_long_label.load(Relaxed) && !self.has_noted_label.swap(true, Relaxed)).then(|| {
            Note::new("a needle in this report has over 1,000 bytes; --by-value prints its name or value in its place")
        })
    }

    /// Says where the needle with this id was given.
    pub fn place_of(&self, id: usize) -> String {
        List::place_of(&self.annotations, id, self.pattern.needles().get(id))
    }

    /// The pattern for a record whose cells cannot be told apart: no needle need fill one.
    pub fn as_plain_text(&self) -> Result<&Pattern, &str> {
        let (rebuild, built) = &self.as_plain_text;
        built.get_or_init(|| rebuild(self)).as_ref().map_err(String::as_str)
    }
}

/// A needle without a value stands for itself, and so does one that is never reported.
fn first_of_value(pattern: &Pattern, annotations: &Annotations) -> Vec<u32> {
    let (repeats, mut firsts) = (pattern.repeats(), HashMap::new());
    let value = |id: u32| annotations.values.as_ref().map_or(&[][..], |all| all.get(id as usize));
    let first = |id: u32| match value(id) {
        [] => id,
        _ if repeats.binary_search(&id).is_ok() => id,
        value => *firsts.entry(value).or_insert(id),
    };
    (0..pattern.needle_count() as u32).map(first).collect()
}
