//! Compares the prover with the interpreter on a family of stores (Proposition 4.8, Theorems 4.9
//! and 4.12).
//!
//! The prover sees only the translated sequent, and the interpreter only the agent. A store counts
//! as agreed only if both have decided it.

use calculus::OrderedSet;
use calculus::lcc::{
    Agent, Configuration, Constraint, Eagerness, Observation, Part, Survey, Token, top_module,
};
use calculus::limit::{Budget, Limit};
use calculus::substitution::Syntax;
use calculus::term::Term;
use explore::Space;
use explore::lcc::Runs;
use kernel::Evidence;
use kernel::lcc::{Entailment, Gap, Incompleteness, Question, Translating};
use ll_sequent::{Answer, SpareThreads, try_to_decide};

use super::observation;
use crate::words::counted;
use crate::{Failure, Finding, Found};

const METHOD: &str = "translation";
/// The most configurations that are searched for stores.
const STATES: u32 = 5_000;
/// The search stops after a stretch of this many steps in which the agent is seen to grow for ever.
const STRETCH: u64 = 40;
/// The small stores have as many tokens as keeps them below this number, and at least one.
const SMALL_STORES: usize = 100;
/// The prover's effort in each pass over the questions that are still open.
const EFFORTS: [u64; 3] = [8_000, 64_000, 512_000];
/// The part of the time for exploring the runs, with the rest kept for comparing them with proofs.
const EXPLORATION_SHARE: f64 = 0.2;
/// The part of the time then left for the comparisons, with the rest kept for the kernel.
const COMPARING_SHARE: f64 = 0.7;
/// The part of the time for another look at runs that agree with the prover so far, which is small
/// so that the other stores get their turn.
const AGREEMENT_SHARE: f64 = 0.005;
/// The part of the time for another look at runs that disagree with the prover, with the rest kept
/// for a countermodel and the other stores.
const DISAGREEMENT_SHARE: f64 = 0.2;
/// The part of the time for refuting one sequent, with the rest kept for the other stores.
const COUNTERMODEL_SHARE: f64 = 0.2;

struct Comparer<'a> {
    translating: Translating<'a>,
    agent: &'a Agent,
    survey: Survey<'a>,
    banged: bool,
    seed: u64,
    space: Space<Runs<'a>>,
    is_closed: bool,
    budget: Budget,
}

enum Comparison {
    Agreed,
    /// More effort may help.
    Open,
    /// The theorems say nothing of it.
    Outside,
    /// One side cannot tell.
    Skipped,
    Differs(Found),
}

pub fn decide(
    translating: Translating,
    agent: &Agent,
    banged: bool,
    seed: u64,
    budget: &Budget,
) -> Result<Found, Failure> {
    let mut space =
        Runs::of(translating.theory, agent, Eagerness::Names, &budget.part(EXPLORATION_SHARE))?;
    let is_closed = explore(&mut space, budget);
    let survey = Survey::of(translating.theory, &[agent]);
    let reached = OrderedSet::from_iter(space.states().map(store));
    let (small, size) = small_stores(&survey, &space, banged);
    let nearest = match is_closed {
        true => String::new(),
        false => format!(" in the nearest {}", counted(space.indexes().len(), "configuration")),
    };
    let family = format!(
        "{} reached{nearest}, and {} of up to {}",
        counted(reached.len(), "store"),
        counted(small.len(), "store"),
        counted(size, "token"),
    );
    let stores = OrderedSet::from_iter(small.into_iter().chain(reached));
    let is_asked = |how, store: &Constraint| {
        how != Observation::DSucceeds || survey.is_d_over() && store.tokens().is_empty()
    };
    let questions = stores.iter().flat_map(|store| Observation::ALL.map(|how| (how, store)));
    let mut open = Vec::from_iter(questions.filter(|&(how, store)| is_asked(how, store)));

    let (mut all, mut agreed) = (open.len(), 0);
    let budget = budget.part(COMPARING_SHARE);
    let mut comparer =
        Comparer { translating, agent, survey, banged, seed, space, is_closed, budget };
    'passes: for effort in EFFORTS {
        for (how, store) in std::mem::take(&mut open) {
            match comparer.compare((how, agent, store), effort) {
                Ok(Comparison::Differs(found)) => return Ok(found),
                Ok(Comparison::Agreed) => agreed += 1,
                Ok(Comparison::Outside) => all -= 1,
                Ok(Comparison::Open) => open.push((how, store)),
                Err(Failure::Limit(Limit::Time | Limit::Memory)) => break 'passes,
                Ok(Comparison::Skipped) | Err(Failure::Limit(_)) => {}
                Err(internal) => return Err(internal),
            }
        }
    }
    if agreed == 0 {
        let reason = format!("none of {} could be compared", counted(all, "observation"));
        return Err(Limit::Unsupported(reason).into());
    }
    let mut remark = format!(
        "the prover and the interpreter agree on {agreed} of {all} observations of {family}"
    );
    if agreed < all {
        remark += &format!("; {} were left undecided", all - agreed);
    }
    if comparer.survey.has_sorts || comparer.survey.tells_builtins() {
        remark += "; with sorts or told built-ins, only what some run shows is compared";
    }
    Ok(Found { finding: Finding::Tested, method: METHOD, remark: Some(remark) })
}

/// Explores the runs while their stores stay cheap to compare. True if it reached them all.
fn explore(space: &mut Space<Runs>, budget: &Budget) -> bool {
    // Matching two stores may try every order of their hidden names, so the names must be few.
    let has_few_names = |at: &Configuration| {
        OrderedSet::from_iter(at.hidden()).len() as u64 + 4 <= budget.first_steps(u64::MAX)
    };
    loop {
        match (space.search(budget.first_steps(STRETCH), |_, _| Ok(false)), space.next()) {
            (Ok(_), None) => return true,
            (Ok(_), Some(next))
                if next < STATES
                    && !space.grows_towards(next)
                    && has_few_names(space.state(next)) => {}
            _ => return false,
        }
    }
}

impl Comparer<'_> {
    fn compare(&mut self, question: Question, effort: u64) -> Result<Comparison, Failure> {
        let (how, _, wanted) = question;
        let tokens = wanted.tokens().len() as u64;
        self.budget.spend(2 + tokens * tokens + self.space.indexes().len() as u64 / 2);
        self.budget.check()?;
        let mut is_seen = false;
        for state in self.space.indexes() {
            is_seen = is_seen
                || self.space.test(state, |runs, at| runs.rules().shows(at, how, wanted))?;
        }
        if !is_seen && !kernel::lcc::is_promised(&self.survey, question, self.banged) {
            return Ok(Comparison::Outside);
        }
        let entailment = Entailment::observing(question);
        let sequent = self.translating.sequent(&entailment)?;
        let Some(answer) = try_to_decide(&sequent, effort, &self.budget, self.seed)? else {
            return Ok(Comparison::Open);
        };
        let is_proved = matches!(answer, Answer::Proved(_));
        if is_proved == is_seen && (is_seen || self.is_closed) {
            return Ok(Comparison::Agreed);
        }
        // Only a disagreement is worth a longer look at the runs.
        let share = if is_proved == is_seen { AGREEMENT_SHARE } else { DISAGREEMENT_SHARE };
        let found = observation::decide(
            self.translating.theory,
            question,
            self.seed,
            &self.budget.part(share),
        );
        let Ok(Found { finding: Finding::Evidence(runs), .. }) = found else {
            return Ok(Comparison::Skipped);
        };
        if is_proved == matches!(*runs, Evidence::LccRun(_)) {
            return Ok(Comparison::Agreed);
        }
        let claim = format!("{}({}, {wanted})", how.name(), self.agent);
        let (logic, remark) = match answer {
            Answer::Proved(proof) => {
                (Gap::Derivation(proof), format!("`{claim}` is false, but its sequent has a proof"))
            }
            _ => {
                let remark = format!("`{claim}` is true, but its sequent has no proof");
                let refutable = self.translating.refutable(&entailment)?;
                match ll_sequent::decide(
                    &refutable,
                    &self.budget.part(COUNTERMODEL_SHARE),
                    self.seed,
                    &SpareThreads::default(),
                )
                .map(|decision| decision.answer)
                {
                    Ok(Answer::Refuted(model)) => (Gap::Countermodel(model), remark),
                    Ok(Answer::Exhausted) => {
                        return Ok(Comparison::Differs(Found {
                            finding: Finding::False,
                            method: METHOD,
                            remark: Some(remark),
                        }));
                    }
                    _ => return Ok(Comparison::Skipped),
                }
            }
        };
        let evidence = Incompleteness { observation: how, store: wanted.to_string(), runs, logic };
        Ok(Comparison::Differs(
            Found::evidence(METHOD, Evidence::Incompleteness(evidence)).with_remark(remark),
        ))
    }
}

/// The store of a configuration, with its hidden variables bound.
fn store(at: &Configuration) -> Constraint {
    closed(at.parts.iter().filter_map(|part| part.constraint()))
}

fn closed(parts: impl IntoIterator<Item = Constraint>) -> Constraint {
    let top = top_module();
    let store = Constraint::all(parts.into_iter().map(|part| match part {
        Constraint::Token(token) => Constraint::Token(Token {
            module: token.module.filter(|module| *module != top),
            ..token
        }),
        other => other,
    }));
    let hidden = store.hidden_variables();
    store.exists(hidden.iter())
}

/// The stores of up to some number of the agent's atoms, and that number. An atom is one that the
/// agent holds or writes without variables, in the top-level module or in any that it names.
fn small_stores(survey: &Survey, space: &Space<Runs>, banged: bool) -> (Vec<Constraint>, usize) {
    let held = space.states().take(200).flat_map(|at| &at.parts).filter_map(|part| match &**part {
        Part::Token(token) => Some(token),
        _ => None,
    });
    let is_closed = |token: &&Token| {
        !token.terms().any(|term| term.any(&mut |subterm| matches!(subterm, Term::Bound(_))))
    };
    let tokens = OrderedSet::from_iter(held.chain(survey.tokens().filter(is_closed)));
    let own = tokens.iter().map(|token| token.module.clone().unwrap_or_else(top_module));
    let modules = OrderedSet::from_iter([top_module()].into_iter().chain(own));
    let mut atoms = OrderedSet::default();
    for (token, module) in
        tokens.iter().flat_map(|token| modules.iter().map(move |module| (token, module)))
    {
        let marks = [false, true].into_iter().take(1 + usize::from(banged));
        atoms.extend(marks.map(|banged| Token {
            module: Some(module.clone()),
            banged,
            ..(*token).clone()
        }));
    }
    // Each store is a list of atoms in order.
    let (mut stores, mut last, mut size) = (vec![Vec::new()], vec![Vec::<usize>::new()], 0);
    while !atoms.is_empty() && size < 3 {
        let longer = |store: &Vec<usize>| {
            Vec::from_iter(
                (store.last().copied().unwrap_or(0)..atoms.len())
                    .map(|atom| [&store[..], &[atom]].concat()),
            )
        };
        last = last
            .iter()
            .flat_map(longer)
            .take(if size > 0 { SMALL_STORES } else { usize::MAX })
            .collect();
        if size > 0 && stores.len() + last.len() > SMALL_STORES {
            break;
        }
        stores.extend(last.iter().cloned());
        size += 1;
    }
    let constraint = |store: Vec<usize>| {
        closed(store.into_iter().map(|atom| Constraint::Token(atoms[atom].clone())))
    };
    (stores.into_iter().map(constraint).collect(), size)
}
