//! Ruling out most of a text before any expression is run. A prefilter may let too much through,
//! and never too little.
//!
//! An expression's *key* is text that it cannot match without: a literal, or a literal with
//! wildcards. Keys scale to any number of expressions. Those without one share a [`StartFilter`],
//! which is often exact.

mod bit_streams;
mod factors;
mod keys;
mod markers;
mod packing;
mod shape;
mod starts;
mod steps;
mod surroundings;
mod unit_set;
mod unit_streams;
mod wildcards;

pub use keys::{FilledKeys, KeyCursor, Keys, Owner, Traits};
pub use starts::{StartCursor, StartFilter, Starts};
pub use surroundings::{Demand, Outline, Surroundings};
