//! Formats of data whose text is not all there to be seen in their bytes.
//!
//! They are searched as bytes like any other file. Knowing them only serves to say so, since "no
//! match" would otherwise pass for an answer.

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

#[rustfmt::skip]
static FORMATS: &[Opaque] = &[
    opaque(b"PAR1\x15", "a Parquet file", Packed, "`duckdb -csv -c \"FROM read_parquet('FILE')\"`"),
    opaque(b"ARROW1\0\0", "an Arrow (Feather) file", Packed, "pyarrow.feather.read_table"),
    opaque(b"\xff\xff\xff\xff???\0\x10\0\0\0\0\0\x0a\0", "an Arrow stream", Packed, "pyarrow.ipc.open_stream"),
    opaque(b"Obj\x01", "an Avro file", Packed, "`avro-tools tojson FILE`"),
    opaque(b"SEQ\x06", "a Hadoop sequence file", Packed, "`hadoop fs -text FILE`"),
    opaque(b"\x89HDF\r\n\x1a\n", "an HDF5 file", Packed, "`h5dump FILE`"),
    opaque(b"MATLAB #.0 MAT-file", "a MATLAB file", Packed, "scipy.io.loadmat"),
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
    opaque(b"PACK\0\0\0\x02", "a git pack", Packed, "`git log -p --all`"),
    opaque(b"!BDN????SM", "an Outlook mailbox", Packed, "`readpst FILE`"),
    opaque(b"ElfFile\0", "a Windows event log", Wide, "`evtx_dump FILE`"),
    opaque(b"0\0\0\0LfLe", "a Windows event log", Wide, "`evtexport FILE`"),
    opaque(b"regf????????????????\x01\0\0\0", "a Windows registry hive", Wide, "`hivexml FILE`"),
    opaque(b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1", "an Office 97 or other OLE file", Wide, "the program that wrote it"),
];

static ORC: Opaque = opaque(b"ORC", "an ORC file", Packed, "`orc-tools data FILE`");

impl Opaque {
    /// The format that `head` starts, unless the search sees all of its text.
    pub fn of(head: &[u8], reading: &Reading) -> Option<&'static Self> {
        // ORC's signature is three letters, but its first index has both NULs and control bytes.
        let start = &head[..head.len().min(256)];
        let is_orc = start.starts_with(ORC.signature)
            && start.contains(&0)
            && start.iter().any(|byte| (1..b'\t').contains(byte));
        let listed = || FORMATS.iter().find(|format| starts_with(head, format.signature));
        let format = is_orc.then_some(&ORC).or_else(listed)?;
        (reading.detect && !(format.hiding == Wide && reading.finds_utf16)).then_some(format)
    }

    /// Whether passing it on would as a rule pass on needles that were not seen.
    pub fn would_leak(&self) -> bool {
        self.hiding != Split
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
