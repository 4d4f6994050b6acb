//! Figures as DOT, for Graphviz. Nodes have numbers for names, and text is only ever in a label.

use calculus::OrderedSet;
use theorems::figure::{Figure, Proof, clipped};

use super::svg::legal;

/// Graphviz refuses a string of 16 KiB, and lays out no label that wide.
const LABEL: usize = 1_000;

/// Graphviz reads escapes such as `\N` and entities such as `&lt;` in a label.
fn label(text: &str) -> String {
    let text = legal(&clipped(text, LABEL)).replace('\\', "\\\\").replace('"', "\\\"");
    format!("label=\"{}\"", text.replace('&', "&amp;").replace('\n', "\\n"))
}

/// The names of its nodes start with `prefix`.
fn tree(proof: &Proof, prefix: &str) -> Vec<String> {
    let mut lines = Vec::new();
    for (index, inference) in proof.0.iter().enumerate() {
        lines.push(format!(
            "{prefix}{index} [{}];",
            label(&format!("{}\n{}", inference.label(), inference.sequent))
        ));
        lines.extend(
            proof.premises(index).map(|premise| format!("{prefix}{premise} -> {prefix}{index};")),
        );
    }
    lines
}

pub fn write(figure: &Figure) -> String {
    let mut lines = vec![
        "node [shape=box, style=rounded, fontname=monospace]; edge [fontname=monospace];"
            .to_owned(),
    ];
    match figure {
        Figure::Diagrams(diagrams) => {
            for (side, diagram) in diagrams.iter().enumerate() {
                lines.push(format!(
                    "subgraph cluster_{side} {{ {}; fontname=monospace;",
                    label(&diagram.title)
                ));
                for (index, node) in diagram.nodes.iter().enumerate() {
                    let style = if node.is_open { ", style=\"rounded,dashed\"" } else { "" };
                    lines.push(format!("  n{side}_{index} [{}{style}];", label(&node.label)));
                }
                for edge in &diagram.edges {
                    let style = if edge.is_marked {
                        ", color=red, fontcolor=red, penwidth=2.5"
                    } else {
                        ""
                    };
                    lines.push(format!(
                        "  n{side}_{} -> n{side}_{} [{}{style}];",
                        edge.from,
                        edge.to,
                        label(&edge.label)
                    ));
                }
                lines.push("}".into());
            }
        }
        Figure::Proof(proof) => lines.extend(tree(proof, "n")),
        Figure::Inferences(proofs) => {
            lines.extend(
                proofs
                    .iter()
                    .enumerate()
                    .flat_map(|(number, proof)| tree(proof, &format!("n{number}_"))),
            );
        }
        Figure::Chain(rows) => {
            let mut agents = OrderedSet::default();
            for [law, left, right] in rows {
                let [(from, _), (to, _)] = [left, right].map(|agent| agents.insert_full(agent));
                lines.push(format!("n{from} -> n{to} [{}, dir=none];", label(law)));
            }
            lines.extend(
                agents
                    .iter()
                    .enumerate()
                    .map(|(index, agent)| format!("n{index} [{}];", label(agent))),
            );
        }
        Figure::Lines(_, texts) => {
            lines.push("ranksep=0; node [shape=plain]; edge [style=invis];".into());
            lines.extend(
                texts
                    .iter()
                    .enumerate()
                    .map(|(index, text)| format!("n{index} [{}];", label(text))),
            );
            lines.extend((1..texts.len()).map(|index| format!("n{} -> n{index};", index - 1)));
        }
    }
    format!("digraph {{\n  {}\n}}", lines.join("\n  "))
}
