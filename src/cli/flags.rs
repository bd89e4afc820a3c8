//! The one definition of the flags. Help, the manual page and completions all come from it.

use crate::search::AtLeast;
use crate::specification::Allowance;
use clap::{ArgAction, Parser, ValueEnum, ValueHint};
use std::ffi::OsString;
use std::num::NonZeroUsize;
use std::path::PathBuf;

const ABOUT: &str = "Search files for needles: one, or ten million.

Needles are literal text unless -E, -G or -P is given. With no FILE, or for -, standard input is \
read; with -r and no FILE, the working directory is. Compressed and UTF-16 input is recognised by \
its content.";

/// One for each job. With the usage they fill a screen of 24 lines.
pub const EXAMPLES: &str = "Examples:
  rkgrep needle notes.txt
  # Threat indicators in logs, but for your own addresses
  rkgrep --feed feeds/ --except ours.txt --table file,needle,count access.log*
  # The ids that have no row in an export
  rkgrep -f ids.txt --field id --missing export.csv
  # Names, however they are spelled
  rkgrep -f names.txt --fold=names --edits 15% --field name export.csv
  # The reads that are not the host's
  rkgrep --sequences --kmer 31 -f host.fa -v reads.fq.gz --output clean.fq.gz
  # Copied text in a tree
  rkgrep --documents licences/ -w --ngram 8 -r src --table file,value,share
  # Secrets out of a folder of logs
  rkgrep -f secrets.txt --also-encoded --redact -r logs --output clean/

Exit status: 0 if a line was selected, 1 if none was, 2 after an error.";

#[derive(Parser)]
#[command(
    name = "rkgrep",
    version,
    about = ABOUT,
    override_usage = "rkgrep [OPTION]... NEEDLE [FILE]...\n       rkgrep [OPTION]... -f LIST [FILE]...",
    after_help = EXAMPLES,
    max_term_width = 80,
    args_override_self = true,
    disable_help_flag = true,
    disable_version_flag = true
)]
pub struct Flags {
    /// The needle, unless an option gives it; then what to search
    #[arg(value_name = "FILE", value_hint = ValueHint::AnyPath)]
    pub operands: Vec<OsString>,
    #[command(flatten, next_help_heading = "What")]
    pub what: WhatFlags,
    #[command(flatten, next_help_heading = "How near")]
    pub nearness: NearnessFlags,
    #[command(flatten, next_help_heading = "Where")]
    pub place: PlaceFlags,
    #[command(flatten, next_help_heading = "Report")]
    pub report: ReportFlags,
    #[command(flatten, next_help_heading = "Report: on which lines")]
    pub selection: SelectionFlags,
    #[command(flatten, next_help_heading = "Report: context")]
    pub context: ContextFlags,
    #[command(flatten, next_help_heading = "Report: style")]
    pub style: StyleFlags,
    #[command(flatten, next_help_heading = "To")]
    pub destination: DestinationFlags,
    #[command(flatten, next_help_heading = "Files and directories")]
    pub files: FileFlags,
    #[command(flatten, next_help_heading = "Reading")]
    pub reading: ReadFlags,
    #[command(flatten, next_help_heading = "Running")]
    pub running: RunFlags,
}

#[derive(clap::Args)]
pub struct WhatFlags {
    /// Search for NEEDLE; a newline in it separates two
    #[arg(short = 'e', long, value_name = "NEEDLE")]
    pub regexp: Vec<OsString>,
    /// Take needles from LIST, one on each line
    #[arg(short = 'f', long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    pub file: Vec<OsString>,
    /// As -f, and literal whatever -E, -G or -P says
    #[arg(long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    pub literals: Vec<OsString>,
    /// Take indicators from a threat feed, or a directory of feeds
    #[arg(long, value_name = "FEED", value_hint = ValueHint::AnyPath)]
    pub feed: Vec<OsString>,
    /// Take needles from a saved set
    #[arg(long, value_name = "SET", value_hint = ValueHint::FilePath)]
    pub set: Vec<OsString>,
    /// Take each file beneath PATH for one needle, with its path for a value
    #[arg(long, value_name = "PATH", value_hint = ValueHint::AnyPath)]
    pub documents: Vec<OsString>,
    /// Needles are literal text (the default)
    #[arg(short = 'F', long, alias = "fixed-regexp")]
    pub fixed_strings: bool,
    /// Needles are basic regular expressions
    #[arg(short = 'G', long)]
    pub basic_regexp: bool,
    /// Needles are extended regular expressions
    #[arg(short = 'E', long)]
    pub extended_regexp: bool,
    /// Needles are Perl regular expressions
    #[arg(short = 'P', long)]
    pub perl_regexp: bool,
    /// Lists are tables; take the needles from COLUMNS, as a,b
    #[arg(long, value_name = "COLUMNS")]
    pub key: Vec<OsString>,
    /// Give each needle the value in COLUMN, for reports and --replace
    #[arg(long, value_name = "COLUMN")]
    pub value: Vec<OsString>,
    /// Drop spaces and tabs around each needle
    #[arg(long)]
    pub trim: bool,
    /// Leave out the needles in LIST
    #[arg(long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    pub without: Vec<OsString>,
    /// A match within a match of a needle in LIST does not count
    #[arg(long, value_name = "LIST", value_hint = ValueHint::FilePath)]
    pub except: Vec<OsString>,
    /// Read lists, feeds and sets again when they change
    #[arg(long)]
    pub reload: bool,
}

#[derive(Clone, Copy, clap::ValueEnum)]
pub enum Folded {
    Text,
    Names,
}

#[derive(clap::Args)]
pub struct NearnessFlags {
    /// Ignore case
    #[arg(short = 'i', short_alias = 'y', long, overrides_with = "no_ignore_case")]
    pub ignore_case: bool,
    /// Mind case (the default)
    #[arg(long)]
    pub no_ignore_case: bool,
    /// Ignore case, accents, and kinds of quotes, dashes and blanks; =names also punctuation and word order
    #[arg(long, value_name = "WHAT", num_args = 0..=1, require_equals = true, default_missing_value = "text")]
    pub fold: Option<Folded>,
    /// Match only whole words
    #[arg(short = 'w', long)]
    pub word_regexp: bool,
    /// As -w, and a dot or hyphen between word characters ends no word
    #[arg(long)]
    pub token: bool,
    /// Match only whole lines
    #[arg(short = 'x', long)]
    pub line_regexp: bool,
    /// Allow K characters or bases to differ, or K% of each needle's
    #[arg(long, value_name = "K[%]")]
    pub mismatches: Option<Allowance>,
    /// Allow K insertions, deletions and substitutions, or K% of each needle's length
    #[arg(long, value_name = "K[%]")]
    pub edits: Option<Allowance>,
    /// Any N consecutive bytes, bases or (with -w) words of a needle match
    #[arg(long, visible_alias = "kmer", value_name = "N")]
    pub ngram: Option<NonZeroUsize>,
    /// See through escapes, base64, hexadecimal and UTF-16
    #[arg(long)]
    pub also_encoded: bool,
}

#[derive(clap::Args)]
pub struct PlaceFlags {
    /// Records that are not lines: file, start:EXPRESSION, json or json:PATH
    #[arg(long, value_name = "HOW")]
    pub records: Option<OsString>,
    /// Match only the whole of a column: numbers, names or JSON paths, as a,b
    #[arg(long, value_name = "COLUMNS")]
    pub field: Option<OsString>,
    /// Search inside COLUMNS; for reads, header or sequence
    #[arg(long, value_name = "COLUMNS")]
    pub within: Option<OsString>,
    /// Read CSV rows divided at C (\t for a tab); names find it themselves
    #[arg(long, value_name = "C")]
    pub delimiter: Option<OsString>,
    /// Search the bases of FASTA or FASTQ records, on both strands
    #[arg(long)]
    pub sequences: bool,
    /// Search only the strand that is written
    #[arg(long, requires = "sequences")]
    pub forward: bool,
    /// Keep mates together, from two files or one interleaved
    #[arg(long, requires = "sequences")]
    pub paired: bool,
}

#[derive(clap::Args)]
pub struct ReportFlags {
    /// Each match on a line of its own
    #[arg(short = 'o', long)]
    pub only_matching: bool,
    /// Each match with N characters on each side
    #[arg(long, value_name = "N")]
    pub around: Option<usize>,
    /// With -o, --around or --json: every occurrence
    #[arg(long)]
    pub overlapping: bool,
    /// Each line once for each needle in it, behind that needle and a tab
    #[arg(long)]
    pub which: bool,
    /// A row for each needle in each line, of file, line, record, .NAME, needle, value, place,
    /// distance, match, start, end, strand, count or share, as a,b
    #[arg(long, value_name = "COLUMNS")]
    pub table: Option<String>,
    /// For each needle, the number of lines that hold it
    #[arg(long)]
    pub tally: bool,
    /// The needles that occur
    #[arg(long)]
    pub found: bool,
    /// The needles that do not occur
    #[arg(long)]
    pub missing: bool,
    /// Name values in place of needles, each once
    #[arg(long)]
    pub by_value: bool,
    /// Behind each needle in a report, the FILE:LINE that lists it
    #[arg(long)]
    pub cite: bool,
    /// Every line, with TEXT (or ***) in place of each match
    #[arg(long, value_name = "TEXT", num_args = 0..=1, require_equals = true, default_missing_value = "***")]
    pub redact: Option<OsString>,
    /// Tag each redaction with a hash keyed by FILE
    #[arg(long, value_name = "FILE", requires = "redact", value_hint = ValueHint::FilePath)]
    pub redact_key: Option<PathBuf>,
    /// Every line, with each match swapped for its --value
    #[arg(long)]
    pub replace: bool,
    /// JSON Lines, as ripgrep writes them
    #[arg(long)]
    pub json: bool,
    /// The number of selected lines in each file
    #[arg(short = 'c', long)]
    pub count: bool,
    /// The names of files with a selected line
    #[arg(short = 'l', long, overrides_with = "files_without_match")]
    pub files_with_matches: bool,
    /// The names of files without one
    #[arg(short = 'L', long)]
    pub files_without_match: bool,
    /// Nothing; stop at the first selected line
    #[arg(short = 'q', long, visible_alias = "silent")]
    pub quiet: bool,
    /// Also each file's header or first line, which is not searched
    #[arg(long)]
    pub header: bool,
}

#[derive(clap::Args)]
pub struct SelectionFlags {
    /// Select the lines without a match
    #[arg(short = 'v', long)]
    pub invert_match: bool,
    /// Lines with N different needles, all, or P% of their n-grams listed
    #[arg(long, value_name = "N|all|P%", value_parser = at_least)]
    pub at_least: Option<AtLeast>,
    /// Stop each file after NUM selected lines
    #[arg(short = 'm', long, value_name = "NUM", value_parser = count)]
    pub max_count: Option<i64>,
}

#[derive(clap::Args)]
pub struct DestinationFlags {
    /// Write to FILE, compressed as it is named; DIR/ gets a file for each input
    #[arg(long, value_name = "FILE|DIR/")]
    pub output: Vec<PathBuf>,
    /// Write the lines that are not selected there
    #[arg(long, value_name = "FILE|DIR/")]
    pub unmatched: Vec<PathBuf>,
    /// Write each second mate to FILE
    #[arg(long, value_name = "FILE", requires = "paired")]
    pub mate_output: Option<PathBuf>,
    /// Save the needles with their index, and search nothing
    #[arg(long, value_name = "SET")]
    pub save_set: Option<PathBuf>,
    /// Verify a saved set and describe it
    #[arg(long, value_name = "SET", conflicts_with = "save_set")]
    pub check_set: Option<PathBuf>,
}

#[derive(clap::Args)]
pub struct StyleFlags {
    /// Show line numbers
    #[arg(short = 'n', long)]
    pub line_number: bool,
    /// Show byte offsets
    #[arg(short = 'b', long)]
    pub byte_offset: bool,
    /// Show file names (the default for several files)
    #[arg(short = 'H', long, overrides_with = "no_filename")]
    pub with_filename: bool,
    /// Hide file names
    #[arg(short = 'h', long)]
    pub no_filename: bool,
    /// Call standard input LABEL
    #[arg(long, value_name = "LABEL")]
    pub label: Option<OsString>,
    /// Line the text up on a tab stop
    #[arg(short = 'T', long)]
    pub initial_tab: bool,
    /// End each file name with NUL
    #[arg(short = 'Z', long)]
    pub null: bool,
    /// Colour matches as GREP_COLORS says; the default is auto
    #[arg(long, visible_alias = "colour", value_name = "WHEN", num_args = 0..=1, require_equals = true, default_missing_value = "auto", ignore_case = true)]
    pub color: Option<When>,
    /// Write each line without waiting for more input (always so)
    #[arg(long)]
    pub line_buffered: bool,
}

#[derive(clap::Args)]
pub struct ContextFlags {
    /// Print NUM lines after each selected line
    #[arg(short = 'A', long, value_name = "NUM", value_parser = length)]
    pub after_context: Option<u64>,
    /// Print NUM lines before
    #[arg(short = 'B', long, value_name = "NUM", value_parser = length)]
    pub before_context: Option<u64>,
    /// Print NUM lines before and after; -NUM says the same
    #[arg(short = 'C', long, value_name = "NUM", value_parser = length)]
    pub context: Option<u64>,
    /// Print SEP between groups of lines, in place of --
    #[arg(long, value_name = "SEP", overrides_with = "no_group_separator")]
    pub group_separator: Option<OsString>,
    /// Print nothing between groups
    #[arg(long)]
    pub no_group_separator: bool,
}

#[derive(clap::Args)]
pub struct FileFlags {
    /// Search directories, following only the links that are named
    #[arg(short = 'r', long)]
    pub recursive: bool,
    /// Search directories, following all links
    #[arg(short = 'R', long)]
    pub dereference_recursive: bool,
    /// What to do with a directory
    #[arg(short = 'd', long, value_name = "ACTION")]
    pub directories: Option<DirectoryAction>,
    /// What to do with a device, FIFO or socket
    #[arg(short = 'D', long, value_name = "ACTION")]
    pub devices: Option<DeviceAction>,
    /// Search only files whose name matches GLOB
    #[arg(long, value_name = "GLOB")]
    pub include: Vec<OsString>,
    /// Skip files whose name matches GLOB
    #[arg(long, value_name = "GLOB")]
    pub exclude: Vec<OsString>,
    /// Skip files whose name matches a glob in FILE
    #[arg(long, value_name = "FILE", value_hint = ValueHint::FilePath)]
    pub exclude_from: Vec<OsString>,
    /// Skip directories whose name matches GLOB
    #[arg(long, value_name = "GLOB")]
    pub exclude_dir: Vec<OsString>,
    /// In directories, skip what git ignores
    #[arg(long)]
    pub gitignore: bool,
}

#[derive(clap::Args)]
pub struct ReadFlags {
    /// What a file that holds NUL is taken for
    #[arg(long, value_name = "TYPE", overrides_with_all = ["text", "skip_binary"])]
    pub binary_files: Option<BinaryFiles>,
    /// The same as --binary-files=text
    #[arg(short = 'a', long, overrides_with = "skip_binary")]
    pub text: bool,
    /// The same as --binary-files=without-match
    #[arg(short = 'I')]
    pub skip_binary: bool,
    /// Lines end in NUL, not newline
    #[arg(short = 'z', long)]
    pub null_data: bool,
    /// Search each member of a zip or tar archive as a file of its own
    #[arg(long, conflicts_with = "raw")]
    pub archives: bool,
    /// Obsolete in GNU grep, and ignored
    #[arg(short = 'u', long, hide = true)]
    pub unix_byte_offsets: bool,
    /// Read text as NAME, such as windows-1252 or utf-16le
    #[arg(long, value_name = "NAME", conflicts_with = "raw")]
    pub encoding: Option<String>,
    /// Take every byte as it is: no decompressing, transcoding or tidying
    #[arg(short = 'U', long, visible_alias = "binary")]
    pub raw: bool,
    /// Refuse a longer line on a stream; K, M and G multiply [default: 1G]
    #[arg(long, value_name = "SIZE", value_parser = size)]
    pub max_line_size: Option<usize>,
}

#[derive(clap::Args)]
pub struct RunFlags {
    /// Use NUM threads; the default, 0, is one for each CPU
    #[arg(short = 'j', long, value_name = "NUM", value_parser = clap::value_parser!(u16).range(..=1024))]
    pub threads: Option<u16>,
    /// Hide notes, and errors about unreadable files
    #[arg(short = 's', long)]
    pub no_messages: bool,
    /// Show no progress bar
    #[arg(long)]
    pub no_progress: bool,
    /// Describe the plan, the times and the candidates on standard error
    #[arg(long)]
    pub stats: bool,
    /// Fix the hash functions, which affect time only
    #[arg(long, value_name = "NUM")]
    pub seed: Option<u64>,
    /// rolling hashes every position, with no sieve
    #[arg(long, value_name = "ENGINE")]
    pub engine: Option<EngineName>,
    /// Print the manual page, or completions for a shell
    #[arg(long, value_name = "WHAT")]
    pub generate: Option<Generated>,
    /// Print the version
    #[arg(short = 'V', long, action = ArgAction::Version)]
    version: (),
    /// Print help; --help=all lists every option
    #[arg(long, action = ArgAction::HelpShort)]
    help: (),
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum When {
    #[value(aliases = ["tty", "if-tty"])]
    Auto,
    #[value(aliases = ["yes", "force"])]
    Always,
    #[value(aliases = ["no", "none"])]
    Never,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DirectoryAction {
    // GNU grep takes any start that is unambiguous.
    #[value(alias = "rea")]
    Read,
    #[value(aliases = ["rec", "recu", "recur", "recurs"])]
    Recurse,
    #[value(aliases = ["s", "sk", "ski"])]
    Skip,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum DeviceAction {
    Read,
    Skip,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum BinaryFiles {
    Binary,
    Text,
    WithoutMatch,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum EngineName {
    Auto,
    Rolling,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Generated {
    Man,
    Bash,
    Zsh,
    Fish,
    Powershell,
}

fn at_least(text: &str) -> Result<AtLeast, &'static str> {
    let share = |percent: &str| {
        let millionths = (percent.parse::<f64>().ok()? * 1e4).round();
        (1.0..=1e6).contains(&millionths).then_some(AtLeast::Share(millionths as u64))
    };
    match text.strip_suffix('%') {
        Some(percent) => share(percent).ok_or("expected a share above 0%, up to 100%"),
        None if text == "all" => Ok(AtLeast::All),
        None => (text.parse::<NonZeroUsize>().map(|count| AtLeast::Needles(count.get())))
            .map_err(|_| "expected a number from 1 up, all, or a share such as 50%"),
    }
}

/// A number that is too large is taken as the largest.
fn count(text: &str) -> Result<i64, std::num::ParseIntError> {
    text.trim_start().parse().or_else(|error: std::num::ParseIntError| match error.kind() {
        std::num::IntErrorKind::PosOverflow => Ok(i64::MAX),
        _ => Err(error),
    })
}

fn length(text: &str) -> Result<u64, &'static str> {
    count(text)
        .ok()
        .and_then(|count| count.try_into().ok())
        .ok_or("invalid context length argument")
}

fn size(text: &str) -> Result<usize, &'static str> {
    let (digits, unit) =
        text.split_at(text.find(|c: char| !c.is_ascii_digit()).unwrap_or(text.len()));
    let shift = match unit.to_ascii_uppercase().trim_end_matches('B').trim_end_matches('I') {
        "" => Some(0),
        "K" => Some(10),
        "M" => Some(20),
        "G" => Some(30),
        _ => None,
    };
    let size = digits
        .parse::<usize>()
        .ok()
        .zip(shift)
        .and_then(|(number, shift)| number.checked_mul(1 << shift));
    size.filter(|&size| size > 0).ok_or("expected a size such as 4096, 64K, 8M or 1G")
}
