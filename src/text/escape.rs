//! Backslash escapes: the one place that says what each stands for.
//!
//! There are two grammars. JSON's is strict, for text that is known to be JSON. The other is the
//! union of what programs write into logs, and agrees with JSON's wherever both read an escape.
//! Whether a backslash is meant as an escape at all, as it is not in `C:\new`, is for the caller.

/// The byte that starts a terminal's control sequences.
pub const ESCAPE: u8 = 0x1b;

/// Some bytes that stand for a character, for one byte, or for nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Escape {
    /// How many they are.
    pub len: usize,
    /// What they stand for, in the first `width` of these. The others are zero.
    pub utf8: [u8; 4],
    pub width: usize,
}

impl Escape {
    pub fn of_nothing(len: usize) -> Self {
        Self { len, utf8: [0; 4], width: 0 }
    }

    #[inline]
    pub fn of_byte(byte: u8, len: usize) -> Self {
        Self { len, utf8: [byte, 0, 0, 0], width: 1 }
    }

    /// Half a surrogate pair gets the three bytes of any other number of its size. Those are no
    /// UTF-8, so they equal no character and no other half.
    #[inline]
    pub fn of_code(code: u32, len: usize) -> Option<Self> {
        let tail = |shift: u32| 0x80 | (code >> shift) as u8 & 0x3f;
        let (utf8, width) = match code {
            ..0x80 => ([code as u8, 0, 0, 0], 1),
            0x80..0x800 => ([0xc0 | (code >> 6) as u8, tail(0), 0, 0], 2),
            0x800..0x1_0000 => ([0xe0 | (code >> 12) as u8, tail(6), tail(0), 0], 3),
            0x1_0000..0x11_0000 => ([0xf0 | (code >> 18) as u8, tail(12), tail(6), tail(0)], 4),
            _ => return None,
        };
        Some(Self { len, utf8, width })
    }

    /// The escape of RFC 8259 that `text` starts with. It is inlined into the kernel that copies
    /// JSON's strings.
    #[inline(always)]
    pub fn of_json(text: &[u8]) -> Option<Self> {
        /// What each letter stands for behind a backslash, or 0.
        static MEANINGS: [u8; 256] = {
            let (letters, bytes) = (b"\"\\/bfnrt", b"\"\\/\x08\x0c\n\r\t");
            let (mut meanings, mut index) = ([0; 256], 0);
            while index < letters.len() {
                meanings[letters[index] as usize] = bytes[index];
                index += 1;
            }
            meanings
        };
        let &[b'\\', letter] = text.first_chunk()? else { return None };
        match MEANINGS[usize::from(letter)] {
            0 => Self::of_utf16(b'\\', text),
            byte => Some(Self::of_byte(byte, 2)),
        }
    }

    /// The `\uXXXX` that `text` starts with, and the next one if the two are a surrogate pair.
    /// JavaScript writes `%` for the `mark` in URLs.
    #[inline]
    pub fn of_utf16(mark: u8, text: &[u8]) -> Option<Self> {
        let unit = |text: &[u8]| match text.first_chunk::<6>()? {
            [first, b'u', digits @ ..] if *first == mark => number(digits, 4, 16),
            _ => None,
        };
        let high = unit(text)?;
        if let 0xd800..0xdc00 = high
            && let Some(low @ 0xdc00..0xe000) = unit(&text[6..])
        {
            return Self::of_code(0x1_0000 + ((high & 0x3ff) << 10 | low & 0x3ff), 12);
        }
        Self::of_code(high, 6)
    }

    /// The escape that `text` starts with, as JSON, C, Python, Rust, Perl, nginx or a shell writes
    /// it. A backslash before anything but a letter or a digit of ASCII only quotes that.
    #[inline]
    pub fn of_backslash(text: &[u8]) -> Option<Self> {
        if let Some(escape) = Self::of_json(text) {
            return Some(escape);
        }
        let [b'\\', letter, rest @ ..] = text else { return None };
        let byte = |value: u32, len| Some(Self::of_byte(value.try_into().ok()?, len));
        match (*letter, rest) {
            (b'u' | b'x', [b'{', digits @ ..]) => {
                let count = digits.iter().take(7).position(|&byte| byte == b'}')?;
                Self::of_code(number(digits, count, 16)?, count + 4)
            }
            (b'U', _) => Self::of_code(number(rest, 8, 16)?, 10),
            (b'x', _) => byte(number(rest, 2, 16)?, 4),
            (b'0'..=b'7', _) => {
                let digits = text[1..].iter().take(3);
                let count = digits.take_while(|byte| matches!(byte, b'0'..=b'7')).count();
                byte(number(&text[1..], count, 8)?, count + 1)
            }
            (b'a', _) => byte(0x07, 2),
            (b'v', _) => byte(0x0b, 2),
            (b'e' | b'E', _) => byte(ESCAPE.into(), 2),
            (0x80.., _) => Some(Self::of_nothing(1)),
            _ if letter.is_ascii_alphanumeric() => None,
            _ => Some(Self::of_byte(*letter, 2)),
        }
    }

    #[inline]
    pub fn meaning(&self) -> &[u8] {
        &self.utf8[..self.width]
    }

    /// What it stands for, if that is one byte.
    #[inline]
    pub fn byte(&self) -> Option<u8> {
        (self.width == 1).then_some(self.utf8[0])
    }
}

/// The value of the first `digits` bytes of `text`, which are one to eight digits of a `radix` up
/// to 16.
#[inline]
pub fn number(text: &[u8], digits: usize, radix: u32) -> Option<u32> {
    /// Beyond every radix for a byte that is no digit. Tests for ranges would be mispredicted.
    static VALUES: [u8; 256] = {
        let (mut values, mut byte) = ([u8::MAX; 256], 0);
        while byte < values.len() {
            if let Some(value) = (byte as u8 as char).to_digit(16) {
                values[byte] = value as u8;
            }
            byte += 1;
        }
        values
    };
    debug_assert!(radix <= 16);
    let (mut number, mut is_valid) = (0u32, (1..=8).contains(&digits));
    for &byte in text.get(..digits)? {
        let value = u32::from(VALUES[usize::from(byte)]);
        is_valid &= value < radix;
        number = number.wrapping_mul(radix).wrapping_add(value);
    }
    is_valid.then_some(number)
}

/// Appends `text` so that it stays within one column of one line.
pub fn escape_breaks(text: &[u8], out: &mut Vec<u8>) {
    for &byte in text {
        match byte {
            b'\t' => out.extend(br"\t"),
            b'\n' => out.extend(br"\n"),
            b'\r' => out.extend(br"\r"),
            _ => out.push(byte),
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_character_is_read_from_its_utf16_in_both_grammars() {
        for character in ('\0'..=char::MAX).step_by(7) {
            let units = character.encode_utf16(&mut [0; 2]).to_vec();
            let text: String = units.iter().map(|unit| format!("\\u{unit:04x}")).collect();
            let escape = Escape::of_json(text.as_bytes()).unwrap();
            assert_eq!(
                (escape.meaning(), escape.len),
                (character.to_string().as_bytes(), text.len())
            );
            assert_eq!(Escape::of_backslash(text.as_bytes()), Some(escape));
        }
    }

    #[test]
    fn only_the_wider_grammar_reads_what_json_forbids() {
        let cases: [(&str, &[u8], usize); 8] = [
            (r"\x41B", b"A", 4),
            (r"\3031", b"\xc3", 4),
            (r"\0x", b"\0", 2),
            (r"\u{e4}", "ä".as_bytes(), 6),
            (r"\U0001F600", "😀".as_bytes(), 10),
            (r"\e[", b"\x1b", 2),
            (r"\&", b"&", 2),
            (r"\ä", b"", 1),
        ];
        for (text, meaning, len) in cases {
            let escape = Escape::of_backslash(text.as_bytes()).unwrap();
            assert_eq!((escape.meaning(), escape.len), (meaning, len), "{text}");
            assert_eq!(Escape::of_json(text.as_bytes()), None, "{text}");
        }
        for text in [r"\", r"\q", r"\u+123", r"\u12", r"\x4", r"\400", r"\u{}", r"\U00110000"] {
            assert_eq!(Escape::of_backslash(text.as_bytes()), None, "{text}");
        }
    }

    #[test]
    fn half_a_pair_takes_nothing_behind_it() {
        let escape = Escape::of_json(br"\ud83d\u0041").unwrap();
        assert_eq!((escape.meaning(), escape.len), (&b"\xed\xa0\xbd"[..], 6));
    }
}
