//! Calculi that are defined by a grammar and rules, and the one interpreter that gives them meaning.
//!
//! A [`Definition`] is plain data. Its rules are written over [`Pattern`]s, which the
//! [`Interpreter`] matches against [`Tree`]s and builds new ones from. Reading and printing are in
//! [`text`], and nothing outside it depends on them but to show a tree.

mod building;
mod configuration;
mod definition;
mod equality;
mod grammar;
mod interpreter;
mod linear;
mod matching;
mod pattern;
pub mod text;
mod tree;

pub use configuration::Machine;
pub use definition::{
    Agent, Definition, Instance, Judgement, Premise, Rule, STEP, Theory, Translation,
};
pub use grammar::{Category, Grammar, Grouping, Production, Symbol};
pub use interpreter::{Derivation, Goal, Interpreter, Question};
pub use linear::Linearizer;
pub use pattern::{Pattern, Template};
pub use tree::{Node, Tree};
