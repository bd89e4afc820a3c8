//! Searching the views of a block: each layer undone, then each layer of the result, and so on.

use super::decoder::{Decoder, Edits, Layer};
use super::escapes::{ESCAPE, Kind};
use super::starts::Starts;
use crate::arch::ByteSet;
use crate::engine::Match;
use crate::pattern::merge::keeper;
use crate::pattern::{Pattern, Scan, ScanError, Scratch, Want};
use crate::text::View;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::Range;

/// What is searched for, and behind which layers.
pub struct Search {
    pub pattern: Pattern,
    pub decoder: Decoder,
    /// Each with its [`Layer::starts`].
    pub layers: Vec<(Layer, ByteSet)>,
    pub depth: usize,
}

/// One thread's working memory.
#[derive(Default)]
pub struct Room {
    pub scratch: Scratch,
    /// The matches in all views of the block, at their places in it.
    pub found: Vec<Match>,
    /// One for each depth, while it is not in use.
    spare_views: Vec<View>,
    starts: Starts,
    edits: Edits,
    line: Vec<u8>,
    /// Most layers can be undone in either order. For the hash of each line's place and decoded
    /// text, this has the least depth at which it was searched.
    seen: HashMap<u64, usize>,
}

/// A text, and the views that lead from the block to it.
struct Source<'a> {
    text: &'a [u8],
    made_by: Option<(&'a View, &'a Source<'a>)>,
    depth: usize,
}

impl Source<'_> {
    fn place_in_block(&self, range: Range<usize>) -> Range<usize> {
        match self.made_by {
            Some((view, source)) => source.place_in_block(view.origin(range)),
            None => range,
        }
    }
}

impl Search {
    /// Adds the matches in the views of `block` to `room.found`.
    pub fn in_views(&self, block: &[u8], want: Want, room: &mut Room) -> Result<(), ScanError> {
        room.seen.clear();
        self.descend(&Source { text: block, made_by: None, depth: 0 }, want, room)
    }

    /// The value that `matched` stands for: what is left when all its escapes are undone.
    pub fn decoded(&self, matched: &[u8]) -> Vec<u8> {
        let (mut text, cpu) = (matched.to_vec(), self.pattern.options().cpu);
        let (mut starts, mut edits) = (Starts::default(), Edits::default());
        for _ in 0..self.depth {
            let changes = |&(layer, bytes): &(Layer, ByteSet)| match layer {
                // Whether a plus or two quotes stand for themselves cannot be told from a match.
                Layer::Escapes(Kind::Form | Kind::Doubled(_)) | Layer::ColourAsGap => false,
                _ => {
                    starts.mark(&bytes, cpu, &text);
                    self.decoder.decode(layer, &text, 0..text.len(), &mut starts, &mut edits);
                    !edits.is_empty()
                }
            };
            // Backslashes come last, since a shell's quoting holds some.
            if !self.layers.iter().rev().any(changes) {
                break;
            }
            let mut decoded = Vec::with_capacity(text.len());
            edits.apply(&text, 0..text.len(), &mut decoded);
            text = decoded;
        }
        text
    }

    fn descend(&self, source: &Source, want: Want, room: &mut Room) -> Result<(), ScanError> {
        let mut view = room.spare_views.pop().unwrap_or_default();
        for &(layer, bytes) in &self.layers {
            room.starts.mark(&bytes, self.pattern.options().cpu, source.text);
            if self.fill(&mut view, layer, source, room) {
                let (text, depth) = (view.text_or(source.text), source.depth + 1);
                let decoded = Source { text, made_by: Some((&view, source)), depth };
                self.search(&decoded, layer, want, room)?;
                if depth < self.depth {
                    self.descend(&decoded, want, room)?;
                }
            }
        }
        room.spare_views.push(view);
        Ok(())
    }

    /// Makes `view` hold the lines that `layer` changes, and no others. Returns whether there are any.
    fn fill(&self, view: &mut View, layer: Layer, source: &Source, room: &mut Room) -> bool {
        let (text, line_ends) = (source.text, self.pattern.options().line_ends);
        let (mut next, mut kept_to) = (0, 0);
        view.clear();
        while let Some(at) = room.starts.first_in(next..text.len()) {
            let (from, end) = (next, line_ends.end_of(text, at));
            next = text.len().min(end + 1);
            self.decoder.decode(layer, text, at..end, &mut room.starts, &mut room.edits);
            if room.edits.is_empty() {
                continue;
            }
            let line = line_ends.start_from(text, from, at)..end;
            if source.depth > 0 && !is_new(source, line.clone(), room) {
                continue;
            }
            if kept_to < line.start {
                view.replace(text, kept_to..line.start, b"");
            }
            room.edits.iter().for_each(|(old, with)| view.replace(text, old, with));
            kept_to = next;
        }
        if kept_to > 0 {
            view.replace(text, kept_to..text.len(), b"");
            view.finish(text);
        }
        kept_to > 0
    }

    fn search(
        &self,
        source: &Source,
        layer: Layer,
        want: Want,
        Room { scratch, found: all, .. }: &mut Room,
    ) -> Result<(), ScanError> {
        let (text, known) = (source.text, all.len());
        let scan = Scan::of(text, want);
        self.pattern.scan(scan, scratch, &mut keeper(&*self.pattern, scan, all))?;
        let place = |found: &mut Match| {
            let is_in_gap = layer == Layer::ColourAsGap && text.get(found.start) == Some(&ESCAPE);
            let is_useless = found.start == found.end || is_in_gap;
            Range { start: found.start, end: found.end } = source.place_in_block(found.range());
            is_useless
        };
        all.extract_if(known.., place).for_each(drop);
        Ok(())
    }
}

/// Whether `line`, with the edits in `room`, has not been searched yet at so small a depth.
fn is_new(
    source: &Source,
    line: Range<usize>,
    Room { edits, line: out, seen, .. }: &mut Room,
) -> bool {
    // A line's end is never edited, so its place names the line. Only the last one may have none.
    let place =
        (line.end < source.text.len()).then(|| source.place_in_block(line.end..line.end + 1));
    out.clear();
    edits.apply(source.text, line, out);
    let least = seen.entry(seen.hasher().hash_one((place, &*out))).or_insert(usize::MAX);
    let is_new = source.depth < *least;
    *least = source.depth.min(*least);
    is_new
}
