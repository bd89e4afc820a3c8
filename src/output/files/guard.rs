//! The one guard of all outputs: none is an input, a list or another output, under any name.

use super::file::is_temporary;
use super::{Channel, OutputError, Target};
use crate::replacement::follow_links;
use std::fs::{self, Metadata};
use std::io;
use std::os::unix::fs::MetadataExt;
use std::path::{Path, PathBuf};

/// A regular file's device and inode. Pipes and devices may be shared.
type Identity = (u64, u64);

fn identity(path: &Path) -> Option<Identity> {
    let path = if path == "-" { Path::new("/dev/stdin") } else { path };
    fs::metadata(path).ok().filter(Metadata::is_file).map(|file| (file.dev(), file.ino()))
}

/// Where `path` leads, as far as it exists, and then the rest as it is.
fn resolve(path: &Path) -> PathBuf {
    let path = follow_links(path).unwrap_or_else(|_| path.to_owned());
    let resolved =
        |start: &Path| Some(start.canonicalize().ok()?.join(path.strip_prefix(start).ok()?));
    path.ancestors().find_map(resolved).unwrap_or(path)
}

#[derive(Clone, Default)]
pub struct Guard {
    /// What the command line names to be read, and how a message calls it.
    read: Vec<(Identity, &'static str)>,
    /// The files that outputs will replace.
    replaced: Vec<Identity>,
    directories: Vec<PathBuf>,
}

/// What is done with a file that turns up to be searched.
pub enum Admission {
    Search,
    /// It is this run's own output.
    Skip,
    Refuse(&'static str),
}

impl Guard {
    /// Checks the `targets` against each other, and against what is read. `-` is standard input.
    pub fn new(
        targets: &[(Channel, Target)],
        inputs: impl Iterator<Item = impl AsRef<Path>> + Clone,
        lists: impl Iterator<Item = impl AsRef<Path>>,
    ) -> Result<Self, OutputError> {
        let mut guard = Self::default();
        if targets.is_empty() {
            return Ok(guard);
        }
        guard
            .read
            .extend(inputs.clone().filter_map(|path| Some((identity(path.as_ref())?, "an input"))));
        guard
            .read
            .extend(lists.filter_map(|path| Some((identity(path.as_ref())?, "its own list"))));
        let prints = targets.iter().all(|(channel, _)| *channel != Channel::Results);
        let stdout = identity(Path::new("/dev/stdout")).filter(|_| prints);
        let mut paths = Vec::new();
        for &(channel, target) in targets {
            let (Target::File(path) | Target::Directory(path)) = target;
            let (resolved, own) = (resolve(path), identity(path));
            let is_taken = match target {
                Target::File(_) if path.exists() => {
                    own.is_some_and(|own| guard.replaced.contains(&own) || stdout == Some(own))
                }
                // Mates share a directory, where they have two names.
                Target::Directory(_) if channel == channel.for_mates() => false,
                _ => paths.contains(&resolved),
            };
            if is_taken {
                return Err(OutputError::new(
                    path,
                    io::Error::other("two outputs would be written here"),
                ));
            }
            guard.check(path)?;
            guard.replaced.extend(own);
            guard
                .directories
                .extend(matches!(target, Target::Directory(_)).then(|| resolved.clone()));
            paths.push(resolved);
        }
        match inputs
            .into_iter()
            .find(|input| input.as_ref() != "-" && guard.is_in_directory(input.as_ref()))
        {
            Some(input) => {
                let cause =
                    io::Error::other("it lies in the output directory, which is not searched");
                Err(OutputError::new(input.as_ref(), cause))
            }
            None => Ok(guard),
        }
    }

    fn is_in_directory(&self, path: &Path) -> bool {
        self.directories.iter().any(|directory| resolve(path).starts_with(directory))
    }

    /// Fails if writing `path` would destroy something that is read.
    pub(super) fn check(&self, path: &Path) -> Result<(), OutputError> {
        let own = identity(path);
        match self.read.iter().find(|(read, _)| own == Some(*read)) {
            Some((_, what)) => {
                let cause = format!("the output would be written over {what}");
                Err(OutputError::new(path, io::Error::other(cause)))
            }
            None => Ok(()),
        }
    }

    /// `path` was named, unless it `is_in_tree`.
    pub fn admit(&self, path: &Path, is_in_tree: bool) -> Admission {
        match () {
            _ if is_in_tree && (self.is_in_directory(path) || is_temporary(path)) => {
                Admission::Skip
            }
            _ if !self.replaced.is_empty()
                && identity(path).is_some_and(|own| self.replaced.contains(&own)) =>
            {
                Admission::Refuse("input file is also the output")
            }
            _ => Admission::Search,
        }
    }
}
