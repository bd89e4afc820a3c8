//! A list of expressions, each with the way that it is searched for.

use super::class::Classes;
use super::compile::Compiler;
use super::fault::{BuildError, ExpressionError};
use super::group::{Groups, Naming, Profile};
use super::keyless::Keyless;
use super::prefilter::{Keys, StartFilter, Traits};
use super::run::Program;
use super::syntax::Syntax;
use super::template::take_fillings;
use super::tree::Fidelity;
use crate::engine::Needles;
use crate::pattern::repeats::repeats;
use crate::pattern::{Boundary, Options};
use crate::workers::pieces;
use std::ops::Range;
use std::sync::OnceLock;

/// Checking this many expressions repays a thread, and the classes that it works out anew.
const PIECE: usize = 2048;

/// The start filter is faster than keys that keep failing for up to this many expressions.
const MOST_WITHOUT_THEIR_KEYS: usize = 16;

pub struct Expressions {
    pub(super) compiler: Compiler,
    pub(super) repeats: Vec<u32>,
    pub(super) keys: Keys,
    pub(super) keyless: Keyless,
    /// A way to search for a short list without its keys.
    pub(super) all_as_keyless: Option<Keyless>,
    pub(super) groups: Groups,
    pub(super) profiles: Vec<Profile>,
    programs: Vec<OnceLock<Program>>,
    pub(super) templates: Vec<Program>,
}

impl Expressions {
    pub fn build(sources: Needles, syntax: Syntax, options: Options) -> Result<Self, BuildError> {
        let compiler = Compiler::new(sources, syntax, options);
        let Compiler { sources, options, filtering, .. } = &compiler;
        let repeats = repeats(sources, options);
        let is_first = |id: &u32| repeats.binary_search(id).is_err();
        let mut ids: Vec<_> = (0..sources.len() as u32).filter(is_first).collect();
        let few_ids = (ids.len() <= MOST_WITHOUT_THEIR_KEYS).then(|| ids.clone());
        let (count, mut profiles) = (ids.len(), vec![Profile::default(); sources.len()]);
        let (templates, filled) = take_fillings(&mut ids, &mut profiles, &compiler)?;
        let traits = check_all(&ids, count, &mut profiles, &compiler)?;

        let mut groups = Groups::starting_at(sources.len() as u32);
        let join = &mut |ids| groups.join(ids, &profiles);
        let (keys, keyless_ids) = Keys::new(traits, filled, filtering.clone(), join)?;
        let mut without_keys = |ids| Keyless::new(ids, &mut groups, &profiles);
        Ok(Self {
            programs: (0..sources.len()).map(|_| OnceLock::new()).collect(),
            keyless: without_keys(keyless_ids),
            all_as_keyless: few_ids.map(without_keys),
            compiler,
            repeats,
            keys,
            groups,
            profiles,
            templates,
        })
    }

    /// The program of expression `id`, which is compiled when it is first asked for.
    #[inline]
    pub(super) fn program(
        &self,
        id: u32,
        classes: &mut Classes,
    ) -> Result<&Program, ExpressionError> {
        let slot = &self.programs[id as usize];
        if let Some(program) = slot.get() {
            return Ok(program);
        }
        let program = self.compiler.program(id, classes)?;
        Ok(slot.get_or_init(|| program))
    }

    /// The way to search for a short list without its keys.
    pub(super) fn filter_for_all(&self) -> Option<(&Keyless, &StartFilter)> {
        let all = self.all_as_keyless.as_ref()?;
        Some((all, all.filter(&self.compiler)?))
    }

    /// The slot for the tables of an expression or a group. Each has two, after those of templates.
    #[inline]
    pub(super) fn slot(&self, id: u32, naming: Naming) -> usize {
        self.templates.len() + 2 * id as usize + naming as usize
    }

    pub(super) fn summary(&self) -> String {
        let Keyless { members, ids_to_run, .. } = &self.keyless;
        let separate = ids_to_run.iter().filter(|&&id| self.groups.get(id).is_none()).count();
        let joined = members.len() - separate;
        let by_key = self.programs.len() - self.repeats.len() - members.len();
        let is_filtered = self.keyless.filter(&self.compiler).is_some();
        let lines = if is_filtered { "filtered lines" } else { "every line" };
        let compiled = self.programs.iter().filter(|program| program.get().is_some()).count();
        format!(
            "expressions: {by_key} found by a key, {joined} joined and {separate} separate on {lines}; {} templates; {compiled} compiled",
            self.templates.len()
        )
    }
}

/// The traits of `ids`, which are some of `count` expressions. Fills in their `profiles`.
fn check_all(
    ids: &[u32],
    count: usize,
    profiles: &mut [Profile],
    compiler: &Compiler,
) -> Result<Vec<Traits>, BuildError> {
    let check = |piece: Range<usize>| {
        let mut classes = Classes::default();
        ids[piece]
            .iter()
            .map(|&id| {
                let (tree, fidelity) = compiler.check(id, &mut classes)?;
                let is_exact =
                    fidelity > Fidelity::Loose && compiler.options.boundary == Boundary::None;
                let traits = Traits::of(id, &tree, is_exact, count, &compiler.filtering);
                Ok::<_, ExpressionError>((traits, Profile::of(&tree, fidelity)))
            })
            .collect::<Vec<_>>()
    };
    let (mut all, mut errors) = (Vec::with_capacity(ids.len()), Vec::new());
    let checked = compiler.options.workers.map(pieces(0..ids.len(), PIECE), check);
    for result in checked.into_iter().flatten() {
        match result {
            Ok((traits, profile)) => {
                profiles[traits.id as usize] = profile;
                all.push(traits);
            }
            Err(error) => errors.push((compiler.sources.get(error.needle).to_vec(), error)),
        }
    }
    if errors.is_empty() { Ok(all) } else { Err(BuildError::Expressions(errors)) }
}
