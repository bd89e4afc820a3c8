//! The bytes and the lengths that the parts of indicators may have.

/// The limit of the DNS.
pub const LONGEST_NAME: usize = 253;

/// The limit of SMTP for the part before the `@`.
pub const LONGEST_MAILBOX: usize = 64;

/// Web servers refuse requests of an eighth of this.
pub const LONGEST_URL: usize = 64 << 10;

/// How many of the bytes from `at` on pass `test`.
#[inline]
pub fn count_from(text: &[u8], at: usize, test: impl Fn(&u8) -> bool) -> usize {
    text.get(at..).unwrap_or_default().iter().take_while(|&byte| test(byte)).count()
}

/// The digits of MD5, SHA-1 and the SHA-2 and SHA-3 families.
pub fn is_digest_length(len: usize) -> bool {
    matches!(len, 32 | 40 | 56 | 64 | 96 | 128)
}

/// Whether `byte` may stand in a label of a name. Real names have underscores, whatever the rules.
#[inline]
pub fn is_label_byte(byte: u8) -> bool {
    byte.is_ascii_alphanumeric() | (byte == b'-') | (byte == b'_')
}

/// Whether `byte` is a common part of a mailbox, so that no mailbox starts right after it.
pub fn joins_mailbox(byte: u8) -> bool {
    is_label_byte(byte) || b".+".contains(&byte)
}

/// The `atext` of RFC 5322, section 3.2.3, and the dot. A bar and a backtick frame an address far
/// more often than they are part of one.
pub fn is_mailbox_byte(byte: u8) -> bool {
    joins_mailbox(byte) || b"='&!*~#$%^{}?/".contains(&byte) || !byte.is_ascii()
}

/// The length of the scheme and its `://` at the start of `text`, or 0 (RFC 3986, section 3.1).
pub fn scheme_len(text: &[u8]) -> usize {
    /// Registered schemes are shorter.
    const LONGEST: usize = 40;
    let head = &text[..text.len().min(LONGEST)];
    let len = count_from(head, 0, |byte| byte.is_ascii_alphanumeric() || b"+-.".contains(byte));
    if text[len..].starts_with(b"://") && head[0].is_ascii_alphabetic() {
        len + "://".len()
    } else {
        0
    }
}

/// The length of the `:80` at the start of `text`, or 0. Before a path, the digits may be missing
/// (RFC 3986, section 3.2.3).
pub fn port_len(text: &[u8]) -> usize {
    let digits = || count_from(text, 1, u8::is_ascii_digit);
    match text {
        [b':', b'/', b'/', ..] => 0,
        [b':', b'/' | b'?', ..] => 1,
        [b':', ..] if (1..=5).contains(&digits()) => 1 + digits(),
        _ => 0,
    }
}
