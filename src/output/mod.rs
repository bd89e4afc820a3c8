//! Bytes and messages on their way out: in order, in bounded memory, and clear of the progress bar.

mod batch;
mod console;
pub mod files;
mod ordered;
mod progress;
pub mod signals;

pub use crate::message::{about, describe};
pub use batch::{Batch, Mark, Out};
pub use console::Console;
pub use files::{Channel, Target};
pub use ordered::{Flow, Pipeline, Turn, lock};
pub use progress::Progress;
