//! A set of constrained multisets, with an index, that can be asked whether it denotes another.
//!
//! An element is dropped only when one that is kept denotes all that it does.

use calculus::OrderedSet;
use calculus::constraint::Constraint;
use calculus::limit::Limit;
use calculus::lo::{Atom, Multiset};
use calculus::net::{Marking, covers, tidy};
use calculus::substitution::Syntax;
use calculus::term::Term;
use constraints::{Solver, Valuation};
use rustc_hash::FxHashMap;

use crate::coverability::index::Below;

#[derive(Default)]
pub struct Basis {
    pub elements: Vec<Element>,
    /// Ground atoms, and predicates as atoms whose terms are all blank.
    features: OrderedSet<Atom>,
    /// Leads from features to the elements that have just those.
    index: Below,
    buckets: Vec<Vec<u32>>,
    bucket_of: FxHashMap<Marking, u32>,
}

pub struct Element {
    pub multiset: Multiset,
    pub is_dropped: bool,
    /// The features of one of its instances.
    sample: Marking,
}

fn is_true(condition: &Constraint, model: &Valuation, solver: &mut Solver) -> Result<bool, Limit> {
    match model.satisfies(condition) {
        Some(truth) => Ok(truth),
        None => Ok(solver.model(&model.applied_to(condition))?.is_some()),
    }
}

fn model(constraint: &Constraint, solver: &mut Solver) -> Result<Option<Valuation>, Limit> {
    match constraint {
        Constraint::Truth(truth) => Ok(truth.then(Valuation::default)),
        _ => solver.model(constraint),
    }
}

fn features(atoms: &[Atom], mut number: impl FnMut(Atom) -> Option<usize>) -> Marking {
    let symbols = atoms.iter().map(|atom| atom.map_terms(0, &mut |_, _| Term::Bound(0)));
    let ground = atoms.iter().filter(|atom| atom.terms().next().is_some() && atom.is_ground());
    tidy(
        symbols
            .chain(ground.cloned())
            .filter_map(|feature| Some((number(feature)? as u32, 1)))
            .collect(),
    )
}

fn instance(multiset: &Multiset, model: &Valuation) -> Vec<Atom> {
    multiset.atoms.map_terms(0, &mut |term, _| model.value(term))
}

impl Basis {
    pub fn kept(&self) -> impl Iterator<Item = (u32, &Multiset)> {
        (0..)
            .zip(&self.elements)
            .filter(|(_, element)| !element.is_dropped)
            .map(|(number, element)| (number, &element.multiset))
    }

    /// Elements that together denote all that the multiset does, among those that are `allowed`.
    /// Each question to the solver gives an instance that is not yet covered, and the index gives
    /// an element for it.
    pub fn covering(
        &self,
        multiset: &Multiset,
        is_allowed: impl Fn(u32) -> bool,
        solver: &mut Solver,
    ) -> Result<Option<Vec<u32>>, Limit> {
        let (mut uncovered, mut covering) = (multiset.constraint.clone(), Vec::new());
        while let Some(model) = model(&uncovered, solver)? {
            let wanted = features(&instance(multiset, &model), |feature| {
                self.features.get_index_of(&feature)
            });
            let mut search = |bucket: u32| {
                for &number in self.buckets[bucket as usize]
                    .iter()
                    .rev()
                    .filter(|&&element| is_allowed(element))
                {
                    for condition in self.elements[number as usize].multiset.conditions(multiset)? {
                        if is_true(&condition, &model, solver)? {
                            return Ok(Some((number, condition)));
                        }
                    }
                }
                Ok::<_, Limit>(None)
            };
            let mut found = Ok(None);
            let ends = |bucket| {
                found = search(bucket);
                !matches!(found, Ok(None))
            };
            self.index.find(&wanted, ends, &mut 0);
            let Some((number, condition)) = found? else { return Ok(None) };
            covering.extend((!covering.contains(&number)).then_some(number));
            uncovered = uncovered.and(&condition.negated());
        }
        Ok(Some(covering))
    }

    /// Adds a satisfiable multiset, and drops the elements that it makes redundant.
    pub fn insert(&mut self, multiset: Multiset, solver: &mut Solver) -> Result<(), Limit> {
        let model = model(&multiset.constraint, solver)?.unwrap_or_default();
        let [own, sample] = [&multiset.atoms, &instance(&multiset, &model)].map(|atoms| {
            features(atoms, |feature| {
                let (index, _) = self.features.insert_full(feature);
                Some(index)
            })
        });
        let (new, count) = (self.elements.len() as u32, self.buckets.len() as u32);
        let bucket = *self.bucket_of.entry(own.clone()).or_insert(count);
        if bucket == count {
            self.buckets.push(Vec::new());
            self.index.insert(&own, bucket);
        }
        self.buckets[bucket as usize].push(new);
        self.elements.push(Element { multiset, is_dropped: false, sample });
        let mut has_dropped = false;
        for old in 0..new as usize {
            let Element { multiset, is_dropped, sample } = &self.elements[old];
            if !is_dropped
                && covers(sample, &own)
                && self.covering(multiset, |element| element == new, solver)?.is_some()
            {
                (self.elements[old].is_dropped, has_dropped) = (true, true);
            }
        }
        for bucket in self.buckets.iter_mut().filter(|_| has_dropped) {
            bucket.retain(|&element| !self.elements[element as usize].is_dropped);
        }
        Ok(())
    }
}
