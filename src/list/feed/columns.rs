//! Which parts of a feed the user has asked for.

/// Columns by name or number, or JSON paths.
#[derive(Clone, Copy, Default)]
pub struct Columns<'a> {
    /// Where the indicators are: one name, or else several with commas between them.
    pub key: Option<&'a [u8]>,
    /// Where their values are.
    pub value: Option<&'a [u8]>,
}

impl<'a> Columns<'a> {
    /// The names between the commas of the key.
    pub(super) fn keys(&self) -> impl Iterator<Item = &'a [u8]> + use<'a> {
        self.key.into_iter().flat_map(|key| key.split(|&byte| byte == b','))
    }
}
