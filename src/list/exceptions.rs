//! Reading exceptions as the needles that they excuse are read.
//!
//! Beside both indicators and other needles, one list serves both. It is read as a feed, and then
//! again line by line, less the lines that would say something else than they do as a feed's.

use super::reader::ListReader;
use super::request::Purpose;
use super::sources::is_directory;
use super::{List, ListSource, NamedError, NeedleKind, NeedleKinds};
use crate::pattern::indicator::Indicator;
use std::collections::HashSet;

impl ListReader<'_> {
    pub fn exceptions(
        &mut self,
        needles: &NeedleKinds,
        sources: &[ListSource],
    ) -> Result<List, NamedError> {
        let mut all = List::default();
        for source in sources {
            let (feed, mut lines) = self.left_out_by_kind(needles, source)?;
            let named = |cause| NamedError::new(source.name(), cause);
            lines.remove(&ids_for_the_feed_alone(&lines, &feed)).map_err(named)?;
            for list in [feed, lines].iter().filter(|list| !list.needles.is_empty()) {
                all.append(list).map_err(|cause| NamedError::new(source.name(), cause))?;
            }
        }
        Ok(all)
    }

    /// What `source` lists as a feed and what it lists line by line, as far as `needles` has a use
    /// for each.
    pub(super) fn left_out_by_kind(
        &mut self,
        needles: &NeedleKinds,
        source: &ListSource,
    ) -> Result<(List, List), NamedError> {
        let has_indicators = needles.has(NeedleKind::Indicator);
        let is_only_feed =
            has_indicators && (!needles.is_mixed() || source.path().is_some_and(is_directory));
        let (mut feed, mut lines) = <(List, List)>::default();
        if has_indicators {
            let purpose =
                if is_only_feed { Purpose::LeavingOut } else { Purpose::LeavingOutBesideOthers };
            feed = self.left_out(source, NeedleKind::Indicator, purpose)?;
        }
        if !is_only_feed {
            let has_expressions = needles.has(NeedleKind::Expression);
            let kind = if has_expressions { NeedleKind::Expression } else { NeedleKind::Literal };
            lines = self.left_out(source, kind, Purpose::LeavingOut)?;
        }
        Ok((feed, lines))
    }
}

/// The sorted ids of those `lines` that must count only as what `feed` has made of the same list.
fn ids_for_the_feed_alone(lines: &List, feed: &List) -> Vec<u32> {
    if feed.needles.is_empty() {
        return Vec::new();
    }
    let line_of =
        |list: &List, id| list.annotations.places.get(id).map_or(id as u64 + 1, |place| place.1);
    let with_indicator: HashSet<u64> =
        (0..feed.needles.len()).map(|id| line_of(feed, id)).collect();
    let is_json = super::feed::is_json(&lines.needles.bytes);
    let is_for_feed = |&id: &usize| {
        let (line, has_indicator) =
            (lines.needles.get(id), with_indicator.contains(&line_of(lines, id)));
        match lines.kinds.of(id) {
            _ if is_json => true,
            NeedleKind::Indicator => true,
            // A feed's lines and comments are seldom valid expressions, and never meant as such.
            NeedleKind::Expression => has_indicator || line.starts_with(b"# "),
            // As a literal, `bad.example/ok` would excuse the host in `bad.example/okay`.
            NeedleKind::Literal => {
                has_indicator
                    && Indicator::parse(line).is_some_and(|it| matches!(it.kind(), "url" | "email"))
            }
        }
    };
    (0..lines.needles.len()).filter(is_for_feed).map(|id| id as u32).collect()
}
