//! The steps of a graph on numbered states.

/// A label and a target.
pub type Step = (u32, u32);

/// The steps of each state, all in one list.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps {
    starts: Vec<usize>,
    steps: Vec<Step>,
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

    /// Adds `count` states, given each step with its source among them, counted from 0.
    pub fn extend(&mut self, count: u32, steps: impl Iterator<Item = (u32, Step)> + Clone) {
        let mut next = vec![0; count as usize];
        steps.clone().for_each(|(source, _)| next[source as usize] += 1);
        let mut end = self.steps.len();
        for slot in &mut next {
            end += std::mem::replace(slot, end);
            self.starts.push(end);
        }
        self.steps.resize(end, (0, 0));
        for (source, step) in steps {
            self.steps[next[source as usize]] = step;
            next[source as usize] += 1;
        }
    }

    /// Every step, with its source.
    pub fn all(&self) -> impl Iterator<Item = (u32, Step)> + Clone {
        self.states().flat_map(|state| self.of(state).iter().map(move |&step| (state, step)))
    }

    /// The system with those steps turned round that `keep` accepts, and no others.
    pub fn reversed(&self, keep: impl Fn(u32, Step) -> bool + Copy) -> Self {
        let (mut reversed, kept) =
            (Self::default(), self.all().filter(|&(source, step)| keep(source, step)));
        reversed.extend(self.states().end, kept.map(|(source, (label, to))| (to, (label, source))));
        reversed
    }
}
