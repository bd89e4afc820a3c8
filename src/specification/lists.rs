//! From the lists that a specification names to needles and exceptions.

use super::Specification;
use super::choice::{Choice, Clash};
use super::error::SpecificationError;
use super::input_rules::Demands;
use super::nearness::Unit;
use super::place::Place;
use super::task::Task;
use crate::list::feed::Columns;
use crate::list::{Gatherer, Giver, KeptLists, Keys, Kind, Kinds, List, Purpose, Shape};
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
    pub fn kinds(&self) -> &Kinds {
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
        let (what, options, reading) = (&self.what, self.list_options(), self.reading());
        let mut gatherer = Gatherer {
            options: &options,
            reading: &reading,
            shape: self.shape_of_lists(),
            columns: Columns { key: what.key.as_deref(), value: what.value.as_deref() },
            kind: if what.syntax() == Syntax::Literal { Kind::Literal } else { Kind::Expression },
            trim: what.trim,
            keeps_blank: self.nearness.boundary == Boundary::Line && self.place == Place::Line,
            kept,
            notes,
            piped: Default::default(),
        };
        let sources: Vec<_> =
            what.sources.iter().map(|(source, name)| (*source, &**name)).collect();
        let mut needles = gatherer.gather(Purpose::Searching, &sources)?;
        what.without.iter().try_for_each(|name| gatherer.subtract(&mut needles, name))?;
        let source = match &needles.kinds {
            kinds if kinds.has(Kind::Indicator) => Giver::Feed,
            kinds if kinds.has(Kind::Expression) => Giver::List,
            _ => Giver::Literals,
        };
        let sources: Vec<_> = what.except.iter().map(|name| (source, &**name)).collect();
        let exceptions = gatherer.gather(Purpose::LeavingOut, &sources)?;
        self.judged(needles, exceptions)
    }

    /// Judges the choices against the needles, whose kinds are known only once any sets are open.
    pub(super) fn judged(
        &self,
        needles: List,
        exceptions: List,
    ) -> Result<Lists, SpecificationError> {
        let kinds = &needles.kinds;
        let names_expressions = self.what.named_syntax.is_some_and(|it| it != Syntax::Literal);
        if names_expressions && kinds.are_all(Kind::Indicator) {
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
        let exceptions = Some(exceptions).filter(|list| !list.needles.is_empty());
        Ok(Lists { demands: self.demands(&needles), needles, exceptions, idle })
    }

    fn judge_joined(&self, list: &List) -> Result<(), SpecificationError> {
        if self.task == Task::Save {
            Err(SpecificationError::JoinedKeyInSet)
        } else if list.kinds.has(Kind::Expression) {
            Err(SpecificationError::JoinedKey(Some(Choice::Expressions)))
        } else if list.kinds.has(Kind::Indicator) {
            Err(SpecificationError::JoinedKey(Some(Choice::Indicators)))
        } else if list.needles.iter().any(|key| !key.contains(&JOINT)) {
            Err(SpecificationError::JoinedKey(None))
        } else {
            Ok(())
        }
    }

    fn shape_of_lists(&self) -> Shape<'_> {
        let is_whole = self.nearness.unit == Unit::Whole;
        match (&self.what.key, self.place.read_part()) {
            (Some(key), _) => {
                let fields = match &self.place {
                    Place::Field(names) if is_whole => names.split(|&byte| byte == b',').count(),
                    _ => 1,
                };
                let (value, delimiter) =
                    (self.what.value.as_deref(), self.text.delimiter.as_deref());
                Shape::Columns(Keys { key, value, delimiter, fields })
            }
            (None, Some(part)) => Shape::Sequences(part.searched()),
            (None, None) if is_whole => Shape::Literals,
            (None, None) => Shape::Passages,
        }
    }
}
