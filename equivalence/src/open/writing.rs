//! Writes an open term as the law writes its own, with a metavariable for each unknown.

use calculus::defined::{Meta, Node, Tree};
use calculus::open::Setting;
use calculus::substitution::Syntax;
use calculus::term::{Name, Sort, Term, Variable};
use kernel::law::Equation;
use rustc_hash::FxHashMap;

pub const HOLE: &str = "[.]";

pub struct Writer<'a> {
    setting: &'a Setting,
    symbols: FxHashMap<Name, Term>,
    /// The values that have a name which no text can spell, each with its metavariable.
    values: Vec<(&'a Tree, Term)>,
}

pub fn word(text: &str) -> Term {
    Variable::named(text, Sort::Term).into()
}

impl<'a> Writer<'a> {
    pub fn new(equation: &'a Equation, metavariables: &[Meta]) -> Self {
        let (mut symbols, mut values) = (FxHashMap::default(), Vec::new());
        for (value, meta) in equation.values.iter().zip(metavariables) {
            value.visit_terms(&mut |term| match term {
                Term::Apply(name, _) if !super::is_enumerated(meta) => {
                    _ = symbols.insert(name.clone(), word(&meta.name))
                }
                _ if term.to_string().contains('_') => values.push((value, word(&meta.name))),
                _ => {}
            });
        }
        Self { setting: &equation.setting, symbols, values }
    }

    fn named(&self, tree: &Tree) -> Tree {
        match (self.values.iter().find(|(value, _)| *value == tree), tree.node()) {
            (Some((_, name)), _) => name.clone().into(),
            (_, Node::Phrase { production, parts, .. }) => self
                .setting
                .phrase(*production, parts.iter().map(|part| self.named(part)).collect()),
            (_, Node::Scope(inner)) => Node::Scope(self.named(inner)).into(),
            _ => tree.map_terms(0, &mut |term, _| match term {
                Term::Apply(name, _) => self.symbols.get(name).unwrap_or(term).clone(),
                _ => term.clone(),
            }),
        }
    }

    pub fn text(&self, tree: &Tree) -> String {
        self.setting.theory.show(&self.named(tree))
    }
}
