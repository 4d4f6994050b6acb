//! Saturated barbed bisimilarity (Aristizábal, Bonchi, Palamidessi, Pino and Valencia, 2011), as a
//! game. In a pair of configurations the attacker points to a barb that one of them lacks, takes a
//! step that the defender has to answer, or adds a constraint to both stores. The agents are related
//! exactly if the defender never runs out of answers.
//!
//! The attacker may add any constraint, but the game lists only a few: for each question "does the
//! store entail this?" that the rules answer with no, the weakest constraint that makes it yes. Each
//! of those is a fair move, so a win of the attacker is always a real difference.
//!
//! A win of the defender is enough if the rules only add to the store and ask what it entails. Take
//! any constraint `c`, and add listed constraints that `c` entails until none is left. The pair that
//! this leads to answers every question as it would with `c` added, so it has the same steps, and
//! the defender's answers serve with `c` too. For other rules, [`System::gap`] says what is missing.

mod addition;

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::weak::Closures;
use super::{Derives, Label, SILENT, State, Step, System, Table};
use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::defined::StoreUse;
use crate::limit::Limit;
use crate::system::Machine;
use addition::Addition;

/// The left and the right configuration, as states of the machine.
pub type Pair = [State; 2];

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Position {
    /// The attacker moves.
    Pair(Pair),
    /// The two configurations are one, so the attacker has no move.
    Same,
    /// This side has just taken a step, and the defender answers with the other.
    Moved { side: usize, pair: Pair },
    /// The other side cannot show what this one has, or in the weak game has come to. So the defender
    /// has no move.
    Barb { side: usize, pair: Pair },
}

pub struct Game<'a> {
    closures: Closures<Machine<'a>>,
    is_weak: bool,
    store_use: StoreUse,
    positions: OrderedSet<Position>,
    /// The constraint that each label adds. The silent label, which adds nothing, is first.
    added: OrderedSet<Option<Constraint>>,
    additions: FxHashMap<State, Rc<[Addition]>>,
}

impl<'a> Game<'a> {
    pub fn new(machine: Machine<'a>, is_weak: bool) -> Self {
        Self {
            store_use: StoreUse::of(machine.interpreter.definition),
            closures: Closures::new(Box::new(machine)),
            is_weak,
            positions: OrderedSet::default(),
            added: OrderedSet::from_iter([None]),
            additions: FxHashMap::default(),
        }
    }

    pub fn position(&self, state: State) -> Position {
        self.positions[state as usize]
    }

    /// The constraint that a move with this label adds to both stores, if it adds one.
    pub fn added(&self, label: Label) -> Option<&Constraint> {
        self.added[label as usize].as_ref()
    }

    /// How many different constraints have been added so far.
    pub fn additions_tried(&self) -> usize {
        self.added.len() - 1
    }

    pub fn configurations(&mut self) -> &mut Machine<'a> {
        &mut self.closures.inner
    }

    pub fn oracle(&mut self) -> &mut dyn Oracle {
        &mut *self.closures.inner.interpreter.oracle
    }

    /// The store of a configuration, with its hidden variables.
    pub fn store(&self, configuration: State) -> Result<Constraint, Limit> {
        let store = self.closures.inner.constraint(configuration).cloned();
        store.ok_or_else(|| Limit::Unsupported("barbs need a store of constraints".into()))
    }

    fn number(&mut self, position: Position) -> State {
        let position = match position {
            Position::Pair([left, right]) if left == right => Position::Same,
            other => other,
        };
        let (state, _) = self.positions.insert_full(position);
        state as State
    }

    fn silent_steps(&mut self, configuration: State) -> Result<Vec<State>, Limit> {
        let steps = self.closures.steps(configuration)?.iter();
        Ok(steps.filter(|step| step.label == SILENT).map(|step| step.to).collect())
    }

    /// Whether this configuration shows the barb, or in the weak game can come to one that does.
    pub fn shows(&mut self, configuration: State, barb: &Constraint) -> Result<bool, Limit> {
        let store = self.store(configuration)?;
        if self.oracle().entails(&store, barb)? {
            return Ok(true);
        }
        if self.is_weak {
            for later in self.closures.of([configuration])? {
                let store = self.store(later)?;
                if self.oracle().entails(&store, barb)? {
                    return Ok(true);
                }
            }
        }
        Ok(false)
    }

    /// A barb of one side that the other lacks, if there is one.
    fn lone_barb(&mut self, pair: Pair) -> Result<Option<Position>, Limit> {
        let (mut showing, is_weak) = (vec![(0, pair[0]), (1, pair[1])], self.is_weak);
        // Steps would lead the attacker to the ends of runs too, but this is a shorter way to win.
        for (side, now) in pair.into_iter().enumerate().filter(|_| is_weak) {
            for later in self.closures.of([now]).unwrap_or_default() {
                showing.extend(self.silent_steps(later)?.is_empty().then_some((side, later)));
            }
        }
        for (side, configuration) in showing {
            // The strongest barb of a configuration is all that its store says of visible variables.
            let barb = self.store(configuration)?.visible();
            if !self.shows(pair[1 - side], &barb)? {
                let mut pair = pair;
                pair[side] = configuration;
                return Ok(Some(Position::Barb { side, pair }));
            }
        }
        Ok(None)
    }

    fn attacks(&mut self, pair: Pair) -> Result<Vec<Step>, Limit> {
        if let Some(barb) = self.lone_barb(pair)? {
            return Ok(vec![Step { label: SILENT, to: self.number(barb) }]);
        }
        let mut attacks = Vec::new();
        for side in 0..2 {
            for next in self.silent_steps(pair[side])? {
                let mut pair = pair;
                pair[side] = next;
                attacks
                    .push(Step { label: SILENT, to: self.number(Position::Moved { side, pair }) });
            }
        }
        for addition in self.additions_to(pair)? {
            let stores = [self.store(pair[0])?, self.store(pair[1])?];
            let mut stronger = pair;
            for (configuration, store) in stronger.iter_mut().zip(&stores) {
                let store = addition.added_to(store, self.oracle())?;
                *configuration = self.closures.inner.with_store(*configuration, store)?;
            }
            let added = addition.given(&stores, self.oracle())?;
            let (label, _) = self.added.insert_full(Some(added));
            let label = label as Label;
            attacks.push(Step { label, to: self.number(Position::Pair(stronger)) });
        }
        Ok(attacks)
    }

    fn additions_to(&mut self, pair: Pair) -> Result<OrderedSet<Addition>, Limit> {
        // A weak answer takes several steps. If more information can disable one of them, the
        // questions on the way matter too.
        let asking = match self.is_weak && self.store_use != StoreUse::Monotone {
            true => self.closures.of(pair)?,
            false => OrderedSet::from_iter(pair),
        };
        let mut all = OrderedSet::default();
        for configuration in asking {
            if !self.additions.contains_key(&configuration) {
                let machine = &mut self.closures.inner;
                let questions = machine.refused_questions(configuration)?;
                let mut own = Vec::from_iter(questions.iter().map(Addition::answering));
                if matches!(self.store_use, StoreUse::Other(_)) {
                    own.extend(Addition::guesses_for(machine.agent(configuration)));
                }
                self.additions.insert(configuration, own.into());
            }
            all.extend(self.additions[&configuration].iter().cloned());
        }
        Ok(all)
    }

    fn answers(&mut self, side: usize, mut pair: Pair) -> Result<Vec<Step>, Limit> {
        let mut answers = match self.is_weak {
            true => Vec::from_iter(self.closures.of([pair[1 - side]])?),
            false => self.silent_steps(pair[1 - side])?,
        };
        if answers.contains(&pair[side]) {
            // No answer is better than the attacker's own configuration.
            answers = vec![pair[side]];
        }
        let step = |answer| {
            pair[1 - side] = answer;
            Step { label: SILENT, to: self.number(Position::Pair(pair)) }
        };
        Ok(answers.into_iter().map(step).collect())
    }
}

impl System for Game<'_> {
    fn start(&mut self, _: usize, input: Option<usize>) -> Result<State, Limit> {
        let machine = &mut self.closures.inner;
        let pair = [machine.start(0, input)?, machine.start(1, input)?];
        self.store(pair[0])?;
        Ok(self.number(Position::Pair(pair)))
    }

    fn steps(&mut self, state: State) -> Result<Vec<Step>, Limit> {
        match self.position(state) {
            Position::Pair(pair) => self.attacks(pair),
            Position::Moved { side, pair } => self.answers(side, pair),
            Position::Same | Position::Barb { .. } => Ok(Vec::new()),
        }
    }

    fn is_defended(&self, state: State) -> bool {
        matches!(self.position(state), Position::Moved { .. } | Position::Barb { .. })
    }

    fn gap(&self) -> Option<String> {
        let has_pairs = self.positions.iter().any(|position| *position != Position::Same);
        let StoreUse::Other(rule) = &self.store_use else { return None };
        has_pairs.then(|| {
            format!(
                "the rule `{rule}` does more with the store than add to it and ask what it entails"
            )
        })
    }

    fn describe(&mut self, state: State, table: &mut dyn Table) -> Option<u32> {
        let (head, pair) = match self.position(state) {
            Position::Same => return table.entry("same", &[]),
            Position::Pair(pair) => ("pair", pair),
            Position::Moved { side, pair } => (["left moved", "right moved"][side], pair),
            Position::Barb { side, pair } => (["left barb", "right barb"][side], pair),
        };
        let [left, right] = pair.map(|own| self.closures.inner.describe(own, table));
        table.entry(head, &[left?, right?])
    }

    fn text(&self, state: State) -> String {
        match self.position(state) {
            Position::Same => "one configuration on both sides".into(),
            Position::Pair(pair) | Position::Moved { pair, .. } | Position::Barb { pair, .. } => {
                pair.map(|own| self.closures.inner.text(own)).join("  against  ")
            }
        }
    }

    fn machine(&mut self) -> Option<&mut dyn Derives> {
        self.closures.inner.machine()
    }
}
