//! Cutting parts off the input for other threads, and reading their output in order.

use super::codec::{Codec, Extent, Fault, LARGEST_PART};
use super::part::{Ending, Part};
use crate::source::backlog::{Queue, Task};
use crate::source::file::Source;
use crate::source::reader::Lookahead;
use crate::workers::lock;
use std::collections::VecDeque;
use std::sync::{Arc, Mutex, TryLockError};
use std::time::{Duration, Instant};

/// Small blocks are joined up to this decoded size, which is still in the cache when it is searched.
const SMALLEST_PART: usize = 256 << 10;

/// Enough for bzip2 to see the signature that ends a block.
const OVERLAP: usize = 16;

/// One is being decoded while the other waits to be read.
const PARTS_PER_THREAD: usize = 2;

/// How long a pipe may keep decoded output waiting, for the sake of parts further on.
const LONGEST_WAIT: Duration = Duration::from_millis(20);

/// The thread that holds the lock is decoding the part. The reader takes it out.
struct Slot<C: Codec>(Mutex<Option<Part<C>>>);

impl<C: Codec> Task for Slot<C> {
    fn run(&self) {
        if let Ok(Some(part)) = self.0.try_lock().as_deref_mut() {
            part.decode_ahead();
        }
    }
}

pub struct Ahead<'a, C: Codec> {
    source: &'a Source,
    /// The part that is being read, and those after it. The input stands behind them all.
    current: Option<Part<C>>,
    waiting: VecDeque<Arc<Slot<C>>>,
    /// Where the input stands, unless no part can be cut off there.
    next: Option<C::Boundary>,
    /// The memory that the last part took. Without room for another like it, none is read in.
    last_size: usize,
    spare_buffer: Vec<u8>,
}

impl<'a, C: Codec> Ahead<'a, C> {
    pub fn new(source: &'a Source) -> Self {
        Self {
            source,
            current: None,
            waiting: VecDeque::new(),
            next: None,
            last_size: 0,
            spare_buffer: Vec::new(),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.current.is_none() && self.waiting.is_empty()
    }

    /// Cuts parts off `input`, which stands at `boundary`, and says whether there are any.
    pub fn start(&mut self, boundary: C::Boundary, input: &mut Lookahead) -> bool {
        self.next = Some(boundary);
        self.cut_parts(input);
        !self.is_empty()
    }

    /// Reads from the first part. At its end, which may give no bytes, its decoder is left in `codec`.
    pub fn read(
        &mut self,
        input: &mut Lookahead,
        codec: &mut C,
        output: &mut [u8],
    ) -> Result<usize, Fault> {
        let Some(mut part) = self.current.take().or_else(|| self.take_first()) else {
            return Ok(0);
        };
        let len = part.read(output);
        // The next part is cut off as the last bytes go out, so that the thread which takes them is
        // free to decode it. Later it would do so in here, and keep the others from reading.
        let is_used_up = part.unread.is_empty() && matches!(part.ending, Some(Ending::AsMeasured));
        if len > 0 && !is_used_up {
            self.current = Some(part);
            return Ok(len);
        }
        match part.ending {
            Some(Ending::Failed(fault)) => return Err(fault),
            Some(Ending::AsMeasured) => {}
            Some(Ending::Elsewhere) | None => {
                part.input.truncate(part.len);
                for later in self.waiting.drain(..).filter_map(|slot| lock(&slot.0).take()) {
                    part.input.extend_from_slice(&later.input[..later.len]);
                }
                input.unread(std::mem::take(&mut part.input));
                input.consume(part.consumed);
                self.next = None;
            }
        }
        std::mem::swap(codec, &mut part.codec);
        self.spare_buffer = std::mem::take(&mut part.buffer);
        // Its memory is free for the next one.
        drop(part);
        self.cut_parts(input);
        if !self.is_empty() {
            codec.free_memory();
        }
        Ok(len)
    }

    fn take_first(&mut self) -> Option<Part<C>> {
        let slot = self.waiting.pop_front()?;
        let is_busy = || matches!(slot.0.try_lock(), Err(TryLockError::WouldBlock));
        while is_busy() && self.source.backlog.queue().is_some_and(Queue::run_one) {}
        lock(&slot.0).take()
    }

    fn cut_parts(&mut self, input: &mut Lookahead) {
        let Some(queue) = self.source.backlog.queue() else { return };
        let deadline = Instant::now() + LONGEST_WAIT;
        while self.waiting.len() < PARTS_PER_THREAD * queue.threads
            && queue.has_room(self.last_size)
            && let Some(start) = self.next
        {
            let (len, decoded_size, end) = match self.measure(start, input, deadline) {
                Extent::Found { len, decoded_size, end } => (len, decoded_size, end),
                Extent::NeedsMore => return,
                Extent::Unknown => return self.next = None,
            };
            let Some(memory) = queue.reserve(len + decoded_size) else { return };
            self.last_size = len + decoded_size;
            let slot = Arc::new(Slot(Mutex::new(Some(Part {
                input: input.cut_off(len, OVERLAP),
                len,
                consumed: 0,
                codec: C::at(start),
                end,
                ending: None,
                decoded_size,
                buffer: std::mem::take(&mut self.spare_buffer),
                unread: 0..0,
                unread_share: queue.decoded_share(),
                _memory: memory,
            }))));
            queue.push(Arc::downgrade(&slot) as _);
            self.waiting.push_back(slot);
            self.next = Some(end);
        }
    }

    /// The extent of the next part.
    fn measure(
        &self,
        start: C::Boundary,
        input: &mut Lookahead,
        deadline: Instant,
    ) -> Extent<C::Boundary> {
        let (mut len, mut decoded_size, mut end) = (0, 0, start);
        let mut obstacle = Extent::Unknown;
        while len.max(decoded_size) < SMALLEST_PART {
            let rest = &input.buffered()[len..];
            match C::measure(end, rest) {
                Extent::Found { len: more, decoded_size: size, end: next }
                    if more.max(size) <= LARGEST_PART =>
                {
                    (len, decoded_size, end) = (len + more, decoded_size + size, next);
                }
                Extent::NeedsMore if rest.len() <= LARGEST_PART => {
                    // Each try measures from the start again, so the input grows by a factor.
                    if !self.read_ahead(input, rest.len() / 4 + 1, deadline) {
                        obstacle = Extent::NeedsMore;
                        break;
                    }
                }
                _ => break,
            }
        }
        if len > 0 { Extent::Found { len, decoded_size, end } } else { obstacle }
    }

    /// Reads `wanted` bytes or what has come by the `deadline`, and says whether that is any.
    fn read_ahead(&self, input: &mut Lookahead, wanted: usize, deadline: Instant) -> bool {
        let known = input.buffered().len();
        while input.buffered().len() < known + wanted
            && self.source.has_input(deadline.saturating_duration_since(Instant::now()))
            && input.read_ahead()
        {}
        input.buffered().len() > known
    }
}
