//! Shows a firing sequence or an invariant of a net, in the net's own names.

use calculus::net::{Marking, Net, tokens};
use kernel::net::{Basis, Firings, Loop, OMEGA, Proof};

use super::shortened;
use crate::words::{counted, listed};

pub fn explain(net: &Net, proof: &Proof) -> Vec<String> {
    match proof {
        Proof::Firings(firings) => run(net, firings),
        Proof::Basis(basis) => excluded(net, basis),
        Proof::Cover(cover) => {
            let show = |marking: &Marking| {
                let entry = |&(place, count): &(u32, i64)| match count {
                    OMEGA => format!("any number of {}", net.places[place as usize]),
                    _ => net.show(&[(place, count)]),
                };
                format!("  {}", listed(&Vec::from_iter(marking.iter().map(entry)), " + "))
            };
            let head = "every reachable marking is within one of these, and no target is:".into();
            [vec![head], shortened(cover.markings.iter().map(show))].concat()
        }
    }
}

fn run(net: &Net, firings: &Firings) -> Vec<String> {
    let extra = Vec::from_iter(firings.extra.iter().map(|&(place, count)| (place, count as i64)));
    let mut lines =
        vec![format!("start with {}", net.show(&calculus::net::sum(&net.start, 1, &extra)))];
    for Loop { transitions, times } in &firings.loops {
        lines.extend((*times > 1).then(|| format!("repeat {times} times:")));
        lines.extend(transitions.iter().map(|&index| {
            let (indent, own) =
                (if *times > 1 { "  " } else { "" }, &net.transitions[index as usize]);
            let (takes, gives) = (net.show(&own.takes), net.show(&own.gives));
            format!("{indent}fire {}: {takes} -> {gives}", net.transition_name(index as usize))
        }));
    }
    let mut lines = shortened(lines.into_iter());
    let target = firings.end(net).map(|target| net.show(&net.targets[target]));
    lines.extend(target.map(|target| format!("this covers the target {target}")));
    lines
}

fn excluded(net: &Net, basis: &Basis) -> Vec<String> {
    let empty = Vec::from_iter(basis.empty.iter().map(|&place| &net.places[place as usize]));
    let mut lines =
        vec!["these hold at the start and after each firing, and exclude every target:".into()];
    if !empty.is_empty() {
        lines.push(format!(
            "  no token on {}: {}",
            counted(empty.len(), "place"),
            listed(&empty, ", ")
        ));
    }
    lines.extend(basis.weights.iter().map(|weights| {
        let weight =
            |&(place, count): &(u32, i64)| i128::from(count) * i128::from(tokens(weights, place));
        format!("  {} <= {}", net.show(weights), net.start.iter().map(weight).sum::<i128>())
    }));
    lines.extend(basis.markings.iter().map(|marking| format!("  never {}", net.show(marking))));
    shortened(lines.into_iter())
}
