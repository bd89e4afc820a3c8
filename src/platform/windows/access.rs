//! Making files that let in nobody who was kept out before.
//!
//! A new file starts with the list that its directory gives it, or with that of the file that it
//! replaces. Entries that would let in somebody whom a source does not are then left out. Where none
//! is, the file goes on inheriting like any other.

use super::acl::{self, Entry};
use crate::platform::Limits;
use std::fs::{self, File};
use std::io;
use std::os::windows::fs::OpenOptionsExt;
use std::path::Path;
use windows_sys::Win32::Foundation::GENERIC_WRITE;
use windows_sys::Win32::Storage::FileSystem::{
    FILE_FLAG_BACKUP_SEMANTICS, FILE_READ_ATTRIBUTES, FILE_SHARE_DELETE, FILE_SHARE_WRITE,
    READ_CONTROL, WRITE_DAC,
};

/// The entries of a file's list. `None` lets everybody in.
#[derive(Clone, Debug)]
pub struct Access(Option<Vec<Entry>>);

impl Access {
    pub fn at(path: &Path) -> Option<Self> {
        fs::metadata(path).ok().filter(fs::Metadata::is_file)?;
        Some(Self(acl::get(&open_for(path, READ_CONTROL).ok()?).ok()?.entries))
    }

    fn admits(&self, entry: &Entry) -> bool {
        self.0.as_ref().is_none_or(|own| own.iter().any(|own| own.covers(entry)))
    }

    fn denials(&self) -> impl Iterator<Item = &Entry> {
        self.0.iter().flatten().filter(|entry| entry.is_denial() && entry.is_about_reading())
    }
}

#[cfg(feature = "search")]
impl Access {
    pub fn of(file: &File) -> Self {
        if !super::status(file).is_ok_and(|status| status.is_regular()) {
            return Self(Some(Vec::new()));
        }
        Self(acl::get(file).ok().and_then(|security| security.entries))
    }

    /// A directory protects its files only by the entries that they have inherited.
    pub fn lost_between(_source: &Path, _mirror: &Path) -> Option<Self> {
        None
    }
}

/// Opens a file or a directory with no more than these `rights`.
pub(super) fn open_for(path: &Path, rights: u32) -> io::Result<File> {
    File::options().access_mode(rights).custom_flags(FILE_FLAG_BACKUP_SEMANTICS).open(path)
}

/// What is left of `entries` under `sources`, with `own` to keep the owner in. `None` if that is all.
fn narrowed(entries: &[Entry], sources: &[Access], own: Entry) -> Option<Vec<Entry>> {
    let is_harmless = |entry: &&Entry| {
        entry.is_denial() || own.covers(entry) || sources.iter().all(|source| source.admits(entry))
    };
    // Denials must come first.
    let mut kept: Vec<Entry> = Vec::new();
    for denial in sources.iter().flat_map(Access::denials) {
        if !entries.contains(denial) && !kept.contains(denial) {
            kept.push(denial.clone());
        }
    }
    kept.extend(entries.iter().filter(is_harmless).cloned());
    (kept != entries).then(|| [kept, vec![own]].concat())
}

pub fn create_file(path: &Path, limits: &Limits) -> io::Result<File> {
    // Until its list is right, nobody can open it for reading.
    let create = |rights| {
        let mut options = File::options();
        options.write(true).create_new(true).share_mode(FILE_SHARE_WRITE | FILE_SHARE_DELETE);
        options.access_mode(GENERIC_WRITE | READ_CONTROL | rights).open(path)
    };
    // A network share may let files be made and not their lists be changed.
    let locked = create(WRITE_DAC).or_else(|_| create(0))?;
    let made = open_for(path, GENERIC_WRITE | FILE_READ_ATTRIBUTES)
        .and_then(|file| limit(&locked, limits).map(|()| file));
    drop(locked);
    made.inspect_err(|_| _ = fs::remove_file(path))
}

fn limit(file: &File, limits: &Limits) -> io::Result<()> {
    let Limits { replaced, sources, .. } = limits;
    let Ok(acl::Security { entries: Some(inherited), owner }) = acl::get(file) else {
        return Ok(());
    };
    let start = replaced.as_ref().and_then(|old| old.0.as_ref()).unwrap_or(&inherited);
    let narrow = narrowed(start, sources, Entry::allowing_all_to(owner));
    let wanted = narrow.as_ref().unwrap_or(start);
    if *wanted == inherited {
        return Ok(());
    }
    acl::set(file, wanted).map_err(|error| {
        io::Error::new(error.kind(), format!("it cannot be made as private as it must be: {error}"))
    })
}

#[cfg(feature = "search")]
pub fn create_directory(path: &Path, source: &Path) -> io::Result<()> {
    fs::create_dir(path)?;
    let security = |path| acl::get(&open_for(path, READ_CONTROL).ok()?).ok();
    let (Some(source), Some(made)) = (security(source), security(path)) else { return Ok(()) };
    let own = Entry::allowing_all_to(made.owner).passed_down();
    match narrowed(&made.entries.unwrap_or_default(), &[Access(source.entries)], own) {
        Some(entries) => acl::set(&open_for(path, READ_CONTROL | WRITE_DAC)?, &entries),
        None => Ok(()),
    }
}

#[cfg(feature = "search")]
pub fn refuse_read_only(path: &Path) -> io::Result<()> {
    if !super::status_at(path).is_ok_and(|status| status.is_regular()) || super::is_special(path) {
        return Ok(());
    }
    match File::options().write(true).open(path) {
        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => Err(error),
        _ => Ok(()),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const EVERYONE: [u8; 12] = [1, 1, 0, 0, 0, 0, 0, 1, 0, 0, 0, 0];

    fn user(number: u8) -> Entry {
        Entry::allowing_all_to(vec![1, 2, 0, 0, 0, 0, 0, 5, 21, 0, 0, 0, number, 0, 0, 0])
    }

    #[test]
    fn only_those_whom_every_source_admits_are_kept() {
        let all = [user(1), user(2), user(3)];
        let sources = [Access(Some(all.to_vec())), Access(Some(vec![user(2)])), Access(None)];
        assert_eq!(narrowed(&all, &sources, user(9)), Some(vec![user(2), user(9)]));
        let public = Access(Some(vec![Entry::allowing_all_to(EVERYONE.to_vec())]));
        assert_eq!(narrowed(&all, &[public], user(9)), None);
    }

    #[test]
    fn a_private_file_has_a_private_copy_and_a_private_replacement() {
        let folder = tempfile::tempdir().unwrap();
        let is_public = |name: &str, limits: Limits| {
            create_file(&folder.path().join(name), &limits).unwrap();
            let everyone = Entry::allowing_all_to(EVERYONE.to_vec());
            Access::at(&folder.path().join(name)).unwrap().admits(&everyone)
        };
        let private = vec![Access(Some(Vec::new()))];
        assert!(!is_public("a", Limits { sources: private, ..Limits::default() }));
        let replaced = Access::at(&folder.path().join("a"));
        assert!(!is_public("b", Limits { replaced, ..Limits::default() }));
    }
}
