//! Puts evidence into words.
//!
//! The evidence has been accepted by the kernel, so its indexes are in range. Whatever is too large
//! to read is summed up, and the text says so.

pub mod chain;
pub mod chr;
mod countermodel;
pub mod derivation;
pub mod distinction;
mod game;
mod law;
mod lcc;
pub mod lo;
mod net;
pub mod system;
mod units;

use calculus::claim::{About, Claim};
use calculus::constraint::{Constraint, Oracle};
use constraints::Solver;
use kernel::aut::Argument;
use kernel::{Evidence, Index};
use syntax::law::General;

use crate::words::{counted, sequent};

pub use chain::{last_agent, laws_used};
pub use lcc::step_line;

/// The most lines in a listing.
const LINES: usize = 200;
/// The most conjuncts of a store that are checked against each other before it is shown.
const SIMPLIFIED: usize = 32;

/// The lines that tell a reader why the evidence proves what it does. A proof is drawn within `width`.
pub fn explain(claim: &Claim, evidence: &Evidence, width: usize) -> Vec<String> {
    calculus::with_stack(|| match (&claim.about, evidence) {
        (About::Ill(sequent), Evidence::Derivation(proof)) => {
            derivation::explain(sequent, proof, width)
        }
        (About::Ill(sequent), Evidence::Countermodel(model)) => {
            countermodel::explain(sequent, model)
        }
        (About::Aut(comparison), Evidence::Systems(proof)) => match &proof.argument {
            Argument::Bisimulation(blocks) => vec![bisimulation(blocks)],
            Argument::Formula(formulas) => distinction::of_systems(comparison, formulas),
        },
        (About::Lo(program, calculus::lo::Property::Provable(goal)), Evidence::LoProof(proof)) => {
            lo::proof(program, goal, proof).unwrap_or_default()
        }
        (_, Evidence::LoBasis(basis)) => lo::basis(basis),
        (About::Chr(program, property), Evidence::ChrRuns(runs)) => {
            chr::explain(program, property, runs).unwrap_or_default()
        }
        (About::Chr(program, calculus::chr::Property::Derives(goal, store)), _) => {
            let Ok(reading) = calculus::chr::logic::reading(program, goal, store) else {
                return Vec::new();
            };
            let line = format!("the sequent: {}", sequent(&reading));
            [
                vec![line],
                explain(
                    &Claim { about: About::Ill(reading.into()), ..claim.clone() },
                    evidence,
                    width,
                ),
            ]
            .concat()
        }
        (About::Reactive(claim), Evidence::Reactive(proof)) => {
            units::explain(claim, proof).unwrap_or_default()
        }
        (About::General(own), Evidence::Law(proofs)) => {
            law::explain(&**own, proofs, width).unwrap_or_default()
        }
        (About::General(_), _) => {
            let last = last_part(claim, evidence);
            last.map(|(claim, evidence)| explain(&claim, evidence, width)).unwrap_or_default()
        }
        (About::Shared(claim), Evidence::States(proof)) => {
            system::explain(claim, proof).unwrap_or_default()
        }
        (About::Derived(instance, premise), _) => system::judgement(instance, premise, width),
        (About::Net(net), Evidence::Net(proof)) => net::explain(net, proof),
        (_, Evidence::RewriteChain(chain)) => chain::explain(chain),
        (About::Lcc(_, calculus::lcc::Property::Sound(_, translation)), Evidence::Law(_)) => {
            law::cases(&translation.soundness().unwrap_or_default())
        }
        (About::Lcc(theory, property), _) => {
            lcc::explain(theory, property, evidence, width).unwrap_or_default()
        }
        (_, Evidence::Composition(pairs)) => {
            vec![format!("the components are bisimilar in {}", counted(pairs.0.len(), "pair"))]
        }
        _ => Vec::new(),
    })
}

/// The last part of a general claim that has evidence. It is the one that settled the claim.
pub fn last_part<'a>(claim: &Claim, evidence: &'a Evidence) -> Option<(Claim, &'a Evidence)> {
    let About::General(law) = &claim.about else { return None };
    let general = General::of(law);
    let (values, parts) = match evidence {
        Evidence::Counterexample(instance) => (&instance.values[..], &instance.parts[..]),
        Evidence::Parts(parts) => (&[][..], &parts[..]),
        only => (&[][..], std::slice::from_ref(only)),
    };
    let instance = general.instance(values).ok()?;
    instance.claims().cloned().zip(parts).filter(|(_, own)| **own != Evidence::Unneeded).last()
}

/// A store without its quantifiers, where the solver can do that, and without the conjuncts that follow
/// from the others.
pub fn plainly(store: &Constraint, solver: &mut Solver) -> Constraint {
    let store = solver.eliminate(store).unwrap_or_else(|_| store.clone());
    let mut kept = store.conjuncts().to_vec();
    for position in
        (0..kept.len()).rev().filter(|_| (2..=SIMPLIFIED).contains(&store.conjuncts().len()))
    {
        let own = kept.remove(position);
        if solver.follows(&Constraint::all(kept.clone()), &own) != Ok(true) {
            kept.push(own);
        }
    }
    Constraint::all(kept)
}

fn shortened(lines: impl ExactSizeIterator<Item = String>) -> Vec<String> {
    let rest = lines.len().saturating_sub(LINES);
    let note =
        (rest > 0).then(|| format!("... and {} in the certificate", counted(rest, "more line")));
    lines.take(LINES).chain(note).collect()
}

fn bisimulation(blocks: &[Index]) -> String {
    if blocks.len() == 1 {
        return "both sides start in the same state".into();
    }
    let count = rustc_hash::FxHashSet::from_iter(blocks).len();
    format!("a bisimulation puts {} in {}", counted(blocks.len(), "state"), counted(count, "block"))
}
