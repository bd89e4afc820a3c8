//! What the matches are for, and the one policy on what a redaction changes about a search.

/// What is done with the matches, as far as that changes the pattern or the reading of text.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Task {
    Report {
        /// Every place is listed, even those of the empty needle, and binary data is printed safely.
        is_structured: bool,
        /// Needles are named by their values.
        by_value: bool,
    },
    /// All text is passed on, with a mask for each match, and perhaps a tag that a key makes of it.
    Redact { is_keyed: bool },
    /// All text is passed on, with its needle's value for each match.
    Replace,
    /// Nothing is searched, and the needles are saved.
    Save,
}

impl Default for Task {
    fn default() -> Self {
        Self::Report { is_structured: false, by_value: false }
    }
}

/// A search that misses something prints too little, but a rewriting that misses something passes a
/// secret on. These are all the ways in which it therefore looks harder, or gives up sooner. No
/// other layer asks whether it is redacting.
#[derive(Clone, Copy, Debug, Default)]
pub struct Safeguards {
    /// What cannot be read as text is refused. NUL is no reason to hold a line back, and anchors
    /// match beside it as they would in a search. A file that is one of the documents matches itself.
    pub passes_all: bool,
    /// A record whose cells cannot be told apart, and the titles above a table, are searched as
    /// plain text.
    pub searches_unparsed: bool,
    /// A terminal's colour code joins nothing to a word.
    pub sees_past_colours: bool,
    /// What is encoded across the lines of a chunk is hidden in each of them.
    pub hides_wrapped: bool,
    /// An expression's tag is that of what it matched, so it is never searched for as a literal
    /// whose case is ignored.
    pub keeps_spelling: bool,
}

impl Task {
    pub fn safeguards(self) -> Safeguards {
        match self {
            Self::Report { .. } | Self::Save => Safeguards::default(),
            Self::Replace => Safeguards { passes_all: true, ..Safeguards::default() },
            Self::Redact { is_keyed } => Safeguards {
                passes_all: true,
                searches_unparsed: true,
                sees_past_colours: true,
                hides_wrapped: true,
                keeps_spelling: is_keyed,
            },
        }
    }

    pub(super) fn is_structured(self) -> bool {
        matches!(self, Self::Report { is_structured: true, .. })
    }

    pub(super) fn is_by_value(self) -> bool {
        matches!(self, Self::Report { by_value: true, .. })
    }
}
