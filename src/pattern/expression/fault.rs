//! What can be wrong with an expression.

#[derive(Debug, thiserror::Error)]
pub enum BuildError {
    /// Each expression that is wrong, with what is wrong with it.
    #[error("{} expressions are wrong", .0.len())]
    Expressions(Vec<(Vec<u8>, ExpressionError)>),
    #[error(transparent)]
    Other(#[from] crate::Error),
}

/// An expression that is wrong, or that ran into a limit.
#[derive(Clone, Debug, thiserror::Error)]
#[error("{fault}")]
pub struct ExpressionError {
    /// Its id.
    pub needle: usize,
    pub fault: Fault,
}

#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("a group is not closed")]
    OpenGroup,
    #[error("\\) closes no group")]
    NoGroup,
    #[error("a bracket expression is not closed")]
    OpenBracket,
    #[error("the expression ends in a backslash")]
    TrailingBackslash,
    #[error("an interval must be a count, or a least and a greatest count")]
    BadInterval,
    #[error("a back-reference names no group that is closed before it")]
    BadBackReference,
    #[error("a range must go from a lower character to a higher one")]
    BadRange,
    #[error("there is no character class of that name")]
    BadClass,
    #[error("a collating element must be one character")]
    BadElement,
    #[error("a character class needs two pairs of brackets, as in [[:space:]]")]
    BareClass,
    #[error("the expression is not UTF-8; LC_ALL=C searches bytes")]
    NotUtf8,
    #[error("the expression is too large")]
    TooLarge,
    #[error("the expression is nested too deeply")]
    TooDeep,
    #[error("{0}")]
    Engine(String),
    #[error("the expression ran into a limit: {0}")]
    Limit(String),
}

impl Fault {
    /// The diagnostic that scripts written for GNU grep look for.
    pub fn as_in_grep(&self) -> String {
        match self {
            Self::OpenGroup => r"Unmatched ( or \(",
            Self::NoGroup => r"Unmatched ) or \)",
            Self::OpenBracket => "Unmatched [, [^, [:, [., or [=",
            Self::TrailingBackslash => "Trailing backslash",
            Self::BadInterval => r"Invalid content of \{\}",
            Self::BadBackReference => "Invalid back reference",
            Self::BadRange => "Invalid range end",
            Self::BadClass => "Invalid character class name",
            Self::BadElement => "Invalid collation character",
            Self::BareClass => "character class syntax is [[:space:]], not [:space:]",
            Self::TooLarge => "Regular expression too big",
            Self::TooDeep => "stack overflow",
            Self::Engine(text) => text.splitn(3, ": ").last().unwrap_or(text),
            Self::NotUtf8 | Self::Limit(_) => return self.to_string(),
        }
        .into()
    }
}
