//! Shows a distinguishing formula, in symbols and in words.
//!
//! The formula of an engine is true of the left agent and false of the right.

use kernel::Index;
use kernel::cc::{Distinction, LabelEntry, Modal, Moves};

use super::{SYMBOLS, counted};

struct Reader<'a>(&'a Distinction);

pub fn explain(distinction: &Distinction) -> Vec<String> {
    let mut sizes: Vec<u32> = Vec::new();
    for formula in &distinction.formulas {
        let parts = match formula {
            Modal::And(parts) => parts,
            Modal::Not(part) | Modal::Can { then: part, .. } => std::slice::from_ref(part),
        };
        sizes.push(parts.iter().fold(1, |size, &part| size.saturating_add(sizes[part as usize])));
    }
    let (reader, last) = (Reader(distinction), sizes.len() as Index - 1);
    if sizes[last as usize] > SYMBOLS {
        let parts = counted(sizes.len(), "part");
        return vec![format!("a formula of {parts} tells the agents apart; `--certs` keeps it")];
    }
    let (able, unable, formula) = match *reader.formula(last) {
        Modal::Not(inner) => ("right", "left", inner),
        _ => ("left", "right", last),
    };
    vec![
        format!("the {able} agent {}; the {unable} agent cannot", reader.words(formula)),
        format!("true of the {able} agent only: {}", reader.symbols(formula)),
    ]
}

impl Reader<'_> {
    fn formula(&self, index: Index) -> &Modal {
        &self.0.formulas[index as usize]
    }

    fn label(&self, label: LabelEntry) -> String {
        let (action, store) = match label {
            LabelEntry::Silent => return "tau".into(),
            LabelEntry::Ask(store) => ("ask", store),
            LabelEntry::Tell(store) => ("tell", store),
            LabelEntry::Stop(store) => ("stop", store),
        };
        format!("{action}({})", self.0.graph.constraints[store as usize])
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
                let (label, then) = (self.label(*label), self.symbols(*then));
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
                    _ => format!("do {}", self.label(*label)),
                };
                match self.formula(*then) {
                    Modal::And(parts) if parts.is_empty() => format!("can {step}"),
                    _ => format!("can {step} so that it then {}", self.words(*then)),
                }
            }
        }
    }
}
