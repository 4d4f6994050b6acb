//! The two engines that cc alone has for comparing agents: its axioms, and its components in pairs.

use calculus::aut::Equivalence;
use calculus::cc;
use calculus::defined::{Instance, Pattern, Tree};
use calculus::limit::{Budget, Limit};
use calculus::substitution::Syntax;
use calculus::system::{Property, Shared};
use constraints::Solver;
use equivalence::axioms::{equate, normal_form, recursive_agent};
use kernel::cc::Composition;
use kernel::system::{Argument, Proof};
use kernel::{Evidence, Index, aut};

use crate::explain::last_agent;
use crate::{Failure, Finding, Found, Method, Settings, system};

pub const AXIOMS: &str = "axioms";

/// The part of the time in which agents are compared component by component.
const COMPONENTS_SHARE: f64 = 0.2;
/// Fewer components than this have few interleavings.
const FEWEST_COMPONENTS: usize = 4;
/// The most characters of a normal form that a remark shows.
const LONGEST_FORM: usize = 500;

type Comparison<'a> = (Equivalence, &'a Instance, [&'a Pattern; 2]);

fn comparison(claim: &Shared) -> Option<Comparison<'_>> {
    let (Property::Bisimilar(relation) | Property::Derivable(relation)) = claim.property else {
        return None;
    };
    cc::comparison(claim).map(|(instance, agents)| (relation, instance, agents))
}

pub fn compares(claim: &Shared) -> bool {
    comparison(claim).is_some()
}

/// The axioms are for finitary agents, so recursive ones are compared by bisimulation if the claim allows.
pub fn uses_axioms(claim: &Shared, settings: &Settings) -> bool {
    comparison(claim).is_some_and(|(_, instance, agents)| {
        matches!(claim.property, Property::Derivable(_))
            || settings.method == Method::Axioms
                && agents.iter().all(|agent| recursive_agent(agent, instance).is_none())
    })
}

pub fn decide(claim: &Shared, settings: &Settings, solver: &mut Solver) -> Result<Found, Failure> {
    if let Some(comparison) = comparison(claim).filter(|_| uses_axioms(claim, settings)) {
        return by_axioms(claim, comparison, settings, solver);
    }
    match compose(claim, &solver.budget().part(COMPONENTS_SHARE)) {
        Some(pairs) => Ok(Found::evidence(system::method(claim), Evidence::Composition(pairs))),
        None => Ok(system::decide(claim, settings, solver)?),
    }
}

/// The proof that a search has found, and whether that shows the agents to be related.
fn proof(found: &Found) -> Option<(&Proof, bool)> {
    let Finding::Evidence(evidence) = &found.finding else { return None };
    let Evidence::States(proof) = &**evidence else { return None };
    Some((
        proof,
        matches!(
            proof.argument,
            Argument::Comparison(aut::Proof { argument: aut::Argument::Bisimulation(_), .. })
        ),
    ))
}

/// If the normal forms differ, bisimulation supplies the certificate.
fn by_axioms(
    claim: &Shared,
    (relation, instance, agents): Comparison,
    settings: &Settings,
    solver: &mut Solver,
) -> Result<Found, Failure> {
    if let Some(chain) = equate(relation, agents, instance, solver)? {
        return Ok(Found::evidence(AXIOMS, Evidence::RewriteChain(chain)));
    }
    let found = system::decide(claim, settings, solver)?;
    match proof(&found) {
        Some((_, true)) => {
            Err(Failure::Internal("the normal forms differ, but the agents are bisimilar".into()))
        }
        None => Err(Limit::Unsupported(found.remark.unwrap_or_default()).into()),
        Some((_, false)) => {
            let [left, right] = agents.map(|agent| {
                let tables = normal_form(relation, agent, instance, solver).ok();
                tables.map(|tables| last_agent(&tables)).filter(|text| text.len() < LONGEST_FORM)
            });
            let remark = left
                .zip(right)
                .map(|(left, right)| format!("the normal forms differ: {left}  against  {right}"));
            Ok(Found { method: AXIOMS, remark, ..found })
        }
    }
}

/// Relates the agents component by component, without their interleavings. A failure says nothing.
fn compose(claim: &Shared, budget: &Budget) -> Option<Composition> {
    let solver = &mut Solver::new(budget);
    let [left, right] = {
        let whole = &mut claim.machine(solver).ok()?;
        [cc::components(whole, 0).ok()?, cc::components(whole, 1).ok()?]
    };
    (left.len() == right.len() && left.len() >= FEWEST_COMPONENTS).then_some(())?;
    let mut free = Vec::from_iter(right.iter().zip(0 as Index..));
    let pair = |own: &Tree| {
        let variables = own.variables();
        free.sort_by_cached_key(|(other, _)| (*other != own, other.variables() != variables));
        for (position, &(other, partner)) in free.iter().enumerate() {
            let mut machine = claim.machine(solver).ok()?;
            machine.agents = vec![own.clone(), other.clone()];
            if let Some((proof, true)) = proof(&system::search(claim, &mut machine, budget).ok()?) {
                free.remove(position);
                return Some((partner, proof.clone()));
            }
        }
        None
    };
    left.iter().map(pair).collect::<Option<_>>().map(Composition)
}
