//! Where UTF-16 starts in plain text.
//!
//! A NUL is the sign. The line that holds it is tried in each way that it could have been written,
//! and one must give a line of text with some proof: a mark, CRLF, or several letters of one script.

use super::units::ByteOrder::{self, Big, Little};
use super::units::{
    CARRIAGE_RETURN, MARK, NEWLINE, has_control, is_binary, is_one_script, is_plain,
};
use memchr::{memchr, memrchr};

/// How far a line is followed each way from its NUL. Nearly all lines are shorter.
const REACH: usize = 1024;

/// Binary data has numbers of 16 bits that read as a few letters. With a newline behind them, this many
/// are text; without one it takes twice as many.
const FEWEST_LETTERS: usize = 4;

/// About one Chinese character in five is two printable bytes, so fewer bytes than this prove nothing.
const SHORTEST_PLAIN: usize = 6;

/// So many bytes tell binary data from text.
const SURROUNDINGS: usize = 256;

/// How much of each end of a text stands for all of it.
const END: usize = 16 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Start {
    At(usize, ByteOrder),
    /// It takes more text to tell. All before this position is plain.
    Undecided(usize),
    None,
}

/// Whether the NUL at `nul` stands in binary data, where strings of UTF-16 are no lines.
pub fn is_in_binary(text: &[u8], nul: usize) -> bool {
    is_binary(&text[nul.saturating_sub(SURROUNDINGS)..text.len().min(nul + SURROUNDINGS)])
        && start_at(text, nul, true) == Start::None
}

/// Whether the first or the last lines of `text` have any in UTF-16. No more of it is touched.
pub fn has_utf16_at_an_end(text: &[u8]) -> bool {
    let (head, tail) = (&text[..text.len().min(END)], &text[text.len().saturating_sub(END)..]);
    !memchr(0, head).is_some_and(|nul| is_in_binary(head, nul))
        && [head, tail].iter().any(|end| find_start(end, 0, true) != Start::None)
}

/// The first start in `text` whose first NUL is at `from` or later. `is_all` says that no more will come.
pub fn find_start(text: &[u8], mut from: usize, is_all: bool) -> Start {
    while let Some(nul) = memchr(0, &text[from..]).map(|at| from + at) {
        let start = start_at(text, nul, is_all);
        if start != Start::None {
            return start;
        }
        // A crash leaves a run of NULs, and a line may start behind it. Any other NUL spoils its line.
        let rest = &text[nul..];
        from = nul
            + match rest.iter().take_while(|&&byte| byte == 0).count() {
                1 => memchr(b'\n', rest).unwrap_or(rest.len()),
                run => run,
            };
    }
    Start::None
}

/// Whether the NUL at `nul`, which is the first in its line, belongs to UTF-16.
pub fn start_at(text: &[u8], nul: usize, is_all: bool) -> Start {
    let earliest = nul.saturating_sub(REACH);
    let line_before = |end: usize| {
        memchr::memrchr2(b'\n', 0, &text[earliest..end]).map_or(earliest, |at| earliest + at + 1)
    };
    let line = line_before(nul);
    // A newline just before it may be the first half of one in UTF-16.
    let is_behind_newline = line == nul && nul > 0 && text[nul - 1] == b'\n';
    let first = if is_behind_newline { line_before(nul - 1) } else { line };
    let before = &text[first..nul.saturating_sub(1).max(first)];
    let mark = text[first..nul].windows(2).enumerate().find_map(|(at, pair)| {
        let is_mark = |order: &ByteOrder| order.units(pair).eq([MARK]);
        Some((first + at, [Little, Big].into_iter().find(is_mark)?))
    });
    // The plain text may have been left without a line end.
    let is_behind_plain =
        is_plain(before, Little) && (before.len() % 2 == 1 || before.len() >= SHORTEST_PLAIN);
    // Some characters hold the byte of a newline, so the line may go back to the last CRLF.
    let behind_crlf = memchr::memmem::rfind(&text[earliest..first], b"\r\n")
        .map(|at| earliest + at + 2)
        .filter(|&at| !text[at..first].contains(&0) && !is_plain(&text[at..nul], Little));
    let candidates = [
        mark,
        behind_crlf.map(|at| (at, Little)),
        (!is_behind_plain).then_some((first, Little)),
        // The NUL may be the first half of a character, such as 一.
        (nul - line).is_multiple_of(2).then_some((line, Little)),
        (!is_behind_plain || line == nul).then_some((line, Big)),
        (line < nul).then(|| (nul - 1, Little)),
    ];
    for (at, order) in candidates.into_iter().flatten() {
        match is_utf16(&text[at..], order, is_all) {
            Some(true) if is_binary(&text[at.saturating_sub(SURROUNDINGS)..at]) => {}
            Some(true) => return Start::At(at, order),
            Some(false) => {}
            None => return Start::Undecided(behind_crlf.unwrap_or(first)),
        }
    }
    Start::None
}

/// `None` if it takes more text to tell.
fn is_utf16(text: &[u8], order: ByteOrder, is_all: bool) -> Option<bool> {
    let text = &text[..text.len().min(2 * REACH)];
    let is_marked = order.units(text).next() == Some(MARK);
    let (mut ascii, mut previous) = (0, 0);
    for (index, unit) in order.units(text).enumerate() {
        let is_unpaired = (previous >> 10 == 0xd800 >> 10) != (unit >> 10 == 0xdc00 >> 10);
        if is_unpaired
            || unit == 0
            || unit > 0xfffd
            || u8::try_from(unit).is_ok_and(|byte| has_control(&[byte]))
        {
            return Some(false);
        }
        // Neither is a character. One is a newline that is a byte out of step, the other a plain CRLF.
        if matches!(unit, 0x0a00 | 0x0a0d) {
            return Some(ascii >= 2 * FEWEST_LETTERS && 4 * ascii >= index);
        }
        // Plain text with a few stray NULs has such letters too.
        let has_letters = || {
            let letters = &text[..2 * index];
            let is_foreign = has_control(letters) && is_one_script(letters, order);
            ascii >= FEWEST_LETTERS && !is_plain(letters, order)
                || index >= FEWEST_LETTERS && is_foreign
        };
        if unit == NEWLINE && (is_marked || previous == CARRIAGE_RETURN || has_letters()) {
            return Some(true);
        }
        (ascii, previous) = (ascii + usize::from(unit < 0x80), unit);
    }
    let is_text = is_marked || ascii >= 2 * FEWEST_LETTERS;
    (is_all || text.len() == 2 * REACH).then_some(is_text && 4 * ascii >= text.len())
}

/// Whether the line of UTF-16 that starts `text` ends in CRLF, as those of Windows do.
pub fn ends_in_crlf(text: &[u8], order: ByteOrder) -> bool {
    order.units(text).take_while(|&unit| unit != NEWLINE).last() == Some(CARRIAGE_RETURN)
}

/// How much of `text`, in which no UTF-16 starts, stays plain whatever follows.
pub fn judged_len(text: &[u8]) -> usize {
    let earliest = text.len().saturating_sub(REACH);
    memrchr(b'\n', &text[earliest..]).map_or(earliest, |at| earliest + at + 1)
}
