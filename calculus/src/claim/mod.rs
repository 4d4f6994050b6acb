//! What can be claimed, and what can be run.
//!
//! A [`Claim`] stands alone: it holds all the declarations that it needs.

mod logic;

use std::any::Any;
use std::fmt::Debug;
use std::sync::Arc;

use crate::constraint::Constraint;
use crate::term::Name;
use crate::{aut, chr, defined, ill, lcc, lo, net, open, reactive, system};

pub use logic::Logic;

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Name,
    /// Whether `not` stands before it an odd number of times.
    pub negated: bool,
    pub about: About,
}

impl Claim {
    /// A claim without `not`.
    pub fn new(name: impl Into<Name>, about: About) -> Self {
        Self { name: name.into(), negated: false, about }
    }
}

/// What a claim says, apart from any `not`.
#[derive(Clone, Debug)]
pub enum About {
    Lcc(lcc::Theory, lcc::Property),
    Lo(lo::Program, lo::Property),
    Chr(Arc<chr::Program>, chr::Property),
    /// The first constraint entails the second.
    Entails(Constraint, Constraint),
    /// A claim about what agents of a defined calculus make of their inputs.
    Reactive(Arc<reactive::Claim>),
    /// One of the claims that all calculi share.
    Shared(Arc<system::Shared>),
    /// The rules of a defined calculus derive it.
    Derived(defined::Instance, defined::Premise),
    /// Every instance of the law holds. It may have no metavariables, and then is its one instance.
    General(Arc<dyn Law>),
    /// The sequent is provable.
    Ill(Arc<ill::Sequent>),
    /// The two transition systems are related.
    Aut(Arc<aut::Comparison>),
    /// The net is safe.
    Net(Arc<net::Net>),
}

/// Claims and side conditions under connectives, which may have metavariables.
pub trait Law: Any + Debug + Send + Sync {
    fn logic(&self) -> &Logic;

    fn has_metavariables(&self) -> bool;

    /// Its parts, given the text of a value for each metavariable, or why those are no such values.
    fn members(&self, values: &[String]) -> Result<Vec<Member>, String>;

    /// Its parts with the metavariables left in.
    fn schema(&self) -> open::Schema;

    /// Reads a phrase of its defined calculus, which may have its metavariables and the further `variables`,
    /// as `var` declares them. A hole is the metavariable after the last.
    fn phrase(
        &self,
        text: &str,
        category: defined::Category,
        variables: &str,
    ) -> Result<defined::Pattern, String>;
}

/// A part of an instance, with its `not`.
pub enum Member {
    Claim(Box<Claim>),
    /// The truth of a side condition.
    Condition(bool),
}

/// An agent or a goal, with the declarations that give it a meaning.
#[derive(Clone, Debug)]
pub enum Subject {
    Lcc(lcc::Theory, lcc::Agent),
    /// With the store that its runs start in, unless that is the empty one.
    Defined(defined::Instance, defined::Pattern, Option<defined::Pattern>),
    /// The rules that bear on a goal, or else all.
    Lo(lo::Program),
    Chr(Arc<chr::Program>, chr::Query),
}
