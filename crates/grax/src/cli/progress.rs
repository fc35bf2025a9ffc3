//! Progress on standard error. Nothing is drawn unless that is a terminal.

use std::cell::RefCell;
use std::ops::ControlFlow;
use std::time::Duration;

use grax_input::{Progress, Stage, Warning};
use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

use crate::cli::report;

const SPINNER: &str = "{msg} {spinner} {elapsed}";

/// Shows the callbacks of a build. Dropping it clears the bar.
#[derive(Default)]
pub struct Display {
    shown: RefCell<Option<(Stage, ProgressBar)>>,
}

impl Display {
    pub(crate) fn warn(&self, warning: &Warning) {
        match &*self.shown.borrow() {
            Some((_, bar)) => bar.suspend(|| report::warn(warning)),
            None => report::warn(warning),
        }
    }

    /// Draws the bar. It never cancels.
    pub fn show(&self, progress: Progress) -> ControlFlow<()> {
        let mut shown = self.shown.borrow_mut();
        shown.take_if(|(stage, _)| *stage != progress.stage);
        let (_, bar) = shown.get_or_insert_with(|| {
            let bar = match progress.stage {
                Stage::Listing => start("listing", None, SPINNER),
                Stage::Reopening => start("reading the index", None, SPINNER),
                Stage::Reading => bytes("compressing", progress.total),
                Stage::Writing => ProgressBar::hidden(),
                _ => start("indexing", None, SPINNER),
            };
            (progress.stage, bar)
        });
        bar.set_position(progress.read);
        ControlFlow::Continue(())
    }
}

/// A bar that counts bytes, out of `total` if that is known. Dropping it clears it.
pub(crate) fn bytes(task: &'static str, total: Option<u64>) -> ProgressBar {
    let template = match total {
        Some(_) => {
            "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes}, {decimal_bytes_per_sec}, {eta} left"
        }
        None => "{msg} {spinner} {decimal_bytes}, {decimal_bytes_per_sec}",
    };
    start(task, total, template)
}

/// Runs `work` beside a spinner.
pub(crate) fn spin<T>(task: &'static str, work: impl FnOnce() -> T) -> T {
    let _spinner = start(task, None, SPINNER);
    work()
}

fn start(task: &'static str, total: Option<u64>, template: &str) -> ProgressBar {
    let bar = total
        .map_or_else(ProgressBar::no_length, ProgressBar::new)
        .with_style(ProgressStyle::with_template(template).expect("the templates are constants"))
        .with_message(task)
        .with_finish(ProgressFinish::AndClear);
    if !bar.is_hidden() {
        bar.enable_steady_tick(Duration::from_millis(100));
    }
    bar
}
