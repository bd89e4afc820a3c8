//! One file that is being written.

use super::OutputError;
use super::compressor::{Codec, Compressor};
use crate::output::lock;
use crate::output::write_all;
use crate::replacement::Replacement;
use std::fs::{self, File};
use std::io;
use std::os::fd::AsFd;
use std::path::{Path, PathBuf};
use std::sync::Mutex;

/// The temporary files that a signal must not leave behind. They are made and renamed under this lock.
static TEMPORARY: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Removes them, and lets no file be made or renamed after that. The process is about to end.
pub fn discard_all() {
    let temporary = lock(&TEMPORARY);
    temporary.iter().for_each(|path| _ = fs::remove_file(path));
    std::mem::forget(temporary);
}

/// Whether `path` is one of them, as a search of their directory would call it.
pub(super) fn is_temporary(path: &Path) -> bool {
    lock(&TEMPORARY).iter().any(|own| own.file_name() == path.file_name())
}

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
    pub fn create(path: &Path, codec: Option<Codec>, threads: usize) -> Result<Self, OutputError> {
        let old = fs::metadata(path).ok();
        // Behind these names stands a descriptor that someone else has opened.
        let is_descriptor = ["/dev/stdout", "/dev/stderr", "/dev/fd", "/proc/self/fd"]
            .iter()
            .any(|start| path.starts_with(start));
        if !is_descriptor && old.as_ref().is_none_or(fs::Metadata::is_file) {
            return Self::replacing(path, || Replacement::of(path, old.as_ref()), codec, threads);
        }
        let file =
            File::options().append(true).open(path).map_err(|it| OutputError::new(path, it))?;
        Ok(Self::new(path, Writing::Direct(file), codec, threads))
    }

    pub(super) fn replacing(
        name: &Path,
        start: impl FnOnce() -> io::Result<Replacement>,
        codec: Option<Codec>,
        threads: usize,
    ) -> Result<Self, OutputError> {
        let mut temporary = lock(&TEMPORARY);
        let new = start().map_err(|cause| OutputError::new(name, cause))?;
        temporary.push(new.temporary.clone());
        Ok(Self::new(name, Writing::Replacing(new), codec, threads))
    }

    fn new(name: &Path, writing: Writing, codec: Option<Codec>, threads: usize) -> Self {
        let compressor = codec.map(|codec| Compressor::new(codec, threads));
        Self { name: name.to_owned(), writing, compressor }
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
        finish_all(vec![self], true)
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
        write_all(self.file().as_fd(), bytes)?;
        #[cfg(target_os = "linux")]
        if let Self::Replacing(new) = self {
            start_write_back(&new.file, bytes.len() as u64);
        }
        Ok(())
    }

    fn file(&self) -> &File {
        match self {
            Self::Direct(file) | Self::Replacing(Replacement { file, .. }) => file,
        }
    }
}

/// Sends the last `len` bytes of `file` on their way to the disk, so that the sync before its renaming
/// has little to wait for. They are being written, and so stay in the cache.
#[cfg(target_os = "linux")]
fn start_write_back(file: &File, len: u64) {
    use rustix::fs::{Advice, fadvise, tell};
    /// Smaller writes are better left to the kernel to gather.
    const LEAST: u64 = 128 << 10;
    if let Some(start) = (len >= LEAST).then(|| tell(file).ok()?.checked_sub(len)).flatten() {
        let _ = fadvise(file, start, len.try_into().ok(), Advice::DontNeed);
    }
}

/// Gives all `files` their names once all of them are whole, so that mates stay in step.
pub(super) fn finish_all(mut files: Vec<OutputFile>, are_whole: bool) -> Result<(), OutputError> {
    let mut outcome = (files.iter_mut())
        .try_for_each(|file| file.flush(are_whole).map_err(|it| OutputError::new(&file.name, it)));
    let mut temporary = lock(&TEMPORARY);
    for OutputFile { name, writing, .. } in files {
        let Writing::Replacing(mut new) = writing else { continue };
        temporary.retain(|path| *path != new.temporary);
        if are_whole && outcome.is_ok() {
            outcome = new.commit().map_err(|cause| OutputError::new(&name, cause));
        }
    }
    outcome
}
