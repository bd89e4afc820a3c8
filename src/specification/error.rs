//! Why a specification gives no pattern. The words are the libraries'; the program has its own.

use super::choice::{Choice, Clash};
use crate::engine::saved::SetError;
use crate::list::NamedError;
use crate::pattern::expression::ExpressionError;
use crate::pattern::near::NeedleError;
use crate::pattern::ngram::NgramError;
use crate::record::RecordError;
use std::error::Error;

#[derive(Debug, thiserror::Error)]
pub enum SpecificationError {
    #[error(transparent)]
    Clash(#[from] Clash),
    #[error(transparent)]
    List(#[from] NamedError),
    /// There is at least one.
    #[error("{}: {}", .0[0].place, .0[0].error)]
    Expressions(Vec<WrongExpression>),
    /// A needle cannot be searched for in the way that was chosen. It has no `place` at first.
    #[error("{}: {cause}", .place.clone().unwrap_or_else(|| format!("needle {}", .id + 1)))]
    Needle { id: usize, place: Option<String>, cause: String },
    #[error("with {mismatches} mismatches, an n-gram of {n} would match anywhere")]
    MatchesAnywhere { n: usize, mismatches: usize },
    /// The cells of a row are searched as one key, so any other needle would be missed. `None`
    /// stands for needles of one column.
    #[error("a key of several columns cannot be combined with other needles")]
    JoinedKey(Option<Choice>),
    #[error("a key of several columns cannot be saved")]
    JoinedKeyInSet,
    #[error(
        "a saved set holds one kind of needle: literals, expressions or indicators; save each kind to a set of its own"
    )]
    MixedSet,
    #[error("every needle needs a value")]
    LacksValues,
    #[error("the names of the columns: {0}")]
    Columns(RecordError),
    #[error("the expression that starts a record: {0}")]
    Records(RecordError),
    /// The needles came from these saved sets, which may be the cause.
    #[error("{name}: {cause}")]
    InSet { name: String, cause: Box<Self> },
    #[error("{0}: {1}")]
    SavedChoice(String, super::choices::SavedChoiceError),
    #[error("{0}: the set was saved for a search of bases")]
    SavedForBases(String),
    #[error(transparent)]
    Set(#[from] SetError),
    #[error(transparent)]
    Limit(#[from] crate::Error),
    #[error(transparent)]
    Other(Box<dyn Error + Send + Sync>),
}

#[derive(Debug)]
pub struct WrongExpression {
    /// The list and the line, if it came from a list.
    pub line: Option<String>,
    /// That, or else its own start.
    pub place: String,
    pub error: ExpressionError,
}

impl From<NeedleError> for SpecificationError {
    fn from(error: NeedleError) -> Self {
        match error {
            NeedleError::Needle { needle, cause } => {
                Self::Needle { id: needle, place: None, cause }
            }
            NeedleError::Other(limit) => Self::Limit(limit),
            other => Self::Other(other.into()),
        }
    }
}

impl From<NgramError> for SpecificationError {
    fn from(error: NgramError) -> Self {
        match error {
            NgramError::Needle { needle, cause } => Self::Needle { id: needle, place: None, cause },
            NgramError::Other(limit) => Self::Limit(limit),
        }
    }
}
