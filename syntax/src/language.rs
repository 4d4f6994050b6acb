//! What a claim file needs of a calculus of agents, and the declarations that some claims need of it.

use calculus::OrderedSet;
use calculus::claim::About;
use calculus::print::{Document, Print, Printer, quoted};
use calculus::program::{Calls, Theory};

use crate::text::{Dialect, Parsed, Parser, Source};

/// A calculus of agents, as claim files see it.
pub(crate) trait Language: Calls + Print + Clone {
    type Property: Print;
    type Declarations: Clone + Default;
    const DIALECT: Dialect;
    /// The words that start an agent, and so cannot name one.
    const KEYWORDS: &[&str];
    /// The words that start a statement.
    const STATEMENTS: &[&'static str] = &["agent", "claim", "var", "use"];

    /// What to say of a cycle of calls that nothing guards.
    const UNGUARDED: &str = "expected a prefix such as `ask(c) ->` before one of these calls";

    fn calculus(declared: &Self::Declarations) -> &'static str;
    fn read(parser: &mut Parser) -> Parsed<Self>;
    fn read_property(parser: &mut Parser, declared: &Self::Declarations) -> Parsed<Self::Property>;
    fn agents(property: &Self::Property) -> Vec<&Self>;
    fn about(theory: Theory<Self, Self::Declarations>, property: Self::Property) -> About;

    /// Reads the rest of a statement that only this calculus has.
    fn declare(_: &mut Parser, _keyword: &str, _: &mut Self::Declarations) -> Parsed<()> {
        Ok(())
    }

    /// Those statements, as far as these claims need them.
    fn statements(_: &Self::Declarations, _: &[&Self::Property]) -> Vec<String> {
        Vec::new()
    }

    /// The agent that a file in another syntax stands for, if the calculus knows its extension.
    fn foreign(_: &std::path::Path) -> Option<fn(&Source) -> Parsed<Self>> {
        None
    }
}

/// The statements that some claims and agents need, but for those of variables.
pub struct Needs<'a, A: Language> {
    pub theory: &'a Theory<A, A::Declarations>,
    pub properties: Vec<&'a A::Property>,
    pub agents: Vec<&'a A>,
}

impl<A: Language> Print for Needs<'_, A> {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let (Self { theory, properties, agents }, mut statements) = (self, printer.text(""));
        if properties.is_empty() && agents.is_empty() {
            return statements;
        }
        for statement in OrderedSet::from_iter(A::statements(&theory.declarations, properties)) {
            statements = statements + statement + printer.line_break();
        }
        let claimed = properties.iter().flat_map(|property| A::agents(property));
        for name in theory.program.used_by(&Vec::from_iter(claimed.chain(agents.iter().copied()))) {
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
