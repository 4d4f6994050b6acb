//! Reads formulas and sequents. By falling precedence: `!`, `*`, `&`, `+`, `-o`.
//!
//! Every binary connective groups to the right. The time taken is linear in the text.

mod lltp;

pub use lltp::{Problem, read_problem};

use calculus::ill::{Formula, Formulas, Node, Predicate, Sequent};
use calculus::limit::FORMULA_NESTING;
use rustc_hash::FxHashMap;

use crate::text::{Kind, MetaKind, Parsed, Parser};

type Connective = fn(Formula, Formula) -> Node;

/// Reads the formulas of one sequent into one table.
#[derive(Default)]
pub(crate) struct Reader<'a> {
    pub formulas: Formulas,
    propositions: FxHashMap<&'a str, Formula>,
    /// Left operands that wait for their right ones, with the precedence of the connective.
    waiting: Vec<(Formula, u8, Connective)>,
}

/// `A, B |- C`.
pub(crate) fn read_sequent(parser: &mut Parser) -> Parsed<Sequent> {
    let mut reader = Reader::default();
    let mut hypotheses = Vec::new();
    if !parser.token.is("|-") {
        hypotheses = parser.separated(",", |parser| reader.formula(parser))?;
    }
    if !parser.eat("|-") {
        return Err(parser.expected("a connective, `,` or `|-`"));
    }
    let goal = reader.formula(parser)?;
    if parser.token.is(",") {
        return Err(parser.error("an intuitionistic sequent has one formula after `|-`"));
    }
    Ok(Sequent { formulas: reader.formulas, hypotheses, goal })
}

impl<'a> Reader<'a> {
    pub fn formula(&mut self, parser: &mut Parser<'a>) -> Parsed<Formula> {
        let base = self.waiting.len();
        loop {
            let mut operand =
                parser.nested_within(FORMULA_NESTING, |parser| self.operand(parser))?;
            let next: Option<(u8, Connective)> = match (parser.token.kind, parser.token.text) {
                (Kind::Symbol, "*") => Some((4, Node::Tensor)),
                (Kind::Symbol, "&") => Some((3, Node::With)),
                (Kind::Symbol, "+") => Some((2, Node::Plus)),
                (Kind::Symbol, "-o") => Some((1, Node::Implies)),
                _ => refuse_classical(parser).map(|()| None)?,
            };
            while let Some(&(left, precedence, connective)) = self.waiting[base..].last()
                && next.is_none_or(|(other, _)| other < precedence)
            {
                self.waiting.pop();
                operand = self.formulas.add(connective(left, operand));
            }
            let Some((precedence, connective)) = next else { return Ok(operand) };
            self.waiting.push((operand, precedence, connective));
            parser.advance();
        }
    }

    fn operand(&mut self, parser: &mut Parser<'a>) -> Parsed<Formula> {
        let token = parser.token;
        let node = match (token.kind, token.text) {
            (Kind::Symbol, "(") => return parser.parenthesised(|parser| self.formula(parser)),
            (Kind::Symbol, "!") => {
                parser.advance();
                let body = parser.nested_within(FORMULA_NESTING, |parser| self.operand(parser))?;
                return Ok(self.formulas.add(Node::Bang(body)));
            }
            (Kind::Word | Kind::Symbol, "forall" | "exists") if is_name(parser.peek().kind) => {
                return self.quantified(parser);
            }
            (Kind::Number, "1") => Node::One,
            (Kind::Number, "0") => Node::Zero,
            (Kind::Word | Kind::Symbol, "top") => Node::Top,
            (Kind::Symbol, "bot") => {
                parser.advance();
                return Ok(self.proposition("bot"));
            }
            (Kind::Word | Kind::Quoted, _) => return self.atom(parser),
            _ => return refuse_classical(parser).and(Err(parser.expected("a formula"))),
        };
        parser.advance();
        Ok(self.formulas.add(node))
    }

    fn quantified(&mut self, parser: &mut Parser<'a>) -> Parsed<Formula> {
        let quantifier = if parser.advance().is("forall") { Node::Forall } else { Node::Exists };
        let binders = parser.declarations()?;
        parser.expect(".")?;
        let body = parser.under(&binders, |parser| self.formula(parser))?;
        Ok(binders.iter().fold(body, |body, _| self.formulas.add(quantifier(body))))
    }

    fn atom(&mut self, parser: &mut Parser<'a>) -> Parsed<Formula> {
        if parser.schema.is_some()
            && !parser.peek().is("(")
            && let Some(leaf) = [MetaKind::Formula, MetaKind::Context]
                .into_iter()
                .find_map(|kind| parser.metavariable(kind))
        {
            return Ok(self.formulas.add_atom(Predicate::Named(leaf), Vec::new()));
        }
        parser.refuse_metavariable()?;
        if parser.bound_variable().is_some() {
            let name = parser.token.text;
            return Err(
                parser.error(format!("expected a formula, but `{name}` is bound to a term"))
            );
        }
        let token = parser.advance();
        if token.kind == Kind::Word && !parser.token.is("(") {
            return Ok(self.proposition(token.text));
        }
        let name = match token.kind {
            Kind::Quoted => token.text.replace("''", "'").into(),
            _ => token.text.into(),
        };
        let arguments = parser.unnested(Parser::arguments)?;
        Ok(self.formulas.add_atom(Predicate::Named(name), arguments))
    }

    fn proposition(&mut self, name: &'a str) -> Formula {
        let add = || self.formulas.add_atom(Predicate::Named(name.into()), Vec::new());
        *self.propositions.entry(name).or_insert_with(add)
    }
}

fn is_name(kind: Kind) -> bool {
    matches!(kind, Kind::Word | Kind::Quoted)
}

fn refuse_classical(parser: &Parser) -> Parsed<()> {
    let name = match (parser.token.kind, parser.token.text) {
        (Kind::Symbol, "|") => "par",
        (Kind::Symbol, "?") => "why not",
        (Kind::Symbol, "^") => "linear negation",
        (Kind::Symbol, "-") if parser.source.text[parser.token.end..].starts_with('o') => {
            return Err(parser.error(
                "expected a blank after `-o`; a name that holds `-o` goes in single quotes",
            ));
        }
        _ => return Ok(()),
    };
    let symbol = &parser.source.text[parser.token.span()];
    Err(parser.error(format!(
        "`{symbol}` ({name}) is a classical connective, and only intuitionistic linear logic is supported"
    )))
}
