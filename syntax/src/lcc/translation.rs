//! Reads `translation name extends other`, and the `case`s after it.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::{Arc, LazyLock};

use calculus::ill::{Formula, Node};
use calculus::lcc::translation::{
    CONSTRUCTORS, Clause, DEFAULT, HERE, Role, Template, Translation,
};
use calculus::term::{Name, Term};

use crate::text::{Dialect, Kind, Parsed, Parser, Source, tokens, unknown};

type Known = BTreeMap<Name, Arc<Translation>>;
type Connective = fn(Formula, Formula) -> Node;

/// By rising precedence.
const CONNECTIVES: [(&str, Connective); 4] =
    [("-o", Node::Implies), ("+", Node::Plus), ("&", Node::With), ("*", Node::Tensor)];

/// The name of a translation that is already defined.
pub fn named(parser: &mut Parser, known: &Known) -> Parsed<Arc<Translation>> {
    let span = parser.token.span();
    let name = parser.name("the name of a translation")?;
    let found = known.get(&name).cloned().or_else(|| (*name == *DEFAULT).then(definition_4_1));
    let names = known.keys().map(|name| &**name).chain([DEFAULT]);
    found.ok_or_else(|| parser.source.error(span, unknown("translation", &name, names)))
}

/// Reads what follows the name, which stands at `span`.
pub fn read(
    parser: &mut Parser,
    name: &Name,
    span: Range<usize>,
    known: &Known,
) -> Parsed<Arc<Translation>> {
    if [DEFAULT, "banged"].contains(&&**name) {
        return Err(parser.source.error(span, format!("the name `{name}` is taken")));
    }
    let base = parser.eat("extends").then(|| named(parser, known)).transpose()?;
    let dialect = std::mem::replace(&mut parser.dialect, Dialect::Logic);
    let translation = clauses(parser, name, span, base);
    parser.dialect = dialect;
    translation
}

pub fn clauses(
    parser: &mut Parser,
    name: &Name,
    span: Range<usize>,
    base: Option<Arc<Translation>>,
) -> Parsed<Arc<Translation>> {
    let names = CONSTRUCTORS.map(|(name, _)| name);
    let mut own = BTreeMap::new();
    while parser.eat("case") {
        let head = parser.token.span();
        let constructor = parser.one_of("constructor", &names)?;
        if own.insert(constructor, clause(parser, constructor, head.start)?).is_some() {
            return Err(parser.source.error(head, format!("duplicate case `{constructor}`")));
        }
    }
    let inherited = |index: usize| base.as_ref().map(|base| base.clauses[index].clone());
    let clauses: Vec<_> = (0..names.len())
        .map(|index| own.remove(names[index]).or_else(|| inherited(index)))
        .collect();
    let missing: Vec<_> = names
        .iter()
        .zip(&clauses)
        .filter(|(_, clause)| clause.is_none())
        .map(|(name, _)| *name)
        .collect();
    if !missing.is_empty() {
        let missing = missing.join("`, `");
        let message = format!(
            "the translation `{name}` has no case for `{missing}`; add it, or write `extends {DEFAULT}`"
        );
        return Err(parser.source.error(span, message));
    }
    Ok(Arc::new(Translation {
        name: name.clone(),
        clauses: clauses.into_iter().flatten().collect(),
    }))
}

fn clause(parser: &mut Parser, constructor: &str, start: usize) -> Parsed<Clause> {
    let roles = CONSTRUCTORS
        .iter()
        .find(|&&(name, _)| name == constructor)
        .map_or(&[][..], |&(_, roles)| roles);
    let mut names = Vec::new();
    if parser.token.is("(") {
        names = parser.parenthesised(Parser::declarations)?;
    }
    if names.len() != roles.len() || names.iter().any(|parameter| !is_capital(&parameter.name)) {
        let message = format!(
            "expected {} for `{constructor}`",
            match roles.len() {
                0 => "no parameters".into(),
                1 => "1 parameter, with a capital,".into(),
                count => format!("{count} parameters, with capitals,"),
            }
        );
        return Err(parser.source.error(parser.since(start), message));
    }
    parser.expect("=")?;
    let parameters: Vec<_> =
        names.into_iter().map(|parameter| parameter.name).zip(roles.iter().copied()).collect();
    let terms = parameters
        .iter()
        .find(|(_, role)| !matches!(role, Role::Part | Role::Predicate))
        .map(|(name, _)| name.clone());
    let template = Reader { parameters, bound: Vec::new() }.formula(parser, 0)?;
    Ok(Clause { terms, template, text: spaced(&parser.source.text[parser.since(start)]) })
}

/// The text without its comments and with regular blanks.
fn spaced(text: &str) -> String {
    let mut result = String::new();
    let mut previous = None;
    for token in tokens(text) {
        let is_name = |kind| matches!(kind, Kind::Word | Kind::Quoted);
        let follows_closely = [",", ")", ".", "}", "]"].iter().any(|symbol| token.is(symbol))
            || (token.is("(") || token.is("{"))
                && previous.is_some_and(|before: crate::text::Token| is_name(before.kind));
        let is_opened =
            previous.is_none_or(|before| ["(", "!", "{", "["].iter().any(|open| before.is(open)));
        result += if follows_closely || is_opened { "" } else { " " };
        result += if token.kind == Kind::Symbol { token.text } else { &text[token.span()] };
        previous = Some(token);
    }
    result
}

fn is_capital(name: &str) -> bool {
    name.starts_with(char::is_uppercase)
}

struct Reader {
    parameters: Vec<(Name, Role)>,
    bound: Vec<Name>,
}

impl Reader {
    fn role(&self, name: &str) -> Option<Role> {
        self.parameters.iter().find(|(own, _)| **own == *name).map(|&(_, role)| role)
    }

    fn formula(&mut self, parser: &mut Parser, level: usize) -> Parsed<Template> {
        let Some(&(symbol, connective)) = CONNECTIVES.get(level) else {
            return parser.nested(|parser| self.operand(parser));
        };
        let left = self.formula(parser, level + 1)?;
        if !parser.eat(symbol) {
            return Ok(left);
        }
        let right = parser.nested(|parser| self.formula(parser, level))?;
        Ok(Template::Binary(connective, Box::new([left, right])))
    }

    fn operand(&mut self, parser: &mut Parser) -> Parsed<Template> {
        let units = [("1", Node::One), ("0", Node::Zero), ("top", Node::Top)];
        if let Some(&(_, unit)) = units
            .iter()
            .find(|&&(text, _)| parser.token.text == text && parser.token.kind != Kind::Quoted)
        {
            parser.advance();
            Ok(Template::Unit(unit))
        } else if parser.eat("!") {
            Ok(Template::Bang(self.formula(parser, CONNECTIVES.len())?.into()))
        } else if parser.token.is("forall") || parser.token.is("exists") {
            self.quantified(parser)
        } else if parser.at_module("{") {
            let module = self.term(parser, false)?;
            parser.expect("{")?;
            let part = self.part(parser, module)?;
            parser.expect("}").map(|()| part)
        } else if parser.token.is("(") {
            parser.parenthesised(|parser| self.formula(parser, 0))
        } else if parser.at_variable() && self.role(parser.token.text) != Some(Role::Predicate) {
            self.part(parser, Term::constant(HERE))
        } else if ["case", "claim", "agent", "axiom", "translation"]
            .iter()
            .any(|symbol| parser.token.is(symbol))
        {
            Err(parser.expected("a formula"))
        } else {
            let is_own = !parser.at_variable();
            let name = if parser.eat("bot") { "bot".into() } else { parser.name("a formula")? };
            let mut arguments = Vec::new();
            if parser.token.is("(") {
                arguments = parser.parenthesised(|parser| {
                    parser.separated(",", |parser| self.term(parser, true))
                })?;
            }
            Ok(Template::Atom(is_own.then_some(name), arguments))
        }
    }

    fn quantified(&mut self, parser: &mut Parser) -> Parsed<Template> {
        let quantifier = if parser.advance().is("forall") { Node::Forall } else { Node::Exists };
        let (start, names) = (parser.token.start, parser.declarations()?);
        let is_taken = |name: &str| {
            !is_capital(name) || self.role(name).is_some_and(|role| role != Role::Variables)
        };
        if let Some(taken) = names.iter().find(|binder| is_taken(&binder.name)) {
            let message = format!(
                "`{}` cannot be bound here; expected a new name with a capital",
                taken.name
            );
            return Err(parser.source.error(parser.since(start), message));
        }
        parser.expect(".")?;
        let outer = self.bound.len();
        self.bound.extend(names.into_iter().map(|binder| binder.name));
        let body = self.formula(parser, 0)?;
        Ok(self
            .bound
            .drain(outer..)
            .rev()
            .fold(body, |body, x| Template::Quantifier(quantifier, x, body.into())))
    }

    fn part(&self, parser: &mut Parser, module: Term) -> Parsed<Template> {
        let parts = || {
            self.parameters.iter().filter(|&&(_, role)| role == Role::Part).map(|(name, _)| &**name)
        };
        let Some(index) = parts().position(|name| parser.token.is(name)) else {
            let names = Vec::from_iter(parts().map(|name| format!("`{name}`")));
            return Err(parser.expected(&[&names[..], &["a formula".into()]].concat().join(" or ")));
        };
        let binder = self
            .parameters
            .iter()
            .find(|(name, role)| *role == Role::Variables && !self.bound.contains(name));
        if let Some((variables, _)) = binder {
            let name = parser.token.text;
            return Err(
                parser.error(format!("`{name}` must stand under a quantifier for `{variables}`"))
            );
        }
        parser.advance();
        Ok(Template::Part(index, module))
    }

    /// A list of terms may stand only where `is_in_list` says, or as an argument.
    fn term(&self, parser: &mut Parser, is_in_list: bool) -> Parsed<Term> {
        let (term, _, span) = parser.primary()?;
        let mut fault = None;
        term.any(&mut |part| {
            if let Term::Apply(name, arguments) = part
                && is_capital(name)
            {
                let is_list = matches!(self.role(name), Some(Role::Arguments | Role::Variables));
                let is_known = self.bound.contains(name)
                    || matches!(self.role(name), Some(Role::Arguments | Role::Module));
                let fits =
                    is_known && arguments.is_empty() && (is_in_list || !is_list || *part != term);
                fault = (!fits).then(|| format!("`{name}` is not a term that can stand here"));
            }
            fault.is_some()
        });
        fault.map_or(Ok(term), |message| Err(parser.source.error(span, message)))
    }
}

/// Definition 4.1, with a `!` on the persistent ask and `&` for choice.
pub fn definition_4_1() -> Arc<Translation> {
    static READ: LazyLock<Arc<Translation>> = LazyLock::new(|| {
        let source = Source::new(DEFAULT, include_str!("definition_4_1.ask"));
        let mut parser = Parser::new(&source, Dialect::Logic);
        parser.advance();
        parser.advance();
        clauses(&mut parser, &DEFAULT.into(), 0..0, None).expect("it has every clause")
    });
    READ.clone()
}
