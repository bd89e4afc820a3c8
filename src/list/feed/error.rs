//! Why a text is no feed.

#[derive(Debug, thiserror::Error)]
pub enum FeedError {
    #[error("the feed holds no indicator")]
    Empty,
    #[error("the feed holds no indicator in column {0}")]
    EmptyColumn(usize),
    #[error(
        "this is JSON, but a feed has an indicator on each line; take them out first, as in --feed <(jq -r '.[].url' FILE)"
    )]
    Json,
    #[error("this is HTML or XML, perhaps an error page, but a feed has an indicator on each line")]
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
