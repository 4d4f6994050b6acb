//! Stores as lists of numbered constraints, for the reduction "components".
//!
//! A store is satisfiable, or is `false` alone. So only the facts that shared variables or atoms link to
//! a question can bear on its answer, and an answer is remembered with just those.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::OrderedSet;
use crate::constraint::{Constraint, Oracle};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::Variable;

/// A position in a table of constraints.
pub type Fact = u32;
const FALSE: Fact = 0;

/// A fact, and then those of a store that bear on it.
type Question = SmallVec<[Fact; 8]>;

pub struct Facts {
    constraints: OrderedSet<Constraint>,
    /// The variables of each, by number. All uninterpreted atoms count as one more variable, `None`.
    links: Vec<Vec<usize>>,
    variables: OrderedSet<Option<Variable>>,
    entailed: FxHashMap<Question, bool>,
    admitted: FxHashMap<Question, bool>,
    /// The facts that have been asked about, while they are being noted.
    pub asked: Option<OrderedSet<Fact>>,
}

impl Default for Facts {
    fn default() -> Self {
        let (variables, entailed, admitted) = Default::default();
        let constraints = OrderedSet::from_iter([Constraint::FALSE]);
        Self { constraints, links: vec![Vec::new()], variables, entailed, admitted, asked: None }
    }
}

impl Facts {
    pub fn get(&self, fact: Fact) -> &Constraint {
        &self.constraints[fact as usize]
    }

    pub fn number(&mut self, constraint: &Constraint) -> Fact {
        let (fact, is_new) = self.constraints.insert_full(constraint.clone());
        if is_new {
            let links = constraint.variables().into_iter().map(Some);
            let links = links.chain(constraint.has_atoms().then_some(None)).map(|link| {
                let (number, _) = self.variables.insert_full(link);
                number
            });
            self.links.push(links.collect());
        }
        fact as Fact
    }

    /// The facts that are the conjuncts of a constraint.
    pub fn of(&mut self, constraint: &Constraint) -> Vec<Fact> {
        let conjuncts = constraint.conjuncts().iter().filter(|part| **part != Constraint::TRUE);
        conjuncts.map(|part| self.number(part)).collect()
    }

    pub fn conjunction(&self, facts: &[Fact]) -> Constraint {
        Constraint::all(facts.iter().map(|&fact| self.get(fact).clone()))
    }

    fn question(&self, store: &[Fact], fact: Fact) -> Question {
        let (mut linked, mut apart, mut next) =
            (Question::from_slice(&[fact]), Question::from_slice(store), 0);
        while let Some(&known) = linked.get(next) {
            let links = &self.links[known as usize];
            apart.retain(|other| {
                let is_linked = self.links[*other as usize].iter().any(|link| links.contains(link));
                linked.extend(is_linked.then_some(*other));
                !is_linked
            });
            next += 1;
        }
        linked
    }

    pub fn entails(
        &mut self,
        store: &[Fact],
        fact: Fact,
        oracle: &mut dyn Oracle,
    ) -> Result<bool, Limit> {
        self.asked.iter_mut().for_each(|asked| _ = asked.insert(fact));
        if store == [FALSE] || store.contains(&fact) {
            return Ok(true);
        }
        let question = self.question(store, fact);
        if let Some(&answer) = self.entailed.get(&question) {
            return Ok(answer);
        }
        let answer = oracle.follows(&self.conjunction(&question[1..]), self.get(fact))?;
        Ok(*self.entailed.entry(question).or_insert(answer))
    }

    pub fn tell(
        &mut self,
        store: &mut Vec<Fact>,
        fact: Fact,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Limit> {
        if *store == [FALSE] || store.contains(&fact) {
            return Ok(());
        }
        let question = self.question(store, fact);
        if !self.admitted.contains_key(&question) {
            let answer = oracle.satisfiable(&self.conjunction(&question))?;
            self.admitted.insert(question.clone(), answer);
        }
        match self.admitted[&question] {
            true => store.push(fact),
            false => *store = vec![FALSE],
        }
        Ok(())
    }
}
