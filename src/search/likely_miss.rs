//! Noticing when a file is not in the form that the search assumes, which makes matches go missing.

use super::Config;
use crate::engine::{Contents, Needles};
use crate::note::Note;
use crate::pattern::encoded::WrapCheck;
use crate::record::multiline::note_on_disguise;
use crate::record::sequence::{Alphabet, Searched, bare_id, ids_in, wrapped_alphabet};
use crate::record::{Format, ends_lines_in_cr};
use crate::source::{Reading, guess_utf16};
use crate::text::escape::Escape;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

/// What the chunks of one file have shown.
#[derive(Default)]
pub struct EncodingCheck {
    /// `None` when no note could be due.
    needles: Option<Contents>,
    has_utf8: AtomicBool,
    has_other: AtomicBool,
    is_binary: AtomicBool,
    /// Whether escapes are searched as they stand, and whether JSON has hidden a character in one.
    minds_escapes: bool,
    has_escape: AtomicBool,
    /// Where encoded needles are searched for in lines.
    wraps: Option<WrapCheck>,
}

/// Whether the user has left the encoding open.
fn is_open(reading: &Reading) -> bool {
    reading.detect && reading.encoding.is_none()
}

/// The note for a file that starts with `head`, if that gives cause for one.
pub fn judge_head(head: &[u8], config: &Config, needles: &Needles) -> Option<String> {
    let reading = &config.input.reading;
    if !reading.detect || config.input.line_ends.bytes[0] != b'\n' {
        return None;
    }
    if let Some(name) =
        guess_utf16(head).filter(|_| is_open(reading)).map(|encoding| encoding.name())
    {
        return Some(format!(
            "this looks like {name} without a byte-order mark; --encoding {name} searches it as text"
        ));
    }
    let format = &config.input.format;
    if !matches!(format, Format::Multiline(_) | Format::Sequences(_))
        && let Some(answer) = config.answer()
        && let Some(note) = note_on_disguise(head, answer, format.columns().is_some())
    {
        return Some(note);
    }
    let note = match format {
        Format::Columns(_) | Format::Multiline(_) => None,
        _ if ends_lines_in_cr(head) => {
            Some(r"its lines seem to end in CR alone; tr '\r' '\n' converts them")
        }
        Format::Sequences(reads) => match reads.searched {
            Searched::Id => are_parts_of_ids(needles, head).then_some(
                "the needles seem to be parts of its names, and --field id takes a name whole; --within header -w searches inside",
            ),
            Searched::Header => start_with_mark(needles, head)
                .then_some("a header is searched without its first > or @, which a needle starts with"),
            Searched::Bases | Searched::Letters => None,
        },
        Format::Lines | Format::LinesBelowHeader => match wrapped_alphabet(head)? {
            Alphabet::Bases => are_spelled_with(b"ACGTUNacgtun", needles).then_some(
                "this is wrapped FASTA, where a match across two lines is missed; --sequences finds it",
            ),
            Alphabet::AminoAcids => are_spelled_with(b"ACDEFGHIKLMNPQRSTVWYX", needles).then_some(
                "this is wrapped FASTA, where a match across two lines is missed; --sequences --within sequence finds it",
            ),
        },
    };
    note.map(String::from)
}

/// Judges by the first few, which in a FASTA list include names.
fn are_spelled_with(letters: &[u8], needles: &Needles) -> bool {
    let is_spelled = |needle: &[u8]| {
        needle.len() > 1 && needle.iter().take(100).all(|byte| letters.contains(byte))
    };
    needles.iter().take(10).any(is_spelled)
}

/// Whether one of the first needles starts as the records in `head` do, perhaps behind an anchor.
fn start_with_mark(needles: &Needles, head: &[u8]) -> bool {
    let firsts = needles.iter().take(10).map(|it| it.strip_prefix(b"^").unwrap_or(it).first());
    matches!(head, [b'>' | b'@', ..]) && { firsts }.any(|first| first == head.first())
}

/// Whether none of the first needles is an id in `head`, and they look like pieces of those: an
/// accession in `sp|P01|ONE`, or one without its version.
fn are_parts_of_ids(needles: &Needles, head: &[u8]) -> bool {
    /// Each is compared with each of some hundred ids.
    const JUDGED: usize = 50;
    let (ids, needles) =
        (ids_in(head), needles.iter().take(JUDGED).map(bare_id).collect::<Vec<_>>());
    let is_piece = |needle: &[u8], id: &[u8]| {
        let divides = |at: usize| id.get(at).is_none_or(|byte| !byte.is_ascii_alphanumeric());
        let mut starts = (0..id.len()).filter(|&at| divides(at.wrapping_sub(1)));
        starts.any(|at| id[at..].starts_with(needle) && divides(at + needle.len()))
    };
    let is_plain = |needle: &&[u8]| {
        needle.iter().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(byte))
    };
    let lack_bars = ids.iter().all(|id| id.contains(&b'|')) && needles.iter().all(is_plain);
    let mut pairs = needles.iter().flat_map(|needle| ids.iter().map(move |id| (*needle, *id)));
    !pairs.clone().any(|(needle, id)| needle == id)
        && pairs.any(|(needle, id)| lack_bars || !needle.is_empty() && is_piece(needle, id))
}

/// Whether the NUL at `at` starts a run of them in what is otherwise text, as a crash or a truncated
/// log leaves behind.
pub fn is_hole(text: &[u8], at: usize) -> bool {
    /// Binary formats do not go on this long without a control byte.
    const JUDGED: usize = 4096;
    let len = text[at..].iter().take_while(|&&byte| byte == 0).count();
    let around =
        text[at.saturating_sub(JUDGED)..at].iter().chain(text[at + len..].iter().take(JUDGED));
    let is_text = |&byte: &u8| byte >= b' ' || byte.is_ascii_whitespace() || byte == 0x1b;
    len > 1 && { around }.all(is_text)
}

/// Whether `text` escapes a character beyond ASCII, behind what looks like a key of JSON.
fn has_json_escape(text: &[u8]) -> bool {
    /// Source code has such escapes too, so a few are tried, each with the start of a long string.
    const JUDGED_ESCAPES: usize = 16;
    const JUDGED_BYTES: usize = 64 << 10;
    let is_beyond_ascii = |&at: &usize| Escape::of_json(&text[at..]).is_some_and(|it| it.width > 1);
    let escapes = memchr::memmem::find_iter(text, br"\u").filter(is_beyond_ascii);
    escapes.take(JUDGED_ESCAPES).any(|at| {
        let before = &text[at.saturating_sub(JUDGED_BYTES)..at];
        let line = memchr::memrchr(b'\n', before).map_or(before, |end| &before[end + 1..]);
        matches!(line.trim_ascii_start(), [b'"' | b'[' | b'{', ..])
            || memchr::memmem::find(line, b"\":").is_some()
    })
}

impl EncodingCheck {
    pub fn new(needles: Contents, config: &Config) -> Self {
        let input = &config.input;
        let is_of_lines = !input.format.is_parsed() && input.line_ends.is_end(b'\n');
        Self {
            needles: (needles.non_ascii && is_open(&config.input.reading)).then_some(needles),
            minds_escapes: !config.input.sees_escapes && config.input.format.columns().is_none(),
            wraps: (input.sees_escapes && is_of_lines).then(|| WrapCheck::new(input.hides_wrapped)),
            ..Self::default()
        }
    }

    pub fn look_at(&self, text: &[u8]) {
        self.wraps.iter().for_each(|wraps| wraps.look_at(text));
        if self.needles.is_none() {
            return;
        }
        if self.minds_escapes && !self.has_escape.load(Relaxed) && has_json_escape(text) {
            self.has_escape.store(true, Relaxed);
        }
        if simdutf8::basic::from_utf8(text).is_err() {
            self.has_other.store(true, Relaxed);
            self.is_binary.fetch_or(text.contains(&0), Relaxed);
        } else if !self.has_utf8.load(Relaxed) && !text.is_ascii() {
            self.has_utf8.store(true, Relaxed);
        }
    }

    pub fn note_on_wrapping(&self) -> Option<Note> {
        self.wraps.as_ref()?.note()
    }

    pub fn note(self) -> Option<&'static str> {
        match (!self.needles?.invalid_utf8, self.has_utf8.into_inner(), self.has_other.into_inner())
        {
            _ if self.is_binary.into_inner() => None,
            (true, _, true) => Some(
                "the text is not UTF-8, so needles beyond ASCII may be missed; --encoding names its encoding",
            ),
            (false, true, false) => Some(
                "the text is UTF-8 and some needles are not, so they may be missed; convert them to UTF-8 (--encoding would apply to the text too)",
            ),
            _ => self.has_escape.into_inner().then_some(
                r"its JSON writes characters beyond ASCII as \uXXXX, so needles that hold them may be missed; --within '**' searches the decoded strings",
            ),
        }
    }
}
