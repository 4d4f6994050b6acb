//! Gives sorts to the variables of a rule that have none.
//!
//! A variable that is an age, is ordered or is used in arithmetic is a number. It is an integer if
//! it stands under `mod` or is compared with an integer variable, and otherwise a real.

use calculus::constraint::Constraint;
use calculus::lo::Rule;
use calculus::substitution::Syntax;
use calculus::term::{Identity, Name, Operator, Relation, Scope, Sort, Term};

/// Variables that must be numbers of one sort, and whether `mod` makes them integers.
type Group = (Vec<Name>, bool);

fn group(terms: &[Term]) -> Group {
    let names =
        terms.to_vec().variables().into_iter().filter_map(|variable| match variable.identity {
            Identity::Named(name) => Some(name),
            Identity::Fresh(_) => None,
        });
    let is_modulo = |part: &Term| matches!(part, Term::Arithmetic(Operator::Modulo, _));
    (names.collect(), terms.iter().any(|term| term.any(&mut |part| is_modulo(part))))
}

fn comparisons(constraint: &Constraint, groups: &mut Vec<Group>) {
    match constraint {
        Constraint::Truth(_) | Constraint::Holds(_) => {}
        Constraint::Compare(relation, sides) => {
            let is_numeric = !matches!(relation, Relation::Equal | Relation::NotEqual)
                || sides.iter().any(|side| matches!(side, Term::Arithmetic(..)));
            groups.extend(is_numeric.then(|| group(&sides[..])));
        }
        Constraint::And(parts) | Constraint::Or(parts) => {
            parts.iter().for_each(|part| comparisons(part, groups));
        }
        Constraint::Implies(premise, conclusion) => {
            [premise, conclusion].into_iter().for_each(|side| comparisons(side, groups))
        }
        Constraint::Not(body) | Constraint::Exists(_, body) | Constraint::Forall(_, body) => {
            comparisons(body, groups);
        }
    }
}

/// Sets the sort of each variable that `scope` has and `declared` lacks.
pub fn infer(rule: &Rule, declared: &Scope, scope: &mut Scope) {
    let ages = rule.atoms().filter_map(|atom| atom.age.as_ref());
    let mut groups = Vec::from_iter(ages.map(|age| group(std::slice::from_ref(age))));
    comparisons(&rule.constraint, &mut groups);
    rule.visit_terms(&mut |term| {
        term.any(&mut |part| {
            let is_arithmetic = matches!(part, Term::Arithmetic(..));
            groups.extend(is_arithmetic.then(|| group(std::slice::from_ref(part))));
            false
        });
    });
    let mut set = |groups: &mut Vec<Group>, sort: Sort| {
        let is_whole = |name: &Name| matches!(scope[name], Sort::Int | Sort::Range(..));
        let is_due = |(names, needs_integers): &mut Group| {
            sort == Sort::Real || *needs_integers || names.iter().any(is_whole)
        };
        let due = Vec::from_iter(groups.extract_if(.., is_due));
        let names =
            due.iter().flat_map(|(names, _)| names).filter(|name| !declared.contains_key(*name));
        scope.extend(names.map(|name| (name.clone(), sort)));
        !due.is_empty()
    };
    while set(&mut groups, Sort::Int) {}
    set(&mut groups, Sort::Real);
}
