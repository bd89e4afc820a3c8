//! Expressions that are run together, as one automaton.
//!
//! Those without a key are joined, and so are those that share one. For expressions that need
//! PCRE2, the automaton only says which of them are worth a run.

use super::class::Classes;
use super::compile::{Compiler, MOST_STATES, suits_a_guard};
use super::fault::ExpressionError;
use super::run::Program;
use super::syntax::Syntax;
use super::tree::{Extent, Node};
use std::sync::OnceLock;

/// PCRE2 runs fewer expressions in the time that it takes to learn which of them may match.
const FEWEST_BACKTRACKERS: usize = 16;

/// What decides which others an expression is joined with.
#[derive(Clone, Copy, Default)]
pub struct Profile {
    /// `None` if an automaton would be of no use.
    family: Option<Family>,
    states: u32,
}

/// A group of anchored expressions looks at only one end of a line.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
struct Family {
    backtracks: bool,
    starts_line: bool,
    ends_line: bool,
}

impl Profile {
    pub fn of(tree: &Node, syntax: Syntax) -> Self {
        let (backtracks, states) =
            (syntax == Syntax::Perl || tree.has_back_reference(), tree.states());
        if backtracks && !suits_a_guard(tree) {
            return Self::default();
        }
        let Extent { starts_line, ends_line, .. } = Extent::of(tree);
        Self { family: Some(Family { backtracks, starts_line, ends_line }), states: states as u32 }
    }

    pub fn backtracks(self) -> bool {
        self.family.is_none_or(|family| family.backtracks)
    }
}

/// Whether a group's automaton tells its members apart. If not, they share their ends too, which
/// keeps `a1.*z`, `a2.*z` and so on from having a state for each choice of them.
#[derive(Clone, Copy)]
pub enum Naming {
    Anonymous,
    Named,
}

pub struct Group {
    pub members: Vec<u32>,
    /// The automaton matches more than the members do.
    pub is_guard: bool,
    /// For each [`Naming`].
    programs: [OnceLock<Program>; 2],
}

impl Group {
    /// The automaton, which is built when it is first asked for.
    pub fn program(
        &self,
        naming: Naming,
        compiler: &Compiler,
    ) -> Result<&Program, ExpressionError> {
        let slot = &self.programs[naming as usize];
        if let Some(program) = slot.get() {
            return Ok(program);
        }
        let (classes, mut trees) = (&mut Classes::default(), Vec::new());
        for &id in &self.members {
            let name = if matches!(naming, Naming::Named) { id } else { self.members[0] };
            trees.push((name, compiler.check(id, classes)?));
        }
        Ok(slot.get_or_init(|| Program::Automaton(compiler.automaton(trees, classes))))
    }
}

/// Groups with ids of their own, which follow those of the expressions.
pub struct Groups {
    first_id: u32,
    list: Vec<Group>,
}

impl Groups {
    pub fn starting_at(first_id: u32) -> Self {
        Self { first_id, list: Vec::new() }
    }

    /// The first id that no group has.
    pub fn end(&self) -> u32 {
        self.first_id + self.list.len() as u32
    }

    #[inline]
    pub fn get(&self, id: u32) -> Option<&Group> {
        self.list.get(id.checked_sub(self.first_id)? as usize)
    }

    /// Joins what can be joined of `ids`, and returns the ids to run in their place.
    pub fn join(&mut self, mut ids: Vec<u32>, profiles: &[Profile]) -> Vec<u32> {
        let profile = |id: u32| profiles[id as usize];
        ids.sort_unstable_by_key(|&id| (profile(id).family, id));
        ids.dedup();
        let (mut to_run, mut rest) = (Vec::new(), &ids[..]);
        while let [first, others @ ..] = rest {
            let Profile { family, mut states } = profile(*first);
            let fits = |&&id: &&u32| {
                states += profile(id).states;
                family.is_some() && profile(id).family == family && states as usize <= MOST_STATES
            };
            let members;
            (members, rest) = rest.split_at(1 + others.iter().take_while(fits).count());
            let is_guard = profile(*first).backtracks();
            if members.len() < if is_guard { FEWEST_BACKTRACKERS } else { 2 } {
                to_run.extend(members);
            } else {
                to_run.push(self.end());
                let programs = Default::default();
                self.list.push(Group { members: members.to_vec(), is_guard, programs });
            }
        }
        to_run
    }
}
