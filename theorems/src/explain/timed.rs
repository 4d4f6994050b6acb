//! Shows a lasso of ntcc as a table of time units.

use calculus::constraint::Constraint;
use calculus::limit::Budget;
use calculus::timed::{Property, Rules, Theory};
use constraints::Solver;
use kernel::Rejection;
use kernel::timed::{Argument, Proof};
use syntax::Texts;

use super::shortened;

/// A store without its quantifiers, where the solver can do that.
pub fn plainly(store: &Constraint, solver: &mut Solver) -> Constraint {
    solver.eliminate(store).unwrap_or_else(|_| store.clone())
}

pub fn explain(
    theory: &Theory,
    property: &Property,
    proof: &Proof,
) -> Result<Vec<String>, Rejection> {
    let solver = &mut Solver::new(&Budget::seconds(10));
    let (head, units, repeats_from) = match (property, &proof.argument) {
        (Property::Satisfies(agent, ..), Argument::Lasso(lasso)) => {
            let observer = proof.observer(theory, property, &Texts)?;
            let run = lasso.run(
                &mut Rules::new(theory, solver),
                agent,
                lasso.automaton(&observer, false),
                &Texts,
            )?;
            let units = run.iter().map(|(input, store)| {
                [input.to_string(), plainly(&store.visible(), solver).to_string()]
            });
            ("the formula is false of this run:".into(), units.collect(), lasso.repeats_from)
        }
        (_, Argument::Word { letters, repeats_from, is_reversed, .. }) => (
            format!(
                "only the {} agent has this run:",
                if *is_reversed { "second" } else { "first" }
            ),
            letters.clone(),
            *repeats_from,
        ),
        _ => return Ok(Vec::new()),
    };
    let rows = units
        .iter()
        .enumerate()
        .map(|(index, [input, output])| format!("  {}. input {input}, output {output}", index + 1));
    Ok([
        vec![head],
        shortened(rows),
        vec![format!("  and so on from time unit {}", repeats_from + 1)],
    ]
    .concat())
}
