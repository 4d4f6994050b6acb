//! Shows a rewrite chain: the names of its laws, or each instance in full.

use kernel::Index;
use kernel::rewrite::{Chain, Law, Reason, Shape};

use super::LINES;
use crate::words::{SYMBOLS, listed, tree_sizes};

fn instances(chain: &Chain) -> impl Iterator<Item = (Law, Index, Index)> {
    chain.equations.iter().filter_map(|equation| match equation.by {
        Reason::Law(law) => Some((law, equation.left, equation.right)),
        _ => None,
    })
}

/// The laws in the order of their first use.
pub fn laws_used(chain: &Chain) -> String {
    let laws: Vec<_> = instances(chain).map(|(law, ..)| law).collect();
    let runs = laws.chunk_by(|a, b| a == b).map(|run| match run.len() {
        1 => run[0].to_string(),
        times => format!("{} ({times} times)", run[0]),
    });
    match listed(&Vec::from_iter(runs), ", ") {
        none if none.is_empty() => {
            "by no law: the agents are the same, up to equivalent constraints".into()
        }
        laws => format!("by {laws}"),
    }
}

fn sizes(chain: &Chain) -> Vec<u32> {
    tree_sizes(chain.agents.iter().map(Shape::parts))
}

/// The last agent of the tables. If it is large, its large parts are defined before it.
pub fn last_agent(chain: &Chain) -> String {
    let (sizes, last) = (sizes(chain), chain.agents.len() as Index - 1);
    let is_named = |agent: Index| sizes[last as usize] > SYMBOLS && sizes[agent as usize] > 8;
    let text = |agent| show(chain, agent, false, &|part| part != agent && is_named(part));
    let definitions = (0..last)
        .filter(|&part| is_named(part))
        .map(|part| format!("agent part{part} = {}\n", text(part)));
    String::from_iter(definitions) + &text(last)
}

/// The first instances of laws: the name, and both sides.
pub fn rows(chain: &Chain) -> Vec<[String; 3]> {
    let sizes = sizes(chain);
    let side = |agent: Index| match sizes[agent as usize] {
        ..=SYMBOLS => show(chain, agent, false, &|_| false),
        _ => format!("<agent {agent}>"),
    };
    let mut rows = Vec::from_iter(
        instances(chain)
            .take(LINES)
            .map(|(law, left, right)| [law.to_string(), side(left), side(right)]),
    );
    let rest = instances(chain).count() - rows.len();
    rows.extend((rest > 0).then(|| [format!("and {rest} more"), "...".into(), "...".into()]));
    rows
}

pub fn explain(chain: &Chain) -> Vec<String> {
    rows(chain).iter().map(|[law, left, right]| format!("{law:8} {left}  =  {right}")).collect()
}

fn show(chain: &Chain, agent: Index, is_operand: bool, is_named: &dyn Fn(Index) -> bool) -> String {
    if is_named(agent) {
        return format!("part{agent}");
    }
    let operand = |agent: &Index| show(chain, *agent, true, is_named);
    let constraint = |index: &Index| &chain.constraints[*index as usize];
    let text = match &chain.agents[agent as usize] {
        Shape::Stop => return "stop".into(),
        Shape::Sum(summands) if summands.is_empty() => return "nil".into(),
        Shape::Ask(c, next) => return format!("ask({}) -> {}", constraint(c), operand(next)),
        Shape::Tell(c, next) if constraint(c) == "true" => {
            return format!("tau -> {}", operand(next));
        }
        Shape::Tell(c, next) => return format!("tell({}) -> {}", constraint(c), operand(next)),
        Shape::Sum(summands) => summands.iter().map(operand).collect::<Vec<_>>().join(" + "),
        Shape::Parallel(left, right) => format!("{} || {}", operand(left), operand(right)),
        Shape::Exists(x, body) => {
            format!(
                "exists {}. {}",
                chain.variables[*x as usize],
                show(chain, *body, false, is_named)
            )
        }
    };
    if is_operand { format!("({text})") } else { text }
}
