//! What there is to draw of a piece of evidence, apart from any format.
//!
//! A figure is plain text in a small structure, so results can carry it as JSON. One that was read
//! back may have any indexes, and whoever draws it passes over those that lead nowhere.

mod proof;

use serde::{Deserialize, Serialize};

pub use crate::words::clipped;
pub use proof::{Inference, Proof, Sheet};

/// The most states or worlds in a diagram that is laid out.
pub const NODES: usize = 40;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detail {
    /// What costs little beside the verdict.
    Brief,
    Full,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Figure {
    Proof(Proof),
    /// Rules or derivations of a defined calculus, one below the other.
    Inferences(Vec<Proof>),
    /// Side by side.
    Diagrams(Vec<Diagram>),
    /// The name of each law that is used, and the two sides of its instance.
    Chain(Vec<[String; 3]>),
    Lines(Notation, Vec<String>),
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Notation {
    #[default]
    Prose,
    Agent,
    Logic,
}

/// The first node is the root.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Diagram {
    pub title: String,
    pub notation: Notation,
    pub nodes: Vec<Node>,
    pub edges: Vec<Edge>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Node {
    pub label: String,
    /// Whether it has edges that are left out.
    pub is_open: bool,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Edge {
    pub from: usize,
    pub to: usize,
    pub label: String,
    /// Whether it is part of the difference between two agents.
    pub is_marked: bool,
}
