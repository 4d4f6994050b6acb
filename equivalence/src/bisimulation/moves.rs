//! Labelled transition systems on numbered states, and their weak moves.

use calculus::OrderedSet;
use calculus::limit::{Budget, Limit};

pub const SILENT: u32 = 0;

/// The label and target of each move of each state.
pub struct Lts(pub Vec<Vec<(u32, u32)>>);

impl Lts {
    pub fn of(&self, state: u32) -> &[(u32, u32)] {
        &self.0[state as usize]
    }

    pub fn targets(&self, state: u32, label: u32) -> impl Iterator<Item = u32> {
        self.of(state).iter().filter(move |step| step.0 == label).map(|step| step.1)
    }

    /// The system of weak moves. Every state has a silent move to itself.
    pub fn saturated(&self, budget: &Budget) -> Result<Self, Limit> {
        let states = 0..self.0.len() as u32;
        let silence =
            states.clone().map(|state| budget.check().map(|()| self.after_silence(state)));
        let silence = silence.collect::<Result<Vec<_>, _>>()?;
        let moves = states.map(|state| {
            let mut moves = OrderedSet::default();
            for &before in &silence[state as usize] {
                budget.check()?;
                moves.insert((SILENT, before));
                for &(label, target) in self.of(before).iter().filter(|step| step.0 != SILENT) {
                    if !moves.contains(&(label, target)) {
                        moves.extend(silence[target as usize].iter().map(|&after| (label, after)));
                    }
                }
            }
            Ok(moves.into_iter().collect())
        });
        moves.collect::<Result<_, _>>().map(Self)
    }

    fn after_silence(&self, state: u32) -> Vec<u32> {
        let mut reached = OrderedSet::from_iter([state]);
        let mut next = 0;
        while let Some(&state) = reached.get_index(next) {
            reached.extend(self.targets(state, SILENT));
            next += 1;
        }
        reached.into_iter().collect()
    }

    /// The states that at most `depth` moves lead to.
    pub fn within(&self, starts: &[u32], depth: u32) -> OrderedSet<u32> {
        let mut reached = OrderedSet::from_iter(starts.iter().copied());
        let mut done = 0;
        for _ in 0..depth {
            for position in std::mem::replace(&mut done, reached.len())..done {
                reached.extend(self.of(reached[position]).iter().map(|step| step.1));
            }
        }
        reached
    }
}
