//! Ends the process on Ctrl-C, but not in the middle of a line or a file.
//!
//! The handler costs a thread, so it is set up only once something could be cut in two.

use std::io::Write;
use std::sync::{Mutex, MutexGuard, Once, PoisonError};
use std::time::Duration;

/// The status of a process that Ctrl-C has ended, as shells give it.
const STATUS: i32 = 130;
/// How long a write may hold up the end, as one to a pipe that nobody reads would.
const PATIENCE: Duration = Duration::from_secs(3);

/// POSIX writes this many bytes to a pipe whole or not at all.
const ATOMIC: usize = 512;

static HANDLER: Once = Once::new();
static ENDING: Mutex<Option<&str>> = Mutex::new(None);

/// Puts off the end while the guard lives. It holds what would complete a line that is under way.
pub fn hold() -> MutexGuard<'static, Option<&'static str>> {
    listen();
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// Writes a line to standard output, which ends any that was under way.
pub fn print(line: &str) -> std::io::Result<()> {
    let mut held = (line.len() > ATOMIC || HANDLER.is_completed()).then(hold);
    held.iter_mut().for_each(|ending| **ending = None);
    std::io::stdout().write_all(line.as_bytes())
}

pub fn listen() {
    HANDLER.call_once(set_handler);
}

fn set_handler() {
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
