//! A list of expressions, each with the way that it is searched for.

use super::class::Classes;
use super::compile::Compiler;
use super::fault::{BuildError, ExpressionError};
use super::keyless::Keyless;
use super::prefilter::{Keys, Traits};
use super::run::Program;
use super::syntax::Syntax;
use crate::arch::prefetch;
use crate::engine::Needles;
use crate::pattern::Options;
use crate::workers::{Workers, pieces};
use std::hash::{BuildHasher, RandomState};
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
}

impl Expressions {
    pub fn build(sources: Needles, syntax: Syntax, options: Options) -> Result<Self, BuildError> {
        let compiler = Compiler::new(sources, syntax, options);
        let Compiler { sources, options, filtering, .. } = &compiler;
        let refuse = |errors: Vec<ExpressionError>| {
            let with_source = |error: ExpressionError| (sources.get(error.needle).to_vec(), error);
            BuildError::Expressions(errors.into_iter().map(with_source).collect())
        };
        let repeats = repeats(sources, &options.workers);
        let ids = ids_besides(&repeats, sources.len());
        let check = |piece: Range<usize>| {
            let mut classes = Classes::default();
            Vec::from_iter(ids[piece].iter().map(|&id| {
                Ok(Traits::of(id, &compiler.check(id, &mut classes)?, ids.len(), filtering))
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

        let (keys, keyless_ids) = Keys::new(traits, filtering.clone())?;
        let keyless = Keyless::new(&keyless_ids, sources.len() as u32, &compiler)
            .map_err(|it| refuse(vec![it]))?;
        let programs = (0..sources.len()).map(|_| OnceLock::new()).collect();
        Ok(Self { compiler, repeats, keys, keyless, all_as_keyless: OnceLock::new(), programs })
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
            "expressions: {by_key} found by a key, {joined} joined and {separate} separate on {lines}; {compiled} compiled"
        )
    }
}

/// The sorted ids of the sources that repeat an earlier one.
fn repeats(sources: &Needles, workers: &Workers) -> Vec<u32> {
    let hasher = RandomState::new();
    let hash_above_id = |id: usize| hasher.hash_one(sources.get(id)) << 32 | id as u64;
    let hash_piece = |piece: Range<usize>| Vec::from_iter(piece.map(hash_above_id));
    let mut hashed = workers.map(pieces(0..sources.len(), PIECE), hash_piece).concat();
    workers.sort(&mut hashed);
    let source = |entry: u64| sources.get(entry as u32 as usize);
    let mut repeats = Vec::new();
    for alike in hashed.chunk_by(|a, b| a >> 32 == b >> 32) {
        let is_repeat = |&at: &usize| alike[..at].iter().any(|&it| source(it) == source(alike[at]));
        repeats.extend((1..alike.len()).filter(is_repeat).map(|at| alike[at] as u32));
    }
    repeats.sort_unstable();
    repeats
}

fn ids_besides(repeats: &[u32], count: usize) -> Vec<u32> {
    (0..count as u32).filter(|id| repeats.binary_search(id).is_err()).collect()
}
