//! Bytes and messages on their way out: in order, and in bounded memory.

mod batch;
mod descriptor;

pub mod files;
mod ordered;

pub mod signals;

pub use crate::message::{about, describe};
pub use batch::{Batch, Mark, Out, Receiver};

pub use descriptor::write_all;
pub use files::{Channel, Target};
pub use ordered::{Flow, Pipeline, Turn, lock};
