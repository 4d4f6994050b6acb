//! Theorem 4.4 for every agent: one sequent for each rule of Table 2, and for each way in which a
//! configuration is put together.
//!
//! The parts of a constructor are atoms, over their module and the variables that it binds. One variable
//! stands for a list of any length, which is right if the clauses use such a list only to bind it. A step
//! then follows from these sequents. An agent is split into parts and a constraint into tokens, a guard is
//! built from tokens of the store, and what is persistent is copied and merged. Built-ins are `!G`, of which
//! the axioms of the constraints speak.

use super::translation::{Constructor, HERE, Template, Translation};
use crate::ill::{Formula, Formulas, Node, Predicate, Sequent};
use crate::limit::Limit;
use crate::term::Term;

/// The atoms for the two parts of a constructor, and the constants for its module and for the value of its
/// variables. No text can spell them.
const PARTS: [&str; 2] = ["first\t", "second\t"];
const MODULE: &str = "module\t";
const VALUE: &str = "value\t";

struct Cases<'a> {
    translation: &'a Translation,
    formulas: Formulas,
}

impl Cases<'_> {
    fn part(&mut self, position: usize, module: &str, value: Option<Term>) -> Formula {
        self.formulas.add_atom(
            Predicate::Named(PARTS[position].into()),
            [Term::constant(module)].into_iter().chain(value).collect(),
        )
    }

    /// `None` if the clause does more with variables and modules than Definition 4.1.
    fn filled(
        &mut self,
        constructor: Constructor,
        template: &Template,
        is_bound: bool,
    ) -> Option<Formula> {
        let parameter = self.translation.clause(constructor).terms.as_deref();
        let module = |term: &Term| match term {
            Term::Apply(name, _) if *term == Term::constant(HERE) && Some(&**name) != parameter => {
                Some(HERE)
            }
            _ => (constructor == Constructor::Module && *term == Term::constant(parameter?))
                .then_some(MODULE),
        };
        let node = match template {
            Template::Part(position, own) => {
                return Some(self.part(
                    *position,
                    module(own)?,
                    is_bound.then_some(Term::Bound(0)),
                ));
            }
            Template::Atom(name, arguments) => {
                let arguments = arguments
                    .iter()
                    .map(|own| module(own).map(Term::constant))
                    .collect::<Option<_>>()?;
                return Some(self.formulas.add_atom(Predicate::Named(name.clone()?), arguments));
            }
            Template::Unit(node) => *node,
            Template::Bang(body) => Node::Bang(self.filled(constructor, body, is_bound)?),
            Template::Binary(connective, sides) => connective(
                self.filled(constructor, &sides[0], is_bound)?,
                self.filled(constructor, &sides[1], is_bound)?,
            ),
            Template::Quantifier(quantifier, name, body) => {
                (Some(&**name) == parameter && constructor != Constructor::Module).then_some(())?;
                quantifier(self.filled(constructor, body, true)?)
            }
        };
        Some(self.formulas.add(node))
    }

    fn clause(&mut self, constructor: Constructor) -> Result<Formula, Limit> {
        let own = self.translation.clause(constructor);
        let fault = || {
            Limit::Unsupported(format!(
                "the case `{}` has a term or a quantifier of its own",
                own.text
            ))
        };
        self.filled(constructor, &own.template, false).ok_or_else(fault)
    }
}

impl Translation {
    /// Each sequent comes with the case that it is for.
    pub fn soundness(&self) -> Result<Vec<(String, Sequent)>, Limit> {
        use Constructor::{
            Ask, Bang, Choice, Hiding, Module, One, Parallel, PersistentAsk, Some as Exists, Tell,
            Tensor,
        };
        if !self.keeps_builtins() {
            return Err(Limit::Unsupported(
                "the axioms of the constraints speak only of `!G` for a built-in `G`".into(),
            ));
        }
        let cases = &mut Cases { translation: self, formulas: Formulas::default() };
        let [one, bang, tensor, some, tell, ask, persistent, hiding, module, parallel, choice] =
            [One, Bang, Tensor, Exists, Tell, Ask, PersistentAsk, Hiding, Module, Parallel, Choice]
                .map(|own| cases.clause(own));
        let (one, bang, tensor, some, persistent, choice) =
            (one?, bang?, tensor?, some?, persistent?, choice?);
        let [first, second] = [0, 1].map(|position| cases.part(position, HERE, None));
        let [guard, body] =
            [0, 1].map(|position| cases.part(position, HERE, Some(Term::constant(VALUE))));
        let (inside, open) =
            (cases.part(0, MODULE, None), cases.part(0, HERE, Some(Term::Bound(0))));
        let hidden = cases.formulas.add(Node::Exists(open));
        let all: [(&str, &[Formula], &[Formula]); 18] = [
            ("the rule Tell", &[tell?], &[first]),
            ("the rule Ask", &[ask?, guard], &[body]),
            ("the rule Persistent ask", &[persistent, guard], &[persistent, body]),
            ("the merging of two persistent asks", &[persistent, persistent], &[persistent]),
            ("the rule Hiding", &[hiding?], &[hidden]),
            ("the rule Modularize", &[module?], &[inside]),
            ("parallel composition", &[parallel?], &[first, second]),
            ("the rule Local choice", &[choice], &[first]),
            ("the rule Local choice", &[choice], &[second]),
            ("a tell of `1`", &[one], &[]),
            ("a tell of a tensor", &[tensor], &[first, second]),
            ("a tell of `exists`", &[some], &[hidden]),
            ("the guard `1`", &[], &[one]),
            ("a tensor in a guard", &[first, second], &[tensor]),
            ("`exists` in a guard", &[guard], &[some]),
            ("the use of a token with `!`", &[bang], &[bang, first]),
            ("a token with `!` in a guard", &[bang], &[bang, bang]),
            ("the merging of two tokens with `!`", &[bang, bang], &[bang]),
        ];
        let sequent = |(name, hypotheses, goals): (&str, &[Formula], &[Formula])| {
            let mut formulas = cases.formulas.clone();
            let goal = formulas.tensor(goals);
            (name.to_owned(), Sequent { formulas, hypotheses: hypotheses.to_vec(), goal })
        };
        Ok(all.map(sequent).into())
    }
}
