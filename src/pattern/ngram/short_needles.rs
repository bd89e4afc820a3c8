//! The needles that have no n-gram. Each either matches whole or is left out, and the user is told.

use super::alphabet::Alphabet;
use super::keys::Keys;
use super::shape::Shape;
use crate::Error;

/// A message shows this much of a needle.
const SHOWN: usize = 60;

#[derive(Debug, thiserror::Error)]
pub enum NgramError {
    /// The message is shown behind the needle's place.
    #[error("{cause}")]
    Needle { needle: usize, cause: String },
    #[error(transparent)]
    Other(#[from] Error),
}

/// What the user should know about the list, and the needle that shows it.
pub type NeedleNote = Option<(usize, String)>;

/// Sorted ids.
#[derive(Default)]
pub struct ShortNeedles {
    pub whole: Vec<u32>,
    pub left_out: Vec<u32>,
}

impl ShortNeedles {
    pub(super) fn of_text(keys: &Keys, n: usize, shape: Shape) -> Result<Self, NgramError> {
        let (mut short, needles) = (Self::default(), keys.needles());
        let breaks_lines = keys.alphabet != Alphabet::Words && keys.ends_lines_in_needles();
        for id in 0..keys.count() {
            let span = keys.span(id);
            let most = shape.most_mismatches();
            let is_short = keys.measure(span.clone()) < n;
            let mismatches = if is_short { shape.mismatches.of(span.len()) } else { most };
            if most > 0 && span.len() <= mismatches {
                let (needle, unit) = (needles.get(id), keys.alphabet.plural());
                let shown = String::from_utf8_lossy(&needle[..needle.len().min(SHOWN)]);
                let cause = format!(
                    "'{shown}' has no more {unit} than the {mismatches} that may differ, so it would match anything"
                );
                return Err(NgramError::Needle { needle: id, cause });
            }
            let is_wordless = span.is_empty() && !needles.get(id).is_empty();
            let first_line = || keys.stretches(span.clone(), 1).next();
            if breaks_lines && !span.is_empty() && first_line().is_none_or(|line| line != span) {
                let has_ngram = keys.stretches(span, 1).any(|line| keys.measure(line) >= n);
                short.left_out.extend((!has_ngram).then_some(id as u32));
            } else if is_wordless {
                short.left_out.push(id as u32);
            } else if is_short {
                short.whole.push(id as u32);
            }
        }
        Ok(short)
    }

    pub fn note(&self, Shape { n, alphabet, .. }: Shape) -> NeedleNote {
        let unit = alphabet.plural();
        let why = match alphabet {
            Alphabet::Bases(_) => format!("shorter than {n} bases and too vague to search for"),
            Alphabet::Words => "without a word".into(),
            _ => format!("of several lines, each shorter than {n} bytes"),
        };
        let whole = (!self.whole.is_empty())
            .then(|| format!("needles shorter than {n} {unit} ({}) match whole", self.whole.len()));
        let left_out = (!self.left_out.is_empty())
            .then(|| format!("needles {why} ({}) are left out", self.left_out.len()));
        let first = self.whole.first().or(self.left_out.first())?;
        Some((*first as usize, whole.into_iter().chain(left_out).collect::<Vec<_>>().join("; ")))
    }
}
