//! The symbolic operator S_P (Definitions 4 and 5), and the backward step for time (Section 5).
//!
//! A result may be left out only if it lies within what another result, or the element that it
//! came from, denotes. Constraints here may be unsatisfiable.

use super::{Atom, Program, Rule};
use crate::comparison::Comparison;
use crate::constraint::Constraint;
use crate::limit::{Limit, Unfolding};
use crate::substitution::{Fresh, Rewrite, Syntax, Values};
use crate::term::{Relation, Sort, Term, Variable};
use crate::unify::{Freedom, Policy, Unifier};

/// A constrained multiset. It denotes all multisets that hold one of its instances.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Multiset {
    pub atoms: Vec<Atom>,
    pub constraint: Constraint,
}

/// `I ⊩ G □ c [C; c']` for the body of a rule, with some branches of `G` still to be satisfied.
#[derive(Clone, Debug)]
pub struct Judgment {
    pub head: Vec<Atom>,
    pub output: Vec<Atom>,
    pub branches: Vec<Vec<Atom>>,
    pub constraint: Constraint,
    /// The terms for the rule's variables, or the time that passes.
    pub values: Vec<Term>,
    fresh: Fresh,
}

/// A unifier of two sub-multisets. Each atom of the pattern has a partner in the pool, or none.
#[derive(Clone, Default)]
pub struct Matching {
    pub unifier: Unifier,
    pub partners: Vec<Option<usize>>,
}

/// The ways to unify a part of the pattern, or if `is_whole` all of it, with a part of the pool.
pub fn matchings(
    pattern: &[Atom],
    pool: &[Atom],
    is_whole: bool,
    policy: Policy,
) -> Result<Vec<Matching>, Limit> {
    let (mut found, mut unfolding) = (vec![Matching::default()], Unfolding::default());
    for atom in pattern {
        for mut old in std::mem::take(&mut found) {
            let mut is_taken = vec![false; pool.len()];
            old.partners.iter().flatten().for_each(|&index| is_taken[index] = true);
            let free = || (0..pool.len()).filter(|&index| !is_taken[index]);
            // No other partner is better for a ground atom than its own copy.
            let twin = free().find(|&index| pool[index] == *atom && atom.is_ground());
            let mut tried = Vec::new();
            for index in
                free().filter(|&index| twin.is_none() && pool[index].symbol() == atom.symbol())
            {
                if tried.contains(&&pool[index]) {
                    continue;
                }
                tried.push(&pool[index]);
                unfolding.count().map_err(|_| Limit::Size("the ways to unify two multisets"))?;
                let mut next = old.clone();
                let unify =
                    |all: bool, (a, b)| Ok::<_, Limit>(all && next.unifier.unify(a, b, policy)?);
                if atom.terms().zip(pool[index].terms()).try_fold(true, unify)? {
                    next.partners.push(Some(index));
                    found.push(next);
                }
            }
            if twin.is_some() || !is_whole {
                old.partners.push(twin);
                found.push(old);
            }
        }
    }
    Ok(found)
}

/// Values and a constraint that together say what the unifier and `constraint` say, unless those
/// are plainly false.
pub fn solve(
    mut unifier: Unifier,
    constraint: &Constraint,
    policy: Policy,
) -> Result<Option<(Values, Constraint)>, Limit> {
    let mut others = Vec::new();
    for part in constraint.conjuncts() {
        match part {
            Constraint::Compare(relation, sides) => {
                unifier.deferred.push(Comparison { relation: *relation, sides: sides.clone() });
            }
            _ => others.push(part),
        }
    }
    if !unifier.simplify(policy)? {
        return Ok(None);
    }
    let compared = unifier
        .deferred
        .into_iter()
        .map(|builtin| Constraint::Compare(builtin.relation, builtin.sides));
    let all = Constraint::all(compared.chain(others.into_iter().cloned()));
    let all = all.substitute(&unifier.values);
    Ok(Some((unifier.values, all)))
}

impl Multiset {
    fn renamed(&self, fresh: &mut Fresh) -> Self {
        let rename = |old: Variable| {
            let new = fresh.variable(old.sort).into();
            (old, new)
        };
        self.substitute(&self.variables().into_iter().map(rename).collect())
    }

    /// Conditions on the variables of `atoms`. One of them holds exactly if this denotes `atoms`.
    pub fn conditions(&self, other: &Self) -> Result<Vec<Constraint>, Limit> {
        let (given, mut fresh) = (other.variables(), Fresh::default());
        fresh.avoid(&given);
        let own = self.renamed(&mut fresh);
        let policy =
            |x: &Variable| if given.contains(x) { Freedom::Constrained } else { Freedom::Any };
        let mut conditions = Vec::new();
        for Matching { unifier, .. } in matchings(&own.atoms, &other.atoms, true, &policy)? {
            if let Some((_, rest)) = solve(unifier, &own.constraint, &policy)? {
                conditions.push(rest.exists(&rest.variables_that(|x| !given.contains(x))));
            }
        }
        Ok(conditions)
    }

    /// The multisets that time alone turns into this one, if it has a token with an age.
    pub fn earlier(&self) -> Result<Option<Judgment>, Limit> {
        if self.atoms.iter().all(|atom| atom.age.is_none()) {
            return Ok(None);
        }
        let mut fresh = Fresh::default();
        let Self { mut atoms, constraint } = self.renamed(&mut fresh);
        let delay = Term::from(fresh.variable(Sort::Real));
        let is_time =
            |term: &Term| Constraint::compare(Relation::AtLeast, term.clone(), Term::integer(0));
        let mut parts = vec![constraint, is_time(&delay)];
        for atom in &mut atoms {
            let Some(later) = atom.age.take() else { continue };
            atom.age = Some(fresh.variable(Sort::Real).into());
            parts.extend(atom.age.as_ref().map(is_time));
            let aged = atom.older_by(&delay).age;
            parts.extend(aged.map(|aged| Constraint::compare(Relation::Equal, later, aged)));
        }
        let (output, branches, constraint) = (Vec::new(), Vec::new(), Constraint::all(parts));
        Judgment { head: atoms, output, branches, constraint, values: vec![delay], fresh }
            .under(Unifier::default())
    }
}

impl Judgment {
    /// The rule with no branch satisfied yet, unless its constraint is plainly false. The rules
    /// PAR and ALL have been applied.
    pub fn of(rule: &Rule) -> Result<Option<Self>, Limit> {
        let mut fresh = Fresh::default();
        let values = Vec::from_iter(rule.variables.iter().map(|x| fresh.variable(x.sort).into()));
        let Rule { head, body, constraint, .. } = rule.instance(&values);
        Self { head, output: Vec::new(), branches: body.branches()?, constraint, values, fresh }
            .under(Unifier::default())
    }

    fn under(self, unifier: Unifier) -> Result<Option<Self>, Limit> {
        let Some((values, constraint)) = solve(unifier, &self.constraint, &|_| Freedom::Any)?
        else {
            return Ok(None);
        };
        let next = Self {
            head: self.head.substitute(&values),
            output: self.output.substitute(&values),
            branches: self.branches.substitute(&values),
            values: self.values.substitute(&values),
            constraint,
            fresh: self.fresh,
        };
        next.head
            .iter()
            .chain(&next.output)
            .flat_map(Atom::terms)
            .try_for_each(Term::check_size)?;
        Ok(Some(next))
    }

    /// `Ĥ + C □ c'`. To satisfy more branches only makes it denote less.
    pub fn multiset(&self) -> Multiset {
        Multiset {
            atoms: [&self.head[..], &self.output].concat(),
            constraint: self.constraint.clone(),
        }
    }

    /// The ways for the element to satisfy the next branch. MULT and WITH are applied at once: a
    /// part of the element is unified with atoms of the branch and of the output so far, and the
    /// rest of it joins the output.
    pub fn extensions(&self, element: &Multiset) -> Result<Vec<Self>, Limit> {
        let Some((branch, later)) = self.branches.split_first() else { return Ok(Vec::new()) };
        if !element.atoms.iter().any(|a| branch.iter().any(|b| a.symbol() == b.symbol())) {
            return Ok(Vec::new());
        }
        let mut fresh = self.fresh.clone();
        let (element, pool) = (element.renamed(&mut fresh), [&branch[..], &self.output].concat());
        let mut found = Vec::new();
        for Matching { unifier, partners } in
            matchings(&element.atoms, &pool, false, &|_| Freedom::Any)?
        {
            // Otherwise the output would hold the whole element.
            if partners.iter().flatten().any(|&index| index < branch.len()) {
                let rest =
                    element.atoms.iter().zip(partners).filter(|(_, partner)| partner.is_none());
                let next = Self {
                    head: self.head.clone(),
                    output: self.output.iter().chain(rest.map(|(atom, _)| atom)).cloned().collect(),
                    branches: later.to_vec(),
                    constraint: self.constraint.and(&element.constraint),
                    values: self.values.clone(),
                    fresh: fresh.clone(),
                };
                found.extend(next.under(unifier)?);
            }
        }
        Ok(found)
    }

    /// Whether this is about a goal, which has no context, and yet needs one.
    pub fn needs_context(&self) -> bool {
        self.head.is_empty() && !self.output.is_empty()
    }
}

impl Program {
    /// Shows `visit` every judgment of the rules, of time and of the goal over these elements. It
    /// says whether to go on to the next branch.
    pub fn judgments<E: From<Limit>>(
        &self,
        goal: &Rule,
        elements: &[Multiset],
        mut visit: impl FnMut(&Judgment) -> Result<bool, E>,
    ) -> Result<(), E> {
        let rules = self.rules.iter().map(|rule| &**rule).chain([goal]).map(Judgment::of);
        for first in rules.chain(elements.iter().map(Multiset::earlier)) {
            let mut waiting = Vec::from_iter(first?);
            while let Some(judgment) = waiting.pop() {
                if !judgment.needs_context() && visit(&judgment)? {
                    for element in elements {
                        waiting.extend(judgment.extensions(element)?);
                    }
                }
            }
        }
        Ok(())
    }
}

impl Syntax for Multiset {
    fn map_terms(&self, depth: u32, rewrite: &mut Rewrite) -> Self {
        let atoms = self.atoms.map_terms(depth, rewrite);
        Self { atoms, constraint: self.constraint.map_terms(depth, rewrite) }
    }

    fn visit_terms(&self, visit: &mut dyn FnMut(&Term)) {
        self.atoms.visit_terms(visit);
        self.constraint.visit_terms(visit);
    }
}
