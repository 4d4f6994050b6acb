//! Lets certificates of version 1 verify where the rules have been corrected since.
//!
//! Version 1 marked the modules of `protects` in another way, and did not prove the steps of `sound`
//! that axioms take or that merge parts. It forgot that the arithmetic in a built-in must have a
//! value, did not mix sorts, and dropped the bindings of `derives`. Its evidence for such a claim may
//! no longer fit, though the verdict is right. Then the engines look for new evidence, and the kernel
//! checks that. A verdict that was wrong stays rejected.

use calculus::chr;
use calculus::claim::{About, Claim};
use calculus::lcc::{Constraint, Property, Survey};
use calculus::limit::Budget;
use calculus::term::{Sort, Term};
use kernel::{Certificate, Checked, Evidence, Reader, Rejection};
use syntax::Texts;
use syntax::law::General;

use crate::{Conclusion, Settings};

fn has_corrected_rules(about: &About) -> bool {
    let (theory, property) = match about {
        About::Lcc(theory, property) => (theory, property),
        About::Chr(_, chr::Property::Derives(goal, store)) => {
            return !(goal.variables.is_empty() && store.variables.is_empty());
        }
        _ => return false,
    };
    let (agent, wanted) = match property {
        Property::Protects(..) => return true,
        Property::Sound(_, translation)
            if !translation.is_default() || !theory.declarations.axioms.is_empty() =>
        {
            return true;
        }
        Property::Observes(_, agent, wanted) => (agent, Some(wanted)),
        Property::Sound(agent, _) | Property::Complete { agent, .. } => (agent, None),
    };
    let survey = Survey::of(theory, &[agent]);
    let guards = survey.asks.iter().map(|ask| &ask.guard);
    let mut is_touched = false;
    for constraint in survey.told.iter().copied().chain(guards).chain(wanted) {
        constraint.walk(&mut |part| {
            if let Constraint::Builtin(builtin) = part {
                let has_real = builtin.sides.iter().any(|side| side.any(&mut is_real));
                is_touched |= builtin.is_partial() || has_real;
            }
        });
    }
    is_touched
}

fn is_real(term: &Term) -> bool {
    match term {
        Term::Variable(variable) => variable.sort == Sort::Real,
        Term::Number(number) => !number.is_int(),
        _ => false,
    }
}

fn renewed(claim: &Claim, evidence: &Evidence, budget: &Budget) -> Option<Evidence> {
    if let (About::General(law), Evidence::Counterexample(old)) = (&claim.about, evidence) {
        let mut new = old.clone();
        for (part, evidence) in
            General::of(law).instance(&old.values).ok()?.claims().zip(&mut new.parts)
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
        certificate.verify(&mut constraints::Solver::new(budget), crate::HELPERS)
    };
    let rejection = match by_kernel(certificate) {
        Ok((claim, checked)) => return Ok((claim, checked, false)),
        Err(rejection) if certificate.version > 1 => return Err(rejection),
        Err(rejection) => rejection,
    };
    let evidence = renewed(
        &Texts.statement(certificate.version, &certificate.statement)?,
        &certificate.evidence,
        budget,
    );
    let Some(evidence) = evidence.filter(|new| *new != certificate.evidence) else {
        return Err(rejection);
    };
    let (claim, checked) = by_kernel(&Certificate { evidence, ..certificate.clone() })?;
    Ok((claim, checked, true))
}
