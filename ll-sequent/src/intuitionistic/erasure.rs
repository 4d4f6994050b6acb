//! A sequent with its linearity erased, as flat clauses over one variable for each subformula.
//!
//! A formula on the left gets the clauses that take it apart, and one on the right those that
//! build it. An implication on the right cannot be built by a flat clause, and is left to the
//! search for worlds.

use batsat::{Lit, Var};
use calculus::ill::{Formula, Node, Sequent};
use kernel::countermodel::Keys;
use kernel::derivation::Side;
use rustc_hash::FxHashMap;

pub type Variable = u32;

pub fn positive(variable: Variable) -> Lit {
    Lit::new(Var::unsafe_from_idx(variable), true)
}

#[derive(Clone, Copy)]
pub enum Connective {
    Atom,
    True,
    False,
    And(Variable, Variable),
    Or(Variable, Variable),
    Implies(Variable, Variable),
}

/// Why a clause holds.
#[derive(Clone, Copy)]
pub enum Rule {
    Hypothesis(Variable),
    /// The goal is false. This holds in the lowest world only.
    Goal,
    /// The left rule of the variable's formula; for a conjunction, towards one side.
    Left(Variable, Side),
    Right(Variable, Side),
    /// An implication, from a lemma of the upper solver that assumes its premise.
    Discharge(Variable, usize),
}

pub struct Erasure {
    /// The variable of each formula of the table. `!A` has that of `A`.
    pub variables: Vec<Variable>,
    /// The formula of each variable, which has no `!` outermost.
    pub formulas: Vec<Formula>,
    pub connectives: Vec<Connective>,
    pub hypotheses: Vec<Variable>,
    pub goal: Variable,
    /// Whether each variable occurs on the left, and on the right.
    pub polarities: Vec<[bool; 2]>,
    /// Whether every intuitionistic proof of it gives a linear one.
    pub is_faithful: bool,
}

impl Erasure {
    pub fn of(sequent: &Sequent) -> Self {
        let table = &sequent.formulas;
        let (mut variables, mut formulas, mut connectives) =
            (Vec::<Variable>::new(), Vec::new(), Vec::new());
        let is_quantified = table.iter().any(|(_, node)| node.is_quantifier());
        let (keys, mut by_key) = (Keys::new(table), FxHashMap::default());
        for (formula, node) in table.iter() {
            let (new, of) = (formulas.len() as Variable, |part: Formula| variables[part.index()]);
            let connective = match node {
                Node::Bang(a) | Node::Forall(a) | Node::Exists(a) => Err(of(a)),
                Node::Atom(atom) if is_quantified => {
                    let first = *by_key.entry(keys.of(table.atom(atom))).or_insert(new);
                    if first == new { Ok(Connective::Atom) } else { Err(first) }
                }
                Node::Atom(_) => Ok(Connective::Atom),
                Node::One | Node::Top => Ok(Connective::True),
                Node::Zero => Ok(Connective::False),
                Node::Tensor(a, b) | Node::With(a, b) => Ok(Connective::And(of(a), of(b))),
                Node::Plus(a, b) => Ok(Connective::Or(of(a), of(b))),
                Node::Implies(a, b) => Ok(Connective::Implies(of(a), of(b))),
            };
            variables.push(connective.err().unwrap_or(new));
            formulas.extend(connective.is_ok().then_some(formula));
            connectives.extend(connective);
        }
        let hypotheses = sequent.hypotheses.iter().map(|a| variables[a.index()]).collect();
        let (goal, polarities) =
            (variables[sequent.goal.index()], vec![[false; 2]; formulas.len()]);
        let mut erasure = Self {
            variables,
            formulas,
            connectives,
            hypotheses,
            goal,
            polarities,
            is_faithful: false,
        };
        erasure.polarise();
        erasure.is_faithful = !is_quantified && erasure.keeps_proofs(sequent);
        erasure
    }

    fn polarise(&mut self) {
        let polarities = &mut self.polarities;
        self.hypotheses.iter().for_each(|&a| polarities[a as usize][0] = true);
        polarities[self.goal as usize][1] = true;
        for (variable, connective) in self.connectives.iter().enumerate().rev() {
            let [left, right] = polarities[variable];
            let parts = match *connective {
                Connective::And(a, b) | Connective::Or(a, b) => {
                    [(a, [left, right]), (b, [left, right])]
                }
                Connective::Implies(a, b) => [(a, [right, left]), (b, [left, right])],
                _ => continue,
            };
            for (part, [left, right]) in parts {
                polarities[part as usize][0] |= left;
                polarities[part as usize][1] |= right;
            }
        }
    }

    /// Whether each formula that a rule would add to the hypotheses entails its own `!`.
    fn keeps_proofs(&self, sequent: &Sequent) -> bool {
        let mut is_stable: Vec<bool> = Vec::with_capacity(self.variables.len());
        for (formula, node) in sequent.formulas.iter() {
            let [left, right] = self.polarities[self.variables[formula.index()] as usize];
            is_stable.push(match node {
                Node::Bang(_) | Node::One | Node::Zero => true,
                Node::Tensor(a, b) | Node::Plus(a, b) => {
                    match is_stable[a.index()] && is_stable[b.index()] {
                        false if left => return false,
                        both => both,
                    }
                }
                Node::Implies(a, _) if right && !is_stable[a.index()] => return false,
                _ => false,
            });
        }
        sequent.hypotheses.iter().all(|a| is_stable[a.index()])
    }

    pub fn clauses(&self, mut add: impl FnMut(&[Lit], Rule)) {
        use Side::{First, Second};
        self.hypotheses.iter().for_each(|&a| add(&[positive(a)], Rule::Hypothesis(a)));
        for (v, (connective, &[left, right])) in
            (0..).zip(self.connectives.iter().zip(&self.polarities))
        {
            let own = positive(v);
            let mut add_if = |is_wanted, clause: &[Lit], rule| {
                if is_wanted {
                    add(clause, rule);
                }
            };
            match *connective {
                Connective::Atom => {}
                Connective::True => add_if(right, &[own], Rule::Right(v, First)),
                Connective::False => add_if(left, &[!own], Rule::Left(v, First)),
                Connective::And(a, b) => {
                    add_if(left, &[!own, positive(a)], Rule::Left(v, First));
                    add_if(left, &[!own, positive(b)], Rule::Left(v, Second));
                    add_if(right, &[own, !positive(a), !positive(b)], Rule::Right(v, First));
                }
                Connective::Or(a, b) => {
                    add_if(left, &[!own, positive(a), positive(b)], Rule::Left(v, First));
                    add_if(right, &[own, !positive(a)], Rule::Right(v, First));
                    add_if(right, &[own, !positive(b)], Rule::Right(v, Second));
                }
                Connective::Implies(a, b) => {
                    add_if(left, &[!own, !positive(a), positive(b)], Rule::Left(v, First));
                    add_if(right, &[own, !positive(b)], Rule::Right(v, First));
                }
            }
        }
    }
}
