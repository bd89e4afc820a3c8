//! Cutting a feed into records. A record is a line, unless a quoted cell or a rule goes on in the next.

use super::cells::dialect;
use super::dialects::{is_comment, suricata};
use super::lines::{content, lines, take_lines};

/// The delimiters between which a quoted cell may hold a line break.
const QUOTING_DELIMITERS: &[u8] = b",;|";

/// What may take several lines in a feed.
#[derive(Clone, Copy, Default)]
pub struct Splitter {
    /// Rows that one of these divides.
    delimiters: &'static [u8],
    pub has_rules: bool,
}

pub struct Record<'a> {
    /// Without its last line end.
    pub text: &'a [u8],
    pub line_count: usize,
}

impl Splitter {
    /// For `text`, whose delimiter is not known yet.
    pub fn of(text: &[u8]) -> Self {
        Self { delimiters: QUOTING_DELIMITERS, has_rules: suricata::starts_with_rules(text) }
    }

    pub fn with_delimiter(self, delimiter: Option<u8>) -> Self {
        let own = QUOTING_DELIMITERS.chunks(1).find(|it| Some(it[0]) == delimiter);
        Self { delimiters: own.unwrap_or_default(), ..self }
    }

    pub fn records(self, mut text: &[u8]) -> impl Iterator<Item = Record<'_>> {
        std::iter::from_fn(move || (!text.is_empty()).then(|| self.take(&mut text)))
    }

    /// Takes the first record off `text`.
    #[inline]
    pub fn take<'a>(self, text: &mut &'a [u8]) -> Record<'a> {
        let whole = *text;
        let line = content(take_lines(text, 0));
        match self.last_byte(whole, line) {
            Some(last) if last >= whole.len() - text.len() => {
                *text = whole;
                let taken = take_lines(text, last);
                Record { text: content(taken), line_count: lines(taken).count() }
            }
            _ => Record { text: line, line_count: 1 },
        }
    }

    /// Takes whole records off `text`, of about `len` bytes in all.
    pub fn take_many(self, text: &mut &[u8], len: usize) {
        let whole = *text;
        let lines = take_lines(text, len);
        if self.has_rules || !self.delimiters.is_empty() && lines.contains(&b'"') {
            *text = whole;
            while whole.len() - text.len() < lines.len() {
                self.take(text);
            }
        }
    }

    /// A place in the last line of the record that `text` starts with, if that may not be its first `line`.
    #[inline]
    fn last_byte(self, text: &[u8], line: &[u8]) -> Option<usize> {
        if self.has_rules
            && let Some(len) = suricata::statement_len(text, line)
        {
            return Some(len - 1);
        }
        let has_open_quote = || memchr::memchr_iter(b'"', line).count() % 2 == 1;
        // A row of Markdown has no quoted cells.
        if self.delimiters.is_empty()
            || !has_open_quote()
            || is_comment(line.trim_ascii())
            || line.starts_with(b"|")
        {
            return None;
        }
        let end_of_row = |&delimiter: &u8| {
            let (index, last) = dialect(delimiter).row(text, 0).enumerate().last()?;
            (index > 0).then_some(last.next - 1)
        };
        self.delimiters.iter().filter_map(end_of_row).max()
    }
}
