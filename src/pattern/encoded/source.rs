//! A decoded text, and the way back from it to the block that is searched.

use super::excerpts::Cuts;
use super::layer::{InLine, Layer};
use super::passages::Passages;
use crate::text::View;
use std::ops::Range;

/// What one layer has made of a text: passages, or else a view.
#[derive(Default)]
pub struct Decoding {
    pub view: View,
    pub cuts: Cuts,
    pub passages: Passages,
    /// The excepted stretches, at their places in it.
    pub excepted: Vec<Range<usize>>,
}

impl Decoding {
    pub fn clear(&mut self) {
        self.view.clear();
        self.cuts.clear();
        self.passages.clear();
        self.excepted.clear();
    }

    /// Empty if the layer has found nothing to undo.
    pub fn text(&self) -> &[u8] {
        self.view.text_or(&self.passages.text)
    }

    /// Takes over the `excepted` stretches of the text that it was made from.
    pub fn place_exceptions(&mut self, excepted: &[Range<usize>]) {
        if self.view.has_edits() {
            let placed =
                |it: &Range<usize>| self.view.position(it.start)..self.view.position(it.end);
            self.excepted.extend(excepted.iter().map(placed).filter(|it| !it.is_empty()));
        } else if !excepted.is_empty() {
            self.passages.parts_from(excepted, &mut self.excepted);
        }
    }

    /// Where `range` came from, and how many bytes it needs to be more than chance.
    pub fn origin(&self, range: Range<usize>) -> (Range<usize>, usize) {
        if self.view.has_edits() {
            return (self.view.origin(range), 0);
        }
        let (origin, passage) = self.passages.origin(range);
        (origin, passage.shortest_match)
    }
}

/// The block, or a text that some layers have made of it.
pub struct Source<'a> {
    pub text: &'a [u8],
    pub excepted: &'a [Range<usize>],
    last: Option<Step<'a>>,
}

#[derive(Clone, Copy)]
pub struct Step<'a> {
    pub layer: Layer,
    pub decoding: &'a Decoding,
    pub from: &'a Source<'a>,
}

impl<'a> Source<'a> {
    pub fn block(text: &'a [u8], excepted: &'a [Range<usize>]) -> Self {
        Self { text, excepted, last: None }
    }

    pub fn after(step: Step<'a>) -> Self {
        Self { text: step.decoding.text(), excepted: &step.decoding.excepted, last: Some(step) }
    }

    /// The steps that have led to it, the last one first.
    pub fn steps(&self) -> impl Iterator<Item = Step<'a>> + use<'a> {
        std::iter::successors(self.last, |step| step.from.last)
    }

    pub fn is_block(&self) -> bool {
        self.last.is_none()
    }

    pub fn has_layer(&self, test: impl Fn(Layer) -> bool) -> bool {
        self.steps().any(|step| test(step.layer))
    }

    /// How many of its layers are escapes, and how many are others.
    pub fn depths(&self) -> (usize, usize) {
        let is_escape = |step: &Step| matches!(step.layer, Layer::InLine(layer) if !matches!(layer, InLine::Utf16(_) | InLine::SoftBreaks));
        let escapes = self.steps().filter(is_escape).count();
        (escapes, self.steps().count() - escapes)
    }

    pub fn is_cut(&self) -> bool {
        self.steps().any(|step| !step.decoding.cuts.is_empty())
    }

    pub fn place_in_block(&self, range: Range<usize>) -> Range<usize> {
        self.steps().fold(range, |range, step| step.decoding.origin(range).0)
    }

    /// Whether the last layer has changed `range` or a byte beside it. If not, whatever can be drawn
    /// from there has been drawn from the text before.
    pub fn is_new(&self, range: Range<usize>) -> bool {
        let Some(Step { decoding, from, .. }) = self.last else { return true };
        let around = range.start.saturating_sub(1)..self.text.len().min(range.end + 1);
        !decoding.view.has_edits()
            || from.text[decoding.view.origin(around.clone())] != self.text[around]
    }
}
