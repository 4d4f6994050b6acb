//! The progress bar. It is on standard error, only if that is a terminal, and only for long work.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{RecvTimeoutError, channel};
use std::sync::{Arc, LazyLock};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

use super::output::{harmless, is_screen};

/// The wait before the bar is shown, and between its changes.
const DELAY: Duration = Duration::from_millis(500);
const TICK: Duration = Duration::from_millis(100);

static BAR: LazyLock<ProgressBar> = LazyLock::new(ProgressBar::hidden);

pub fn is_wanted() -> bool {
    is_screen(&std::io::stderr())
}

/// Runs `work` with a bar for this many claims, which also shows the count of `instances`.
pub fn during<T>(claims: Option<usize>, instances: &Arc<AtomicU64>, work: impl FnOnce() -> T) -> T {
    if !is_wanted() {
        return work();
    }
    super::interrupt::listen();
    let count = if claims.is_some() { "[{bar:24}] {pos}/{len}" } else { "{pos} done" };
    let style =
        ProgressStyle::with_template(&format!("{count}, {{elapsed}}{{prefix}}  {{wide_msg}}"));
    BAR.set_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()).progress_chars("=> "));
    BAR.reset();
    BAR.set_length(claims.unwrap_or(0) as u64);
    let (running, end) = channel::<()>();
    let result = std::thread::scope(|scope| {
        _ = std::thread::Builder::new().spawn_scoped(scope, move || {
            while end.recv_timeout(if BAR.is_hidden() { DELAY } else { TICK })
                == Err(RecvTimeoutError::Timeout)
            {
                if BAR.is_hidden() {
                    BAR.set_draw_target(ProgressDrawTarget::stderr());
                }
                let tried = instances.load(Relaxed);
                BAR.set_prefix(if tried > 0 {
                    format!(", {tried} instances")
                } else {
                    String::new()
                });
            }
        });
        let _running = running;
        work()
    });
    clear();
    result
}

pub fn start(name: &str) {
    BAR.set_message(harmless(name));
}

/// Counts a claim as done, and takes the bar away while its result is printed.
pub fn finish<T>(print: impl FnOnce() -> T) -> T {
    BAR.inc(1);
    if BAR.is_hidden() { print() } else { BAR.suspend(print) }
}

pub fn clear() {
    BAR.finish_and_clear();
    BAR.set_draw_target(ProgressDrawTarget::hidden());
}
