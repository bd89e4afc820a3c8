//! The program as its users meet it.

mod differential;
mod examples;
mod faults;
mod files;
mod interface;
mod reports;
mod sets;
mod support;
mod trees;
