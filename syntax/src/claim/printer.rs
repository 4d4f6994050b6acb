//! Prints a claim as a claim file that stands alone.
//!
//! The text depends only on what the claim means to use: comments, layout and unrelated
//! declarations leave it as it is.

use calculus::claim::{About, Claim};
use calculus::lcc::{Property, Theory};
use calculus::print::{Document, Print, Printer, quoted};

use crate::law::General;
use crate::lcc::Needs;
use crate::text::{Kind, tokens};

/// A claim file with this claim alone.
pub fn statement(claim: &Claim) -> String {
    calculus::with_stack(|| Statement(claim).lines())
}

struct Statement<'a>(&'a Claim);

impl Print for Statement<'_> {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let Self(claim) = self;
        let not = if claim.negated { "not " } else { "" };
        let start = format!("claim {}: {not}", quoted(&claim.name, true));
        let head = printer.text(start.clone());
        match &claim.about {
            About::Lcc(theory, property) => file(theory, head, property, printer),
            About::Lo(program, property) => {
                printer.text(calculus::lo::statement(program, &start, property))
            }
            About::Chr(program, property) => {
                printer.text(calculus::chr::statement(program, &start, property))
            }
            About::General(law) => {
                let general @ General { context, uses, draft, .. } = General::of(law);
                let text = format!("{}{start}{draft}", context.declarations(uses));
                // The values of a law may have any variable.
                printer.text(if general.is_law() { text } else { without_idle_variables(&text) })
            }
            // These are only ever parts of a general claim, which has their text.
            About::Entails(..) | About::Reactive(_) | About::Shared(_) | About::Derived(..) => head,
            About::Aut(comparison) => printer.text(comparison.to_string()),
            About::Net(net) => printer.text(net.to_string()),
            About::Ill(sequent) => {
                let claim = head + printer.claim("provable", &[sequent]);
                printer.text("calculus ill") + printer.line_break() + claim
            }
        }
    }
}

/// The text of a claim file without the `var` lines for variables that no other line has.
fn without_idle_variables(text: &str) -> String {
    let declared = |line: &'_ str| line.strip_prefix("var ")?.split(':').next().map(str::to_owned);
    let others = text.lines().filter(|line| declared(line).is_none());
    let words = rustc_hash::FxHashSet::from_iter(others.flat_map(tokens).map(|token| token.text));
    Vec::from_iter(
        text.lines().filter(|line| declared(line).is_none_or(|name| words.contains(&*name))),
    )
    .join("\n")
}

fn file<'a>(
    theory: &Theory,
    head: Document<'a>,
    property: &Property,
    printer: &mut Printer<'a>,
) -> Document<'a> {
    let needs = Needs { theory, properties: vec![property], agents: Vec::new() };
    let statements = needs.print(printer, 0) + head + property.print(printer, 0);
    let text = statements.pretty(100).to_string();
    let words: rustc_hash::FxHashSet<_> =
        tokens(&text).filter(|token| token.kind == Kind::Word).map(|token| token.text).collect();
    let mut file = printer.text("calculus lcc") + printer.line_break();
    for (name, sort) in theory.variables.iter().filter(|(name, _)| words.contains(&***name)) {
        file = file + format!("var {name}: {sort}") + printer.line_break();
    }
    file + statements
}
