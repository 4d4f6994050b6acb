//! The reduction "halves": a chain is split once, where every way to split it gives the same results.
//!
//! A rule for `A || B` takes each operand in turn for `A`, and the rest for `B`. If it has premises on
//! both, every subset of the operands becomes a goal. Suppose that the only rule for the chain is
//!
//! ```text
//! J(A, x) gives a      J(B, x) gives b
//! ------------------------------------
//!       J(A || B, x) gives a * b
//! ```
//!
//! where each `*` is `and`, or an operator with `assoc` and `comm`. By induction on the length of the
//! chain, its results are then all the products of one result for each operand, however it is split.
//! The same holds for a function with the case `f(A || B, x) = f(A, x) * f(B, x)`. It also holds with a
//! second rule, by which `A` gives a result and a `B` that has none stays as it is. The results are then
//! the products over the operands that have any.

use super::{Definition, Grammar, Pattern, Premise, Rule, Tree};
use crate::OrderedSet;

/// How a rule matches its first input, if that is a chain of its operator.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Split {
    EveryWay,
    /// The two halves, in one order.
    Once,
    /// The two halves, in both orders.
    Twice,
}

impl Split {
    /// The values for the two operands of the rule.
    pub(super) fn halves(self, grammar: &Grammar, operator: usize, chain: &Tree) -> Vec<[Tree; 2]> {
        let (left, right) = chain.parts().split_at(chain.parts().len() / 2);
        let [left, right] =
            [left, right].map(|half| Tree::phrase(grammar, operator, half.to_vec()));
        let turned = (self == Self::Twice && left != right).then(|| [right.clone(), left.clone()]);
        [[left, right]].into_iter().chain(turned).collect()
    }
}

/// A rule for a chain of two operands, whose other inputs are metavariables.
struct Binary<'a> {
    grammar: &'a Grammar,
    judgement: usize,
    rule: &'a Rule,
    operator: usize,
    operands: [&'a Pattern; 2],
}

impl Definition {
    pub fn split(&self, judgement: usize, rule: usize) -> Split {
        let of_judgement = |number: usize| {
            let rules = 0..self.judgements[number].rules.len();
            rules.map(|rule| self.split_of(number, rule).unwrap_or(Split::EveryWay)).collect()
        };
        self.splits.get_or_init(|| (0..self.judgements.len()).map(of_judgement).collect())
            [judgement][rule]
    }

    fn split_of(&self, number: usize, position: usize) -> Option<Split> {
        let (judgement, grammar) = (&self.judgements[number], &self.grammar);
        let own = Binary::of(grammar, number, &judgement.rules[position])
            .filter(|_| !self.is_weighted || !judgement.is_counted())?;
        let mut rivals =
            judgement.rules.iter().filter(|rule| rule.may_match(grammar, own.operator));
        if judgement.function.is_some() {
            let is_first = rivals.next().is_some_and(|first| std::ptr::eq(first, own.rule));
            return (is_first && own.is_product_of_values()).then_some(Split::Once);
        }
        let rivals =
            rivals.map(|rule| Binary::of(grammar, number, rule)).collect::<Option<Vec<_>>>()?;
        let product = rivals.iter().find(|rival| rival.is_product())?;
        let mut others = rivals.iter().filter(|rival| !std::ptr::eq(*rival, product));
        others.all(|other| other.leaves_one_idle(product.rule)).then_some(())?;
        Some(if own.is_product() { Split::Once } else { Split::Twice })
    }
}

/// Whether these are metavariables, and no two are the same.
fn are_apart<'a>(patterns: impl IntoIterator<Item = &'a Pattern>) -> bool {
    let mut seen = OrderedSet::default();
    patterns.into_iter().all(|pattern| matches!(pattern, Pattern::Meta(meta) if seen.insert(*meta)))
}

impl<'a> Binary<'a> {
    fn of(grammar: &'a Grammar, judgement: usize, rule: &'a Rule) -> Option<Self> {
        let (Pattern::Phrase(operator, parts), context) = rule.inputs.split_first()? else {
            return None;
        };
        let ([left, right], production) = (&parts[..], &grammar.productions[*operator]) else {
            return None;
        };
        (production.is_multiset()
            && !production.has_empty_rest
            && are_apart(parts.iter().chain(context)))
        .then_some(Self { grammar, judgement, rule, operator: *operator, operands: [left, right] })
    }

    fn is_given(&self, inputs: &[Pattern], operand: &Pattern) -> bool {
        inputs.first() == Some(operand) && inputs[1..] == self.rule.inputs[1..]
    }

    /// The results of a premise that is the rule's own judgement on this operand.
    fn results(&self, premise: &'a Premise, operand: &Pattern) -> Option<&'a [Pattern]> {
        let Premise::Judgement { judgement, inputs, outputs } = premise else { return None };
        (*judgement == self.judgement && self.is_given(inputs, operand)).then_some(outputs)
    }

    /// Whether these take any results as they come.
    fn are_new(&self, results: impl Iterator<Item = &'a Pattern>) -> bool {
        are_apart(results.chain(self.operands).chain(&self.rule.inputs[1..]))
    }

    /// Whether the whole is the product of the two factors.
    fn joins(&self, whole: &Pattern, [left, right]: [&Pattern; 2]) -> bool {
        let parts = match whole {
            Pattern::Phrase(operator, parts)
                if self.grammar.productions[*operator].is_multiset() =>
            {
                parts.clone()
            }
            Pattern::Constraint(template) if template.is_conjunction_of_two() => {
                template.propositions.iter().copied().map(Pattern::Meta).collect()
            }
            _ => Vec::new(),
        };
        parts.iter().eq([left, right]) || parts.iter().eq([right, left])
    }

    fn is_product(&self) -> bool {
        let ([first, second], [left, right]) = (&self.rule.premises[..], self.operands) else {
            return false;
        };
        self.results(first, left).zip(self.results(second, right)).is_some_and(|(these, those)| {
            let mut all = self.rule.outputs.iter().zip(these.iter().zip(those));
            self.are_new(these.iter().chain(those))
                && all.all(|(whole, (this, that))| self.joins(whole, [this, that]))
        })
    }

    fn is_product_of_values(&self) -> bool {
        let values = self.operands.map(|operand| {
            Pattern::Apply(
                self.judgement,
                [std::slice::from_ref(operand), &self.rule.inputs[1..]].concat(),
            )
        });
        self.rule.premises.is_empty() && self.joins(&self.rule.outputs[0], values.each_ref())
    }

    /// Whether the first operand gives a result, and the second has none and stays as it is.
    fn leaves_one_idle(&self, product: &Rule) -> bool {
        let ([Premise::Not(idle), moves] | [moves, Premise::Not(idle)]) = &self.rule.premises[..]
        else {
            return false;
        };
        let [mover, idler] = self.operands;
        self.results(moves, mover).zip(self.results(idle, idler)).is_some_and(|(results, none)| {
            let is_kept = |((whole, result), joint): ((&Pattern, &Pattern), &Pattern)| match joint
                .production()
            {
                Some(operator) => {
                    operator == self.operator
                        && whole.production() == Some(operator)
                        && self.joins(whole, [result, idler])
                }
                None => whole == result,
            };
            self.are_new(results.iter())
                && none.iter().all(|result| *result == Pattern::Any)
                && self.rule.outputs.iter().zip(results).zip(&product.outputs).all(is_kept)
        })
    }
}
