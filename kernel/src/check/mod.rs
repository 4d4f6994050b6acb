//! Passes each kind of evidence to its checker, if it bears on the claim.

mod law;
mod lcc;
mod recorder;

use std::collections::BTreeMap;

use calculus::chr::{Property as Chr, logic};
use calculus::claim::{About, Claim};
use calculus::constraint::{Constraint, Oracle};
use calculus::defined::Interpreter;
use calculus::lo::Property as Lo;
use calculus::system::Property as Shared;

use crate::lcc::Translator;
use crate::{Counterexample, Evidence, Reader, Rejection, Verdict, aut};
use recorder::Recorder;

/// The trusted code that the kernel calls and cannot depend on.
#[derive(Clone, Copy)]
pub struct Helpers {
    pub reader: &'static dyn Reader,
    pub translator: Translator,
}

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
    helpers: Helpers,
) -> Result<Checked, Rejection> {
    let mut recorder =
        Recorder { oracle, facts: Default::default(), equivalences: Default::default() };
    let truth = calculus::with_stack(|| truth(&claim.about, evidence, &mut recorder, helpers))?;
    let facts = recorder.facts.into_iter().collect();
    Ok(Checked { verdict: Verdict::of(truth != claim.negated), facts })
}

fn truth(
    about: &About,
    evidence: &Evidence,
    oracle: &mut dyn Oracle,
    helpers: Helpers,
) -> Result<bool, Rejection> {
    let reader = helpers.reader;
    let holds = |checked: Result<(), Rejection>| checked.map(|()| true);
    let fails = |checked: Result<(), Rejection>| checked.map(|()| false);
    match (about, evidence) {
        (About::Ill(sequent), Evidence::Derivation(proof)) => holds(proof.proves(sequent)),
        (About::Ill(sequent), Evidence::Countermodel(model)) => fails(model.refutes(sequent)),
        (About::Entails(premise, conclusion), Evidence::Fact) => {
            Ok(oracle.entails(premise, conclusion)?)
        }
        (About::Lcc(theory, property), _) => {
            lcc::truth((theory, property), evidence, oracle, helpers)
        }
        (About::Lo(program, Lo::Provable(goal)), Evidence::LoProof(proof)) => {
            holds(proof.proves(program, goal, reader, oracle))
        }
        (About::Lo(program, Lo::Provable(goal)), Evidence::LoBasis(basis)) => {
            fails(basis.excludes(program, goal, reader, oracle))
        }
        // A closed basis that lacks the goal holds the fixpoint, and every provable multiset too.
        (About::Lo(program, Lo::Agree(goal)), Evidence::LoBasis(basis)) => {
            holds(basis.excludes(program, goal, reader, oracle))
        }
        (About::Lo(program, Lo::Agree(goal)), Evidence::LoAgreement(agreement)) => {
            holds(agreement.shows(program, goal, reader, oracle))
        }
        (About::Chr(program, Chr::Derives(goal, store)), Evidence::Derivation(proof)) => {
            holds(proof.proves(&logic::reading(program, goal, store)?))
        }
        (About::Chr(program, Chr::Derives(goal, store)), Evidence::Countermodel(model)) => {
            fails(model.refutes(&logic::reading(program, goal, store)?))
        }
        (About::Chr(program, property), Evidence::ChrRuns(runs)) => {
            runs.decide(program, property, reader)
        }
        (About::Reactive(claim), Evidence::Reactive(proof)) => proof.decides(claim, reader, oracle),
        (About::General(law), Evidence::Counterexample(Counterexample { values, parts })) => {
            law::truth(&**law, (values, parts), oracle, helpers)
        }
        (About::General(law), Evidence::Law(all)) => holds(crate::law::prove(all, &**law, oracle)),
        (About::General(law), Evidence::Parts(parts)) => {
            law::truth(&**law, (&[], parts), oracle, helpers)
        }
        (About::General(law), only) => {
            law::truth(&**law, (&[], std::slice::from_ref(only)), oracle, helpers)
        }
        (About::Shared(claim), Evidence::States(proof)) => {
            let truth = proof.decides(claim, oracle)?;
            // Only of the laws of cc is it known that agents which they equate are bisimilar.
            let is_refuted = !truth && calculus::cc::comparison(claim).is_some();
            let needs_chain = !is_refuted && matches!(claim.property, Shared::Derivable(_));
            if needs_chain { Err(Rejection::wrong_kind()) } else { Ok(truth) }
        }
        (About::Shared(claim), Evidence::Composition(pairs)) => holds(pairs.relates(claim, oracle)),
        (About::Shared(claim), Evidence::RewriteChain(chain)) => {
            holds(chain.equates(claim, reader, oracle))
        }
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
