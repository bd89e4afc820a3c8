//! What is sought, how near and where, and the pattern that follows from that.
//!
//! The program, Rust and Python each fill in a [`Specification`], and from there on run the same code:
//!
//! 1. [`Specification::read_lists`] gathers the needles.
//! 2. [`Specification::input_rules`] settles, from what the needles hold, how text is to be read.
//! 3. [`Compiled::new`] builds the pattern, or [`Specification::prepare_set`] a set to save.

mod build;
mod choice;
mod choices;
mod compiled;
mod error;
mod input_rules;
mod lists;
mod nearness;
mod own_document;
mod place;
mod saved;
mod task;
mod what;

pub use choice::{Choice, Clash};
pub use choices::Choices;
pub use compiled::Compiled;
pub use error::{SpecificationError, WrongExpression};
pub use input_rules::{Binary, Demands, InputRules};
pub use lists::Lists;

pub use nearness::{Allowance, Case, Nearness, Tolerance, Unit};
pub use own_document::OwnDocument;
pub use place::{Place, ReadPart};
pub use saved::PreparedSet;
pub use task::Task;
pub use what::What;

use crate::pattern::Options;
use crate::record::multiline::Grouping;
use crate::source::Reading;

#[derive(Clone, Default)]
pub struct Specification {
    pub what: What,
    pub nearness: Nearness,
    pub place: Place,
    pub task: Task,
    /// Each listing of a needle is reported, so none of its values is lost.
    pub reports_listings: bool,
    pub text: TextChoices,
    /// Expressions get no notes, as they get none from grep.
    pub trusts_expressions: bool,
    /// How the engine goes about it. Case, boundary and line ends are settled from the rest.
    pub options: Options,
}

/// What the user has said of the text. The needles have a say too: see [`InputRules`].
#[derive(Clone, Default)]
pub struct TextChoices {
    /// Of lists as well. It fails closed only if the task asks for that too.
    pub reading: Reading,
    /// Of tables, and the one to try first for lists that are tables.
    pub delimiter: Option<Vec<u8>>,
    /// What a record is, if not a line, a row or a read.
    pub grouping: Option<Grouping>,
    /// Each input's first line or row is a header.
    pub has_header: bool,
    pub ends_lines_at_nul: bool,
    /// What NUL does, if the user has said so.
    pub binary: Option<Binary>,
    /// Unless the user has said otherwise, a binary input's lines are results like any others.
    pub keeps_binary_lines: bool,
}
