//! Results that go to files. None takes its name unless it is whole.

mod compressor;
mod directory;
mod file;
mod guard;

pub use compressor::Codec;
pub use directory::Input;
pub use file::{OutputFile, discard_all};
pub use guard::{Admission, Guard};

use super::about;
use directory::Directory;
use rustix::fs::{Access, access};
use rustix::io::Errno;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::Path;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Channel {
    Results,
    /// The second mates of selected pairs.
    Mates,
    Unmatched,
    UnmatchedMates,
}

impl Channel {
    /// Where the second mates go, if the first ones go here and they are kept apart.
    pub fn for_mates(self) -> Self {
        match self {
            Self::Results | Self::Mates => Self::Mates,
            Self::Unmatched | Self::UnmatchedMates => Self::UnmatchedMates,
        }
    }
}

#[derive(Clone, Copy)]
pub enum Target<'a> {
    File(&'a Path),
    /// Each input gets a file beneath it.
    Directory(&'a Path),
}

impl<'a> Target<'a> {
    pub fn of(path: &'a Path) -> Self {
        match path.as_os_str().as_bytes() {
            b"-" => Self::File(Path::new("/dev/stdout")),
            name if name.ends_with(b"/") || path.is_dir() => Self::Directory(path),
            _ => Self::File(path),
        }
    }
}

/// Why a file could not be written, behind its name.
#[derive(Debug, thiserror::Error)]
#[error("{0}")]
pub struct OutputError(String);

impl OutputError {
    pub fn new(path: &Path, cause: io::Error) -> Self {
        Self(about(path.as_os_str().as_bytes(), &cause))
    }
}

/// Renaming would replace a file that its user has protected.
fn refuse_read_only(path: &Path) -> Result<(), OutputError> {
    match access(path, Access::WRITE_OK) {
        Err(Errno::ACCESS) => Err(OutputError::new(path, Errno::ACCESS.into())),
        _ => Ok(()),
    }
}

struct Outlet {
    channel: Channel,
    directory: Option<Directory>,
    /// In a directory, that of the input that is being written, unless that has failed.
    file: Option<OutputFile>,
}

/// The files of one run.
#[derive(Default)]
pub struct Files {
    outlets: Vec<Outlet>,
    threads: usize,
}

impl Files {
    /// Up to `threads` compress for each file.
    pub fn create(
        targets: &[(Channel, Target)],
        guard: &Guard,
        threads: usize,
    ) -> Result<Self, OutputError> {
        let outlet = |&(channel, target): &(Channel, Target)| match target {
            Target::File(path) => refuse_read_only(path)
                .and_then(|()| OutputFile::create(path, Codec::named_by(path), threads))
                .map(|file| Outlet { channel, directory: None, file: Some(file) }),
            Target::Directory(path) => Directory::create(path, guard.clone())
                .map(|directory| Outlet { channel, directory: Some(directory), file: None }),
        };
        Ok(Self { outlets: targets.iter().map(outlet).collect::<Result<_, _>>()?, threads })
    }

    /// `None` if `channel` has no file.
    pub fn write(&mut self, channel: Channel, bytes: &[u8]) -> Option<Result<(), OutputError>> {
        let outlet = self.outlets.iter_mut().find(|outlet| outlet.channel == channel)?;
        Some(outlet.file.as_mut().map_or(Ok(()), |file| file.write(bytes)))
    }

    pub fn is_by_input(&self, channel: Channel) -> bool {
        self.outlets.iter().any(|outlet| outlet.channel == channel && outlet.directory.is_some())
    }

    /// Starts the files of an input in the directories, or those of two files of mates.
    pub fn begin_input(&mut self, inputs: &[Input]) -> Result<(), OutputError> {
        for Outlet { channel, directory, file } in &mut self.outlets {
            let input =
                if *channel == channel.for_mates() { inputs.last() } else { inputs.first() };
            if let (Some(directory), Some(input)) = (directory, input) {
                *file = Some(directory.create_for(input, self.threads)?);
            }
        }
        Ok(())
    }

    /// Gives the input's files their names if it `is_whole`, and otherwise removes them.
    pub fn end_input(&mut self, is_whole: bool) -> Result<(), OutputError> {
        let by_input = self.outlets.iter_mut().filter(|outlet| outlet.directory.is_some());
        let files = Vec::from_iter(by_input.filter_map(|outlet| outlet.file.take()));
        file::finish_all(files, is_whole)
    }

    /// The same for the files of the run.
    pub fn finish(mut self, is_whole: bool) -> Result<(), OutputError> {
        self.end_input(false)?;
        file::finish_all(
            self.outlets.into_iter().filter_map(|outlet| outlet.file).collect(),
            is_whole,
        )
    }
}
