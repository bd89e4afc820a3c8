//! A directory in which each input gets a file at its own path.

use super::compressor::Codec;
use super::error::OutputError;
use super::guard::resolve;
use super::names::{Hidden, Names, Numbers, steps};
use crate::platform::{self, Access, Limits};
use crate::replacement::Replacement;
use std::fs;
use std::io;
use std::path::{Path, PathBuf};

/// One text that is searched.
#[derive(Debug)]
pub struct Input {
    /// Of a member, its archive's path and then its own.
    pub path: PathBuf,
    /// The parts of `path` that must not show in the output, in order and apart.
    pub hidden: Vec<Hidden>,
    /// Of the file that it comes out of.
    pub access: Access,
    pub codec: Option<Codec>,
}

pub struct Directory {
    root: PathBuf,
    resolved_root: PathBuf,
    names: Names,
}

/// Where an input's file goes. The directories above it exist.
pub struct Place {
    pub path: PathBuf,
    /// The same from the root of the file system, without links.
    pub resolved: PathBuf,
    limits: Limits,
}

impl Place {
    pub fn start(&self) -> io::Result<Replacement> {
        Replacement::at(self.path.clone(), &self.limits)
    }
}

impl Directory {
    pub fn create(root: &Path) -> Result<Self, OutputError> {
        fs::create_dir_all(root).map_err(|cause| OutputError::new(root, cause))?;
        Ok(Self { root: root.to_owned(), resolved_root: resolve(root), names: Names::default() })
    }

    /// Makes the directories for `input`. A root or a step up is left out, and no link is followed, so
    /// that nothing is written outside.
    pub fn make_way(&mut self, input: &Input, numbers: &mut Numbers) -> Result<Place, OutputError> {
        let fail = |cause: &dyn std::fmt::Display| OutputError::new(&input.path, cause);
        let steps = steps(&input.path, &input.hidden, numbers);
        let Some((file, folders)) = steps.split_last().filter(|_| input.path.file_name().is_some())
        else {
            return Err(fail(&"it has no name to write to"));
        };
        let (mut below, mut sources) = (PathBuf::new(), vec![input.access.clone()]);
        for folder in folders {
            below.push(self.names.choose(&below, folder));
            let own = self.root.join(&below);
            match fs::symlink_metadata(&own) {
                Ok(found) if found.is_dir() => {}
                Ok(_) => return Err(fail(&format_args!("{} is no directory", own.display()))),
                Err(_) => {
                    platform::create_directory(&own, &folder.source).map_err(|it| fail(&it))?
                }
            }
            sources.extend(Access::lost_between(&folder.source, &own));
        }
        below.push(self.names.choose(&below, file));
        let path = self.root.join(&below);
        let replaced = Access::at(&path).filter(|_| !path.is_symlink());
        let limits = Limits { replaced, sources, is_copy: true };
        Ok(Place { path, resolved: self.resolved_root.join(below), limits })
    }
}
