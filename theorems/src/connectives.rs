//! Decides one instance of a general claim, part by part and only as far as its connectives need.
//!
//! A part that is only `tested` counts as true in a second reading, whose result is then `tested`
//! at best, and never a counterexample.

use calculus::claim::{Logic, Member};
use calculus::limit::{Budget, Limit};
use kernel::{Evidence, Verdict};
use syntax::law::{General, Instance};

use crate::{Conclusion, Failure, Finding, Found, Outcome, Settings};

pub const METHOD: &str = "connectives";
/// The most that one part may take of the time left, since the kernel checks the whole once more.
const PARTS_SHARE: f64 = 0.7;

/// The parts of an instance, each decided when it is first asked for.
pub struct Parts<'a> {
    general: &'a General,
    instance: &'a Instance,
    settings: &'a Settings,
    /// Gives the budget for a part, which is told how many come after it.
    budget: &'a dyn Fn(usize) -> Budget,
    outcomes: Vec<Option<Outcome>>,
    fault: Option<String>,
}

impl<'a> Parts<'a> {
    pub fn new(
        general: &'a General,
        instance: &'a Instance,
        settings: &'a Settings,
        budget: &'a dyn Fn(usize) -> Budget,
    ) -> Self {
        let outcomes = instance.parts.iter().map(|_| None).collect();
        Self { general, instance, settings, budget, outcomes, fault: None }
    }

    /// The truth that the side conditions alone give.
    pub fn by_conditions(&self, logic: &Logic) -> Option<bool> {
        logic.truth(&mut |position| {
            if let Member::Condition(truth) = self.instance.parts[position] {
                Some(truth)
            } else {
                None
            }
        })
    }

    pub fn truth(&mut self, logic: &Logic, believes_tests: bool) -> Result<Option<bool>, Failure> {
        let truth = logic.truth(&mut |position| self.part(position, believes_tests));
        match self.fault.take() {
            Some(fault) => Err(Failure::Internal(format!(
                "{fault}, in:\n{}",
                self.general.file(self.instance)
            ))),
            None => Ok(truth),
        }
    }

    fn part(&mut self, position: usize, believes_tests: bool) -> Option<bool> {
        let claim = match &self.instance.parts[position] {
            Member::Condition(truth) => return Some(*truth),
            Member::Claim(claim) => claim,
        };
        if self.outcomes[position].is_none() {
            let positive = calculus::claim::Claim { negated: false, ..(**claim).clone() };
            let outcome = crate::decide(
                &positive,
                self.settings,
                &(self.budget)(self.outcomes.len() - position - 1),
            );
            self.outcomes[position] = outcome.map_err(|error| self.fault = Some(error.0)).ok();
        }
        let truth = match &self.outcomes[position].as_ref()?.result {
            Conclusion::Certified(checked, _) => checked.verdict() == Verdict::Holds,
            Conclusion::Uncertified(verdict) => *verdict == Verdict::Holds,
            Conclusion::Tested if believes_tests => true,
            Conclusion::Tested | Conclusion::Unknown(_) => return None,
        };
        Some(truth != claim.negated)
    }

    /// For each part that is a claim, unless one that was decided has no certificate.
    pub fn evidence(self) -> Option<Vec<Evidence>> {
        let claims = self
            .outcomes
            .into_iter()
            .zip(&self.instance.parts)
            .filter(|(_, part)| matches!(part, Member::Claim(_)));
        let own = |(outcome, _): (Option<Outcome>, _)| match outcome.map(|outcome| outcome.result) {
            Some(Conclusion::Certified(_, evidence)) => Some(*evidence),
            Some(Conclusion::Uncertified(_)) => None,
            _ => Some(Evidence::Unneeded),
        };
        claims.map(own).collect()
    }
}

/// A general claim that has no metavariables, and more than one part.
pub fn decide(
    general: &General,
    instance: &Instance,
    settings: &Settings,
    budget: &Budget,
) -> Result<Found, Failure> {
    // Later parts need their time too.
    let share = |later: usize| budget.part(PARTS_SHARE / (1 + later.min(1)) as f64);
    let (logic, settings) = (&general.draft.logic, &Settings { figure: None, ..settings.clone() });
    let mut parts = Parts::new(general, instance, settings, &share);
    let (truth, believed) = (parts.truth(logic, false)?, parts.truth(logic, true)?);
    let remark = |(position, outcome): (usize, &Option<Outcome>)| {
        let Outcome { result, remark, .. } = outcome.as_ref()?;
        let is_negated = matches!(&instance.parts[position], Member::Claim(claim) if claim.negated);
        let said = |verdict| Verdict::of((verdict == Verdict::Holds) != is_negated).to_string();
        let (verdict, why) = match result {
            Conclusion::Certified(checked, _) => (said(checked.verdict()), None),
            Conclusion::Uncertified(verdict) => (said(*verdict), remark.clone()),
            Conclusion::Tested => ("is only tested".into(), remark.clone()),
            Conclusion::Unknown(limit) => ("is unknown".into(), Some(limit.to_string())),
        };
        Some(format!(
            "part {} {verdict}{}",
            position + 1,
            why.map(|why| format!(" ({why})")).unwrap_or_default()
        ))
    };
    let remark = Vec::from_iter(parts.outcomes.iter().enumerate().filter_map(remark)).join(", ");
    let finding = match (truth, believed, parts.evidence()) {
        (Some(_), _, Some(evidence)) => Finding::Evidence(Evidence::Parts(evidence).into()),
        (Some(true), ..) => Finding::True,
        (Some(false), ..) => Finding::False,
        (None, Some(true), _) => Finding::Tested,
        (None, ..) => Finding::Unknown(Limit::Unsupported("its parts leave it open".into())),
    };
    Ok(Found { finding, method: METHOD, remark: Some(remark) })
}
