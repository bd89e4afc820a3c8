//! Lists of `NAME=value` lines, such as `.env`, whose values are read as a shell reads them.
//!
//! Quotes and backslashes are undone, a comment is dropped, and `$NAME` is the value that an earlier
//! line gave. Nothing is run and the environment is not asked. Many such files are written for
//! other readers than a shell, so where a shell would fail or run something, the text is kept:
//! `A = b c&d` has the value `b c&d`.
//!
//! Source: POSIX.1-2024, Shell Command Language, sections 2.2 (Quoting) and 2.9.1 (Simple Commands).

use super::ListError;
use super::columns::Keys;
use super::report::{Lines, Listed, and_more};
use crate::engine::Needles;
use crate::pattern::indicator::count_from;
use crate::record::RecordError;
use crate::text::BYTE_ORDER_MARK;
use crate::text::escape::Escape;
use std::collections::{HashMap, HashSet};

/// The bytes that all `$NAME` of a list may come to. Each line could double them, and no system
/// passes an environment of half this size to a program.
const MOST_EXPANDED: usize = 16 << 20;

/// The commands that may stand before an assignment.
const DECLARATIONS: [&[u8]; 6] = [b"export", b"declare", b"typeset", b"readonly", b"local", b"set"];

/// Whether `keys` asks for what stands behind each `=`, and at most for its name besides.
pub fn are_asked_for(keys: Keys) -> bool {
    keys.delimiter == Some(b"=") && keys.key == b"2" && keys.value.is_none_or(|value| value == b"1")
}

/// The id of the first assignment, if the needles from id `first` on look like a list of them.
pub fn first_in(needles: &Needles, first: usize) -> Option<usize> {
    /// Enough to get past a preamble of comments, or a key that takes many lines.
    const JUDGED: usize = 200;
    let lines = (first..needles.len()).take(JUDGED).map(|id| (id, needles.get(id).trim_ascii()));
    let (mut names, mut others, mut found) = (Vec::new(), 0, None);
    let mut open_quote = None;
    for (id, line) in lines.filter(|(_, line)| !matches!(line, [] | [b'#', ..] | [b'[', .., b']']))
    {
        if let Some(quote) = open_quote {
            open_quote = (!line.contains(&quote)).then_some(quote);
            continue;
        }
        match split(without_declaration(line)).filter(|(name, _)| is_name(name)) {
            // Base64 ends so.
            Some((_, [] | [b'=', ..])) => {}
            Some((name, value)) => {
                names.push(name);
                found.get_or_insert(id);
                open_quote =
                    Some(value[0]).filter(|it| b"'\"".contains(it) && !value[1..].contains(it));
            }
            None => others += 1,
        }
    }
    // `id=7` and `id=8` are what a log says, and set nothing.
    let different: HashSet<_> = names.iter().collect();
    found.filter(|_| names.len() > others && 2 * different.len() > names.len())
}

/// The values that are not empty, each with its name for a value if `with_names` is set.
pub fn read(text: &[u8], with_names: bool) -> Result<Listed, ListError> {
    let mut shell = Shell { rest: text, ..Shell::default() };
    let (mut listed, mut names) = (Listed::default(), Needles::default());
    let (mut line, mut keyless, mut doubtful) = (1, Lines::default(), Lines::default());
    while !shell.rest.is_empty() {
        let before = shell.rest;
        match shell.statement() {
            Statement::Assignment(name, value) => {
                if shell.expanded > MOST_EXPANDED {
                    return Err(ListError::Expansion { line, most: MOST_EXPANDED });
                }
                doubtful.add(line, std::mem::take(&mut shell.is_in_doubt).into());
                if !value.trim_ascii().is_empty() {
                    listed.lines.note(listed.needles.len(), line);
                    listed.needles.push(&value)?;
                    names.push(name)?;
                }
                shell.variables.insert(name, value);
            }
            Statement::Other => keyless.add(line, 1),
            Statement::Nothing => {}
        }
        line += memchr::memchr_iter(b'\n', &before[..before.len() - shell.rest.len()]).count();
    }
    if shell.variables.is_empty() && keyless.count > 0 {
        return Err(RecordError("no row has anything in column 2".into()).into());
    }
    if keyless.count > 0 {
        let text = format!("rows without a key are skipped: {} in all", keyless.count);
        listed.notes.push((keyless.first, text));
    }
    if doubtful.count > 0 {
        let more = and_more(doubtful.count);
        let text = format!(
            "this value{more} has an open quote or a $ that the list does not explain, and that is taken as text"
        );
        listed.notes.push((doubtful.first, text));
    }
    Ok(Listed { values: with_names.then_some(names), ..listed })
}

enum Statement<'a> {
    Assignment(&'a [u8], Vec<u8>),
    /// A comment, the heading of a section, or `export NAME`.
    Nothing,
    Other,
}

#[derive(Default)]
struct Shell<'a> {
    rest: &'a [u8],
    variables: HashMap<&'a [u8], Vec<u8>>,
    /// The bytes that variables have come to so far.
    expanded: usize,
    /// A shell might make something else of the last value.
    is_in_doubt: bool,
}

impl<'a> Shell<'a> {
    /// Takes one assignment, or else the rest of the line.
    fn statement(&mut self) -> Statement<'a> {
        let text = after_blanks(self.rest.strip_prefix(BYTE_ORDER_MARK).unwrap_or(self.rest));
        let bare = without_declaration(text);
        // Only this much is looked at, so that many assignments in one line take linear time.
        let name_len = count_from(bare, 0, |byte| !b"=\r\n".contains(byte));
        if bare.get(name_len) == Some(&b'=') && !matches!(bare[0], b'#' | b';') {
            self.rest = &bare[name_len + 1..];
            return Statement::Assignment(bare[..name_len].trim_ascii(), self.value());
        }
        let line = first_line(text);
        self.rest = text.get(line.len() + 1..).unwrap_or_default();
        match line.trim_ascii() {
            [] | [b'#' | b';', ..] | [b'[', .., b']'] => Statement::Nothing,
            _ if bare.len() < text.len() => Statement::Nothing,
            _ => Statement::Other,
        }
    }

    /// Takes the value that the rest starts with.
    fn value(&mut self) -> Vec<u8> {
        let mut value = Vec::new();
        if !self.ends_value() {
            self.rest = after_blanks(self.rest);
        }
        // The quote in `it's` must not swallow the lines behind it.
        let may_span_lines = matches!(self.rest, [b'\'' | b'"', ..] | [b'$', b'\'', ..]);
        while !self.ends_value() && self.expanded <= MOST_EXPANDED {
            match *self.rest {
                [b'\\', b'\n', ..] => self.skip(2),
                [b'\\', b'\r', b'\n', ..] => self.skip(3),
                [b'\\', _, ..] => {
                    self.skip(1);
                    self.copy(1, &mut value)
                }
                [b'\'' | b'"', ..] | [b'$', b'\'', ..] => self.quoted(may_span_lines, &mut value),
                [b'$', ..] => self.variable(&mut value),
                _ => self.copy(count_from(self.rest, 0, is_blank).max(1), &mut value),
            }
        }
        if let [b';', rest @ ..] = after_blanks(self.rest) {
            self.rest = rest;
        }
        value
    }

    /// Whether nothing follows in the line but a comment, another assignment or another command.
    fn ends_value(&self) -> bool {
        let next = after_blanks(self.rest);
        let is_apart = next.len() < self.rest.len();
        match next {
            [] | [b'\r' | b'\n', ..] | [b';'] | [b';', b' ' | b'\t' | b'\r' | b'\n', ..] => true,
            [b'#', ..] => is_apart,
            _ => {
                is_apart
                    && matches!(&next[name_len(next)..], [b'=', b'!'..=b'<' | b'>'.., ..] if name_len(next) > 0)
            }
        }
    }

    fn skip(&mut self, len: usize) {
        self.rest = &self.rest[len..];
    }

    fn copy(&mut self, len: usize, value: &mut Vec<u8>) {
        value.extend_from_slice(&self.rest[..len]);
        self.skip(len);
    }

    /// Takes `'…'`, `"…"` or `$'…'`, or only the mark that opens it if nothing closes it.
    fn quoted(&mut self, may_span_lines: bool, value: &mut Vec<u8>) {
        let opening = &self.rest[..if self.rest[0] == b'$' { 2 } else { 1 }];
        let Some(len) = quoted_len(opening, &self.rest[opening.len()..], may_span_lines) else {
            self.is_in_doubt = true;
            return self.copy(opening.len(), value);
        };
        let behind = &self.rest[opening.len() + len + 1..];
        self.rest = &self.rest[opening.len()..][..len];
        while !self.rest.is_empty() && self.expanded <= MOST_EXPANDED {
            match (opening, self.rest) {
                (b"\"", [b'\\', b'\n', ..]) => self.skip(2),
                (b"\"", [b'\\', b'$' | b'`' | b'"' | b'\\', ..]) => {
                    self.skip(1);
                    self.copy(1, value)
                }
                (b"\"", [b'$', ..]) => self.variable(value),
                (b"$'", _) if let Some(escape) = Escape::of_backslash(self.rest) => {
                    value.extend_from_slice(escape.meaning());
                    self.skip(escape.len)
                }
                _ => self.copy(1, value),
            }
        }
        self.rest = behind;
    }

    /// Takes `$NAME` or `${NAME}` if an earlier line has set it, and otherwise only the `$`.
    fn variable(&mut self, value: &mut Vec<u8>) {
        let braces = usize::from(self.rest.starts_with(b"${"));
        let start = 1 + braces;
        let end = start + name_len(&self.rest[start..]);
        let is_closed = braces == 0 || self.rest.get(end) == Some(&b'}');
        if let Some(known) =
            self.variables.get(&self.rest[start..end]).filter(|_| is_closed && end > start)
        {
            self.expanded += known.len();
            value.extend_from_slice(known);
            return self.skip(end + braces);
        }
        self.is_in_doubt |= end > 1 || self.rest.starts_with(b"$(");
        self.copy(1, value)
    }
}

/// The length of what `text` has before the quote that closes `opening`.
fn quoted_len(opening: &[u8], text: &[u8], may_span_lines: bool) -> Option<usize> {
    let (quote, mut at) = (opening[opening.len() - 1], 0);
    loop {
        at += memchr::memchr3(quote, b'\\', b'\n', text.get(at..)?)?;
        match text[at] {
            b'\n' if !may_span_lines => return None,
            b'\\' if opening != b"'" => at += 2,
            b'\\' | b'\n' => at += 1,
            _ => return Some(at),
        }
    }
}

fn is_blank(byte: &u8) -> bool {
    matches!(byte, b' ' | b'\t')
}

fn after_blanks(text: &[u8]) -> &[u8] {
    &text[count_from(text, 0, is_blank)..]
}

fn first_line(text: &[u8]) -> &[u8] {
    &text[..memchr::memchr2(b'\n', b'\r', text).unwrap_or(text.len())]
}

/// The length of the variable's name that `text` starts with.
fn name_len(text: &[u8]) -> usize {
    match text {
        [b'0'..=b'9', ..] => 0,
        _ => count_from(text, 0, |&byte| byte.is_ascii_alphanumeric() || byte == b'_'),
    }
}

fn is_name(text: &[u8]) -> bool {
    !text.is_empty() && name_len(text) == text.len()
}

/// What stands on each side of the first `=`.
fn split(line: &[u8]) -> Option<(&[u8], &[u8])> {
    let at = memchr::memchr(b'=', line)?;
    Some((line[..at].trim_ascii(), line[at + 1..].trim_ascii()))
}

/// `text` without the `export` or `declare -x` that it starts with.
fn without_declaration(text: &[u8]) -> &[u8] {
    let (command, rest) = text.split_at(name_len(text));
    let mut rest = after_blanks(rest);
    if !DECLARATIONS.contains(&command)
        || rest.len() + command.len() == text.len()
        || rest.starts_with(b"=")
    {
        return text;
    }
    while rest.starts_with(b"-") {
        rest = after_blanks(
            &rest[count_from(rest, 0, |byte| byte.is_ascii_alphabetic() || *byte == b'-')..],
        );
    }
    rest
}

#[cfg(test)]
mod tests {
    use super::*;

    #[track_caller]
    fn gives(list: &str, values: &[&str], notes: usize) {
        let listed = read(list.as_bytes(), false).unwrap();
        let got: Vec<_> = listed.needles.iter().map(String::from_utf8_lossy).collect();
        assert_eq!(
            (&got[..], listed.notes.len()),
            (&values.iter().map(|&it| it.into()).collect::<Vec<_>>()[..], notes)
        );
    }

    #[test]
    fn values_are_read_as_a_shell_reads_them() {
        gives(
            "# a=b\nexport A='x y' # c\r\nB=\"p=\\\"q\\n\"\nC=\nD=a#b\\ c\n",
            &["x y", "p=\"q\\n", "a#b c"],
            0,
        );
        gives(
            "A='it'\\''s' B=2; export B\ndeclare -x C=$'\\303\\266\\''\n",
            &["it's", "2", "ö'"],
            0,
        );
        gives("A=\"one\ntwo\"\nB=x\\\ny\nC=u:${B}@$B'$B'\n", &["one\ntwo", "xy", "u:xy@xy$B"], 0);
    }

    #[test]
    fn what_a_shell_would_fail_on_or_run_is_kept() {
        gives(
            "[default]\nkey = b c&d;e  \ndb.url=x?a=1&b=2\nset=k v==\nP= # none\n",
            &["b c&d;e", "x?a=1&b=2", "k v=="],
            0,
        );
        gives("A=it's\nB=o'k\nC=pa$word\nno value\n", &["it's", "o'k", "pa$word"], 2);
    }

    #[test]
    fn variables_that_double_are_refused() {
        let list = "A=xx\n".to_owned() + &"A=$A$A\n".repeat(60);
        assert!(matches!(read(list.as_bytes(), false), Err(ListError::Expansion { .. })));
    }

    #[test]
    fn only_a_list_that_sets_names_looks_like_one() {
        let looks = |list: &str| first_in(&Needles::of(list.lines()).unwrap(), 0);
        assert_eq!(looks("# x\nexport A=1\nB=\"k\nl\nm\nn\"\n"), Some(1));
        for list in ["id=1\nid=2\n", "QUJDRA==\nQUJDREU=\n", "a=1\nb\nc\n", "x?a=1\n"] {
            assert_eq!(looks(list), None, "{list}");
        }
    }
}
