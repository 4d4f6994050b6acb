//! Linear temporal logic, and its tableau.
//!
//! A goal of the tableau is twice the position of a formula, plus one if it is negated.

use std::sync::Arc;

use super::Atom;
use crate::limit::{Limit, Unfolding};

#[derive(Clone, Debug, PartialEq)]
pub enum Temporal<Leaf = Atom> {
    Atom(Leaf),
    Not(Arc<Self>),
    /// With no parts, this is true.
    And(Arc<[Self]>),
    Or(Arc<[Self]>),
    Implies(Arc<[Self; 2]>),
    Next(Arc<Self>),
    Always(Arc<Self>),
    Eventually(Arc<Self>),
    Until(Arc<[Self; 2]>),
}

impl<Leaf> Temporal<Leaf> {
    /// The formula with another in the place of each atom.
    pub fn replace<New>(&self, new: &mut dyn FnMut(&Leaf) -> Temporal<New>) -> Temporal<New> {
        let mut part = |part: &Self| crate::deep(|| part.replace(new));
        match self {
            Self::Atom(leaf) => new(leaf),
            Self::Not(inner) => Temporal::Not(part(inner).into()),
            Self::And(parts) => Temporal::And(parts.iter().map(part).collect()),
            Self::Or(parts) => Temporal::Or(parts.iter().map(part).collect()),
            Self::Implies(sides) => Temporal::Implies(sides.each_ref().map(part).into()),
            Self::Next(inner) => Temporal::Next(part(inner).into()),
            Self::Always(inner) => Temporal::Always(part(inner).into()),
            Self::Eventually(inner) => Temporal::Eventually(part(inner).into()),
            Self::Until(sides) => Temporal::Until(sides.each_ref().map(part).into()),
        }
    }
}

enum Node {
    Atom(Atom),
    All(Vec<u32>),
    Next(u32),
    Until(u32, u32),
}

/// Goals, sorted, each with whether it is an `until` that an accepting state waits for.
pub type Goals = Vec<(u32, bool)>;

pub struct Tableau {
    nodes: Vec<Node>,
    /// The goal that the formula is false.
    pub negation: u32,
}

impl Tableau {
    pub fn of(formula: &Temporal) -> Self {
        let mut tableau = Self { nodes: Vec::new(), negation: 0 };
        tableau.negation = tableau.goal(formula) ^ 1;
        tableau
    }

    fn goal(&mut self, formula: &Temporal) -> u32 {
        let truth = || Temporal::And(Arc::default());
        let (node, is_negated) = match formula {
            Temporal::Not(inner) => return self.goal(inner) ^ 1,
            Temporal::Atom(atom) => (Node::Atom(*atom), false),
            Temporal::And(parts) => {
                (Node::All(parts.iter().map(|part| self.goal(part)).collect()), false)
            }
            Temporal::Or(parts) => {
                (Node::All(parts.iter().map(|part| self.goal(part) ^ 1).collect()), true)
            }
            Temporal::Implies(sides) => {
                (Node::All(vec![self.goal(&sides[0]), self.goal(&sides[1]) ^ 1]), true)
            }
            Temporal::Next(inner) => (Node::Next(self.goal(inner)), false),
            Temporal::Always(inner) => {
                (Node::Until(self.goal(&truth()), self.goal(inner) ^ 1), true)
            }
            Temporal::Eventually(inner) => {
                (Node::Until(self.goal(&truth()), self.goal(inner)), false)
            }
            Temporal::Until(sides) => {
                (Node::Until(self.goal(&sides[0]), self.goal(&sides[1])), false)
            }
        };
        self.nodes.push(node);
        2 * (self.nodes.len() as u32 - 1) + u32::from(is_negated)
    }

    /// The least sets of goals for the next unit under which these goals hold now.
    pub fn next(
        &self,
        goals: &Goals,
        makes_due: bool,
        mut holds: impl FnMut(Atom) -> Result<bool, Limit>,
    ) -> Result<Vec<Goals>, Limit> {
        let (mut found, mut unfolding) = (Vec::<Goals>::new(), Unfolding::default());
        let mut branches =
            vec![(Vec::from_iter(goals.iter().map(|&(goal, _)| goal)), Vec::new(), Goals::new())];
        while let Some((mut open, mut done, mut later)) = branches.pop() {
            unfolding.count()?;
            let Some(goal) = open.pop() else {
                later.sort_unstable_by_key(|&(goal, is_due)| (goal, !is_due));
                later.dedup_by_key(|&mut (goal, _)| goal);
                if !found.iter().any(|old| old.iter().all(|goal| later.contains(goal))) {
                    found.retain(|old| !later.iter().all(|goal| old.contains(goal)));
                    found.push(later);
                }
                continue;
            };
            let (node, sign) = (
                self.nodes.get(goal as usize / 2).ok_or(Limit::Size("the goals of a formula"))?,
                goal % 2,
            );
            let ways: Vec<(Vec<u32>, Option<_>)> = match (node, sign) {
                _ if done.contains(&goal) => vec![(vec![], None)],
                (Node::Atom(atom), _) => {
                    Vec::from_iter((holds(*atom)? == (sign == 0)).then_some((vec![], None)))
                }
                (Node::All(parts), 0) => vec![(parts.clone(), None)],
                (Node::All(parts), _) => parts.iter().map(|part| (vec![part ^ 1], None)).collect(),
                (Node::Next(inner), _) => vec![(vec![], Some((inner ^ sign, false)))],
                (&Node::Until(waiting, end), 0) => vec![
                    (vec![end], None),
                    (vec![waiting], Some((goal, makes_due || goals.contains(&(goal, true))))),
                ],
                (&Node::Until(waiting, end), _) => {
                    vec![(vec![waiting ^ 1, end ^ 1], None), (vec![end ^ 1], Some((goal, false)))]
                }
            };
            done.push(goal);
            for ((mut open, done, mut later), (now, next)) in
                std::iter::repeat_n((open, done, later), ways.len()).zip(ways)
            {
                open.extend(now);
                later.extend(next);
                branches.push((open, done, later));
            }
        }
        Ok(found)
    }
}
