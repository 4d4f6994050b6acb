//! Decides a stream of claims on several threads, and prints the results in input order.
//!
//! A thread that finds no claim left is lent to the claims that are still running.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;

use kernel::Evidence;
use serde::Serialize;
use theorems::SpareThreads;

use super::arguments::Flags;
use super::certificates::{self, Folder};
use super::output::{Output, Status, indented};
use crate::{Checker, Claim, Error, Report, Verdict};

pub struct Input {
    pub file: String,
    pub claim: Claim,
}

#[derive(Serialize)]
struct Line<'a> {
    file: &'a str,
    claim: &'a str,
    verdict: String,
    method: &'a str,
    seconds: f64,
    certificate: Option<String>,
    /// Whether the kernel checked the verdict, kept or not.
    certified: bool,
    reason: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    search: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    counterexample: Option<&'a str>,
}

/// What there is to print for one input.
#[derive(Default)]
struct Finished {
    result: Option<(Verdict, String)>,
    error: Option<Error>,
}

struct Printer<'a> {
    output: &'a mut Output,
    early: BTreeMap<usize, Finished>,
    printed: usize,
    verdicts: Vec<Verdict>,
}

pub fn run(
    inputs: impl Iterator<Item = Result<Input, Error>> + Send,
    flags: &Flags,
    output: &mut Output,
) {
    let mut folder = match flags.certs.as_deref().map(Folder::create).transpose() {
        Ok(folder) => folder,
        Err(error) => return output.error(&error),
    };
    let jobs = inputs.map(|input| {
        let input = input?;
        let path = folder.as_mut().map(|folder| folder.path_for(&input.file, input.claim.name()));
        Ok((input, path))
    });
    let (jobs, options, spare) =
        (Mutex::new(jobs.enumerate().fuse()), flags.options(), SpareThreads::default());
    let printer =
        Mutex::new(Printer { output, early: BTreeMap::new(), printed: 0, verdicts: Vec::new() });
    let work = || {
        let mut checker = Checker::sharing(
            options.clone(),
            theorems::Settings { spare_threads: spare.clone(), ..Default::default() },
        );
        while let Some((position, job)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) {
            let finished = match job {
                Ok((input, path)) => decide(&mut checker, &input, path, flags),
                Err(error) => Finished { result: None, error: Some(error) },
            };
            if !printer.lock().is_ok_and(|mut printer| printer.accept(position, finished)) {
                break;
            }
        }
        spare.add(1);
    };
    std::thread::scope(|scope| {
        for _ in 1..options.jobs {
            if std::thread::Builder::new().spawn_scoped(scope, work).is_err() {
                break;
            }
        }
        work();
    });
    if let Ok(Printer { output, verdicts, .. }) = printer.into_inner()
        && !flags.json
        && verdicts.len() > 1
    {
        output.line(&summary(&verdicts));
    }
}

fn decide(checker: &mut Checker, input: &Input, path: Option<PathBuf>, flags: &Flags) -> Finished {
    let report = match checker.check(&input.claim) {
        Ok(report) => report,
        Err(error) => {
            let error =
                Error::in_file(&input.file, format!("claim `{}`: {error}", input.claim.name()));
            return Finished { result: None, error: Some(error) };
        }
    };
    let written = path
        .and_then(|path| Some(certificates::write(&path, &report.certificate()?).map(|()| path)));
    let (path, error) = match written.transpose() {
        Ok(path) => (path.map(|path| path.display().to_string()), None),
        Err(error) => (None, Some(error)),
    };
    let text =
        if flags.json { json(input, &report, path) } else { text(input, &report, path, flags) };
    Finished { result: Some((report.verdict(), text)), error }
}

fn json(input: &Input, report: &Report, certificate: Option<String>) -> String {
    let line = Line {
        file: &input.file,
        claim: input.claim.name(),
        verdict: report.verdict().to_string(),
        method: report.method(),
        seconds: report.time.as_micros() as f64 / 1e6,
        certificate,
        certified: report.evidence().is_some(),
        reason: report.reason(),
        search: report.outcome.search.as_ref().map(|it| {
            serde_json::json!({
                "instances": it.tried,
                "met_premises": it.met_premises,
                "undecided": it.undecided,
                "bounded": it.bounded,
                "exhaustive_size": it.exhaustive_size,
                "seed": it.seed,
                "values": it.counterexample.as_ref().map(|it| BTreeMap::from_iter(it.1.clone())),
            })
        }),
        counterexample: report.counterexample(),
    };
    serde_json::to_string(&line).unwrap_or_default()
}

fn text(input: &Input, report: &Report, certificate: Option<String>, flags: &Flags) -> String {
    let (verdict, seconds) = (report.verdict(), report.time.as_secs_f64());
    let is_uncertified =
        matches!(verdict, Verdict::Holds | Verdict::Fails) && report.evidence().is_none();
    let mark = if is_uncertified { ", uncertified" } else { "" };
    let mut text = format!(
        "{verdict:7} {}: {} ({}{mark}, {seconds:.3} s)",
        input.file,
        input.claim.name(),
        report.method()
    );
    if flags.explain || verdict != Verdict::Holds {
        text += &indented(&report.explanation());
        text.extend(certificate.map(|path| indented(&format!("certificate: {path}"))));
    } else if let Some(Evidence::RewriteChain(_)) = report.evidence() {
        text.extend(report.reason().map(|laws| indented(&laws)));
    }
    text
}

fn summary(verdicts: &[Verdict]) -> String {
    let kinds = [Verdict::Holds, Verdict::Fails, Verdict::Tested, Verdict::Unknown].into_iter();
    let counts = kinds.filter_map(|kind| match verdicts.iter().filter(|&&it| it == kind).count() {
        0 => None,
        1 => Some(format!("1 {kind}")),
        count => Some(format!("{count} {}", kind.to_string().trim_end_matches('s'))),
    });
    format!("{} claims: {}", verdicts.len(), Vec::from_iter(counts).join(", "))
}

impl Printer<'_> {
    /// Prints all that is now in turn. False once nobody reads the output.
    fn accept(&mut self, position: usize, finished: Finished) -> bool {
        self.early.insert(position, finished);
        while let Some(Finished { result, error }) = self.early.remove(&self.printed) {
            self.printed += 1;
            if let Some((verdict, text)) = result {
                self.output.line(&text);
                self.verdicts.push(verdict);
                self.output.note(match verdict {
                    Verdict::Holds | Verdict::Tested => Status::Success,
                    Verdict::Fails => Status::Fails,
                    Verdict::Unknown => Status::Unknown,
                });
            }
            error.iter().for_each(|error| self.output.error(error));
        }
        !self.output.is_closed
    }
}
