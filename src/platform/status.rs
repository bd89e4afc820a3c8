//! What the system says about a file.

use std::path::Path;

/// A path for the input that the user has called `name`, where `-` is standard input. Every system's
/// functions here know `/dev/stdin`, `/dev/stdout` and `/dev/stderr`.
pub fn named_input(name: &Path) -> &Path {
    if name == "-" { Path::new("/dev/stdin") } else { name }
}

/// What two names of one file have in common: a device and an inode, or a volume and an index.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Identity(pub(super) u64, pub(super) u64);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum FileKind {
    Regular,
    Directory,
    Link,
    /// A pipe or a socket.
    Pipe,
    Device,
}

#[derive(Clone, Copy, Debug)]
pub struct Status {
    pub kind: FileKind,
    pub len: u64,
    pub identity: Identity,
}

impl Status {
    pub fn is_regular(&self) -> bool {
        self.kind == FileKind::Regular
    }

    /// Pipes and devices may be shared, so only a regular file's identity needs guarding.
    pub fn regular_identity(self) -> Option<Identity> {
        self.is_regular().then_some(self.identity)
    }
}
