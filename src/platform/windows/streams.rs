//! Reading and writing what may keep a thread waiting. Only a console's text is converted: bytes in
//! pipes and files are untouched, line ends and Ctrl-Z included.

use super::console;
use super::files::lock_position;
use super::process::end_with;
use std::fs::File;
use std::io::{self, ErrorKind, IsTerminal, Read, Write};
use std::mem::ManuallyDrop;
use std::os::windows::io::{AsHandle, AsRawHandle, FromRawHandle, RawHandle};
use std::sync::{Mutex, PoisonError};
use std::time::{Duration, Instant};
use std::{ptr, thread};
use windows_sys::Win32::Foundation::ERROR_PIPE_NOT_CONNECTED;
use windows_sys::Win32::Storage::FileSystem::{FILE_TYPE_DISK, GetFileType};
use windows_sys::Win32::System::Console::ENABLE_VIRTUAL_TERMINAL_PROCESSING;
use windows_sys::Win32::System::Pipes::PeekNamedPipe;

/// A pipe cannot be waited on without reading it, so it is asked again and again. A busy writer refills
/// it well within the first time, and a sleep for each 4 KiB would hold it to a few MB a second.
const EAGER: Duration = Duration::from_millis(1);
const LONGEST_SLEEP: Duration = Duration::from_millis(10);

/// What a Unix shell reports for a program that has lost its reader.
const READER_IS_GONE: u32 = 141;

/// The start of a character that the last write to the console ended with.
static UNFINISHED: Mutex<Vec<u8>> = Mutex::new(Vec::new());

pub fn standard_input() -> io::Result<File> {
    Ok(io::stdin().as_handle().try_clone_to_owned()?.into())
}

pub fn read(mut file: &File, buffer: &mut [u8]) -> io::Result<usize> {
    // SAFETY: the handle is open.
    if unsafe { GetFileType(file.as_raw_handle()) } == FILE_TYPE_DISK {
        let _lock = lock_position(file);
        file.read(buffer)
    } else if console::mode(file.as_raw_handle()).is_some() && io::stdin().is_terminal() {
        // The standard library reads a console as UTF-16, and takes Ctrl-Z for its end.
        io::stdin().read(buffer)
    } else {
        file.read(buffer)
    }
}

pub fn wait_for_input(file: &File, limit: Duration) -> bool {
    let (handle, began) = (file.as_raw_handle(), Instant::now());
    let has_input =
        if console::mode(handle).is_some() { console::has_keystroke } else { has_bytes };
    while !has_input(handle) {
        match began.elapsed() {
            waited if waited >= limit => return false,
            waited if waited < EAGER => thread::yield_now(),
            waited => thread::sleep(waited.min(LONGEST_SLEEP).min(limit - waited)),
        }
    }
    true
}

/// Asking fails for a pipe that has ended and for what is no pipe, and then a read does not wait.
fn has_bytes(pipe: RawHandle) -> bool {
    let (mut waiting, unwanted) = (0, ptr::null_mut());
    // SAFETY: no bytes are asked for, only their number.
    let outcome =
        unsafe { PeekNamedPipe(pipe, ptr::null_mut(), 0, unwanted, &mut waiting, unwanted) };
    outcome == 0 || waiting > 0
}

/// Only a pipe's maker can choose its size.
pub fn enlarge_pipe(_: &File) {}

pub fn write_all(mut file: &File, bytes: &[u8]) -> io::Result<()> {
    if console::mode(file.as_raw_handle()).is_some() {
        return write_whole_characters(file.as_raw_handle(), bytes);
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

fn write_whole_characters(handle: RawHandle, bytes: &[u8]) -> io::Result<()> {
    let mut text = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    text.extend_from_slice(bytes);
    let end = text.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
    let is_cut = str::from_utf8(end).is_err_and(|error| error.error_len().is_none());
    let whole = text.len() - if is_cut { end.len() } else { 0 };
    console::write(handle, text.drain(..whole).as_slice())
}

/// A standard stream, without the standard library's buffer.
fn unbuffered(stream: &impl AsRawHandle) -> ManuallyDrop<File> {
    // SAFETY: the standard handles stay open, and this file never closes its own.
    ManuallyDrop::new(unsafe { File::from_raw_handle(stream.as_raw_handle()) })
}

pub fn write_stdout(bytes: &[u8]) -> io::Result<()> {
    write_all(&unbuffered(&io::stdout()), bytes)
}

pub fn write_stderr(bytes: &[u8]) -> io::Result<()> {
    let handle = io::stderr().as_raw_handle();
    match console::mode(handle) {
        Some(_) => console::write(handle, bytes),
        None => unbuffered(&io::stderr()).write_all(bytes),
    }
}

/// A console sets no `TERM`. The terminals of MSYS2 and Cygwin are pipes that have one.
pub fn stdout_shows_colors() -> bool {
    let obeys = match console::mode(io::stdout().as_raw_handle()) {
        Some(mode) => mode & ENABLE_VIRTUAL_TERMINAL_PROCESSING != 0,
        None => io::stdout().is_terminal(),
    };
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
