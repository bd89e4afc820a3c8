//! Numbers for the needles' words that are too long to be their own symbols.

use crate::Error;
use crate::arch::holds_at;
use crate::engine::{KeySet, Needles};
use crate::hash::RabinKarp;
use crate::pattern::Options;
use std::ops::Range;

/// How many words there will be is not known, so the room starts at this and doubles.
const FIRST_ROOM: usize = 1 << 10;

pub struct Vocabulary {
    pub words: Needles,
    hash: RabinKarp,
    numbers: KeySet,
    room: usize,
}

impl Vocabulary {
    /// `words` differ from each other.
    pub fn new(words: Needles, options: &Options) -> Result<Self, Error> {
        let hash = RabinKarp::draw(options.draw_seed(), 1 << 32);
        let mut vocabulary = Self { words, hash, numbers: KeySet::with_room_for(0)?, room: 0 };
        vocabulary.make_room(vocabulary.words.len())?;
        Ok(vocabulary)
    }

    /// The number of the `word` of `text`, if the needles have it.
    #[inline(always)]
    pub fn get(&self, text: &[u8], word: Range<usize>) -> Option<usize> {
        let hash = self.hash_of(text, word.clone());
        let is_word = |&number: &usize| {
            let span = self.words.span(number);
            span.len() == word.len() && holds_at(text, word.start, &self.words.bytes, span)
        };
        self.numbers.passes(hash).then(|| self.numbers.values(hash).find(is_word))?
    }

    pub fn add(&mut self, text: &[u8], word: Range<usize>) -> Result<usize, Error> {
        if let Some(number) = self.get(text, word.clone()) {
            return Ok(number);
        }
        let (number, hash) = (self.words.len(), self.hash_of(text, word.clone()));
        if number == self.room {
            self.make_room(FIRST_ROOM.max(2 * number))?;
        }
        self.words.push(&text[word])?;
        self.numbers.writer().add_up_to(usize::MAX, hash, number);
        Ok(number)
    }

    fn make_room(&mut self, room: usize) -> Result<(), Error> {
        /// No more different words share a hash. Those of a damaged set may all be the same.
        const MOST_ALIKE: usize = 64;
        let mut numbers = KeySet::with_room_for(room)?;
        let writer = numbers.writer();
        for number in 0..self.words.len() {
            let hash = self.hash_of(&self.words.bytes, self.words.span(number));
            writer.add_up_to(MOST_ALIKE, hash, number);
        }
        (self.numbers, self.room) = (numbers, room);
        Ok(())
    }

    #[inline(always)]
    fn hash_of(&self, text: &[u8], word: Range<usize>) -> u64 {
        self.hash.hash_at(text, word.start, word.len(), word.len() as u64)
    }
}
