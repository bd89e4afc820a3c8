//! What is searched for.

use super::Report;
use super::meaning::{Choice, Meaning::*, Verdicts, one_of};
use crate::cli::arguments::Arguments;
use crate::cli::flags::Flags;
use crate::cli::persona::Persona;
use crate::list::{Giver, Kind, Kinds, files_beneath};
use crate::pattern::expression::Syntax;
use anyhow::{Context, Result, bail};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

pub struct What<'a> {
    /// The options that give needles, with their values, in the order of the command line.
    pub givers: Vec<(Giver, &'a OsStr)>,
    /// How all needles but those of `--literals` and `--feed` are read.
    pub syntax: Syntax,
    /// The syntax was asked for, and is not just the default.
    pub is_syntax_named: bool,
    /// The columns that needles are taken from, with commas between them.
    pub key: Option<Vec<u8>>,
    pub value: Option<&'a [u8]>,
    pub trim: bool,
    pub without: &'a [OsString],
    pub except: &'a [OsString],
    pub reloads: bool,
}

impl Choice for Kind {
    fn flag(&self) -> &'static str {
        match self {
            Self::Literal => "literal needles",
            Self::Expression => "regular expressions",
            Self::Indicator => "--feed",
        }
    }
}

impl Choice for Syntax {
    fn flag(&self) -> &'static str {
        match self {
            Self::Literal => "-F",
            Self::Basic => "-G",
            Self::Extended => "-E",
            Self::Perl => "-P",
        }
    }
}

impl<'a> What<'a> {
    /// Takes the needle off `operands` if no option gives one.
    pub(super) fn parse(
        arguments: &'a Arguments,
        persona: Persona,
        operands: &mut &'a [OsString],
    ) -> Result<Self> {
        let given = &arguments.flags.what;
        let mut givers = arguments.in_order(&[
            ("regexp", Giver::Text),
            ("file", Giver::List),
            ("literals", Giver::Literals),
            ("feed", Giver::Feed),
            ("set", Giver::Set),
        ]);
        if givers.is_empty() {
            let needle = operands.split_off_first().with_context(|| persona.usage())?;
            givers.push((Giver::Text, needle));
        }
        let lists = [&given.file, &given.literals, &given.feed, &given.without, &given.except];
        if !given.key.is_empty() && lists.iter().all(|names| names.is_empty()) {
            bail!("--key needs a list, from -f, --literals or --feed");
        }
        if given.value.is_some() && given.key.is_empty() && given.feed.is_empty() {
            bail!("--value needs --key or --feed");
        }
        let syntax = named_syntax(&arguments.flags)?;
        Ok(Self {
            givers,
            syntax: syntax.unwrap_or(persona.default_syntax),
            is_syntax_named: syntax.is_some(),
            key: (!given.key.is_empty()).then(|| given.key.join(",".as_ref()).as_bytes().to_vec()),
            value: given.value.as_deref().map(OsStr::as_bytes),
            trim: given.trim,
            without: &given.without,
            except: &given.except,
            reloads: given.reload,
        })
    }

    /// The files that needles or exceptions come from.
    pub fn lists(&self) -> impl Iterator<Item = &'a OsStr> {
        let others = self.without.iter().chain(self.except).map(OsString::as_os_str);
        self.needle_lists().chain(others)
    }

    /// The same, with the files beneath any directory in its place.
    pub fn files(&self) -> impl Iterator<Item = PathBuf> {
        self.lists().map(Path::new).flat_map(|path| match path.is_dir() {
            true => files_beneath(path).unwrap_or_default(),
            false => vec![path.to_owned()],
        })
    }

    fn needle_lists(&self) -> impl Iterator<Item = &'a OsStr> {
        self.givers.iter().filter(|(giver, _)| *giver != Giver::Text).map(|&(_, name)| name)
    }

    /// What a message about all needles calls them.
    pub fn name(&self) -> String {
        let names = self.needle_lists().map(|name| name.display().to_string());
        names.reduce(|all, next| format!("{all}, {next}")).unwrap_or_else(|| "the needles".into())
    }

    pub(super) fn judge(
        &self,
        report: &Report,
        inputs: &[OsString],
        verdicts: &mut Verdicts,
    ) -> Result<()> {
        let (except, reload) = match report {
            Report::Set(_) if !inputs.is_empty() => {
                bail!("--save-set searches nothing, so it takes no file; a list is given with -f")
            }
            Report::Set(_) => (Refused, Refused),
            // Counts are of one list.
            Report::Needles { .. } => (Works, Refused),
            Report::Records
            | Report::Matches { .. }
            | Report::Which { .. }
            | Report::Json { .. }
            | Report::Redact { .. }
            | Report::Replace
            | Report::Streams(_) => (Works, Works),
        };
        verdicts.judge_if(!self.except.is_empty(), "--except", report, except)?;
        verdicts.judge_if(self.reloads, "--reload", report, reload)?;
        if self.reloads && self.lists().next().is_none() {
            bail!("--reload needs a list, a feed or a set");
        }
        Ok(())
    }

    pub(super) fn judge_kinds(&self, kinds: &Kinds, verdicts: &mut Verdicts) -> Result<()> {
        let names_expressions = self.is_syntax_named && self.syntax != Syntax::Literal;
        let meaning =
            if names_expressions && kinds.are_all(Kind::Indicator) { Refused } else { Works };
        verdicts.judge(&Kind::Indicator, &Kind::Expression, meaning)
    }
}

fn named_syntax(flags: &Flags) -> Result<Option<Syntax>> {
    let given = &flags.what;
    one_of([
        given.fixed_strings.then_some(Syntax::Literal),
        given.basic_regexp.then_some(Syntax::Basic),
        given.extended_regexp.then_some(Syntax::Extended),
        given.perl_regexp.then_some(Syntax::Perl),
    ])
    .or_else(|_| bail!("conflicting matchers specified"))
}
