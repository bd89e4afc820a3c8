//! How the process starts and ends.

use super::write_stderr;
use crate::platform::temporaries::discard_temporaries;
use rustix::fs::{Mode, OFlags, open};
use rustix::io::{Errno, fcntl_getfd};
use rustix::process::{Resource, getrlimit};
use rustix::stdio::{stderr, stdin, stdout};
use std::ffi::{CStr, OsString, c_char, c_int};

/// Sets the process up, and runs `main` on the words of the command line.
///
/// # Safety
///
/// `count` and `words` must be what C's runtime passed to the program.
pub unsafe fn start(
    count: c_int,
    words: *const *const c_char,
    main: fn(Vec<OsString>) -> u8,
) -> u8 {
    keep_streams_closed();
    // SAFETY: C's runtime passes `count` strings, which last as long as the process.
    let word = |index| unsafe { CStr::from_ptr(*words.add(index)) };
    main((0..count as usize).map(|index| super::os_string(word(index).to_bytes())).collect())
}

/// Fills each standard stream that the caller has closed with a descriptor that is open the wrong way
/// round. Using it then fails as it should, and no file that is opened later takes its number.
fn keep_streams_closed() {
    for (stream, wrong_way) in
        [(stdin(), OFlags::WRONLY), (stdout(), OFlags::RDONLY), (stderr(), OFlags::RDONLY)]
    {
        if fcntl_getfd(stream) == Err(Errno::BADF) {
            std::mem::forget(open("/dev/null", wrong_way, Mode::empty()));
        }
    }
}

/// Says `message`, removes temporary files and exits with status 2. It allocates nothing.
pub fn exit_at_once(message: &str) -> ! {
    let _ = write_stderr(message.as_bytes());
    discard_temporaries();
    signal_hook::low_level::exit(2)
}

/// How many files the process may have open.
pub fn most_open_files() -> usize {
    getrlimit(Resource::Nofile).current.map_or(usize::MAX, |limit| limit as usize)
}
