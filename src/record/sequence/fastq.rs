//! FASTQ: four lines, with a name, the bases, a `+`, and a quality for each base.

use super::newlines::Newlines;
use super::step::{Read, Step};
use memchr::{memchr, memrchr_iter};
use std::ops::Range;

/// The read at `start`, with any blank lines behind it. Its last line needs no end if the text `is_all`.
#[inline]
pub fn step(text: &[u8], start: usize, is_all: bool) -> Step {
    step_with(text, start, is_all, |from| Some(from + memchr(b'\n', &text[from..])? + 1))
}

/// The same for a text that is all there, and whose `newlines` have been passed up to `start`.
#[inline(always)]
pub fn read(text: &[u8], start: usize, newlines: &mut Newlines) -> Result<Read, &'static str> {
    // Nearly every read has plain line ends, and the next one right behind it.
    if let Some([name_end, bases_end, plus_end, end]) = newlines.peek_four()
        && name_end > start
        && end - plus_end == bases_end - name_end
        && (text[start], text[bases_end + 1], text.get(end + 1)) == (b'@', b'+', Some(&b'@'))
        && text[name_end + 1] != b'+'
        && text[bases_end - 1] != b'\r'
        && text[end - 1] != b'\r'
    {
        newlines.pass_four();
        return Ok(Read { bases: name_end + 1..bases_end, end: end + 1 });
    }
    step_with(text, start, true, |from| newlines.next_line(from)).whole()
}

/// `next_line` gives the start of the line after a position's.
#[inline(always)]
fn step_with(
    text: &[u8],
    start: usize,
    is_all: bool,
    mut next_line: impl FnMut(usize) -> Option<usize>,
) -> Step {
    if text[start] != b'@' {
        return Step::Broken("it does not start with @");
    }
    let content_end = |next: usize| next - 1 - usize::from(text[next - 2] == b'\r');
    let Some((bases, plus)) = next_line(start).and_then(|bases| Some((bases, next_line(bases)?)))
    else {
        return Step::CutOff;
    };
    if text[bases] == b'+' {
        return Step::Broken("its line of bases is missing");
    }
    let qualities = match text[plus..] {
        [b'+', ..] | [] => next_line(plus),
        _ => {
            return Step::Broken(
                "its third line does not start with +; only four-line FASTQ is read",
            );
        }
    };
    let (Some(qualities), bases) = (qualities, bases..content_end(plus)) else {
        return Step::CutOff;
    };
    let (len, end) = match next_line(qualities) {
        Some(next) => (content_end(next) - qualities, next),
        None => match text[qualities..].trim_ascii_end().len() {
            len if is_all && len >= bases.len() => (len, text.len()),
            _ => return Step::CutOff,
        },
    };
    if len != bases.len() {
        return Step::Broken("it has not as many qualities as bases");
    }
    let blanks = text[end..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
    Step::Whole(Read { bases, end: end + blanks })
}

/// The last whole read. A line of qualities may start with `@` too, but the second line after it is
/// bases, and never starts with `+`.
pub fn last_whole(text: &[u8]) -> Option<Range<usize>> {
    let starts = memrchr_iter(b'\n', text).map(|end| end + 1).chain([0]);
    let whole = |start| Some(start..step(text, start, false).whole().ok()?.end);
    starts.filter(|&start| start < text.len()).find_map(whole)
}

/// Where the text may be cut. A broken read ends the search, so it need not wait for a whole one.
pub fn last_end(text: &[u8]) -> Option<usize> {
    let broken = || matches!(step(text, 0, false), Step::Broken(_)).then_some(text.len());
    last_whole(text).map(|read| read.end).or_else(broken)
}
