//! Lets certificates of version 1 verify where the rules have been corrected since.
//!
//! Version 1 marked the modules of `protects` in another way, did not prove the steps of `sound`
//! that axioms take or that merge parts, and forgot that told arithmetic must have a value. Its
//! evidence for such a claim may no longer fit, though the verdict is right. Then the engines look
//! for new evidence, and the kernel checks that. A verdict that was wrong stays rejected.

use calculus::claim::{About, Claim};
use calculus::lcc::{Constraint, Property, Survey};
use calculus::limit::Budget;
use kernel::{Certificate, Checked, Evidence, Rejection};

use crate::{Conclusion, Settings};

fn has_corrected_rules(about: &About) -> bool {
    let About::Lcc(theory, property) = about else { return false };
    let agent = match property {
        Property::Protects(..) => return true,
        Property::Sound(_, translation)
            if !translation.is_default() || !theory.declarations.axioms.is_empty() =>
        {
            return true;
        }
        Property::Sound(agent, _)
        | Property::Observes(_, agent, _)
        | Property::Complete { agent, .. } => agent,
    };
    let mut is_partial = false;
    for told in Survey::of(theory, &[agent]).told {
        told.walk(&mut |part| {
            is_partial |= matches!(part, Constraint::Builtin(told) if told.is_partial())
        });
    }
    is_partial
}

fn renewed(claim: &Claim, evidence: &Evidence, budget: &Budget) -> Option<Evidence> {
    if let (About::General(general), Evidence::Counterexample(old)) = (&claim.about, evidence) {
        let mut new = old.clone();
        for (part, evidence) in
            general.instance(&old.values).ok()?.claims.iter().zip(&mut new.parts)
        {
            *evidence = renewed(part, evidence, budget)?;
        }
        return Some(Evidence::Counterexample(new));
    }
    if !has_corrected_rules(&claim.about) {
        return Some(evidence.clone());
    }
    match crate::decide(claim, &Settings::default(), budget).ok()?.result {
        Conclusion::Certified(_, new) => Some(*new),
        _ => None,
    }
}

/// Checks the certificate with the kernel. The flag says that its evidence had to be renewed.
pub fn verify(
    certificate: &Certificate,
    budget: &Budget,
) -> Result<(Claim, Checked, bool), Rejection> {
    let by_kernel = |certificate: &Certificate| {
        certificate.verify(&mut constraints::Solver::new(budget), crate::lcc::translate)
    };
    let rejection = match by_kernel(certificate) {
        Ok((claim, checked)) => return Ok((claim, checked, false)),
        Err(rejection) if certificate.version > 1 => return Err(rejection),
        Err(rejection) => rejection,
    };
    let evidence = renewed(&certificate.claim()?, &certificate.evidence, budget);
    let Some(evidence) = evidence.filter(|new| *new != certificate.evidence) else {
        return Err(rejection);
    };
    let (claim, checked) = by_kernel(&Certificate { evidence, ..certificate.clone() })?;
    Ok((claim, checked, true))
}
