//! What becomes of a flag beside another.

use crate::cli::wording;
use crate::note::Note;
use crate::specification::Clash;
use anyhow::{Result, anyhow, bail};

#[derive(Clone, Copy, PartialEq)]
pub enum Meaning {
    Works,
    /// It changes nothing, but a release accepted it: a note.
    Idle,
    /// An error.
    Refused,
}

/// A choice on an axis.
pub trait Choice {
    /// How a message names it.
    fn flag(&self) -> &'static str;
}

impl Choice for &'static str {
    fn flag(&self) -> &'static str {
        self
    }
}

#[derive(Default)]
pub struct Verdicts {
    notes: Vec<Note>,
}

impl Verdicts {
    /// Acts on the `meaning` that `one` has beside `other`.
    pub fn judge(&mut self, one: &dyn Choice, other: &dyn Choice, meaning: Meaning) -> Result<()> {
        match meaning {
            Meaning::Works => {}
            Meaning::Idle => {
                self.note(format!("{} has no effect with {}", one.flag(), other.flag()))
            }
            Meaning::Refused => bail!("{} cannot be combined with {}", one.flag(), other.flag()),
        }
        Ok(())
    }

    /// The same for a `flag` that may not have been given.
    pub fn judge_if(
        &mut self,
        is_given: bool,
        flag: &'static str,
        other: &dyn Choice,
        meaning: Meaning,
    ) -> Result<()> {
        self.judge(&flag, other, if is_given { meaning } else { Meaning::Works })
    }

    /// Acts on what the specification has judged.
    pub fn take_in(&mut self, judged: Result<Option<Clash>, Clash>) -> Result<()> {
        let idle = judged.map_err(|clash| anyhow!(wording::of_clash(clash)))?;
        self.notes.extend(idle.map(wording::of_idle));
        Ok(())
    }

    fn note(&mut self, text: String) {
        self.notes.push(Note::new(text));
    }

    pub fn take_notes(&mut self) -> Vec<Note> {
        std::mem::take(&mut self.notes)
    }
}

/// The one of the `choices` that was made, if any was.
pub fn one_of<T: Choice>(choices: impl IntoIterator<Item = Option<T>>) -> Result<Option<T>> {
    let mut made = choices.into_iter().flatten();
    match (made.next(), made.next()) {
        (Some(one), Some(other)) => {
            bail!("{} cannot be combined with {}", one.flag(), other.flag())
        }
        (one, _) => Ok(one),
    }
}
