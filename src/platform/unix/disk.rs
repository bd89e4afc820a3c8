//! Getting what was written onto the disk.

use std::fs::File;
use std::io;
use std::os::fd::AsRawFd;

/// Waits until `file` is as safe as its file system can make it. One that cannot sync is no error.
pub fn sync(file: &File) -> io::Result<()> {
    let is_refusal = |error: &io::Error| {
        let refusals = [libc::EINVAL, libc::ENOSYS, libc::ENOTSUP, libc::EOPNOTSUPP, libc::ENOTTY];
        error.raw_os_error().is_some_and(|code| refusals.contains(&code))
    };
    match file.sync_all() {
        Err(error) if is_refusal(&error) => {}
        outcome => return outcome,
    }
    // On macOS that was a full sync, which network file systems refuse though they have a plain one.
    // SAFETY: the descriptor is open.
    let error = (unsafe { libc::fsync(file.as_raw_fd()) } != 0).then(io::Error::last_os_error);
    error.filter(|error| !is_refusal(error)).map_or(Ok(()), Err)
}

/// Sends the last `len` bytes of `file` on their way to the disk, so that a later [`sync`] has little
/// to wait for. They are being written, and so stay in the cache.
#[cfg(all(feature = "search", target_os = "linux"))]
pub fn start_write_back(file: &File, len: u64) {
    use rustix::fs::{Advice, fadvise, tell};
    /// Smaller writes are better left to the kernel to gather.
    const LEAST: u64 = 128 << 10;
    if let Some(start) = (len >= LEAST).then(|| tell(file).ok()?.checked_sub(len)).flatten() {
        let _ = fadvise(file, start, len.try_into().ok(), Advice::DontNeed);
    }
}

#[cfg(all(feature = "search", not(target_os = "linux")))]
pub fn start_write_back(_: &File, _: u64) {}

/// The system's own error for links that lead round in a circle.
pub fn too_many_links() -> io::Error {
    io::Error::from_raw_os_error(libc::ELOOP)
}
