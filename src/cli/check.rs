//! Decides a stream of claims on several threads, and prints the results in input order.
//!
//! A thread that finds no claim left is lent to the claims that are still running.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::Mutex;
use std::time::{Duration, Instant};

use calculus::limit::Limit;
use theorems::Settings;
use theorems::figure::Detail;

use super::arguments::{Check, Flags};
use super::certificates::Folder;
use super::files::Input;
use super::lines::{self, Shard};
use super::memory::restart::{self, Printed, Running};
use super::output::{Output, Status};
use super::{progress, saving, selection};
use crate::{Checker, Error, Report, Verdict};

/// How long files are read ahead, so that the progress bar may know the number of claims.
const READ_AHEAD: Duration = Duration::from_millis(200);

/// What there is to print for one input.
#[derive(Default)]
struct Finished {
    warnings: Vec<syntax::text::Error>,
    result: Option<(Verdict, String)>,
    error: Option<Error>,
}

struct Printer<'a> {
    output: &'a mut Output,
    early: BTreeMap<usize, Finished>,
    printed: Printed,
}

pub fn run(check: &Check, flags: &Flags, output: &mut Output) -> Result<(), Error> {
    let mut folder = flags.certs.as_deref().map(Folder::create).transpose()?;
    let (mut rest, start, mut ahead) =
        (selection::jobs(check, &flags.target).peekable(), Instant::now(), Vec::new());
    while progress::is_wanted()
        && start.elapsed() < READ_AHEAD
        && let Some(job) = rest.next()
    {
        ahead.push(job);
    }
    let count = rest.peek().is_none().then_some(ahead.len());
    let jobs = ahead.into_iter().chain(rest).map(|job| {
        let (input, shard) = job?;
        // Shards may share a folder, and cannot see which names the others take.
        let suffix = shard.as_ref().map_or(String::new(), |shard| format!(".shard{}", shard.index));
        let path =
            folder.as_mut().map(|folder| folder.path_for(&input.file, input.claim.name(), &suffix));
        Ok((input, path, shard))
    });
    let (printed, options) = (restart::printed(), flags.options());
    let jobs = Mutex::new(jobs.enumerate().skip(printed.results).fuse());
    let threads = if restart::is_serial() { 1 } else { options.jobs };
    let shared = Settings {
        shard: check.shard.map_or(0, |(index, _)| index as u64 - 1),
        ..Settings::default()
    };
    let printer = Mutex::new(Printer { output, early: BTreeMap::new(), printed });
    let work = || {
        let mut checker = Checker::sharing(options.clone(), shared.clone());
        while let Some((position, job)) = jobs.lock().ok().and_then(|mut jobs| jobs.next()) {
            let finished = job.and_then(|(input, path, shard)| {
                decide(&mut checker, &input, position, path, shard, flags)
            });
            let finished = finished
                .unwrap_or_else(|error| Finished { error: Some(error), ..Finished::default() });
            if !printer
                .lock()
                .is_ok_and(|mut printer| progress::finish(|| printer.accept(position, finished)))
            {
                break;
            }
        }
        shared.spare_threads.add(1);
    };
    progress::during(count, &shared.progress, || {
        std::thread::scope(|scope| {
            for _ in 1..threads {
                if std::thread::Builder::new().spawn_scoped(scope, work).is_err() {
                    break;
                }
            }
            work();
        })
    });
    if let Ok(Printer { output, printed, .. }) = printer.into_inner()
        && !flags.json
        && let Some(summary) = printed.verdicts.summary()
    {
        output.line(&summary);
    }
    Ok(())
}

/// The report on a claim, or an error that names the claim.
pub fn report(
    checker: &mut Checker,
    input: &Input,
    figure: Option<Detail>,
    running: &Result<Running, Limit>,
) -> Result<Report, Error> {
    if let Err(limit) = running {
        return Ok(checker.give_up(&input.claim, limit.clone()));
    }
    progress::start(input.claim.name());
    let named =
        |error| Error::in_file(&input.file, format!("claim `{}`: {error}", input.claim.name()));
    checker.check_and_draw(&input.claim, figure).map_err(named)
}

/// Writes the certificate, if there is one and a place for it, and gives its path.
pub fn keep(report: &Report, path: Option<PathBuf>) -> Result<Option<String>, Error> {
    let write = |path: PathBuf| {
        Some(saving::write(&path, &report.certificate()?).map(|()| path.display().to_string()))
    };
    path.and_then(write).transpose()
}

fn decide(
    checker: &mut Checker,
    input: &Input,
    position: usize,
    path: Option<PathBuf>,
    shard: Option<Shard>,
    flags: &Flags,
) -> Result<Finished, Error> {
    let running = restart::begin_result(position);
    let report = report(checker, input, lines::detail(&input.claim, flags.json), &running)?;
    let (path, error) =
        keep(&report, path).map_or_else(|error| (None, Some(error)), |path| (path, None));
    let text = match flags.json {
        true => lines::json(input, &report, path, shard),
        false => lines::text(input, &report, path, flags.explain),
    };
    Ok(Finished {
        warnings: input.claim.0.warnings.clone(),
        result: Some((report.verdict(), text)),
        error,
    })
}

impl From<Verdict> for Status {
    fn from(verdict: Verdict) -> Self {
        match verdict {
            Verdict::Holds | Verdict::Tested => Self::Success,
            Verdict::Fails => Self::Fails,
            Verdict::Unknown => Self::Unknown,
        }
    }
}

impl Printer<'_> {
    /// Prints all that is now in turn. False once nobody reads the output.
    fn accept(&mut self, position: usize, finished: Finished) -> bool {
        self.early.insert(position, finished);
        while let Some(Finished { warnings, result, error }) =
            self.early.remove(&self.printed.results)
        {
            self.output.warn(&warnings);
            if let Some((verdict, text)) = result {
                self.output.result(&text);
                self.printed.verdicts.add(verdict);
                self.output.note(verdict.into());
            }
            error.iter().for_each(|error| self.output.error(error));
            self.printed.results += 1;
            self.printed.status = self.output.status();
            restart::settle(self.printed);
        }
        !self.output.is_closed
    }
}
