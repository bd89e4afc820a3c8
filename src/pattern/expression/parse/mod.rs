//! From an expression's text to its tree, and to the text that PCRE2 is given.

mod bracket;
pub mod perl;
mod perl_bracket;
mod perl_escape;
pub mod perl_lexer;
pub mod posix;
pub mod posix_as_perl;
