//! Any bytes as a table: a cut must fall between the rows that the whole text has.

use crate::arch::Cpu;
use crate::record::columns::Columns;
use crate::record::{Head, Parsed, Recognised};
use crate::text::LineEnds;

pub fn check(bytes: &[u8]) {
    let ([by_name, has_delimiter, has_tabs, lenient, is_binary], text) = super::switches(bytes);
    let mut columns =
        Columns::parse(if by_name { b"a,b.c" } else { b"1,3" }).expect("they are columns");
    columns.delimiter = has_delimiter.then(|| vec![if has_tabs { b'\t' } else { b',' }]);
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
    assert_eq!(parsed.ends.last().map_or(0, |&end| end), text.len());
    assert!(parsed.parts.list.is_sorted_by(|a, b| a.place.end <= b.place.start));
    assert_eq!(
        parsed.parts.bytes.iter().filter(|&&byte| byte == 0).count(),
        parsed.parts.list.len()
    );
    for len in [text.len() / 3, text.len() / 2, text.len()] {
        assert!(parser.last_end(&text[..len], 0).is_none_or(|cut| parsed.ends.contains(&cut)));
    }
}
