//! Finding the quotes, delimiters and line ends of a table.
