//! Recovers resolution proofs from the log of a SAT solver, by unit propagation.
//!
//! Every clause here is given, or is the result of a chain of resolutions on earlier ones. The
//! clause that stands for a lemma of the log may have fewer literals than the lemma.

use std::hash::BuildHasher;

use batsat::Lit;
use calculus::limit::{Budget, Limit};
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::erasure::Rule;
use super::sat::{Event, Log};

pub type Clause = u32;

pub enum Origin {
    Given(Rule),
    /// The literal or its negation.
    Excluded(Lit),
    /// A first clause, and those resolved with it in turn, each on a literal of its own.
    Chain(Clause, Vec<(Clause, Lit)>),
}

struct Entry {
    /// Where its literals are in the arena. The first two are watched.
    span: std::ops::Range<usize>,
    is_deleted: bool,
    /// The same clause without the literals that were last seen to be false for good.
    shortened: Clause,
}

#[derive(Default)]
pub struct Resolution {
    pub origins: Vec<Origin>,
    /// The clause for each event of the log.
    pub of_event: Vec<Clause>,
    entries: Vec<Entry>,
    arena: Vec<Lit>,
    /// For each literal, the clauses that watch it, each with another of its literals.
    watches: Vec<Vec<(Clause, Lit)>>,
    is_true: Vec<bool>,
    /// For each variable: the clause that set it, and the unit clause if it is set for good.
    reasons: Vec<Option<Clause>>,
    units: Vec<Option<Clause>>,
    is_marked: Vec<bool>,
    trail: Vec<Lit>,
    propagated: usize,
    empty: Option<Clause>,
}

fn variable(literal: Lit) -> usize {
    literal.var().idx() as usize
}

impl Resolution {
    pub fn of(log: &Log, variables: usize, budget: &Budget) -> Result<Self, Limit> {
        let mut this = Self {
            watches: vec![Vec::new(); 2 * variables],
            is_true: vec![false; 2 * variables],
            reasons: vec![None; variables],
            units: vec![None; variables],
            is_marked: vec![false; variables],
            ..Self::default()
        };
        let mut lemmas = FxHashMap::<u64, Clause>::default();
        let mut sorted = Vec::new();
        for (event, literals) in log.iter() {
            literals.clone_into(&mut sorted);
            sorted.sort_unstable();
            sorted.dedup();
            let clause = match (this.empty, event) {
                (Some(empty), _) => empty,
                (_, Event::Given(rule)) => {
                    let clause = this.push(&sorted, Origin::Given(rule));
                    this.attach(clause);
                    clause
                }
                (_, Event::Lemma) => {
                    budget.check()?;
                    let clause = this.derive(&sorted);
                    lemmas.extend(clause.map(|clause| (FxBuildHasher.hash_one(&sorted), clause)));
                    clause.ok_or_else(|| {
                        Limit::Unsupported("a lemma of the SAT solver has no proof".into())
                    })?
                }
                (_, Event::Deleted) => {
                    if let Some(clause) = lemmas.remove(&FxBuildHasher.hash_one(&sorted)) {
                        let entry = &mut this.entries[clause as usize];
                        entry.is_deleted = entry.span.len() == sorted.len();
                    }
                    0
                }
            };
            this.of_event.push(clause);
        }
        Ok(this)
    }

    fn holds(&self, literal: Lit) -> bool {
        self.is_true[literal.idx() as usize]
    }

    fn literals(&self, clause: Clause) -> &[Lit] {
        &self.arena[self.entries[clause as usize].span.clone()]
    }

    fn push(&mut self, literals: &[Lit], origin: Origin) -> Clause {
        let (clause, start) = (self.entries.len() as Clause, self.arena.len());
        self.arena.extend(literals);
        self.entries.push(Entry {
            span: start..self.arena.len(),
            is_deleted: false,
            shortened: clause,
        });
        self.origins.push(origin);
        clause
    }

    fn assign(&mut self, literal: Lit, reason: Option<Clause>) {
        self.is_true[literal.idx() as usize] = true;
        self.reasons[variable(literal)] = reason;
        self.trail.push(literal);
    }

    /// Lets a clause take part in propagation, and draws what follows for good.
    fn attach(&mut self, clause: Clause) {
        let literals = self.literals(clause);
        if literals.iter().any(|&literal| self.holds(literal))
            || literals.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return;
        }
        let (clause, settled) = (self.shorten(clause), self.trail.len());
        match *self.literals(clause) {
            [] => self.empty = Some(clause),
            [only] => self.assign(only, Some(clause)),
            [first, second, ..] => {
                self.watches[first.idx() as usize].push((clause, second));
                self.watches[second.idx() as usize].push((clause, first));
            }
        }
        let conflict = self.propagate();
        for position in settled..self.trail.len() {
            let variable = variable(self.trail[position]);
            self.units[variable] = self.reasons[variable].map(|reason| self.shorten(reason));
        }
        self.empty = self.empty.or(conflict.map(|conflict| self.shorten(conflict)));
    }

    fn shorten(&mut self, original: Clause) -> Clause {
        let clause = self.entries[original as usize].shortened;
        let unit = |literal: Lit| self.units[variable(literal)].filter(|_| self.holds(!literal));
        let literals = self.literals(clause).iter();
        let links: Vec<_> =
            literals.clone().filter_map(|&literal| Some((unit(literal)?, !literal))).collect();
        if links.is_empty() {
            return clause;
        }
        let kept: Vec<_> = literals.copied().filter(|&literal| unit(literal).is_none()).collect();
        let shortened = self.push(&kept, Origin::Chain(clause, links));
        self.entries[original as usize].shortened = shortened;
        shortened
    }

    /// Returns a clause that has become false, if one does.
    fn propagate(&mut self) -> Option<Clause> {
        let mut conflict = None;
        while let (Some(&assigned), None) = (self.trail.get(self.propagated), conflict) {
            self.propagated += 1;
            let mut watches = std::mem::take(&mut self.watches[(!assigned).idx() as usize]);
            watches.retain_mut(|(clause, blocker)| {
                if conflict.is_some() || self.holds(*blocker) {
                    return true;
                }
                let Entry { ref span, is_deleted: false, .. } = self.entries[*clause as usize]
                else {
                    return false;
                };
                let (literals, is_true) = (&mut self.arena[span.clone()], &self.is_true);
                if literals[0] == !assigned {
                    literals.swap(0, 1);
                }
                *blocker = literals[0];
                if is_true[blocker.idx() as usize] {
                    return true;
                }
                if let Some(open) = (2..literals.len())
                    .find(|&position| !is_true[(!literals[position]).idx() as usize])
                {
                    literals.swap(1, open);
                    self.watches[literals[1].idx() as usize].push((*clause, *blocker));
                    return false;
                }
                match self.holds(!*blocker) {
                    true => conflict = Some(*clause),
                    false => self.assign(*blocker, Some(*clause)),
                }
                true
            });
            self.watches[(!assigned).idx() as usize] = watches;
        }
        conflict
    }

    /// Assumes that a sorted lemma is false, and resolves back from the conflict.
    fn derive(&mut self, lemma: &[Lit]) -> Option<Clause> {
        if let Some(&literal) = lemma.iter().find(|&&literal| self.holds(literal)) {
            return self.units[variable(literal)];
        }
        if let Some(pair) = lemma.windows(2).find(|pair| pair[0] == !pair[1]) {
            return Some(self.push(pair, Origin::Excluded(pair[0])));
        }
        let settled = self.trail.len();
        for &literal in lemma {
            if !self.holds(!literal) {
                self.assign(!literal, None);
            }
        }
        let first = self.propagate().map(|conflict| self.marked(conflict))?;
        let (mut links, mut literals) = (Vec::new(), Vec::new());
        for position in (settled..self.trail.len()).rev() {
            let literal = self.trail[position];
            match (self.is_marked[variable(literal)], self.reasons[variable(literal)]) {
                (true, Some(reason)) => links.push((self.marked(reason), literal)),
                (true, None) => literals.push(!literal),
                (false, _) => {}
            }
            (self.is_marked[variable(literal)], self.is_true[literal.idx() as usize]) =
                (false, false);
        }
        self.trail.truncate(settled);
        self.propagated = settled;
        let clause = self.push(&literals, Origin::Chain(first, links));
        self.attach(clause);
        Some(clause)
    }

    /// Shortens a clause, and marks the variables that are left in it.
    fn marked(&mut self, clause: Clause) -> Clause {
        let clause = self.shorten(clause);
        for position in self.entries[clause as usize].span.clone() {
            self.is_marked[variable(self.arena[position])] = true;
        }
        clause
    }
}
