//! The flags for where in a record the search looks.

use super::meaning::{Choice, Meaning::*, Verdicts, one_of};
use crate::cli::flags::Flags;
use crate::pattern::bases::Strands;
use crate::record::multiline::Grouping;
use crate::sink::table::Columns;
use crate::specification::{Place, ReadPart};
use anyhow::{Context as _, Result, bail};
use std::ffi::OsString;

impl Choice for Place {
    fn flag(&self) -> &'static str {
        match self {
            Self::Line | Self::Text => "lines",
            Self::Field(_) => "--field",
            Self::Within(_) => "--within",
            Self::Read { part: ReadPart::Bases(_), .. } => "--sequences",
            Self::Read { part: ReadPart::Id, .. } => "--field id",
            Self::Read { part: ReadPart::Header, .. } => "--within header",
            Self::Read { part: ReadPart::Letters, .. } => "--within sequence",
        }
    }
}

/// What a record is, if the user has said so.
pub fn grouping(flags: &Flags, verdicts: &mut Verdicts) -> Result<Option<Grouping>> {
    let Some(how) = &flags.place.records else { return Ok(None) };
    let grouping = Grouping::parse(how.as_encoded_bytes()).context("--records")?;
    verdicts.judge_if(flags.place.sequences, "--sequences", &"--records", Refused)?;
    verdicts.judge_if(flags.reading.null_data, "-z", &"--records", Refused)?;
    if grouping.is_json() {
        let divides_text = flags.place.delimiter.is_some() && flags.what.key.is_empty();
        verdicts.judge_if(divides_text, "--delimiter", &"--records json", Refused)?;
        verdicts.judge_if(flags.report.header, "--header", &"--records json", Refused)?;
    }
    Ok(Some(grouping))
}

pub fn parse(
    flags: &Flags,
    inputs: &[OsString],
    table: Option<&Columns>,
    verdicts: &mut Verdicts,
) -> Result<Place> {
    let (given, has_key) = (&flags.place, !flags.what.key.is_empty());
    let has_cells = table.is_some_and(|columns| columns.cell_names().next().is_some());
    let columns = |names: &Option<OsString>| names.clone().map(OsString::into_encoded_bytes);
    let choices =
        [columns(&given.field).map(Place::Field), columns(&given.within).map(Place::Within)];
    let place = one_of(choices)?.unwrap_or(Place::Line);
    let divides_text = given.delimiter.is_some() && !has_key;
    if !given.sequences {
        if divides_text && place == Place::Line && !has_cells {
            bail!("--delimiter needs --field, --within or --key");
        }
        return Ok(place);
    }
    let part = match place {
        Place::Line if given.forward => ReadPart::Bases(Strands::Forward),
        Place::Line => ReadPart::Bases(Strands::Both),
        Place::Field(name) if name == b"id" => ReadPart::Id,
        Place::Within(name) if name == b"header" => ReadPart::Header,
        Place::Within(name) if name == b"sequence" => ReadPart::Letters,
        _ => bail!("with --sequences, the only field is id; --within takes header or sequence"),
    };
    let read = Place::Read { part, is_paired: given.paired };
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
