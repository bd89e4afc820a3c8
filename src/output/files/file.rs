//! One file that is being written.

use super::compressor::{Codec, Compressor};
use super::error::OutputError;
use crate::platform::{self, Access, Identity, with_temporaries};
use crate::replacement::Replacement;
use std::collections::HashSet;
use std::fs::{self, File};
use std::io;
use std::path::{Path, PathBuf};

enum Writing {
    /// A pipe or a device, which must not be replaced by a file.
    Direct(File),
    Replacing(Replacement),
}

pub struct OutputFile {
    name: PathBuf,
    writing: Writing,
    compressor: Option<Compressor>,
}

impl OutputFile {
    /// It lets in nobody whom the `sources` of its contents keep out.
    pub fn create(path: &Path, sources: Vec<Access>) -> Result<Self, OutputError> {
        let Some(file) = platform::open_in_place(path) else {
            return Self::replacing(path, || Replacement::of(path, sources));
        };
        let file = file.map_err(|cause| OutputError::new(path, cause))?;
        Ok(Self { name: path.to_owned(), writing: Writing::Direct(file), compressor: None })
    }

    pub(super) fn replacing(
        name: &Path,
        start: impl FnOnce() -> io::Result<Replacement>,
    ) -> Result<Self, OutputError> {
        let new = with_temporaries(|list| start().inspect(|new| list.add(&new.temporary)))
            .map_err(|cause| OutputError::new(name, cause))?;
        Ok(Self { name: name.to_owned(), writing: Writing::Replacing(new), compressor: None })
    }

    pub(super) fn compressed(self, codec: Option<Codec>, threads: usize) -> Self {
        Self { compressor: codec.map(|codec| Compressor::new(codec, threads)), ..self }
    }

    pub fn file(&self) -> &File {
        self.writing.file()
    }

    pub fn write(&mut self, bytes: &[u8]) -> Result<(), OutputError> {
        let mut write = |bytes: &[u8]| self.writing.write(bytes);
        let outcome = match &mut self.compressor {
            Some(compressor) => compressor.write(bytes, &mut write),
            None => write(bytes),
        };
        outcome.map_err(|cause| OutputError::new(&self.name, cause))
    }

    pub fn commit_durably(mut self) -> Result<(), OutputError> {
        if let Writing::Replacing(new) = &mut self.writing {
            new.is_durable = true;
        }
        finish_all(vec![self], true, &mut Written::default())
    }

    /// A reader of a pipe gets what there is, and can tell from compressed data that it is not whole.
    fn flush(&mut self, is_whole: bool) -> io::Result<()> {
        if let Some(compressor) = self.compressor.take().filter(|_| is_whole) {
            compressor.finish(&mut |bytes| self.writing.write(bytes))?;
        }
        match &self.writing {
            Writing::Replacing(new) if is_whole => new.sync(),
            _ => Ok(()),
        }
    }
}

impl Writing {
    fn write(&self, bytes: &[u8]) -> io::Result<()> {
        platform::write_all(self.file(), bytes)?;
        if let Self::Replacing(new) = self {
            platform::start_write_back(&new.file, bytes.len() as u64);
        }
        Ok(())
    }

    fn file(&self) -> &File {
        match self {
            Self::Direct(file) | Self::Replacing(Replacement { file, .. }) => file,
        }
    }
}

/// The files that have taken their names. Where a file system ignores case, two paths that differ can
/// be one name, and only the file that is there shows it.
#[derive(Default)]
pub(super) struct Written(HashSet<Identity>);

impl Written {
    fn commit(&mut self, name: &Path, new: &mut Replacement) -> Result<(), OutputError> {
        let identity = |path: &Path| platform::status_at(path).ok().map(|it| it.identity);
        let is_own = |path| identity(path).is_some_and(|old| self.0.contains(&old));
        if is_own(&new.path) && !fs::symlink_metadata(&new.path).is_ok_and(|it| it.is_symlink()) {
            return Err(OutputError::shared(name));
        }
        new.commit().map_err(|cause| OutputError::new(name, cause))?;
        self.0.extend(identity(&new.path));
        Ok(())
    }
}

/// Gives all `files` their names once all of them are whole, so that mates stay in step.
pub(super) fn finish_all(
    mut files: Vec<OutputFile>,
    are_whole: bool,
    written: &mut Written,
) -> Result<(), OutputError> {
    if files.is_empty() {
        return Ok(());
    }
    let mut outcome = (files.iter_mut())
        .try_for_each(|file| file.flush(are_whole).map_err(|it| OutputError::new(&file.name, it)));
    with_temporaries(|list| {
        for OutputFile { name, writing, .. } in files {
            let Writing::Replacing(mut new) = writing else { continue };
            list.forget(&new.temporary);
            if are_whole && outcome.is_ok() {
                outcome = written.commit(&name, &mut new);
            }
        }
    });
    outcome
}
