//! Does one piece of work on a thread of its own, against a deadline.
//!
//! Z3 can overrun its own timeout and the kernel has none, so the caller keeps the time. A thread
//! that overruns is left to finish alone. No thread serves twice: Z3's state belongs to its thread,
//! and what it has been asked before would change which models it gives and how long it takes.

use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use calculus::limit::{Budget, Limit};

use crate::error::Cause;

/// The work may overrun by this part of its time and by this much more, to report its own limit.
const GRACE_SHARE: u32 = 50;
const LEAST_GRACE: Duration = Duration::from_millis(20);

pub fn run<T: Send + 'static>(
    budget: &Budget,
    work: impl FnOnce(&Budget) -> T + Send + 'static,
) -> Result<T, Cause> {
    let ((reply, result), own) = (mpsc::channel(), budget.clone());
    let thread = std::thread::Builder::new().stack_size(crate::address_space::stack());
    let thread = thread
        .spawn(move || drop(reply.send(work(&own))))
        .map_err(|cause| Cause::Internal(format!("cannot start a thread: {cause}")))?;
    let grace = budget.remaining() / GRACE_SHARE + LEAST_GRACE;
    match result.recv_timeout(budget.remaining().saturating_add(grace)) {
        Ok(value) => {
            // Its stack and its solver are freed before the next piece of work asks for more.
            drop(thread.join());
            Ok(value)
        }
        Err(RecvTimeoutError::Timeout) => Err(Cause::Undecided(Limit::Time)),
        Err(RecvTimeoutError::Disconnected) => {
            Err(Cause::Internal("the worker thread stopped".into()))
        }
    }
}
