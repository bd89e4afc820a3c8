//! From the lists that a specification names to needles and exceptions.

use super::Specification;
use super::choice::{Choice, Clash};
use super::error::SpecificationError;
use super::input_rules::Demands;
use super::nearness::Unit;
use super::place::Place;
use super::task::Task;
use crate::list::{
    self, KeptLists, List, ListReader, ListSettings, ListShape, NeedleKind, NeedleKinds,
};
use crate::note::Note;
use crate::pattern::Boundary;
use crate::pattern::expression::Syntax;
use crate::record::columns::JOINT;

/// The needles, and the exceptions to them.
pub struct Lists {
    pub(super) needles: List,
    pub(super) exceptions: Option<List>,
    pub demands: Demands,
    /// A choice that has no effect on needles of their kinds.
    pub idle: Option<Clash>,
}

impl Lists {
    pub fn needle_count(&self) -> usize {
        self.needles.needles.len()
    }

    pub fn kinds(&self) -> &NeedleKinds {
        &self.needles.kinds
    }
}

impl Specification {
    /// Where lists are `kept`, one that has gone bad gives what it gave before.
    pub fn read_lists(
        &self,
        kept: Option<&mut KeptLists>,
        notes: &mut Vec<Note>,
    ) -> Result<Lists, SpecificationError> {
        let what = &self.what;
        let read = |reader: ListReader| reader.read(&what.sources, &what.without, &what.except);
        self.judged(self.with_reader(kept, notes, read)?)
    }

    /// The same, with `needles` in place of those that the sources would give.
    pub fn lists_of(
        &self,
        needles: List,
        notes: &mut Vec<Note>,
    ) -> Result<Lists, SpecificationError> {
        let read = |mut reader: ListReader| reader.exceptions(&needles.kinds, &self.what.except);
        let exceptions =
            Some(self.with_reader(None, notes, read)?).filter(|it| !it.needles.is_empty());
        self.judged(list::Lists { needles, exceptions })
    }

    /// Refuses a choice that has no meaning in its place, even one that would only have no effect.
    pub fn judge_strictly(&self) -> Result<(), SpecificationError> {
        self.nearness.judge(&self.place)?.map_or(Ok(()), |idle| Err(idle.into()))
    }

    fn with_reader<T>(
        &self,
        kept: Option<&mut KeptLists>,
        notes: &mut Vec<Note>,
        read: impl FnOnce(ListReader) -> T,
    ) -> T {
        let (what, options, reading) = (&self.what, self.list_options(), self.reading());
        let is_whole = self.nearness.unit == Unit::Whole;
        let settings = ListSettings {
            options: &options,
            reading: &reading,
            shape: match self.place.read_part() {
                Some(part) => ListShape::Sequences(part.searched()),
                None if is_whole => ListShape::Literals,
                None => ListShape::Passages,
            },
            delimiter: self.text.delimiter.as_deref(),
            fields: match &self.place {
                Place::Field(names) if is_whole => names.split(|&byte| byte == b',').count(),
                _ => 1,
            },
            kind: what.kind(),
            trim: what.trim,
            keeps_blank: self.nearness.boundary == Boundary::Line && self.place == Place::Line,
        };
        read(ListReader::new(settings, kept, notes))
    }

    /// Judges the choices against the needles, whose kinds are known only once any sets are open.
    fn judged(
        &self,
        list::Lists { needles, exceptions }: list::Lists,
    ) -> Result<Lists, SpecificationError> {
        let kinds = &needles.kinds;
        let names_expressions = self.what.named_syntax.is_some_and(|it| it != Syntax::Literal);
        if names_expressions && kinds.are_all(NeedleKind::Indicator) {
            return Err(Clash(Choice::Indicators, Choice::Expressions).into());
        }
        let idle = self.nearness.judge_kinds(kinds)?;
        self.place.judge_kinds(kinds)?;
        if self.task == Task::Save && kinds.is_mixed() {
            return Err(SpecificationError::MixedSet);
        }
        if needles.is_joined {
            self.judge_joined(&needles)?;
        }
        Ok(Lists { demands: self.demands(&needles), needles, exceptions, idle })
    }

    fn judge_joined(&self, list: &List) -> Result<(), SpecificationError> {
        if self.task == Task::Save {
            Err(SpecificationError::JoinedKeyInSet)
        } else if list.kinds.has(NeedleKind::Expression) {
            Err(SpecificationError::JoinedKey(Some(Choice::Expressions)))
        } else if list.kinds.has(NeedleKind::Indicator) {
            Err(SpecificationError::JoinedKey(Some(Choice::Indicators)))
        } else if list.needles.iter().any(|key| !key.contains(&JOINT)) {
            Err(SpecificationError::JoinedKey(None))
        } else {
            Ok(())
        }
    }
}
