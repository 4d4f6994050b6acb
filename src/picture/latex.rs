//! Figures as LaTeX: a whole document, whose marked middle can be pasted into a paper.
//!
//! A proof needs the package ebproof, and a diagram TikZ. No figure outgrows TeX's largest length.

use layout::core::geometry::Point;
use theorems::figure::{Diagram, Figure, Notation, Proof, clipped};

use super::notation::{rule, typeset};
use super::placement::{Role, Scene};

/// The most characters across a figure, and the most rows.
const WIDTH: usize = 1_500;
const ROWS: usize = 400;
/// The largest side of a diagram, in points.
const SIDE: f64 = 8_000.0;

pub fn write(figure: &Figure) -> String {
    let cell = |text: &str, notation| typeset(&clipped(text, WIDTH / 2), notation);
    let (package, body) = match figure {
        Figure::Proof(proof) => (",ebproof", tree(proof, Notation::Logic)),
        Figure::Inferences(proofs) => (
            ",ebproof",
            table(
                "c",
                proofs.iter().map(|proof| format!("{}\\\\[-1ex]", tree(proof, Notation::Agent))),
            ),
        ),
        Figure::Diagrams(diagrams) => (",tikz", scene(diagrams)),
        Figure::Chain(rows) => {
            let row = |[law, left, right]: &[String; 3]| {
                let [left, right] = [left, right].map(|agent| cell(agent, Notation::Agent));
                format!("({}) & & {left} \\\\ & $=$ & {right}", rule(law))
            };
            ("", table("lcl", rows.iter().map(row)))
        }
        Figure::Lines(notation, lines) => {
            ("", table("l", lines.iter().map(|line| cell(line, *notation))))
        }
    };
    format!(
        "\\documentclass{{article}}\n\\usepackage{{amssymb,graphicx{package}}}\n\\pagestyle{{empty}}\n\
         \\newsavebox{{\\drawing}}\n\\begin{{document}}\n\\begin{{lrbox}}{{\\drawing}}\n\
         % The figure begins.\n{body}\n% The figure ends.\n\\end{{lrbox}}\n\
         \\ifdim\\wd\\drawing>\\textwidth\\sbox{{\\drawing}}{{\\resizebox{{\\textwidth}}{{!}}{{\\usebox{{\\drawing}}}}}}\\fi\n\
         \\ifdim\\dimexpr\\ht\\drawing+\\dp\\drawing>\\textheight\n  \
         \\sbox{{\\drawing}}{{\\resizebox*{{!}}{{0.95\\textheight}}{{\\usebox{{\\drawing}}}}}}\\fi\n\
         \\noindent\\usebox{{\\drawing}}\n\\end{{document}}"
    )
}

fn table(columns: &str, rows: impl ExactSizeIterator<Item = String>) -> String {
    let rest = (rows.len() > ROWS).then(|| format!("and {} more", rows.len() - ROWS));
    let rows = Vec::from_iter(rows.take(ROWS).chain(rest));
    format!("\\begin{{tabular}}{{{columns}}}\n  {}\n\\end{{tabular}}", rows.join(" \\\\\n  "))
}

fn tree(whole: &Proof, notation: Notation) -> String {
    fn infer(proof: &Proof, index: usize, notation: Notation, lines: &mut Vec<String>) {
        let count =
            proof.premises(index).map(|premise| infer(proof, premise, notation, lines)).count();
        let sequent = typeset(&proof.0[index].sequent, notation);
        let sequent =
            sequent.strip_prefix('$').and_then(|rest| rest.strip_suffix("{}$")).unwrap_or(&sequent);
        lines.push(match &proof.0[index].rule {
            Some(name) if name.is_empty() => format!("\\hypo{{{sequent}}}"),
            Some(name) => format!("\\infer{count}[{}]{{{sequent}}}", rule(name)),
            None => format!("\\hypo{{\\vdots}} \\infer[no rule]1{{{sequent}}}"),
        });
    }
    let mut shorter = (0..whole.height().min(ROWS)).rev().map(|depth| whole.up_to(depth));
    let mut lines = Vec::new();
    shorter
        .find(|proof| proof.sheet().width <= WIDTH || proof.0.len() == 1)
        .inspect(|proof| infer(proof, 0, notation, &mut lines));
    format!("\\begin{{prooftree}}\n  {}\n\\end{{prooftree}}", lines.join("\n  "))
}

fn scene(diagrams: &[Diagram]) -> String {
    let scene = Scene::of(diagrams);
    let size = scene.bounds()[1];
    let scale = (SIDE / size.x.max(size.y)).min(0.6);
    let at = |point: &Point| format!("({:.1}pt,{:.1}pt)", point.x * scale, -point.y * scale);
    let mut lines = Vec::new();
    for curve in &scene.curves {
        let pieces = curve.points[1..].chunks(3).map(|points| {
            format!(" .. controls {} and {} .. {}", at(&points[0]), at(&points[1]), at(&points[2]))
        });
        let (head, colour) = (
            if curve.has_head { "->" } else { "-" },
            if curve.is_marked { ", red, very thick" } else { "" },
        );
        lines.push(format!(
            "\\draw[{head}{colour}] {}{};",
            at(&curve.points[0]),
            String::from_iter(pieces)
        ));
    }
    for text in &scene.texts {
        let style = match text.role {
            Role::Node { is_open } => format!(
                "draw, rounded corners, fill=white, inner sep=0pt, minimum width={:.1}pt, minimum height={:.1}pt{}",
                text.size.x * scale,
                text.size.y * scale,
                if is_open { ", dashed" } else { "" }
            ),
            Role::Label { is_marked: true } => "red".into(),
            Role::Label { .. } | Role::Title => String::new(),
        };
        let content = typeset(&text.text, diagrams[0].notation);
        lines.push(format!("\\node[{style}] at {} {{{content}}};", at(&text.centre)));
    }
    format!(
        "\\begin{{tikzpicture}}[font=\\small, >=stealth]\n  {}\n\\end{{tikzpicture}}",
        lines.join("\n  ")
    )
}
