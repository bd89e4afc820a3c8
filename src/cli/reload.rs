//! Reading the lists again whenever one has changed.
//!
//! Each chunk asks the file system about every list. That costs a microsecond a list, and unlike a
//! watcher's message, the answer cannot come after the records that it should have governed.

use super::persona::Persona;
use super::wording;
use crate::list::KeptLists;
use crate::note::Note;
use crate::output::{Batch, Mark, describe, lock};
use crate::platform::{self, Identity};
use crate::search::Reload;
use crate::specification::{Compiled, Demands, Specification, What};
use anyhow::{Result, bail};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};
use std::time::{Duration, SystemTime};

/// File times move in ticks of up to 10 ms, so a file that is younger could change again unseen.
const TICKS: Duration = Duration::from_millis(20);

/// What tells one version of a file from the next.
#[derive(PartialEq)]
struct Stamp {
    identity: Identity,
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
        let is_pipe = |name: &&Path| {
            *name == "-" || fs::metadata(name).is_ok_and(|it| !it.is_file() && !it.is_dir())
        };
        match what.lists().find(is_pipe) {
            Some(name) => bail!("{}: --reload needs lists that are files", name.display()),
            None => Ok(Self::of(what)),
        }
    }

    fn of(what: &What) -> Self {
        let now = SystemTime::now().duration_since(SystemTime::UNIX_EPOCH).unwrap_or_default();
        let stamp = |path: &PathBuf| {
            let (file, changed) =
                (platform::status_at(path).ok()?, platform::last_change(path).ok()?);
            Some(Stamp { identity: file.identity, len: file.len, changed })
        };
        let stamped = |path: PathBuf| (path.clone(), stamp(&path));
        let files: Vec<_> = what.files().map(stamped).collect();
        let mut stamps = files.iter().filter_map(|(_, stamp)| stamp.as_ref());
        Self { is_settled: stamps.all(|stamp| stamp.changed.abs_diff(now) > TICKS), files }
    }
}

pub struct Reloader {
    specification: Arc<Specification>,
    demands: Demands,
    persona: Persona,
    state: Mutex<State>,
}

struct State {
    stamps: Stamps,
    /// `None` until the first change.
    current: Option<Arc<Compiled>>,
    kept: KeptLists,
    /// What the last reading had to say, which is not said again.
    notes: Vec<Note>,
}

impl Reloader {
    /// `stamps` were taken before the lists were first read, which gave the `notes`.
    pub fn new(
        specification: Arc<Specification>,
        demands: Demands,
        persona: Persona,
        stamps: Stamps,
        kept: KeptLists,
        notes: Vec<Note>,
    ) -> Self {
        let state = Mutex::new(State { stamps, current: None, kept, notes });
        Self { specification, demands, persona, state }
    }

    fn read(&self, state: &mut State, notes: &mut Vec<Note>) -> Result<()> {
        let specification = &self.specification;
        let reword = |error| wording::of_error(error, specification, self.persona);
        let lists = specification.read_lists(Some(&mut state.kept), notes).map_err(reword)?;
        state.kept.end_reading();
        if lists.demands != self.demands {
            let name = specification.what.name();
            bail!("{name}: needles with NUL, or of another kind, need a new search");
        }
        let mut compiled =
            Compiled::new(Arc::clone(specification), lists, notes).map_err(reword)?;
        compiled.generation = state.current.as_ref().map_or(0, |old| old.generation) + 1;
        state.current = Some(Arc::new(compiled));
        Ok(())
    }
}

impl Reload for Reloader {
    fn current(&self, batch: &mut Batch) -> Option<Arc<Compiled>> {
        let state = &mut *lock(&self.state);
        let stamps = Stamps::of(&self.specification.what);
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
