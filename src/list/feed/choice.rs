//! Which of a row's entries are its indicators.
//!
//! Of `7,http://bad.example/x,"192.0.2.1 192.0.2.2",seen by lab.example,https://feed.example/7`, the
//! URL is taken since it leads, and the addresses since their cell holds nothing else. The name is
//! left out and counted. The last link is the row's reference, and is passed over.

use super::dialects::Give;
use super::dialects::hosts::is_sink;
use super::endings::Ending;
use super::roles::Role;
use super::row::{Entry, Row, Setting};
use super::words::{Word, WordKind};

enum Fate {
    Taken,
    /// It looks like an indicator, so the user is told.
    LeftOut,
    /// It is plainly something else.
    Passed,
}

/// How many entries of a row had each fate that is told.
#[derive(Default)]
pub struct Outcome {
    pub taken: usize,
    pub left_out: usize,
}

/// A report names a sample twice on a line, as a digest and as a file or a link. A repeat is looked
/// for among this many entries before it.
const NEAR: usize = 8;

/// Gives the spellings of the indicators in `row`, which was read from `line`.
pub fn choose(line: &[u8], row: &Row, setting: &Setting, give: &mut Give) -> Outcome {
    let mut outcome = Outcome { taken: 0, left_out: row.unreadable };
    let mut chooser = Chooser::new(line, row, setting);
    let mut near = [&b""[..]; NEAR];
    for (index, entry) in row.entries.iter().enumerate() {
        let spelling = chooser.spelling(entry);
        match chooser.fate(index, entry) {
            _ if entry.last.is_none() && near.contains(&spelling) => {}
            Fate::Taken => {
                match entry.last.clone() {
                    Some(last) => give(&[spelling, b"-", &line[last]].concat()),
                    None => give(spelling),
                }
                near[outcome.taken % NEAR] = spelling;
                outcome.taken += 1;
                chooser.previous = Some(entry);
                chooser.has_link |= entry.word.kind == WordKind::Link;
            }
            Fate::LeftOut => outcome.left_out += 1,
            Fate::Passed => {}
        }
    }
    outcome
}

struct Chooser<'a> {
    line: &'a [u8],
    row: &'a Row,
    setting: &'a Setting<'a>,
    /// Its author defangs what is dangerous.
    is_careful: bool,
    /// The whole line has nothing but entries.
    is_pure: bool,
    has_digest: bool,
    /// The index of the entry that the line is about.
    lead: Option<usize>,
    /// The last one that was taken.
    previous: Option<&'a Entry>,
    /// One has been taken.
    has_link: bool,
}

impl<'a> Chooser<'a> {
    fn new(line: &'a [u8], row: &'a Row, setting: &'a Setting) -> Self {
        let mut chooser = Self {
            line,
            row,
            setting,
            is_careful: setting.defangs || row.entries.iter().any(|entry| entry.is_defanged),
            is_pure: row.cells.iter().all(|cell| cell.is_pure),
            has_digest: row.entries.iter().any(|entry| entry.word.kind == WordKind::Digest),
            lead: None,
            previous: None,
            has_link: false,
        };
        chooser.lead = chooser.find_lead();
        chooser
    }

    fn spelling(&self, entry: &Entry) -> &'a [u8] {
        &self.line[entry.word.spelling.clone()]
    }

    fn before(&self, entry: &Entry) -> &'a [u8] {
        &self.line[..entry.word.span.start]
    }

    fn role(&self, entry: &Entry) -> Role {
        self.row.cells[entry.cell].role
    }

    /// Whether it is an indicator wherever it stands.
    fn is_plain(&self, entry: &Entry) -> bool {
        let Word { kind, ending, .. } = entry.word;
        kind == WordKind::Digest
            || entry.is_defanged
                && match ending {
                    Ending::TopLevel => true,
                    Ending::FileType => false,
                    Ending::Either => {
                        self.role(entry) != Role::File && !speaks_of_file(self.before(entry))
                    }
                    // Beyond ASCII, it is a sentence that runs into a name.
                    Ending::Unknown => {
                        self.role(entry) != Role::File && self.spelling(entry).is_ascii()
                    }
                }
    }

    /// Whether what stands around a live entry shows it to be no indicator.
    fn is_ruled_out(&self, entry: &Entry) -> bool {
        let (role, before) = (self.role(entry), self.before(entry));
        role == Role::Reference
            || match entry.word.kind {
                WordKind::Name if role == Role::File => true,
                _ if role.is_believed() && self.row.cells[entry.cell].is_pure => false,
                WordKind::Name => self.setting.defangs && last_words(before).count() > 2,
                // Nobody makes a Markdown link to what is dangerous.
                WordKind::Link => self.is_careful || before.ends_with(b"]("),
                _ => false,
            }
    }

    /// The first entry that is no file's name, version or the like.
    fn find_lead(&self) -> Option<usize> {
        let mut doubtful = None::<(usize, Ending)>;
        for (index, entry) in self.row.entries.iter().enumerate() {
            let (word, before) = (&entry.word, self.before(entry));
            if !self.is_plain(entry) && (self.is_no_candidate(entry) || self.is_ruled_out(entry)) {
                continue;
            }
            match (word.ending, doubtful.map(|doubtful| doubtful.1)) {
                // A row of a digest and its file is far more common than one of a digest and its site.
                (Ending::TopLevel, Some(Ending::Either)) if word.kind != WordKind::Digest => break,
                (Ending::TopLevel, _) => return Some(index),
                (_, Some(Ending::Either)) => {}
                (Ending::Either, _) if !speaks_of_file(before) && !is_in_sentence(before) => {
                    doubtful = Some((index, word.ending))
                }
                (Ending::Unknown, None) if self.starts_like_domain(entry) => {
                    doubtful = Some((index, word.ending))
                }
                _ => {}
            }
        }
        doubtful.map(|doubtful| doubtful.0)
    }

    fn is_no_candidate(&self, entry: &Entry) -> bool {
        self.setting.is_remark
            || entry.word.is_in_remark
            || entry.word.ending == Ending::FileType
            || entry.word.kind == WordKind::Address && announces_version(self.before(entry))
    }

    /// Whether it starts its line, and is not like `socket.emit(`, `com.maker.game` or `Trojan.Agent`.
    fn starts_like_domain(&self, entry: &Entry) -> bool {
        matches!(self.before(entry), [] | [b'"' | b'\''])
            && !matches!(self.line[entry.word.span.end..], [b'(', ..] | [b' ', b'=', ..])
            && !self.spelling(entry).starts_with(b"com.")
            && (self.line.starts_with(b"*.") || !is_capitalised(self.spelling(entry)))
    }

    fn fate(&self, index: usize, entry: &Entry) -> Fate {
        if self.is_plain(entry) || self.lead == Some(index) {
            return Fate::Taken;
        }
        if self.is_no_candidate(entry) {
            return Fate::Passed;
        }
        match entry.word.kind {
            _ if !self.is_ruled_out(entry) && self.is_listed(entry) => Fate::Taken,
            _ if entry.word.ending != Ending::TopLevel => Fate::Passed,
            WordKind::Link if self.previous.is_some() && !self.setting.defangs => Fate::Passed,
            WordKind::Mail if self.is_contact(entry) => Fate::Passed,
            WordKind::Address if is_sink(self.spelling(entry)) => Fate::Passed,
            _ => Fate::LeftOut,
        }
    }

    /// Whether an entry besides the lead is an indicator because its cell holds nothing else.
    fn is_listed(&self, entry: &Entry) -> bool {
        let (cell, spelling) = (&self.row.cells[entry.cell], self.spelling(entry));
        let shares_cell = self.previous.is_some_and(|previous| previous.cell == entry.cell);
        cell.is_pure
            && match entry.word.kind {
                WordKind::Link => match self.previous {
                    Some(previous) if previous.word.kind == WordKind::Link => {
                        shares_cell || self.is_pure && self.before(entry).ends_with(b" ")
                    }
                    Some(_) => !self.has_link && matches!(cell.role, Role::Indicator | Role::Url),
                    None => cell.role.is_believed(),
                },
                _ if cell.role.is_believed() => true,
                WordKind::Address => !is_sink(spelling),
                WordKind::Mail => !self.is_contact(entry),
                // Beside a digest or a comment, these are more often a file, a family or an app.
                _ if entry.word.ending == Ending::Either
                    || is_capitalised(spelling)
                    || spelling.starts_with(b"com.") =>
                {
                    entry.word.ending != Ending::Unknown
                        && !self.has_digest
                        && (self.is_pure || shares_cell)
                }
                _ => entry.word.ending == Ending::TopLevel,
            }
    }

    /// Whether it is a network's mailbox for complaints (RFC 2142), or stands behind the network.
    fn is_contact(&self, entry: &Entry) -> bool {
        let names = ["abuse", "noc@", "security@", "hostmaster@"];
        names.iter().any(|name| self.spelling(entry).starts_with(name.as_bytes()))
            || self.previous.is_some_and(|previous| previous.last.is_some())
    }
}

fn is_capitalised(name: &[u8]) -> bool {
    let host = name.split(|&byte| byte == b'/').next().unwrap_or(name);
    host.iter().any(u8::is_ascii_uppercase) && host.iter().any(u8::is_ascii_lowercase)
}

/// The last few words of the cell that `before` ends in, the nearest first.
fn last_words(before: &[u8]) -> impl Iterator<Item = &[u8]> {
    /// Room for three words.
    const JUDGED: usize = 40;
    let near = &before[before.len().saturating_sub(JUDGED)..];
    let cell = near.rsplit(|byte| b",;|\t\"".contains(byte)).next().unwrap_or(near);
    cell.rsplit(|byte| !byte.is_ascii_alphabetic()).filter(|word| !word.is_empty())
}

fn announces_version(before: &[u8]) -> bool {
    let words = ["version", "versions", "ver", "build"];
    last_words(before)
        .next()
        .is_some_and(|last| words.iter().any(|it| last.eq_ignore_ascii_case(it.as_bytes())))
}

/// Whether `before` ends in a label such as `File:` or `file name`.
fn speaks_of_file(before: &[u8]) -> bool {
    let is_file =
        |word: &[u8]| word.get(..4).is_some_and(|start| start.eq_ignore_ascii_case(b"file"));
    last_words(before).take(2).any(is_file)
}

fn is_in_sentence(before: &[u8]) -> bool {
    last_words(before).count() > 1 && !before.trim_ascii_end().ends_with(b":")
}
