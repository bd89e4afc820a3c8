//! The wording that errors and notes share.

use std::fmt::Display;

/// An error's text without the number that the standard library adds.
pub fn describe(error: &dyn Display) -> String {
    let mut text = error.to_string();
    if let Some(end) = text.find(" (os error ") {
        // Windows ends its texts with a full stop, and more may follow.
        text.truncate(text[..end].trim_end_matches('.').len());
    }
    text
}

/// A message about the file called `name`.
pub fn about(name: &[u8], what: &dyn Display) -> String {
    format!("{}: {}", printable(name), describe(what))
}

/// A file's name as a message shows it.
pub fn printable(name: &[u8]) -> String {
    escape_controls(&String::from_utf8_lossy(name), "")
}

/// Names and needles come from anywhere, and a terminal would obey their control characters.
pub fn escape_controls(text: &str, kept: &str) -> String {
    let mut escaped = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            _ if !character.is_control() || kept.contains(character) => escaped.push(character),
            '\t' | '\n' | '\r' => escaped.extend(character.escape_default()),
            _ => escaped += &format!("\\x{:02x}", u32::from(character)),
        }
    }
    escaped
}
