//! The compiled part of the Python package `rkgrep`.

mod arrow;
mod batch;
mod buffer;
mod capsule;
mod choices;
mod column;
mod errors;
mod found;
mod hits;
mod matcher;
mod replacement;
mod rows;
mod text;
mod text_column;

#[pyo3::pymodule]
mod _rkgrep {
    #[pymodule_export]
    use crate::{column::Column, errors::NoteWarning, found::Match, hits::Hits, matcher::Matcher};

    #[pymodule_export]
    #[allow(non_upper_case_globals)]
    const __version__: &str = env!("CARGO_PKG_VERSION");
}
