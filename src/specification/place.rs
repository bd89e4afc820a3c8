//! Where in a record the search looks.

use super::choice::{Choice, Clash};
use crate::list::{NeedleKind, NeedleKinds};
use crate::pattern::bases::Strands;
use crate::record::sequence::Searched;

#[derive(Clone, Default, PartialEq)]
pub enum Place {
    #[default]
    Line,
    /// Anywhere in a text that a library's caller hands over. It is searched as a cell is.
    Text,
    /// All of a cell in one of these columns, which have commas between them.
    Field(Vec<u8>),
    /// Anywhere inside such a cell.
    Within(Vec<u8>),
    Read {
        part: ReadPart,
        is_paired: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum ReadPart {
    Bases(Strands),
    /// All of its name.
    Id,
    /// Anywhere in its header line.
    Header,
    /// Anywhere in its sequence, as plain text.
    Letters,
}

impl ReadPart {
    pub(super) fn searched(self) -> Searched {
        match self {
            Self::Bases(_) => Searched::Bases,
            Self::Id => Searched::Id,
            Self::Header => Searched::Header,
            Self::Letters => Searched::Letters,
        }
    }
}

impl Place {
    pub fn read_part(&self) -> Option<ReadPart> {
        if let Self::Read { part, .. } = self { Some(*part) } else { None }
    }

    /// Whether a literal or an expression must be all of what is searched.
    pub fn is_filled(&self) -> bool {
        matches!(self, Self::Field(_) | Self::Read { part: ReadPart::Id, .. })
    }

    pub fn is_paired(&self) -> bool {
        matches!(self, Self::Read { is_paired: true, .. })
    }

    /// Whether matches lie in a read's sequence.
    pub fn is_sequence(&self) -> bool {
        matches!(self.read_part(), Some(ReadPart::Bases(_) | ReadPart::Letters))
    }

    pub(super) fn judge_kinds(&self, kinds: &NeedleKinds) -> Result<(), Clash> {
        let has_indicators = kinds.has(NeedleKind::Indicator);
        match self.read_part() {
            Some(ReadPart::Bases(_)) if kinds.has(NeedleKind::Expression) => {
                Err(Clash(Choice::Bases, Choice::Expressions))
            }
            Some(ReadPart::Bases(_)) if has_indicators => {
                Err(Clash(Choice::Indicators, Choice::Bases))
            }
            Some(ReadPart::Letters) if has_indicators => {
                Err(Clash(Choice::Indicators, Choice::ReadLetters))
            }
            _ => Ok(()),
        }
    }
}
