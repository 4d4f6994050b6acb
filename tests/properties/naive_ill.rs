//! The sequent calculus, unfocused, with every split of the context tried.
//!
//! Without `!` it decides every sequent that has no function symbols. With `!` it tries only so
//! many contractions on a branch.

use std::collections::{BTreeSet, HashMap};

use calculus::ill::{Formula, Formulas, Node, Sequent};
use calculus::term::Term;

struct Naive {
    formulas: Formulas,
    known: HashMap<(Vec<Formula>, Formula, u32), bool>,
}

pub fn is_provable(sequent: &Sequent, contractions: u32) -> bool {
    let mut naive = Naive { formulas: sequent.formulas.clone(), known: HashMap::new() };
    naive.proves(&sequent.hypotheses, &[], sequent.goal, contractions)
}

fn splits(context: &[Formula]) -> impl Iterator<Item = [Vec<Formula>; 2]> {
    (0..1u32 << context.len()).map(move |mask| {
        [0, 1].map(|side| {
            (0..context.len()).filter(|i| mask >> i & 1 == side).map(|i| context[i]).collect()
        })
    })
}

impl Naive {
    fn proves(
        &mut self,
        context: &[Formula],
        more: &[Formula],
        goal: Formula,
        copies: u32,
    ) -> bool {
        let mut context = [context, more].concat();
        context.sort();
        let key = (context.clone(), goal, copies);
        if let Some(&known) = self.known.get(&key) {
            return known;
        }
        let result = context == [goal]
            || self.right(&context, goal, copies)
            || (0..context.len()).any(|index| self.left(&context, index, goal, copies));
        self.known.insert(key, result);
        result
    }

    /// The constants of a sequent, and last a new one.
    fn constants(&self, context: &[Formula], goal: Formula) -> Vec<Term> {
        let (mut found, mut waiting) = (BTreeSet::new(), [context, &[goal]].concat());
        while let Some(formula) = waiting.pop() {
            match self.formulas.node(formula) {
                Node::Atom(atom) => {
                    found.extend(self.formulas.atom(atom).arguments.iter().cloned())
                }
                node => waiting.extend(node.parts()),
            }
        }
        let new = (0..)
            .map(|number| Term::constant(&format!("e{number}")))
            .find(|constant| !found.contains(constant));
        found.into_iter().filter(|term| !matches!(term, Term::Bound(_))).chain(new).collect()
    }

    /// The instances that a quantifier rule may use.
    fn instances(
        &mut self,
        body: Formula,
        is_eigen: bool,
        context: &[Formula],
        goal: Formula,
    ) -> Vec<Formula> {
        let terms = self.constants(context, goal);
        let skipped = if is_eigen { terms.len() - 1 } else { 0 };
        terms[skipped..].iter().map(|term| self.formulas.open(body, term)).collect()
    }

    fn right(&mut self, context: &[Formula], goal: Formula, n: u32) -> bool {
        let is_banged = |a: &Formula| matches!(self.formulas.node(*a), Node::Bang(_));
        match self.formulas.node(goal) {
            Node::Atom(_) | Node::Zero => false,
            Node::One => context.is_empty(),
            Node::Top => true,
            Node::Bang(a) => context.iter().all(is_banged) && self.proves(context, &[], a, n),
            Node::Tensor(a, b) => splits(context)
                .any(|[x, y]| self.proves(&x, &[], a, n) && self.proves(&y, &[], b, n)),
            Node::With(a, b) => self.proves(context, &[], a, n) && self.proves(context, &[], b, n),
            Node::Plus(a, b) => self.proves(context, &[], a, n) || self.proves(context, &[], b, n),
            Node::Implies(a, b) => self.proves(context, &[a], b, n),
            node @ (Node::Forall(body) | Node::Exists(body)) => {
                let instances =
                    self.instances(body, matches!(node, Node::Forall(_)), context, goal);
                instances.into_iter().any(|a| self.proves(context, &[], a, n))
            }
        }
    }

    fn left(&mut self, context: &[Formula], index: usize, goal: Formula, n: u32) -> bool {
        let rest = &[&context[..index], &context[index + 1..]].concat();
        match self.formulas.node(context[index]) {
            Node::Atom(_) | Node::Top => false,
            Node::Zero => true,
            Node::One => self.proves(rest, &[], goal, n),
            Node::Bang(a) => {
                self.proves(rest, &[], goal, n)
                    || self.proves(rest, &[a], goal, n)
                    || n > 0 && self.proves(context, &[context[index]], goal, n - 1)
            }
            Node::Tensor(a, b) => self.proves(rest, &[a, b], goal, n),
            Node::With(a, b) => {
                self.proves(rest, &[a], goal, n) || self.proves(rest, &[b], goal, n)
            }
            Node::Plus(a, b) => {
                self.proves(rest, &[a], goal, n) && self.proves(rest, &[b], goal, n)
            }
            Node::Implies(a, b) => splits(rest)
                .any(|[x, y]| self.proves(&x, &[], a, n) && self.proves(&y, &[b], goal, n)),
            node @ (Node::Forall(body) | Node::Exists(body)) => {
                let instances =
                    self.instances(body, matches!(node, Node::Exists(_)), context, goal);
                instances.into_iter().any(|a| self.proves(rest, &[a], goal, n))
            }
        }
    }
}
