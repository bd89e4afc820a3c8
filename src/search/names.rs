//! The matches in an input's name, which a redaction must not show in a path or a table.

use super::Search;
use crate::engine::Match;
use crate::list::NeedleKind;
use crate::output::files::names::Hidden;
use crate::pattern::{Scan, Scratch, Want};
use crate::sink::{Mask, Stretch, stretches};
use crate::specification::{Compiled, Place};
use std::borrow::Cow;

/// What a directory of results must hide of an input's `name`.
pub fn hidden_in(Search { config, compiled, .. }: &Search, name: &[u8]) -> Vec<Hidden> {
    let Some(mask) = config.style.mask() else { return Vec::new() };
    let hidden = |stretch: Stretch| {
        let mut tag = Vec::new();
        Mask { text: b"", ..mask }.write_for(&*compiled.pattern, stretch, name, &mut tag);
        Hidden { range: stretch.found.range(), tag: mask.pseudonyms.map(|_| tag) }
    };
    stretches_in(compiled, name).into_iter().map(hidden).collect()
}

/// `name` as a table shows it.
pub fn for_table<'a>(Search { config, compiled, .. }: &Search, name: &'a [u8]) -> Cow<'a, [u8]> {
    match config.style.mask().filter(|_| config.table.is_some()) {
        Some(mask) => mask.hide(&*compiled.pattern, &stretches_in(compiled, name), name).into(),
        None => name.into(),
    }
}

/// What must be hidden of `name`. If that cannot be told, it is all of it.
fn stretches_in(compiled: &Compiled, name: &[u8]) -> Vec<Stretch> {
    let all =
        || vec![Stretch { found: Match { start: 0, end: name.len(), needle: 0 }, is_mixed: true }];
    let pattern = match compiled.specification.place {
        Place::Line => &compiled.pattern,
        _ => match compiled.as_plain_text() {
            Some(Ok(pattern)) => pattern,
            _ => return all(),
        },
    };
    // For anchors, each step of a path is a line as well.
    let line_end = pattern.options().line_ends.bytes[0];
    let as_line_end =
        |&byte: &u8| if std::path::is_separator(byte.into()) { line_end } else { byte };
    let steps: Vec<u8> = name.iter().map(as_line_end).collect();
    let (mut matches, scratch) = (Vec::new(), &mut Scratch::default());
    for text in [name, &steps] {
        let scanned = pattern.scan(Scan::of(text, Want::Cover), scratch, &mut |found| {
            matches.push(found);
            found.start
        });
        if scanned.is_err() {
            return all();
        }
    }
    // An expression that is confined to some columns, such as `.+`, says nothing of names.
    if matches!(compiled.specification.place, Place::Field(_) | Place::Within(_)) {
        matches.retain(|found| compiled.kinds.of(found.needle) != NeedleKind::Expression);
    }
    matches.sort_by_key(Match::order);
    stretches(matches)
}
