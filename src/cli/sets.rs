//! Writing a set to its file, and checking one.

use super::console::Console;
use crate::engine::saved::{self, SavedSet};
use crate::output::files::OutputFile;
use crate::platform::{self, Access};
use crate::replacement::refuse_terminal;
use crate::source::Source;
use crate::specification::PreparedSet;
use anyhow::{Context, Result, bail};
use std::path::{Path, PathBuf};

/// Nobody can read the set who cannot read its `lists`.
pub fn save(set: &PreparedSet, path: &Path, lists: impl Iterator<Item = PathBuf>) -> Result<()> {
    let sources = lists.filter_map(|list| Access::at(platform::named_input(&list))).collect();
    platform::watch_signals(&|| {}, || {
        let output = OutputFile::create(path, sources)?;
        let written = refuse_terminal(output.file()).and_then(|()| set.write(&mut output.file()));
        written.with_context(|| path.display().to_string())?;
        if let Some(name) = set.changed_source() {
            bail!("{}: {name} changed while it was read", path.display());
        }
        Ok(output.commit_durably()?)
    })
}

/// Whether `path` is a regular file that starts as a set does.
pub fn is_set(path: &Path) -> bool {
    path.is_file() && Source::open(Some(path)).is_ok_and(|file| file.starts_with(&saved::MAGIC))
}

pub fn check_set(path: &Path, console: &mut Console) -> Result<()> {
    let mut set = SavedSet::open(path)?;
    set.verify()?;
    console.print(format!("{}: whole\n{}\n", path.display(), set.describe().join("\n")).as_bytes());
    Ok(())
}
