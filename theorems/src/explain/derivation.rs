//! Shows a derivation as a tree, with shared steps written out and the far ones left out.

use calculus::ill::{Formula, Sequent};
use kernel::Index;
use kernel::derivation::{Conclusion, Derivation, Step};
use rustc_hash::FxHashMap;

use crate::figure::{Inference, Proof};
use crate::words::{Shower, clipped, counted};

/// The most inferences on a screen, and the most characters in a sequent.
const SCREEN: usize = 40;
const LENGTH: usize = 300;
/// A derivation with more steps is not checked again for the sake of a picture.
const STEPS: usize = 100_000;

pub fn explain(sequent: &Sequent, derivation: &Derivation, width: usize) -> Vec<String> {
    let tree = tree(sequent, derivation, SCREEN);
    let is_whole = tree.as_ref().is_some_and(|tree| tree.0.iter().all(|step| step.rule.is_some()));
    let note = format!(
        "the derivation has {}; `--certs` keeps them all",
        counted(derivation.steps.len(), "step")
    );
    tree.into_iter().flat_map(|tree| tree.lines(width)).chain((!is_whole).then_some(note)).collect()
}

/// The inferences nearest to the root, at most `most` of them.
pub fn tree(sequent: &Sequent, derivation: &Derivation, most: usize) -> Option<Proof> {
    let last = derivation.steps.len().checked_sub(1).filter(|&last| last < STEPS)?;
    let (mut steps, mut above) = (vec![last as Index], Vec::new());
    while let Some(&step) = steps.get(above.len()) {
        let premises = Vec::from_iter(derivation.steps[step as usize].premises());
        let places =
            Some(steps.len()..steps.len() + premises.len()).filter(|places| places.end <= most);
        steps.extend(premises.into_iter().filter(|_| places.is_some()));
        above.push(places);
    }
    let mut formulas = sequent.formulas.clone();
    let conclusions = derivation.conclusions(&mut formulas, &steps).ok()?;
    let (shower, mut texts) = (Shower::new(&formulas), FxHashMap::default());
    let mut text = |a, is_operand| {
        texts.entry((a, is_operand)).or_insert_with(|| shower.show(a, is_operand)).clone()
    };
    let (mut inferences, mut waiting) = (Vec::new(), vec![(0, 0)]);
    while let Some((place, depth)) = waiting.pop() {
        let rule =
            above[place].as_ref().map(|_| derivation.steps[steps[place] as usize].rule().into());
        let sequent = show(&conclusions[place], &shower, &mut text);
        let premises = above[place].clone().unwrap_or_default();
        // To move `!A` among the reusable hypotheses changes nothing that is shown.
        let is_idle = premises.len() == 1
            && show(&conclusions[premises.start], &shower, &mut text) == sequent
            && matches!(derivation.steps[steps[place] as usize], Step::BangLeft { .. });
        inferences.extend((!is_idle).then_some(Inference { depth, sequent, rule }));
        waiting.extend(premises.rev().map(|premise| (premise, depth + usize::from(!is_idle))));
    }
    Some(Proof(inferences))
}

fn show(
    conclusion: &Conclusion,
    shower: &Shower,
    text: &mut dyn FnMut(Formula, bool) -> String,
) -> String {
    let reusable = conclusion.reusable.iter().map(|&a| (false, a, 1));
    let mut all = Vec::from_iter(
        reusable.chain(conclusion.linear.iter().map(|(&a, &copies)| (true, a, copies))),
    );
    all.sort_unstable();
    let (mut hypotheses, goal) = (String::new(), text(conclusion.goal, false));
    for (is_linear, a, _) in all
        .into_iter()
        .flat_map(|entry @ (_, _, copies)| std::iter::repeat_n(entry, copies as usize))
    {
        hypotheses += if hypotheses.is_empty() { "" } else { ", " };
        if hypotheses.len() > LENGTH {
            hypotheses += "...";
            break;
        }
        hypotheses += &match is_linear {
            true => text(a, shower.formulas.node(a).is_quantifier()),
            false => format!("!{}", text(a, true)),
        };
    }
    format!("{hypotheses} |- {}", clipped(&goal, LENGTH)).trim_start().into()
}
