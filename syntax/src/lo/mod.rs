//! Reads rules and goals of LO. `|` binds more tightly than `&`.
//!
//! Each is read twice: once to find its variables and their sorts, and once with those checked.

pub(crate) mod schematic;
mod sorts;

use std::collections::BTreeMap;
use std::sync::Arc;

use calculus::constraint::Constraint;
use calculus::lo::{Atom, Goal, Multiset, Program, Property, Rule};
use calculus::substitution::Syntax;
use calculus::term::{Name, Number, Relation, Sort, Term, Variable};

use crate::text::{Dialect, Error, Kind, MetaKind, Parsed, Parser, Source};

const KEYWORDS: [&str; 6] = ["rule", "claim", "var", "use", "where", "top"];

/// The rules of a file, and whether the tokens of each predicate have ages.
#[derive(Clone, Debug, Default)]
pub struct Reader {
    pub program: Program,
    is_timed: BTreeMap<Name, bool>,
    /// What the ages that were just read must meet.
    bounds: Vec<Constraint>,
    /// Whether each `_` is left without a name, as it is until a law has its values.
    is_schematic: bool,
}

impl Reader {
    /// A reader for the parts of a law and for its values, which knows this one's predicates.
    pub fn schematic(&self) -> Self {
        Self { is_timed: self.is_timed.clone(), is_schematic: true, ..Self::default() }
    }

    /// Any number of rules, each with its keyword.
    pub fn rules(&mut self, parser: &mut Parser) -> Parsed<Program> {
        let known = self.program.rules.len();
        while parser.eat("rule") {
            self.rule(parser)?;
        }
        Ok(Program { rules: self.program.rules.split_off(known) })
    }

    /// A rule, after its keyword.
    pub fn rule(&mut self, parser: &mut Parser) -> Parsed<()> {
        let name =
            parser.peek().is(":").then(|| parser.name("the name of the rule")).transpose()?;
        parser.eat(":");
        let rule = Rule { name, ..self.clause(parser, true)? };
        self.program.rules.push(Arc::new(rule));
        Ok(())
    }

    /// A claim, and the rules in braces that hold for it alone.
    pub fn property(&mut self, parser: &mut Parser) -> Parsed<(Program, Property)> {
        let name = parser.one_of("claim", &["provable", "agree"])?;
        parser.parenthesised(|parser| {
            let mut own = Program::default();
            if let Some(leaf) = parser.metavariable(MetaKind::Program) {
                own.rules.push(Arc::new(Rule { name: Some(leaf), ..Rule::goal(&[]) }));
                parser.expect(",")?;
            } else if parser.eat("{") {
                own = self.rules(parser)?;
                if !parser.eat("}") {
                    return Err(parser.expected("`rule`"));
                }
                parser.expect(",")?;
            }
            if name == "agree"
                && let Some(size) = parser.number_metavariable()
            {
                let size = size.try_into().map_err(|_| parser.error("a size is from 0 up"))?;
                return Ok((own, Property::AgreeUpTo(size)));
            }
            let property = match (name, parser.token.text.parse()) {
                ("agree", Ok(size)) if parser.token.kind == Kind::Number => {
                    parser.advance();
                    Property::AgreeUpTo(size)
                }
                ("agree", _) => Property::Agree(self.goal(parser)?),
                _ => Property::Provable(self.goal(parser)?),
            };
            Ok((own, property))
        })
    }

    pub fn goal(&mut self, parser: &mut Parser) -> Parsed<Rule> {
        self.clause(parser, false)
    }

    fn clause(&mut self, parser: &mut Parser, has_head: bool) -> Parsed<Rule> {
        let outer = parser.scope.clone();
        parser.dialect = Dialect::Herbrand;
        if parser.eat(if has_head { "forall" } else { "exists" }) {
            for binder in parser.declarations()? {
                parser.scope.insert(binder.name, binder.sort);
            }
            parser.expect(".")?;
        }
        let (start, mut declared) = (parser.token, parser.scope.clone());
        declared.retain(|_, sort| *sort != Sort::Term);
        parser.infers = true;
        let draft = self.bare_clause(parser, has_head)?;
        sorts::infer(&draft, &declared, &mut parser.scope);
        (parser.token, parser.infers, parser.dialect) = (start, false, Dialect::Sorted);
        let rule = self.bare_clause(parser, has_head)?;
        let rule =
            if self.is_schematic { rule } else { schematic::with_names(&rule, &parser.scope) };
        parser.scope = outer;
        Ok(rule)
    }

    fn bare_clause(&mut self, parser: &mut Parser, has_head: bool) -> Parsed<Rule> {
        let mut head = Vec::new();
        if has_head {
            head = parser.separated("|", |parser| self.atom(parser))?;
            let is_arrow = parser.eat("⟜") || parser.eat("o") && parser.eat("-");
            if !is_arrow {
                return Err(parser.expected("`|` or `o-` after an atom of the head"));
            }
        }
        let body = self.with(parser)?;
        let mut parts = std::mem::take(&mut self.bounds);
        if parser.eat("where") || parser.eat("□") {
            parts.extend(parser.separated(",", Parser::constraint)?);
        }
        Ok(Rule {
            name: None,
            variables: Vec::new(),
            head,
            body,
            constraint: Constraint::all(parts),
        })
    }

    fn with(&mut self, parser: &mut Parser) -> Parsed<Goal> {
        let mut par =
            |parser: &mut Parser| parser.joined("|", |parser| self.operand(parser), Goal::Par);
        parser.nested(|parser| parser.joined("&", &mut par, Goal::With))
    }

    fn operand(&mut self, parser: &mut Parser) -> Parsed<Goal> {
        if let Some(predicate) = parser.metavariable(MetaKind::Goal) {
            Ok(Goal::Atom(Atom { predicate, arguments: Arc::default(), age: None }))
        } else if parser.eat("top") {
            Ok(Goal::Top)
        } else if parser.token.is("(") {
            parser.parenthesised(|parser| self.with(parser))
        } else {
            self.atom(parser).map(Goal::Atom)
        }
    }

    fn atom(&mut self, parser: &mut Parser) -> Parsed<Atom> {
        if parser.token.is("bot") {
            return Err(parser.error("`bot` is not a goal of LO, which has `top`, `|` and `&`"));
        }
        if parser.at_variable() || KEYWORDS.iter().any(|word| parser.token.is(word)) {
            return Err(parser.expected("an atom, which starts with a small letter"));
        }
        let span = parser.token.span();
        let (predicate, arguments) = (parser.name("an atom")?, parser.arguments()?.into());
        let age = parser.eat("@").then(|| self.age(parser)).transpose()?;
        if *self.is_timed.entry(predicate.clone()).or_insert(age.is_some()) != age.is_some() {
            let message =
                format!("`{predicate}` occurs both with an age and without; `@ _` is any age");
            return Err(parser.source.error(span, message));
        }
        Ok(Atom { predicate, arguments, age })
    }

    /// A term, or an interval such as `[1, 2)` or `(1, inf)`.
    fn age(&mut self, parser: &mut Parser) -> Parsed<Term> {
        let (start, is_closed) = (parser.token, parser.token.is("["));
        let opens = parser.eat("[") || parser.eat("(");
        let mut age = time(parser)?;
        if opens && parser.eat(",") {
            let name: Name = format!("_ {}", start.start).into();
            parser.scope.insert(name.clone(), Sort::Real);
            let least = std::mem::replace(&mut age, Variable::named(&name, Sort::Real).into());
            let above = if is_closed { Relation::AtLeast } else { Relation::Greater };
            self.bounds.push(Constraint::compare(above, age.clone(), least));
            let most =
                (!parser.eat("inf") && !parser.eat("∞")).then(|| time(parser)).transpose()?;
            let below = if most.is_some() && parser.eat("]") {
                Relation::AtMost
            } else {
                parser.expect(")").map(|()| Relation::Less)?
            };
            self.bounds.extend(most.map(|most| Constraint::compare(below, age.clone(), most)));
        } else if is_closed {
            return Err(parser.expected("`,` and the end of the interval"));
        } else if opens {
            parser.token = start;
            age = time(parser)?;
        }
        if !matches!(age, Term::Number(_)) {
            self.bounds.push(Constraint::compare(Relation::AtLeast, age.clone(), Term::integer(0)));
        }
        Ok(age)
    }
}

fn time(parser: &mut Parser) -> Parsed<Term> {
    let (term, typing, span) = parser.typed_term()?;
    let is_negative = matches!(&term, Term::Number(number) if *number < Number::ZERO);
    if is_negative || !(parser.infers || parser.generated_names || typing.fits(Sort::Real)) {
        return Err(parser
            .source
            .error(span, format!("an age is a real from 0 up; found {typing}")));
    }
    Ok(term)
}

fn fragment<T>(text: &str, read: impl FnOnce(&mut Parser) -> Parsed<T>) -> Result<T, Error> {
    let source = Source::new("evidence", text);
    let mut parser = Parser::new(&source, Dialect::Sorted);
    parser.generated_names = true;
    let result = read(&mut parser)?;
    parser.expect_end().map(|()| result)
}

/// Reads a constrained multiset of a certificate. It has at least one atom.
pub fn read_multiset(text: &str) -> Result<Multiset, Error> {
    fragment(text, |parser| {
        let atoms = parser.separated("|", |parser| Reader::default().atom(parser))?;
        let constraint = if parser.eat("where") { parser.constraint()? } else { Constraint::TRUE };
        Ok(Multiset { atoms, constraint })
    })
}

/// Reads a ground term of a certificate, which must have this sort.
pub fn read_value(text: &str, sort: Sort) -> Result<Term, Error> {
    fragment(text, |parser| match parser.typed_term()? {
        (term, typing, _) if typing.fits(sort) && term.variables().is_empty() => Ok(term),
        _ => Err(parser.error(format!("expected a ground term of sort `{sort}`"))),
    })
}
