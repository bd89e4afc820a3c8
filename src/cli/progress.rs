//! The progress bar. It appears after a second without results, and leaves before any are written.

use crate::platform::{self, FileKind};
use indicatif::{ProgressBar, ProgressDrawTarget, ProgressFinish, ProgressStyle};
use std::io::{IsTerminal, stdout};
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError, Weak};
use std::thread;
use std::time::{Duration, Instant};

const DELAY: Duration = Duration::from_secs(1);
const REDRAW: Duration = Duration::from_millis(100);

/// The default never shows anything.
#[derive(Default)]
pub struct Progress(Option<Arc<Meter>>);

struct Meter {
    began: Instant,
    done: AtomicU64,
    results_go_to: Destination,
    state: Mutex<State>,
}

#[derive(PartialEq)]
enum Destination {
    File,
    Terminal,
    /// Another program, which may write to the terminal at any time once it has something.
    Pipe,
}

struct State {
    bar: Option<ProgressBar>,
    /// When the bar may appear; `None` while it would land in the middle of results.
    due: Option<Instant>,
    is_searching: bool,
    total: Option<u64>,
}

impl Progress {
    /// Starts the clock. Standard error must be a terminal.
    pub fn start() -> Self {
        let results_go_to = match platform::status(stdout()) {
            Ok(status) if status.kind == FileKind::Pipe => Destination::Pipe,
            _ if stdout().is_terminal() => Destination::Terminal,
            _ => Destination::File,
        };
        let began = Instant::now();
        let state = Mutex::new(State {
            bar: None,
            due: Some(began + DELAY),
            is_searching: false,
            total: None,
        });
        let meter = Arc::new(Meter { began, done: AtomicU64::new(0), results_go_to, state });
        let watched = Arc::downgrade(&meter);
        // Without a thread there is just no bar.
        let _ = thread::Builder::new().spawn(move || keep_drawing(&watched));
        Self(Some(meter))
    }

    /// Ends the reading of needles. `total` is called only if there is a bar to need it.
    pub fn begin_search(&self, total: impl FnOnce() -> Option<u64>) {
        if let Some(meter) = &self.0 {
            let mut state = meter.lock();
            (state.bar, state.is_searching, state.total) = (None, true, total());
        }
    }

    pub fn advance(&self, bytes: u64) {
        if let Some(meter) = &self.0 {
            meter.done.fetch_add(bytes, Relaxed);
        }
    }

    pub fn around_message<T>(&self, write: impl FnOnce() -> T) -> T {
        let _hidden = self.0.as_ref().map(|meter| meter.hide());
        write()
    }

    pub fn around_results<T>(&self, ends_line: bool, write: impl FnOnce() -> T) -> T {
        let Some(meter) = self.0.as_ref().filter(|meter| meter.results_go_to != Destination::File)
        else {
            return write();
        };
        let mut state = meter.hide();
        let result = write();
        state.due = (meter.results_go_to == Destination::Terminal && ends_line)
            .then(|| Instant::now() + DELAY);
        result
    }
}

impl Drop for Progress {
    fn drop(&mut self) {
        if let Some(meter) = &self.0 {
            meter.hide().due = None;
        }
    }
}

impl Meter {
    fn lock(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Clears the bar, and keeps it away while the guard lives.
    fn hide(&self) -> MutexGuard<'_, State> {
        let mut state = self.lock();
        state.bar = None;
        state
    }

    fn draw(&self) {
        let mut state = self.lock();
        if state.due.is_none_or(|due| Instant::now() < due) {
            return;
        }
        let (done, total) = (self.done.load(Relaxed), state.total);
        let template = match total {
            _ if !state.is_searching => "{spinner} preparing the needles, {elapsed}",
            Some(_) => "{wide_bar} {percent:>3}% of {binary_total_bytes}, {elapsed}",
            None => "{spinner} {binary_bytes} read, {elapsed}",
        };
        let bar = state.bar.get_or_insert_with(|| {
            let bar = ProgressBar::with_draw_target(total, ProgressDrawTarget::stderr())
                .with_elapsed(self.began.elapsed());
            let style = ProgressStyle::with_template(template).expect("the template is valid");
            bar.with_style(style).with_finish(ProgressFinish::AndClear)
        });
        bar.update(|state| state.set_pos(done));
    }
}

fn keep_drawing(meter: &Weak<Meter>) {
    thread::sleep(DELAY);
    while meter.upgrade().map(|meter| meter.draw()).is_some() {
        thread::sleep(REDRAW);
    }
}
