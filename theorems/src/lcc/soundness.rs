//! Theorem 4.4 for one agent: the prover derives each step that the agent can come to.
//!
//! Steps that use and leave the same parts share one sequent. Only where that has no proof is the
//! whole configuration translated.

use calculus::ill::Formula;
use calculus::lcc::{Agent, Configuration, Eagerness, Move, Survey};
use calculus::limit::{Budget, Limit};
use explore::lcc::{Focus, Markings, Runs, export, ground};
use explore::{Search, Space};
use kernel::Evidence;
use kernel::lcc::{Entailment, NetInvariant, Reusable, Soundness, Translating, Unsoundness};
use ll_sequent::{Answer, Batch, SpareThreads};
use rustc_hash::{FxHashMap, FxHashSet};

use crate::words::counted;
use crate::{Failure, Finding, Found};

const METHOD: &str = "translation";
/// The part of the time that goes to finding and proving steps. The kernel needs the rest.
const SEARCH_SHARE: f64 = 0.55;
/// The part of the time for turning the agent into a net, with the rest kept for proving steps.
const GROUNDING_SHARE: f64 = 0.2;
/// The part of the time for refuting one step, with the rest kept for the other steps.
const COUNTERMODEL_SHARE: f64 = 0.3;
/// The effort for the sequent of one step, and for that of a whole configuration.
const LOCAL_EFFORT: u64 = 2_000_000;
const GLOBAL_EFFORT: u64 = 100_000;
/// After this many configurations, a search that is seen to have no end stops.
const ENDLESS_STATES: usize = 1_000;
const ENDLESS: Limit = Limit::Size("the configurations of an agent that grows without end");

enum End {
    Closed,
    /// The agent is a net, and these are its markings.
    ClosedNet(NetInvariant),
    /// A local sequent has no proof, and steps were taken at once.
    NeedsEveryStep,
    Unproved(Found),
}

struct Steps<'a> {
    translating: Translating<'a>,
    space: Space<Runs<'a>>,
    batch: Batch,
    reusable: Reusable<'a>,
    results: FxHashMap<Entailment, bool>,
    /// The moves that are proved, with those that follow them at once.
    settled: FxHashSet<Entailment>,
    /// The sequents that were proved, in order.
    proved: Vec<(Vec<Formula>, Formula)>,
    finished: usize,
    /// A step that the prover could not decide.
    doubt: Option<Limit>,
    budget: Budget,
    seed: u64,
}

pub fn decide(
    translating: Translating,
    agent: &Agent,
    seed: u64,
    budget: &Budget,
) -> Result<Found, Failure> {
    let (theory, budget) = (translating.theory, budget.part(SEARCH_SHARE));
    let runs = |eagerness, focus| {
        let mut space = Runs::of(theory, agent, eagerness, &budget)?;
        space.system.focus = focus;
        Ok::<_, Limit>(space)
    };
    let has_twins = Survey::of(theory, &[agent]).has_twins();
    let space = runs(if has_twins { Eagerness::Nothing } else { Eagerness::Names }, Focus::All)?;
    let (batch, (results, settled, proved)) = (Batch::new(&budget, seed), Default::default());
    let mut steps = Steps {
        translating,
        space,
        batch,
        reusable: Reusable::new(translating),
        results,
        settled,
        proved,
        finished: 0,
        doubt: None,
        budget: budget.clone(),
        seed,
    };
    let mut end = steps.prove_all(agent);
    if matches!(end, Ok(End::NeedsEveryStep)) {
        // The first of these soon comes to the step again, and the second leaves none out.
        for focus in [Focus::Settling, Focus::All] {
            steps.space = runs(Eagerness::Nothing, focus)?;
            end =
                Ok(steps.prove_all(agent).map_err(|limit| steps.doubt.clone().unwrap_or(limit))?);
            if steps.doubt.is_some() || !matches!(end, Ok(End::Closed)) {
                break;
            }
        }
    }
    let Steps { space, mut batch, proved, finished, doubt, .. } = steps;
    let (sequents, states) = (counted(proved.len(), "sequent"), counted(finished, "configuration"));
    match end {
        Ok(End::Unproved(found)) => Ok(found),
        _ if doubt.is_some() => Err(doubt.unwrap_or(Limit::Time).into()),
        Ok(end) => {
            let space = match end {
                End::ClosedNet(invariant) => kernel::lcc::Space::Net(invariant),
                _ => kernel::lcc::Space::States(export(space.system.eagerness, space.states())),
            };
            let (derivation, transitions) = batch.finish();
            let proofs = Soundness { space, derivation, transitions };
            let remark = format!("{sequents} proved, for all the steps of {states}");
            Ok(Found::evidence(METHOD, Evidence::Soundness(proofs)).with_remark(remark))
        }
        Err(limit @ (Limit::Time | Limit::Memory | Limit::Size(_))) if finished > 0 => {
            // These proofs make no certificate, but the kernel still checks them.
            let mut formulas = batch.formulas().clone();
            let (derivation, roots) = batch.finish();
            for (conclusion, (hypotheses, goal)) in
                derivation.conclusions(&mut formulas, &roots)?.into_iter().zip(proved)
            {
                conclusion.is(&formulas, &hypotheses, goal)?;
            }
            let remark =
                format!("{sequents} proved, for the steps of the nearest {states}; then {limit}");
            Ok(Found { finding: Finding::Tested, method: METHOD, remark: Some(remark) })
        }
        Err(limit) => Err(limit.into()),
    }
}

impl Steps<'_> {
    fn prove_all(&mut self, agent: &Agent) -> Result<End, Limit> {
        self.finished = 0;
        let beginning = self.space.system.rules().beginning(agent)?;
        if let Some(end) = self.prove_move(None, &beginning)? {
            return Ok(end);
        }
        while let Some(source) = self.space.next() {
            let at = self.space.state(source).clone();
            for step in self.space.system.rules().moves(&at)? {
                if let Some(end) = self.prove_move(Some(&at), &step)? {
                    return Ok(end);
                }
            }
            self.space.expand()?;
            self.finished += 1;
            if self.finished.is_multiple_of(ENDLESS_STATES) && self.space.grows_towards(source) {
                return Err(ENDLESS);
            }
            if self.finished == ENDLESS_STATES
                && self.space.system.eagerness == Eagerness::Names
                && let Some(invariant) = self.prove_net(agent)?
            {
                return Ok(End::ClosedNet(invariant));
            }
        }
        Ok(End::Closed)
    }

    /// If the agent is a net whose moves all have proofs, lists its markings.
    fn prove_net(&mut self, agent: &Agent) -> Result<Option<NetInvariant>, Limit> {
        let grounding =
            ground(&mut self.space.system.rules(), agent, &self.budget.part(GROUNDING_SHARE));
        let Some(grounding) = grounding.filter(|grounding| grounding.is_exact) else {
            return Ok(None);
        };
        for step in &grounding.moves {
            if !self.prove_locally(step, Entailment::local(step))? {
                return Ok(None);
            }
        }
        let mut space = Markings::of(&grounding, &self.budget);
        while let Search::Open = space.search(10 * ENDLESS_STATES as u64, |_, _| Ok(false))? {
            let next = space.next().unwrap_or(0);
            self.finished = self.finished.max(next as usize);
            if space.grows_towards(next) {
                return Err(ENDLESS);
            }
        }
        self.finished = space.indexes().len();
        Ok(Some(space.invariant()))
    }

    /// Proves the sequent of a move, and those of the moves that follow it at once.
    fn prove_locally(&mut self, step: &Move, local: Entailment) -> Result<bool, Limit> {
        if self.settled.contains(&local) {
            return Ok(true);
        }
        let (eagerness, mut all) = (self.space.system.eagerness, Vec::new());
        self.space
            .system
            .rules()
            .settle(step, eagerness, &mut |next| all.push(Entailment::local(next)))?;
        all.push(local.clone());
        for entailment in all {
            if !(self.reusable.suffices(&entailment)? && self.prove(entailment, LOCAL_EFFORT)?) {
                return Ok(false);
            }
        }
        self.settled.insert(local);
        Ok(true)
    }

    /// Proves a move, or says why the search ends. With no configuration, it is the beginning.
    fn prove_move(
        &mut self,
        at: Option<&Configuration>,
        step: &Move,
    ) -> Result<Option<End>, Limit> {
        let local =
            if at.is_some() { Entailment::local(step) } else { Entailment::splitting(step) };
        let (is_proved, eagerness) =
            (self.prove_locally(step, local)?, self.space.system.eagerness);
        if eagerness != Eagerness::Nothing {
            return Ok((!is_proved).then_some(End::NeedsEveryStep));
        }
        let (whole, next) = match at {
            None => (Entailment::beginning(step), None),
            Some(at) => {
                let Some(next) = self.space.system.rules().after(at, step, eagerness)? else {
                    return Ok(None);
                };
                if !self.reusable.survives_solving(at, step, &next)? {
                    let doubt =
                        "values for variables may merge parts whose translations have no `!`";
                    self.doubt.get_or_insert(Limit::Unsupported(doubt.into()));
                }
                (Entailment::global(at, step), Some(next))
            }
        };
        if is_proved || self.prove(whole.clone(), GLOBAL_EFFORT)? {
            return Ok(None);
        }
        let source = self.space.next().filter(|_| at.is_some()).unwrap_or(0);
        let run = Vec::from_iter(self.space.run(source).cloned().chain(next));
        self.refute(&whole, &run)
    }

    fn prove(&mut self, entailment: Entailment, effort: u64) -> Result<bool, Limit> {
        let entailment = entailment.renamed();
        if let Some(&known) = self.results.get(&entailment) {
            return Ok(known);
        }
        if self.translating.lacks_axioms_for(&entailment) {
            return Ok(false);
        }
        let (hypotheses, goal) = self.translating.apply(&entailment, self.batch.formulas())?;
        let is_proved = self.batch.prove(&hypotheses, goal, effort)? == Some(true);
        self.proved.extend(is_proved.then_some((hypotheses, goal)));
        self.results.insert(entailment, is_proved);
        Ok(is_proved)
    }

    /// Shows that the last step of the run has no proof, or else notes that it is in doubt.
    fn refute(
        &mut self,
        entailment: &Entailment,
        run: &[Configuration],
    ) -> Result<Option<End>, Limit> {
        let sequent = self.translating.refutable(entailment)?;
        let answer = ll_sequent::decide(
            &sequent,
            &self.budget.part(COUNTERMODEL_SHARE),
            self.seed,
            &SpareThreads::default(),
        );
        let shown = crate::words::sequent(&self.translating.sequent(entailment)?);
        let found = match answer.map(|decision| decision.answer) {
            Ok(Answer::Refuted(countermodel)) => {
                let evidence = Unsoundness { run: export(Eagerness::Nothing, run), countermodel };
                Found::evidence(METHOD, Evidence::Unsoundness(evidence))
                    .with_remark("a step has no proof".into())
            }
            Ok(Answer::Exhausted) => {
                let remark =
                    format!("a complete search found no proof of step {}: {shown}", run.len() - 1);
                Found { finding: Finding::False, method: METHOD, remark: Some(remark) }
            }
            _ => {
                let doubt = match self.translating.lacks_axioms_for(entailment) {
                    true => format!(
                        "the step {shown} rests on the axioms of the constraints, which need `case builtin(G) = !G`"
                    ),
                    false => format!("the prover can neither prove nor refute the step {shown}"),
                };
                self.doubt.get_or_insert(Limit::Unsupported(doubt));
                return Ok(None);
            }
        };
        Ok(Some(End::Unproved(found)))
    }
}
