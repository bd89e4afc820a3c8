//! Writing a set to its file, and checking one.

use super::console::Console;
use crate::engine::saved::{self, SavedSet};
use crate::output::files::OutputFile;
use crate::output::signals;
use crate::replacement::refuse_terminal;
use crate::source::Source;
use crate::specification::PreparedSet;
use anyhow::{Context, Result, bail};
use std::path::Path;

pub fn save(set: &PreparedSet, path: &Path) -> Result<()> {
    signals::watch(&|| {}, || {
        let output = OutputFile::create(path, None, 1)?;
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
