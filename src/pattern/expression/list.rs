//! A list of expressions, each with the way that it is searched for.

use super::class::{Case, Classes};
use super::compile::{Compiler, MOST_STATES};
use super::fault::{BuildError, ExpressionError};
use super::prefilter::{Keys, StartFilter, Traits};
use super::run::{Nfa, Program};
use super::syntax::Syntax;
use crate::engine::Needles;
use crate::pattern::{Boundary, Options};
use crate::workers::pieces;
use std::collections::HashSet;
use std::ops::Range;
use std::sync::OnceLock;

/// Checking this many expressions repays a thread, and the classes that it works out anew.
const PIECE: usize = 2048;

pub struct Expressions {
    pub(super) compiler: Compiler,
    pub(super) repeats: Vec<u32>,
    pub(super) keys: Keys,
    pub(super) keyless: Keyless,
    programs: Vec<OnceLock<Box<Program>>>,
}

/// The expressions without a key.
#[derive(Default)]
pub struct Keyless {
    /// Where any of them can start. Without it, they are run on every line.
    pub filter: Option<StartFilter>,
    /// Those that share one automaton.
    pub joined_ids: Vec<u32>,
    pub joined: Option<Program>,
    /// Those that need PCRE2, or would make that automaton too large.
    pub separate_ids: Vec<u32>,
}

impl Expressions {
    pub fn build(sources: Needles, syntax: Syntax, options: Options) -> Result<Self, BuildError> {
        let compiler = Compiler::new(sources, syntax, options);
        let Compiler { sources, options, .. } = &compiler;
        let refuse = |errors: Vec<ExpressionError>| {
            let with_source = |error: ExpressionError| (sources.get(error.needle).to_vec(), error);
            BuildError::Expressions(errors.into_iter().map(with_source).collect())
        };
        let mut seen = HashSet::with_capacity(sources.len());
        let (ids, repeats): (Vec<u32>, _) =
            (0..sources.len() as u32).partition(|&id| seen.insert(sources.get(id as usize)));
        drop(seen);

        let filtering = Options {
            ignore_case: compiler.tree_case == Case::Ignored,
            boundary: Boundary::None,
            whole_characters: false,
            ..options.clone()
        };
        let check = |piece: Range<usize>| {
            let mut classes = Classes::default();
            Vec::from_iter(ids[piece].iter().map(|&id| {
                Ok(Traits::of(id, &compiler.check(id, &mut classes)?, ids.len(), &filtering))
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
        let keyless =
            Keyless::new(&keyless_ids, &compiler, &filtering).map_err(|it| refuse(vec![it]))?;
        let programs = (0..sources.len()).map(|_| OnceLock::new()).collect();
        Ok(Self { compiler, repeats, keys, keyless, programs })
    }

    /// Stands for the joined automaton among the ids of expressions.
    pub(super) fn joined_id(&self) -> u32 {
        self.programs.len() as u32
    }

    /// The program of expression `id`, which is compiled when it is first asked for.
    #[inline]
    pub(super) fn program(
        &self,
        id: u32,
        classes: &mut Classes,
    ) -> Result<&Program, ExpressionError> {
        let Some(slot) = self.programs.get(id as usize) else {
            return Ok(self.keyless.joined.as_ref().expect("the id is the joined automaton's"));
        };
        if let Some(program) = slot.get() {
            return Ok(program);
        }
        let program = self.compiler.program(id, classes)?;
        Ok(slot.get_or_init(|| program.into()))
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

impl Keyless {
    fn new(ids: &[u32], compiler: &Compiler, filtering: &Options) -> Result<Self, ExpressionError> {
        let (mut keyless, classes) = (Self::default(), &mut Classes::default());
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
        keyless.filter = StartFilter::new(&filtered, filtering, classes);
        keyless.joined = (!joined.is_empty())
            .then(|| Program::Automaton(Nfa::new(&joined, &compiler.options, classes)));
        Ok(keyless)
    }

    pub fn is_empty(&self) -> bool {
        self.joined_ids.is_empty() && self.separate_ids.is_empty()
    }
}
