//! A matcher's needles, index and options to a saved set, and back.

use super::settings::{Meaning, Settings};
use crate::Error;
use crate::engine::saved::{self, Annotations, BlankLines, SavedSet, SetError, SetParts};
use crate::pattern::literal::Literals;
use std::io::{self, Read, Write};

/// The options as the program spells them in a set.
const IGNORE_CASE: &str = "-i";
const WHOLE_WORDS: &str = "-w";

pub fn write(literals: &Literals, mut to: impl Write) -> io::Result<()> {
    let (meaning, mut annotations) = (Meaning::of(&literals.options), Annotations::default());
    for (option, is_on) in [(IGNORE_CASE, meaning.ignore_case), (WHOLE_WORDS, meaning.whole_words)]
    {
        if is_on {
            annotations.add_option(option);
        }
    }
    let index = Some(literals.index_to_save());
    saved::write(
        SetParts { needles: &literals.needles, annotations: &annotations, index },
        &mut to,
    )?;
    to.flush()
}

/// The size of the needles and the index, which a set holds just as memory does.
pub fn size(literals: &Literals) -> usize {
    let mut counter = Counter(0);
    write(literals, &mut counter).map_or(0, |()| counter.0)
}

struct Counter(usize);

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
pub fn read(from: impl Read, settings: &Settings) -> Result<Literals, Error> {
    let set = SavedSet::read(from).map_err(public)?;
    if set.annotations.is_feed {
        return Err(Error::Set(
            "the set holds a feed, which only the rkgrep program searches".into(),
        ));
    }
    let options = settings.options(saved_meaning(&set.annotations));
    let empty = (0..).zip(set.needles.iter()).filter(|(_, needle)| needle.is_empty());
    match &Vec::from_iter(empty.map(|(id, _)| id))[..] {
        [] => Literals::from_set(set, options).map_err(public),
        // The program skips blank lines too, and so numbers the other needles alike.
        blank if set.annotations.blank_lines == BlankLines::Kept => {
            Literals::build(set.needles.without(blank)?, options)
        }
        [first, ..] => Err(Error::EmptyNeedle(*first as usize)),
    }
}

fn saved_meaning(annotations: &Annotations) -> Meaning {
    Meaning {
        ignore_case: annotations.was_saved_with(IGNORE_CASE),
        whole_words: annotations.was_saved_with(WHOLE_WORDS),
    }
}

fn public(error: SetError) -> Error {
    match error {
        SetError::Io(error) => Error::Io(error),
        // The program's words for this speak of its flags.
        SetError::Foreign => Error::Set("not a saved set".into()),
        other => Error::Set(other.to_string()),
    }
}
