//! Reads `semiring`, which gives a definition the sort `soft`, and the expressions of that sort.

use std::sync::Arc;

use calculus::OrderedSet;
use calculus::defined::soft::{Finite, Operation, Semiring, Soft, Valuation, axes};
use calculus::defined::{Category, Node, Pattern, Primitive, Production, Symbol, Tree};
use calculus::term::{Scope, Sort, Term, Variable};

use super::definition::Builder;
use super::elaboration::Phrases;
use super::leaves::lenient_parser;
use super::premises::word;
use super::reading::{Kind, Mode, Reading};
use crate::text::{Dialect, Parsed, Parser};

/// The most values of a semiring that lists them. Its laws are checked on each three.
const VALUES: usize = 100;

/// The tree of an expression that has no metavariable and no operation.
fn closed(pattern: &Pattern) -> Option<Tree> {
    Some(match pattern {
        _ if !pattern.is_known(|_| false) => return None,
        Pattern::Term(template) => template.text.clone().into(),
        Pattern::Constraint(template) => template.text.clone().into(),
        Pattern::Primitive(Primitive::Soft(Operation::Written), parts) => closed(&parts[0])?,
        Pattern::Phrase(production, parts) => {
            let parts =
                parts.iter().map(|part| calculus::deep(|| closed(part))).collect::<Option<_>>()?;
            Node::Phrase { production: *production, is_commutative: false, parts }.into()
        }
        _ => return None,
    })
}

impl Builder {
    /// `fuzzy`, `weighted`, `probabilistic`, or `NAME = [VALUE, ...] sum EXPRESSION product EXPRESSION`.
    pub(super) fn semiring(&mut self, parser: &mut Parser) -> Parsed<()> {
        let leaf = self
            .definition
            .semiring
            .as_ref()
            .map(|known| known.leaf)
            .unwrap_or_else(|| self.add_soft_sort());
        self.definition.semiring = Some(Arc::new(Soft { semiring: Semiring::Fuzzy, leaf }));
        let semiring = match parser.peek().is("=") {
            true => Semiring::Finite(self.listed_semiring(parser)?),
            false => match parser.one_of("semiring", &["fuzzy", "weighted", "probabilistic"])? {
                "fuzzy" => Semiring::Fuzzy,
                "weighted" => Semiring::Weighted,
                _ => Semiring::Probabilistic,
            },
        };
        self.definition.semiring = Some(Arc::new(Soft { semiring, leaf }));
        Ok(())
    }

    /// Gives the first of its two productions.
    fn add_soft_sort(&mut self) -> usize {
        let grammar = &mut self.definition.grammar;
        let (category, first) = (Category::Phrase(grammar.sorts.len()), grammar.productions.len());
        grammar.sorts.push("soft".into());
        let (own, condition) = (Symbol::Part(category), Symbol::Part(Category::Constraint));
        for (symbols, parts) in [
            (vec![Symbol::Part(Category::Term)], 1),
            (vec![word("if"), condition, word("then"), own.clone(), word("else"), own], 3),
        ] {
            self.add_production(Production::plain(category, symbols, vec![Vec::new(); parts]));
        }
        self.notation.keywords.extend(["if", "then", "else"].map(Into::into));
        first
    }

    fn listed_semiring(&self, parser: &mut Parser) -> Parsed<Finite> {
        let name = parser.advance().span();
        ["=", "["].iter().try_for_each(|sign| parser.expect(sign))?;
        let mut values = OrderedSet::default();
        parser.separated(",", |parser| {
            let mut own = lenient_parser(parser.source, parser.token.start, &[]);
            let (value, _, span) = own.typed_term()?;
            parser.resume_at(span.end);
            let is_constant = matches!(&value, Term::Apply(name, parts) if parts.is_empty() && !["zero", "one"].contains(&&**name));
            match (is_constant || matches!(value, Term::Number(_))) && values.len() < VALUES && values.insert(value) {
                true => Ok(()),
                false => Err(parser.source.error(span, format!("expected a new number, or a new word other than `zero` and `one`; a semiring may list {VALUES} values"))),
            }
        })?;
        parser.expect("]")?;
        let tables = [
            self.operation(parser, ("sum", "product"), &values)?,
            self.operation(parser, ("product", ""), &values)?,
        ];
        Finite::new(values, tables)
            .map_err(|law| parser.source.error(name, format!("this is no semiring: {law}")))
    }

    /// Reads the name of an operation and its expression in `A` and `B`, and gives its table.
    fn operation(
        &self,
        parser: &mut Parser,
        (name, follower): (&str, &str),
        values: &OrderedSet<Term>,
    ) -> Parsed<Vec<Vec<usize>>> {
        parser.expect(name)?;
        let sort = if values.iter().all(|value| matches!(value, Term::Number(_))) {
            Sort::Real
        } else {
            Sort::Term
        };
        let (start, scope) =
            (parser.token.start, Scope::from_iter(["A", "B"].map(|name| (name.into(), sort))));
        let words = self.phrases(parser.source, &[]).chart.words;
        let mut phrases = Phrases::new(parser.source, words, &scope, Mode::Claim);
        phrases.checks_values = false;
        let expression = phrases.phrase(
            parser,
            self.definition.soft_sort().unwrap_or(Category::Term),
            &[follower],
        )?;
        let fail = |message: String| parser.source.error(parser.since(start), message);
        let expression = closed(&expression)
            .ok_or_else(|| fail("expected a term in `A` and `B`, or cases with `if`".into()))?;
        let [a, b] = ["A", "B"].map(|name| Variable::named(name, sort));
        let entry = |left: &Term, right: &Term| {
            let value = Valuation(vec![(&a, left), (&b, right)]).of(&expression).map_err(fail)?;
            values.get_index_of(&value).ok_or_else(|| {
                fail(format!(
                    "the {name} of {left} and {right} is {value}, which is not among the values; an expression has arithmetic and `if`, and no functions"
                ))
            })
        };
        values.iter().map(|left| values.iter().map(|right| entry(left, right)).collect()).collect()
    }
}

impl Phrases<'_> {
    pub(super) fn is_soft(&self, reading: &Reading) -> bool {
        let soft = self.chart.words.definition.semiring.as_ref();
        soft.is_some_and(|soft| {
            [soft.leaf, soft.leaf + 1].map(Kind::Phrase).contains(&reading.kind)
        })
    }

    /// A whole expression, whose values are checked if they are known.
    pub(super) fn soft(&mut self, reading: &Reading) -> Parsed<Pattern> {
        let expression = self.expression(reading)?;
        let soft = self
            .chart
            .words
            .definition
            .semiring
            .as_ref()
            .filter(|_| self.checks_values && self.mode != Mode::Rule);
        if let Some((soft, tree)) = soft.zip(closed(&expression)) {
            axes(std::slice::from_ref(&tree))
                .and_then(|axes| soft.table(&tree, &axes))
                .map_err(|message| self.error(reading, message))?;
        }
        Ok(Pattern::Primitive(Primitive::Soft(Operation::Written), vec![expression]))
    }

    fn expression(&mut self, reading: &Reading) -> Parsed<Pattern> {
        let (Kind::Phrase(production), true) =
            (&reading.kind, self.is_soft(reading) && reading.rival.get().is_none())
        else {
            return self.pattern(reading);
        };
        let part = |part: &std::rc::Rc<Reading>| match part.kind {
            // Each value is worked out by itself, so integers may meet fractions, and variables each other.
            Kind::Embedded(Category::Term) => {
                let mut parser = self.parser_at(part);
                (parser.dialect, parser.infers) = (Dialect::Herbrand, true);
                Ok(Pattern::Term(self.template(parser.term()?, part)?))
            }
            _ => calculus::deep(|| self.expression(part)),
        };
        Ok(Pattern::Phrase(*production, reading.parts.iter().map(part).collect::<Parsed<_>>()?))
    }
}
