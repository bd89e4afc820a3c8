//! Expressions that are run together, as one automaton.
//!
//! Those without a key are joined, and so are those that share one. It knows neither which
//! match Perl prefers nor what only PCRE2 can decide, and then only says which are worth a run.

use super::class::Classes;
use super::compile::{Compiler, MOST_STATES, suits_a_guard};
use super::fault::ExpressionError;
use super::run::Program;
use super::tree::{Extent, Fidelity, Node};
use crate::pattern::Want;
use std::sync::OnceLock;

/// Fewer expressions are run one by one in the time that it takes to learn which of them may match.
const FEWEST_GUARDED: usize = 16;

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
    fidelity: Fidelity,
    starts_line: bool,
    ends_line: bool,
}

impl Profile {
    pub fn of(tree: &Node, fidelity: Fidelity) -> Self {
        let states = tree.states();
        if fidelity == Fidelity::Loose && !suits_a_guard(tree) {
            return Self::default();
        }
        let Extent { starts_line, ends_line, .. } = Extent::of(tree);
        Self { family: Some(Family { fidelity, starts_line, ends_line }), states: states as u32 }
    }

    pub fn fidelity(self) -> Fidelity {
        self.family.map_or(Fidelity::Loose, |family| family.fidelity)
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
    fidelity: Fidelity,
    /// For each [`Naming`].
    programs: [OnceLock<Program>; 2],
}

impl Group {
    /// Whether the automaton cannot give what is wanted, but only the members that may.
    #[inline]
    pub fn is_guard(&self, want: Want) -> bool {
        match self.fidelity {
            Fidelity::Loose => true,
            Fidelity::SameLines | Fidelity::Ordered => want != Want::Lines,
            Fidelity::Longest => false,
        }
    }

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
            trees.push((name, compiler.check(id, classes)?.0));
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
            let fidelity = profile(*first).fidelity();
            if members.len() < if fidelity < Fidelity::Longest { FEWEST_GUARDED } else { 2 } {
                to_run.extend(members);
            } else {
                to_run.push(self.end());
                let programs = Default::default();
                self.list.push(Group { members: members.to_vec(), fidelity, programs });
            }
        }
        to_run
    }
}
