//! Iterates S_P, one round at a time.
//!
//! After round n the basis denotes what n applications of S_P give, with time free to pass. A
//! round looks only at judgments that use an element of the round before.

use std::collections::BTreeSet;

use calculus::limit::{Budget, Limit};
use calculus::lo::{Judgment, Multiset, Program, Rule};
use constraints::Solver;
use kernel::{Reader, lo};

use super::basis::Basis;
use super::simplify::{Widening, simplify};

/// The branches of a goal that are copied in one unit of work.
const BRANCHES_PER_WORK: u64 = 4;

pub struct BottomUp<'a> {
    pub(super) program: &'a Program,
    pub(super) solver: Solver,
    basis: Basis,
    /// Where each element came from.
    pub(super) origins: Vec<Origin>,
    widening: Option<Widening>,
    /// The first element of the last round, once there has been one.
    frontier: Option<u32>,
    /// The judgments that were looked at, and how many may be.
    pub work: u64,
    most_work: u64,
}

pub(super) struct Origin {
    /// No rule means that time passed, or that this is a goal.
    pub rule: Option<usize>,
    pub judgment: Judgment,
    /// The element that satisfies each branch.
    pub premises: Vec<u32>,
}

impl<'a> BottomUp<'a> {
    pub fn new(program: &'a Program, budget: &Budget) -> Self {
        let (basis, origins, widening, frontier, work) = Default::default();
        let solver = Solver::new(budget);
        Self { program, solver, basis, origins, widening, frontier, work, most_work: u64::MAX }
    }

    /// An iteration that makes each element coarser. It gives no proofs, and stops at `most_work`.
    pub fn widened(
        program: &'a Program,
        widening: Widening,
        most_work: u64,
        budget: &Budget,
    ) -> Self {
        Self { widening: Some(widening), most_work, ..Self::new(program, budget) }
    }

    pub fn is_closed(&self) -> bool {
        self.frontier == Some(self.origins.len() as u32)
    }

    pub fn size(&self) -> usize {
        self.basis.kept().count()
    }

    /// The elements that the last round added.
    pub fn newest(&self) -> impl Iterator<Item = &Multiset> {
        self.basis
            .kept()
            .filter(|&(number, _)| Some(number) >= self.frontier)
            .map(|(_, multiset)| multiset)
    }

    pub fn round(&mut self) -> Result<(), Limit> {
        let (sources, first) =
            (Vec::from_iter(self.basis.kept().map(|(number, _)| number)), self.origins.len());
        let newest =
            self.frontier.map(|frontier| sources.partition_point(|&source| source < frontier));
        for (index, rule) in self.program.rules.iter().enumerate() {
            self.satisfy(Some(index), rule, (&sources, newest), &mut |this, origin| {
                this.add(origin).map(|()| false)
            })?;
        }
        self.frontier = Some(first as u32);
        Ok(())
    }

    /// Hands `found` the complete judgments of a rule that are not covered, until it says to stop.
    /// Each uses one of the sources from `newest` on, if that is given.
    fn satisfy(
        &mut self,
        index: Option<usize>,
        rule: &Rule,
        (sources, newest): (&[u32], Option<usize>),
        found: &mut dyn FnMut(&mut Self, Origin) -> Result<bool, Limit>,
    ) -> Result<(), Limit> {
        let first = Judgment::of(rule)?
            .filter(|judgment| newest.is_none() || !judgment.branches.is_empty());
        let mut waiting = Vec::from_iter(first.map(|judgment| (judgment, Vec::new(), newest)));
        while let Some((judgment, premises, newest)) = waiting.pop() {
            if judgment.needs_context() || self.is_covered(&judgment.multiset())? {
                continue;
            }
            if judgment.branches.is_empty() {
                if found(self, Origin { rule: index, judgment, premises })? {
                    break;
                }
                continue;
            }
            let skipped = newest.filter(|_| judgment.branches.len() == 1).unwrap_or(0);
            for (position, &source) in sources.iter().enumerate().skip(skipped).rev() {
                let still = newest.filter(|&newest| position < newest);
                for next in judgment.extensions(&self.basis.elements[source as usize].multiset)? {
                    self.solver.budget().spend(next.branches.len() as u64 / BRANCHES_PER_WORK);
                    waiting.push((next, [&premises[..], &[source]].concat(), still));
                }
            }
        }
        Ok(())
    }

    fn is_covered(&mut self, multiset: &Multiset) -> Result<bool, Limit> {
        self.work += 1;
        self.solver.budget().check()?;
        if self.work > self.most_work {
            return Err(Limit::Size("the work for a coarser basis"));
        }
        Ok(self.basis.covering(multiset, |_| true, &mut self.solver)?.is_some())
    }

    fn add(&mut self, origin: Origin) -> Result<(), Limit> {
        let mut multiset = simplify(origin.judgment.multiset(), &mut self.solver)?;
        if let Some(widening) = &self.widening {
            multiset = simplify(widening.apply(&multiset), &mut self.solver)?;
        }
        let (earlier, premises) = (multiset.earlier()?, vec![self.origins.len() as u32]);
        self.origins.push(origin);
        self.basis.insert(multiset, &mut self.solver)?;
        match earlier {
            Some(judgment) if !self.is_covered(&judgment.multiset())? => {
                calculus::deep(|| self.add(Origin { rule: None, judgment, premises }))
            }
            _ => Ok(()),
        }
    }

    fn origin_of(&mut self, goal: &Rule) -> Result<Option<Origin>, Limit> {
        let (sources, mut first) =
            (Vec::from_iter(self.basis.kept().map(|(number, _)| number)), None);
        self.satisfy(None, goal, (&sources, None), &mut |_, origin| {
            first = Some(origin);
            Ok(true)
        })?;
        Ok(first)
    }

    /// Whether the basis so far satisfies an instance of the goal.
    pub fn satisfies(&mut self, goal: &Rule) -> Result<bool, Limit> {
        Ok(self.origin_of(goal)?.is_some())
    }

    pub fn proof(&mut self, goal: &Rule) -> Result<Option<lo::Proof>, Limit> {
        self.origin_of(goal)?.map(|origin| super::proof::write(self, goal, &origin)).transpose()
    }

    /// A proof of the goal, with the elements that it was found by.
    pub fn agreement(&mut self, goal: &Rule) -> Result<Option<lo::Agreement>, Limit> {
        let Some(origin) = self.origin_of(goal)? else { return Ok(None) };
        let (mut needed, mut waiting) = (BTreeSet::new(), origin.premises.clone());
        while let Some(element) = waiting.pop() {
            if needed.insert(element) {
                waiting.extend(&self.origins[element as usize].premises);
            }
        }
        let text = |element: u32| self.basis.elements[element as usize].multiset.to_string();
        let elements = needed.into_iter().map(text).collect();
        Ok(Some(lo::Agreement { proof: super::proof::write(self, goal, &origin)?, elements }))
    }

    /// The evidence that a closed basis does not satisfy the goal.
    pub fn refutation(&mut self, goal: &Rule) -> Result<lo::Basis, Limit> {
        let (numbers, texts): (Vec<_>, Vec<_>) =
            self.basis.kept().map(|(number, multiset)| (number, multiset.to_string())).unzip();
        // The kernel sees the elements as it reads them, and the order of reasons follows from that.
        let read = texts.iter().map(|text| syntax::Texts.lo_multiset(text));
        let elements = read
            .collect::<Result<Vec<_>, _>>()
            .map_err(|fault| Limit::Unsupported(fault.to_string()))?;
        let mut reasons = Vec::new();
        self.program.judgments(goal, &elements, |judgment| {
            self.solver.budget().check()?;
            let covering = self.basis.covering(&judgment.multiset(), |_| true, &mut self.solver)?;
            let position = |number: &u32| numbers.partition_point(|own| own < number) as u32;
            reasons.push(covering.as_ref().map(|elements| elements.iter().map(position).collect()));
            Ok::<_, Limit>(covering.is_none())
        })?;
        Ok(lo::Basis { elements: texts, reasons })
    }
}
