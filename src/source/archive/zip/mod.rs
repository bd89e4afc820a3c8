//! zip: by the directory at its end where the file allows that, and otherwise by the header before
//! each member.

mod directory;
mod local_headers;
mod method;

pub use directory::Directory;
pub use local_headers::LocalHeaders;
