//! Tries agents of a defined calculus that behave in ways that none has so far.
//!
//! They are built from the bottom up, each from smaller ones that are kept for the same reason. If a premise
//! such as `equivalent(A, B)` compares two agents, they are sorted into classes by their coarse fingerprints,
//! and a new member of an old class is tried beside the first. Other metavariables get small values.

use calculus::OrderedSet;
use calculus::claim::Law;
use calculus::defined::{Category, Instance, Interpreter, Pattern};
use calculus::open::Part;
use calculus::system::Machine;
use constraints::Solver;
use rustc_hash::{FxHashMap, FxHashSet};
use syntax::Context;

use super::behaviour::{Fingerprint, Reactions, Traces};
use super::grammar::{Dice, Grammar, Tree};
use super::{Falsifier, Trial};
use crate::Failure;

/// The most agents in one that is used as a part again.
const PART_SIZE: usize = 6;
/// One of these is drawn for each new agent, as the most agents in each of its parts.
const LEVELS: [usize; 10] = [1, 1, 2, 2, 2, 2, 3, 4, 5, PART_SIZE];
/// So many agents are first built from the least parts.
const FIRST_LEVEL: usize = 300;
/// The agents that are drawn to find one which may stand in a place, such as a branch of a guarded sum.
const DRAWS: usize = 6;
/// The greatest size of a constraint that is used as a part.
const CONSTRAINT_SIZE: usize = 3;
/// The most instances that are tried with one pair, where fingerprints have no labels and where they have.
const TRIALS: [usize; 2] = [120, 6];
/// The search ends after this many agents in a row that behave in no new way.
const REPEATS: usize = 2_000;
/// The work that it counts for to make and read an agent.
const WORK: u64 = 6;

enum Fingerprints<'a> {
    Reactions(Reactions<'a>),
    Traces(Traces<'a>),
}

/// Values that all behave differently.
#[derive(Default)]
struct Pools {
    constraints: Vec<Tree>,
    /// By the number of agents in them, less one.
    agents: [Vec<Tree>; PART_SIZE],
}

impl Pools {
    /// An agent with its size, which is mostly the level and never more.
    fn agent(&self, level: usize, dice: &mut Dice) -> Option<(usize, Tree)> {
        let most = if dice.below(2) == 0 { level } else { 1 + dice.below(level) };
        let size = (0..most).rfind(|&size| !self.agents[size].is_empty())?;
        Some((size + 1, dice.choose(&self.agents[size])?.clone()))
    }

    /// A small value of a symbol in the grammar of the agents. A context gets its parts from the pools.
    fn value(
        &self,
        grammar: &Grammar,
        [symbol, agent]: [usize; 2],
        dice: &mut Dice,
    ) -> Option<Tree> {
        match symbol {
            _ if symbol == agent => {
                self.agent(LEVELS[dice.below(LEVELS.len())], dice).map(|(_, tree)| tree)
            }
            _ if Some(symbol) == grammar.plain => self.constraint(dice),
            _ if !grammar.is_context(symbol) => None,
            _ => Some(grammar.built(
                grammar.weighted(symbol, dice, |_| 1),
                dice,
                &mut |part, dice| match part {
                    _ if part == agent => self.agent(1 + dice.below(2), dice).map(|(_, tree)| tree),
                    _ if part == symbol && dice.below(4) > 0 => Some(grammar.trivial(symbol)),
                    _ => self.value(grammar, [part, agent], dice),
                },
            )),
        }
    }

    /// The first, which is `true`, is drawn most.
    fn constraint(&self, dice: &mut Dice) -> Option<Tree> {
        if dice.below(4) == 0 { self.constraints.first() } else { dice.choose(&self.constraints) }
            .cloned()
    }
}

impl Falsifier<'_> {
    /// The positions of two metavariables that a premise compares, if they are agents of a defined calculus.
    pub(super) fn compared_agents(&self) -> Option<[usize; 2]> {
        let ((premises, _), schema, outer) =
            (self.general.draft.logic.as_rule(), self.general.schema(), self.general.draft.outer);
        let pair = |position: usize| match &schema.parts[position] {
            (Part::Comparison(_, [Pattern::Meta(this), Pattern::Meta(that)]), false) => {
                Some([this.checked_sub(outer)?, that.checked_sub(outer)?])
            }
            _ => None,
        };
        let is_pair = |&[this, that]: &[usize; 2]| {
            this != that && self.grammars[this].0.is_like(&self.grammars[that].0)
        };
        premises.iter().flat_map(|premise| premise.parts()).filter_map(pair).find(is_pair)
    }

    fn read(
        &self,
        position: usize,
        value: &Tree,
        category: Category,
        interpreter: &mut Interpreter,
    ) -> Option<calculus::defined::Tree> {
        let (grammar, _) = &self.grammars[position];
        interpreter.tree(&self.general.phrase(&grammar.text(value), category, "").ok()?).ok()
    }

    /// The pair is one position twice if no premise compares two.
    pub(super) fn by_behaviour(
        &mut self,
        pair: [usize; 2],
        dice: &mut Dice,
        has_room: &dyn Fn(&Self) -> bool,
    ) -> Result<(), Failure> {
        let Context::Defined(theory) = &self.general.context else { return Ok(()) };
        let (instance, solver, mut pools) = (
            Instance { theory: theory.clone(), values: Vec::new() },
            &mut Solver::new(&self.budget),
            Pools::default(),
        );
        let (grammar, agent) = &mut self.grammars[pair[0]];
        let (agent, constraint) =
            (*agent, grammar.has_trees("constraint").then(|| grammar.symbol("constraint")));
        let small = Vec::from_iter(
            constraint
                .into_iter()
                .flat_map(|own| (1..=CONSTRAINT_SIZE).map(move |size| (own, size)))
                .flat_map(|(own, size)| grammar.all(own, size).unwrap_or_default().to_vec()),
        );
        let reader = &mut Interpreter::without_oracle(&instance);
        let read = Vec::from_iter(small.into_iter().filter_map(|own| {
            Some((self.read(pair[0], &own, Category::Constraint, reader)?, own))
        }));
        // The two propositions are the first that there is, and the first about other variables or else the second.
        let atoms = Vec::from_iter(
            read.iter()
                .filter_map(|(own, _)| own.constraint())
                .filter(|own| !own.is_about_nothing()),
        );
        let second = atoms
            .iter()
            .find(|own| {
                calculus::substitution::Syntax::variables(**own)
                    != calculus::substitution::Syntax::variables(atoms[0])
            })
            .or(atoms.get(1));
        let mut reactions = second.map(|&second| {
            Reactions::new(Interpreter::of(&instance, solver), [atoms[0].clone(), second.clone()])
        });
        let mut stores = FxHashSet::default();
        for (tree, own) in read {
            pools.constraints.extend(
                reactions
                    .as_mut()
                    .map_or(Some(0), |own| own.store(&tree))
                    .filter(|&store| stores.insert(store))
                    .map(|_| own),
            );
        }
        let definition = &theory.definition;
        let mut fingerprints =
            match reactions
                .filter(|_| definition.label.is_none() && definition.has_constraint_store())
            {
                Some(reactions) => Fingerprints::Reactions(reactions),
                None if definition.label.is_some() => Fingerprints::Traces(Traces::new(
                    Machine::new(&instance, &[], &[], Box::new(Solver::new(&self.budget)))?,
                )),
                None => return Ok(()),
            };
        let (mut seen, mut firsts, mut repeats) =
            (FxHashSet::default(), FxHashMap::<u64, Tree>::default(), 0);
        // How often each production has been tried at each level, and has made something new.
        let mut record = FxHashMap::<(usize, usize), [usize; 2]>::default();
        for count in 0.. {
            if !has_room(self) || repeats == REPEATS {
                break;
            }
            let ((grammar, _), mut size) = (&self.grammars[pair[0]], 1);
            let level = if count < FIRST_LEVEL { 1 } else { LEVELS[dice.below(LEVELS.len())] };
            let production = grammar.weighted(agent, dice, |own| {
                record
                    .get(&(own, level))
                    .map_or(100, |[tried, new]| 1 + 100 * (new + 1) / (tried + 1))
            });
            let mut last = None::<(usize, Tree)>;
            let value = grammar.built(production, dice, &mut |symbol, dice| {
                if Some(symbol) == constraint {
                    return pools.constraint(dice);
                }
                let (own, tree) = (0..DRAWS).find_map(|_| {
                    // An operand that is a part of the one before it often changes only how the whole branches.
                    let akin =
                        last.as_ref().filter(|_| dice.below(3) == 0).and_then(|(own, tree)| {
                            Some((own - 1, (0..DRAWS).find_map(|_| grammar.pruned(tree, dice))?))
                        });
                    let (own, tree) = akin.or_else(|| pools.agent(level, dice))?;
                    Some((own, grammar.converted(&tree, symbol)?))
                })?;
                (size, last) = (size + own, Some((own.max(1), tree.clone())));
                Some(tree)
            });
            self.budget.spend(WORK);
            let fingerprint =
                self.read(pair[0], &value, Category::AGENT, reader).and_then(|tree| {
                    match &mut fingerprints {
                        Fingerprints::Reactions(own) => own.fingerprint(&tree, &self.budget),
                        Fingerprints::Traces(own) => own.fingerprint(&tree, &self.budget),
                    }
                });
            let ([tried, new], fingerprint) = (
                record.entry((production, level)).or_default(),
                fingerprint.filter(|own| seen.insert(*own)),
            );
            (*tried, *new, repeats) = (
                *tried + 1,
                *new + usize::from(fingerprint.is_some()),
                if fingerprint.is_some() { 0 } else { repeats + 1 },
            );
            let Some(Fingerprint { coarse, .. }) = fingerprint else { continue };
            pools.agents.get_mut(size - 1).into_iter().for_each(|pool| pool.push(value.clone()));
            if pair[0] == pair[1] {
                self.try_alone(pair[0], value, &pools, dice)?;
                continue;
            }
            let trials = TRIALS[usize::from(matches!(fingerprints, Fingerprints::Traces(_)))];
            let mates = OrderedSet::from_iter(
                coarse.map(|class| firsts.entry(class).or_insert(value.clone()).clone()),
            );
            for first in mates.into_iter().filter(|first| *first != value) {
                self.try_pair(pair, [first, value.clone()], (&pools, trials), dice, has_room)?;
            }
        }
        Ok(())
    }

    /// A value for the metavariable at this position, where the one at `source` is an agent of the pools.
    fn small_value(&self, position: usize, source: usize, pools: &Pools, dice: &mut Dice) -> Tree {
        let ((grammar, symbol), (own, agent)) = (&self.grammars[position], &self.grammars[source]);
        let pooled =
            grammar.is_like(own).then(|| pools.value(grammar, [*symbol, *agent], dice)).flatten();
        pooled.unwrap_or_else(|| {
            dice.favour(std::iter::empty());
            grammar.random(*symbol, grammar.least(*symbol) + dice.below(super::SMALL), dice)
        })
    }

    /// Puts the agent for one metavariable like that at this position, and values from the pools for the others.
    fn try_alone(
        &mut self,
        position: usize,
        value: Tree,
        pools: &Pools,
        dice: &mut Dice,
    ) -> Result<(), Failure> {
        let (own, agent) = &self.grammars[position];
        let places = Vec::from_iter((0..self.grammars.len()).filter(|&other| matches!(&self.grammars[other], (grammar, symbol) if symbol == agent && grammar.is_like(own))));
        let place = dice.choose(&places).copied();
        let trees = (0..self.grammars.len()).map(|other| {
            if Some(other) == place {
                value.clone()
            } else {
                self.small_value(other, position, pools, dice)
            }
        });
        self.attempt(trees.collect(), false).map(drop)
    }

    fn try_pair(
        &mut self,
        pair: [usize; 2],
        values: [Tree; 2],
        (pools, trials): (&Pools, usize),
        dice: &mut Dice,
        has_room: &dyn Fn(&Self) -> bool,
    ) -> Result<(), Failure> {
        let others = Vec::from_iter((0..self.grammars.len()).filter(|own| !pair.contains(own)));
        let (premises, smallest) =
            (Vec::from_iter(self.general.premises()), pools.agents[..2].concat());
        let is_about_the_pair = premises.iter().flatten().all(|own| pair.contains(own));
        let first_agent = dice.below(smallest.len());
        for trial in 0..if others.is_empty() { trials.min(2) } else { trials } {
            let value = |position: usize| {
                let ((grammar, symbol), (own, agent)) =
                    (&self.grammars[position], &self.grammars[pair[0]]);
                match pair.iter().position(|own| *own == position) {
                    Some(side) => values[(side + trial) % 2].clone(),
                    None if symbol == agent && grammar.is_like(own) && others[0] == position => {
                        smallest[(first_agent + trial) % smallest.len()].clone()
                    }
                    None => self.small_value(position, pair[0], pools, dice),
                }
            };
            let trees = Vec::from_iter((0..self.grammars.len()).map(value));
            let outcome = if has_room(self) {
                self.attempt(trees, trial > 1 && is_about_the_pair)?
            } else {
                break;
            };
            if is_about_the_pair && matches!(outcome, Some(Trial::Unmet | Trial::Undecided(false)))
            {
                break;
            }
        }
        Ok(())
    }
}
