//! Opening files and asking about them. The standard library gives long paths the prefix that they
//! need, and leaves others free to write, rename and remove what is open.

use super::access::open_for;
use crate::platform::{FileKind, Identity, Status};
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher, RandomState};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::path::{Component, Path, Prefix};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::{Duration, UNIX_EPOCH};
use winapi_util::file;
use windows_sys::Win32::Storage::FileSystem::{FILE_ATTRIBUTE_DIRECTORY, FILE_READ_ATTRIBUTES};

/// A read at an offset moves the place where the file stands. So that is put back, and other reads of
/// the file wait meanwhile, which costs little: Windows serves one read at a time on a handle anyway.
/// There are enough locks that threads with files of their own seldom meet at one.
static POSITIONS: [Mutex<()>; 64] = [const { Mutex::new(()) }; 64];

pub(super) fn lock_position(file: &File) -> MutexGuard<'static, ()> {
    // Handles are multiples of four.
    let lock = &POSITIONS[file.as_raw_handle().addr() / 4 % POSITIONS.len()];
    lock.lock().unwrap_or_else(PoisonError::into_inner)
}

pub trait FileExt {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize>;

    fn read_exact_at(&self, mut buffer: &mut [u8], mut offset: u64) -> io::Result<()> {
        while !buffer.is_empty() {
            match self.read_at(buffer, offset)? {
                0 => return Err(ErrorKind::UnexpectedEof.into()),
                len => (buffer, offset) = (&mut buffer[len..], offset + len as u64),
            }
        }
        Ok(())
    }
}

impl FileExt for File {
    fn read_at(&self, buffer: &mut [u8], offset: u64) -> io::Result<usize> {
        let (_lock, mut file) = (lock_position(self), self);
        let position = file.stream_position()?;
        let outcome = std::os::windows::fs::FileExt::seek_read(file, buffer, offset);
        file.seek(SeekFrom::Start(position)).and(outcome)
    }
}

fn standard_stream(path: &Path) -> Option<io::Result<File>> {
    let handle = match path.to_str()? {
        "/dev/stdin" => io::stdin().as_handle().try_clone_to_owned(),
        "/dev/stdout" => io::stdout().as_handle().try_clone_to_owned(),
        "/dev/stderr" => io::stderr().as_handle().try_clone_to_owned(),
        _ => return None,
    };
    Some(handle.map(File::from))
}

/// Whether `path` is `NUL`, `CON`, a named pipe or their like. They are told by their names, because
/// to open a pipe for a look would use up a connection.
fn is_device(path: &Path) -> bool {
    let whole = std::path::absolute(path).unwrap_or_default();
    let Some(Component::Prefix(prefix)) = whole.components().next() else { return false };
    match prefix.kind() {
        Prefix::DeviceNS(name) => name.eq_ignore_ascii_case("pipe") || whole.file_name().is_none(),
        _ => false,
    }
}

/// Whether `path` names a standard stream or a device.
pub(super) fn is_special(path: &Path) -> bool {
    standard_stream(path).is_some() || is_device(path)
}

pub fn open(path: &Path) -> io::Result<File> {
    standard_stream(path).unwrap_or_else(|| File::open(path)).map_err(|error| {
        // Windows says only that access is denied.
        if error.kind() == ErrorKind::PermissionDenied && path.is_dir() {
            return io::Error::new(ErrorKind::IsADirectory, "Is a directory");
        }
        error
    })
}

pub fn open_in_place(path: &Path) -> Option<io::Result<File>> {
    standard_stream(path)
        .or_else(|| is_device(path).then(|| File::options().write(true).open(path)))
}

fn without_identity(kind: FileKind) -> Status {
    Status { kind, len: 0, identity: Identity(0, 0) }
}

pub fn status(file: impl AsHandle) -> io::Result<Status> {
    let file = File::from(file.as_handle().try_clone_to_owned()?);
    Ok(status_of(&file, || RandomState::new().hash_one(())))
}

pub fn status_at(path: &Path) -> io::Result<Status> {
    if is_device(path) {
        return Ok(without_identity(FileKind::Device));
    }
    let file = standard_stream(path).unwrap_or_else(|| open_for(path, FILE_READ_ATTRIBUTES))?;
    let whole = || path.canonicalize().unwrap_or_else(|_| path.to_owned());
    Ok(status_of(&file, || BuildHasherDefault::<DefaultHasher>::new().hash_one(whole())))
}

/// Some network file systems give every file the index zero. `other_index` then keeps them apart.
fn status_of(file: &File, other_index: impl FnOnce() -> u64) -> Status {
    let found = match file::typ(file) {
        Ok(kind) if kind.is_pipe() => return without_identity(FileKind::Pipe),
        Ok(kind) if kind.is_disk() => file::information(file).ok(),
        _ => None,
    };
    // A whole disk has no such information either.
    let Some(found) = found else { return without_identity(FileKind::Device) };
    let is_directory = found.file_attributes() & u64::from(FILE_ATTRIBUTE_DIRECTORY) != 0;
    let index = Some(found.file_index()).filter(|&index| index != 0).unwrap_or_else(other_index);
    Status {
        kind: if is_directory { FileKind::Directory } else { FileKind::Regular },
        len: found.file_size(),
        identity: Identity(found.volume_serial_number(), index),
    }
}

/// This is the time of the last write, which a program can set.
pub fn last_change(path: &Path) -> io::Result<Duration> {
    Ok(path.metadata()?.modified()?.duration_since(UNIX_EPOCH).unwrap_or_default())
}
