//! FASTA: a line that starts with `>`, and any number of lines of letters.

use super::step::{Read, Step};
use memchr::{memchr, memchr_iter, memrchr_iter};

/// The read at `start`. It is whole only once the next one has begun, or if the text `is_all`.
#[inline]
pub fn step(text: &[u8], start: usize, is_all: bool) -> Step {
    let Some(header_end) = memchr(b'\n', &text[start..]).map(|len| start + len + 1) else {
        return if !is_all {
            Step::CutOff
        } else if text[start..].trim_ascii_end().contains(&b'\r') {
            Step::Broken("its lines end in CR alone")
        } else {
            Step::Whole(Read { bases: text.len()..text.len(), end: text.len() })
        };
    };
    let mut marks = memchr_iter(b'>', &text[header_end..]).map(|at| header_end + at);
    match marks.find(|&at| text[at - 1] == b'\n').or(is_all.then_some(text.len())) {
        Some(end) => {
            let len = text[header_end..end].trim_ascii_end().len();
            // No bases must still lie within the read, and not where the next one starts.
            let start = header_end - usize::from(len == 0);
            Step::Whole(Read { bases: start..start + len, end })
        }
        None => Step::CutOff,
    }
}

/// The start of the last read, if that is not the first, and lies behind the `known` bytes.
pub fn last_start(text: &[u8], known: usize) -> Option<usize> {
    let mut marks = memrchr_iter(b'>', &text[known..]).map(|at| known + at);
    marks.find(|&at| at > 0 && text[at - 1] == b'\n')
}
