//! What is known of a pattern's matches beforehand, which says what need not be decoded.

use crate::arch::ByteSet;
use crate::engine::Needles;
use crate::pattern::Options;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Class {
    Literals,
    /// Literals that are folded, or matched with mismatches or edits.
    InexactLiterals,
    Indicators,
    Expressions,
}

pub struct Profile {
    pub class: Class,
    /// The bytes of the literals and of their spellings.
    pub bytes: ByteSet,
    /// No match has fewer bytes.
    pub shortest: usize,
    /// The bytes of the longest literal, or 0.
    pub longest: usize,
    /// The bytes of the shortest spelling in UTF-16.
    pub shortest_utf16: usize,
    pub is_binary: bool,
    /// A match may hold two numbers with a dot between them, as an address does.
    pub has_dotted_numbers: bool,
    /// Some expression may hold `^` or `$`.
    pub has_anchors: bool,
}

impl Profile {
    pub fn of_indicators() -> Self {
        Self {
            class: Class::Indicators,
            bytes: ByteSet::default(),
            shortest: 0,
            longest: 0,
            shortest_utf16: usize::MAX,
            is_binary: false,
            has_dotted_numbers: true,
            has_anchors: false,
        }
    }

    pub fn of_expressions(sources: &Needles) -> Self {
        let has_anchors = sources.iter().any(|it| memchr::memchr2(b'^', b'$', it).is_some());
        Self { class: Class::Expressions, has_anchors, ..Self::of_indicators() }
    }

    pub fn of_literals(class: Class, needles: &Needles, options: &Options) -> Self {
        let is_exact = class == Class::Literals;
        let (mut bytes, mut shortest, mut longest) = (ByteSet::default(), usize::MAX, 0);
        let spans = (0..needles.len()).map(|id| needles.span(id));
        bytes.add_spans(options.cpu, &needles.bytes, spans);
        // The other case of a character may have fewer bytes, and other ones.
        let folds_characters = options.ignore_case && needles.contents.non_ascii;
        if folds_characters {
            bytes = bytes.union(ByteSet::of(&[(0x80, 0xff)]));
        }
        // A document matches with either kind of line end.
        let has_lines = needles.contents.newline;
        if has_lines {
            bytes.insert(b'\r');
        }
        for needle in needles.iter() {
            let optional = if has_lines { memchr::memchr_iter(b'\r', needle).count() } else { 0 };
            let len = needle.len() - optional;
            let len = if folds_characters { len.div_ceil(3) } else { len };
            (shortest, longest) = (shortest.min(len), longest.max(needle.len()));
        }
        let is_dotted = |needle: &[u8]| {
            needle.windows(3).any(|three| matches!(three, [b'0'..=b'9', b'.', b'0'..=b'9']))
        };
        Self {
            class,
            bytes,
            shortest: if is_exact { shortest } else { 0 },
            longest,
            is_binary: needles.contents.invalid_utf8,
            has_dotted_numbers: bytes.contains(b'.') && needles.iter().any(is_dotted),
            ..Self::of_indicators()
        }
    }

    /// Takes in another form that a literal is searched for in.
    pub fn add_spelling(&mut self, spelling: &[u8]) {
        spelling.iter().for_each(|&byte| self.bytes.insert(byte));
        self.shortest = self.shortest.min(spelling.len());
    }
}
