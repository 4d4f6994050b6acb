//! Whether two configurations with different numbers are one all the same, which `confluent` asks.

use super::{Configuration, Machine};
use crate::defined::Tree;
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::system::State;
use crate::term::Variable;

impl Machine<'_> {
    pub(super) fn have_one_configuration(
        &mut self,
        this: State,
        that: State,
    ) -> Result<bool, Limit> {
        let [left, right] = [this, that].map(|state| self.states[state as usize].clone());
        let trees = |own: &Configuration| {
            Vec::from_iter([own.agent.clone()].into_iter().chain(own.store.clone()))
        };
        let (left, right) = (trees(&left), trees(&right));
        self.interpreter.begin(left.iter().chain(&right));
        let mut is_same = true;
        for (this, that) in left.iter().zip(&right) {
            is_same = is_same && self.interpreter.same(this, that)?;
        }
        if is_same
            || left.iter().all(|tree| tree.newest() == 0)
                && right.iter().all(|tree| tree.newest() == 0)
        {
            return Ok(is_same);
        }
        // With hidden names, they differ for sure only if they do with all of those taken for one.
        let merged = |tree: &Tree| {
            let one = |hidden: Variable| (hidden.clone(), Variable::fresh(1, hidden.sort).into());
            tree.substitute(&tree.hidden_variables().into_iter().map(one).collect())
        };
        let stores = self.visible_store(this).zip(self.visible_store(that));
        let may_be_same = self.interpreter.same(&merged(&left[0]), &merged(&right[0]))?
            && stores.map_or(Ok(true), |(this, that)| {
                self.interpreter.same(&merged(&this), &merged(&that))
            })?;
        match may_be_same {
            true => Err(Limit::Unsupported(
                "two ends of runs differ at most in their hidden names".into(),
            )),
            false => Ok(false),
        }
    }
}
