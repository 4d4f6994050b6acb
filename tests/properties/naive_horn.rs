//! Decides a Horn sequent with finitely many markings by listing them all.

use std::collections::BTreeSet;

use calculus::ill::{Formula, Formulas, Node, Sequent};

/// The factors of a tensor, sorted.
fn factors(formulas: &Formulas, tensors: &[Formula]) -> Vec<Formula> {
    let parts = tensors.iter().flat_map(|&formula| match formulas.node(formula) {
        Node::Tensor(a, b) => factors(formulas, &[a, b]),
        Node::One => vec![],
        _ => vec![formula],
    });
    let mut parts: Vec<_> = parts.collect();
    parts.sort();
    parts
}

fn without(marking: &[Formula], taken: &[Formula]) -> Option<Vec<Formula>> {
    taken.iter().try_fold(marking.to_vec(), |mut rest, token| {
        rest.remove(rest.iter().position(|own| own == token)?);
        Some(rest)
    })
}

pub fn is_provable(sequent: &Sequent) -> bool {
    let (formulas, mut hypotheses, mut goal) =
        (&sequent.formulas, sequent.hypotheses.clone(), sequent.goal);
    while let Node::Implies(a, b) = formulas.node(goal) {
        hypotheses.push(a);
        goal = b;
    }
    let is_top = |a: &Formula| formulas.node(*a) == Node::Top;
    let (tops, target): (Vec<_>, Vec<_>) = factors(formulas, &[goal]).into_iter().partition(is_top);
    let (mut waiting, mut seen) = (vec![factors(formulas, &hypotheses)], BTreeSet::new());
    while let Some(marking) = waiting.pop() {
        let may_stay = |a: &Formula| !tops.is_empty() || matches!(formulas.node(*a), Node::Bang(_));
        if without(&marking, &target).is_some_and(|rest| rest.iter().all(may_stay)) {
            return true;
        }
        for &hypothesis in &marking {
            let (mut rule, mut taken) = match formulas.node(hypothesis) {
                Node::Bang(rule) => (rule, vec![]),
                _ => (hypothesis, vec![hypothesis]),
            };
            while let Node::Implies(a, b) = formulas.node(rule) {
                taken.push(a);
                rule = b;
            }
            let rest = without(&marking, &factors(formulas, &taken));
            let next = rest.map(|rest| factors(formulas, &[rest, vec![rule]].concat()));
            waiting.extend(next.filter(|next| seen.insert(next.clone())));
        }
    }
    false
}
