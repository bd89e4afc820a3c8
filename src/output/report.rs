//! Lines about a whole file, or about one needle.

use super::Style;

/// The line of `-c`.
pub fn write_count(style: &Style, name: Option<&[u8]>, count: u64, out: &mut Vec<u8>) {
    if let Some(name) = name {
        write_prefix(style, name, b':', out);
    }
    out.extend(itoa::Buffer::new().format(count).as_bytes());
    out.push(b'\n');
}

/// The line of `-l` and `-L`.
pub fn write_name(style: &Style, name: &[u8], out: &mut Vec<u8>) {
    style.colors.name.paint(name, out);
    out.push(if style.nul_after_name { 0 } else { b'\n' });
}

/// A file's name before something else.
pub(super) fn write_prefix(style: &Style, name: &[u8], separator: u8, out: &mut Vec<u8>) {
    style.colors.name.paint(name, out);
    if style.nul_after_name {
        out.push(0);
    } else {
        style.colors.separator.paint(&[separator], out);
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum NeedleReport {
    Tally,
    Found,
    Missing,
}

impl NeedleReport {
    /// Whether a needle that `lines` lines hold makes the exit status 0.
    pub fn is_success(self, lines: u64) -> bool {
        (lines == 0) == (self == Self::Missing)
    }

    #[inline]
    pub fn write(self, needle: &[u8], lines: u64, out: &mut Vec<u8>) {
        if self == Self::Tally {
            out.extend_from_slice(itoa::Buffer::new().format(lines).as_bytes());
            out.push(b'\t');
        } else if !self.is_success(lines) {
            return;
        }
        out.extend_from_slice(needle);
        out.push(b'\n');
    }
}
