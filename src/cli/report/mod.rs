//! The `report` command: reads results, merges shards, and writes the page.
//!
//! A result that a batch should have and lacks is an error, and the page says so at its top.

mod page;

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use syntax::text::Source;
use theorems::figure::Figure;

use super::arguments::SHARDS;
use super::lines::{Line, Shard};
use super::output::Output;
use super::{files, saving};
use crate::Error;
use crate::error::json_cause;

/// In the order in which they win, where shards differ.
const VERDICTS: [&str; 4] = ["fails", "holds", "tested", "unknown"];
/// No figure that asktell writes has more parts.
const FIGURE_PARTS: usize = 1_000;

pub fn run(results: &[PathBuf], page: Option<&Path>, output: &mut Output) -> Result<(), Error> {
    let (mut lines, mut gaps) = (Vec::new(), Vec::new());
    for path in results.iter().flat_map(|result| files::under(result, &["jsonl"])) {
        let mut source = Source::read(&path?)?;
        let last = source.text.rfind('\n').map_or(0, |newline| newline + 1);
        let rest = &source.text[last..];
        if rest.starts_with('{')
            && serde_json::from_str::<Line>(rest).is_err_and(|error| error.is_eof())
        {
            gaps.push(format!("{} is cut short in its last line", source.name));
            source.text.truncate(last);
        }
        lines.extend(read(&source)?);
    }
    let names = Vec::from_iter(results.iter().map(|path| path.display().to_string())).join(", ");
    if lines.is_empty() && gaps.is_empty() {
        return Err(Error::in_file(
            &names,
            "there is no result; expected the output of `check --json`",
        ));
    }
    let lines = merged(lines, &mut gaps);
    let text = calculus::with_stack(|| page::write(&lines, &gaps));
    saving::deliver(page, &text, output)?;
    gaps.into_iter().for_each(|gap| output.error(&Error::in_file(&names, gap)));
    Ok(())
}

fn read(source: &Source) -> Result<Vec<Line>, Error> {
    let filled = (1..).zip(source.text.lines()).filter(|(_, text)| !text.trim().is_empty());
    let one = |(number, text)| {
        let fault = |column, cause: &str| {
            source.error_at(number, column, format!("not a result of `check --json`: {cause}"))
        };
        if let Some(offset) = str::find(text, '\u{FFFD}') {
            return Err(fault(offset + 1, "this is not UTF-8 text; save the file as UTF-8"));
        }
        let line: Line = serde_json::from_str(text)
            .map_err(|error| fault(error.column(), &json_cause(&error)))?;
        let fits = |shard: &Shard| {
            (1..=shard.count).contains(&shard.index)
                && shard.count <= SHARDS
                && shard.position < shard.claims
        };
        match (&line.shard, &line.figure) {
            _ if !VERDICTS.contains(&&*line.verdict) => Err(fault(1, "the verdict is not known")),
            (Some(shard), _) if !fits(shard) => Err(fault(1, "the shard is out of range")),
            (_, Some(Figure::Proof(proof))) if proof.0.len().max(proof.height()) > FIGURE_PARTS => {
                Err(fault(1, "the figure is too large"))
            }
            (_, Some(Figure::Inferences(all)))
                if all
                    .iter()
                    .map(|proof| proof.0.len().max(proof.height()).min(FIGURE_PARTS + 1))
                    .sum::<usize>()
                    > FIGURE_PARTS =>
            {
                Err(fault(1, "the figure is too large"))
            }
            (_, Some(Figure::Diagrams(all))) if all.len() > 2 => {
                Err(fault(1, "the figure is too large"))
            }
            _ => Ok(line),
        }
    };
    Ok(filled.map(one).collect::<Result<_, _>>()?)
}

/// One result for each claim. What is missing is added to `gaps`.
fn merged(all: Vec<Line>, gaps: &mut Vec<String>) -> Vec<Line> {
    let (mut lines, mut batches) =
        (Vec::new(), BTreeMap::<_, BTreeMap<usize, Vec<(Shard, Line)>>>::new());
    for line in all {
        match line.shard.clone() {
            Some(shard) => batches
                .entry((shard.batch.clone(), shard.count, shard.claims))
                .or_default()
                .entry(shard.position)
                .or_default()
                .push((shard, line)),
            None => lines.push(line),
        }
    }
    let (lists, mut names, mut is_repeated, before) =
        (batches.len(), BTreeSet::new(), false, gaps.len());
    for ((_, count, claims), results) in batches {
        // How many results each shard owes.
        let mut owed =
            Vec::from_iter((0..count).map(|shard| claims.saturating_sub(shard).div_ceil(count)));
        let mut present = BTreeSet::new();
        let own_names = BTreeSet::from_iter(results.values().map(|own| {
            let (_, line) = &own[0];
            (line.file.clone(), line.claim.clone())
        }));
        is_repeated |= !names.is_disjoint(&own_names);
        names.extend(own_names);
        let errors =
            BTreeSet::from_iter(results.values().flatten().flat_map(|(shard, _)| &shard.errors));
        gaps.extend(errors.into_iter().map(|error| format!("a file was not checked: {error}")));
        for (position, mut own) in results {
            own.sort_by_key(|(shard, line)| (shard.index, rank(line)));
            own.dedup_by_key(|(shard, _)| shard.index);
            present.extend(own.iter().map(|(shard, _)| shard.index));
            owed[position % count] -= 1;
            let (first, _) = &own[0];
            for index in (1..=count).filter(|_| first.in_all) {
                owed[index - 1] += usize::from(
                    own.binary_search_by_key(&index, |(shard, _)| shard.index).is_err(),
                );
            }
            lines.push(one_of(own));
        }
        for (index, owed) in (1..).zip(owed).filter(|&(_, owed)| owed > 0).take(20) {
            gaps.push(match present.contains(&index) {
                true => {
                    format!("shard {index}/{count} is incomplete: it lacks {owed} of its results")
                }
                false => format!("shard {index}/{count} is missing"),
            });
        }
    }
    if lists > 1 && (is_repeated || gaps.len() > before) {
        gaps.insert(
            before,
            format!(
                "the shards are of {lists} different batches, as when a file changes between them"
            ),
        );
    }
    lines
}

fn rank(line: &Line) -> Option<usize> {
    VERDICTS.iter().position(|verdict| *verdict == line.verdict)
}

/// A counterexample from any shard settles a claim. The reason tells what each one covered.
fn one_of(mut own: Vec<(Shard, Line)>) -> Line {
    let reasons = own.iter().map(|(shard, line)| {
        format!("shard {}: {}", shard.index, line.reason.as_deref().unwrap_or(&line.verdict))
    });
    let (reason, seconds) = (
        (own.len() > 1).then(|| Vec::from_iter(reasons).join("\n")),
        own.iter().map(|(_, line)| line.seconds).sum(),
    );
    own.sort_by_key(|(_, line)| rank(line));
    let (_, best) = own.swap_remove(0);
    Line { reason: reason.or(best.reason), seconds, ..best }
}
