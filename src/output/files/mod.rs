//! Results that go to files. None takes its name unless it is whole.

mod compressor;
mod directory;
mod error;
mod file;
mod guard;
pub mod names;
mod outlets;
mod promises;
mod target;

pub use compressor::Codec;
pub use directory::Input;
pub use file::OutputFile;
pub use guard::{Admission, Guard};
pub use outlets::Files;
pub use promises::{note_on_set_name, notes_on_names};
pub use target::{Channel, Target};
