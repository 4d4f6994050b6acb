//! Evidence about LO: a ground proof of a goal, or a basis that is closed under S_P and lacks it.
//!
//! A step of a proof may use a premise with fewer atoms than it needs, since weakening is
//! admissible. So one step can serve in many contexts.

use calculus::constraint::{Constraint, Oracle};
use calculus::lo::{Atom, Multiset, Program, Rule, without};
use calculus::term::{Number, Sort, Term};
use serde::{Deserialize, Serialize};

use crate::rejection::{entry, read_table, require};
use crate::{Index, Reader, Rejection};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Proof {
    pub steps: Vec<Step>,
    /// The instance of the goal that is proved.
    pub goal: Instance,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Step {
    /// The ground multiset that it proves.
    pub atoms: String,
    pub by: Inference,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Inference {
    /// Backchaining on the rule at this position of the statement.
    Rule(Index, Instance),
    /// A delay, and the step that proves the older tokens.
    Time(String, Index),
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Instance {
    pub values: Vec<String>,
    /// An earlier step for each branch of the body that has no `top`.
    pub premises: Vec<Index>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Basis {
    pub elements: Vec<String>,
    /// For each judgment in turn, the elements that cover it. `None` tells the kernel to go on to
    /// the judgment's next branch instead.
    pub reasons: Vec<Option<Vec<Index>>>,
}

/// A goal has a proof, and the iteration of S_P comes to satisfy it.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Agreement {
    pub proof: Proof,
    /// Each is covered by the results of applying S_P once, or a delay, to the elements before it.
    pub elements: Vec<String>,
}

impl Instance {
    pub fn of(&self, rule: &Rule, reader: &dyn Reader) -> Result<Rule, Rejection> {
        require(self.values.len() == rule.variables.len(), "each variable needs one value")?;
        let values = self
            .values
            .iter()
            .zip(&rule.variables)
            .map(|(text, variable)| reader.lo_value(text, variable.sort));
        Ok(rule.instance(&values.collect::<Result<Vec<_>, _>>()?))
    }

    /// ```text
    ///   P ⇒ G, A
    ///  ----------  H o- G is a ground instance of a rule
    ///   P ⇒ Ĥ, A
    /// ```
    fn backchain(
        &self,
        rule: &Rule,
        atoms: &[Atom],
        proved: &[Vec<Atom>],
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let Rule { head, body, constraint, .. } = self.of(rule, reader)?;
        require(oracle.satisfiable(&constraint)?, "the values do not meet the constraint")?;
        let rest =
            without(atoms, &head).ok_or_else(|| Rejection::new("it lacks the rule's head"))?;
        let branches = body.branches()?;
        require(branches.len() == self.premises.len(), "each branch needs one premise")?;
        let mut pairs = branches.iter().zip(&self.premises);
        pairs.try_for_each(|(branch, &premise)| {
            follows(&[&rest[..], branch].concat(), premise, proved)
        })
    }
}

fn follows(atoms: &[Atom], premise: Index, proved: &[Vec<Atom>]) -> Result<(), Rejection> {
    let is_within = without(atoms, entry(proved, premise, "step")?).is_some();
    require(is_within, "a premise has an atom that its sequent lacks")
}

impl Proof {
    pub(crate) fn proves(
        &self,
        program: &Program,
        goal: &Rule,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let proved = read_table(&self.steps, "step", |step, proved| {
            let atoms = reader.lo_multiset(&step.atoms)?.atoms;
            require(atoms.iter().all(Atom::is_ground), "it is not ground")?;
            match &step.by {
                Inference::Rule(rule, instance) => {
                    instance.backchain(
                        entry(&program.rules, *rule, "rule")?,
                        &atoms,
                        proved,
                        reader,
                        oracle,
                    )?;
                }
                Inference::Time(delay, premise) => {
                    let delay = reader.lo_value(delay, Sort::Real)?;
                    require(delay >= Term::Number(Number::ZERO), "time runs backwards")?;
                    follows(
                        &Vec::from_iter(atoms.iter().map(|atom| atom.older_by(&delay))),
                        *premise,
                        proved,
                    )?;
                }
            }
            Ok(atoms)
        })?;
        self.goal
            .backchain(goal, &[], &proved, reader, oracle)
            .map_err(|fault| fault.at("the goal"))
    }
}

/// Whether the elements together denote every ground multiset that `multiset` denotes.
fn cover<'a>(
    elements: impl IntoIterator<Item = &'a Multiset>,
    multiset: &Multiset,
    oracle: &mut dyn Oracle,
) -> Result<bool, Rejection> {
    let mut conditions = Vec::new();
    for element in elements {
        conditions.extend(element.conditions(multiset)?);
    }
    let outside = multiset.constraint.and(&Constraint::any(conditions).negated());
    Ok(!oracle.satisfiable(&outside)?)
}

impl Basis {
    pub(crate) fn excludes(
        &self,
        program: &Program,
        goal: &Rule,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        let elements = read_table(&self.elements, "element", |text, _| reader.lo_multiset(text))?;
        let mut reasons = self.reasons.iter();
        program.judgments(goal, &elements, |judgment| {
            let fault = match judgment.head.is_empty() {
                true => "the basis satisfies the goal",
                false => "the basis is not closed under the rules and time",
            };
            let Some(covering) =
                reasons.next().ok_or_else(|| Rejection::new("a reason is missing"))?
            else {
                return require(!judgment.branches.is_empty(), fault).map(|()| true);
            };
            let covering = covering.iter().map(|&index| entry(&elements, index, "element"));
            let covering = covering.collect::<Result<Vec<_>, _>>()?;
            require(cover(covering, &judgment.multiset(), oracle)?, fault).map(|()| false)
        })
    }
}

impl Agreement {
    pub(crate) fn shows(
        &self,
        program: &Program,
        goal: &Rule,
        reader: &dyn Reader,
        oracle: &mut dyn Oracle,
    ) -> Result<(), Rejection> {
        self.proof.proves(program, goal, reader, oracle)?;
        // The multisets of the judgments that have no branch left, given these elements. `is_goal`
        // selects the judgments of the goal, and otherwise those of the rules and of time.
        let complete = |elements: &[Multiset], is_goal: bool| {
            let mut found = Vec::new();
            program.judgments(goal, elements, |judgment| {
                let is_wanted = judgment.head.is_empty() == is_goal;
                found.extend(
                    (is_wanted && judgment.branches.is_empty()).then(|| judgment.multiset()),
                );
                Ok::<_, Rejection>(is_wanted)
            })?;
            Ok::<_, Rejection>(found)
        };
        let elements = read_table(&self.elements, "element", |text, earlier| {
            let element = reader.lo_multiset(text)?;
            let is_covered = cover(&complete(earlier, false)?, &element, oracle)?;
            require(is_covered, "the earlier elements do not give it").map(|()| element)
        })?;
        let instances = complete(&elements, true)?.into_iter().map(|instance| instance.constraint);
        let is_satisfied = instances.into_iter().try_fold(false, |is_found, constraint| {
            Ok::<_, Rejection>(is_found || oracle.satisfiable(&constraint)?)
        })?;
        require(is_satisfied, "the elements do not satisfy the goal")
    }
}
