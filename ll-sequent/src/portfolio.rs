//! Gives the engines turns until one decides the sequent.
//!
//! A turn is measured in work and not in time, so with one thread every run is the same up to the
//! point where the time limit ends it.

use std::sync::atomic::{AtomicUsize, Ordering::SeqCst};
use std::sync::{Arc, OnceLock};

use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use fastrand::Rng;

use crate::focused::Focused;
use crate::{Answer, Decision};

/// The effort of the first turn. One unit is some tens of nanoseconds.
const FIRST_EFFORT: u64 = 2_000;
/// Engines get turns up to this effort to certify a sequent that is known to be unprovable.
const CERTIFYING_EFFORT: u64 = 500_000;
/// Other threads are called in once a turn takes this much.
const SHARED_EFFORT: u64 = 50_000;

pub enum Progress {
    Decided(Answer),
    /// More effort may help.
    Open,
    /// The engine has nothing more to try.
    Finished,
}

pub trait Engine {
    fn method(&self) -> &'static str;

    /// Whether it can give a countermodel after its first turn.
    fn refutes(&self) -> bool;

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit>;
}

/// Counts the threads that are allowed and have nothing to do. Clones share the count.
#[derive(Clone, Debug, Default)]
pub struct SpareThreads(Arc<AtomicUsize>);

impl SpareThreads {
    pub fn add(&self, count: usize) {
        self.0.fetch_add(count, SeqCst);
    }

    fn take(&self) -> bool {
        self.0.fetch_update(SeqCst, SeqCst, |count| count.checked_sub(1)).is_ok()
    }
}

type Engines<'a> = Vec<Box<dyn Engine + 'a>>;

pub fn decide(
    sequent: &Sequent,
    budget: &Budget,
    seed: u64,
    spare: &SpareThreads,
) -> Result<Decision, Limit> {
    let mut rng = Rng::with_seed(seed);
    let (race, winner) = (budget.part(1.0), OnceLock::new());
    let mut all = engines(sequent, &race, &mut rng);
    let result = std::thread::scope(|scope| {
        let result = take_turns(&mut all, u64::MAX, &mut |effort| {
            while effort >= SHARED_EFFORT && spare.take() {
                let (mut rng, race, winner) = (rng.fork(), &race, &winner);
                let help = move || {
                    let mut own = engines(sequent, race, &mut rng);
                    own.retain(|engine| !engine.refutes());
                    let turns = || take_turns(&mut own, u64::MAX, &mut |_| ());
                    if let Ok(Some(decision)) = calculus::with_stack(turns) {
                        winner.get_or_init(|| decision);
                        race.cancel();
                    }
                    spare.add(1);
                };
                if std::thread::Builder::new().spawn_scoped(scope, help).is_err() {
                    break;
                }
            }
        });
        race.cancel();
        result
    });
    drop(all);
    let decision = match winner.into_inner() {
        Some(decision) => decision,
        None => result?.ok_or_else(|| Limit::Unsupported("no engine has more to try".into()))?,
    };
    if !matches!(decision.answer, Answer::Exhausted) {
        return Ok(decision);
    }
    let mut refuters = engines(sequent, &budget.part(0.5), &mut rng);
    refuters.retain(|engine| engine.refutes());
    let certified = take_turns(&mut refuters, CERTIFYING_EFFORT, &mut |_| ());
    Ok(certified
        .ok()
        .flatten()
        .filter(|it| matches!(it.answer, Answer::Refuted(_)))
        .unwrap_or(decision))
}

fn engines<'a>(sequent: &'a Sequent, budget: &Budget, rng: &mut Rng) -> Engines<'a> {
    vec![Box::new(Focused::new(sequent, budget, rng.fork()))]
}

fn take_turns(
    engines: &mut Engines,
    greatest_effort: u64,
    before_round: &mut dyn FnMut(u64),
) -> Result<Option<Decision>, Limit> {
    let mut effort = FIRST_EFFORT;
    while !engines.is_empty() && effort <= greatest_effort {
        before_round(effort);
        let mut index = 0;
        while let Some(engine) = engines.get_mut(index) {
            match engine.turn(effort)? {
                Progress::Decided(answer) => {
                    return Ok(Some(Decision { answer, method: engine.method() }));
                }
                Progress::Open => index += 1,
                Progress::Finished => drop(engines.remove(index)),
            }
        }
        effort = effort.saturating_mul(2);
    }
    Ok(None)
}
