//! Opening files and asking about them. The standard library gives long paths the prefix that they
//! need, and leaves others free to write, rename and remove what is open.

use super::access::open_for;
use crate::platform::{FileKind, Identity, Status};
use std::fs::File;
use std::hash::{BuildHasher, BuildHasherDefault, DefaultHasher};
use std::io::{self, ErrorKind, Seek, SeekFrom};
use std::os::windows::io::{AsHandle, AsRawHandle, RawHandle};
use std::path::{Component, Path, Prefix};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;
use windows_sys::Win32::Storage::FileSystem::*;

/// Windows counts time in tenths of a microsecond from 1601.
const TICKS_BEFORE_1970: i64 = 116_444_736_000_000_000;

/// The most UTF-16 units that a path can have.
const LONGEST_PATH: usize = 32 << 10;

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
    let handle = file.as_handle().as_raw_handle();
    // SAFETY: the handle is open.
    match unsafe { GetFileType(handle) } {
        FILE_TYPE_DISK => {}
        FILE_TYPE_PIPE => return Ok(without_identity(FileKind::Pipe)),
        _ => return Ok(without_identity(FileKind::Device)),
    }
    // SAFETY: the handle is open, and the structure is that of the class.
    let Ok(found) = (unsafe { information::<FILE_STANDARD_INFO>(handle, FileStandardInfo) }) else {
        // A whole disk has no such information.
        return Ok(without_identity(FileKind::Device));
    };
    Ok(Status {
        kind: if found.Directory { FileKind::Directory } else { FileKind::Regular },
        len: found.EndOfFile.cast_unsigned(),
        identity: identity(handle),
    })
}

/// ReFS needs the long form of an index, and FAT has only the short one. Some network file systems
/// have none, and give every file zero.
fn identity(handle: RawHandle) -> Identity {
    // SAFETY: the handle is open, and the structure is that of the class.
    if let Ok(long) = unsafe { information::<FILE_ID_INFO>(handle, FileIdInfo) }
        && let index @ 1.. = u128::from_le_bytes(long.FileId.Identifier)
    {
        return Identity(long.VolumeSerialNumber, index);
    }
    let mut short = BY_HANDLE_FILE_INFORMATION::default();
    // SAFETY: the handle is open, and the structure is the one that is asked for.
    unsafe { GetFileInformationByHandle(handle, &mut short) };
    let index = match u64::from(short.nFileIndexHigh) << 32 | u64::from(short.nFileIndexLow) {
        0 => hash_of_path(handle),
        index => index,
    };
    Identity(short.dwVolumeSerialNumber.into(), index.into())
}

/// A file that has no path to give is taken for no other.
fn hash_of_path(handle: RawHandle) -> u64 {
    let mut path = vec![0; LONGEST_PATH];
    // SAFETY: the handle is open, and the buffer comes with its length.
    let len = unsafe {
        GetFinalPathNameByHandleW(handle, path.as_mut_ptr(), LONGEST_PATH as u32, VOLUME_NAME_NT)
    };
    match path.get(..len as usize) {
        Some(path @ [_, ..]) => BuildHasherDefault::<DefaultHasher>::new().hash_one(path),
        _ => std::hash::RandomState::new().hash_one(()),
    }
}

/// # Safety
///
/// `handle` must be open, and `T` must be the structure of `class`.
unsafe fn information<T: Default>(
    handle: RawHandle,
    class: FILE_INFO_BY_HANDLE_CLASS,
) -> io::Result<T> {
    let mut found = T::default();
    let (buffer, len) = ((&raw mut found).cast(), size_of::<T>() as u32);
    // SAFETY: the caller vouches for the handle and the type.
    match unsafe { GetFileInformationByHandleEx(handle, class, buffer, len) } {
        0 => Err(io::Error::last_os_error()),
        _ => Ok(found),
    }
}

pub fn status_at(path: &Path) -> io::Result<Status> {
    if is_device(path) {
        return Ok(without_identity(FileKind::Device));
    }
    status(standard_stream(path).unwrap_or_else(|| open_for(path, FILE_READ_ATTRIBUTES))?)
}

pub fn last_change(path: &Path) -> io::Result<Duration> {
    let file = open_for(path, FILE_READ_ATTRIBUTES)?;
    // SAFETY: the file is open, and the structure is that of the class.
    let times = unsafe { information::<FILE_BASIC_INFO>(file.as_raw_handle(), FileBasicInfo) }?;
    // FAT keeps only the time of the last write.
    let ticks = if times.ChangeTime == 0 { times.LastWriteTime } else { times.ChangeTime };
    let ticks = u64::try_from(ticks.saturating_sub(TICKS_BEFORE_1970)).unwrap_or(0);
    Ok(Duration::from_nanos(ticks.saturating_mul(100)))
}
