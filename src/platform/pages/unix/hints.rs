//! What the system can be told and asked about the pages of a file. Each is only a hint, so a system
//! that lacks one is slower and gives the same answers.

use rustix::fs::{SeekFrom, seek};
use std::fs::File;
use std::ops::Range;
use std::os::unix::fs::MetadataExt;

/// A count that rises whenever this process has made a disk read something.
pub fn disk_reads() -> u64 {
    // SAFETY: zeros are a valid `rusage`, and the call writes nothing beyond it.
    let usage = unsafe {
        let mut usage: libc::rusage = std::mem::zeroed();
        libc::getrusage(libc::RUSAGE_SELF, &mut usage);
        usage
    };
    usage.ru_inblock as u64
}

/// Has the first `len` bytes of `file` brought into memory, and does not wait for them.
pub fn start_reading(file: &File, len: u64) {
    #[cfg(target_os = "linux")]
    let _ = rustix::fs::fadvise(file, 0, len.try_into().ok(), rustix::fs::Advice::WillNeed);
    let _ = (file, len);
}

/// Whether `file` takes less room than its length, as one with holes does.
pub fn is_sparse(file: &File) -> bool {
    /// What `st_blocks` counts.
    const BLOCK: u64 = 512;
    file.metadata().is_ok_and(|file| file.blocks() < file.len() / BLOCK)
}

/// The first hole at `from` or behind it. It may reach beyond the end of the file. This moves the place
/// that the file stands at.
pub fn next_hole(file: &File, from: u64) -> Option<Range<u64>> {
    let start = seek(file, SeekFrom::Hole(from)).ok()?;
    let end = match seek(file, SeekFrom::Data(start)) {
        Err(rustix::io::Errno::NXIO) => Some(u64::MAX),
        end => end.ok(),
    };
    Some(start..end?)
}
