//! One text, ready to be cut into chunks.

use super::guess::{JUDGED, suspect_wide};
use super::mixed::{ByteOrder, Start, ends_in_crlf, find_start, has_utf16_at_an_end, is_plain};
use super::transcode::{encoding_of, is_marked_utf16, transcoded};
use crate::memory::Store;
use crate::source::compression::Compression;
use crate::source::contents::Contents;
use crate::source::file::Source;
use crate::source::notes::Notes;
use crate::source::opaque::Opaque;
use crate::source::reader::{Reader, prepend, read_more};
use crate::source::reading::Reading;
use crate::source::signature::{Container, Wrapper};
use crate::source::trailing_zip::ends_in_zip;
use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};
use std::io::{self, Read};
use std::time::{Duration, Instant};

/// How long a live stream's first line is held back, to see whether NUL bytes follow it.
pub const LONGEST_WAIT: Duration = Duration::from_millis(100);

pub struct Stream<'a> {
    /// The file that it comes out of.
    pub source: &'a Source,
    /// `None` if the text is the file's mapping.
    pub(in crate::source) reader: Option<Reader<'a>>,
    /// Whether the text differs from the file's bytes.
    pub is_decoded: bool,
    /// It is one of the texts in an archive.
    pub is_member: bool,
    /// Any lines in UTF-16 are still to be decoded.
    pub(in crate::source) may_turn_utf16: bool,
    pub notes: &'a Notes,
    /// The outermost layer that was taken off. That of a member is its own, not its archive's.
    pub compression: Option<Compression>,
}

/// Maps `source` if it is searched as it is, and that is quicker than reading it.
pub fn map_if_plain(source: &mut Source, reading: &Reading) {
    source.map_if(reading.chunk_size, |bytes| {
        let is_opened = match Wrapper::of(bytes) {
            Some(Wrapper::Compression(_)) => reading.detect,
            Some(Wrapper::Container(_)) => reading.archives,
            None => reading.archives && ends_in_zip(bytes),
        };
        !is_opened
            && matches!(encoding_of(bytes, reading), Ok(None))
            && !(reading.reads_mixed() && has_utf16_at_an_end(bytes))
    });
}

impl<'a> Stream<'a> {
    /// All of `source` as one text, whose first bytes are left in `buffer`.
    pub fn open(source: &'a Source, reading: &Reading, buffer: &mut Store<u8>) -> io::Result<Self> {
        Self::of_contents(Contents::of_file(source, reading, buffer)?, reading, buffer)
    }

    /// The text of `contents`. Their first bytes are in `buffer`, and the text's are left there.
    pub fn of_contents(
        contents: Contents<'a>,
        reading: &Reading,
        buffer: &mut Store<u8>,
    ) -> io::Result<Self> {
        let Contents { source, mut reader, mut is_decoded, is_member, notes, compression, wrapper } =
            contents;
        if let Some(reader) = &mut reader
            && (reading.fails_closed || reading.detect && is_marked_utf16(buffer))
        {
            read_enough_to_judge(reader, (!is_member).then_some(source), buffer)?;
        }
        let head = source.mapped().unwrap_or(buffer);
        let encoding = encoding_of(head, reading)?;
        if reading.fails_closed {
            refuse_unreadable(wrapper.or_else(|| Wrapper::of(head)), head, encoding, reading)?;
        }
        // The strings of a known binary format are no lines, even if one of them looks like that.
        let is_text = wrapper.is_none() && Opaque::of(head, reading).is_none();
        if let Some(encoding) = encoding
            && let Some(rest) = reader.take()
        {
            reader = Some(transcoded(encoding, prepend(buffer, rest), reading));
            buffer.set_len(0)?;
            is_decoded = true;
        }
        let may_turn_utf16 = reading.reads_mixed() && is_text && !is_utf16(encoding);
        Ok(Self { source, reader, is_decoded, is_member, may_turn_utf16, notes, compression })
    }

    /// The text that `reader` makes from `source` and perhaps others.
    pub fn of_reader(source: &'a Source, reader: Reader<'a>) -> Self {
        // Decoding one of the sources sooner would only wait for the others.
        source.backlog.share(1);
        let notes = &source.notes;
        Self {
            source,
            reader: Some(reader),
            is_decoded: true,
            is_member: false,
            may_turn_utf16: false,
            notes,
            compression: None,
        }
    }

    /// All of a stream that is not mapped, and whose first bytes are `head`.
    pub fn into_reader(self, head: &[u8]) -> impl Read + Send + use<'a> {
        prepend(head, self.reader.unwrap_or(Box::new(io::empty())))
    }
}

/// Whether the UTF-16 that starts `at` a place in plain `text` is decoded. A pattern that finds UTF-16
/// itself does better on strings that stand among other bytes, so it is spared only whole lines.
pub fn is_decoded_at(text: &[u8], at: usize, order: ByteOrder, reading: &Reading) -> bool {
    !reading.finds_utf16 || ends_in_crlf(&text[at..], order)
}

fn is_utf16(encoding: Option<&'static Encoding>) -> bool {
    encoding.is_some_and(|named| named == UTF_16LE || named == UTF_16BE)
}

/// A `live` source that has sent a record is not waited for long: its reader may be waiting too.
fn read_enough_to_judge(
    reader: &mut Reader,
    live: Option<&Source>,
    head: &mut Store<u8>,
) -> io::Result<()> {
    let mut deadline = None;
    while head.len() < JUDGED {
        // A few pairs of bytes show UTF-16.
        let has_record = if head.contains(&0) { head.len() >= 8 } else { head.contains(&b'\n') };
        if let Some(source) = live.filter(|source| has_record && source.size().is_none()) {
            let deadline = *deadline.get_or_insert_with(|| Instant::now() + LONGEST_WAIT);
            if !source.has_input(deadline.saturating_duration_since(Instant::now())) {
                break;
            }
        }
        if read_more(reader, head, JUDGED)? == 0 {
            break;
        }
    }
    Ok(())
}

/// A needle would not be found in these, and so it would be passed on.
fn refuse_unreadable(
    wrapper: Option<Wrapper>,
    head: &[u8],
    encoding: Option<&'static Encoding>,
    reading: &Reading,
) -> io::Result<()> {
    let is_read_wide = || {
        let head = &head[..head.len().min(JUDGED)];
        is_utf16(encoding)
            || reading.reads_mixed()
                && matches!(find_start(head, 0, true), Start::At(at, order) if is_plain(&head[..at], order) && is_decoded_at(head, at, order, reading))
    };
    let (what, advice) = match wrapper {
        Some(Wrapper::Container(Container::Foreign(name))) => {
            (format!("is in the {name} format"), "unpack it first".into())
        }
        Some(Wrapper::Container(archive)) => {
            (format!("is a {} archive", archive.name()), "--archives reads its members".into())
        }
        Some(Wrapper::Compression(_)) => ("is compressed".into(), "decompress it first".into()),
        None if let Some(format) = Opaque::of(head, reading) => {
            if !format.would_leak() {
                return Ok(());
            }
            (format!("is {}", format.name), format.advice())
        }
        None => match suspect_wide(head).filter(|_| !is_read_wide()) {
            None => return Ok(()),
            Some("UTF-32") => ("looks like UTF-32".into(), "convert it with iconv".into()),
            Some(name) => (
                format!("looks like {name} without a byte-order mark"),
                format!("--encoding {name} reads it as text"),
            ),
        },
    };
    Err(io::Error::other(format!("this {what}, so none of it is passed on; {advice}")))
}
