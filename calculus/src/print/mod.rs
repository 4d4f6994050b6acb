//! The printer that every language uses, and the printing of terms.
//!
//! A binder is given a name that captures nothing in its body.

mod words;

use std::fmt;

use dashu_int::UBig;
use dashu_int::ops::BitTest;
use pretty::{Arena, DocAllocator, DocBuilder};

use crate::limit::TERM_SIZE;
use crate::substitution::Syntax;
use crate::term::{
    Binder, CONS, EMPTY_LIST, Identity, Number, Operator, Relation, Sort, Term, Variable,
};

pub use words::word_length;

pub type Document<'a> = DocBuilder<'a, Arena<'a>>;

/// Lines are broken only this near the top, so that the text stays linear in the size of the tree.
const BROKEN_LEVELS: usize = 12;
const COLUMNS: usize = 100;

const KEYWORDS: [&str; 26] = [
    "always",
    "do",
    "eventually",
    "next",
    "now",
    "timeout",
    "unless",
    "bot",
    "inf",
    "rule",
    "where",
    "agent",
    "ask",
    "calculus",
    "claim",
    "exists",
    "forall",
    "mod",
    "nil",
    "stop",
    "tau",
    "tell",
    "top",
    "use",
    "var",
    "τ",
];

pub struct Printer<'a> {
    arena: &'a Arena<'a>,
    /// The names of the binders above, innermost last.
    pub bound: Vec<String>,
    /// Whether a constant may start with a capital, as in formulas.
    pub capital_constants: bool,
    level: usize,
}

pub trait Print {
    /// The text of `self`, in parentheses if it binds less tightly than `precedence`.
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a>;

    /// Writes on one line, or with `{:#}` in lines of 100 columns.
    fn write(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let arena = Arena::new();
        let level = if out.alternate() { 0 } else { BROKEN_LEVELS };
        let mut printer = Printer { arena: &arena, bound: vec![], capital_constants: false, level };
        self.print(&mut printer, 0).render_fmt(COLUMNS, out)
    }

    /// The text in lines, as `{:#}` writes it.
    fn lines(&self) -> String {
        let arena = Arena::new();
        let mut printer =
            Printer { arena: &arena, bound: vec![], capital_constants: false, level: 0 };
        self.print(&mut printer, 0).pretty(COLUMNS).to_string()
    }
}

macro_rules! display_by_printing {
    ($($name:ty),*) => {$(
        impl std::fmt::Display for $name {
            fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                $crate::print::Print::write(self, out)
            }
        }
    )*};
}
pub(crate) use display_by_printing;

display_by_printing!(Term);

/// `name` as it must be written: in quotes unless it is a plain word.
pub fn quoted(name: &str, capital: bool) -> String {
    let plain = words::is_word(name)
        && !KEYWORDS.contains(&name)
        && (capital || !name.starts_with(|first: char| first.is_uppercase() || first == '_'));
    if plain { name.to_owned() } else { format!("'{}'", name.replace('\'', "''")) }
}

impl<'a> Printer<'a> {
    pub fn text(&self, text: impl Into<std::borrow::Cow<'a, str>>) -> Document<'a> {
        self.arena.text(text)
    }

    pub fn line_break(&self) -> Document<'a> {
        self.arena.hardline()
    }

    /// Items with `operator` between them: on one line if they fit, else one to a line.
    pub fn infix<T>(
        &mut self,
        operator: &'static str,
        items: impl IntoIterator<Item = T>,
        mut print: impl FnMut(&mut Self, T) -> Document<'a>,
    ) -> Document<'a> {
        let breaks = self.level < BROKEN_LEVELS;
        let gap = if breaks { self.arena.line() } else { self.arena.space() };
        let separator = match operator {
            "," => self.text(",") + gap,
            _ => gap + operator + " ",
        };
        self.level += 1;
        let items: Vec<_> =
            items.into_iter().map(|item| crate::deep(|| print(self, item))).collect();
        self.level -= 1;
        // Built from the right, so that the renderer reaches the first item at once.
        let joined = items.into_iter().rev().reduce(|rest, item| item + (separator.clone() + rest));
        let joined = joined.unwrap_or_else(|| self.arena.nil());
        if breaks { joined.nest(2).group() } else { joined }
    }

    /// An operator of precedence `own` between its operands, where `wanted` is asked for.
    pub fn operator<T: Print>(
        &mut self,
        operator: &'static str,
        operands: &[T],
        own: u8,
        wanted: u8,
    ) -> Document<'a> {
        let inside = self.infix(operator, operands, |printer, item| item.print(printer, own + 1));
        self.enclose(inside, own < wanted)
    }

    pub fn enclose(&self, inside: Document<'a>, needed: bool) -> Document<'a> {
        if needed { self.text("(") + (inside + ")") } else { inside }
    }

    /// `name` or `name(t, ...)`.
    pub fn application(&mut self, name: &str, arguments: &[Term]) -> Document<'a> {
        let name = self.text(quoted(name, self.capital_constants));
        if arguments.is_empty() { name } else { name + self.operator(",", arguments, 0, 1) }
    }

    /// `name(argument, ...)`, for a claim.
    pub fn claim(&mut self, name: &'static str, arguments: &[&dyn Print]) -> Document<'a> {
        let inside = self.infix(",", arguments, |printer, argument| argument.print(printer, 0));
        self.text(name) + self.enclose(inside, true)
    }

    /// Names `binders` apart from the variables of `scope`, and prints them and the body.
    pub fn bind(
        &mut self,
        binders: &[Binder],
        scope: &impl Syntax,
        body: impl FnOnce(&mut Self) -> Document<'a>,
    ) -> (String, Document<'a>) {
        let outer = self.bound.len();
        let free: Vec<_> = scope.variables().iter().map(Variable::to_string).collect();
        let mut declarations = Vec::new();
        let sorted = binders.iter().any(|binder| binder.sort != Sort::Term);
        for binder in binders {
            let mut name = binder.name.to_string();
            let mut suffix = 0;
            while free.contains(&name) || self.bound.contains(&name) {
                suffix += 1;
                name = format!("{}{suffix}", binder.name);
            }
            declarations.push(if sorted {
                format!("{name}: {}", binder.sort)
            } else {
                name.clone()
            });
            self.bound.push(name);
        }
        let body = body(self);
        self.bound.truncate(outer);
        (declarations.join(", "), body)
    }

    /// `quantifier X: s. body`. It reaches as far right as it can, so any operator encloses it.
    pub fn quantifier(
        &mut self,
        quantifier: &str,
        binder: &Binder,
        body: &(impl Print + Syntax),
        precedence: u8,
    ) -> Document<'a> {
        let (head, body) =
            self.bind(std::slice::from_ref(binder), body, |inner| body.print(inner, 0));
        self.enclose(self.text(format!("{quantifier} {head}. ")) + body, precedence > 0)
    }
}

impl<T: Print> Print for std::sync::Arc<T> {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        crate::deep(|| (**self).print(printer, precedence))
    }
}

impl Operator {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Add => "+",
            Self::Subtract => "-",
            Self::Multiply => "*",
            Self::Modulo => "mod",
        }
    }
}

impl Relation {
    pub fn symbol(self) -> &'static str {
        match self {
            Self::Equal => "=",
            Self::NotEqual => "!=",
            Self::Less => "<",
            Self::AtMost => "<=",
            Self::Greater => ">",
            Self::AtLeast => ">=",
        }
    }
}

impl Print for Term {
    fn print<'a>(&self, printer: &mut Printer<'a>, precedence: u8) -> Document<'a> {
        match self {
            Self::Variable(variable) => printer.text(variable.to_string()),
            Self::Bound(index) => {
                let name = printer.bound.iter().rev().nth(*index as usize).cloned();
                printer.text(name.unwrap_or_else(|| format!("#{index}")))
            }
            Self::Number(value) => match decimal(value) {
                Some(text) => printer.text(text),
                None => printer.enclose(printer.text(value.to_string()), precedence > 2),
            },
            Self::Apply(name, arguments) if **name == *EMPTY_LIST && arguments.is_empty() => {
                printer.text(EMPTY_LIST)
            }
            Self::Apply(name, arguments) if **name == *CONS && arguments.len() == 2 => {
                list(self, printer)
            }
            Self::Apply(name, arguments) => printer.application(name, arguments),
            Self::Arithmetic(operator, operands) => {
                let own =
                    if matches!(operator, Operator::Add | Operator::Subtract) { 1 } else { 2 };
                let operands = [(&operands[0], own), (&operands[1], own + 1)];
                let inside = printer.infix(operator.symbol(), operands, |p, (t, n)| t.print(p, n));
                printer.enclose(inside, own < precedence)
            }
        }
    }
}

fn list<'a>(mut rest: &Term, printer: &mut Printer<'a>) -> Document<'a> {
    let mut elements = Vec::new();
    while let Term::Apply(name, arguments) = rest
        && let (CONS, [head, tail]) = (&**name, &**arguments)
    {
        elements.push(head);
        rest = tail;
    }
    let mut inside = printer.infix(",", elements, |printer, element| element.print(printer, 0));
    if *rest != Term::constant(EMPTY_LIST) {
        inside = inside + " | " + rest.print(printer, 0);
    }
    inside.brackets()
}

/// The number in digits, if they end within the length that a number may have.
fn decimal(value: &Number) -> Option<String> {
    if value.is_int() {
        return Some(value.numerator().to_string());
    }
    let places = value.denominator().bit_len().min(TERM_SIZE);
    let scaled = value * Number::from(UBig::from(10u8).pow(places));
    let text = scaled.is_int().then(|| scaled.numerator().to_string())?;
    let (sign, digits) = text.split_at(usize::from(text.starts_with('-')));
    let digits = format!("{digits:0>width$}", width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    Some(format!("{sign}{whole}.{}", fraction.trim_end_matches('0')))
        .filter(|decimal| decimal.len() <= TERM_SIZE)
}

impl fmt::Display for Sort {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Bool => out.write_str("bool"),
            Self::Int => out.write_str("int"),
            Self::Real => out.write_str("real"),
            Self::Term => out.write_str("term"),
            Self::Range(low, high) => write!(out, "{low}..{high}"),
        }
    }
}

/// A generated variable has no declaration, so it carries its sort: `_1@int`.
impl fmt::Display for Variable {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match (&self.identity, self.sort) {
            (Identity::Named(name), _) => out.write_str(name),
            (Identity::Fresh(index), Sort::Term) => write!(out, "_{index}"),
            (Identity::Fresh(index), sort) => write!(out, "_{index}@{sort}"),
        }
    }
}
