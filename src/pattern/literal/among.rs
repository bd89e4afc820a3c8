//! Which needles of one list are also in another.

use super::{Cursor, Literals};
use crate::Error;
use crate::engine::Needles;
use crate::pattern::{Boundary, Options};
use crate::workers::pieces;
use std::collections::HashSet;

/// The sorted ids of the `needles` that equal one of `others`, byte for byte.
pub fn ids_among(needles: &Needles, others: Needles, like: &Options) -> Result<Vec<u32>, Error> {
    if needles.contents.newline || others.contents.newline {
        let others: HashSet<_> = others.iter().collect();
        return Ok((0..needles.len() as u32)
            .filter(|&id| others.contains(needles.get(id as usize)))
            .collect());
    }
    // The arena is a text with one needle on each line.
    let options = Options {
        boundary: Boundary::Line,
        cpu: like.cpu,
        workers: like.workers.clone(),
        seed: like.seed,
        ..Options::default()
    };
    let matcher = Literals::build(others, options)?;
    let found = like.workers.map(pieces(0..needles.len(), 1 << 15), |ids| {
        let (text, starts) = (needles.run(ids.clone()), &needles.starts[ids.clone()]);
        let (mut cursor, mut found) = (Cursor::default(), Vec::new());
        matcher.observe(text);
        cursor.start(0..text.len());
        while let Some(line) = cursor.next(&matcher, text, 0) {
            found.push(
                (ids.start + starts.partition_point(|&start| start < starts[0] + line.start as u64))
                    as u32,
            );
        }
        found
    });
    Ok(found.concat())
}
