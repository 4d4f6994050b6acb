//! Calculi that are defined by a grammar and rules, and the one interpreter that gives them meaning.
//!
//! A [`Definition`] is plain data. Its rules are written over [`Pattern`]s, which the
//! [`Interpreter`] matches against [`Tree`]s and builds new ones from.

mod absent;
mod assumed;
mod building;
mod definition;
mod equality;
mod grammar;
mod halves;
mod interpreter;
mod judgement;
mod law;
mod links;
mod matching;
mod names;
mod notation;
mod outline;
mod pattern;
mod printer;
pub mod soft;
mod sorts;
mod store_use;
mod tree;

pub use definition::{
    Agent, Definition, Instance, Judgement, Premise, Rule, STEP, Theory, Translation,
};
pub use grammar::{Category, Grammar, Grouping, Production, Symbol};
pub use halves::Split;
pub use interpreter::{Derivation, Goal, Interpreter, Question, Trees};
pub use law::Law;
pub(crate) use matching::Slot;
pub use notation::{Meta, Notation, Refusal, Signature, Test, is_term};
pub use pattern::{Binding, Pattern, Primitive, Template};
pub use printer::{filled, spaced};
pub use store_use::StoreUse;
pub use tree::{Node, Tree};
