//! The `show` command. What a limit cuts short is marked as such and gives exit status 3.

use calculus::claim::Subject;
use calculus::limit::{Budget, Limit};
use serde_json::json;
use syntax::claim::{read_agent, read_context};
use syntax::text::Source;
use syntax::{Context, Format};
use theorems::figure::{Figure, NODES, Notation};
use theorems::views;

use super::agents::on_agent;
use super::arguments::{Flags, Picture, Show, View};
use super::output::{Output, Status};
use super::{draw, files, saving};
use crate::Error;

/// The most states in a file for Graphviz.
const DOT_STATES: usize = 10_000;

/// The share of the timeout for exploring states, which leaves time to write or draw those found.
const GRAPH_SHARE: f64 = 0.5;

/// The share of the timeout for computing a fixpoint, which leaves time to show the part reached.
const FIXPOINT_SHARE: f64 = 0.9;

fn rules(show: &Show, picture: Picture, flags: &Flags, output: &mut Output) -> Result<(), Error> {
    let fault = |why: &str| Error::in_file(&show.file.display().to_string(), why);
    let Context::Defined(theory) = read_context(&show.file)? else {
        return Err(fault("only a defined calculus has rules to show"));
    };
    let rules = views::rules(&theory);
    let text = match picture {
        Picture::Text => {
            Vec::from_iter(rules.iter().map(|rule| rule.lines(usize::MAX).join("\n"))).join("\n\n")
        }
        _ => draw::written(&Figure::Inferences(rules), picture).map_err(fault)?,
    };
    if flags.json && !show.drawing.has_file() {
        output.line(&json!({"text": text}).to_string());
        return Ok(());
    }
    saving::deliver(show.drawing.output.as_deref(), &text, output)
}

pub fn run(show: &Show, flags: &Flags, output: &mut Output) -> Result<(), Error> {
    let (file, picture) = (show.file.display().to_string(), show.drawing.picture()?);
    if let Some(other) = &show.other {
        let claim = super::comparison(
            &[show.file.clone().into(), show.agent.clone().into(), other.into()],
            show.relation.into(),
            &[],
        )?;
        return draw::claim(files::Input::new(file, claim), &show.drawing, flags, output);
    }
    // These files have no agents, and one claim.
    let is_problem = matches!(Format::of(&show.file), Format::Lltp | Format::Spec | Format::Pnml);
    if show.claim.is_some() || is_problem {
        let all =
            files::claims(vec![show.file.clone()], &flags.target).collect::<Result<Vec<_>, _>>()?;
        let names =
            Vec::from_iter(all.iter().take(10).map(|input| input.claim.name())).join("`, `");
        let input = all
            .into_iter()
            .find(|input| show.claim.as_ref().is_none_or(|name| input.claim.name() == name));
        let absent = || {
            format!(
                "there is no claim `{}`; the first are `{names}`",
                show.claim.as_deref().unwrap_or_default()
            )
        };
        return draw::claim(
            input.ok_or_else(|| Error::in_file(&file, absent()))?,
            &show.drawing,
            flags,
            output,
        );
    }
    if matches!(show.view, Some(View::Rules)) {
        return rules(show, picture, flags, output);
    }
    let is_aut =
        show.drawing.output.as_ref().is_some_and(|path| syntax::has_extension(path, "aut"));
    let (view, relation) = (show.view.or(is_aut.then_some(View::Aut)), show.relation.into());
    let (title, translation) = (show.agent.clone(), show.translation.clone());
    let work = move |subject: &Subject, budget: &Budget| {
        let (usual, notation) = match subject {
            Subject::Lcc(..) => (View::Translation, Notation::Prose),
            Subject::Lo(..) => (View::Fixpoint, Notation::Prose),
            _ => (View::Tree, Notation::Agent),
        };
        let drawn =
            |figure| draw::written(&figure, picture).map_err(|why| Limit::Unsupported(why.into()));
        let ((text, limit), notation) = match view.unwrap_or(usual) {
            View::Tree => {
                let most = match picture {
                    Picture::Text => usize::MAX,
                    Picture::Dot => DOT_STATES,
                    _ => NODES,
                };
                let graph = views::graph(subject, most, &budget.part(GRAPH_SHARE))?;
                let text = match picture {
                    Picture::Text => graph.tree(),
                    _ => drawn(Figure::Diagrams(vec![graph.diagram(title, notation)]))?,
                };
                return Ok((text, graph.limit));
            }
            View::Aut => {
                let graph = views::graph(subject, usize::MAX, budget)?;
                ((graph.limit.clone().map_or_else(|| Ok(graph.aut()), Err)?, None), Notation::Prose)
            }
            View::NormalForm => {
                ((views::normal_form(subject, relation, budget)?, None), Notation::Agent)
            }
            View::Translation => (
                (views::translation(subject, translation.as_deref(), budget)?, None),
                Notation::Logic,
            ),
            View::Rules | View::Fixpoint => {
                (views::fixpoint(subject, &budget.part(FIXPOINT_SHARE)), Notation::Prose)
            }
        };
        let is_plain = picture == Picture::Text || text.is_empty();
        Ok((
            if is_plain {
                text
            } else {
                drawn(Figure::Lines(notation, text.lines().map(Into::into).collect()))?
            },
            limit,
        ))
    };
    let agent = read_agent(&show.file, &Source::new("<agent>", &show.agent));
    if show.agent.is_empty() && agent.as_ref().is_err_and(|error| error.file == "<agent>") {
        return Err(Error::in_file(
            &file,
            "name an agent after the file, or a claim with `--claim`",
        ));
    }
    let Some(result) = on_agent(agent, flags, output, work) else { return Ok(()) };
    let (text, limit) =
        result.and_then(|shown| shown).unwrap_or_else(|limit| (String::new(), Some(limit)));
    match flags.json && !show.drawing.has_file() {
        _ if text.is_empty() => {}
        true => output.line(&json!({"text": text}).to_string()),
        false => saving::deliver(show.drawing.output.as_deref(), &text, output)?,
    }
    match limit {
        Some(Limit::Unsupported(why)) => return Err(Error::in_file(&file, why)),
        Some(limit) => output.remark(Status::Unknown, &format!("unknown: {limit}")),
        None => {}
    }
    Ok(())
}
