//! Tells how the attacker wins the game of barbed bisimilarity, move by move.

use calculus::constraint::Constraint;
use calculus::limit::Budget;
use calculus::system::{Game, Pair, Position, Property, SILENT, Shared, Step, System};
use constraints::Solver;
use kernel::Index;
use kernel::system::{Graph, Listing};

use super::plainly;
use super::system::{LENGTH, step_line};
use crate::words::clipped;

/// The most lines that are told.
const LINES: usize = 60;
const SIDES: [&str; 2] = ["left", "right"];

struct Teller<'a, 'b> {
    claim: &'a Shared,
    game: Game<'b>,
    graph: Graph,
    ranks: &'a [Index],
    simplifier: Solver,
    lines: Vec<String>,
}

pub fn explain(claim: &Shared, listing: &Listing, ranks: &[Index]) -> Option<Vec<String>> {
    let budget = Budget::seconds(10);
    let (solver, simplifier) = (&mut Solver::new(&budget), Solver::new(&budget));
    let mut game = claim.game(solver).ok()?;
    let graph = listing.graph(&claim.starts(&mut game).ok()?, &mut game).ok()?;
    let mut teller = Teller { claim, game, graph, ranks, simplifier, lines: Vec::new() };
    teller.attack(teller.graph.starts[0], 0)?;
    if teller.lines.len() > LINES {
        teller.lines.truncate(LINES);
        teller.lines.push("... and so on; the certificate has every answer".into());
    }
    Some(teller.lines)
}

impl Teller<'_, '_> {
    fn say(&mut self, depth: usize, line: String) {
        self.lines.push("  ".repeat(depth) + &line);
    }

    fn position(&self, listed: Index) -> Position {
        self.game.position(self.graph.states[listed as usize])
    }

    fn attack(&mut self, listed: Index, depth: usize) -> Option<()> {
        if self.lines.len() > LINES {
            return Some(());
        }
        let Position::Pair(before) = self.position(listed) else { return None };
        let moves = self.graph.steps.of(listed).iter();
        let ranked =
            moves.filter_map(|&(label, to)| Some((self.ranks.get(to as usize)?, label, to)));
        let (_, label, to) = ranked.min()?;
        match self.position(to) {
            Position::Barb { side, pair } => {
                self.barb(side, pair, before[side] != pair[side], depth)
            }
            Position::Moved { side, pair } => {
                let step = Step { label: SILENT, to: pair[side] };
                let line =
                    step_line(self.claim.theory(), self.game.configurations(), before[side], step);
                self.say(depth, format!("the {} agent takes a step {line}", SIDES[side]));
                self.answers(to, 1 - side, pair, depth)
            }
            Position::Pair(_) | Position::Same => {
                let added = plainly(
                    self.game.added(self.graph.labels[label as usize])?,
                    &mut self.simplifier,
                )
                .to_string();
                self.say(depth, format!("the environment adds `{}`", clipped(&added, LENGTH)));
                self.attack(to, depth)
            }
        }
    }

    fn answers(&mut self, listed: Index, side: usize, before: Pair, depth: usize) -> Option<()> {
        let answers = Vec::from_iter(self.graph.steps.of(listed).iter().map(|&(_, to)| to));
        if answers.is_empty() {
            self.say(depth, format!("the {} agent can take no step", SIDES[side]));
        }
        for &answer in &answers {
            let Position::Pair(pair) = self.position(answer) else { return None };
            let end = clipped(&self.game.configurations().text(pair[side]), LENGTH);
            let verb = if pair[side] == before[side] { "stay in" } else { "go to" };
            let line = match answers.len() {
                1 => format!("the {} agent can only {verb} {end}", SIDES[side]),
                _ => format!("the {} agent may {verb} {end}, and then", SIDES[side]),
            };
            self.say(depth, line);
            self.attack(answer, depth + usize::from(answers.len() > 1))?;
        }
        Some(())
    }

    /// Names one conjunct of the store if the other side lacks even that, and otherwise all of it.
    fn barb(&mut self, side: usize, pair: Pair, is_later: bool, depth: usize) -> Option<()> {
        let store = plainly(&self.game.store(pair[side]).ok()?.visible(), &mut self.simplifier);
        let is_lacking = |part: &&Constraint| self.game.shows(pair[1 - side], part) == Ok(false);
        let barb = store.conjuncts().iter().find(is_lacking).unwrap_or(&store).to_string();
        let (barb, this, other) = (clipped(&barb, LENGTH), SIDES[side], SIDES[1 - side]);
        let lack = match self.claim.property {
            Property::Barbed { is_weak: true } => "agent can come to no store that does",
            _ => "store does not",
        };
        let has = if is_later { "agent can come to a store that" } else { "store" };
        self.say(depth, format!("the {this} {has} entails `{barb}`, and the {other} {lack}"));
        Some(())
    }
}
