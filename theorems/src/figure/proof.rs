//! Proof trees, and their layout on a grid of characters.
//!
//! A tree is listed from its root, each inference before its premises, with its depth.

use serde::{Deserialize, Serialize};

use crate::words::clipped;

/// The columns between two premises.
const GAP: usize = 3;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Proof(pub Vec<Inference>);

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Inference {
    pub depth: usize,
    pub sequent: String,
    /// None where the proof above it is left out. It is empty for a premise of a rule, which has no
    /// bar above it.
    pub rule: Option<String>,
}

/// Rows are counted upwards from the root.
#[derive(Default)]
pub struct Sheet<'a> {
    pub width: usize,
    /// Each inference with the column of its sequent, and the columns of the bar above it.
    pub places: Vec<(&'a Inference, usize, [usize; 2])>,
}

impl Inference {
    pub fn has_bar(&self) -> bool {
        !self.label().is_empty()
    }

    pub fn label(&self) -> &str {
        self.rule.as_deref().unwrap_or("...")
    }
}

impl Proof {
    pub fn premises(&self, conclusion: usize) -> impl Iterator<Item = usize> {
        let depth = self.0[conclusion].depth;
        let above =
            (conclusion + 1..self.0.len()).take_while(move |&index| self.0[index].depth > depth);
        above.filter(move |&index| self.0[index].depth - 1 == depth)
    }

    /// The tree without the inferences that are deeper than `most`.
    pub fn up_to(&self, most: usize) -> Self {
        let kept = self.0.iter().enumerate().filter(|(_, inference)| inference.depth <= most).map(
            |(index, inference)| {
                let is_cut = inference.depth == most && self.premises(index).next().is_some();
                Inference { rule: inference.rule.clone().filter(|_| !is_cut), ..inference.clone() }
            },
        );
        Self(kept.collect())
    }

    pub fn height(&self) -> usize {
        self.0.iter().map(|inference| inference.depth.saturating_add(1)).max().unwrap_or(0)
    }

    pub fn sheet(&self) -> Sheet<'_> {
        if self.0.is_empty() { Sheet::default() } else { self.sheet_of(0) }
    }

    /// The last place is that of the conclusion.
    fn sheet_of(&self, conclusion: usize) -> Sheet<'_> {
        let (mut sheet, mut span, inference) = (Sheet::default(), None, &self.0[conclusion]);
        for premise in self.premises(conclusion) {
            let own =
                self.sheet_of(premise).moved(if span.is_some() { sheet.width + GAP } else { 0 });
            let (last, start, _) = own.places[own.places.len() - 1];
            span = Some([
                span.map_or(start, |[left, _]: [usize; 2]| left),
                start + last.sequent.chars().count(),
            ]);
            sheet.width = own.width;
            sheet.places.extend(own.places);
        }
        let length = inference.sequent.chars().count();
        let [left, right] = span.unwrap_or([0, length]);
        let shift = length.saturating_sub(left + right).div_ceil(2);
        let start = (left + right + 2 * shift - length) / 2;
        let bar = [start.min(left + shift), (start + length).max(right + shift)];
        sheet = sheet.moved(shift);
        sheet.width = sheet.width.max(bar[1] + 1 + inference.label().chars().count());
        sheet.places.push((inference, start, bar));
        sheet
    }

    /// The tree with its root at the bottom if that fits the width, and else as an outline.
    pub fn lines(&self, width: usize) -> Vec<String> {
        let sheet = self.sheet();
        if sheet.width > width {
            let mut lines = Vec::new();
            self.outline(0, ["", ""], width, &mut lines);
            return lines;
        }
        let mut rows = vec![String::new(); 2 * self.height()];
        for (inference, start, [left, right]) in sheet.places {
            let bar = if inference.rule.is_some() { "─" } else { "┄" }.repeat(right - left);
            let texts = [
                (start, inference.sequent.clone()),
                (left, format!("{bar} {}", inference.label())),
            ];
            for (row, (column, text)) in rows[2 * inference.depth..]
                .iter_mut()
                .zip(texts)
                .take(1 + usize::from(inference.has_bar()))
            {
                *row = format!("{row:column$}{text}");
            }
        }
        rows.into_iter().rev().skip_while(String::is_empty).collect()
    }

    /// The root comes first, and an only premise stands right below its conclusion.
    fn outline(
        &self,
        index: usize,
        [first, rest]: [&str; 2],
        width: usize,
        lines: &mut Vec<String>,
    ) {
        let (inference, premises) = (&self.0[index], Vec::from_iter(self.premises(index)));
        let room =
            width.saturating_sub(first.chars().count() + inference.label().len() + 5).max(20);
        lines.push(format!(
            "{first}{}   [{}]",
            clipped(&inference.sequent, room),
            inference.label()
        ));
        for (position, &premise) in premises.iter().enumerate() {
            let marks = match premises.len() - position {
                _ if premises.len() == 1 => ["", ""],
                1 => ["└ ", "  "],
                _ => ["├ ", "│ "],
            };
            let [first, rest] = marks.map(|mark| format!("{rest}{mark}"));
            self.outline(premise, [&first, &rest], width, lines);
        }
    }
}

impl Sheet<'_> {
    fn moved(mut self, columns: usize) -> Self {
        for (_, start, bar) in &mut self.places {
            (*start, *bar) = (*start + columns, bar.map(|column| column + columns));
        }
        Self { width: self.width + columns, ..self }
    }
}
