//! What may be said when nothing was found.

use super::flags::Flags;
use super::needles::{Sources, names};
use crate::engine::Needles;
use crate::list::{Kind, looks_like_table};
use std::io::{self, IsTerminal};

/// Why literal `needles` may have missed.
pub fn after_no_match(flags: &Flags, sources: &Sources, needles: &Needles) -> Option<String> {
    let is_from_lists = sources.iter().all(|source| source.0 != Kind::Text);
    if is_from_lists
        && flags.needles.key.is_none()
        && !flags.reading.raw
        && looks_like_table(needles)
    {
        return Some(format!(
            "{}: nothing found, and the list looks like a table; --key takes one column, without its quotes",
            names(sources)
        ));
    }
    let mut texts = sources.iter().filter(|source| source.0 == Kind::Text);
    let option = texts.find_map(|source| syntax_of(&source.1.to_string_lossy()))?;
    (!flags.matching.fixed_strings && io::stdout().is_terminal()).then(|| {
        format!("nothing found; needles are literal text, and {option} reads them as regular expressions")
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
