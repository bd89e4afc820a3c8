//! Handing the input that is to come to other threads, each of which decodes a [`Stretch`] of it.
//!
//! The reader decodes the stream from its start all the same, and skips a stretch only when it stands
//! at that one's first bit. So a false start costs time, and the reader alone finds and words faults.

use super::bits::Bits;
use super::stretch::{MOST_SYMBOLS, Stretch, Symbols};
use crate::source::backlog::{Share, Task};
use crate::source::file::Source;
use crate::source::reader::Lookahead;
use crate::workers::lock;
use std::collections::VecDeque;
use std::mem;
use std::sync::{Arc, Mutex};
use std::time::Duration;

/// A search that speculates takes 1.2 to 2.1 times the CPU. On two threads that saved a quarter of the
/// time where inflating was all the work, and lost a sixth where the search was as much.
const FEWEST_THREADS: usize = 4;

/// The reader resolves the markers alone, and keeps up with no more than these.
const MOST_PIECES: usize = 12;

/// A piece is to decode to half of what a stretch may hold, within these bounds on its own size.
/// Looking for its first block takes as long as decoding a few blocks.
const SHORTEST_PIECE: usize = 32 << 10;
const LONGEST_PIECE: usize = 512 << 10;

/// Room for the block that a piece ends in. zlib's take at most about this much.
const OVERLAP: usize = 64 << 10;

/// After pieces that were of little use, up to this much is left out before the next.
const LONGEST_GAP: u64 = 64 << 20;

struct Piece {
    /// Where it starts in the stream.
    offset: u64,
    /// Its own `len` bytes, and the overlap.
    input: Vec<u8>,
    len: usize,
    /// The thread that holds the lock is decoding it.
    state: Mutex<(State, Share)>,
    _memory: Share,
}

enum State {
    Waiting(Symbols),
    Decoded(Stretch),
    Useless,
}

impl Task for Piece {
    fn run(&self) {
        let (state, unread) = &mut *lock(&self.state);
        if let State::Waiting(symbols) = state {
            let stretch = Stretch::decode(&self.input, self.len, mem::take(symbols));
            unread.set(stretch.as_ref().map_or(0, Stretch::decoded_len));
            *state = stretch.map_or(State::Useless, State::Decoded);
        }
    }
}

#[derive(Default)]
pub struct Speculation {
    pieces: VecDeque<Arc<Piece>>,
    /// Where the last piece ends, and how much is left out behind it.
    end: u64,
    gap: u64,
    /// Input and output so far, for their ratio.
    consumed: u64,
    produced: u64,
    spare: Vec<Symbols>,
}

impl Speculation {
    pub fn count(&mut self, consumed: usize, produced: usize) {
        self.consumed += consumed as u64;
        self.produced += produced as u64;
    }

    pub fn recycle(&mut self, symbols: Symbols) {
        self.spare.push(symbols);
    }

    /// Copies pieces out of `input`, which stands at `offset`. A pipe is not waited for.
    pub fn offer(&mut self, input: &mut Lookahead, offset: u64, source: &Source) {
        let queue = source.backlog.queue().filter(|queue| queue.threads >= FEWEST_THREADS);
        let Some(queue) = queue.filter(|_| !source.is_small_among_many()) else { return };
        let ratio = (self.produced / self.consumed.max(1)) as usize;
        let len = (MOST_SYMBOLS / 2 / (ratio + 1)).clamp(SHORTEST_PIECE, LONGEST_PIECE);
        let most = MOST_PIECES.min(2 * queue.threads);
        if self.end + self.gap < offset {
            // The reader has the first piece to itself, while the others get going.
            self.end = offset + len as u64;
        }
        while self.pieces.len() < most {
            let start = (self.end + self.gap).saturating_sub(offset) as usize;
            let end = start + len + OVERLAP;
            if start > (most + 1) * len {
                return;
            }
            while input.buffered().len() < end
                && source.has_input(Duration::ZERO)
                && input.read_ahead()
            {}
            let Some(bytes) = input.buffered().get(start..end) else { return };
            let Some(memory) = queue.reserve(2 * (bytes.len() + MOST_SYMBOLS)) else { return };
            let waiting = State::Waiting(self.spare.pop().unwrap_or_default());
            let piece = Arc::new(Piece {
                offset: offset + start as u64,
                input: bytes.to_vec(),
                len,
                state: Mutex::new((waiting, queue.decoded_share())),
                _memory: memory,
            });
            queue.push(Arc::downgrade(&piece) as _);
            self.end = piece.offset + len as u64;
            self.pieces.push_back(piece);
        }
    }

    /// The stretch that starts just at `bits`, whose input is at `offset` in the stream. A piece that
    /// is being decoded is waited for, and one that no thread has begun is dropped.
    pub fn take(&mut self, offset: u64, bits: &Bits) -> Option<Stretch> {
        loop {
            let piece = self.pieces.front()?;
            let here = (8 * offset + bits.at as u64).checked_sub(8 * piece.offset)? as usize;
            let mut guard = lock(&piece.state);
            if matches!(&guard.0, State::Decoded(stretch) if stretch.bits.start > here) {
                return None;
            }
            let state = mem::replace(&mut guard.0, State::Useless);
            drop(guard);
            let piece = self.pieces.pop_front()?;
            match state {
                State::Waiting(symbols) => self.recycle(symbols),
                State::Decoded(stretch) if piece.starts(&stretch, here, bits) => {
                    self.judge(
                        stretch.bits.len() / 8 >= piece.len / 2
                            || stretch.decoded_len() >= MOST_SYMBOLS / 2,
                    );
                    return Some(stretch);
                }
                State::Decoded(_) | State::Useless => self.judge(false),
            }
        }
    }

    /// Stored blocks, small members and one endless block give other threads nothing to do.
    fn judge(&mut self, was_of_use: bool) {
        self.gap =
            if was_of_use { 0 } else { LONGEST_GAP.min(2 * self.gap + LONGEST_PIECE as u64) };
    }
}

impl Piece {
    /// Whether `stretch` was decoded from just the `bits` that follow, which are `here` in this piece.
    /// The bytes are compared, so that no slip in counting them can change the text.
    fn starts(&self, stretch: &Stretch, here: usize, bits: &Bits) -> bool {
        let Some(own) = self.input.get(here / 8..stretch.bits.end.div_ceil(8)) else {
            return false;
        };
        stretch.bits.start == here && bits.input[bits.at / 8..].starts_with(own)
    }
}
