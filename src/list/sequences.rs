//! Lists that are FASTA or FASTQ.

use super::ListError;
use super::report::Listed;
use crate::arch::Cpu;
use crate::engine::Needles;
use crate::record::sequence::{self, Reads, Searched};
use crate::record::{Head, Parsed, Recognised, RecordError};
use crate::text::LineEnds;

/// Each record's sequence with its name as the value, or its id or header. `None` if `text` has no records.
pub fn read(text: &[u8], searched: Searched, cpu: Cpu) -> Result<Option<Listed>, ListError> {
    let line_ends = LineEnds { lenient: true, ..LineEnds::default() };
    let head = Head { bytes: text, is_all: true };
    // Only as letters do needles keep the gaps of an alignment.
    let parsed_as = if searched == Searched::Letters { searched } else { Searched::Bases };
    let Ok(Recognised::As(framing)) =
        (Reads { searched: parsed_as, is_paired: false }).recognise(head, line_ends, cpu)
    else {
        return Ok(None);
    };
    let (body, mut parsed) = (&text[framing.header_len..], Parsed::default());
    parsed.reset(b'\n');
    framing.parser.iter().for_each(|parser| parser.parse(body, &mut parsed));
    // A list of names may have the mark of FASTA or FASTQ before each.
    let has_no_bases =
        searched == Searched::Id && parsed.parts.bytes.len() == parsed.parts.list.len();
    if !searched.is_sequence() && (parsed.error.is_some() || has_no_bases) {
        return Ok(None);
    }
    if let Some(error) = parsed.error {
        return Err(RecordError(format!("record {}: {error}", parsed.ends.len() + 1)).into());
    }
    let (mut listed, mut names) = (Listed::default(), Needles::default());
    let (mut start, mut line) = (0, 1 + line_ends.count(cpu, text, 0..framing.header_len) as usize);
    for (index, &end) in parsed.ends.iter().enumerate() {
        let name = &body[sequence::name_at(body, start)];
        let needle = match searched {
            Searched::Id => name,
            Searched::Header => &body[sequence::header_at(body, start)],
            Searched::Bases | Searched::Letters => parsed.parts.get(index),
        };
        if needle.is_empty() {
            listed
                .notes
                .extend(listed.notes.is_empty().then(|| (line, "empty record skipped".into())));
        } else {
            listed.lines.note(listed.needles.len(), line);
            listed.needles.push(needle)?;
            names.push(name)?;
        }
        (line, start) = (line + line_ends.count(cpu, body, start..end) as usize, end);
    }
    Ok(Some(Listed { values: searched.is_sequence().then_some(names), ..listed }))
}
