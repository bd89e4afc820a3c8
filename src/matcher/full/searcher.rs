//! Searching files as the program does, for the rows of a table of hits.

use crate::note::{Note, Notebook};
use crate::output::files::Guard;
use crate::output::{Batch, Flow, Mark};
use crate::record::multiline::Grouping;
use crate::search::{Config, Search};
use crate::sink::table::{Cell, Columns, Dialect, Table, unpack};
use crate::specification::{Choice, Clash, Compiled, Place, SpecificationError, TextChoices, Unit};
use crate::workers::lock;
use crate::{Error, Matcher};
use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Mutex;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::{fmt, mem};

/// Takes what a [`Searcher`] finds. Its methods are called from any thread, one at a time.
/// [`Searcher`] has an example.
pub trait Sink: Send {
    /// Takes a row, with a cell for each column. Rows come in the order of the inputs. `Break` ends
    /// the search.
    fn row(&mut self, cells: &[Cell<'_>]) -> ControlFlow<()>;

    /// Takes a reason why matches may have been missed. Each kind comes once, after the last row.
    fn note(&mut self, note: &str);

    /// Is told now and then how many bytes of the inputs have been searched. `Break` ends the search.
    fn progress(&mut self, bytes: u64) -> ControlFlow<()> {
        let _ = bytes;
        ControlFlow::Continue(())
    }
}

/// Searches files, trees and compressed streams for a matcher's needles, on all its threads and in
/// bounded memory. Its rows are those of the program's `--table`.
///
/// ```
/// use rkgrep::{Cell, Matcher, Sink};
/// use std::ops::ControlFlow;
///
/// struct Lines(Vec<u64>);
///
/// impl Sink for Lines {
///     fn row(&mut self, cells: &[Cell]) -> ControlFlow<()> {
///         if let [Cell::Number(line)] = cells {
///             self.0.push(*line);
///         }
///         ControlFlow::Continue(())
///     }
///
///     fn note(&mut self, note: &str) {
///         eprintln!("{note}");
///     }
/// }
///
/// # let folder = tempfile::tempdir()?;
/// # let path = folder.path().join("trips.csv");
/// std::fs::write(&path, "from,to\nLyon,Leeds\nLeeds,Lyon\n")?;
/// let searcher = Matcher::new(["Lyon"])?.searcher().field("to").build(["line"])?;
/// let mut lines = Lines(Vec::new());
/// searcher.search([path], &mut lines)?;
/// assert_eq!(lines.0, [3]);
/// # Ok::<(), rkgrep::Error>(())
/// ```
pub struct Searcher {
    compiled: Compiled,
    config: Config,
    notes: Vec<Note>,
}

/// How a [`Searcher`] reads its inputs. Each choice is the program's option of the same name.
///
/// ```
/// let events = rkgrep::Matcher::new(["Timeout"])?.searcher().records("start:^[0-9]");
/// assert!(events.archives(true).encoding("utf-16le").build(["file", "record"]).is_ok());
/// let table = rkgrep::Matcher::new(["oak"])?.searcher().within("2").delimiter(';').header(true);
/// assert!(table.build(["line", "share"]).is_err());
/// # Ok::<(), rkgrep::Error>(())
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct SearcherBuilder {
    matcher: Matcher,
    field: Option<String>,
    within: Option<String>,
    records: Option<String>,
    delimiter: Option<char>,
    encoding: Option<String>,
    header: bool,
    archives: bool,
}

impl Matcher {
    /// Starts a [`Searcher`] for these needles, which has an example.
    pub fn searcher(&self) -> SearcherBuilder {
        SearcherBuilder {
            matcher: self.clone(),
            field: None,
            within: None,
            records: None,
            delimiter: None,
            encoding: None,
            header: false,
            archives: false,
        }
    }
}

impl SearcherBuilder {
    /// Matches only the whole of a cell in `columns`: numbers, names or JSON paths, parted by commas.
    pub fn field(self, columns: &str) -> Self {
        Self { field: Some(columns.into()), ..self }
    }

    /// Searches inside the cells of `columns`.
    pub fn within(self, columns: &str) -> Self {
        Self { within: Some(columns.into()), ..self }
    }

    /// Says what a record is, if not a line: `file`, `start:EXPRESSION`, `json` or `json:PATH`.
    pub fn records(self, how: &str) -> Self {
        Self { records: Some(how.into()), ..self }
    }

    /// Divides rows at `delimiter`. Where columns have names, it is found without this.
    pub fn delimiter(self, delimiter: char) -> Self {
        Self { delimiter: Some(delimiter), ..self }
    }

    /// Takes each input's first line or row for a header, which is not searched.
    pub fn header(self, header: bool) -> Self {
        Self { header, ..self }
    }

    /// Searches each member of a zip or tar archive as a file of its own.
    pub fn archives(self, archives: bool) -> Self {
        Self { archives, ..self }
    }

    /// Reads text in the encoding that the WHATWG Encoding Standard calls `name`.
    pub fn encoding(self, name: &str) -> Self {
        Self { encoding: Some(name.into()), ..self }
    }

    /// Builds a searcher whose rows have these `columns`. It indexes the needles anew, so keep it for
    /// further searches.
    ///
    /// # Errors
    /// If a column is unknown, or it or a choice has no meaning in this search.
    pub fn build(
        &self,
        columns: impl IntoIterator<Item = impl AsRef<str>>,
    ) -> Result<Searcher, Error> {
        let wrong = |error: &dyn fmt::Display| Error::Choices(error.to_string());
        let columns = Columns::parse(columns).map_err(|error| wrong(&error))?;
        let mut specification = self.matcher.0.recipe.specification.clone();
        specification.reports_listings = columns.are_of_listings();
        specification.text = self.text_choices(&columns)?;
        specification.place = self.place(&specification.place)?;
        if matches!(specification.place, Place::Field(_))
            && specification.nearness.unit == Unit::Whole
        {
            // A whole cell has whole words, so nothing that was asked for is lost.
            specification.nearness.boundary = crate::pattern::Boundary::Line;
        }
        specification.judge_strictly()?;
        let mut notes = Vec::new();
        let compiled = self.matcher.0.compile(specification, &mut notes)?;
        columns.judge(&compiled, false).map_err(|error| wrong(&error))?;
        let input = compiled.specification.input_rules(compiled.demands)?;
        let table = Table::new(columns, Dialect::Packed, false, &compiled.specification.text);
        let config = Config::of_table(table.map_err(|error| wrong(&error))?, input);
        Ok(Searcher { compiled, config, notes })
    }

    fn text_choices(&self, columns: &Columns) -> Result<TextChoices, Error> {
        let has_cells =
            self.field.is_some() || self.within.is_some() || columns.cell_names().next().is_some();
        match self.delimiter {
            Some('"' | '\n') => {
                return Err(Error::Choices("the delimiter cannot be a quote or a newline".into()));
            }
            Some(_) if !has_cells => {
                return Err(Error::Choices("delimiter needs field or within".into()));
            }
            _ => {}
        }
        let mut text = TextChoices {
            delimiter: self.delimiter.map(|delimiter| delimiter.to_string().into_bytes()),
            has_header: self.header,
            keeps_binary_lines: true,
            ..TextChoices::default()
        };
        text.reading.archives = self.archives;
        if let Some(name) = &self.encoding {
            let unknown = || Error::Choices(format!("the encoding '{name}' is unknown"));
            text.reading.encoding = Some(crate::source::encoding_named(name).ok_or_else(unknown)?);
        }
        if let Some(how) = &self.records {
            let wrong = |error| Error::Choices(format!("records: {error}"));
            let grouping = Grouping::parse(how.as_bytes()).map_err(wrong)?;
            if grouping.is_json() && (self.header || self.delimiter.is_some()) {
                return Err(Error::Choices(
                    "records of JSON cannot be combined with header or delimiter".into(),
                ));
            }
            text.grouping = Some(grouping);
        }
        Ok(text)
    }

    /// `own` is the place of the matcher's texts.
    fn place(&self, own: &Place) -> Result<Place, Error> {
        let clash = |one, other| Err(SpecificationError::from(Clash(one, other)).into());
        match (own, &self.field, &self.within) {
            (_, Some(_), Some(_)) => clash(Choice::Field, Choice::Within),
            (Place::Read { .. }, None, None) if self.header || self.records.is_some() => {
                Err(Error::Choices("header and records cannot be combined with bases".into()))
            }
            (Place::Read { .. }, None, None) => Ok(own.clone()),
            (Place::Read { .. }, Some(_), _) => clash(Choice::Field, Choice::Bases),
            (Place::Read { .. }, ..) => clash(Choice::Within, Choice::Bases),
            (_, Some(columns), _) => Ok(Place::Field(columns.clone().into_bytes())),
            (_, _, Some(columns)) => Ok(Place::Within(columns.clone().into_bytes())),
            _ => Ok(Place::Line),
        }
    }
}

impl fmt::Debug for Searcher {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_struct("Searcher").finish_non_exhaustive()
    }
}

impl Searcher {
    /// Searches the files at `paths`, and all files beneath those that are directories.
    ///
    /// # Errors
    /// At the first input that cannot be read or searched. `sink` has then had the rows before that.
    pub fn search(
        &self,
        paths: impl IntoIterator<Item = impl AsRef<Path>>,
        sink: &mut impl Sink,
    ) -> Result<(), Error> {
        let operands: Vec<OsString> = paths.into_iter().map(|path| path.as_ref().into()).collect();
        // To the program, none would mean the working directory.
        if operands.is_empty() { Ok(()) } else { self.search_all(&operands, sink) }
    }

    fn search_all(&self, operands: &[OsString], sink: &mut dyn Sink) -> Result<(), Error> {
        let (sink, searched, has_ended) =
            (Mutex::new(sink), AtomicU64::new(0), AtomicBool::new(false));
        let progress = |bytes| {
            let searched = searched.fetch_add(bytes, Relaxed) + bytes;
            // A sink that is busy with rows can end the search there.
            if sink.try_lock().is_ok_and(|mut sink| sink.progress(searched).is_break()) {
                has_ended.store(true, Relaxed);
            }
            if has_ended.load(Relaxed) { Flow::Break(()) } else { Flow::Continue(()) }
        };
        let search = Search {
            config: &self.config,
            compiled: &self.compiled,
            reload: None,
            operands,
            targets: &[],
            guard: &Guard::default(),
            printed_file: None,
            progress: &progress,
        };
        let width = self.config.table.as_ref().map_or(0, |table| table.columns.0.len());
        let mut delivery =
            Delivery { width, rest: Vec::new(), notes: Notebook::default(), error: None };
        self.notes.iter().for_each(|note| delivery.notes.add(note.clone()));
        search.begin(|run| {
            run.complete(&mut |batch| {
                if has_ended.load(Relaxed) || delivery.take(batch, *lock(&sink)).is_break() {
                    has_ended.store(true, Relaxed);
                }
                batch.clear();
                !has_ended.load(Relaxed)
            })
        })?;
        delivery.notes.take().iter().for_each(|note| lock(&sink).note(&note.to_string()));
        delivery.error.map_or(Ok(()), |error| Err(Error::Input(error)))
    }
}

/// Turns the batches of one search into rows, notes and an error.
struct Delivery {
    width: usize,
    /// The start of a row that goes on in the next batch.
    rest: Vec<u8>,
    notes: Notebook,
    error: Option<String>,
}

impl Delivery {
    fn take(&mut self, batch: &mut Batch, sink: &mut dyn Sink) -> Flow {
        let mut given = 0;
        for (at, mark) in batch.marks.drain(..) {
            self.give_rows(&batch.bytes[mem::replace(&mut given, at)..at], sink)?;
            match mark {
                Mark::FileError(error) | Mark::Error(error) => {
                    self.error = Some(error);
                    return Flow::Break(());
                }
                Mark::Note(note) => self.notes.add(note),
                Mark::Event(text) | Mark::ResultOnStderr(text) => self.notes.add(Note::new(text)),
                Mark::InOrder(work) => work(),
                // The others are about text and files, which a table of this kind has none of.
                _ => {}
            }
        }
        self.give_rows(&batch.bytes[given..], sink)
    }

    fn give_rows(&mut self, bytes: &[u8], sink: &mut dyn Sink) -> Flow {
        self.rest.extend_from_slice(bytes);
        let (mut rows, mut cells) = (&self.rest[..], Vec::with_capacity(self.width));
        loop {
            let mut rest = rows;
            cells.clear();
            cells.extend((0..self.width).map_while(|_| unpack(&mut rest)));
            if cells.len() < self.width {
                break;
            }
            sink.row(&cells)?;
            rows = rest;
        }
        let given = self.rest.len() - rows.len();
        self.rest.drain(..given);
        Flow::Continue(())
    }
}
