//! Ends the process on Ctrl-C, but not in the middle of a line or a file.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

/// The status of a process that Ctrl-C has ended, as shells give it.
const STATUS: i32 = 130;
/// How long a write may hold up the end, as one to a pipe that nobody reads would.
const PATIENCE: Duration = Duration::from_secs(3);

static ENDING: Mutex<Option<&str>> = Mutex::new(None);

/// Puts off the end while the guard lives. It holds what would complete a line that is under way.
pub fn hold() -> MutexGuard<'static, Option<&'static str>> {
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

pub fn listen() {
    // Without a handler Ctrl-C still ends the process.
    _ = ctrlc::set_handler(|| {
        _ = std::thread::Builder::new().spawn(|| {
            std::thread::sleep(PATIENCE);
            std::process::exit(STATUS)
        });
        super::progress::clear();
        let ending = hold();
        if let Some(ending) = *ending {
            _ = writeln!(std::io::stdout(), "{ending}");
        }
        std::process::exit(STATUS)
    });
}
