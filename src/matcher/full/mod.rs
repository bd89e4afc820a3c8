//! All that the feature `search` adds to a matcher. It only translates: the specification and the
//! searcher are the program's.

mod choices;
mod construct;
mod methods;
mod recipe;
mod searcher;
mod texts;

pub use choices::{Allowance, Fold, Syntax};
pub(super) use construct::{from_needles, from_set};
pub use methods::Overlap;
pub use recipe::Recipe;
pub use searcher::{Searcher, SearcherBuilder, Sink};
pub use texts::TextScanner;
