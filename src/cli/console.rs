//! Standard output, standard error and the files for results: the one place that writes to them during a search.

use super::progress::Progress;
use crate::message::escape_controls;
use crate::note::Notebook;
use crate::output::files::{Channel, Files, Input};
use crate::output::{Batch, Mark};
use crate::platform;
use std::{io, mem};

pub struct Console<'a> {
    program: &'a str,
    silent: bool,
    progress: &'a Progress,
    notes: Notebook,
    /// Notes wait for [`Console::say_notes`], since more of their kinds may come.
    pub holds_notes: bool,
    /// The line between two files' groups.
    pub separator: Vec<u8>,
    has_group: bool,
    missing_line_end: Option<u8>,

    pub files: Files,
    /// There has been an error since the input began.
    has_input_failed: bool,
    /// Is asked before every write, and may answer with a reason not to trust the results.
    pub doubt: Option<Box<dyn Fn() -> Option<String> + Send>>,
    /// Nothing more is written, and the user has been told why.
    has_stopped: bool,
    pub had_error: bool,
    /// Why standard output cannot be written to.
    pub failure: Option<io::Error>,
}

impl<'a> Console<'a> {
    pub fn new(program: &'a str, silent: bool, progress: &'a Progress) -> Self {
        Self {
            program,
            silent,
            progress,
            notes: Notebook::default(),
            holds_notes: false,
            separator: Vec::new(),
            has_group: false,
            missing_line_end: None,

            files: Files::default(),
            has_input_failed: false,
            doubt: None,
            has_stopped: false,
            had_error: false,
            failure: None,
        }
    }

    /// Another console on the same standard streams.
    pub fn another(&self) -> Self {
        Self::new(self.program, self.silent, self.progress)
    }

    /// Writes `batch` and empties it. Returns false once standard output has failed.
    pub fn write(&mut self, batch: &mut Batch) -> bool {
        let mut written = 0;
        for (at, mark) in batch.marks.drain(..) {
            self.print(&batch.bytes[written..at]);
            self.act(mark);
            written = at;
        }
        self.print(&batch.bytes[written..]);
        batch.clear();
        self.failure.is_none() && !self.has_stopped
    }

    /// Whether results may still be written.
    pub fn is_trusted(&mut self) -> bool {
        if let Some(reason) =
            self.doubt.as_ref().filter(|_| !self.has_stopped).and_then(|doubt| doubt())
        {
            self.stop(reason);
        }
        !self.has_stopped
    }

    fn stop(&mut self, reason: String) {
        self.has_stopped = true;
        self.act(Mark::Error(reason));
    }

    /// Gives the files their names, unless there has been an error.
    pub fn finish_files(&mut self) {
        let is_whole = self.is_trusted() && !self.had_error && self.failure.is_none();
        if let Err(error) = mem::take(&mut self.files).finish(is_whole) {
            self.stop(error.to_string());
        }
    }

    fn begin_input(&mut self, inputs: &[Input]) {
        self.has_input_failed = false;
        if let Err(error) = self.files.begin_input(inputs) {
            self.act(Mark::Error(error.to_string()));
        }
    }

    fn end_input(&mut self) {
        if self.files.is_by_input(Channel::Results) {
            (self.missing_line_end, self.has_group) = (None, false);
        }
        let is_whole = self.is_trusted() && !self.has_input_failed;
        if let Err(error) = self.files.end_input(is_whole) {
            self.stop(error.to_string());
        }
    }

    pub fn act(&mut self, mark: Mark) {
        if matches!(mark, Mark::FileError(_) | Mark::Error(_)) {
            (self.had_error, self.has_input_failed) = (true, true);
        }
        match mark {
            Mark::FileError(_) | Mark::Event(_) if self.silent => {}
            Mark::FileError(text)
            | Mark::Error(text)
            | Mark::Event(text)
            | Mark::ResultOnStderr(text) => self.say(&text),
            Mark::Note(note) if self.silent && !note.is_urgent => {}
            Mark::Note(note) => {
                self.notes.add(note);
                if !self.holds_notes {
                    self.say_notes();
                }
            }
            Mark::FirstGroup if self.has_group => self.print(&self.separator.clone()),
            Mark::FirstGroup => self.has_group = true,
            Mark::Aside(channel, bytes) => self.send(channel, &bytes),
            Mark::BeginInput(inputs) => self.begin_input(&inputs),
            Mark::EndInput => self.end_input(),
            Mark::InOrder(work) => work(),
            Mark::Unfinished(line_end) => self.missing_line_end = Some(line_end),
        }
    }

    pub fn say_notes(&mut self) {
        self.notes.take().iter().for_each(|note| self.say(&note.to_string()));
    }

    fn say(&self, text: &str) {
        let line = format!("{}: {}\n", self.program, escape_controls(text, "\n\t"));
        // There is nowhere left to report that this failed.
        let _ = self.progress.around_message(|| platform::write_stderr(line.as_bytes()));
    }

    pub fn print(&mut self, bytes: &[u8]) {
        if !bytes.is_empty() {
            let line_end = self.missing_line_end.take();
            self.send(Channel::Results, line_end.as_slice());
            self.send(Channel::Results, bytes);
        }
    }

    fn send(&mut self, channel: Channel, bytes: &[u8]) {
        if bytes.is_empty() || self.failure.is_some() || !self.is_trusted() {
            return;
        }
        match self.files.write(channel, bytes) {
            Some(Ok(())) => {}
            Some(Err(error)) => self.stop(error.to_string()),
            None => {
                let write = || platform::write_stdout(bytes);
                self.failure = self.progress.around_results(bytes.ends_with(b"\n"), write).err();
            }
        }
    }
}
