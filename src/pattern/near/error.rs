//! Needles that cannot be searched for.

use super::alphabet::{Alphabet, bases_of_code};
use crate::Error;
use crate::arch::near::MOST_DIFFERENCES;

/// A message shows this much of a needle.
const SHOWN: usize = 60;

#[derive(Debug, thiserror::Error)]
pub enum NeedleError {
    /// The message is shown behind the needle's place.
    #[error("{cause}")]
    Needle { needle: usize, cause: String },
    #[error("the limit for --mismatches and --edits is {MOST_DIFFERENCES}")]
    TooManyDifferences,
    #[error(transparent)]
    Other(#[from] Error),
}

impl NeedleError {
    /// `fault` is said of `needle`, whose number is `id`.
    pub fn new(id: usize, needle: &[u8], fault: &str) -> Self {
        let start = &needle[..needle.len().min(SHOWN)];
        let shown = match str::from_utf8(start) {
            Ok("") => "the empty needle".into(),
            Ok(text) if !text.contains(char::is_control) => text.into(),
            _ => start.escape_ascii().to_string(),
        };
        let more = if needle.len() > SHOWN { "..." } else { "" };
        Self::Needle { needle: id, cause: format!("{shown}{more} {fault}") }
    }

    pub(super) fn too_short(id: usize, needle: &[u8], alphabet: Alphabet, most: usize) -> Self {
        let symbols = match alphabet {
            Alphabet::Bytes => "bytes",
            Alphabet::Characters => "characters",
            Alphabet::Bases(_) => "bases",
        };
        let fault = format!(
            "would match anywhere: it needs more {symbols} than the {most} that may differ"
        );
        Self::new(id, needle, &fault)
    }

    pub(super) fn too_loose(id: usize, needle: &[u8], most: usize) -> Self {
        let fault =
            format!("would be allowed {most} differences, and the limit is {MOST_DIFFERENCES}");
        Self::new(id, needle, &fault)
    }

    /// Refuses a needle that is not made of bases and IUPAC codes.
    pub fn check_codes(id: usize, needle: &[u8]) -> Result<(), Self> {
        let Some(letter) = needle.iter().find(|&&code| bases_of_code(code) == 0) else {
            return Ok(());
        };
        let fault = format!(
            "has '{}', which is neither a base nor an IUPAC code; --field id selects by name, and --within sequence searches any letters",
            letter.escape_ascii()
        );
        Err(Self::new(id, needle, &fault))
    }
}
