//! Formats of data whose text is not all there to be seen in their bytes.
//!
//! They are searched as bytes like any other file. Knowing them only serves to say so, since "no
//! match" would otherwise pass for an answer.

use super::reader::little_endian;
use super::reading::Reading;
use super::signature::starts_with;
use Hiding::{Packed, Split, Wide};

#[derive(Clone, Copy, PartialEq)]
enum Hiding {
    /// Compressed or encoded, as a rule or in part.
    Packed,
    /// In UTF-16, among binary data.
    Wide,
    /// Plain, but a long value is cut into pages.
    Split,
}

pub struct Opaque {
    /// In the notation of [`starts_with`]. None may be how a text starts: PAR1 is also a gene.
    signature: &'static [u8],
    /// With its article.
    pub name: &'static str,
    hiding: Hiding,
    /// What makes text of it.
    pub converter: &'static str,
}

const fn opaque(
    signature: &'static [u8],
    name: &'static str,
    hiding: Hiding,
    converter: &'static str,
) -> Opaque {
    Opaque { signature, name, hiding, converter }
}

const GIT_PACK: &[u8] = b"PACK\0\0\0\x02";

#[rustfmt::skip]
static FORMATS: &[Opaque] = &[
    opaque(b"ARROW1\0\0", "an Arrow (Feather) file", Packed, "pyarrow.feather.read_table"),
    opaque(b"Obj\x01", "an Avro file", Packed, "`avro-tools tojson FILE`"),
    opaque(b"SEQ\x06", "a Hadoop sequence file", Packed, "`hadoop fs -text FILE`"),
    opaque(b"MATLAB #.0 MAT-file", "a MATLAB file", Packed, "scipy.io.loadmat"),
    opaque(b"MATLAB 7.3 MAT-file", "a MATLAB file", Packed, "`h5dump FILE`"),
    opaque(b"$FL3@(?) ", "a compressed SPSS file", Packed, "`pspp-convert FILE out.csv`"),
    opaque(b"????????DUCK??\0\0", "a DuckDB database", Packed, "`duckdb FILE .dump`"),
    opaque(b"PGDMP\x01", "a PostgreSQL dump", Packed, "`pg_restore -f - FILE`"),
    opaque(b"REDIS####\xfa", "a Redis snapshot", Packed, "`rdb --command json FILE`"),
    opaque(b"SQLite format 3\0", "an SQLite database", Split, "`sqlite3 FILE .dump`"),
    opaque(b"BAM\x01", "a BAM file", Packed, "`samtools fastq FILE` or `samtools view FILE`"),
    opaque(b"CRAM\x02", "a CRAM file", Packed, "`samtools fastq FILE` or `samtools view FILE`"),
    opaque(b"CRAM\x03", "a CRAM file", Packed, "`samtools fastq FILE` or `samtools view FILE`"),
    opaque(b"BCF\x02", "a BCF file", Packed, "`bcftools view FILE`"),
    opaque(b"NCBI.sra\x88\x19\x03\x05", "an SRA file", Packed, "`fastq-dump -Z FILE`"),
    opaque(b"\x43\x27\x41\x1a", "a 2bit file", Packed, "`twoBitToFa FILE stdout`"),
    opaque(b"\xeb\xf2\x89\x87", "a bigBed file", Packed, "`bigBedToBed FILE stdout`"),
    opaque(b"\x26\xfc\x8f\x88", "a bigWig file", Packed, "`bigWigToBedGraph FILE stdout`"),
    opaque(b"%PDF-#.#", "a PDF file", Packed, "`pdftotext FILE -`"),
    opaque(b"LPKSHHRH", "a systemd journal", Packed, "`journalctl --file FILE`"),
    opaque(GIT_PACK, "a git pack", Packed, "`git log -p --all`"),
    opaque(b"!BDN????SM", "an Outlook mailbox", Packed, "`readpst FILE`"),
    opaque(b"ElfFile\0", "a Windows event log", Wide, "`evtx_dump FILE`"),
    opaque(b"0\0\0\0LfLe", "a Windows event log", Wide, "`evtexport FILE`"),
    opaque(b"regf????????????????\x01\0\0\0", "a Windows registry hive", Wide, "`hivexml FILE`"),
    opaque(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Office 97 or other OLE file", Wide, "the program that wrote it"),
];

/// Says whether a head that has a format's signature is in that format.
type Test = fn(&[u8]) -> bool;

/// The formats that no signature tells by itself.
#[rustfmt::skip]
static TESTED_FORMATS: &[(Opaque, Test)] = &[
    (opaque(b"PAR1", "a Parquet file", Packed, "`duckdb -csv -c \"FROM read_parquet('FILE')\"`"), is_parquet),
    (opaque(b"ORC", "an ORC file", Packed, "`orc-tools data FILE`"), is_orc),
    (opaque(b"\xff\xff\xff\xff???\0???\0", "an Arrow stream", Packed, "pyarrow.ipc.open_stream"), is_arrow_stream),
    (opaque(b"", "an HDF5 file", Packed, "`h5dump FILE`"), is_hdf5),
];

/// As a rule the header of a page follows, but a writer may leave room first.
fn is_parquet(head: &[u8]) -> bool {
    matches!(head[4..], [0x15, ..] | [0, 0, ..])
}

/// Its first index has both NULs and control bytes.
fn is_orc(head: &[u8]) -> bool {
    let start = &head[..head.len().min(256)];
    start.contains(&0) && start.iter().any(|byte| (1..b'\t').contains(byte))
}

/// Whether a message with a schema follows the marker and its length. It is a FlatBuffer, which each
/// writer lays out in its own way: an offset to a table, whose first word leads to its fields' offsets.
fn is_arrow_stream(head: &[u8]) -> bool {
    /// The second field says what the message holds.
    const SCHEMA: u8 = 1;
    let (len, message) = (little_endian(&head[4..8]) as usize, &head[8..]);
    let number = |at: usize, size: usize| Some(little_endian(message.get(at..)?.get(..size)?));
    let holds = || {
        let table = number(0, 4)? as usize;
        let offsets = table.checked_add_signed(-(number(table, 4)? as i32 as isize))?;
        let field = number(offsets + 6, 2)? as usize;
        message.get(table + field).filter(|_| field >= 4 && offsets.max(table + field) < len)
    };
    holds() == Some(&SCHEMA)
}

/// The signature may stand behind a block of the user's, whose size is 512 or a double of that.
fn is_hdf5(head: &[u8]) -> bool {
    let is_at = |&at: &usize| head.get(at..).is_some_and(|it| it.starts_with(b"\x89HDF\r\n\x1a\n"));
    [0, 512, 1024, 2048].iter().any(is_at)
}

impl Opaque {
    /// The format that `head` starts, unless the search sees all of its text.
    pub fn of(head: &[u8], reading: &Reading) -> Option<&'static Self> {
        let is_signed = |format: &Self| starts_with(head, format.signature);
        let tested =
            || TESTED_FORMATS.iter().find(|(format, test)| is_signed(format) && test(head));
        let format = FORMATS.iter().find(|it| is_signed(it)).or_else(|| Some(&tested()?.0))?;
        (reading.detect && !(format.hiding == Wide && reading.finds_utf16)).then_some(format)
    }

    /// Whether passing it on would as a rule pass on needles that were not seen.
    pub fn would_leak(&self) -> bool {
        self.hiding != Split
    }

    /// Every repository has these, and nobody who searches its tree expects its history to be searched.
    pub fn is_usual_in_trees(&self) -> bool {
        self.signature == GIT_PACK
    }

    pub fn advice(&self) -> String {
        let flag = if self.hiding == Wide { "--also-encoded finds UTF-16, or " } else { "" };
        format!("{flag}convert it with {}", self.converter)
    }

    pub fn note(&self) -> String {
        let loss = match self.hiding {
            Packed => "what is compressed or encoded inside is not searched",
            Wide => "its text in UTF-16 is not searched",
            Split => "numbers, and text that spans two pages, are missed",
        };
        format!("this is {}, so {loss}; {}", self.name, self.advice())
    }
}
