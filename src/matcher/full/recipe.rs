//! Building a matcher's needles anew for another task or another place.
//!
//! A pattern is made for one way of dividing text, and a redaction looks harder than a search. So a
//! matcher keeps what it was made from, and builds each further pattern when it is first needed.

use super::texts::TextScanner;
use crate::Error;
use crate::list::{List, NeedleKind, NeedleKinds};
use crate::matcher::{Method, Parts};
use crate::note::Note;
use crate::specification::{Binary, Compiled, Place, Specification, Task};
use std::sync::{Arc, OnceLock};

pub struct Recipe {
    /// It has no sources, since the matcher has the needles.
    pub specification: Specification,
    pub kinds: NeedleKinds,
    pub notes: Vec<String>,
    /// By task, and then by whether texts are lines.
    scanners: [[OnceLock<Result<TextScanner, String>>; 2]; 3],
}

impl Recipe {
    pub fn new(specification: Specification, kinds: NeedleKinds, notes: Vec<String>) -> Self {
        Self { specification, kinds, notes, scanners: Default::default() }
    }
}

impl Parts {
    /// The same needles under another `specification`.
    pub(super) fn compile(
        &self,
        specification: Specification,
        notes: &mut Vec<Note>,
    ) -> Result<Compiled, Error> {
        let list = List::copy_of(self.needles(), &self.recipe.kinds, &self.annotations)?;
        let lists = specification.lists_of(list, notes)?;
        Ok(Compiled::new(Arc::new(specification), lists, notes)?)
    }

    /// What searches texts for `task`: most of them, or those that [`Parts::is_line`].
    pub(super) fn scanner(&self, task: Task, for_lines: bool) -> Result<&TextScanner, Error> {
        let row = match task {
            Task::Redact { is_keyed } if self.redaction_differs() => 1 + usize::from(is_keyed),
            _ => 0,
        };
        if let (Method::General(scanner), 0, false) = (&self.method, row, for_lines) {
            return Ok(scanner);
        }
        let build = || {
            let mut specification = self.recipe.specification.clone();
            specification.task = if row == 0 { Task::default() } else { task };
            if for_lines {
                specification.place = Place::Line;
                (specification.text.binary, specification.text.reading.detect) =
                    (Some(Binary::Text), false);
            }
            let compiled =
                self.compile(specification, &mut Vec::new()).map_err(|it| it.to_string())?;
            if compiled.pattern.needle_count() != self.needles().len() {
                return Err(
                    "needles that hold both NUL and line breaks cannot be searched for in this way"
                        .into(),
                );
            }
            Ok(TextScanner::new(compiled.pattern))
        };
        let built = self.recipe.scanners[row][usize::from(for_lines)].get_or_init(build);
        built.as_ref().map_err(|cause| Error::Choices(cause.clone()))
    }

    /// Only words and expressions are found otherwise in a redaction.
    pub(super) fn redaction_differs(&self) -> bool {
        let Specification { what, nearness, .. } = &self.recipe.specification;
        self.whole_words
            || nearness.boundary.is_about_words()
            || what.kind() == NeedleKind::Expression
    }

    /// NUL parts texts from each other, so a pattern does not see one inside a text. Such a text is
    /// searched as a line where that loses nothing, or where NUL may be part of UTF-16.
    pub(super) fn is_line(&self, text: &[u8]) -> bool {
        let (specification, needles) = (&self.recipe.specification, self.outline().contents);
        specification.place == Place::Text
            && !(needles.nul || needles.newline)
            && memchr::memchr(0, text).is_some()
            && (specification.nearness.also_encoded || memchr::memchr(b'\n', text).is_none())
    }
}
