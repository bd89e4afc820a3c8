//! Names of files, and words of the command line.

use std::borrow::Cow;
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStringExt;
use std::path::Path;

/// The inverse of [`OsStr::as_encoded_bytes`]. It takes any other bytes too.
pub fn os_string(bytes: impl Into<Vec<u8>>) -> OsString {
    OsString::from_vec(bytes.into())
}

/// The name by which the program was started as `path`.
pub fn program_name(path: &OsStr) -> Option<String> {
    Some(Path::new(path).file_name()?.to_str()?.to_owned())
}

/// The files that the `operands` stand for. The shell has already expanded their wildcards.
pub fn expand_wildcards(operands: Vec<OsString>) -> Vec<OsString> {
    operands
}

/// One step of a path that came from an archive, as a name that means a plain file and nothing more.
pub fn plain_name(name: &OsStr) -> Cow<'_, OsStr> {
    name.into()
}

/// `path` with `/` for every separator, which is how globs are written.
pub fn with_slashes(path: &[u8]) -> Cow<'_, [u8]> {
    path.into()
}
