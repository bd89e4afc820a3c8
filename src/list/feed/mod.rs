//! Threat feeds as they are published.

mod cells;
mod dialects;
mod endings;
mod error;
mod layout;
mod lines;
mod reader;
mod refang;
mod sign;
mod words;

pub use error::FeedError;
pub use sign::first_sign;

use super::report::Lines;
use crate::engine::{LineNumbers, Needles};
use crate::pattern::Options;
use crate::workers::{Workers, split_mut};
use dialects::Verdict;
use layout::Layout;
use lines::{lines, take_lines};
use reader::LineReader;

/// The bytes that one thread takes at a time.
const PIECE: usize = 64 << 10;

/// The pieces that are read before their indicators are moved to the arena, so that no third copy
/// of the feed is held.
const ROUND: usize = 128;

pub struct Feed {
    /// The indicators as reports spell them.
    pub needles: Needles,
    pub lines: LineNumbers,
    /// The number of a line, and what is to be said about it.
    pub note: Option<(usize, String)>,
}

/// Reads the decompressed and transcoded `text`. `key` names or numbers the column to take.
pub fn read(text: &[u8], key: Option<&[u8]>, like: &Options) -> Result<Feed, FeedError> {
    let layout = Layout::of(text, key)?;
    let (mut needles, mut lines, mut unused) =
        (Needles::default(), LineNumbers::default(), Lines::default());
    let (mut rest, mut line_count) = (text, layout.skipped_lines);
    for _ in 0..layout.skipped_lines {
        take_lines(&mut rest, 0);
    }
    while !rest.is_empty() {
        let texts = std::iter::repeat_with(|| take_lines(&mut rest, PIECE));
        let texts = texts.take_while(|text| !text.is_empty()).take(ROUND);
        let pieces = like.workers.map(texts, |text| Piece::read(text, &layout));
        let mut count = needles.len();
        for piece in &pieces {
            if !piece.ends.is_empty() {
                lines.append(&piece.lines, count, line_count);
            }
            unused.add(line_count + piece.unused.first, piece.unused.count);
            (count, line_count) = (count + piece.ends.len(), line_count + piece.line_count);
        }
        append(&mut needles, &pieces, &like.workers)?;
    }
    if needles.is_empty() {
        return Err(layout
            .column
            .map_or(FeedError::Empty, |index| FeedError::EmptyColumn(index + 1)));
    }
    let note = match unused.count {
        0 => None,
        1 => Some("no indicator in this line".into()),
        count => Some(format!("no indicator in this line (and {} more)", count - 1)),
    };
    Ok(Feed { needles, lines, note: note.map(|note| (unused.first, note)) })
}

/// What one thread has read. Its lines and needles are counted from its own start.
#[derive(Default)]
struct Piece {
    /// Each spelling is followed by a newline.
    bytes: Vec<u8>,
    ends: Vec<usize>,
    lines: LineNumbers,
    line_count: usize,
    /// The lines without an indicator.
    unused: Lines,
}

impl Piece {
    fn read(text: &[u8], layout: &Layout) -> Self {
        let mut piece = Self { bytes: Vec::with_capacity(text.len() + 1), ..Self::default() };
        let mut reader = LineReader::new(layout);
        for line in lines(text) {
            piece.line_count += 1;
            if reader.read(line, &mut |spelling| piece.add(spelling)) == Verdict::Nothing {
                piece.unused.add(piece.line_count, 1);
            }
        }
        piece
    }

    fn add(&mut self, spelling: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(spelling);
        if let Some(scheme) = refang::true_scheme(spelling) {
            self.bytes[start..][..scheme.len()].copy_from_slice(scheme);
        }
        self.bytes.push(b'\n');
        self.lines.note(self.ends.len(), self.line_count);
        self.ends.push(self.bytes.len());
    }
}

fn append(needles: &mut Needles, pieces: &[Piece], workers: &Workers) -> Result<(), crate::Error> {
    let (known, mut end) = (needles.len(), needles.bytes.len());
    let sizes = || pieces.iter().map(|piece| piece.bytes.len());
    let counts = || pieces.iter().map(|piece| piece.ends.len());
    needles.bytes.set_len(end + sizes().sum::<usize>())?;
    needles.room_for(counts().sum())?;
    let bytes = split_mut(&mut needles.bytes[end..], sizes());
    let starts = split_mut(&mut needles.starts[known + 1..], counts());
    let bases = sizes().map(|size| {
        end += size;
        end - size
    });
    let jobs = pieces.iter().zip(bases).zip(bytes.into_iter().zip(starts));
    let are_ascii = workers.map(jobs, |((piece, base), (bytes, starts))| {
        bytes.copy_from_slice(&piece.bytes);
        starts.iter_mut().zip(&piece.ends).for_each(|(start, end)| *start = (base + end) as u64);
        bytes.is_ascii()
    });
    let others = pieces.iter().zip(are_ascii).filter(|&(_, is_ascii)| !is_ascii);
    others.for_each(|(piece, _)| needles.contents.add(&piece.bytes));
    Ok(())
}
