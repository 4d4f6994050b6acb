//! Searches for a small phase model in which a sequent is false.
//!
//! It draws a monoid and its facts at random, tabulates the connectives on them, and tries many
//! values for the atoms. The models get larger as the search goes on.

use calculus::OrderedSet;
use calculus::ill::{Node, Sequent};
use calculus::limit::{Budget, Limit};
use fastrand::Rng;
use kernel::Index;
use kernel::countermodel::{Countermodel, Keys, Phase};

use crate::Answer;
use crate::engine::{Engine, Progress};

const LARGEST_MONOID: usize = 6;
const MOST_FACTS: usize = 24;

/// Bit `x` stands for element `x`.
type Set = u8;

pub struct Phases<'a> {
    sequent: &'a Sequent,
    budget: Budget,
    rng: Rng,
    keys: OrderedSet<String>,
    /// The number of the key of each atom among the formulas.
    atoms: Vec<usize>,
    drawn: usize,
}

struct Space {
    product: Vec<Vec<usize>>,
    base: Vec<Set>,
    reusable: Set,
    facts: Vec<Set>,
}

/// The connectives, on the positions of facts.
struct Algebra {
    units: [u8; 3],
    bang: [u8; MOST_FACTS],
    /// `*`, `&`, `+` and `-o`.
    binary: [[[u8; MOST_FACTS]; MOST_FACTS]; 4],
}

fn elements(set: Set) -> impl Iterator<Item = usize> + Clone {
    (0..8).filter(move |x| set >> x & 1 == 1)
}

/// A commutative monoid, by trial: each entry in turn gets a value that keeps the table associative.
fn monoid(size: usize, rng: &mut Rng) -> Option<Vec<Vec<usize>>> {
    let entry = |x, y| if x == 0 || y == 0 { Some(x + y) } else { None };
    let mut table: Vec<Vec<_>> =
        (0..size).map(|x| (0..size).map(|y| entry(x, y)).collect()).collect();
    for (x, y) in (1..size).flat_map(|x| (1..=x).map(move |y| (x, y))) {
        let start = rng.usize(..size);
        (0..size).find(|offset| {
            (table[x][y], table[y][x]) =
                (Some((start + offset) % size), Some((start + offset) % size));
            let thrice = |a: usize, b: usize, c: usize| table[table[a][b]?][c];
            let agree = |a, b, c| thrice(a, b, c).zip(thrice(b, c, a)).is_none_or(|(l, r)| l == r);
            (1..size).all(|a| (1..size).all(|b| (a..size).all(|c| agree(a, b, c))))
        })?;
    }
    table.into_iter().map(|row| row.into_iter().collect()).collect()
}

impl Space {
    fn draw(size: usize, rng: &mut Rng) -> Option<Self> {
        let all = Set::MAX >> (8 - size);
        let base = (0..rng.usize(1..=size)).map(|_| rng.u8(..all)).collect();
        let mut space = Self { product: monoid(size, rng)?, base, reusable: 1, facts: vec![all] };
        for (base, x) in
            space.base.clone().into_iter().flat_map(|base| elements(all).map(move |x| (base, x)))
        {
            let residual = space.residual(1 << x, base);
            let meets: Vec<_> = space.facts.iter().map(|fact| fact & residual).collect();
            space.facts.extend(meets);
            space.facts.sort_unstable();
            space.facts.dedup();
        }
        let idempotent = elements(space.closure(1)).filter(|&x| space.product[x][x] == x);
        let widest = idempotent.fold(0, |set, x| set | 1 << x);
        if rng.u8(..4) > 0 && space.times(widest, widest) == widest {
            space.reusable = widest;
        }
        (space.facts.len() <= MOST_FACTS).then_some(space)
    }

    fn times(&self, a: Set, b: Set) -> Set {
        elements(a)
            .flat_map(|x| elements(b).map(move |y| (x, y)))
            .fold(0, |set, (x, y)| set | 1 << self.product[x][y])
    }

    fn residual(&self, a: Set, b: Set) -> Set {
        (0..self.product.len())
            .filter(|x| self.times(1 << x, a) & !b == 0)
            .fold(0, |set, x| set | 1 << x)
    }

    /// The position of the least fact that holds the set. The facts are in ascending order.
    fn least(&self, set: Set) -> u8 {
        self.facts.iter().position(|fact| set & !fact == 0).unwrap_or(0) as u8
    }

    fn closure(&self, set: Set) -> Set {
        self.facts[usize::from(self.least(set))]
    }

    fn algebra(&self) -> Algebra {
        let units = [self.least(1), self.least(0), self.facts.len() as u8 - 1];
        let mut algebra = Algebra { units, bang: [0; MOST_FACTS], binary: Default::default() };
        for (x, &a) in self.facts.iter().enumerate() {
            algebra.bang[x] = self.least(a & self.reusable);
            for (y, &b) in self.facts.iter().enumerate() {
                let sets = [self.times(a, b), a & b, a | b, self.residual(a, b)];
                algebra
                    .binary
                    .iter_mut()
                    .zip(sets)
                    .for_each(|(table, set)| table[x][y] = self.least(set));
            }
        }
        algebra
    }
}

impl<'a> Phases<'a> {
    pub fn new(sequent: &'a Sequent, budget: &Budget, rng: Rng) -> Self {
        let (keys, atoms) = Default::default();
        Self { sequent, budget: budget.clone(), rng, keys, atoms, drawn: 0 }
    }

    fn refutes(&self, algebra: &Algebra, atoms: &[u8], values: &mut Vec<u8>) -> bool {
        values.clear();
        for (formula, node) in self.sequent.formulas.iter() {
            let of = |part: calculus::ill::Formula| usize::from(values[part.index()]);
            values.push(match node {
                Node::Atom(_) => atoms[self.atoms[formula.index()]],
                Node::One => algebra.units[0],
                Node::Zero => algebra.units[1],
                Node::Top => algebra.units[2],
                Node::Bang(a) => algebra.bang[of(a)],
                Node::Tensor(a, b) => algebra.binary[0][of(a)][of(b)],
                Node::With(a, b) => algebra.binary[1][of(a)][of(b)],
                Node::Plus(a, b) => algebra.binary[2][of(a)][of(b)],
                Node::Implies(a, b) => algebra.binary[3][of(a)][of(b)],
                Node::Forall(a) | Node::Exists(a) => values[a.index()],
            });
        }
        let hypotheses = self.sequent.hypotheses.iter().map(|a| usize::from(values[a.index()]));
        let all =
            hypotheses.fold(algebra.units[0], |all, a| algebra.binary[0][usize::from(all)][a]);
        algebra.binary[1][usize::from(all)][usize::from(values[self.sequent.goal.index()])] != all
    }

    fn model(&self, space: &Space, atoms: &[u8]) -> Phase {
        let list = |set: Set| elements(set).map(|x| x as Index).collect();
        let values = atoms.iter().map(|&fact| list(space.facts[usize::from(fact)]));
        Phase {
            product: space
                .product
                .iter()
                .map(|row| row.iter().map(|&x| x as Index).collect())
                .collect(),
            base: OrderedSet::from_iter(&space.base).into_iter().map(|&set| list(set)).collect(),
            reusable: list(space.reusable),
            atoms: self.keys.iter().cloned().zip(values).collect(),
        }
    }
}

impl Engine for Phases<'_> {
    fn method(&self) -> &'static str {
        "phase models"
    }

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit> {
        let formulas = &self.sequent.formulas;
        if self.atoms.is_empty() {
            let keys = Keys::new(formulas);
            self.atoms.extend(formulas.iter().map(|(_, node)| match node {
                Node::Atom(atom) => {
                    let (key, _) =
                        self.keys.insert_full(keys.of(formulas.atom(atom)).unwrap_or_default());
                    key
                }
                _ => 0,
            }));
        }
        let (mut work, mut values, mut atoms) = (0, Vec::new(), vec![0; self.keys.len()]);
        while work < effort / 4 {
            self.drawn += 1;
            let size = self.rng.usize(2..=(2 + self.drawn / 10).min(LARGEST_MONOID));
            work += size.pow(3) as u64;
            let Some(space) = Space::draw(size, &mut self.rng) else { continue };
            let (algebra, facts) = (space.algebra(), space.facts.len());
            let tries =
                facts.saturating_pow(atoms.len() as u32).clamp(1, 1 + 20_000 / formulas.count());
            work += (facts * facts * 2 + tries * (1 + formulas.count() / 16)) as u64;
            self.budget.check()?;
            for _ in 0..tries {
                atoms.fill_with(|| self.rng.u8(..facts as u8));
                if self.refutes(&algebra, &atoms, &mut values) {
                    let model = Countermodel::Phase(self.model(&space, &atoms));
                    return Ok(Progress::Decided(Answer::Refuted(model)));
                }
            }
        }
        Ok(Progress::Open)
    }
}
