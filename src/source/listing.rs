//! The sorted, filtered entries of one directory. Any thread may read it, once.

use super::gitignore::Ignores;
use super::walk::{Devices, Entry, Found, WalkRules};
use std::fs::{self, DirEntry};
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::os::unix::fs::MetadataExt;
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
            Self::Directory(directory) => (directory.path.as_os_str().as_bytes(), true),
            Self::Found(found) => {
                (found.path().map_or(&[], |path| path.as_os_str().as_bytes()), false)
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

/// The device and inode of a directory and of those above it.
struct Ancestor((u64, u64), Option<Arc<Ancestor>>);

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
        let identity = fs::metadata(path).map(|metadata| (metadata.dev(), metadata.ino()))?;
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
        for entry in fs::read_dir(path)? {
            children.extend(self.child(&entry?, rules, &ancestors, &ignores));
        }
        Ok(())
    }

    fn child(
        &self,
        entry: &DirEntry,
        rules: &WalkRules,
        ancestors: &Arc<Ancestor>,
        ignores: &Option<Arc<Ignores>>,
    ) -> Option<Child> {
        let name = entry.file_name();
        let path = self.path.join(&name);
        let kind =
            entry.file_type().and_then(|kind| match kind.is_symlink() && rules.follow_links {
                true => Ok(fs::metadata(&path)?.file_type()),
                false => Ok(kind),
            });
        let is_directory = kind.as_ref().is_ok_and(|kind| kind.is_dir());
        let globs = if is_directory { &rules.directory_globs } else { &rules.file_globs };
        if globs.skips(name.as_bytes())
            || ignores.as_ref().is_some_and(|ignores| ignores.skips(Path::new(&name), is_directory))
        {
            return None;
        }
        match kind {
            Err(error) => Some(Child::Found(Found::Failure(path, error))),
            Ok(_) if is_directory => {
                let (ancestors, ignores) = (Some(Arc::clone(ancestors)), ignores.clone());
                Some(Child::Directory(Arc::new(Self { ancestors, ignores, ..Self::root(path) })))
            }
            Ok(kind) if kind.is_file() || !kind.is_symlink() && rules.devices == Devices::Read => {
                Some(Child::Found(Found::Input(Entry {
                    path: Some(path),
                    in_tree: true,
                    may_block: !kind.is_file(),
                })))
            }
            Ok(_) => None,
        }
    }
}
