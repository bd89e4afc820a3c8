//! Bytes seen as the code units of UTF-16, or as plain text.

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE};

pub const NEWLINE: u16 = 0x000a;
pub const CARRIAGE_RETURN: u16 = 0x000d;
pub const MARK: u16 = 0xfeff;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum ByteOrder {
    Little,
    Big,
}

impl ByteOrder {
    /// `None` for any encoding but UTF-16.
    pub fn of(encoding: &'static Encoding) -> Option<Self> {
        [Self::Little, Self::Big].into_iter().find(|order| order.encoding() == encoding)
    }

    pub fn encoding(self) -> &'static Encoding {
        match self {
            Self::Little => UTF_16LE,
            Self::Big => UTF_16BE,
        }
    }

    pub fn units(self, bytes: &[u8]) -> impl Iterator<Item = u16> + Clone {
        bytes.as_chunks().0.iter().map(move |&pair| match self {
            Self::Little => u16::from_le_bytes(pair),
            Self::Big => u16::from_be_bytes(pair),
        })
    }
}

/// Whether there is a control byte other than NUL, white space and the escape that starts a colour.
pub fn has_control(bytes: &[u8]) -> bool {
    bytes.iter().any(|byte| matches!(byte, 1..=8 | 0x0e..=0x1a | 0x1c..=0x1f))
}

/// Whether `bytes` have far more control bytes than a log has, whose progress bars may ring and
/// step back. Random bytes have one in ten.
pub fn is_binary(bytes: &[u8]) -> bool {
    let controls = bytes.iter().filter(|&&byte| has_control(&[byte]) && !matches!(byte, 7 | 8));
    32 * controls.count() > bytes.iter().filter(|&&byte| byte != 0).count()
}

/// Whether half of the units are letters from one block of 256, as in Cyrillic, kana or drawn boxes.
/// Plain text repeats a byte at every other place only where it repeats it at every place.
pub fn is_one_script(bytes: &[u8], order: ByteOrder) -> bool {
    let mut counts = [0; 0x80];
    for [high, low] in order.units(bytes).map(u16::to_be_bytes) {
        if high.is_ascii() && high != low {
            counts[usize::from(high)] += 1;
        }
    }
    counts.iter().any(|&count| count >= 2 && count >= bytes.len().div_ceil(4))
}

/// Whether `bytes`, which have no NUL, read better as they are than as UTF-16.
pub fn is_plain(bytes: &[u8], order: ByteOrder) -> bool {
    /// A Western code page has fewer than one byte in so many beyond ASCII.
    const ASCII_FOR_EACH_OTHER: usize = 12;
    let is_utf8 = || str::from_utf8(bytes).err().is_none_or(|fault| fault.error_len().is_none());
    let others = || bytes.iter().filter(|byte| !byte.is_ascii()).count();
    !has_control(bytes)
        && (is_utf8() || ASCII_FOR_EACH_OTHER * others() <= bytes.len())
        && !is_one_script(bytes, order)
}
