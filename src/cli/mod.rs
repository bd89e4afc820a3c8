//! The program: flags, a console and an exit status around a specification and a search.

mod arguments;
mod config;
mod console;
mod deliver;
mod flags;
mod generate;
mod getopt;
mod help;
mod hints;
mod persona;
mod progress;
mod query;
mod reload;
mod run;
mod sets;
mod specify;
mod wording;

use crate::message::describe;
use crate::output::Mark;
use anyhow::Result;
use arguments::Arguments;
use console::Console;
use persona::Persona;
use progress::Progress;
use std::ffi::OsString;
use std::io::{self, IsTerminal};

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Success = 0,
    NothingSelected = 1,
    Trouble = 2,
}

/// Runs the command line `words`, and returns the exit status.
pub fn main(mut words: impl Iterator<Item = OsString>) -> u8 {
    crate::platform::unblock_bus_errors();
    let persona = Persona::of(&words.next().unwrap_or_default());
    let parsed = Arguments::parse(words, persona);
    let running = parsed.as_ref().ok().map(|arguments| &arguments.flags.running);
    let progress = match &parsed {
        Ok(arguments) if shows_progress(arguments, persona) => Progress::start(),
        _ => Progress::default(),
    };
    let mut console =
        Console::new(persona.name, running.is_some_and(|running| running.no_messages), &progress);
    let outcome =
        parsed.and_then(|arguments| run::run(&arguments, persona, &progress, &mut console));
    let status = outcome.or_else(|error| explain(error, &mut console)).unwrap_or_else(|error| {
        let lines = match error.downcast::<wording::Messages>() {
            Ok(wrong) => wrong.0,
            Err(error) => vec![describe(&format_args!("{error:#}"))],
        };
        lines.into_iter().for_each(|line| console.act(Mark::Error(line)));
        Status::Trouble
    });
    // A closed pipe has ended the process by now, unless the caller had SIGPIPE ignored.
    let Some(failure) = console.failure.take() else { return status as u8 };
    console.act(Mark::Error(format!("write error: {}", describe(&failure))));
    Status::Trouble as u8
}

/// Prints what clap has to say, which may be the help. Any other error is handed back.
fn explain(error: anyhow::Error, console: &mut Console) -> Result<Status> {
    let error = error.downcast::<clap::Error>()?;
    let text = error.render().to_string();
    if error.use_stderr() {
        anyhow::bail!("{}", text.trim_start_matches("error: ").trim_end());
    }
    console.print(text.as_bytes());
    Ok(Status::Success)
}

fn shows_progress(arguments: &Arguments, persona: Persona) -> bool {
    let flags = &arguments.flags;
    let what = &flags.what;
    let lists = || what.file.iter().chain(&what.literals).chain(&what.feed).chain(&what.set);
    let has_files = flags.operands.len() > arguments.needle_operands()
        || flags.files.recursive
        || flags.files.dereference_recursive;
    let may_read_stdin = !has_files && flags.destination.save_set.is_none()
        || flags.operands.iter().chain(lists()).any(|name| name == "-");
    let is_wanted = !persona.is_grep && !flags.running.no_progress && !flags.report.quiet;
    // A bar would write over what the user is typing.
    is_wanted && io::stderr().is_terminal() && !(may_read_stdin && io::stdin().is_terminal())
}
