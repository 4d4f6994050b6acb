//! Rewrite chains: equations between finitary cc agents, derived from the paper's laws.
//!
//! Every equation that is accepted is a reactive equality, with all its free variables visible, or
//! a reactive congruence if it rests on a law of Table 2.
//! Binders are named, and no law moves a term across a binder of another variable.

mod laws;

use calculus::aut::Equivalence;
use calculus::cc::{self, Action, Form};
use calculus::constraint::{Constraint, Oracle};
use calculus::defined::{Interpreter, Theory, Tree};
use calculus::limit::Unfolding;
use calculus::substitution::Syntax;
use calculus::system::{Property, Shared};
use calculus::term::{Term, Variable};
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::{Index, Reader, Rejection};

pub use laws::Law;

/// The last equation has the agents of the claim as its sides. For `equivalent` each stands after
/// `tau`, since two agents are equivalent exactly when that makes them congruent.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Chain {
    pub variables: Vec<String>,
    pub constraints: Vec<String>,
    pub agents: Vec<Shape>,
    pub equations: Vec<Equation>,
}

/// An agent, made of earlier ones.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Shape {
    Stop,
    /// With no summands, this is `nil`.
    Sum(Vec<Index>),
    /// A constraint, and an agent.
    Ask(Index, Index),
    Tell(Index, Index),
    Parallel(Index, Index),
    /// A variable, and an agent.
    Exists(Index, Index),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Equation {
    pub left: Index,
    pub right: Index,
    pub by: Reason,
    /// Earlier equations. Each may be used in either direction.
    pub from: Vec<Index>,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Reason {
    /// An instance of the law, from left to right.
    Law(Law),
    /// The sides have one constructor, and their parts are the same or equal (Theorem 4.1).
    Congruence,
    /// The earlier equations lead from the left side to the right.
    Transitivity,
}

impl Shape {
    pub fn parts(&self) -> Vec<Index> {
        match *self {
            Self::Stop => vec![],
            Self::Sum(ref summands) => summands.clone(),
            Self::Ask(_, next) | Self::Tell(_, next) | Self::Exists(_, next) => vec![next],
            Self::Parallel(left, right) => vec![left, right],
        }
    }
}

/// The tables of a chain. Every index in `agents` is in range.
struct Tables<'a> {
    variables: Vec<Variable>,
    constraints: Vec<Constraint>,
    agents: &'a [Shape],
    oracle: &'a mut dyn Oracle,
}

impl Chain {
    pub(crate) fn equates(
        &self,
        claim: &Shared,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let (
            &Property::Bisimilar(relation) | &Property::Derivable(relation),
            Some((instance, agents)),
        ) = (&claim.property, cc::comparison(claim))
        else {
            return Err(Rejection::wrong_kind());
        };
        let written = cc::as_written(instance);
        let mut tables = self.tables(&written.theory, reader, oracle)?;
        let mut is_weak = Vec::new();
        let proved = read_table(&self.equations, "equation", |equation, earlier| {
            let sides = [equation.left, equation.right];
            sides.iter().try_for_each(|&side| entry(&self.agents, side, "agent").map(drop))?;
            let from =
                equation.from.iter().map(|&premise| entry(earlier, premise, "equation").copied());
            let from = from.collect::<Result<Vec<_>, _>>()?;
            let rests_on_weak = equation.from.iter().any(|&premise| is_weak[premise as usize]);
            let is_law = matches!(equation.by, Reason::Law(_));
            require(!(is_law && rests_on_weak), "a premise of a law rests on Table 2")?;
            is_weak.push(rests_on_weak || matches!(equation.by, Reason::Law(law) if law.is_weak()));
            match equation.by {
                Reason::Law(law) => tables.law(law, sides, &from).map_err(|fault| fault.at(law))?,
                Reason::Congruence => tables.congruence(sides, &from)?,
                Reason::Transitivity => transitivity(sides, &from)?,
            }
            Ok(sides)
        })?;
        let sides = proved.last().ok_or_else(|| Rejection::new("there is no equation"))?;
        let is_too_weak = relation == Equivalence::Equal && is_weak.last() == Some(&true);
        require(!is_too_weak, "the laws of Table 2 do not hold of `equal`")?;
        let interpreter = &mut Interpreter::without_oracle(&written);
        for (agent, &side) in agents.into_iter().zip(sides) {
            let side = match relation {
                Equivalence::Equivalent => tables.after(side, Action::Tell, &Constraint::TRUE)?,
                Equivalence::Equal | Equivalence::Congruent => Some(side),
            };
            let (agent, unfolding) = (interpreter.tree(agent)?, &mut Unfolding::default());
            let is_spelled =
                side.map_or(Ok(false), |side| tables.spells(side, &agent, interpreter, unfolding))?;
            require(is_spelled, "the last equation is about other agents")?;
        }
        Ok(())
    }

    fn tables<'a>(
        &'a self,
        theory: &Theory,
        reader: &dyn Reader,
        oracle: &'a mut dyn Oracle,
    ) -> Result<Tables<'a>, Rejection> {
        let variables = read_table(&self.variables, "variable", |text, _| {
            match reader.term(theory, text)? {
                Term::Variable(variable) if variable.fresh_index().is_some() => Ok(variable),
                _ => Err(Rejection::new("this is not a generated variable")),
            }
        })?;
        let constraints =
            read_table(&self.constraints, "constraint", |text, _| reader.constraint(theory, text))?;
        read_table(&self.agents, "agent", |shape, earlier: &[()]| {
            match *shape {
                Shape::Ask(c, _) | Shape::Tell(c, _) => drop(entry(&constraints, c, "constraint")?),
                Shape::Exists(x, _) => drop(entry(&variables, x, "variable")?),
                _ => {}
            }
            shape.parts().into_iter().try_for_each(|part| entry(earlier, part, "agent").copied())
        })?;
        Ok(Tables { variables, constraints, agents: &self.agents, oracle })
    }
}

/// ```text
/// A0 = A1   ...   An-1 = An
/// -------------------------
///          A0 = An
/// ```
fn transitivity([left, right]: [Index; 2], from: &[[Index; 2]]) -> Result<(), Rejection> {
    let end =
        from.iter().try_fold(left, |at, &[a, b]| (at == a).then_some(b).or((at == b).then_some(a)));
    require(end == Some(right), "the equations do not lead from the left side to the right")
}

impl<'a> Tables<'a> {
    fn shape(&self, agent: Index) -> &'a Shape {
        &self.agents[agent as usize]
    }

    fn prefix(&self, agent: Index) -> Option<(Action, Constraint, Index)> {
        let (action, constraint, next) = match *self.shape(agent) {
            Shape::Ask(constraint, next) => (Action::Ask, constraint, next),
            Shape::Tell(constraint, next) => (Action::Tell, constraint, next),
            _ => return None,
        };
        Some((action, self.constraints[constraint as usize].clone(), next))
    }

    /// What follows the prefix of `agent`, if that is `action` on a constraint equivalent to `c`.
    fn after(
        &mut self,
        agent: Index,
        action: Action,
        c: &Constraint,
    ) -> Result<Option<Index>, Rejection> {
        let Some((own, constraint, next)) = self.prefix(agent) else { return Ok(None) };
        Ok((own == action && self.oracle.equivalent(&constraint, c)?).then_some(next))
    }

    /// ```text
    ///      A1 = B1   ...   An = Bn
    /// -------------------------------
    /// f(A1, ..., An) = f(B1, ..., Bn)
    /// ```
    fn congruence(&self, sides: [Index; 2], from: &[[Index; 2]]) -> Result<(), Rejection> {
        let [left, right] = sides.map(|side| self.shape(side));
        let is_alike = match (left, right) {
            (Shape::Sum(these), Shape::Sum(those)) => these.len() == those.len(),
            (Shape::Ask(this, _), Shape::Ask(that, _))
            | (Shape::Tell(this, _), Shape::Tell(that, _))
            | (Shape::Exists(this, _), Shape::Exists(that, _)) => this == that,
            (Shape::Parallel(..), Shape::Parallel(..)) => true,
            _ => false,
        };
        require(is_alike, "the sides have different constructors")?;
        let is_equal = |(a, b)| a == b || from.contains(&[a, b]) || from.contains(&[b, a]);
        let mut pairs = left.parts().into_iter().zip(right.parts());
        require(pairs.all(is_equal), "two parts are not shown to be equal")
    }

    /// Whether the listed agent is `agent`, with its calls unfolded, its binders named, and `||`
    /// grouped to the right.
    fn spells(
        &mut self,
        listed: Index,
        agent: &Tree,
        interpreter: &mut Interpreter,
        unfolding: &mut Unfolding,
    ) -> Result<bool, Rejection> {
        unfolding.count()?;
        let parts: Vec<(Index, Tree)> = match (cc::form(agent, interpreter)?, self.shape(listed)) {
            (Form::Call(body), _) => vec![(listed, body)],
            (Form::Stop, Shape::Stop) => vec![],
            (Form::Sum(agents), Shape::Sum(summands)) if agents.len() == summands.len() => {
                summands.iter().copied().zip(agents).collect()
            }
            (Form::Parallel(agents), _) => {
                let (mut parts, mut rest) = (Vec::new(), listed);
                for _ in 1..agents.len() {
                    let &Shape::Parallel(first, others) = self.shape(rest) else {
                        return Ok(false);
                    };
                    parts.push(first);
                    rest = others;
                }
                parts.into_iter().chain([rest]).zip(agents).collect()
            }
            (Form::Prefix(action, constraint, next), _) => {
                match self.after(listed, action, &constraint)? {
                    Some(after) => vec![(after, next)],
                    None => return Ok(false),
                }
            }
            (Form::Exists(binder, body), &Shape::Exists(variable, inside)) => {
                let variable = &self.variables[variable as usize];
                if variable.sort != binder.sort || body.variables().contains(variable) {
                    return Ok(false);
                }
                vec![(inside, body.open(&[variable.clone().into()]))]
            }
            _ => return Ok(false),
        };
        parts.iter().try_fold(true, |all, (listed, agent)| {
            Ok(all && calculus::deep(|| self.spells(*listed, agent, interpreter, unfolding))?)
        })
    }
}
