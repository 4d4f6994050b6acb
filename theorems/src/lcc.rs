//! The engine for each claim of `lcc`.

use calculus::claim::Theory;
use calculus::ill::{Formula, Formulas};
use calculus::lcc::{Agent, Property};
use calculus::limit::{Budget, Limit};
use calculus::program::Program;
use explore::Space;
use explore::lcc::{Runs, export, find};
use kernel::lcc::{Soundness, Translation as _};
use kernel::{Evidence, Index};
use ll_sequent::Batch;
use rustc_hash::FxHashSet;

use crate::explain::{counted, listed};
use crate::translation::Translation;
use crate::{Failure, Finding, Found, Settings};

/// The part of the time that goes to finding and proving steps. The kernel needs the rest.
const SEARCH_SHARE: f64 = 0.6;

pub fn method(property: &Property) -> &'static str {
    if matches!(property, Property::Observes(..)) { "exploration" } else { "translation" }
}

pub fn decide(
    theory: &Theory<Agent>,
    property: &Property,
    settings: &Settings,
    budget: &Budget,
) -> Result<Found, Failure> {
    let method = method(property);
    match property {
        Property::Observes(observation, agent, wanted) => {
            let mut space = Runs::of(agent, &theory.program, budget)?;
            let Some(end) = find(&mut space, *observation, wanted)? else {
                let evidence = Evidence::LccInvariant(export(&space, space.indexes()));
                return Ok(Found::evidence(method, evidence).with_remark(final_stores(&space)));
            };
            let run = space.path(end).into_iter().map(|(state, _)| state).chain([end]);
            Ok(Found::evidence(method, Evidence::LccRun(export(&space, run))))
        }
        Property::Sound(agent) => soundness(agent, &theory.program, settings.seed, budget),
        Property::Complete(_) => Err(Limit::Unsupported("`complete` is not decided".into()).into()),
    }
}

fn final_stores(space: &Space<Runs>) -> String {
    let is_final = |&state: &Index| space.steps(state).is_some_and(<[_]>::is_empty);
    let stores = space.indexes().filter(is_final).take(100).map(|it| space.state(it).store_text());
    let stores: Vec<_> = calculus::OrderedSet::from_iter(stores).into_iter().collect();
    let all = format!("none of {} shows it", counted(space.indexes().len(), "configuration"));
    if stores.is_empty() {
        all
    } else {
        format!("{all}; runs end in the stores {}", listed(&stores, "; "))
    }
}

/// Theorem 4.4 for one agent: the steps found so far, and their proofs.
struct Steps<'a> {
    program: &'a Program<Agent>,
    space: Space<Runs<'a>>,
    batch: Batch,
    translation: Translation,
    translated: Vec<Formula>,
    /// The sequents that were proved, in order.
    proved: Vec<(Formula, Formula)>,
    finished_states: usize,
}

impl Steps<'_> {
    /// Proves every step, or returns the two states of one that has no proof.
    fn prove_all(&mut self) -> Result<Option<[Index; 2]>, Limit> {
        let mut seen = FxHashSet::default();
        while let Some(source) = self.space.expand()? {
            for state in self.translated.len() as Index..self.space.indexes().end {
                let (state, formulas) = (self.space.state(state), self.batch.formulas());
                self.translated.push(self.translation.translate(state, self.program, formulas)?);
            }
            for &(_, target) in self.space.steps(source).unwrap_or_default() {
                let sequent = (self.translated[source as usize], self.translated[target as usize]);
                if seen.insert(sequent) {
                    if !self.batch.prove(sequent.0, sequent.1)? {
                        return Ok(Some([source, target]));
                    }
                    self.proved.push(sequent);
                }
            }
            self.finished_states += 1;
        }
        Ok(None)
    }
}

fn soundness(
    agent: &Agent,
    program: &Program<Agent>,
    seed: u64,
    budget: &Budget,
) -> Result<Found, Failure> {
    let (method, search) = ("translation", budget.part(SEARCH_SHARE));
    let (space, batch) = (Runs::of(agent, program, &search)?, Batch::new(&search, seed));
    let (translation, translated, proved) = Default::default();
    let mut steps =
        Steps { program, space, batch, translation, translated, proved, finished_states: 0 };
    let result = steps.prove_all();
    let Steps { space, mut batch, translated, proved, finished_states, .. } = steps;
    let (sequents, states) =
        (counted(proved.len(), "sequent"), counted(finished_states, "configuration"));
    match result {
        Ok(None) => {
            let (derivation, transitions) = batch.finish();
            let proofs =
                Soundness { states: export(&space, space.indexes()), derivation, transitions };
            let remark = format!("{sequents} proved, for all the steps of {states}");
            Ok(Found::evidence(method, Evidence::Soundness(proofs)).with_remark(remark))
        }
        Ok(Some(step)) => {
            let [source, target] = step.map(|state| translated[state as usize]);
            let formulas = batch.formulas();
            let (source, target) = (formulas.show(source), formulas.show(target));
            let remark = Some(format!("a step has no proof: {source} |- {target}"));
            Ok(Found { finding: Finding::False, method, remark })
        }
        Err(limit @ (Limit::Time | Limit::Memory | Limit::Size(_))) if finished_states > 0 => {
            let formulas = batch.formulas().clone();
            check_partial(formulas, batch, &proved)?;
            let remark =
                format!("{sequents} proved, for the steps of the nearest {states}; then {limit}");
            Ok(Found { finding: Finding::Tested, method, remark: Some(remark) })
        }
        Err(limit) => Err(limit.into()),
    }
}

/// Has the kernel check proofs that cover only some of the steps, and so make no certificate.
fn check_partial(
    mut formulas: Formulas,
    batch: Batch,
    proved: &[(Formula, Formula)],
) -> Result<(), Failure> {
    let (derivation, roots) = batch.finish();
    let conclusions = derivation.conclusions(&mut formulas, &roots)?;
    for (conclusion, &(source, target)) in conclusions.into_iter().zip(proved) {
        conclusion.is(&formulas, &[source], target)?;
    }
    Ok(())
}
