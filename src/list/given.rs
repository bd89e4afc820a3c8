//! Needles that come from no file: those of an argument, and lists in memory.

use super::reader::ListReader;
use super::request::Request;
use super::tidy::trim;
use super::{List, ListError, MemoryList, NeedleKind};
use crate::engine::Needles;

impl ListReader<'_> {
    pub(super) fn add_argument(
        &mut self,
        list: &mut List,
        text: &[u8],
        request: Request,
    ) -> Result<(), ListError> {
        let needles = Needles::of(text.split(|&byte| byte == b'\n'))?;
        self.add_from_memory(list, &MemoryList { kind: None, needles, values: None }, request)
    }

    pub(super) fn add_from_memory(
        &mut self,
        list: &mut List,
        given: &MemoryList,
        request: Request,
    ) -> Result<(), ListError> {
        let (needles, first) = (given.needles.len(), list.needles.len());
        if let Some(values) = given.values.as_ref().map(Needles::len).filter(|&it| it != needles) {
            return Err(ListError::ValueCount { needles, values });
        }
        list.drop_index()?;
        list.kinds.push(first, request.kind);
        if request.kind == NeedleKind::Indicator {
            return self.add_strings_as_feed(list, given, request);
        }
        list.needles.extend(if self.settings.trim {
            Needles::of(given.needles.iter().map(trimmed))?
        } else {
            given.needles.without(&[])?
        })?;
        list.annotations.places.add_unlisted(first);
        let values = given.values.as_ref().map(|values| values.without(&[])).transpose()?;
        Ok(list.add_values(first, values)?)
    }

    /// Each string is one line of the feed, and all of its indicators have its value.
    fn add_strings_as_feed(
        &mut self,
        list: &mut List,
        given: &MemoryList,
        request: Request,
    ) -> Result<(), ListError> {
        let mut text = Vec::with_capacity(given.needles.bytes.len());
        for string in given.needles.iter() {
            text.extend(
                string.iter().map(|&byte| if b"\r\n".contains(&byte) { b' ' } else { byte }),
            );
            text.push(b'\n');
        }
        let mut feed = List::default();
        feed.needles.bytes.extend(&text)?;
        self.add_feed(&mut feed, 0, request)?;
        if let Some(values) = &given.values {
            let line = |id| feed.annotations.places.get(id).map_or(1, |place| place.1 as usize);
            let values = Needles::of((0..feed.needles.len()).map(|id| values.get(line(id) - 1)))?;
            (feed.annotations.values, feed.annotations.are_values_defaults) = (Some(values), false);
        }
        Ok(list.append(&feed)?)
    }
}

/// Trimmed to nothing, a needle would match every line, so then it stays as it is.
fn trimmed(needle: &[u8]) -> &[u8] {
    Some(&needle[trim(needle)]).filter(|inner| !inner.is_empty()).unwrap_or(needle)
}
