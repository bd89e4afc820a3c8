//! Undoing one layer of encoding within a line.

use super::edits::Edits;
use super::escapes::{MOST_BACKSLASHES, Scheme};
use super::layer::{InLine, SEPARATOR, within_line};
use super::profile::{Class, Profile};
use super::quoted_printable::{Evidence, evidence, word_after, word_at};
use super::starts::{Starts, set_of};
use super::utf16::{Order, Utf16};
use super::wrapping;
use crate::arch::ByteSet;
use crate::pattern::{Boundary, Options};
use crate::text::LineEnds;
use crate::text::escape::{ESCAPE, Escape};
use std::ops::Range;

pub struct Decoder {
    line_ends: LineEnds,
    /// An escape of any other byte is left as it is, so that many lines need no second search.
    wanted: ByteSet,
    /// Whether a backslash can be part of a match. If not, `\\\"` matters only if `"` does.
    wants_backslash: bool,
    /// An escaped byte that is no part of UTF-8 is Latin-1, unless the needles are binary.
    reads_latin1: bool,
    /// What was never meant as an escape may be decoded too, since no exact literal will match it.
    reads_doubtful: bool,
}

impl Decoder {
    pub fn new(profile: &Profile, options: &Options) -> Self {
        let is_exact = profile.class == Class::Literals;
        // Whatever stands beside a word matters too.
        let wants_all = !is_exact || options.boundary != Boundary::None;
        let has = |byte| profile.bytes.contains(byte);
        let has_unprintable = (0..b' ').chain(0x7f..=0xff).any(has);
        // Besides the needles' own bytes, those of a further layer are wanted.
        let is_wanted = |&byte: &u8| match byte {
            _ if wants_all || has(byte) || byte.is_ascii_alphanumeric() => true,
            0x80.. => has_unprintable || options.ignore_case,
            b'"' => has(b'\''),
            b'\'' => has(b'!') || has_unprintable,
            b'$' => has(b'\'') || has_unprintable,
            _ => b"\0\x1b\\%&#;[({}+/-_=?".contains(&byte),
        };
        Self {
            line_ends: options.line_ends,
            wanted: set_of((0..=u8::MAX).filter(is_wanted)),
            wants_backslash: wants_all || has(b'\\'),
            reads_latin1: !profile.is_binary,
            reads_doubtful: is_exact,
        }
    }

    /// The layers that can show something wanted.
    pub fn layers(&self) -> impl Iterator<Item = InLine> {
        use Scheme::*;
        let always = [Backslash, Percent, Entity, Colour, QuotedPrintable].map(InLine::Escapes);
        let by_what_they_give = [
            (InLine::Escapes(Form), b' '),
            (InLine::Escapes(Shell), b'\''),
            (InLine::Escapes(Doubled(b'"')), b'"'),
            (InLine::Escapes(Doubled(b'\'')), b'\''),
            (InLine::ShellPieces, b'$'),
        ];
        let useful = by_what_they_give.into_iter().filter(|&(_, byte)| self.wanted.contains(byte));
        let utf16 = [Order::LittleEndian, Order::BigEndian].map(InLine::Utf16);
        always.into_iter().chain(useful.map(|it| it.0)).chain([InLine::SoftBreaks]).chain(utf16)
    }

    /// The bytes at which `layer` may have something to rewrite.
    pub fn starts(&self, layer: InLine) -> ByteSet {
        let bytes: &[u8] = match layer {
            InLine::Escapes(Scheme::Backslash) => b"\\",
            InLine::Escapes(Scheme::Percent) => b"%",
            InLine::Escapes(Scheme::Form) => b"%+",
            InLine::Escapes(Scheme::QuotedPrintable) => b"=",
            InLine::Escapes(Scheme::Entity) => b"&",
            InLine::Escapes(Scheme::Shell) => b"'",
            InLine::Escapes(Scheme::Doubled(quote)) => &[quote],
            // One that starts with a backslash shows when backslashes have been undone.
            InLine::Escapes(Scheme::Colour) => &[ESCAPE, b'#'],
            InLine::ColourAsGap => &[ESCAPE, b'#', b'\\'],
            InLine::ShellPieces => b"$",
            InLine::SoftBreaks => &[within_line(b'\n', self.line_ends)],
            InLine::Utf16(_) => &[within_line(0, self.line_ends)],
        };
        set_of(bytes.iter().copied())
    }

    /// A test that spares most of the layer's starts a look at their line.
    #[inline]
    pub fn may_edit(&self, layer: InLine, text: &[u8], at: usize) -> bool {
        match (layer, &text[at..]) {
            (InLine::Escapes(Scheme::QuotedPrintable), rest) => {
                let is_wanted = |it: Escape| self.is_wanted(it.utf8[0], text, at);
                rest.starts_with(b"=?")
                    || Scheme::QuotedPrintable.read(rest).is_some_and(is_wanted)
                        && evidence(text, at) != Evidence::None
            }
            (InLine::Escapes(Scheme::Doubled(quote)), rest) => rest.get(1) == Some(&quote),
            (InLine::ShellPieces, rest) => rest.starts_with(b"$'"),
            _ => true,
        }
    }

    /// Leaves in `edits` what `layer` changes in `line`, a line of `text` or the rest of one.
    pub fn decode(
        &self,
        layer: InLine,
        text: &[u8],
        line: Range<usize>,
        starts: &mut Starts,
        edits: &mut Edits,
    ) {
        use Scheme::{Colour, Form, QuotedPrintable};
        edits.clear();
        let (mut next, to_end) = (line.start, &text[..line.end]);
        // Some layers are believed only where something in the line speaks for them.
        let mut is_believed = match layer {
            InLine::Escapes(Form) => false,
            InLine::Escapes(QuotedPrintable) => self.reads_doubtful,
            _ => true,
        };
        while let Some(at) = starts.first_in(next..line.end) {
            let end = match layer {
                InLine::Escapes(QuotedPrintable) => {
                    self.unquote_mail(to_end, at, edits, &mut is_believed)
                }
                InLine::Escapes(scheme) => {
                    is_believed |= text[at] == b'+';
                    self.unescape(scheme, to_end, at, edits)
                }
                InLine::ShellPieces => self.join_pieces(to_end, at, edits),
                InLine::SoftBreaks => {
                    if let Some(start) = wrapping::soft_break(text, at, self.reads_doubtful) {
                        edits.push(start..at + 1, []);
                    }
                    at
                }
                InLine::Utf16(order) => self.narrow(order, text, at, edits),
                InLine::ColourAsGap => {
                    let len = Colour.read(&to_end[at..]).map_or(0, |code| code.len);
                    if len > 0 {
                        edits.push(at..at + len, std::iter::repeat_n(ESCAPE, len));
                    }
                    at + len
                }
            };
            next = end.max(at + 1);
        }
        if !is_believed {
            edits.clear();
        }
    }

    /// Whether an escape of `byte` at `at` is worth undoing.
    #[inline]
    fn is_wanted(&self, byte: u8, text: &[u8], at: usize) -> bool {
        self.wanted.contains(byte)
            || matches!(byte, b'\n' | b'\r') && wrapping::may_wrap(&text[..at])
    }

    /// Returns the end of the escape at `at`, if there is one.
    #[inline]
    fn unescape(&self, scheme: Scheme, text: &[u8], at: usize, edits: &mut Edits) -> usize {
        let is_useless = |it: Escape| it.width > 0 && !self.is_wanted(it.utf8[0], text, at);
        if scheme == Scheme::Backslash && !self.wants_backslash {
            let further = text[at + 1..].iter().take(MOST_BACKSLASHES).take_while(|&&b| b == b'\\');
            let last = at + further.count();
            if let Some(escape) = scheme.read(&text[last..]).filter(|&it| is_useless(it)) {
                return last + escape.len;
            }
        }
        let Some(escape) = scheme.read(&text[at..]) else { return at };
        if is_useless(escape) {
            at + escape.len
        } else {
            self.undo(scheme, escape, text, at, edits)
        }
    }

    /// Replaces `escape`, which is at `at`. Returns the end of what is replaced.
    #[inline]
    fn undo(
        &self,
        scheme: Scheme,
        mut escape: Escape,
        text: &[u8],
        at: usize,
        edits: &mut Edits,
    ) -> usize {
        // Some encoders escape only the later bytes of a character.
        let follows_raw_byte = at > 0 && text[at - 1] >= 0x80;
        if let Some(byte @ 0x80..) = escape.byte()
            && self.reads_latin1
            && !(follows_raw_byte && byte < 0xc0)
        {
            escape = scheme.read_character(&text[at..], escape);
        }
        let meaning = escape.meaning().iter().map(|&byte| within_line(byte, self.line_ends));
        edits.push(at..at + escape.len, meaning);
        at + escape.len
    }

    /// Returns the end of the quoted-printable at `at`: one escape, or a header's words in a row.
    fn unquote_mail(&self, text: &[u8], at: usize, edits: &mut Edits, is_sure: &mut bool) -> usize {
        let scheme = Scheme::QuotedPrintable;
        let Some(mut word) = word_at(text, at) else {
            let evidence = evidence(text, at);
            *is_sure |= evidence == Evidence::Strong;
            let is_escape = evidence != Evidence::None;
            return if is_escape { self.unescape(scheme, text, at, edits) } else { at };
        };
        *is_sure = true;
        loop {
            let mut next = word.start;
            while next < word.end {
                if text[next] == b'_' {
                    edits.push(next..next + 1, [b' ']);
                }
                next = self.unescape(scheme, &text[..word.end], next, edits).max(next + 1);
            }
            let Some(following) = word_after(text, &word) else { return word.end + "?=".len() };
            edits.push(word.end..following.start, []);
            word = following;
        }
    }

    /// Undoes the `$'…'` at `at`, with the quotes of the pieces beside it, so that `'a'$'\t''b'` is
    /// `'a<tab>b'`. Returns the end.
    fn join_pieces(&self, text: &[u8], at: usize, edits: &mut Edits) -> usize {
        let is_quote = |at: usize| matches!(text.get(at), Some(b'\'' | b'"'));
        if !text[at..].starts_with(b"$'") {
            return at;
        }
        let mut closing = at + 2;
        while let Some(&byte) = text.get(closing).filter(|&&byte| byte != b'\'') {
            closing += if byte == b'\\' { 2 } else { 1 };
        }
        if closing >= text.len() {
            return text.len();
        }
        edits.push(at - usize::from(at > edits.end() && is_quote(at - 1))..at + 2, []);
        let (inside, mut next) = (&text[..closing], at + 2);
        while next < closing {
            next = match Scheme::Backslash.read(&inside[next..]) {
                Some(escape) => self.undo(Scheme::Backslash, escape, inside, next, edits),
                None => next + 1,
            };
        }
        let quote = Scheme::Shell.read(&text[closing..]);
        let escape = quote.unwrap_or(Escape::of_nothing(1 + usize::from(is_quote(closing + 1))));
        self.undo(Scheme::Shell, escape, text, closing, edits)
    }

    /// Returns the end of the run of UTF-16 at the zero byte at `zero`.
    #[inline]
    fn narrow(&self, order: Order, text: &[u8], zero: usize, edits: &mut Edits) -> usize {
        let utf16 = Utf16 { order, zero: text[zero] };
        let run = utf16.run_at(text, zero);
        if !run.is_empty() && utf16.is_plausible(text, &run) {
            let keep_apart = |at: usize, neighbour: Option<&u8>, edits: &mut Edits| {
                if neighbour.is_some_and(|&byte| byte > b' ') {
                    edits.push(at..at, [SEPARATOR]);
                }
            };
            keep_apart(run.start, text[..run.start].last(), edits);
            for at in run.clone().step_by(2) {
                edits.push(at..at + 2, utf16.character_at(text, at));
            }
            keep_apart(run.end, text.get(run.end), edits);
        }
        run.end
    }
}
