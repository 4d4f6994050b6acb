//! The engine for each claim about what agents make of their inputs.
//!
//! A claim about all inputs is first tried on a few plain ones. It holds only if the variables have
//! so few valuations that every constraint is then tried too.

mod automata;
mod contexts;
mod ends;

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::limit::{Budget, Limit};
use calculus::placeholder::occurrence_of;
use calculus::reactive::flow::Flow;
use calculus::reactive::{Claim, Property, inputs};
use calculus::substitution::Syntax;
use calculus::system::Machine;
use calculus::term::{Term, Variable};
use constraints::Solver;
use kernel::Evidence;
use kernel::reactive::Proof;

use crate::words::counted;
use crate::{Found, Settings};

/// The most constraints of the agents that plain inputs are made of.
const PIECES: usize = 8;
/// The part of the time that the search may take, with the rest kept for the kernel.
const SEARCH_SHARE: f64 = 0.6;
/// The part of the search that goes to the plain inputs, with the rest kept for trying every input.
const PLAIN_INPUTS_SHARE: f64 = 0.4;

/// What an engine finds on some inputs.
enum Answer {
    Holds(Proof, String),
    /// With the inputs that the evidence needs.
    Fails(Vec<Constraint>, Proof, Option<String>),
    Tested(String),
}

/// What the searches for one claim share.
struct Engine<'a> {
    settings: &'a Settings,
    solver: &'a mut Solver,
    budget: Budget,
}

pub fn method(property: &Property) -> &'static str {
    match property {
        Property::Responds(_)
        | Property::Satisfies(..)
        | Property::Results(_)
        | Property::Included { .. } => "automata",
        Property::Flows(_) => "phases",
        Property::Interchangeable => "contexts",
        Property::Sequences(..) => "reactive sequences",
        Property::Ends(_) => "exploration",
    }
}

/// What the claim leaves out, where a user may well expect more of it.
pub fn reach(claim: &Claim) -> Option<&'static str> {
    let has_units = claim.instance.theory.definition.future.is_some();
    (has_units && matches!(claim.property, Property::Ends(_))).then_some(crate::system::FIRST_UNIT)
}

/// The conjuncts of the constraints in the agents and the claim that have only declared variables.
fn pieces(claim: &Claim, machine: &Machine) -> Vec<Constraint> {
    let is_declared = |variable: &Variable| {
        claim.instance.theory.variables.get(&*variable.to_string()) == Some(&variable.sort)
    };
    let is_piece = |piece: &&Constraint| {
        let is_parameter =
            |term: &Term| matches!(term, Term::Apply(name, _) if occurrence_of(name).is_some());
        let mut has_parameter = false;
        piece.visit_terms(&mut |term| has_parameter |= is_parameter(term));
        piece.is_closed()
            && !piece.is_about_nothing()
            && !has_parameter
            && piece.variables().iter().all(is_declared)
    };
    let all = [&inputs::written(machine)[..], claim.observed()].concat();
    OrderedSet::from_iter(all.iter().flat_map(Constraint::conjuncts).filter(is_piece).cloned())
        .into_iter()
        .take(PIECES)
        .collect()
}

/// `true`, the pieces, their negations and their pairs.
fn plain_inputs(pieces: &[Constraint]) -> Vec<Constraint> {
    let pairs = pieces
        .iter()
        .enumerate()
        .flat_map(|(index, this)| pieces[..index].iter().map(|that| this.and(that)));
    let all = [Constraint::TRUE]
        .into_iter()
        .chain(pieces.to_vec())
        .chain(pieces.iter().map(Constraint::negated))
        .chain(pairs);
    OrderedSet::from_iter(all).into_iter().collect()
}

pub fn decide(claim: &Claim, settings: &Settings, solver: &mut Solver) -> Result<Found, Limit> {
    let budget = solver.budget().part(SEARCH_SHARE);
    let mut engine = Engine { settings, solver, budget };
    let answer = match &claim.property {
        Property::Sequences(kind, length) => return engine.sequences(claim, *kind, *length),
        Property::Flows(_) => {
            // The kernel follows the run itself, so this is only to learn which rules it uses.
            if settings.used_rules.is_some() {
                let flow = &mut Flow::new(claim.machine(engine.solver)?)?;
                flow.phase()?;
                flow.phase()?;
                settings.note_rules_of(&mut flow.units.machine);
            }
            return Ok(Found::evidence(method(&claim.property), Evidence::Reactive(Proof::Phases)));
        }
        Property::Interchangeable => engine.interchangeable(claim)?,
        _ if claim.inputs.is_some() => engine.on_inputs(claim)?,
        _ => engine.on_all_inputs(claim)?,
    };
    Ok(found(claim, answer))
}

/// The same for a claim that is false on these inputs, or else on its own, and perhaps in this context.
pub fn refute(
    claim: &Claim,
    inputs: Option<Vec<Constraint>>,
    context: Option<(&str, &[String])>,
    solver: &mut Solver,
) -> Option<Evidence> {
    let (settings, budget) = (&Settings::default(), solver.budget().part(SEARCH_SHARE));
    let (mut engine, own) = (
        Engine { settings, solver, budget },
        Claim { inputs: inputs.or(claim.inputs.clone()), ..claim.clone() },
    );
    let answer = match context {
        Some(context) => engine.in_context(&own, context, kernel::Index::MAX).ok()??,
        None if own.inputs.is_some() => engine.on_inputs(&own).ok()?,
        None => return None,
    };
    let crate::Finding::Evidence(evidence) = found(claim, answer).finding else { return None };
    Some(*evidence)
}

impl Engine<'_> {
    fn on_inputs(&mut self, claim: &Claim) -> Result<Answer, Limit> {
        match &claim.property {
            Property::Responds(word) => self.responds(claim, word),
            Property::Satisfies(..) | Property::Results(_) => self.satisfies(claim),
            Property::Included { is_quiescent, is_mutual } => {
                self.included(claim, *is_quiescent, *is_mutual)
            }
            Property::Ends(law) => self.law(claim, *law),
            Property::Interchangeable | Property::Sequences(..) | Property::Flows(_) => {
                Err(Limit::Unsupported("the claim has no inputs".into()))
            }
        }
    }

    fn on_all_inputs(&mut self, claim: &Claim) -> Result<Answer, Limit> {
        let (plain, every) = {
            let machine = &claim.machine(self.solver)?;
            (plain_inputs(&pieces(claim, machine)), claim.all_inputs(machine))
        };
        let (count, share) = (plain.len(), if every.is_some() { PLAIN_INPUTS_SHARE } else { 1.0 });
        let (settings, budget) = (self.settings, self.budget.part(share));
        match (Engine { settings, solver: self.solver, budget }.on_inputs(&claim.on(plain))?, every)
        {
            (fails @ Answer::Fails(..), _) => Ok(fails),
            (_, Some(every)) => self.on_inputs(&claim.on(every)),
            (Answer::Holds(_, how) | Answer::Tested(how), None) => Ok(Answer::Tested(format!(
                "{how}, on {} made of the claim's own constraints; list the inputs for a proof",
                counted(count, "input")
            ))),
        }
    }
}

/// The refutation of the claim, which has to name its inputs if the claim is about all.
fn refutation(claim: &Claim, inputs: &[Constraint], proof: Proof) -> Proof {
    match claim.inputs.is_some() || matches!(proof, Proof::Word { .. }) {
        true => proof,
        false => Proof::OnInputs(inputs.iter().map(ToString::to_string).collect(), proof.into()),
    }
}

fn found(claim: &Claim, answer: Answer) -> Found {
    let method = method(&claim.property);
    let (proof, remark) = match answer {
        Answer::Holds(proof, how) => (proof, Some(how)),
        Answer::Fails(inputs, proof, how) => (refutation(claim, &inputs, proof), how),
        Answer::Tested(how) => return Found::tested(method, how),
    };
    Found { remark, ..Found::evidence(method, Evidence::Reactive(proof)) }
}
