//! Reads mCLP, and interprets it in MLCC (Section 5.2).
//!
//! Whatever has no such interpretation, such as cut or output, is refused by name. A variable
//! belongs to its clause unless the environment of the enclosing module lists it.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;
use std::sync::Arc;

use calculus::comparison::Comparison;
use calculus::lcc::{Agent, Ask, Constraint, Token};
use calculus::prolog::{BRACKETS_ATOM, Edition, Notation};
use calculus::substitution::{Fresh, Syntax};
use calculus::term::{Binder, EMPTY_LIST, Name, Operator, Relation, Sort, Term, Variable};

use crate::prolog::{Node, Reader, Tree};
use crate::text::{Error, Source};

const RELATIONS: [(&str, Relation); 9] = [
    ("=", Relation::Equal),
    ("is", Relation::Equal),
    ("=:=", Relation::Equal),
    ("dif", Relation::NotEqual),
    ("=\\=", Relation::NotEqual),
    ("<", Relation::Less),
    ("=<", Relation::AtMost),
    (">", Relation::Greater),
    (">=", Relation::AtLeast),
];

/// Prolog's own constructs that are not logical, each group with what to say of it.
const REFUSED: [(&str, &str); 8] = [
    ("set_prolog_flag/2", "a change to how text is read; give it a directive of its own"),
    ("!/0", "cut; make the clauses exclude each other with constraints"),
    ("->/2 *->/2", "if-then-else; use `;` with a constraint on each side"),
    ("\\+/1 not/1 \\=/2", "negation as failure; use `dif/2` or a comparison"),
    (
        "clause/2 clause/1 assert/1 asserta/1 assertz/1 retract/1",
        "access to clauses; hold them in a module",
    ),
    (
        "var/1 nonvar/1 atom/1 integer/1 number/1 ground/1 ==/2 \\==/2 =../2 functor/3",
        "a test of how far a term is known",
    ),
    ("write/1 print/1 writeln/1 nl/0 format/1 format/2 read/1", "input or output"),
    ("call/1 findall/3 bagof/3 setof/3", "a call of a term; pass a module as a closure"),
];

type Scope = BTreeMap<Name, Variable>;
type Predicate = (Name, usize);

struct Interpreter<'a> {
    source: &'a Source,
    notation: Notation,
    fresh: Fresh,
    defined: BTreeSet<Predicate>,
    called: Vec<(Predicate, Range<usize>)>,
}

/// The program, as one agent.
pub fn read(source: &Source) -> Result<Agent, Error> {
    Interpreter::new(source).program()
}

/// The program beside a goal, whose variables are visible. Each predicate must have a clause.
pub fn read_with_goal(source: &Source, goal: &Source) -> Result<Agent, Error> {
    calculus::with_stack(|| {
        let (mut own, mut query) = (Interpreter::new(source), Interpreter::new(goal));
        let (program, mut scope) = (own.program()?, Scope::new());
        let goal = query.goal(&reader(goal, &own.notation)?.goal()?, &mut scope)?;
        let defined = &own.defined | &query.defined;
        for interpreter in [own, query] {
            if let Some(((name, arity), span)) =
                interpreter.called.into_iter().find(|(predicate, _)| !defined.contains(predicate))
            {
                return Err(interpreter
                    .source
                    .error(span, format!("no clause defines `{name}/{arity}`")));
            }
        }
        let (unnamed, visible): (Scope, Scope) =
            scope.into_iter().partition(|(name, _)| name.starts_with('_'));
        let visible =
            visible.into_iter().map(|(name, x)| (x, Variable::named(&name, Sort::Term).into()));
        Ok(Agent::all([program, hide(goal, unnamed).substitute(&visible.collect())]))
    })
}

fn reader<'a>(source: &'a Source, notation: &Notation) -> Result<Reader<'a>, Error> {
    let mut reader = Reader::new(source, notation.clone())?;
    reader.has_blocks = true;
    Ok(reader)
}

fn changes_notation(goal: &Tree) -> bool {
    matches!(goal.parts(), Some(("op", [_, _, _]) | ("set_prolog_flag", [_, _])))
}

fn hide(body: Agent, scope: Scope) -> Agent {
    scope.into_iter().rev().fold(body, |body, (name, variable)| {
        let name = if name.starts_with('_') { "Any".into() } else { name };
        Agent::Exists(Binder { name, sort: Sort::Term }, body.close(&variable).into())
    })
}

impl<'a> Interpreter<'a> {
    fn new(source: &'a Source) -> Self {
        let notation = Notation::standard(Edition::Current);
        Self {
            source,
            notation,
            fresh: Fresh::default(),
            defined: BTreeSet::new(),
            called: Vec::new(),
        }
    }

    fn fail<T>(&self, tree: &Tree, message: impl Into<String>) -> Result<T, Error> {
        Err(self.source.error(tree.span.clone(), message))
    }

    fn program(&mut self) -> Result<Agent, Error> {
        let (mut reader, mut agents) = (reader(self.source, &self.notation)?, Vec::new());
        while let Some(clause) = reader.clause()? {
            match clause.parts() {
                Some((":-", [goal])) if goal.chain(",").into_iter().all(changes_notation) => {
                    for part in goal.chain(",") {
                        crate::prolog::obey(&mut reader.notation, self.source, part)?;
                    }
                }
                _ => agents.push(self.declaration(&clause, &Scope::new())?),
            }
        }
        self.notation = reader.notation;
        if agents.is_empty() {
            return Err(Error::new(&self.source.name, "the program has no clause"));
        }
        Ok(Agent::all(agents))
    }

    fn declaration(&mut self, clause: &Tree, environment: &Scope) -> Result<Agent, Error> {
        let mut scope = environment.clone();
        let (head, body) = match clause.parts() {
            Some((":-", [goal])) => (None, Some(goal)),
            Some((":-", [head, body])) => (Some(head), Some(body)),
            _ => (Some(clause), None),
        };
        let head = head.map(|head| self.head(head, &mut scope)).transpose()?;
        let body = body.map(|body| self.goal(body, &mut scope)).transpose()?;
        scope.retain(|name, _| !environment.contains_key(name));
        let Some(head) = head else { return Ok(hide(Agent::all(body), scope)) };

        // `forall X. ask(p(X)) => exists Y. tell(X = t) || G`
        let parameters: Vec<_> =
            head.arguments.iter().map(|_| self.fresh.variable(Sort::Term)).collect();
        let arguments: Arc<[Term]> = parameters.iter().cloned().map(Term::from).collect();
        let equations = (arguments.iter().zip(head.arguments.iter())).map(|(x, t)| {
            Constraint::Builtin(Comparison::new(Relation::Equal, x.clone(), t.clone()))
        });
        let told = (!arguments.is_empty()).then(|| Agent::Tell(Constraint::all(equations)));
        let body = hide(Agent::all(told.into_iter().chain(body)), scope);
        let guard = Constraint::Token(Token { arguments, ..head });
        let mut ask = Ask { persistent: true, variables: Vec::new(), guard, body };
        for (index, parameter) in parameters.iter().enumerate().rev() {
            ask = ask.close(parameter);
            ask.variables
                .insert(0, Binder { name: format!("A{}", index + 1).into(), sort: Sort::Term });
        }
        Ok(Agent::Ask(Arc::new(ask)))
    }

    fn head(&mut self, head: &Tree, scope: &mut Scope) -> Result<Token, Error> {
        let is_taken = |(name, arguments): (&str, &[Tree])| match arguments.len() {
            0 => ["true", "fail", "false"].contains(&name),
            2 => {
                [",", ";", ":", "-->", "=>"].contains(&name)
                    || RELATIONS.iter().any(|&(symbol, _)| symbol == name)
            }
            _ => name == "?-",
        };
        if head.parts().is_some_and(is_taken) || matches!(head.node, Node::Block(..)) {
            return self.fail(head, "expected the head of a clause, or `:-` before a goal");
        }
        let token = self.token(head, None, scope)?;
        self.defined.insert((token.predicate.clone(), token.arguments.len()));
        Ok(token)
    }

    fn token(
        &mut self,
        tree: &Tree,
        module: Option<Term>,
        scope: &mut Scope,
    ) -> Result<Token, Error> {
        let Some((name, arguments)) = tree.parts() else {
            return self.fail(tree, "expected a predicate");
        };
        let indicator = format!("{name}/{}", arguments.len());
        if let Some((_, why)) = REFUSED
            .iter()
            .find(|(indicators, ..)| indicators.split(' ').any(|own| own == indicator))
        {
            return self
                .fail(tree, format!("mCLP has no translation for `{indicator}`, which is {why}"));
        }
        let arguments = arguments
            .iter()
            .map(|argument| self.term(argument, scope))
            .collect::<Result<_, _>>()?;
        Ok(Token { predicate: self.name(name, tree)?, module, arguments, banged: false })
    }

    /// Linear cc has one name for `[]` and `'[]'`, and none with a control character.
    fn name(&self, name: &str, tree: &Tree) -> Result<Name, Error> {
        match name {
            BRACKETS_ATOM => Ok(EMPTY_LIST.into()),
            _ if name.contains(char::is_control) => {
                self.fail(tree, "a name in linear cc cannot hold a control character")
            }
            _ => Ok(name.into()),
        }
    }

    fn goal(&mut self, goal: &Tree, scope: &mut Scope) -> Result<Agent, Error> {
        let compare = |relation, left, right| {
            Agent::Tell(Constraint::Builtin(Comparison::new(relation, left, right)))
        };
        if let Node::Block(head, clauses) = &goal.node {
            return self.module(head, clauses, scope);
        }
        let (module, call) = match goal.parts() {
            Some((operator @ ("," | ";"), [_, _])) => {
                let parts = goal.chain(operator).into_iter().map(|part| self.goal(part, scope));
                let parts = parts.collect::<Result<_, _>>()?;
                return Ok(if operator == "," {
                    Agent::Parallel(parts)
                } else {
                    Agent::Choice(parts)
                });
            }
            Some(("true", [])) => return Ok(Agent::Tell(Constraint::One)),
            Some(("fail" | "false", [])) => {
                return Ok(compare(Relation::Equal, Term::integer(0), Term::integer(1)));
            }
            Some(("module", [_, _])) => {
                return self.fail(goal, "expected the module's clauses in `{` and `}` after this");
            }
            Some((":", [module, call])) => (Some(self.term(module, scope)?), call),
            _ => (None, goal),
        };
        if let Some((name, [left, right])) = call.parts()
            && let Some(&(_, relation)) = RELATIONS.iter().find(|&&(symbol, _)| symbol == name)
        {
            let sides = [self.term(left, scope)?, self.term(right, scope)?];
            if let Some(Term::Apply(function, _)) =
                sides.iter().find(|side| matches!(side, Term::Apply(..)))
                && !["=", "dif"].contains(&name)
            {
                return self.fail(call, format!("mCLP's arithmetic has no `{function}`; it has `+ - * mod`, and `/` by a number"));
            }
            let [left, right] = sides;
            return Ok(compare(relation, left, right));
        }
        if module.is_some()
            && (matches!(call.parts(), Some(("," | ";" | ":", [_, _])))
                || matches!(call.node, Node::Block(..)))
        {
            return self.fail(call, "expected one predicate after the name of a module");
        }
        let token = self.token(call, module, scope)?;
        self.called.push(((token.predicate.clone(), token.arguments.len()), call.span.clone()));
        Ok(Agent::Tell(Constraint::Token(token)))
    }

    fn module(&mut self, head: &Tree, clauses: &[Tree], scope: &mut Scope) -> Result<Agent, Error> {
        let Some((_, [name, globals])) = head.parts() else {
            return self.fail(head, "expected `module(Name, [Variable, ...])`");
        };
        let (name, mut environment) = (self.term(name, scope)?, Scope::new());
        for global in globals.list().unwrap_or_else(|| vec![head]) {
            let Node::Variable(name) = &global.node else {
                return self
                    .fail(globals, "expected the module's environment, a list of variables");
            };
            environment.extend([self.variable(name, scope)]);
        }
        let agents = clauses.iter().map(|clause| self.declaration(clause, &environment));
        Ok(Agent::Module(name, Agent::all(agents.collect::<Result<Vec<_>, _>>()?).into()))
    }

    fn variable(&mut self, name: &Name, scope: &mut Scope) -> (Name, Variable) {
        let new = self.fresh.variable(Sort::Term);
        // No name that is read has a blank, so each `_` is apart from all others.
        let name = if **name == *"_" { format!("{new} ").into() } else { name.clone() };
        (name.clone(), scope.entry(name).or_insert(new).clone())
    }

    fn term(&mut self, tree: &Tree, scope: &mut Scope) -> Result<Term, Error> {
        let (name, arguments) = match &tree.node {
            Node::Variable(name) => {
                let (_, variable) = self.variable(name, scope);
                return Ok(variable.into());
            }
            Node::Number(number) | Node::Float(number) => return Ok(Term::Number(number.clone())),
            Node::String(_) => {
                return self.fail(tree, "mCLP has no strings; use an atom in single quotes");
            }
            Node::Block(..) => {
                return self.fail(tree, "a module is a goal, not a term");
            }
            Node::Foreign(what) => return self.fail(tree, format!("mCLP cannot hold {what}")),
            Node::Compound(name, arguments) => (&self.name(name, tree)?, arguments),
        };
        let mut terms = arguments
            .iter()
            .map(|argument| self.term(argument, scope))
            .collect::<Result<Vec<_>, _>>()?;
        let operator = match (&**name, &terms[..]) {
            ("-", [_]) => {
                terms.insert(0, Term::integer(0));
                Some(Operator::Subtract)
            }
            ("/", [_, Term::Number(divisor)]) if !divisor.is_zero() => {
                terms[1] = Term::Number(calculus::term::Number::ONE / divisor);
                Some(Operator::Multiply)
            }
            ("/" | "//" | "rem" | "div" | "**" | "^" | "<<" | ">>", [_, _]) => {
                return self.fail(tree, format!("mCLP's arithmetic has no `{name}` here; it has `+ - * mod`, and `/` by a number"));
            }
            (_, [_, _]) => Operator::ALL.into_iter().find(|operator| operator.symbol() == &**name),
            _ => None,
        };
        match (operator, &terms[..]) {
            (Some(_), _) if terms.iter().any(|term| matches!(term, Term::Apply(..))) => self.fail(
                tree,
                format!("expected numbers around `{name}`, which is arithmetic in mCLP"),
            ),
            (Some(operator), [left, right]) => {
                Ok(Term::arithmetic(operator, left.clone(), right.clone()))
            }
            _ => Ok(Term::Apply(name.clone(), terms.into())),
        }
    }
}
