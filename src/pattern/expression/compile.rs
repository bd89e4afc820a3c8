//! From an expression's text to its tree, and to what runs it.

use super::class::Classes;
use super::fault::{ExpressionError, Fault};

use super::parse::perl_lexer::{self, AsciiClasses};
use super::parse::{posix, posix_as_perl};
use super::run::{Backtracker, Guard, Nfa, Program, check_as_written};
use super::syntax::Syntax;
use super::tree::{Fidelity, Node};
use crate::engine::Needles;
use crate::pattern::{Boundary, Options};

/// An automaton of this size takes 50 MiB.
pub const MOST_STATES: usize = 2 << 20;

/// A larger guard fills its table too slowly to spare PCRE2 any time.
const LARGEST_GUARD: usize = 1 << 14;

/// Whether an automaton for `tree`, which matches more than its expression, can spare PCRE2 work.
pub fn suits_a_guard(tree: &Node) -> bool {
    *tree != Node::Unknown && tree.states() <= LARGEST_GUARD
}

pub struct Compiler {
    pub sources: Needles,
    pub syntax: Syntax,
    pub options: Options,
    /// The options for the keys. One `(?i)` has them ignore case for the whole list.
    pub filtering: Options,
}

impl Compiler {
    pub fn new(sources: Needles, syntax: Syntax, options: Options) -> Self {
        let is_inline = syntax == Syntax::Perl && sources.iter().any(perl_lexer::may_ignore_case);
        let filtering = Options {
            ignore_case: options.ignore_case || is_inline,
            boundary: Boundary::None,
            whole_characters: false,
            ..options.clone()
        };
        Self { sources, syntax, options, filtering }
    }

    /// The tree of expression `id`, after checks that compiling it later will work.
    pub fn check(
        &self,
        id: u32,
        classes: &mut Classes,
    ) -> Result<(Node, Fidelity), ExpressionError> {
        let Self { syntax, ref options, .. } = *self;
        let source = self.sources.get(id as usize);
        let mut check = || {
            if syntax == Syntax::Perl {
                check_as_written(source, options)?;
                let (tree, fidelity, _) = self.perl(source, classes)?;
                return Ok((self.narrowed(tree), fidelity));
            }
            let tree = posix::parse(source, syntax, options, classes)?;
            if tree.states() > MOST_STATES {
                return Err(Fault::TooLarge);
            }
            if tree.has_back_reference() {
                self.posix_backtracker(&tree)?.check()?;
                return Ok((tree, Fidelity::Loose));
            }
            Ok((tree, Fidelity::Longest))
        };
        check().map_err(|fault| ExpressionError { needle: id as usize, fault })
    }

    pub fn program(&self, id: u32, classes: &mut Classes) -> Result<Program, ExpressionError> {
        let Self { syntax, ref options, .. } = *self;
        let source = self.sources.get(id as usize);
        let mut compile = || {
            let (tree, fidelity, backtracker) = if syntax == Syntax::Perl {
                match self.perl(source, classes)? {
                    (tree, fidelity, Some(backtracker)) => (tree, fidelity, backtracker),
                    (tree, _, None) => {
                        return Ok(Program::Ordered(self.automaton(vec![(id, tree)], classes)));
                    }
                }
            } else {
                let tree = posix::parse(source, syntax, options, classes)?;
                if !tree.has_back_reference() {
                    return Ok(Program::Automaton(self.automaton(vec![(id, tree)], classes)));
                }
                let backtracker = self.posix_backtracker(&tree)?;
                (tree, Fidelity::Loose, backtracker)
            };
            let guard = suits_a_guard(&tree).then(|| Guard {
                is_always_needed: tree.can_explode(),
                selects_lines: fidelity == Fidelity::SameLines,
                starts: self.automaton(vec![(id, self.narrowed(tree.clone()))], classes),
                spans: self.automaton(vec![(id, tree)], classes),
            });
            Ok(Program::Backtracker { backtracker: backtracker.into(), guard: guard.map(Box::new) })
        };
        compile().map_err(|fault| ExpressionError { needle: id as usize, fault })
    }

    /// A tree that matches less than `tree`, and is good for finding where matches start.
    fn narrowed(&self, mut tree: Node) -> Node {
        if self.options.boundary == Boundary::None {
            tree.take_what_is_ahead();
        }
        tree
    }

    /// The automaton for any of `trees`, with the boundary that the options ask for.
    pub fn automaton(&self, trees: Vec<(u32, Node)>, classes: &mut Classes) -> Nfa {
        let within = |(id, tree): (u32, Node)| (id, tree.within(&self.options));
        Nfa::new(&trees.into_iter().map(within).collect::<Vec<_>>(), self.options.unicode, classes)
    }

    /// The tree of a Perl expression, with a backtracker unless an automaton can do without.
    fn perl(
        &self,
        source: &[u8],
        classes: &mut Classes,
    ) -> Result<(Node, Fidelity, Option<Backtracker>), Fault> {
        let mut attempt = |ascii| {
            let perl = perl_lexer::tokenize(source, &self.options, ascii, classes)?;
            let (tree, fidelity) = perl.tree();
            let fidelity = if suits_a_guard(&tree) { fidelity } else { Fidelity::Loose };
            if fidelity == Fidelity::Ordered {
                return Ok((tree, fidelity, None));
            }
            let backtracker = Backtracker::new(&perl, Syntax::Perl, &self.options);
            backtracker.check().map(|()| (tree, fidelity, Some(backtracker)))
        };
        let (&best, others) = AsciiClasses::ways().split_first().expect("there is a way");
        attempt(best).or_else(|fault| others.iter().find_map(|&it| attempt(it).ok()).ok_or(fault))
    }

    fn posix_backtracker(&self, tree: &Node) -> Result<Backtracker, Fault> {
        let perl = posix_as_perl::translate(tree, &self.options)?;
        Ok(Backtracker::new(&perl, self.syntax, &self.options))
    }
}
