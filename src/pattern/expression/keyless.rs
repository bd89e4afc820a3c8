//! The expressions that are searched for without a key.

use super::class::Classes;
use super::compile::Compiler;
use super::group::{Groups, Profile};
use super::prefilter::StartFilter;
use std::sync::OnceLock;

pub struct Keyless {
    pub members: Vec<u32>,
    /// The groups that they make, and those that are in none.
    pub ids_to_run: Vec<u32>,
    backtracks: bool,
    filter: OnceLock<Option<StartFilter>>,
}

impl Keyless {
    pub fn new(members: Vec<u32>, groups: &mut Groups, profiles: &[Profile]) -> Self {
        let backtracks = members.iter().any(|&id| profiles[id as usize].backtracks());
        let ids_to_run = groups.join(members.clone(), profiles);
        Self { members, ids_to_run, backtracks, filter: OnceLock::new() }
    }

    /// Where any of them can start. Without it, they are run on every line.
    pub fn filter(&self, compiler: &Compiler) -> Option<&StartFilter> {
        let build = || {
            if self.members.len() > StartFilter::MOST_EXPRESSIONS {
                return None;
            }
            let (classes, mut trees) = (&mut Classes::default(), Vec::new());
            for &id in &self.members {
                trees.push(compiler.check(id, classes).ok()?.within(compiler.options.boundary));
            }
            let mut filter = StartFilter::new(&trees, &compiler.filtering, classes)?;
            filter.is_exact &= !self.backtracks;
            Some(filter)
        };
        self.filter.get_or_init(build).as_ref()
    }
}
