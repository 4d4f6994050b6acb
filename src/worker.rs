//! A thread that does work against a deadline.
//!
//! Z3 can overrun its own timeout and the kernel has none, so the caller keeps the time. A thread
//! that overruns is left to finish alone, and a new one takes its place.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::time::Duration;

use calculus::limit::{Budget, Limit};

use crate::error::Cause;

type Job = Box<dyn FnOnce() + Send>;

/// The thread lives from job to job, because its Z3 solver is slow to make.
#[derive(Debug, Default)]
pub struct Worker(Option<Sender<Job>>);

impl Worker {
    pub fn run<T: Send + 'static>(
        &mut self,
        budget: &Budget,
        work: impl FnOnce(&Budget) -> T + Send + 'static,
    ) -> Result<T, Cause> {
        let jobs = match self.0.take() {
            Some(jobs) => jobs,
            None => start()?,
        };
        let ((reply, result), own) = (mpsc::channel(), budget.clone());
        let job = move || drop(reply.send(catch_unwind(AssertUnwindSafe(|| work(&own)))));
        let stopped = || Cause::Internal("the worker thread stopped".into());
        jobs.send(Box::new(job)).map_err(|_| stopped())?;
        let grace = budget.remaining() / 50 + Duration::from_millis(20);
        match result.recv_timeout(budget.remaining().saturating_add(grace)) {
            Ok(Ok(value)) => {
                self.0 = Some(jobs);
                Ok(value)
            }
            Err(RecvTimeoutError::Timeout) => Err(Cause::Undecided(Limit::Time)),
            Ok(Err(_)) | Err(RecvTimeoutError::Disconnected) => Err(stopped()),
        }
    }
}

fn start() -> Result<Sender<Job>, Cause> {
    let (jobs, queue) = mpsc::channel::<Job>();
    let thread = std::thread::Builder::new().stack_size(crate::address_space::stack());
    match thread.spawn(move || queue.into_iter().for_each(|job| job())) {
        Ok(_) => Ok(jobs),
        Err(cause) => Err(Cause::Internal(format!("cannot start a thread: {cause}"))),
    }
}
