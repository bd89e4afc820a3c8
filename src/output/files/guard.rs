//! The one guard of all outputs: none is an input, a list or another output, under any name.

use super::error::OutputError;
use super::target::{Channel, Target};
use crate::platform::{self, Identity, with_temporaries};
use crate::replacement::follow_links;
use std::path::{Path, PathBuf};

/// Of the regular file that `path` leads to.
fn identity(path: &Path) -> Option<Identity> {
    platform::status_at(platform::named_input(path)).ok()?.regular_identity()
}

/// Whether a search of a directory has come upon an output that is still being written.
fn is_temporary(path: &Path) -> bool {
    let name = path.file_name().filter(|name| name.as_encoded_bytes().starts_with(b"."));
    name.is_some_and(|name| with_temporaries(|list| list.has_name(name)))
}

/// Where `path` leads, as far as it exists, and then the rest as it is.
pub(super) fn resolve(path: &Path) -> PathBuf {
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
    /// The file that standard output is, if results or a table are printed.
    printed: Option<Identity>,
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
        prints_table: bool,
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
        let prints =
            prints_table || targets.iter().all(|(channel, _)| *channel != Channel::Results);
        guard.printed = identity(Path::new("/dev/stdout")).filter(|_| prints);
        let mut paths = Vec::new();
        for &(channel, target) in targets {
            let (Target::File(path) | Target::Directory(path)) = target;
            let (resolved, own) = (resolve(path), identity(path));
            let is_taken = match target {
                Target::File(_) if path.exists() => own
                    .is_some_and(|own| guard.replaced.contains(&own) || guard.printed == Some(own)),
                // Mates share a directory, where they have two names.
                Target::Directory(_) if channel == channel.for_mates() => false,
                _ => paths.contains(&resolved),
            };
            if is_taken {
                return Err(OutputError::shared(path));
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
                let cause = "it lies in the output directory, which is not searched";
                Err(OutputError::new(input.as_ref(), cause))
            }
            None => Ok(guard),
        }
    }

    fn is_in_directory(&self, path: &Path) -> bool {
        self.directories.iter().any(|directory| resolve(path).starts_with(directory))
    }

    /// Fails if writing `path` would destroy something that is read.
    fn check(&self, path: &Path) -> Result<(), OutputError> {
        let own = identity(path);
        match self.read.iter().find(|(read, _)| own == Some(*read)) {
            Some((_, what)) => {
                let cause = format!("the output would be written over {what}");
                Err(OutputError::new(path, cause))
            }
            None => Ok(()),
        }
    }

    /// The same for an input's file in a directory, where another output may have been put.
    pub(super) fn check_in_directory(&self, path: &Path) -> Result<(), OutputError> {
        let is_output = |own| self.replaced.contains(&own) || self.printed == Some(own);
        if identity(path).is_some_and(is_output) {
            return Err(OutputError::shared(path));
        }
        self.check(path)
    }

    /// `path` was named, unless it `is_in_tree`.
    pub fn admit(&self, path: &Path, is_in_tree: bool) -> Admission {
        let is_replaced = || identity(path).is_some_and(|own| self.replaced.contains(&own));
        if is_in_tree && (self.is_in_directory(path) || is_temporary(path)) {
            Admission::Skip
        } else if !self.replaced.is_empty() && is_replaced() {
            Admission::Refuse("input file is also the output")
        } else {
            Admission::Search
        }
    }
}
