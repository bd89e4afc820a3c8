//! Running one compiled expression on one line.

mod automaton;
mod backtracker;
mod dfa;
mod each_start;
mod nfa;
mod program;
mod simulation;
mod subject;

pub use automaton::Overlaps;
pub use backtracker::{Backtracker, check_as_written};
pub use nfa::Nfa;
pub use program::{Guard, Program, Run, RunScratch};
pub use subject::{Goal, Subject};
