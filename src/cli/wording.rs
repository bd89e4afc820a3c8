//! What the specification has to say, in terms of flags.

use super::persona::Persona;
use crate::note::Note;
use crate::pattern::expression::Fault;
use crate::sink::table::{ColumnError, Lack};
use crate::specification::{
    Choice, Clash, Place, Specification, SpecificationError, Task, WrongExpression,
};

/// Messages about wrong expressions stop after a screenful.
const MOST_ERRORS: usize = 20;

/// An error that takes one message or several.
#[derive(Debug, thiserror::Error)]
#[error("{}", .0[0])]
pub struct Messages(pub Vec<String>);

fn flag(choice: Choice) -> &'static str {
    match choice {
        Choice::Expressions => "regular expressions",
        Choice::Indicators => "--feed",
        Choice::IgnoreCase => "-i",
        Choice::Fold => "--fold",
        Choice::Names => "--fold=names",
        Choice::PartOfText => "a search for part of a line or a cell",
        Choice::WholeWords => "-w",
        Choice::Tokens => "--token",
        Choice::WholeLine => "-x",
        Choice::Mismatches => "--mismatches",
        Choice::Edits => "--edits",
        Choice::Ngram => "--ngram",
        Choice::AlsoEncoded => "--also-encoded",
        Choice::Field => "--field",
        Choice::Within => "--within",
        Choice::Bases => "--sequences",
        Choice::ReadId => "--field id",
        Choice::ReadLetters => "--within sequence",
    }
}

/// The note for a choice that has no effect.
pub fn of_idle(Clash(one, other): Clash) -> Note {
    let advice = match other {
        Choice::Field => ", where a needle must be the whole cell; --within searches inside it",
        _ => "",
    };
    Note::new(format_args!("{} has no effect with {}{advice}", flag(one), flag(other)))
}

pub fn of_clash(Clash(one, other): Clash) -> String {
    let advice = match (one, other) {
        (Choice::Names, Choice::PartOfText) => "; it needs -x or --field",
        (Choice::Bases, Choice::Expressions) => "; --within sequence searches the letters as text",
        _ => "",
    };
    format!("{} cannot be combined with {}{advice}", flag(one), flag(other))
}

pub fn of_error(
    error: SpecificationError,
    specification: &Specification,
    persona: Persona,
) -> Messages {
    const JOINED: &str =
        "a --key of as many columns as --field is one key, and cannot be combined with";
    Messages(vec![match error {
        SpecificationError::Expressions(wrong) => return of_expressions(&wrong, persona),
        SpecificationError::InSet { name, cause } => {
            format!("{name}: {}", of_error(*cause, specification, persona))
        }
        SpecificationError::Clash(clash) => of_clash(clash),
        SpecificationError::MatchesAnywhere { n, mismatches } => {
            format!("with --mismatches {mismatches}, an n-gram of {n} would match anywhere")
        }
        SpecificationError::JoinedKey(other) => {
            format!("{JOINED} {}", other.map_or("needles of one column", flag))
        }
        SpecificationError::SavedForBases(_) => format!("{error}, which needs --sequences"),
        SpecificationError::JoinedKeyInSet => format!("{JOINED} --save-set"),
        SpecificationError::LacksValues if specification.task == Task::Replace => {
            "--replace needs a value for every needle; --key and --value take them from a table"
                .into()
        }
        SpecificationError::LacksValues => {
            "--by-value needs values; --value takes them from a table or a feed".into()
        }
        SpecificationError::Records(cause) => format!("--records: {cause}"),
        SpecificationError::Columns(cause) => match specification.place {
            Place::Field(_) => format!("--field: {cause}"),
            _ => format!("--within: {cause}"),
        },
        other => crate::message::describe(&other),
    }])
}

pub fn of_column(error: ColumnError) -> Messages {
    let advice = match error {
        ColumnError::Meaningless(_, Lack::Secrecy) => " under --redact",
        ColumnError::Meaningless(_, Lack::Matches) => " under -v",
        ColumnError::Meaningless(_, Lack::Values) => "; --value takes them from a table or a feed",
        ColumnError::Meaningless(_, Lack::Sequences) => " (--sequences)",
        ColumnError::Meaningless(_, Lack::Ngrams) => " (--ngram or --kmer)",
        _ => "",
    };
    Messages(vec![format!("--table: {error}{advice}")])
}

fn of_expressions(wrong: &[WrongExpression], persona: Persona) -> Messages {
    let message = |WrongExpression { line, place, error }: &WrongExpression| match line {
        Some(line) if persona.is_grep && !matches!(error.fault, Fault::TooDeep) => {
            format!("{line}: {}", error.fault.as_in_grep())
        }
        _ if persona.is_grep => error.fault.as_in_grep(),
        _ => format!("{place}: {error}"),
    };
    let more = wrong.len().checked_sub(MOST_ERRORS).filter(|&more| more > 0);
    let last = more.map(|more| format!("{more} more expressions are wrong"));
    Messages(wrong.iter().take(MOST_ERRORS).map(message).chain(last).collect())
}
