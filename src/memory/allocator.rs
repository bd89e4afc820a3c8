//! An allocator that turns exhaustion into a message and exit status 2.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system allocator, except that failure ends the program as grep's errors do.
pub struct ExitWhenExhausted;

pub fn exit_exhausted() -> ! {
    crate::platform::exit_at_once("rkgrep: out of memory\n")
}

fn or_exit(block: *mut u8) -> *mut u8 {
    if block.is_null() { exit_exhausted() } else { block }
}

// SAFETY: every call goes to `System` with its arguments unchanged.
unsafe impl GlobalAlloc for ExitWhenExhausted {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are the ones that `System` needs.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as in `alloc`.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as in `alloc`; the block came from `System`.
        or_exit(unsafe { System.realloc(block, layout, size) })
    }

    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as in `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}
