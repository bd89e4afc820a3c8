//! Numbers for the needles' words that are too long to be their own symbols.

use crate::Error;
use crate::arch::holds_at;
use crate::engine::Needles;
use crate::hash::RabinKarp;
use crate::pattern::Options;
use crate::table::Multimap;
use std::ops::Range;

/// How many words there will be is not known, so the room starts at this and grows fourfold.
const FIRST_ROOM: usize = 1 << 10;

pub struct LongWord {
    /// Its place among all words of its text.
    pub index: usize,
    pub span: Range<usize>,
    pub hash: u64,
    pub number: Option<usize>,
}

pub struct Vocabulary {
    pub words: Needles,
    hash: RabinKarp,
    /// Most long words of a text are in it, so a filter would spare little.
    numbers: Multimap,
    room: usize,
}

impl Vocabulary {
    /// `words` differ from each other.
    pub fn new(words: Needles, options: &Options) -> Result<Self, Error> {
        let hash = RabinKarp::draw(options.draw_seed(), 1 << 32);
        let mut vocabulary = Self { words, hash, numbers: Multimap::default(), room: 0 };
        vocabulary.make_room(vocabulary.words.len())?;
        Ok(vocabulary)
    }

    /// Gives each of `words`, which lie in `text`, its number if the needles have it.
    ///
    /// A look-up waits for three loads in a row. In stages, those of many words overlap.
    #[inline(always)]
    pub fn look_up(&self, text: &[u8], words: &mut [LongWord]) {
        for word in words.iter_mut() {
            word.hash = self.hash_of(text, word.span.clone());
            self.numbers.prefetch(word.hash);
        }
        for word in words.iter_mut() {
            word.number = self.numbers.values(word.hash).next();
            self.words.prefetch_span(word.number.unwrap_or(0));
        }
        words.iter().for_each(|word| self.words.prefetch_bytes(word.number.unwrap_or(0)));
        for word in words {
            if word.number.is_some_and(|number| !self.is_number_of(number, text, word)) {
                word.number = self.find(text, word);
            }
        }
    }

    fn find(&self, text: &[u8], word: &LongWord) -> Option<usize> {
        self.numbers.values(word.hash).find(|&number| self.is_number_of(number, text, word))
    }

    #[inline(always)]
    fn is_number_of(&self, number: usize, text: &[u8], word: &LongWord) -> bool {
        let span = self.words.span(number);
        span.len() == word.span.len() && holds_at(text, word.span.start, &self.words.bytes, span)
    }

    /// The same, but new words are added.
    pub fn add(&mut self, text: &[u8], words: &mut [LongWord]) -> Result<(), Error> {
        self.look_up(text, words);
        for word in words.iter_mut().filter(|word| word.number.is_none()) {
            // It may be among these words twice.
            word.number = self.find(text, word).or(Some(self.words.len()));
            if word.number == Some(self.words.len()) {
                if self.words.len() == self.room {
                    self.make_room(FIRST_ROOM.max(4 * self.room))?;
                }
                self.numbers.writer().add_up_to(usize::MAX, word.hash, self.words.len());
                self.words.push(&text[word.span.clone()])?;
            }
        }
        Ok(())
    }

    fn make_room(&mut self, room: usize) -> Result<(), Error> {
        /// No more different words share a hash. Those of a damaged set may all be the same.
        const MOST_ALIKE: usize = 64;
        let mut numbers = Multimap::with_room_for(room)?;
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
