//! Collects the steps of derivations, and writes out those that a result needs.
//!
//! Until then a step names its formulas by their handles, and steps that lead nowhere cost nothing
//! but memory.

use calculus::OrderedSet;
use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::term::{Identity, Term};
use kernel::Index;
use kernel::derivation::{Derivation, FormulaEntry, Side, Step, TermEntry};
use rustc_hash::FxHashMap;

#[derive(Default)]
pub struct Writer {
    steps: Vec<Step>,
    shared: FxHashMap<Step, Index>,
    terms: OrderedSet<Term>,
}

/// How a step names a formula.
pub fn name(formula: Formula) -> Index {
    formula.index() as Index
}

/// The part of a formula that a step means by `side`.
pub fn part_of(formulas: &Formulas, formula: Formula, side: Side) -> Formula {
    let mut parts = formulas.node(formula).parts();
    if side == Side::First { parts.next() } else { parts.next_back() }.unwrap_or(formula)
}

const UNUSED: Index = Index::MAX;

impl Writer {
    pub fn push(&mut self, step: Step) -> Index {
        self.steps.push(step);
        self.steps.len() as Index - 1
    }

    /// As [`Self::push`], but a step that was shared before is not written again.
    pub fn share(&mut self, step: Step) -> Index {
        *self.shared.entry(step).or_insert_with_key(|step| {
            self.steps.push(step.clone());
            self.steps.len() as Index - 1
        })
    }

    pub fn term(&mut self, term: Term) -> Index {
        let (index, _) = self.terms.insert_full(term);
        index as Index
    }

    /// Adds a hypothesis to a step of `top` right or `0` left.
    pub fn widen(&mut self, step: Index, hypothesis: Formula) {
        if let Step::TopRight { context } | Step::ZeroLeft { context, .. } =
            &mut self.steps[step as usize]
        {
            context.push(name(hypothesis));
        }
    }

    /// Replaces the parts of a tensor among the hypotheses by the tensor.
    pub fn unpack(&mut self, formulas: &Formulas, tensor: Formula, premise: Index) -> Index {
        let formula = name(tensor);
        let step = match formulas.node(tensor) {
            Node::Tensor(a, b) => {
                let premise = calculus::deep(|| {
                    [a, b].iter().fold(premise, |step, &factor| self.unpack(formulas, factor, step))
                });
                Step::TensorLeft { formula, premise }
            }
            Node::One => Step::OneLeft { premise },
            Node::Bang(_) => Step::BangLeft { formula, premise },
            _ => return premise,
        };
        self.push(step)
    }

    /// The derivation of one sequent.
    pub fn derivation(self, formulas: &Formulas, last: Index) -> Derivation {
        self.finish(formulas, &mut [last])
    }

    /// The steps that `roots` rest on. `roots` are renumbered to match.
    pub fn finish(mut self, formulas: &Formulas, roots: &mut [Index]) -> Derivation {
        let mut numbers = vec![UNUSED; self.steps.len()];
        let mut listed = vec![UNUSED; formulas.count()];
        roots.iter().for_each(|&root| numbers[root as usize] = 0);
        for (index, step) in self.steps.iter_mut().enumerate().rev() {
            if numbers[index] != UNUSED {
                visit(step, |field, value| match field {
                    Field::Step => numbers[*value as usize] = 0,
                    Field::Formula => listed[*value as usize] = 0,
                    Field::Term => {}
                });
            }
        }
        let mut tables = Tables::default();
        tables.formulas(formulas, &mut listed);
        let (mut index, mut kept) = (0, 0);
        self.steps.retain_mut(|step| {
            index += 1;
            let is_needed = numbers[index - 1] != UNUSED;
            if is_needed {
                numbers[index - 1] = kept;
                kept += 1;
                visit(step, |field, value| {
                    *value = match field {
                        Field::Step => numbers[*value as usize],
                        Field::Formula => listed[*value as usize],
                        Field::Term => tables.term(&self.terms[*value as usize]),
                    }
                });
            }
            is_needed
        });
        roots.iter_mut().for_each(|root| *root = numbers[*root as usize]);
        Derivation { steps: self.steps, ..tables.derivation }
    }
}

enum Field {
    Step,
    Formula,
    Term,
}

fn visit(step: &mut Step, mut visit: impl FnMut(Field, &mut Index)) {
    use Step::*;
    let (formula, term, first, second) = match step {
        OneRight => return,
        Axiom { formula } | Fact { formula } => (Some(formula), None, None, None),
        TopRight { context } => return context.iter_mut().for_each(|a| visit(Field::Formula, a)),
        ZeroLeft { context, goal } => {
            return context.iter_mut().chain([goal]).for_each(|a| visit(Field::Formula, a));
        }
        Promotion { premise } | OneLeft { premise } => (None, None, Some(premise), None),
        Cut { left, right }
        | Lemma { left, right }
        | TensorRight { left, right }
        | WithRight { left, right } => (None, None, Some(left), Some(right)),
        ImpliesLeft { formula, left, right } | PlusLeft { formula, left, right } => {
            (Some(formula), None, Some(left), Some(right))
        }
        Dereliction { formula, premise }
        | BangLeft { formula, premise }
        | TensorLeft { formula, premise }
        | ImpliesRight { formula, premise }
        | WithLeft { formula, premise, .. }
        | PlusRight { formula, premise } => (Some(formula), None, Some(premise), None),
        ForallLeft { formula, term, premise }
        | ForallRight { formula, term, premise }
        | ExistsLeft { formula, term, premise }
        | ExistsRight { formula, term, premise } => {
            (Some(formula), Some(term), Some(premise), None)
        }
    };
    formula.into_iter().for_each(|value| visit(Field::Formula, value));
    term.into_iter().for_each(|value| visit(Field::Term, value));
    first.into_iter().chain(second).for_each(|value| visit(Field::Step, value));
}

#[derive(Default)]
struct Tables {
    derivation: Derivation,
    terms: FxHashMap<Term, Index>,
}

impl Tables {
    /// Lists the formulas that are marked in `listed`, with their parts, and numbers them there.
    fn formulas(&mut self, formulas: &Formulas, listed: &mut [Index]) {
        for (formula, node) in formulas.iter().rev() {
            if listed[formula.index()] != UNUSED {
                node.parts().for_each(|part| listed[part.index()] = 0);
            }
        }
        for (formula, node) in formulas.iter() {
            if listed[formula.index()] == UNUSED {
                continue;
            }
            let of = |part: Formula| listed[part.index()];
            let entry = match node {
                Node::Atom(atom) => {
                    let atom = formulas.atom(atom);
                    let terms: Vec<_> = atom.arguments.iter().map(|term| self.term(term)).collect();
                    match &atom.predicate {
                        Predicate::Named(name) => FormulaEntry::Atom(name.to_string(), terms),
                        Predicate::Builtin(relation) => {
                            FormulaEntry::Builtin(relation.symbol().into(), terms[0], terms[1])
                        }
                    }
                }
                Node::One => FormulaEntry::One,
                Node::Zero => FormulaEntry::Zero,
                Node::Top => FormulaEntry::Top,
                Node::Bang(a) => FormulaEntry::Bang(of(a)),
                Node::Tensor(a, b) => FormulaEntry::Tensor(of(a), of(b)),
                Node::With(a, b) => FormulaEntry::With(of(a), of(b)),
                Node::Plus(a, b) => FormulaEntry::Plus(of(a), of(b)),
                Node::Implies(a, b) => FormulaEntry::Implies(of(a), of(b)),
                Node::Forall(a) => FormulaEntry::Forall(of(a)),
                Node::Exists(a) => FormulaEntry::Exists(of(a)),
            };
            listed[formula.index()] = self.derivation.formulas.len() as Index;
            self.derivation.formulas.push(entry);
        }
    }

    fn term(&mut self, term: &Term) -> Index {
        if let Some(&known) = self.terms.get(term) {
            return known;
        }
        let parts: Vec<_> = term.children().iter().map(|part| self.term(part)).collect();
        self.derivation.terms.push(match term {
            Term::Variable(variable) => match &variable.identity {
                Identity::Named(name) => TermEntry::Named(name.to_string()),
                Identity::Fresh(index) => TermEntry::Fresh(*index),
            },
            Term::Bound(index) => TermEntry::Bound(*index),
            Term::Number(number) => TermEntry::Number(number.to_string()),
            Term::Apply(name, _) => TermEntry::Apply(name.to_string(), parts),
            Term::Arithmetic(op, _) => {
                TermEntry::Arithmetic(op.symbol().into(), parts[0], parts[1])
            }
        });
        let index = self.derivation.terms.len() as Index - 1;
        self.terms.insert(term.clone(), index);
        index
    }
}
