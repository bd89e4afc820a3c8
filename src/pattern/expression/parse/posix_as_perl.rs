//! A POSIX expression in Perl's syntax, so that PCRE2 can run its back-references.

use super::perl::{Perl, Role, Token, spelled_word_look};
use crate::pattern::Options;
use crate::pattern::expression::class::word_members;
use crate::pattern::expression::fault::Fault;
use crate::pattern::expression::tree::{Look, Node};
use crate::pattern::expression::unit::Unit;

pub fn translate(tree: &Node, options: &Options) -> Result<Perl, Fault> {
    let mut perl = Perl {
        verbs: String::new(),
        tokens: Vec::new(),
        unicode: options.unicode,
        has_inner_lines: options.has_inner_lines,
        has_odd_verbs: false,
        is_loose: true,
    };
    perl.tokens.push(Token::new("(?s)", Role::Silent));
    add(tree, &mut perl)?;
    Ok(perl)
}

fn add(node: &Node, perl: &mut Perl) -> Result<(), Fault> {
    let atom = |text: String| Token::new(text, Role::Atom(node.clone()));
    let token = match node {
        Node::Unit(Unit::Byte(_)) if perl.unicode => return Err(Fault::NotUtf8),
        Node::Unit(unit) | Node::AnyCase(unit) => Token::of_unit(*unit),
        Node::Class(class) => atom(format!("[{}]", class.members)),
        Node::Dot if perl.has_inner_lines => Token::new(r"\N", Role::Dot { excluded: r"\n" }),
        Node::Dot => Token::new(".", Role::Dot { excluded: "" }),
        Node::Look(Look::LineStart) => Token::new(r"\A", Role::LineStart),
        Node::Look(Look::LineEnd) => Token::new(r"\z", Role::LineEnd),
        Node::Look(Look::InnerLineStart) => Token::as_written(Role::InnerLineStart),
        Node::Look(Look::InnerLineEnd) => Token::as_written(Role::InnerLineEnd),
        Node::Look(look) => atom(spelled_word_look(*look, word_members(perl.unicode))),
        Node::BackReference(number) => atom(format!(r"\g{{{number}}}")),
        Node::Sequence(parts) => return parts.iter().try_for_each(|part| add(part, perl)),
        Node::Branches(branches) => {
            perl.tokens.push(Token::new("(?:", Role::OPEN));
            for (index, branch) in branches.iter().enumerate() {
                perl.tokens.extend((index > 0).then(|| Token::new("|", Role::Or)));
                add(branch, perl)?;
            }
            Token::new(")", Role::Close)
        }
        Node::Group(inner) => return add_group("(", inner, perl),
        Node::Repeat(inner, count) => {
            match **inner {
                // PCRE2 repeats no anchor, and reads a second count as "lazy" or "possessive".
                Node::Look(_) | Node::Repeat(..) | Node::Sequence(_) => {
                    add_group("(?:", inner, perl)?
                }
                _ => add(inner, perl)?,
            }
            Token::of_count(*count)
        }
        Node::AnyUnit | Node::Nearby(..) | Node::Unknown => {
            unreachable!("POSIX has no syntax for these")
        }
    };
    perl.tokens.push(token);
    Ok(())
}

fn add_group(opening: &str, inner: &Node, perl: &mut Perl) -> Result<(), Fault> {
    perl.tokens.push(Token::new(opening, Role::OPEN));
    add(inner, perl)?;
    perl.tokens.push(Token::new(")", Role::Close));
    Ok(())
}
