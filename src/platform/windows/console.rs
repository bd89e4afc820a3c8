//! The console, which takes text and not bytes.

use std::fs::File;
use std::io::{self, Write};
use std::os::windows::io::AsRawHandle;
use std::sync::{Mutex, PoisonError};
use winapi_util::{AsHandleRef, HandleRef, console};
use windows_sys::Win32::System::Console::{
    ENABLE_VIRTUAL_TERMINAL_PROCESSING, INPUT_RECORD, KEY_EVENT, PeekConsoleInputW,
    ReadConsoleInputW,
};

/// The start of a character that the last write ended with.
static UNFINISHED: Mutex<Vec<u8>> = Mutex::new(Vec::new());

pub fn is_console(handle: impl AsHandleRef) -> bool {
    console::mode(handle).is_ok()
}

/// Makes a console on standard output obey the escapes for colours. Says whether it does.
pub fn obey_escapes() -> bool {
    let stdout = HandleRef::stdout();
    let obey = |mode| console::set_mode(&stdout, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING);
    console::mode(&stdout).and_then(obey).is_ok()
}

/// Shows `bytes` as UTF-8, with U+FFFD for what is not. The standard library's `stream` turns that
/// into UTF-16, so the code page does not matter.
pub fn write(mut stream: impl Write, bytes: &[u8]) -> io::Result<()> {
    let mut text = UNFINISHED.lock().unwrap_or_else(PoisonError::into_inner);
    text.extend_from_slice(bytes);
    let end = text.utf8_chunks().last().map_or(&[][..], |chunk| chunk.invalid());
    let is_cut = str::from_utf8(end).is_err_and(|error| error.error_len().is_none());
    let whole = text.len() - if is_cut { end.len() } else { 0 };
    stream.write_all(String::from_utf8_lossy(text.drain(..whole).as_slice()).as_bytes())?;
    stream.flush()
}

/// Whether the user has begun to type. Other events are thrown away, as a read would pass them over:
/// the release of Enter would otherwise look like the next line.
pub fn has_keystroke(console: &File) -> bool {
    let handle = console.as_raw_handle();
    let (mut event, mut count) = (INPUT_RECORD::default(), 0);
    // SAFETY: there is room for the one event that is asked for, and its type says that it is a key's.
    unsafe {
        while PeekConsoleInputW(handle, &mut event, 1, &mut count) != 0 {
            let is_key = u32::from(event.EventType) == KEY_EVENT;
            if count == 0 || is_key && event.Event.KeyEvent.bKeyDown != 0 {
                return count > 0;
            }
            ReadConsoleInputW(handle, &mut event, 1, &mut count);
        }
    }
    true
}
