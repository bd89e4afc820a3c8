//! Reading the lists again whenever one has changed.
//!
//! Each chunk asks the file system about every list. That costs a microsecond a list, and unlike a
//! watcher's message, the answer cannot come after the records that it should have governed.

use super::load::{Demands, Loader};
use super::query::What;
use crate::list::KeptLists;
use crate::note::Note;
use crate::output::{Batch, Mark, describe, lock};
use crate::search::{Reload, Sought};
use anyhow::{Result, bail};
use std::ffi::OsStr;
use std::fs::{self, Metadata};
use std::os::unix::fs::MetadataExt;
use std::path::PathBuf;
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

/// File times move in ticks of up to 10 ms, so a file that is younger could change again unseen.
const TICKS: Duration = Duration::from_millis(20);

/// What tells one version of a file from the next.
#[derive(PartialEq)]
struct Stamp {
    identity: (u64, u64),
    len: u64,
    changed: Duration,
}

/// Of all lists at one moment. A missing file has no stamp.
pub struct Stamps {
    files: Vec<(PathBuf, Option<Stamp>)>,
    is_settled: bool,
}

impl Stamps {
    /// Those before the first reading. A pipe could not be read again.
    pub fn at_start(what: &What) -> Result<Self> {
        let is_pipe = |name: &&OsStr| {
            *name == "-" || fs::metadata(name).is_ok_and(|it| !it.is_file() && !it.is_dir())
        };
        match what.lists().find(is_pipe) {
            Some(name) => bail!("{}: --reload needs lists that are files", name.display()),
            None => Ok(Self::of(what)),
        }
    }

    fn of(what: &What) -> Self {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let stamp = |file: Metadata| Stamp {
            identity: (file.dev(), file.ino()),
            len: file.len(),
            changed: Duration::new(file.ctime() as u64, file.ctime_nsec() as u32),
        };
        let stamped = |path: PathBuf| (path.clone(), fs::metadata(path).ok().map(stamp));
        let files = Vec::from_iter(what.files().map(stamped));
        let mut stamps = files.iter().filter_map(|(_, stamp)| stamp.as_ref());
        Self { is_settled: stamps.all(|stamp| stamp.changed.abs_diff(now) > TICKS), files }
    }
}

pub struct Reloader<'a> {
    loader: &'a Loader<'a>,
    demands: Demands,
    state: Mutex<State<'a>>,
}

struct State<'a> {
    stamps: Stamps,
    /// `None` until the first change.
    current: Option<Arc<Sought<'a>>>,
    kept: KeptLists,
    /// What the last reading had to say, which is not said again.
    notes: Vec<Note>,
}

impl<'a> Reloader<'a> {
    /// `stamps` were taken before the lists were first read, which gave the `notes`.
    pub fn new(
        loader: &'a Loader<'a>,
        demands: Demands,
        stamps: Stamps,
        kept: KeptLists,
        notes: Vec<Note>,
    ) -> Self {
        Self { loader, demands, state: Mutex::new(State { stamps, current: None, kept, notes }) }
    }

    fn read(&self, state: &mut State<'a>, notes: &mut Vec<Note>) -> Result<()> {
        let (what, lists) =
            (&self.loader.query.what, self.loader.read_lists(Some(&mut state.kept), notes)?);
        state.kept.end_reading();
        if self.loader.demands(&lists.needles) != self.demands {
            bail!("{}: needles with NUL, or of another kind, need a new search", what.name());
        }
        let mut sought = self.loader.build(lists, notes)?;
        sought.generation = state.current.as_ref().map_or(0, |old| old.generation) + 1;
        state.current = Some(Arc::new(sought));
        Ok(())
    }
}

impl Reload for Reloader<'_> {
    fn current(&self, batch: &mut Batch) -> Option<Arc<Sought<'_>>> {
        let state = &mut *lock(&self.state);
        let stamps = Stamps::of(&self.loader.query.what);
        if stamps.files != state.stamps.files || !state.stamps.is_settled {
            let mut notes = Vec::new();
            if let Err(error) = self.read(state, &mut notes) {
                let cause = describe(&format_args!("{error:#}"));
                notes = vec![Note::new(format_args!("{cause}; all the old needles stay in force"))];
            }
            let new = notes.iter().filter(|note| !state.notes.contains(note));
            new.for_each(|note| batch.mark(Mark::Event(note.to_string())));
            (state.stamps, state.notes) = (stamps, notes);
        }
        state.current.clone()
    }
}
