//! What may be said when nothing was found.

use super::query::{Query, Report};
use crate::list::{NeedleKind, Origin, looks_like_table};
use crate::note::Note;

use crate::search::Config;
use crate::specification::{Compiled, Unit};
use std::io::{self, IsTerminal};

/// Why literal needles may have missed.
pub fn after_no_match(query: &Query, config: &Config, compiled: &Compiled) -> Option<Note> {
    if !compiled.kinds.are_all(NeedleKind::Literal) || query.nearness.unit != Unit::Whole {
        return None;
    }
    let what = &query.what;
    let mut texts = what
        .sources
        .iter()
        .filter_map(|source| match &source.origin {
            Origin::Argument(text) => Some(text),
            _ => None,
        })
        .peekable();
    if compiled.note_if_nothing_found.is_some() {
        return compiled.note_if_nothing_found.clone();
    }
    let has_key = what.sources.iter().any(|source| source.key.is_some());
    let is_plain_list =
        texts.peek().is_none() && !has_key && !what.has_documents() && config.input.reading.detect;
    if is_plain_list && looks_like_table(compiled.pattern.needles()) {
        let text = "nothing found, and the list looks like a table; --key takes one column, without its quotes";
        return Some(Note::new(text).at(what.name()));
    }
    let option = texts.find_map(|text| syntax_of(&String::from_utf8_lossy(text)))?;
    (what.named_syntax.is_none() && io::stdout().is_terminal()).then(|| {
        Note::new(format_args!("nothing found; needles are literal text, and {option} reads them as regular expressions"))
    })
}

/// A report on needles is as empty where there are none as where none was found.
pub fn on_empty_report(query: &Query, compiled: &Compiled) -> Option<Note> {
    let is_on_needles = matches!(query.report, Report::Needles { .. } | Report::Table { .. });
    (is_on_needles && compiled.pattern.needle_count() == 0)
        .then(|| Note::new("there are no needles to report on").at(query.what.name()))
}

/// The option for the kind of expression that `text` seems to be.
fn syntax_of(text: &str) -> Option<&'static str> {
    let has_pair = |open, close| text.find(open).is_some_and(|at| text[at..].contains(close));
    let is_expression = text.contains(['\\', '|', '*', '+', '?'])
        || text.starts_with('^')
        || text.ends_with('$')
        || has_pair('[', ']')
        || has_pair('{', '}');
    // These are operators behind a backslash in basic expressions, and without one in extended ones.
    let (mut escaped, mut bare, mut characters) = (0, 0, text.chars());
    while let Some(character) = characters.next() {
        let (count, character) = if character == '\\' {
            (&mut escaped, characters.next())
        } else {
            (&mut bare, Some(character))
        };
        *count += usize::from(character.is_some_and(|character| "|(){}+?".contains(character)));
    }
    let is_perl = text.contains(r"\d") || text.contains("(?");
    let posix = if escaped > bare { "-G" } else { "-E" };
    is_expression.then_some(if is_perl { "-P" } else { posix })
}
