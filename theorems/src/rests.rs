//! The outcomes of an agent of a defined calculus: the configurations that have no step or are final.
//! One without a store shows its agent.

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::defined::{Instance, Pattern, Theory};
use calculus::limit::{Budget, Limit};
use calculus::reactive::ends::Status;
use calculus::system::chain::Chain;
use calculus::system::{Atom, Eager, Step, System};
use calculus::term::Number;
use constraints::{Interner, Solver};
use explore::Space;
use explore::chances::{Equation, from_start};
use explore::system::States;
use kernel::Index;
use rustc_hash::FxHashMap;
use syntax::defined::keeps_conventions;

use crate::explain;
use crate::outcomes::{Listing, Outcome};
use crate::system::chances::going_on;

/// The part of the time for finding the states of a Markov chain, with the rest kept for its chances.
const STATES_SHARE: f64 = 0.5;

struct Rests<'a> {
    theory: &'a Theory,
    has_traces: bool,
    solver: Solver,
    stores: Interner,
    outcomes: Vec<Outcome>,
    /// The status and the store of each of those.
    seen: OrderedSet<(&'static str, Vec<String>)>,
    /// The position of the outcome that each state shows.
    ends: FxHashMap<Index, usize>,
}

pub fn list(
    (instance, agent, input): (&Instance, &Pattern, &Option<Pattern>),
    has_traces: bool,
    budget: &Budget,
) -> Result<Listing, Limit> {
    let (theory, (stores, outcomes, seen, ends)) = (&*instance.theory, Default::default());
    let mut rests =
        Rests { theory, has_traces, solver: Solver::new(budget), stores, outcomes, seen, ends };
    let mut machine = crate::views::machine(instance, agent, input, budget)?;
    let start = [machine.start(0, input.as_ref().map(|_| 0))?];
    if !theory.definition.is_weighted {
        let system = &mut Eager::new(machine);
        let (mut space, _) = States::of(system, &start, budget);
        let limit = rests.find(&mut space).err();
        return Ok(Listing { outcomes: rests.outcomes, limit, effort: None });
    }
    machine.is_alone = true;
    let chain = &mut Chain::new(machine);
    let (mut space, starts) = States::of(chain, &start, &budget.part(STATES_SHARE));
    let (limit, graph) = (rests.find(&mut space).err(), space.graph(&starts));
    let equation = |state: Index| match rests.ends.get(&state).filter(|_| graph.is_at_rest(state)) {
        Some(&outcome) => {
            Equation { events: [(outcome, Number::ONE)].into(), ..Equation::default() }
        }
        None if graph.is_open(state) => Equation::default(),
        None => going_on(&graph, chain, state),
    };
    let chances = from_start((0..graph.states.len() as Index).map(equation).collect(), budget);
    for (&outcome, chance) in chances.iter().flatten() {
        rests.outcomes[outcome].probability = Some(chance.clone());
    }
    Ok(Listing { outcomes: rests.outcomes, limit: limit.or(chances.err()), effort: None })
}

impl Rests<'_> {
    fn find<Rules: System>(&mut self, space: &mut Space<States<Rules>>) -> Result<(), Limit> {
        let definition = &self.theory.definition;
        let names_deadlock = keeps_conventions(definition) && definition.label.is_none();
        while let Some(position) = space.expand()? {
            let (state, is_at_rest) =
                (*space.state(position), space.steps(position).is_some_and(<[_]>::is_empty));
            // Where some steps need the environment, an agent may be able both to end and to go on.
            let is_final = (is_at_rest || !definition.joint.is_empty())
                && space.system.rules.holds(Atom::Final, state, None)?;
            if !is_at_rest && !is_final {
                continue;
            }
            let shown = space.system.rules.shown_store(state)?;
            let status = match (names_deadlock, is_final) {
                (true, _) if shown.constraint() == Some(&Constraint::FALSE) => {
                    Status::Inconsistent.name()
                }
                (_, true) => Status::Success.name(),
                (true, false) => Status::Deadlock.name(),
                (false, false) => "suspended",
            };
            let store = match shown.constraint() {
                _ if definition.store.is_none() => vec![space.system.rules.text(state)],
                Some(own) => {
                    let class = self
                        .stores
                        .intern(0, own, &mut self.solver)
                        .map(|class| self.stores.get(class));
                    explain::plainly(class.unwrap_or(own), &mut self.solver).conjunct_texts()
                }
                None => vec![self.theory.show(&shown)],
            };
            let (outcome, is_new) = self.seen.insert_full((status, store.clone()));
            self.ends.insert(position, outcome);
            if is_new {
                let trace = if self.has_traces { self.trace(space, position) } else { Vec::new() };
                self.outcomes.push(Outcome { status, store, trace, ..Outcome::default() });
            }
        }
        Ok(())
    }

    /// The start, and the steps of a shortest run to the state.
    fn trace<Rules: System>(&self, space: &mut Space<States<Rules>>, end: Index) -> Vec<String> {
        let (path, states) = (space.path(end), Vec::from_iter(space.run(end).copied()));
        let start = space.system.rules.text(states[0]);
        let line = |(pair, (_, label)): (&[u32], (_, _))| {
            let (step, system) = (Step { label, to: pair[1] }, &mut *space.system.rules);
            match self.theory.definition.is_weighted {
                true => format!("--{}--> {}", system.label_text(label), system.text(step.to)),
                false => explain::system::step_line(Some(self.theory), system, pair[0], step),
            }
        };
        [start].into_iter().chain(states.windows(2).zip(path).map(line)).collect()
    }
}
