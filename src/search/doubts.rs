//! Noticing, in the text that is searched, needles that were missed for how the text writes them.

use super::Config;
use crate::list::NeedleKind;
use crate::note::Note;
use crate::pattern::fold::OtherForms;
use crate::pattern::{Boundary, Pattern, Scan, Scratch, Want};
use crate::specification::{Compiled, Unit};
use crate::text::utf8::{first_char, last_char};
use crate::text::word::is_unspaced;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};

/// A note must cost a search nothing that shows, so only this much of a run's text is looked at.
const MOST_LOOKED_AT: usize = 2 << 20;

/// A list of words in such scripts shows that in its first needles.
const JUDGED_NEEDLES: usize = 1000;

/// Where Chinese or Thai has been parted into words, few of them have this many characters.
const SHORTEST_UNPARTED: usize = 6;

pub struct Doubts<'a> {
    pattern: &'a Pattern,
    other_forms: Option<OtherForms<'a>>,
    /// Whole words are sought in text as it stands, where JSON's `\n` joins its letter to the next word.
    minds_escapes: bool,
    /// A needle starts or ends in a script that has no spaces between its words.
    minds_scripts: bool,
    looked_at: AtomicUsize,
    has_escape: AtomicBool,
    has_unparted: AtomicBool,
}

impl<'a> Doubts<'a> {
    pub fn new(compiled: &'a Compiled, Config { input, .. }: &Config) -> Self {
        let (pattern, nearness) = (&compiled.pattern, &compiled.specification.nearness);
        let (detects, options) = (input.reading.detect, pattern.options());
        let is_plain =
            detects && compiled.kinds.are_all(NeedleKind::Literal) && nearness.is_plain();
        let has_words =
            options.boundary.is_about_words() || matches!(nearness.unit, Unit::Words(_));
        let is_unspaced_at_edge =
            |needle| [first_char(needle), last_char(needle)].into_iter().flatten().any(is_unspaced);
        Self {
            pattern,
            other_forms: is_plain.then(|| OtherForms::new(pattern.needles(), options)).flatten(),
            minds_escapes: detects
                && has_words
                && !(input.sees_escapes || input.format.is_parsed()),
            minds_scripts: detects
                && options.unicode
                && options.boundary == Boundary::Word
                && pattern.outline().contents.non_ascii
                && pattern.needles().iter().take(JUDGED_NEEDLES).any(is_unspaced_at_edge),
            looked_at: AtomicUsize::new(0),
            has_escape: AtomicBool::new(false),
            has_unparted: AtomicBool::new(false),
        }
    }

    /// `text` is whole records.
    pub fn look_at(&self, text: &[u8]) {
        self.other_forms.as_ref().inspect(|forms| forms.look_at(text));
        if !(self.minds_escapes || self.minds_scripts)
            || self.looked_at.load(Relaxed) >= MOST_LOOKED_AT
        {
            return;
        }
        self.looked_at.fetch_add(text.len(), Relaxed);
        let text = &text[..text.len().min(MOST_LOOKED_AT)];
        if self.minds_escapes && !self.has_escape.load(Relaxed) && self.misses_behind_escape(text) {
            self.has_escape.store(true, Relaxed);
        }
        if self.minds_scripts && !self.has_unparted.load(Relaxed) && has_unparted_words(text) {
            self.has_unparted.store(true, Relaxed);
        }
    }

    /// Whether the lines that look like JSON have a match that starts just behind `\n`, `\r` or `\t`
    /// once that is a blank.
    fn misses_behind_escape(&self, text: &[u8]) -> bool {
        let (mut blanked, mut starts, mut from) = (Vec::new(), Vec::new(), 0);
        let line_ends = self.pattern.options().line_ends;
        while let Some(at) = memchr::memchr(b'\\', &text[from..]) {
            let line = line_ends.line_at(text, from, from + at..from + at);
            from = text.len().min(line.end + 1);
            if !matches!(text[line.clone()].trim_ascii_start(), [b'{' | b'[' | b'"', ..]) {
                continue;
            }
            let mut at = blanked.len();
            blanked.extend_from_slice(&text[line]);
            while let Some(step) = blanked.get(at..).and_then(|rest| memchr::memchr(b'\\', rest)) {
                at += step + 2;
                if let Some(letter @ (b'n' | b'r' | b't')) = blanked.get_mut(at - 1) {
                    *letter = b' ';
                    starts.push(at);
                }
            }
            blanked.push(line_ends.bytes[0]);
        }
        let mut has_missed = false;
        if !starts.is_empty() {
            // The search itself reports any error.
            let _ = self.pattern.scan(
                Scan::of(&blanked, Want::Leftmost),
                &mut Scratch::default(),
                &mut |found| {
                    has_missed |=
                        found.start < found.end && starts.binary_search(&found.start).is_ok();
                    if has_missed { usize::MAX } else { found.end }
                },
            );
        }
        has_missed
    }

    pub fn notes(&self) -> impl Iterator<Item = Note> {
        let escape = r"a word was missed behind JSON's \n, \r or \t; --within '**' searches the decoded strings";
        let unparted = "the text has no spaces between its words, so -w misses needles in it; --token finds them";
        let words = [(&self.has_escape, escape), (&self.has_unparted, unparted)];
        let words = words.into_iter().filter(|it| it.0.load(Relaxed)).map(|it| Note::new(it.1));
        self.other_forms.as_ref().and_then(OtherForms::note).map(Note::new).into_iter().chain(words)
    }
}

fn has_unparted_words(text: &[u8]) -> bool {
    let mut run = 0;
    !text.is_ascii()
        && text.utf8_chunks().flat_map(|chunk| chunk.valid().chars()).any(|character| {
            run = if is_unspaced(character) { run + 1 } else { 0 };
            run >= SHORTEST_UNPARTED
        })
}
