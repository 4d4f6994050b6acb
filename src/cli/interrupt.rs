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
/// How often and how long the end at the memory limit waits for a write.
const BRIEF_TRIES: usize = 100;
const BRIEF_PAUSE: Duration = Duration::from_millis(1);

/// POSIX writes this many bytes to a pipe whole or not at all.
const ATOMIC: usize = 512;

static HANDLER: Once = Once::new();
static ENDING: Mutex<Option<&str>> = Mutex::new(None);

/// Puts off the end while the guard lives. It holds what would complete a line that is under way.
pub fn hold() -> MutexGuard<'static, Option<&'static str>> {
    listen();
    ENDING.lock().unwrap_or_else(PoisonError::into_inner)
}

/// As [`hold`], for a caller that cannot wait for a long write.
pub fn hold_briefly() -> Option<MutexGuard<'static, Option<&'static str>>> {
    (0..BRIEF_TRIES)
        .find_map(|_| ENDING.try_lock().inspect_err(|_| std::thread::sleep(BRIEF_PAUSE)).ok())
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
        end(*ending, STATUS)
    });
}

/// Completes the line that is under way, and ends the process.
pub fn end(ending: Option<&str>, status: i32) -> ! {
    if let Some(ending) = ending {
        _ = writeln!(std::io::stdout(), "{ending}");
    }
    std::process::exit(status)
}
