//! Progress on standard error. Nothing is drawn unless that is a terminal.

use std::time::Duration;

use indicatif::{ProgressBar, ProgressFinish, ProgressStyle};

/// A bar that counts bytes, out of `total` if that is known. Dropping it clears it.
pub(crate) fn bytes(task: &'static str, total: Option<u64>) -> ProgressBar {
    let template = match total {
        Some(_) => "{msg} {wide_bar} {decimal_bytes}/{decimal_total_bytes}, {eta} left",
        None => "{msg} {spinner} {decimal_bytes}, {decimal_bytes_per_sec}",
    };
    start(task, total, template)
}

/// Runs `work` beside a spinner.
pub(crate) fn spin<T>(task: &'static str, work: impl FnOnce() -> T) -> T {
    let _spinner = start(task, None, "{msg} {spinner} {elapsed}");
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
