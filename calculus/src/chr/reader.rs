//! Reads CHR programs and goals in SWI-Prolog's syntax.
//!
//! Prolog clauses, and directives that cannot change the rules, are passed over. Whatever could
//! change them in a way that is not supported is refused by name.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::{Builtin, Goal, Goals, Head, Kind, Program, Query, Rule, Symbol, symbol};
use crate::prolog::{Node, OPAQUE, Operators, Reader, Tree};
use crate::term::{Name, Term};
use crate::text::{Error, Source};

const CHR_OPERATORS: [(u32, &str, &str); 8] = [
    (1200, "xfx", "@"),
    (1190, "xfx", "pragma"),
    (1180, "xfx", "==> <=>"),
    (
        1150,
        "fx",
        "chr_constraint constraints chr_type chr_declaration chr_preprocessor handler rules",
    ),
    (1130, "xfx", "--->"),
    (1100, "xfx", "\\"),
    (500, "yfx", "#"),
    (200, "fy", "?"),
];
/// Plain clauses that use `library(clpfd)` must be read too.
const CLPFD_OPERATORS: [(u32, &str, &str); 5] = [
    (760, "yfx", "#<==> #==> #<== #\\/ #/\\"),
    (710, "fy", "#\\"),
    (700, "xfx", "#= #\\= #< #> #=< #>= in ins"),
    (450, "xfx", ".."),
    (150, "fx", "#"),
];

fn declare(operators: &mut Operators, table: &[(u32, &str, &str)]) {
    for &(priority, kind, names) in table {
        names.split(' ').for_each(|name| _ = operators.declare(priority, kind, name));
    }
}

/// The operators that every program starts with.
pub(super) fn operators() -> Operators {
    let mut operators = Operators::default();
    declare(&mut operators, &CHR_OPERATORS);
    operators
}

/// Turns the trees of one rule or query into terms and goals.
pub(super) struct Builder<'a> {
    source: &'a Source,
    constraints: &'a BTreeSet<Symbol>,
    variables: Vec<Name>,
    /// How many of the variables belong to the heads, while a guard is read.
    matched: usize,
    /// A byte of the source, and its line.
    position: (usize, usize),
}

/// A program up to the end of the text or to a `}`, and the byte after that brace.
pub(crate) fn read_program(
    source: &Source,
    start: Option<usize>,
) -> Result<(Program, usize), Error> {
    let mut reader =
        start.map_or_else(|| Reader::new(source), |start| Reader::at(source, start))?;
    let (mut constraints, mut trees) = (BTreeSet::new(), Vec::new());
    reader.operators = operators();
    while start.is_none() || reader.closing().is_none() {
        let Some(tree) = reader.clause()? else { break };
        let head = if let Some((":-", [head, _])) = tree.parts() { head } else { &tree };
        if let Some((name @ ("term_expansion" | "goal_expansion"), _)) =
            head.chain(":").pop().and_then(Tree::parts)
        {
            let message = format!("`{name}` could change the rules, and is not supported");
            return Err(source.error(head.span.clone(), message));
        }
        match tree.parts() {
            Some(("end_of_file", [])) => break,
            Some(("@" | "pragma" | "<=>" | "==>", [_, _])) => trees.push(tree),
            Some((":-" | "?-", [directives])) => {
                for it in directives.chain(",") {
                    directive(source, it, &mut reader.operators, &mut constraints)?;
                }
            }
            Some(("constraints", [_])) => {
                directive(source, &tree, &mut reader.operators, &mut constraints)?
            }
            Some(("\\", [_, _])) => {
                return Err(source.error(tree.span, "expected `<=>` and a body after these heads"));
            }
            _ => {}
        }
    }
    let end = match (start, reader.closing()) {
        (Some(start), None) => {
            return Err(source.error(start - 1..start, "this `{` is never closed"));
        }
        (_, end) => end.unwrap_or(0),
    };
    let mut builder = Builder::new(source, &constraints, &[]);
    let rules = trees.iter().map(|tree| builder.rule(tree)).collect::<Result<_, _>>()?;
    if constraints.is_empty() && start.is_none() {
        return Err(Error::new(
            &source.name,
            "the file declares no constraint; expected `:- chr_constraint`",
        ));
    }
    Ok((Program { constraints, rules, operators: reader.operators }, end))
}

fn directive(
    source: &Source,
    tree: &Tree,
    operators: &mut Operators,
    constraints: &mut BTreeSet<Symbol>,
) -> Result<(), Error> {
    let number = |tree: &Tree| {
        if let Node::Number(it) = &tree.node { it.to_string().parse::<u32>().ok() } else { None }
    };
    match tree.parts() {
        Some(("chr_constraint" | "constraints", [all])) => {
            for declared in all.chain(",") {
                let declared = declared.chain("#")[0];
                let symbol = match declared.parts() {
                    Some(("/", [name, arity])) if number(arity).is_some() => {
                        name.parts().zip(number(arity)).map(|it| (it.0.0, it.1 as usize))
                    }
                    other => other.map(|(name, modes)| (name, modes.len())),
                };
                let symbol = symbol.filter(|it| Builtin::named(it.0, it.1).is_none());
                let (name, arity) = symbol.ok_or_else(|| {
                    source.error(declared.span.clone(), "expected a constraint such as `leq/2`")
                })?;
                constraints.insert((name.into(), arity));
            }
        }
        Some(("op", [priority, kind, names])) => {
            for name in names.list().unwrap_or_else(|| vec![names]) {
                let parts = number(priority)
                    .zip(kind.parts())
                    .zip(name.chain(":").pop().and_then(Tree::parts));
                if !parts.is_some_and(|((priority, kind), name)| {
                    operators.declare(priority, kind.0, name.0)
                }) {
                    return Err(
                        source.error(tree.span.clone(), "expected `op(Priority, Kind, Name)`")
                    );
                }
            }
        }
        Some(("module", [_, exports])) => {
            for export in exports
                .list()
                .into_iter()
                .flatten()
                .filter(|it| matches!(it.parts(), Some(("op", _))))
            {
                directive(source, export, operators, constraints)?;
            }
        }
        Some(("use_module", [library, ..]))
            if source.text[library.span.clone()].contains("clpfd") =>
        {
            declare(operators, &CLPFD_OPERATORS);
        }
        Some((name @ ("include" | "if" | "chr_preprocessor"), [_])) => {
            return Err(source.error(
                tree.span.clone(),
                format!("`{name}/1` could change the rules, and is not supported"),
            ));
        }
        _ => {}
    }
    Ok(())
}

impl<'a> Builder<'a> {
    pub fn new(source: &'a Source, constraints: &'a BTreeSet<Symbol>, variables: &[Name]) -> Self {
        Self { source, constraints, variables: variables.to_vec(), matched: 0, position: (0, 1) }
    }

    pub fn query(mut self, tree: &Tree) -> Query {
        let goals = self.goals(tree, false);
        Query { variables: self.variables, goals }
    }

    fn rule(&mut self, mut tree: &Tree) -> Result<Rule, Error> {
        let (mut name, mut pragmas, source) = (None, Vec::new(), self.source);
        if let Some(("@", [label, rest])) = tree.parts() {
            (name, tree) = (
                Some(
                    label
                        .parts()
                        .filter(|it| it.1.is_empty())
                        .map_or(&source.text[label.span.clone()], |it| it.0)
                        .into(),
                ),
                rest,
            );
        }
        if let Some(("pragma", [rest, all])) = tree.parts() {
            (pragmas, tree) = (all.chain(","), rest);
        }
        let (kept, removed, right) = match tree.parts() {
            Some(("==>", [kept, right])) => (kept.chain(","), Vec::new(), right),
            Some(("<=>", [left, right])) => match left.parts() {
                Some(("\\", [kept, removed])) => (kept.chain(","), removed.chain(","), right),
                _ => (Vec::new(), left.chain(","), right),
            },
            _ => return Err(source.error(tree.span.clone(), "expected a rule with `<=>` or `==>`")),
        };
        let text = |tree: &Tree| &source.text[tree.span.clone()];
        let mut passive = vec!["passive"];
        for pragma in pragmas {
            match pragma.parts() {
                Some(("passive", [id])) => passive.push(text(id)),
                Some((
                    "line_number" | "source_location" | "already_in_heads" | "already_in_head",
                    _,
                )) => {}
                _ => {
                    return Err(source.error(
                        pragma.span.clone(),
                        format!("the pragma `{}` is not supported", text(pragma)),
                    ));
                }
            }
        }
        let mut heads = Vec::new();
        for (position, head) in kept.iter().chain(&removed).enumerate() {
            let parts = head.chain("#");
            let pattern = self.term(parts[0]);
            if !symbol(&pattern).is_some_and(|it| self.constraints.contains(&it)) {
                let found = symbol(&pattern)
                    .map_or(text(head).into(), |(name, arity)| format!("{name}/{arity}"));
                return Err(source.error(
                    head.span.clone(),
                    format!("`{found}` is not declared with `:- chr_constraint`"),
                ));
            }
            let is_passive = parts[1..].iter().any(|id| passive.contains(&text(id)));
            heads.push(Head { pattern, is_removed: position >= kept.len(), is_passive });
        }
        self.matched = self.variables.len();
        let (guard, body) = match right.parts() {
            Some(("|", [guard, body])) => (self.goals(guard, true), body),
            _ => (Goals::default(), right),
        };
        self.matched = 0;
        let body = self.goals(body, false);
        Ok(Rule { name, variables: std::mem::take(&mut self.variables), heads, guard, body })
    }

    fn term(&mut self, tree: &Tree) -> Term {
        let text = &self.source.text[tree.span.clone()];
        let is_float = || !text.contains(['x', '\'']) && text.contains(['.', 'e', 'E']);
        match &tree.node {
            Node::Variable(name) => {
                let known = self.variables.iter().position(|it| it == name && **name != *"_");
                self.variables.extend(known.is_none().then(|| name.clone()));
                Term::Bound(known.unwrap_or(self.variables.len() - 1) as u32)
            }
            Node::Number(number) if !is_float() => Term::Number(number.clone()),
            Node::Number(_) | Node::Text(_) => {
                Term::Apply(OPAQUE.into(), [Term::constant(text)].into())
            }
            Node::Compound(name, parts) => Term::Apply(
                name.clone(),
                parts.iter().map(|it| crate::deep(|| self.term(it))).collect(),
            ),
        }
    }

    fn goals(&mut self, tree: &Tree, is_test: bool) -> Goals {
        let parts =
            tree.chain(",").into_iter().filter(|it| !matches!(it.parts(), Some(("true", []))));
        parts.map(|it| crate::deep(|| self.goal(it, is_test))).collect()
    }

    fn place(&mut self, offset: usize) -> Arc<str> {
        let (from, line) = if self.position.0 <= offset { self.position } else { (0, 1) };
        self.position = (offset, line + self.source.text[from..offset].matches('\n').count());
        format!("{}:{}", self.source.name, self.position.1).into()
    }

    fn goal(&mut self, tree: &Tree, is_test: bool) -> Goal {
        let (place, known) = (self.place(tree.span.start), self.variables.len());
        let kind = match tree.parts() {
            Some(("\\+" | "not", [inner])) => Kind::Not(self.goals(inner, true)),
            Some(("->", [test, then])) => {
                let fail = Goal {
                    kind: Kind::Builtin(Builtin::Fail, Term::constant("fail")),
                    place: place.clone(),
                };
                Kind::If(self.goals(test, true), self.goals(then, is_test), [fail].into())
            }
            Some((";", [left, right])) => match left.parts() {
                Some(("->", [test, then])) => Kind::If(
                    self.goals(test, true),
                    self.goals(then, is_test),
                    self.goals(right, is_test),
                ),
                _ => {
                    let (own, other) = (self.goals(left, is_test), self.goals(right, is_test));
                    if own.iter().chain(&*other).all(|it| self.is_pure(it)) {
                        Kind::Or(own, other)
                    } else {
                        self.variables.truncate(known);
                        Kind::Refused(
                            self.term(tree),
                            "cannot run `;/2` here, where it would need backtracking".into(),
                        )
                    }
                }
            },
            _ => self.call(tree, is_test),
        };
        Goal { kind, place }
    }

    /// Whether it is a test that can bind nothing.
    fn is_pure(&self, goal: &Goal) -> bool {
        match &goal.kind {
            Kind::Builtin(Builtin::Unify | Builtin::Is, term) => self.matched > 0
                && !term.any(
                    &mut |it| matches!(it, Term::Bound(index) if *index as usize >= self.matched),
                ),
            Kind::Builtin(..) | Kind::Not(_) | Kind::Or(..) => true,
            Kind::If(test, then, otherwise) => {
                test.iter().chain(&**then).chain(&**otherwise).all(|it| self.is_pure(it))
            }
            Kind::Constraint(_) | Kind::Refused(..) => false,
        }
    }

    fn call(&mut self, tree: &Tree, is_test: bool) -> Kind {
        let term = self.term(tree);
        let Some((name, arity)) = symbol(&term).filter(|it| *it.0 != *OPAQUE) else {
            return Kind::Refused(
                term,
                format!("cannot run `{}` as a goal", &self.source.text[tree.span.clone()]).into(),
            );
        };
        let has_opaque =
            term.any(&mut |it| matches!(it, Term::Apply(name, _) if **name == *OPAQUE));
        let why =
            match (Builtin::named(&name, arity), self.constraints.contains(&(name.clone(), arity)))
            {
                (None, false) => "it is neither a declared constraint nor a supported built-in",
                _ if has_opaque => "floats and strings are not supported",
                (Some(builtin), _) => return Kind::Builtin(builtin, term),
                _ if is_test => "a constraint cannot be used as a test",
                _ => return Kind::Constraint(term),
            };
        Kind::Refused(term, format!("cannot run `{name}/{arity}`: {why}").into())
    }
}

impl Program {
    /// Reads a goal, with the operators and the constraints of this program.
    pub fn query(&self, source: &Source) -> Result<Query, Error> {
        let mut reader = Reader::new(source)?;
        reader.operators = self.operators.clone();
        Ok(Builder::new(source, &self.constraints, &[]).query(&reader.goal()?))
    }

    /// Reads a goal of a certificate, which may have the constraints of either program.
    pub fn evidence(&self, other: &Self, text: &str) -> Result<Query, Error> {
        let constraints = &self.constraints | &other.constraints;
        Self { constraints, rules: Vec::new(), operators: operators() }
            .query(&Source::new("evidence", text))
    }
}
