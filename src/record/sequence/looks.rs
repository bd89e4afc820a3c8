//! What the first records of a file show about all of them.

use super::names::{name_at, without_mate_number};
use super::{Dialect, first_read};

/// A few dozen proteins, or a hundred reads.
const JUDGED: usize = 32 << 10;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Alphabet {
    Bases,
    AminoAcids,
}

fn lines(head: &[u8]) -> impl Iterator<Item = &[u8]> {
    head[..head.len().min(JUDGED)].split(|&byte| byte == b'\n').map(<[u8]>::trim_ascii_end)
}

/// Whether `head`, which starts with a record, is FASTA of proteins.
pub fn has_proteins(head: &[u8]) -> bool {
    let sequences = || lines(head).filter(|line| !matches!(line, [b'>' | b';', ..])).flatten();
    // These are no code for bases, and are a third of a typical protein.
    let telling = || sequences().filter(|byte| b"EFILPQ".contains(&byte.to_ascii_uppercase()));
    head.starts_with(b">") && 10 * telling().count() > sequences().count()
}

/// Whether `head`, which starts with a record, is FASTA with the gaps of an alignment.
pub fn has_gaps(head: &[u8]) -> bool {
    let is_gapped = |line: &[u8]| !matches!(line, [b'>' | b';', ..]) && line.contains(&b'-');
    head.starts_with(b">") && lines(head).any(is_gapped)
}

/// What the letters are, if `head` is the start of FASTA in which a sequence takes several lines.
pub fn wrapped_alphabet(head: &[u8]) -> Option<Alphabet> {
    let wraps = |is_letter: fn(&u8) -> bool| {
        let is_sequence = |line: &[u8]| !line.is_empty() && line.iter().all(is_letter);
        lines(head).zip(lines(head).skip(1)).any(|(a, b)| is_sequence(a) && is_sequence(b))
    };
    if !head.starts_with(b">") {
        None
    } else if has_proteins(head) {
        wraps(|&byte| byte.is_ascii_uppercase() || byte == b'*').then_some(Alphabet::AminoAcids)
    } else {
        wraps(|byte| b"ACGTUNRYSWKMBDHV".contains(&byte.to_ascii_uppercase()))
            .then_some(Alphabet::Bases)
    }
}

/// The ids of the records that start in `head`.
pub fn ids_in(head: &[u8]) -> Vec<&[u8]> {
    let Ok(Some((dialect, start))) = first_read(head) else { return Vec::new() };
    let headers = lines(&head[start..]).enumerate().filter(|(index, line)| match dialect {
        Dialect::Fasta => line.starts_with(b">"),
        Dialect::Fastq => index % 4 == 0 && line.starts_with(b"@"),
    });
    headers.map(|(_, line)| without_mate_number(&line[name_at(line, 0)])).collect()
}
