//! How the process starts and ends.

use super::{console, write_stderr};
use crate::platform::temporaries::discard_temporaries;
use std::ffi::{OsString, c_char, c_int};
use std::{env, panic, thread};

/// What Linux gives the first thread. The limits on nesting are set for it, and Windows gives 1 MiB.
const STACK: usize = 8 << 20;

/// C's words are in the system's code page, so the standard library's are taken in their place.
///
/// # Safety
///
/// Nothing is asked here, but Unix asks for the arguments of C's runtime.
pub unsafe fn start(_: c_int, _: *const *const c_char, main: fn(Vec<OsString>) -> u8) -> u8 {
    console::obey_escapes();
    let run = move || main(env::args_os().collect());
    match thread::Builder::new().stack_size(STACK).spawn(run) {
        Ok(thread) => thread.join().unwrap_or_else(|cause| panic::resume_unwind(cause)),
        Err(_) => run(),
    }
}

pub fn exit_at_once(message: &str) -> ! {
    let _ = write_stderr(message.as_bytes());
    end_with(2)
}

/// Removes temporary files, and exits with `status`.
pub(super) fn end_with(status: i32) -> ! {
    discard_temporaries();
    std::process::exit(status)
}

pub fn most_open_files() -> usize {
    usize::MAX
}
