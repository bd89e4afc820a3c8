//! What reports say of a needle: itself, its value, and where it was listed.

use crate::engine::{Needles, Places};
use crate::pattern::{Catalogue, indicator};
use crate::specification::{Compiled, OwnDocument};
use crate::text::escape_breaks;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// A longer needle, such as a reference genome, is of no use to the reader of a report.
const LONGEST_READABLE: usize = 1000;

/// Needle `id` as reports spell it: an indicator is without its decoration.
#[inline]
pub fn spelled_needle(pattern: &dyn Catalogue, id: usize) -> &[u8] {
    let needle = pattern.needles().get(id);
    let is_rule = needle.starts_with(b"|") && pattern.kind(id).is_some();
    if is_rule { indicator::reported(needle) } else { needle }
}

/// How a report names needles.
#[derive(Clone, Copy, Debug, Default)]
pub struct Naming {
    pub by_value: bool,
    /// Each label ends with its place.
    pub cites: bool,
}

#[derive(Clone, Copy)]
pub struct Labels<'a> {
    pub pattern: &'a dyn Catalogue,
    pub values: Option<&'a Needles>,
    /// The values were not asked for, so only JSON and reports by value show them.
    pub are_values_defaults: bool,
    pub places: &'a Places,
    pub cites: bool,
    /// In a report by value, for each needle the first with the same value.
    pub first_of_value: Option<&'a [u32]>,
    /// The document that the input is.
    pub own_document: Option<&'a OwnDocument>,
    /// Is set once a label has been too long to read.
    pub has_long: &'a AtomicBool,
}

impl<'a> Labels<'a> {
    pub fn of(compiled: &'a Compiled, cites: bool, has_long: &'a AtomicBool) -> Self {
        Self {
            pattern: &*compiled.pattern,
            values: compiled.annotations.values.as_ref(),
            are_values_defaults: compiled.annotations.are_values_defaults,
            places: &compiled.annotations.places,
            cites,
            first_of_value: compiled.first_of_value.as_deref(),
            own_document: None,
            has_long,
        }
    }
    /// The needle under which a match of needle `id` is reported.
    #[inline]
    pub fn subject(&self, id: usize) -> usize {
        self.first_of_value.and_then(|firsts| firsts.get(id)).map_or(id, |&first| first as usize)
    }

    /// The listing that stands for a match of needle `id` in this input.
    #[inline]
    pub fn listing(&self, id: usize) -> usize {
        self.own_document.map_or(id, |own| own.named(id))
    }

    pub(super) fn value(&self, id: usize) -> Option<&'a [u8]> {
        self.values.map(|values| values.get(id)).filter(|value| !value.is_empty())
    }

    #[inline]
    pub(super) fn needle(&self, id: usize) -> &'a [u8] {
        let needle = spelled_needle(self.pattern, id);
        if needle.len() > LONGEST_READABLE {
            self.has_long.store(true, Relaxed);
        }
        needle
    }

    /// What stands for needle `id`. By value, one from a list that has none may be a secret, and its
    /// place stands for it.
    pub fn name(&self, id: usize) -> std::borrow::Cow<'a, [u8]> {
        match self.value(id) {
            _ if self.first_of_value.is_none() => self.needle(id).into(),
            Some(value) => value.into(),
            None if self.pattern.kind(id).is_none() && self.places.get(id).is_some() => {
                self.place(id).into()
            }
            None => self.needle(id).into(),
        }
    }

    /// The values that stand behind the names in a label.
    fn shown_values(&self) -> Option<&'a Needles> {
        self.values.filter(|_| !self.are_values_defaults && self.first_of_value.is_none())
    }

    /// Appends the label of needle `id`, with tabs between its parts.
    #[inline]
    pub fn write(&self, id: usize, out: &mut Vec<u8>) {
        // Only a cell of a table can be a needle with a line break.
        if self.first_of_value.is_some() || self.pattern.outline().contents.newline {
            escape_breaks(&self.name(id), out);
        } else {
            out.extend_from_slice(self.needle(id));
        }
        if let Some(values) = self.shown_values() {
            out.push(b'\t');
            escape_breaks(values.get(id), out);
        }
        if self.cites {
            out.push(b'\t');
            escape_breaks(&self.place(id), out);
        }
    }

    /// Appends what a header calls those parts, with a tab behind each.
    pub fn write_header(&self, out: &mut Vec<u8>) {
        let is_by_value = self.first_of_value.is_some();
        let has_value = is_by_value || self.shown_values().is_some();
        let parts = [("needle\t", !is_by_value), ("value\t", has_value), ("place\t", self.cites)];
        parts.iter().filter(|part| part.1).for_each(|part| out.extend(part.0.bytes()));
    }

    /// Appends the value of needle `id`, or its name if it has none.
    pub fn write_name(&self, id: usize, out: &mut Vec<u8>) {
        escape_breaks(&self.value(id).map_or_else(|| self.name(id), Into::into), out);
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
