//! POSIX basic and extended expressions, with GNU's extensions.

use super::bracket;
use crate::pattern::Options;
use crate::pattern::expression::class::{Case, Classes, word_members};
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::syntax::Syntax;
use crate::pattern::expression::tree::{Count, Look, Node};
use crate::pattern::expression::unit::Unit;
use std::mem;

/// How far groups may nest, and how often one thing may be repeated. Trees are walked recursively.
pub const DEEPEST: usize = 200;

/// How far groups and repeats may nest together.
const DEEPEST_IN_ALL: usize = 4 * DEEPEST;

/// The largest count in an interval, as in POSIX systems.
const MOST_REPEATS: u32 = 32767;

/// The tree takes some tens of bytes for each of these.
const LONGEST: usize = 1 << 20;

/// The whole expression, or a group, as far as it has been read.
#[derive(Default)]
struct Level {
    branches: Vec<Node>,
    /// The branch that is being read.
    parts: Vec<Node>,
    /// How far groups and repeats nest in it.
    depth: usize,
    number: usize,
    /// The groups that could be referred to when it opened, and those of its finished branches.
    closed_before: u16,
    closed_inside: u16,
}

/// What the parser knows of the expression so far.
#[derive(Default)]
struct Progress {
    level: Level,
    outer_levels: Vec<Level>,
    groups: usize,
    /// One bit for each of the groups 1 to 9 that a back-reference may name here.
    closed: u16,
    /// How far the last part nests, and how often it has been repeated.
    last_depth: usize,
    last_repeats: usize,
    /// The branch has more than anchors.
    has_text: bool,
}

struct Parser<'a> {
    rest: &'a [u8],
    is_extended: bool,
    options: &'a Options,
    classes: &'a mut Classes,
    so_far: Progress,
}

pub fn parse(
    source: &[u8],
    syntax: Syntax,
    options: &Options,
    classes: &mut Classes,
) -> Result<Node, Fault> {
    let is_extended = syntax == Syntax::Extended;
    let mut parser =
        Parser { rest: source, is_extended, options, classes, so_far: Progress::default() };
    parser.so_far.level.parts.reserve(source.len().min(LONGEST));
    while let Some(unit) = Unit::take(&mut parser.rest, options.unicode) {
        parser.step(unit)?;
        if source.len() - parser.rest.len() > LONGEST {
            return Err(Fault::TooLarge);
        }
    }
    let Progress { level, outer_levels, .. } = parser.so_far;
    if outer_levels.is_empty() {
        Ok(Node::choice(level.branches, level.parts))
    } else {
        Err(Fault::OpenGroup)
    }
}

impl Parser<'_> {
    #[inline]
    fn step(&mut self, mut unit: Unit) -> Result<(), Fault> {
        let (escaped, unicode) = (unit == Unit::Char('\\'), self.options.unicode);
        if escaped {
            unit = Unit::take(&mut self.rest, unicode).ok_or(Fault::TrailingBackslash)?;
        }
        let Unit::Char(character) = unit else {
            self.so_far.push(Node::Unit(unit));
            return Ok(());
        };
        // The two syntaxes differ in whether these need a backslash to be operators.
        let operator = escaped != self.is_extended;
        let so_far = &mut self.so_far;
        let can_repeat = self.is_extended || so_far.has_text;
        let ends_branch = || matches!(self.rest, [] | [b'\\', b')' | b'|', ..]);
        let [line_start, line_end] = Look::line_edges(self.options);
        let case = Case::ignored_if(self.options.ignore_case);
        let negation = if character.is_ascii_uppercase() { "^" } else { "" };
        match (character, escaped) {
            ('(', _) if operator => so_far.open_group()?,
            (')', _) if operator && !(self.is_extended && so_far.outer_levels.is_empty()) => {
                so_far.close_group()?
            }
            ('|', _) if operator => so_far.next_branch(),
            ('*', false) if can_repeat => so_far.repeat(Count::ANY)?,
            ('+', _) if operator && can_repeat => so_far.repeat(Count::SOME)?,
            ('?', _) if operator && can_repeat => so_far.repeat(Count::OPTIONAL)?,
            ('{', _) if operator && can_repeat => self.interval()?,
            ('^', false) if self.is_extended || so_far.level.parts.is_empty() => {
                so_far.anchor(line_start)
            }
            ('$', false) if self.is_extended || ends_branch() => so_far.anchor(line_end),
            ('`', true) => so_far.anchor(Look::LineStart),
            ('\'', true) => so_far.anchor(Look::LineEnd),
            ('<', true) => so_far.anchor(Look::WordStart),
            ('>', true) => so_far.anchor(Look::WordEnd),
            ('b', true) => so_far.anchor(Look::WordEdge),
            ('B', true) => so_far.anchor(Look::NotWordEdge),
            ('.', false) => so_far.push(Node::Dot),
            ('n', true) if self.options.has_inner_lines => self.line_break(),
            // Both classes hold every case of their members already.
            ('w' | 'W', true) => self.class(&[negation, word_members(unicode)].concat())?,
            ('s' | 'S', true) => {
                self.class(&[negation, bracket::class(b"space", unicode)?].concat())?
            }
            ('[', false) => {
                let members = bracket::take_members(&mut self.rest, self.options)?;
                let class = self.classes.get(&members, case, unicode)?;
                so_far.push(Node::of_bracket(class, members.starts_with('^'), self.options))
            }
            ('1'..='9', true) => so_far.back_reference(character as u8 - b'0')?,
            _ => so_far.push(Node::of_unit(unit, case)),
        }
        Ok(())
    }

    fn line_break(&mut self) {
        let node = Node::line_break(self.options);
        let is_last = self.rest.is_empty() && !self.so_far.level.parts.is_empty();
        self.so_far.push(if is_last { node.or_end_of_record() } else { node });
    }

    fn class(&mut self, members: &str) -> Result<(), Fault> {
        let class = self.classes.get(members, Case::Exact, self.options.unicode)?;
        self.so_far.push(Node::Class(class));
        Ok(())
    }

    fn interval(&mut self) -> Result<(), Fault> {
        let len = self.rest.iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b',')).count();
        let (counts, after) = self.rest.split_at(len);
        match after.strip_prefix(if self.is_extended { b"}".as_slice() } else { br"\}" }) {
            Some(after) => self.rest = after,
            None if self.is_extended => {
                self.so_far.push(Node::Unit(Unit::Char('{')));
                return Ok(());
            }
            None => return Err(Fault::BadInterval),
        }
        let number = |digits: &[u8]| {
            let value = digits.iter().fold(0, |sum: u32, digit| {
                sum.saturating_mul(10).saturating_add((digit - b'0').into())
            });
            (!digits.is_empty()).then_some(value)
        };
        let (least, most) =
            match counts.split(|&byte| byte == b',').map(number).collect::<Vec<_>>()[..] {
                [Some(exactly)] => (exactly, Some(exactly)),
                [least, most] if most.is_none() || least <= most => (least.unwrap_or(0), most),
                _ => return Err(Fault::BadInterval),
            };
        if most.unwrap_or(least) > MOST_REPEATS {
            return Err(Fault::TooLarge);
        }
        self.so_far.repeat(Count::new(least, most))
    }
}

impl Progress {
    #[inline]
    fn push(&mut self, node: Node) {
        self.level.parts.push(node);
        (self.last_depth, self.last_repeats, self.has_text) = (0, 0, true);
    }

    fn anchor(&mut self, look: Look) {
        self.level.parts.push(Node::Look(look));
        (self.last_depth, self.last_repeats) = (0, 0);
    }

    fn back_reference(&mut self, number: u8) -> Result<(), Fault> {
        if self.closed >> number & 1 == 0 {
            return Err(Fault::BadBackReference);
        }
        self.push(Node::BackReference(number));
        Ok(())
    }

    fn open_group(&mut self) -> Result<(), Fault> {
        self.groups += 1;
        let inner = Level { number: self.groups, closed_before: self.closed, ..Level::default() };
        self.outer_levels.push(mem::replace(&mut self.level, inner));
        self.has_text = false;
        if self.outer_levels.len() > DEEPEST { Err(Fault::TooDeep) } else { Ok(()) }
    }

    fn close_group(&mut self) -> Result<(), Fault> {
        let outer = self.outer_levels.pop().ok_or(Fault::NoGroup)?;
        let group = mem::replace(&mut self.level, outer);
        self.closed |= group.closed_inside | if group.number <= 9 { 1 << group.number } else { 0 };
        self.push(Node::Group(Node::choice(group.branches, group.parts).into()));
        self.deepen(group.depth + 1)
    }

    fn next_branch(&mut self) {
        let level = &mut self.level;
        level.closed_inside |= self.closed;
        level.branches.push(Node::Sequence(mem::take(&mut level.parts)));
        (self.closed, self.has_text) = (level.closed_before, false);
    }

    fn repeat(&mut self, count: Count) -> Result<(), Fault> {
        // Repeating nothing gives nothing.
        let Some(last) = self.level.parts.pop() else { return Ok(()) };
        self.level.parts.push(Node::Repeat(last.into(), count));
        self.last_repeats += 1;
        if self.last_repeats > DEEPEST + 1 {
            return Err(Fault::TooDeep);
        }
        self.deepen(self.last_depth + 1)
    }

    /// Takes note that the last part nests `depth` deep.
    fn deepen(&mut self, depth: usize) -> Result<(), Fault> {
        (self.last_depth, self.level.depth) = (depth, self.level.depth.max(depth));
        if depth > DEEPEST_IN_ALL { Err(Fault::TooDeep) } else { Ok(()) }
    }
}
