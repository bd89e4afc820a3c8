//! Threat feeds as they are published.
//!
//! A feed is [`json`] or [`text`]. The head of a text gives its [`layout`], and then a [`reader`]
//! takes each of its [`records`]: by its [`schema`], by the rules of one of the [`dialects`], or else
//! as a [`row`] of [`words`], among which it makes a [`choice`].

mod attribute;
mod buried;
mod cells;
mod choice;
mod columns;
mod dialects;
mod endings;
mod error;
mod json;
mod layout;
mod lines;
mod reader;
mod records;
mod refang;
mod report;
mod roles;
mod row;
mod schema;
mod sign;
mod strings;
mod style;
mod text;
mod words;

pub use columns::Columns;
pub use error::FeedError;
pub use json::is_json;
pub use report::FeedReport;
pub use sign::first_sign;

use crate::engine::Needles;
use crate::pattern::Options;

/// Makes needles of the feed that has been appended to the arena, from `from` on. They take its
/// place. A feed that is refused stays as it was.
pub fn read(
    needles: &mut Needles,
    from: usize,
    columns: Columns,
    like: &Options,
) -> Result<FeedReport, FeedError> {
    if json::is_json(&needles.bytes[from..]) {
        json::read(needles, from, columns)
    } else {
        text::read(needles, from, columns, &like.workers)
    }
}
