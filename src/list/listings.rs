//! Needles that are listed more than once.
//!
//! A pattern reports such a needle under the id of its first listing. The later ones keep their own
//! ids, and with those their values and places, so all that is needed is which ids belong together.

use super::report::and_more;
use super::{List, NeedleKind, NeedleKinds};
use crate::engine::saved::Annotations;
use crate::note::Note;
use crate::pattern::repeats::{repeat_pairs, repeats_of};
use crate::pattern::{Catalogue, Options};
use std::collections::HashSet;

/// For each later listing, the id of the first and its own, sorted.
#[derive(Default)]
pub struct Listings(Vec<(u32, u32)>);

impl Listings {
    /// If some needle is repeated, this takes a pass over all, so it is for reports that need it.
    pub fn of(pattern: &dyn Catalogue, kinds: &NeedleKinds, options: &Options) -> Self {
        let (repeats, mut pairs) = (pattern.repeats(), Vec::new());
        if repeats.is_empty() {
            return Self::default();
        }
        // Indicators are equal by value, which only their pattern knows.
        for id in kinds.ids(NeedleKind::Indicator, pattern.needle_count()).flatten() {
            pairs.extend(pattern.repeats_of(id).into_iter().map(|later| (id as u32, later)));
        }
        if !kinds.are_all(NeedleKind::Indicator) {
            for equal in repeat_pairs(pattern.needles(), options).chunk_by(|a, b| a.0 == b.0) {
                for kind in [NeedleKind::Literal, NeedleKind::Expression] {
                    let ids = [equal[0].0].into_iter().chain(equal.iter().map(|pair| pair.1));
                    let mut ids = ids.filter(|&id| kinds.of(id as usize) == kind);
                    let Some(first) = ids.next() else { continue };
                    let later = ids.filter(|id| repeats.binary_search(id).is_ok());
                    pairs.extend(later.map(|id| (first, id)));
                }
            }
        }
        pairs.sort_unstable();
        Self(pairs)
    }

    /// `id`, under which a pattern reports a needle, and then the ids of its later listings.
    pub fn ids(&self, id: usize) -> impl Iterator<Item = usize> {
        [id].into_iter().chain(repeats_of(&self.0, id).map(|later| later as usize))
    }

    /// The sorted ids of the later listings that bring no new value.
    pub fn redundant(&self, annotations: &Annotations) -> Vec<u32> {
        let mut ids: Vec<_> = self.later(annotations).filter(|it| !it.1).map(|it| it.0).collect();
        ids.sort_unstable();
        ids
    }

    /// What to say where a report shows only the first value of each needle. It does not name the
    /// needle, which may be a secret.
    pub fn lost_values(&self, annotations: &Annotations) -> Option<Note> {
        let lost = || self.later(annotations).filter(|it| it.1).map(|it| it.0);
        let id = lost().min()? as usize;
        let note = Note::new(format_args!(
            "this needle{} was listed before, and keeps its first value; --table shows every value",
            and_more(lost().count())
        ));
        Some(
            note.at(List::line_of(annotations, id).unwrap_or_else(|| format!("needle {}", id + 1))),
        )
    }

    /// Each later listing, and whether it has a value that no earlier one of its needle has.
    fn later(&self, annotations: &Annotations) -> impl Iterator<Item = (u32, bool)> {
        let value =
            |id: u32| annotations.values.as_ref().map_or(&[][..], |all| all.get(id as usize));
        self.0.chunk_by(|a, b| a.0 == b.0).flat_map(move |needle| {
            let mut seen = HashSet::from([value(needle[0].0), &[]]);
            needle.iter().map(move |&(_, id)| (id, seen.insert(value(id))))
        })
    }
}
