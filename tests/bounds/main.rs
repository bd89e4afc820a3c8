//! Each construction against the bound that theory gives for it.

mod families;
mod filters;
mod tables;
