//! The expressions that are searched for without a key.

use super::class::Classes;
use super::compile::{Compiler, MOST_STATES};
use super::fault::ExpressionError;
use super::prefilter::StartFilter;
use super::run::{Nfa, Program};
use super::syntax::Syntax;

#[derive(Default)]
pub struct Keyless {
    /// Where any of them can start. Without it, they are run on every line.
    pub filter: Option<StartFilter>,
    /// Those that share one automaton.
    pub joined_ids: Vec<u32>,
    pub joined: Option<Program>,
    /// Stands for that automaton among the ids of expressions.
    pub joined_id: u32,
    /// Those that need PCRE2, or would make that automaton too large.
    pub separate_ids: Vec<u32>,
}

impl Keyless {
    /// `joined_id` is a number that no expression or other automaton has.
    pub fn new(ids: &[u32], joined_id: u32, compiler: &Compiler) -> Result<Self, ExpressionError> {
        let (mut keyless, classes) =
            (Self { joined_id, ..Self::default() }, &mut Classes::default());
        let (mut filtered, mut joined, mut states) = (Vec::new(), Vec::new(), 0);
        for &id in ids {
            let tree = compiler.check(id, classes)?.within(compiler.options.boundary);
            filtered.extend((ids.len() <= StartFilter::MOST_EXPRESSIONS).then(|| tree.clone()));
            let backtracks = compiler.syntax == Syntax::Perl || tree.has_back_reference();
            if backtracks || states + tree.states() > MOST_STATES {
                keyless.separate_ids.push(id);
            } else {
                states += tree.states();
                keyless.joined_ids.push(id);
                joined.push((id, tree));
            }
        }
        keyless.filter = StartFilter::new(&filtered, &compiler.filtering, classes);
        keyless.joined = (!joined.is_empty())
            .then(|| Program::Automaton(Nfa::new(&joined, &compiler.options, classes)));
        Ok(keyless)
    }

    pub fn is_empty(&self) -> bool {
        self.joined_ids.is_empty() && self.separate_ids.is_empty()
    }
}
