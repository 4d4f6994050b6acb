//! Takes configurations that have one agent and equivalent stores for one.
//!
//! Without this, a store that grows while it says nothing new would make a finite system endless. The
//! first configuration of a class stands for it, and the kernel checks each other one against that.

use calculus::defined::Tree;
use calculus::limit::Budget;
use calculus::system::{State, System};
use constraints::{Interner, Solver};
use rustc_hash::FxHashMap;

pub struct Merger {
    solver: Solver,
    /// The first state with each agent. Its number is the family of all their stores.
    families: FxHashMap<Tree, State>,
    stores: Interner,
    /// The first state with each class of stores.
    classes: FxHashMap<u32, State>,
    /// The state that stands for each one that has been looked at.
    firsts: FxHashMap<State, State>,
}

impl Merger {
    pub fn new(budget: &Budget) -> Self {
        let (stores, (families, classes, firsts)) = (Interner::for_numbers(), Default::default());
        Self { solver: Solver::new(budget), families, stores, classes, firsts }
    }

    pub fn first(&mut self, system: &mut (impl System + ?Sized), state: State) -> State {
        let Some((agent, _)) = system.agent_and_store(state) else { return state };
        if let Some(&first) = self.firsts.get(&state) {
            return first;
        }
        let family = *self.families.entry(agent.clone()).or_insert(state);
        let mut first_of = |state: State| {
            let (_, store) = system.agent_and_store(state)?;
            let class = self.stores.intern(family.into(), store, &mut self.solver).ok()?;
            Some(*self.classes.entry(class).or_insert(state))
        };
        let first = (family != state).then(|| first_of(family).and(first_of(state))).flatten();
        let first =
            first.filter(|&first| first == state || system.is_same(first, state) == Ok(true));
        *self.firsts.entry(state).or_insert(first.unwrap_or(state))
    }

    /// Each state that another stands for, with that other one.
    pub fn aliases(&self) -> Vec<(State, State)> {
        let mut all = Vec::from_iter(
            self.firsts
                .iter()
                .map(|(&own, &first)| (own, first))
                .filter(|(own, first)| own != first),
        );
        all.sort_unstable();
        all
    }
}
