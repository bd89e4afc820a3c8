//! Bytes and messages on their way out: in order, and in bounded memory.

mod batch;
pub mod files;
mod ordered;

pub use crate::message::{about, describe};
pub use crate::workers::lock;
pub use batch::{Batch, Mark, Out, Receiver};
pub use files::{Channel, Target};
pub use ordered::{Flow, Pipeline, Turn};
