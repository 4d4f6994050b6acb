//! Decides claims: picks the engine for each, and has the kernel check what it finds.
//!
//! This crate is trusted for the translation of agents, and for passing the kernel the claim that
//! was asked. It is internal to asktell, and its items may change in any release.

mod cc;
mod chr;
mod connectives;
mod drawing;
mod explain;
mod falsifier;
pub mod figure;
pub mod laws;
mod lcc;
mod lo;
mod outcomes;
pub mod phases;
mod reactive;
mod renewal;
mod rests;
pub mod runs;
pub mod simulation;
mod system;
pub mod views;
mod words;

use std::collections::BTreeSet;
use std::sync::atomic::AtomicU64;
use std::sync::{Arc, Mutex};
use std::time::Duration;

use calculus::claim::{About, Claim};
use calculus::constraint::Constraint;
use calculus::ill::Sequent;
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use kernel::{Checked, Evidence, Rejection};
use ll_sequent::Answer;
use syntax::law::{General, Instance};

pub use explain::{explain, laws_used};
pub use falsifier::Search;
pub use lcc::translating;
pub use ll_sequent::SpareThreads;
pub use renewal::Stored;

const ENTAILMENT: &str = "constraint solver";
const FIGURE_WORK: u64 = 5_000;
/// The part of the time left that a figure may take, so that the verdict is still reported in time.
const FIGURE_SHARE: f64 = 0.2;

/// What the kernel calls.
const HELPERS: kernel::Helpers =
    kernel::Helpers { reader: &syntax::Texts, translator: lcc::translate };

/// How a claim of equivalence is decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub enum Method {
    Axioms,
    #[default]
    Bisimulation,
}

#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub method: Method,
    pub seed: u64,
    pub spare_threads: SpareThreads,
    /// For `for all` claims: the timeout, which sets the work, unless a number of instances does.
    pub timeout: Duration,
    pub instances: Option<u64>,
    /// Each shard draws other random instances, and only shard 0 lists the small ones.
    pub shard: u64,
    /// Counts the instances that have been tried.
    pub progress: Arc<AtomicU64>,
    /// Whether a figure is wanted.
    pub figure: Option<figure::Detail>,
    /// Collects the names of the rules of a defined calculus that have applied.
    pub used_rules: Option<Arc<Mutex<BTreeSet<String>>>>,
}

impl Settings {
    fn note_rules(&self, names: impl IntoIterator<Item = String>) {
        if let Some(Ok(mut used)) = self.used_rules.as_deref().map(Mutex::lock) {
            used.extend(names);
        }
    }

    /// The same for the rules that have applied in this system.
    fn note_rules_of(&self, system: &mut dyn calculus::system::System) {
        if let Some(machine) = system.machine().filter(|_| self.used_rules.is_some()) {
            self.note_rules(machine.used_rules());
        }
    }
}

pub struct Outcome {
    pub result: Conclusion,
    pub method: &'static str,
    /// What was found, beyond what the evidence itself shows.
    pub remark: Option<String>,
    pub search: Option<Search>,
    pub figure: Option<figure::Figure>,
}

pub enum Conclusion {
    Certified(Checked, Box<Evidence>),
    /// The result of a complete search that left no certificate.
    Uncertified(kernel::Verdict),
    /// No counterexample within the bound that the remark states.
    Tested,
    Unknown(Limit),
}

/// A fault of asktell itself, such as evidence that the kernel rejects.
#[derive(Clone, Debug)]
pub struct InternalError(pub String);

/// What an engine says of a claim, leaving aside any `not` before it.
enum Finding {
    Evidence(Box<Evidence>),
    True,
    False,
    Tested,
    Unknown(Limit),
}

struct Found {
    finding: Finding,
    method: &'static str,
    remark: Option<String>,
}

enum Failure {
    Limit(Limit),
    Internal(String),
}

impl From<Limit> for Failure {
    fn from(limit: Limit) -> Self {
        Self::Limit(limit)
    }
}

impl From<Rejection> for Failure {
    fn from(rejection: Rejection) -> Self {
        match rejection {
            Rejection::Undecided(limit) => Self::Limit(limit),
            Rejection::Invalid(why) => {
                Self::Internal(format!("the kernel rejects the evidence: {why}"))
            }
        }
    }
}

impl Found {
    fn evidence(method: &'static str, evidence: Evidence) -> Self {
        Self { finding: Finding::Evidence(Box::new(evidence)), method, remark: None }
    }

    fn tested(method: &'static str, remark: String) -> Self {
        Self { finding: Finding::Tested, method, remark: Some(remark) }
    }

    /// The same with a note after its remark.
    fn noting(self, note: Option<&str>) -> Self {
        let all = Vec::from_iter(self.remark.as_deref().into_iter().chain(note)).join("; ");
        Self { remark: Some(all).filter(|all| !all.is_empty()), ..self }
    }

    fn with_remark(self, remark: String) -> Self {
        Self { remark: Some(remark), ..self }
    }
}

pub fn decide(
    claim: &Claim,
    settings: &Settings,
    budget: &Budget,
) -> Result<Outcome, InternalError> {
    match calculus::with_stack(|| checked(claim, settings, budget)) {
        Ok(outcome) => Ok(outcome),
        Err(Failure::Limit(limit)) => Ok(unknown(claim, settings, limit)),
        Err(Failure::Internal(message)) => Err(InternalError(message)),
    }
}

/// The outcome for a claim on which a limit was reached.
pub fn unknown(claim: &Claim, settings: &Settings, limit: Limit) -> Outcome {
    let method = match &claim.about {
        About::Entails(..) => ENTAILMENT,
        About::Lcc(_, property) => lcc::method(property),
        About::Lo(..) => lo::METHOD,
        About::Chr(_, property) => chr::method(property),
        About::Reactive(claim) => reactive::method(&claim.property),
        About::General(law) if law.has_metavariables() => falsifier::METHOD,
        About::General(law) => {
            match General::of(law).instance(&[]).as_ref().ok().and_then(Instance::only_claim) {
                Some(part) => return unknown(part, settings, limit),
                None => connectives::METHOD,
            }
        }
        About::Shared(claim) if cc::uses_axioms(claim, settings) => cc::AXIOMS,
        About::Shared(claim) => system::method(claim),
        About::Derived(..) => system::RULES,
        About::Ill(_) => "proof search",
        About::Aut(_) => "bisimulation",
        About::Net(_) => "coverability",
    };
    Outcome { result: Conclusion::Unknown(limit), method, remark: None, search: None, figure: None }
}

/// What the claim leaves out, where a user may well expect more of it.
pub fn caveat(about: &About) -> Option<&'static str> {
    match about {
        About::Reactive(claim) => reactive::reach(claim),
        About::Shared(claim) => system::reach(claim),
        About::General(law) if !law.has_metavariables() => {
            General::of(law).instance(&[]).ok()?.claims().find_map(|part| caveat(&part.about))
        }
        _ => None,
    }
}

/// What the engine for the claim finds, and what its search has covered if it is the falsifier.
fn find(
    about: &About,
    settings: &Settings,
    solver: &mut Solver,
) -> Result<(Found, Option<Search>), Failure> {
    let budget = &solver.budget().clone();
    let found = match about {
        About::Entails(premise, conclusion) => entailment(premise, conclusion, solver)?,
        About::Lcc(theory, property) => lcc::decide(theory, property, settings.seed, budget)?,
        About::Lo(program, property) => lo::decide(program, property, budget)?,
        About::Chr(program, property) => chr::decide(program, property, settings, budget)?,
        About::Reactive(claim) => {
            reactive::decide(claim, settings, solver)?.noting(reactive::reach(claim))
        }
        About::Shared(claim) if cc::compares(claim) => cc::decide(claim, settings, solver)?,
        About::Shared(claim)
            if matches!(claim.property, calculus::system::Property::Derivable(_)) =>
        {
            return Err(
                Limit::Unsupported("only a chain of laws decides `derivable`".into()).into()
            );
        }
        About::Shared(claim) => {
            system::decide(claim, settings, solver)?.noting(system::reach(claim))
        }

        About::Derived(instance, premise) => system::derive(instance, premise, settings, solver)?,
        About::General(law) if !law.has_metavariables() && laws::needs_laws(&**law) => {
            laws::prove(&**law, settings.seed, solver, budget).unwrap_or(Err(
                Limit::Unsupported("only a chain of laws decides `derivable`".into()),
            ))?
        }
        About::General(law) if !law.has_metavariables() => {
            let general = General::of(law);
            let instance =
                general.instance(&[]).map_err(|error| Failure::Internal(error.to_string()))?;
            match instance.only_claim() {
                Some(Claim { about: only @ About::Shared(claim), .. })
                    if matches!(claim.property, calculus::system::Property::Sound(_)) =>
                {
                    let by_states = |budget: &Budget| {
                        find(only, settings, &mut Solver::new(budget)).map(|(found, _)| found)
                    };
                    laws::soundness(budget, &by_states, || {
                        laws::prove(general, settings.seed, solver, budget)?.ok()
                    })?
                }
                Some(only) => return find(&only.about, settings, solver),
                None => connectives::decide(general, &instance, settings, budget)?,
            }
        }
        About::General(law) => {
            return laws::decide(General::of(law), settings, budget)
                .map(|(found, search)| (found, Some(search)));
        }
        About::Aut(comparison) => {
            let proof = equivalence::bisimulation::compare_systems(
                kernel::aut::System::of(comparison),
                budget,
            )?;
            Found::evidence("bisimulation", Evidence::Systems(proof))
        }
        About::Net(net) => {
            let (proof, method) = ll_sequent::Coverability::new(net, budget).decide()?;
            Found::evidence(method, Evidence::Net(proof))
        }
        About::Ill(sequent) => prove(sequent, settings, budget)?,
    };
    Ok((found, None))
}

fn checked(claim: &Claim, settings: &Settings, budget: &Budget) -> Result<Outcome, Failure> {
    let mut solver = Solver::new(budget);
    let (Found { finding, method, remark }, search) = find(&claim.about, settings, &mut solver)?;
    let result = match finding {
        Finding::Evidence(evidence) => {
            let checked = kernel::check(claim, &evidence, &mut solver, HELPERS)?;
            Conclusion::Certified(checked, evidence)
        }
        Finding::True => Conclusion::Uncertified(kernel::Verdict::of(!claim.negated)),
        Finding::False => Conclusion::Uncertified(kernel::Verdict::of(claim.negated)),
        Finding::Tested if claim.negated => {
            Conclusion::Unknown(Limit::Size("the search for a counterexample"))
        }
        Finding::Tested => Conclusion::Tested,
        Finding::Unknown(limit) => Conclusion::Unknown(limit),
    };
    // A verdict is never put at risk for a figure.
    let has_time = budget.remaining() > settings.timeout / 2;
    let figure = match (&result, settings.figure.filter(|_| has_time)) {
        (Conclusion::Certified(_, evidence), Some(detail)) => {
            drawing::of(claim, evidence, detail, &budget.part(FIGURE_SHARE).with_work(FIGURE_WORK))
        }
        _ => None,
    };
    Ok(Outcome { result, method, remark, search, figure })
}

fn entailment(
    premise: &Constraint,
    conclusion: &Constraint,
    solver: &mut Solver,
) -> Result<Found, Limit> {
    let difference = premise.and(&conclusion.negated());
    // No valuation says anything of uninterpreted atoms.
    let model = if difference.has_atoms() { None } else { solver.model(&difference)? };
    let remark = model.map(|model| {
        let values = Some(model.to_string()).filter(|values| !values.is_empty());
        let at = values.map(|values| format!(" at {values}")).unwrap_or_default();
        format!("the first constraint is true and the second false{at}")
    });
    Ok(Found { remark, ..Found::evidence(ENTAILMENT, Evidence::Fact) })
}

fn prove(sequent: &Sequent, settings: &Settings, budget: &Budget) -> Result<Found, Limit> {
    let decision = ll_sequent::decide(sequent, budget, settings.seed, &settings.spare_threads)?;
    let method = decision.method;
    Ok(match decision.answer {
        Answer::Proved(proof) => Found::evidence(method, Evidence::Derivation(proof)),
        Answer::Refuted(model) => Found::evidence(method, Evidence::Countermodel(model)),
        Answer::Exhausted => Found { finding: Finding::False, method, remark: None }
            .with_remark("a complete search found no proof of the sequent".into()),
    })
}

pub use words::fraction;
