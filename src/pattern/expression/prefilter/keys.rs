//! Giving each expression a key, and finding the keys in a text.

use super::factors::{self, Factors};
use super::surroundings::{ANY, Demand, Outline, Surroundings};
use super::wildcards::{self, WildcardCursor, WildcardKeys};
use crate::arch::prefetch;
use crate::engine::{Match, Needles};
use crate::pattern::Options;
use crate::pattern::expression::class::Case;
use crate::pattern::expression::tree::Node;
use crate::pattern::expression::unit::Unit;
use crate::pattern::literal::{Cursor, Literals};
use crate::pattern::repeats::repeat_pairs;
use std::collections::VecDeque;
use std::ops::Range;

/// Beside a few expressions, a shorter literal than this picks too many lines to be worth finding.
const SHORTEST_LITERAL: usize = 3;

/// Beyond this many expressions any key is welcome, because one automaton for all would be huge.
const FEW: usize = 32;

/// Up to this many owners of a key are each asked about its surroundings. More are run together.
const MOST_ASKED: usize = 16;

/// Is given the ids of expressions that are best run together, and answers with those to run.
type Join<'a> = dyn FnMut(Vec<u32>) -> Vec<u32> + 'a;

/// What an expression's key can be chosen from.
pub struct Traits {
    pub id: u32,
    outline: Outline,
    /// `None` if it is to have a key with wildcards.
    factors: Option<Factors>,
    /// It matches the strings of its one factor, wherever they stand, and nothing else.
    is_its_keys: bool,
}

impl Traits {
    /// For expression `id` of a list of `count`. It `is_exact` if it matches wherever `tree` does.
    pub fn of(id: u32, tree: &Node, is_exact: bool, count: usize, options: &Options) -> Self {
        let outline = Outline::of(tree);
        let wants_wildcards = count > FEW && wildcards::suits(outline.bytes());
        let (factors, is_all) = (!wants_wildcards).then(|| Factors::of(tree, options)).unzip();
        let is_its_keys = is_exact && is_all == Some(true) && is_only_text(tree, options);
        Self { id, outline, factors, is_its_keys }
    }
}

/// Whether `node` has no looks, and compares its characters as the search for keys does.
fn is_only_text(node: &Node, options: &Options) -> bool {
    match node {
        Node::Unit(Unit::Byte(_)) => !options.unicode,
        Node::Unit(unit) => !(options.ignore_case && unit.may_have_cases()),
        Node::Class(_) => !options.ignore_case,
        Node::Look(_) => false,
        _ => node.children().iter().all(|child| is_only_text(child, options)),
    }
}

/// An expression that has some key, or a group of them.
#[derive(Clone, Copy)]
pub struct Owner {
    pub id: u32,
    pub demand: Demand,
    /// The template that it fills with this key.
    pub template: Option<u16>,
    /// The key is a match of it.
    pub is_matched: bool,
}

/// The expressions that fill a template, and the key of each.
#[derive(Default)]
pub struct FilledKeys {
    pub owners: Vec<Owner>,
    pub keys: Needles,
}

/// Keys with wildcards are numbered first, and then the literals.
pub struct Keys {
    wildcards: Option<WildcardKeys>,
    pub literals: Option<Literals>,
    options: Options,
    /// The owners of all keys, and where those of each key start.
    owners: Vec<Owner>,
    first_owners: Vec<u32>,
}

impl Keys {
    /// Also returns the ids of the expressions that get no key.
    pub fn new(
        mut all: Vec<Traits>,
        filled: FilledKeys,
        options: Options,
        join: &mut Join,
    ) -> Result<(Self, Vec<u32>), crate::Error> {
        let count = all.len() + filled.owners.len();
        let shortest = if count > FEW { 1 } else { SHORTEST_LITERAL };
        let (case, mut owners) = (Case::ignored_if(options.ignore_case), Vec::with_capacity(count));
        let wildcards = give_wildcard_keys(&mut all, &options, &mut owners)?;
        let first_literal = wildcards.as_ref().map_or(0, |keys| keys.count);

        all.retain(|traits| traits.factors.is_some());
        let offered: Vec<_> = all.iter().filter_map(|traits| traits.factors.as_ref()).collect();
        let chosen = factors::choose(&offered, shortest, &options.workers);
        let (FilledKeys { keys: mut literals, owners: mut literal_owners }, mut keyless) =
            (filled, Vec::new());
        for (traits, factor) in all.iter().zip(chosen) {
            keyless.extend(factor.is_none().then_some(traits.id));
            for literal in factor.into_iter().flat_map(|factor| factor.strings()) {
                let (mut demand, is_matched) =
                    (traits.outline.around_literal(literal, case), traits.is_its_keys);
                if is_matched {
                    demand.lead = Some(0);
                }
                literals.push(literal)?;
                literal_owners.push(Owner { id: traits.id, demand, template: None, is_matched });
            }
        }
        let numbers = merge_repeats(&mut literals, &options)?;
        owners.extend(numbers.into_iter().map(|number| first_literal + number).zip(literal_owners));

        let (owners, first_owners) = by_key(owners, first_literal + literals.len(), join);
        let literals = (!literals.is_empty()).then(|| Literals::build(literals, options.clone()));
        Ok((
            Self { wildcards, literals: literals.transpose()?, options, owners, first_owners },
            keyless,
        ))
    }

    /// Many keys occur by chance, and are cheaper to drop in a batch than line by line.
    #[inline]
    fn may_have_owner(&self, text: &[u8], key: &Match) -> bool {
        let seen = Surroundings::in_text(text, key.range());
        self.owners(key.needle).iter().any(|it| it.demand.surroundings.agrees_with(&seen))
    }

    pub fn count(&self) -> usize {
        self.first_owners.len() - 1
    }

    #[inline]
    pub fn owners(&self, key: usize) -> &[Owner] {
        &self.owners[self.first_owners[key] as usize..self.first_owners[key + 1] as usize]
    }
}

/// Adds an owner for each expression that gets a key with wildcards, and gives the others factors.
fn give_wildcard_keys(
    all: &mut [Traits],
    options: &Options,
    owners: &mut Vec<(usize, Owner)>,
) -> Result<Option<WildcardKeys>, crate::Error> {
    let waiting: Vec<_> = all.iter_mut().filter(|traits| traits.factors.is_none()).collect();
    let outlines: Vec<_> = waiting.iter().map(|traits| traits.outline.bytes()).collect();
    let (keys, choices) =
        (waiting.len() > FEW).then(|| WildcardKeys::new(&outlines, options)).transpose()?.unzip();
    let mut choices = choices.into_iter().flatten();
    for traits in waiting {
        if let Some(choice) = choices.next().flatten() {
            let demand = traits.outline.around(choice.span, Case::ignored_if(options.ignore_case));
            owners.push((
                choice.key,
                Owner { id: traits.id, demand, template: None, is_matched: false },
            ));
        } else {
            let literals = traits.outline.bytes().split(|&byte| byte == ANY);
            let factors = literals.filter(|it| !it.is_empty()).map(|it| vec![it.to_vec()]);
            traits.factors = Some(Factors::pack(&factors.collect::<Vec<_>>()));
        }
    }
    Ok(keys)
}

/// Drops the literals that repeat an earlier one, and returns the number that each has now.
fn merge_repeats(literals: &mut Needles, options: &Options) -> Result<Vec<usize>, crate::Error> {
    let (mut numbers, mut dropped) = ((0..literals.len()).collect::<Vec<_>>(), Vec::new());
    for (first, repeat) in repeat_pairs(literals, options) {
        numbers[repeat as usize] = first as usize;
    }
    for id in 0..numbers.len() {
        let first = numbers[id];
        numbers[id] = if first == id { id - dropped.len() } else { numbers[first] };
        dropped.extend((first != id).then_some(id as u32));
    }
    if !dropped.is_empty() {
        *literals = literals.without(&dropped)?;
    }
    Ok(numbers)
}

/// The owners in the order of their keys, and where those of each key start.
fn by_key(
    owners: Vec<(usize, Owner)>,
    key_count: usize,
    join: &mut Join,
) -> (Vec<Owner>, Vec<u32>) {
    let mut firsts = vec![0; key_count + 1];
    owners.iter().for_each(|(key, _)| firsts[*key] += 1);
    (0..key_count).for_each(|key| firsts[key + 1] += firsts[key]);
    let mut sorted: Vec<_> = owners.iter().map(|(_, owner)| *owner).collect();
    for (key, owner) in owners.into_iter().rev() {
        firsts[key] -= 1;
        sorted[firsts[key] as usize] = owner;
    }
    let mut joined = Vec::with_capacity(sorted.len());
    for key in 0..key_count {
        let sharing = &mut sorted[firsts[key] as usize..firsts[key + 1] as usize];
        firsts[key] = joined.len() as u32;
        join_owners(sharing, join, &mut joined);
    }
    firsts[key_count] = joined.len() as u32;
    (joined, firsts)
}

/// Appends the owners of one key, with groups for those that its surroundings do not tell apart.
fn join_owners(owners: &mut [Owner], join: &mut Join, out: &mut Vec<Owner>) {
    let are_many = owners.len() > MOST_ASKED;
    owners.sort_by_key(|owner| owner.demand.surroundings);
    for alike in owners.chunk_by(|a, b| are_many || a.demand.surroundings == b.demand.surroundings)
    {
        if let [alone] = alike {
            out.push(*alone);
            continue;
        }
        let demand = alike.iter().fold(alike[0].demand, |all, owner| all.common(owner.demand));
        let ids = join(alike.iter().map(|owner| owner.id).collect());
        out.extend(ids.into_iter().map(|id| Owner {
            id,
            demand,
            template: None,
            is_matched: false,
        }));
    }
}

/// A position in the keys of one text. A key is given as a match of the needle with its number.
#[derive(Default)]
pub struct KeyCursor {
    literals: Cursor,
    wildcards: WildcardCursor,
    /// The next few literals. It is empty only if there are no more.
    next_literals: VecDeque<Match>,
    next_wildcard: Option<Match>,
}

impl KeyCursor {
    /// Starts on the whole lines in `range`.
    pub fn start(&mut self, keys: &Keys, text: &[u8], range: Range<usize>) {
        self.literals.start(range.clone());
        self.wildcards.start(range.clone());
        self.next_literals.clear();
        self.find_literals(keys, text);
        self.find_wildcard(keys, text);
    }

    /// Where the next key starts, or `usize::MAX` if there is none.
    #[inline]
    pub fn peek(&self) -> usize {
        let start = |next: Option<&Match>| next.map_or(usize::MAX, |found| found.start);
        start(self.next_literals.front()).min(start(self.next_wildcard.as_ref()))
    }

    /// The expression that the next key is a match of, if there is one.
    #[inline]
    pub fn whole_match(&self, keys: &Keys) -> Option<u32> {
        let next = self.next_literals.front().filter(|next| next.start == self.peek())?;
        keys.owners(next.needle).iter().find(|owner| owner.is_matched).map(|owner| owner.id)
    }

    /// Takes a key that starts at `last` or before. Each kind comes in order.
    #[inline]
    pub fn take_up_to(&mut self, keys: &Keys, text: &[u8], last: usize) -> Option<Match> {
        if let Some(found) = self.next_literals.pop_front_if(|found| found.start <= last) {
            self.find_literals(keys, text);
            return Some(found);
        }
        let found = self.next_wildcard.filter(|found| found.start <= last)?;
        self.find_wildcard(keys, text);
        Some(found)
    }

    #[inline]
    fn find_literals(&mut self, keys: &Keys, text: &[u8]) {
        /// About as many cache misses as a core can have under way, several times over.
        const BATCH: usize = 64;
        let Some(literals) = &keys.literals else { return };
        let first = keys.wildcards.as_ref().map_or(0, |keys| keys.count);
        while self.next_literals.is_empty() {
            while self.next_literals.len() < BATCH
                && let Some(found) = self.literals.next(literals, text, 0)
            {
                prefetch(&keys.first_owners, first + found.needle);
                self.next_literals.push_back(Match { needle: first + found.needle, ..found });
            }
            if self.next_literals.is_empty() {
                return;
            }
            self.next_literals.iter().for_each(|found| prefetch(keys.owners(found.needle), 0));
            self.next_literals.retain(|found| keys.may_have_owner(text, found));
        }
    }

    #[inline]
    fn find_wildcard(&mut self, keys: &Keys, text: &[u8]) {
        let has_owner = |found: &Match| keys.may_have_owner(text, found);
        let find = |wildcards| self.wildcards.next(wildcards, &keys.options, text, has_owner);
        self.next_wildcard = keys.wildcards.as_ref().and_then(find);
    }
}
