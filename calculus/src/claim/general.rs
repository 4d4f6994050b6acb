//! Claims of the form `for all A: agent. PREMISE implies CLAIM`.
//!
//! A metavariable stands for text, as it does in a paper: a binder around it binds the variables of
//! its value. A value has balanced brackets and is put in between a pair of its own, so it is read
//! as one item of its kind or not at all.

use std::fmt;
use std::ops::Range;
use std::sync::Arc;

use super::conditions::{self, CONDITIONS};
use super::context::{Context, Wanted};
use super::{About, Claim, Theory};
use crate::term::{Name, Sort};
use crate::text::{Error, Kind as TokenKind, Parsed, Parser, Source, tokens};

/// Where a context takes its agent.
pub const HOLE: &str = "[.]";

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Agent,
    Constraint,
    Formula,
    /// An agent with a hole, used as `K[A]`; in `ill`, a list of hypotheses.
    Context,
    Program,
    Goal,
    Int,
}

const KINDS: [(&str, Kind, &str); 9] = [
    ("agent", Kind::Agent, "cc lcc ccp ntcc tccp"),
    ("constraint", Kind::Constraint, "cc lcc ccp ntcc tccp"),
    ("store", Kind::Constraint, "cc lcc ccp ntcc tccp"),
    ("formula", Kind::Formula, "ill ntcc"),
    ("context", Kind::Context, "cc lcc ccp ntcc tccp ill"),
    ("program", Kind::Program, "lo chr"),
    ("goal", Kind::Goal, "lo chr"),
    ("store", Kind::Goal, "chr"),
    ("int", Kind::Int, "cc lcc ccp ntcc tccp lo"),
];

/// A token, with whether a blank stands before it.
#[derive(Clone, Debug)]
struct Piece {
    text: String,
    is_spaced: bool,
    span: Range<usize>,
}

/// A premise or the conclusion.
#[derive(Clone, Debug)]
struct Part {
    negated: bool,
    pieces: Vec<Piece>,
}

/// A claim as it stands in its file, before the declarations are all known.
#[derive(Clone, Debug)]
pub struct Draft {
    pub variables: Vec<(Name, Kind)>,
    /// How many instances are to be tried, if the claim says.
    pub instances: Option<u64>,
    parts: Vec<Part>,
}

#[derive(Clone, Debug)]
pub struct General {
    pub draft: Draft,
    pub context: Context,
    /// The parts of one instance that are claims, to show what the claim uses.
    pub samples: Vec<About>,
}

/// A claim about particular values.
pub struct Instance {
    /// Whether the side conditions hold.
    pub is_allowed: bool,
    /// The premises, and last the conclusion.
    pub claims: Vec<Claim>,
    texts: Vec<String>,
}

/// Reads `. for all`, if that is next.
fn is_nested(parser: &mut Parser) -> Parsed<bool> {
    let is_next = parser.token.is(".") && parser.peek().is("for");
    [".", "for", "all"].iter().filter(|_| is_next).try_for_each(|word| parser.expect(word))?;
    Ok(is_next)
}

/// One part, or several with `and` between them and parentheses around.
fn conjunction(parser: &mut Parser) -> Parsed<Vec<Part>> {
    let is_enclosed = parser.eat("(");
    let mut parts = vec![part(parser)?];
    while parser.eat("and") {
        parts.push(part(parser)?);
    }
    is_enclosed.then(|| parser.expect(")")).transpose().map(|_| parts)
}

fn part(parser: &mut Parser) -> Parsed<Part> {
    let (mut negated, mut pieces, mut open) = (false, Vec::<Piece>::new(), 0);
    while parser.eat("not") {
        negated = !negated;
    }
    if parser.token.kind != TokenKind::Word || !parser.peek().is("(") {
        return Err(parser.expected("a claim or a side condition, such as `equal(A, B)`"));
    }
    while open > 0 || pieces.len() < 2 {
        if matches!(parser.token.kind, TokenKind::End | TokenKind::Invalid)
            || parser.token.is("claim")
        {
            return Err(parser.expected("`)`"));
        }
        open += i32::from(parser.token.is("(")) - i32::from(parser.token.is(")"));
        let span = parser.advance().span();
        let is_spaced = pieces.last().is_some_and(|last| last.span.end < span.start);
        pieces.push(Piece { text: parser.source.text[span.clone()].into(), is_spaced, span });
    }
    Ok(Part { negated, pieces })
}

impl Part {
    /// The words before the parentheses that are open at a piece, and the argument that it is in.
    fn place(&self, index: usize) -> (Vec<&str>, usize) {
        let (mut open, mut argument) = (Vec::new(), 0);
        for pair in self.pieces[..index].windows(2) {
            match &*pair[1].text {
                "(" => open.push(&*pair[0].text),
                ")" => drop(open.pop()),
                "," if open.len() == 1 && !self.is_in_binder(&pair[1]) => argument += 1,
                _ => {}
            }
        }
        (open, argument)
    }

    fn is_in_binder(&self, piece: &Piece) -> bool {
        let before = self.pieces.iter().take_while(|it| it.span.start < piece.span.start);
        before
            .filter(|it| ["exists", "∃", "."].contains(&&*it.text))
            .last()
            .is_some_and(|it| it.text != ".")
    }
}

impl Draft {
    /// Reads from `for` to the end of the conclusion.
    pub(super) fn read(parser: &mut Parser) -> Parsed<Self> {
        ["for", "all"].iter().try_for_each(|word| parser.expect(word))?;
        let kinds = Vec::from_iter(
            KINDS.iter().filter(|it| it.2.split(' ').any(|own| own == parser.calculus)),
        );
        let mut variables: Vec<(Name, Kind)> = Vec::new();
        while variables.is_empty() || parser.eat(",") || is_nested(parser)? {
            let mut names = Vec::new();
            while names.is_empty() || parser.eat(",") {
                let is_taken = |name: &Name| **name == *parser.token.text;
                if !parser.at_variable()
                    || variables
                        .iter()
                        .map(|it| &it.0)
                        .chain(&names)
                        .chain(parser.scope.keys())
                        .any(is_taken)
                {
                    return Err(parser.expected("a new name, which starts with a capital"));
                }
                names.push(parser.name("a name")?);
            }
            parser.expect(":")?;
            let word = parser.one_of("kind", &Vec::from_iter(kinds.iter().map(|it| it.0)))?;
            variables.extend(
                kinds
                    .iter()
                    .filter(|it| it.0 == word)
                    .flat_map(|it| names.iter().map(|name| (name.clone(), it.1))),
            );
        }
        let count = |parser: &mut Parser| {
            let number =
                parser.token.text.parse().map_err(|_| parser.expected("a number of instances"))?;
            parser.advance();
            parser.expect("instances").map(|()| number)
        };
        let instances = parser.token.is("(").then(|| parser.parenthesised(count)).transpose()?;
        parser.expect(".")?;
        let mut groups = vec![conjunction(parser)?];
        while parser.eat("implies") {
            groups.push(conjunction(parser)?);
        }
        let (is_open, parts) = (groups[groups.len() - 1].len() > 1, groups.concat());
        if is_open || CONDITIONS.contains(&&*parts[parts.len() - 1].pieces[0].text) {
            return Err(parser.expected("`implies` and a claim"));
        }
        Ok(Self { variables, instances, parts })
    }

    /// The claim in its context. With no variable declared, constraints get two of sort `bool`.
    pub(super) fn finish(self, mut context: Context, source: &Source) -> Parsed<General> {
        if let Context::Cc(Theory { variables, .. }) | Context::Timed(Theory { variables, .. }) =
            &mut context
            && variables.is_empty()
        {
            let names = ["P", "Q"]
                .into_iter()
                .map(String::from)
                .chain((1..).map(|number| format!("P{number}")));
            let unused = names.filter(|name| {
                self.words().all(|word| word != name)
                    && self.variables.iter().all(|it| *it.0 != **name)
            });
            *variables = Arc::new(unused.take(2).map(|name| (name.into(), Sort::Bool)).collect());
        }
        let mut general = General { draft: self, context, samples: Vec::new() };
        let instance = general.instance_in(&general.plainest(), Some(source))?;
        general.samples = instance.claims.into_iter().map(|it| it.about).collect();
        Ok(general)
    }

    /// Every token of the premises and the conclusion.
    pub fn words(&self) -> impl Iterator<Item = &str> {
        self.parts.iter().flat_map(|it| &it.pieces).map(|it| &*it.text)
    }

    /// The positions of the metavariables in each premise.
    pub fn premises(&self) -> impl Iterator<Item = Vec<usize>> {
        let has = |part: &Part, index: usize| {
            part.pieces.iter().any(|it| *it.text == *self.variables[index].0)
        };
        self.parts[..self.parts.len() - 1]
            .iter()
            .map(move |part| (0..self.variables.len()).filter(|&it| has(part, it)).collect())
    }
}

fn is_balanced(text: &str) -> bool {
    let mut open = Vec::new();
    let fits = text.chars().all(|letter| match ("([{".find(letter), ")]}".find(letter)) {
        (Some(kind), _) => {
            open.push(kind);
            true
        }
        (_, Some(kind)) => open.pop() == Some(kind),
        _ => !"%'\"`".contains(letter),
    });
    fits && open.is_empty() && !text.contains("/*")
}

impl General {
    /// A value of each kind that fits wherever one of that kind can stand.
    pub fn plainest(&self) -> Vec<String> {
        let value = |kind| match (kind, self.context.calculus()) {
            (Kind::Agent, "lcc") => "tell(1)",
            (Kind::Agent, _) => "ask(true) -> stop",
            (Kind::Constraint, "lcc") | (Kind::Formula | Kind::Context, "ill") => "p",
            (Kind::Context, _) => HOLE,
            (Kind::Goal, "lo") => "top",
            (Kind::Program, _) => "",
            (Kind::Int, _) => "1",
            (Kind::Constraint | Kind::Formula | Kind::Goal, _) => "true",
        };
        self.draft.variables.iter().map(|it| value(it.1).into()).collect()
    }

    /// The text of a part, and where in it each piece starts.
    fn expand(&self, part: &Part, values: &[String]) -> (String, Vec<usize>) {
        let (mut text, mut starts, mut closings, mut braces) =
            (String::new(), Vec::new(), Vec::new(), 0);
        let (calculus, mut holding) = (self.context.calculus(), None::<&String>);
        for (index, piece) in part.pieces.iter().enumerate() {
            text.extend(piece.is_spaced.then_some(' '));
            starts.push(text.len());
            braces += i32::from(piece.text == "{") - i32::from(piece.text == "}");
            let variable =
                self.draft.variables.iter().zip(values).find(|it| *it.0.0 == *piece.text);
            let (enclosing, argument) = variable.map(|_| part.place(index)).unwrap_or_default();
            let is_atom = argument == 1
                && enclosing.first() == Some(&"satisfies")
                && !enclosing.contains(&"entails");
            // Between braces, only a goal that stands as a conjunct is no variable of Prolog.
            let is_conjunct = |kind| {
                kind == Kind::Goal
                    && enclosing.len() == 1
                    && [index - 1, index + 1]
                        .iter()
                        .all(|&it| ["{", ",", "}"].contains(&&*part.pieces[it].text))
            };
            text += &match (
                variable.filter(|it| calculus != "chr" || braces == 0 || is_conjunct(it.0.1)),
                &*piece.text,
                holding.take(),
            ) {
                (None, "[", context) => {
                    let sides = context.and_then(|it| it.split_once(HOLE));
                    closings.push(sides.map_or("]".into(), |it| format!("){})", it.1)));
                    sides.map_or("[".into(), |it| format!("({}(", it.0))
                }
                (.., Some(_)) => format!("{HOLE} {}", piece.text),
                (None, "]", _) => closings.pop().unwrap_or("]".into()),
                (None, other, _) => other.into(),
                (Some(((_, kind), value)), ..) => match (kind, calculus) {
                    (_, "chr") if braces > 0 => format!("({value})"),
                    (Kind::Constraint, _) if is_atom => format!(" entails({value})"),
                    (Kind::Program, _) | (_, "chr") => format!("{{ {value} }}"),
                    (Kind::Int, _) | (Kind::Context, "ill") => format!(" {value} "),
                    (Kind::Context, _) => {
                        holding = Some(value);
                        String::new()
                    }
                    _ => format!("({value})"),
                },
            };
        }
        (text, starts)
    }

    pub fn instance(&self, values: &[String]) -> Result<Instance, Error> {
        self.instance_in(values, None)
    }

    /// An error is placed in `origin`, the text that the claim was read from, if that is given.
    fn instance_in(&self, values: &[String], origin: Option<&Source>) -> Result<Instance, Error> {
        let is_one = |((_, kind), value): (&(Name, Kind), &String)| {
            let holes = usize::from(*kind == Kind::Context && self.context.calculus() != "ill");
            is_balanced(value)
                && value.matches(HOLE).count() == holes
                && (*kind != Kind::Int || value.parse::<i64>().is_ok())
        };
        if values.len() != self.draft.variables.len()
            || !self.draft.variables.iter().zip(values).all(is_one)
        {
            return Err(Error::new("instance", "each metavariable needs one value of its kind"));
        }
        let mut instance = Instance { is_allowed: true, claims: Vec::new(), texts: Vec::new() };
        for part in &self.draft.parts {
            let (text, starts) = self.expand(part, values);
            let (source, name) = (Source::new("instance", &text), &*part.pieces[0].text);
            let placed = |error: Error| match origin {
                Some(origin) if error.file == source.name => {
                    let offset = error.place.as_ref().map_or(0, |it| it.span.start);
                    let piece =
                        &part.pieces[starts.partition_point(|&it| it <= offset).saturating_sub(1)];
                    origin.error(piece.span.clone(), error.message)
                }
                _ => error,
            };
            if CONDITIONS.contains(&name) {
                let inside = Vec::from_iter(tokens(&text));
                instance.is_allowed &= conditions::holds(&self.context, &source, &inside)
                    .map_err(placed)?
                    != part.negated;
            } else {
                let about = self.context.read(&source, Wanted::Claim).map_err(placed)?;
                instance.claims.push(Claim { negated: part.negated, ..Claim::new(name, about) });
                instance.texts.push(text);
            }
        }
        Ok(instance)
    }

    /// A claim file in which the premises hold, and then the claim `counterexample` fails.
    pub fn file(&self, instance: &Instance) -> String {
        let mut text = self.context.declarations(&self.samples);
        for (index, (claim, raw)) in instance.claims.iter().zip(&instance.texts).enumerate() {
            let name = if index + 1 == instance.claims.len() {
                "counterexample".into()
            } else {
                format!("premise_{}", index + 1)
            };
            let body = match &claim.about {
                About::Cc(_, property) => property.to_string(),
                About::Lcc(_, property) => property.to_string(),
                About::Timed(_, property) => property.to_string(),
                About::Ill(sequent) => format!("provable({sequent})"),
                _ => raw.clone(),
            };
            text += &format!("claim {name}: {}{body}\n", if claim.negated { "not " } else { "" });
        }
        text
    }
}

impl fmt::Display for Draft {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let word = |kind| KINDS.iter().find(|it| it.1 == kind).map_or("", |it| it.0);
        let variables = Vec::from_iter(
            self.variables.iter().map(|(name, kind)| format!("{name}: {}", word(*kind))),
        );
        let parts = self.parts.iter().map(|part| {
            let pieces = part
                .pieces
                .iter()
                .map(|it| format!("{}{}", if it.is_spaced { " " } else { "" }, it.text));
            format!("{}{}", if part.negated { "not " } else { "" }, String::from_iter(pieces))
        });
        write!(out, "for all {}. {}", variables.join(", "), Vec::from_iter(parts).join(" implies "))
    }
}
