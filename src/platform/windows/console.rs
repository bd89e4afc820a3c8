//! The console, which takes UTF-16 and not bytes.

use std::os::windows::io::{AsRawHandle, RawHandle};
use std::{io, ptr};
use windows_sys::Win32::System::Console::*;

/// Older consoles fail on much longer writes.
const UNITS_AT_A_TIME: usize = 4096;

/// `None` for anything but a console.
pub fn mode(handle: RawHandle) -> Option<CONSOLE_MODE> {
    let mut mode = 0;
    // SAFETY: any handle may be asked.
    (unsafe { GetConsoleMode(handle, &mut mode) } != 0).then_some(mode)
}

/// Makes a console on standard output obey the escapes for colours, if it can.
pub fn obey_escapes() {
    let handle = io::stdout().as_raw_handle();
    if let Some(mode) = mode(handle) {
        // SAFETY: the handle is a console's.
        unsafe { SetConsoleMode(handle, mode | ENABLE_VIRTUAL_TERMINAL_PROCESSING) };
    }
}

/// Shows UTF-8 `text` in any code page, with U+FFFD for what is not UTF-8. It allocates nothing.
pub fn write(handle: RawHandle, text: &[u8]) -> io::Result<()> {
    let (mut units, mut len) = ([0; UNITS_AT_A_TIME], 0);
    for chunk in text.utf8_chunks() {
        let invalid = (!chunk.invalid().is_empty()).then_some(char::REPLACEMENT_CHARACTER);
        for character in chunk.valid().chars().chain(invalid) {
            if len + character.len_utf16() > units.len() {
                write_units(handle, &units[..std::mem::take(&mut len)])?;
            }
            len += character.encode_utf16(&mut units[len..]).len();
        }
    }
    write_units(handle, &units[..len])
}

fn write_units(handle: RawHandle, mut units: &[u16]) -> io::Result<()> {
    while !units.is_empty() {
        let (mut written, len) = (0, units.len() as u32);
        // SAFETY: the units come with their number.
        if unsafe { WriteConsoleW(handle, units.as_ptr(), len, &mut written, ptr::null()) } == 0 {
            return Err(io::Error::last_os_error());
        }
        units = units
            .get(written as usize..)
            .filter(|_| written > 0)
            .ok_or(io::ErrorKind::WriteZero)?;
    }
    Ok(())
}

/// Whether the user has begun to type. Other events are thrown away, as a read would pass them over:
/// the release of Enter would otherwise look like the next line.
pub fn has_keystroke(handle: RawHandle) -> bool {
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
