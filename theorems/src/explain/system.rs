//! Puts the evidence for a shared claim, or for a judgement, into words. Each step names its rules.

use std::rc::Rc;

use calculus::OrderedSet;
use calculus::aut::Equivalence;
use calculus::defined::{Derivation, Instance, Interpreter, Pattern, Premise, STEP, Theory};
use calculus::limit::Budget;
use calculus::system::{Property, Question, SILENT, Shared, State, Step, System};
use constraints::Solver;
use kernel::system::{Argument, Graph, INITIAL, Linear, Proof};
use kernel::{Index, aut};

use super::distinction::{self, Formulas};
use super::{bisimulation, shortened};
use crate::figure::{self, Inference};
use crate::words::{clipped, counted, listed};

/// The most inferences in a figure, and the most characters in a configuration.
const INFERENCES: usize = 60;
pub(super) const LENGTH: usize = 300;

fn rule<'a>(theory: &'a Theory, derivation: &Derivation) -> &'a str {
    &theory.definition.judgements[derivation.goal.judgement].rules[derivation.rule].name
}

/// Each derivation with its depth, before its premises.
fn flat(root: &Rc<Derivation>) -> impl Iterator<Item = (usize, &Derivation)> {
    let mut waiting = vec![(0, &**root)];
    std::iter::from_fn(move || {
        let (depth, own) = waiting.pop()?;
        waiting.extend(own.premises.iter().rev().map(|premise| (depth + 1, &**premise)));
        Some((depth, own))
    })
}

fn tree(theory: &Theory, root: &Rc<Derivation>) -> figure::Proof {
    let inference = |(depth, own)| Inference {
        depth,
        sequent: clipped(&theory.conclusion(own), LENGTH),
        rule: Some(rule(theory, own).into()),
    };
    figure::Proof(flat(root).take(INFERENCES).map(inference).collect())
}

/// The derivation of a judgement, if it has one.
pub fn derivation(instance: &Instance, premise: &Premise) -> Option<figure::Proof> {
    let solver = &mut Solver::new(&Budget::seconds(10));
    let all = Interpreter::of(instance, solver).derivations(premise).ok()?;
    Some(tree(&instance.theory, all.first()?.first()?))
}

/// The derivation, or else what the rules derive from the same inputs.
pub fn judgement(instance: &Instance, premise: &Premise, width: usize) -> Vec<String> {
    let Premise::Judgement { judgement, inputs, outputs } = premise else { return Vec::new() };
    if let Some(tree) = derivation(instance, premise) {
        return tree.lines(width);
    }
    let any = Premise::Judgement {
        judgement: *judgement,
        inputs: inputs.clone(),
        outputs: vec![Pattern::Any; outputs.len()],
    };
    let solver = &mut Solver::new(&Budget::seconds(10));
    let all = Interpreter::of(instance, solver).derivations(&any).unwrap_or_default();
    let line = |own: &Rc<Derivation>| {
        format!("  {}   [{}]", instance.theory.conclusion(own), rules(&instance.theory, own))
    };
    let lines = Vec::from_iter(all.iter().flatten().map(line));
    let head = if lines.is_empty() { "no rule applies" } else { "the rules derive only" };
    shortened([vec![head.to_owned()], lines].concat().into_iter())
}

fn rules(theory: &Theory, root: &Rc<Derivation>) -> String {
    let steps = flat(root).filter(|(depth, own)| *depth == 0 || own.goal.judgement == STEP);
    listed(&Vec::from_iter(OrderedSet::from_iter(steps.map(|(_, own)| rule(theory, own)))), ", ")
}

/// One step, with the state that it leads to and its rules.
pub fn step_line(
    theory: Option<&Theory>,
    system: &mut dyn System,
    from: State,
    step: Step,
) -> String {
    let derivation = system.machine().and_then(|machine| machine.derivation(from, step));
    // Under a reduction, one step of the system may be several of the rules.
    let is_merged =
        theory.is_some_and(|theory| theory.definition.label.is_none()) && derivation.is_none();
    let (rules, has_labels) = match (theory, derivation) {
        (Some(theory), Some(root)) => {
            (format!("   [{}]", rules(theory, &root)), theory.definition.label.is_some())
        }
        _ => (String::new(), step.label != SILENT),
    };
    let arrow = if has_labels {
        format!("--{}-->", system.label_text(step.label))
    } else {
        if is_merged { "-->*" } else { "-->" }.into()
    };
    format!("{arrow} {}{rules}", clipped(&system.text(step.to), LENGTH))
}

/// The states of a run from a start to this one.
pub fn run_to(graph: &Graph, end: Index) -> Vec<Index> {
    let mut parents = vec![None; graph.states.len() + 1];
    for (from, (_, to)) in graph.steps.all().filter(|&(from, (_, to))| from < to) {
        parents[to as usize].get_or_insert(from);
    }
    let mut states =
        Vec::from_iter(std::iter::successors(Some(end), |&state| parents[state as usize]));
    states.reverse();
    states
}

struct Teller<'a, 'b> {
    claim: &'a Shared,
    system: &'a mut (dyn System + 'b),
    graph: Graph,
}

impl Teller<'_, '_> {
    fn steps(&mut self, states: &[Index]) -> Vec<String> {
        let line = |pair: &[Index]| {
            let &(label, _) =
                self.graph.steps.of(pair[0]).iter().find(|&&(_, to)| to == pair[1])?;
            let [from, to] =
                [pair[0], pair[1]].map(|position| self.graph.states[position as usize]);
            (!self.system.stays(from)).then_some(())?;
            Some(step_line(
                self.claim.theory(),
                self.system,
                from,
                Step { label: self.graph.labels[label as usize], to },
            ))
        };
        let lines = states.windows(2).take(2 * super::LINES).filter_map(line);
        shortened(Vec::from_iter(lines.map(|line| format!("  {line}"))).into_iter())
    }

    /// The start, and a run from it to the state.
    fn run(&mut self, title: &str, end: Index) -> Vec<String> {
        let states = run_to(&self.graph, end);
        let start = clipped(&self.system.text(self.graph.states[states[0] as usize]), LENGTH);
        [vec![format!("{title}:"), format!("  {start}")], self.steps(&states)].concat()
    }
}

pub fn explain(claim: &Shared, Proof { listing, argument }: &Proof) -> Option<Vec<String>> {
    let is_weak = matches!(
        claim.question(),
        Question::Bisimilar(Equivalence::Congruent | Equivalence::Equivalent)
    ) || matches!(
        claim.property,
        Property::SameTraces | Property::Sound(_) | Property::Complete(_)
    );
    let sides = match claim.property {
        Property::Sound(_) => ["the translation", "the agent"],
        Property::Complete(_) => ["the agent", "the translation"],
        _ => ["the left agent", "the right agent"],
    };
    let formula = |formulas, sides| {
        let label = &|label| listing.labels[label as usize - 1].clone();
        distinction::explain(&Formulas { all: formulas, is_weak, initial: INITIAL }, label, sides)
    };
    match argument {
        Argument::Ranks(ranks) if claim.question() == Question::Game => {
            return super::game::explain(claim, listing, ranks);
        }
        Argument::Closed
        | Argument::Chances(_)
        | Argument::Ranks(_)
        | Argument::Linear(Linear::Sound(_) | Linear::Incomplete(..)) => return None,
        Argument::Simulation(pairs) => {
            return Some(vec![format!(
                "a simulation relates {} of states",
                counted(pairs.len().max(1), "pair")
            )]);
        }
        Argument::Unanswered(formulas) => return Some(formula(formulas, [sides[1], sides[0]])),
        Argument::Comparison(aut::Proof { argument: aut::Argument::Formula(formulas), .. }) => {
            return Some(formula(formulas, sides));
        }
        Argument::Comparison(aut::Proof {
            argument: aut::Argument::Bisimulation(blocks), ..
        }) => {
            // The graph that was compared has a few states of its own after the listed ones.
            return Some(vec![bisimulation(&blocks[..blocks.len().min(listing.states.len())])]);
        }
        Argument::Run
        | Argument::Ends(_)
        | Argument::Lasso(_)
        | Argument::Linear(Linear::Unsound(_)) => {}
    }
    let solver = &mut Solver::new(&Budget::seconds(10));
    let system = &mut *claim.system(solver).ok()?;
    let graph = listing.graph(&claim.starts(system).ok()?, system).ok()?;
    let (last, mut teller) = (graph.states.len() as Index - 1, Teller { claim, system, graph });
    Some(match argument {
        Argument::Ends([this, that]) => {
            [teller.run("one run comes to rest so", *this), teller.run("and another so", *that)]
                .concat()
        }
        Argument::Lasso(cycle) => {
            let round = teller.steps(&[&cycle[..], &cycle[..1]].concat());
            let end = if round.is_empty() { "comes to rest there" } else { "goes on for ever by" };
            [teller.run("this run", cycle[0]), vec![end.into()], round].concat()
        }
        _ if claim.property == Property::DeadlockFree => {
            teller.run("this run comes to rest in an agent that is not final", last)
        }
        _ => teller.run("the run", last),
    })
}
