//! From an expression's text to what can be known about it, and to what runs it.

use super::automaton::Automaton;
use super::backtracker::Backtracker;
use super::literals::{self, Factor};
use super::program::Program;
use super::surroundings::Outline;
use super::translate::{DEEPEST, Dialect, Translation, translate};
use super::{ExpressionError, Fault, Syntax};
use crate::engine::Needles;
use crate::pattern::{Boundary, Options};
use regex_syntax::ParserBuilder;
use regex_syntax::hir::{Class, Hir, HirKind, Look};

/// An automaton of this size takes about a tenth of a second to build.
pub const MOST_STATES: usize = 2 << 20;

/// What is known about an expression before it is compiled.
#[derive(Default)]
pub struct Analysis {
    pub factors: Vec<Factor>,
    pub outline: Outline,
    pub states: usize,
    /// It needs neither backtracking nor a line's CR or byte-order mark.
    pub can_join: bool,
}

pub struct Compiler<'a> {
    pub sources: &'a Needles,
    pub syntax: Syntax,
    pub options: &'a Options,
}

fn fault(needle: usize, fault: Fault) -> ExpressionError {
    ExpressionError { needle, fault }
}

impl Compiler<'_> {
    /// Checks expression `id`, so that compiling it later will work.
    pub fn analyse(&self, id: usize) -> Result<Analysis, ExpressionError> {
        if self.syntax == Syntax::Perl {
            return self.backtracker(id, false).map(|_| Analysis::default());
        }
        let translation = self.translate(id, Dialect::Automaton)?;
        let hir = self.parse(id, &translation, false)?;
        let states = states(&hir);
        if states > MOST_STATES {
            return Err(fault(id, Fault::TooLarge));
        }
        if translation.has_back_reference {
            self.backtracker(id, false)?;
        }
        let (factors, outline) = (literals::factors(&hir), Outline::of(&hir));
        Ok(Analysis {
            factors,
            outline,
            states,
            can_join: !translation.has_back_reference && !self.sees_trimmings(id),
        })
    }

    pub fn program(&self, id: usize) -> Result<Program, ExpressionError> {
        let is_perl = self.syntax == Syntax::Perl;
        let backtracks = is_perl || self.translate(id, Dialect::Automaton)?.has_back_reference;
        Ok(Program {
            automaton: (!is_perl).then(|| self.automaton(&[id as u32])).transpose()?,
            backtracker: backtracks.then(|| self.backtracker(id, true)).transpose()?,
            sees_trimmings: self.sees_trimmings(id),
        })
    }

    /// One automaton for all of `ids`. A back-reference in it stands for any text.
    pub fn automaton(&self, ids: &[u32]) -> Result<Automaton, ExpressionError> {
        let edges = match self.options.boundary {
            Boundary::None => None,
            // ASCII's word edges include Unicode's and a token's, and keep the automaton fast.
            Boundary::Word | Boundary::Token => {
                Some([Look::WordStartHalfAscii, Look::WordEndHalfAscii])
            }
            Boundary::Line => Some([Look::StartLF, Look::EndLF]),
        };
        let bounded = |id| {
            let hir =
                self.parse(id, &self.translate(id, Dialect::Automaton)?, self.options.ignore_case)?;
            Ok(match edges {
                Some([start, end]) => Hir::concat(vec![Hir::look(start), hir, Hir::look(end)]),
                None => hir,
            })
        };
        let patterns = ids.iter().map(|&id| bounded(id as usize)).collect::<Result<_, _>>()?;
        Ok(Automaton::new(patterns, self.options.line_ends.bytes[0]))
    }

    fn backtracker(&self, id: usize, to_run: bool) -> Result<Backtracker, ExpressionError> {
        let pattern = match self.syntax {
            Syntax::Perl => perl_text(self.sources.get(id), self.options.unicode)
                .map_err(|reason| fault(id, reason))?,
            _ => self.translate(id, Dialect::Backtracker)?.pattern,
        };
        Backtracker::new(&pattern, self.syntax, self.options, to_run)
            .map_err(|error| fault(id, Fault::Engine(error.to_string())))
    }

    /// An expression that names a CR or a byte-order mark is shown the line with them.
    fn sees_trimmings(&self, id: usize) -> bool {
        let source = self.sources.get(id);
        let has = |part: &[u8]| {
            source.windows(part.len()).any(|window| window.eq_ignore_ascii_case(part))
        };
        let escapes = || source.windows(2).any(|pair| pair == br"\r" || pair == br"\R");
        let codes: [&[u8]; 7] =
            [br"\x0d", br"\x{d}", br"\x{0d}", br"\015", br"\cM", br"\x{feff}", br"\xef"];
        let by_code = self.syntax == Syntax::Perl && (escapes() || codes.into_iter().any(has));
        self.options.line_ends.lenient
            && (has(b"\r") || has(crate::text::BYTE_ORDER_MARK) || by_code)
    }

    fn translate(&self, id: usize, dialect: Dialect) -> Result<Translation, ExpressionError> {
        translate(self.sources.get(id), self.syntax, dialect, self.options)
            .map_err(|reason| fault(id, reason))
    }

    fn parse(
        &self,
        id: usize,
        translation: &Translation,
        ignore_case: bool,
    ) -> Result<Hir, ExpressionError> {
        let mut parser = ParserBuilder::new();
        parser
            .unicode(self.options.unicode)
            .utf8(false)
            .case_insensitive(ignore_case)
            .nest_limit(4 * DEEPEST as u32 + 16);
        parser.build().parse(&translation.pattern).map_err(|error| match error {
            regex_syntax::Error::Parse(error)
                if matches!(error.kind(), regex_syntax::ast::ErrorKind::NestLimitExceeded(_)) =>
            {
                fault(id, Fault::TooDeep)
            }
            error => fault(id, Fault::Engine(error.to_string())),
        })
    }
}

/// A Perl expression as text. Where text is bytes, those beyond ASCII become escapes.
fn perl_text(source: &[u8], unicode: bool) -> Result<String, Fault> {
    if unicode {
        return String::from_utf8(source.to_vec()).map_err(|_| Fault::NotUtf8);
    }
    let mut text = String::new();
    let mut escaped = false;
    for &byte in source {
        match byte {
            ..0x80 => text.push(byte.into()),
            _ => text += &format!("{}x{byte:02x}", if escaped { "" } else { "\\" }),
        }
        escaped = byte == b'\\' && !escaped;
    }
    Ok(text)
}

/// About how many states an automaton for `hir` has.
fn states(hir: &Hir) -> usize {
    let inner = || hir.kind().subs().iter().map(states).fold(1, usize::saturating_add);
    match hir.kind() {
        HirKind::Literal(literal) => literal.0.len(),
        HirKind::Class(Class::Unicode(class)) if !class.is_ascii() => 8 + class.ranges().len(),
        HirKind::Repetition(repeat) => {
            inner().saturating_mul(repeat.max.unwrap_or(repeat.min).max(1) as usize)
        }
        _ => inner(),
    }
}
