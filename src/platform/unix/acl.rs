//! Linux's access control lists, which are copied and never looked into.
//!
//! Where a file has one, the group's bits of its mode are the most that any entry grants. A copy with
//! the same mode and without the list would grant that to the whole group.

use std::fs::File;
use std::path::Path;

#[cfg(target_os = "linux")]
const ATTRIBUTE: &str = "system.posix_acl_access";

/// Few files have a list, so `get` is first asked without room.
#[cfg(target_os = "linux")]
fn fetch(get: impl Fn(&mut [u8]) -> rustix::io::Result<usize>) -> Option<Vec<u8>> {
    /// The most that Linux keeps in one attribute.
    const LONGEST: usize = 64 << 10;
    get(&mut []).ok()?;
    let mut list = vec![0; LONGEST];
    let len = get(&mut list).ok()?;
    Some(list[..len].to_vec())
}

#[cfg(target_os = "linux")]
pub fn at(path: &Path) -> Option<Vec<u8>> {
    fetch(|room| rustix::fs::getxattr(path, ATTRIBUTE, room))
}

#[cfg(all(feature = "search", target_os = "linux"))]
pub fn of(file: &File) -> Option<Vec<u8>> {
    fetch(|room| rustix::fs::fgetxattr(file, ATTRIBUTE, room))
}

/// Gives `file` this list in place of any that its directory gave it. Says whether it has it now.
#[cfg(target_os = "linux")]
pub fn set(file: &File, list: Option<&[u8]>) -> bool {
    use rustix::fs::{XattrFlags, fremovexattr, fsetxattr};
    let _ = fremovexattr(file, ATTRIBUTE);
    list.is_none_or(|list| fsetxattr(file, ATTRIBUTE, list, XattrFlags::empty()).is_ok())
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
