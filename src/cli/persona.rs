//! What the program's name and its environment decide.

use super::flags::EXAMPLES;
use crate::arch::{Cpu, InstructionSet};
use crate::pattern::expression::Syntax;
use anyhow::{Result, bail};
use std::env;
use std::ffi::OsStr;

#[derive(Clone, Copy)]
pub struct Persona {
    /// What messages start with.
    pub name: &'static str,
    pub default_syntax: Syntax,
    /// It was started as `grep`, `egrep` or `fgrep`, and does nothing that they would not.
    pub is_grep: bool,
}

impl Persona {
    pub fn of(program: &OsStr) -> Self {
        let as_grep = |default_syntax| Self { name: "grep", default_syntax, is_grep: true };
        match crate::platform::program_name(program).as_deref() {
            Some("grep") => as_grep(Syntax::Basic),
            Some("egrep") => as_grep(Syntax::Extended),
            Some("fgrep") => as_grep(Syntax::Literal),
            _ => Self { name: "rkgrep", default_syntax: Syntax::Literal, is_grep: false },
        }
    }

    /// What is said of a call without a needle.
    pub fn usage(self) -> String {
        let Self { name, is_grep, .. } = self;
        let examples = if is_grep { String::new() } else { format!("\n{EXAMPLES}\n") };
        format!(
            "no needle was given\nUsage: {name} [OPTION]... NEEDLE [FILE]...\n{examples}Try '{name} --help' for more information."
        )
    }

    /// Whether text is UTF-8, as far as case, words and expressions go.
    pub fn is_unicode(self) -> bool {
        if !self.is_grep {
            return !matches!(variable("LC_ALL").as_deref(), Some("C" | "POSIX"));
        }
        let locale = ["LC_ALL", "LC_CTYPE", "LANG"].into_iter().find_map(variable);
        locale.is_some_and(|locale| locale.to_ascii_lowercase().replace('-', "").contains("utf8"))
    }
}

/// An environment variable, if it is set and not empty.
pub fn variable(name: &str) -> Option<String> {
    env::var_os(name)
        .filter(|value| !value.is_empty())
        .map(|value| value.to_string_lossy().into_owned())
}

pub fn cpu() -> Result<Cpu> {
    Ok(Cpu::up_to(match variable("RKGREP_SIMD").as_deref() {
        None | Some("avx512") => InstructionSet::Avx512,
        Some("avx2") => InstructionSet::Avx2,
        Some("neon") => InstructionSet::Neon,
        Some("none") => InstructionSet::Portable,
        Some(other) => bail!("RKGREP_SIMD is '{other}', and must be avx512, avx2, neon or none"),
    }))
}
