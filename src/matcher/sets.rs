//! What every build of the crate does with saved sets.

use super::plain::Plain;
use crate::Error;
use crate::engine::saved::{self, Annotations, BlankLines, SavedSet, SetError, SetParts};
use crate::pattern::Options;
use crate::pattern::literal::Literals;
use std::io::{self, Read, Write};

pub fn write(
    literals: &Literals,
    annotations: &Annotations,
    to: &mut impl Write,
) -> io::Result<()> {
    let index = Some(literals.index_to_save());
    saved::write(SetParts { needles: &literals.needles, annotations, index }, to)
}

/// Counts what is written to it.
pub struct Counter(pub usize);

impl Write for Counter {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0 += bytes.len();
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The set is read and never mapped: a mapping would change with its file, and need a signal handler.
pub fn read(from: impl Read) -> Result<SavedSet, Error> {
    Ok(SavedSet::read(from)?)
}

/// The needles of `set` as plain literals, and what it says of them.
pub fn plain(mut set: SavedSet, options: Options) -> Result<(Plain, Annotations), Error> {
    let blank = blank_lines(&set)?;
    if blank.is_empty() {
        // Checking the set needs its annotations, and is over before they are taken.
        let literals = Literals::from_set(&mut set, options)?;
        return Ok((Plain::new(literals), set.annotations));
    }
    set.annotations.remove(set.needles.len(), &blank)?;
    Ok((Plain::new(Literals::build(set.needles.without(&blank)?, options)?), set.annotations))
}

/// The ids of the empty needles. The program skips blank lines too, and so numbers the others alike.
pub fn blank_lines(set: &SavedSet) -> Result<Vec<u32>, Error> {
    let empty = (0..).zip(set.needles.iter()).filter(|(_, needle)| needle.is_empty());
    let ids: Vec<u32> = empty.map(|(id, _)| id).collect();
    match ids.first() {
        Some(&first) if set.annotations.blank_lines != BlankLines::Kept => {
            Err(Error::EmptyNeedle(first as usize))
        }
        _ => Ok(ids),
    }
}

impl From<SetError> for Error {
    fn from(error: SetError) -> Self {
        match error {
            SetError::Io(error) => Self::Io(error),
            // The program's words for this speak of its flags.
            SetError::Foreign => Self::Set("not a saved set".into()),
            other => Self::Set(other.to_string()),
        }
    }
}
