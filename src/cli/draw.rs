//! Decides one claim, and prints or draws its evidence.
//!
//! A picture has standard output or its file to itself, and the verdict then goes beside it.

use std::path::Path;

use calculus::claim::About;
use kernel::Evidence;
use syntax::has_extension;
use theorems::Settings;
use theorems::figure::{Detail, Figure, Notation};

use super::arguments::{Drawing, Flags, Picture};
use super::certificates::Folder;
use super::files::Input;
use super::memory::restart;
use super::output::Output;
use super::{check, lines, progress, saving};
use crate::picture::{coq, dot, latex, svg};
use crate::{Checker, Error, Report};

const EXTENSIONS: [(&str, Picture); 7] = [
    ("svg", Picture::Svg),
    ("dot", Picture::Dot),
    ("gv", Picture::Dot),
    ("tex", Picture::Latex),
    ("v", Picture::Coq),
    ("txt", Picture::Text),
    ("aut", Picture::Text),
];

impl Drawing {
    pub fn picture(&self) -> Result<Picture, Error> {
        let by_name = |path: &Path| {
            let message = "expected a name that ends in `.svg`, `.dot`, `.tex`, `.v` or `.txt`, or else `--format`";
            let found = EXTENSIONS.iter().find(|(extension, _)| has_extension(path, extension));
            found
                .map(|&(_, picture)| picture)
                .ok_or_else(|| Error::in_file(&path.display().to_string(), message))
        };
        let file = self.output.as_deref().filter(|_| self.has_file());
        self.format.map_or_else(|| file.map_or(Ok(Picture::Text), by_name), Ok)
    }

    pub fn has_file(&self) -> bool {
        !saving::is_standard_output(self.output.as_deref())
    }
}

pub fn written(figure: &Figure, picture: Picture) -> Result<String, &'static str> {
    match picture {
        Picture::Dot => Ok(dot::write(figure)),
        Picture::Svg => Ok(svg::write(figure).into_string()),
        Picture::Latex => Ok(latex::write(figure)),
        Picture::Text | Picture::Coq => Err("only a proof of a sequent can be written for Coq"),
    }
}

pub fn claim(
    input: Input,
    drawing: &Drawing,
    flags: &Flags,
    output: &mut Output,
) -> Result<(), Error> {
    let picture = drawing.picture()?;
    if let Some(path) = drawing.output.as_ref().filter(|path| has_extension(path, "aut")) {
        return Err(Error::in_file(
            &path.display().to_string(),
            "only the states of one agent can be written as `.aut`",
        ));
    }
    let is_alone = picture != Picture::Text && !drawing.has_file();
    if is_alone && flags.json {
        return Err(Error::in_file(
            "--json",
            "a picture needs `--output` when the result is in JSON",
        ));
    }
    let folder = flags.certs.as_deref().map(Folder::create).transpose()?;
    let (options, shared) = (flags.options(), Settings::default());
    shared.spare_threads.add(options.jobs - 1);
    let figure = match picture {
        Picture::Text | Picture::Coq => lines::detail(&input.claim, flags.json),
        _ => Some(Detail::Full),
    };
    let checker = &mut Checker::sharing(options, shared.clone());
    let running = restart::begin_result(0);
    let decide = || check::report(checker, &input, figure, &running);
    let report = progress::during(Some(1), &shared.progress, decide)?;
    let path = check::keep(
        &report,
        folder.map(|mut folder| folder.path_for(&input.file, input.claim.name(), "")),
    );
    let path = path.inspect_err(|error| output.error(error)).unwrap_or_default();
    output.warn(&input.claim.0.warnings);
    output.note(report.verdict().into());
    match (picture, drawing.has_file()) {
        _ if flags.json => output.result(&lines::json(&input, &report, path, None)),
        (Picture::Text, false) => output.result(&lines::text(&input, &report, path, true)),
        _ if is_alone => output.remark(report.verdict().into(), &lines::headline(&input, &report)),
        _ => output.result(&lines::headline(&input, &report)),
    }
    if picture == Picture::Text && !drawing.has_file() {
        return Ok(());
    }
    match calculus::with_stack(|| evidence(&input, &report, picture)) {
        Ok(text) => saving::deliver(drawing.output.as_deref(), &text, output),
        // A sequent without a proof is a verdict, and no fault of the input.
        Err(why) if report.verdict() != crate::Verdict::Holds => {
            output.remark(report.verdict().into(), &format!("nothing was written: {why}"));
            Ok(())
        }
        Err(why) => Err(Error::in_file(&input.file, why)),
    }
}

/// Evidence that has no figure is drawn as its explanation.
fn evidence(input: &Input, report: &Report, picture: Picture) -> Result<String, String> {
    let words = || lines::text(input, report, None, true);
    match (picture, &input.claim.inner().about, report.evidence(), &report.outcome.figure) {
        (Picture::Text, ..) => Ok(words()),
        (Picture::Coq, About::Ill(sequent), Some(Evidence::Derivation(proof)), _) => {
            coq::write(sequent, proof)
        }
        (.., Some(figure)) => Ok(written(figure, picture)?),
        _ => Ok(written(
            &Figure::Lines(
                Notation::Prose,
                words().lines().map(|line| line.trim_start_matches("        ").into()).collect(),
            ),
            picture,
        )?),
    }
}
