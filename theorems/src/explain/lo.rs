//! Shows a proof of LO as a run of rules with its whole contexts, and a basis as its elements.

use calculus::lo::{Atom, Multiset, Program, Rule, par, without};
use calculus::substitution::Syntax;
use calculus::term::{Sort, Variable};
use kernel::lo::{Basis, Inference, Instance, Proof};
use kernel::{Reader, Rejection};
use syntax::Texts;

use super::{LINES, shortened};
use crate::words::counted;

/// The multiset with letters for its variables, and the sorts of those that are numbers.
pub fn element(multiset: &Multiset) -> String {
    let name = |(index, old): (usize, Variable)| {
        let letter = ["X", "Y", "Z", "U", "V", "W"]
            .get(index)
            .map_or(format!("X{index}"), |&name| name.into());
        (old.clone(), Variable::named(&letter, old.sort).into())
    };
    let named =
        multiset.substitute(&multiset.variables().into_iter().enumerate().map(name).collect());
    let ordered = named.constraint.variables();
    let sorted = named
        .variables_that(|x| x.sort != Sort::Term && !(x.sort == Sort::Real && ordered.contains(x)));
    let sorts = Vec::from_iter(sorted.iter().map(|x| format!("{x}: {}", x.sort)));
    if sorts.is_empty() { named.to_string() } else { format!("{named}  ({})", sorts.join(", ")) }
}

pub fn basis(basis: &Basis) -> Vec<String> {
    let size = counted(basis.elements.len(), "element");
    let head =
        format!("all that is provable holds an instance of one of {size}, and the goal does not:");
    let show = |text: &String| {
        format!("  {}", Texts.lo_multiset(text).map_or(text.clone(), |multiset| element(&multiset)))
    };
    [vec![head], shortened(basis.elements.iter().map(show))].concat()
}

pub fn proof(program: &Program, goal: &Rule, proof: &Proof) -> Result<Vec<String>, Rejection> {
    let (mut lines, mut waiting) =
        (vec![format!("the goal {}", proof.goal.of(goal, &Texts)?.body)], Vec::new());
    let open = |rule: &Rule, instance: &Instance, atoms: &[Atom], depth: usize| {
        let rule = instance.of(rule, &Texts)?;
        let (rest, branches) =
            (without(atoms, &rule.head).unwrap_or_default(), rule.body.branches()?);
        let forks = branches.len() > 1;
        let each = branches.into_iter().zip(instance.premises.clone()).rev();
        let premises = each.map(|(branch, step)| {
            ([&rest[..], &branch].concat(), step, depth + usize::from(forks), forks)
        });
        Ok::<_, Rejection>((Vec::from_iter(premises), rule))
    };
    let (premises, _) = open(goal, &proof.goal, &[], 0)?;
    waiting.extend(premises);
    while let Some((atoms, step, depth, starts)) = waiting.pop() {
        if lines.len() > LINES {
            lines.push("... and the rest in the certificate".into());
            break;
        }
        let how = match &proof.steps[step as usize].by {
            Inference::Rule(index, instance) => {
                let (premises, rule) =
                    open(&program.rules[*index as usize], instance, &atoms, depth)?;
                waiting.extend(premises);
                let name = rule.name.map_or(String::new(), |name| format!("{name}: "));
                format!("by {name}{} o- {}", par(&rule.head), rule.body)
            }
            Inference::Time(delay, premise) => {
                let delay = Texts.lo_value(delay, Sort::Real)?;
                waiting.push((
                    atoms.iter().map(|atom| atom.older_by(&delay)).collect(),
                    *premise,
                    depth,
                    false,
                ));
                format!("wait {delay}")
            }
        };
        let indent = "  ".repeat(depth - usize::from(starts)) + if starts { "& " } else { "" };
        lines.push(format!("{indent}{}    {how}", par(&atoms)));
    }
    Ok(lines)
}
