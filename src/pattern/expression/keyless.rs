//! The expressions that are searched for without a key.

use super::class::Classes;
use super::compile::Compiler;
use super::group::{Groups, Profile};
use super::prefilter::StartFilter;
use super::tree::Fidelity;
use std::sync::OnceLock;

pub struct Keyless {
    pub members: Vec<u32>,
    /// The groups that they make, and those that are in none.
    pub ids_to_run: Vec<u32>,

    filter: OnceLock<Option<StartFilter>>,
}

impl Keyless {
    pub fn new(members: Vec<u32>, groups: &mut Groups, profiles: &[Profile]) -> Self {
        let ids_to_run = groups.join(members.clone(), profiles);
        Self { members, ids_to_run, filter: OnceLock::new() }
    }

    /// Where any of them can start. Without it, they are run on every line.
    pub fn filter(&self, compiler: &Compiler) -> Option<&StartFilter> {
        let build = || {
            if self.members.len() > StartFilter::MOST_EXPRESSIONS {
                return None;
            }
            let (classes, mut trees, mut are_exact) = (&mut Classes::default(), Vec::new(), true);
            for &id in &self.members {
                let (tree, fidelity) = compiler.check(id, classes).ok()?;
                trees.push(tree.within(&compiler.options));
                are_exact &= fidelity > Fidelity::Loose;
            }
            StartFilter::new(trees, are_exact, &compiler.options, classes)
        };
        self.filter.get_or_init(build).as_ref()
    }
}
