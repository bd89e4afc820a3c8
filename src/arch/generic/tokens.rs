//! Finding the runs of characters that indicators are made of.
