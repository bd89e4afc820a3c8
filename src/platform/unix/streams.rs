//! Reading and writing what may keep a thread waiting: pipes, terminals and the standard streams.

use rustix::event::{PollFd, PollFlags, poll};
use rustix::fd::{AsFd, BorrowedFd};
use rustix::io::Errno;
use std::fs::File;
use std::io;
use std::time::Duration;

/// Standard input, without the standard library's buffer.
pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_fd().try_clone_to_owned()?.into())
}

/// One read from where `file` stands. Other threads may use `read_at` meanwhile.
pub fn read(file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    Ok(rustix::io::read(file, buffer)?)
}

/// Waits up to `limit` until a read would return at once, with data, the end or an error. Says
/// whether it would.
pub fn wait_for_input(file: &File, limit: Duration) -> bool {
    let limit = limit.try_into().ok();
    rustix::io::retry_on_intr(|| poll(&mut [PollFd::new(file, PollFlags::IN)], limit.as_ref()))
        != Ok(0)
}

/// A bigger pipe means fewer switches between its writer and this reader.
pub fn enlarge_pipe(pipe: &File) {
    /// Linux allows anybody this much.
    #[cfg(target_os = "linux")]
    const SIZE: usize = 1 << 20;
    #[cfg(target_os = "linux")]
    let _ = rustix::pipe::fcntl_setpipe_size(pipe, SIZE);
    let _ = pipe;
}

/// Bytes go out as they are, without a buffer. A pipe that has lost its reader ends the process in
/// silence, unless the caller has asked for an error.
pub fn write_all(file: &File, bytes: &[u8]) -> io::Result<()> {
    write_to(file.as_fd(), bytes)
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    write_to(rustix::stdio::stdout(), bytes)
}

pub fn write_stderr(bytes: &[u8]) -> io::Result<()> {
    write_to(rustix::stdio::stderr(), bytes)
}

/// Goes on after short and interrupted writes, and waits if someone made `fd` non-blocking.
fn write_to(fd: BorrowedFd, mut bytes: &[u8]) -> io::Result<()> {
    while !bytes.is_empty() {
        match rustix::io::write(fd, bytes) {
            Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(len) => bytes = &bytes[len..],
            Err(Errno::INTR) => {}
            Err(Errno::AGAIN) => _ = poll(&mut [PollFd::new(&fd, PollFlags::OUT)], None),
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}

/// Whether standard output is a terminal that obeys the escapes for colours.
pub fn stdout_shows_colors() -> bool {
    io::IsTerminal::is_terminal(&io::stdout())
        && std::env::var_os("TERM").is_some_and(|name| !name.is_empty() && name != "dumb")
}
