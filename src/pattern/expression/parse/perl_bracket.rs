//! Perl's bracket expressions.

use super::perl_escape::{Escape, Flags, Set, named_class, skip, take, take_escape, take_quoted};
use crate::pattern::expression::class::{Case, Class, Classes};
use crate::pattern::expression::unit::Unit;
use std::sync::Arc;

pub struct Bracket {
    pub is_negated: bool,
    pub sets: Vec<Set>,
}

impl Bracket {
    /// Its class, less the sets whose members only PCRE2 knows.
    pub fn known_class(&self, flags: Flags, classes: &mut Classes) -> Option<Arc<Class>> {
        let [exact, mut cased] = [true, false].map(|keeps_case| {
            let sets = self.sets.iter().filter(|set| set.keeps_case == keeps_case);
            sets.filter_map(|set| set.members.as_deref()).collect::<String>()
        });
        if flags.case == Case::Ignored && !cased.is_empty() {
            cased =
                classes.get(&cased, Case::Ignored, flags.unicode).ok()?.spelled_out(flags.unicode);
        }
        if exact.is_empty() && cased.is_empty() {
            return None;
        }
        let negation = if self.is_negated { "^" } else { "" };
        classes.get(&[negation, &exact, &cased].concat(), Case::Exact, flags.unicode).ok()
    }

    /// The text for a PCRE2 that has no ASCII classes of its own.
    pub fn spell(&self, flags: Flags) -> String {
        let has_other_cases = flags.unicode && flags.case == Case::Ignored;
        let [exact, rest] = [true, false].map(|wanted| {
            let sets = self.sets.iter().filter(|it| (has_other_cases && it.keeps_case) == wanted);
            sets.map(|set| &*set.text).collect::<String>()
        });
        let negation = if self.is_negated { "^" } else { "" };
        match (&*exact, &*rest) {
            ("", _) => format!("[{negation}{rest}]"),
            (_, "") => format!("(?-i:[{negation}{exact}])"),
            _ if self.is_negated => format!("(?:(?!(?-i:[{exact}]))[^{rest}])"),
            _ => format!("(?>(?-i:[{exact}])|[{rest}])"),
        }
    }
}

enum Item {
    Unit(Unit),
    /// It makes a range if it stands between two units.
    Hyphen,
    Set(Set),
}

impl Item {
    fn unit(&self) -> Option<Unit> {
        match self {
            Self::Unit(unit) => Some(*unit),
            Self::Hyphen => Some(Unit::Char('-')),
            Self::Set(_) => None,
        }
    }
}

/// Takes a bracket expression off `rest`, which starts just after its `[`.
pub fn take_bracket(rest: &mut &[u8], flags: Flags, classes: &mut Classes) -> Option<Bracket> {
    let (mut items, mut is_negated) = (Vec::new(), false);
    loop {
        if let Some(name) = take_class_name(rest) {
            items.push(Item::Set(named_class(&name, flags, classes)?));
            continue;
        }
        match Unit::take(rest, flags.unicode)? {
            Unit::Char(']') if !items.is_empty() => {
                return Some(Bracket { is_negated, sets: join_ranges(items) });
            }
            Unit::Char('^') if items.is_empty() && !is_negated => is_negated = true,
            Unit::Char(' ' | '\t') if flags.skips_spaces_in_brackets => {}
            Unit::Char('-') => items.push(Item::Hyphen),
            Unit::Char('\\') if skip(rest, "E") => {}
            Unit::Char('\\') if skip(rest, "Q") => {
                items.extend(take_quoted(rest, flags.unicode).into_iter().map(Item::Unit))
            }
            Unit::Char('\\') => items.push(match take_escape(rest, flags, classes)? {
                Escape::Unit(unit) => Item::Unit(unit),
                Escape::Set(set) => Item::Set(set),
            }),
            unit => items.push(Item::Unit(unit)),
        }
    }
}

/// Takes `[:name:]` off `rest` if it is there.
fn take_class_name(rest: &mut &[u8]) -> Option<String> {
    let mut after = rest.strip_prefix(b"[:")?;
    let len = after.iter().take_while(|byte| matches!(byte, b'^' | b'a'..=b'z')).count();
    let name = take(&mut after, len);
    *rest = after.strip_prefix(b":]")?;
    Some(name)
}

fn join_ranges(mut items: Vec<Item>) -> Vec<Set> {
    let mut sets = Vec::new();
    items.reverse();
    while let Some(item) = items.pop() {
        let mut text = String::new();
        item.unit().inspect(|low| low.escape(&mut text));
        if let Item::Set(set) = item {
            sets.push(set);
            continue;
        }
        if let [.., high, Item::Hyphen] = &items[..]
            && let Some(high) = high.unit()
        {
            text.push('-');
            high.escape(&mut text);
            items.truncate(items.len() - 2);
        }
        sets.push(Set { members: Some(text.clone()), text, keeps_case: false });
    }
    sets
}
