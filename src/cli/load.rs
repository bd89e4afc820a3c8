//! From the lists that a query names to what is sought.

use super::flags::Flags;
use super::pattern::{Builder, WrongExpressions};
use super::persona::Persona;
use super::query::{Place, Query, Report, Tolerance, Unit};
use super::{config, sets};
use crate::engine::Needles;
use crate::list::feed::Columns;
use crate::list::{Gatherer, Giver, KeptLists, Keys, Kind, List, Purpose, Shape, has_padded};
use crate::note::Note;
use crate::pattern::except::Except;
use crate::pattern::expression::Syntax;
use crate::pattern::nul_parted::NulParted;
use crate::pattern::variants::Variants;
use crate::pattern::{Boundary, Options, Pattern, Want};
use crate::record::Format;
use crate::record::columns::{JOINT, Padding, cells_of_key};
use crate::record::sequence::Searched;
use crate::search::{AtLeast, Binary, Config, Sought};
use crate::source::Reading;
use crate::text::LineEnds;
use anyhow::{Result, bail};

pub struct Loader<'a> {
    pub query: &'a Query<'a>,
    persona: Persona,
    pub options: Options,
    reading: Reading,
    /// The part of a read that is searched, if reads are.
    searched: Option<Searched>,
    /// Of lists that are tables, to try first.
    delimiter: Option<Vec<u8>>,
    /// Without `--redact`, this search would take NUL for the end of a line.
    is_nul_special: bool,
}

/// The needles, and the exceptions to them.
pub struct Lists {
    pub needles: List,
    exceptions: Option<List>,
}

/// What the reading of the input must know of the needles.
#[derive(Clone, Copy, PartialEq)]
pub struct Demands {
    has_nul: bool,
    has_indicators: bool,
    /// Some needle has blanks around it, and must find a cell that has them too.
    has_padding: bool,
    /// The needles are keys of several columns.
    is_joined: bool,
}

impl<'a> Loader<'a> {
    pub fn new(query: &'a Query, flags: &Flags, persona: Persona, config: &Config) -> Result<Self> {
        Ok(Self {
            query,
            persona,
            options: config::options(query, flags, persona, config)?,
            reading: config.reading,
            searched: match &config.format {
                Format::Sequences(reads) => Some(reads.searched),
                _ => None,
            },
            delimiter: config::delimiter(flags)?,
            is_nul_special: !config::is_all_text(flags),
        })
    }

    pub fn read_lists(&self, kept: Option<&mut KeptLists>, notes: &mut Vec<Note>) -> Result<Lists> {
        let what = &self.query.what;
        let mut gatherer = self.gatherer(kept, notes);
        let mut needles = gatherer.gather(Purpose::Searching, &what.givers)?;
        what.without.iter().try_for_each(|name| gatherer.subtract(&mut needles, name))?;
        let giver = match &needles.kinds {
            kinds if kinds.has(Kind::Indicator) => Giver::Feed,
            kinds if kinds.has(Kind::Expression) => Giver::List,
            _ => Giver::Literals,
        };
        let givers = Vec::from_iter(what.except.iter().map(|name| (giver, name.as_os_str())));
        let exceptions = Some(gatherer.gather(Purpose::LeavingOut, &givers)?)
            .filter(|it| !it.needles.is_empty());
        notes.extend(self.query.judge_kinds(&needles.kinds)?);
        if needles.is_joined {
            self.judge_joined(&needles)?;
        }
        Ok(Lists { needles, exceptions })
    }

    /// The cells of a row will be searched as one key, so any other needle would be missed.
    fn judge_joined(&self, list: &List) -> Result<()> {
        let other = match () {
            _ if matches!(self.query.report, Report::Set(_)) => "--save-set",
            _ if list.kinds.has(Kind::Expression) => "regular expressions",
            _ if list.kinds.has(Kind::Indicator) => "--feed",
            _ if list.needles.iter().any(|key| !key.contains(&JOINT)) => "needles of one column",
            _ => return Ok(()),
        };
        bail!(
            "a --key of as many columns as --field is one key, and cannot be combined with {other}"
        )
    }

    fn gatherer<'b>(
        &'b self,
        kept: Option<&'b mut KeptLists>,
        notes: &'b mut Vec<Note>,
    ) -> Gatherer<'b> {
        let Query { what, nearness, place, .. } = self.query;
        let shape = match (&what.key, self.searched) {
            (Some(key), _) => {
                let fields = match place {
                    Place::Field(names) if nearness.unit == Unit::Whole => {
                        names.split(|&byte| byte == b',').count()
                    }
                    _ => 1,
                };
                let delimiter = self.delimiter.as_deref();
                Shape::Columns(Keys { key, value: what.value, delimiter, fields })
            }
            (None, Some(searched)) => Shape::Sequences(searched),
            _ if nearness.unit != Unit::Whole => Shape::Passages,
            _ => Shape::Literals,
        };
        Gatherer {
            options: &self.options,
            reading: &self.reading,
            shape,
            columns: Columns { key: what.key.as_deref(), value: what.value },
            kind: if what.syntax == Syntax::Literal { Kind::Literal } else { Kind::Expression },
            trim: what.trim,
            keeps_blank: nearness.boundary == Boundary::Line && matches!(place, Place::Line),
            kept,
            notes,
            piped: Default::default(),
        }
    }

    pub fn demands(&self, list: &List) -> Demands {
        let fills_cells =
            matches!(self.query.place, Place::Field(_)) && self.query.nearness.unit == Unit::Whole;
        Demands {
            has_nul: list.needles.has_nul(),
            is_joined: list.is_joined,
            has_indicators: list.kinds.has(Kind::Indicator),
            // Later lists may have any needles.
            has_padding: fills_cells && (self.query.what.reloads || has_padded(&list.needles)),
        }
    }

    /// Settles how the input is read, and what ends a line of the text that the pattern is shown.
    pub fn settle(&mut self, demands: Demands, config: &mut Config) {
        // In binary data NUL ends a line too, as in GNU grep, unless a needle holds one, or
        // may stand in UTF-16.
        if config.binary != Binary::Text && !demands.has_nul && !self.query.nearness.also_encoded {
            config.line_ends.bytes[1] = 0;
        }
        // A hole in a log must hide no indicator.
        if demands.has_indicators && config.binary == Binary::Report {
            (config.binary, config.binary_in_trees) = (Binary::Text, Binary::Text);
        }
        let parted_by = |byte| LineEnds { bytes: [byte; 2], lenient: false };
        self.options.line_ends = match &mut config.format {
            Format::Lines | Format::LinesBelowHeader => config.line_ends,
            Format::Sequences(_) => parted_by(b'\n'),
            Format::Columns(columns) => {
                columns.is_joined = demands.is_joined;
                columns.padding =
                    if demands.has_padding { Padding::AlsoSearched } else { Padding::Dropped };
                // A cell may hold a newline, so NUL parts the copies of cells.
                parted_by(if demands.has_nul { b'\n' } else { 0 })
            }
        };
    }

    pub fn build(&'a self, lists: Lists, notes: &mut Vec<Note>) -> Result<Sought<'a>> {
        let (Lists { needles: mut list, exceptions }, query) = (lists, self.query);
        sets::note_forgotten_options(query, &list, notes);
        self.fit_to_report(&mut list, notes)?;
        let builder = self.builder(&self.options);
        let pattern = builder.of_list(&mut list).map_err(|error| match list.sets.is_empty() {
            false if !error.is::<WrongExpressions>() => error.context(query.what.name()),
            _ => error,
        })?;
        if let Some((id, note)) = pattern.note() {
            let place = List::line_of(&list.annotations, id);
            notes.push(Note::new(note).at(place.unwrap_or_else(|| format!("needle {}", id + 1))));
        }
        let pattern =
            self.less(self.parted_at_nul(pattern, &list), exceptions.as_ref(), builder)?;
        let is_joined = list.is_joined;
        let as_plain_text = move |sought: &Sought| {
            let options = Options { boundary: query.nearness.boundary, ..self.options.clone() };
            let builder = self.builder(&options);
            let rebuild = || {
                let needles = sought.pattern.needles().without(&[])?;
                if is_joined {
                    return Ok(Pattern::of(Variants::build(
                        needles,
                        options.clone(),
                        cells_of_key,
                    )?));
                }
                self.less(
                    builder.of_needles(needles, &sought.kinds, &sought.annotations)?,
                    exceptions.as_ref(),
                    builder,
                )
            };
            rebuild().map_err(|error| format!("{error:#}"))
        };
        let (naming, at_least) = (query.report.naming(), query.selection.at_least);
        Ok(Sought::new(
            pattern,
            list,
            naming.unwrap_or_default(),
            at_least.unwrap_or(AtLeast::ONE),
            Box::new(as_plain_text),
        ))
    }

    pub fn builder<'b>(&'b self, options: &'b Options) -> Builder<'b> {
        Builder {
            query: self.query,
            options,
            tolerance: self.query.nearness.tolerance,
            persona: self.persona,
        }
    }

    fn less(
        &self,
        pattern: Pattern,
        exceptions: Option<&List>,
        builder: Builder,
    ) -> Result<Pattern> {
        let Some(List { needles, kinds, annotations, .. }) = exceptions else { return Ok(pattern) };
        let exact = Builder { tolerance: Tolerance::Exact, ..builder };
        let exceptions = exact.of_needles(needles.without(&[])?, kinds, annotations)?;
        // A cover of expressions may join two matches into one.
        let longest = if kinds.has(Kind::Expression) { Want::Overlapping } else { Want::Cover };
        Ok(Pattern::of(Except { pattern, exceptions, longest }))
    }

    /// Only anchors can tell whether NUL ends a line.
    fn parted_at_nul(&self, pattern: Pattern, list: &List) -> Pattern {
        let may_anchor =
            list.kinds.has(Kind::Expression) || self.options.boundary == Boundary::Line;
        let keeps_nul = self.query.report.passes_all() || self.query.nearness.also_encoded;
        let is_of_lines = keeps_nul && matches!(self.query.place, Place::Line);
        match is_of_lines && may_anchor && self.is_nul_special && !pattern.needles().has_nul() {
            true => Pattern::of(NulParted(pattern)),
            false => pattern,
        }
    }

    /// Makes sure that the needles can do what the report asks of them.
    fn fit_to_report(&self, list: &mut List, notes: &mut Vec<Note>) -> Result<()> {
        let Query { what, nearness, report, .. } = self.query;
        let can_span_lines = self.options.has_inner_lines
            || self.options.line_ends.bytes[0] == 0
            || nearness.unit != Unit::Whole;
        if list.needles.contents.newline && !can_span_lines {
            let count = list.retain(|needle| !needle.contains(&b'\n'))?;
            notes.extend((count > 0).then(|| {
                Note::new(format_args!("needles with a line break ({count}) can match only with --field or --within, and are left out")).at(what.name())
            }));
        }
        let (has_values, has_needles) =
            (list.annotations.values.is_some(), !list.needles.is_empty());
        if matches!(report, Report::Replace)
            && (!has_values
                || list.annotations.lacks_values
                || list.annotations.are_values_defaults)
            && has_needles
        {
            bail!(
                "--replace needs a value for every needle; --key and --value take them from a table"
            );
        }
        if report.naming().is_some_and(|naming| naming.by_value) && !has_values && has_needles {
            bail!("--by-value needs values; --value takes them from a table or a feed");
        }
        if report.passes_all() && list.needles.iter().all(<[u8]>::is_empty) {
            list.annotations.values.get_or_insert_with(Needles::default);
            let text = "there are no needles, so the text is passed on unchanged";
            notes.push(Note::new(text).at(what.name()).urgent());
        }
        Ok(())
    }
}
