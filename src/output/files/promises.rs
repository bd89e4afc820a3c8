//! Names of outputs that promise a format which is not written.

use super::compressor::Codec;
use super::target::{Channel, Target};
use crate::note::Note;
use std::path::Path;

/// Endings whose files no program would open if they held plain text: archives, other compression,
/// tables and databases, documents, and biology's binary formats.
const BINARY_ENDINGS: &str = "\
    7z apk cab cpio deb dmg iso jar rar rpm tar taz tb2 tbz tbz2 tgz tlz txz tzst war whl zip zipx \
    br lz lzma lzo sz snappy z zz \
    accdb arrow arrows avro bson dbf dta duckdb feather h5 h5ad hdf5 ipc mat mdb msgpack npy npz orc \
    parq parquet pickle pkl pq rdata rds sas7bdat sav sqlite sqlite3 \
    doc docx epub evtx odp ods odt pcap pcapng pdf ppt pptx xls xlsb xlsm xlsx \
    2bit bam bcf bigbed bigwig cram sra ubam";

/// The ending of `path`, if it is one of those.
fn binary_ending(path: &Path) -> Option<&'static str> {
    let ending = path.extension()?;
    BINARY_ENDINGS.split(' ').find(|binary| ending.eq_ignore_ascii_case(binary))
}

fn note(path: &Path, written: &str, ending: &str) -> Note {
    let text = format!("this is written as {written}, and will be no .{ending} file");
    Note::about(path.as_os_str().as_encoded_bytes(), text).of_kind("a name that promises a format")
}

/// What there is to say about the names of the files that results go to.
pub fn notes_on_names(targets: &[(Channel, Target)]) -> Vec<Note> {
    let on_name = |(_, target): &(Channel, Target)| {
        let Target::File(path) = *target else { return None };
        match Codec::named_by(path) {
            Some(_) => {
                Some(note(path, "compressed text", binary_ending(path.file_stem()?.as_ref())?))
            }
            None => Some(note(path, "plain text", binary_ending(path)?)),
        }
    };
    targets.iter().filter_map(on_name).collect()
}

/// A set is never compressed, since it is searched where it lies.
pub fn note_on_set_name(path: &Path) -> Option<Note> {
    let ending = Codec::named_by(path).and(path.extension()?.to_str()).or(binary_ending(path))?;
    Some(note(path, "a set", ending))
}
