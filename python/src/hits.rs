//! The rows of a search of files, as an Arrow stream.
//!
//! The search runs on threads of its own, and hands batches over one at a time. So it waits for a slow
//! reader, and ends when the stream is released.

use crate::capsule;
use crate::errors::warn;
use arrow_array::builder::{Float64Builder, Int64Builder, LargeStringBuilder};
use arrow_array::{ArrayRef, RecordBatch, RecordBatchReader};
use arrow_schema::{ArrowError, DataType, Field, Schema, SchemaRef};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;
use pyo3::types::PyCapsule;
use rkgrep::{Cell, Searcher, Sink};
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::mpsc::{Receiver, RecvTimeoutError, SyncSender, sync_channel};
use std::sync::{Arc, Weak};
use std::thread::{self, ThreadId};
use std::time::Duration;

/// A batch is handed over at this size, which dwarfs the cost of a call and fits in a cache.
const BATCH_BYTES: usize = 2 << 20;

/// How often a reader that waits looks for Ctrl-C. People do not notice less.
const PATIENCE: Duration = Duration::from_millis(100);

/// The hits of `Matcher.search`, as an Arrow stream. Each reading of it searches anew.
///
/// `pyarrow.table`, `pyarrow.RecordBatchReader.from_stream`, `polars.DataFrame` and DuckDB take it as it is.
#[pyclass(module = "rkgrep", frozen)]
pub struct Hits {
    searcher: Arc<Searcher>,
    paths: Vec<PathBuf>,
    schema: SchemaRef,
}

impl Hits {
    pub fn new(searcher: Searcher, paths: Vec<PathBuf>, columns: &[String]) -> Self {
        let field = |name: &String| {
            let data_type = match name.as_str() {
                "line" | "distance" | "start" | "end" | "count" => DataType::Int64,
                "share" => DataType::Float64,
                _ => DataType::LargeUtf8,
            };
            Field::new(name, data_type, true)
        };
        let schema = Arc::new(Schema::new(columns.iter().map(field).collect::<Vec<_>>()));
        Self { searcher: Arc::new(searcher), paths, schema }
    }
}

#[pymethods]
impl Hits {
    /// Starts the search, and exports its rows through the Arrow PyCapsule interface, always in
    /// their own types.
    #[pyo3(signature = (requested_schema=None))]
    fn __arrow_c_stream__<'py>(
        &self,
        py: Python<'py>,
        requested_schema: Option<&Bound<'py, PyAny>>,
    ) -> PyResult<Bound<'py, PyCapsule>> {
        let _ = requested_schema;
        let ((sender, messages), alive) = (sync_channel(1), Arc::new(()));
        let mut batches = Batches::new(Arc::clone(&self.schema), sender, Arc::downgrade(&alive));
        let (searcher, paths) = (Arc::clone(&self.searcher), self.paths.clone());
        thread::Builder::new().spawn(move || {
            let outcome = searcher.search(paths, &mut batches);
            let _ = batches.hand_over();
            let _ = batches.sender.send(Message::End(outcome));
        })?;
        let (schema, home) = (Arc::clone(&self.schema), thread::current().id());
        capsule::export_stream(py, Reader { schema, running: Some((messages, alive)), home })
    }

    fn __repr__(&self) -> String {
        let names: Vec<&str> =
            self.schema.fields().iter().map(|field| field.name().as_str()).collect();
        format!("<rkgrep.Hits with the columns {}>", names.join(", "))
    }
}

enum Message {
    Batch(Result<RecordBatch, ArrowError>),
    Note(String),
    End(Result<(), rkgrep::Error>),
}

enum ColumnBuilder {
    Numbers(Int64Builder),
    Shares(Float64Builder),
    Texts(LargeStringBuilder),
}

/// Gathers rows into batches.
struct Batches {
    schema: SchemaRef,
    columns: Vec<ColumnBuilder>,
    bytes: usize,
    sender: SyncSender<Message>,
    reader: Weak<()>,
}

impl Batches {
    fn new(schema: SchemaRef, sender: SyncSender<Message>, reader: Weak<()>) -> Self {
        let column = |field: &Arc<Field>| match field.data_type() {
            DataType::Int64 => ColumnBuilder::Numbers(Int64Builder::new()),
            DataType::Float64 => ColumnBuilder::Shares(Float64Builder::new()),
            _ => ColumnBuilder::Texts(LargeStringBuilder::new()),
        };
        Self {
            columns: schema.fields().iter().map(column).collect(),
            schema,
            bytes: 0,
            sender,
            reader,
        }
    }

    fn hand_over(&mut self) -> ControlFlow<()> {
        if std::mem::take(&mut self.bytes) == 0 {
            return ControlFlow::Continue(());
        }
        let finish = |column: &mut ColumnBuilder| match column {
            ColumnBuilder::Numbers(numbers) => Arc::new(numbers.finish()) as ArrayRef,
            ColumnBuilder::Shares(shares) => Arc::new(shares.finish()),
            ColumnBuilder::Texts(texts) => Arc::new(texts.finish()),
        };
        let batch = RecordBatch::try_new(
            Arc::clone(&self.schema),
            self.columns.iter_mut().map(finish).collect(),
        );
        go_on_if(self.sender.send(Message::Batch(batch)).is_ok())
    }
}

fn go_on_if(condition: bool) -> ControlFlow<()> {
    if condition { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
}

impl Sink for Batches {
    fn row(&mut self, cells: &[Cell]) -> ControlFlow<()> {
        for (column, cell) in self.columns.iter_mut().zip(cells) {
            self.bytes += size_of::<i64>();
            match (column, *cell) {
                (ColumnBuilder::Numbers(numbers), Cell::Number(it)) => {
                    numbers.append_value(it as i64)
                }
                (ColumnBuilder::Shares(shares), Cell::Percent(it)) => shares.append_value(it),
                (ColumnBuilder::Texts(texts), Cell::Text(text)) => {
                    self.bytes += text.len();
                    texts.append_value(String::from_utf8_lossy(text));
                }
                (ColumnBuilder::Numbers(numbers), _) => numbers.append_null(),
                (ColumnBuilder::Shares(shares), _) => shares.append_null(),
                (ColumnBuilder::Texts(texts), _) => texts.append_null(),
            }
        }
        if self.bytes < BATCH_BYTES { ControlFlow::Continue(()) } else { self.hand_over() }
    }

    fn note(&mut self, note: &str) {
        let _ = self.sender.send(Message::Note(note.into()));
    }

    fn progress(&mut self, _: u64) -> ControlFlow<()> {
        go_on_if(self.reader.strong_count() > 0)
    }
}

struct Reader {
    schema: SchemaRef,
    /// Dropping these ends the search.
    running: Option<(Receiver<Message>, Arc<()>)>,
    /// The thread that asked for the stream.
    home: ThreadId,
}

impl Reader {
    fn next_batch(&self) -> Option<Result<RecordBatch, ArrowError>> {
        let (messages, _) = self.running.as_ref()?;
        let is_home = thread::current().id() == self.home;
        let failure =
            |text: String| Some(Err(ArrowError::IoError(text, std::io::ErrorKind::Other.into())));
        loop {
            // Only the main thread is told of signals, and another must not wait for the GIL in vain.
            if is_home && let Some(Err(error)) = Python::try_attach(|py| py.check_signals()) {
                return if Python::attach(|py| raise_later(py, &error)) {
                    None
                } else {
                    failure(error.to_string())
                };
            }
            match messages.recv_timeout(PATIENCE) {
                Ok(Message::Batch(batch)) => return Some(batch),
                Ok(Message::Note(note)) => {
                    if let Some(Err(error)) = Python::try_attach(|py| warn(py, &note)) {
                        return failure(error.to_string());
                    }
                }
                Ok(Message::End(outcome)) => return failure(outcome.err()?.to_string()),
                Err(RecvTimeoutError::Timeout) if is_home => {}
                // An engine that reads on its own threads looks for Ctrl-C between batches.
                Err(RecvTimeoutError::Timeout) => {
                    return Some(Ok(RecordBatch::new_empty(Arc::clone(&self.schema))));
                }
                Err(RecvTimeoutError::Disconnected) => {
                    return failure("the search has failed".into());
                }
            }
        }
    }
}

/// A stream cannot carry an exception, so Ctrl-C is pressed again: Python then raises
/// `KeyboardInterrupt` as the reader returns, before anything sees its result. False if it would not.
fn raise_later(py: Python, error: &PyErr) -> bool {
    let press_again = || -> PyResult<bool> {
        let signal = py.import("_signal")?;
        let handler = signal.call_method1("getsignal", (signal.getattr("SIGINT")?,))?;
        let is_default = handler.is(signal.getattr("default_int_handler")?);
        Ok(is_default && py.import("_thread")?.call_method0("interrupt_main").is_ok())
    };
    error.is_instance_of::<PyKeyboardInterrupt>(py) && press_again().unwrap_or(false)
}

impl Iterator for Reader {
    type Item = Result<RecordBatch, ArrowError>;

    fn next(&mut self) -> Option<Self::Item> {
        let batch = self.next_batch();
        if !matches!(batch, Some(Ok(_))) {
            self.running = None;
        }
        batch
    }
}

impl RecordBatchReader for Reader {
    fn schema(&self) -> SchemaRef {
        Arc::clone(&self.schema)
    }
}
