//! Finds a cycle among named agents that call each other.

use std::collections::BTreeMap;

use crate::term::Name;

/// The agents that one calls.
type Callees<'a> = dyn Fn(&Name) -> Vec<Name> + 'a;

/// A cycle of calls that one of these agents leads to, as the names along it.
pub fn cycle(agents: impl IntoIterator<Item = Name>, callees: &Callees) -> Option<Vec<Name>> {
    let mut finished = BTreeMap::new();
    agents.into_iter().find_map(|name| cycle_from(&name, callees, &mut Vec::new(), &mut finished))
}

fn cycle_from(
    name: &Name,
    callees: &Callees,
    path: &mut Vec<Name>,
    finished: &mut BTreeMap<Name, bool>,
) -> Option<Vec<Name>> {
    match finished.get(name) {
        Some(true) => return None,
        Some(false) => return Some(path.iter().skip_while(|own| *own != name).cloned().collect()),
        None => finished.insert(name.clone(), false),
    };
    path.push(name.clone());
    let cycle = callees(name)
        .iter()
        .find_map(|callee| crate::deep(|| cycle_from(callee, callees, path, finished)));
    path.pop();
    finished.insert(name.clone(), true);
    cycle
}
