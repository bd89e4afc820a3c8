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

/// The pieces that are read before their indicators are written over them.
const ROUND: usize = 128;

/// What a feed held besides its indicators.
pub struct FeedReport {
    pub lines: LineNumbers,
    /// The number of a line, and what is to be said about it.
    pub note: Option<(usize, String)>,
}

/// Makes needles of the feed that has been appended to the arena, from `from` on. They take its
/// place, for no spelling is longer than what it was read from. `key` names or numbers the column
/// to take. A feed that is refused stays as it was.
pub fn read(
    needles: &mut Needles,
    from: usize,
    key: Option<&[u8]>,
    like: &Options,
) -> Result<FeedReport, FeedError> {
    if !needles.bytes[from..].ends_with(b"\n") {
        needles.bytes.extend(b"\n")?;
    }
    let mut rest = &needles.bytes[from..];
    let layout = Layout::of(rest, key)?;
    for _ in 0..layout.skipped_lines {
        take_lines(&mut rest, 0);
    }
    let (known, mut unread, mut written) = (needles.len(), rest.len(), from);
    let (mut lines, mut unused) = (LineNumbers::default(), Lines::default());
    let mut line_count = layout.skipped_lines;
    while unread > 0 {
        let mut rest = &needles.bytes[needles.bytes.len() - unread..];
        let texts = std::iter::repeat_with(|| take_lines(&mut rest, PIECE));
        let texts = texts.take_while(|text| !text.is_empty()).take(ROUND);
        let pieces = like.workers.map(texts, |text| Piece::read(text, &layout));
        unread = rest.len();
        let mut count = needles.len() - known;
        for piece in &pieces {
            if !piece.ends.is_empty() {
                lines.append(&piece.lines, count, line_count);
            }
            unused.add(line_count + piece.unused.first, piece.unused.count);
            (count, line_count) = (count + piece.ends.len(), line_count + piece.line_count);
        }
        written = write(needles, written, &pieces, &like.workers)?;
        debug_assert!(written + unread <= needles.bytes.len());
    }
    if needles.len() == known {
        return Err(layout
            .column
            .map_or(FeedError::Empty, |index| FeedError::EmptyColumn(index + 1)));
    }
    needles.bytes.set_len(written)?;
    let note = match unused.count {
        0 => None,
        1 => Some("no indicator in this line".into()),
        count => Some(format!("no indicator in this line (and {} more)", count - 1)),
    };
    Ok(FeedReport { lines, note: note.map(|note| (unused.first, note)) })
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

/// Adds the needles of `pieces` to the arena at `end`, and returns where they end.
fn write(
    needles: &mut Needles,
    mut end: usize,
    pieces: &[Piece],
    workers: &Workers,
) -> Result<usize, crate::Error> {
    let known = needles.len();
    let sizes = || pieces.iter().map(|piece| piece.bytes.len());
    let counts = || pieces.iter().map(|piece| piece.ends.len());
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
    Ok(end)
}
