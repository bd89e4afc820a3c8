//! All that is asked of PCRE2. No other file names that library, which is written in C.
//!
//! The JIT's ways of skipping to a likely start miss matches: the scan of a prefix from 10.45 on
//! (`(secret|key)=.{8}`, like <https://github.com/PCRE2Project/pcre2/issues/874>), and others in
//! older versions. All are turned off. The prefilters and the guard do the skipping instead.

use super::fault::Fault;
use pcre2::bytes::{Regex, RegexBuilder};
use std::ops::Range;

/// A match that needs a deeper stack than this ends in an error.
const DEEP_STACK_SIZE: usize = 64 << 20;

/// `PCRE2_ERROR_JIT_STACKLIMIT`.
const STACK_IS_FULL: i32 = -46;

const NO_SKIPPING: &str = "(*NO_START_OPT)";

/// Whether the library in use is this version or a later one.
pub fn is_at_least(major: u32, minor: u32) -> bool {
    pcre2::version() >= (major, minor)
}

/// How an expression is compiled.
#[derive(Clone, Copy)]
pub struct Settings {
    pub ignore_case: bool,
    /// The text is UTF-8, which may be invalid in places.
    pub unicode: bool,
}

impl Settings {
    /// Compiles `text` for the interpreter, which is quick to do and slow to run.
    pub fn interpreted(self, text: &str) -> Result<Compiled, Fault> {
        self.build(self.builder(), text)
    }

    /// Compiles `text` to machine code, where there is a JIT.
    pub fn native(self, text: &str) -> Result<Compiled, Fault> {
        let mut builder = self.builder();
        builder.jit_if_available(true);
        self.build(builder, &[NO_SKIPPING, text].concat())
    }

    fn builder(self) -> RegexBuilder {
        let mut builder = RegexBuilder::new();
        builder.caseless(self.ignore_case).ucp(self.unicode);
        builder
    }

    fn build(self, builder: RegexBuilder, text: &str) -> Result<Compiled, Fault> {
        let regex = builder.build(text).map_err(|error| Fault::Engine(error.to_string()))?;
        Ok(Compiled { regex, settings: self })
    }
}

pub struct Compiled {
    regex: Regex,
    settings: Settings,
}

/// The last expression that outgrew PCRE2's own small stack on this thread, with a deep one. A deep
/// stack for every expression would use up a limited address space.
#[derive(Default)]
pub struct DeepStack(Option<Regex>);

impl Compiled {
    /// The first match that starts at `from` or later.
    pub fn find(
        &self,
        bytes: &[u8],
        from: usize,
        DeepStack(deep): &mut DeepStack,
    ) -> Result<Option<Range<usize>>, Fault> {
        let found = match self.regex.find_at(bytes, from) {
            Err(error) if error.code() == STACK_IS_FULL => {
                let (text, mut builder) = (self.regex.as_str(), self.settings.builder());
                builder.jit_if_available(true).max_jit_stack_size(Some(DEEP_STACK_SIZE));
                let kept = deep.take().filter(|kept| kept.as_str() == text);
                let regex = kept.map_or_else(|| builder.build(text), Ok);
                regex.and_then(|regex| deep.insert(regex).find_at(bytes, from))
            }
            result => result,
        };
        let found = found.map_err(|error| Fault::Limit(error.to_string()))?;
        // `\K` in a look-ahead can put a match's start after its end.
        Ok(found.map(|found| found.start().min(found.end())..found.end()))
    }
}
