//! Turns resolution proofs into a derivation in linear logic.
//!
//! All formulas are kept among the reusable hypotheses. A clause with one positive literal becomes
//! a proof of that literal from its negative ones. Any other becomes a proof of some target `G`,
//! with the reusable hypothesis `!B -o G` for each positive `B`. A resolution is then a lemma.

use batsat::Lit;
use calculus::ill::{Formula, Formulas, Node, Sequent};
use calculus::limit::{Budget, Limit};
use kernel::Index;
use kernel::derivation::{Derivation, Side, Step};
use rustc_hash::FxHashMap;

use super::erasure::{Erasure, Rule, Variable};
use super::resolution::{Clause, Origin, Resolution};
use super::sat::Log;
use crate::writer::{Writer, name, part_of};

const LOWEST: usize = 0;
const UPPER: usize = 1;

/// A step for a clause. With a `head`, it proves that literal, and so serves every target.
#[derive(Clone, Copy)]
struct Derived {
    step: Index,
    head: Option<Variable>,
}

struct Builder<'a> {
    erasure: &'a Erasure,
    resolutions: &'a [Resolution],
    budget: &'a Budget,
    formulas: Formulas,
    writer: Writer,
    /// By solver, clause and target; the target is left out where it does not matter.
    derived: FxHashMap<(usize, Clause, Option<Variable>), Derived>,
    /// For a variable and a target: `!B` and `!B -o G`.
    negations: FxHashMap<(Variable, Variable), (Formula, Formula)>,
    fetched: FxHashMap<Formula, Index>,
    lifted: FxHashMap<Formula, Index>,
}

/// `logs` are those of the lowest and the upper solver, and `place` is that of the last lemma.
pub fn derive(
    sequent: &Sequent,
    erasure: &Erasure,
    logs: [Option<&Log>; 2],
    place: usize,
    budget: &Budget,
) -> Result<Derivation, Limit> {
    let resolutions =
        logs.into_iter().flatten().map(|log| Resolution::of(log, erasure.formulas.len(), budget));
    let resolutions = &resolutions.collect::<Result<Vec<_>, _>>()?;
    let (formulas, (writer, derived, negations, fetched, lifted)) =
        (sequent.formulas.clone(), Default::default());
    let mut builder = Builder {
        erasure,
        resolutions,
        budget,
        formulas,
        writer,
        derived,
        negations,
        fetched,
        lifted,
    };
    let step = builder.lemma(LOWEST, place, sequent.goal)?;
    let last = sequent.hypotheses.iter().fold(step, |step, &a| builder.store(a, step));
    Ok(builder.writer.derivation(&builder.formulas, last))
}

impl Builder<'_> {
    fn variable(&self, formula: Formula) -> Variable {
        self.erasure.variables[formula.index()]
    }

    fn formula(&self, variable: Variable) -> Formula {
        self.erasure.formulas[variable as usize]
    }

    /// A proof of `goal` from the negative literals of a lemma that has no other positive one.
    fn lemma(&mut self, solver: usize, place: usize, goal: Formula) -> Result<Index, Limit> {
        let target = self.variable(goal);
        let derived = self.clause(solver, self.resolutions[solver].of_event[place], target)?;
        let mut step = self.towards(derived, target);
        let mut dressed = goal;
        while let Node::Bang(body) = self.formulas.node(dressed) {
            (step, dressed) = (self.writer.push(Step::Promotion { premise: step }), body);
        }
        Ok(step)
    }

    fn clause(
        &mut self,
        solver: usize,
        clause: Clause,
        target: Variable,
    ) -> Result<Derived, Limit> {
        let known = |target| self.derived.get(&(solver, clause, target));
        if let Some(&derived) = known(Some(target)).or_else(|| known(None)) {
            return Ok(derived);
        }
        let derived =
            calculus::deep(|| match &self.resolutions[solver].origins[clause as usize] {
                Origin::Given(rule) => self.given(*rule, target),
                Origin::Excluded(literal) => Ok(self.assumed(literal.var().idx())),
                Origin::Chain(first, links) => {
                    self.budget.check()?;
                    links.iter().try_fold(
                        self.clause(solver, *first, target)?,
                        |so_far, &(other, literal)| {
                            let other = self.clause(solver, other, target)?;
                            Ok(self.resolve(so_far, other, literal, target))
                        },
                    )
                }
            })?;
        self.derived.insert((solver, clause, derived.head.is_none().then_some(target)), derived);
        Ok(derived)
    }

    /// Resolves two clauses, of which the second has `literal`.
    fn resolve(
        &mut self,
        first: Derived,
        second: Derived,
        literal: Lit,
        target: Variable,
    ) -> Derived {
        let (giver, user) = if literal.sign() { (second, first) } else { (first, second) };
        let pivot = literal.var().idx();
        if giver.head == Some(pivot) {
            let step = self.writer.push(Step::Lemma { left: giver.step, right: user.step });
            return Derived { step, ..user };
        }
        if giver.head.is_some() || pivot == target {
            return giver;
        }
        let (premise, (bang, negation)) =
            (self.towards(user, target), self.negation(pivot, target));
        let premise = self.writer.push(Step::BangLeft { formula: name(bang), premise });
        let left = self.writer.push(Step::ImpliesRight { formula: name(negation), premise });
        Derived { step: self.writer.push(Step::Lemma { left, right: giver.step }), head: None }
    }

    fn negation(&mut self, variable: Variable, target: Variable) -> (Formula, Formula) {
        let (formula, goal) = (self.formula(variable), self.formula(target));
        *self.negations.entry((variable, target)).or_insert_with(|| {
            let bang = self.formulas.add(Node::Bang(formula));
            (bang, self.formulas.add(Node::Implies(bang, goal)))
        })
    }

    /// The step for a clause, as a proof of the target.
    fn towards(&mut self, derived: Derived, target: Variable) -> Index {
        let Some(head) = derived.head.filter(|&head| head != target) else { return derived.step };
        let (_, negation) = self.negation(head, target);
        let formula = name(negation);
        let left = self.writer.share(Step::Promotion { premise: derived.step });
        let right = self.writer.share(Step::Axiom { formula: name(self.formula(target)) });
        let premise = self.writer.share(Step::ImpliesLeft { formula, left, right });
        self.writer.share(Step::Dereliction { formula, premise })
    }

    fn assumed(&mut self, variable: Variable) -> Derived {
        Derived { step: self.fetch(self.formula(variable)), head: Some(variable) }
    }

    fn given(&mut self, rule: Rule, target: Variable) -> Result<Derived, Limit> {
        let (variable, step) = match rule {
            Rule::Hypothesis(variable) => return Ok(self.assumed(variable)),
            Rule::Goal => return Ok(Derived { head: None, ..self.assumed(target) }),
            Rule::Left(variable, side) => {
                return Ok(self.left(self.formula(variable), side, target));
            }
            Rule::Right(variable, side) => (variable, self.right(self.formula(variable), side)),
            Rule::Discharge(variable, place) => {
                let formula = self.formula(variable);
                let (premise, conclusion) = (
                    part_of(&self.formulas, formula, Side::First),
                    part_of(&self.formulas, formula, Side::Second),
                );
                let step = self.lemma(UPPER, place, conclusion)?;
                (
                    variable,
                    Step::ImpliesRight {
                        formula: name(formula),
                        premise: self.store(premise, step),
                    },
                )
            }
        };
        Ok(Derived { step: self.writer.push(step), head: Some(variable) })
    }

    fn left(&mut self, principal: Formula, side: Side, target: Variable) -> Derived {
        let (formula, part) = (name(principal), part_of(&self.formulas, principal, side));
        let (step, head) = match self.formulas.node(principal) {
            Node::With(..) => {
                (Step::WithLeft { formula, side, premise: self.undress(part) }, Some(part))
            }
            Node::Tensor(a, b) => {
                let step = self.assumed(self.variable(part)).step;
                let premise = [a, b].into_iter().fold(step, |step, part| self.store(part, step));
                (Step::TensorLeft { formula, premise }, Some(part))
            }
            Node::Implies(a, b) => (
                Step::ImpliesLeft { formula, left: self.fetch(a), right: self.undress(b) },
                Some(b),
            ),
            Node::Plus(a, b) => {
                let [left, right] = [a, b].map(|part| {
                    let assumed = self.assumed(self.variable(part));
                    let step = self.towards(assumed, target);
                    self.store(part, step)
                });
                (Step::PlusLeft { formula, left, right }, None)
            }
            _ => (Step::ZeroLeft { context: Vec::new(), goal: name(self.formula(target)) }, None),
        };
        let premise = self.writer.push(step);
        let step = self.writer.push(Step::Dereliction { formula, premise });
        Derived { step, head: head.map(|head| self.variable(head)) }
    }

    fn right(&mut self, principal: Formula, side: Side) -> Step {
        let formula = name(principal);
        match self.formulas.node(principal) {
            Node::With(a, b) => Step::WithRight { left: self.fetch(a), right: self.fetch(b) },
            Node::Tensor(a, b) => Step::TensorRight { left: self.fetch(a), right: self.fetch(b) },
            Node::Plus(..) => Step::PlusRight {
                formula,
                premise: self.fetch(part_of(&self.formulas, principal, side)),
            },
            Node::Implies(a, b) => {
                let step = self.fetch(b);
                Step::ImpliesRight { formula, premise: self.store(a, step) }
            }
            Node::Top => Step::TopRight { context: Vec::new() },
            _ => Step::OneRight,
        }
    }

    /// `A; · |- !...!A`
    fn fetch(&mut self, wanted: Formula) -> Index {
        if let Some(&step) = self.fetched.get(&wanted) {
            return step;
        }
        let formula = name(wanted);
        let step = match self.formulas.node(wanted) {
            Node::Bang(body) => Step::Promotion { premise: calculus::deep(|| self.fetch(body)) },
            _ => Step::Dereliction { formula, premise: self.writer.push(Step::Axiom { formula }) },
        };
        *self.fetched.entry(wanted).or_insert(self.writer.push(step))
    }

    /// `·; !...!A |- A`
    fn undress(&mut self, formula: Formula) -> Index {
        if !matches!(self.formulas.node(formula), Node::Bang(_)) {
            return self.writer.push(Step::Axiom { formula: name(formula) });
        }
        let step = self.assumed(self.variable(formula)).step;
        self.store(formula, step)
    }

    /// Gives a step the linear hypothesis `stable` in place of the reusable one for its variable.
    fn store(&mut self, stable: Formula, mut premise: Index) -> Index {
        let Node::Bang(body) = self.formulas.node(stable) else {
            let bang = self.formulas.add(Node::Bang(stable));
            let right = self.writer.push(Step::BangLeft { formula: name(bang), premise });
            let left = calculus::deep(|| self.lift(stable, bang));
            return self.writer.push(Step::Cut { left, right });
        };
        if matches!(self.formulas.node(body), Node::Bang(_)) {
            premise = calculus::deep(|| self.store(body, premise));
            premise = self.writer.push(Step::Dereliction { formula: name(body), premise });
        }
        self.writer.push(Step::BangLeft { formula: name(stable), premise })
    }

    /// `·; A |- !A`, for an `A` that is made of banged formulas by `*`, `+`, `1` and `0`.
    fn lift(&mut self, stable: Formula, bang: Formula) -> Index {
        if let Some(&step) = self.lifted.get(&stable) {
            return step;
        }
        let (formula, node) = (name(stable), self.formulas.node(stable));
        let mut case = |side, parts: &[Formula]| {
            let step = self.right(stable, side);
            let premise = self.writer.push(step);
            let step = self.writer.push(Step::Promotion { premise });
            parts.iter().fold(step, |step, &part| self.store(part, step))
        };
        let step = match node {
            Node::Tensor(a, b) => Step::TensorLeft { formula, premise: case(Side::First, &[a, b]) },
            Node::Plus(a, b) => Step::PlusLeft {
                formula,
                left: case(Side::First, &[a]),
                right: case(Side::Second, &[b]),
            },
            Node::One => Step::OneLeft { premise: case(Side::First, &[]) },
            _ => Step::ZeroLeft { context: Vec::new(), goal: name(bang) },
        };
        *self.lifted.entry(stable).or_insert(self.writer.push(step))
    }
}
