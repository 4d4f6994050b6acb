//! Reads constraints. Whatever is read is well sorted and linear.

use calculus::constraint::Constraint;
use calculus::term::{Operator, Relation, Sort, Term};
use calculus::typing::Typing;

use super::{Atoms, MetaKind, Parsed, Parser};

impl Parser<'_> {
    pub fn constraint(&mut self) -> Parsed<Constraint> {
        let conjunction = |parser: &mut Self| parser.joined("and", Self::literal, Constraint::And);
        let premise = self.joined("or", conjunction, Constraint::Or)?;
        if !self.eat("implies") && !self.eat("=>") {
            return Ok(premise);
        }
        Ok(Constraint::Implies(premise.into(), self.nested(Self::constraint)?.into()))
    }

    fn literal(&mut self) -> Parsed<Constraint> {
        self.nested(|parser| {
            if parser.eat("not") {
                Ok(Constraint::Not(parser.literal()?.into()))
            } else if parser.eat("exists") {
                parser.quantified(Self::constraint, Constraint::Exists)
            } else if parser.eat("forall") {
                parser.quantified(Self::constraint, Constraint::Forall)
            } else if parser.token.is("(") && !parser.at_parenthesised_term(true) {
                parser.parenthesised(Self::constraint)
            } else {
                parser.comparison()
            }
        })
    }

    /// Whether the current parenthesis opens a term, judged by what follows its partner.
    pub fn at_parenthesised_term(&self, star_multiplies: bool) -> bool {
        let next = self.peek_past_parentheses();
        let mut symbols = (Relation::ALL.into_iter().map(Relation::symbol))
            .chain(Operator::ALL.map(Operator::symbol))
            .chain(["/"]);
        symbols.any(|symbol| next.is(symbol)) && (star_multiplies || !next.is("*"))
    }

    /// Whether the term may stand alone, as an uninterpreted atom.
    fn is_atom(&self, term: &Term) -> bool {
        let Term::Apply(_, arguments) = term else { return false };
        self.atoms == Atoms::Any || self.atoms == Atoms::WithArguments && !arguments.is_empty()
    }

    pub fn comparison(&mut self) -> Parsed<Constraint> {
        if self.token.is(")") || self.token.is(",") {
            return Err(self.expected("a constraint"));
        }
        if let Some(leaf) = self.metavariable(MetaKind::Constraint) {
            return Ok(Constraint::Holds(Term::constant(&leaf)));
        }
        let (left, typing, span) = self.typed_term()?;
        let Some(relation) = self.relation() else {
            return match typing {
                Typing::Bool => Ok(Constraint::holds(left)),
                _ if self.is_atom(&left) => Ok(Constraint::holds(left)),
                _ if self.is_embedded
                    && self.infers
                    && matches!(left, Term::Variable(_) | Term::Bound(_)) =>
                {
                    Ok(Constraint::holds(left))
                }
                _ => Err(self.expected(&format!("a comparison such as `=` or `<` after {typing}"))),
            };
        };
        self.advance();
        let (right, other, _) = self.typed_term()?;
        let sorts: &[Sort] = match relation {
            Relation::Equal | Relation::NotEqual => &[Sort::Bool, Sort::Int, Sort::Real],
            _ => &[Sort::Int, Sort::Real],
        };
        // A variable of sort `term` may equal anything, and in evidence so may what was put for it.
        let is_open = |side: &Term, typing: &Typing| {
            *typing == Typing::Term && !matches!(side, Term::Apply(..))
        };
        let are_terms = typing == Typing::Term && other == Typing::Term
            || is_open(&left, &typing)
            || is_open(&right, &other)
            || self.generated_names;
        if !(self.infers || are_terms && sorts.contains(&Sort::Bool)) {
            let sort = typing.common(&other, sorts);
            sort.map_err(|message| self.source.error(self.since(span.start), message))?;
        }
        Ok(Constraint::compare(relation, left, right))
    }
}
