//! Operands to inputs, in order. Directories are read ahead on other threads.

mod gitignore;
mod glob;
mod globs;
mod listing;
mod prefetch;
mod repository;
mod rules;

pub use globs::{Choice, GlobRule, GlobUnit, Globs};
pub use rules::{Devices, Directories, Entry, Found, WalkRules};

use crate::platform::{self, FileKind};
use listing::{Child, Directory};
use prefetch::Prefetch;
use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

/// How many directories may have been read before their turn.
const MOST_AHEAD: usize = 64;

pub struct Walker<'a> {
    rules: &'a WalkRules,
    /// Directories that the walk will come to, the soonest last.
    coming: Mutex<Vec<Arc<Directory>>>,
    ahead: AtomicUsize,
    prefetch: Prefetch,
}

impl<'a> Walker<'a> {
    pub fn new(rules: &'a WalkRules) -> Self {
        Self {
            rules,
            coming: Mutex::default(),
            ahead: AtomicUsize::new(0),
            prefetch: Prefetch::default(),
        }
    }

    /// Everything under `operands`. With none, that is the working directory or standard input.
    pub fn walk<'b>(&'b self, operands: &'b [OsString]) -> impl Iterator<Item = Found> + 'b {
        let mut waiting = Vec::new();
        if operands.is_empty() {
            waiting.extend(match self.rules.directories {
                Directories::Recurse => {
                    Some(Child::Directory(Arc::new(Directory::root(PathBuf::new()))))
                }
                _ => self.operand(Path::new("-")),
            });
        }
        let mut operands = operands.iter().filter_map(|operand| self.operand(Path::new(operand)));
        self.prefetch.ahead_of(std::iter::from_fn(move || {
            loop {
                match waiting.pop().or_else(|| operands.next())? {
                    Child::Found(found) => return Some(found),
                    Child::Directory(directory) => waiting.extend(self.enter(&directory)),
                }
            }
        }))
    }

    /// Asks the disk for the files that will soon be searched, unless they seem to be in memory.
    pub fn prefetch(&self) {
        self.prefetch.request();
    }

    /// Reads a directory that the walk will soon need, if there is one.
    pub fn read_ahead(&self) {
        if self.ahead.fetch_add(1, Relaxed) >= MOST_AHEAD {
            self.ahead.fetch_sub(1, Relaxed);
            return;
        }
        let next = self.coming.lock().ok().and_then(|mut coming| coming.pop());
        if !next.is_some_and(|directory| directory.read_ahead(self.rules)) {
            self.ahead.fetch_sub(1, Relaxed);
        }
    }

    fn enter(&self, directory: &Arc<Directory>) -> Vec<Child> {
        let (children, was_ahead) = directory.take(self.rules);
        if let Ok(mut coming) = self.coming.lock() {
            coming.pop_if(|next| Arc::ptr_eq(next, directory));
            coming.extend(children.iter().filter_map(|child| match child {
                Child::Directory(directory) => Some(Arc::clone(directory)),
                Child::Found(_) => None,
            }));
        }
        self.ahead.fetch_sub(was_ahead.into(), Relaxed);
        children
    }

    fn operand(&self, path: &Path) -> Option<Child> {
        let input = |entry| Some(Child::Found(Found::Input(entry)));
        let named = Entry {
            path: Some(path.to_owned()),
            in_tree: false,
            may_block: false,
            choice: Choice::Chosen,
        };
        let name = path.as_os_str().as_encoded_bytes();
        if name == b"-" {
            return input(Entry { path: None, may_block: true, ..named });
        }
        match platform::status_at(path) {
            Err(error) => Some(Child::Found(Found::Failure(path.to_owned(), error))),
            Ok(status) if status.kind == FileKind::Directory => {
                let bare = path.components().as_path().as_os_str().as_encoded_bytes();
                match self.rules.directories {
                    _ if self.rules.skips_directory(bare) => None,
                    Directories::Read => input(named),
                    Directories::Recurse => {
                        let extra_slashes = name
                            .iter()
                            .rev()
                            .take_while(|&&byte| std::path::is_separator(byte.into()))
                            .count()
                            .saturating_sub(1);
                        let path = platform::os_string(&name[..name.len() - extra_slashes]);
                        Some(Child::Directory(Arc::new(Directory::root(path.into()))))
                    }
                    Directories::Skip => None,
                }
            }
            Ok(status) if !status.is_regular() && self.rules.devices == Devices::Skip => None,
            Ok(status) => {
                let choice = self.rules.choose_file(name)?;
                input(Entry { may_block: !status.is_regular(), choice, ..named })
            }
        }
    }
}
