//! The `rkgrep` program.
//!
//! It has C's entry point because Rust's own ignores SIGPIPE and reopens closed standard streams,
//! and grep's behaviour depends on how it was left both.
#![no_main]

use std::ffi::{c_char, c_int};

#[global_allocator]
static ALLOCATOR: rkgrep::program::ExitWhenExhausted = rkgrep::program::ExitWhenExhausted;

#[allow(unsafe_code)]
// SAFETY: under `no_main`, nothing else has this name.
#[unsafe(no_mangle)]
extern "C" fn main(count: c_int, words: *const *const c_char) -> c_int {
    // SAFETY: these are the arguments that C's runtime has passed.
    unsafe {
        rkgrep::program::start(count, words, |words| rkgrep::program::main(words.into_iter()))
    }
    .into()
}
