//! Collecting the expressions that are worth running on a line.

use super::prefilter::{Keys, Surroundings};
use super::run::Subject;
use std::ops::Range;

/// Windows that are closer than this are made one, so that their memory is a fraction of the line's.
const LEAST_GAP: usize = 256;

pub const WHOLE_LINE: Range<usize> = 0..usize::MAX;

#[derive(Clone, Copy)]
pub struct Candidate {
    /// That of an expression, or of a group.
    pub id: u32,
    /// No match starts earlier in the line.
    pub from: usize,
    /// The template that it fills, and the start of its key, if the line has that just once.
    pub filling: Option<(u16, usize)>,
}

#[derive(Default)]
pub struct Candidates {
    pub list: Vec<Candidate>,
    /// For each place in the list, the stretches in which its matches start, in order. Without any,
    /// they start where the start filter says.
    windows: Vec<Vec<Range<usize>>>,
    /// For each id, where it was in the list when it was last a candidate.
    places: Vec<u32>,
}

impl Candidates {
    pub fn make_room(&mut self, ids: usize) {
        self.places.resize(ids, 0);
    }

    #[inline]
    pub fn windows(&self, place: usize) -> &[Range<usize>] {
        &self.windows[place]
    }

    /// Makes a new list of expressions that start where the start filter says.
    #[inline]
    pub fn start_with(&mut self, ids: &[u32]) {
        self.list.clear();
        for &id in ids {
            self.push(id, None);
        }
    }

    /// How many places the windows hold, in a line of `len` bytes.
    pub fn count_starts(&self, len: usize) -> usize {
        let windows = self.windows[..self.list.len()].iter().flatten();
        windows.map(|window| window.end.min(len).saturating_sub(window.start)).sum()
    }

    #[inline]
    pub fn push(&mut self, id: u32, window: Option<Range<usize>>) -> &mut Candidate {
        let (place, from) = (self.list.len(), window.as_ref().map_or(0, |window| window.start));
        if self.windows.len() == place {
            self.windows.push(Vec::new());
        }
        self.windows[place].clear();
        self.windows[place].extend(window);
        self.list.push(Candidate { id, from, filling: None });
        &mut self.list[place]
    }

    /// Adds the expressions that could match around `key`, which stands at `span`. An expression's
    /// keys must come in order.
    #[inline]
    pub fn add_owners(&mut self, keys: &Keys, key: usize, span: Range<usize>, subject: &Subject) {
        let seen = Surroundings::in_text(subject.bytes, span.clone());
        for owner in keys.owners(key).iter().filter(|it| it.demand.surroundings.agrees_with(&seen))
        {
            let window = owner.demand.lead.map_or(WHOLE_LINE, |lead| {
                subject.start_of_character(span.start.saturating_sub(lead as usize))..span.start + 1
            });
            let place = self.places[owner.id as usize] as usize;
            if self.list.get(place).is_some_and(|known| known.id == owner.id) {
                self.widen(place, window);
            } else {
                self.places[owner.id as usize] = self.list.len() as u32;
                self.push(owner.id, Some(window)).filling =
                    owner.template.map(|template| (template, span.start));
            }
        }
    }

    fn widen(&mut self, place: usize, mut window: Range<usize>) {
        let (known, windows) = (&mut self.list[place], &mut self.windows[place]);
        (known.from, known.filling) = (known.from.min(window.start), None);
        while let Some(last) =
            windows.pop_if(|last| last.end.saturating_add(LEAST_GAP) > window.start)
        {
            window = window.start.min(last.start)..window.end.max(last.end);
        }
        windows.push(window);
    }
}
