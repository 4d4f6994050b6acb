//! Writes a derivation as a Coq file that stands alone: the usual rules of ILL as an inductive
//! type, and one lemma for each step.
//!
//! A step's `Θ; Γ` becomes the list `!Θ, Γ`. A user's names occur only in string literals.

mod syntax;

use std::collections::BTreeSet;
use std::fmt::Write;

use calculus::ill::{Formula, Node, Sequent};
use calculus::term::{Term, Variable};
use kernel::Index;
use kernel::derivation::{Conclusion, Derivation, Side, Step};

use syntax::Syntax;

/// The most hypotheses in one step, and in all the steps together.
const WIDTH: usize = 2_000;
const SIZE: usize = 2_000_000;

/// A proof term, and the hypotheses of what it proves.
type Proved = (String, Vec<Formula>);

struct Writer {
    syntax: Syntax,
    terms: Vec<Term>,
    listed: Vec<Formula>,
    taken: Vec<Option<Formula>>,
    /// For each step: `!Θ`, `Γ` and the goal.
    sequents: Vec<(Vec<Formula>, Vec<Formula>, Formula)>,
}

/// The file, or why there is none.
pub fn write(sequent: &Sequent, derivation: &Derivation) -> Result<String, String> {
    let (mut formulas, mut size) = (sequent.formulas.clone(), 0);
    let too_large = "the derivation is too large to be written for Coq";
    (derivation.steps.len() <= SIZE / 100).then_some(()).ok_or(too_large)?;
    let steps = Vec::from_iter(0..derivation.steps.len() as Index);
    let conclusions =
        derivation.conclusions(&mut formulas, &steps).map_err(|rejection| rejection.to_string())?;
    let (terms, listed) =
        derivation.tables(&mut formulas).map_err(|rejection| rejection.to_string())?;
    let mut sequents = Vec::<(Vec<_>, Vec<_>, _)>::new();
    for Conclusion { reusable, linear, goal } in conclusions {
        let width = reusable.len() + linear.values().map(|&copies| copies as usize).sum::<usize>();
        size += width;
        (width <= WIDTH && size <= SIZE).then_some(()).ok_or(too_large)?;
        let reusable = BTreeSet::from_iter(reusable)
            .into_iter()
            .map(|formula| formulas.add(Node::Bang(formula)))
            .collect();
        let mut linear =
            Vec::from_iter(linear.into_iter().flat_map(|(a, copies)| vec![a; copies as usize]));
        linear.sort_unstable();
        sequents.push((reusable, linear, goal));
    }
    // The formula that a step takes from its premise, where the step does not list it.
    let taken = |step: &Step| match *step {
        Step::Lemma { left, .. } => {
            let (_, _, lemma) = sequents[left as usize];
            Some(formulas.add(Node::Bang(lemma)))
        }
        Step::ForallLeft { formula, term, .. } | Step::ExistsLeft { formula, term, .. } => {
            let body = formulas.node(listed[formula as usize]).parts().next()?;
            Some(formulas.open(body, &terms[term as usize]))
        }
        _ => None,
    };
    let taken = derivation.steps.iter().map(taken).collect();
    let whole = Sequent { formulas, ..sequent.clone() };
    whole.is_pure().then_some(()).ok_or("the rules for Coq know no arithmetic")?;
    let writer = Writer { syntax: Syntax::new(whole.formulas), terms, listed, sequents, taken };
    let mut text = format!("{}\n{}\n", include_str!("rules.v"), writer.syntax.definitions());
    for (index, step) in (0..).zip(&derivation.steps) {
        text += &writer.lemma(index, step);
    }
    let last = writer.premise(steps.len() as Index - 1, &sequent.hypotheses);
    let hypotheses = Vec::from_iter(
        sequent.hypotheses.iter().map(|&hypothesis| writer.syntax.written_out(hypothesis)),
    );
    let lets = writer.syntax.defaults(writer.variables(steps.len() as Index - 1));
    let _ = write!(
        text,
        "\nTheorem sequent :\n  proves [{}]\n    {}.\nProof. exact ({lets}{last}). Qed.\n\nEnd Derivation.\n\nPrint Assumptions sequent.",
        hypotheses.join(";\n    "),
        writer.syntax.written_out(sequent.goal),
    );
    Ok(text)
}

impl Writer {
    fn hypotheses(&self, step: Index) -> Vec<Formula> {
        let (reusable, linear, _) = &self.sequents[step as usize];
        [&reusable[..], linear].concat()
    }

    fn goal(&self, step: Index) -> Formula {
        let (_, _, goal) = self.sequents[step as usize];
        goal
    }

    fn variables(&self, step: Index) -> BTreeSet<Variable> {
        let all = self.hypotheses(step).into_iter().chain([self.goal(step)]);
        all.flat_map(|formula| self.syntax.variables(formula).iter().cloned()).collect()
    }

    /// The hypotheses of a step, less one linear copy of each of these.
    fn without(&self, step: Index, used: &[Formula]) -> Vec<Formula> {
        let mut rest = self.hypotheses(step);
        for formula in used {
            rest.iter().rposition(|other| other == formula).map(|position| rest.remove(position));
        }
        rest
    }

    /// A proof from the hypotheses `wanted`, by exchange, contraction and weakening.
    fn arranged(&self, (proof, has): Proved, wanted: &[Formula], goal: Formula) -> String {
        if has == wanted {
            return proof;
        }
        let (mut left, mut positions) = (wanted.to_vec(), Vec::new());
        for formula in has {
            let Some(position) = left.iter().position(|&other| other == formula) else { continue };
            positions.push(position.to_string());
            if !matches!(self.syntax.formulas.node(formula), Node::Bang(_)) {
                left.remove(position);
            }
        }
        format!(
            "(pick [{}] {} {} {proof})",
            positions.join("; "),
            self.syntax.list(wanted),
            self.syntax.name(goal)
        )
    }

    fn premise(&self, step: Index, wanted: &[Formula]) -> String {
        let call = format!("(step{step}{})", self.syntax.arguments(&self.variables(step)));
        self.arranged((call, self.hypotheses(step)), wanted, self.goal(step))
    }

    fn lemma(&self, index: Index, step: &Step) -> String {
        let (own, hypotheses) = (self.variables(index), self.hypotheses(index));
        let mut others =
            BTreeSet::from_iter(step.premises().flat_map(|premise| self.variables(premise)));
        if let Step::ForallLeft { term, .. } | Step::ExistsRight { term, .. } = step {
            others.extend(calculus::substitution::Syntax::variables(&self.terms[*term as usize]));
        }
        format!(
            "Lemma step{index}{} : proves {} {}.\nProof. exact ({}{}). Qed.\n",
            self.syntax.parameters(&own),
            self.syntax.list(&hypotheses),
            self.syntax.name(self.goal(index)),
            self.syntax.defaults(&others - &own),
            self.arranged(self.inference(index, step), &hypotheses, self.goal(index)),
        )
    }

    fn promoted(&self, step: Index) -> Proved {
        let (proof, all) = self.whole(step);
        let bodies = Vec::from_iter(all.iter().flat_map(|&formula| self.parts(formula)));
        (self.rule("promotion", &[&bodies], &[self.goal(step)], &[proof]), all)
    }

    fn parts(&self, formula: Formula) -> Vec<Formula> {
        self.syntax.formulas.node(formula).parts().collect()
    }

    /// The lemma of a step, with the hypotheses in its own order.
    fn whole(&self, step: Index) -> Proved {
        let hypotheses = self.hypotheses(step);
        (self.premise(step, &hypotheses), hypotheses)
    }

    /// A rule applied to its contexts, its formulas and the proofs of its premises, in that order.
    fn rule(
        &self,
        name: &str,
        contexts: &[&[Formula]],
        formulas: &[Formula],
        rest: &[String],
    ) -> String {
        let contexts = contexts.iter().map(|context| self.syntax.list(context));
        let formulas = formulas.iter().map(|&formula| self.syntax.name(formula));
        let arguments = Vec::from_iter(contexts.chain(formulas).chain(rest.iter().cloned()));
        format!("({name} {})", arguments.join(" "))
    }

    /// The proof of a premise with the hypotheses `used` in front, and its other hypotheses.
    fn using(&self, premise: Index, used: &[Formula]) -> (String, Vec<Formula>) {
        let rest = self.without(premise, used);
        (self.premise(premise, &with(used, &rest)), rest)
    }

    /// A left rule with one premise, in which `used` stand in the place of `formula`.
    fn left_rule(&self, name: &str, formula: Formula, used: &[Formula], premise: Index) -> Proved {
        let (proof, rest) = self.using(premise, used);
        let formulas = with(&self.parts(formula), &[self.goal(premise)]);
        (self.rule(name, &[&rest], &formulas, &[proof]), with(&[formula], &rest))
    }

    fn cut(
        &self,
        (proof, these): Proved,
        formula: Formula,
        those: &[Formula],
        right: Index,
    ) -> Proved {
        let proofs = [proof, self.premise(right, &with(&[formula], those))];
        let formulas = [formula, self.goal(right)];
        (self.rule("cut", &[&these, those], &formulas, &proofs), with(&these, those))
    }

    /// The proof of the conclusion of a step from the lemmas of its premises.
    fn inference(&self, index: Index, step: &Step) -> Proved {
        let (syntax, goal, own) = (&self.syntax, self.goal(index), self.hypotheses(index));
        let (sides, whole) = (self.parts(goal), |step| self.premise(step, &self.hypotheses(step)));
        let term = |term: Index| syntax.term(&self.terms[term as usize]);
        let proof = match *step {
            Step::Axiom { .. } | Step::Fact { .. } => self.rule("axiom", &[], &[goal], &[]),
            Step::Cut { left, right } => {
                let formula = self.goal(left);
                return self.cut(
                    self.whole(left),
                    formula,
                    &self.without(right, &[formula]),
                    right,
                );
            }
            Step::Lemma { left, right } => {
                let lemma = self.taken[index as usize].unwrap_or(goal);
                let (reusable, linear, _) = &self.sequents[right as usize];
                let others = reusable.iter().filter(|&&formula| formula != lemma);
                let rest = Vec::from_iter(others.chain(linear).copied());
                return self.cut(self.promoted(left), lemma, &rest, right);
            }
            Step::Promotion { premise } => return self.promoted(premise),
            Step::OneRight => "one_right".into(),
            Step::TopRight { .. } => self.rule("top_right", &[&own], &[], &[]),
            Step::TensorRight { left, right } => {
                let [(first, these), (second, those)] = [left, right].map(|step| self.whole(step));
                let proof = self.rule("tensor_right", &[&these, &those], &sides, &[first, second]);
                return (proof, with(&these, &those));
            }
            Step::ImpliesRight { premise, .. } => {
                let proof = self.premise(premise, &with(&sides[..1], &own));
                self.rule("implies_right", &[&own], &sides, &[proof])
            }
            Step::WithRight { left, right } => {
                let proofs = [left, right].map(|premise| self.premise(premise, &own));
                self.rule("with_right", &[&own], &sides, &proofs)
            }
            Step::PlusRight { premise, .. } => {
                let name =
                    if self.goal(premise) == sides[0] { "plus_right_1" } else { "plus_right_2" };
                self.rule(name, &[&own], &sides, &[whole(premise)])
            }
            Step::ForallRight { term: variable, premise, .. } => {
                let proof = format!("(fun {} => {})", term(variable), whole(premise));
                self.rule("forall_right", &[&own], &[], &[syntax.body(goal), proof])
            }
            Step::ExistsRight { term: witness, premise, .. } => {
                let arguments = [syntax.body(goal), term(witness), whole(premise)];
                self.rule("exists_right", &[&own], &[], &arguments)
            }
            Step::Dereliction { .. }
            | Step::BangLeft { .. }
            | Step::OneLeft { .. }
            | Step::ZeroLeft { .. }
            | Step::TensorLeft { .. }
            | Step::ImpliesLeft { .. }
            | Step::WithLeft { .. }
            | Step::PlusLeft { .. }
            | Step::ForallLeft { .. }
            | Step::ExistsLeft { .. } => return self.left_inference(index, step),
        };
        (proof, own)
    }

    /// The same for a step that acts on a hypothesis.
    fn left_inference(&self, index: Index, step: &Step) -> Proved {
        let (syntax, goal) = (&self.syntax, self.goal(index));
        let principal = |formula: Index| self.listed[formula as usize];
        let find = |node| syntax.formulas.find(node).unwrap_or(goal);
        match *step {
            Step::Dereliction { formula, premise } => {
                let body = principal(formula);
                self.left_rule("dereliction", find(Node::Bang(body)), &[body], premise)
            }
            Step::BangLeft { premise, .. } => self.whole(premise),
            Step::OneLeft { premise } => self.left_rule("one_left", find(Node::One), &[], premise),
            Step::ZeroLeft { .. } => {
                let zero = Vec::from_iter(syntax.formulas.find(Node::Zero));
                let rest = self.without(index, &zero);
                (self.rule("zero_left", &[&rest], &[goal], &[]), with(&zero, &rest))
            }
            Step::TensorLeft { formula, premise } => {
                let formula = principal(formula);
                self.left_rule("tensor_left", formula, &self.parts(formula), premise)
            }
            Step::ImpliesLeft { formula, left, right } => {
                let sides = self.parts(principal(formula));
                let (first, these) = self.whole(left);
                let (second, those) = self.using(right, &sides[1..]);
                let formulas = with(&sides, &[goal]);
                let proof =
                    self.rule("implies_left", &[&these, &those], &formulas, &[first, second]);
                (proof, [vec![principal(formula)], these, those].concat())
            }
            Step::WithLeft { formula, side, premise } => {
                let (name, side) =
                    if side == Side::First { ("with_left_1", 0) } else { ("with_left_2", 1) };
                let formula = principal(formula);
                self.left_rule(name, formula, &[self.parts(formula)[side]], premise)
            }
            Step::PlusLeft { formula, left, right } => {
                let formula = principal(formula);
                let (sides, rest) = (self.parts(formula), self.without(index, &[formula]));
                let proofs = [(left, sides[0]), (right, sides[1])]
                    .map(|(premise, side)| self.premise(premise, &with(&[side], &rest)));
                let proof = self.rule("plus_left", &[&rest], &with(&sides, &[goal]), &proofs);
                (proof, with(&[formula], &rest))
            }
            Step::ForallLeft { formula, term, premise }
            | Step::ExistsLeft { formula, term, premise } => {
                let (formula, term) = (principal(formula), syntax.term(&self.terms[term as usize]));
                let (proof, rest) = self.using(premise, self.taken[index as usize].as_slice());
                let (name, proof) = match step {
                    Step::ForallLeft { .. } => ("forall_left", format!("{term} {proof}")),
                    _ => ("exists_left", format!("(fun {term} => {proof})")),
                };
                let arguments = [syntax.body(formula), syntax.name(goal), proof];
                (self.rule(name, &[&rest], &[], &arguments), with(&[formula], &rest))
            }
            _ => unreachable!("the other steps do not act on a hypothesis"),
        }
    }
}

fn with(first: &[Formula], rest: &[Formula]) -> Vec<Formula> {
    [first, rest].concat()
}
