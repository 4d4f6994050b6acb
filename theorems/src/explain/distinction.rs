//! Shows a distinguishing formula, in symbols and in words.
//!
//! The formula of an engine is true of the left side and false of the right.

use calculus::aut::{Comparison, SILENT};
use calculus::cc::Equivalence;
use kernel::cc::{Distinction, LabelEntry, Modal, Moves};
use kernel::{Index, aut};

use crate::words::{SYMBOLS, counted, tree_sizes};

struct Reader<'a> {
    formulas: &'a [Modal],
    /// The text of a label.
    action: &'a dyn Fn(LabelEntry) -> String,
}

pub fn of_agents(distinction: &Distinction) -> Vec<String> {
    let store = |index: Index| &distinction.graph.constraints[index as usize];
    let action = &|label| match label {
        LabelEntry::Silent => "tau".into(),
        LabelEntry::Ask(index) => format!("ask({})", store(index)),
        LabelEntry::Tell(index) => format!("tell({})", store(index)),
        LabelEntry::Stop(index) => format!("stop({})", store(index)),
    };
    explain(
        &Reader { formulas: &distinction.formulas, action },
        ["the left agent", "the right agent"],
    )
}

pub fn of_systems(comparison: &Comparison, formulas: &[aut::Modal]) -> Vec<String> {
    const MARK: &str = "<initial>";
    let label = |index: Index| {
        comparison
            .labels
            .get_index(index as usize)
            .map_or(MARK.into(), |text| format!("\"{text}\""))
    };
    let is_weak = comparison.relation != Equivalence::Equal;
    let mut lines = of_labels(formulas, is_weak, &label, ["the left system", "the right system"]);
    if comparison.relation == Equivalence::Congruent && lines[0].contains(MARK) {
        lines.push(format!("a system can do {MARK} only as long as it has taken no step at all"));
    }
    lines
}

/// A formula that is true of the first of the two sides. `label` gives the text of a visible label.
pub fn of_labels(
    formulas: &[aut::Modal],
    is_weak: bool,
    label: &dyn Fn(Index) -> String,
    sides: [&str; 2],
) -> Vec<String> {
    let moves = if is_weak { Moves::Weak } else { Moves::Strong };
    let modal = |formula: &aut::Modal| match *formula {
        aut::Modal::And(ref parts) => Modal::And(parts.clone()),
        aut::Modal::Not(part) => Modal::Not(part),
        aut::Modal::Can(SILENT, then) => Modal::Can { moves, label: LabelEntry::Silent, then },
        aut::Modal::Can(label, then) => Modal::Can { moves, label: LabelEntry::Tell(label), then },
    };
    let action =
        &|entry| if let LabelEntry::Tell(index) = entry { label(index) } else { "tau".into() };
    explain(&Reader { formulas: &Vec::from_iter(formulas.iter().map(modal)), action }, sides)
}

fn explain(reader: &Reader, [left, right]: [&str; 2]) -> Vec<String> {
    let sizes = tree_sizes(reader.formulas.iter().map(|formula| match formula {
        Modal::And(parts) => parts.clone(),
        Modal::Not(part) | Modal::Can { then: part, .. } => vec![*part],
    }));
    let last = sizes.len() as Index - 1;
    if sizes[last as usize] > SYMBOLS {
        let parts = counted(sizes.len(), "part");
        return vec![format!("a formula of {parts} tells the two apart; `--certs` keeps it")];
    }
    let (able, unable, formula) = match *reader.formula(last) {
        Modal::Not(inner) => (right, left, inner),
        _ => (left, right, last),
    };
    vec![
        format!("{able} {}; {unable} cannot", reader.words(formula)),
        format!("true of {able} only: {}", reader.symbols(formula)),
    ]
}

impl Reader<'_> {
    fn formula(&self, index: Index) -> &Modal {
        &self.formulas[index as usize]
    }

    fn symbols(&self, index: Index) -> String {
        match self.formula(index) {
            Modal::And(parts) if parts.is_empty() => "true".into(),
            Modal::And(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.symbols(part)).collect();
                format!("({})", parts.join(" and "))
            }
            Modal::Not(part) => format!("not {}", self.symbols(*part)),
            Modal::Can { moves, label, then } => {
                let (label, then) = ((self.action)(*label), self.symbols(*then));
                match moves {
                    Moves::Strong => format!("<{label}> {then}"),
                    Moves::Weak => format!("<<{label}>> {then}"),
                    Moves::Rooted => format!("<<{label}>>+ {then}"),
                }
            }
        }
    }

    fn words(&self, index: Index) -> String {
        match self.formula(index) {
            Modal::And(parts) => {
                let parts: Vec<_> = parts.iter().map(|&part| self.words(part)).collect();
                format!("both ({})", parts.join(") and ("))
            }
            Modal::Not(part) => match self.words(*part).strip_prefix("can ") {
                Some(ability) => format!("cannot {ability}"),
                None => format!("does not satisfy {}", self.symbols(*part)),
            },
            Modal::Can { moves, label, then } => {
                let step = match (moves, label) {
                    (Moves::Strong, LabelEntry::Silent) => "take a silent step".into(),
                    (Moves::Rooted, LabelEntry::Silent) => "take one or more silent steps".into(),
                    (Moves::Weak, LabelEntry::Silent) => "take any number of silent steps".into(),
                    _ => format!("do {}", (self.action)(*label)),
                };
                match self.formula(*then) {
                    Modal::And(parts) if parts.is_empty() => format!("can {step}"),
                    _ => format!("can {step} so that it then {}", self.words(*then)),
                }
            }
        }
    }
}
