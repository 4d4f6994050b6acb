//! Each reduction that the kernel trusts for defined calculi, against the rules without it.

use std::collections::{BTreeSet, HashSet};

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::defined::{Goal, STEP, Split};
use calculus::limit::Budget;
use calculus::reactive::{Copies, Units};
use calculus::system::{Atom, Eager, Machine, Shared, State, System, Table};
use calculus::term::{Sort, Variable};
use constraints::Solver;
use dice::{Dice, for_all};

use crate::naive_timed::Agent;
use crate::timed::rows;
use crate::{cases, shared};

/// A case whose unreduced system has more states is left out.
const MOST_STATES: usize = 1_500;

/// Numbers states whatever their bound names are.
#[derive(Default)]
pub struct Names(OrderedSet<(String, Vec<u32>)>);

impl Table for Names {
    fn entry(&mut self, head: &str, parts: &[u32]) -> Option<u32> {
        let (index, _) = self.0.insert_full((head.into(), parts.into()));
        Some(index as u32)
    }
}

/// The two ends and the label of each step that can be reached.
pub fn all_steps(system: &mut dyn System, names: &mut Names) -> BTreeSet<([u32; 2], String)> {
    let (mut states, mut all, mut next) =
        (OrderedSet::from_iter([system.start(0, None).unwrap()]), BTreeSet::new(), 0);
    while let Some(&state) = states.get_index(next) {
        for step in system.steps(state).unwrap() {
            let ends = [state, step.to].map(|end| system.describe(end, names).unwrap());
            all.insert((ends, system.label_text(step.label)));
            states.insert(step.to);
        }
        next += 1;
    }
    all
}

/// The states at rest that these lead to, and the number of all that they lead to.
fn rests(system: &mut dyn System, start: State) -> Option<(Vec<State>, usize)> {
    let (mut states, mut rests, mut next) = (OrderedSet::from_iter([start]), Vec::new(), 0);
    while let Some(&state) = states.get_index(next) {
        let steps = system.steps(state).unwrap();
        rests.extend(steps.is_empty().then_some(state));
        states.extend(steps.iter().map(|step| step.to));
        next = (next < MOST_STATES).then_some(next + 1)?;
    }
    Some((rests, states.len()))
}

fn claim(head: &str, agent: &str) -> std::sync::Arc<Shared> {
    shared(&format!("{head}\nvar P, Q: bool claim c: terminates({agent})"))
}

fn solver() -> Solver {
    Solver::new(&Budget::seconds(600))
}

/// Some agents in parallel, of which the first may stand there twice.
fn chain(dice: &mut Dice, calculus: &str, count: usize, size: usize) -> Vec<String> {
    let mut agents =
        Vec::from_iter((0..count).map(|_| Agent::random(dice, calculus, 2, size).to_string()));
    agents.extend(dice.bool().then(|| agents[0].clone()));
    agents
}

#[test]
fn halves_have_the_steps_of_every_split() {
    let (rules, _) = include_str!("../../calculi/tccp.ask").split_once("\nvar ").unwrap();
    let rules = rules.replace("define tccp", "define copy");
    // A premise that always holds hides from the reduction that the rule is a product.
    let unreduced = rules.replace("(B', S2)", "(B', S2), entails(S, true)");
    let mut steps = 0;
    for_all(cases(60), |_, dice| {
        // The numbers of hidden variables depend on the order in which they are made.
        let agent = chain(dice, "tccp", 4, 2)
            .join(" || ")
            .replace("exists H: bool. ", "")
            .replace('H', "Q");
        let names = &mut Names::default();
        let [reduced, plain] = [(&rules, true), (&unreduced, false)].map(|(head, is_reduced)| {
            let claim = claim(head, &agent);
            let definition = &claim.theory().unwrap().definition;
            let mut positions = 0..definition.judgements[STEP].rules.len();
            assert_eq!(
                positions.any(|rule| definition.split(STEP, rule) != Split::EveryWay),
                is_reduced
            );
            all_steps(&mut claim.machine(&mut solver()).unwrap(), names)
        });
        assert_eq!(reduced, plain, "{agent}");
        steps += plain.len() as u64;
    });
    assert!(steps > cases(120), "{steps}");
}

/// An operator that asks after it has told, and one that asks two things.
const MONOTONE: &str = r#"define more extends ccp
    meta D: constraint
    syntax agent += "try" "(" C "," D ")" A | "both" "(" C "," D ")" A
    rule try:  (try(C, D) A, S) --> (A, S')  if S' = S and C, entails(S', D)
    rule both: (both(C, D) A, S) --> (A, S)  if entails(S, C), entails(S, D)"#;

#[test]
fn eager_steps_come_to_the_ends_of_all_interleavings() {
    let (mut saved, mut several) = (0, 0);
    for_all(cases(200), |_, dice| {
        let mut agents = chain(dice, "ccp", 3, 2);
        agents[1].insert_str(
            0,
            dice.pick(&["", "try(P, P and Q) ", "try(not P or Q, Q) ", "both(P, Q) "]),
        );
        let claim = claim(MONOTONE, &agents.join(" || "));
        let ends = |system: &mut dyn System| {
            let start = system.start(0, None).unwrap();
            let (rests, count) = rests(system, start)?;
            let end = |state| {
                let is_final = system.holds(Atom::Final, state, None).unwrap();
                let (agent, store) = system.agent_and_store(state).unwrap();
                (is_final, (agent.newest() == 0).then(|| agent.clone()), rows(store))
            };
            Some((HashSet::<_>::from_iter(rests.into_iter().map(end)), count))
        };
        let Some((plain, all)) = ends(&mut claim.machine(&mut solver()).unwrap()) else { return };
        let (eager, fewer) = ends(&mut Eager::new(claim.machine(&mut solver()).unwrap())).unwrap();
        assert_eq!(eager, plain, "{agents:?}");
        saved += u64::from(fewer < all);
        several += u64::from(plain.len() > 1);
    });
    assert!(saved > cases(100) && several > cases(5), "{saved}, {several}");
}

/// The outputs of each run on these inputs, by the rule ROBS on the plain machine.
fn plain_words(machine: &mut Machine, inputs: &[Constraint]) -> Option<BTreeSet<Vec<u8>>> {
    let future = machine.interpreter.definition.future.unwrap();
    let mut runs = OrderedSet::from_iter([(Vec::new(), machine.agents[0].clone())]);
    for input in inputs {
        let mut passed = 0;
        for (word, agent) in std::mem::take(&mut runs) {
            let start = machine.start_in(agent, input.clone()).unwrap();
            let (rests, count) = rests(machine, start)?;
            passed = (passed < MOST_STATES).then_some(passed + count)?;
            for rest in rests {
                let (agent, output) =
                    (machine.agent(rest).clone(), rows(machine.constraint(rest).unwrap()));
                machine.interpreter.begin([&agent]);
                let left = machine.interpreter.apply(Goal::new(future, [agent])).unwrap();
                runs.insert(([&word[..], &[output]].concat(), left));
            }
        }
    }
    Some(runs.into_iter().map(|(word, _)| word).collect())
}

fn reduced_words(units: &mut Units, inputs: &[Constraint]) -> Option<BTreeSet<Vec<u8>>> {
    let mut runs = BTreeSet::from([(Vec::new(), units.start(0).unwrap())]);
    for input in inputs {
        for (word, moment) in std::mem::take(&mut runs) {
            // Copies that hide a variable cannot be blurred.
            for response in units.respond(&moment, input, &mut |_| None).ok()? {
                let output = rows(&units.output(&response.store));
                runs.insert(([&word[..], &[output]].concat(), response.future));
            }
        }
    }
    Some(runs.into_iter().map(|(word, _)| word).collect())
}

#[test]
fn dropped_copies_have_no_more_runs_and_blurred_ones_no_fewer() {
    let with_nask = r#"define with_nask extends ntcc syntax agent += "nask" "(" C ")" "->" A
        rule nask: (nask(C) -> A, S) --> (A, S) if not entails(S, C)"#;
    let (mut exact, mut approximate) = (0, 0);
    for_all(cases(150), |seed, dice| {
        let mut agents = chain(dice, "ntcc", 1 + usize::from(seed % 2 == 0), 2);
        let has_nask = seed % 4 == 0;
        agents[0].insert_str(0, dice.pick(&["", "always ", "always eventually ", "always next "]));
        agents.extend(has_nask.then(|| "always nask(P) -> next tell(Q)".into()));
        let claim = claim(if has_nask { with_nask } else { "calculus ntcc" }, &agents.join(" || "));
        let [p, q] =
            ["P", "Q"].map(|name| Constraint::holds(Variable::named(name, Sort::Bool).into()));
        let inputs = [(); 3].map(|()| dice.pick(&[Constraint::TRUE, p.clone(), q.clone()]));
        let Some(plain) = plain_words(&mut claim.machine(&mut solver()).unwrap(), &inputs) else {
            return;
        };
        for (most, blurs) in [(usize::MAX, false), (1, false), (1, true), (2, true)] {
            let (solver, copies) = (&mut solver(), Copies { most, blurs, is_quiescent: false });
            let units = &mut Units::new(claim.machine(solver).unwrap(), copies).unwrap();
            let Some(reduced) = reduced_words(units, &inputs) else {
                assert!(blurs, "{agents:?}");
                continue;
            };
            let (has_all, has_no_more) = (plain.is_subset(&reduced), reduced.is_subset(&plain));
            let is_right = if units.is_approximate {
                if blurs { has_all } else { has_no_more }
            } else {
                has_all && has_no_more
            };
            assert!(is_right, "{agents:?} on {inputs:?} with {copies:?}");
            *if units.is_approximate { &mut approximate } else { &mut exact } += 1;
        }
    });
    assert!(exact > cases(150) && approximate > cases(15), "{exact}, {approximate}");
}
