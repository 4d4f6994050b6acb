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
        let (syntax, all) = (&self.syntax, self.hypotheses(step));
        let bodies =
            Vec::from_iter(all.iter().flat_map(|&formula| syntax.formulas.node(formula).parts()));
        (
            format!(
                "(promotion {} {} {})",
                syntax.list(&bodies),
                syntax.name(self.goal(step)),
                self.premise(step, &all)
            ),
            all,
        )
    }

    /// The rule applied to its contexts, its formulas and the proofs of its premises, in that order.
    fn inference(&self, index: Index, step: &Step) -> Proved {
        let (syntax, goal) = (&self.syntax, self.goal(index));
        let rule = |name: &str, contexts: &[&[Formula]], formulas: &[Formula], rest: &[String]| {
            let arguments = contexts
                .iter()
                .map(|context| syntax.list(context))
                .chain(formulas.iter().map(|&formula| syntax.name(formula)));
            format!("({name} {})", Vec::from_iter(arguments.chain(rest.iter().cloned())).join(" "))
        };
        let parts = |formula: Formula| Vec::from_iter(syntax.formulas.node(formula).parts());
        let with = |first: &[Formula], rest: &[Formula]| [first, rest].concat();
        let whole = |step: Index| self.premise(step, &self.hypotheses(step));
        let principal = |formula: Index| self.listed[formula as usize];
        let term = |term: Index| syntax.term(&self.terms[term as usize]);
        let taken = self.taken[index as usize].unwrap_or(goal);
        let left_rule = |name, formula: Formula, used: &[Formula], premise| {
            let rest = self.without(premise, used);
            let proof = self.premise(premise, &with(used, &rest));
            (
                rule(name, &[&rest], &with(&parts(formula), &[goal]), &[proof]),
                with(&[formula], &rest),
            )
        };
        let cut = |(proof, these): Proved, formula, those: Vec<Formula>, right| {
            let proofs = [proof, self.premise(right, &with(&[formula], &those))];
            (rule("cut", &[&these, &those], &[formula, goal], &proofs), with(&these, &those))
        };
        let own = self.hypotheses(index);
        match *step {
            Step::Axiom { .. } | Step::Fact { .. } => (rule("axiom", &[], &[goal], &[]), own),
            Step::Cut { left, right } => cut(
                (whole(left), self.hypotheses(left)),
                self.goal(left),
                self.without(right, &[self.goal(left)]),
                right,
            ),
            Step::Lemma { left, right } => {
                let (reusable, linear, _) = &self.sequents[right as usize];
                let rest = reusable
                    .iter()
                    .filter(|&&formula| formula != taken)
                    .chain(linear)
                    .copied()
                    .collect();
                cut(self.promoted(left), taken, rest, right)
            }
            Step::Dereliction { formula, premise } => {
                let bang = syntax.formulas.find(Node::Bang(principal(formula))).unwrap_or(goal);
                left_rule("dereliction", bang, &[principal(formula)], premise)
            }
            Step::BangLeft { premise, .. } => (whole(premise), self.hypotheses(premise)),
            Step::Promotion { premise } => self.promoted(premise),
            Step::OneLeft { premise } => {
                left_rule("one_left", syntax.formulas.find(Node::One).unwrap_or(goal), &[], premise)
            }
            Step::OneRight => ("one_right".into(), own),
            Step::ZeroLeft { .. } => {
                let zero = Vec::from_iter(syntax.formulas.find(Node::Zero));
                let rest = self.without(index, &zero);
                (rule("zero_left", &[&rest], &[goal], &[]), with(&zero, &rest))
            }
            Step::TopRight { .. } => (rule("top_right", &[&own], &[], &[]), own),
            Step::TensorLeft { formula, premise } => {
                left_rule("tensor_left", principal(formula), &parts(principal(formula)), premise)
            }
            Step::TensorRight { left, right } => {
                let [these, those] = [left, right].map(|premise| self.hypotheses(premise));
                (
                    rule(
                        "tensor_right",
                        &[&these, &those],
                        &parts(goal),
                        &[whole(left), whole(right)],
                    ),
                    with(&these, &those),
                )
            }
            Step::ImpliesLeft { formula, left, right } => {
                let (sides, these) = (parts(principal(formula)), self.hypotheses(left));
                let those = self.without(right, &sides[1..]);
                let proofs = [whole(left), self.premise(right, &with(&sides[1..], &those))];
                (
                    rule("implies_left", &[&these, &those], &with(&sides, &[goal]), &proofs),
                    [vec![principal(formula)], these, those].concat(),
                )
            }
            Step::ImpliesRight { premise, .. } => (
                rule(
                    "implies_right",
                    &[&own],
                    &parts(goal),
                    &[self.premise(premise, &with(&parts(goal)[..1], &own))],
                ),
                own,
            ),
            Step::WithLeft { formula, side, premise } => {
                let (name, side) =
                    if side == Side::First { ("with_left_1", 0) } else { ("with_left_2", 1) };
                left_rule(
                    name,
                    principal(formula),
                    &parts(principal(formula))[side..=side],
                    premise,
                )
            }
            Step::WithRight { left, right } => (
                rule(
                    "with_right",
                    &[&own],
                    &parts(goal),
                    &[left, right].map(|premise| self.premise(premise, &own)),
                ),
                own,
            ),
            Step::PlusLeft { formula, left, right } => {
                let (sides, rest) =
                    (parts(principal(formula)), self.without(index, &[principal(formula)]));
                let proofs = [(left, sides[0]), (right, sides[1])]
                    .map(|(premise, side)| self.premise(premise, &with(&[side], &rest)));
                (
                    rule("plus_left", &[&rest], &with(&sides, &[goal]), &proofs),
                    with(&[principal(formula)], &rest),
                )
            }
            Step::PlusRight { premise, .. } => {
                let name = if self.goal(premise) == parts(goal)[0] {
                    "plus_right_1"
                } else {
                    "plus_right_2"
                };
                (rule(name, &[&own], &parts(goal), &[whole(premise)]), own)
            }
            Step::ForallLeft { formula, term: witness, premise }
            | Step::ExistsLeft { formula, term: witness, premise } => {
                let (formula, used) = (principal(formula), [taken]);
                let rest = self.without(premise, &used);
                let proof = self.premise(premise, &with(&used, &rest));
                let (name, proof) = match step {
                    Step::ForallLeft { .. } => {
                        ("forall_left", format!("{} {proof}", term(witness)))
                    }
                    _ => ("exists_left", format!("(fun {} => {proof})", term(witness))),
                };
                (
                    rule(name, &[&rest], &[], &[syntax.body(formula), syntax.name(goal), proof]),
                    with(&[formula], &rest),
                )
            }
            Step::ForallRight { term: variable, premise, .. } => {
                let proof = format!("(fun {} => {})", term(variable), whole(premise));
                (rule("forall_right", &[&own], &[], &[syntax.body(goal), proof]), own)
            }
            Step::ExistsRight { term: witness, premise, .. } => (
                rule(
                    "exists_right",
                    &[&own],
                    &[],
                    &[syntax.body(goal), term(witness), whole(premise)],
                ),
                own,
            ),
        }
    }
}
