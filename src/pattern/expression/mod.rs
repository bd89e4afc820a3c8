//! Regular expressions.
//!
//! An expression is parsed into a tree (`parse`). From the tree comes what a line must hold to be
//! worth a look (`prefilter`), and only when such a line turns up, what is run on it (`run`). `walk`
//! goes from one such line to the next. An automaton runs whatever is regular, in time linear in the
//! line, and PCRE2 (`pcre`) the rest.

mod candidates;
mod class;
mod compile;
mod fault;
mod finder;
mod findings;
mod group;
mod keyless;
mod line;
mod list;
mod parse;
mod pcre;
mod prefilter;
mod run;
mod scan;
mod syntax;
mod template;
#[cfg(test)]
mod tests;
mod tree;
mod unit;
mod walk;

pub use fault::{BuildError, ExpressionError, Fault};
pub use finder::build;
pub use findings::findings;
pub use list::Expressions;
pub use syntax::Syntax;
