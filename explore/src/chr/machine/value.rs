//! The terms of the fast interpreter: shared, with variables that are bound in place.
//!
//! No operation on a term recurses on the machine's stack without room being made.

use std::cell::{Cell, OnceCell, RefCell};
use std::cmp::Ordering;
use std::hash::Hasher;
use std::rc::{Rc, Weak};

use calculus::OrderedSet;
use calculus::chr::arithmetic::IBig;
use calculus::deep;
use calculus::term::{Name, Sort, Term};
use rustc_hash::FxHasher;

use super::store::Suspension;

/// A name, by its number.
pub type Functor = u32;
pub type Names = OrderedSet<Name>;

#[derive(Clone)]
pub enum Value {
    /// A slot whose variable has not been met yet.
    Unset,
    Small(i64),
    /// Never an integer that is small.
    Large(Rc<IBig>),
    Atom(Functor),
    Compound(Rc<Compound>),
    Variable(Rc<Variable>),
}

pub struct Compound {
    pub functor: Functor,
    pub arguments: Box<[Value]>,
    /// Its hash, once it is known to be ground.
    hash: Cell<Option<u64>>,
}

pub struct Variable {
    pub serial: u64,
    pub value: OnceCell<Value>,
    /// The constraints that it occurs in, and some that it did.
    pub watchers: RefCell<Vec<Weak<Suspension>>>,
}

impl Drop for Compound {
    fn drop(&mut self) {
        deep(|| drop(std::mem::take(&mut self.arguments)));
    }
}

impl Drop for Variable {
    fn drop(&mut self) {
        if let Some(value @ Value::Variable(_)) = self.value.take() {
            deep(|| drop(value));
        }
    }
}

impl Value {
    pub fn integer(number: IBig) -> Self {
        i64::try_from(&number).map_or_else(|_| Self::Large(Rc::new(number)), Self::Small)
    }

    pub fn compound(functor: Functor, arguments: Box<[Self]>) -> Self {
        Self::Compound(Rc::new(Compound { functor, arguments, hash: Cell::new(None) }))
    }

    /// The value at the end of a chain of bound variables.
    #[inline]
    pub fn resolved(&self) -> &Self {
        let mut value = self;
        while let Self::Variable(variable) = value
            && let Some(next) = variable.value.get()
        {
            value = next;
        }
        value
    }

    #[inline]
    pub fn is_identical(&self, other: &Self) -> bool {
        match (self.resolved(), other.resolved()) {
            (Self::Small(a), Self::Small(b)) => a == b,
            (Self::Variable(a), Self::Variable(b)) => Rc::ptr_eq(a, b),
            (Self::Atom(a), Self::Atom(b)) => a == b,
            (Self::Large(a), Self::Large(b)) => a == b,
            (Self::Compound(a), Self::Compound(b)) => {
                Rc::ptr_eq(a, b) || deep(|| a.is_identical(b))
            }
            _ => false,
        }
    }

    /// A hash that identical terms share, and whether the term is ground.
    #[inline]
    pub fn hash(&self) -> (u64, bool) {
        match self.resolved() {
            Self::Small(number) => (*number as u64, true),
            Self::Variable(variable) => (!variable.serial, false),
            Self::Atom(functor) => (u64::from(*functor) << 32, true),
            Self::Large(number) => {
                (std::hash::BuildHasher::hash_one(&rustc_hash::FxBuildHasher, number), true)
            }
            Self::Compound(compound) => {
                compound.hash.get().map_or_else(|| deep(|| compound.hash()), |hash| (hash, true))
            }
            Self::Unset => (0, false),
        }
    }

    /// Calls `visit` on each unbound variable, and says whether there is none.
    pub fn variables(&self, visit: &mut impl FnMut(&Rc<Variable>)) -> bool {
        match self.resolved() {
            Self::Variable(variable) => {
                visit(variable);
                false
            }
            Self::Compound(compound) if compound.hash.get().is_none() => {
                let each = |all, argument: &Self| argument.variables(visit) && all;
                deep(|| {
                    compound.arguments.iter().fold(true, each)
                        && matches!(compound.hash(), (_, true))
                })
            }
            _ => true,
        }
    }

    pub fn large(&self) -> Option<IBig> {
        match self {
            Self::Small(number) => Some((*number).into()),
            Self::Large(number) => Some((**number).clone()),
            _ => None,
        }
    }

    /// The standard order, unless two variables decide it.
    pub fn order(&self, other: &Self, names: &Names) -> Option<Ordering> {
        let (this, that) = (self.resolved(), other.resolved());
        let rank = |value: &Self| match value {
            Self::Variable(_) | Self::Unset => (None, None),
            Self::Atom(functor) => (Some((0, Some(&names[*functor as usize]))), None),
            Self::Compound(compound) => {
                (Some((compound.arguments.len(), Some(&names[compound.functor as usize]))), None)
            }
            number => (Some((0, None)), number.large()),
        };
        match (this, that, rank(this).cmp(&rank(that))) {
            (Self::Variable(a), Self::Variable(b), _) => {
                Rc::ptr_eq(a, b).then_some(Ordering::Equal)
            }
            (Self::Compound(a), Self::Compound(b), Ordering::Equal) => {
                let mut parts =
                    a.arguments.iter().zip(&b.arguments).map(|(a, b)| deep(|| a.order(b, names)));
                parts.find(|order| *order != Some(Ordering::Equal)).unwrap_or(Some(Ordering::Equal))
            }
            (.., order) => Some(order),
        }
    }

    /// The term, unless it has more than `room` symbols.
    pub fn term(&self, names: &Names, room: &mut usize) -> Option<Term> {
        *room = room.checked_sub(1)?;
        Some(match self.resolved() {
            Self::Variable(variable) => {
                calculus::term::Variable::named(&variable.serial.to_string(), Sort::Term).into()
            }
            Self::Atom(functor) => {
                Term::Apply(names[*functor as usize].clone(), Default::default())
            }
            Self::Compound(compound) => {
                let parts = compound.arguments.iter().map(|part| deep(|| part.term(names, room)));
                Term::Apply(names[compound.functor as usize].clone(), parts.collect::<Option<_>>()?)
            }
            number => Term::Number(number.large()?.into()),
        })
    }
}

impl Compound {
    fn is_identical(&self, other: &Self) -> bool {
        let mut pairs = self.arguments.iter().zip(&other.arguments);
        (self.functor, self.arguments.len()) == (other.functor, other.arguments.len())
            && pairs.all(|(a, b)| a.is_identical(b))
    }

    fn hash(&self) -> (u64, bool) {
        let (mut hasher, mut is_ground) = (FxHasher::with_seed(self.functor as usize + 1), true);
        for (hash, is_part_ground) in self.arguments.iter().map(Value::hash) {
            hasher.write_u64(hash);
            is_ground &= is_part_ground;
        }
        self.hash.set(is_ground.then(|| hasher.finish()));
        (hasher.finish(), is_ground)
    }
}
