//! Shows runs of lcc agents, their invariants, and where a translation goes wrong.

use calculus::lcc::{
    Configuration, Intrusion, Observation, Part, Parts, Property, Rule, Rules, Theory,
};
use calculus::limit::Budget;
use constraints::Solver;
use kernel::lcc::{Entailment, Gap, NetProof, Question, States};
use kernel::{Evidence, Reader, Rejection};
use syntax::Texts;

use super::{LINES, countermodel, derivation, net};
use crate::lcc::translating;
use crate::words::{counted, listed, sequent};

type Lines = Result<Vec<String>, Rejection>;

pub fn explain(theory: &Theory, property: &Property, evidence: &Evidence, width: usize) -> Lines {
    let rules = &mut Rules { theory, oracle: &mut Solver::new(&Budget::seconds(10)) };
    match (property, evidence) {
        (Property::Observes(how, agent, wanted), _) => {
            observation(rules, (*how, agent, wanted), evidence)
        }
        (Property::Protects(module, outsider), _) => {
            let Intrusion { theory, agent, marks } = Intrusion::new(theory, module, outsider)?;
            let rules = &mut Rules { theory: &theory, oracle: rules.oracle };
            let legend =
                "`made'` and `used'` mark the first agent's names and modules, and `touched'` the outsider's modules"
                    .into();
            Ok([
                vec![legend],
                observation(rules, (Observation::Intrudes, &agent, &marks), evidence)?,
            ]
            .concat())
        }
        (Property::Sound(agent, translation), Evidence::Unsoundness(unsound)) => {
            let translating = translating(theory, translation);
            let (step, entailment) = unsound.step(rules, agent, translating, &Texts)?;
            let mut lines = run(rules, &unsound.run)?;
            let rule = if unsound.run.states.len() > 1 {
                step.rule.to_string()
            } else {
                "splitting the agent".into()
            };
            lines.push(format!(
                "the transition, by {rule}: {}  ->  {}",
                parts(&step.used),
                parts(&step.given)
            ));
            lines.push(format!("its sequent: {}", sequent(&translating.sequent(&entailment)?)));
            lines.extend(refutation(translating, &entailment, &unsound.countermodel)?);
            Ok(lines)
        }
        (Property::Complete { agent, translation, .. }, Evidence::Incompleteness(gap)) => {
            let (translating, store) =
                (translating(theory, translation), Texts.lcc_store(theory, &gap.store)?);
            let question = (gap.observation, agent, &store);
            let entailment = Entailment::observing(question);
            let (mut lines, translated) =
                (observation(rules, question, &gap.runs)?, translating.sequent(&entailment)?);
            lines.push(format!("the sequent: {}", sequent(&translated)));
            lines.extend(match &gap.logic {
                Gap::Derivation(proof) => derivation::explain(&translated, proof, width),
                Gap::Countermodel(model) => refutation(translating, &entailment, model)?,
            });
            Ok(lines)
        }
        _ => Ok(Vec::new()),
    }
}

fn refutation(
    translating: kernel::lcc::Translating,
    entailment: &Entailment,
    model: &kernel::countermodel::Countermodel,
) -> Lines {
    let (own, refutable) =
        (sequent(&translating.sequent(entailment)?), translating.refutable(entailment)?);
    let coarse = Some(sequent(&refutable)).filter(|coarse| *coarse != own);
    let note = coarse.map(|coarse| {
        format!("it has no proof even with every built-in true and all terms alike: {coarse}")
    });
    Ok(note.into_iter().chain(countermodel::explain(&refutable, model)).collect())
}

fn observation(rules: &mut Rules, (how, agent, wanted): Question, evidence: &Evidence) -> Lines {
    match evidence {
        Evidence::LccRun(states) => run(rules, states),
        Evidence::LccNet(invariant) => {
            let NetProof::Safety(proof) = &invariant.proof else { return Ok(Vec::new()) };
            let mut grounding = invariant.grounding(rules, agent, &Texts)?;
            grounding.aim_at(rules, how, wanted)?;
            if grounding.net.targets.is_empty() {
                return Ok(vec!["no tokens that can ever occur match the store".into()]);
            }
            Ok(net::explain(&grounding.net, proof))
        }
        _ => Ok(Vec::new()),
    }
}

fn parts(parts: &Parts) -> String {
    if parts.is_empty() {
        "nothing".into()
    } else {
        listed(&Vec::from_iter(parts.iter().map(|part| &**part)), ", ")
    }
}

/// One line of a run: the rule, if this is not the start, and what there is after it.
pub fn step_line(number: usize, rule: Option<Rule>, at: &Configuration) -> String {
    let agents =
        counted(at.parts.iter().filter(|part| matches!(***part, Part::Agent(..))).count(), "agent");
    let (head, items) =
        (rule.map_or("start".into(), |rule| format!("{number}. {rule}")), at.store_items());
    format!(
        "{head}: the store {}, and {agents}",
        if items.is_empty() { "1".into() } else { listed(&items, " * ") }
    )
}

fn run(rules: &mut Rules, run: &States) -> Lines {
    let states = run.read(rules.theory, &Texts)?;
    let mut lines = vec![step_line(0, None, &states[0])];
    for (index, pair) in states.windows(2).enumerate().take(LINES) {
        let step = run.moves_between(rules, pair)?.next().transpose()?;
        lines.push(step_line(index + 1, step.map(|step| step.rule), &pair[1]));
    }
    let rest = states.len() - lines.len();
    lines.extend(
        (rest > 0).then(|| format!("... and {} in the certificate", counted(rest, "more step"))),
    );
    Ok(lines)
}
