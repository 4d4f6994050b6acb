//! Lets certificates of version 1 verify, though the kernel no longer takes all their evidence.
//!
//! Version 1 had kinds of evidence of its own for cc, ccp, ntcc and tccp. They are translated with the
//! engines' help: the values, inputs and context that they name are kept, and the states that they list
//! are found again.
//!
//! It also marked the modules of `protects` in another way, and did not prove the steps of `sound` that
//! axioms take or that merge parts. It forgot that the arithmetic in a built-in must have a value, did
//! not mix sorts, and dropped the bindings of `derives`. Its evidence for such a claim may no longer fit,
//! though the verdict is right. Then the engines look for new evidence.
//!
//! Nothing here is trusted. The kernel checks the result, so a verdict that was wrong stays rejected.

use calculus::chr;
use calculus::claim::{About, Claim};
use calculus::lcc::{Constraint, Property, Survey};
use calculus::limit::{Budget, Limit};
use calculus::term::{Sort, Term};
use constraints::Solver;
use kernel::{Certificate, Checked, Counterexample, Evidence, Reader, Rejection, Verdict};
use serde::Deserialize;
use serde::de::IgnoredAny;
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

/// A certificate as it stands in its file.
pub enum Stored {
    Current(Certificate),
    /// One of version 1 with evidence of a kind that the kernel has not.
    Retired(First),
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub struct First {
    version: u32,
    statement: String,
    verdict: Verdict,
    evidence: Old,
}

/// Evidence of version 1, as far as it is used.
#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Old {
    Bisimulation(IgnoredAny),
    Composition(IgnoredAny),
    DistinguishingFormula(IgnoredAny),
    CcRun(IgnoredAny),
    CcInvariant(IgnoredAny),
    Timed {
        inputs: Option<Vec<String>>,
        argument: Timed,
    },
    Counterexample {
        values: Vec<String>,
        parts: Vec<Old>,
    },
    #[serde(untagged)]
    Kept(Box<Evidence>),
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum Timed {
    Processes(IgnoredAny),
    Context { beside: String, hidden: Vec<String> },
    Lasso(IgnoredAny),
    Ranking(IgnoredAny),
    Word(IgnoredAny),
}

impl Old {
    fn of(evidence: &Evidence) -> Self {
        let Evidence::Counterexample(Counterexample { values, parts }) = evidence else {
            return Self::Kept(evidence.clone().into());
        };
        Self::Counterexample { values: values.clone(), parts: parts.iter().map(Self::of).collect() }
    }

    fn renewed(&self, claim: &Claim, budget: &Budget) -> Result<Evidence, Rejection> {
        let misfit = || {
            Rejection::Invalid("this kind of evidence does not bear on this kind of claim".into())
        };
        let truth = match (&claim.about, self) {
            (About::General(law), Self::Counterexample { values, parts }) => {
                let instance = General::of(law).instance(values)?;
                (instance.claims().count() == parts.len()).then_some(()).ok_or_else(misfit)?;
                let parts =
                    instance.claims().zip(parts).map(|(claim, part)| part.renewed(claim, budget));
                return Ok(Evidence::Counterexample(Counterexample {
                    values: values.clone(),
                    parts: parts.collect::<Result<_, _>>()?,
                }));
            }
            (About::General(law), _) => {
                return self.renewed(
                    General::of(law).instance(&[])?.only_claim().ok_or_else(misfit)?,
                    budget,
                );
            }
            (about, Self::Kept(evidence)) if !has_corrected_rules(about) => {
                return Ok((**evidence).clone());
            }
            (About::Reactive(claim), Self::Timed { inputs, argument })
                if inputs.is_some() || matches!(argument, Timed::Context { .. }) =>
            {
                let read = |texts: &Vec<String>| {
                    texts
                        .iter()
                        .map(|text| kernel::reactive::visible(claim, text, &Texts))
                        .collect()
                };
                let inputs =
                    inputs.as_ref().filter(|texts| !texts.is_empty()).map(read).transpose()?;
                let context = if let Timed::Context { beside, hidden } = argument {
                    Some((&**beside, &hidden[..]))
                } else {
                    None
                };
                if let Some(evidence) =
                    crate::reactive::refute(claim, inputs, context, &mut Solver::new(budget))
                {
                    return Ok(evidence);
                }
                Some(false)
            }
            (About::Shared(_), Self::Bisimulation(_) | Self::Composition(_) | Self::CcRun(_)) => {
                Some(true)
            }
            (About::Shared(_), Self::DistinguishingFormula(_) | Self::CcInvariant(_)) => {
                Some(false)
            }
            (About::Shared(_) | About::Reactive(_), Self::Timed { .. }) | (_, Self::Kept(_)) => {
                None
            }
            _ => return Err(misfit()),
        };
        let plain = Claim::new(claim.name.clone(), claim.about.clone());
        let outcome = crate::decide(&plain, &Settings::default(), budget)
            .map_err(|error| Rejection::Invalid(error.0))?;
        match outcome.result {
            Conclusion::Certified(checked, _)
                if truth.is_some_and(|truth| checked.verdict() != Verdict::of(truth)) =>
            {
                Err(Rejection::Invalid(
                    "the opposite of what this kind of evidence shows is true".into(),
                ))
            }
            Conclusion::Certified(_, evidence) => Ok(*evidence),
            Conclusion::Unknown(limit) => Err(limit.into()),
            Conclusion::Tested => Err(Limit::Size("the search for new evidence").into()),
            Conclusion::Uncertified(_) => {
                Err(Rejection::Invalid("no new evidence was found".into()))
            }
        }
    }
}

impl Stored {
    pub fn read(text: &str) -> serde_json::Result<Self> {
        serde_json::from_str(text).map(Self::Current).or_else(|fault| {
            match serde_json::from_str(text) {
                Ok(first @ First { version: 1, .. }) => Ok(Self::Retired(first)),
                _ => Err(fault),
            }
        })
    }

    pub fn version(&self) -> u32 {
        match self {
            Self::Current(Certificate { version, .. }) | Self::Retired(First { version, .. }) => {
                *version
            }
        }
    }

    /// Checks the certificate with the kernel, and names the kind of its evidence.
    pub fn verify(&self, budget: &Budget) -> Result<(Claim, Checked, &'static str), Rejection> {
        let by_kernel = |certificate: &Certificate, kind| {
            let (claim, checked) = certificate.verify(&mut Solver::new(budget), crate::HELPERS)?;
            Ok((claim, checked, kind))
        };
        let renewed =
            |statement: &str, old: &Old| old.renewed(&Texts.statement(1, statement)?, budget);
        let (statement, verdict, evidence) = match self {
            Self::Retired(First { statement, verdict, evidence, .. }) => {
                (statement, verdict, renewed(statement, evidence)?)
            }
            Self::Current(certificate @ Certificate { version, statement, verdict, evidence }) => {
                let rejection = match by_kernel(certificate, evidence.kind()) {
                    Err(rejection) if *version == 1 => rejection,
                    result => return result,
                };
                (
                    statement,
                    verdict,
                    renewed(statement, &Old::of(evidence))
                        .ok()
                        .filter(|new| new != evidence)
                        .ok_or(rejection)?,
                )
            }
        };
        by_kernel(
            &Certificate { version: 1, statement: statement.clone(), verdict: *verdict, evidence },
            "evidence of version 1, renewed",
        )
    }
}
