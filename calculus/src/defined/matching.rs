//! Finds every way in which a tree matches a pattern.
//!
//! Each way is passed to a continuation, with the metavariables bound. Under an associative operator
//! the last metavariable takes the rest, which is one operand or more, and each other part of the
//! pattern takes one operand. A binder is opened with a new hidden name or variable.

use smallvec::SmallVec;

use super::{Interpreter, Node, Pattern, Split, Template, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Sort, Term};

/// The value of a metavariable.
#[derive(Clone, Default)]
pub enum Slot {
    #[default]
    Unbound,
    Bound(Tree),
    /// The operands of a phrase but those at these positions. Most matches fail before it is needed.
    Rest(Tree, Positions),
}

impl Slot {
    /// The most operands that it puts into a chain.
    pub fn operands(&self) -> usize {
        if let Self::Rest(whole, taken) = self { whole.parts().len() - taken.len() } else { 1 }
    }
}

type Positions = SmallVec<[usize; 4]>;
pub type Bindings = [Slot];
pub type Continuation<'c, 'a> =
    dyn FnMut(&mut Interpreter<'a>, &mut Bindings) -> Result<(), Limit> + 'c;

impl<'a> Interpreter<'a> {
    /// Matches the inputs of a rule, which may split the first of them in a way of its own.
    pub(super) fn match_inputs(
        &mut self,
        (patterns, split): (&[Pattern], Split),
        trees: &[Tree],
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        if let Some(Pattern::Phrase(operator, operands)) = patterns.first()
            && split != Split::EveryWay
            && trees[0].production() == Some(*operator)
        {
            let others = &mut |this: &mut Self, bindings: &mut Bindings| {
                this.match_all(&patterns[1..], &trees[1..], bindings, next)
            };
            let halves = split.halves(&self.definition.grammar, *operator, &trees[0]);
            return halves
                .iter()
                .try_for_each(|pair| self.match_all(operands, pair, bindings, others));
        }
        self.match_all(patterns, trees, bindings, next)
    }

    pub(super) fn match_all(
        &mut self,
        patterns: &[Pattern],
        trees: &[Tree],
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        match (patterns, trees) {
            ([], []) => next(self, bindings),
            ([pattern], [tree]) => self.match_one(pattern, tree, bindings, next),
            ([pattern, patterns @ ..], [tree, trees @ ..]) => {
                let mut others = |this: &mut Self, bindings: &mut Bindings| {
                    this.match_all(patterns, trees, bindings, next)
                };
                self.match_one(pattern, tree, bindings, &mut others)
            }
            _ => Ok(()),
        }
    }

    pub(super) fn match_one(
        &mut self,
        pattern: &Pattern,
        tree: &Tree,
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        match (pattern, tree.node()) {
            (Pattern::Any, _) => next(self, bindings),
            (Pattern::Meta(meta), _) | (Pattern::AnyCall(meta), Node::Call(..)) => {
                self.bind(*meta, Slot::Bound(tree.clone()), bindings, next)
            }
            (Pattern::AnyCall(_), _) => Ok(()),
            (Pattern::Phrase(production, parts), _) => {
                let tree = self.exposed(tree)?;
                if parts.iter().any(|part| matches!(part, Pattern::Whole(_))) {
                    self.check_operands(*production, parts, bindings)?;
                }
                if self.definition.grammar.productions[*production].has_empty_rest {
                    self.match_without_rest(*production, parts, &tree, bindings, next)?;
                }
                match tree.production() == Some(*production) {
                    true => {
                        crate::deep(|| self.match_phrase(*production, parts, &tree, bindings, next))
                    }
                    false => Ok(()),
                }
            }
            (Pattern::Term(template), Node::Term(term)) if !pattern.is_computed() => {
                let (mut metas, mut values) = (Vec::new(), Vec::new());
                match takes_apart(template, &template.text, term, &mut metas, &mut values) {
                    true => self.match_all(&metas, &values, bindings, next),
                    false => Ok(()),
                }
            }
            _ => {
                let built = self.build(pattern, bindings)?;
                if self.same(&built, tree)? { next(self, bindings) } else { Ok(()) }
            }
        }
    }

    /// Gives the metavariable a value, or compares that with the one that it has.
    #[inline(always)]
    pub(super) fn bind(
        &mut self,
        meta: usize,
        value: Slot,
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        if let Slot::Unbound = bindings[meta] {
            bindings[meta] = value;
            next(self, bindings)?;
            bindings[meta] = Slot::Unbound;
            return Ok(());
        }
        if self.has_value(meta, value, bindings)? { next(self, bindings) } else { Ok(()) }
    }

    fn has_value(
        &mut self,
        meta: usize,
        value: Slot,
        bindings: &mut Bindings,
    ) -> Result<bool, Limit> {
        let (old, new) = (self.value(meta, bindings)?, self.value(0, &mut [value])?);
        self.same(&old, &new)
    }

    fn match_phrase(
        &mut self,
        production: usize,
        patterns: &[Pattern],
        tree: &Tree,
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        let rule = &self.definition.grammar.productions[production];
        if rule.is_associative() || rule.is_commutative {
            let rest =
                patterns.iter().rposition(Pattern::is_variable).filter(|_| rule.is_associative());
            let (wanted, found) = (patterns.len(), tree.parts().len());
            let operands = Operands { patterns, rest, tree, is_commutative: rule.is_commutative };
            let fits = found == wanted || rest.is_some() && found > wanted;
            return if fits {
                self.match_operands(&operands, 0, &mut Positions::new(), bindings, next)
            } else {
                Ok(())
            };
        }
        if rule.binders.iter().all(Vec::is_empty) {
            return self.match_all(patterns, tree.parts(), bindings, next);
        }
        let mut parts = Vec::new();
        for part in tree.parts() {
            parts.push(match part.node() {
                Node::Binder(binder) => Tree::from(Term::from(self.fresh_variable(binder))),
                _ => part.clone(),
            });
        }
        for (position, binders) in
            rule.binders.iter().enumerate().filter(|(_, own)| !own.is_empty())
        {
            let values =
                Vec::from_iter(binders.iter().filter_map(|&binder| parts[binder].term().cloned()));
            let body = binders.iter().fold(&parts[position], |scope, _| &scope.parts()[0]);
            parts[position] = body.open(&values);
        }
        self.match_all(patterns, &parts, bindings, next)
    }

    /// A value of a claim that stands beside `_` must be one operand, since it is matched as one.
    fn check_operands(
        &mut self,
        production: usize,
        patterns: &[Pattern],
        bindings: &mut Bindings,
    ) -> Result<(), Limit> {
        let rule = &self.definition.grammar.productions[production];
        for whole in patterns.iter().filter(|part| matches!(part, Pattern::Whole(_))) {
            let value = self.build(whole, bindings)?;
            let own = self.exposed(&value)?.production();
            if own.is_some()
                && (own == rule.unit || own == Some(production) && rule.is_associative())
            {
                return Err(self.misuse("has `_` beside a part that merges with its operator"));
            }
        }
        Ok(())
    }

    /// Matches the tree against all patterns but the rest, which takes the unit.
    fn match_without_rest(
        &mut self,
        production: usize,
        patterns: &[Pattern],
        tree: &Tree,
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        let (grammar, mut others) = (&self.definition.grammar, patterns.to_vec());
        let Some(rest) = patterns.iter().rposition(Pattern::is_variable) else { return Ok(()) };
        let (rest, unit) = (others.remove(rest), Tree::phrase(grammar, production, Vec::new()));
        let next = &mut |this: &mut Self, bindings: &mut Bindings| {
            this.match_one(&rest, &unit, bindings, next)
        };
        let is_commutative = grammar.productions[production].is_commutative;
        match &others[..] {
            _ if others.iter().all(Pattern::is_variable)
                || others.len() != tree.operands(production).len() =>
            {
                Ok(())
            }
            [only] => self.match_one(only, tree, bindings, next),
            patterns => {
                let operands = Operands { patterns, rest: None, tree, is_commutative };
                self.match_operands(&operands, 0, &mut Positions::new(), bindings, next)
            }
        }
    }

    /// Matches the patterns from `index` on against the operands that are not `taken`.
    fn match_operands(
        &mut self,
        operands: &Operands,
        index: usize,
        taken: &mut Positions,
        bindings: &mut Bindings,
        next: &mut Continuation<'_, 'a>,
    ) -> Result<(), Limit> {
        let (Operands { patterns, rest, tree, is_commutative }, parts) =
            (operands, operands.tree.parts());
        let Some(pattern) = patterns.get(index) else {
            return match rest.map(|rest| &patterns[rest]) {
                Some(Pattern::Meta(meta)) => {
                    self.bind(*meta, Slot::Rest((*tree).clone(), taken.clone()), bindings, next)
                }
                _ => next(self, bindings),
            };
        };
        if *rest == Some(index) {
            return self.match_operands(operands, index + 1, taken, bindings, next);
        }
        let in_order = if rest.is_some_and(|rest| rest < index) {
            index + parts.len() - patterns.len()
        } else {
            index
        };
        for position in if *is_commutative { 0..parts.len() } else { in_order..in_order + 1 } {
            // Of equal operands, it is enough to take the first that is left.
            let is_repeat = *is_commutative
                && !self.definition.is_weighted
                && position > 0
                && parts[position] == parts[position - 1]
                && !taken.contains(&(position - 1));
            if !taken.contains(&position) && !is_repeat {
                self.count()?;
                taken.push(position);
                let mut others = |this: &mut Self, bindings: &mut Bindings| {
                    this.match_operands(operands, index + 1, taken, bindings, next)
                };
                self.match_one(pattern, &parts[position], bindings, &mut others)?;
                taken.pop();
            }
        }
        Ok(())
    }
}

struct Operands<'p> {
    patterns: &'p [Pattern],
    /// The position of the pattern that takes the rest.
    rest: Option<usize>,
    tree: &'p Tree,
    is_commutative: bool,
}

/// Whether the term has the constructors of the pattern. Collects what stands at its metavariables.
fn takes_apart(
    template: &Template<Term>,
    pattern: &Term,
    term: &Term,
    metas: &mut Vec<Pattern>,
    values: &mut Vec<Tree>,
) -> bool {
    match (pattern, term) {
        (Term::Apply(name, parts), Term::Apply(other, arguments)) => {
            name == other
                && parts.len() == arguments.len()
                && parts
                    .iter()
                    .zip(arguments.iter())
                    .all(|(part, argument)| takes_apart(template, part, argument, metas, values))
        }
        (Term::Variable(variable), _) => {
            match template.variables.iter().find(|(own, _)| own == variable) {
                None => pattern == term,
                Some((_, meta)) => {
                    metas.push(Pattern::Meta(*meta));
                    values.push(term.clone().into());
                    match (variable.sort, term) {
                        (Sort::Int, Term::Number(number)) => number.is_int(),
                        (Sort::Int | Sort::Real, _) => matches!(term, Term::Number(_)),
                        (Sort::Term, _) => true,
                        (Sort::Bool | Sort::Range(..), _) => matches!(term, Term::Variable(_)),
                    }
                }
            }
        }
        _ => pattern == term,
    }
}
