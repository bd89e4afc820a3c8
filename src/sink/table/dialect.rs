//! How the rows of a table are written.

use super::Columns;
use crate::sink::json;
use crate::text::BYTE_ORDER_MARK;
use std::io::Write;
use std::path::Path;

/// What one row holds in one column.
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub enum Cell<'a> {
    /// Bytes of a text, a list or a file's name. They need not be UTF-8.
    Text(&'a [u8]),
    /// A line's number, an offset, a distance or a count.
    Number(u64),
    /// A share, to one decimal.
    Percent(f64),
    /// The record has no such cell.
    Missing,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// Tabs part the cells, and tabs, line breaks and backslashes in them are escaped.
    Tabs,
    /// RFC 4180, behind the mark by which spreadsheets know UTF-8.
    Spreadsheet,
    JsonLines,
    /// For [`unpack`], within this process. It has no header.
    Packed,
}

/// A spreadsheet takes a cell that starts with one of these for a formula, even behind blanks. The
/// last four are the full-width forms, which some versions for East Asia accept.
const FORMULA_STARTS: [&str; 8] = ["=", "+", "-", "@", "＝", "＋", "－", "＠"];

impl Dialect {
    /// That of a file at `path`, whose last ending may be that of a compressed format.
    pub fn named_by(path: &Path) -> Self {
        let is_compressed = crate::output::files::Codec::named_by(path).is_some();
        let name = path.file_stem().filter(|_| is_compressed).map_or(path, Path::new);
        match name.extension().map(|ending| ending.to_ascii_lowercase()) {
            Some(ending) if ending == "csv" => Self::Spreadsheet,
            Some(ending) if ending == "jsonl" || ending == "ndjson" => Self::JsonLines,
            _ => Self::Tabs,
        }
    }

    pub fn header(self, columns: &Columns) -> Vec<u8> {
        let mut out = match self {
            Self::Tabs => Vec::new(),
            Self::Spreadsheet => BYTE_ORDER_MARK.to_vec(),
            Self::JsonLines | Self::Packed => return Vec::new(),
        };
        for (index, (name, _)) in columns.0.iter().enumerate() {
            self.begin_cell(index, name, &mut out);
            self.write(Cell::Text(name.as_bytes()), &mut out);
        }
        self.end_row(&mut out);
        out
    }

    #[inline]
    pub fn begin_cell(self, index: usize, name: &str, out: &mut Vec<u8>) {
        match self {
            Self::Tabs if index > 0 => out.push(b'\t'),
            Self::Spreadsheet if index > 0 => out.push(b','),
            Self::JsonLines => {
                out.push(if index == 0 { b'{' } else { b',' });
                json::string_or_bytes(name.as_bytes(), out);
                out.push(b':');
            }
            _ => {}
        }
    }

    #[inline]
    pub fn write(self, cell: Cell, out: &mut Vec<u8>) {
        match (self, cell) {
            (Self::Packed, _) => pack(cell, out),
            (_, Cell::Number(it)) => {
                out.extend_from_slice(itoa::Buffer::new().format(it).as_bytes())
            }
            (Self::Tabs, Cell::Text(text)) => escape(text, out),
            (Self::Spreadsheet, Cell::Text(text)) => quote(text, out),
            (Self::JsonLines, Cell::Text(text)) => json::string_or_bytes(text, out),
            (_, Cell::Percent(percent)) => _ = write!(out, "{percent:.1}"),
            (Self::JsonLines, Cell::Missing) => out.extend_from_slice(b"null"),
            (_, Cell::Missing) => {}
        }
    }

    /// Writes a strand. It is not a user's text, and alone it starts no formula.
    pub fn write_sign(self, sign: &[u8], out: &mut Vec<u8>) {
        if self == Self::Spreadsheet { out.extend(sign) } else { self.write(Cell::Text(sign), out) }
    }

    #[inline]
    pub fn end_row(self, out: &mut Vec<u8>) {
        match self {
            Self::Tabs => out.push(b'\n'),
            Self::Spreadsheet => out.extend_from_slice(b"\r\n"),
            Self::JsonLines => out.extend_from_slice(b"}\n"),
            Self::Packed => {}
        }
    }
}

#[inline]
fn escape(text: &[u8], out: &mut Vec<u8>) {
    let is_special = |byte: u8| matches!(byte, b'\t' | b'\n' | b'\r' | b'\\');
    // A fold has no branch, so it is compiled to vectors.
    if !text.iter().fold(false, |has, &byte| has | is_special(byte)) {
        return out.extend_from_slice(text);
    }
    for &byte in text {
        match byte {
            b'\t' => out.extend(br"\t"),
            b'\n' => out.extend(br"\n"),
            b'\r' => out.extend(br"\r"),
            b'\\' => out.extend(br"\\"),
            _ => out.push(byte),
        }
    }
}

fn quote(text: &[u8], out: &mut Vec<u8>) {
    let starts_with = |start: &&str| text.trim_ascii_start().starts_with(start.as_bytes());
    let is_formula = FORMULA_STARTS.iter().any(starts_with) || matches!(text, [b'\t' | b'\r', ..]);
    // Where commas are decimal marks, a spreadsheet parts cells at semicolons, or at tabs.
    let quote = text.iter().any(|byte| b"\",;\t\r\n".contains(byte)).then_some(b'"');
    out.extend(quote);
    out.extend(is_formula.then_some(b'\''));
    for piece in text.split_inclusive(|&byte| byte == b'"') {
        out.extend_from_slice(piece);
        out.extend(piece.ends_with(b"\"").then_some(b'"'));
    }
    out.extend(quote);
}

/// A packed cell is a tag, a number of eight bytes and, for a text, that many bytes more.
fn pack(cell: Cell, out: &mut Vec<u8>) {
    let (tag, number, text) = match cell {
        Cell::Text(text) => (b't', text.len() as u64, text),
        Cell::Number(number) => (b'n', number, &[][..]),
        Cell::Percent(percent) => (b'p', percent.to_bits(), &[][..]),
        Cell::Missing => (b'm', 0, &[][..]),
    };
    out.push(tag);
    out.extend_from_slice(&number.to_le_bytes());
    out.extend_from_slice(text);
}

/// Takes the next cell off `packed`, unless that ends before the cell does.
pub fn unpack<'a>(packed: &mut &'a [u8]) -> Option<Cell<'a>> {
    let (&[tag, ref number @ ..], mut rest) = packed.split_first_chunk::<9>()?;
    let number = u64::from_le_bytes(*number);
    let cell = match tag {
        b't' => Cell::Text(rest.split_off(..number as usize)?),
        b'n' => Cell::Number(number),
        b'p' => Cell::Percent(f64::from_bits(number)),
        _ => Cell::Missing,
    };
    *packed = rest;
    Some(cell)
}
