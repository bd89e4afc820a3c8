//! The values at some paths of a JSON record, as its parts.
//!
//! Strings that no path asks for are stepped over, and the others are decoded on the way.

use crate::arch::Cpu;
use crate::arch::cells::StringStops;
use crate::json::path::{all_below, below, starts_with_any_keys};
use crate::json::{DEEPEST, Fault, Next, Quoted, Reader, STRICT, Token};
use crate::record::parsed::append;
use crate::record::{Part, Parts, Spelling};
use crate::text::escape::Escape;

/// Each step returns the position behind what it has read.
pub struct Walker<'a> {
    pub reader: Reader<'a, STRICT>,
    pub parts: &'a mut Parts,
}

impl Walker<'_> {
    /// Reads the record at `start`, and adds its values at `paths`.
    #[inline]
    pub fn read(&mut self, start: Token, paths: &[&[u8]]) -> Result<usize, Fault> {
        self.value(start, paths, DEEPEST)
    }

    #[inline(always)]
    fn add_string(&mut self, quote: usize) -> Result<usize, Fault> {
        let (text, stop) = (self.reader.text, self.reader.stop_from(quote + 1));
        if text.get(stop) != Some(&b'"') {
            return self.add_escaped(quote, stop);
        }
        self.parts.push(text, quote + 1..stop);
        Ok(stop + 1)
    }

    /// The same for a string that is plain only up to `stop`.
    #[inline(never)]
    fn add_escaped(&mut self, quote: usize, mut stop: usize) -> Result<usize, Fault> {
        /// Most lines of prose or code are shorter, and each ends in an escape.
        const SHORT: usize = 96;
        let (reader, text, start) = (self.reader, self.reader.text, quote + 1);
        let part = self.parts.list.len();
        self.parts.push_with(start..start, Spelling::Json, |out| {
            out.extend_from_slice(&text[start..stop]);
            while let Some(escape) = Escape::of_json(&text[stop..]) {
                append::<4>(&escape.utf8, 0..escape.width, out);
                stop += escape.len;
                if text.get(stop) != Some(&b'\\') {
                    let from = stop;
                    stop = reader.stop_from(from);
                    append::<SHORT>(text, from..stop, out);
                }
            }
        });
        self.parts.list[part].place.end = stop;
        if text.get(stop) == Some(&b'"') {
            Ok(stop + 1)
        } else {
            Err(reader.string_fault(quote, stop))
        }
    }

    /// `paths` are what is left of those that lead to the value. It is part of the loops over arrays
    /// and objects, which would otherwise make a call for each member.
    #[inline(always)]
    fn value(&mut self, start: Token, paths: &[&[u8]], depth: usize) -> Result<usize, Fault> {
        let (at, is_wanted) = (start.at, paths.iter().any(|path| path.is_empty()));
        match start.byte {
            b'"' if is_wanted => self.add_string(at),
            b'"' => Ok(self.reader.string(at)?.inside.end + 1),
            b'{' => self.object(at, paths, self.reader.descend(at, depth)?),
            b'[' => self.array(at, paths, self.reader.descend(at, depth)?),
            _ => {
                let end = self.reader.scalar_end(at)?;
                if is_wanted {
                    self.parts.push(self.reader.text, at..end);
                }
                Ok(end)
            }
        }
    }

    fn array(&mut self, open: usize, paths: &[&[u8]], depth: usize) -> Result<usize, Fault> {
        let mut next = self.reader.first(open, b']');
        loop {
            let end = match next {
                Next::Member(item) => self.value(item, paths, depth)?,
                Next::End(end) => return Ok(end),
            };
            next = self.reader.next(end, b']')?;
        }
    }

    fn object(&mut self, open: usize, paths: &[&[u8]], depth: usize) -> Result<usize, Fault> {
        let (reader, is_wanted) = (self.reader, paths.iter().any(|path| path.is_empty()));
        let only_path = match *paths {
            [path] if !is_wanted && !starts_with_any_keys(path) => Some(path),
            _ => None,
        };
        let mut next = reader.first(open, b'}');
        loop {
            let member = match (next, only_path) {
                (Next::End(end), _) => return Ok(end),
                (Next::Member(member), None) if paths.is_empty() => {
                    reader.skip_plain_members(member, |_| true)
                }
                (Next::Member(member), None) => member,
                (Next::Member(member), Some(path)) => {
                    reader.skip_plain_members(member, |key| below(path, key).is_none())
                }
            };
            let (key, value) = reader.key(member)?;
            let end = match only_path {
                _ if is_wanted || paths.is_empty() => self.value(value, paths, depth),
                Some(path) if !key.has_escapes => match below(path, &reader.text[key.inside]) {
                    Some(rest) => self.value(value, &[rest], depth),
                    None => self.value(value, &[], depth),
                },
                _ => self.member(key, value, paths, depth),
            }?;
            next = reader.next(end, b'}')?;
        }
    }

    /// Reads the `value` of any `key` under any number of paths.
    fn member(
        &mut self,
        key: Quoted,
        value: Token,
        paths: &[&[u8]],
        depth: usize,
    ) -> Result<usize, Fault> {
        let (written, mut decoded) = (&self.reader.text[key.inside], Vec::new());
        if key.has_escapes {
            Spelling::Json.decode(written, &mut decoded);
        }
        let key = if key.has_escapes { &decoded } else { written };
        self.value(value, all_below(paths, key).as_deref().unwrap_or(paths), depth)
    }
}

/// The end of the value that `text` starts with.
pub fn first_value_end(text: &[u8], cpu: Cpu) -> Result<usize, Fault> {
    let mut stops = StringStops::default();
    stops.mark(cpu, text, [b'\n'; 2]);
    let reader = Reader::of_documents(text, 0, &stops);
    Walker { reader, parts: &mut Parts::default() }.read(reader.token(0), &[])
}

/// Appends `value` as the inside of a string.
pub fn write_value(value: &[u8], out: &mut Vec<u8>) {
    if value.iter().all(|byte| matches!(byte, b' '..=b'~') && !b"\"\\".contains(byte)) {
        return out.extend_from_slice(value);
    }
    let quoted = serde_json::Value::from(String::from_utf8_lossy(value)).to_string();
    out.extend_from_slice(&quoted.as_bytes()[1..quoted.len() - 1]);
}

/// Appends what `cell` was `rewritten` to. A number or a word becomes a string.
pub fn write_cell(text: &[u8], cell: &Part, rewritten: &[u8], out: &mut Vec<u8>) {
    let quote = (!text[..cell.place.start].ends_with(b"\"")).then_some(b'"');
    out.extend(quote);
    out.extend_from_slice(rewritten);
    out.extend(quote);
}
