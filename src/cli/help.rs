//! The short help, and advice for those who come from ripgrep.

use clap::Command;

/// The ids of what most people need. With the examples they must fit in 100 lines.
const COMMON: &str = "regexp file feed documents extended_regexp perl_regexp key value except \
    ignore_case fold word_regexp line_regexp edits ngram also_encoded \
    field within records sequences \
    only_matching table tally missing redact json count files_with_matches \
    invert_match context line_number output recursive include archives help";

/// Options of ripgrep that rkgrep lacks, and what serves here.
const RIPGREP: [(&[&str], &str); 9] = [
    (
        &["--column", "--vimgrep"],
        "--table file,line,start,record gives each match's place; -Hn serves most editors",
    ),
    (
        &["-g", "--glob", "--iglob"],
        "--include GLOB, --exclude GLOB and --exclude-dir GLOB choose files",
    ),
    (&["-t", "--type"], "--include '*.EXT' chooses files by their ending"),
    (&["--type-not"], "--exclude '*.EXT' skips files by their ending"),
    (&["--hidden"], "hidden files are searched; --exclude '.*' and --exclude-dir '.?*' skip them"),
    (&["-S", "--smart-case"], "-i ignores case"),
    (&["--multiline", "--multiline-dotall"], "--records file lets a match span lines"),
    (
        &["--search-zip"],
        "compressed input is recognised by its content; --archives opens zip and tar",
    ),
    (&["--pcre2"], "-P reads Perl's expressions"),
];

/// `command` with a help that shows only the common options.
pub fn shortened(command: Command) -> Command {
    command.mut_args(|arg| {
        if !COMMON.split(' ').any(|id| arg.get_id() == id) {
            return arg.hide(true);
        }
        // A heading for each part of the report would cost two lines.
        match arg.get_help_heading() {
            Some(heading) if heading.starts_with("Report") || heading == "To" => {
                arg.help_heading("Report")
            }
            Some("Files and directories" | "Reading" | "Running") => {
                arg.help_heading("Files and help")
            }
            _ => arg,
        }
    })
}

/// The error for `option`, if it is ripgrep's.
pub fn for_ripgrep(option: &str) -> Option<String> {
    let (_, advice) = RIPGREP.iter().find(|(options, _)| options.contains(&option))?;
    Some(format!("{option} is an option of ripgrep; here, {advice}"))
}
