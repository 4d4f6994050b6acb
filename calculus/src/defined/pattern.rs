//! Trees with metavariables, as rules, named agents and claims are written.
//!
//! A metavariable is a position in a list of values. A binder holds the name or the variable that
//! it binds, and binds it in whatever its parts are built to.

use crate::constraint::Constraint;
use crate::substitution::Syntax;
use crate::term::{Name, Term, Variable};

#[derive(Clone, Debug, PartialEq)]
pub enum Pattern {
    Meta(usize),
    /// `_`, which matches anything.
    Any,
    /// A metavariable that matches only calls of named agents.
    AnyCall(usize),
    /// A production and its parts. Those of an associative one are one list.
    Phrase(usize, Vec<Pattern>),
    Call(Name, Vec<Pattern>),
    Term(Template<Term>),
    Constraint(Template<Constraint>),
    /// A function of the definition, by the number of its judgement.
    Apply(usize, Vec<Pattern>),
    /// `A[X := T]`, as the three in this order.
    Substitute(Box<[Pattern; 3]>),
    /// A function that every definition has.
    Primitive(Primitive, Vec<Pattern>),
    /// A part of a claim that has no `_`. A tree is compared with it as a whole.
    Whole(Box<Pattern>),
    /// `K[A]`, for the context that a law has at this position.
    Plug(usize, Box<Pattern>),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Primitive {
    /// `body(K)`: what a call stands for.
    Body,
    /// `visible(C)`: the constraint with its hidden variables under `exists`.
    Visible,
    /// `assuming(S, C)`: the store with the weakest visible constraint that makes it entail `C`.
    Assuming,
    Soft(super::soft::Operation),
}

/// A term or a constraint in which some variables, and some propositions, stand for metavariables.
#[derive(Clone, Debug, PartialEq)]
pub struct Template<T> {
    pub text: T,
    pub variables: Vec<(Variable, usize)>,
    /// By the number that the leaf of a proposition has.
    pub propositions: Vec<usize>,
    pub binding: Binding,
}

/// What a quantifier of a template binds in the values of the metavariables under it.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Binding {
    /// Nothing, as in a named agent.
    Nothing,
    /// The value of the metavariable that it is written with, if there is one, as in a rule.
    Metavariable,
    /// The variable with its name and sort, as in a law.
    ByName,
}

impl<T> From<T> for Template<T> {
    fn from(text: T) -> Self {
        Self { text, variables: Vec::new(), propositions: Vec::new(), binding: Binding::Nothing }
    }
}

impl<T: Syntax> Template<T> {
    fn written_variables(&self) -> Vec<Variable> {
        let is_written =
            |variable: &Variable| self.variables.iter().all(|(own, _)| own != variable);
        self.text.variables_that(is_written).into_iter().collect()
    }

    fn metavariables(&self) -> impl Iterator<Item = usize> {
        self.variables.iter().map(|(_, meta)| *meta).chain(self.propositions.iter().copied())
    }
}

impl Template<Constraint> {
    /// Whether it is `C and D` for two metavariables.
    pub fn is_conjunction_of_two(&self) -> bool {
        let is_leaf = |part: &Constraint| matches!(part, Constraint::Holds(_));
        self.propositions.len() == 2
            && matches!(&self.text, Constraint::And(both) if both.len() == 2 && both.iter().all(is_leaf))
    }
}

impl Pattern {
    pub fn parts(&self) -> &[Self] {
        match self {
            Self::Phrase(_, parts) | Self::Call(_, parts) => parts,
            Self::Apply(_, parts) | Self::Primitive(_, parts) => parts,
            Self::Substitute(parts) => &parts[..],
            Self::Whole(part) | Self::Plug(_, part) => std::slice::from_ref(part),
            Self::Meta(_) | Self::Any | Self::AnyCall(_) | Self::Term(_) | Self::Constraint(_) => {
                &[]
            }
        }
    }

    /// Whether `test` accepts this pattern or one inside it.
    pub fn any(&self, test: &mut impl FnMut(&Self) -> bool) -> bool {
        test(self) || self.parts().iter().any(|part| crate::deep(|| part.any(test)))
    }

    /// This pattern and all inside it.
    pub fn contents(&self) -> Vec<&Self> {
        let (mut all, mut next) = (vec![self], 0);
        while let Some(&pattern) = all.get(next) {
            all.extend(pattern.parts());
            next += 1;
        }
        all
    }

    /// The named agents that are called in it.
    pub fn calls(&self) -> Vec<Name> {
        let name =
            |part: &Self| if let Self::Call(name, _) = part { Some(name.clone()) } else { None };
        self.contents().into_iter().filter_map(name).collect()
    }

    /// The variables that are written in its terms and constraints, but for metavariables.
    pub fn written_variables(&self) -> Vec<Variable> {
        let own = |part: &Self| match part {
            Self::Term(template) => template.written_variables(),
            Self::Constraint(template) => template.written_variables(),
            _ => Vec::new(),
        };
        self.contents().into_iter().flat_map(own).collect()
    }

    pub fn production(&self) -> Option<usize> {
        if let Self::Phrase(production, _) = self { Some(*production) } else { None }
    }

    /// Whether `test` accepts one of its metavariables.
    pub fn any_meta(&self, test: &mut impl FnMut(usize) -> bool) -> bool {
        self.any(&mut |part| match part {
            Self::Meta(meta) | Self::AnyCall(meta) | Self::Plug(meta, _) => test(*meta),
            Self::Term(template) => template.metavariables().any(&mut *test),
            Self::Constraint(template) => template.metavariables().any(&mut *test),
            _ => false,
        })
    }

    /// Whether it can be built, once the metavariables that pass the test have values.
    pub fn is_known(&self, has_value: impl Fn(usize) -> bool) -> bool {
        !self.any_meta(&mut |meta| !has_value(meta)) && !self.any(&mut |part| *part == Self::Any)
    }

    /// Whether a tree is compared with what this builds, and not taken apart by it.
    pub fn is_computed(&self) -> bool {
        match self {
            Self::Meta(_) | Self::Any | Self::AnyCall(_) | Self::Phrase(..) => false,
            Self::Term(template) => {
                template.text.any(&mut |part| matches!(part, Term::Arithmetic(..)))
            }
            _ => true,
        }
    }

    /// Whether it takes a whole tree, whatever its shape.
    pub fn is_variable(&self) -> bool {
        matches!(self, Self::Meta(_) | Self::Any)
    }
}
