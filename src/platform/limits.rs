//! Who may read a new file.

use super::Access;

/// A new file lets in nobody whom one of these files keeps out.
#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// The file that it replaces, whose permissions and owner it keeps as far as the sources allow.
    pub replaced: Option<Access>,
    /// The files that its contents come from.
    pub sources: Vec<Access>,
    /// It stands for its first source, and so may be run if that may.
    #[cfg_attr(windows, allow(dead_code, reason = "a name decides there what can be run"))]
    pub is_copy: bool,
}
