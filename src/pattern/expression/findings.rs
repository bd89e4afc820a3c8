//! What suggests that an expression will not do what its author means.
//!
//! Each of these is valid, and quietly finds nothing or too little. They are read from the source,
//! because a list without special characters is never compiled as expressions.

use super::class::Classes;
use super::parse::perl_lexer::{AsciiClasses, tokenize};
use super::syntax::Syntax;
use super::tree::{Count, Node};
use super::unit::Unit;
use crate::engine::Needles;
use crate::pattern::Options;
use std::fmt;
use std::mem::discriminant;

/// The letters that make an escape in Perl, and stand for themselves after a backslash in POSIX.
const PERL_ESCAPES: &[u8] = b"ADEGHKNPQRVXZadefghkprtuvxz";

/// Those that are at home in Perl's brackets, where POSIX has no escapes at all.
const PERL_ESCAPES_IN_BRACKETS: &[u8] = b"DPSWdhnprstuwx";

/// One kind of doubt, and the expressions that raise it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Finding {
    pub doubt: Doubt,
    /// The id of the first of them.
    pub needle: usize,
    pub count: usize,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Doubt {
    /// A POSIX expression has this construct of Perl's.
    PerlSyntax(String),
    /// Lines are searched, and the expression or one of its alternatives must match a line break.
    NeedsLineBreak,
    /// Lines are searched, and it takes pains to run across them, as `(?s).*` and `[\s\S]*` do.
    MeantForSeveralLines,
}

impl fmt::Display for Finding {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        const REMEDY: &str = "--records file searches across lines";
        match &self.doubt {
            Doubt::PerlSyntax(text) => write!(f, "'{text}' has Perl's meaning only under -P"),
            Doubt::NeedsLineBreak => {
                write!(f, "the expression needs a line break, which no line holds; {REMEDY}")
            }
            Doubt::MeantForSeveralLines => write!(
                f,
                "the expression looks meant for several lines, but each is searched alone; {REMEDY}"
            ),
        }?;
        if self.count > 1 { write!(f, " (likewise in {} more)", self.count - 1) } else { Ok(()) }
    }
}

/// Each kind of doubt about the needles with these `ids`, once.
pub fn findings(
    needles: &Needles,
    ids: impl IntoIterator<Item = usize>,
    syntax: Syntax,
    options: &Options,
) -> Vec<Finding> {
    let (mut findings, mut classes) = (Vec::<Finding>::new(), Classes::default());
    if syntax == Syntax::Literal {
        return findings;
    }
    for needle in ids {
        let source = needles.get(needle);
        let mut doubts = match syntax {
            Syntax::Perl => of_perl(source, options, &mut classes).into_iter().collect(),
            _ => of_posix(source, syntax, options),
        };
        while let Some(doubt) = doubts.first().cloned() {
            let is_alike = |other: &Doubt| discriminant(other) == discriminant(&doubt);
            doubts.retain(|other| !is_alike(other));
            match findings.iter_mut().find(|known| is_alike(&known.doubt)) {
                Some(known) => known.count += 1,
                None => findings.push(Finding { doubt, needle, count: 1 }),
            }
        }
    }
    findings
}

fn of_posix(source: &[u8], syntax: Syntax, options: &Options) -> Vec<Doubt> {
    let perl = |text: &[u8]| Doubt::PerlSyntax(String::from_utf8_lossy(text).into());
    let (mut doubts, mut at) = (Vec::new(), 0);
    // Most expressions of a long list are not worth reading byte by byte.
    let is_telling =
        |at: usize| source[at] == b'?' || source.get(at + 1).is_some_and(u8::is_ascii_alphabetic);
    if !memchr::memchr2_iter(b'?', b'\\', source).any(is_telling) {
        return doubts;
    }
    while let Some(rest) = source.get(at..).filter(|rest| !rest.is_empty()) {
        at += match *rest {
            [b'\\', b'n', ..] if options.has_inner_lines => 2,
            [b'\\', b'n', ..] if options.line_ends.is_end(b'\n') => {
                doubts.push(Doubt::NeedsLineBreak);
                2
            }
            // In a basic expression this opens a group, and `(?` may follow.
            [b'\\', b'(', ..] if syntax == Syntax::Basic => 1,
            [b'\\', letter, ..] => {
                doubts.extend(
                    (letter == b'n' || PERL_ESCAPES.contains(&letter)).then(|| perl(&rest[..2])),
                );
                2
            }
            [b'[', ..] => {
                let (len, escape) = read_bracket(rest, options);
                doubts.extend(escape.map(|letter| perl(&[b'[', b'\\', letter, b']'])));
                len
            }
            [b'(', b'?', ..] => {
                doubts.extend(perl_group(rest).map(perl));
                2
            }
            // In a basic expression the `?` is text, as it may well be after a path: `/[a-z]*?id=`.
            [b'*' | b'+' | b'?' | b'}', b'?', ..] => {
                let before = &source[..at];
                let is_repeat = rest[0] != b'}' || matches!(before, [.., b'0'..=b'9' | b',']);
                let is_lazy = is_repeat && (syntax == Syntax::Extended || before.ends_with(b"."));
                doubts.extend(is_lazy.then(|| perl(&rest[..2])));
                2
            }
            _ => 1,
        };
    }
    doubts
}

/// The length of the bracket expression that `text` starts with, and the letter of a Perl escape in it.
fn read_bracket(text: &[u8], options: &Options) -> (usize, Option<u8>) {
    let (first, mut escape) = (1 + usize::from(text.starts_with(b"[^")), None);
    let mut at = first;
    loop {
        at += match text[at..] {
            [] => return (at, None),
            // Whoever puts a `]` first knows that POSIX has no escape for it.
            [b']', ..] if at > first => return (at + 1, escape.filter(|_| text[first] != b']')),
            [b'[', mark @ (b':' | b'.' | b'='), ref name @ ..] => {
                name.windows(2).position(|end| end == [mark, b']']).map_or(1, |len| len + 4)
            }
            [b'\\', b'\\', ..] => 2,
            [b'\\', b'n', ..] if options.has_inner_lines => 2,
            [b'\\', letter, ..] if PERL_ESCAPES_IN_BRACKETS.contains(&letter) => {
                escape.get_or_insert(letter);
                2
            }
            _ => 1,
        };
    }
}

/// The opening of a Perl group, or a change of flags, if `text` starts with one.
fn perl_group(text: &[u8]) -> Option<&[u8]> {
    let flags = text[2..].iter().take_while(|byte| b"imnsxJU^-".contains(byte)).count();
    let len = match text[2 + flags..] {
        [b':', ..] => 1,
        [b')', ..] if flags > 0 => 1,
        [b'<', b'=' | b'!', ..] | [b'P', b'<', ..] if flags == 0 => 2,
        [b'=' | b'!' | b'<' | b'>' | b'#', ..] if flags == 0 => 1,
        _ => return None,
    };
    Some(&text[..2 + flags + len])
}

fn of_perl(source: &[u8], options: &Options, classes: &mut Classes) -> Option<Doubt> {
    // Most expressions of a long list are not worth a second reading.
    let is_telling = |pair: &[u8]| {
        matches!(pair, [b'\\', b'n' | b'R' | b'x' | b'S' | b'D' | b'W' | b'v' | b'0'] | b"(?")
    };
    if options.has_inner_lines
        || !options.line_ends.is_end(b'\n')
        || !source.windows(2).any(is_telling)
    {
        return None;
    }
    // Read as for a record, a dot under `(?s)` is a class that holds everything.
    let mut as_for_records = Options { has_inner_lines: true, ..options.clone() };
    as_for_records.line_ends.lenient = false;
    // The group keeps a last `\n` from matching at the end too.
    let perl =
        tokenize(&[source, b"(?#)"].concat(), &as_for_records, AsciiClasses::ways()[0], classes);
    let (tree, _) = perl.ok()?.tree();
    let branches =
        if let Node::Branches(branches) = &tree { branches } else { std::slice::from_ref(&tree) };
    let never_matches = |branch: &Node| match branch.children() {
        [earlier @ .., last] if takes_cr(last) => earlier.iter().any(needs_line_break),
        _ => needs_line_break(branch),
    };
    if branches.iter().any(never_matches) {
        Some(Doubt::NeedsLineBreak)
    } else {
        runs_across_lines(&tree).then_some(Doubt::MeantForSeveralLines)
    }
}

/// At the end of an expression, `\R` and `[\r\n]` can match the CR that a line ends in.
fn takes_cr(node: &Node) -> bool {
    match node {
        Node::Class(class) => class.contains(0xd),
        Node::Branches(_) | Node::Repeat(..) => node.children().iter().any(takes_cr),
        _ => false,
    }
}

fn needs_line_break(node: &Node) -> bool {
    match node {
        Node::Unit(unit) => *unit == Unit::Char('\n'),
        Node::Class(class) => {
            let breaks_line = |code| matches!(code, 0xa..=0xd | 0x85 | 0x2028 | 0x2029);
            class.contains(0xa) && class.ranges.iter().cloned().flatten().all(breaks_line)
        }
        Node::Branches(branches) => branches.iter().all(needs_line_break),
        Node::Repeat(_, Count { least: 0, .. }) => false,
        _ => node.children().iter().any(needs_line_break),
    }
}

/// Whether it repeats something that is there to take a line break along with all else.
fn runs_across_lines(node: &Node) -> bool {
    fn takes_anything(node: &Node) -> bool {
        match node {
            Node::Class(class) => (0..0x80).all(|code| class.contains(code)),
            Node::Branches(branches) => {
                let has_dot = |it: &Node| it.children() == [Node::Dot];
                branches.iter().any(has_dot) && branches.iter().any(needs_line_break)
            }
            _ => matches!(node.children(), [only] if takes_anything(only)),
        }
    }
    match node {
        Node::Repeat(once, count) if count.most != Some(1) && takes_anything(once) => true,
        _ => node.children().iter().any(runs_across_lines),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::text::LineEnds;

    fn doubts(source: &str, syntax: Syntax, options: &Options) -> Vec<Doubt> {
        let found = findings(&Needles::of([source]).unwrap(), [0], syntax, options);
        found.into_iter().map(|finding| finding.doubt).collect()
    }

    #[test]
    fn perls_syntax_is_found_in_posix_expressions() {
        for (source, text) in [
            (r"pin \d{6}", r"\d"),
            ("(?i)pin", "(?i)"),
            ("(?:a|b)", "(?:"),
            ("(?<!a)b", "(?<!"),
            ("a.*?b", "*?"),
            ("a.+?b", "+?"),
            (r"[\w.-]+@", r"[\w]"),
            (r"[^\n]", r"[\n]"),
            (r"a\tb", r"\t"),
            (r"\p{L}", r"\p"),
        ] {
            for syntax in [Syntax::Basic, Syntax::Extended] {
                let wanted = [Doubt::PerlSyntax(text.into())];
                assert_eq!(doubts(source, syntax, &Options::default()), wanted, "{source}");
            }
        }
    }

    #[test]
    fn posixs_own_syntax_raises_no_doubt() {
        for source in [
            r"\\d",
            r"\w+\s\b\<",
            r"[\\d]",
            r"[/\]d",
            "[(?:*?]",
            "[]*?]",
            r"[]\d]",
            r"\*?",
            "[[:alpha:]*?]",
            "[a",
            "a\\",
            r"\(?a\)?",
        ] {
            for syntax in [Syntax::Basic, Syntax::Extended] {
                assert_eq!(doubts(source, syntax, &Options::default()), [], "{source}");
            }
        }
        assert_eq!(doubts("/[a-z]*?id=", Syntax::Basic, &Options::default()), []);
    }

    #[test]
    fn line_breaks_are_doubted_only_in_a_search_of_lines() {
        use Doubt::*;
        let line_ends = LineEnds { bytes: [0; 2], lenient: true };
        let records = Options { line_ends, has_inner_lines: true, ..Options::default() };
        for (source, syntax, wanted) in [
            (r"a\nb", Syntax::Extended, Some(NeedsLineBreak)),
            (r"a\r?\nb", Syntax::Perl, Some(NeedsLineBreak)),
            (r"a\n", Syntax::Perl, Some(NeedsLineBreak)),
            (r"x|a[\r\n]+b", Syntax::Perl, Some(NeedsLineBreak)),
            (r"a\Rb", Syntax::Perl, Some(NeedsLineBreak)),
            (r"(?<=\x0a)b", Syntax::Perl, Some(NeedsLineBreak)),
            ("(?s)BEGIN.*?END", Syntax::Perl, Some(MeantForSeveralLines)),
            (r"BEGIN[\s\S]+END", Syntax::Perl, Some(MeantForSeveralLines)),
            (r"BEGIN(.|\n)*END", Syntax::Perl, Some(MeantForSeveralLines)),
            (r"a[^\n]*(\n|$)", Syntax::Perl, None),
            (r"a[\r\n]+|b\R", Syntax::Perl, None),
            (r"a\n?\S+\\n(?!\n).*", Syntax::Perl, None),
        ] {
            assert_eq!(doubts(source, syntax, &Options::default()), wanted.as_slice(), "{source}");
            assert_eq!(doubts(source, syntax, &records), [], "{source}");
        }
    }

    #[test]
    fn each_kind_comes_once_with_its_first_needle_and_a_count() {
        let needles = Needles::of(["a", r"\d\d", r"a\nb(?:c)", r"\t"]).unwrap();
        let found = findings(&needles, 0..4, Syntax::Extended, &Options::default());
        let places: Vec<_> = found.iter().map(|it| (it.needle, it.count)).collect();
        assert_eq!(places, [(1, 3), (2, 1)]);
    }
}
