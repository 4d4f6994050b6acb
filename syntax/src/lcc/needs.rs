//! Writes the statements that some claims and agents need, but for those of variables.

use calculus::OrderedSet;
use calculus::lcc::{Agent, Property, Theory, axioms};
use calculus::print::{Document, Print, Printer, quoted};

pub struct Needs<'a> {
    pub theory: &'a Theory,
    pub properties: Vec<&'a Property>,
    pub agents: Vec<&'a Agent>,
}

impl Print for Needs<'_> {
    fn print<'a>(&self, printer: &mut Printer<'a>, _: u8) -> Document<'a> {
        let (Self { theory, properties, agents }, mut statements) = (self, printer.text(""));
        if properties.is_empty() && agents.is_empty() {
            return statements;
        }
        let (mut declared, mut agents) =
            (OrderedSet::from_iter(axioms(&theory.declarations)), agents.clone());
        for property in properties {
            match property {
                Property::Observes(_, agent, _) => agents.push(agent),
                Property::Protects(module, outsider) => agents.extend([module, outsider]),
                Property::Sound(agent, translation)
                | Property::Complete { agent, translation, .. } => {
                    agents.push(agent);
                    declared.extend(
                        (!translation.is_default()).then(|| translation.lines().join("\n")),
                    );
                }
            }
        }
        for statement in declared {
            statements = statements + statement + printer.line_break();
        }
        for name in theory.program.used_by(&agents) {
            let definition = &theory.program.definitions[&name];
            let (parameters, body) =
                printer.bind(&definition.parameters, &definition.body, |inner| {
                    definition.body.print(inner, 0)
                });
            let parameters =
                if parameters.is_empty() { parameters } else { format!("({parameters})") };
            let head = printer.text(format!("agent {}{parameters} = ", quoted(&name, false)));
            statements = statements + head + body + printer.line_break();
        }
        statements
    }
}
