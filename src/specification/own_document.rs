//! No file matches itself: which of the documents among the needles an input is.

use crate::engine::saved::Annotations;
use crate::list::{Listings, NeedleKinds};
use crate::pattern::Catalogue;
use crate::platform::{self, Identity};
use std::collections::HashMap;
use std::path::Path;

/// The listings that are one file. It has several if it was named twice, or has links.
pub struct OwnDocument {
    pub listings: Vec<usize>,
    /// The id under which a pattern reports them.
    needle: usize,
    /// The first other listing with the same text, which the file does match.
    copy: Option<usize>,
}

impl OwnDocument {
    /// The needle that a search of the file leaves out.
    pub fn left_out(&self) -> Option<usize> {
        self.copy.is_none().then_some(self.needle)
    }

    /// The listing by which a report names a match of needle `id`.
    pub fn named(&self, id: usize) -> usize {
        self.copy.filter(|_| id == self.needle).unwrap_or(id)
    }
}

pub(super) fn by_identity(
    pattern: &dyn Catalogue,
    kinds: &NeedleKinds,
    annotations: &Annotations,
    all: &Listings,
) -> HashMap<Identity, OwnDocument> {
    let identity = |id: usize| {
        let path = annotations.values.as_ref().filter(|_| kinds.is_document(id))?.get(id);
        platform::status_at(Path::new(&platform::os_string(path.to_vec()))).ok()?.regular_identity()
    };
    let (repeats, mut documents) = (pattern.repeats(), HashMap::new());
    for needle in
        (0..pattern.needle_count()).filter(|&id| repeats.binary_search(&(id as u32)).is_err())
    {
        let listings: Vec<_> = all.ids(needle).map(|id| (id, identity(id))).collect();
        for &(id, own) in &listings {
            let Some(own) = own else { continue };
            let document = documents.entry(own).or_insert_with(|| {
                let copy = listings.iter().find(|other| other.1 != Some(own)).map(|other| other.0);
                OwnDocument { listings: Vec::new(), needle, copy }
            });
            document.listings.push(id);
        }
    }
    documents
}
