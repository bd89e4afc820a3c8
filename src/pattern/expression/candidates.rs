//! Collecting the expressions that are worth running on a line.

use super::keyless::Keyless;
use super::prefilter::{Keys, Surroundings};
use super::run::Subject;
use std::ops::Range;

#[derive(Clone, Copy)]
pub struct Candidate {
    pub id: u32,
    /// No match starts earlier in the line.
    pub from: usize,
    /// Nor later than this. Without it, they start where the start filter says.
    pub last_start: Option<usize>,
    /// The template that it fills, and the start of its key, if the line has that just once.
    pub filling: Option<(u16, usize)>,
}

#[derive(Default)]
pub struct Candidates {
    pub list: Vec<Candidate>,
    /// For each expression, where it was in the list when it was last a candidate.
    places: Vec<u32>,
    line_number: u64,
    /// For each key, the number of the last line in which it could tell nothing more.
    last_spent: Vec<u64>,
}

impl Candidates {
    pub fn make_room(&mut self, expressions: usize, keys: usize) {
        self.places.resize(expressions, 0);
        self.last_spent.resize(keys, 0);
    }

    #[inline]
    pub fn start_line(&mut self) {
        self.list.clear();
        self.line_number += 1;
    }

    #[inline]
    pub fn add_keyless(&mut self, keyless: &Keyless) {
        let joined = keyless.joined.as_ref().map(|_| &keyless.joined_id);
        for &id in joined.into_iter().chain(&keyless.separate_ids) {
            self.list.push(Candidate { id, from: 0, last_start: None, filling: None });
        }
    }

    /// Adds the expressions that could match around `key`, which stands at `span`.
    #[inline]
    pub fn add_owners(&mut self, keys: &Keys, key: usize, span: Range<usize>, subject: &Subject) {
        let owners = keys.owners(key);
        if owners.len() > 1 && self.last_spent[key] == self.line_number {
            return;
        }
        let (seen, mut met_again) = (Surroundings::in_text(subject.bytes, span.clone()), 0);
        for owner in owners.iter().filter(|owner| owner.demand.surroundings.agrees_with(&seen)) {
            let place = &mut self.places[owner.id as usize];
            if let Some(known) = self.list.get_mut(*place as usize).filter(|it| it.id == owner.id) {
                (known.last_start, known.filling) = (Some(usize::MAX), None);
                met_again += 1;
                continue;
            }
            let (mut from, last_start) = match owner.demand.lead {
                Some(lead) => (span.start.saturating_sub(lead as usize), span.start),
                None => (0, usize::MAX),
            };
            while subject.splits_character(from) {
                from -= 1;
            }
            *place = self.list.len() as u32;
            let filling = owner.template.map(|template| (template, span.start));
            self.list.push(Candidate { id: owner.id, from, last_start: Some(last_start), filling });
        }
        if met_again == owners.len() {
            self.last_spent[key] = self.line_number;
        }
    }
}
