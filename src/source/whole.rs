//! Reading a list of needles into memory. It is copied, not mapped, so that a change to the file
//! cannot change a running search.

use super::decode::{read_more, unwrap};
use super::{Reading, Source, first_overlong, guess_utf16, too_long};
use crate::engine::saved;
use crate::memory::Store;
use crate::workers::Workers;
use encoding_rs::Encoding;
use std::io;
use std::os::unix::fs::FileExt;

/// One huge page: each thread clears and fills its own.
const PIECE: usize = 2 << 20;

/// Appends the list's text to `arena`, as UTF-8 if its encoding is known. Returns the encoding if it
/// had to be guessed.
pub fn read_list(
    source: &Source,
    reading: &Reading,
    workers: &Workers,
    arena: &mut Store<u8>,
) -> io::Result<Option<&'static Encoding>> {
    let from = arena.len();
    // The user's encoding is the haystack's; it applies to the list only if that is not UTF-8.
    let by_content = Reading { encoding: None, ..reading.for_size(source.size()) };
    let (mut reader, is_decoded) = unwrap(Box::new(source.tap(source.size())), arena, &by_content)?;
    match source.size().filter(|_| !is_decoded) {
        Some(size) if size > PIECE as u64 => read_in_parallel(source, size, from, workers, arena)?,
        size => {
            let limit = size.map_or(reading.max_line_size, |_| usize::MAX);
            let last_end = |part: &[u8]| memchr::memrchr2(b'\n', b'\r', part);
            let (mut line, mut searched) = (from, from);
            loop {
                if first_overlong(&arena[line..], limit, last_end).is_some() {
                    return Err(too_long(limit));
                }
                line = last_end(&arena[searched..]).map_or(line, |end| searched + end + 1);
                searched = arena.len();
                if read_more(&mut reader, arena, by_content.read_size())? == 0 {
                    break;
                }
            }
        }
    }
    let list = &arena[from..];
    if list.starts_with(&saved::MAGIC) {
        return Ok(None);
    }
    let guessed = guess_utf16(list).filter(|_| reading.detect && list.len().is_multiple_of(2));
    let named = reading
        .encoding
        .filter(|&named| named != encoding_rs::UTF_8 && simdutf8::basic::from_utf8(list).is_err());
    if let Some(encoding) = guessed.or(named) {
        let text = encoding.decode_without_bom_handling(list).0.into_owned();
        arena.set_len(from)?;
        arena.extend(text.as_bytes())?;
    }
    Ok(guessed.filter(|&guessed| reading.encoding != Some(guessed)))
}

fn read_in_parallel(
    source: &Source,
    size: u64,
    from: usize,
    workers: &Workers,
    arena: &mut Store<u8>,
) -> io::Result<()> {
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
