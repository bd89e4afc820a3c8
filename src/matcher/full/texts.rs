//! Searching texts with any pattern, as the program searches the cells of a table: copies of many are
//! joined, with a line end between them, and scanned as one.

use crate::engine::Match;
use crate::pattern::{Pattern, Scan, ScanError, Scratch, Want};
use crate::workers::lock;
use std::sync::Mutex;

/// A larger buffer is not kept for the next call.
const LARGEST_KEPT: usize = 1 << 20;

/// What a line end inside a text becomes. No UTF-8 holds it.
const HIDDEN: u8 = 0xff;

pub struct TextScanner {
    pub pattern: Pattern,
    /// One for each thread that has searched at a time. An expression's automaton grows in there.
    rooms: Mutex<Vec<Room>>,
}

#[derive(Default)]
struct Room {
    scratch: Scratch,
    joined: Vec<u8>,
    /// Where each text's successor starts in `joined`.
    nexts: Vec<usize>,
}

impl TextScanner {
    pub fn new(pattern: Pattern) -> Self {
        Self { pattern, rooms: Mutex::default() }
    }

    /// Gives `take` the index of a text and a match in it, in order, for just the matches that `want`
    /// means. Under [`Want::Lines`], only the index means anything.
    pub fn scan<'a>(
        &self,
        texts: impl Iterator<Item = &'a [u8]>,
        want: Want,
        mut take: impl FnMut(usize, Match),
    ) -> Result<(), ScanError> {
        let mut room = lock(&self.rooms).pop().unwrap_or_default();
        self.join(texts, &mut room);
        let Room { scratch, joined, nexts } = &mut room;
        let (mut index, mut last) = (0, None);
        self.pattern.observe(joined);
        let outcome = self.pattern.scan_inlined(Scan::of(joined, want), scratch, |found| {
            index += nexts[index..].iter().take_while(|&&next| next <= found.start).count();
            let Some(&next) = nexts.get(index) else { return usize::MAX };
            let start = index.checked_sub(1).map_or(0, |before| nexts[before]);
            let own =
                Match { start: found.start - start, end: found.end.min(next - 1) - start, ..found };
            if want == Want::Lines {
                take(index, own);
                return next;
            }
            if own.start < own.end && last.replace(found) != Some(found) {
                take(index, own);
            }
            want.resume_after(found)
        });
        if room.joined.capacity() > LARGEST_KEPT {
            (room.joined, room.nexts) = Default::default();
        }
        lock(&self.rooms).push(room);
        outcome
    }

    fn join<'a>(
        &self,
        texts: impl Iterator<Item = &'a [u8]>,
        Room { joined, nexts, .. }: &mut Room,
    ) {
        let options = self.pattern.options();
        let line_end = options.line_ends.bytes[0];
        joined.clear();
        nexts.clear();
        for text in texts {
            joined.extend_from_slice(text);
            joined.push(line_end);
            nexts.push(joined.len());
        }
        if options.line_ends.count(options.cpu, joined, 0..joined.len()) > nexts.len() as u64 {
            joined.iter_mut().filter(|byte| **byte == line_end).for_each(|byte| *byte = HIDDEN);
            nexts.iter().for_each(|&next| joined[next - 1] = line_end);
        }
    }
}
