//! Picks and makes the figure for a piece of evidence.

mod trees;

use calculus::claim::{About, Claim};
use calculus::limit::Budget;
use calculus::system::Property;
use kernel::countermodel::{Countermodel, Kripke};
use kernel::system::{Argument, Proof};
use kernel::{Evidence, aut};

use crate::explain;
use crate::figure::{Detail, Diagram, Edge, Figure, NODES, Node};
use crate::words::listed;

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
            Some(explain::chain::rows(chain)).filter(|rows| !rows.is_empty()).map(Figure::Chain)
        }
        (About::Shared(claim), _)
            if matches!(claim.property, Property::Bisimilar(_) | Property::Derivable(_)) =>
        {
            let distinction = match evidence {
                Evidence::States(Proof {
                    listing,
                    argument:
                        Argument::Comparison(aut::Proof {
                            argument: aut::Argument::Formula(formulas),
                            ..
                        }),
                }) => Some((&formulas[..], &listing.labels[..])),
                _ => None,
            };
            (distinction.is_some() || detail == Detail::Full).then_some(())?;
            trees::pair(claim, distinction, budget).ok().map(Figure::Diagrams)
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
        let above = Vec::from_iter(
            world.above.iter().map(|&above| model.worlds.len() - 1 - above as usize),
        );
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
