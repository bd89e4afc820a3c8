//! Files that are one needle each.

use super::directory::{Hidden, files_beneath};
use super::reader::ListReader;
use super::sources::is_directory;
use super::{List, ListError};
use crate::engine::Needles;
use crate::memory::Store;
use crate::message::about;
use crate::source::{Reading, Source, read_list};
use crate::text::BYTE_ORDER_MARK;
use crate::workers::Workers;
use std::io;
use std::path::Path;

/// The files that are read at once, and held twice until they are in the arena. They keep many
/// threads busy although their sizes differ.
const WAVE: usize = 256;

impl ListReader<'_> {
    /// Adds the file at `root`, or each beneath it, with its path for a value and a place.
    pub(super) fn add_documents(&mut self, list: &mut List, root: &Path) -> Result<(), ListError> {
        let (reading, workers) = (self.settings.reading, &self.settings.options.workers);
        let is_tree = is_directory(root);
        let paths = if is_tree { files_beneath(root, Hidden::Taken)? } else { vec![root.into()] };
        let (first, mut values) = (list.needles.len(), Needles::default());
        list.kinds.push_documents(first);
        for wave in paths.chunks(WAVE) {
            for (path, read) in wave.iter().zip(workers.map(wave, |path| read(path, reading))) {
                let name = path.as_os_str().as_encoded_bytes();
                let text = match read {
                    Ok(text) => text,
                    Err(cause) if !is_tree => return Err(cause.into()),
                    Err(cause) if cause.kind() == io::ErrorKind::Unsupported => {
                        self.note(
                            path,
                            None,
                            "this is no text, so it is left out of the documents",
                        );
                        continue;
                    }
                    // A search of the tree passes over a link that leads nowhere too.
                    Err(_) if path.is_symlink() && !path.exists() => continue,
                    Err(cause) => return Err(io::Error::other(about(name, &cause)).into()),
                };
                let needle = needle_of(&text, reading);
                // Trees are full of empty files, and each would match everything.
                if !needle.trim_ascii().is_empty() {
                    let places = &mut list.annotations.places;
                    // Each path is new, so the search of `add_list` for its name is spared.
                    places.runs.push([list.needles.len() as u64, 1, places.lists.len() as u64]);
                    places.lists.push(name.into());
                    list.needles.push(needle)?;
                    values.push(name)?;
                }
            }
        }
        Ok(list.add_values(first, Some(values))?)
    }
}

/// The text of a file, unpacked and decoded as that of a list is. What is no text is `Unsupported`.
fn read(path: &Path, reading: &Reading) -> io::Result<Store<u8>> {
    let (source, mut text) = (Source::open((path != "-").then_some(path))?, Store::default());
    read_list(&source, reading, &Workers::new(1), &mut text)?;
    // NUL parts the records that a pattern is shown, so no needle with one could be found.
    if memchr::memchr(0, &text).is_some() {
        return Err(io::Error::new(
            io::ErrorKind::Unsupported,
            "a document is text, but this holds NUL",
        ));
    }
    Ok(text)
}

/// `text` less its byte-order mark and its last line end.
fn needle_of<'a>(text: &'a [u8], reading: &Reading) -> &'a [u8] {
    if !reading.detect {
        return text.strip_suffix(b"\n").unwrap_or(text);
    }
    let ([text @ .., b'\r', b'\n'] | [text @ .., b'\n'] | text) = text;
    text.strip_prefix(BYTE_ORDER_MARK).unwrap_or(text)
}

/// Gives `document` as it is, with LF at the end of each line, and with CRLF. A key that has passed
/// through Windows is still that key.
pub fn spell_line_ends(document: &[u8], add: &mut dyn FnMut(&[u8])) {
    add(document);
    let mut lines: Vec<_> = document.split(|&byte| byte == b'\n').collect();
    for line in lines.iter_mut().rev().skip(1) {
        *line = line.strip_suffix(b"\r").unwrap_or(line);
    }
    add(&lines.join(&b'\n'));
    add(&lines.join(&b"\r\n"[..]));
}
