//! Whether two configurations with different numbers are one all the same, which `confluent` and `becomes`
//! ask. They are if some renaming of hidden variables makes them the same.

use super::Machine;
use crate::defined::Tree;
use crate::limit::Limit;
use crate::substitution::{Syntax, Values};
use crate::system::State;
use crate::term::Variable;

/// The most partial renamings that are tried for one pair.
const RENAMINGS: usize = 20_000;

/// The trees in which these hidden variables have numbers of their own, and all others are taken for one.
fn with_only(trees: &[Tree], apart: &[Variable]) -> Vec<Tree> {
    let renamed = |hidden: Variable| {
        let number = apart.iter().position(|own| *own == hidden).map_or(1, |position| position + 2);
        (hidden.clone(), Variable::fresh(number as u32, hidden.sort).into())
    };
    let values = Values::from_iter(trees.to_vec().hidden_variables().into_iter().map(renamed));
    trees.iter().map(|tree| tree.substitute(&values)).collect()
}

impl Machine<'_> {
    fn are_same_with(
        &mut self,
        sides: &[Vec<Tree>; 2],
        apart: [&[Variable]; 2],
    ) -> Result<bool, Limit> {
        let [left, right] = [0, 1].map(|side| with_only(&sides[side], apart[side]));
        self.interpreter.begin(left.iter().chain(&right));
        left.iter()
            .zip(&right)
            .try_fold(true, |all, (this, that)| Ok(all && self.interpreter.same(this, that)?))
    }

    pub(super) fn have_one_configuration(
        &mut self,
        this: State,
        that: State,
    ) -> Result<bool, Limit> {
        let sides = [this, that].map(|state| {
            let own = &self.states[state as usize];
            Vec::from_iter([own.agent.clone()].into_iter().chain(own.store.clone()))
        });
        let [these, those] = sides.each_ref().map(|side| Vec::from_iter(side.hidden_variables()));
        // Each list gives the partners of the first hidden variables of the left side.
        let (mut waiting, mut tried) = (vec![Vec::new()], 0);
        while let Some(partners) =
            waiting.pop().filter(|_| tried < RENAMINGS && these.len() == those.len())
        {
            tried += 1;
            if self.are_same_with(&sides, [&these[..partners.len()], &partners])? {
                if partners.len() == these.len() {
                    return Ok(true);
                }
                let free = those.iter().filter(|own| !partners.contains(*own)).rev();
                waiting.extend(free.map(|own| [&partners[..], std::slice::from_ref(own)].concat()));
            }
        }
        // Constraints may be equivalent though their hidden variables do not pair off. Then two configurations
        // differ for sure only if their agents or their visible stores do.
        let is_exact =
            these.is_empty() && those.is_empty() || !sides.iter().flatten().any(Tree::is_opaque);
        if is_exact && tried < RENAMINGS {
            return Ok(false);
        }
        let mut seen = |state: State| {
            Ok::<_, Limit>(vec![self.agent(state).clone(), self.visible_store(state)?])
        };
        let seen = [seen(this)?, seen(that)?];
        match self.are_same_with(&seen, [&[], &[]])? {
            true => Err(Limit::Unsupported(
                "two ends of runs differ at most in their hidden names".into(),
            )),
            false => Ok(false),
        }
    }
}
