//! The columns of a table of hits, and the searches in which each has a meaning.

use crate::specification::{Compiled, Task, Unit};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Column {
    File,
    Line,
    Record,
    /// The record's own cell with this number among those that the table asks for.
    Cell(usize),
    Needle,
    Value,
    Place,
    Distance,
    Match,
    Start,
    End,
    Strand,
    Count,
    Share,
}

const NAMED: [(&str, Column); 13] = [
    ("file", Column::File),
    ("line", Column::Line),
    ("record", Column::Record),
    ("needle", Column::Needle),
    ("value", Column::Value),
    ("place", Column::Place),
    ("distance", Column::Distance),
    ("match", Column::Match),
    ("start", Column::Start),
    ("end", Column::End),
    ("strand", Column::Strand),
    ("count", Column::Count),
    ("share", Column::Share),
];

#[derive(Debug, thiserror::Error)]
pub enum ColumnError {
    #[error(
        "there is no column '{0}'; the columns are {names}, and .NAME for a record's own cell",
        names = NAMED.map(|named| named.0).join(", ")
    )]
    Unknown(String),
    #[error("the column '{0}' is named twice")]
    Repeated(String),
    #[error("a table needs a column")]
    None,
    #[error("the column '{0}' {1}")]
    Meaningless(String, Lack),
    #[error(transparent)]
    Cell(#[from] crate::record::RecordError),
}

/// Why a column has no meaning in a search.
#[derive(Clone, Copy, Debug, thiserror::Error)]
pub enum Lack {
    #[error("would show what is to be hidden")]
    Secrecy,
    #[error("is about a match, and the selected records have none")]
    Matches,
    #[error("needs needles that have values")]
    Values,
    #[error("needs a search of sequences")]
    Sequences,
    #[error("needs a search for the n-grams of literal needles")]
    Ngrams,
    #[error("is of whole records, and cannot stand beside match, start, end or strand")]
    WholeRecords,
}

/// The columns in their order, each with its name.
#[derive(Clone, Debug)]
pub struct Columns(pub Vec<(String, Column)>);

impl Columns {
    pub fn parse(names: impl IntoIterator<Item = impl AsRef<str>>) -> Result<Self, ColumnError> {
        let mut columns = Self(Vec::new());
        for name in names {
            let name = name.as_ref();
            let column = match NAMED.iter().find(|named| named.0 == name) {
                Some(&(_, column)) => column,
                None if name.len() > 1 && name.starts_with('.') => {
                    Column::Cell(columns.cell_names().count())
                }
                None => return Err(ColumnError::Unknown(name.into())),
            };
            if columns.0.iter().any(|(known, _)| known == name) {
                return Err(ColumnError::Repeated(name.into()));
            }
            columns.0.push((name.into(), column));
        }
        if columns.0.is_empty() { Err(ColumnError::None) } else { Ok(columns) }
    }

    pub fn iter(&self) -> impl Iterator<Item = Column> {
        self.0.iter().map(|named| named.1)
    }

    pub fn has(&self, wanted: Column) -> bool {
        self.iter().any(|column| column == wanted)
    }

    /// The names of the record's own cells, without their dots.
    pub fn cell_names(&self) -> impl Iterator<Item = &[u8]> {
        let cells = self.0.iter().filter(|named| matches!(named.1, Column::Cell(_)));
        cells.map(|(name, _)| &name.as_bytes()[1..])
    }

    /// Whether each match has a row, and not only each needle.
    pub fn are_of_matches(&self) -> bool {
        [Column::Match, Column::Start, Column::End, Column::Strand].iter().any(|&it| self.has(it))
    }

    /// Whether each listing of a needle has a row.
    pub fn are_of_listings(&self) -> bool {
        self.has(Column::Value) || self.has(Column::Place)
    }

    /// Whether rows that agree in the other columns are merged.
    pub fn merge(&self) -> bool {
        self.has(Column::Count) || self.has(Column::Share)
    }

    /// Refuses a column that has no meaning for `compiled`, or for the records without a match if the
    /// selection `is_inverted`.
    pub fn judge(&self, compiled: &Compiled, is_inverted: bool) -> Result<(), ColumnError> {
        use Column::{Cell, Count, File, Line, Match, Needle, Record, Share, Strand, Value};
        let specification = &compiled.specification;
        let hides = matches!(specification.task, Task::Redact { .. });
        let has_values =
            compiled.annotations.values.is_some() || compiled.pattern.needle_count() == 0;
        let has_ngrams = specification.nearness.unit != Unit::Whole && !compiled.kinds.is_mixed();
        for (name, column) in &self.0 {
            let lack = match column {
                Record | Cell(_) | Needle | Match if hides => Lack::Secrecy,
                File | Line | Record | Cell(_) | Count => continue,
                _ if is_inverted => Lack::Matches,
                Value if !has_values => Lack::Values,
                Strand if !specification.place.is_sequence() => Lack::Sequences,
                Share if !has_ngrams => Lack::Ngrams,
                Share if self.are_of_matches() => Lack::WholeRecords,
                _ => continue,
            };
            return Err(ColumnError::Meaningless(name.clone(), lack));
        }
        Ok(())
    }
}
