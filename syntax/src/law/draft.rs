//! A general claim as it stands in its file, before the declarations that it may use are all known.
//!
//! A claim is general if it has `for all` or a connective, is one that all calculi share, or is in a
//! defined calculus. Only its head, its connectives and the extent of each part are read here.

use std::fmt;
use std::ops::Range;

use calculus::claim::Logic;
use calculus::prolog::Edition;
use calculus::term::Name;

use super::written::{CONNECTIVES, Written, is_group};
use crate::defined::DEFINED;
use crate::text::{Kind, MetaKind, Metavariable, Parsed, Parser};

/// The words for kinds, and the calculi that have each.
const KINDS: [(&str, MetaKind, &str); 9] = [
    ("agent", MetaKind::Agent, "lcc"),
    ("constraint", MetaKind::Constraint, "lcc"),
    ("store", MetaKind::Constraint, "lcc"),
    ("formula", MetaKind::Formula, "ill"),
    ("context", MetaKind::Context, "lcc ill"),
    ("program", MetaKind::Program, "lo chr"),
    ("goal", MetaKind::Goal, "lo chr"),
    ("store", MetaKind::Goal, "chr"),
    ("int", MetaKind::Int, "lcc lo"),
];

/// The most laws inside each other.
const NESTED_LAWS: usize = 8;

#[derive(Clone, Debug, Default)]
pub struct Draft {
    /// Those of the laws around it, and then its own.
    pub metavariables: Vec<Metavariable>,
    /// The word for the kind of each. In a defined calculus it is any sort, `context` or `formula`.
    pub sorts: Vec<Name>,
    /// How many of them belong to the laws around it.
    pub outer: usize,
    /// Where the word for each kind stands in the file.
    pub(super) sort_places: Vec<Range<usize>>,
    /// How many instances are to be tried, if the claim says.
    pub instances: Option<u64>,
    pub logic: Logic,
    pub(super) parts: Vec<Written>,
    pub(super) edition: Edition,
    depth: usize,
}

fn negations(parser: &mut Parser) -> bool {
    let mut negated = false;
    while parser.eat("not") {
        negated = !negated;
    }
    negated
}

/// Reads `. for all`, if that is next.
fn is_nested(parser: &mut Parser) -> Parsed<bool> {
    let is_next = parser.token.is(".") && parser.peek().is("for");
    [".", "for", "all"].iter().filter(|_| is_next).try_for_each(|word| parser.expect(word))?;
    Ok(is_next)
}

fn is_law(parser: &Parser) -> bool {
    parser.token.is("for") && (parser.calculus != DEFINED || parser.peek().is("all"))
}

impl Draft {
    /// Reads any `not` that stands before the whole claim, and then the claim if it is general.
    pub(crate) fn read_if_general(parser: &mut Parser) -> Parsed<(bool, Option<Self>)> {
        let (start, negated) = (parser.token.start, negations(parser));
        let mut draft = Self { edition: parser.source.edition, ..Self::default() };
        if is_law(parser) {
            return Ok((negated, Some(draft.with_law(parser)?)));
        }
        if !Written::starts_general_claim(parser) {
            return Ok((negated, None));
        }
        parser.resume_at(start);
        draft.logic = draft.equivalence(parser)?;
        let is_negated =
            matches!(draft.logic, Logic::Part(_)) && std::mem::take(&mut draft.parts[0].negated);
        Ok((is_negated, Some(draft)))
    }

    /// Reads from `for` to the end of the conclusion.
    fn with_law(mut self, parser: &mut Parser) -> Parsed<Self> {
        ["for", "all"].iter().try_for_each(|word| parser.expect(word))?;
        while self.metavariables.len() == self.outer || parser.eat(",") || is_nested(parser)? {
            self.declare(parser)?;
        }
        let count = |parser: &mut Parser| {
            let number =
                parser.token.text.parse().map_err(|_| parser.expected("a number of instances"))?;
            parser.advance();
            parser.expect("instances").map(|()| number)
        };
        self.instances = parser.token.is("(").then(|| parser.parenthesised(count)).transpose()?;
        parser.expect(".")?;
        self.logic = self.equivalence(parser)?;
        Ok(self)
    }

    /// Reads `A, B: agent`.
    fn declare(&mut self, parser: &mut Parser) -> Parsed<()> {
        let (first, known) = (self.metavariables.len(), &mut self.metavariables);
        while known.len() == first || parser.eat(",") {
            let mut taken = known.iter().map(|other| &other.name).chain(parser.scope.keys());
            if !parser.at_variable() || taken.any(|name| **name == *parser.token.text) {
                return Err(parser.expected("a new name, which starts with a capital"));
            }
            known.push(Metavariable { name: parser.name("a name")?, kind: MetaKind::Agent });
        }
        parser.expect(":")?;
        self.sort_places.resize(known.len(), parser.token.span());
        let (sort, kind) = if parser.calculus == DEFINED && parser.token.kind == Kind::Word {
            let sort = parser.advance().text;
            let kind = match sort {
                "context" => MetaKind::Context,
                "int" => MetaKind::Int,
                _ => MetaKind::Agent,
            };
            (sort, kind)
        } else {
            let own = KINDS
                .iter()
                .filter(|(.., calculi)| calculi.split(' ').any(|name| name == parser.calculus));
            let (words, kinds): (Vec<_>, Vec<_>) =
                own.map(|(word, kind, _)| (*word, *kind)).unzip();
            let word = parser.one_of("kind", &words)?;
            let kind = kinds[words.iter().position(|other| *other == word).unwrap_or(0)];
            (kind.word(), kind)
        };
        known[first..].iter_mut().for_each(|new| new.kind = kind);
        self.sorts.resize(known.len(), sort.into());
        Ok(())
    }

    fn equivalence(&mut self, parser: &mut Parser) -> Parsed<Logic> {
        let left = self.implication(parser)?;
        let logic = if parser.eat("iff") {
            Logic::Iff([left, self.implication(parser)?].into())
        } else {
            left
        };
        match CONNECTIVES.iter().find(|word| parser.token.is(word)) {
            Some(word) => {
                Err(parser.error(format!("this `{word}` needs parentheses beside `iff`")))
            }
            None => Ok(logic),
        }
    }

    /// A premise with `and` counts as several.
    fn implication(&mut self, parser: &mut Parser) -> Parsed<Logic> {
        let mut premises = parser.separated("implies", |parser| self.junction(parser, true))?;
        let conclusion = premises.remove(premises.len() - 1);
        if premises.is_empty() {
            return Ok(conclusion);
        }
        let premises = premises
            .into_iter()
            .flat_map(|own| if let Logic::And(all) = own { all } else { vec![own] });
        Ok(Logic::Implies(premises.chain([conclusion]).collect()))
    }

    fn junction(&mut self, parser: &mut Parser, is_or: bool) -> Parsed<Logic> {
        let mut all = match is_or {
            true => parser.separated("or", |parser| self.junction(parser, false))?,
            false => parser.separated("and", |parser| self.operand(parser))?,
        };
        Ok(match (all.len(), is_or) {
            (1, _) => all.remove(0),
            (_, true) => Logic::Or(all),
            (_, false) => Logic::And(all),
        })
    }

    fn operand(&mut self, parser: &mut Parser) -> Parsed<Logic> {
        let negated = negations(parser);
        if is_group(parser) {
            let inside =
                parser.nested(|parser| parser.parenthesised(|parser| self.equivalence(parser)))?;
            return Ok(match inside {
                Logic::Part(position) => {
                    self.parts[position].negated ^= negated;
                    inside
                }
                _ if negated => Logic::Not(inside.into()),
                _ => inside,
            });
        }
        let mut part = if !is_law(parser) {
            Written::read(parser)?
        } else if self.depth < NESTED_LAWS {
            let (metavariables, sorts) = (self.metavariables.clone(), self.sorts.clone());
            let (outer, depth, edition) = (sorts.len(), self.depth + 1, self.edition);
            Written::of_law(
                Self {
                    metavariables,
                    sorts,
                    sort_places: self.sort_places.clone(),
                    outer,
                    depth,
                    edition,
                    ..Self::default()
                }
                .with_law(parser)?,
            )
        } else {
            return Err(
                parser.error(format!("more than {NESTED_LAWS} laws stand inside each other"))
            );
        };
        part.negated = negated;
        self.parts.push(part);
        Ok(Logic::Part(self.parts.len() - 1))
    }

    /// Every token of its parts.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(Written::words)
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let own = self.metavariables.iter().zip(&self.sorts).skip(self.outer);
        let head =
            Vec::from_iter(own.map(|(known, sort)| format!("{}: {sort}", known.name))).join(", ");
        let body = super::connectives::text(&self.logic, &|position| {
            self.parts[position].text(&self.parts[position].source.text)
        });
        if head.is_empty() { out.write_str(&body) } else { write!(out, "for all {head}. {body}") }
    }
}
