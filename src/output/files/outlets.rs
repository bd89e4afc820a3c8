//! All the files that one run writes.

use super::compressor::Codec;
use super::directory::{Directory, Input};
use super::error::OutputError;
use super::file::{OutputFile, Written, finish_all};
use super::guard::Guard;
use super::names::Numbers;
use super::target::{Channel, Target};
use crate::platform;
use std::collections::HashSet;
use std::path::{Path, PathBuf};

struct Outlet {
    channel: Channel,
    directory: Option<Directory>,
    /// In a directory, that of the input that is being written, unless that has failed.
    file: Option<OutputFile>,
}

#[derive(Default)]
pub struct Files {
    outlets: Vec<Outlet>,
    threads: usize,
    guard: Guard,
    /// Where the files of the run go, and those of the inputs so far. One directory may lie in another,
    /// or hold a file of the run, so no directory can tell by itself that a path is free.
    taken: HashSet<PathBuf>,
    written: Written,
    numbers: Numbers,
}

impl Files {
    /// Up to `threads` compress for each file.
    pub fn create(
        targets: &[(Channel, Target)],
        guard: &Guard,
        threads: usize,
    ) -> Result<Self, OutputError> {
        let mut files = Self { threads, guard: guard.clone(), ..Self::default() };
        for &(channel, target) in targets {
            let (directory, file) = match target {
                Target::File(path) => (None, Some(files.create_named(path)?)),
                Target::Directory(path) => (Some(Directory::create(path)?), None),
            };
            files.outlets.push(Outlet { channel, directory, file });
        }
        Ok(files)
    }

    fn create_named(&mut self, path: &Path) -> Result<OutputFile, OutputError> {
        platform::refuse_read_only(path).map_err(|cause| OutputError::new(path, cause))?;
        let file = OutputFile::create(path, Vec::new())?;
        self.taken.insert(super::guard::resolve(path));
        Ok(file.compressed(Codec::named_by(path), self.threads))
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
            let (Some(directory), Some(input)) = (directory, input) else { continue };
            let place = directory.make_way(input, &mut self.numbers)?;
            self.guard.check_in_directory(&place.path)?;
            if !self.taken.insert(place.resolved.clone()) {
                let cause = format!(
                    "{} was already written for another input, or is another output",
                    place.path.display()
                );
                return Err(OutputError::new(&input.path, cause));
            }
            let started = OutputFile::replacing(&place.path, || place.start())?;
            *file = Some(started.compressed(input.codec, self.threads));
        }
        Ok(())
    }

    /// Gives the input's files their names if it `is_whole`, and otherwise removes them.
    pub fn end_input(&mut self, is_whole: bool) -> Result<(), OutputError> {
        let by_input = self.outlets.iter_mut().filter(|outlet| outlet.directory.is_some());
        let files = by_input.filter_map(|outlet| outlet.file.take()).collect();
        finish_all(files, is_whole, &mut self.written)
    }

    /// The same for the files of the run.
    pub fn finish(mut self, is_whole: bool) -> Result<(), OutputError> {
        self.end_input(false)?;
        let files = self.outlets.into_iter().filter_map(|outlet| outlet.file).collect();
        finish_all(files, is_whole, &mut self.written)
    }
}
