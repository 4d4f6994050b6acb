//! Reads a Horn sequent as a Petri net.
//!
//! A product is a tensor of atoms and `1`, and a rule is `P1 -o ... -o Pn` for products. Each
//! hypothesis is a tensor of products, rules and banged rules. The goal is a rule, whose last
//! product may hold `top`. A rule without `!` is also a place, whose token its transition takes.

use std::cell::OnceCell;
use std::rc::Rc;

use calculus::ill::{Formula, Formulas, Node, Sequent};

use calculus::net::tidy;

use crate::saturation::saturate;

pub use calculus::net::{Marking, Place, sum};

/// The most atoms in all products together. Shared subformulas can make that exponential.
const TOKENS: usize = 50_000_000;

#[derive(Clone)]
pub struct Transition {
    /// Its position in the net of the sequent, before any pruning.
    pub number: usize,
    pub rule: Formula,
    pub is_banged: bool,
    pub takes: Marking,
    pub gives: Marking,
    pub effect: Marking,
}

pub struct Net {
    /// The formula of each place.
    pub places: Vec<Formula>,
    pub transitions: Vec<Transition>,
    pub start: Marking,
    pub target: Marking,
    /// Whether it is enough to reach a marking that has at least the target.
    pub covers: bool,
    /// The number of arcs and marked places.
    pub size: u64,
    pruned: OnceCell<Rc<Net>>,
    reversed: OnceCell<Rc<Net>>,
}

struct Reader<'a> {
    formulas: &'a Formulas,
    place_of: Vec<Option<Place>>,
    places: Vec<Formula>,
    waiting: Vec<Formula>,
    tokens: usize,
    has_top: bool,
}

impl Reader<'_> {
    fn place(&mut self, formula: Formula) -> Place {
        *self.place_of[formula.index()].get_or_insert_with(|| {
            self.places.push(formula);
            self.places.len() as Place - 1
        })
    }

    fn product(&mut self, product: Formula, marking: &mut Marking) -> Option<()> {
        self.waiting.push(product);
        while let Some(formula) = self.waiting.pop() {
            self.tokens = self.tokens.checked_sub(1)?;
            match self.formulas.node(formula) {
                Node::Atom(_) => marking.push((self.place(formula), 1)),
                Node::Tensor(a, b) => self.waiting.extend([b, a]),
                Node::One => {}
                Node::Top => self.has_top = true,
                _ => return None,
            }
        }
        Some(())
    }

    fn transition(&mut self, number: usize, rule: Formula, is_banged: bool) -> Option<Transition> {
        let (mut takes, mut gives, mut rest) = (Vec::new(), Vec::new(), rule);
        takes.extend((!is_banged).then(|| (self.place(rule), 1)));
        while let Node::Implies(a, b) = self.formulas.node(rest) {
            self.product(a, &mut takes)?;
            rest = b;
        }
        self.product(rest, &mut gives)?;
        let (takes, gives) = (tidy(takes), tidy(gives));
        Some(Transition { number, rule, is_banged, effect: sum(&gives, -1, &takes), takes, gives })
    }
}

/// The premises of the goal, which count as hypotheses, and what is left of it.
pub fn peeled(sequent: &Sequent) -> (Vec<Formula>, Formula) {
    let (mut implications, mut goal) = (Vec::new(), sequent.goal);
    while let Node::Implies(_, conclusion) = sequent.formulas.node(goal) {
        implications.push(std::mem::replace(&mut goal, conclusion));
    }
    (implications, goal)
}

impl Net {
    pub fn of(sequent: &Sequent) -> Option<Self> {
        let formulas = &sequent.formulas;
        let (place_of, places, waiting) = (vec![None; formulas.count()], Vec::new(), Vec::new());
        let mut reader =
            Reader { formulas, place_of, places, waiting, tokens: TOKENS, has_top: false };
        let (implications, goal) = peeled(sequent);
        let premises = implications
            .iter()
            .filter_map(|&implication| formulas.node(implication).parts().next());
        let mut waiting: Vec<_> =
            sequent.hypotheses.iter().copied().chain(premises).rev().collect();
        let (mut start, mut target, mut transitions) = (Vec::new(), Vec::new(), Vec::new());
        let mut is_known = vec![false; formulas.count()];
        while let Some(formula) = waiting.pop() {
            reader.tokens = reader.tokens.checked_sub(1)?;
            let is_new = !std::mem::replace(&mut is_known[formula.index()], true);
            match formulas.node(formula) {
                Node::Tensor(a, b) => waiting.extend([b, a]),
                Node::Bang(rule) if is_new => {
                    transitions.push(reader.transition(transitions.len(), rule, true)?)
                }
                Node::Bang(_) => {}
                Node::Implies(..) => {
                    start.push((reader.place(formula), 1));
                    if is_new {
                        transitions.push(reader.transition(transitions.len(), formula, false)?);
                    }
                }
                _ => reader.product(formula, &mut start)?,
            }
        }
        (!reader.has_top).then_some(())?;
        reader.product(goal, &mut target)?;
        Some(Self::new(reader.places, transitions, [tidy(start), tidy(target)], reader.has_top))
    }

    fn new(
        places: Vec<Formula>,
        transitions: Vec<Transition>,
        ends: [Marking; 2],
        covers: bool,
    ) -> Self {
        let arcs = transitions
            .iter()
            .map(|transition| 1 + transition.takes.len() + transition.gives.len());
        let size = arcs.chain(ends.iter().map(Vec::len)).sum::<usize>() as u64;
        let ([start, target], (pruned, reversed)) = (ends, Default::default());
        Self { places, transitions, start, target, covers, size, pruned, reversed }
    }

    /// The net that runs from the target to the start, unless the target need only be covered.
    pub fn reversed(&self) -> Option<Rc<Self>> {
        let reverse = |transition: &Transition| {
            let (takes, gives) = (transition.gives.clone(), transition.takes.clone());
            Transition { takes, gives, effect: sum(&[], -1, &transition.effect), ..*transition }
        };
        let build = || {
            let (transitions, ends) =
                (self.transitions.iter().map(reverse), [&self.target, &self.start]);
            Rc::new(Self::new(
                self.places.clone(),
                transitions.collect(),
                ends.map(Vec::clone),
                false,
            ))
        };
        (!self.covers).then(|| self.reversed.get_or_init(build).clone())
    }

    pub fn dense(&self, marking: &Marking) -> Vec<i64> {
        let mut counts = vec![0; self.places.len()];
        marking.iter().for_each(|&(place, count)| counts[place as usize] = count);
        counts
    }

    /// Those of the `allowed` transitions that can fire if tokens are never used up, from the
    /// start or backwards from the target, and the places that they can mark.
    pub fn usable(&self, allowed: &[bool], is_forward: bool) -> (Vec<bool>, Vec<bool>) {
        let sides = |index: usize| {
            let Transition { takes, gives, .. } = &self.transitions[index];
            allowed[index].then_some(if is_forward { (takes, gives) } else { (gives, takes) })
        };
        let start = if is_forward { &self.start } else { &self.target };
        saturate(self.places.len(), start, allowed.len(), sides)
    }

    /// Drops the transitions that no firing sequence to the target has, and those that repeat
    /// another or change nothing.
    pub fn pruned(&self) -> Rc<Self> {
        self.pruned.get_or_init(|| Rc::new(self.prune())).clone()
    }

    fn prune(&self) -> Self {
        let mut seen = rustc_hash::FxHashSet::default();
        let is_useful = |transition: &'_ Transition| !transition.effect.is_empty();
        let mut allowed: Vec<_> = self
            .transitions
            .iter()
            .map(|transition| {
                is_useful(transition) && seen.insert((&transition.takes, &transition.gives))
            })
            .collect();
        for _ in 0..8 {
            let (mut fewer, _) = self.usable(&allowed, true);
            if !self.covers {
                (fewer, _) = self.usable(&fewer, false);
            }
            if std::mem::replace(&mut allowed, fewer) == allowed {
                break;
            }
        }
        let kept = self
            .transitions
            .iter()
            .zip(allowed)
            .filter(|&(_, is_allowed)| is_allowed)
            .map(|(transition, _)| transition.clone());
        let ends = [self.start.clone(), self.target.clone()];
        Self::new(self.places.clone(), kept.collect(), ends, self.covers)
    }
}
