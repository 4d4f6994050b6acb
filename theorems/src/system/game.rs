//! Solves the game of barbed bisimilarity on just the positions that it needs.
//!
//! The defender is taken to win everywhere until that is shown to be wrong. It tries one answer at a
//! time, and goes on to the next only when that one is lost. Positions are visited breadth first, so
//! a difference is found even where the game has no end.

use std::collections::VecDeque;

use calculus::OrderedSet;
use calculus::limit::{Budget, Limit};
use calculus::system::{Game, Position, Shared, State, System};
use explore::system::listing_of;
use kernel::system::{Argument, Proof};
use kernel::{Evidence, Index};
use rustc_hash::FxHashMap;

use super::{after, method};
use crate::words::counted;
use crate::{Found, Settings};

/// The work of one position, in the units of [`Budget::with_work`].
const WORK: u64 = 4;

#[derive(Default)]
struct Node {
    /// For the defender, the best answer is first.
    moves: Vec<State>,
    /// How many of the defender's answers have been given up.
    given_up: usize,
    /// The positions that hang on this one.
    dependents: Vec<State>,
    /// Once the attacker is known to win here, how many positions that was known of before.
    lost: Option<Index>,
    /// Why its moves are not known.
    obstacle: Option<Limit>,
}

struct Search<'a, 'b> {
    game: &'a mut Game<'b>,
    nodes: FxHashMap<State, Node>,
    waiting: VecDeque<State>,
    losses: Index,
}

pub fn decide(
    claim: &Shared,
    game: &mut Game,
    settings: &Settings,
    budget: &Budget,
) -> Result<Found, Limit> {
    let start = game.start(0, claim.input)?;
    let nodes = FxHashMap::from_iter([(start, Node::default())]);
    let mut search = Search { game, nodes, waiting: [start].into(), losses: 0 };
    let result = search.run(start, budget);
    settings.note_rules_of(search.game);
    result.map_err(|limit| after(limit, search.nodes.len() as Index))?;
    let is_lost = search.nodes[&start].lost.is_some();
    let (mut strategy, mut next) = (OrderedSet::from_iter([start]), 0);
    while let Some(&state) = strategy.get_index(next) {
        search.nodes[&state].obstacle.clone().map_or(Ok(()), Err)?;
        strategy.extend(search.needed_moves(state, is_lost));
        next += 1;
    }
    if let Some(gap) = search.game.gap().filter(|_| !is_lost) {
        let remark = format!(
            "this assumes that the {} that the environment added stand for all, though {gap}",
            counted(search.game.additions_tried(), "constraint")
        );
        return Ok(Found::tested(method(claim), remark));
    }
    let pairs = strategy.iter().filter(|&&state| !search.game.is_defended(state)).count();
    let ranks = strategy.iter().map(|state| search.nodes[state].lost).collect::<Option<_>>();
    let listing = listing_of(search.game, strategy.iter().copied(), strategy.len());
    let proof = Proof { listing, argument: ranks.map_or(Argument::Closed, Argument::Ranks) };
    let found = Found::evidence(method(claim), Evidence::States(proof));
    Ok(match is_lost {
        true => found,
        false => found.with_remark(format!(
            "a bisimulation relates {} of configurations",
            counted(pairs, "pair")
        )),
    })
}

impl Search<'_, '_> {
    fn run(&mut self, start: State, budget: &Budget) -> Result<(), Limit> {
        while let Some(state) =
            self.waiting.pop_front().filter(|_| self.nodes[&start].lost.is_none())
        {
            budget.spend(WORK);
            budget.check()?;
            match self.moves(state) {
                Ok(moves) => self.node(state).moves = moves,
                Err(limit @ (Limit::Time | Limit::Memory)) => return Err(limit),
                // A difference may still be found elsewhere.
                Err(limit) => {
                    self.node(state).obstacle = Some(limit);
                    continue;
                }
            }
            let is_lost = match self.game.is_defended(state) {
                true => !self.answers(state),
                false => {
                    self.nodes[&state].moves.clone().into_iter().any(|to| !self.leans_on(state, to))
                }
            };
            if is_lost {
                self.lose(state);
            }
        }
        Ok(())
    }

    fn node(&mut self, state: State) -> &mut Node {
        self.nodes.entry(state).or_default()
    }

    fn moves(&mut self, state: State) -> Result<Vec<State>, Limit> {
        let moves = Vec::from_iter(self.game.steps(state)?.into_iter().map(|step| step.to));
        if !self.game.is_defended(state) || moves.len() < 2 {
            return Ok(moves);
        }
        // An answer that leaves the two stores equivalent keeps the additions simple. Of the others,
        // one that has gone far leaves the attacker few steps.
        let (mut even, mut uneven) = (Vec::new(), Vec::new());
        for answer in moves {
            let is_even = match self.game.position(answer) {
                Position::Pair([left, right]) => {
                    let [left, right] =
                        [self.game.store(left)?.visible(), self.game.store(right)?.visible()];
                    self.game.oracle().equivalent(&left, &right)?
                }
                _ => true,
            };
            if is_even { &mut even } else { &mut uneven }.push(answer);
        }
        even.extend(uneven.into_iter().rev());
        even.sort_by_key(|answer| !self.nodes.contains_key(answer));
        Ok(even)
    }

    /// Notes that the first position hangs on the second, unless that is lost already.
    fn leans_on(&mut self, state: State, to: State) -> bool {
        if !self.nodes.contains_key(&to) {
            self.waiting.push_back(to);
        }
        let node = self.node(to);
        node.dependents.push(state);
        node.lost.is_none()
    }

    /// Takes the defender's next answer that is not lost, and says whether there is one.
    fn answers(&mut self, state: State) -> bool {
        while let Some(&answer) = self.nodes[&state].moves.get(self.nodes[&state].given_up) {
            if self.leans_on(state, answer) {
                return true;
            }
            self.node(state).given_up += 1;
        }
        false
    }

    fn lose(&mut self, state: State) {
        let mut doubtful = VecDeque::from([state]);
        while let Some(state) = doubtful.pop_front() {
            if self.nodes[&state].lost.is_none()
                && !(self.game.is_defended(state) && self.answers(state))
            {
                self.node(state).lost = Some(self.losses);
                self.losses += 1;
                doubtful.extend(std::mem::take(&mut self.node(state).dependents));
            }
        }
    }

    /// One move of the winner, or all the moves of the loser.
    fn needed_moves(&self, state: State, is_lost: bool) -> Vec<State> {
        let node = &self.nodes[&state];
        match (self.game.is_defended(state), is_lost) {
            (true, false) => vec![node.moves[node.given_up]],
            (false, true) => {
                let lost =
                    node.moves.iter().filter_map(|to| Some((self.nodes.get(to)?.lost?, *to)));
                Vec::from_iter(lost.min().map(|(_, to)| to))
            }
            _ => node.moves.clone(),
        }
    }
}
