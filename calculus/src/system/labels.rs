//! Numbers the labels of a defined calculus, so that those that are the same have one number.

use rustc_hash::FxHashMap;

use super::Label;
use crate::constraint::Classes;
use crate::defined::{Category, Interpreter, Node, Tree};
use crate::limit::Limit;
use crate::term::Term;

#[derive(Default)]
pub struct Labels {
    /// The first label with each number. Number 0 is the silent one, if there is any.
    first: Vec<Option<Tree>>,
    numbers: FxHashMap<Tree, Label>,
    /// Whether no label has a phrase inside it. Two are then the same if their parts are, one by one.
    are_flat: bool,
    constraints: Classes,
    /// By the label with the number of its class in the place of each constraint.
    flat: FxHashMap<Tree, Label>,
}

impl Labels {
    pub fn new(interpreter: &mut Interpreter) -> Result<Self, Limit> {
        let (definition, mut labels) = (interpreter.definition, Self::default());
        if let Some((category, silent)) = &definition.label {
            let is_nested = |part| matches!(part, Category::Phrase(_) | Category::Call);
            let mut own =
                definition.grammar.productions.iter().filter(|own| own.category == *category);
            labels.are_flat = ![Category::AGENT, Category::Call].contains(category)
                && own.all(|production| {
                    !production.parts().any(is_nested)
                        && production.binders.iter().all(Vec::is_empty)
                });
            if let Some(silent) = silent {
                labels.number(interpreter.tree(silent)?, interpreter)?;
            }
        }
        labels.first.resize(1, None);
        Ok(labels)
    }

    pub fn get(&self, label: Label) -> Option<&Tree> {
        self.first[label as usize].as_ref()
    }

    pub fn number(&mut self, label: Tree, interpreter: &mut Interpreter) -> Result<Label, Limit> {
        if let Some(&number) = self.numbers.get(&label) {
            return Ok(number);
        }
        let mut number = self.first.len() as Label;
        if self.are_flat {
            let numbered = self.with_classes(&label, interpreter)?;
            number = *self.flat.entry(numbered).or_insert(number);
        } else {
            for (known, position) in self.first.iter().zip(0..) {
                if known.as_ref().map_or(Ok(false), |known| interpreter.same(known, &label))? {
                    number = position;
                    break;
                }
            }
        }
        self.first.extend((number as usize == self.first.len()).then(|| Some(label.clone())));
        self.numbers.insert(label, number);
        Ok(number)
    }

    fn with_classes(&mut self, tree: &Tree, interpreter: &mut Interpreter) -> Result<Tree, Limit> {
        Ok(match tree.node() {
            Node::Constraint(constraint) => {
                Term::integer(self.constraints.number(constraint, &mut *interpreter.oracle)? as i64)
                    .into()
            }
            Node::Phrase { production, parts, .. } => {
                let parts = parts.iter().map(|part| self.with_classes(part, interpreter));
                let parts = parts.collect::<Result<_, _>>()?;
                Node::Phrase { production: *production, is_commutative: false, parts }.into()
            }
            _ => tree.clone(),
        })
    }
}
