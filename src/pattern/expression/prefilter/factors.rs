//! The literals that an expression cannot match without: its necessary factors.
//!
//! `(GET|PUT) /[a-z]+/colou?r` has two. A match holds `GET /` or `PUT /`, and it holds `/color` or
//! `/colour`. The second is longer, so it is chosen, and both of its strings become keys.

use crate::pattern::Options;
use crate::pattern::expression::class::Class;
use crate::pattern::expression::tree::{Count, Node};
use crate::pattern::expression::unit::Unit;
use crate::workers::Workers;

/// Every line with a match holds at least one of these strings.
type Factor = Vec<Vec<u8>>;

/// Bounds on spelling things out: `[ab]c` becomes `ac` and `bc`, but `[a-z]c` just `c`.
const MOST_IN_A_CLASS: usize = 4;
const MOST_STRINGS: usize = 16;
const MOST_COPIES: u32 = 8;
const LONGEST_STRING: usize = 256;

enum Language {
    /// Every match is one of these strings.
    Exactly(Factor),
    Holds(Vec<Factor>),
}

impl Language {
    const ANYTHING: Self = Self::Holds(Vec::new());

    fn empty() -> Self {
        Self::Exactly(vec![Vec::new()])
    }

    fn into_factors(self) -> Vec<Factor> {
        match self {
            Self::Exactly(strings) if shortest(&strings) > 0 => vec![strings],
            Self::Exactly(_) => Vec::new(),
            Self::Holds(factors) => factors,
        }
    }
}

/// The factors of an expression, in one allocation because a long list has so many. No string is
/// empty or holds a newline, so one newline follows each, and one more each factor.
#[derive(Default)]
pub struct Factors(Box<[u8]>);

/// One of [`Factors`].
#[derive(Clone, Copy)]
pub struct Packed<'a>(&'a [u8]);

impl<'a> Packed<'a> {
    pub fn strings(self) -> impl Iterator<Item = &'a [u8]> {
        self.0.split(|&byte| byte == b'\n')
    }
}

impl Factors {
    /// Also says whether every match is one of a factor's strings.
    pub fn of(tree: &Node, options: &Options) -> (Self, bool) {
        let language = language(tree, options);
        let is_all = matches!(language, Language::Exactly(_));
        (Self::pack(&language.into_factors()), is_all)
    }

    pub fn pack(factors: &[Factor]) -> Self {
        let len = factors.iter().flatten().map(|string| string.len() + 1).sum::<usize>();
        let mut bytes = Vec::with_capacity(len + factors.len());
        for factor in factors {
            for string in factor {
                bytes.extend(string);
                bytes.push(b'\n');
            }
            bytes.push(b'\n');
        }
        Self(bytes.into())
    }

    fn iter(&self) -> impl Iterator<Item = Packed<'_>> {
        let mut rest = &self.0[..];
        std::iter::from_fn(move || {
            let (factor, after) = rest.split_at(rest.windows(2).position(|it| it == b"\n\n")?);
            rest = &after[2..];
            Some(Packed(factor))
        })
    }
}

/// For each expression, the factor that should set off the fewest runs, if any is long enough.
/// A literal that many expressions share is likely to be what the lines that they are about share.
pub fn choose<'a>(
    expressions: &[&'a Factors],
    long_enough: usize,
    workers: &Workers,
) -> Vec<Option<Packed<'a>>> {
    /// Shares are counted by hash. With this many counters for an expression, few collide.
    const COUNTERS: usize = 16;
    /// Enough expressions to repay a thread.
    const PIECE: usize = 8192;
    /// Sharing a long literal soon makes it as dear as four bytes that no other expression has.
    const STEEP_UP_TO: u64 = 1 << 12;
    let mut shares = vec![0u16; (COUNTERS * expressions.len()).max(PIECE)];
    let counters = shares.len();
    let counter = |factor: Packed| crc32fast::hash(factor.0) as usize % counters;
    let counters_of =
        |piece: &[&Factors]| piece.iter().flat_map(|it| it.iter()).map(counter).collect::<Vec<_>>();
    for counter in workers.map(expressions.chunks(PIECE), counters_of).into_iter().flatten() {
        shares[counter] = shares[counter].saturating_add(1);
    }
    let cost = |factor: &Packed| {
        let shares = u64::from(shares[counter(*factor)]);
        frequency(factor.strings()) * shares.max(STEEP_UP_TO.min(shares * shares))
    };
    let is_usable = |factor: &Packed| factor.strings().all(|string| string.len() >= long_enough);
    let best = |factors: &&'a Factors| factors.iter().filter(is_usable).min_by_key(cost);
    workers
        .map(expressions.chunks(PIECE), |piece| piece.iter().map(best).collect::<Vec<_>>())
        .concat()
}

fn shortest(factor: &Factor) -> usize {
    factor.iter().map(Vec::len).min().unwrap_or(0)
}

/// A guess at how often the factor occurs, in no particular unit: each byte makes it four times as
/// rare, up to a length where that no longer matters.
fn frequency<'a>(strings: impl Iterator<Item = &'a [u8]>) -> u64 {
    strings.map(|string| 1 << (2 * (10 - string.len().min(10)))).sum()
}

fn language(node: &Node, options: &Options) -> Language {
    match node {
        Node::Look(_) => Language::empty(),
        Node::Unit(_) | Node::AnyCase(_) => of_sequence(std::slice::from_ref(node), options),
        Node::Class(class) => of_class(class, options).unwrap_or(Language::ANYTHING),
        Node::Group(inner) => language(inner, options),
        Node::Nearby(inner, _) => Language::Holds(language(inner, options).into_factors()),
        Node::Sequence(parts) => of_sequence(parts, options),
        Node::Branches(branches) => {
            of_branches(branches.iter().map(|branch| language(branch, options)).collect())
        }
        Node::Repeat(inner, Count { least: 0, most: Some(1), .. }) => {
            of_branches(vec![language(inner, options), Language::empty()])
        }
        Node::Repeat(inner, Count { least: least @ 1.., most, .. }) => {
            match language(inner, options) {
                Language::Exactly(once) => {
                    let (mut sequence, copies) = (Sequence::new(), MOST_COPIES.min(*least));
                    (0..copies).for_each(|_| sequence.push(Language::Exactly(once.clone())));
                    if *most != Some(copies) {
                        sequence.push(Language::ANYTHING);
                    }
                    sequence.finish()
                }
                holds => holds,
            }
        }
        Node::Repeat(..) | Node::Dot | Node::AnyUnit | Node::BackReference(_) | Node::Unknown => {
            Language::ANYTHING
        }
    }
}

/// Whether `unit` can be part of a literal. No line holds a line end, and under `--redact` U+FFFD
/// stands for other bytes too.
fn is_literal(unit: Unit, options: &Options) -> bool {
    match unit {
        Unit::Char(ascii @ ..'\u{80}') => ascii != '\n' && !options.line_ends.is_end(ascii as u8),
        other => other != Unit::Char(char::REPLACEMENT_CHARACTER),
    }
}

fn of_class(class: &Class, options: &Options) -> Option<Language> {
    let mut members = Factor::new();
    for unit in class.units(2 * MOST_IN_A_CLASS, options.unicode)? {
        let mut member = Vec::new();
        is_literal(unit, options).then(|| unit.encode(&mut member))?;
        if options.ignore_case {
            member.make_ascii_lowercase();
        }
        if !members.contains(&member) {
            members.push(member);
        }
    }
    (1..=MOST_IN_A_CLASS).contains(&members.len()).then_some(Language::Exactly(members))
}

fn of_sequence(parts: &[Node], options: &Options) -> Language {
    let mut sequence = Sequence::new();
    for part in parts {
        match *part {
            Node::Unit(unit) | Node::AnyCase(unit) if is_literal(unit, options) => {
                sequence.tails.iter_mut().for_each(|tail| unit.encode(tail))
            }
            Node::Unit(_) | Node::AnyCase(_) => sequence.push(Language::ANYTHING),
            _ => sequence.push(language(part, options)),
        }
    }
    sequence.finish()
}

/// The language of some parts in a row.
struct Sequence {
    factors: Vec<Factor>,
    /// Every match ends in one of these strings.
    tails: Factor,
    /// Every match is one of the tails.
    is_exact: bool,
}

impl Sequence {
    fn new() -> Self {
        Self { factors: Vec::new(), tails: vec![Vec::new()], is_exact: true }
    }

    fn push(&mut self, part: Language) {
        let tails = match part {
            Language::Exactly(strings)
                if self.tails.len() * strings.len() <= MOST_STRINGS
                    && self.tails.iter().all(|tail| tail.len() < LONGEST_STRING) =>
            {
                let longer = |head: &Vec<u8>| {
                    strings.iter().map(|string| [&head[..], string].concat()).collect::<Vec<_>>()
                };
                self.tails = self.tails.iter().flat_map(longer).collect();
                return;
            }
            Language::Exactly(strings) => strings,
            Language::Holds(inner) => {
                self.factors.extend(inner);
                vec![Vec::new()]
            }
        };
        let finished = std::mem::replace(&mut self.tails, tails);
        self.factors.extend((shortest(&finished) > 0).then_some(finished));
        self.is_exact = false;
    }

    fn finish(mut self) -> Language {
        if self.is_exact {
            return Language::Exactly(self.tails);
        }
        self.factors.extend((shortest(&self.tails) > 0).then_some(self.tails));
        self.factors.dedup();
        Language::Holds(self.factors)
    }
}

fn of_branches(branches: Vec<Language>) -> Language {
    let is_exact = branches.iter().all(|branch| matches!(branch, Language::Exactly(_)));
    let mut union = Factor::new();
    for branch in branches {
        match branch {
            Language::Exactly(strings) => union.extend(strings),
            Language::Holds(factors) => union.extend(
                factors
                    .into_iter()
                    .min_by_key(|it| frequency(it.iter().map(Vec::as_slice)))
                    .unwrap_or(vec![Vec::new()]),
            ),
        }
    }
    let union = Language::Exactly(union);
    if is_exact { union } else { Language::Holds(union.into_factors()) }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::pattern::expression::class::Classes;
    use crate::pattern::expression::parse::posix::parse;
    use crate::pattern::expression::syntax::Syntax;

    fn chosen(sources: &[&str]) -> Vec<String> {
        let (options, classes) = (Options::default(), &mut Classes::default());
        let all: Vec<_> = sources
            .iter()
            .map(|source| {
                Factors::of(
                    &parse(source.as_bytes(), Syntax::Extended, &options, classes).unwrap(),
                    &options,
                )
                .0
            })
            .collect();
        let spelled = |factor: Option<Packed>| {
            String::from_utf8_lossy(factor.map_or(&[], |it| it.0)).replace('\n', "|")
        };
        choose(&all.iter().collect::<Vec<_>>(), 2, &options.workers)
            .into_iter()
            .map(spelled)
            .collect()
    }

    #[test]
    fn the_rarest_required_literal_is_chosen() {
        let sources =
            ["[A-Z]+_RESUME_[0-9]+", "colou?r", "(foo.*x|bar)+z*", "ab|.", "a{3,}", "(abc)*"];
        assert_eq!(chosen(&sources), ["_RESUME_", "colour|color", "foo|bar", "", "aaa", ""]);
    }

    #[test]
    fn a_shared_literal_gives_way_to_a_shorter_one() {
        let sources: Vec<String> = (100..200).map(|id| format!("/api/.*{id}")).collect();
        assert_eq!(chosen(&sources.iter().map(String::as_str).collect::<Vec<_>>())[7], "107");
    }
}
