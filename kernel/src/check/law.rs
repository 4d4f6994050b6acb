//! Evidence for general claims: for each part of one instance, as far as the connectives need it.

use calculus::claim::{Law, Member};
use calculus::constraint::Oracle;

use super::Helpers;
use crate::rejection::require;
use crate::{Evidence, Rejection};

/// The truth of the instance with these values. `parts` has an entry for each part that is a claim.
pub fn truth(
    law: &dyn Law,
    (values, parts): (&[String], &[Evidence]),
    oracle: &mut dyn Oracle,
    helpers: Helpers,
) -> Result<bool, Rejection> {
    let (members, mut truths) = (law.members(values).map_err(Rejection::new)?, Vec::new());
    let claims = members.iter().filter(|member| matches!(member, Member::Claim(_)));
    require(claims.count() == parts.len(), "each part of the claim needs its evidence")?;
    let mut parts = parts.iter();
    for member in &members {
        truths.push(match member {
            Member::Condition(truth) => Some(*truth),
            Member::Claim(claim) => match parts.next() {
                None | Some(Evidence::Unneeded) => None,
                Some(evidence) => {
                    Some(super::truth(&claim.about, evidence, oracle, helpers)? != claim.negated)
                }
            },
        });
    }
    let logic = law.logic();
    let truth = logic
        .truth(&mut |position| truths[position])
        .ok_or_else(|| Rejection::new("the parts leave the claim open"))?;
    if truth && law.has_metavariables() {
        let (premises, _) = logic.as_rule();
        let unmet = premises
            .iter()
            .find(|premise| premise.truth(&mut |position| truths[position]) == Some(false));
        let is_condition = |position: &usize| matches!(members[*position], Member::Condition(_));
        return Err(Rejection::new(match unmet {
            Some(premise) if premise.parts().iter().all(is_condition) => {
                "a side condition is false"
            }
            Some(_) => "a premise fails",
            None => "the conclusion holds",
        }));
    }
    Ok(truth)
}
