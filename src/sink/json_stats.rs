//! The statistics that JSON messages carry.

use std::io::Write;
use std::ops::AddAssign;
use std::time::Duration;

pub(super) fn duration(time: Duration) -> String {
    format!(
        r#"{{"secs":{},"nanos":{},"human":"{:.6}s"}}"#,
        time.as_secs(),
        time.subsec_nanos(),
        time.as_secs_f64()
    )
}

#[derive(Clone, Copy, Default)]
pub struct Stats {
    pub elapsed: Duration,
    pub searches: u64,
    pub searches_with_match: u64,
    pub bytes_searched: u64,
    pub bytes_printed: u64,
    pub matched_lines: u64,
    pub matches: u64,
}

impl AddAssign for Stats {
    fn add_assign(&mut self, other: Self) {
        self.elapsed += other.elapsed;
        self.searches += other.searches;
        self.searches_with_match += other.searches_with_match;
        self.bytes_searched += other.bytes_searched;
        self.bytes_printed += other.bytes_printed;
        self.matched_lines += other.matched_lines;
        self.matches += other.matches;
    }
}

impl Stats {
    /// The sums of a stream's chunks, made into the stream's own.
    pub fn of_stream(self, elapsed: Duration, selected: u64) -> Self {
        let searches_with_match = (selected > 0).into();
        Self { elapsed, searches: 1, searches_with_match, matched_lines: selected, ..self }
    }

    pub(super) fn close_message(&self, out: &mut Vec<u8>) {
        let Self {
            elapsed,
            searches,
            searches_with_match,
            bytes_searched,
            bytes_printed,
            matched_lines,
            matches,
        } = self;
        let _ = write!(
            out,
            r#","stats":{{"elapsed":{},"searches":{searches},"searches_with_match":{searches_with_match},"#,
            duration(*elapsed)
        );
        let _ =
            write!(out, r#""bytes_searched":{bytes_searched},"bytes_printed":{bytes_printed},"#);
        let _ = writeln!(out, r#""matched_lines":{matched_lines},"matches":{matches}}}}}}}"#);
    }
}
