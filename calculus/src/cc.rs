//! What cc alone has: its agents as the laws of Tables 1 and 2 see them, and the parallel components
//! by which two of them may be compared.
//!
//! Both rest on theorems about the built-in definition, so neither applies to an extension of it.

use std::sync::Arc;

use crate::constraint::Constraint;
use crate::defined::{Grouping, Instance, Interpreter, Node, Pattern, Tree};
use crate::limit::Limit;
use crate::system::{Agents, Machine, Shared};
use crate::term::Binder;

/// The two basic actions.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Action {
    Ask,
    Tell,
}

/// The root of an agent.
pub enum Form {
    Stop,
    /// With no summands, this is `nil`.
    Sum(Vec<Tree>),
    Prefix(Action, Constraint, Tree),
    Parallel(Vec<Tree>),
    /// The body has the variable as a dangling index.
    Exists(Binder, Tree),
    /// A call, with its body.
    Call(Tree),
}

/// The instance and the two agents of a claim, if it compares agents of cc from the empty store.
pub fn comparison(claim: &Shared) -> Option<(&Instance, [&Pattern; 2])> {
    let Agents::Defined(instance, agents, _) = &claim.agents else { return None };
    let [left, right] = &agents[..] else { return None };
    (is_cc(instance) && claim.input.is_none()).then_some((instance, [left, right]))
}

pub fn is_cc(instance: &Instance) -> bool {
    instance.theory.definition.built_in == Some("cc")
}

/// The instance in which agents stay as they are written. The laws have to derive what `assoc`,
/// `comm` and `unit` would take for granted.
pub fn as_written(instance: &Instance) -> Instance {
    let mut written = instance.clone();
    let definition = Arc::make_mut(&mut Arc::make_mut(&mut written.theory).definition);
    for production in &mut definition.grammar.productions {
        (production.grouping, production.is_commutative) = (Grouping::Right, false);
        (production.unit, production.once) = (None, None);
    }
    written
}

pub fn form(agent: &Tree, interpreter: &mut Interpreter) -> Result<Form, Limit> {
    let Some(production) = agent.production() else {
        return Ok(Form::Call(interpreter.body(agent)?));
    };
    let (outline, parts) =
        (interpreter.definition.grammar.productions[production].outline(), agent.parts());
    Ok(match (&*outline, parts.first().map(Tree::node)) {
        ("stop", _) => Form::Stop,
        ("nil" | "_ + _", _) => Form::Sum(parts.to_vec()),
        ("_ || _", _) => Form::Parallel(parts.to_vec()),
        ("ask ( _ ) -> _", Some(Node::Constraint(guard))) => {
            Form::Prefix(Action::Ask, guard.clone(), parts[1].clone())
        }
        ("tell ( _ ) -> _", Some(Node::Constraint(told))) => {
            Form::Prefix(Action::Tell, told.clone(), parts[1].clone())
        }
        ("exists _ . _", Some(Node::Binder(binder))) => {
            Form::Exists(binder.clone(), parts[1].parts()[0].clone())
        }
        _ => return Err(Limit::Unsupported(format!("the laws of cc do not speak of `{outline}`"))),
    })
}

/// The agents that stand in parallel at the top of one of the machine's, in the order of their texts.
pub fn components(machine: &mut Machine, agent: usize) -> Result<Vec<Tree>, Limit> {
    let (theory, agent) =
        (machine.interpreter.theory, machine.interpreter.exposed(&machine.agents[agent])?);
    let parallel = theory.definition.grammar.parallel();
    let mut components = parallel.map_or(vec![agent.clone()], |own| agent.operands(own).to_vec());
    components.sort_by_cached_key(|component| theory.show(component));
    Ok(components)
}
