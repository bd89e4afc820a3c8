//! A list of expressions, each with the way that it is searched for.

use super::class::Classes;
use super::compile::Compiler;
use super::fault::{BuildError, ExpressionError};
use super::keyless::Keyless;
use super::prefilter::{Keys, Traits};
use super::run::Program;
use super::syntax::Syntax;
use super::template::take_fillings;
use crate::arch::prefetch;
use crate::engine::Needles;
use crate::pattern::Options;
use crate::pattern::twins::repeats;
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
    all_as_keyless: OnceLock<Option<Keyless>>,
    programs: Vec<OnceLock<Program>>,
    templates: Vec<Program>,
}

impl Expressions {
    pub fn build(sources: Needles, syntax: Syntax, options: Options) -> Result<Self, BuildError> {
        let compiler = Compiler::new(sources, syntax, options);
        let Compiler { sources, options, filtering, .. } = &compiler;
        let refuse = |errors: Vec<ExpressionError>| {
            let with_source = |error: ExpressionError| (sources.get(error.needle).to_vec(), error);
            BuildError::Expressions(errors.into_iter().map(with_source).collect())
        };
        let repeats = repeats(sources, options);
        let mut ids = ids_besides(&repeats, sources.len());
        let count = ids.len();
        let (templates, filled) = take_fillings(&mut ids, &compiler)?;
        let check = |piece: Range<usize>| {
            let mut classes = Classes::default();
            Vec::from_iter(ids[piece].iter().map(|&id| {
                Ok(Traits::of(id, &compiler.check(id, &mut classes)?, count, filtering))
            }))
        };
        let (mut traits, mut errors) = (Vec::with_capacity(ids.len()), Vec::new());
        for result in options.workers.map(pieces(0..ids.len(), PIECE), check).into_iter().flatten()
        {
            result.map_or_else(|error| errors.push(error), |checked| traits.push(checked));
        }
        if !errors.is_empty() {
            return Err(refuse(errors));
        }

        let (keys, keyless_ids) = Keys::new(traits, filled, filtering.clone())?;
        let keyless = Keyless::new(&keyless_ids, sources.len() as u32, &compiler)
            .map_err(|it| refuse(vec![it]))?;
        let programs = (0..sources.len()).map(|_| OnceLock::new()).collect();
        Ok(Self {
            compiler,
            repeats,
            keys,
            keyless,
            all_as_keyless: OnceLock::new(),
            programs,
            templates,
        })
    }

    /// A way to search for all expressions without their keys, if there is a fast one.
    pub(super) fn all_as_keyless(&self) -> Option<&Keyless> {
        let build = || {
            let ids = ids_besides(&self.repeats, self.programs.len());
            let ids = Some(ids).filter(|ids| ids.len() <= MOST_WITHOUT_THEIR_KEYS)?;
            let keyless = Keyless::new(&ids, self.keyless.joined_id + 1, &self.compiler).ok();
            keyless.filter(|keyless| keyless.filter.is_some())
        };
        self.all_as_keyless.get_or_init(build).as_ref()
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

    /// The program of a template, and its slot, which lies beyond those of the joined expressions.
    #[inline]
    pub(super) fn template(&self, number: u16) -> (&Program, usize) {
        (&self.templates[usize::from(number)], self.programs.len() + 2 + usize::from(number))
    }

    /// Asks for the program of expression `id`, and its source, to be brought into the cache.
    #[inline]
    pub(super) fn prefetch_program(&self, id: u32) {
        prefetch(&self.programs, id as usize);
        self.compiler.sources.prefetch_span(id as usize);
    }

    /// Then the same for what they point to.
    #[inline]
    pub(super) fn prefetch_states(&self, id: u32) {
        match self.programs[id as usize].get() {
            Some(Program::Automaton(nfa)) => nfa.prefetch(),
            Some(_) => {}
            None => self.compiler.sources.prefetch_bytes(id as usize),
        }
    }

    pub(super) fn summary(&self) -> String {
        let (joined, separate) = (self.keyless.joined_ids.len(), self.keyless.separate_ids.len());
        let by_key = self.programs.len() - self.repeats.len() - joined - separate;
        let lines = if self.keyless.filter.is_some() { "filtered lines" } else { "every line" };
        let compiled = self.programs.iter().filter(|program| program.get().is_some()).count();
        format!(
            "expressions: {by_key} found by a key, {joined} joined and {separate} separate on {lines}; {} templates; {compiled} compiled",
            self.templates.len()
        )
    }
}

fn ids_besides(repeats: &[u32], count: usize) -> Vec<u32> {
    (0..count as u32).filter(|id| repeats.binary_search(id).is_err()).collect()
}
