//! The `rkgrep` program.
//!
//! It has C's entry point because Rust's own ignores SIGPIPE and reopens closed standard streams,
//! and grep's behaviour depends on how it was left both.
#![no_main]

use std::ffi::{CStr, OsStr, c_char, c_int};
use std::os::unix::ffi::OsStrExt;

#[global_allocator]
static ALLOCATOR: rkgrep::program::ExitWhenExhausted = rkgrep::program::ExitWhenExhausted;

#[allow(unsafe_code)]
// SAFETY: under `no_main`, nothing else has this name.
#[unsafe(no_mangle)]
extern "C" fn main(count: c_int, words: *const *const c_char) -> c_int {
    // SAFETY: C's runtime passes `count` strings, which last as long as the process.
    let word = |index| unsafe { CStr::from_ptr(*words.add(index)) };
    let words = (0..count as usize).map(|index| OsStr::from_bytes(word(index).to_bytes()).into());
    rkgrep::program::main(words).into()
}
