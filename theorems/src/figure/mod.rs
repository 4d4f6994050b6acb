//! What there is to draw of a piece of evidence, apart from any format.
//!
//! A figure is plain text in a small structure, so results can carry it as JSON. One that was read
//! back may have any indexes, and whoever draws it passes over those that lead nowhere.

mod proof;
mod trees;

use calculus::cc::Property;
use calculus::claim::{About, Claim};
use calculus::limit::Budget;
use kernel::Evidence;
use kernel::countermodel::{Countermodel, Kripke};
use serde::{Deserialize, Serialize};

pub use proof::{Inference, Proof, Sheet};

use crate::explain::{self, listed};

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

/// The text, or its start and `...`, in at most `most` characters.
pub fn clipped(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most.saturating_sub(3)).chain("...".chars()).collect(),
        None => text.into(),
    }
}

/// The figure of evidence that the kernel has accepted.
pub(crate) fn of(
    claim: &Claim,
    evidence: &Evidence,
    detail: Detail,
    budget: &Budget,
) -> Option<Figure> {
    match (&claim.about, evidence) {
        (About::Ill(sequent), Evidence::Derivation(proof)) => explain::derivation::tree(
            sequent,
            proof,
            if detail == Detail::Full { 300 } else { 100 },
        )
        .map(Figure::Proof),
        (_, Evidence::Countermodel(Countermodel::Kripke(model))) => {
            Some(Figure::Diagrams(vec![worlds(model)]))
        }
        (_, Evidence::RewriteChain(chain)) => {
            Some(explain::chain::rows(chain)).filter(|it| !it.is_empty()).map(Figure::Chain)
        }
        (
            About::Cc(
                theory,
                Property::Related(_, left, right) | Property::Derivable(_, left, right),
            ),
            _,
        ) => {
            let distinction =
                if let Evidence::DistinguishingFormula(it) = evidence { Some(it) } else { None };
            (distinction.is_some() || detail == Detail::Full).then_some(())?;
            trees::pair(theory, [left, right], distinction, budget).ok().map(Figure::Diagrams)
        }
        (About::Chr(program, calculus::chr::Property::Derives(goal, store)), _) => {
            let about =
                About::Ill(calculus::chr::logic::reading(program, goal, store).ok()?.into());
            of(&Claim { about, ..claim.clone() }, evidence, detail, budget)
        }
        (About::General(_), _) => {
            let (claim, evidence) = explain::last_part(claim, evidence)?;
            of(&claim, evidence, detail, budget)
        }
        (About::Derived(instance, premise), _) => explain::system::derivation(instance, premise)
            .map(|proof| Figure::Inferences(vec![proof])),
        _ => None,
    }
}

/// The worlds have the names that the explanation gives them.
fn worlds(model: &Kripke) -> Diagram {
    let mut diagram = Diagram {
        title: "a Kripke model: an atom stays true along the arrows".into(),
        ..Diagram::default()
    };
    for (from, world) in model.worlds.iter().rev().take(NODES).enumerate() {
        let above =
            Vec::from_iter(world.above.iter().map(|&it| model.worlds.len() - 1 - it as usize));
        let atoms =
            if world.atoms.is_empty() { "no atom".into() } else { listed(&world.atoms, ", ") };
        diagram.nodes.push(Node {
            label: format!("w{from}: {atoms}"),
            is_open: above.iter().any(|&to| to >= NODES),
        });
        let edge = |to| Edge { from, to, label: String::new(), is_marked: false };
        diagram.edges.extend(above.into_iter().filter(|&to| to < NODES).map(edge));
    }
    diagram
}
