//! Linux's access control lists, which are copied and never looked into.
//!
//! Where a file has one, the group's bits of its mode are the most that any entry grants. A copy with
//! the same mode and without the list would grant that to the whole group.
//!
//! The bare library saves sets, and rustix would add three crates to it. So these calls are libc's.

use std::fs::File;
use std::path::Path;

#[cfg(target_os = "linux")]
const ATTRIBUTE: &std::ffi::CStr = c"system.posix_acl_access";

/// `get` is `getxattr`, short of its last two arguments.
#[cfg(target_os = "linux")]
fn fetch(get: impl Fn(*mut libc::c_void, usize) -> isize) -> Option<Vec<u8>> {
    let mut list = vec![0; usize::try_from(get(std::ptr::null_mut(), 0)).ok()?];
    let len = usize::try_from(get(list.as_mut_ptr().cast(), list.len())).ok()?;
    list.truncate(len);
    Some(list)
}

#[cfg(target_os = "linux")]
pub fn at(path: &Path) -> Option<Vec<u8>> {
    let path = std::ffi::CString::new(path.as_os_str().as_encoded_bytes()).ok()?;
    // SAFETY: both names end in NUL, and `fetch` passes a buffer with its length.
    fetch(|buffer, len| unsafe { libc::getxattr(path.as_ptr(), ATTRIBUTE.as_ptr(), buffer, len) })
}

#[cfg(all(feature = "search", target_os = "linux"))]
pub fn of(file: &File) -> Option<Vec<u8>> {
    let fd = std::os::fd::AsRawFd::as_raw_fd(file);
    // SAFETY: the descriptor is open, the name ends in NUL, and `fetch` passes a buffer with its length.
    fetch(|buffer, len| unsafe { libc::fgetxattr(fd, ATTRIBUTE.as_ptr(), buffer, len) })
}

/// Gives `file` this list in place of any that its directory gave it. Says whether it has it now.
#[cfg(target_os = "linux")]
pub fn set(file: &File, list: Option<&[u8]>) -> bool {
    let (fd, name) = (std::os::fd::AsRawFd::as_raw_fd(file), ATTRIBUTE.as_ptr());
    // SAFETY: the descriptor is open, the name ends in NUL, and the list comes with its length.
    unsafe {
        libc::fremovexattr(fd, name);
        list.is_none_or(|list| libc::fsetxattr(fd, name, list.as_ptr().cast(), list.len(), 0) == 0)
    }
}

#[cfg(not(target_os = "linux"))]
pub fn at(_: &Path) -> Option<Vec<u8>> {
    None
}

#[cfg(all(feature = "search", not(target_os = "linux")))]
pub fn of(_: &File) -> Option<Vec<u8>> {
    None
}

#[cfg(not(target_os = "linux"))]
pub fn set(_: &File, list: Option<&[u8]>) -> bool {
    list.is_none()
}
