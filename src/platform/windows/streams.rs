//! Reading and writing what may keep a thread waiting. Only a console's text is converted: bytes in
//! pipes and files are untouched, line ends and Ctrl-Z included.

use super::console::{self, is_console};
use super::files::lock_position;
use super::process::end_with;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::os::windows::io::{AsHandle, AsRawHandle};
use std::time::{Duration, Instant};
use std::{ptr, thread};
use winapi_util::HandleRef;
use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

/// A pipe cannot be waited on without reading it, so it is asked again and again. A busy writer refills
/// it well within the first time, and a sleep for each 4 KiB would hold it to a few MB a second.
const EAGER: Duration = Duration::from_millis(1);
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

/// What a Unix shell reports for a program that has lost its reader.
const READER_IS_GONE: i32 = 141;

pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    if winapi_util::file::typ(file).is_ok_and(|kind| kind.is_disk()) {
        let _lock = lock_position(file);
        file.read(buffer)
    } else if is_console(file) && io::stdin().is_terminal() {
        // The standard library reads a console as UTF-16, and takes Ctrl-Z for its end.
        io::stdin().read(buffer)
    } else {
        file.read(buffer)
    }
}

pub fn wait_for_input(file: &File, limit: Duration) -> bool {
    let began = Instant::now();
    let has_input = if is_console(file) { console::has_keystroke } else { has_bytes };
    while !has_input(file) {
        match began.elapsed() {
            waited if waited >= limit => return false,
            waited if waited < EAGER => thread::yield_now(),
            waited => thread::sleep(waited.min(LONGEST_SLEEP).min(limit - waited)),
        }
    }
    true
}

/// Asking fails for a pipe that has ended and for what is no pipe, and then a read does not wait.
fn has_bytes(pipe: &File) -> bool {
    let pipe = pipe.as_raw_handle();
    let (mut waiting, unwanted) = (0, ptr::null_mut());
    // SAFETY: no bytes are asked for, only their number.
    let outcome =
        unsafe { PeekNamedPipe(pipe, ptr::null_mut(), 0, unwanted, &mut waiting, unwanted) };
    outcome == 0 || waiting > 0
}

/// Only a pipe's maker can choose its size.
pub fn enlarge_pipe(_: &File) {}

pub fn write_all(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    if is_console(file) {
        // A process has one console, so either stream that is open on it will do.
        if is_console(HandleRef::stdout()) {
            return console::write(io::stdout(), bytes);
        } else if is_console(HandleRef::stderr()) {
            return console::write(io::stderr(), bytes);
        }
    }
    let is_unread = |error: &io::Error| {
        error.kind() == ErrorKind::BrokenPipe
            || error.raw_os_error() == Some(ERROR_PIPE_NOT_CONNECTED.cast_signed())
    };
    match file.write_all(bytes) {
        Err(error) if is_unread(&error) => end_with(READER_IS_GONE),
        outcome => outcome,
    }
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    write_all(HandleRef::stdout().as_file(), bytes)
}

/// Messages are UTF-8, and the standard library has no buffer here.
pub fn write_stderr(bytes: &[u8]) -> io::Result<()> {
    io::stderr().write_all(bytes)
}

/// A console sets no `TERM`. The terminals of MSYS2 and Cygwin are pipes that have one.
pub fn stdout_shows_colors() -> bool {
    let is_console = is_console(HandleRef::stdout());
    let obeys = if is_console { console::obey_escapes() } else { io::stdout().is_terminal() };
    obeys && std::env::var_os("TERM").is_none_or(|name| name != "dumb")
}

#[cfg(test)]
mod tests {
    use super::*;
    use std::os::windows::io::OwnedHandle;

    #[test]
    fn a_pipe_is_waited_on_and_its_bytes_are_untouched() {
        let (reader, writer) = io::pipe().unwrap();
        let [reader, writer] = [OwnedHandle::from(reader), writer.into()].map(File::from);
        assert!(!wait_for_input(&reader, Duration::from_millis(5)));
        let (sent, mut got) = (b"a\n\r\n\x1a\xff", [0; 9]);
        write_all(&writer, sent).unwrap();
        assert!(wait_for_input(&reader, Duration::ZERO));
        let len = read(&reader, &mut got).unwrap();
        assert_eq!(&got[..len], sent);
        drop(writer);
        assert!(wait_for_input(&reader, Duration::ZERO));
        assert_eq!(read(&reader, &mut got).unwrap(), 0);
    }
}
