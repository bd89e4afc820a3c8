//! Where and why a text is not JSON.

/// Each level is a call. `serde_json` stops at 128, and `jq` at 256.
pub const DEEPEST: usize = 512;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fault {
    pub at: usize,
    pub cause: Cause,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Cause {
    #[error("it is cut short")]
    CutShort,
    #[error("a string does not end")]
    OpenString,
    #[error("a backslash starts no escape")]
    WrongEscape,
    #[error("a value is due")]
    NoValue,
    #[error("a key is due")]
    NoKey,
    #[error("a colon is due")]
    NoColon,
    #[error("a comma or a closing bracket is due")]
    NoComma,
    #[error("it is nested more than {DEEPEST} levels deep")]
    TooDeep,
}

impl Fault {
    /// Whether more of `text` might have mended it.
    pub fn may_be_at_end(self, text: &[u8]) -> bool {
        /// No word or escape is longer.
        const LONGEST_TOKEN: usize = "-Infinity".len();
        match self.cause {
            Cause::CutShort => true,
            Cause::OpenString => !text[self.at..].contains(&b'\n'),
            Cause::NoValue | Cause::WrongEscape => text.len() - self.at < LONGEST_TOKEN,
            Cause::NoKey | Cause::NoColon | Cause::NoComma | Cause::TooDeep => false,
        }
    }

    /// The number of its line in `text`, from 1.
    pub fn line(self, text: &[u8]) -> usize {
        1 + memchr::memchr_iter(b'\n', &text[..self.at]).count()
    }
}
