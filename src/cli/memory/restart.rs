//! Lets a command go on after one of its tasks has taken too much memory.
//!
//! A thread cannot be stopped from outside, so the process replaces itself with the same command
//! and hands over what has been printed and which tasks are given up. Each result is printed once,
//! and a task that is given up is `unknown` or refused.

use std::collections::BTreeSet;
use std::sync::{LazyLock, Mutex, MutexGuard, PoisonError};

use calculus::limit::Limit;
use serde::{Deserialize, Serialize};

use crate::Error;
use crate::cli::lines::Tally;
use crate::cli::output::Status;

/// The environment variable that holds the [`Handover`].
const VARIABLE: &str = "ASKTELL_HANDOVER";

/// Files and results are each counted from 0, in the order of the input.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
enum Task {
    File(usize),
    Result(usize),
}

/// What a batch has printed so far.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Printed {
    pub results: usize,
    pub verdicts: Tally,
    pub status: Status,
}

#[derive(Clone, Default, Serialize, Deserialize)]
struct Handover {
    /// The process that this is meant for, which keeps its id.
    process: u32,
    printed: Printed,
    /// How many files have been read. The positions of the results rest on their claims.
    files_read: usize,
    given_up: BTreeSet<Task>,
    /// Whether tasks run one at a time, because several together took too much.
    is_serial: bool,
}

#[derive(Default)]
pub struct Ledger {
    handover: Handover,
    /// The results that were printed before this start.
    inherited: usize,
    next_file: usize,
    running: Vec<Task>,
    /// Whether there is output that the handover does not account for.
    has_loose_output: bool,
    is_forbidden: bool,
}

static LEDGER: LazyLock<Mutex<Ledger>> = LazyLock::new(|| {
    let text = std::env::var(VARIABLE).ok();
    let handover = text.and_then(|text| serde_json::from_str::<Handover>(&text).ok());
    let handover = handover.filter(|own| own.process == std::process::id()).unwrap_or_default();
    Mutex::new(Ledger { inherited: handover.printed.results, handover, ..Ledger::default() })
});

/// While the guard lives, no task starts or ends, and no output starts.
pub(super) fn freeze() -> MutexGuard<'static, Ledger> {
    LEDGER.lock().unwrap_or_else(PoisonError::into_inner)
}

/// A task that is running until this is dropped.
pub struct Running(Task);

impl Drop for Running {
    fn drop(&mut self) {
        let mut ledger = freeze();
        ledger.running.retain(|&task| task != self.0);
        if let Task::File(index) = self.0 {
            ledger.handover.files_read = ledger.handover.files_read.max(index + 1);
        }
    }
}

fn begin(task: Task) -> Result<Running, Limit> {
    let mut ledger = freeze();
    if ledger.handover.given_up.contains(&task) {
        return Err(Limit::Memory);
    }
    ledger.running.push(task);
    Ok(Running(task))
}

/// Starts work on the result at this position, unless that has taken too much memory before.
pub fn begin_result(position: usize) -> Result<Running, Limit> {
    begin(Task::Result(position))
}

/// Starts to read the next file of claims, unless that has taken too much memory before.
pub fn begin_file(name: &str) -> Result<Running, Error> {
    let index = {
        let mut ledger = freeze();
        ledger.next_file += 1;
        ledger.next_file - 1
    };
    begin(Task::File(index))
        .map_err(|limit| Error::in_file(name, format!("{limit} while reading the file")))
}

pub fn printed() -> Printed {
    freeze().handover.printed
}

pub fn is_serial() -> bool {
    freeze().handover.is_serial
}

/// Says that output is about to be written. There is no restart until it is [`settle`]d.
pub fn begin_output() {
    freeze().has_loose_output = true;
}

/// Accounts for all output so far.
pub fn settle(printed: Printed) {
    let mut ledger = freeze();
    (ledger.handover.printed, ledger.has_loose_output) = (printed, false);
}

/// For a command that could not do the same again.
pub fn forbid() {
    freeze().is_forbidden = true;
}

/// Forgets one batch, before the same process does another.
pub fn reset() {
    let mut ledger = freeze();
    *ledger = Ledger { is_forbidden: ledger.is_forbidden, ..Ledger::default() };
}

impl Ledger {
    /// What to start again with, if that would get further than this start did.
    fn next_handover(&self) -> Option<Handover> {
        let mut next = Handover { process: std::process::id(), ..self.handover.clone() };
        let results = next.printed.results;
        next.given_up.retain(|&task| !matches!(task, Task::Result(own) if own < results));
        match self.running[..] {
            _ if self.is_forbidden || self.has_loose_output => return None,
            [] if results == self.inherited => return None,
            [] => {}
            [Task::File(index)] if index < next.files_read && results > 0 => return None,
            [task] => {
                next.given_up.insert(task);
                next.is_serial = false;
            }
            _ => next.is_serial = true,
        }
        Some(next)
    }

    /// Returns only if the command cannot go on.
    pub(super) fn restart(&self) {
        let handover = self.next_handover().and_then(|next| serde_json::to_string(&next).ok());
        if let Some(handover) = handover {
            again_with(VARIABLE, &handover);
        }
    }
}

/// Replaces the process by the same command with one more environment variable, if that can be done.
pub(super) fn again_with(variable: &str, value: &str) {
    let Ok(program) = std::env::current_exe() else { return };
    let mut command = std::process::Command::new(program);
    command.args(std::env::args_os().skip(1)).env(variable, value);
    #[cfg(unix)]
    let _ = std::os::unix::process::CommandExt::exec(&mut command);
}
