//! Many weightings of the atoms at once, in the kernel's model of integer weights.
//!
//! Each lane is one weighting, and a sequent whose hypotheses outweigh its goal in any lane has no
//! proof. Weights are floats that hold small integers or infinities. Where infinities clash or a
//! sum might be rounded, a lane is not a number, and then it refutes nothing.

use std::array::from_fn;

use calculus::OrderedSet;
use calculus::ill::{AtomIndex, Formulas, Node, Predicate, Sequent};
use fastrand::Rng;
use kernel::countermodel::{Countermodel, Keys, Weight, Weights};

const WIDTH: usize = 32;
/// No formula weighs more than this, so that sums of thousands stay exact.
const HEAVIEST: f32 = 1024.0;
const INFINITY: f32 = f32::INFINITY;

#[derive(Clone, Copy)]
pub struct Lanes(pub [f32; WIDTH]);

impl Lanes {
    pub const ZERO: Self = Self([0.0; WIDTH]);

    #[inline]
    pub fn zip(&self, other: &Self, combine: impl Fn(f32, f32) -> f32) -> Self {
        Self(from_fn(|lane| combine(self.0[lane], other.0[lane])))
    }

    #[inline]
    pub fn any_positive(&self) -> bool {
        self.0.iter().fold(false, |any, &weight| any | (weight > 0.0))
    }

    /// The weight of `!A`, from that of `A`.
    pub fn banged(&self) -> Self {
        Self(self.0.map(|a| if a >= 0.0 { 0.0 } else { a * INFINITY }))
    }
}

/// The weights of the atoms. An atom that was not foreseen weighs 0.
#[derive(Clone, Default)]
pub struct Scales {
    /// Whether atoms that differ only in their arguments are told apart.
    by_atom: bool,
    predicates: OrderedSet<(Predicate, usize)>,
    atoms: Vec<Lanes>,
}

impl Scales {
    /// The number under which an atom is weighed.
    pub fn key(&mut self, formulas: &Formulas, index: AtomIndex) -> usize {
        if self.by_atom {
            return index.index();
        }
        let atom = formulas.atom(index);
        let (index, _) =
            self.predicates.insert_full((atom.predicate.clone(), atom.arguments.len()));
        index
    }

    /// Extends `weights` to every formula of the table.
    pub fn weigh(&mut self, formulas: &Formulas, weights: &mut Vec<Lanes>) {
        // `own` settles a clash of infinities, but a lane that was lost stays lost.
        let exact = |a: f32, b: f32, sum: f32, own: f32| match sum {
            _ if a.is_nan() || b.is_nan() => f32::NAN,
            _ if sum.is_nan() => own,
            _ if sum.abs() > HEAVIEST && sum.is_finite() => f32::NAN,
            _ => sum,
        };
        for (_, node) in formulas.since(weights.len()) {
            let mut parts = node.parts().map(|part| &weights[part.index()]);
            let (a, b) =
                (parts.next().unwrap_or(&Lanes::ZERO), parts.next().unwrap_or(&Lanes::ZERO));
            let own = match node {
                Node::Atom(atom) => {
                    let key = self.key(formulas, atom);
                    *self.atoms.get(key).unwrap_or(&Lanes::ZERO)
                }
                Node::One => Lanes::ZERO,
                Node::Zero => Lanes([-INFINITY; WIDTH]),
                Node::Top => Lanes([INFINITY; WIDTH]),
                Node::Bang(_) => a.banged(),
                Node::Tensor(..) => a.zip(b, |a, b| exact(a, b, a + b, -INFINITY)),
                Node::Implies(..) => a.zip(b, |a, b| exact(a, b, b - a, INFINITY)),
                Node::With(..) => a.zip(b, |a, b| exact(a, b, a.min(b), 0.0)),
                Node::Plus(..) => a.zip(b, |a, b| exact(a, b, a.max(b), 0.0)),
                Node::Forall(_) | Node::Exists(_) => *a,
            };
            weights.push(own);
        }
    }

    /// Tries many weightings on a sequent. Returns one that refutes it, or else those under which
    /// it comes closest to being false, which are the likeliest to refute its subgoals.
    pub fn choose(sequent: &Sequent, rng: &mut Rng) -> Result<Self, Countermodel> {
        let formulas = &sequent.formulas;
        let by_atom = !formulas.iter().any(|(_, node)| node.is_quantifier());
        let mut scales = Self { by_atom, ..Self::default() };
        let keys = atoms(formulas).map(|atom| scales.key(formulas, atom) + 1).max().unwrap_or(0);
        let batches = (100_000 / formulas.count()).clamp(1, 2 + keys.min(6) * 2);
        let mut candidates = Vec::new();
        for batch in 0..batches {
            let columns: [_; WIDTH] = from_fn(|lane| weighting(batch * WIDTH + lane, keys, rng));
            scales.atoms = (0..keys).map(|key| Lanes(from_fn(|lane| columns[lane][key]))).collect();
            let mut weights = Vec::with_capacity(formulas.count());
            scales.weigh(formulas, &mut weights);
            let mut excess = Lanes::ZERO.zip(&weights[sequent.goal.index()], |a, b| a - b);
            let mut reusable = Lanes::ZERO;
            for &hypothesis in &sequent.hypotheses {
                excess = excess.zip(&weights[hypothesis.index()], |a, b| a + b);
                if matches!(formulas.node(hypothesis), Node::Bang(_)) {
                    reusable = reusable.zip(&weights[hypothesis.index()], |a, b| a + b);
                }
            }
            for (lane, column) in columns.into_iter().enumerate() {
                if excess.0[lane] > 0.0 {
                    let model = scales.model(formulas, &column);
                    if model.refutes(sequent).is_ok() {
                        return Err(model);
                    }
                }
                // A reusable hypothesis of negative weight is there in every subgoal.
                if reusable.0[lane] == 0.0 {
                    candidates.push((promise(&column, excess.0[lane]), column));
                }
            }
        }
        candidates.sort_by(|(promise, _), (other, _)| promise.total_cmp(other));
        let mut chosen: Vec<Vec<f32>> = Vec::new();
        for (_, column) in candidates {
            if chosen.len() < WIDTH && !chosen.contains(&column) {
                chosen.push(column);
            }
        }
        let weight = |key: usize, lane: usize| chosen.get(lane).map_or(0.0, |column| column[key]);
        scales.atoms = (0..keys).map(|key| Lanes(from_fn(|lane| weight(key, lane)))).collect();
        Ok(scales)
    }

    fn model(&mut self, formulas: &Formulas, column: &[f32]) -> Countermodel {
        let keys = Keys::new(formulas);
        let weights = atoms(formulas).filter_map(|atom| {
            let weight = match column[self.key(formulas, atom)] {
                0.0 => return None,
                INFINITY => Weight::Infinity,
                f32::NEG_INFINITY => Weight::MinusInfinity,
                finite => Weight::Finite(finite as i64),
            };
            Some((keys.of(formulas.atom(atom))?, weight))
        });
        Countermodel::Weights(Weights(weights.collect()))
    }
}

fn atoms(formulas: &Formulas) -> impl Iterator<Item = AtomIndex> {
    formulas
        .iter()
        .filter_map(|(_, node)| if let Node::Atom(atom) = node { Some(atom) } else { None })
}

/// First the weightings of one atom alone, and then random ones.
fn weighting(number: usize, keys: usize, rng: &mut Rng) -> Vec<f32> {
    const WEIGHTS: [f32; 4] = [1.0, -1.0, INFINITY, -INFINITY];
    if keys <= 12 && number < 4 * keys {
        let weight = |key| if key == number % keys { WEIGHTS[number / keys] } else { 0.0 };
        return (0..keys).map(weight).collect();
    }
    let choices: &[f32] = match number % 8 {
        0 => &[0.0, INFINITY],
        1 => &[0.0, -INFINITY],
        2 => &[0.0, 1.0],
        3 => &[0.0, -1.0],
        4 => &[0.0, 1.0, -1.0, 2.0, -2.0],
        5 => &[0.0, 0.0, 1.0, -1.0, INFINITY, -INFINITY],
        _ => &[0.0, 1.0, -1.0],
    };
    (0..keys).map(|_| choices[rng.usize(..choices.len())]).collect()
}

/// Lower is better: little room to spare for the size of the weights.
fn promise(column: &[f32], excess: f32) -> f32 {
    let weighed = column.iter().filter(|&&weight| weight != 0.0).count();
    let length = column.iter().map(|weight| weight * weight).sum::<f32>().sqrt();
    match weighed {
        0 => INFINITY,
        1 if length.is_infinite() => -1.0,
        _ if excess.is_finite() && length.is_finite() => (weighed as f32 / 100.0 - excess) / length,
        _ => 100.0 + weighed as f32,
    }
}
