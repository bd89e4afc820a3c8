//! Records and their matches to bytes. A sink never searches: it says what it wants, and is handed it.

mod bed;
mod choose;
mod colors;
mod distinct;
mod highlight;
mod interface;
pub mod json;
mod json_stats;
mod labels;
mod mates;
mod only_matching;
mod printer;
mod pseudonym;
mod report;
mod rewrite;
mod sightings;
mod stretches;
mod style;
pub mod table;
mod tally;
mod unions;
mod which;

pub use choose::{drive, wants_matches};
pub use colors::Colors;
pub use distinct::Distinct;
pub use interface::{Driver, Hit, Sink};
pub use labels::{Labels, Naming, spelled_needle};
pub use printer::{Origin, Printer, Role};
pub use pseudonym::Pseudonyms;
pub use report::{Listed, NeedleReport, Report, StreamReport};
pub use stretches::{Mask, Stretch, stretches};
pub use style::{Format, Style};
pub use tally::{LocalTally, Tally};
