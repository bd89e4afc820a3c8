//! Sets of characters, or of bytes where text is not UTF-8.

use super::fault::Fault;
use super::unit::Unit;
use regex_syntax::hir::{self, HirKind};
use std::collections::HashMap;
use std::hash::{Hash, Hasher};
use std::ops::RangeInclusive;
use std::sync::{Arc, LazyLock};

/// The members of `\w`: what `text::word` takes for a word character.
pub fn word_members(unicode: bool) -> &'static str {
    if unicode { r"\p{Alphabetic}\pM\p{Nd}\p{Pc}\x{200c}\x{200d}" } else { "0-9A-Za-z_" }
}

/// The members of Perl's `\w` after `(*UCP)`, from PCRE2 10.43 on.
pub const PERL_WORD_MEMBERS: &str = r"\pL\pN\p{Mn}\p{Pc}";

pub fn is_perl_word_character(character: char) -> bool {
    static WORD: LazyLock<Class> = LazyLock::new(|| {
        Class::parse(PERL_WORD_MEMBERS, Case::Exact, true).expect("the categories are known")
    });
    WORD.contains(character.into())
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Case {
    Exact,
    Ignored,
}

impl Case {
    pub fn ignored_if(condition: bool) -> Self {
        if condition { Self::Ignored } else { Self::Exact }
    }
}

#[derive(Debug)]
pub struct Class {
    /// What stands between its brackets for `regex-syntax` and PCRE2.
    pub members: String,
    /// The codes of the members, in order.
    pub ranges: Vec<RangeInclusive<u32>>,
    /// A bit for each ASCII member.
    ascii: u128,
}

impl PartialEq for Class {
    fn eq(&self, other: &Self) -> bool {
        self.ranges == other.ranges
    }
}

impl Eq for Class {}

impl Hash for Class {
    fn hash<H: Hasher>(&self, state: &mut H) {
        self.ascii.hash(state);
    }
}

impl Class {
    fn parse(members: &str, case: Case, unicode: bool) -> Result<Self, Fault> {
        let mut parser = regex_syntax::ParserBuilder::new();
        parser.unicode(unicode).utf8(false).case_insensitive(case == Case::Ignored);
        let parsed = parser.build().parse(&format!("[{members}]"));
        let ranges = match parsed.map_err(|error| Fault::Engine(error.to_string()))?.kind() {
            HirKind::Class(hir::Class::Unicode(class)) => {
                class.iter().map(|range| range.start().into()..=range.end().into()).collect()
            }
            HirKind::Class(hir::Class::Bytes(class)) => {
                class.iter().map(|range| range.start().into()..=range.end().into()).collect()
            }
            HirKind::Literal(only) => Unit::first_in(&only.0, unicode)
                .map(|it| it.code()..=it.code())
                .into_iter()
                .collect::<Vec<_>>(),
            _ => Vec::new(),
        };
        let codes = ranges.iter().cloned().flatten().take_while(|&code| code < 0x80);
        let ascii = codes.fold(0, |bits, code| bits | 1 << code);
        Ok(Self { members: members.into(), ranges, ascii })
    }

    #[inline]
    pub fn contains(&self, code: u32) -> bool {
        if code < 0x80 {
            return self.ascii >> code & 1 == 1;
        }
        let index = self.ranges.partition_point(|range| *range.end() < code);
        self.ranges.get(index).is_some_and(|range| range.contains(&code))
    }

    /// The members as ranges, so that they can join others whose case is not ignored.
    pub fn spelled_out(&self, unicode: bool) -> String {
        let mut text = String::new();
        for range in &self.ranges {
            let ends = [range.start(), range.end()].map(|&code| Unit::of_code(code, unicode));
            if let [Some(low), Some(high)] = ends {
                low.escape(&mut text);
                text.push('-');
                high.escape(&mut text);
            }
        }
        text
    }

    /// The members, if there are at most `most`.
    pub fn units(&self, most: usize, unicode: bool) -> Option<impl Iterator<Item = Unit>> {
        let count: u32 = self.ranges.iter().map(|range| range.end() - range.start() + 1).sum();
        let codes = self.ranges.iter().cloned().flatten();
        (count as usize <= most).then(|| codes.filter_map(move |code| Unit::of_code(code, unicode)))
    }
}

/// The classes met so far. The expressions of a list share a few, and each is slow to work out.
#[derive(Default)]
pub struct Classes {
    /// For each [`Case`].
    by_members: [HashMap<String, Arc<Class>>; 2],
    cases_of: HashMap<Unit, Arc<Class>>,
}

impl Classes {
    pub fn get(&mut self, members: &str, case: Case, unicode: bool) -> Result<Arc<Class>, Fault> {
        let known = &mut self.by_members[case as usize];
        if let Some(class) = known.get(members) {
            return Ok(class.clone());
        }
        let class = Arc::new(Class::parse(members, case, unicode)?);
        known.insert(members.into(), class.clone());
        Ok(class)
    }

    /// `unit` in all its cases.
    pub fn cases_of(&mut self, unit: Unit, unicode: bool) -> Arc<Class> {
        let class = self.cases_of.entry(unit).or_insert_with(|| {
            let mut member = String::new();
            unit.escape(&mut member);
            Class::parse(&member, Case::Ignored, unicode).expect("an escape is a class").into()
        });
        class.clone()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn word_members_are_the_word_characters() {
        let class = Class::parse(word_members(true), Case::Exact, true).unwrap();
        let is_word = crate::text::word::is_word_character;
        assert!(('\0'..=char::MAX).all(|it| class.contains(it.into()) == is_word(it)));
    }
}
