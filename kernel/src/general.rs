//! Evidence for general claims: for each part of one instance, as far as the connectives need it.

use calculus::claim::general::{General, Member};
use calculus::constraint::Oracle;

use crate::lcc::Translator;
use crate::rejection::require;
use crate::{Evidence, Rejection};

/// The truth of the instance with these values. `parts` has an entry for each part that is a claim.
pub fn truth(
    general: &General,
    (values, parts): (&[String], &[Evidence]),
    oracle: &mut dyn Oracle,
    translator: Translator,
) -> Result<bool, Rejection> {
    let (instance, mut truths) = (general.instance(values)?, Vec::new());
    require(instance.claims().count() == parts.len(), "each part of the claim needs its evidence")?;
    let mut parts = parts.iter();
    for member in &instance.parts {
        truths.push(match member {
            Member::Condition(truth) => Some(*truth),
            Member::Claim(claim) => match parts.next() {
                None | Some(Evidence::Unneeded) => None,
                Some(evidence) => {
                    Some(crate::truth(&claim.about, evidence, oracle, translator)? != claim.negated)
                }
            },
        });
    }
    let logic = &general.draft.logic;
    let truth = logic
        .truth(&mut |position| truths[position])
        .ok_or_else(|| Rejection::new("the parts leave the claim open"))?;
    if truth && !general.own_metavariables().is_empty() {
        let unmet = logic
            .as_rule()
            .0
            .iter()
            .find(|premise| premise.truth(&mut |position| truths[position]) == Some(false));
        let is_condition =
            |position: &usize| matches!(instance.parts[*position], Member::Condition(_));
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
