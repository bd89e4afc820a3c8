//! Names of files, and words of the command line.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::windows::ffi::OsStringExt;
use std::path::Path;

/// A name whose part before any dot is one of these, or `COM` or `LPT` and a digit, opens a device.
const DEVICES: [&str; 6] = ["AUX", "CON", "CONIN$", "CONOUT$", "NUL", "PRN"];

/// A name may hold half of a surrogate pair, which is encoded as if it were a character. Other bytes
/// that are not UTF-8 come from archives. They are read as Latin-1, so that their names stay apart.
pub fn os_string(bytes: impl Into<Vec<u8>>) -> OsString {
    let bytes = match String::from_utf8(bytes.into()) {
        Ok(text) => return text.into(),
        Err(error) => error.into_bytes(),
    };
    let (mut units, mut rest) = (Vec::new(), &bytes[..]);
    while let Some(chunk) = rest.utf8_chunks().next() {
        units.extend(chunk.valid().encode_utf16());
        rest = match rest[chunk.valid().len()..] {
            [0xed, high @ 0xa0..=0xbf, low @ 0x80..=0xbf, ref after @ ..] => {
                units.push(0xd000 | u16::from(high & 0x3f) << 6 | u16::from(low & 0x3f));
                after
            }
            [byte, ref after @ ..] => {
                units.push(byte.into());
                after
            }
            [] => &[],
        };
    }
    OsString::from_wide(&units)
}

pub fn program_name(path: &OsStr) -> Option<String> {
    let name = Path::new(path).file_name()?.to_str()?.to_ascii_lowercase();
    Some(name.strip_suffix(".exe").unwrap_or(&name).to_owned())
}

pub fn with_slashes(path: &[u8]) -> Cow<'_, [u8]> {
    if !path.contains(&b'\\') {
        return path.into();
    }
    path.iter().map(|&byte| if byte == b'\\' { b'/' } else { byte }).collect()
}

/// A colon would name a drive or a hidden stream, and Windows drops dots and blanks from a name's end.
pub fn plain_name(name: &OsStr) -> Cow<'_, OsStr> {
    let is_forbidden = |byte: u8| byte < b' ' || br#"<>:"/\|?*"#.contains(&byte);
    let mut plain: Vec<u8> = (name.as_encoded_bytes().iter())
        .map(|&byte| if is_forbidden(byte) { b'_' } else { byte })
        .collect();
    if plain.ends_with(b".") || plain.ends_with(b" ") {
        plain.push(b'_');
    }
    let stem = plain.split(|&byte| byte == b'.').next().unwrap_or_default().trim_ascii_end();
    let stem = String::from_utf8_lossy(stem).to_ascii_uppercase();
    let port = stem.strip_prefix("COM").or(stem.strip_prefix("LPT"));
    let is_port = port.is_some_and(|number| number.parse().is_ok_and(char::is_numeric));
    if is_port || DEVICES.contains(&&stem[..]) {
        plain.insert(0, b'_');
    }
    os_string(plain).into()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn any_name_comes_back_from_its_bytes() {
        let name = OsString::from_wide(&[0x61, 0xd800, 0x4e2d, 0xdfff, 0xd83d, 0xde00]);
        assert_eq!(os_string(name.as_encoded_bytes()), name);
        assert_eq!(os_string(b"caf\xe9"), "café");
    }

    #[test]
    fn a_member_names_no_device_no_drive_and_no_stream() {
        for (name, plain) in [
            ("nul.txt", "_nul.txt"),
            ("Com1", "_Com1"),
            ("C:x", "C_x"),
            ("a.log:s", "a.log_s"),
            (".. ", ".. _"),
            ("common", "common"),
        ] {
            assert_eq!(plain_name(name.as_ref()), OsStr::new(plain));
        }
    }
}
