//! The HTML page. It has no script and loads nothing: its filters are CSS, and its folds `details`.
//!
//! All text goes through the template's escaping, and none is put in an attribute or the style.

use calculus::OrderedSet;
use maud::{DOCTYPE, Markup, PreEscaped, html};
use theorems::figure::{Figure, Proof};

use super::VERDICTS;
use crate::cli::lines::Line;
use crate::picture::svg::{self, legal};

/// The levels of a proof that start unfolded, and the widest proof that is also drawn.
const UNFOLDED: usize = 3;
const DRAWN: usize = 160;

const STYLE: &str = "
:root { color-scheme: light dark; --line: #8884; --soft: #8881; --holds: #17753a; --fails: #c2261b; --tested: #0b6a8f; --unknown: #8a6100 }
body { font: 15px/1.5 system-ui, sans-serif; max-width: 72rem; margin: 0 auto; padding: 0 1rem 3rem }
h1 { margin-bottom: 0 } h2 { font-size: 1.05rem; margin: 1.6rem 0 .3rem; overflow-wrap: anywhere }
h3 { font-size: .8rem; margin: .8rem 0 .2rem; text-transform: uppercase; letter-spacing: .04em; opacity: .7 }
form { display: flex; flex-wrap: wrap; gap: .4rem 1.2rem; align-items: center; position: sticky; top: 0; z-index: 1;
  padding: .6rem 0; background: Canvas; border-bottom: 1px solid var(--line) }
select { max-width: 60vw }
.gap { border: 2px solid var(--fails); padding: .5rem 1rem; font-weight: bold }
.claim { border-top: 1px solid var(--line) }
.claim > summary { padding: .25rem 0; cursor: pointer; overflow-wrap: anywhere }
.claim > summary:hover { background: var(--soft) }
.claim > div { margin: 0 0 1rem 1.1rem }
.claim small { float: right; opacity: .7 }
.verdict { display: inline-block; width: 4.6rem; border-radius: .3rem; color: white; text-align: center; font-size: .85rem }
pre, code { font: 13px/1.4 ui-monospace, Menlo, Consolas, 'DejaVu Sans Mono', monospace }
pre, figure, .proof { margin: 0 0 .4rem; overflow-x: auto }
pre { padding: .5rem .7rem; background: var(--soft) } .reason { white-space: pre-wrap; overflow-wrap: anywhere; margin: .3rem 0 }
.proof { white-space: nowrap } .proof summary { cursor: pointer } .proof i { opacity: .7; margin-left: .8rem }
.proof details > details, .proof details > div { margin-left: .3rem; padding-left: .6rem; border-left: 1px solid var(--line) }
body:has(#plain:checked) .certified { display: none }
";

pub fn write(lines: &[Line], gaps: &[String]) -> String {
    let files = OrderedSet::from_iter(lines.iter().map(|line| &line.file));
    let mut sections = vec![Vec::new(); files.len()];
    lines.iter().for_each(|line| sections[files.get_index_of(&line.file).unwrap_or(0)].push(line));
    let verdicts = VERDICTS.map(|verdict| format!(".verdict.{verdict} {{ background: var(--{verdict}) }} body:has(#{verdict}:not(:checked)) .claim.{verdict} {{ display: none }}\n"));
    let chosen = (0..files.len()).map(|index| {
        format!("body:has(#only{index}:checked) section:not(#file{index}) {{ display: none }}\n")
    });
    let page = html! {
        (DOCTYPE)
        html lang="en" {
            head {
                meta charset="utf-8";
                meta name="viewport" content="width=device-width, initial-scale=1";
                meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'";
                title { "asktell report" }
                style { (PreEscaped(STYLE.to_owned() + &verdicts.concat() + &String::from_iter(chosen))) }
            }
            body {
                h1 { "asktell report" }
                p {
                    "Claims: " (lines.len()) ". Certified by the kernel when they were checked: "
                    (lines.iter().filter(|line| is_certified(line)).count())
                    ". A claim that is " i { "tested" } " has no counterexample within a stated bound, which is not a proof."
                }
                @for gap in gaps { p.gap role="alert" { "These results are not whole: " (gap) "." } }
                form {
                    @for verdict in VERDICTS {
                        label { input type="checkbox" id=(verdict) checked; " " (verdict) " (" (lines.iter().filter(|line| line.verdict == verdict).count()) ")" }
                    }
                    label { input #plain type="checkbox"; " without a certificate only" }
                    select aria-label="File" {
                        option { "all files" }
                        @for (index, file) in files.iter().enumerate() { option id={ "only" (index) } { (legal(file)) } }
                    }
                }
                @for (index, (file, own)) in files.iter().zip(sections).enumerate() {
                    section id={ "file" (index) } { h2 { (legal(file)) } @for line in own { (claim(line)) "\n" } }
                }
            }
        }
    };
    page.into_string()
}

fn is_certified(line: &Line) -> bool {
    line.certified.unwrap_or(line.certificate.is_some())
}

fn claim(line: &Line) -> Markup {
    let is_bare = !is_certified(line) && ["holds", "fails"].contains(&&*line.verdict);
    let texts = [
        ("Statement", &line.statement),
        ("Counterexample", &line.counterexample),
        ("Why", &line.explanation),
    ];
    html! {
        details.claim.(line.verdict).certified[is_certified(line)] open[line.verdict == "fails"] {
            summary {
                span.verdict.(line.verdict) { (line.verdict) } " " code { (legal(&line.claim)) }
                small { (legal(&line.method)) @if is_bare { ", uncertified" } (format!(", {:.3} s", line.seconds)) }
            }
            div {
                @if let Some(reason) = &line.reason { p.reason { (legal(reason)) } }
                @for warning in &line.warnings { p.reason { "Warning: " (legal(warning)) } }
                @for (title, text) in texts {
                    @if let Some(text) = text { h3 { (title) } pre { (legal(text.trim_end())) } }
                }
                @match &line.figure {
                    Some(figure @ Figure::Proof(proof)) if !proof.0.is_empty() => {
                        h3 { "Proof" }
                        @if proof.sheet().width <= DRAWN { figure { (svg::write(figure)) } }
                        div.proof { (folded(proof, 0)) }
                    }
                    Some(figure) => { h3 { "Picture" } figure { (svg::write(figure)) } }
                    None => {}
                }
                @if let Some(path) = &line.certificate { p { "Certificate: " code { (legal(path)) } } }
            }
        }
    }
}

fn folded(proof: &Proof, index: usize) -> Markup {
    let (inference, mut premises) = (&proof.0[index], proof.premises(index).peekable());
    let line = html! { code { (legal(&inference.sequent)) } i { (legal(inference.label())) } };
    html! {
        @if premises.peek().is_none() {
            div { (line) }
        } @else {
            details open[inference.depth < UNFOLDED] { summary { (line) } @for premise in premises { (folded(proof, premise)) } }
        }
    }
}
