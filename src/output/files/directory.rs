//! A directory in which each input gets a file at its own path.

use super::{Codec, Guard, OutputError, OutputFile};
use crate::replacement::Replacement;
use std::collections::HashSet;
use std::fs::{self, DirBuilder, Metadata, Permissions};
use std::io;
use std::os::unix::fs::{DirBuilderExt, MetadataExt, PermissionsExt, fchown};
use std::path::{Component, Path, PathBuf};

const GROUP_BITS: u32 = 0o070;

/// One text that is searched.
#[derive(Debug)]
pub struct Input {
    /// Of a member, its archive's path and then its own.
    pub path: PathBuf,
    /// Of the file that it comes out of.
    pub metadata: Option<Metadata>,
    pub codec: Option<Codec>,
}

pub struct Directory {
    root: PathBuf,
    guard: Guard,
    written: HashSet<PathBuf>,
}

impl Directory {
    pub fn create(root: &Path, guard: Guard) -> Result<Self, OutputError> {
        fs::create_dir_all(root).map_err(|cause| OutputError::new(root, cause))?;
        Ok(Self { root: root.to_owned(), guard, written: HashSet::new() })
    }

    pub fn create_for(&mut self, input: &Input, threads: usize) -> Result<OutputFile, OutputError> {
        let path =
            self.make_way(&input.path).map_err(|cause| OutputError::new(&input.path, cause))?;
        self.guard.check(&path)?;
        if !self.written.insert(path.clone()) {
            let cause = format!("{} was already written for another input", path.display());
            return Err(OutputError::new(&input.path, io::Error::other(cause)));
        }
        OutputFile::replacing(&path, || start(&path, input.metadata.as_ref()), input.codec, threads)
    }

    /// Makes the directories for the input at `path`, and returns the path of its file. A root or a
    /// step up is left out, and no link is followed, so that nothing is written outside.
    fn make_way(&self, path: &Path) -> io::Result<PathBuf> {
        let name =
            path.file_name().ok_or_else(|| io::Error::other("it has no name to write to"))?;
        let (mut own, mut model) = (self.root.clone(), PathBuf::new());
        for component in path.parent().into_iter().flat_map(Path::components) {
            model.push(component);
            let Component::Normal(step) = component else { continue };
            own.push(step);
            match fs::symlink_metadata(&own) {
                Ok(found) if found.is_dir() => {}
                Ok(_) => {
                    return Err(io::Error::other(format!("{} is no directory", own.display())));
                }
                Err(_) => {
                    // Files may owe their privacy to their directory.
                    let model = fs::metadata(&model).ok().filter(Metadata::is_dir);
                    let mode = model.map_or(0o777, |model| model.mode() & 0o777 | 0o700);
                    DirBuilder::new().mode(mode).create(&own)?;
                }
            }
        }
        Ok(own.join(name))
    }
}

/// Starts a file that nobody can read who cannot read the `model`.
fn start(path: &Path, model: Option<&Metadata>) -> io::Result<Replacement> {
    let Some(model) = model else { return Replacement::at(path.to_owned(), 0o600) };
    let new = Replacement::at(path.to_owned(), model.mode() & 0o777)?;
    let made = new.file.metadata()?;
    // It is still empty, so the wrong group has seen nothing.
    if made.gid() != model.gid() && fchown(&new.file, None, Some(model.gid())).is_err() {
        new.file.set_permissions(Permissions::from_mode(made.mode() & !GROUP_BITS))?;
    }
    Ok(new)
}
