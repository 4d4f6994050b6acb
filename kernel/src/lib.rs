//! Certificate formats and their checker.
//!
//! This crate is trusted. It holds no search, no solver and no timer, and [`check`] is the only
//! way to make a [`Checked`]. It is internal to asktell, and its items may change in any release;
//! the certificate format may not.

pub mod aut;
pub mod cc;
mod certificate;
pub mod chr;
pub mod countermodel;
pub mod derivation;
mod general;
pub mod lcc;
pub mod lo;
pub mod net;
mod rejection;
pub mod rewrite;
pub mod system;
pub mod timed;

use std::collections::BTreeMap;

use calculus::cc::Property as Cc;
use calculus::claim::{About, Claim};
use calculus::constraint::{Constraint, Oracle};
use calculus::defined::Interpreter;
use calculus::limit::Limit;
use calculus::lo::Property as Lo;
use rustc_hash::FxHashMap;

pub use certificate::{Certificate, Counterexample, Evidence, VERSION, Verdict, edition};
pub use rejection::Rejection;

/// The position of an entry in a table of a certificate, counted from 0.
pub type Index = u32;

/// A verdict that the kernel has checked.
#[derive(Clone, Debug)]
pub struct Checked {
    verdict: Verdict,
    facts: BTreeMap<Constraint, bool>,
}

impl Checked {
    pub fn verdict(&self) -> Verdict {
        self.verdict
    }

    /// The constraints that the oracle was asked about, and whether it found each satisfiable.
    pub fn facts(&self) -> &BTreeMap<Constraint, bool> {
        &self.facts
    }
}

/// The verdict on `claim` that `evidence` proves.
pub fn check(
    claim: &Claim,
    evidence: &Evidence,
    oracle: &mut dyn Oracle,
    translator: lcc::Translator,
) -> Result<Checked, Rejection> {
    let mut recorder =
        Recorder { oracle, facts: Default::default(), equivalences: Default::default() };
    let truth = calculus::with_stack(|| truth(&claim.about, evidence, &mut recorder, translator))?;
    let facts = recorder.facts.into_iter().collect();
    Ok(Checked { verdict: Verdict::of(truth != claim.negated), facts })
}

fn truth(
    about: &About,
    evidence: &Evidence,
    oracle: &mut dyn Oracle,
    translator: lcc::Translator,
) -> Result<bool, Rejection> {
    let holds = |checked: Result<(), Rejection>| checked.map(|()| true);
    let fails = |checked: Result<(), Rejection>| checked.map(|()| false);
    match (about, evidence) {
        (About::Ill(sequent), Evidence::Derivation(proof)) => holds(proof.proves(sequent)),
        (About::Ill(sequent), Evidence::Countermodel(model)) => fails(model.refutes(sequent)),
        (About::Cc(theory, property), _) => match (property, evidence) {
            (Cc::Entails(premise, conclusion), Evidence::Fact) => {
                Ok(oracle.entails(premise, conclusion)?)
            }
            (Cc::Related(relation, left, right), Evidence::Bisimulation(partition)) => {
                holds(partition.relates(theory, *relation, [left, right], oracle))
            }
            (Cc::Related(relation, left, right), Evidence::Composition(pairs)) => {
                holds(pairs.relates(theory, *relation, [left, right], oracle))
            }
            (
                Cc::Related(relation, left, right) | Cc::Derivable(relation, left, right),
                Evidence::DistinguishingFormula(formula),
            ) => fails(formula.separates(theory, *relation, [left, right], oracle)),
            (
                Cc::Related(relation, left, right) | Cc::Derivable(relation, left, right),
                Evidence::RewriteChain(chain),
            ) => holds(chain.equates(theory, *relation, [left, right], oracle)),
            (Cc::Answers(agent, answer), Evidence::CcRun(graph)) => {
                holds(cc::gives_answer(graph, theory, agent, answer, oracle))
            }
            (Cc::Answers(agent, answer), Evidence::CcInvariant(graph)) => {
                fails(cc::lacks_answer(graph, theory, agent, answer, oracle))
            }
            _ => Err(Rejection::wrong_kind()),
        },
        (About::Lcc(theory, property), _) => {
            lcc::truth((theory, property), evidence, oracle, translator)
        }
        (About::Lo(program, Lo::Provable(goal)), Evidence::LoProof(proof)) => {
            holds(proof.proves(program, goal, oracle))
        }
        (About::Lo(program, Lo::Provable(goal)), Evidence::LoBasis(basis)) => {
            fails(basis.excludes(program, goal, oracle))
        }
        (About::Chr(program, property), _) => chr::truth(program, property, evidence),
        (About::Timed(theory, property), Evidence::Timed(proof)) => {
            proof.decides(theory, property, oracle)
        }
        (About::General(general), Evidence::Counterexample(Counterexample { values, parts })) => {
            general::truth(general, (values, parts), oracle, translator)
        }
        (About::General(general), Evidence::Parts(parts)) => {
            general::truth(general, (&[], parts), oracle, translator)
        }
        (About::Shared(claim), Evidence::States(proof)) => proof.decides(claim, oracle),
        (About::Derived(instance, premise), Evidence::Rules) => {
            Ok(!Interpreter::of(instance, oracle).derivations(premise)?.is_empty())
        }
        (About::Aut(comparison), Evidence::Systems(proof)) => {
            proof.decides(aut::System::of(comparison))
        }
        (About::Net(net), Evidence::Net(proof)) => proof.decides(net),
        _ => Err(Rejection::wrong_kind()),
    }
}

/// Passes questions on, and keeps each with its answer.
struct Recorder<'a> {
    oracle: &'a mut dyn Oracle,
    facts: FxHashMap<Constraint, bool>,
    equivalences: FxHashMap<[Constraint; 2], bool>,
}

impl Oracle for Recorder<'_> {
    fn satisfiable(&mut self, constraint: &Constraint) -> Result<bool, Limit> {
        if let Constraint::Truth(value) = constraint {
            return Ok(*value);
        }
        if let Some(&answer) = self.facts.get(constraint) {
            return Ok(answer);
        }
        let answer = self.oracle.satisfiable(constraint)?;
        self.facts.insert(constraint.clone(), answer);
        Ok(answer)
    }

    fn equivalent(&mut self, left: &Constraint, right: &Constraint) -> Result<bool, Limit> {
        if left == right {
            return Ok(true);
        }
        let pair = [left.clone(), right.clone()];
        if let Some(&answer) = self.equivalences.get(&pair) {
            return Ok(answer);
        }
        let answer = self.entails(left, right)? && self.entails(right, left)?;
        self.equivalences.insert(pair, answer);
        Ok(answer)
    }
}
