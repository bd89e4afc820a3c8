//! Following a document's events: where each string stands, and what each object comes to.

use super::findings::Findings;
use super::object::Object;
use super::{misp, stix, time};
use crate::json::events::Listener;
use crate::list::feed::columns::Columns;
use crate::list::feed::roles::Role;
use crate::list::feed::strings::{Standing, may_hold_indicator};
use crate::list::report::Lines;

/// A name that nobody asked for is cut to this many bytes, since each indicator gets a copy.
const LONGEST_NAME: usize = 256;

/// Where the path of `--key` starts.
#[derive(Clone, Copy, PartialEq)]
pub enum Anchor {
    Root,
    /// In any object, for exports that put each record under its own id.
    Anywhere,
}

/// An object that has not ended yet.
#[derive(Default)]
struct Frame {
    object: Object,
    /// The length of the path to it, and where the last key of that starts.
    path_len: usize,
    key_start: usize,
    /// How many findings there were before it, and how many values had been left out.
    first: usize,
    left_out: Lines,
    /// What it has at the path of `--value`, and where that path starts in the whole one.
    value: Option<(String, usize)>,
    /// It is at a path of `--key`, or beneath one.
    is_wanted: bool,
}

pub struct Walk<'a> {
    columns: Columns<'a>,
    anchor: Anchor,
    pub findings: Findings,
    pub has_met_key: bool,
    frames: Vec<Frame>,
    /// The keys on the way here, each behind a dot.
    path: Vec<u8>,
    /// Where the last of them starts.
    key_start: usize,
    now: String,
}

impl<'a> Walk<'a> {
    pub fn new(columns: Columns<'a>, anchor: Anchor) -> Self {
        let (findings, frames, path) = Default::default();
        Self {
            columns,
            anchor,
            findings,
            has_met_key: false,
            frames,
            path,
            key_start: 0,
            now: time::now(),
        }
    }

    /// Where `name` starts in the path, with its dot, if the path ends in it.
    fn start_of(&self, name: &[u8]) -> Option<usize> {
        let Some(at) = memchr::memmem::find(name, b"**") else {
            return Some(self.path.strip_suffix(name)?.strip_suffix(b".")?.len());
        };
        // It stands for any keys, or none.
        let (head, tail) = (&name[..at], &name[at + "**".len()..]);
        (self.path.get(1..)?.starts_with(head) && self.path.ends_with(tail)).then_some(0)
    }

    fn is_wanted(&self) -> bool {
        let mut starts = self
            .columns
            .key
            .into_iter()
            .chain(self.columns.keys())
            .filter_map(|key| self.start_of(key));
        self.frames.last().is_some_and(|frame| frame.is_wanted)
            || starts.any(|start| start == 0 || self.anchor == Anchor::Anywhere)
    }

    fn note_value(&mut self, text: &str) {
        if let Some(start) = self.columns.value.and_then(|path| self.start_of(path))
            && let Some(frame) = self.frames.last_mut()
        {
            frame.value.get_or_insert_with(|| (text.into(), start));
        }
    }

    /// Replaces the loose findings in an object of STIX or MISP, and returns its name.
    fn apply_formats<'f>(&mut self, frame: &'f Frame) -> Option<&'f str> {
        let (object, key, findings) =
            (&frame.object, &self.path[self.key_start..], &mut self.findings);
        let (is_indicator, is_attribute) =
            (stix::is_indicator(object), misp::is_attribute(object, key));
        if is_indicator || is_attribute {
            // Its name and its comment only repeat what it gives.
            findings.drop_from(frame.first, true);
            findings.left_out = frame.left_out;
            if is_indicator {
                stix::read_indicator(object, &self.now, findings);
                return Some(&object.name);
            }
            misp::read_attribute(object, key, findings);
            return Some(&object.info);
        }
        (stix::is_object(object) || misp::is_container(object, key)).then(|| {
            let dropped = findings.drop_from(frame.first, !object.is_withdrawn);
            findings.left_out.add(dropped.first, dropped.count);
            &*object.info
        })
    }
}

impl Listener for Walk<'_> {
    fn open(&mut self) {
        self.frames.push(Frame {
            path_len: self.path.len(),
            key_start: self.key_start,
            first: self.findings.len(),
            left_out: self.findings.left_out,
            is_wanted: self.is_wanted(),
            ..Frame::default()
        });
    }

    fn key(&mut self, key: &str, line: usize) {
        let Some(frame) = self.frames.last_mut() else { return };
        frame.object.note_key(key);
        self.path.truncate(frame.path_len);
        self.path.push(b'.');
        self.key_start = self.path.len();
        self.path.extend_from_slice(key.as_bytes());
        if self.columns.key.is_none() || frame.is_wanted {
            self.findings.add(key, line, Standing::Key);
        }
    }

    fn string(&mut self, text: &str, line: usize) {
        self.note_value(text);
        let key = &self.path[self.key_start..];
        if self.columns.key.is_none() {
            self.frames
                .last_mut()
                .into_iter()
                .for_each(|it| it.object.note_string(key, text, line));
            if may_hold_indicator(text) {
                self.findings.add(text, line, Standing::Loose(Role::of_column(key)));
            }
        } else if self.is_wanted() {
            self.has_met_key = true;
            if !self.findings.add(text, line, Standing::Declared) && !text.is_empty() {
                self.findings.unmatchable.add(line, 1);
            }
        }
    }

    fn other(&mut self, text: &str) {
        self.note_value(text);
        if let Some(frame) = self.frames.last_mut() {
            frame.object.note_other(&self.path[self.key_start..], text);
        }
    }

    fn close(&mut self) {
        let Some(frame) = self.frames.pop() else { return };
        self.path.truncate(frame.path_len);
        self.key_start = frame.key_start;
        let name = if self.columns.key.is_none() { self.apply_formats(&frame) } else { None };
        if let Some(name) = name.filter(|_| self.columns.value.is_none()) {
            self.findings.give_value(frame.first, &name[..name.floor_char_boundary(LONGEST_NAME)]);
        }
        if let Some((value, _)) = &frame.value {
            self.findings.give_value(frame.first, value);
        }
        // An object without indicators may describe those of the one around it.
        if let Some(outer) = self.frames.last_mut().filter(|_| self.findings.len() == frame.first) {
            if outer.value.is_none() {
                outer.value = frame.value.filter(|&(_, start)| start < frame.path_len);
            }
            // MISP's search for attributes puts the event inside each.
            if &self.path[self.key_start..] == b"Event" && outer.object.info.is_empty() {
                outer.object.info = frame.object.info;
            }
        }
    }
}
