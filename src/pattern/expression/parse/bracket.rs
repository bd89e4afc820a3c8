//! POSIX bracket expressions.

use crate::pattern::Options;
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::unit::Unit;

/// Each class's name, its ASCII members, and its members in Unicode.
const CLASSES: [(&str, &str, &str); 12] = [
    ("alnum", "0-9A-Za-z", r"\p{Alphabetic}\p{Nd}"),
    ("alpha", "A-Za-z", r"\p{Alphabetic}"),
    ("blank", r"\t\x20", r"\t\x20\x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{205f}\x{3000}"),
    ("cntrl", r"\x00-\x1f\x7f", r"\p{Cc}\x{2028}\x{2029}"),
    ("digit", "0-9", "0-9"),
    ("graph", r"\x21-\x7e", r"\pL\pM\pN\pP\pS\p{Cf}\p{Co}\xa0\x{2007}\x{202f}"),
    ("lower", "a-z", r"\p{Lowercase}"),
    ("print", r"\x20-\x7e", r"\pL\pM\pN\pP\pS\p{Cf}\p{Co}\p{Zs}"),
    ("punct", r"\x21-\x2f\x3a-\x40\x5b-\x60\x7b-\x7e", r"\pP\pS\p{No}\p{Cf}\xa0\x{2007}\x{202f}"),
    (
        "space",
        r"\t-\r\x20",
        r"\t-\r\x20\x{1680}\x{2000}-\x{2006}\x{2008}-\x{200a}\x{2028}\x{2029}\x{205f}\x{3000}",
    ),
    ("upper", "A-Z", r"\p{Uppercase}\p{Lt}"),
    ("xdigit", "0-9A-Fa-f", "0-9A-Fa-f"),
];

/// The members of the class called `name`.
pub fn class(name: &[u8], unicode: bool) -> Result<&'static str, Fault> {
    let (_, ascii, all) =
        CLASSES.iter().find(|class| class.0.as_bytes() == name).ok_or(Fault::BadClass)?;
    Ok(if unicode { all } else { ascii })
}

enum Element {
    Unit(Unit),
    Class(&'static str),
}

/// Takes a bracket expression off `rest`, which starts just after its `[`. Returns its members
/// as a `Class` spells them.
pub fn take_members(rest: &mut &[u8], options: &Options) -> Result<String, Fault> {
    let mut out = String::new();
    if let [b'^', after @ ..] = *rest {
        out.push('^');
        *rest = after;
    }
    let source = *rest;
    loop {
        let first = element(rest, options)?;
        let is_range = |rest: &[u8]| matches!(rest, [b'-', next, ..] if *next != b']');
        match first {
            Element::Unit(low) if is_range(rest) => {
                *rest = &rest[1..];
                let Element::Unit(high) = element(rest, options)? else {
                    return Err(Fault::BadRange);
                };
                if high < low || is_range(rest) {
                    return Err(Fault::BadRange);
                }
                low.escape(&mut out);
                out.push('-');
                high.escape(&mut out);
            }
            Element::Unit(unit) => unit.escape(&mut out),
            Element::Class(_) if is_range(rest) => return Err(Fault::BadRange),
            Element::Class(members) => out += members,
        }
        if let [b']', after @ ..] = *rest {
            let is_name =
                |name: &[u8]| !name.is_empty() && name.iter().all(u8::is_ascii_alphabetic);
            if matches!(&source[..source.len() - rest.len()], [b':', name @ .., b':'] if is_name(name))
            {
                return Err(Fault::BareClass);
            }
            *rest = after;
            return Ok(out);
        }
    }
}

fn element(rest: &mut &[u8], options: &Options) -> Result<Element, Fault> {
    let unicode = options.unicode;
    // POSIX has no escapes in brackets, but nobody means "a backslash or n" by `[^\n]`.
    if options.has_inner_lines
        && let [b'\\', escaped @ (b'n' | b'\\'), after @ ..] = *rest
    {
        let unit = Unit::Char(if *escaped == b'n' { '\n' } else { '\\' });
        *rest = after;
        return Ok(Element::Unit(unit));
    }
    let unit = if let [b'[', kind @ (b':' | b'.' | b'='), inside @ ..] = *rest {
        let len =
            inside.windows(2).position(|pair| pair == [*kind, b']']).ok_or(Fault::OpenBracket)?;
        let mut name = &inside[..len];
        *rest = &inside[len + 2..];
        if *kind == b':' {
            return class(name, unicode).map(Element::Class);
        }
        Unit::take(&mut name, unicode).filter(|_| name.is_empty()).ok_or(Fault::BadElement)?
    } else {
        Unit::take(rest, unicode).ok_or(Fault::OpenBracket)?
    };
    if unicode && matches!(unit, Unit::Byte(_)) {
        Err(Fault::NotUtf8)
    } else {
        Ok(Element::Unit(unit))
    }
}
