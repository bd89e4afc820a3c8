//! JSON that is not laid out as one record to a line.

use super::json_lines::JsonLines;
use super::json_values::Walker;
use crate::arch::Cpu;
use crate::arch::cells::StringStops;
use crate::json::{Fault, Next, Reader, STRICT, Token};
use crate::record::{Parsed, Parser, Parts};
use crate::text::BYTE_ORDER_MARK;

/// So much of a text shows what kind of document it is.
const JUDGED: usize = 32 << 10;

/// What the start of a text shows of a document that is no line of JSON Lines.
pub struct Document {
    pub is_one_line: bool,
    /// The key of its first array of several objects, which is empty if that is all of it.
    pub array: Option<String>,
}

impl Document {
    pub fn starting(head: &[u8], cpu: Cpu) -> Option<Self> {
        let head = &head[..head.len().min(JUDGED)];
        let head = head.strip_prefix(BYTE_ORDER_MARK).unwrap_or(head);
        let head = Some(head.trim_ascii()).filter(|head| matches!(head, [b'{' | b'[', ..]))?;
        let mut stops = StringStops::default();
        stops.mark(cpu, head, [b'\n'; 2]);
        let reader = Reader::of_documents(head, 0, &stops);
        let end = match skip(reader, reader.token(0)) {
            Ok(end) => end,
            Err(fault) if fault.may_be_at_end(head) && head.len() > JUDGED / 2 => head.len(),
            Err(_) => return None,
        };
        let is_one_line = !head[..end].contains(&b'\n');
        let is_first_of_lines = is_one_line && end < head.len();
        (!is_first_of_lines).then(|| Self { is_one_line, array: first_array(reader) })
    }

    /// The flag that makes records of it.
    pub fn flag(&self) -> String {
        match self.array.as_deref() {
            None | Some("") => "--records json".into(),
            Some(key) => format!("--records json:{key:.60}"),
        }
    }
}

fn skip(reader: Reader<STRICT>, value: Token) -> Result<usize, Fault> {
    Walker { reader, parts: &mut Parts::default() }.read(value, &[])
}

/// See [`Document::array`].
fn first_array(reader: Reader<STRICT>) -> Option<String> {
    let has_objects = |value: Token| {
        let first = reader.token(value.at + 1);
        let is_followed = || skip(reader, first).is_ok_and(|end| reader.token(end).byte == b',');
        value.byte == b'[' && first.byte == b'{' && is_followed()
    };
    let top = reader.token(0);
    if top.byte == b'[' {
        return has_objects(top).then(String::new);
    }
    let mut next = reader.first(top.at, b'}');
    while let Next::Member(member) = next {
        let (key, value) = reader.key(member).ok().filter(|(_, value)| value.byte != 0)?;
        if has_objects(value) {
            return Some(String::from_utf8_lossy(&reader.text[key.inside]).into_owned());
        }
        next = reader.next(skip(reader, value).ok()?, b'}').ok()?;
    }
    None
}

/// Takes a whole text for one record, whose documents may be indented. Any other text is read as lines.
pub struct JsonDocuments(pub JsonLines);

impl JsonDocuments {
    fn add_values(&self, text: &[u8], parts: &mut Parts) -> Result<(), Fault> {
        let paths: Vec<_> = self.0.paths.iter().map(Vec::as_slice).collect();
        let mut stops = StringStops::default();
        stops.mark(self.0.cpu, text, [b'\n'; 2]);
        let mut walker = Walker { reader: Reader::of_documents(text, 0, &stops), parts };
        let start = if text.starts_with(BYTE_ORDER_MARK) { BYTE_ORDER_MARK.len() } else { 0 };
        let mut next = walker.reader.token(start);
        while next.at < text.len() {
            let end = walker.read(next, &paths)?;
            next = walker.reader.token(end);
        }
        Ok(())
    }
}

impl Parser for JsonDocuments {
    fn last_end(&self, _: &[u8], _: usize) -> Option<usize> {
        None
    }

    fn parse(&self, text: &[u8], parsed: &mut Parsed) {
        if self.add_values(text, &mut parsed.parts).is_ok() {
            parsed.lines = self.0.line_ends.count(self.0.cpu, text, 0..text.len());
            parsed.parts.hide_separators(self.0.cpu);
        } else {
            parsed.parts.truncate(0);
            self.0.parse(text, parsed);
        }
        parsed.ends.clear();
        parsed.ends.extend((!text.is_empty()).then_some(text.len()));
    }

    fn wrapped(&self) -> Option<&dyn Parser> {
        Some(&self.0)
    }
}
