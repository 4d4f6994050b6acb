//! Termination by integers that fall, or rise, towards a bound.
//!
//! Each constraint of a group of symbols has a level: the value of an argument, its negation, or the
//! difference of two. Every rule that adds to the group must move in one of the ways of [`Move`].
//!
//! If none is `Below`, the multiset of levels never rises, and a rule that `Falls` lowers it. If
//! none `Stays`, then by induction from the top there are finitely many constraints of each level.

use std::collections::{BTreeMap, BTreeSet};

use calculus::chr::Symbol;
use calculus::limit::Limit;
use calculus::substitution::Syntax;
use calculus::term::{Operator, Relation, Term};
use constraints::Solver;

use super::flow::{Call, Flow, Flows, Known, added, symbol_of};
use super::linear::compare;

/// Any bound would do. This one is below those that programs have.
const LOWEST: i64 = -(1 << 60);
/// The most choices of levels that are tried for one group.
const CHOICES: usize = 400;

/// The value of one argument, less that of another. A missing one counts as 0.
#[derive(Clone, Copy)]
struct Level {
    plus: Option<usize>,
    minus: Option<usize>,
}

type Levels = BTreeMap<Symbol, Level>;

/// How the constraints of the group that a rule adds lie to its heads.
#[derive(Clone, Copy, PartialEq)]
enum Move {
    /// They are below one that it removes, which is not below the bound.
    Falls,
    /// They are below each head in the same way, but for heads that no rule adds.
    Below,
    /// There is at most one, and it is not above one that the rule removes.
    Stays,
}

impl Level {
    fn arguments(self, constraint: &Term) -> [Term; 2] {
        let argument = |position: usize| constraint.children()[position].clone();
        [self.plus, self.minus].map(|position| position.map_or(Term::integer(0), argument))
    }

    fn of(self, constraint: &Term, known: &mut Known) -> Option<Term> {
        let [plus, minus] = self.arguments(constraint).map(|argument| known.value(&argument));
        Some(Term::arithmetic(Operator::Subtract, plus?, minus?))
    }
}

/// Whether the call is below the head, and that within the bound; or else only not above it.
fn is_under(
    call: &Call,
    head: &Term,
    levels: &Levels,
    is_strict: bool,
    solver: &mut Solver,
) -> Result<bool, Limit> {
    let mut known = call.known.clone();
    let mut level = |term: &Term| levels.get(&symbol_of(term))?.of(term, &mut known);
    let (Some(lower), Some(upper)) = (level(&call.constraint), level(head)) else {
        return Ok(false);
    };
    if !is_strict {
        return known.entails(&compare(&lower, Relation::AtMost, &upper), solver);
    }
    let variables = levels[&symbol_of(head)].arguments(head).to_vec().variables();
    let is_bounded = compare(&upper, Relation::AtLeast, &Term::integer(LOWEST));
    Ok(variables.iter().all(|variable| known.evaluated.contains(variable))
        && known.entails(&compare(&lower, Relation::Less, &upper).and(&is_bounded), solver)?)
}

fn move_of(
    flow: &Flow,
    levels: &Levels,
    added: &BTreeSet<Symbol>,
    solver: &mut Solver,
) -> Result<Option<Move>, Limit> {
    let is_in_group = |call: &&Call| levels.contains_key(&symbol_of(&call.constraint));
    // How many of the heads have every call under them.
    let mut count_above = |heads: &[&Term], is_strict: bool| {
        let mut count = 0;
        for head in heads {
            let mut is_above = true;
            for call in flow.calls().filter(is_in_group) {
                is_above = is_above && is_under(call, head, levels, is_strict, solver)?;
            }
            count += usize::from(is_above);
        }
        Ok::<_, Limit>(count)
    };
    let removed = Vec::from_iter(&flow.removed);
    let plentiful = Vec::from_iter(flow.heads().filter(|head| added.contains(&symbol_of(head))));
    let adds_one = flow.paths.iter().all(|path| path.iter().filter(is_in_group).count() <= 1);
    Ok(if count_above(&removed, true)? > 0 {
        Some(Move::Falls)
    } else if count_above(&plentiful, true)? == plentiful.len() {
        Some(Move::Below)
    } else {
        (adds_one && count_above(&removed, false)? > 0).then_some(Move::Stays)
    })
}

/// The rules that these levels show to fire finitely often.
fn falling_under(levels: &Levels, flows: &Flows, solver: &mut Solver) -> Result<Vec<usize>, Limit> {
    let (added, mut moves) = (added(flows), BTreeMap::new());
    for (&rule, flow) in flows {
        if flow.calls().any(|call| levels.contains_key(&symbol_of(&call.constraint))) {
            let Some(found) = move_of(flow, levels, &added, solver)? else { return Ok(Vec::new()) };
            moves.insert(rule, found);
        }
    }
    let has = |wanted| moves.values().any(|found| *found == wanted);
    let are_mixed = has(Move::Below) && has(Move::Stays);
    moves.retain(|_, found| *found != Move::Stays && !are_mixed);
    Ok(moves.into_keys().collect())
}

/// Each symbol alone, and with those that it leads to and that lead back to it.
fn groups(flows: &Flows) -> BTreeSet<BTreeSet<Symbol>> {
    let symbols = Vec::from_iter(added(flows));
    let node = |term: &Term| symbols.binary_search(&symbol_of(term)).ok();
    let mut graph = petgraph::graphmap::DiGraphMap::<usize, ()>::new();
    for flow in flows.values() {
        let sources = if flow.removed.is_empty() { &flow.kept } else { &flow.removed };
        for source in sources.iter().filter_map(node) {
            let targets = flow.calls().filter_map(|call| node(&call.constraint));
            graph.extend(targets.map(|target| (source, target)));
        }
    }
    let cycles = petgraph::algo::kosaraju_scc(&graph).into_iter();
    let all = cycles.chain((0..symbols.len()).map(|index| vec![index]));
    all.map(|group| group.into_iter().map(|index| symbols[index].clone()).collect()).collect()
}

/// The levels for one symbol, the plainest first.
fn candidates(symbol: &Symbol) -> Vec<Level> {
    let (_, arity) = symbol;
    let positions = || [None].into_iter().chain((0..*arity).map(Some));
    let pairs = positions().flat_map(|minus| positions().map(move |plus| Level { plus, minus }));
    let mut levels = Vec::from_iter(pairs.filter(|level| level.plus != level.minus).take(CHOICES));
    levels.sort_by_key(|level| level.plus.is_some() && level.minus.is_some());
    levels
}

/// The rules that fire finitely often, by the first levels that show this of any.
pub fn falling(flows: &Flows, solver: &mut Solver) -> Result<Vec<usize>, Limit> {
    for group in groups(flows) {
        let mut choices = vec![Levels::new()];
        for symbol in group {
            let extended = candidates(&symbol).into_iter().flat_map(|level| {
                let entry = [(symbol.clone(), level)];
                choices
                    .iter()
                    .map(move |levels| levels.clone().into_iter().chain(entry.clone()).collect())
            });
            choices = extended.take(CHOICES).collect();
        }
        for levels in choices {
            solver.budget().check()?;
            let finite = falling_under(&levels, flows, solver)?;
            if !finite.is_empty() {
                return Ok(finite);
            }
        }
    }
    Ok(Vec::new())
}
