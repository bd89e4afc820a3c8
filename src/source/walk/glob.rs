//! One shell glob, as `fnmatch` reads it when given no flags.
//!
//! Text is taken as a series of symbols, which are its characters or its bytes.

/// A character, or a byte beyond ASCII, which is put above all characters.
pub type Symbol = u32;

pub fn characters(text: &str) -> Vec<Symbol> {
    text.chars().map(Symbol::from).collect()
}

pub fn bytes(text: &[u8]) -> Vec<Symbol> {
    let above_characters = |byte: u8| if byte.is_ascii() { 0 } else { Symbol::from(char::MAX) };
    text.iter().map(|&byte| Symbol::from(byte) + above_characters(byte)).collect()
}

pub struct Glob(Vec<Token>);

enum Token {
    Literal(Symbol),
    AnyOne,
    AnyRun,
    Set { is_negated: bool, members: Vec<Member> },
}

enum Member {
    Range(Symbol, Symbol),
    Class(fn(char) -> bool),
}

/// Takes `prefix` off `rest`, if it is there.
fn eat(rest: &mut &[Symbol], prefix: &str) -> bool {
    let starts = rest.iter().copied().take(prefix.len()).eq(prefix.bytes().map(Symbol::from));
    starts && rest.split_off(..prefix.len()).is_some()
}

fn class(name: &str) -> Option<fn(char) -> bool> {
    Some(match name {
        "alnum" => char::is_alphanumeric,
        "alpha" => char::is_alphabetic,
        "blank" => |c| c == ' ' || c == '\t',
        "cntrl" => char::is_control,
        "digit" => |c| c.is_ascii_digit(),
        "graph" => |c| !c.is_control() && !c.is_whitespace(),
        "lower" => char::is_lowercase,
        "print" => |c| !c.is_control(),
        "punct" => |c| !c.is_control() && !c.is_whitespace() && !c.is_alphanumeric(),
        "space" => char::is_whitespace,
        "upper" => char::is_uppercase,
        "xdigit" => |c| c.is_ascii_hexdigit(),
        _ => return None,
    })
}

/// Takes `[:name:]` off `rest`, and returns the name.
fn class_name(rest: &mut &[Symbol]) -> Option<String> {
    let mut after = *rest;
    eat(&mut after, "[:").then_some(())?;
    let letters = after.iter().map_while(|&symbol| char::from_u32(symbol));
    let name: String = letters.take_while(char::is_ascii_lowercase).collect();
    after = &after[name.len()..];
    eat(&mut after, ":]").then(|| *rest = after).map(|()| name)
}

/// One symbol of a set: as it is, escaped, or written `[.a.]` or `[=a=]`.
fn set_symbol(rest: &mut &[Symbol]) -> Option<Symbol> {
    for (open, close) in [("[.", ".]"), ("[=", "=]")] {
        let mut after = *rest;
        if eat(&mut after, open)
            && let Some(&symbol) = after.split_off_first()
            && eat(&mut after, close)
        {
            *rest = after;
            return Some(symbol);
        }
    }
    eat(rest, "\\");
    rest.split_off_first().copied()
}

/// The set that follows a `[`, and what follows that. `None` if it is not closed.
fn set(mut rest: &[Symbol]) -> Option<(Token, &[Symbol])> {
    let is_negated = eat(&mut rest, "!") || eat(&mut rest, "^");
    let (mut members, mut is_valid) = (Vec::new(), true);
    while members.is_empty() || !eat(&mut rest, "]") {
        if let Some(name) = class_name(&mut rest) {
            is_valid &= class(&name).is_some();
            members.push(Member::Class(class(&name).unwrap_or(|_| false)));
            continue;
        }
        let first = set_symbol(&mut rest)?;
        let is_range = !eat(&mut { rest }, "-]") && eat(&mut rest, "-");
        members.push(Member::Range(first, if is_range { set_symbol(&mut rest)? } else { first }));
    }
    // With a class that does not exist, it matches nothing.
    let nothing = Token::Set { is_negated: false, members: Vec::new() };
    Some((if is_valid { Token::Set { is_negated, members } } else { nothing }, rest))
}

impl Token {
    fn takes(&self, symbol: Symbol) -> bool {
        let holds = |member: &Member| match *member {
            Member::Range(first, last) => (first..=last).contains(&symbol),
            Member::Class(holds) => char::from_u32(symbol).is_some_and(holds),
        };
        match self {
            Self::Literal(literal) => *literal == symbol,
            Self::AnyOne | Self::AnyRun => true,
            Self::Set { is_negated, members } => members.iter().any(holds) != *is_negated,
        }
    }
}

impl Glob {
    pub fn new(mut rest: &[Symbol]) -> Self {
        let mut tokens = Vec::new();
        while let Some(&symbol) = rest.split_off_first() {
            tokens.push(match char::from_u32(symbol) {
                Some('*') => Token::AnyRun,
                Some('?') => Token::AnyOne,
                Some('\\') => Token::Literal(*rest.split_off_first().unwrap_or(&symbol)),
                Some('[') if let Some((set, after)) = set(rest) => {
                    rest = after;
                    set
                }
                _ => Token::Literal(symbol),
            });
        }
        Self(tokens)
    }

    /// After a mismatch only the last `*` takes one symbol more, so the time is at most the product
    /// of the lengths.
    pub fn matches(&self, mut name: &[Symbol]) -> bool {
        let (mut tokens, mut retry) = (&self.0[..], None);
        loop {
            match (tokens, name) {
                ([], []) => return true,
                ([Token::AnyRun, after @ ..], _) => (tokens, retry) = (after, Some((after, name))),
                ([token, after @ ..], [symbol, rest @ ..]) if token.takes(*symbol) => {
                    (tokens, name) = (after, rest);
                }
                _ => {
                    let Some((after, [_, rest @ ..])) = retry else { return false };
                    (tokens, name, retry) = (after, rest, Some((after, rest)));
                }
            }
        }
    }
}
