//! The inference rules, one function each.
//!
//! Every formula in a conclusion is closed. The reusable hypotheses `Θ` of a conclusion are those
//! of its premises together, and the figures show them only where a rule changes them.

use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::term::Term;

use super::{Conclusion, Side, Step};
use crate::rejection::{entry, require};
use crate::{Index, Rejection};

type Derived = Result<Conclusion, Rejection>;

pub(super) struct Rules<'a> {
    pub formulas: &'a mut Formulas,
    pub terms: Vec<Term>,
    pub listed: Vec<Formula>,
    /// The conclusions so far. Each is given away at the last of its `uses`.
    pub proved: Vec<Option<Box<Conclusion>>>,
    pub uses: Vec<usize>,
}

fn wrong_connective() -> Rejection {
    Rejection::new("the principal formula has another connective")
}

fn require_goal(premise: &Conclusion, goal: Formula) -> Result<(), Rejection> {
    require(premise.goal == goal, "a premise has another goal than the rule needs")
}

impl Rules<'_> {
    pub fn apply(&mut self, step: &Step) -> Derived {
        match *step {
            Step::Axiom { formula } => self.axiom(formula),
            Step::Fact { formula } => self.fact(formula),
            Step::Cut { left, right } => self.cut(left, right),
            Step::Lemma { left, right } => self.lemma(left, right),
            Step::Dereliction { formula, premise } => self.dereliction(formula, premise),
            Step::BangLeft { formula, premise } => self.bang_left(formula, premise),
            Step::Promotion { premise } => self.promotion(premise),
            Step::OneLeft { premise } => self.one_left(premise),
            Step::OneRight => self.one_right(),
            Step::ZeroLeft { ref context, goal } => self.zero_left(context, goal),
            Step::TopRight { ref context } => self.top_right(context),
            Step::TensorLeft { formula, premise } => self.tensor_left(formula, premise),
            Step::TensorRight { left, right } => self.tensor_right(left, right),
            Step::ImpliesLeft { formula, left, right } => self.implies_left(formula, left, right),
            Step::ImpliesRight { formula, premise } => self.implies_right(formula, premise),
            Step::WithLeft { formula, side, premise } => self.with_left(formula, side, premise),
            Step::WithRight { left, right } => self.with_right(left, right),
            Step::PlusLeft { formula, left, right } => self.plus_left(formula, left, right),
            Step::PlusRight { formula, premise } => self.plus_right(formula, premise),
            Step::ForallLeft { formula, term, premise } => self.forall_left(formula, term, premise),
            Step::ForallRight { formula, term, premise } => {
                self.forall_right(formula, term, premise)
            }
            Step::ExistsLeft { formula, term, premise } => self.exists_left(formula, term, premise),
            Step::ExistsRight { formula, term, premise } => {
                self.exists_right(formula, term, premise)
            }
        }
    }

    pub fn premise(&mut self, step: Index) -> Derived {
        entry(&self.proved, step, "step")?;
        let (kept, uses) = (&mut self.proved[step as usize], &mut self.uses[step as usize]);
        *uses -= 1;
        let conclusion = if *uses == 0 { kept.take() } else { kept.clone() };
        conclusion.map(|boxed| *boxed).ok_or_else(|| Rejection::new("a step was used too often"))
    }

    fn formula(&self, index: Index) -> Result<(Formula, Node), Rejection> {
        let formula = *entry(&self.listed, index, "formula")?;
        require(self.formulas.is_closed(formula), "a bound variable has no quantifier")?;
        Ok((formula, self.formulas.node(formula)))
    }

    /// `A[t/x]`, for the body `A` of a quantifier.
    fn instance(&mut self, body: Formula, term: Index) -> Result<Formula, Rejection> {
        let term = entry(&self.terms, term, "term")?;
        let is_closed = !term.any(&mut |part| matches!(part, Term::Bound(_)));
        require(is_closed, "a bound variable has no quantifier")?;
        Ok(self.formulas.open(body, term))
    }

    fn require_eigenvariable(&self, term: Index, conclusion: Conclusion) -> Derived {
        let Term::Variable(variable) = entry(&self.terms, term, "term")? else {
            return Err(Rejection::new("the eigenvariable is not a variable"));
        };
        let is_free = self.formulas.mentions(conclusion.formulas(), variable);
        require(!is_free, "the eigenvariable is free in the conclusion")?;
        Ok(conclusion)
    }

    fn with_context(&self, context: &[Index], goal: Formula) -> Derived {
        context.iter().try_fold(Conclusion::new(goal), |all, &index| {
            let (hypothesis, _) = self.formula(index)?;
            all.with(hypothesis)
        })
    }

    /// ```text
    /// -----
    /// A ⊢ A
    /// ```
    fn axiom(&self, formula: Index) -> Derived {
        let (a, _) = self.formula(formula)?;
        Conclusion::new(a).with(a)
    }

    /// ```text
    /// ---  g is a built-in that is true whatever its variables are
    /// ⊢ g
    /// ```
    fn fact(&self, formula: Index) -> Derived {
        let (g, Node::Atom(atom)) = self.formula(formula)? else { return Err(wrong_connective()) };
        let atom = self.formulas.atom(atom);
        let is_true = match (&atom.predicate, &atom.arguments[..]) {
            (Predicate::Builtin(relation), [left, right]) => relation.decide(left, right),
            _ => None,
        };
        require(is_true == Some(true), "the formula is not a true built-in")?;
        Ok(Conclusion::new(g))
    }

    /// ```text
    /// Γ ⊢ A    Δ, A ⊢ C
    /// -----------------
    ///     Γ, Δ ⊢ C
    /// ```
    fn cut(&mut self, left: Index, right: Index) -> Derived {
        let left = self.premise(left)?;
        self.premise(right)?.without(left.goal)?.joined(left)
    }

    /// ```text
    /// Θ; · ⊢ A    Θ', A; Δ ⊢ C
    /// ------------------------
    ///       Θ, Θ'; Δ ⊢ C
    /// ```
    fn lemma(&mut self, left: Index, right: Index) -> Derived {
        let (left, mut right) = (self.premise(left)?, self.premise(right)?);
        require(left.linear.is_empty(), "the lemma rests on a linear hypothesis")?;
        right.reusable.remove(&left.goal);
        right.joined(left)
    }

    /// ```text
    /// Θ; Γ, A ⊢ C
    /// -----------
    /// Θ, A; Γ ⊢ C
    /// ```
    fn dereliction(&mut self, formula: Index, premise: Index) -> Derived {
        let (a, _) = self.formula(formula)?;
        let mut conclusion = self.premise(premise)?.without(a)?;
        conclusion.reusable.insert(a);
        Ok(conclusion)
    }

    /// ```text
    /// Θ, A; Γ ⊢ C
    /// ------------
    /// Θ; Γ, !A ⊢ C
    /// ```
    fn bang_left(&mut self, formula: Index, premise: Index) -> Derived {
        let (bang, Node::Bang(a)) = self.formula(formula)? else { return Err(wrong_connective()) };
        let mut premise = self.premise(premise)?;
        premise.reusable.remove(&a);
        premise.with(bang)
    }

    /// ```text
    /// Θ; · ⊢ A
    /// ---------
    /// Θ; · ⊢ !A
    /// ```
    fn promotion(&mut self, premise: Index) -> Derived {
        let premise = self.premise(premise)?;
        require(premise.linear.is_empty(), "the premise has a linear hypothesis")?;
        let bang = self.formulas.add(Node::Bang(premise.goal));
        Ok(premise.with_goal(bang))
    }

    /// ```text
    ///  Γ ⊢ C
    /// --------
    /// Γ, 1 ⊢ C
    /// ```
    fn one_left(&mut self, premise: Index) -> Derived {
        self.premise(premise)?.with(self.formulas.add(Node::One))
    }

    /// ```text
    /// ---
    /// ⊢ 1
    /// ```
    fn one_right(&mut self) -> Derived {
        Ok(Conclusion::new(self.formulas.add(Node::One)))
    }

    /// ```text
    /// --------
    /// Γ, 0 ⊢ C
    /// ```
    fn zero_left(&mut self, context: &[Index], goal: Index) -> Derived {
        let (goal, _) = self.formula(goal)?;
        self.with_context(context, goal)?.with(self.formulas.add(Node::Zero))
    }

    /// ```text
    /// -----
    /// Γ ⊢ ⊤
    /// ```
    fn top_right(&mut self, context: &[Index]) -> Derived {
        let top = self.formulas.add(Node::Top);
        self.with_context(context, top)
    }

    /// ```text
    ///  Γ, A, B ⊢ C
    /// ------------
    /// Γ, A ⊗ B ⊢ C
    /// ```
    fn tensor_left(&mut self, formula: Index, premise: Index) -> Derived {
        let (tensor, Node::Tensor(a, b)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        self.premise(premise)?.without(a)?.without(b)?.with(tensor)
    }

    /// ```text
    /// Γ ⊢ A    Δ ⊢ B
    /// --------------
    ///  Γ, Δ ⊢ A ⊗ B
    /// ```
    fn tensor_right(&mut self, left: Index, right: Index) -> Derived {
        let (left, right) = (self.premise(left)?, self.premise(right)?);
        let tensor = self.formulas.add(Node::Tensor(left.goal, right.goal));
        left.with_goal(tensor).joined(right)
    }

    /// ```text
    /// Γ ⊢ A    Δ, B ⊢ C
    /// -----------------
    ///  Γ, Δ, A ⊸ B ⊢ C
    /// ```
    fn implies_left(&mut self, formula: Index, left: Index, right: Index) -> Derived {
        let (implication, Node::Implies(a, b)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let left = self.premise(left)?;
        require_goal(&left, a)?;
        self.premise(right)?.without(b)?.joined(left)?.with(implication)
    }

    /// ```text
    /// Γ, A ⊢ B
    /// ---------
    /// Γ ⊢ A ⊸ B
    /// ```
    fn implies_right(&mut self, formula: Index, premise: Index) -> Derived {
        let (implication, Node::Implies(a, b)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let premise = self.premise(premise)?;
        require_goal(&premise, b)?;
        Ok(premise.without(a)?.with_goal(implication))
    }

    /// ```text
    ///   Γ, A ⊢ C         Γ, B ⊢ C
    /// ------------     ------------
    /// Γ, A & B ⊢ C     Γ, A & B ⊢ C
    /// ```
    fn with_left(&mut self, formula: Index, side: Side, premise: Index) -> Derived {
        let (with, Node::With(a, b)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        self.premise(premise)?.without(if side == Side::First { a } else { b })?.with(with)
    }

    /// ```text
    /// Γ ⊢ A    Γ ⊢ B
    /// --------------
    ///   Γ ⊢ A & B
    /// ```
    fn with_right(&mut self, left: Index, right: Index) -> Derived {
        let (left, right) = (self.premise(left)?, self.premise(right)?);
        let with = self.formulas.add(Node::With(left.goal, right.goal));
        left.with_goal(with).shared(right)
    }

    /// ```text
    /// Γ, A ⊢ C    Γ, B ⊢ C
    /// --------------------
    ///     Γ, A ⊕ B ⊢ C
    /// ```
    fn plus_left(&mut self, formula: Index, left: Index, right: Index) -> Derived {
        let (plus, Node::Plus(a, b)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let (left, right) = (self.premise(left)?, self.premise(right)?);
        require_goal(&right, left.goal)?;
        left.without(a)?.shared(right.without(b)?)?.with(plus)
    }

    /// ```text
    ///   Γ ⊢ A         Γ ⊢ B
    /// ---------     ---------
    /// Γ ⊢ A ⊕ B     Γ ⊢ A ⊕ B
    /// ```
    fn plus_right(&mut self, formula: Index, premise: Index) -> Derived {
        let (plus, Node::Plus(a, b)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let premise = self.premise(premise)?;
        require_goal(&premise, a).or_else(|_| require_goal(&premise, b))?;
        Ok(premise.with_goal(plus))
    }

    /// ```text
    /// Γ, A[t/x] ⊢ C
    /// -------------
    ///  Γ, ∀x.A ⊢ C
    /// ```
    fn forall_left(&mut self, formula: Index, term: Index, premise: Index) -> Derived {
        let (forall, Node::Forall(a)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        self.premise(premise)?.without(self.instance(a, term)?)?.with(forall)
    }

    /// ```text
    /// Γ ⊢ A[y/x]
    /// ----------  y is not free in the conclusion
    ///  Γ ⊢ ∀x.A
    /// ```
    fn forall_right(&mut self, formula: Index, term: Index, premise: Index) -> Derived {
        let (forall, Node::Forall(a)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let premise = self.premise(premise)?;
        require_goal(&premise, self.instance(a, term)?)?;
        self.require_eigenvariable(term, premise.with_goal(forall))
    }

    /// ```text
    /// Γ, A[y/x] ⊢ C
    /// -------------  y is not free in the conclusion
    ///  Γ, ∃x.A ⊢ C
    /// ```
    fn exists_left(&mut self, formula: Index, term: Index, premise: Index) -> Derived {
        let (exists, Node::Exists(a)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let conclusion = self.premise(premise)?.without(self.instance(a, term)?)?.with(exists)?;
        self.require_eigenvariable(term, conclusion)
    }

    /// ```text
    /// Γ ⊢ A[t/x]
    /// ----------
    ///  Γ ⊢ ∃x.A
    /// ```
    fn exists_right(&mut self, formula: Index, term: Index, premise: Index) -> Derived {
        let (exists, Node::Exists(a)) = self.formula(formula)? else {
            return Err(wrong_connective());
        };
        let premise = self.premise(premise)?;
        require_goal(&premise, self.instance(a, term)?)?;
        Ok(premise.with_goal(exists))
    }
}
