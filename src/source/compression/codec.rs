//! What each format provides.
//!
//! The libraries' own readers drop what a failing call had already decoded, so their decoders are
//! driven step by step: damaged data yields all that it holds, and then the error.

use crate::source::file::Source;
use crate::source::reader::Lookahead;

/// The largest window that data may ask its decoder for, as a power of two.
pub const WINDOW_LIMIT_LOG: u32 = 30;

/// The most bytes that a part may have, compressed or not. It takes in the largest frames of
/// pzstd, and xz's blocks up to its default level.
pub const LARGEST_PART: usize = 32 << 20;

#[derive(Clone, Debug, thiserror::Error)]
pub enum Fault {
    #[error("is cut off")]
    CutOff,
    #[error("is damaged: {0}")]
    Damaged(String),
    #[error("needs a window larger than the limit of 1 GiB")]
    WindowTooLarge,
    #[error("needs a dictionary; decompress it with the format's own tool and its -D DICTIONARY")]
    NeedsDictionary,
}

pub fn damaged(cause: impl ToString) -> Fault {
    Fault::Damaged(cause.to_string())
}

/// What one call of a decoder did. The default is nothing, for want of input.
#[derive(Default)]
pub struct Step {
    pub consumed: usize,
    pub produced: usize,
    pub fault: Option<Fault>,
}

impl Step {
    pub fn consuming(consumed: usize) -> Self {
        Self { consumed, ..Self::default() }
    }
}

/// Where the piece of input that starts at a boundary seems to end. Only decoding it makes sure.
pub enum Extent<B> {
    Found { len: usize, decoded_size: usize, end: B },
    NeedsMore,
    Unknown,
}

/// The decoder of a file, which is a series of members.
pub trait Codec: Send + 'static {
    const NAME: &'static str;

    /// Whether bytes behind the last member are harmless, as the format's own tool takes them.
    const ALLOWS_TRAILING_BYTES: bool;

    /// All that a new decoder needs, to start at a place where nothing refers back. The default is
    /// the start of a member.
    type Boundary: Copy + Default + PartialEq + Send;

    fn at(boundary: Self::Boundary) -> Self;

    /// The boundary that it stands at, if it does. No step goes past one.
    fn boundary(&self) -> Option<Self::Boundary>;

    /// `input` starts with all that was not consumed before. `output` is not empty.
    fn step(&mut self, input: &[u8], output: &mut [u8]) -> Result<Step, Fault>;

    /// Whether `head`, which has four bytes unless the file ends, starts another member.
    fn starts_member(head: &[u8]) -> bool;

    /// Finds the next boundary without decoding.
    fn measure(_start: Self::Boundary, _input: &[u8]) -> Extent<Self::Boundary> {
        Extent::Unknown
    }

    /// Makes use of input that has come and is not needed yet. It consumes nothing, and never waits.
    fn look_ahead(&mut self, _input: &mut Lookahead, _source: &Source) {}

    /// What there is to say if the last member has been read.
    fn closing_note(&self) -> Option<&'static str> {
        None
    }

    /// Whether the input may end here, though a member has not.
    fn may_end(&self) -> bool {
        false
    }

    /// Gives up what it kept for the next member. It stands at a boundary, and will wait there.
    fn free_memory(&mut self) {}

    fn is_between_members(&self) -> bool {
        self.boundary() == Some(Self::Boundary::default())
    }

    /// Takes a step, or returns `None` if that needs more input.
    fn advance(&mut self, input: &[u8], output: &mut [u8]) -> Option<Step> {
        let was_inside = self.boundary().is_none();
        let failed = |fault| Step { fault: Some(fault), ..Step::default() };
        let step = self.step(input, output).unwrap_or_else(failed);
        let has_arrived = was_inside && self.boundary().is_some();
        (step.consumed + step.produced > 0 || step.fault.is_some() || has_arrived).then_some(step)
    }
}
