//! Undoing one layer of encoding in a line.

use super::escapes::{ESCAPE, Kind, MOST_BACKSLASHES};
use super::starts::Starts;
use super::utf16::Order;
use crate::arch::ByteSet;
use crate::engine::Needles;
use crate::text::LineEnds;
use std::ops::Range;

/// Stands for a decoded line end, which must not pass for a real one, and at the ends of a run of
/// UTF-16. It is white space to an expression, and in no ordinary needle.
const SEPARATOR: u8 = 0x0b;

/// One way to rewrite a line.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Layer {
    Escapes(Kind),
    Utf16(Order),
    /// Each byte of a colour code becomes [`ESCAPE`], which is part of no word.
    ColourAsGap,
}

impl Layer {
    /// The bytes at which there may be something to rewrite.
    pub fn starts(self) -> ByteSet {
        let bytes: &[u8] = match self {
            Self::Escapes(Kind::Backslash) => b"\\",
            Self::Escapes(Kind::Percent) => b"%",
            Self::Escapes(Kind::Form) => b"%+",
            Self::Escapes(Kind::Entity) => b"&",
            Self::Escapes(Kind::Shell) => b"'",
            Self::Escapes(Kind::Doubled(quote)) => &[quote],
            // One that starts with a backslash shows when backslashes have been undone.
            Self::Escapes(Kind::Colour) => &[ESCAPE, b'#'],
            Self::ColourAsGap => &[ESCAPE, b'#', b'\\'],
            Self::Utf16(_) => b"\0",
        };
        let mut set = ByteSet::default();
        bytes.iter().for_each(|&byte| set.insert(byte));
        set
    }
}

/// The replacements in one line.
#[derive(Default)]
pub struct Edits {
    /// What is replaced, and where its replacement ends in `bytes`.
    list: Vec<(Range<usize>, usize)>,
    bytes: Vec<u8>,
}

impl Edits {
    fn push(&mut self, old: Range<usize>, with: impl IntoIterator<Item = u8>) {
        self.bytes.extend(with);
        self.list.push((old, self.bytes.len()));
    }

    pub fn is_empty(&self) -> bool {
        self.list.is_empty()
    }

    pub fn iter(&self) -> impl Iterator<Item = (Range<usize>, &[u8])> {
        let mut start = 0;
        self.list.iter().map(move |(old, end)| {
            (old.clone(), &self.bytes[std::mem::replace(&mut start, *end)..*end])
        })
    }

    /// Appends the edited `line` of `text` to `out`.
    pub fn apply(&self, text: &[u8], line: Range<usize>, out: &mut Vec<u8>) {
        let mut passed = line.start;
        for (old, with) in self.iter() {
            out.extend_from_slice(&text[passed..old.start]);
            out.extend_from_slice(with);
            passed = old.end;
        }
        out.extend_from_slice(&text[passed..line.end]);
    }
}

pub struct Decoder {
    line_ends: LineEnds,
    /// An escape of any other byte is left as it is, so that many lines need no second search.
    wanted: ByteSet,
    /// Whether a backslash can be part of a match. If not, `\\\"` matters only if `"` does.
    wants_backslash: bool,
    /// An escaped byte that is no part of UTF-8 is Latin-1, unless the needles are binary.
    reads_latin1: bool,
}

impl Decoder {
    pub fn of_everything(line_ends: LineEnds) -> Self {
        Self {
            line_ends,
            wanted: ByteSet::default().complement(),
            wants_backslash: true,
            reads_latin1: true,
        }
    }

    /// Decodes only what can be part of these literal needles, or of an escape in them.
    pub fn for_literals(needles: &Needles, spellings: &Needles, line_ends: LineEnds) -> Self {
        let mut has = [false; 256];
        spellings.iter().flatten().for_each(|&byte| has[usize::from(byte)] = true);
        let has = |byte: u8| has[usize::from(byte)];
        let mut wanted = ByteSet::default();
        for byte in 0..=u8::MAX {
            let is_wanted = match byte {
                0 | ESCAPE | 0x80.. => true,
                _ if br"\%&#;[({}".contains(&byte) => true,
                b'"' => has(b'"') || has(b'\''),
                b'\'' => has(b'\'') || has(b'!'),
                b'+' => has(b'+') || has(b' '),
                _ => has(byte) || byte.is_ascii_alphanumeric(),
            };
            if is_wanted {
                wanted.insert(byte);
            }
        }
        let wants_backslash = needles.iter().any(|needle| needle.contains(&b'\\'));
        Self { line_ends, wanted, wants_backslash, reads_latin1: !needles.contents.invalid_utf8 }
    }

    /// The layers that can show something wanted.
    pub fn layers(&self) -> Vec<Layer> {
        let kinds = [Kind::Backslash, Kind::Percent, Kind::Entity, Kind::Colour];
        let mut layers = Vec::from(kinds.map(Layer::Escapes));
        for (kind, gives) in [
            (Kind::Form, b' '),
            (Kind::Shell, b'\''),
            (Kind::Doubled(b'"'), b'"'),
            (Kind::Doubled(b'\''), b'\''),
        ] {
            layers.extend(self.wanted.contains(gives).then_some(Layer::Escapes(kind)));
        }
        if !self.line_ends.is_end(0) {
            layers.extend([Order::LittleEndian, Order::BigEndian].map(Layer::Utf16));
        }
        layers
    }

    /// Leaves in `edits` what `layer` changes in `line`, a line of `text` or the rest of one.
    pub fn decode(
        &self,
        layer: Layer,
        text: &[u8],
        line: Range<usize>,
        starts: &mut Starts,
        edits: &mut Edits,
    ) {
        edits.list.clear();
        edits.bytes.clear();
        let (mut next, mut has_plus) = (line.start, false);
        while let Some(at) = starts.first_in(next..line.end) {
            has_plus |= text[at] == b'+';
            let end = match layer {
                Layer::Escapes(kind) => self.unescape(kind, &text[..line.end], at, edits),
                Layer::Utf16(order) => self.narrow(order, text, at, edits),
                Layer::ColourAsGap => {
                    let len = Kind::Colour.read(&text[at..line.end]).map_or(0, |code| code.len);
                    if len > 0 {
                        edits.push(at..at + len, std::iter::repeat_n(ESCAPE, len));
                    }
                    at + len
                }
            };
            next = end.max(at + 1);
        }
        // Without one, a form reads as percent escapes do.
        if layer == Layer::Escapes(Kind::Form) && !has_plus {
            edits.list.clear();
        }
    }

    /// Returns the end of the escape at `at`, if there is one.
    #[inline]
    fn unescape(&self, kind: Kind, text: &[u8], at: usize, edits: &mut Edits) -> usize {
        if kind == Kind::Backslash && !self.wants_backslash {
            let further = text[at + 1..].iter().take(MOST_BACKSLASHES).take_while(|&&b| b == b'\\');
            let last = at + further.count();
            if let Some(escape) = kind.read(&text[last..])
                && escape.byte().is_some_and(|byte| !self.wanted.contains(byte))
            {
                return last + escape.len;
            }
        }
        let Some(mut escape) = kind.read(&text[at..]) else { return at };
        // Some encoders escape only the later bytes of a character.
        let follows_raw_byte = at > 0 && text[at - 1] >= 0x80;
        if let Some(byte @ 0x80..) = escape.byte()
            && self.reads_latin1
            && !(follows_raw_byte && byte < 0xc0)
        {
            escape = kind.read_character(&text[at..], escape);
        }
        let old = at..at + escape.len;
        match escape.byte() {
            Some(byte) if !self.wanted.contains(byte) => {}
            Some(byte) if self.line_ends.is_end(byte) => edits.push(old, [SEPARATOR]),
            _ => edits.push(old, escape.meaning().iter().copied()),
        }
        at + escape.len
    }

    /// Returns the end of the run of UTF-16 at the zero byte at `zero`.
    #[inline]
    fn narrow(&self, order: Order, text: &[u8], zero: usize, edits: &mut Edits) -> usize {
        let run = order.run_at(text, zero);
        if !run.is_empty() && order.is_plausible(text, &run) {
            let keep_apart = |at: usize, neighbour: Option<&u8>, edits: &mut Edits| {
                if neighbour.is_some_and(|&byte| byte > b' ') {
                    edits.push(at..at, [SEPARATOR]);
                }
            };
            keep_apart(run.start, text[..run.start].last(), edits);
            for at in run.clone().step_by(2) {
                edits.push(at..at + 2, order.character_at(text, at));
            }
            keep_apart(run.end, text.get(run.end), edits);
        }
        run.end
    }
}
