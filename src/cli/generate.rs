//! The manual page and shell completions.

use super::flags::{EXAMPLES, Flags, Generated};
use clap::CommandFactory;
use clap_complete::Shell;
use std::io;

pub fn generate(what: Generated) -> io::Result<Vec<u8>> {
    let (mut command, mut out) = (Flags::command(), Vec::new());
    let mut completions = |shell| clap_complete::generate(shell, &mut command, "rkgrep", &mut out);
    match what {
        Generated::Bash => completions(Shell::Bash),
        Generated::Zsh => completions(Shell::Zsh),
        Generated::Fish => completions(Shell::Fish),
        Generated::Powershell => completions(Shell::PowerShell),
        Generated::Man => {
            let about = command.get_about().cloned();
            let command = command
                .about("search files for many needles at once")
                .long_about(about.unwrap_or_default());
            clap_mangen::Man::new(command.after_help(None)).render(&mut out)?;
            let examples = EXAMPLES.trim_start_matches("Examples:\n").replace('-', r"\-");
            out.extend(format!(".SH EXAMPLES\n.nf\n{examples}\n.fi\n").as_bytes());
        }
    }
    Ok(out)
}
