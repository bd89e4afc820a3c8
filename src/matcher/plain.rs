//! Literals that match only their own bytes, by whichever search suits a text.

use super::matches::Matches;
use super::snippet::{LazyIndex, SnippetIndex};
use crate::engine::Match;
use crate::pattern::literal::{LONGEST_SNIPPET, Literals, PATIENCE_OF_A_LIBRARY};

pub struct Plain {
    pub literals: Literals,
    snippets: LazyIndex,
}

impl Plain {
    pub fn new(literals: Literals) -> Self {
        Self { literals, snippets: LazyIndex::default() }
    }

    /// Of the indexes that searches have made.
    pub fn memory_usage(&self) -> usize {
        self.snippets.memory_usage() + self.literals.dense.bytes().unwrap_or(0)
    }

    /// Any match will do, so the automaton for leftmost ones is not worth building.
    #[inline]
    pub fn is_match(&self, haystack: &[u8]) -> bool {
        match self.snippet_index(haystack) {
            Some(index) => index.is_match(&self.literals, haystack),
            None => self.find_iter_long(haystack).next().is_some(),
        }
    }

    #[inline]
    pub fn find(&self, haystack: &[u8]) -> Option<Match> {
        if let Some(mut matches) = self.dense_matches(haystack) {
            return matches.next();
        }
        match self.snippet_index(haystack) {
            Some(index) => index.first(&self.literals, haystack),
            None => self.find_iter_long(haystack).next(),
        }
    }

    #[inline]
    pub fn find_iter<'a>(&'a self, haystack: &'a [u8]) -> Matches<'a> {
        let literals = &self.literals;
        if let Some(matches) = self.dense_matches(haystack) {
            return matches;
        }
        match self.snippet_index(haystack) {
            Some(index) if literals.options.ignore_case => {
                Matches::Listed(index.leftmost_folding(literals, haystack).into_iter())
            }
            Some(index) => Matches::Snippet(index.leftmost(literals, haystack)),
            None => self.find_iter_long(haystack),
        }
    }

    pub fn find_overlapping_iter<'a>(&'a self, haystack: &'a [u8]) -> Matches<'a> {
        let literals = &self.literals;
        match self.snippet_index(haystack) {
            Some(index) => Matches::Listed(index.overlapping(literals, haystack).into_iter()),
            None => Matches::Long(Box::new(literals.find_overlapping_iter(haystack))),
        }
    }

    /// Announces `texts`, which are about to be searched.
    pub fn expect(&self, texts: &[impl AsRef<[u8]>]) {
        let short = texts.iter().filter(|text| text.as_ref().len() <= LONGEST_SNIPPET);
        self.snippets.expect(&self.literals, || short.count());
    }

    #[inline]
    pub fn snippet_index(&self, haystack: &[u8]) -> Option<&SnippetIndex> {
        self.snippets.get(&self.literals, haystack)
    }

    #[inline]
    fn dense_matches<'a>(&'a self, haystack: &'a [u8]) -> Option<Matches<'a>> {
        let literals = Some(&self.literals).filter(|literals| !literals.options.ignore_case)?;
        let automaton = literals.dense_automaton(haystack, PATIENCE_OF_A_LIBRARY)?;
        Some(Matches::Dense(automaton.leftmost_find_iter(haystack)))
    }

    fn find_iter_long<'a>(&'a self, haystack: &'a [u8]) -> Matches<'a> {
        Matches::Long(Box::new(self.literals.find_iter(haystack)))
    }
}
