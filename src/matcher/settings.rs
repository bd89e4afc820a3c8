//! A matcher's options as its user gave them.

use crate::pattern::{Boundary, Options};
use crate::workers::Workers;

/// An option that a saved set remembers.
#[derive(Clone, Copy, Debug, Default)]
pub enum Choice {
    /// As the set was saved; off for a new list.
    #[default]
    AsSaved,
    Given(bool),
}

impl Choice {
    fn or(self, saved: bool) -> bool {
        if let Self::Given(given) = self { given } else { saved }
    }
}

/// The options that decide what matches.
#[derive(Clone, Copy, Default)]
pub struct Meaning {
    pub ignore_case: bool,
    pub whole_words: bool,
}

impl Meaning {
    pub fn of(options: &Options) -> Self {
        Self { ignore_case: options.ignore_case, whole_words: options.boundary == Boundary::Word }
    }
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub ignore_case: Choice,
    pub whole_words: Choice,
    pub seed: Option<u64>,
    pub threads: usize,
}

impl Settings {
    pub fn options(&self, saved: Meaning) -> Options {
        let whole_words = self.whole_words.or(saved.whole_words);
        Options {
            ignore_case: self.ignore_case.or(saved.ignore_case),
            boundary: if whole_words { Boundary::Word } else { Boundary::None },
            seed: self.seed,
            workers: Workers::new(self.threads),
            ..Options::default()
        }
    }
}
