//! What is worth saying and is no error.
//!
//! A run says each kind of note once, with its first place and a count. People who are told the same
//! thing for thirty files turn notes off, and then lose the one that matters.

use crate::message::printable;
use std::collections::HashSet;
use std::fmt;

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Note {
    /// The file or the list that it is about, perhaps with a line.
    place: Option<String>,
    text: String,
    /// Notes with the same kind are merged.
    kind: String,
    /// How many later notes were merged into it.
    merged: usize,
    /// A secret may get out, so it is said even to a user who has asked for silence.
    pub is_urgent: bool,
}

impl Note {
    /// Two texts are of one kind if they differ only in numbers, quotations and parentheses.
    pub fn new(text: impl fmt::Display) -> Self {
        let text = text.to_string();
        Self { place: None, kind: wording(&text), text, merged: 0, is_urgent: false }
    }

    /// A note on the file called `name`.
    pub fn about(name: &[u8], text: impl fmt::Display) -> Self {
        Self::new(text).at(printable(name))
    }

    pub fn at(self, place: impl fmt::Display) -> Self {
        Self { place: Some(place.to_string()), ..self }
    }

    /// Gives it a kind that its wording does not show, as where that names a format.
    pub fn of_kind(self, kind: &str) -> Self {
        Self { kind: kind.into(), ..self }
    }

    pub fn urgent(self) -> Self {
        Self { is_urgent: true, ..self }
    }
}

impl fmt::Display for Note {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        if let Some(place) = &self.place {
            write!(f, "{place}: ")?;
        }
        f.write_str(&self.text)?;
        match self.merged {
            0 => Ok(()),
            1 => f.write_str(" (likewise in 1 more file)"),
            more => write!(f, " (likewise in {more} more files)"),
        }
    }
}

/// The words of `text` that have no digit, and stand neither in quotes nor in parentheses.
fn wording(text: &str) -> String {
    let (mut words, mut closer) = (String::new(), None);
    for word in text.split(' ') {
        closer = closer.or(match word.chars().next() {
            Some('(') => Some(')'),
            Some('\'') => Some('\''),
            _ => None,
        });
        match closer {
            Some(mark) if word.trim_end_matches([',', ';', ':']).ends_with(mark) => closer = None,
            None if !word.contains(|c: char| c.is_ascii_digit()) => {
                words.push_str(word.trim_end_matches([',', ';', ':']));
            }
            _ => {}
        }
    }
    words
}

/// The notes of one run.
#[derive(Default)]
pub struct Notebook {
    waiting: Vec<Note>,
    kinds: HashSet<String>,
}

impl Notebook {
    /// Keeps `note` if it is the first of its kind, and counts it if that one is still waiting.
    pub fn add(&mut self, note: Note) {
        if self.kinds.insert(note.kind.clone()) {
            self.waiting.push(note);
        } else if let Some(first) = self.waiting.iter_mut().find(|first| first.kind == note.kind) {
            first.merged += usize::from(first.place != note.place) + note.merged;
        }
    }

    /// The notes that have not been said yet. No others of their kinds will follow.
    pub fn take(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.waiting)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn said(notes: impl IntoIterator<Item = Note>) -> Vec<String> {
        let mut notebook = Notebook::default();
        notes.into_iter().for_each(|note| notebook.add(note));
        notebook.take().iter().map(Note::to_string).collect()
    }

    #[test]
    fn a_kind_comes_once_with_its_first_place_and_a_count() {
        let notes = [
            Note::new("line 2: no column 'a b', so it is skipped").at("x"),
            Note::new("blank line skipped").at("x:7"),
            Note::new("line 31: no column 'c', so it is skipped (and 3 more)").at("y"),
            Note::new("line 4: no column 'd', so it is skipped").at("z"),
        ];
        let first = "x: line 2: no column 'a b', so it is skipped (likewise in 2 more files)";
        assert_eq!(said(notes), [first, "x:7: blank line skipped"]);
    }

    #[test]
    fn a_kind_that_has_been_said_is_not_said_again() {
        let mut notebook = Notebook::default();
        notebook.add(Note::new("a zip").of_kind("archive"));
        assert_eq!(notebook.take().len(), 1);
        notebook.add(Note::new("a tar").of_kind("archive"));
        assert_eq!(notebook.take(), []);
    }
}
