//! Which needles are literals, which expressions and which indicators.

use std::ops::Range;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum NeedleKind {
    Literal,
    Indicator,
    Expression,
}

/// The needles of one source. An empty list has a kind too.
#[derive(Clone, Copy)]
struct Run {
    first: usize,
    kind: NeedleKind,
    is_of_documents: bool,
}

/// In the order of ids.
#[derive(Clone, Default)]
pub struct NeedleKinds(Vec<Run>);

impl NeedleKinds {
    /// All needles are of `kind`.
    pub fn all(kind: NeedleKind) -> Self {
        Self(vec![Run { first: 0, kind, is_of_documents: false }])
    }
    /// The needles from id `first` on are of `kind`.
    pub(super) fn push(&mut self, first: usize, kind: NeedleKind) {
        self.0.push(Run { first, kind, is_of_documents: false });
    }

    /// The needles from id `first` on are literals that are whole files.
    pub(super) fn push_documents(&mut self, first: usize) {
        self.0.push(Run { first, kind: NeedleKind::Literal, is_of_documents: true });
    }

    /// The needles from id `first` on are those of `other`.
    pub(super) fn append(&mut self, first: usize, other: &Self) {
        self.0.extend(other.0.iter().map(|&run| Run { first: first + run.first, ..run }));
    }

    pub fn has(&self, kind: NeedleKind) -> bool {
        self.0.iter().any(|run| run.kind == kind)
    }

    pub fn are_all(&self, kind: NeedleKind) -> bool {
        self.only() == Some(kind)
    }

    pub fn is_mixed(&self) -> bool {
        self.only().is_none()
    }

    /// The kind of all needles, if they have one.
    pub fn only(&self) -> Option<NeedleKind> {
        let first = self.0.first().map_or(NeedleKind::Literal, |run| run.kind);
        self.0.iter().all(|run| run.kind == first).then_some(first)
    }

    pub fn of(&self, id: usize) -> NeedleKind {
        self.run_of(id).map_or(NeedleKind::Literal, |run| run.kind)
    }

    /// Whether needle `id` is a whole file, whose path is its value.
    pub fn is_document(&self, id: usize) -> bool {
        self.run_of(id).is_some_and(|run| run.is_of_documents)
    }

    fn run_of(&self, id: usize) -> Option<&Run> {
        self.0[..self.0.partition_point(|run| run.first <= id)].last()
    }

    /// The ids of `kind` among `count` needles.
    pub fn ids(&self, kind: NeedleKind, count: usize) -> impl Iterator<Item = Range<usize>> {
        let ends = self.0.iter().skip(1).map(|run| run.first).chain([count]);
        self.0
            .iter()
            .zip(ends)
            .filter(move |(run, _)| run.kind == kind)
            .map(|(run, end)| run.first..end)
    }

    /// Follows the removal of the needles with the sorted ids `gone`.
    pub(super) fn remove(&mut self, gone: &[u32]) {
        for Run { first, .. } in &mut self.0 {
            *first -= gone.partition_point(|&id| (id as usize) < *first);
        }
    }
}
