//! Fingerprints of what the agents of a defined calculus do. They only say which pairs are worth a trial.
//!
//! Agents that are equivalent in the usual senses share the coarse fingerprint. Agents that also share the
//! fine one are seldom told apart by any context.

use std::collections::BTreeSet;
use std::hash::BuildHasher;
use std::rc::Rc;

use calculus::constraint::Constraint;
use calculus::defined::{Goal, Interpreter, STEP, Tree};
use calculus::limit::Budget;
use calculus::system::{Label, Machine, SILENT, State, System};
use rustc_hash::{FxBuildHasher, FxHashMap};

/// The length of the runs that a fingerprint looks at.
const DEPTH: usize = 12;
/// The work that the steps of one configuration count for.
const WORK: u64 = 2;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Fingerprint {
    /// Without labels, one is about all inputs and one about the empty store. With labels, one ignores the
    /// silent steps and one does not.
    pub coarse: [u64; 2],
    pub fine: u64,
}

/// A store over two propositions, as the set of their four valuations that it allows.
pub type Store = usize;
const STORES: usize = 16;

/// For each environment, the stores in which runs come to rest, one bit for each.
type Outputs = Rc<[u16]>;

/// For calculi without labels: the outputs on each input, alone and beside each environment that tells one
/// store once it sees another.
pub struct Reactions<'a> {
    pub interpreter: Interpreter<'a>,
    valuations: [Constraint; 4],
    /// What each environment makes of each store. The first does nothing.
    environments: Vec<[Store; STORES]>,
    stores: FxHashMap<Tree, Option<Store>>,
    known: FxHashMap<(Tree, Store), Option<Outputs>>,
}

impl<'a> Reactions<'a> {
    pub fn new(interpreter: Interpreter<'a>, [first, second]: [Constraint; 2]) -> Self {
        let sign = |own: &Constraint, truth: bool| if truth { own.clone() } else { own.negated() };
        let valuations =
            std::array::from_fn(|row| sign(&first, row & 1 == 1).and(&sign(&second, row & 2 == 2)));
        let reaction = |(asked, told): (Store, Store)| {
            std::array::from_fn(|store| if store & !asked == 0 { store & told } else { store })
        };
        let pairs = (0..STORES).flat_map(|asked| (0..STORES).rev().map(move |told| (asked, told)));
        let environments =
            calculus::OrderedSet::from_iter(pairs.map(reaction)).into_iter().collect();
        Self {
            interpreter,
            valuations,
            environments,
            stores: FxHashMap::default(),
            known: FxHashMap::default(),
        }
    }

    fn constraint(&self, store: Store) -> Constraint {
        Constraint::any(
            (0..4).filter(|row| store >> row & 1 == 1).map(|row| self.valuations[row].clone()),
        )
    }

    /// `None` if the constraint says more than the two propositions can.
    pub fn store(&mut self, tree: &Tree) -> Option<Store> {
        if !self.stores.contains_key(tree) {
            let own = tree.constraint().filter(|_| tree.newest() == 0)?;
            let mut rows = self.valuations.iter().enumerate();
            let store = rows.try_fold(0, |store, (row, valuation)| {
                Some(
                    store
                        | usize::from(
                            self.interpreter.oracle.satisfiable(&own.and(valuation)).ok()?,
                        ) << row,
                )
            })?;
            let whole = self.constraint(store);
            self.stores.insert(
                tree.clone(),
                self.interpreter.oracle.entails(&whole, own).ok()?.then_some(store),
            );
        }
        self.stores[tree]
    }

    fn outputs(
        &mut self,
        agent: &Tree,
        store: Store,
        depth: usize,
        budget: &Budget,
    ) -> Option<Outputs> {
        if let Some(known) = self.known.get(&(agent.clone(), store)) {
            return known.clone();
        }
        let found = self.new_outputs(agent, store, depth.checked_sub(1)?, budget);
        self.known.insert((agent.clone(), store), found.clone());
        found
    }

    fn new_outputs(
        &mut self,
        agent: &Tree,
        store: Store,
        depth: usize,
        budget: &Budget,
    ) -> Option<Outputs> {
        let goal = Goal::new(STEP, [agent.clone(), self.constraint(store).into()]);
        budget.spend(WORK);
        self.interpreter.begin(&goal.inputs);
        let steps = self.interpreter.solve(&goal).ok()?;
        let mut all = vec![if steps.is_empty() { 1 << store } else { 0 }; self.environments.len()];
        for step in steps.iter() {
            let after = self.store(&step.outputs[1])?;
            all.iter_mut()
                .zip(&*self.outputs(&step.outputs[0], after, depth, budget)?)
                .for_each(|(own, later)| *own |= later);
        }
        let mut stronger: [Option<Outputs>; STORES] = Default::default();
        for (position, own) in all.iter_mut().enumerate() {
            let after = self.environments[position][store];
            if after != store {
                stronger[after] = stronger[after]
                    .take()
                    .or_else(|| self.outputs(agent, after, depth + 1, budget));
                *own = stronger[after].as_ref()?[position];
            }
        }
        Some(all.into())
    }

    pub fn fingerprint(&mut self, agent: &Tree, budget: &Budget) -> Option<Fingerprint> {
        let all = (0..STORES)
            .map(|store| self.outputs(agent, store, DEPTH, budget))
            .collect::<Option<Vec<_>>>()?;
        Some(Fingerprint {
            coarse: [&all[..], &all[STORES - 1..]].map(|inputs| {
                FxBuildHasher.hash_one(Vec::from_iter(inputs.iter().map(|own| own[0])))
            }),
            fine: FxBuildHasher.hash_one(all),
        })
    }
}

/// The traces of a state without their silent steps and with them, and a hash of its tree of steps.
type Tracks = Rc<([BTreeSet<u64>; 2], u64)>;

/// For calculi with labels.
pub struct Traces<'a> {
    pub machine: Machine<'a>,
    known: FxHashMap<State, Option<Tracks>>,
}

impl<'a> Traces<'a> {
    pub fn new(machine: Machine<'a>) -> Self {
        Self { machine, known: FxHashMap::default() }
    }

    fn tracks(&mut self, state: State, depth: usize, budget: &Budget) -> Option<Tracks> {
        if let Some(known) = self.known.get(&state) {
            return known.clone();
        }
        budget.check().ok()?;
        self.known.insert(state, None);
        let (mut traces, mut tree) =
            ([0, 1].map(|empty| BTreeSet::from([empty])), BTreeSet::<(Label, u64)>::new());
        for step in self.machine.steps(state).ok()? {
            let (later, subtree) = &*self.tracks(step.to, depth.checked_sub(1)?, budget)?;
            for (own, (later, hides)) in
                traces.iter_mut().zip(later.iter().zip([step.label == SILENT, false]))
            {
                own.extend(later.iter().map(|&trace| {
                    if hides { trace } else { FxBuildHasher.hash_one((step.label, trace)) }
                }));
            }
            tree.insert((step.label, *subtree));
        }
        budget.spend(WORK * (1 + tree.len() as u64) + traces[1].len() as u64 / 20);
        let found = Some(Rc::new((traces, FxBuildHasher.hash_one(tree))));
        self.known.insert(state, found.clone());
        found
    }

    pub fn fingerprint(&mut self, agent: &Tree, budget: &Budget) -> Option<Fingerprint> {
        let start = self.machine.start_as(agent.clone(), None).ok()?;
        let (traces, fine) = &*self.tracks(start, DEPTH, budget)?;
        Some(Fingerprint {
            coarse: traces.each_ref().map(|own| FxBuildHasher.hash_one(own)),
            fine: *fine,
        })
    }
}
