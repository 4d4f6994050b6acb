//! The steps of a graph on numbered states.

/// A label and a target.
pub type Step = (u32, u32);

/// The steps of each state, all in one list.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps {
    pub(super) starts: Vec<usize>,
    pub(super) steps: Vec<Step>,
}

impl Default for Steps {
    fn default() -> Self {
        Self { starts: vec![0], steps: Vec::new() }
    }
}

impl Steps {
    pub fn states(&self) -> std::ops::Range<u32> {
        0..self.starts.len() as u32 - 1
    }

    #[inline]
    pub fn of(&self, state: u32) -> &[Step] {
        &self.steps[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    #[inline]
    pub fn targets(&self, state: u32, label: u32) -> impl Iterator<Item = u32> {
        self.of(state).iter().filter(move |&&(own, _)| own == label).map(|&(_, target)| target)
    }

    /// Adds one state.
    pub fn push(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.steps.extend(steps);
        self.starts.push(self.steps.len());
    }

    /// Every step, with its source.
    pub fn all(&self) -> impl Iterator<Item = (u32, Step)> + Clone {
        self.states().flat_map(|state| self.of(state).iter().map(move |&step| (state, step)))
    }
}
