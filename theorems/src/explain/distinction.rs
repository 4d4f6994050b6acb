//! Shows a distinguishing formula, in symbols and in words.
//!
//! The formula of an engine is true of the left side and false of the right.

use calculus::aut::{Comparison, Equivalence, SILENT};
use kernel::Index;
use kernel::aut::Modal;

use crate::words::{SYMBOLS, counted, tree_sizes};

/// A table of formulas, of which the last is the whole.
pub struct Formulas<'a> {
    pub all: &'a [Modal],
    pub is_weak: bool,
    /// The label of the step that a side has only while it has taken no other.
    pub initial: Index,
}

/// How a modality moves.
#[derive(Clone, Copy, PartialEq)]
pub enum Moves {
    /// One step.
    Strong,
    /// One step among silent ones, or for the silent label any number of those.
    Weak,
    /// One silent step or more.
    Rooted,
}

impl Formulas<'_> {
    pub fn get(&self, index: Index) -> &Modal {
        &self.all[index as usize]
    }

    /// The moves of `Can(label, then)`, and what must be true after one. To have left the initial state
    /// by silent steps is to have taken one at least.
    pub fn modality(&self, label: Index, then: Index) -> (Moves, Vec<Index>) {
        let mut parts =
            if let Modal::And(parts) = self.get(then) { parts.clone() } else { vec![then] };
        let has_left = |part: &Index| matches!(*self.get(*part), Modal::Not(inner) if matches!(self.get(inner), Modal::Can(own, _) if *own == self.initial));
        if label == SILENT && parts.iter().any(has_left) {
            parts.retain(|part| !has_left(part));
            return (Moves::Rooted, parts);
        }
        (if self.is_weak { Moves::Weak } else { Moves::Strong }, parts)
    }
}

pub fn of_systems(comparison: &Comparison, all: &[Modal]) -> Vec<String> {
    let formulas = Formulas {
        all,
        is_weak: comparison.relation != Equivalence::Equal,
        initial: comparison.labels.len() as Index,
    };
    explain(
        &formulas,
        &|label| format!("\"{}\"", comparison.labels[label as usize]),
        ["the left system", "the right system"],
    )
}

/// The text of the label [`Formulas::initial`].
const INITIAL: &str = "<initial>";

/// A formula that is true of the first of the two sides. `label` gives the text of a visible label.
pub fn explain(
    formulas: &Formulas,
    label: &dyn Fn(Index) -> String,
    [left, right]: [&str; 2],
) -> Vec<String> {
    let sizes = tree_sizes(formulas.all.iter().map(|formula| match formula {
        Modal::And(parts) => parts.clone(),
        Modal::Not(part) | Modal::Can(_, part) => vec![*part],
    }));
    let last = sizes.len() as Index - 1;
    if sizes[last as usize] > SYMBOLS {
        let parts = counted(sizes.len(), "part");
        return vec![format!("a formula of {parts} tells the two apart; `--certs` keeps it")];
    }
    let (able, unable, formula) = match *formulas.get(last) {
        Modal::Not(inner) => (right, left, inner),
        _ => (left, right, last),
    };
    let reader = Reader { formulas, label };
    let mut lines = vec![
        format!("{able} {}; {unable} cannot", reader.words(&[formula])),
        format!("true of {able} only: {}", reader.symbols(&[formula])),
    ];
    lines.extend(
        lines[0].contains(INITIAL).then(|| {
            format!("a side can do {INITIAL} only as long as it has taken no step at all")
        }),
    );
    lines
}

struct Reader<'a> {
    formulas: &'a Formulas<'a>,
    label: &'a dyn Fn(Index) -> String,
}

impl Reader<'_> {
    fn action(&self, label: Index) -> String {
        match label {
            SILENT => "tau".into(),
            _ if label == self.formulas.initial => INITIAL.into(),
            _ => (self.label)(label),
        }
    }

    /// The conjunction of these formulas.
    fn symbols(&self, conjuncts: &[Index]) -> String {
        let &[only] = conjuncts else {
            let texts = Vec::from_iter(conjuncts.iter().map(|&part| self.symbols(&[part])));
            return if texts.is_empty() {
                "true".into()
            } else {
                format!("({})", texts.join(" and "))
            };
        };
        match *self.formulas.get(only) {
            Modal::And(ref parts) => self.symbols(parts),
            Modal::Not(part) => format!("not {}", self.symbols(&[part])),
            Modal::Can(label, then) => {
                let (moves, then) = self.formulas.modality(label, then);
                let (label, then) = (self.action(label), self.symbols(&then));
                match moves {
                    Moves::Strong => format!("<{label}> {then}"),
                    Moves::Weak => format!("<<{label}>> {then}"),
                    Moves::Rooted => format!("<<{label}>>+ {then}"),
                }
            }
        }
    }

    fn words(&self, conjuncts: &[Index]) -> String {
        let &[only] = conjuncts else {
            return format!(
                "both ({})",
                Vec::from_iter(conjuncts.iter().map(|&part| self.words(&[part]))).join(") and (")
            );
        };
        match *self.formulas.get(only) {
            Modal::And(ref parts) => self.words(parts),
            Modal::Not(part) => match self.words(&[part]).strip_prefix("can ") {
                Some(ability) => format!("cannot {ability}"),
                None => format!("does not satisfy {}", self.symbols(&[part])),
            },
            Modal::Can(label, then) => {
                let (moves, then) = self.formulas.modality(label, then);
                let step = match (moves, label) {
                    (Moves::Strong, SILENT) => "take a silent step".into(),
                    (Moves::Rooted, _) => "take one or more silent steps".into(),
                    (Moves::Weak, SILENT) => "take any number of silent steps".into(),
                    _ => format!("do {}", self.action(label)),
                };
                if then.is_empty() {
                    format!("can {step}")
                } else {
                    format!("can {step} so that it then {}", self.words(&then))
                }
            }
        }
    }
}
