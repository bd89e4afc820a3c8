//! The few forms of a literal that no decoder can find, and that are searched for as they stand.
//!
//! Most needles have none: only those beyond ASCII or very short, for UTF-16, those with a line end,
//! and those with both a space and a plus.

use super::layer::{Radix, within_line};
use super::profile::Profile;
use super::utf16;
use crate::Error;
use crate::engine::{Match, Needles};
use crate::pattern::excepted::{is_excepted, want_before_dropping};
use crate::pattern::literal::Cursor;
use crate::pattern::merge::{keeper, merge};
use crate::pattern::spelled::{Spelled, Spellings};
use crate::pattern::{
    Boundary, Catalogue, Finder, Options, Pattern, Scan, ScanError, Scratch, Take,
};
use crate::text::LineEnds;

/// In UTF-16, one character is two bytes that any text may hold.
const FEWEST_UTF16_UNITS: usize = 2;

/// Gives `add` each spelling of `needle`, and whether it is in UTF-16.
fn spell(needle: &[u8], line_ends: LineEnds, add: &mut dyn FnMut(&[u8], bool)) {
    // Only a decoded line end can be matched, and another byte stands for that.
    if line_ends.first_in(needle).is_some() {
        add(needle, false);
    }
    // A form's decoder cannot tell these two apart, if the encoder has left the plus alone.
    if needle.contains(&b' ') && needle.contains(&b'+') {
        let plus_for_space = |&byte: &u8| if byte == b' ' { b'+' } else { byte };
        add(&needle.iter().map(plus_for_space).collect::<Vec<_>>(), false);
    }
    // Only ASCII can be told from other data, and is found by narrowing the text.
    let is_narrowed =
        needle.len() >= utf16::SHORTEST_RUN && needle.iter().all(|&byte| utf16::is_text(byte));
    if !is_narrowed
        && let Ok(needle) = str::from_utf8(needle)
        && needle.encode_utf16().count() >= FEWEST_UTF16_UNITS
    {
        for order in [u16::to_le_bytes, u16::to_be_bytes] {
            add(&needle.encode_utf16().flat_map(order).collect::<Vec<_>>(), true);
        }
    }
}

/// Makes `listed`, a pattern of literals, match their spellings too, which `profile` takes in. Those
/// match exactly, and are bound to no word.
pub fn add_to(listed: Pattern, profile: &mut Profile) -> Result<Pattern, Error> {
    let (needles, options) = (listed.needles(), listed.options());
    let (mut spellings, mut outcome) = (Spellings::default(), Ok(()));
    for (id, needle) in needles.iter().enumerate() {
        spell(needle, options.line_ends, &mut |spelling, is_utf16| {
            profile.add_spelling(spelling);
            // Base64 of fewer bytes is not searched for the needle itself either.
            if is_utf16 && needle.len() >= Radix::Base64.shortest_match() {
                profile.shortest_utf16 = profile.shortest_utf16.min(spelling.len());
            }
            let spelling: Vec<_> =
                spelling.iter().map(|&byte| within_line(byte, options.line_ends)).collect();
            if outcome.is_ok() && !spellings.has(id, &spelling) {
                outcome = spellings.add(id, &spelling);
            }
        });
    }
    outcome?;
    if spellings.is_empty() {
        return Ok(listed);
    }
    let boundary =
        if options.boundary.is_about_words() { Boundary::None } else { options.boundary };
    let spelled = spellings.build(Options { boundary, ..options.clone() })?;
    Ok(Pattern::of(WithSpellings { repeats: listed.repeats(), listed, spelled }))
}

struct WithSpellings {
    listed: Pattern,
    spelled: Spelled,
    repeats: Vec<u32>,
}

#[derive(Default)]
struct SpellingScratch {
    listed: Scratch,
    spelled: Cursor,
    kept: Vec<Match>,
}

impl Finder for WithSpellings {
    fn options(&self) -> &Options {
        self.listed.options()
    }

    fn heeds_exceptions(&self) -> bool {
        true
    }

    fn scan(&self, scan: Scan, scratch: &mut Scratch, take: &mut Take) -> Result<(), ScanError> {
        let SpellingScratch { listed, spelled, kept } = scratch.get();
        kept.clear();
        {
            let want =
                if scan.excepted.is_empty() { scan.want } else { want_before_dropping(scan.want) };
            let mut keep = keeper(self, scan, kept);
            self.spelled.scan(Scan { want, ..scan }, &self.repeats, spelled, |found, _| {
                if is_excepted(scan.excepted, found.range()) {
                    found.start + 1
                } else {
                    keep(found)
                }
            });
        }
        merge(kept, |take| self.listed.scan(scan, listed, take), take)
    }

    fn parts(&self) -> Vec<&dyn Finder> {
        vec![&*self.listed, &self.spelled.literals]
    }
}

impl Catalogue for WithSpellings {
    fn wrapped(&self) -> Option<&dyn Catalogue> {
        Some(&*self.listed)
    }

    fn needles(&self) -> &Needles {
        self.listed.needles()
    }

    fn distance(&self, id: usize, matched: &[u8]) -> Option<usize> {
        let (distance, line_ends) = (self.listed.distance(id, matched)?, self.options().line_ends);
        let mut is_spelling = false;
        spell(self.needles().get(id), line_ends, &mut |spelling, _| {
            is_spelling |=
                spelling.iter().map(|&it| within_line(it, line_ends)).eq(matched.iter().copied());
        });
        Some(if is_spelling { 0 } else { distance })
    }
}
