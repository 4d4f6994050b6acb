//! Makes the list of steps from steps that come in any order.

use super::{Step, Steps};

impl Steps {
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

    /// The system with those steps turned round that `keep` accepts, and no others.
    pub fn reversed(&self, keep: impl Fn(u32, Step) -> bool + Copy) -> Self {
        let (mut reversed, kept) =
            (Self::default(), self.all().filter(|&(source, step)| keep(source, step)));
        reversed.extend(self.states().end, kept.map(|(source, (label, to))| (to, (label, source))));
        reversed
    }
}
