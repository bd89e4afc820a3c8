//! The layers that a pattern is searched behind, and how each is undone in a whole text.

use super::decoder::Decoder;
use super::digits::{DigitReader, DigitScratch};
use super::edits::Edits;
use super::escapes::Scheme;
use super::layer::{InLine, Layer, Radix, within_line};
use super::profile::{Class, Profile};
use super::source::{Decoding, Source};
use super::starts::{Starts, set_of};
use super::strays::Strays;
use super::{hosts, wrapping};
use crate::arch::{ByteSet, Cpu};
use crate::pattern::Options;
use crate::text::LineEnds;
use std::collections::HashMap;
use std::hash::BuildHasher;
use std::ops::Range;

/// A URL in JSON in JSON has three layers. Each further one multiplies the views of the worst line.
pub const MOST_ESCAPES: usize = 4;

/// Base64 of UTF-16, wrapped, within the same again. These layers shrink a text, so they cost little.
pub const MOST_OTHER_LAYERS: usize = 6;

/// How much is kept on each side of an edit in a long line. Most matches are far shorter, and one
/// that reaches a cut is searched for again without.
const LEAST_CONTEXT: usize = 256;

/// The context also holds the longest literal, with each byte written as `%5Cu0022`.
const CONTEXT_PER_BYTE: usize = 8;

/// Cutting a line of fewer contexts than this would save little.
const CONTEXTS_IN_LONG_LINE: usize = 8;

pub struct Layers {
    /// Each with the bytes at which it may have something to undo.
    all: Vec<(Layer, ByteSet)>,
    /// The bytes at which none has.
    plain: ByteSet,
    pub decoder: Decoder,
    readers: Vec<(Radix, DigitReader)>,
    strays: Option<Strays>,
    class: Class,
    pub context: usize,
    line_ends: LineEnds,
    pub cpu: Cpu,
}

/// One thread's working memory.
#[derive(Default)]
pub struct LayerScratch {
    /// Whether the block's own line ends may be ones that wrap.
    pub joins_lines: bool,
    starts: Starts,
    edits: Edits,
    digits: DigitScratch,
    line: Vec<u8>,
    /// Most layers can be undone in either order. For the hash of each line's place and decoded
    /// text, this has the fewest layers behind which it was searched.
    pub seen: HashMap<u64, usize>,
}

/// How much of the lines that a layer changes goes into its view.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Extent {
    Whole,
    /// No line that was searched already, and of long ones only excerpts.
    Thrifty,
}

impl Layers {
    pub fn all(profile: &Profile, strays: Option<Strays>, options: &Options) -> Self {
        let radices = [Radix::Base64, Radix::Hexadecimal];
        let mut list: Vec<_> = Decoder::new(profile, options).layers().map(Layer::InLine).collect();
        list.extend(radices.map(Layer::Digits));
        list.extend([Layer::Wrapping, Layer::SoftBreaks]);
        list.extend(profile.has_dotted_numbers.then_some(Layer::HostAddresses));
        if strays.is_some() {
            list.extend([Scheme::Backslash, Scheme::Percent].map(Layer::Strays));
        }
        let readers =
            radices.map(|radix| (radix, DigitReader::new(radix, profile, options))).into();
        Self { readers, strays, ..Self::of(list, profile, options) }
    }

    pub fn colours(options: &Options) -> Self {
        Self::of(vec![Layer::InLine(InLine::ColourAsGap)], &Profile::of_indicators(), options)
    }

    fn of(list: Vec<Layer>, profile: &Profile, options: &Options) -> Self {
        let (decoder, line_ends) = (Decoder::new(profile, options), options.line_ends);
        let starts = |layer| match layer {
            Layer::InLine(layer) => decoder.starts(layer),
            Layer::Strays(scheme) => decoder.starts(InLine::Escapes(scheme)),
            Layer::SoftBreaks => set_of([b'\n']),
            Layer::Wrapping => set_of([b'\n', within_line(b'\n', line_ends)]),
            Layer::HostAddresses => set_of([b'-']),
            // Digits have no mark.
            Layer::Digits(_) => ByteSet::default(),
        };
        let all: Vec<_> = list.into_iter().map(|layer| (layer, starts(layer))).collect();
        let plain = all.iter().fold(ByteSet::default(), |all, it| all.union(it.1)).complement();
        let context = LEAST_CONTEXT.max(CONTEXT_PER_BYTE * profile.longest);
        let (class, cpu) = (profile.class, options.cpu);
        Self {
            all,
            plain,
            decoder,
            readers: Vec::new(),
            strays: None,
            class,
            context,
            line_ends,
            cpu,
        }
    }

    pub fn list(&self) -> impl DoubleEndedIterator<Item = Layer> {
        self.all.iter().map(|it| it.0)
    }

    pub fn is_of_literals(&self) -> bool {
        matches!(self.class, Class::Literals | Class::InexactLiterals)
    }

    /// Whether `layer` may be undone in `source`, as far as the layers so far go.
    pub fn allows(&self, layer: Layer, source: &Source) -> bool {
        let mut steps = source.steps().map(|step| step.layer);
        let (last, (escapes, others)) = (steps.next(), source.depths());
        let is_in_depth = match layer {
            _ if matches!(steps.next(), Some(Layer::Strays(_))) => false,
            Layer::InLine(InLine::ColourAsGap) | Layer::SoftBreaks => last.is_none(),
            Layer::InLine(InLine::Escapes(_) | InLine::ShellPieces) | Layer::Strays(_) => {
                // Few escapes are wanted for literals, which leaves time for one more layer.
                let is_cheap = self.is_of_literals() && (layer.is_common() || !layer.is_searched());
                escapes < MOST_ESCAPES + usize::from(is_cheap)
            }
            _ => others < MOST_OTHER_LAYERS,
        };
        is_in_depth && last.is_none_or(|last| layer.may_follow(last))
    }

    /// The layers that are allowed in `source`, and that have a start there.
    pub fn next<'a>(&'a self, source: &'a Source) -> impl Iterator<Item = Layer> {
        /// A span with a new start is looked at byte by byte, so spans are short.
        const SPAN: usize = 256;
        let (text, mut absent) = (source.text, ByteSet::default());
        if self.list().any(|layer| self.allows(layer, source)) {
            let (mut seen, len) = (self.plain, text.len());
            seen.add_spans(self.cpu, text, (0..len).step_by(SPAN).map(|at| at..len.min(at + SPAN)));
            absent = seen.complement();
        }
        let has_start = move |&&(layer, starts): &&(Layer, ByteSet)| match layer {
            Layer::Digits(_) => true,
            Layer::InLine(InLine::Escapes(Scheme::Form)) => !absent.contains(b'+'),
            _ => absent.union(starts) != absent,
        };
        self.all.iter().filter(has_start).map(|it| it.0).filter(|&layer| self.allows(layer, source))
    }

    /// Leaves in `out` what `layer` makes of `source`.
    pub fn undo(
        &self,
        layer: Layer,
        source: &Source,
        extent: Extent,
        scratch: &mut LayerScratch,
        out: &mut Decoding,
    ) {
        out.clear();
        let (text, line_ends) = (source.text, self.line_ends);
        let joins_lines = scratch.joins_lines && source.is_block();
        let starts = match layer {
            Layer::SoftBreaks if !joins_lines => return,
            Layer::Wrapping if !joins_lines => set_of([within_line(b'\n', line_ends)]),
            _ => self.all.iter().find(|it| it.0 == layer).map_or_else(ByteSet::default, |it| it.1),
        };
        if !matches!(layer, Layer::Digits(_)) {
            scratch.starts.mark(&starts, self.cpu, text);
        }
        let (is_new, line_end) = (&|range| source.is_new(range), line_ends.bytes[0]);
        let Decoding { view, passages, .. } = out;
        match layer {
            Layer::InLine(layer) => self.edit_lines(layer, source, extent, scratch, out),
            Layer::SoftBreaks => {
                let is_lenient = self.class == Class::Literals;
                wrapping::join_soft_breaks(
                    text,
                    scratch.starts.iter(),
                    is_lenient,
                    line_ends,
                    view,
                );
            }
            Layer::Wrapping => wrapping::join_digits(text, scratch.starts.iter(), line_end, view),
            Layer::HostAddresses => {
                hosts::read(text, scratch.starts.iter(), is_new, line_end, passages)
            }
            Layer::Digits(radix) => {
                for (_, reader) in self.readers.iter().filter(|it| it.0 == radix) {
                    reader.read(text, is_new, &mut scratch.digits, passages);
                }
            }
            Layer::Strays(scheme) => {
                if let Some(strays) = &self.strays {
                    strays.read(scheme, text, scratch.starts.iter(), line_ends, passages);
                }
            }
        }
        out.view.finish(text);
        out.place_exceptions(source.excepted);
    }

    /// Makes the view in `out` hold the lines that `layer` changes, and no others.
    fn edit_lines(
        &self,
        layer: InLine,
        source: &Source,
        extent: Extent,
        scratch: &mut LayerScratch,
        Decoding { view, cuts, .. }: &mut Decoding,
    ) {
        let (text, line_ends) = (source.text, self.line_ends);
        // What follows a decoded line says nothing of how to read it.
        let has_own_lines = source.has_layer(Layer::takes_parts);
        let (mut next, mut line_from, mut kept_to) = (0, 0, 0);
        while let Some(at) = scratch.starts.first_in(next..text.len()) {
            next = at + 1;
            if !self.decoder.may_edit(layer, text, at) {
                continue;
            }
            let (from, end) = (line_from, line_ends.end_of(text, at));
            next = text.len().min(end + 1);
            line_from = next;
            let shown = if has_own_lines { &text[..end] } else { text };
            self.decoder.decode(layer, shown, at..end, &mut scratch.starts, &mut scratch.edits);
            if scratch.edits.is_empty() {
                continue;
            }
            let line = line_ends.start_from(text, from, at)..end;
            let is_thrifty = extent == Extent::Thrifty;
            if is_thrifty && !source.is_block() && !is_unseen(source, line.clone(), scratch) {
                continue;
            }
            if kept_to < line.start {
                view.replace(text, kept_to..line.start, b"");
            }
            if is_thrifty && line.len() > CONTEXTS_IN_LONG_LINE * self.context {
                cuts.edit_line(
                    text,
                    line,
                    (&scratch.edits, self.context),
                    line_ends.bytes[0],
                    view,
                );
            } else {
                scratch.edits.iter().for_each(|(old, with)| view.replace(text, old, with));
            }
            kept_to = next;
        }
        if kept_to > 0 {
            view.replace(text, kept_to..text.len(), b"");
        }
    }
}

/// Whether `line`, with the edits in `scratch`, has not been searched yet behind so few layers.
fn is_unseen(source: &Source, line: Range<usize>, scratch: &mut LayerScratch) -> bool {
    let LayerScratch { edits, line: out, seen, .. } = scratch;
    // A line's end is never edited, so its place names the line. Only the last one may have none.
    let place =
        (line.end < source.text.len()).then(|| source.place_in_block(line.end..line.end + 1));
    out.clear();
    edits.apply(source.text, line, out);
    let least = seen.entry(seen.hasher().hash_one((place, &*out))).or_insert(usize::MAX);
    let depth = source.steps().count();
    let is_unseen = depth < *least;
    *least = depth.min(*least);
    is_unseen
}
