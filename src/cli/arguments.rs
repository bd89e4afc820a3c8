//! The parsed command line, with the order of its options.

use super::flags::Flags;
use super::persona::Persona;
use super::{getopt, help};
use crate::platform;
use anyhow::Result;
use clap::{ArgMatches, CommandFactory, FromArgMatches};
use std::env;
use std::ffi::{OsStr, OsString};

pub struct Arguments {
    pub flags: Flags,
    matches: ArgMatches,
}

impl Arguments {
    /// Fails with a [`clap::Error`] for `--help` and `--version` too.
    pub fn parse(words: impl Iterator<Item = OsString>, persona: Persona) -> Result<Self> {
        let mut command = Flags::command().no_binary_name(true);
        let mut words =
            getopt::normalise(&command, words, env::var_os("POSIXLY_CORRECT").is_some())?;
        let mut options = words.iter_mut().take_while(|word| *word != "--");
        match options.find(|word| *word == "--help" || *word == "--help=all") {
            // Scripts look for an option in grep's help to see whether it has it.
            Some(word) if *word == "--help" && !persona.is_grep => {
                command = help::shortened(command)
            }
            Some(word) => *word = "--help".into(),
            None => {}
        }
        let matches = command.try_get_matches_from(words)?;
        let mut arguments = Self { flags: Flags::from_arg_matches(&matches)?, matches };
        let needles = arguments.needle_operands().min(arguments.flags.operands.len());
        let files = arguments.flags.operands.split_off(needles);
        arguments.flags.operands.extend(platform::expand_wildcards(files));
        Ok(arguments)
    }

    /// The first operand is the needle, unless an option gives one.
    pub fn needle_operands(&self) -> usize {
        let what = &self.flags.what;
        let lists =
            [&what.regexp, &what.file, &what.literals, &what.feed, &what.set, &what.documents];
        usize::from(lists.iter().all(|given| given.is_empty()))
    }

    /// The values of several options as they were given, each with its option's tag.
    pub fn in_order<T: Copy>(&self, options: &[(&str, T)]) -> Vec<(T, &OsStr)> {
        let mut values = Vec::new();
        for &(id, tag) in options {
            let places = self.matches.indices_of(id).into_iter().flatten();
            values.extend(
                places
                    .zip(self.matches.get_raw(id).into_iter().flatten())
                    .map(|(place, value)| (place, tag, value)),
            );
        }
        values.sort_by_key(|value| value.0);
        values.into_iter().map(|(_, tag, value)| (tag, value)).collect()
    }

    /// Whether there is an operand, or an option whose id is not among `ids`.
    pub fn has_others_than(&self, ids: &[&str]) -> bool {
        let is_given = |arg: &clap::Arg| {
            let id = arg.get_id().as_str();
            !ids.contains(&id) && self.last_place(id).is_some()
        };
        Flags::command().get_arguments().any(is_given)
    }

    /// Where the option `id` was last given.
    pub fn last_place(&self, id: &str) -> Option<usize> {
        let was_given =
            self.matches.value_source(id) == Some(clap::parser::ValueSource::CommandLine);
        self.matches.indices_of(id).filter(|_| was_given)?.next_back()
    }
}
