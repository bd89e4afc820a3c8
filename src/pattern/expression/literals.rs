//! The literals that an expression cannot match without.

use regex_syntax::hir::{Class, Hir, HirKind};
use std::collections::HashMap;

/// Every match holds at least one of these strings.
pub type Factor = Vec<Vec<u8>>;

/// Bounds on spelling things out: `[ab]c` becomes `ac` and `bc`, but `[a-z]c` just `c`.
const MOST_IN_A_CLASS: usize = 4;
const MOST_STRINGS: usize = 16;
const LONGEST_STRING: usize = 256;

enum Language {
    /// Every match is one of these strings.
    Exactly(Factor),
    Holds(Vec<Factor>),
}

impl Language {
    fn into_factors(self) -> Vec<Factor> {
        match self {
            Self::Exactly(strings) if shortest(&strings) > 0 => vec![strings],
            Self::Exactly(_) => Vec::new(),
            Self::Holds(factors) => factors,
        }
    }
}

/// The factors of `hir`. None of them holds the empty string.
pub fn factors(hir: &Hir) -> Vec<Factor> {
    language(hir).into_factors()
}

/// For each expression, the factor that should set off the fewest runs, if any is long enough.
/// A literal that many expressions share would have all of them run.
pub fn choose<'a>(
    expressions: impl Iterator<Item = &'a [Factor]> + Clone,
    long_enough: usize,
) -> Vec<Option<&'a Factor>> {
    let mut shares = HashMap::<&Factor, usize>::new();
    expressions.clone().flatten().for_each(|factor| *shares.entry(factor).or_default() += 1);
    let best = |factors: &'a [Factor]| {
        let usable = factors.iter().filter(|factor| shortest(factor) >= long_enough);
        usable.min_by_key(|factor| frequency(factor).saturating_mul(shares[factor] as u64))
    };
    expressions.map(best).collect()
}

fn shortest(factor: &Factor) -> usize {
    factor.iter().map(Vec::len).min().unwrap_or(0)
}

/// A guess at how often the factor occurs, in no particular unit.
fn frequency(factor: &Factor) -> u64 {
    factor.iter().map(|string| 1 << (2 * (10 - string.len().min(10)))).sum()
}

fn language(hir: &Hir) -> Language {
    match hir.kind() {
        HirKind::Empty | HirKind::Look(_) => Language::Exactly(vec![Vec::new()]),
        HirKind::Literal(literal) => Language::Exactly(vec![literal.0.to_vec()]),
        HirKind::Class(class) => of_class(class),
        HirKind::Capture(capture) => language(&capture.sub),
        HirKind::Concat(parts) => of_sequence(parts.iter().map(language)),
        HirKind::Alternation(branches) => of_branches(branches.iter().map(language).collect()),
        HirKind::Repetition(repeat) => match (language(&repeat.sub), repeat.min, repeat.max) {
            (once, 0, Some(1)) => of_branches(vec![once, Language::Exactly(vec![Vec::new()])]),
            (_, 0, _) => Language::Holds(Vec::new()),
            (Language::Exactly(once), least, most) => {
                let copies = least.min(8);
                let more = (most != Some(copies)).then(|| Language::Holds(Vec::new()));
                of_sequence((0..copies).map(|_| Language::Exactly(once.clone())).chain(more))
            }
            (holds, ..) => holds,
        },
    }
}

fn of_class(class: &Class) -> Language {
    let members: Factor = match class {
        Class::Unicode(class) => {
            let characters = class.iter().flat_map(|range| range.start()..=range.end());
            characters
                .take(MOST_IN_A_CLASS + 1)
                .map(|character| character.to_string().into())
                .collect()
        }
        Class::Bytes(class) => {
            let bytes = class.iter().flat_map(|range| range.start()..=range.end());
            bytes.take(MOST_IN_A_CLASS + 1).map(|byte| vec![byte]).collect()
        }
    };
    if (1..=MOST_IN_A_CLASS).contains(&members.len()) {
        Language::Exactly(members)
    } else {
        Language::Holds(Vec::new())
    }
}

fn of_sequence(parts: impl Iterator<Item = Language>) -> Language {
    let (mut factors, mut run, mut is_exact) = (Vec::new(), vec![Vec::new()], true);
    for part in parts {
        let next_run = match part {
            Language::Exactly(strings)
                if run.len() * strings.len() <= MOST_STRINGS
                    && run.iter().all(|head| head.len() < LONGEST_STRING) =>
            {
                run = run
                    .iter()
                    .flat_map(|head| strings.iter().map(move |tail| [&head[..], tail].concat()))
                    .collect();
                continue;
            }
            Language::Exactly(strings) => strings,
            Language::Holds(inner) => {
                factors.extend(inner);
                vec![Vec::new()]
            }
        };
        factors.extend(Language::Exactly(std::mem::replace(&mut run, next_run)).into_factors());
        is_exact = false;
    }
    if is_exact {
        return Language::Exactly(run);
    }
    factors.extend(Language::Exactly(run).into_factors());
    factors.dedup();
    Language::Holds(factors)
}

fn of_branches(branches: Vec<Language>) -> Language {
    let is_exact = branches.iter().all(|branch| matches!(branch, Language::Exactly(_)));
    let mut union = Factor::new();
    for branch in branches {
        match branch {
            Language::Exactly(strings) => union.extend(strings),
            Language::Holds(factors) => {
                union.extend(factors.into_iter().min_by_key(frequency).unwrap_or(vec![Vec::new()]))
            }
        }
    }
    let union = Language::Exactly(union);
    if is_exact { union } else { Language::Holds(union.into_factors()) }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn chosen(patterns: &[&str]) -> Vec<String> {
        let all: Vec<_> = patterns
            .iter()
            .map(|pattern| factors(&regex_syntax::parse(pattern).unwrap()))
            .collect();
        let spelled = |factor: Option<&Factor>| {
            String::from_utf8(factor.map_or(Vec::new(), |f| f.join(&b'|'))).unwrap()
        };
        choose(all.iter().map(Vec::as_slice), 2).into_iter().map(spelled).collect()
    }

    #[test]
    fn the_rarest_required_literal_is_chosen() {
        let patterns =
            ["[A-Z]+_RESUME_[0-9]+", "colou?r", "(foo.*x|bar)+z*", "ab|.", "a{3,}", "(abc)*"];
        assert_eq!(chosen(&patterns), ["_RESUME_", "colour|color", "foo|bar", "", "aaa", ""]);
    }

    #[test]
    fn a_shared_literal_gives_way_to_a_shorter_one() {
        let patterns: Vec<String> = (100..200).map(|id| format!("/api/.*{id}")).collect();
        assert_eq!(chosen(&patterns.iter().map(String::as_str).collect::<Vec<_>>())[7], "107");
    }
}
