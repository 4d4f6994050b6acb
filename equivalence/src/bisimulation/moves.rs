//! The moves of a transition system: its steps, or for a weak relation its steps with any number of
//! silent ones around them.
//!
//! Weak moves can be quadratically many, so they are found when needed and never stored.

use calculus::aut::{SILENT, Step, Steps};

pub struct Moves<'a> {
    pub steps: &'a Steps,
    /// The silent steps alone, if moves are weak.
    silent: Option<Steps>,
    reversed: Option<Steps>,
    marks: Marks,
    before: Vec<u32>,
    middle: Vec<Step>,
    after: Vec<u32>,
}

/// A set of states that is emptied in the time that it took to fill.
struct Marks(Vec<u64>);

impl Marks {
    #[inline]
    fn insert(&mut self, state: u32) -> bool {
        let (word, bit) = (&mut self.0[state as usize / 64], 1 << (state % 64));
        std::mem::replace(word, *word | bit) & bit == 0
    }

    /// Drops the repeats from `states`, and adds all that silent steps lead to.
    fn close(&mut self, states: &mut Vec<u32>, silent: Option<&Steps>) {
        states.retain(|&state| self.insert(state));
        let mut next = 0;
        while let (Some(&state), Some(silent)) = (states.get(next), silent) {
            states.extend(silent.targets(state, SILENT).filter(|&to| self.insert(to)));
            next += 1;
        }
        states.iter().for_each(|&state| self.0[state as usize / 64] = 0);
    }
}

impl<'a> Moves<'a> {
    pub fn new(steps: &'a Steps, is_weak: bool) -> Self {
        let silent = is_weak.then(|| {
            let mut silent = Steps::default();
            steps
                .states()
                .for_each(|state| silent.push(steps.targets(state, SILENT).map(|to| (SILENT, to))));
            silent
        });
        let marks = Marks(vec![0; steps.states().len().div_ceil(64)]);
        let (before, middle, after) = Default::default();
        Self { steps, silent, reversed: None, marks, before, middle, after }
    }

    pub fn is_weak(&self) -> bool {
        self.silent.is_some()
    }

    /// Calls `visit` on each move. A weak one may be silent and go nowhere.
    #[inline]
    pub fn visit(&mut self, state: u32, mut visit: impl FnMut(Step)) {
        let Some(silent) = &self.silent else {
            return self.steps.of(state).iter().copied().for_each(visit);
        };
        self.before.clear();
        self.before.push(state);
        self.marks.close(&mut self.before, Some(silent));
        self.middle.clear();
        for &before in &self.before {
            visit((SILENT, before));
            self.middle.extend(self.steps.of(before).iter().filter(|&&(label, _)| label != SILENT));
        }
        self.middle.sort_unstable_by_key(|&(label, _)| label);
        for steps in self.middle.chunk_by(|(label, _), (next_label, _)| label == next_label) {
            self.after.clear();
            self.after.extend(steps.iter().map(|&(_, target)| target));
            self.marks.close(&mut self.after, Some(silent));
            let (label, _) = steps[0];
            self.after.iter().for_each(|&after| visit((label, after)));
        }
    }

    pub fn of(&mut self, state: u32) -> Vec<Step> {
        let mut moves = Vec::new();
        self.visit(state, |step| moves.push(step));
        moves
    }

    /// The states that have a move to one of `targets`, in ascending order.
    pub fn sources(&mut self, mut targets: Vec<u32>) -> Vec<u32> {
        let reversed = &*self.reversed.get_or_insert_with(|| self.steps.reversed(|_, _| true));
        let silent = self.silent.as_ref().map(|_| reversed);
        self.marks.close(&mut targets, silent);
        let mut sources: Vec<_> = targets
            .iter()
            .flat_map(|&target| reversed.of(target))
            .map(|&(_, source)| source)
            .collect();
        sources.extend(targets.iter().filter(|_| silent.is_some()));
        self.marks.close(&mut sources, silent);
        sources.sort_unstable();
        sources
    }
}
