//! Puts values for the metavariables in sequents.
//!
//! A context stands for a list of formulas, and `!G` for the list with a `!` on each. Anywhere but
//! among the hypotheses, a list is the tensor of its members.

use calculus::ill::{Formula, Formulas, Node, Predicate, Sequent};
use calculus::placeholder::occurrence_of;
use calculus::term::{Binder, Term};

use super::values::Value;
use crate::ill::Reader;
use crate::text::{MetaKind, Metavariable, Occurrence, Parsed, Parser};

/// Formulas, with the table that they are in.
#[derive(Clone, Debug, Default)]
pub struct List {
    table: Formulas,
    members: Vec<Formula>,
}

impl List {
    /// One formula, or with `has_commas` one or more.
    pub fn read(parser: &mut Parser, has_commas: bool) -> Parsed<Self> {
        let mut reader = Reader::default();
        let mut members = vec![reader.formula(parser)?];
        while has_commas && parser.eat(",") {
            members.push(reader.formula(parser)?);
        }
        Ok(Self { table: reader.formulas, members })
    }

    /// Whether a term has the name free. In a formula, such a name is a constant.
    pub fn mentions(&self, name: &str) -> bool {
        let constant = Term::constant(name);
        self.table.iter().any(|(_, node)| match node {
            Node::Atom(atom) => self
                .table
                .atom(atom)
                .arguments
                .iter()
                .any(|term| term.any(&mut |part| *part == constant)),
            _ => false,
        })
    }

    /// Copies a formula that stands under `depth` quantifiers of its own, and then under the binders.
    fn copy(
        &self,
        formula: Formula,
        depth: u32,
        binders: &[Binder],
        into: &mut Formulas,
    ) -> Formula {
        let node = self.table.node(formula);
        if let Node::Atom(atom) = node {
            let atom = self.table.atom(atom);
            let arguments = atom.arguments.iter().map(|term| captured(term, depth, binders));
            return into.add_atom(atom.predicate.clone(), arguments.collect());
        }
        let depth = depth + u32::from(node.is_quantifier());
        let node = calculus::deep(|| node.map(|part| self.copy(part, depth, binders, into)));
        into.add(node)
    }
}

fn captured(term: &Term, depth: u32, binders: &[Binder]) -> Term {
    let Term::Apply(name, arguments) = term else { return term.clone() };
    match binders.iter().rev().position(|binder| binder.name == *name) {
        Some(index) if arguments.is_empty() => Term::Bound(depth + index as u32),
        _ => Term::Apply(
            name.clone(),
            arguments.iter().map(|part| captured(part, depth, binders)).collect(),
        ),
    }
}

/// A new table, and in it the list that each formula of the old one stands for.
fn images(
    old: &Formulas,
    occurrences: &[Occurrence],
    values: &[Value],
) -> (Formulas, Vec<Vec<Formula>>) {
    let (mut new, mut images) = (Formulas::default(), Vec::<Vec<Formula>>::new());
    for (_, node) in old.iter() {
        let image = match node {
            Node::Atom(atom) => {
                let atom = old.atom(atom);
                let occurrence = match &atom.predicate {
                    Predicate::Named(name) => occurrence_of(name).map(|index| &occurrences[index]),
                    Predicate::Builtin(_) => None,
                };
                match occurrence.map(|found| (&values[found.metavariable], &found.binders)) {
                    Some((Value::Formulas(list), binders)) => list
                        .members
                        .iter()
                        .map(|&member| list.copy(member, 0, binders, &mut new))
                        .collect(),
                    _ => vec![new.add_atom(atom.predicate.clone(), atom.arguments.clone())],
                }
            }
            Node::Bang(body) => {
                images[body.index()].iter().map(|&member| new.add(Node::Bang(member))).collect()
            }
            _ => {
                let node = node.map(|part| new.tensor(&images[part.index()]));
                vec![new.add(node)]
            }
        };
        images.push(image);
    }
    (new, images)
}

pub fn filled(sequent: &Sequent, occurrences: &[Occurrence], values: &[Value]) -> Sequent {
    let (mut formulas, images) = images(&sequent.formulas, occurrences, values);
    let hypotheses =
        sequent.hypotheses.iter().flat_map(|old| &images[old.index()]).copied().collect();
    let goal = formulas.tensor(&images[sequent.goal.index()]);
    Sequent { formulas, hypotheses, goal }
}

pub fn filled_list(list: &List, occurrences: &[Occurrence], values: &[Value]) -> List {
    let (table, images) = images(&list.table, occurrences, values);
    List {
        table,
        members: list.members.iter().flat_map(|old| &images[old.index()]).copied().collect(),
    }
}

/// What the predicate of an unknown context ends in, and that of the same context with a `!` on each member.
/// A name that is read holds no tab.
const CONTEXT: &str = "\t";
const BANGED: &str = "\t!";

/// An atom for a formula, or for the tensor of a context. A context has a second atom for the tensor of its
/// members under `!`, and the axiom that this entails the first.
pub fn unknown(known: &Metavariable, arguments: Vec<Term>) -> (Value, Option<Sequent>) {
    let (mut table, is_context) = (Formulas::default(), known.kind == MetaKind::Context);
    let mut atom = |mark: &str| {
        table.add_atom(Predicate::Named(format!("{}{mark}", known.name).into()), arguments.clone())
    };
    let (goal, banged) = (atom(if is_context { CONTEXT } else { "\tformula" }), atom(BANGED));
    let axiom =
        is_context.then(|| Sequent { formulas: table.clone(), hypotheses: vec![banged], goal });
    (Value::Formulas(List { table, members: vec![goal] }), axiom)
}

/// The sequent with unknowns for values. A tensor of formulas under `!` is equivalent to itself under `!`, so
/// `!G` stays a formula with a `!`.
pub fn with_unknowns(sequent: &Sequent, occurrences: &[Occurrence], values: &[Value]) -> Sequent {
    let old = filled(sequent, occurrences, values);
    let (mut formulas, mut images) = (Formulas::default(), Vec::<Formula>::new());
    for (_, node) in old.formulas.iter() {
        let atom =
            |node| if let Node::Atom(own) = node { Some(old.formulas.atom(own)) } else { None };
        let banged = if let Node::Bang(body) = node { atom(old.formulas.node(body)) } else { None };
        images.push(match (atom(node), banged.map(|own| (&own.predicate, &own.arguments))) {
            (Some(own), _) => formulas.add_atom(own.predicate.clone(), own.arguments.clone()),
            (_, Some((Predicate::Named(name), arguments))) if name.ends_with(CONTEXT) => {
                let body = formulas.add_atom(
                    Predicate::Named(name.replace(CONTEXT, BANGED).into()),
                    arguments.clone(),
                );
                formulas.add(Node::Bang(body))
            }
            _ => formulas.add(node.map(|part| images[part.index()])),
        });
    }
    Sequent {
        formulas,
        hypotheses: old.hypotheses.iter().map(|own| images[own.index()]).collect(),
        goal: images[old.goal.index()],
    }
}
