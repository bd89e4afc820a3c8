//! What a match stands for, worked out from its text alone.
//!
//! Pseudonyms depend on this, so a text that matches as it stands, or with its escapes undone, must
//! keep that value. Escapes speak for themselves. Digits and the other layers do not, and are undone
//! only if the pattern matches the result and not the text.

use super::edits::Edits;
use super::escapes::Scheme;
use super::hosts;
use super::layer::{InLine, Layer, within_line};
use super::layers::{MOST_ESCAPES, MOST_OTHER_LAYERS};
use super::passages::Passages;
use super::search::Search;
use super::starts::Starts;
use crate::pattern::{Scan, Scratch, Want};

impl Search {
    /// The value of `matched`, a match of needle `id`.
    pub fn value(&self, id: usize, matched: &[u8]) -> Vec<u8> {
        let mut readings = self.readings(matched);
        let scratch = &mut Scratch::default();
        let mut is_match = |text: &Vec<u8>| {
            let mut is_match = false;
            // The search that found the match has met any error.
            let _ = self.pattern.scan(Scan::of(text, Want::Overlapping), scratch, &mut |found| {
                is_match |= found.needle == id && found.range() == (0..text.len());
                if found.start == 0 { 0 } else { usize::MAX }
            });
            is_match
        };
        let chosen =
            if readings.len() > 1 { readings.iter().position(&mut is_match) } else { None };
        readings.swap_remove(chosen.unwrap_or(0))
    }

    /// All that `matched` may stand for, each without escapes. The first has had only those undone.
    pub fn readings(&self, matched: &[u8]) -> Vec<Vec<u8>> {
        /// A text has one reading of each kind, or none, unless it was made to have more.
        const MOST_READINGS: usize = 4 * MOST_OTHER_LAYERS;
        let (mut readings, mut next) = (vec![self.unescaped(matched.to_vec())], 0);
        while next < readings.len().min(MOST_READINGS) {
            let decoded: Vec<_> =
                self.layers.list().flat_map(|it| self.without(it, &readings[next])).collect();
            readings.extend(decoded.into_iter().map(|text| self.unescaped(text)));
            next += 1;
        }
        readings
    }

    fn unescaped(&self, mut text: Vec<u8>) -> Vec<u8> {
        use Scheme::{Backslash, Colour, Entity, Percent, Shell};
        // Whether a plus or two quotes stand for themselves cannot be told from a match.
        let plain_layer = |layer| match layer {
            Layer::InLine(
                layer @ (InLine::Escapes(Backslash | Percent | Entity | Colour | Shell)
                | InLine::Utf16(_)),
            ) => Some(layer),
            _ => None,
        };
        for _ in 0..MOST_ESCAPES {
            // Backslashes come last, since a shell's quoting holds some.
            let mut layers = self.layers.list().rev().filter_map(plain_layer);
            let Some(decoded) = layers.find_map(|layer| self.edited(layer, &text)) else { break };
            text = decoded;
        }
        text
    }

    /// What all of `text` may be without `layer`, unless that is a plain one.
    fn without(&self, layer: Layer, text: &[u8]) -> Vec<Vec<u8>> {
        let line_ends = self.options.line_ends;
        match layer {
            Layer::InLine(
                layer @ (InLine::Escapes(Scheme::QuotedPrintable)
                | InLine::ShellPieces
                | InLine::SoftBreaks),
            ) => self.edited(layer, text).into_iter().collect(),
            Layer::Digits(radix) => {
                let mut texts = radix.texts_of(text);
                texts.iter_mut().flatten().for_each(|byte| *byte = within_line(*byte, line_ends));
                texts
            }
            Layer::HostAddresses if text.iter().all(|&it| it == b'-' || it.is_ascii_digit()) => {
                let (name, mut passages) = ([b"x-", text].concat(), Passages::default());
                hosts::read(
                    &name,
                    memchr::memchr_iter(b'-', &name),
                    &|_| true,
                    b'\n',
                    &mut passages,
                );
                passages.text.strip_suffix(b"\n").map(<[u8]>::to_vec).into_iter().collect()
            }
            _ => Vec::new(),
        }
    }

    /// `text` with `layer` undone, if that changes it.
    fn edited(&self, layer: InLine, text: &[u8]) -> Option<Vec<u8>> {
        let (decoder, starts) = (&self.layers.decoder, &mut Starts::default());
        let bytes = decoder.starts(layer);
        if !bytes.occurs_in(self.layers.cpu, text) {
            return None;
        }
        let (mut edits, mut out) = (Edits::default(), Vec::new());
        starts.mark(&bytes, self.layers.cpu, text);
        decoder.decode(layer, text, 0..text.len(), starts, &mut edits);
        edits.apply(text, 0..text.len(), &mut out);
        (!edits.is_empty()).then_some(out)
    }
}
