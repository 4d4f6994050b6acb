//! The limits on input and on work.
//!
//! Reaching a limit is an error value that names it, so it cannot be mistaken for a yes or a no.

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

/// The largest input file, in bytes.
pub const FILE_SIZE: u64 = 256 << 20;
/// How deeply agents, constraints and terms may nest.
pub const NESTING: usize = 2_000;
/// How deeply formulas of linear logic may nest.
pub const FORMULA_NESTING: usize = 1_000_000;
/// A transition system in a file has fewer states than this.
pub const STATES: u32 = 50_000_000;
/// The most tokens on a place at the start of a net, in a target or on an arc.
pub const TOKENS: i64 = 1_000_000_000_000_000;
/// The most symbols in a term that a run or a proof builds.
pub const TERM_SIZE: usize = 10_000;
/// The most constructors that one step may look at while it unfolds calls.
pub const UNFOLDING: usize = 200_000;

/// Why a question was left open.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum Limit {
    #[error("the time limit was reached")]
    Time,
    #[error("the memory limit was reached")]
    Memory,
    #[error("the limit on {0} was reached")]
    Size(&'static str),
    #[error("the constraint solver could not decide `{0}`")]
    Solver(String),
    /// A limit, and what had been covered by then.
    #[error("{0}; {1}")]
    After(Box<Limit>, String),
    #[error("{0}")]
    Unsupported(String),
    /// An error in a program, with its file and line, that a run has come to.
    #[error("{0}: {1}")]
    Fault(String, String),
}

impl Limit {
    /// A limit on resources, with what had been covered by then. Any other stays as it is.
    pub fn after(self, covered: String) -> Self {
        match self {
            Self::Time | Self::Memory | Self::Size(_) => Self::After(self.into(), covered),
            other => other,
        }
    }
}

/// The time and memory that one claim may use. Clones stop together.
#[derive(Clone, Debug)]
pub struct Budget {
    start: Instant,
    time: Duration,
    memory: usize,
    /// The resident size when it was first measured, for this budget or one that it is part of.
    first_size: Arc<OnceLock<usize>>,
    shared: Arc<Signals>,
    /// The work done so far, and the amount at which this budget ends, if work is counted.
    work: Option<(Arc<AtomicU64>, u64)>,
}

#[derive(Debug, Default)]
struct Signals {
    cancelled: AtomicBool,
    /// Milliseconds from the start at which memory was last seen to be within the limit.
    measured: AtomicU64,
}

impl Budget {
    /// A budget that starts now. `memory` bounds the resident size of the process, in bytes.
    pub fn new(time: Duration, memory: usize) -> Self {
        Self {
            start: Instant::now(),
            time,
            memory,
            first_size: Arc::default(),
            shared: Arc::default(),
            work: None,
        }
    }

    /// A budget of whole seconds with no bound on memory.
    pub fn seconds(seconds: u64) -> Self {
        Self::new(Duration::from_secs(seconds), usize::MAX)
    }

    /// A budget for `share` of the time that is left, which can be cancelled on its own.
    pub fn part(&self, share: f64) -> Self {
        Self {
            first_size: self.first_size.clone(),
            work: self.work.clone().map(|(done, end)| {
                let now = done.load(Relaxed);
                (done, now.saturating_add((end.saturating_sub(now) as f64 * share) as u64))
            }),
            ..Self::new(self.remaining().mul_f64(share), self.memory)
        }
    }

    /// A budget that also ends after this much work, and so at the same point in every run. One unit
    /// is one check, or about ten microseconds.
    pub fn with_work(&self, most: u64) -> Self {
        let (done, end) = self.work.clone().unwrap_or((Arc::default(), u64::MAX));
        let end = end.min(done.load(Relaxed).saturating_add(most));
        Self { work: Some((done, end)), ..self.part(1.0) }
    }

    /// A budget that also ends after this much time.
    pub fn with_time(&self, most: Duration) -> Self {
        Self { time: self.remaining().min(most), ..self.part(1.0) }
    }

    /// Counts work that takes longer than the checks in it show. Returns all that has been done.
    pub fn spend(&self, work: u64) -> u64 {
        self.work.as_ref().map_or(0, |(done, _)| done.fetch_add(work, Relaxed) + work)
    }

    /// The steps of a first look at a problem: as many as usual, or fewer if little work is left.
    pub fn first_steps(&self, usual: u64) -> u64 {
        let left =
            self.work.as_ref().map_or(u64::MAX, |(_, end)| end.saturating_sub(self.spend(0)));
        usual.min((left / 400).max(6))
    }

    pub fn remaining(&self) -> Duration {
        self.time.saturating_sub(self.start.elapsed())
    }

    /// Ends the time of this budget and its clones.
    pub fn cancel(&self) {
        self.shared.cancelled.store(true, Relaxed);
    }

    /// Fails once the budget is spent. Cheap enough to call every few microseconds.
    pub fn check(&self) -> Result<(), Limit> {
        let elapsed = self.start.elapsed();
        let is_spent = self.work.as_ref().is_some_and(|&(_, end)| self.spend(1) > end);
        if is_spent || elapsed >= self.time || self.shared.cancelled.load(Relaxed) {
            return Err(Limit::Time);
        }
        let now = elapsed.as_millis() as u64;
        if now >= self.shared.measured.load(Relaxed) + 10 {
            // Half is kept in hand, because a growing table doubles at a stroke. What an earlier
            // claim has freed may still be resident, so a search must also have grown.
            let size = memory_stats::memory_stats().map_or(0, |use_| use_.physical_mem);
            let first = *self.first_size.get_or_init(|| size);
            if size > self.memory / 2 && size.saturating_sub(first) > self.memory / 16 {
                return Err(Limit::Memory);
            }
            self.shared.measured.store(now, Relaxed);
        }
        Ok(())
    }
}

/// Counts constructors while calls are unfolded, which can take exponential time.
#[derive(Default)]
pub struct Unfolding(usize);

impl Unfolding {
    pub fn count(&mut self) -> Result<(), Limit> {
        self.0 += 1;
        if self.0 > UNFOLDING { Err(Limit::Size("the size of an unfolded agent")) } else { Ok(()) }
    }
}
