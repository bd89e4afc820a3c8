//! Finding the lines that start a record.

use super::prefix::Prefix;
use crate::engine::Needles;
use crate::pattern::expression::{self, BuildError, Syntax};
use crate::pattern::{Options, Pattern, Scan, ScanError, Scratch, Want};
use crate::record::RecordError;
use crate::text::LineEnds;
use crate::workers::lock;
use std::fmt;
use std::ops::Range;
use std::sync::Mutex;

/// So much is searched at first for the start nearest to a position: a short stack trace. Each
/// further try takes four times as much.
const FIRST_WINDOW: usize = 512;

pub struct StartLines {
    pattern: Pattern,
    prefix: Option<Prefix>,
    /// Those that no thread is using. They hold automata, which would be slow to build for each chunk.
    scratches: Mutex<Vec<Scratch>>,
}

impl fmt::Debug for StartLines {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "StartLines({})", self.pattern.needles().get(0).escape_ascii())
    }
}

impl StartLines {
    pub fn new(source: &[u8], options: Options) -> Result<Self, RecordError> {
        // As in grep, each line of it is an expression.
        let sources = Needles::of(source.split(|&byte| byte == b'\n')).map_err(BuildError::from);
        match sources.and_then(|sources| expression::build(sources, Syntax::Extended, options)) {
            Ok(pattern) => {
                Ok(Self { pattern, prefix: Prefix::of(source), scratches: Mutex::default() })
            }
            Err(BuildError::Expressions(wrong)) => Err(RecordError(wrong[0].1.to_string())),
            Err(error) => Err(RecordError(error.to_string())),
        }
    }

    /// Lends `search` a finder for `text`, which is whole lines.
    pub fn in_text<T>(&self, text: &[u8], search: impl FnOnce(&mut StartFinder) -> T) -> T {
        let scratch = lock(&self.scratches).pop().unwrap_or_default();
        let line_ends = self.pattern.options().line_ends;
        let mut finder = StartFinder {
            pattern: &self.pattern,
            prefix: self.prefix.as_ref(),
            scratch,
            text,
            line_ends,
        };
        let result = search(&mut finder);
        lock(&self.scratches).push(finder.scratch);
        result
    }
}

/// All of its ranges are whole lines, and all of its positions the starts of lines.
pub struct StartFinder<'a> {
    pattern: &'a Pattern,
    prefix: Option<&'a Prefix>,
    scratch: Scratch,
    text: &'a [u8],
    line_ends: LineEnds,
}

impl StartFinder<'_> {
    /// Gives `take` the starts in `lines`, in order, for as long as it answers `true`.
    pub fn each(
        &mut self,
        lines: Range<usize>,
        mut take: impl FnMut(usize) -> bool,
    ) -> Result<(), ScanError> {
        let (text, line_ends, mut from) = (self.text, self.line_ends, lines.start);
        self.pattern.scan(
            Scan::of(text, Want::Lines).within(lines.clone()),
            &mut self.scratch,
            &mut |found| {
                let start = line_ends.start_from(text, from, found.start);
                from = line_ends.end_of(text, found.end) + 1;
                if start < lines.end && take(start) { from } else { usize::MAX }
            },
        )
    }

    fn begins(&self, prefix: &Prefix, line: Range<usize>) -> bool {
        prefix.begins(&self.text[self.line_ends.content(self.text, line)])
    }

    pub fn first_in(
        &mut self,
        Range { mut start, end }: Range<usize>,
    ) -> Result<Option<usize>, ScanError> {
        if let Some(prefix) = self.prefix {
            let mut lines = self.line_ends.lines(self.text, start..end);
            return Ok(lines.find(|line| self.begins(prefix, line.clone())).map(|line| line.start));
        }
        let (mut first, mut window) = (None, FIRST_WINDOW);
        while first.is_none() && start < end {
            let to = self.line_ends.next_start(&self.text[..end], end.min(start + window));
            self.each(start..to, |at| {
                first = Some(at);
                false
            })?;
            (start, window) = (to, 4 * window);
        }
        Ok(first)
    }

    pub fn last_in(
        &mut self,
        Range { start, mut end }: Range<usize>,
    ) -> Result<Option<usize>, ScanError> {
        if let Some(prefix) = self.prefix {
            while start < end {
                let line = self.line_ends.start_from(self.text, start, end - 1)..end;
                end = line.start;
                if self.begins(prefix, line) {
                    return Ok(Some(end));
                }
            }
            return Ok(None);
        }
        let (mut last, mut window) = (None, FIRST_WINDOW);
        while last.is_none() && start < end {
            let from =
                self.line_ends.start_from(self.text, start, start.max(end.saturating_sub(window)));
            self.each(from..end, |at| {
                last = Some(at);
                true
            })?;
            (end, window) = (from, 4 * window);
        }
        Ok(last)
    }
}
