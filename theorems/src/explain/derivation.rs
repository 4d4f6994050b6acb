//! Shows a derivation as numbered lines, each with its sequent and its rule.

use calculus::ill::Sequent;
use kernel::Index;
use kernel::derivation::{Conclusion, Derivation};

use super::{LINES, Shower, counted, listed};

pub fn explain(sequent: &Sequent, derivation: &Derivation) -> Vec<String> {
    let count = derivation.steps.len();
    let mut formulas = sequent.formulas.clone();
    let all = (count <= LINES).then(|| Vec::from_iter(0..count as Index));
    let Some(Ok(conclusions)) = all.map(|all| derivation.conclusions(&mut formulas, &all)) else {
        return vec![format!("the derivation has {}; `--certs` keeps it", counted(count, "step"))];
    };
    let shower = Shower::new(&formulas);
    let sequents: Vec<_> = conclusions.iter().map(|it| show(&shower, it)).collect();
    let width = sequents.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(70);
    let digits = count.to_string().len();
    let lines = sequents.iter().zip(&derivation.steps).zip(1..).map(|((sequent, step), number)| {
        let premises: Vec<_> = step.premises().map(|premise| premise + 1).collect();
        let from = if premises.is_empty() {
            String::new()
        } else {
            format!(", from {}", listed(&premises, " and "))
        };
        format!("{number:>digits$}. {sequent:width$}   {}{from}", step.rule())
    });
    lines.collect()
}

fn show(shower: &Shower, conclusion: &Conclusion) -> String {
    let mut reusable: Vec<_> = conclusion.reusable.iter().copied().collect();
    let mut linear: Vec<_> = conclusion.linear.iter().collect();
    reusable.sort();
    linear.sort();
    let reusable = reusable.into_iter().map(|a| format!("!{}", shower.show(a, true)));
    let linear = linear.into_iter().flat_map(|(&a, &copies)| {
        std::iter::repeat_n(
            shower.show(a, shower.formulas.node(a).is_quantifier()),
            copies.min(100) as usize,
        )
    });
    let hypotheses: Vec<_> = reusable.chain(linear).collect();
    format!("{} |- {}", listed(&hypotheses, ", "), shower.show(conclusion.goal, false))
        .trim_start()
        .into()
}
