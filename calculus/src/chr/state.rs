//! Execution states, for all the semantics.
//!
//! Bindings are applied everywhere at once, so a state holds only unbound variables. The history
//! speaks only of constraints that are still there.

use std::collections::BTreeSet;

use super::Goal;
use crate::limit::Limit;
use crate::shared::{Shared, arrange};
use crate::substitution::{Fresh, Syntax, Values};
use crate::term::{Sort, Term, Variable};

#[derive(Clone, Debug)]
pub struct Stored {
    pub id: u32,
    pub term: Term,
    /// In the sequent calculi: whether it is in the goal again, or held back, and so no partner.
    pub is_away: bool,
}

#[derive(Clone, Debug)]
pub(super) enum Frame {
    /// Goals still to be run, the next one last.
    Goals(Vec<Goal>),
    /// A constraint that tries the rules, in ω_r from this occurrence on.
    Active(u32, usize),
    /// Constraints that are to be active again.
    Again(Vec<u32>),
    /// The kept heads of a rule whose body is being run.
    Kept(Vec<u32>),
    HeldBack(Vec<u32>),
}

#[derive(Clone, Debug, Default)]
pub struct State {
    /// Oldest first.
    pub store: Vec<Stored>,
    /// Each propagation rule that has fired, with the identities of its heads.
    pub history: BTreeSet<(usize, Vec<u32>)>,
    /// The values of the query's variables.
    pub answers: Vec<Term>,
    pub has_failed: bool,
    pub fresh: Fresh,
    /// In ω_t a multiset of goals, and otherwise a stack.
    pub(super) frames: Vec<Frame>,
    last_id: u32,
}

/// What two states share only if they differ in no more than identities and the names of variables.
#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Key(Vec<Shared<Term>>);

/// One piece of a key. Every term of the state stands inside some piece, and never in the place of
/// one, so that no functor of a program can be taken for a tag.
fn tagged(tag: &str, parts: impl IntoIterator<Item = Term>) -> Term {
    Term::Apply(tag.into(), parts.into_iter().collect())
}

/// A piece that starts with a number, and goes on with identities.
fn numbered(tag: &str, number: usize, ids: &[u32]) -> Term {
    tagged(tag, [Term::Number(number.into())].into_iter().chain(ids.iter().map(identity)))
}

fn identity(id: &u32) -> Term {
    Variable::fresh(*id, Sort::Bool).into()
}

impl State {
    pub fn add(&mut self, term: Term) -> u32 {
        self.last_id += 1;
        self.store.push(Stored { id: self.last_id, term, is_away: false });
        self.last_id
    }

    /// The number of constraints, frames and entries of the history.
    pub fn size(&self) -> usize {
        self.store.len() + self.frames.len() + self.history.len()
    }

    pub fn get(&self, id: u32) -> Option<&Stored> {
        self.store.iter().rfind(|stored| stored.id == id)
    }

    pub(super) fn remove(&mut self, id: u32) {
        self.store.retain(|stored| stored.id != id);
        self.history.retain(|(_, ids)| !ids.contains(&id));
        for frame in &mut self.frames {
            if let Frame::Again(ids) | Frame::Kept(ids) = frame {
                ids.retain(|&own| own != id);
            }
        }
        self.frames.retain(|frame| !matches!(frame, Frame::Active(own, _) if *own == id));
    }

    pub(super) fn set_away(&mut self, ids: &[u32], is_away: bool) {
        self.store
            .iter_mut()
            .filter(|stored| ids.contains(&stored.id))
            .for_each(|stored| stored.is_away = is_away);
    }

    /// Applies the values, and returns the constraints that this wakes: those with a variable that
    /// gets a value or becomes one with another variable of the store.
    pub(super) fn bind(&mut self, values: &Values) -> Vec<u32> {
        if values.is_empty() {
            return Vec::new();
        }
        let stored =
            Vec::from_iter(self.store.iter().map(|stored| stored.term.clone())).variables();
        let value = |x: &Variable| Term::from(x.clone()).substitute(values);
        let wakes = |x: &&Variable| match value(x) {
            own @ Term::Variable(_) => stored.iter().any(|y| y != *x && value(y) == own),
            _ => true,
        };
        let waking = Vec::from_iter(stored.iter().filter(wakes));
        let woken = self.store.iter().filter(|stored| {
            !stored.is_away && waking.iter().any(|variable| stored.term.mentions(variable))
        });
        let woken = woken.map(|stored| stored.id).collect();
        self.store.iter_mut().for_each(|stored| stored.term = stored.term.substitute(values));
        self.answers = self.answers.substitute(values);
        for frame in &mut self.frames {
            if let Frame::Goals(goals) = frame {
                *goals = goals.substitute(values);
            }
        }
        woken
    }

    /// A goal that cannot be run, in a state that has no step.
    pub fn blocked(&self) -> Option<&Goal> {
        self.frames
            .iter()
            .rev()
            .find_map(|frame| if let Frame::Goals(goals) = frame { goals.last() } else { None })
    }

    /// The key of the store and the bindings alone. Two outcomes differ exactly if their keys do.
    pub fn outcome(&self) -> Result<Key, Limit> {
        let bare = Self { history: BTreeSet::new(), frames: Vec::new(), ..self.clone() };
        let (key, is_canonical) = bare.arranged(true, false);
        is_canonical.then_some(key).ok_or(Limit::Size("the symmetries of a final store"))
    }

    /// `has_stack` says that the order of frames counts, and `has_order` that of the store.
    pub fn key(&self, has_stack: bool, has_order: bool) -> Key {
        let (key, _) = self.arranged(has_stack, has_order);
        key
    }

    /// The key, and whether every state that is like this one is sure to have it.
    fn arranged(&self, has_stack: bool, has_order: bool) -> (Key, bool) {
        let mut named = BTreeSet::from_iter(self.history.iter().flat_map(|(_, ids)| ids));
        let mut frames = Vec::new();
        for frame in &self.frames {
            let (tag, occurrence, ids) = match frame {
                Frame::Goals(goals) => {
                    let terms = goals.iter().map(Goal::term);
                    frames.extend((!goals.is_empty()).then(|| tagged("goals", terms)));
                    continue;
                }
                Frame::Again(ids) => ("again", 0, &ids[..]),
                Frame::Kept(ids) => ("kept", 0, &ids[..]),
                Frame::HeldBack(ids) => ("held back", 0, &ids[..]),
                Frame::Active(id, occurrence) => ("active", *occurrence, std::slice::from_ref(id)),
            };
            named.extend(ids);
            frames.extend((!ids.is_empty()).then(|| numbered(tag, occurrence, ids)));
        }
        let stored = self.store.iter().map(|stored| {
            let id = named.contains(&stored.id).then(|| identity(&stored.id));
            let tag = if stored.is_away { "away" } else { "stored" };
            tagged(tag, id.into_iter().chain([stored.term.clone()]))
        });
        let mut parts = if has_order { vec![tagged("store", stored)] } else { stored.collect() };
        parts.extend(if has_stack { vec![tagged("stack", frames)] } else { frames });
        parts
            .push(tagged(if self.has_failed { "failed" } else { "answers" }, self.answers.clone()));
        parts.extend(self.history.iter().map(|(rule, ids)| numbered("fired", *rule, ids)));
        let mut parts = Vec::from_iter(parts.into_iter().map(Shared::new));
        let (_, is_canonical) = arrange(&mut parts);
        (Key(parts), is_canonical)
    }
}
