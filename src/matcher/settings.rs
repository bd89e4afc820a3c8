//! A matcher's choices as its user gave them. `None` leaves one to a saved set, and otherwise off.

use crate::pattern::{Boundary, Options};
use crate::workers::Workers;

#[derive(Clone, Default)]
pub struct Settings {
    pub ignore_case: Option<bool>,
    pub whole_words: Option<bool>,
    pub seed: Option<u64>,
    pub threads: usize,
    /// All others. The two above are open here.
    #[cfg(feature = "search")]
    pub more: crate::specification::Choices,
    #[cfg(feature = "search")]
    pub values: Option<std::sync::Arc<Vec<Vec<u8>>>>,
    /// Why a choice could not be taken in, which is said when the matcher is built.
    #[cfg(feature = "search")]
    pub fault: Option<String>,
}

impl Settings {
    /// The options for plain literals.
    pub fn options(&self) -> Options {
        Options {
            ignore_case: self.ignore_case == Some(true),
            boundary: if self.whole_words == Some(true) { Boundary::Word } else { Boundary::None },
            seed: self.seed,
            workers: Workers::new(self.threads),
            ..Options::default()
        }
    }
}
