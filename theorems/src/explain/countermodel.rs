//! Tells how to check a countermodel by hand: the model, its rules, and the value of each formula.

use calculus::ill::Sequent;
use kernel::Rejection;
use kernel::countermodel::{Countermodel, Kripke, Phase, Structure, Weight, Weights};

use super::shortened;
use crate::words::{self, Shower, listed};

/// The most formulas whose values are all listed.
const VALUES: usize = 40;

type Lines = Result<Vec<String>, Rejection>;

pub fn explain(sequent: &Sequent, model: &Countermodel) -> Vec<String> {
    let mut lines = match model {
        Countermodel::Kripke(model) => kripke(sequent, model),
        Countermodel::Weights(model) => weights(sequent, model),
        Countermodel::Phase(model) => phase(sequent, model),
        Countermodel::Structure(model) => return structure(sequent, model).unwrap_or_default(),
    }
    .unwrap_or_default();
    if sequent.formulas.iter().any(|(_, node)| node.is_quantifier()) {
        lines.push("An atom with `_` stands for all its instances, so a quantifier has the value of its body.".into());
    }
    lines
}

fn structure(sequent: &Sequent, structure: &Structure) -> Lines {
    let (expanded, last) = (structure.expansion(sequent)?, structure.size - 1);
    let values =
        Vec::from_iter(structure.values.iter().map(|(term, value)| format!("{term} = {value}")));
    let with =
        if values.is_empty() { String::new() } else { format!(", with {}", listed(&values, ", ")) };
    let head = format!("Let the terms range over 0..{last}{with}. A proof would then give one of");
    Ok([
        vec![head, format!("  {}", words::sequent(&expanded))],
        explain(&expanded, &structure.model),
    ]
    .concat())
}

/// The value of every formula, or if there are many, of the hypotheses and the goal.
fn table(sequent: &Sequent, value: impl Fn(usize) -> String) -> Vec<String> {
    let formulas = &sequent.formulas;
    let shower = Shower::new(formulas);
    let mut shown: calculus::OrderedSet<_> = match formulas.count() {
        ..=VALUES => formulas.iter().map(|(a, _)| a).filter(|&a| formulas.is_closed(a)).collect(),
        _ => sequent.hypotheses.iter().copied().take(VALUES).collect(),
    };
    shown.insert(sequent.goal);
    let texts: Vec<_> = shown.iter().map(|&formula| shower.show(formula, false)).collect();
    let width = texts.iter().map(|text| text.chars().count()).max().unwrap_or(0).min(60);
    let lines = shown.iter().zip(texts).map(|(&formula, text)| {
        let role = match (sequent.hypotheses.contains(&formula), formula == sequent.goal) {
            (true, true) => "   (hypothesis and goal)",
            (true, false) => "   (hypothesis)",
            (false, true) => "   (goal)",
            (false, false) => "",
        };
        format!("  {text:width$}   {}{role}", value(formula.index()))
    });
    lines.collect()
}

fn kripke(sequent: &Sequent, model: &Kripke) -> Lines {
    let values = model.of_all(&sequent.formulas)?;
    let mut lines = vec![
        "Read `*` and `&` as \"and\", `+` as \"or\", `-o` as \"implies\", `1` and `top` as true, `0` as false,".into(),
        "and drop `!`. A provable sequent is then true in every model of intuitionistic logic.".into(),
    ];
    let atoms =
        |atoms: &[String]| if atoms.is_empty() { "no atom".into() } else { listed(atoms, ", ") };
    if let [world] = &model.worlds[..] {
        lines.push(format!(
            "Let these be true, and every other atom false: {}.",
            atoms(&world.atoms)
        ));
        lines.extend(table(sequent, |formula| values[formula][0].to_string()));
        lines.push("Every hypothesis is true and the goal is false.".into());
        return Ok(lines);
    }
    // The last world is the lowest, so it is called w0.
    let count = model.worlds.len();
    let name = |world: usize| format!("w{}", count - 1 - world);
    lines.push(
        "Take these worlds. An atom that is true in one is true in all that lie above it, and"
            .into(),
    );
    lines.push(
        "`A -o B` is true in a world if `B` is true wherever `A` is, in that world and above."
            .into(),
    );
    lines.extend(shortened(model.worlds.iter().enumerate().rev().map(|(index, world)| {
        let above: Vec<_> = world.above.iter().map(|&world| name(world as usize)).collect();
        let above = if above.is_empty() {
            String::new()
        } else {
            format!("; above it: {}", listed(&above, ", "))
        };
        format!("  {} makes true: {}{above}", name(index), atoms(&world.atoms))
    })));
    lines.push("The worlds in which each formula is true:".into());
    lines.extend(table(sequent, |formula| {
        let worlds: Vec<_> =
            (0..count).rev().filter(|&world| values[formula][world]).map(name).collect();
        match worlds.len() {
            0 => "none".into(),
            all if all == count => "all".into(),
            _ => listed(&worlds, ", "),
        }
    }));
    let refutes = |&world: &usize| {
        sequent.hypotheses.iter().all(|a| values[a.index()][world])
            && !values[sequent.goal.index()][world]
    };
    let world = (0..count).rev().find(refutes).map(name).unwrap_or_default();
    lines.push(format!("In {world} every hypothesis is true and the goal is false."));
    Ok(lines)
}

fn weights(sequent: &Sequent, model: &Weights) -> Lines {
    let values = model.of_all(&sequent.formulas)?;
    let atoms: Vec<_> = model.0.iter().map(|(atom, weight)| format!("{atom} = {weight}")).collect();
    let mut lines = vec![
        match atoms.len() {
            0 => "Give every atom the weight 0.".into(),
            _ => format!("Give atoms these weights, and any other the weight 0: {}.", listed(&atoms, ", ")),
        },
        "`A * B` weighs A + B, `A -o B` weighs B - A, `&` takes the least and `+` the greatest. `1` weighs 0,".into(),
        "`0` -infinity and `top` infinity. `!A` weighs 0, or -infinity if A is negative. Where infinities".into(),
        "clash, `*` is -infinity and `-o` is infinity. No rule lets the hypotheses outweigh the goal.".into(),
    ];
    lines.extend(table(sequent, |formula| values[formula].to_string()));
    let sum = sequent.hypotheses.iter().try_fold(0, |sum, a| match values[a.index()] {
        Weight::Finite(weight) => Some(sum + i128::from(weight)),
        _ => None,
    });
    let (sum, goal) =
        (sum.map_or("infinity".into(), |sum| sum.to_string()), values[sequent.goal.index()]);
    lines.push(format!("Here the hypotheses weigh {sum} together, and the goal only {goal}."));
    Ok(lines)
}

fn phase(sequent: &Sequent, model: &Phase) -> Lines {
    let values = model.of_all(&sequent.formulas)?;
    let size = model.product.len();
    let name = |element: usize| if element == 0 { "e".into() } else { format!("r{element}") };
    let set = |elements: &mut dyn Iterator<Item = usize>| {
        format!("{{{}}}", elements.map(name).collect::<Vec<_>>().join(", "))
    };
    let list = |elements: &[u32]| set(&mut elements.iter().map(|&x| x as usize));
    let pairs = (1..size).flat_map(|x| (x..size).map(move |y| (x, y)));
    let products = pairs
        .map(|(x, y)| format!("{}.{} = {}", name(x), name(y), name(model.product[x][y] as usize)));
    let products: Vec<_> = products.chain(["e is the unit".into()]).collect();
    let base: Vec<_> = model.base.iter().map(|elements| list(elements)).collect();
    let mut lines = vec![
        format!("Take the resources {}, with a commutative product: {}.", set(&mut (0..size)), listed(&products, ", ")),
        "`A -o B` is the set of the x such that x.a is in B for every a in A. A fact is an intersection of".into(),
        format!("sets {{x}} -o B, with B among {}. Each formula is a fact: `&` is the intersection and", listed(&base, ", ")),
        "`top` is everything; `*`, `+`, `1` and `0` are the least facts that hold the products, the union,".into(),
        format!("{{e}} and nothing; `!A` is the least that holds the part of A in {}.", list(&model.reusable)),
        "In a provable sequent, every product of resources for the hypotheses is in the goal.".into(),
    ];
    let elements = |bits: u64| (0..size).filter(move |x| bits >> x & 1 == 1);
    lines.extend(table(sequent, |formula| set(&mut elements(values[formula]))));
    let products = sequent.hypotheses.iter().fold(1, |all: u64, a| {
        let row = |x: usize| elements(values[a.index()]).map(move |y| 1 << model.product[x][y]);
        elements(all).flat_map(row).fold(0, |set, element: u64| set | element)
    });
    let outside =
        elements(products & !values[sequent.goal.index()]).next().map(name).unwrap_or_default();
    lines.push(format!("Here {outside} is such a product, and it is not in the goal."));
    Ok(lines)
}
