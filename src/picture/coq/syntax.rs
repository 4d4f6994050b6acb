//! Terms and formulas in Coq. Each formula of the table is a definition, whose parameters are its
//! free variables and then the bound variables of the quantifiers around it, the nearest first.

use std::cell::RefCell;
use std::collections::BTreeSet;

use calculus::OrderedSet;
use calculus::ill::{Formula, Formulas, Node, Predicate};
use calculus::term::{Term, Variable};

/// The most connectives of a formula that the theorem has written out.
const WRITTEN_OUT: usize = 1_000;

pub struct Syntax {
    pub formulas: Formulas,
    /// For each formula: its free variables, the quantifiers that it needs around it, and its size.
    facts: Vec<(BTreeSet<Variable>, u32, usize)>,
    numbers: RefCell<OrderedSet<Variable>>,
}

fn literal(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\""))
}

impl Syntax {
    pub fn new(formulas: Formulas) -> Self {
        let mut facts: Vec<(BTreeSet<Variable>, u32, usize)> = Vec::new();
        for (_, node) in formulas.iter() {
            let (mut free, mut needed, mut size) = (BTreeSet::new(), 0, 1usize);
            if let Node::Atom(atom) = node {
                for argument in &formulas.atom(atom).arguments {
                    argument.any(&mut |part| {
                        match part {
                            Term::Variable(variable) => drop(free.insert(variable.clone())),
                            Term::Bound(index) => needed = needed.max(index + 1),
                            _ => {}
                        }
                        false
                    });
                }
            }
            for (part_free, part_needed, part_size) in node.parts().map(|part| &facts[part.index()])
            {
                free.extend(part_free.iter().cloned());
                (needed, size) = (needed.max(*part_needed), size.saturating_add(*part_size));
            }
            facts.push((free, needed.saturating_sub(node.is_quantifier().into()), size));
        }
        Self { formulas, facts, numbers: RefCell::default() }
    }

    pub fn variables(&self, formula: Formula) -> &BTreeSet<Variable> {
        let (free, _, _) = &self.facts[formula.index()];
        free
    }

    fn variable(&self, variable: &Variable) -> String {
        let (number, _) = self.numbers.borrow_mut().insert_full(variable.clone());
        format!("x{number}")
    }

    pub fn arguments(&self, variables: &BTreeSet<Variable>) -> String {
        variables.iter().map(|variable| format!(" {}", self.variable(variable))).collect()
    }

    pub fn parameters(&self, variables: &BTreeSet<Variable>) -> String {
        variables.iter().map(|variable| format!(" ({} : term)", self.variable(variable))).collect()
    }

    /// Any term will do for a variable that no conclusion has.
    pub fn defaults(&self, variables: BTreeSet<Variable>) -> String {
        variables
            .iter()
            .map(|variable| format!("let {} := number \"0\" in ", self.variable(variable)))
            .collect()
    }

    pub fn term(&self, term: &Term) -> String {
        self.term_under(term, 0)
    }

    /// Under `depth` quantifiers. The variable of the outermost is `y0`.
    fn term_under(&self, term: &Term, depth: u32) -> String {
        match term {
            Term::Variable(variable) => self.variable(variable),
            Term::Bound(index) => format!("y{}", depth - 1 - index),
            Term::Apply(name, parts) => {
                format!("(symbol {} {})", literal(name), self.terms(parts, depth))
            }
            number => format!("(number {})", literal(&number.to_string())),
        }
    }

    fn terms(&self, terms: &[Term], depth: u32) -> String {
        format!(
            "[{}]",
            Vec::from_iter(terms.iter().map(|term| self.term_under(term, depth))).join("; ")
        )
    }

    pub fn name(&self, formula: Formula) -> String {
        self.name_under(formula, 0)
    }

    fn name_under(&self, formula: Formula, depth: u32) -> String {
        let (free, needed, _) = &self.facts[formula.index()];
        let bound = String::from_iter((0..*needed).map(|index| format!(" y{}", depth - 1 - index)));
        match self.arguments(free) + &bound {
            none if none.is_empty() => format!("f{}", formula.index()),
            arguments => format!("(f{}{arguments})", formula.index()),
        }
    }

    pub fn list(&self, formulas: &[Formula]) -> String {
        format!(
            "[{}]",
            Vec::from_iter(formulas.iter().map(|&formula| self.name(formula))).join("; ")
        )
    }

    /// The body of a closed quantifier, as a function.
    pub fn body(&self, quantifier: Formula) -> String {
        self.formulas
            .node(quantifier)
            .parts()
            .map(|body| format!("(fun y0 => {})", self.name_under(body, 1)))
            .collect()
    }

    fn constructor(
        &self,
        formula: Formula,
        depth: u32,
        part: &dyn Fn(Formula, u32) -> String,
    ) -> String {
        let node = self.formulas.node(formula);
        let name = match node {
            Node::Atom(atom) => {
                let atom = self.formulas.atom(atom);
                let name = match &atom.predicate {
                    Predicate::Named(name) => name,
                    Predicate::Builtin(relation) => relation.symbol(),
                };
                return format!("(Atom {} {})", literal(name), self.terms(&atom.arguments, depth));
            }
            Node::Forall(body) => {
                return format!("(All (fun y{depth} => {}))", part(body, depth + 1));
            }
            Node::Exists(body) => {
                return format!("(Ex (fun y{depth} => {}))", part(body, depth + 1));
            }
            Node::One => return "One".into(),
            Node::Zero => return "Zero".into(),
            Node::Top => return "Top".into(),
            Node::Bang(_) => "Bang",
            Node::Tensor(..) => "Tensor",
            Node::With(..) => "With",
            Node::Plus(..) => "Plus",
            Node::Implies(..) => "Implies",
        };
        format!(
            "({name} {})",
            Vec::from_iter(node.parts().map(|operand| part(operand, depth))).join(" ")
        )
    }

    pub fn written_out(&self, formula: Formula) -> String {
        fn under(this: &Syntax, formula: Formula, depth: u32) -> String {
            this.constructor(formula, depth, &|part, depth| under(this, part, depth))
        }
        let (_, _, size) = self.facts[formula.index()];
        if size > WRITTEN_OUT { self.name(formula) } else { under(self, formula, 0) }
    }

    pub fn definitions(&self) -> String {
        let definition = |(formula, _): (Formula, Node)| {
            let (free, needed, _) = &self.facts[formula.index()];
            let bound =
                String::from_iter((0..*needed).rev().map(|index| format!(" (y{index} : term)")));
            let body =
                self.constructor(formula, *needed, &|part, depth| self.name_under(part, depth));
            format!("Definition f{}{}{bound} := {body}.\n", formula.index(), self.parameters(free))
        };
        self.formulas.iter().map(definition).collect()
    }
}
