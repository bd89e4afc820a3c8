//! STIX 2, in which an indicator has a pattern such as
//! `[domain-name:value = 'bad.example'] OR [file:hashes.'SHA-256' IN ('00ff…', '11ee…')]`.
//!
//! Source: OASIS, "STIX Version 2.1", sections 4.7 (Indicator) and 9 (STIX Patterning).

use super::findings::Findings;
use super::object::Object;
use super::time::has_passed;
use crate::list::feed::strings::Standing;
use crate::pattern::indicator::count_from;

/// Whether `object` is a bundle, or has an id of the form `type--UUID`.
pub fn is_object(object: &Object) -> bool {
    let has_id = object.id.strip_prefix(&object.kind).is_some_and(|rest| rest.starts_with("--"));
    has_id && !object.kind.is_empty() || object.kind == "bundle" && object.has_objects
}

pub fn is_indicator(object: &Object) -> bool {
    object.kind == "indicator" && object.pattern.is_some()
}

/// One that has expired by `now` still counts, since the logs that are searched may be as old.
pub fn read_indicator(indicator: &Object, now: &str, findings: &mut Findings) {
    let Some((pattern, line)) = &indicator.pattern else { return };
    if indicator.is_withdrawn {
        return findings.left_out.add(*line, 1);
    }
    // It may be a rule of YARA, Sigma or Snort.
    if !matches!(&*indicator.pattern_type, "" | "stix") {
        return findings.unmatchable.add(*line, 1);
    }
    let known = findings.len();
    let (mut path, mut operator, mut is_negated) = ("", "", false);
    for token in tokens(pattern) {
        match token {
            Token::Word(word) if word.contains(':') => {
                (path, operator, is_negated) = (word, "", false)
            }
            Token::Word(word) if word.eq_ignore_ascii_case("NOT") => is_negated = true,
            Token::Word(word) => operator = word,
            // The type of a reference only says what its value is, and a time is a qualifier's.
            Token::Literal(_) if path.ends_with(".type") || operator == "t" => {}
            Token::Literal(literal) => {
                let named = named_value(operator, &literal).filter(|_| !is_negated);
                if !named.is_some_and(|value| findings.add(value, *line, standing(path))) {
                    findings.unmatchable.add(*line, 1);
                }
            }
        }
    }
    if has_passed(&indicator.valid_until, now) {
        findings.expired.add(*line, findings.len() - known);
    }
}

/// The one value that a comparison with `literal` is true of.
fn named_value<'a>(operator: &str, literal: &'a str) -> Option<&'a str> {
    match &*operator.to_ascii_uppercase() {
        "=" | "==" | "IN" | "ISSUBSET" => Some(literal),
        // A domain takes in its subdomains anyway.
        "LIKE" => {
            Some(literal.strip_prefix("%.").unwrap_or(literal)).filter(|it| !it.contains('%'))
        }
        _ => None,
    }
}

/// Domains, addresses, URLs and mailboxes all are the `value` of their objects.
fn standing(path: &str) -> Standing {
    let last = path.rsplit([':', '.']).next().unwrap_or(path).trim_matches('\'');
    let is_network = last.eq_ignore_ascii_case("value") || last.eq_ignore_ascii_case("host");
    if is_network { Standing::Declared } else { Standing::OtherKind }
}

enum Token<'a> {
    /// A path, an operator, a keyword or a number.
    Word(&'a str),
    Literal(String),
}

fn tokens(mut rest: &str) -> impl Iterator<Item = Token<'_>> {
    std::iter::from_fn(move || {
        rest = rest.trim_start_matches(|it: char| it.is_whitespace() || "[](),".contains(it));
        let (token, len) = match rest.as_bytes().first()? {
            b'\'' => literal(rest),
            b'=' | b'!' | b'<' | b'>' => {
                let len = count_from(rest.as_bytes(), 0, |byte| b"=!<>".contains(byte));
                (Token::Word(&rest[..len]), len)
            }
            _ => (Token::Word(&rest[..word_len(rest)]), word_len(rest)),
        };
        rest = &rest[len..];
        Some(token)
    })
}

/// A path may have quoted steps and indices, as in `email-message:to_refs[*].value`.
fn word_len(text: &str) -> usize {
    let (bytes, mut at, mut is_in_index) = (text.as_bytes(), 0, false);
    while let Some(&byte) = bytes.get(at) {
        match byte {
            b'\'' if matches!(bytes[..at], [.., b'.' | b':']) => at += literal(&text[at..]).1 - 1,
            b'[' if matches!(bytes.get(at + 1), Some(b'*' | b'0'..=b'9')) => is_in_index = true,
            b']' if is_in_index => is_in_index = false,
            _ if byte.is_ascii_whitespace() || b"[](),'=!<>".contains(&byte) => break,
            _ => {}
        }
        at += 1;
    }
    at
}

/// The string that `text` starts with, and its length there.
fn literal(text: &str) -> (Token<'static>, usize) {
    let (mut string, mut characters) = (String::new(), text[1..].chars());
    while let Some(character) = characters.next().filter(|&it| it != '\'') {
        string.extend(if character == '\\' { characters.next() } else { Some(character) });
    }
    (Token::Literal(string), text.len() - characters.as_str().len())
}
