//! Expressions that differ only in one literal, as those of a long list mostly do.
//!
//! Such expressions *fill* one *template*, which alone is parsed and compiled. The literal is an
//! expression's key. Its place in the template takes any characters, but only where the key was found.
//!
//! ```text
//! (^|\.)evil\.com$   has the key  evil.com
//! (^|\.)spam\.net$   has the key  spam.net
//! (^|\.)⟨key starts here⟩........$   is their template
//! ```
//!
//! In `www.spam.net` the key stands at 4. The template is run with its look set to 4, and matches, so
//! the second expression does.
//!
//! On a list of 27,000 real domains as `[@.]domain\b`, a search of 11 MB takes 0.04 s with templates
//! and 0.11 s without. Nearly all of the gain is in starting.

use super::class::{Case, Classes};
use super::compile::{Compiler, MOST_STATES};
use super::group::Profile;
use super::parse::posix;
use super::prefilter::{Demand, FilledKeys, Outline, Owner};
use super::run::Program;
use super::syntax::Syntax;
use super::tree::{Fidelity, Look, Node};
use super::unit::Unit;
use crate::workers::pieces;
use std::collections::HashMap;
use std::ops::Range;

/// Fewer expressions are compiled one by one in no time.
const FEWEST_FILLINGS: usize = 32;

/// A shorter literal is often not the rarest that its expression has.
const SHORTEST_KEY: usize = 5;

/// Looking at this many expressions repays a thread.
const PIECE: usize = 8192;

/// Stands for each character of the literal while a template is parsed.
const MARKER: u8 = 1;

/// An expression's text around a literal, and the number of characters in that.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
struct Template<'a> {
    before: &'a [u8],
    len: usize,
    after: &'a [u8],
}

/// The programs of the templates that enough of `ids` fill, and the keys of those expressions. They
/// are taken out of `ids`, and their `profiles` are filled in.
pub fn take_fillings(
    ids: &mut Vec<u32>,
    profiles: &mut [Profile],
    compiler: &Compiler,
) -> Result<(Vec<Program>, FilledKeys), crate::Error> {
    let (mut programs, mut filled) = (Vec::new(), FilledKeys::default());
    if compiler.syntax == Syntax::Perl || ids.len() < FEWEST_FILLINGS {
        return Ok((programs, filled));
    }
    let source = |id: u32| compiler.sources.get(id as usize);
    let group = |piece: Range<usize>| {
        let mut groups = HashMap::<Template, Vec<u32>>::new();
        for &id in &ids[piece] {
            Template::of(source(id)).inspect(|&it| groups.entry(it).or_default().push(id));
        }
        groups
    };
    let mut groups = HashMap::<Template, Vec<u32>>::new();
    let by_piece = compiler.options.workers.map(pieces(0..ids.len(), PIECE), group);
    for (template, fillings) in by_piece.into_iter().flatten() {
        groups.entry(template).or_default().extend(fillings);
    }
    let mut groups: Vec<_> =
        groups.into_iter().filter(|it| it.1.len() >= FEWEST_FILLINGS).collect();
    groups.sort_unstable_by_key(|(_, fillings)| fillings[0]);

    let mut is_taken = vec![false; compiler.sources.len()];
    let (mut classes, mut key) = (Classes::default(), Vec::new());
    for (template, fillings) in groups {
        let Ok(number) = u16::try_from(programs.len()) else { break };
        let Some((program, demand, profile)) = template.compile(compiler, &mut classes) else {
            continue;
        };
        programs.push(program);
        for id in fillings {
            let literal =
                &source(id)[template.before.len()..source(id).len() - template.after.len()];
            key.clear();
            key.extend(literal.iter().filter(|&&byte| byte != b'\\'));
            filled.keys.push(&key)?;
            filled.owners.push(Owner { id, demand, template: Some(number), is_matched: false });
            (is_taken[id as usize], profiles[id as usize]) = (true, profile);
        }
    }
    ids.retain(|&id| !is_taken[id as usize]);
    Ok((programs, filled))
}

impl<'a> Template<'a> {
    /// Leaves out the longest stretch of `source` that looks like a literal. Whether it is one
    /// depends only on what is around it.
    fn of(source: &'a [u8]) -> Option<Self> {
        let (mut best, mut start, mut len, mut at) = (None::<Self>, 0, 0, 0);
        while at < source.len() {
            let (size, is_plain) = match source[at..] {
                [b'\\', escaped, ..] => (2, escaped == b'.'),
                _ => (1, source[at].is_ascii_alphanumeric() || b" %-/:=@_".contains(&source[at])),
            };
            at += size;
            let after = &source[at..];
            let is_repeated =
                matches!(after, [b'*' | b'+' | b'?' | b'{', ..] | [b'\\', b'+' | b'?' | b'{', ..]);
            (start, len) = if is_plain && !is_repeated { (start, len + 1) } else { (at, 0) };
            if len >= best.map_or(SHORTEST_KEY, |best| best.len + 1) {
                best = Some(Self { before: &source[..start], len, after });
            }
        }
        // There, digits would be the count of a repeat.
        best.filter(|best| !matches!(best.before.last(), Some(b'{' | b',')))
    }

    /// `None` unless every match must have the literal, once. An error is left for the expressions
    /// themselves to report.
    fn compile(
        self,
        compiler: &Compiler,
        classes: &mut Classes,
    ) -> Option<(Program, Demand, Profile)> {
        let (Self { before, len, after }, options) = (self, &compiler.options);
        if before.contains(&MARKER) || after.contains(&MARKER) {
            return None;
        }
        let markers = vec![MARKER; len];
        let source = [before, &markers, after].concat();
        let tree = posix::parse(&source, compiler.syntax, options, classes).ok()?;
        if tree.has_back_reference() || tree.states() > MOST_STATES {
            return None;
        }
        let demand =
            Outline::of(&tree).around_literal(&markers, Case::ignored_if(options.ignore_case));
        let profile = Profile::of(&tree, Fidelity::Longest);
        let Node::Sequence(mut parts) = tree else { return None };
        let is_marker =
            |part: &Node| matches!(part, Node::Unit(unit) if *unit == Unit::Char(MARKER.into()));
        let first = parts.iter().position(is_marker)?;
        parts.get(first..first + len)?.iter().all(is_marker).then_some(())?;
        parts[first..first + len].fill(Node::Dot);
        parts.insert(first, Node::Look(Look::KeyStart));
        let nfa = compiler.automaton(vec![(0, Node::Sequence(parts))], classes);
        Some((Program::Automaton(nfa), demand, profile))
    }
}
