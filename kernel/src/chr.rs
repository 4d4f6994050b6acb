//! Evidence about CHR: trees of runs, which the kernel grows again from the rules.
//!
//! A tree shows the outcomes at its leaves. It shows that there are no others if every step from
//! one of its states leads to one of them, up to identities and the names of variables.

use std::collections::BTreeSet;

use calculus::chr::proof::Proof;
use calculus::chr::{Key, Nothing, Program, Property, Query, Rules, Semantics, Step, logic};
use calculus::limit::Limit;
use rustc_hash::FxHashSet;
use serde::{Deserialize, Serialize};

use crate::derivation::Derivation;
use crate::rejection::{entry, require};
use crate::{Index, Reader, Rejection};

#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Runs {
    /// The goal that refutes a claim about all goals.
    pub goal: Option<String>,
    /// One for each program or semantics of the claim.
    pub trees: Vec<Tree>,
    /// For `translates`, one for each successful final state in turn.
    pub derivations: Vec<Derivation>,
}

/// Each state after the start, as an earlier state and the position of one of its steps.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub struct Tree(pub Vec<(Index, Index)>);

pub struct Grown {
    pub steps: Vec<Step>,
    pub finals: Vec<usize>,
    pub is_closed: bool,
}

impl Tree {
    pub fn grow(
        &self,
        program: &Program,
        semantics: Semantics,
        query: &Query,
    ) -> Result<Grown, Rejection> {
        let mut rules = Rules { program, semantics, assumptions: &mut Nothing };
        let (mut steps, mut finals, mut targets) =
            (vec![rules.start(query)?], Vec::new(), FxHashSet::default());
        let (mut edges, mut next) = (self.0.iter().peekable(), 0);
        while let Some(step) = steps.get(next) {
            let own = rules.steps(&step.state)?;
            if own.is_empty() {
                require(step.state.blocked().is_none(), "a run ends in an error")?;
                finals.push(next);
            }
            targets.extend(own.iter().map(|step| rules.key(&step.state)));
            while let Some(&(_, position)) = edges.next_if(|&&(parent, _)| parent as usize == next)
            {
                steps.push(entry(&own, position, "step")?.clone());
            }
            next += 1;
        }
        require(edges.next().is_none(), "the states are not in the order of their parents")?;
        steps.iter().for_each(|step| _ = targets.remove(&rules.key(&step.state)));
        Ok(Grown { steps, finals, is_closed: targets.is_empty() })
    }

    /// The states from the start to this one.
    pub fn path(&self, end: usize) -> Vec<usize> {
        let mut path = Vec::from_iter(std::iter::successors(Some(end), |&node| {
            let (parent, _) = self.0[node.checked_sub(1)?];
            Some(parent as usize)
        }));
        path.reverse();
        path
    }
}

impl Grown {
    pub fn outcomes(&self) -> Result<BTreeSet<Key>, Limit> {
        self.finals.iter().map(|&node| self.steps[node].state.outcome()).collect()
    }

    /// Whether each outcome of this is one of the other, if the trees show that.
    fn is_within(&self, other: &Self) -> Result<Option<bool>, Limit> {
        let is_within = self.outcomes()?.is_subset(&other.outcomes()?);
        Ok(if is_within { self } else { other }.is_closed.then_some(is_within))
    }
}

impl Runs {
    /// The goal, and each tree as the claim has it grow.
    pub fn grown(
        &self,
        program: &Program,
        property: &Property,
        reader: &dyn Reader,
    ) -> Result<(Query, Vec<Grown>), Rejection> {
        let (goal, systems) = match property {
            Property::Ends(how, goal, _) | Property::Translates(how, goal, _) => {
                (Some(goal), vec![(program, *how)])
            }
            Property::Confluent(goal) => (goal.as_ref(), vec![(program, Semantics::Abstract)]),
            Property::Equivalent(other, goal) => {
                (goal.as_ref(), vec![(program, Semantics::Abstract), (other, Semantics::Abstract)])
            }
            Property::Refines(both, goal) => (Some(goal), both.map(|how| (program, how)).into()),
            _ => return Err(Rejection::wrong_kind()),
        };
        let goal = match (goal, &self.goal) {
            (Some(goal), None) => goal.clone(),
            (None, Some(text)) => {
                let (other, _) = systems[systems.len() - 1];
                let goal = reader.chr_goal([program, other], text)?;
                if let Some(why) = program.objection_to(&goal).or_else(|| other.objection_to(&goal))
                {
                    return Err(Rejection::new(format!("the goal refutes nothing: {why}")));
                }
                goal
            }
            _ => return Err(Rejection::new("either the claim or the evidence must give the goal")),
        };
        require(self.trees.len() == systems.len(), "each program or semantics needs one tree")?;
        let grown = self
            .trees
            .iter()
            .zip(systems)
            .map(|(tree, (program, how))| tree.grow(program, how, &goal));
        grown.collect::<Result<_, _>>().map(|grown| (goal, grown))
    }

    pub(crate) fn decide(
        &self,
        program: &Program,
        property: &Property,
        reader: &dyn Reader,
    ) -> Result<bool, Rejection> {
        let (goal, grown) = self.grown(program, property, reader)?;
        let (own, other) = (&grown[0], &grown[grown.len() - 1]);
        let truth = match property {
            Property::Ends(_, _, store)
                if own.outcomes()?.contains(&store.as_outcome(&goal, program)?.outcome()?) =>
            {
                Some(true)
            }
            Property::Ends(..) => own.is_closed.then_some(false),
            Property::Confluent(_) if own.outcomes()?.len() > 1 => Some(false),
            Property::Refines(..) => own.is_within(other)?,
            Property::Equivalent(..) => match (own.is_within(other)?, other.is_within(own)?) {
                (Some(false), _) | (_, Some(false)) => Some(false),
                (this, that) => this.and(that),
            },
            Property::Translates(.., are_named) => {
                let mut derivations = self.derivations.iter();
                for &end in own.finals.iter().filter(|&&node| !own.steps[node].state.has_failed) {
                    let proof = Proof::of(
                        self.trees[0].path(end).iter().flat_map(|&node| &own.steps[node].events),
                    );
                    let sequent = logic::translation(program, &proof, *are_named)?.sequent;
                    // Apply brings in each such variable by `exists` left, whose proviso it then breaks.
                    if sequent.formulas.has_variables(sequent.goal) {
                        return Ok(false);
                    }
                    let derivation = derivations
                        .next()
                        .ok_or_else(|| Rejection::new("a final state has no derivation"))?;
                    derivation.proves(&sequent)?;
                }
                own.is_closed.then_some(true)
            }
            _ => own.is_closed.then_some(true),
        };
        require(truth != Some(true) || self.goal.is_none(), "one goal does not stand for all")?;
        truth.ok_or_else(|| Rejection::new("a step leads out of a tree that must be closed"))
    }
}
