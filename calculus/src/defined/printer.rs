//! Prints the trees of any grammar, with the parentheses that make them read back as they are.

use super::{Derivation, Grammar, Grouping, Node, Production, Symbol, Theory, Tree};
use crate::substitution::Syntax;
use crate::term::{Sort, Term, Variable};

/// Joins the texts of the symbols, with blanks where a reader expects them or where two could merge.
pub fn spaced(symbols: &[Symbol], words: impl Iterator<Item = String>) -> String {
    let terminal = |symbol: &Symbol| {
        if let Symbol::Terminal(text) = symbol { Some(text.clone()) } else { None }
    };
    let is_word = |text: &str| text.ends_with(|last: char| last.is_alphanumeric());
    let mut text = String::new();
    for (position, word) in words.enumerate() {
        let (before, own) = (
            position.checked_sub(1).and_then(|last| terminal(&symbols[last])),
            terminal(&symbols[position]),
        );
        let is_tight = match (before.as_deref(), own.as_deref()) {
            _ if position == 0 => true,
            (Some("(" | "[" | "{" | "--" | "_" | "^" | "]_"), _)
            | (_, Some(")" | "]" | "}" | "," | "_" | "^" | "]_")) => true,
            (_, Some("-->")) => symbols.contains(&Symbol::Terminal("--".into())),
            (Some("."), None) => {
                !text.contains(": ") && !word.starts_with(|first: char| first.is_numeric())
            }
            (None | Some(")" | "]" | ">"), Some("." | "!" | "?")) => true,
            (Some("!" | "?"), Some("(" | "<")) | (Some("<"), None) | (None, Some(">"))
                if symbols.len() > 3 =>
            {
                true
            }
            (Some("!" | "?" | "'" | "~"), None) => !word.starts_with(['=', '!', '?', '\'', '~']),
            (Some("->"), Some("[")) => true,
            (Some(before), Some("(" | "[")) => is_word(before),
            (None, Some("(" | "[" | "{")) => position == 1,
            _ => false,
        };
        text += &format!("{}{word}", if is_tight { "" } else { " " });
    }
    text
}

fn is_own(production: &Production, symbol: Option<&Symbol>) -> bool {
    symbol == Some(&Symbol::Part(production.category))
}

/// Whether a tree of the production `inner` needs parentheses as the symbol at this position of `outer`.
fn needs_parentheses(
    grammar: &Grammar,
    outer: &Production,
    position: usize,
    inner: &Production,
) -> bool {
    let (is_first, is_last) = (position == 0, position + 1 == outer.symbols.len());
    let is_open =
        |symbol: Option<&Symbol>| matches!(symbol, Some(Symbol::Part(super::Category::Phrase(_))));
    let (opens_left, opens_right) = (inner.is_infix_or_postfix(), is_open(inner.symbols.last()));
    let is_between_terminals = !is_first
        && !is_last
        && [position - 1, position + 1]
            .iter()
            .all(|&next| matches!(outer.symbols[next], Symbol::Terminal(_)));
    // With `if C then A` beside `if C then A else B`, an `else` could belong to either.
    let can_go_on = |own: &Production| {
        grammar.productions.iter().any(|other| {
            other.symbols.len() > own.symbols.len() && other.symbols.starts_with(&own.symbols)
        })
    };
    if !opens_left && !opens_right || outer.symbols.len() == 1 {
        return false;
    }
    if is_between_terminals {
        let closes = matches!(&outer.symbols[position + 1], Symbol::Terminal(text) if [")", "]", "}", ","].iter().any(|own| text.starts_with(own)));
        return !closes && (opens_left || inner.ends_in_scope() || can_go_on(inner));
    }
    if is_last && outer.ends_in_scope() {
        return false;
    }
    if inner.ends_in_scope()
        || inner.category != outer.category
        || can_go_on(inner)
        || can_go_on(outer)
    {
        return true;
    }
    let is_prefix_chain = is_last && !opens_left && !is_own(outer, outer.symbols.first());
    let is_grouped = std::ptr::eq(inner, outer)
        && outer.grouping == if is_first { Grouping::Left } else { Grouping::Right };
    inner.looseness() > outer.level
        || inner.looseness() == outer.level && !is_prefix_chain && !is_grouped
}

impl Theory {
    /// Whether the word can be a name.
    pub fn is_name(&self, word: &str) -> bool {
        !self.notation.keywords.contains(word) && !self.agents.contains_key(word)
    }

    pub fn show(&self, tree: &Tree) -> String {
        match tree.node() {
            Node::Term(term) => term.to_string(),
            Node::Constraint(constraint) => constraint.to_string(),
            Node::Binder(binder) => binder.name.to_string(),
            Node::Scope(inner) | Node::Soft(inner) => self.show(inner),
            Node::Call(name, arguments) => {
                let (agent, texts) = (
                    &self.agents[name],
                    Vec::from_iter(arguments.iter().map(|argument| self.show(argument))),
                );
                let (own, names) = texts.split_at(agent.parameters);
                let renamed =
                    agent.free_names.iter().zip(names).filter(|(free, given)| ***free != ***given);
                let name = crate::print::quoted(name, true);
                let own =
                    if own.is_empty() { String::new() } else { format!("({})", own.join(", ")) };
                let pairs =
                    Vec::from_iter(renamed.map(|(free, given)| format!("{free} := {given}")))
                        .join(", ");
                if pairs.is_empty() {
                    format!("{name}{own}")
                } else {
                    format!("{name}{own}[{pairs}]")
                }
            }
            Node::Phrase { production, .. } => {
                crate::deep(|| self.phrase(&self.definition.grammar.productions[*production], tree))
            }
        }
    }

    fn phrase(&self, production: &Production, tree: &Tree) -> String {
        let (mut parts, mut texts) = (tree.parts().to_vec(), vec![None; tree.parts().len()]);
        for (position, category) in
            production.parts().enumerate().filter(|(position, _)| production.binds(*position))
        {
            let Node::Binder(binder) = tree.parts()[position].node() else { continue };
            let is_name = category == super::Category::Name;
            let root = match binder.name.starts_with(char::is_uppercase) == is_name {
                true => {
                    if is_name {
                        "n"
                    } else {
                        "X"
                    }
                }
                false => &binder.name,
            };
            let taken = Vec::from_iter(parts.variables().iter().map(Variable::to_string));
            let mut names =
                [root.to_owned()].into_iter().chain((1..).map(|number| format!("{root}{number}")));
            let name = names
                .find(|name| !taken.contains(name) && !self.notation.keywords.contains(&**name))
                .unwrap_or_default();
            texts[position] = Some(if binder.sort == Sort::Term {
                name.clone()
            } else {
                format!("{name}: {}", binder.sort)
            });
            parts[position] = Term::from(Variable::named(&name, binder.sort)).into();
        }
        for (position, binders) in
            production.binders.iter().enumerate().filter(|(_, own)| !own.is_empty())
        {
            let values =
                Vec::from_iter(binders.iter().filter_map(|&binder| parts[binder].term().cloned()));
            parts[position] =
                binders.iter().fold(&parts[position], |scope, _| &scope.parts()[0]).open(&values);
        }
        let places = Vec::from_iter(
            (0..production.symbols.len())
                .filter(|&place| matches!(production.symbols[place], Symbol::Part(_))),
        );
        let operand = |(position, part): (usize, &Tree)| {
            let place =
                places[if production.is_commutative { 0 } else { position.min(places.len() - 1) }];
            let is_middle = parts.len() > places.len() && position > 0;
            let places = [
                Some(place),
                is_middle.then_some(places[0]),
                production.is_commutative.then(|| places[places.len() - 1]),
            ];
            let is_enclosed =
                places.into_iter().flatten().any(|place| self.is_enclosed(production, place, part));
            texts[position].clone().unwrap_or_else(|| {
                if is_enclosed { format!("({})", self.show(part)) } else { self.show(part) }
            })
        };
        let mut operands = Vec::from_iter(parts.iter().enumerate().map(operand));
        if production.is_commutative {
            operands.sort();
        }
        while operands.len() > places.len() {
            let last = filled(&production.symbols, operands.split_off(operands.len() - 2));
            operands.push(last);
        }
        filled(&production.symbols, operands)
    }

    fn is_enclosed(&self, outer: &Production, position: usize, part: &Tree) -> bool {
        let grammar = &self.definition.grammar;
        let is_bracketed = matches!(outer.symbols.get(position + 1), Some(Symbol::Terminal(text)) if [")", "]", "}", ","].contains(&&**text));
        match part.node() {
            // What stands around such a phrase decides.
            _ if outer.symbols.len() == 1 => false,
            Node::Soft(inner) => self.is_enclosed(outer, position, inner),
            Node::Phrase { production, parts, .. }
                if grammar.productions[*production].symbols.len() == 1 && parts.len() == 1 =>
            {
                self.is_enclosed(outer, position, &parts[0])
            }
            Node::Phrase { production, .. } => {
                needs_parentheses(grammar, outer, position, &grammar.productions[*production])
            }
            Node::Term(Term::Arithmetic(..)) => !is_bracketed,
            Node::Constraint(constraint) => !is_bracketed && constraint.to_string().contains(' '),
            _ => false,
        }
    }

    /// The judgement that a derivation concludes, in its own notation.
    pub fn conclusion(&self, Derivation { goal, outputs, .. }: &Derivation) -> String {
        let judgement = &self.definition.judgements[goal.judgement];
        let (mut inputs, mut outputs) = (goal.inputs.iter(), outputs.iter());
        let parts = judgement
            .is_output
            .iter()
            .filter_map(|is_output| if *is_output { outputs.next() } else { inputs.next() });
        filled(&judgement.symbols, parts.map(|part| self.show(part)).collect())
    }
}

/// The symbols with these texts for their parts.
pub fn filled(symbols: &[Symbol], parts: Vec<String>) -> String {
    let mut parts = parts.into_iter();
    let words = symbols.iter().map(|symbol| match symbol {
        Symbol::Terminal(text) => text.to_string(),
        Symbol::Part(_) => parts.next().unwrap_or_default(),
    });
    spaced(symbols, words)
}
