//! What takes the place of a match.

use crate::errors::wrong_type;
use crate::found::{convert_all, find_in_bytes};
use crate::text::{Text, TextKind};
use pyo3::exceptions::{PyMemoryError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::PySequence;

/// `text` with each match replaced as `replacement` says: a text, one for each needle, or a function.
pub fn replace<'py>(
    matcher: &rkgrep::Matcher,
    text: &Text,
    replacement: &Bound<'py, PyAny>,
) -> PyResult<Bound<'py, PyAny>> {
    let (py, kind) = (replacement.py(), text.kind());
    if let Some(fixed) = Text::if_text(replacement)? {
        kind.check_replacement(fixed.kind())?;
        let fixed = fixed.bytes();
        let replaced = text.search(py, |text| {
            if matcher.is_plain() {
                replace_each(text, matcher.find_iter(text), |_| fixed)
            } else {
                replace_each(text, find_in_bytes(matcher, &[text], false)?.remove(0), |_| fixed)
            }
        })?;
        return kind.object(py, &replaced);
    }
    // Only the items that are needed are looked at: there may be a million, and the text one line.
    let each = if replacement.is_callable() { None } else { Some(one_each(matcher, replacement)?) };
    let matches = text.search(py, |text| {
        if matcher.is_plain() {
            Ok(matcher.find_iter(text).collect())
        } else {
            find_in_bytes(matcher, &[text], false).map(|mut all| all.remove(0))
        }
    })?;
    let arguments = if each.is_none() {
        convert_all(matcher, text.bytes(), kind, &matches)
    } else {
        Vec::new()
    };
    let mut splicer = Splicer::new(text.bytes());
    for (index, found) in matches.into_iter().enumerate() {
        let new = match each {
            Some(each) => each.get_item(found.needle())?,
            None => replacement.call1((arguments[index],))?,
        };
        let new = Text::of(&new)?;
        kind.check_replacement(new.kind())?;
        splicer.replace(found, new.bytes())?;
    }
    kind.object(py, &splicer.finish()?)
}

/// `replacements` as a sequence with one item for each needle.
pub fn one_each<'a, 'py>(
    matcher: &rkgrep::Matcher,
    replacements: &'a Bound<'py, PyAny>,
) -> PyResult<&'a Bound<'py, PySequence>> {
    let Ok(sequence) = replacements.cast::<PySequence>() else {
        return Err(wrong_type(
            "a replacement, or a sequence of one for each needle",
            replacements,
        ));
    };
    let (count, needles) = (sequence.len()?, matcher.len());
    if count != needles {
        return Err(PyValueError::new_err(format!("{count} replacements for {needles} needles")));
    }
    Ok(sequence)
}

/// `text` with each of its `matches` replaced by what `replacement` gives for its needle. It needs no GIL.
pub fn replace_each<'a>(
    text: &[u8],
    matches: impl IntoIterator<Item = rkgrep::Match>,
    replacement: impl Fn(usize) -> &'a [u8],
) -> PyResult<Vec<u8>> {
    let mut splicer = Splicer::new(text);
    matches
        .into_iter()
        .try_for_each(|found| splicer.replace(found, replacement(found.needle())))?;
    splicer.finish()
}

/// Builds a replaced text. That can be far larger than the arguments, so unlike the library's
/// `replace_all` it survives a refused allocation.
struct Splicer<'a> {
    text: &'a [u8],
    copied: usize,
    result: Vec<u8>,
}

impl<'a> Splicer<'a> {
    fn new(text: &'a [u8]) -> Self {
        Self { text, copied: 0, result: Vec::new() }
    }

    fn replace(&mut self, found: rkgrep::Match, replacement: &[u8]) -> PyResult<()> {
        self.reserve(replacement.len())?;
        self.result.extend_from_slice(&self.text[self.copied..found.start()]);
        self.result.extend_from_slice(replacement);
        self.copied = found.end();
        Ok(())
    }

    fn finish(mut self) -> PyResult<Vec<u8>> {
        self.reserve(0)?;
        self.result.extend_from_slice(&self.text[self.copied..]);
        Ok(self.result)
    }

    /// Makes room for the rest of the text and `extra` bytes.
    fn reserve(&mut self, extra: usize) -> PyResult<()> {
        let room = self.result.try_reserve(self.text.len() - self.copied + extra);
        room.map_err(|_| PyMemoryError::new_err("the replaced text does not fit in memory"))
    }
}

/// Refuses `replacements` that are not of the `kind` of the text.
pub fn check_all(kind: TextKind, replacements: &[Text]) -> PyResult<()> {
    replacements.iter().try_for_each(|replacement| kind.check_replacement(replacement.kind()))
}
