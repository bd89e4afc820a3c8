//! The sorted, filtered entries of one directory. Any thread may read it, once.

use super::gitignore::Ignores;
use super::globs::Choice;
use super::rules::{Devices, Entry, Found, WalkRules};
use crate::platform::{FileKind, Identity, Listing};
use std::ffi::OsStr;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

pub enum Child {
    Found(Found),
    Directory(Arc<Directory>),
}

impl Child {
    /// A directory sorts with its slash, so that the whole walk is in the byte order of paths.
    fn key(&self) -> (&[u8], bool) {
        match self {
            Self::Directory(directory) => (directory.path.as_os_str().as_encoded_bytes(), true),
            Self::Found(found) => {
                (found.path().map_or(&[], |path| path.as_os_str().as_encoded_bytes()), false)
            }
        }
    }

    fn order(&self, other: &Self) -> std::cmp::Ordering {
        let ((a, a_slash), (b, b_slash)) = (self.key(), other.key());
        let common = a.len().min(b.len());
        let next = |name: &[u8], slash: bool| name.get(common).copied().or(slash.then_some(b'/'));
        a[..common].cmp(&b[..common]).then(next(a, a_slash).cmp(&next(b, b_slash)))
    }
}

/// A directory and those above it.
struct Ancestor(Identity, Option<Arc<Ancestor>>);

pub struct Directory {
    /// Empty for the working directory when the user named none.
    path: PathBuf,
    ancestors: Option<Arc<Ancestor>>,
    /// The rules of the directory above.
    ignores: Option<Arc<Ignores>>,
    state: Mutex<State>,
}

enum State {
    Unread,
    Read(Vec<Child>),
    Taken,
}

impl Directory {
    pub fn root(path: PathBuf) -> Self {
        Self { path, ancestors: None, ignores: None, state: Mutex::new(State::Unread) }
    }

    /// Reads the directory now, so that [`Directory::take`] will not have to. Says whether it did.
    pub fn read_ahead(&self, rules: &WalkRules) -> bool {
        let Some(mut state) =
            self.state.try_lock().ok().filter(|state| matches!(**state, State::Unread))
        else {
            return false;
        };
        *state = State::Read(self.read(rules));
        true
    }

    /// The entries, last first, and whether they had been read ahead.
    pub fn take(&self, rules: &WalkRules) -> (Vec<Child>, bool) {
        match self.state.lock().map(|mut state| std::mem::replace(&mut *state, State::Taken)) {
            Ok(State::Read(children)) => (children, true),
            _ => (self.read(rules), false),
        }
    }

    fn read(&self, rules: &WalkRules) -> Vec<Child> {
        let path = if self.path.as_os_str().is_empty() { Path::new(".") } else { &self.path };
        let mut children = Vec::new();
        if let Err(error) = self.read_into(path, rules, &mut children) {
            children.push(Child::Found(Found::Failure(path.to_owned(), error)));
        }
        children.sort_unstable_by(|a, b| b.order(a));
        children
    }

    fn read_into(
        &self,
        path: &Path,
        rules: &WalkRules,
        children: &mut Vec<Child>,
    ) -> io::Result<()> {
        let (ancestors, ignores) = (self.ancestors.clone(), &self.ignores);
        let mut listing = Listing::open(path)?;
        let identity = listing.identity;
        if std::iter::successors(ancestors.as_deref(), |above| above.1.as_deref())
            .any(|above| above.0 == identity)
        {
            children.push(Child::Found(Found::Loop(path.to_owned())));
            return Ok(());
        }
        let ancestors = Arc::new(Ancestor(identity, ancestors));
        let ignores = rules.gitignore.then(|| match (ignores, path.file_name()) {
            (Some(above), Some(name)) => Arc::new(above.enter(Path::new(name))),
            _ => Arc::new(Ignores::at(path)),
        });
        while let Some(listed) = listing.read()? {
            let kind = listing.kind_of(&listed, rules.follow_links);
            children.extend(self.child(listed.name(), kind, rules, &ancestors, &ignores));
        }
        Ok(())
    }

    fn child(
        &self,
        name: &OsStr,
        kind: io::Result<FileKind>,
        rules: &WalkRules,
        ancestors: &Arc<Ancestor>,
        ignores: &Option<Arc<Ignores>>,
    ) -> Option<Child> {
        let is_directory = kind.as_ref().is_ok_and(|kind| *kind == FileKind::Directory);
        let choice = if is_directory {
            (!rules.skips_directory(name.as_encoded_bytes())).then_some(Choice::Chosen)?
        } else {
            rules.choose_file(name.as_encoded_bytes())?
        };
        if ignores.as_ref().is_some_and(|ignores| ignores.skips(Path::new(name), is_directory)) {
            return None;
        }
        let mut path = PathBuf::with_capacity(self.path.as_os_str().len() + 1 + name.len());
        path.as_mut_os_string().push(&self.path);
        path.push(name);
        match kind {
            Ok(FileKind::Directory) => {
                let (ancestors, ignores) = (Some(Arc::clone(ancestors)), ignores.clone());
                Some(Child::Directory(Arc::new(Self { ancestors, ignores, ..Self::root(path) })))
            }
            Ok(FileKind::Regular) => {
                let entry = Entry { path: Some(path), in_tree: true, may_block: false, choice };
                Some(Child::Found(Found::Input(entry)))
            }
            _ if choice != Choice::Chosen => None,
            Ok(kind) if kind == FileKind::Link || rules.devices != Devices::Read => None,
            Ok(_) => {
                let entry = Entry { path: Some(path), in_tree: true, may_block: true, choice };
                Some(Child::Found(Found::Input(entry)))
            }
            Err(error) => Some(Child::Found(Found::Failure(path, error))),
        }
    }
}
