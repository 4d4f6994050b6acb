//! Refuses nets in which one transition goes before another.
//!
//! Editors for stochastic nets write a timing and a priority on every transition. These change
//! nothing as long as all transitions have the same.

use super::notes::stochastic;
use super::xml::{Element, Fault, properties};

/// The priority that PIPE gives a transition unless it is told another.
const USUAL_PRIORITY: &str = "1";

fn values(transition: Element, name: &str) -> Vec<String> {
    properties(transition).filter(|own| own.name == name).map(|own| own.value).collect()
}

fn is_timed(transition: Element) -> bool {
    values(transition, "timed").iter().any(|timed| timed != "false")
        || stochastic(transition, "distributionType")
            .any(|kind| !kind.eq_ignore_ascii_case("immediate"))
}

fn priorities(transition: Element) -> Vec<String> {
    let mut all = values(transition, "priority");
    all.extend(stochastic(transition, "priority"));
    if all.is_empty() { vec![USUAL_PRIORITY.into()] } else { all }
}

pub fn check(transitions: &[Element]) -> Result<(), Fault> {
    let Some(&first) = transitions.first() else { return Ok(()) };
    let (is_first_timed, priority) = (is_timed(first), priorities(first).swap_remove(0));
    for &transition in transitions {
        if is_timed(transition) != is_first_timed {
            let what = "an immediate transition, which has priority over the timed ones,";
            return Err(Fault::unsupported(if is_first_timed { transition } else { first }, what));
        }
        let is_same = |own: &String| *own == priority && own.parse::<f64>().is_ok();
        if !priorities(transition).iter().all(is_same) {
            let what = "a priority that is not the same number for all transitions";
            return Err(Fault::unsupported(transition, what));
        }
    }
    Ok(())
}
