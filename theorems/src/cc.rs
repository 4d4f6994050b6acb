//! The engine for each claim of `cc`.

use calculus::cc::{Agent, Equivalence, Property};
use calculus::limit::Limit;
use calculus::program::{Program, Theory};
use constraints::Solver;
use equivalence::bisimulation::{Comparison, compare, compose};
use explore::cc::{Answers, find_answer};
use kernel::Evidence;

use crate::explain::last_agent;
use crate::words::listed;
use crate::{Failure, Finding, Found, Method, Settings};

const AXIOMS: &str = "axioms";
/// The part of the time in which agents are compared component by component.
const COMPONENTS: f64 = 0.2;

/// The axioms are for finitary agents, so recursive ones are always compared by bisimulation.
pub fn method(theory: &Theory<Agent>, property: &Property, settings: &Settings) -> &'static str {
    match property {
        Property::Related(_, left, right)
            if settings.method == Method::Axioms
                && theory.program.cycle(&[left, right], true).is_none() =>
        {
            AXIOMS
        }
        Property::Derivable(..) => AXIOMS,
        Property::Related(..) => "bisimulation",
        Property::Answers(..) => "exploration",
        Property::Entails(..) => "constraint solver",
    }
}

/// Both normal forms, if they are short enough to read.
fn normal_forms(
    relation: Equivalence,
    agents: [&Agent; 2],
    program: &Program<Agent>,
    solver: &mut Solver,
) -> Option<String> {
    let [left, right] = agents.map(|agent| {
        let tables = equivalence::axioms::normal_form(relation, agent, program, solver).ok();
        tables.map(|tables| last_agent(&tables)).filter(|text| text.len() < 500)
    });
    Some(format!("the normal forms differ: {}  against  {}", left?, right?))
}

pub fn decide(
    theory: &Theory<Agent>,
    property: &Property,
    settings: &Settings,
    solver: &mut Solver,
) -> Result<Found, Failure> {
    let (method, program) = (method(theory, property, settings), &*theory.program);
    let found = |evidence| Found::evidence(method, evidence);
    Ok(match property {
        Property::Derivable(_, left, right) if program.cycle(&[left, right], true).is_some() => {
            return Err(
                Limit::Unsupported("the laws are for agents without recursion".into()).into()
            );
        }
        Property::Related(relation, left, right) | Property::Derivable(relation, left, right) => {
            if method == AXIOMS
                && let Some(chain) =
                    equivalence::axioms::equate(*relation, [left, right], program, solver)?
            {
                return Ok(found(Evidence::RewriteChain(chain)));
            }
            let share = solver.budget().part(COMPONENTS);
            if method != AXIOMS
                && let Some(pairs) = compose(*relation, [left, right], program, &share)
            {
                return Ok(found(Evidence::Composition(pairs)));
            }
            match compare(*relation, [left, right], program, solver)? {
                Comparison::Related(_) if method == AXIOMS => {
                    let message = "the normal forms differ, but the agents are bisimilar";
                    return Err(Failure::Internal(message.into()));
                }
                Comparison::Alike(_, limit) if method == AXIOMS => return Err(limit.into()),
                Comparison::Alike(depth, limit) => {
                    let remark = Some(format!(
                        "no formula of depth {depth} or less tells the agents apart; then {limit}"
                    ));
                    Found { finding: Finding::Tested, method, remark }
                }
                Comparison::Related(partition) => found(Evidence::Bisimulation(partition)),
                Comparison::Apart(formula) => {
                    let remark = match method {
                        AXIOMS => normal_forms(*relation, [left, right], program, solver),
                        _ => None,
                    };
                    Found { remark, ..found(Evidence::DistinguishingFormula(formula)) }
                }
            }
        }
        Property::Answers(agent, answer) => match find_answer(agent, answer, program, solver)? {
            Answers::Found(run, graph) => {
                found(Evidence::CcRun(graph)).with_remark(format!("a run: {}", listed(&run, ", ")))
            }
            Answers::Absent(answers, graph) => {
                found(Evidence::CcInvariant(graph)).with_remark(match answers.len() {
                    0 => "the agent has no answer".into(),
                    _ => format!("all the answers of the agent: {}", listed(&answers, "; ")),
                })
            }
        },
        Property::Entails(premise, conclusion) => {
            let difference = premise.and(&conclusion.negated());
            // No valuation says anything of uninterpreted atoms.
            let model = if difference.has_atoms() { None } else { solver.model(&difference)? };
            let remark = model.map(|model| {
                let values = Some(model.to_string()).filter(|values| !values.is_empty());
                let at = values.map(|values| format!(" at {values}")).unwrap_or_default();
                format!("the first constraint is true and the second false{at}")
            });
            Found { remark, ..found(Evidence::Fact) }
        }
    })
}
