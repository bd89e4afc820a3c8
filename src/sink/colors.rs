//! The colours that `GREP_COLORS` sets.

use std::collections::HashMap;

/// The escape sequences before and after some text. The default has none.
#[derive(Clone, Debug, Default)]
pub struct Paint {
    pub start: Vec<u8>,
    pub end: Vec<u8>,
}

impl Paint {
    pub fn is_none(&self) -> bool {
        self.start.is_empty()
    }

    #[inline]
    pub fn paint(&self, text: &[u8], out: &mut Vec<u8>) {
        if self.is_none() {
            out.extend_from_slice(text);
        } else {
            [&self.start, text, &self.end].iter().for_each(|part| out.extend_from_slice(part));
        }
    }
}

/// The default is no colour at all.
#[derive(Clone, Debug, Default)]
pub struct Colors {
    pub selected_match: Paint,
    pub context_match: Paint,
    pub selected_line: Paint,
    pub context_line: Paint,
    pub name: Paint,
    pub line_number: Paint,
    pub byte_offset: Paint,
    pub separator: Paint,
}

impl Colors {
    /// grep's colours, changed by `spec` up to its first malformed entry.
    pub fn parse(spec: &str, invert: bool) -> Self {
        let defaults = [
            ("ms", "01;31"),
            ("mc", "01;31"),
            ("fn", "35"),
            ("ln", "32"),
            ("bn", "32"),
            ("se", "36"),
        ];
        let mut codes = HashMap::from(defaults);
        for entry in spec.split(':') {
            match entry.split_once('=') {
                Some((name, code))
                    if name.is_empty()
                        || code.bytes().any(|byte| !byte.is_ascii_digit() && byte != b';') =>
                {
                    break;
                }
                Some(("mt", code)) => codes.extend([("ms", code), ("mc", code)]),
                Some((name, code)) => codes.extend([(name, code)]),
                None if matches!(entry, "ne" | "rv") => codes.extend([(entry, "")]),
                None => {}
            }
        }
        let erase = if codes.contains_key("ne") { "" } else { "\x1b[K" };
        let paint = |name| match codes.get(name).filter(|code| !code.is_empty()) {
            Some(code) => Paint {
                start: format!("\x1b[{code}m{erase}").into(),
                end: format!("\x1b[m{erase}").into(),
            },
            None => Paint::default(),
        };
        let [selected, context] =
            if invert && codes.contains_key("rv") { ["cx", "sl"] } else { ["sl", "cx"] };
        Self {
            selected_match: paint("ms"),
            context_match: paint("mc"),
            selected_line: paint(selected),
            context_line: paint(context),
            name: paint("fn"),
            line_number: paint("ln"),
            byte_offset: paint("bn"),
            separator: paint("se"),
        }
    }
}
