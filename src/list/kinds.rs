//! Which needles are literals, which expressions and which indicators.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Literal,
    Indicator,
    Expression,
}

/// The first id and the kind of each option's needles. An empty list has a kind too.
#[derive(Clone, Default)]
pub struct Kinds(Vec<(usize, Kind)>);

impl Kinds {
    /// The needles from id `first` on are of `kind`.
    pub(super) fn push(&mut self, first: usize, kind: Kind) {
        self.0.push((first, kind));
    }

    /// The needles from id `first` on are those of `other`.
    pub(super) fn append(&mut self, first: usize, other: &Self) {
        self.0.extend(other.0.iter().map(|&(id, kind)| (first + id, kind)));
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.0.iter().any(|run| run.1 == kind)
    }

    pub fn are_all(&self, kind: Kind) -> bool {
        self.only() == Some(kind)
    }

    pub fn is_mixed(&self) -> bool {
        self.only().is_none()
    }

    /// The kind of all needles, if they have one.
    pub fn only(&self) -> Option<Kind> {
        let first = self.0.first().map_or(Kind::Literal, |run| run.1);
        self.0.iter().all(|run| run.1 == first).then_some(first)
    }

    pub fn of(&self, id: usize) -> Kind {
        let before = &self.0[..self.0.partition_point(|run| run.0 <= id)];
        before.last().map_or(Kind::Literal, |run| run.1)
    }

    /// The ids of `kind` among `count` needles.
    pub fn ids(&self, kind: Kind, count: usize) -> impl Iterator<Item = Range<usize>> {
        let ends = self.0.iter().skip(1).map(|run| run.0).chain([count]);
        self.0.iter().zip(ends).filter(move |(run, _)| run.1 == kind).map(|(run, end)| run.0..end)
    }

    /// Follows the removal of the needles with the sorted ids `gone`.
    pub(super) fn remove(&mut self, gone: &[u32]) {
        for (first, _) in &mut self.0 {
            *first -= gone.partition_point(|&id| (id as usize) < *first);
        }
    }
}
