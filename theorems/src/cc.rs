//! The engine for each claim of `cc`.

use calculus::cc::{Agent, Property};
use calculus::claim::Theory;
use constraints::Solver;
use equivalence::bisimulation::{Comparison, compare};
use explore::cc::{Answers, find_answer};
use kernel::Evidence;

use crate::explain::listed;
use crate::{Failure, Finding, Found, Method, Settings};

const AXIOMS: &str = "axioms";

pub fn method(property: &Property, settings: &Settings) -> &'static str {
    match property {
        Property::Related(..) if settings.method == Method::Axioms => AXIOMS,
        Property::Related(..) => "bisimulation",
        Property::Answers(..) => "exploration",
        Property::Entails(..) => "constraint solver",
    }
}

pub fn decide(
    theory: &Theory<Agent>,
    property: &Property,
    settings: &Settings,
    solver: &mut Solver,
) -> Result<Found, Failure> {
    let (method, program) = (method(property, settings), &*theory.program);
    let found = |evidence| Found::evidence(method, evidence);
    Ok(match property {
        Property::Related(relation, left, right) => {
            if method == AXIOMS
                && let Some(chain) =
                    equivalence::axioms::equate(*relation, [left, right], program, solver)?
            {
                return Ok(found(Evidence::RewriteChain(chain)));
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
                Comparison::Apart(formula) => found(Evidence::DistinguishingFormula(formula)),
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
            let remark = solver.model(&premise.and(&conclusion.negated()))?.map(|model| {
                let values = Some(model.to_string()).filter(|values| !values.is_empty());
                let at = values.map(|values| format!(" at {values}")).unwrap_or_default();
                format!("the first constraint is true and the second false{at}")
            });
            Found { remark, ..found(Evidence::Fact) }
        }
    })
}
