//! Writes the connectives between the parts of a claim.

use calculus::claim::Logic;

/// `part` gives the text of the part at a position.
pub fn text(logic: &Logic, part: &dyn Fn(usize) -> String) -> String {
    let operand = |own: &Logic| match own {
        Logic::Part(_) | Logic::Not(_) => text(own, part),
        _ => format!("({})", text(own, part)),
    };
    let joined = |all: &[Logic], word: &str| Vec::from_iter(all.iter().map(operand)).join(word);
    match logic {
        Logic::Part(position) => part(*position),
        Logic::Not(inner) => format!("not ({})", text(inner, part)),
        Logic::And(all) => joined(all, " and "),
        Logic::Or(all) => joined(all, " or "),
        Logic::Implies(all) => joined(all, " implies "),
        Logic::Iff(sides) => joined(&sides[..], " iff "),
    }
}
