//! Shows a rewrite chain: the names of its laws, or each instance in full.

use kernel::Index;
use kernel::rewrite::{Chain, Law, Reason, Shape};

use super::{SYMBOLS, listed, shortened};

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

pub fn explain(chain: &Chain) -> Vec<String> {
    let mut sizes: Vec<u32> = Vec::new();
    for shape in &chain.agents {
        let parts = shape.parts().into_iter();
        sizes.push(parts.fold(1, |size, part| size.saturating_add(sizes[part as usize])));
    }
    let side = |agent: Index| match sizes[agent as usize] {
        ..=SYMBOLS => show(chain, agent, false),
        _ => format!("<agent {agent}>"),
    };
    let instances: Vec<_> = instances(chain).collect();
    shortened(instances.into_iter().map(|(law, left, right)| {
        format!("{:8} {}  =  {}", law.to_string(), side(left), side(right))
    }))
}

fn show(chain: &Chain, agent: Index, is_operand: bool) -> String {
    let operand = |agent: &Index| show(chain, *agent, true);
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
            format!("exists {}. {}", chain.variables[*x as usize], show(chain, *body, false))
        }
    };
    if is_operand { format!("({text})") } else { text }
}
