//! What may be said when nothing was found.

use super::persona::Persona;
use super::query::{Query, Unit};
use crate::list::{Giver, Kind, looks_like_table};
use crate::note::Note;
use crate::pattern::fold::OtherForms;
use crate::search::{Config, Sought};
use std::io::{self, IsTerminal};

/// Why literal needles may have missed.
pub fn after_no_match(query: &Query, config: &Config, sought: &Sought) -> Option<Note> {
    if !sought.kinds.are_all(Kind::Literal) || query.nearness.unit != Unit::Whole {
        return None;
    }
    let what = &query.what;
    let mut texts = what.givers.iter().filter(|(giver, _)| *giver == Giver::Text).peekable();
    if sought.note_if_nothing_found.is_some() {
        return sought.note_if_nothing_found.clone();
    }
    let is_plain_list = texts.peek().is_none() && what.key.is_none() && config.reading.detect;
    if is_plain_list && looks_like_table(sought.pattern.needles()) {
        let text = "nothing found, and the list looks like a table; --key takes one column, without its quotes";
        return Some(Note::new(text).at(what.name()));
    }
    let option = texts.find_map(|(_, text)| syntax_of(&text.to_string_lossy()))?;
    (!what.is_syntax_named && io::stdout().is_terminal()).then(|| {
        Note::new(format_args!("nothing found; needles are literal text, and {option} reads them as regular expressions"))
    })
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
    is_expression.then_some(match () {
        _ if text.contains(r"\d") || text.contains("(?") => "-P",
        _ if escaped > bare => "-G",
        _ => "-E",
    })
}

/// What notices a miss that `--fold` would have found, where that flag can be added.
pub fn other_forms<'a>(
    query: &Query,
    config: &Config,
    sought: &'a Sought,
    persona: Persona,
) -> Option<OtherForms<'a>> {
    let pattern = &sought.pattern;
    let is_due = sought.kinds.are_all(Kind::Literal)
        && query.nearness.is_plain()
        && config.reading.detect
        && !persona.is_grep;
    is_due.then(|| OtherForms::new(pattern.needles(), pattern.options())).flatten()
}
