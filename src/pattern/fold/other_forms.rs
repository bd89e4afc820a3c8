//! Noticing a needle that was missed only because the text composes its characters otherwise.
//!
//! `ü` is one character in most text, but `u` and a mark in file names from macOS. The needles'
//! other forms are searched for only around marks, unless the needles have marks themselves.

use crate::Error;
use crate::arch::ByteSet;
use crate::engine::Needles;
use crate::pattern::literal::{Literals, ids_among};
use crate::pattern::{Boundary, Options};
use memchr::memmem;
use std::ops::RangeInclusive;
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::Relaxed};
use unicode_normalization::UnicodeNormalization;

/// How marks begin, and the first bytes of the characters that decompose to them: accents, the two
/// voicing marks of Japanese, and the vowels of Korean.
const MARKS: [(&[u8], RangeInclusive<u8>); 4] = [
    (b"\xcc", 0xc3..=0xe2),
    (b"\xe3\x82\x99", 0xe3..=0xe3),
    (b"\xe3\x82\x9a", 0xe3..=0xe3),
    (b"\xe1\x85", 0xea..=0xed),
];

/// So much on either side of a mark is searched. It holds all but the longest of needles.
const AROUND: usize = 4 << 10;

/// A note is not worth searching a long text twice, so the looking stops after this many bytes.
const MOST_SEARCHED: usize = 16 << 20;

/// Nor is it worth reading through a huge saved set, which otherwise opens at once.
const LONGEST_LIST: usize = 16 << 20;

pub struct OtherForms<'a> {
    needles: &'a Needles,
    options: &'a Options,
    /// The marks that a needle's decomposed form may have. `None` if a needle is decomposed.
    marks: Option<Vec<memmem::Finder<'static>>>,
    literals: OnceLock<Option<Literals>>,
    searched: AtomicUsize,
    has_occurred: AtomicBool,
}

impl<'a> OtherForms<'a> {
    /// `None` if the needles have no other forms, or are too many.
    pub fn new(needles: &'a Needles, options: &'a Options) -> Option<Self> {
        if !needles.contents.non_ascii || needles.bytes.len() > LONGEST_LIST {
            return None;
        }
        let has = |mark: &[u8]| memmem::find(&needles.bytes, mark).is_some();
        let has_any = |leads: RangeInclusive<u8>| {
            let leads = ByteSet::of(&[leads.into_inner()]);
            leads.occurs_in(options.cpu, &needles.bytes)
        };
        let possible = MARKS.into_iter().filter(|(_, leads)| has_any(leads.clone()));
        let marks = (!MARKS.iter().any(|(mark, _)| has(mark)))
            .then(|| possible.map(|(mark, _)| memmem::Finder::new(mark)).collect());
        let (literals, searched, has_occurred) = Default::default();
        Some(Self { needles, options, marks, literals, searched, has_occurred })
    }

    pub fn look_at(&self, text: &[u8]) {
        let Some(marks) = &self.marks else { return self.search(text) };
        for mark in marks {
            let mut from = 0;
            while let Some(at) = self.is_open().then(|| mark.find(&text[from..])).flatten() {
                let start = (from + at).saturating_sub(AROUND);
                let end = text.len().min(from + at + 2 * AROUND);
                self.search(&text[start..end]);
                from = text.len().min(from + at + AROUND);
            }
        }
    }

    pub fn note(&self) -> Option<String> {
        self.has_occurred.load(Relaxed).then(||
            "a needle was missed where the text composes its characters otherwise, such as ü from u and a mark; --fold finds it".into(),
        )
    }

    fn is_open(&self) -> bool {
        !self.has_occurred.load(Relaxed) && self.searched.load(Relaxed) < MOST_SEARCHED
    }

    fn search(&self, text: &[u8]) {
        if self.is_open()
            && !text.is_ascii()
            && let Some(literals) = self.literals.get_or_init(|| self.build().ok())
        {
            self.searched.fetch_add(text.len(), Relaxed);
            self.has_occurred.fetch_or(literals.find_iter(text).next().is_some(), Relaxed);
        }
    }

    /// The forms that are not listed themselves.
    fn build(&self) -> Result<Literals, Error> {
        let (mut forms, mut listed) = (Needles::default(), Needles::default());
        let beyond_ascii = self.needles.iter().filter(|needle| !needle.is_ascii());
        for needle in beyond_ascii.filter_map(|needle| str::from_utf8(needle).ok()) {
            let known = forms.len();
            for form in [needle.nfd().collect::<String>(), needle.nfc().collect()] {
                if form != needle {
                    forms.push(form.as_bytes())?;
                }
            }
            if forms.len() > known {
                listed.push(needle.as_bytes())?;
            }
        }
        // Cells lie in the text among others.
        let boundary = match self.options.boundary {
            Boundary::Line => Boundary::Word,
            boundary => boundary,
        };
        let options = Options { boundary, ..self.options.clone() };
        Literals::build(forms.without(&ids_among(&forms, listed, &options)?)?, options)
    }
}
