//! The members of zip and tar archives, in order.
//!
//! A zip file is read by its directory. Anything else is read from front to back, as a pipe must be.

mod member;
mod sequential;
mod tar;
mod zip;

pub use member::Item;

use super::contents::Contents;
use super::file::Source;
use super::reader::prepend;
use super::signature::Container;
use sequential::Sequential;

/// Archives inside archives, the outermost counted. A jar in a war in an ear in a container image
/// makes five, and some archives hold themselves.
pub const MOST_NESTED: usize = 8;

pub type Items<'a> = dyn Iterator<Item = Item<'a>> + Send + 'a;

/// Where the first member starts of the zip that a regular file ends in.
pub fn start_of_zip(source: &Source) -> Option<u64> {
    zip::Directory::locate(source).map(|(_, first)| first)
}

impl Contents<'_> {
    /// Calls `visit` with the items of this archive, whose first bytes are `head`.
    ///
    /// A large member may borrow the input, and then the next item waits until it is dropped.
    pub fn with_items<T>(self, head: &[u8], visit: impl FnOnce(&mut Items) -> T) -> T {
        let (source, is_zip) = (self.source, self.container() == Some(Container::Zip));
        if is_zip
            && !self.is_decoded
            && let Some(directory) = zip::Directory::find(source)
        {
            return visit(&mut directory.items(&mut zip::Directory::buffer()));
        }
        let input = prepend(head, self.reader.unwrap_or(Box::new(std::io::empty())));
        if is_zip {
            visit(&mut Sequential::new(zip::LocalHeaders::default(), input, source))
        } else {
            visit(&mut Sequential::new(tar::Tar::default(), input, source))
        }
    }
}
