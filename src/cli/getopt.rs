//! Rewrites the arguments as `getopt_long` would read them, in a form that clap reads the same way.
//!
//! Left to itself, clap would drop the `=` from `-e=x`, refuse `-5`, and let rkgrep's own options
//! make grep's abbreviations ambiguous.

use super::help;
use crate::platform::os_string;
use anyhow::{Result, bail};
use clap::{Arg, Command};
use std::ffi::OsString;

/// The long options that GNU grep lacks, and the obsolete one that it hides, in the order of the
/// releases that brought them. An abbreviation means the oldest option that it fits, so a new option
/// goes in a new row, and never changes what a script means.
const BY_RELEASE: [&str; 4] = [
    "around check-set delimiter encoding engine field found generate gitignore header json max-line-size \
     missing no-progress overlapping raw redact save-set seed set stats tally threads token trim which without",
    "also-encoded archives at-least cite feed fixed-regexp forward key kmer mate-output ngram paired replace \
     sequences unix-byte-offsets value",
    "by-value edits except fold literals mismatches output redact-key reload unmatched within",
    "documents records table",
];

/// 0 for grep's options.
fn age(name: &str) -> usize {
    BY_RELEASE
        .iter()
        .position(|names| names.split_whitespace().any(|own| own == name))
        .map_or(0, |row| row + 1)
}

/// Gives every option as `-x`, `--name` or `--name=value`, and then `--` and the operands.
/// With `stop_at_operand`, the first operand ends the options.
pub fn normalise(
    command: &Command,
    mut words: impl Iterator<Item = OsString>,
    stop_at_operand: bool,
) -> Result<Vec<OsString>> {
    let (mut options, mut operands) = (Vec::new(), Vec::new());
    while let Some(word) = words.next() {
        match word.as_encoded_bytes() {
            b"--" => break,
            [b'-', b'-', long @ ..] => options.push(long_option(command, long, &mut words)?),
            [b'-', cluster @ ..] if !cluster.is_empty() => {
                short_options(command, cluster, &mut words, &mut options)?
            }
            _ => {
                operands.push(word);
                if stop_at_operand {
                    break;
                }
            }
        }
    }
    Ok(options.into_iter().chain(["--".into()]).chain(operands).chain(words).collect())
}

fn needs_value(arg: &Arg) -> bool {
    arg.get_action().takes_values() && !arg.is_require_equals_set()
}

fn spelled(name: &str, value: Option<&[u8]>) -> OsString {
    let parts: [&[u8]; 4] =
        [b"--", name.as_bytes(), value.map_or(b"", |_| b"="), value.unwrap_or_default()];
    os_string(parts.concat())
}

fn long_option(
    command: &Command,
    word: &[u8],
    words: &mut impl Iterator<Item = OsString>,
) -> Result<OsString> {
    let mut parts = word.splitn(2, |&byte| byte == b'=');
    let (given, value) = (String::from_utf8_lossy(parts.next().unwrap_or_default()), parts.next());
    let names = |arg: &'_ Arg| {
        arg.get_long()
            .into_iter()
            .chain(arg.get_all_aliases().into_iter().flatten())
            .map(str::to_owned)
            .collect::<Vec<_>>()
    };
    let mut fitting: Vec<(String, &Arg)> = command
        .get_arguments()
        .filter_map(|arg| {
            Some((names(arg).into_iter().find(|name| name.starts_with(&*given))?, arg))
        })
        .collect();
    if fitting.iter().any(|(name, _)| *name == given) {
        fitting.retain(|(name, _)| *name == given);
    } else if let Some(oldest) = fitting.iter().map(|(name, _)| age(name)).min() {
        fitting.retain(|(name, _)| age(name) == oldest);
    }
    match (&fitting[..], value) {
        ([], _) if let Some(advice) = help::for_ripgrep(&format!("--{given}")) => bail!(advice),
        // clap has the best words for this.
        ([], _) => Ok(spelled(&given, value)),
        ([(name, arg)], None) if needs_value(arg) => match words.next() {
            Some(value) => Ok(spelled(name, Some(value.as_encoded_bytes()))),
            None => bail!("option '--{name}' requires an argument"),
        },
        ([(name, _)], _) => Ok(spelled(name, value)),
        _ => {
            let names: Vec<String> = fitting.iter().map(|(name, _)| format!("--{name}")).collect();
            bail!("option '--{given}' is ambiguous: it could be {}", names.join(" or "))
        }
    }
}

fn short_options(
    command: &Command,
    mut cluster: &[u8],
    words: &mut impl Iterator<Item = OsString>,
    options: &mut Vec<OsString>,
) -> Result<()> {
    while let [letter, rest @ ..] = cluster {
        let digits = cluster.iter().take_while(|byte| byte.is_ascii_digit()).count();
        if digits > 0 {
            options.push(spelled("context", Some(&cluster[..digits])));
            cluster = &cluster[digits..];
            continue;
        }
        let takes_value =
            |arg: &&Arg| arg.get_short() == Some(char::from(*letter)) && needs_value(arg);
        let Some(name) = command.get_arguments().find(takes_value).and_then(Arg::get_long) else {
            if *letter == b'-' {
                bail!("invalid option -- '-'");
            }
            if let Some(advice) = help::for_ripgrep(&format!("-{}", char::from(*letter))) {
                bail!(advice);
            }
            options.push(os_string(vec![b'-', *letter]));
            cluster = rest;
            continue;
        };
        let Some(value) = (!rest.is_empty()).then(|| os_string(rest)).or_else(|| words.next())
        else {
            bail!("option requires an argument -- '{}'", char::from(*letter));
        };
        options.push(spelled(name, Some(value.as_encoded_bytes())));
        break;
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::cli::flags::Flags;
    use clap::CommandFactory;

    fn normal(line: &str) -> Result<String> {
        let words = normalise(&Flags::command(), line.split(' ').map(OsString::from), false)?;
        Ok(words.join(std::ffi::OsStr::new(" ")).into_string().unwrap())
    }

    #[test]
    fn values_are_taken_as_they_stand() {
        assert_eq!(
            normal("-ie=x f -e -- -f -v").unwrap(),
            "-i --regexp==x --regexp=-- --file=-v -- f"
        );
        assert_eq!(normal("--color x --label - -- -n").unwrap(), "--color --label=- -- x -n");
        assert!(normal("x -m").is_err());
    }

    #[test]
    fn digits_are_context() {
        assert_eq!(normal("-n12H3").unwrap(), "-n --context=12 -H --context=3 --");
    }

    #[test]
    fn abbreviations_keep_their_meaning_in_grep() {
        assert_eq!(
            normal("--he --max 1 --with --col --tal").unwrap(),
            "--help --max-count=1 --with-filename --color --tally --"
        );
        assert!(normal("--fil").is_err());
    }

    /// The file has each start of an option that a release accepted, and its meaning there.
    #[test]
    fn released_abbreviations_keep_their_meaning() {
        let command = Flags::command();
        for line in include_str!("../../fixtures/abbreviations.txt").lines() {
            let (name, starts) = line.split_once(' ').unwrap();
            for start in starts.split(' ') {
                let word =
                    long_option(&command, format!("{start}=x").as_bytes(), &mut std::iter::empty());
                assert_eq!(word.unwrap(), *format!("--{name}=x"));
            }
        }
    }
}
