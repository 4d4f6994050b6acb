//! Translations of agents into linear logic, as data: one clause for each constructor.
//!
//! A translation that was read has every clause. In each, the parts under a binder stand under a
//! quantifier for its variables, and every capital name is a parameter or is bound.

use crate::ill::{Formula, Node};
use crate::print::quoted;
use crate::term::{Name, Term};

/// The name of the enclosing module in a clause.
pub const HERE: &str = "here";
pub const DEFAULT: &str = "definition_4_1";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Constructor {
    One,
    Token,
    Builtin,
    Bang,
    Tensor,
    Some,
    Tell,
    Ask,
    PersistentAsk,
    Hiding,
    Module,
    Parallel,
    Choice,
}

/// What a parameter of a clause stands for.
#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Predicate,
    Arguments,
    Variables,
    Module,
    /// An agent or a constraint.
    Part,
}

/// The constructors in order, with their names and parameters.
pub const CONSTRUCTORS: [(&str, &[Role]); 13] = {
    use Role::{Arguments, Module, Part, Predicate, Variables};
    [
        ("one", &[]),
        ("token", &[Predicate, Arguments]),
        ("builtin", &[Part]),
        ("bang", &[Part]),
        ("tensor", &[Part, Part]),
        ("some", &[Variables, Part]),
        ("tell", &[Part]),
        ("ask", &[Variables, Part, Part]),
        ("persistent_ask", &[Variables, Part, Part]),
        ("hiding", &[Variables, Part]),
        ("module", &[Module, Part]),
        ("parallel", &[Part, Part]),
        ("choice", &[Part, Part]),
    ]
};

/// The right side of a clause. Its terms hold parameters and bound variables as constants.
#[derive(Clone, Debug)]
pub enum Template {
    /// The translation of the first or the second part, in a module.
    Part(usize, Term),
    /// An atom. With no name, its predicate is the token's.
    Atom(Option<Name>, Vec<Term>),
    Unit(Node),
    Bang(Box<Template>),
    Binary(fn(Formula, Formula) -> Node, Box<[Template; 2]>),
    Quantifier(fn(Formula) -> Node, Name, Box<Template>),
}

#[derive(Clone, Debug)]
pub struct Clause {
    /// The parameter that stands for terms: the arguments, the variables or the module's name.
    pub terms: Option<Name>,
    pub template: Template,
    pub text: String,
}

#[derive(Debug)]
pub struct Translation {
    pub name: Name,
    pub clauses: Vec<Clause>,
}

impl PartialEq for Translation {
    fn eq(&self, other: &Self) -> bool {
        self.lines() == other.lines()
    }
}

impl Translation {
    pub fn is_default(&self) -> bool {
        *self.name == *DEFAULT
    }

    /// Whether a built-in `G` becomes `!G`, the form of which the axioms of the constraints speak.
    pub fn keeps_builtins(&self) -> bool {
        let template = &self.clause(Constructor::Builtin).template;
        matches!(template, Template::Bang(inner) if matches!(**inner, Template::Part(..)))
    }

    pub fn clause(&self, constructor: Constructor) -> &Clause {
        &self.clauses[constructor as usize]
    }

    /// The statement that defines it.
    pub fn lines(&self) -> Vec<String> {
        let head = format!("translation {}", quoted(&self.name, true));
        [head]
            .into_iter()
            .chain(self.clauses.iter().map(|clause| format!("  case {}", clause.text)))
            .collect()
    }
}
