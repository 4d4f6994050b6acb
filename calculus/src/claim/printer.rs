//! Prints a claim as a claim file that stands alone.
//!
//! The text depends only on what the claim means to use: comments, layout and unrelated
//! declarations leave it as it is.

use super::{About, Claim, Language, Theory};
use crate::OrderedSet;
use crate::text::{Document, Kind, Print, Printer, display_by_printing, quoted, tokens};

display_by_printing!(Claim);

impl Claim {
    /// The text of the parts of one instance, if this is a `for all`. Such a claim is printed as it
    /// was written, so only these show which edition of Prolog's syntax it was read by.
    pub fn sample_texts(&self) -> Vec<String> {
        let About::General(general) = &self.about else { return Vec::new() };
        let text = |about: &About| Self { about: about.clone(), ..self.clone() }.to_string();
        general.samples.iter().filter(|about| matches!(about, About::Chr(..))).map(text).collect()
    }
}

impl Print for Claim {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let not = if self.negated { "not " } else { "" };
        let start = format!("claim {}: {not}", quoted(&self.name, true));
        let head = printer.text(start.clone());
        match &self.about {
            About::Cc(theory, property) => file(theory, head, property, printer),
            About::Lcc(theory, property) => file(theory, head, property, printer),
            About::Lo(program, it) => printer.text(crate::lo::statement(program, &start, it)),
            About::Chr(program, it) => printer.text(crate::chr::statement(program, &start, it)),
            About::Timed(theory, property) => file(theory, head, property, printer),
            About::General(it) => {
                printer.text(format!("{}{start}{}", it.context.declarations(&it.samples), it.draft))
            }
            // These are only ever parts of a general claim, which has their text.
            About::Shared(_) | About::Derived(..) => head,
            About::Aut(comparison) => printer.text(comparison.to_string()),
            About::Net(net) => printer.text(net.to_string()),
            About::Ill(sequent) => {
                let claim = head + printer.claim("provable", &[sequent]);
                printer.text("calculus ill") + printer.line_break() + claim
            }
        }
    }
}

fn file<'a, A: Language>(
    theory: &Theory<A, A::Declarations>,
    head: Document<'a>,
    property: &A::Property,
    printer: &mut Printer<'a>,
) -> Document<'a> {
    let needs = Needs(theory, vec![property]);
    let statements = needs.print(printer, 0) + head + property.print(printer, 0);
    let text = statements.pretty(100).to_string();
    let words: rustc_hash::FxHashSet<_> =
        tokens(&text).filter(|token| token.kind == Kind::Word).map(|token| token.text).collect();
    let mut file = printer.text(format!("calculus {}", A::calculus(&theory.declarations)))
        + printer.line_break();
    for (name, sort) in theory.variables.iter().filter(|(name, _)| words.contains(&***name)) {
        file = file + format!("var {name}: {sort}") + printer.line_break();
    }
    file + statements
}

/// The statements that some claims need, but for those of variables.
struct Needs<'a, A: Language>(&'a Theory<A, A::Declarations>, Vec<&'a A::Property>);

impl<A: Language> Print for Needs<'_, A> {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let (Self(theory, properties), mut statements) = (self, printer.text(""));
        for statement in OrderedSet::from_iter(
            properties.iter().flat_map(|it| A::statements(&theory.declarations, it)),
        ) {
            statements = statements + statement + printer.line_break();
        }
        for name in
            theory.program.used_by(&Vec::from_iter(properties.iter().flat_map(|it| A::agents(it))))
        {
            let definition = &theory.program.definitions[&name];
            let (parameters, body) = printer
                .bind(&definition.parameters, &definition.body, |p| definition.body.print(p, 0));
            let parameters =
                if parameters.is_empty() { parameters } else { format!("({parameters})") };
            let head = printer.text(format!("agent {}{parameters} = ", quoted(&name, false)));
            statements = statements + head + body + printer.line_break();
        }
        statements
    }
}

impl<A: Language> std::fmt::Display for Needs<'_, A> {
    fn fmt(&self, out: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.write(out)
    }
}

pub(super) fn declarations<'a, A: Language>(
    theory: &'a Theory<A, A::Declarations>,
    properties: impl Iterator<Item = &'a A::Property>,
) -> String {
    format!("{:#}", Needs(theory, properties.collect()))
}
