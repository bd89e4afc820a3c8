//! What is asked of one list.

use super::feed::Columns;
use super::{ListFormat, NeedleKind};
use std::path::Path;

/// What a list is for.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Purpose {
    Searching,
    /// It may be empty, and may be plain where the others are tables.
    LeavingOut,
    /// The same for a list that is read as a feed and for other needles too, and so need be no feed.
    LeavingOutBesideOthers,
}

/// One list, and how it is to be read.
#[derive(Clone, Copy)]
pub(super) struct Request<'a> {
    pub path: &'a Path,
    pub format: ListFormat,
    pub kind: NeedleKind,
    pub columns: Columns<'a>,
    pub purpose: Purpose,
}

impl Request<'_> {
    /// The name of the list in the places of its needles.
    pub fn name(&self) -> &[u8] {
        self.path.as_os_str().as_encoded_bytes()
    }

    pub fn is_lenient(&self) -> bool {
        self.purpose != Purpose::Searching
    }
}
