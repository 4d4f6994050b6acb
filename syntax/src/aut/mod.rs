//! Puts two systems side by side, from users' files or from the statement of a certificate.
//!
//! The labels of files are brought to one spelling for each action. Those of a statement are taken
//! letter for letter, and its states keep their numbers, because the evidence refers to both.

mod file;
mod labels;

use std::collections::BTreeSet;
use std::path::Path;

use calculus::aut::Equivalence;
use calculus::aut::{Comparison, SILENT, SILENT_LINE, Steps, USUALLY_SILENT, heading};

use crate::text::{Error, Source};
use file::File;
use labels::{Actions, Written};

/// A system, and the action of each of its labels, or none for a silent one.
struct System {
    file: File,
    actions: Vec<Option<String>>,
}

fn side_by_side(
    relation: Equivalence,
    silent: BTreeSet<String>,
    systems: [System; 2],
) -> Comparison {
    let visible = systems.iter().flat_map(|system| system.actions.iter().flatten());
    let first = silent.first().map_or(USUALLY_SILENT[0], String::as_str).to_owned();
    let labels = [first].into_iter().chain(BTreeSet::from_iter(visible).into_iter().cloned());
    let (labels, steps) = (labels.collect(), Steps::default());
    let mut comparison = Comparison { relation, silent, labels, steps, systems: Vec::new() };
    systems.into_iter().for_each(|system| add(&mut comparison, system));
    comparison
}

fn add(comparison: &mut Comparison, System { mut file, actions }: System) {
    let number = |action: &Option<String>| {
        let index = action.as_ref().and_then(|action| comparison.labels.get_index_of(action));
        index.map_or(SILENT, |index| index as u32)
    };
    let (numbers, first) =
        (Vec::from_iter(actions.iter().map(number)), comparison.steps.states().end);
    for (_, (label, to)) in &mut file.steps {
        (*label, *to) = (numbers[*label as usize], first + *to);
    }
    if file.is_sparse() {
        // State by state, so that a large header cannot claim all memory at a stroke.
        file.steps.sort_by_key(|&(from, _)| from);
        let mut rest = file.steps.iter().peekable();
        for state in 0..file.states {
            let own = std::iter::from_fn(|| rest.next_if(|(from, _)| *from == state));
            comparison.steps.push(own.map(|&(_, step)| step));
        }
    } else {
        comparison.steps.extend(file.states, file.steps.iter().copied());
    }
    comparison.systems.push((first..first + file.states, first + file.initial));
}

/// Two files, and the warnings about them. If `silent` is empty, `tau` and `i` are silent.
pub(crate) fn of_files(
    relation: Equivalence,
    paths: [&Path; 2],
    silent: &[String],
) -> Result<(Comparison, Vec<Error>), Error> {
    let read = |path| {
        let source = Source::read(path)?;
        let mut file = File::read(&source, 0..source.text.len())?;
        if file.is_sparse() {
            file.drop_unmentioned_states();
        }
        Ok::<_, Error>(file)
    };
    let files = [read(paths[0])?, read(paths[1])?];
    let about_label = |label: &Written, message: &str| {
        let path = paths[usize::from(!files[0].labels.contains(label))].display();
        Error::new(&path.to_string(), format!("the bare label `{}` {message}", label.text))
    };
    let named = Vec::from_iter(silent.iter().map(String::as_str));
    let labels = files.iter().flat_map(|file| &file.labels);
    let actions = Actions::new(labels, if named.is_empty() { &USUALLY_SILENT } else { &named })
        .map_err(|(label, message)| about_label(label, &message))?;
    let twin = actions.first_twin.as_ref().map(|label| {
        about_label(label, "is taken for the same text in quotes; mCRL2 would drop its blanks")
    });
    let (mut warnings, mut used) = (Vec::from_iter(twin), BTreeSet::new());
    let systems = files.map(|file| {
        let own = file.labels.iter().map(|label| actions.action(label, &mut used)).collect();
        System { file, actions: own }
    });
    let unused = actions.silent.difference(&used);
    warnings.extend(
        unused
            .filter(|label| !USUALLY_SILENT.contains(&label.as_str()))
            .map(|label| Error::new("--silent", format!("neither system has the label `{label}`"))),
    );
    let is_usual = actions.silent == BTreeSet::from(USUALLY_SILENT.map(String::from));
    let silent = if is_usual { BTreeSet::new() } else { actions.silent };
    Ok((side_by_side(relation, silent, systems), warnings))
}

/// The comparison, if the text starts as a statement about two systems does.
pub(crate) fn of_statement(source: &Source) -> Option<Result<Comparison, Error>> {
    let is_stated = |relation: &Equivalence| source.text.starts_with(&heading(*relation));
    let relation = Equivalence::ALL.into_iter().find(is_stated)?;
    let (mut start, mut silent) = (heading(relation).len(), BTreeSet::new());
    while let Some((line, _)) = source.text[start..].split_once('\n')
        && let Some(quoted) = line.strip_prefix(SILENT_LINE)
        && let Some(label) = quoted.strip_prefix('"').and_then(|rest| rest.strip_suffix('"'))
    {
        silent.insert(label.to_owned());
        start += line.len() + 1;
    }
    let is_silent = |label: &String| match silent.is_empty() {
        true => USUALLY_SILENT.contains(&label.as_str()),
        false => silent.contains(label),
    };
    let read = |bytes| {
        let file = File::read(source, bytes)?;
        let action = |label: &Written| Some(label.text.clone()).filter(|text| !is_silent(text));
        Ok(System { actions: file.labels.iter().map(action).collect(), file })
    };
    let end = source.text.len();
    let middle = source.text[start..].find("\ndes").map_or(end, |offset| start + offset);
    let systems = read(start..middle).and_then(|left| Ok([left, read(middle..end)?]));
    Some(systems.map(|systems| side_by_side(relation, silent, systems)))
}
