//! List files to needles, with their values and places.
//!
//! A [`ListReader`] goes through the [sources](ListSource) of a search, and adds what each gives to
//! one [`List`]. A needle's id is its place there.

mod assignments;
mod columns;
mod directory;
mod documents;
mod edit;
mod error;
mod exceptions;
pub mod feed;
mod files;
mod gather;
mod given;
mod hints;
mod kept;
mod kinds;
mod lines;
mod listings;
mod reader;
mod report;
mod request;
mod sequences;
mod sets;
mod sources;
mod subtract;
mod tidy;

pub use documents::spell_line_ends;
pub use edit::List;
pub use error::{ListError, NamedError};
pub use files::Lists;
pub use hints::{has_padded, looks_like_table};
pub use kept::KeptLists;
pub use kinds::{NeedleKind, NeedleKinds};
pub use listings::Listings;
pub use reader::{ListReader, ListSettings, ListShape};
#[cfg(any(test, fuzzing))]
pub use report::ListRules;
pub use sources::{ListFormat, ListSource, MemoryList, Origin};
