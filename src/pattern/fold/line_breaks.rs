//! Needles and records of several lines, whose line breaks may be CRLF on one side and LF on the other.

use crate::Error;
use crate::engine::Needles;
use crate::pattern::viewed::{Rewrite, Viewed};
use crate::pattern::{Options, Pattern};
use crate::text::View;

/// The pattern that `inner` builds, for which every line break is one LF.
pub fn build_past_crlf<E: From<Error>>(
    needles: Needles,
    options: Options,
    inner: impl FnOnce(Needles, Options) -> Result<Pattern, E>,
) -> Result<Pattern, E> {
    if !needles.contents.carriage_return {
        return Ok(Pattern::of(Viewed::new(inner(needles, options)?, LineFeeds)));
    }
    let (mut rewritten, mut view) = (Needles::default(), View::default());
    for needle in needles.iter() {
        rewritten.push(view.remake(needle, |view| LineFeeds.rewrite(needle, view, &mut ())))?;
    }
    Ok(Pattern::of(Viewed::new(inner(rewritten, options)?, LineFeeds).reporting(needles)))
}

struct LineFeeds;

impl Rewrite for LineFeeds {
    type Scratch = ();

    fn rewrite(&self, lines: &[u8], view: &mut View, (): &mut ()) {
        for at in memchr::memchr_iter(b'\r', lines).filter(|&at| lines.get(at + 1) == Some(&b'\n'))
        {
            view.replace(lines, at..at + 2, b"\n");
        }
    }
}
