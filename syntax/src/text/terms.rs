//! Reads terms, sorts and declarations of variables.
//!
//! Every variable of a term that is read is bound or declared.

use std::ops::Range;

use calculus::limit::TERM_SIZE;
use calculus::term::{Binder, CONS, EMPTY_LIST, Number, Operator, Relation, Sort, Term, Variable};
use calculus::typing::Typing;

use super::metavariables::Site;
use super::{Dialect, Kind, Parsed, Parser, unknown};

/// A term with its typing and the text that it was read from.
pub type Typed = (Term, Typing, Range<usize>);

const SORTS: [(&str, Sort); 4] =
    [("bool", Sort::Bool), ("int", Sort::Int), ("real", Sort::Real), ("term", Sort::Term)];

impl Parser<'_> {
    pub fn at_variable(&self) -> bool {
        self.token.kind == Kind::Word
            && self.token.text.starts_with(|first: char| first.is_uppercase() || first == '_')
    }

    pub fn relation(&self) -> Option<Relation> {
        Relation::ALL.into_iter().find(|relation| self.token.is(relation.symbol()))
    }

    /// `X, Y: s, Z: s`. A sort applies to the variables since the last one.
    pub fn declarations(&mut self) -> Parsed<Vec<Binder>> {
        let mut binders: Vec<Binder> = Vec::new();
        let mut names = std::collections::BTreeSet::new();
        let mut sorted = 0;
        loop {
            if self.token.kind == Kind::Quoted {
                return Err(self.expected("a variable, without quotes"));
            }
            if self.dialect != Dialect::Logic && !self.at_variable() {
                return Err(self.expected("a variable, which starts with a capital"));
            }
            if self.dialect != Dialect::Logic && self.token.text.starts_with('_') {
                return Err(self.error("names that start with `_` are reserved"));
            }
            self.refuse_metavariable()?;
            if let Some(schema) = &mut self.schema {
                schema.sites.push(Site {
                    name: self.token.text.into(),
                    span: self.token.span(),
                    is_used: false,
                });
            }
            if !names.insert(self.token.text) {
                return Err(self.error(format!("`{}` is declared twice", self.token.text)));
            }
            binders.push(Binder { name: self.name("a variable")?, sort: Sort::Term });
            if self.dialect != Dialect::Logic && self.eat(":") {
                let sort = self.sort()?;
                binders[sorted..].iter_mut().for_each(|binder| binder.sort = sort);
                sorted = binders.len();
            }
            if !self.eat(",") {
                break;
            }
        }
        Ok(binders)
    }

    pub fn sort(&mut self) -> Parsed<Sort> {
        if self.token.kind == Kind::Word && !self.peek().is("..") {
            let names = SORTS.iter().map(|(name, _)| *name);
            return match SORTS.iter().find(|(name, _)| self.token.is(name)) {
                None => Err(self.error(unknown("sort", self.token.text, names))),
                Some((_, sort)) => {
                    self.advance();
                    Ok(*sort)
                }
            };
        }
        let start = self.token.start;
        let low = self.bound()?;
        self.expect("..")?;
        let high = self.bound()?;
        if low > high {
            return Err(self.source.error(self.since(start), "this range is empty"));
        }
        Ok(Sort::Range(low, high))
    }

    fn bound(&mut self) -> Parsed<i64> {
        let sign = if self.eat("-") { "-" } else { "" };
        if let Some(number) = self.number_metavariable() {
            return Ok(if sign.is_empty() { number } else { number.saturating_neg() });
        }
        match format!("{sign}{}", self.token.text).parse() {
            Ok(bound) if self.token.kind == Kind::Number => {
                self.advance();
                Ok(bound)
            }
            _ => Err(self.expected("a sort: `bool`, `int`, `real` or a range of 64-bit integers")),
        }
    }

    pub fn term(&mut self) -> Parsed<Term> {
        let (term, ..) = self.typed_term()?;
        Ok(term)
    }

    pub fn typed_term(&mut self) -> Parsed<Typed> {
        let first = self.primary()?;
        self.term_from(first)
    }

    /// The rest of a term whose first operand has been read.
    pub fn term_from(&mut self, first: Typed) -> Parsed<Typed> {
        if self.dialect == Dialect::Logic {
            return Ok(first);
        }
        let first = self.product_from(first)?;
        self.sum_from(first)
    }

    fn sum_from(&mut self, left: Typed) -> Parsed<Typed> {
        let Some(operator) = self.operator([Operator::Add, Operator::Subtract]) else {
            return Ok(left);
        };
        let right = self.primary()?;
        let right = self.product_from(right)?;
        let sum = self.combine(left, operator, right)?;
        self.nested(|parser| parser.sum_from(sum))
    }

    fn product_from(&mut self, left: Typed) -> Parsed<Typed> {
        let product = if self.eat("/") {
            let (divisor, _, span) = self.primary()?;
            let (_, left_typing, left_span) = &left;
            let inverse = match (left_typing, divisor) {
                (typing, Term::Number(n))
                    if !n.is_zero()
                        && (self.infers || typing.fits(Sort::Real) || *typing == Typing::Term) =>
                {
                    Number::ONE / n
                }
                _ => {
                    let message = "expected a real before `/` and a constant other than 0 after it";
                    return Err(self.source.error(left_span.start..span.end, message));
                }
            };
            self.combine(left, Operator::Multiply, constant(inverse, span))?
        } else if let Some(operator) = self.operator([Operator::Multiply, Operator::Modulo]) {
            let right = self.primary()?;
            self.combine(left, operator, right)?
        } else {
            return Ok(left);
        };
        self.nested(|parser| parser.product_from(product))
    }

    fn operator(&mut self, among: [Operator; 2]) -> Option<Operator> {
        let rest = &self.source.text[self.token.start..];
        if self.is_embedded && rest.starts_with("--") && rest.contains("-->") {
            return None;
        }
        among.into_iter().find(|operator| self.eat(operator.symbol()))
    }

    fn combine(&self, left: Typed, operator: Operator, right: Typed) -> Parsed<Typed> {
        let (left, left_typing, left_span) = left;
        let (right, right_typing, right_span) = right;
        let span = left_span.start..right_span.end;
        let fail = |message: String| self.source.error(span.clone(), message);
        if self.dialect == Dialect::Herbrand
            && !(self.generated_names || self.infers)
            && [&left, &right].iter().any(|term| matches!(term, Term::Apply(..)))
        {
            let advice = "a built-in beside a token stands in parentheses";
            return Err(fail(format!("expected numbers around `{}`; {advice}", operator.symbol())));
        }
        let typing = match left_typing.combine(operator, &right_typing) {
            Err(_) if self.dialect == Dialect::Herbrand => {
                let is_whole = left_typing.fits(Sort::Int) && right_typing.fits(Sort::Int);
                if is_whole && operator == Operator::Multiply {
                    Typing::Int(None)
                } else {
                    Typing::Term
                }
            }
            typing => typing.map_err(fail)?,
        };
        let term = Term::arithmetic(operator, left, right);
        if matches!(term, Term::Number(_)) {
            term.check_size().map_err(|limit| fail(limit.to_string()))?;
        }
        Ok((term, typing, span))
    }

    /// A term with no operator outside parentheses, but for a minus sign.
    pub fn primary(&mut self) -> Parsed<Typed> {
        self.nested(|parser| {
            let start = parser.token.start;
            let (term, typing, _) = parser.bare_primary()?;
            Ok((term, typing, parser.since(start)))
        })
    }

    fn bare_primary(&mut self) -> Parsed<Typed> {
        let span = self.token.span();
        if let Some(number) = self.number_metavariable() {
            return Ok(constant(number.into(), span));
        }
        self.refuse_metavariable()?;
        if self.token.is("(") {
            self.parenthesised(Self::typed_term)
        } else if self.token.kind == Kind::Number {
            self.number()
        } else if self.dialect != Dialect::Logic && self.eat("-") {
            let operand = self.primary()?;
            self.combine(constant(Number::ZERO, span), Operator::Subtract, operand)
        } else if self.eat("[") {
            let list = if self.eat("]") { Term::constant(EMPTY_LIST) } else { self.list()? };
            Ok((list, Typing::Term, span))
        } else if self.ended.iter().any(|name| self.token.is(name)) {
            Err(self.error(format!(
                "`{}` is outside its `forall`, which covers one ask; put that ask's body, or the whole `forall`, in parentheses",
                self.token.text
            )))
        } else if let Some((index, sort)) = self.bound_variable() {
            self.advance();
            self.schema.iter_mut().for_each(|schema| schema.uses(index));
            Ok((Term::Bound(index), Typing::of(sort), span))
        } else if self.dialect != Dialect::Logic && self.at_variable() {
            let variable = self.free_variable()?;
            let typing = Typing::of(variable.sort);
            Ok((variable.into(), typing, span))
        } else if (self.token.is("true") || self.token.is("false")) && !self.peek().is("(") {
            Ok((Term::constant(self.advance().text), Typing::Bool, span))
        } else {
            let name = self.name("a term")?;
            Ok((Term::Apply(name, self.arguments()?.into()), Typing::Term, span))
        }
    }

    /// `(t, ...)`, or nothing.
    pub fn arguments(&mut self) -> Parsed<Vec<Term>> {
        if !self.token.is("(") {
            return Ok(Vec::new());
        }
        self.parenthesised(|parser| parser.separated(",", Self::term))
    }

    /// The elements of a list, up to and with its `]`.
    fn list(&mut self) -> Parsed<Term> {
        let head = self.term()?;
        let tail = if self.eat(",") {
            self.nested(Self::list)?
        } else {
            let tail = if self.eat("|") { self.term()? } else { Term::constant(EMPTY_LIST) };
            self.expect("]")?;
            tail
        };
        Ok(Term::Apply(CONS.into(), [head, tail].into()))
    }

    fn number(&mut self) -> Parsed<Typed> {
        let (whole, fraction) = self.token.text.split_once('.').unwrap_or((self.token.text, ""));
        let value = (self.token.text.len() <= TERM_SIZE)
            .then(|| format!("{whole}{fraction}/1{}", "0".repeat(fraction.len())).parse().ok())
            .flatten()
            .ok_or_else(|| self.error(format!("a number may have at most {TERM_SIZE} digits")))?;
        Ok(constant(value, self.advance().span()))
    }

    /// The index and sort of the current token, if a binder binds it.
    pub fn bound_variable(&self) -> Option<(u32, Sort)> {
        let mut binders = self.binders.iter().rev().zip(0..);
        let found = binders.find(|(binder, _)| self.token.is(&binder.name));
        found.map(|(binder, index)| (index, binder.sort))
    }

    fn free_variable(&mut self) -> Parsed<Variable> {
        let name = self.token.text;
        if self.generated_names
            && let Some(Ok(index @ ..1_000_000_000)) = name.strip_prefix('_').map(str::parse)
        {
            self.advance();
            let mut sort = Sort::Term;
            if self.eat("@") {
                sort = self.sort()?;
            }
            return Ok(Variable::fresh(index, sort));
        }
        // Each `_` is a variable of its own.
        let own = if name == "_" { &format!("_ {}", self.token.start) } else { name };
        if self.infers {
            self.scope.entry(own.into()).or_insert(Sort::Term);
        }
        let Some(&sort) = self.scope.get(own) else {
            let known = self.binders.iter().map(|binder| &binder.name).chain(self.scope.keys());
            return Err(self.error(unknown("variable", name, known.map(|name| &**name))));
        };
        self.advance();
        Ok(Variable::named(own, sort))
    }
}

fn constant(value: Number, span: Range<usize>) -> Typed {
    (Term::Number(value.clone()), Typing::Constant(value), span)
}
