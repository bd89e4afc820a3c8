//! `--include`, `--exclude` and `--exclude-dir`.

use super::glob::{self, Glob};
use std::collections::HashMap;

pub enum GlobRule {
    Include(Vec<u8>),
    Exclude(Vec<u8>),
}

/// What `?` and a set in brackets stand for.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum GlobUnit {
    /// Where the glob or the name is not UTF-8, it is a byte after all.
    #[default]
    Character,
    Byte,
}

/// What the globs say about a name.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Choice {
    Chosen,
    Excluded,
    /// No glob matches it, and the first one includes.
    NotIncluded,
}

struct Wildcard {
    /// Its place among the rules.
    place: usize,
    by_character: Option<Glob>,
    by_byte: Glob,
    has_slash: bool,
}

/// Globs in the order given, each of which includes or excludes.
#[derive(Default)]
pub struct Globs {
    choices: Vec<Choice>,
    /// The last place of each glob that is just a name. A file of thousands of globs is mostly these.
    names: HashMap<Vec<u8>, usize>,
    wildcards: Vec<Wildcard>,
    /// One has a choice as a shell writes it, which here stands for itself.
    pub(super) has_braces: bool,
}

impl Globs {
    pub fn new(rules: Vec<GlobRule>, unit: GlobUnit) -> Self {
        let mut globs = Self::default();
        for (place, rule) in rules.into_iter().enumerate() {
            let (choice, text) = match rule {
                GlobRule::Include(text) => (Choice::Chosen, text),
                GlobRule::Exclude(text) => (Choice::Excluded, text),
            };
            globs.choices.push(choice);
            globs.has_braces |= b"{,}".iter().all(|byte| text.contains(byte));
            if !text.iter().any(|byte| br"*?[\".contains(byte)) {
                globs.names.insert(text, place);
                continue;
            }
            let characters = str::from_utf8(&text).ok().filter(|_| unit == GlobUnit::Character);
            globs.wildcards.push(Wildcard {
                place,
                by_character: characters.map(|text| Glob::new(&glob::characters(text))),
                by_byte: Glob::new(&glob::bytes(&text)),
                has_slash: text.contains(&b'/'),
            });
        }
        globs
    }

    pub fn is_empty(&self) -> bool {
        self.choices.is_empty()
    }

    /// The last glob that matches `name`, or any ending of it after a slash, decides.
    pub fn choose(&self, name: &[u8]) -> Choice {
        self.choose_among(name, |_, _| true)
    }

    /// The same for a member of an archive. As in a tree, a glob without a slash sees its last part.
    pub fn choose_member(&self, name: &[u8]) -> Choice {
        self.choose_among(name, |glob, ending| glob.has_slash || !ending.contains(&b'/'))
    }

    fn choose_among(&self, name: &[u8], applies: impl Fn(&Wildcard, &[u8]) -> bool) -> Choice {
        let Some(&first) = self.choices.first() else { return Choice::Chosen };
        let last_match = |ending: &[u8]| {
            let (characters, bytes) =
                (str::from_utf8(ending).map(glob::characters), glob::bytes(ending));
            let matches = |glob: &&Wildcard| match (&glob.by_character, &characters) {
                _ if !applies(glob, ending) => false,
                (Some(by_character), Ok(characters)) => by_character.matches(characters),
                _ => glob.by_byte.matches(&bytes),
            };
            let wildcard = self.wildcards.iter().rfind(matches).map(|glob| glob.place);
            wildcard.max(self.names.get(ending).copied())
        };
        // Trying every ending of a name of megabytes would take hours. No path has this many parts.
        const MOST_PARTS: usize = 256;
        let starts =
            memchr::memrchr_iter(b'/', name).take(MOST_PARTS).map(|slash| slash + 1).chain([0]);
        match starts.filter_map(|start| last_match(&name[start..])).max() {
            Some(place) => self.choices[place],
            None if first == Choice::Chosen => Choice::NotIncluded,
            None => Choice::Chosen,
        }
    }
}
