//! The modes and types of constraints, and the goals that a claim about all goals speaks of.
//!
//! Declarations have no effect on a run. A goal that is admitted gives each argument a value with
//! the [`Promise`] of its declaration.

use std::collections::BTreeMap;

use super::{Goal, Kind, Program, Query, Symbol, symbol};
use crate::term::{Number, Term};

/// A type that takes more aliases than this to resolve is taken for `any`.
const ALIASES: usize = 64;

#[derive(Clone, Debug, Default)]
pub struct Declarations {
    /// For each argument a term such as `+int`, if that of some argument says anything.
    pub(super) modes: BTreeMap<Symbol, Vec<Term>>,
    /// Each `Name ---> Alternatives` and `Name == Type`.
    pub types: Vec<Term>,
}

/// What an argument is sure to be when its constraint is added. Each implies those before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Promise {
    Nothing,
    Ground,
    Integer,
    Natural,
}

fn name(term: &Term) -> &str {
    if let Term::Apply(name, _) = term { name } else { "" }
}

fn is_variable(term: &Term) -> bool {
    matches!(term, Term::Bound(_) | Term::Variable(_))
}

/// The type in a declaration such as `+int`.
fn type_of(mode: &Term) -> Term {
    match (name(mode), mode.children()) {
        ("+" | "-" | "?", [declared]) => declared.clone(),
        _ => Term::constant("any"),
    }
}

impl Declarations {
    pub fn declare(&mut self, constraint: Symbol, modes: Vec<Term>) {
        if modes.iter().any(|mode| name(mode) != "?" || name(&type_of(mode)) != "any") {
            self.modes.insert(constraint, modes);
        }
    }

    pub fn is_empty(&self) -> bool {
        self.modes.is_empty()
    }

    /// The constraints whose declarations say anything.
    pub fn constraints(&self) -> impl Iterator<Item = &Symbol> {
        self.modes.keys()
    }

    /// The atoms in the definitions of types.
    pub fn constants(&self) -> Vec<Term> {
        let mut found = Vec::new();
        let mut waiting = Vec::from_iter(self.types.iter().filter_map(|own| own.children().last()));
        while let Some(alternatives) = waiting.pop() {
            match (name(alternatives), alternatives.children()) {
                (";", both) => waiting.extend(both.iter().rev()),
                (_, []) if !is_variable(alternatives) => found.push(alternatives.clone()),
                _ => {}
            }
        }
        found
    }

    /// The right side of the definition of a type by `--->` or `==`, with its parameters filled in.
    fn definition(&self, sign: &str, wanted: &Term) -> Option<Term> {
        self.types.iter().filter(|definition| name(definition) == sign).find_map(|definition| {
            let [defined, right] = definition.children() else { return None };
            (symbol(defined)? == symbol(wanted)?).then(|| {
                right.replace(&mut |parameter| {
                    let position = defined.children().iter().position(|own| own == parameter)?;
                    Some(wanted.children()[position].clone())
                })
            })
        })
    }

    fn resolved(&self, declared: &Term) -> Term {
        let mut declared = declared.clone();
        for _ in 0..ALIASES {
            match self.definition("==", &declared) {
                Some(other) if other.check_size().is_ok() => declared = other,
                Some(_) => break,
                None => return declared,
            }
        }
        Term::constant("any")
    }

    /// Whether the term has the type, or could have it once its variables have values.
    fn has_type(&self, term: &Term, declared: &Term) -> bool {
        let declared = self.resolved(declared);
        match (name(&declared), term) {
            _ if is_variable(term) => true,
            ("int" | "number", Term::Number(_)) => true,
            ("natural" | "dense_int", Term::Number(number)) => *number >= Number::ZERO,
            ("int" | "number" | "natural" | "dense_int" | "float", _) => false,
            _ => self.definition("--->", &declared).is_none_or(|all| self.is_one_of(term, &all)),
        }
    }

    fn is_one_of(&self, term: &Term, alternatives: &Term) -> bool {
        match (name(alternatives), alternatives.children()) {
            (";", both @ [_, _]) => both.iter().any(|some| self.is_one_of(term, some)),
            (_, []) => term == alternatives,
            (_, types) => {
                let mut parts = term.children().iter().zip(types);
                symbol(term) == symbol(alternatives)
                    && parts.all(|(part, declared)| self.has_type(part, declared))
            }
        }
    }

    /// What the declaration of an argument, counted from 0, promises.
    pub fn promise(&self, constraint: &Symbol, argument: usize) -> Promise {
        let mode = self.modes.get(constraint).and_then(|modes| modes.get(argument));
        let Some(mode) = mode.filter(|mode| name(mode) == "+") else { return Promise::Nothing };
        match name(&self.resolved(&type_of(mode))) {
            "int" => Promise::Integer,
            "natural" | "dense_int" => Promise::Natural,
            _ => Promise::Ground,
        }
    }

    /// Each argument of a constraint with its declaration, if it has any.
    fn declared<'a>(&'a self, constraint: &'a Term) -> impl Iterator<Item = (&'a Term, &'a Term)> {
        let modes = symbol(constraint).and_then(|symbol| self.modes.get(&symbol));
        constraint.children().iter().zip(modes.into_iter().flatten())
    }

    fn may_keep(&self, argument: &Term, mode: &Term) -> bool {
        (name(mode) != "-" || is_variable(argument)) && self.has_type(argument, &type_of(mode))
    }

    /// Whether values for its variables could make a constraint keep its declaration.
    pub fn allows(&self, constraint: &Term) -> bool {
        self.declared(constraint).all(|(argument, mode)| self.may_keep(argument, mode))
    }

    /// The first argument that breaks its declaration, or that these built-ins could make break it.
    fn broken_argument(&self, constraint: &Term, builtins: &[Term]) -> Option<usize> {
        let mut may_be_bound = |part: &Term| {
            is_variable(part) && builtins.iter().any(|goal| goal.any(&mut |own| own == part))
        };
        self.declared(constraint).position(|(argument, mode)| {
            !self.may_keep(argument, mode)
                || name(mode) == "+" && argument.any(&mut is_variable)
                || name(&type_of(mode)) != "any" && argument.any(&mut may_be_bound)
        })
    }
}

impl Program {
    /// Why a claim about all goals says nothing of this one, if that is so.
    ///
    /// A goal such as `(var(X) -> a ; b)` has two outcomes by its own choice, whatever the rules do.
    pub fn objection_to(&self, query: &Query) -> Option<String> {
        let text = |term: &Term| query.write(term);
        if let Some(choice) = query.goals.iter().find(|goal| !goal.is_timeless()) {
            let choice = text(&choice.term());
            return Some(format!(
                "`{choice}` is itself a choice, since it can tell when it is run"
            ));
        }
        let parts = Vec::from_iter(query.goals.iter().flat_map(Goal::parts));
        let binders = parts.iter().filter(|part| matches!(part.kind, Kind::Builtin(..)));
        let builtins = Vec::from_iter(binders.map(|part| part.term()));
        parts.iter().find_map(|part| {
            let Kind::Constraint(constraint) = &part.kind else { return None };
            let argument = 1 + self.declarations.broken_argument(constraint, &builtins)?;
            Some(format!("argument {argument} of `{}` may break its declaration", text(constraint)))
        })
    }
}
