//! Any bytes as a table: a cut must fall between the rows that the whole text has.

use crate::arch::Cpu;
use crate::record::columns::Columns;
use crate::record::{Head, Locator, Parsed, Part, Recognised};
use crate::text::LineEnds;

pub fn check(bytes: &[u8]) {
    let ([by_name, has_delimiter, has_tabs, lenient, is_binary, is_joined], text) =
        super::switches(bytes);
    let mut columns =
        Columns::parse(if by_name { b"a,b.c,**.d" } else { b"1,3" }).expect("they are columns");
    columns.delimiter = has_delimiter.then(|| vec![if has_tabs { b'\t' } else { b',' }]);
    columns.is_joined = is_joined;
    let line_ends = LineEnds { bytes: [b'\n', if is_binary { 0 } else { b'\n' }], lenient };
    let framing =
        match columns.recognise(Head { bytes: text, is_all: true }, line_ends, Cpu::default()) {
            Ok(Recognised::As(framing)) => framing,
            Ok(Recognised::NeedsMore) => panic!("there is no more"),
            Err(_) => return assert!(by_name),
        };
    let (parser, text) = (framing.parser.expect("a table is parsed"), &text[framing.header_len..]);
    let mut parsed = Parsed::default();
    parser.parse(text, &mut parsed);
    if parsed.error.is_some() {
        return;
    }
    assert_eq!(parsed.ends.last().map_or(0, |&end| end), text.len());
    assert!(is_joined || parsed.parts.list.is_sorted_by(|a, b| a.place.end <= b.place.start));
    assert!(parsed.unread.is_sorted_by(|a, b| a.end <= b.start));
    let mut locator = Locator::default();
    for (index, Part { place, spelling, .. }) in parsed.parts.list.iter().enumerate() {
        let all = 0..parsed.parts.get(index).len();
        assert!(is_joined || locator.origin(text, place.clone(), *spelling, all) == *place);
    }
    assert_eq!(
        parsed.parts.bytes.iter().filter(|&&byte| byte == 0).count(),
        parsed.parts.list.len()
    );
    for len in [text.len() / 3, text.len() / 2, text.len()] {
        assert!(parser.last_end(&text[..len], 0).is_none_or(|cut| parsed.ends.contains(&cut)));
    }
}
