//! Where in a record the search looks.

use super::meaning::{Choice, Meaning::*, Verdicts, one_of};
use crate::cli::flags::Flags;
use crate::list::{Kind, Kinds};
use crate::pattern::bases::Strands;
use anyhow::{Result, bail};
use std::ffi::{OsStr, OsString};
use std::os::unix::ffi::OsStrExt;

#[derive(Clone, Copy)]
pub enum Place<'a> {
    Line,
    /// All of a cell in one of these columns.
    Field(&'a [u8]),
    /// Anywhere inside such a cell.
    Within(&'a [u8]),
    Read {
        part: ReadPart,
        is_paired: bool,
    },
}

#[derive(Clone, Copy, PartialEq)]
pub enum ReadPart {
    Bases(Strands),
    /// All of its name.
    Id,
    /// Anywhere in its header line.
    Header,
    /// Anywhere in its sequence, as plain text.
    Letters,
}

impl Choice for Place<'_> {
    fn flag(&self) -> &'static str {
        match self {
            Self::Line => "lines",
            Self::Field(_) => "--field",
            Self::Within(_) => "--within",
            Self::Read { part: ReadPart::Bases(_), .. } => "--sequences",
            Self::Read { part: ReadPart::Id, .. } => "--field id",
            Self::Read { part: ReadPart::Header, .. } => "--within header",
            Self::Read { part: ReadPart::Letters, .. } => "--within sequence",
        }
    }
}

impl<'a> Place<'a> {
    pub(super) fn parse(
        flags: &'a Flags,
        inputs: &[OsString],
        verdicts: &mut Verdicts,
    ) -> Result<Self> {
        let (given, has_key) = (&flags.place, !flags.what.key.is_empty());
        let columns = |names: &'a Option<OsString>| names.as_deref().map(OsStr::as_bytes);
        let choices =
            [columns(&given.field).map(Self::Field), columns(&given.within).map(Self::Within)];
        let place = one_of(choices)?.unwrap_or(Self::Line);
        let divides_text = given.delimiter.is_some() && !has_key;
        if !given.sequences {
            if divides_text && matches!(place, Self::Line) {
                bail!("--delimiter needs --field, --within or --key");
            }
            return Ok(place);
        }
        let part = match place {
            Self::Line if given.forward => ReadPart::Bases(Strands::Forward),
            Self::Line => ReadPart::Bases(Strands::Both),
            Self::Field(b"id") => ReadPart::Id,
            Self::Within(b"header") => ReadPart::Header,
            Self::Within(b"sequence") => ReadPart::Letters,
            _ => bail!("with --sequences, the only field is id; --within takes header or sequence"),
        };
        let read = Self::Read { part, is_paired: given.paired };
        let forward = match part {
            ReadPart::Bases(_) | ReadPart::Letters => Works,
            ReadPart::Id => Idle,
            ReadPart::Header => Refused,
        };
        verdicts.judge_if(given.forward, "--forward", &read, forward)?;
        verdicts.judge_if(divides_text, "--delimiter", &"--sequences", Refused)?;
        verdicts.judge_if(flags.report.header, "--header", &"--sequences", Refused)?;
        verdicts.judge_if(flags.reading.null_data, "-z", &"--sequences", Refused)?;
        let is_recursive = flags.files.recursive || flags.files.dereference_recursive;
        if given.paired && (inputs.len() > 2 || is_recursive) {
            bail!("--paired takes two files, or one that is interleaved");
        }
        Ok(read)
    }

    /// Whether a literal or an expression must be all of what is searched.
    pub fn is_filled(&self) -> bool {
        matches!(self, Self::Field(_) | Self::Read { part: ReadPart::Id, .. })
    }

    pub fn is_paired(&self) -> bool {
        matches!(self, Self::Read { is_paired: true, .. })
    }

    /// Whether matches lie in a read's sequence.
    pub fn is_sequence(&self) -> bool {
        matches!(self, Self::Read { part: ReadPart::Bases(_) | ReadPart::Letters, .. })
    }

    pub(super) fn judge_kinds(&self, kinds: &Kinds, verdicts: &mut Verdicts) -> Result<()> {
        match self {
            Self::Read { part: ReadPart::Bases(_), .. } if kinds.has(Kind::Expression) => bail!(
                "--sequences cannot be combined with regular expressions; --within sequence searches the letters as text"
            ),
            Self::Read { part: ReadPart::Bases(_) | ReadPart::Letters, .. } => {
                verdicts.judge_if(kinds.has(Kind::Indicator), "--feed", self, Refused)
            }
            Self::Read { part: ReadPart::Id | ReadPart::Header, .. }
            | Self::Line
            | Self::Field(_)
            | Self::Within(_) => Ok(()),
        }
    }
}
