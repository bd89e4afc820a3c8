//! Reading a list of needles into memory. It is copied, not mapped, so that a change to the file
//! cannot change a running search.

use super::archive::{Item, Items};
use super::contents::Contents;
use super::file::Source;
use super::opaque::Opaque;
use super::reader::read_more;
use super::reading::{Reading, first_overlong, too_long};
use super::signature::Container;
use super::text::{Mixed, Stream, guess_utf16, has_utf16_at_an_end, is_list_in};
use crate::engine::saved;
use crate::memory::Store;
use crate::platform::FileExt;
use crate::workers::Workers;
use encoding_rs::Encoding;
use std::io::{self, Read};

/// One huge page: each thread clears and fills its own.
const PIECE: usize = 2 << 20;

/// How the files of Excel before 2007 start.
const OLD_WORKBOOK: &[u8] = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1";

#[derive(Debug, thiserror::Error)]
enum Refusal {
    #[error("this is a workbook or another office document; save it as CSV")]
    Workbook,
    #[error("an archive serves as a list only if it holds one file, and this one holds {0}")]
    NotOneFile(usize),
    #[error("this is a {0} archive inside another; unpack the list first")]
    Nested(&'static str),
    #[error("the {0} format cannot be opened; unpack the list first")]
    Foreign(&'static str),
    #[error("this is {0}, not a list; convert it with {1}")]
    Opaque(&'static str, &'static str),
}

impl From<Refusal> for io::Error {
    fn from(refusal: Refusal) -> Self {
        Self::new(io::ErrorKind::Unsupported, refusal)
    }
}

/// Appends the list's text to `arena`, as UTF-8 if its encoding is known. Returns the encoding if it
/// had to be guessed. Any notes are left with `source`.
pub fn read_list(
    source: &Source,
    reading: &Reading,
    workers: &Workers,
    arena: &mut Store<u8>,
) -> io::Result<Option<&'static Encoding>> {
    let (from, mut head) = (arena.len(), Store::default());
    // The user's encoding is the text's, and may not be the list's.
    let by_content = Reading {
        encoding: None,
        fails_closed: false,
        finds_utf16: false,
        ends_lines_at_nul: false,
        archives: reading.detect,
        ..*reading
    };
    let contents = Contents::of_file(source, &by_content, &mut head)?;
    match contents.container().filter(|_| reading.detect) {
        Some(Container::Foreign(name)) => return Err(Refusal::Foreign(name).into()),
        Some(_) => contents
            .with_items(&head, |items| read_only_member(items, source, &by_content, arena))?,
        None => {
            let stream = Stream::of_contents(contents, &by_content, &mut head)?;
            match source.size().filter(|_| !stream.is_decoded) {
                Some(size) if size > PIECE as u64 => {
                    read_in_parallel(source, size, workers, arena)?
                }
                Some(size) => {
                    let whole =
                        Reading { max_line_size: usize::MAX, ..by_content.for_size(Some(size)) };
                    read_stream(stream, &head, &whole, arena)?;
                }
                None => read_stream(stream, &head, &by_content, arena)?,
            }
        }
    }
    let list = &arena[from..];
    if list.starts_with(&saved::MAGIC) {
        return Ok(None);
    }
    if reading.detect && list.starts_with(OLD_WORKBOOK) {
        return Err(Refusal::Workbook.into());
    }
    if let Some(format) = Opaque::of(list, &by_content) {
        return Err(Refusal::Opaque(format.name, format.converter).into());
    }
    let guessed = guess_utf16(list).filter(|_| reading.detect && list.len().is_multiple_of(2));
    let encoding = guessed.or(reading.encoding.filter(|named| is_list_in(named, list)));
    // Only a guess needs proof for each line. What the user has named holds for all of them.
    let is_named = encoding.is_some() && encoding == reading.encoding;
    let mut text = Vec::new();
    if reading.detect && has_utf16_at_an_end(list) && !is_named {
        Mixed::new(None, Box::new(list)).read_to_end(&mut text)?;
    } else if let Some(encoding) = encoding {
        text = encoding.decode_without_bom_handling(list).0.into_owned().into();
    } else {
        return Ok(None);
    }
    arena.truncate(from);
    arena.extend(&text)?;
    Ok(guessed.filter(|&guessed| reading.encoding != Some(guessed)))
}

fn read_stream(
    stream: Stream,
    head: &[u8],
    reading: &Reading,
    arena: &mut Store<u8>,
) -> io::Result<()> {
    let (mut line, mut searched) = (arena.len(), arena.len());
    let (mut rest, limit) = (stream.into_reader(&[]), reading.max_line_size);
    let last_end = |part: &[u8]| memchr::memrchr2(b'\n', b'\r', part);
    arena.extend(head)?;
    loop {
        if first_overlong(&arena[line..], limit, last_end).is_some() {
            return Err(too_long(limit));
        }
        line = last_end(&arena[searched..]).map_or(line, |end| searched + end + 1);
        searched = arena.len();
        if read_more(&mut rest, arena, reading.read_size())? == 0 {
            return Ok(());
        }
    }
}

fn read_only_member(
    items: &mut Items,
    source: &Source,
    reading: &Reading,
    arena: &mut Store<u8>,
) -> io::Result<()> {
    let (mut count, mut head) = (0, Store::default());
    for item in items {
        let member = match item {
            Item::Member(member) => member,
            Item::Failure(error) => return Err(error),
            Item::Note(note) => {
                source.notes.add(note.into());
                continue;
            }
        };
        if is_of_workbook(&member.name) {
            return Err(Refusal::Workbook.into());
        }
        if is_of_finder(&member.name) {
            continue;
        }
        count += 1;
        if count == 1 {
            let contents = member.open(source, &source.notes, reading, &mut head)?;
            if let Some(inner) = contents.container() {
                return Err(Refusal::Nested(inner.name()).into());
            }
            read_stream(Stream::of_contents(contents, reading, &mut head)?, &head, reading, arena)?;
        }
    }
    if count == 1 { Ok(()) } else { Err(Refusal::NotOneFile(count).into()) }
}

/// The parts that mark the files of Excel, OpenDocument and Numbers.
fn is_of_workbook(name: &[u8]) -> bool {
    name.starts_with(b"xl/workbook.")
        || matches!(name, b"[Content_Types].xml" | b"META-INF/manifest.xml" | b"Index/Document.iwa")
}

/// macOS adds these to an archive of one file.
fn is_of_finder(name: &[u8]) -> bool {
    let base = name.rsplit(|&byte| byte == b'/').next().unwrap_or(name);
    base.starts_with(b"._") || base == b".DS_Store"
}

fn read_in_parallel(
    source: &Source,
    size: u64,
    workers: &Workers,
    arena: &mut Store<u8>,
) -> io::Result<()> {
    let from = arena.len();
    // The spare byte is for a last line end, which would otherwise make the arena grow.
    let end = usize::try_from(size).map_or(usize::MAX, |size| size.saturating_add(from));
    arena.set_len(end.saturating_add(1))?;
    arena.set_len(end)?;
    let pieces = arena[from..].chunks_mut(PIECE).zip((source.start..).step_by(PIECE));
    let results = workers.map(pieces, |(piece, offset)| source.file.read_exact_at(piece, offset));
    results.into_iter().collect::<io::Result<()>>().map_err(|error| match error.kind() {
        io::ErrorKind::UnexpectedEof => io::Error::other("the file changed while it was read"),
        _ => error,
    })?;
    source.leave_at(None);
    Ok(())
}
