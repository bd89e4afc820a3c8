//! Searching two files of mates in step.

use super::Names;
use super::run::Run;
use super::stream::{self, Workspace};
use crate::memory::Store;
use crate::note::Note;
use crate::output::{Batch, Mark, Pipeline, Receiver, Turn, about};
use crate::sink::Origin;
use crate::source::{Interleaver, MateFile, Source, Stream};
use std::ffi::OsString;
use std::io;
use std::path::Path;

pub fn search(run: &Run, paths: &[OsString; 2], receiver: &mut Receiver) {
    if let Err((path, error)) = open_and_search(run, paths, receiver) {
        receiver(&mut Batch::of(Mark::FileError(about(path.as_encoded_bytes(), &error))));
    }
}

fn open_and_search<'a>(
    run: &Run,
    paths: &'a [OsString; 2],
    receiver: &mut Receiver,
) -> Result<(), (&'a OsString, io::Error)> {
    let config = run.search.config;
    let open = |path: &'a OsString| {
        let source = Source::open((path != "-").then_some(Path::new(path)))?;
        if Some(source.identity) == run.search.printed_file {
            return Err(io::Error::other("input file is also the output"));
        }
        run.search.admits(path.as_ref(), false).map(|_| source)
    };
    let open = |path| open(path).map_err(|error| (path, error));
    let sources = [open(&paths[0])?, open(&paths[1])?];
    let name = [paths[0].as_encoded_bytes(), paths[1].as_encoded_bytes()].join(&b'+');
    std::thread::scope(|scope| {
        let mut inputs = Vec::new();
        let mut start = |index: usize| {
            let mut buffer = Store::default();
            let stream = Stream::open(&sources[index], &config.input.reading, &mut buffer)?;
            inputs.extend(
                run.search
                    .writes_by_input()
                    .then(|| stream::as_input(run, &stream, paths[index].as_encoded_bytes())),
            );
            let reader = stream.into_reader(&buffer);
            Ok(MateFile::start(
                scope,
                paths[index].as_encoded_bytes(),
                reader,
                config.input.reading.max_line_size,
            ))
        };
        let [first, second] =
            [0, 1].map(|index| start(index).map_err(|error| (&paths[index], error)));
        let outcome = first.and_then(|first| Ok([first, second?])).map(|files| {
            let mut stream = Some((
                Ok(Stream::of_reader(&sources[0], Box::new(Interleaver::new(files)))),
                inputs,
            ));
            let origin = Origin::of_stream(&name, config.names == Names::Always);
            let work = |space: &mut Workspace, stream, batch: &mut Batch, turn: &Turn| {
                stream::search_inputs(run, stream, origin, space, batch, turn)
            };
            let pipeline = Pipeline { threads: 1, write: receiver, on_stop: &|| {} };
            pipeline.run(&mut Workspace::default(), |_| stream.take(), work);
        });
        // A thread that waits for more of a pipe would hold the scope open.
        sources.iter().for_each(Source::close);
        for note in sources[1].notes.take() {
            receiver(&mut Batch::of(Mark::Note(Note::about(paths[1].as_encoded_bytes(), note))));
        }
        outcome
    })
}
