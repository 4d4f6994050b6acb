//! Gives the engines turns until one decides the sequent.
//!
//! A turn is measured in work and not in time, so with one thread every run is the same up to the
//! point where the time limit ends it.

use std::collections::BTreeMap;
use std::rc::Rc;
use std::sync::atomic::AtomicUsize;
use std::sync::atomic::Ordering::SeqCst;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use fastrand::Rng;
use kernel::countermodel::{Countermodel, Structure, expansion};

use crate::engine::{Engine, Progress};
use crate::focused::Focused;
use crate::horn::{Equation, Invariant, Markings, Net};
use crate::intuitionistic::Intuitionistic;
use crate::phase::Phases;
use crate::{Answer, Decision};

/// The effort of the first turn. One unit is some tens of nanoseconds.
const FIRST_EFFORT: u64 = 2_000;
/// Engines get turns up to this effort to certify a sequent that is known to be unprovable.
const CERTIFYING_EFFORT: u64 = 500_000;
/// The part of the time that they may take. The rest is for the kernel.
const CERTIFYING_SHARE: f64 = 0.5;
/// The sizes of the domains that are tried, the structures on each, and the effort for one structure.
const DOMAINS: [u32; 2] = [2, 3];
const STRUCTURES: usize = 12;
const STRUCTURE_EFFORT: u64 = 16_000;
/// The effort that counts as one unit of [`Budget::with_work`].
const EFFORT_PER_WORK: u64 = 400;
/// Other threads are called in after this long.
const HEAD_START: Duration = Duration::from_millis(3);
/// Phase models are tried on a net only up to this many arcs.
const SMALL_NET: u64 = 200;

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
    let (mut rng, start) = (Rng::with_seed(seed), Instant::now());
    let (race, winner) = (budget.part(1.0), OnceLock::new());
    let mut all = engines(Role::Lead, sequent, &race, &mut rng);
    let result = std::thread::scope(|scope| {
        let result = take_turns(&mut all, u64::MAX, budget, &mut || {
            while start.elapsed() >= HEAD_START && spare.take() {
                let (mut rng, race, winner) = (rng.fork(), &race, &winner);
                let help = move || {
                    let mut own = engines(Role::Helper, sequent, race, &mut rng);
                    let turns = || take_turns(&mut own, u64::MAX, race, &mut || ());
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
    // The search for a structure is the shorter, so it goes first.
    let certified = structure(sequent, &budget.part(CERTIFYING_SHARE), &mut rng).or_else(|| {
        countermodel(sequent, CERTIFYING_EFFORT, &budget.part(CERTIFYING_SHARE), &mut rng)
    });
    Ok(certified.unwrap_or(decision))
}

fn countermodel(
    sequent: &Sequent,
    effort: u64,
    budget: &Budget,
    rng: &mut Rng,
) -> Option<Decision> {
    let mut refuters = engines(Role::Certifier, sequent, budget, rng);
    let decision = take_turns(&mut refuters, effort, budget, &mut || ()).ok()??;
    matches!(decision.answer, Answer::Refuted(_)).then_some(decision)
}

/// Looks for a countermodel of the sequent's expansion over a small domain, with random functions.
fn structure(sequent: &Sequent, budget: &Budget, rng: &mut Rng) -> Option<Decision> {
    let has_quantifier = sequent.formulas.iter().any(|(_, node)| node.is_quantifier());
    (has_quantifier && sequent.is_pure()).then_some(())?;
    let mut tried = Vec::new();
    for size in DOMAINS.into_iter().flat_map(|size| std::iter::repeat_n(size, STRUCTURES)) {
        budget.check().ok()?;
        let mut values = BTreeMap::new();
        let value_of =
            &mut |text: &str| *values.entry(text.to_owned()).or_insert_with(|| rng.u32(..size));
        let expanded = expansion(sequent, size, value_of).ok()?;
        if tried.contains(&(size, values.clone())) {
            continue;
        }
        if let Some(Decision { answer: Answer::Refuted(model), .. }) =
            countermodel(&expanded, STRUCTURE_EFFORT, budget, rng)
        {
            let model = Countermodel::Structure(Structure { size, values, model }.into());
            return Some(Decision { answer: Answer::Refuted(model), method: "finite structure" });
        }
        tried.push((size, values));
    }
    None
}

/// The answer, if one thread finds it in turns of at most this effort. A search that runs out of
/// states is not followed by one for a countermodel.
pub fn try_to_decide(
    sequent: &Sequent,
    effort: u64,
    budget: &Budget,
    seed: u64,
) -> Result<Option<Answer>, Limit> {
    let mut all = engines(Role::Lead, sequent, budget, &mut Rng::with_seed(seed));
    Ok(take_turns(&mut all, effort, budget, &mut || ())?.map(|decision| decision.answer))
}

#[derive(Clone, Copy, PartialEq)]
enum Role {
    /// The first thread.
    Lead,
    /// A further thread, which runs the engines that gain from another seed.
    Helper,
    /// Looks for a countermodel of a sequent that is known to be unprovable.
    Certifier,
}

/// The engines that suit the fragment of the logic that the sequent is in.
fn engines<'a>(role: Role, sequent: &'a Sequent, budget: &Budget, rng: &mut Rng) -> Engines<'a> {
    let focused = |rng: &mut Rng| Box::new(Focused::new(sequent, budget, rng.fork()));
    let phases = |rng: &mut Rng| Box::new(Phases::new(sequent, budget, rng.fork()));
    if let Some(net) = Net::of(sequent).map(Rc::new) {
        let equation = Box::new(Equation::new(sequent, net.clone(), budget, rng.fork()));
        return match role {
            Role::Lead if net.size > SMALL_NET => {
                vec![Box::new(Markings::new(sequent, net, budget, rng.fork())), equation]
            }
            Role::Lead => {
                vec![
                    Box::new(Markings::new(sequent, net, budget, rng.fork())),
                    equation,
                    phases(rng),
                ]
            }
            Role::Helper => {
                vec![equation, Box::new(Markings::new(sequent, net, budget, rng.fork()))]
            }
            Role::Certifier => vec![Box::new(Invariant::new(sequent, net, budget)), phases(rng)],
        };
    }
    let erased = || Box::new(Intuitionistic::new(sequent, budget));
    match role {
        Role::Lead => match erased() {
            erased if erased.is_complete() => vec![erased, focused(rng)],
            erased => vec![focused(rng), erased, phases(rng)],
        },
        Role::Helper => vec![focused(rng)],
        Role::Certifier => vec![erased(), phases(rng)],
    }
}

fn take_turns(
    engines: &mut Engines,
    greatest_effort: u64,
    budget: &Budget,
    before_round: &mut dyn FnMut(),
) -> Result<Option<Decision>, Limit> {
    let mut effort = FIRST_EFFORT;
    while !engines.is_empty() && effort <= greatest_effort {
        before_round();
        let mut index = 0;
        while let Some(engine) = engines.get_mut(index) {
            match engine.turn(effort)? {
                Progress::Decided(answer) => {
                    return Ok(Some(Decision { answer, method: engine.method() }));
                }
                Progress::Open => {
                    budget.spend(effort / EFFORT_PER_WORK);
                    index += 1;
                }
                Progress::Finished => drop(engines.remove(index)),
            }
        }
        effort = effort.saturating_mul(2);
    }
    Ok(None)
}
