//! Why a text is no feed.

#[derive(Debug, thiserror::Error)]
pub enum FeedError {
    #[error("the feed holds no indicator")]
    Empty,
    #[error("the feed holds no indicator in column {0}")]
    EmptyColumn(usize),
    #[error("the feed holds no indicator at '{0}'")]
    EmptyPath(String),
    #[error("no indicator has anything at '{0}'")]
    NoValues(String),
    #[error("this starts as JSON, but is damaged in line {line}: {cause}")]
    Json { line: usize, cause: crate::json::Cause },
    #[error("line {line} is nested more than {deepest} levels deep")]
    TooDeep { line: usize, deepest: usize },
    #[error("this is HTML or XML, perhaps an error page, but a feed is text, a table or JSON")]
    Markup,
    #[error("no column is called '{key}'; the columns are: {columns}")]
    UnknownColumn { key: String, columns: String },
    #[error("no column is called '{0}', for the feed has no header; give the column's number")]
    NoHeader(String),
    #[error("columns are numbered from 1")]
    ColumnZero,
    #[error(transparent)]
    Other(#[from] crate::Error),
}
