//! The ways in which a text may have been encoded.

use super::escapes::Scheme;
use super::utf16::Order;
use crate::text::LineEnds;

/// Stands for a decoded line end, which must not pass for a real one, and at the ends of a run of
/// UTF-16. It is white space to an expression, and in no ordinary needle.
pub const SEPARATOR: u8 = 0x0b;

/// What a decoded `byte` is written as.
#[inline]
pub fn within_line(byte: u8, line_ends: LineEnds) -> u8 {
    if line_ends.is_end(byte) { SEPARATOR } else { byte }
}

/// One step from a text to another that is searched too. Layers are undone one at a time, because
/// what one encoder leaves alone may look like another's work.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Layer {
    /// The lines that change, with their edits.
    InLine(InLine),
    /// The lines of quoted-printable that go on in the next line of the search, joined.
    SoftBreaks,
    /// The runs of digits that wrap, each joined into one line. Only [`Layer::Digits`] follows.
    Wrapping,
    /// The text that digits decode to, without what stands around them.
    Digits(Radix),
    /// The addresses that names of hosts spell with hyphens, with dots.
    HostAddresses,
    /// What follows an escape character that may be none. Only the escapes behind it follow.
    Strays(Scheme),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum InLine {
    Escapes(Scheme),
    /// A shell's word with `$'…'` in it.
    ShellPieces,
    /// As [`Layer::SoftBreaks`], for breaks that end no line of the search.
    SoftBreaks,
    Utf16(Order),
    /// Each byte of a colour code becomes an escape character, which is part of no word.
    ColourAsGap,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Radix {
    /// Both alphabets of RFC 4648.
    Base64,
    /// In either case.
    Hexadecimal,
}

impl Layer {
    pub fn escapes(scheme: Scheme) -> Self {
        Self::InLine(InLine::Escapes(scheme))
    }

    /// Whether its text is searched, and is not only a step on the way.
    pub fn is_searched(self) -> bool {
        !matches!(self, Self::Wrapping | Self::Strays(_))
    }

    /// Whether the lines of its text are mere parts of the lines that they came from.
    pub fn takes_parts(self) -> bool {
        !matches!(self, Self::InLine(_) | Self::SoftBreaks)
    }

    /// Whether it undoes the escapes of URLs or of JSON, which are by far the most common.
    pub fn is_common(self) -> bool {
        use Scheme::{Backslash, Form, Percent};
        matches!(self, Self::InLine(InLine::Escapes(Backslash | Percent | Form)))
    }

    pub fn may_follow(self, last: Self) -> bool {
        match last {
            Self::Wrapping => matches!(self, Self::Digits(_)),
            Self::HostAddresses => false,
            Self::Strays(scheme) => {
                self == Self::escapes(scheme)
                    || scheme == Scheme::Percent && self == Self::escapes(Scheme::Form)
            }
            Self::InLine(_) | Self::SoftBreaks | Self::Digits(_) => true,
        }
    }
}
