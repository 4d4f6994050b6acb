//! Short texts for counts, lists and sequents, as remarks and explanations use them.

use std::fmt::Display;

use calculus::ill::{Formula, Formulas, Sequent};
use kernel::Index;

/// The most connectives in a formula or an agent that is shown.
pub const SYMBOLS: u32 = 300;

/// The text, or its start and `...`, in at most `most` characters.
pub fn clipped(text: &str, most: usize) -> String {
    match text.chars().nth(most) {
        Some(_) => text.chars().take(most.saturating_sub(3)).chain("...".chars()).collect(),
        None => text.into(),
    }
}

pub fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// The first items, and how many more there are.
pub fn listed(items: &[impl Display], separator: &str) -> String {
    const SHOWN: usize = 40;
    let mut texts: Vec<_> = items.iter().take(SHOWN).map(ToString::to_string).collect();
    texts.extend((items.len() > SHOWN).then(|| format!("and {} more", items.len() - SHOWN)));
    texts.join(separator)
}

/// A sequent on one line.
pub fn sequent(sequent: &Sequent) -> String {
    let shower = Shower::new(&sequent.formulas);
    let hypotheses =
        Vec::from_iter(sequent.hypotheses.iter().map(|&hypothesis| shower.show(hypothesis, false)));
    format!("{} |- {}", listed(&hypotheses, ", "), shower.show(sequent.goal, false))
}

/// Shows the formulas of a table that are small enough.
pub struct Shower<'a> {
    pub formulas: &'a Formulas,
    sizes: Vec<u32>,
}

impl<'a> Shower<'a> {
    pub fn new(formulas: &'a Formulas) -> Self {
        let parts = formulas.iter().map(|(_, node)| node.parts().map(|part| part.index() as Index));
        Self { formulas, sizes: tree_sizes(parts) }
    }

    /// The formula, in parentheses if `is_operand` and it needs them.
    pub fn show(&self, formula: Formula, is_operand: bool) -> String {
        let node = self.formulas.node(formula);
        match self.sizes[formula.index()] {
            size if size > SYMBOLS => format!("<formula {}>", formula.index()),
            _ if is_operand && (node.parts().count() > 1 || node.is_quantifier()) => {
                format!("({})", self.formulas.show(formula))
            }
            _ => self.formulas.show(formula).to_string(),
        }
    }
}

/// The size of each entry of a table if it were written out, given the earlier entries in each.
pub fn tree_sizes(table: impl Iterator<Item = impl IntoIterator<Item = Index>>) -> Vec<u32> {
    let mut sizes: Vec<u32> = Vec::new();
    for parts in table {
        sizes.push(
            parts.into_iter().fold(1, |size, part| size.saturating_add(sizes[part as usize])),
        );
    }
    sizes
}

/// A number as a fraction if that is short, and else roughly.
pub fn fraction(number: &calculus::term::Number) -> String {
    const LONGEST: usize = 40;
    Some(number.to_string())
        .filter(|exact| exact.len() <= LONGEST)
        .unwrap_or_else(|| format!("about {:.9}", number.to_f64().value()))
}
