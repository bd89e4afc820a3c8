//! Mapped files that may shrink without killing the process.
//!
//! Touching a page that the file no longer has raises SIGBUS. The handler puts zeros in its place
//! and marks the mapping, so the reader finishes its step, asks [`Mapping::is_intact`], and
//! throws the result away.

use memmap2::{Mmap, UncheckedAdvice};
use std::ffi::{c_int, c_void};
use std::fs::File;
use std::ops::{Deref, Range};
use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::time::SystemTime;
use std::{io, mem, ptr};

/// The addresses of one live mapping, in a form that a signal handler may read.
struct Watch {
    start: AtomicUsize,
    end: AtomicUsize,
    faulted: AtomicBool,
}

/// One mapping is live for each thread and each saved set. Past this many, files are read.
static WATCHES: [Watch; 512] = [const {
    Watch { start: AtomicUsize::new(0), end: AtomicUsize::new(0), faulted: AtomicBool::new(false) }
}; 512];

/// Set when the handler is installed.
static PAGE_SIZE: OnceLock<usize> = OnceLock::new();

/// A whole file, mapped for reading.
pub struct Mapping {
    map: Mmap,
    file: File,
    watch: &'static Watch,
}

impl Mapping {
    /// Maps `file` at its present size.
    ///
    /// # Safety
    ///
    /// Another process may change the bytes behind the slice that this gives out, which Rust takes to
    /// be constant. No mapping can rule that out, so the caller takes the risk, and keeps it small
    /// by resting no unchecked access on their values. A file that grows or shrinks is covered here.
    pub unsafe fn new(file: &File) -> io::Result<Self> {
        PAGE_SIZE.get_or_init(install_handler);
        let file = file.try_clone()?;
        // SAFETY: the caller allows for changes, and the handler for a shrink.
        let map = unsafe { Mmap::map(&file)? };
        let start = map.as_ptr() as usize;
        let watch = WATCHES
            .iter()
            .find(|watch| watch.start.compare_exchange(0, start, SeqCst, SeqCst).is_ok())
            .ok_or_else(|| io::Error::other("too many files are mapped"))?;
        watch.faulted.store(false, SeqCst);
        watch.end.store(start + map.len(), SeqCst);
        Ok(Self { map, file, watch })
    }

    /// Announces that it will be read from front to back. What is not in memory then comes from disk
    /// in huge pages, at a third of the CPU time or less, and stays in them, which halves later searches.
    #[cfg(feature = "search")]
    pub fn expect_sequential(&self) {
        #[cfg(target_os = "linux")]
        if self.map.advise(memmap2::Advice::HugePage).is_ok() {
            return;
        }
        let _ = self.map.advise(memmap2::Advice::Sequential);
    }

    /// Whether everything read so far came from the file.
    pub fn is_intact(&self) -> bool {
        // A cut inside a page raises no signal: the rest of that page just reads as zeros.
        let long_enough = self.file.metadata().is_ok_and(|now| now.len() >= self.len() as u64);
        long_enough && !self.watch.faulted.load(SeqCst)
    }

    /// When the file was last written to.
    pub fn modified(&self) -> Option<SystemTime> {
        self.file.metadata().and_then(|now| now.modified()).ok()
    }

    /// Takes `range` out of this process's memory. It can still be read, at the price of a fault.
    pub fn release(&self, range: Range<usize>) {
        let range = range.start.min(self.len())..range.end.min(self.len());
        // SAFETY: the range lies in the mapping, which is shared and read-only, so dropped pages come back unchanged.
        let _ = unsafe {
            self.map.unchecked_advise_range(UncheckedAdvice::DontNeed, range.start, range.len())
        };
    }
}

impl Deref for Mapping {
    type Target = [u8];

    fn deref(&self) -> &[u8] {
        &self.map
    }
}

impl Drop for Mapping {
    fn drop(&mut self) {
        self.watch.end.store(0, SeqCst);
        self.watch.start.store(0, SeqCst);
    }
}

/// The kernel kills a thread that faults with the signal blocked, as a parent may have left it.
/// Threads inherit this from the one that starts them, so it must come before any is started.
#[cfg(feature = "search")]
pub fn unblock_bus_errors() {
    // SAFETY: the set is initialised before it is used, and the old mask is not asked for.
    unsafe {
        let mut signals: libc::sigset_t = mem::zeroed();
        libc::sigemptyset(&mut signals);
        libc::sigaddset(&mut signals, libc::SIGBUS);
        libc::pthread_sigmask(libc::SIG_UNBLOCK, &signals, ptr::null_mut());
    }
}

fn install_handler() -> usize {
    let handler: extern "C" fn(c_int, *mut libc::siginfo_t, *mut c_void) = on_bus_error;
    // SAFETY: a zeroed `sigaction` is valid, and the handler has the signature that SA_SIGINFO
    // calls for.
    unsafe {
        let mut action: libc::sigaction = mem::zeroed();
        action.sa_sigaction = handler as usize;
        action.sa_flags = libc::SA_SIGINFO;
        libc::sigaction(libc::SIGBUS, &action, ptr::null_mut());
    }
    // SAFETY: `sysconf` has no preconditions.
    unsafe { libc::sysconf(libc::_SC_PAGESIZE) as usize }
}

extern "C" fn on_bus_error(signal: c_int, info: *mut libc::siginfo_t, _: *mut c_void) {
    // SAFETY: the kernel passes a valid `siginfo_t`.
    let address = unsafe { (*info).si_addr() } as usize;
    for watch in &WATCHES {
        let (start, end) = (watch.start.load(SeqCst), watch.end.load(SeqCst));
        // Reading `start` again shows that both ends belong to the same mapping.
        if start != 0 && (start..end).contains(&address) && watch.start.load(SeqCst) == start {
            watch.faulted.store(true, SeqCst);
            let page = address - address % PAGE_SIZE.get().unwrap_or(&1);
            let flags = libc::MAP_PRIVATE | libc::MAP_ANONYMOUS | libc::MAP_FIXED;
            // SAFETY: the range lies in a mapping that the faulting thread keeps alive.
            let zeros = unsafe { libc::mmap(page as _, end - page, libc::PROT_READ, flags, -1, 0) };
            if zeros != libc::MAP_FAILED {
                return;
            }
        }
    }
    crate::platform::end_by(signal)
}
