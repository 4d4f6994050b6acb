//! Checks claims and certificates within limits. No call takes much longer than the timeout.

use std::time::{Duration, Instant};

use calculus::limit::{Budget, Limit};
use kernel::Rejection;
use serde::Deserialize;
use syntax::text::Source;
use theorems::figure::Detail;
use theorems::{Settings, Stored};

use crate::error::{Cause, json_cause};
use crate::{Claim, Error, Report, Verified, worker};

/// How claims of equivalence are decided.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// Rewriting with the laws of cc.
    Axioms,
    /// Partition refinement on c-trees.
    #[default]
    Bisimulation,
}

/// The limits and choices of a [`Checker`]. Start from the default, and set fields.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Options {
    /// The time for one claim or certificate. 10 seconds by default.
    pub timeout: Duration,
    /// The resident size of the process, in bytes, that a search may not pass. 2 GiB by default.
    pub memory: usize,
    /// The threads that one claim may use. With 1, the default, results do not vary between runs.
    pub jobs: usize,
    /// The seed of all random choices.
    pub seed: u64,
    /// How claims of equivalence are decided.
    pub method: Method,
    /// How many instances of a `for all` claim are tried. By default the timeout sets that.
    pub instances: Option<u64>,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            timeout: Duration::from_secs(10),
            memory: 2 << 30,
            jobs: 1,
            seed: 0,
            method: Method::default(),
            instances: None,
        }
    }
}

impl Options {
    pub(crate) fn budget(&self) -> Budget {
        Budget::new(self.timeout.min(Duration::from_secs(1 << 32)), self.memory)
    }
}

/// Decides claims and verifies certificates. No result depends on the calls before it.
#[derive(Debug)]
pub struct Checker {
    options: Options,
    settings: Settings,
}

impl Checker {
    /// A checker with these options.
    pub fn new(options: Options) -> Self {
        let spare = theorems::SpareThreads::default();
        spare.add(options.jobs.saturating_sub(1));
        Self::sharing(options, Settings { spare_threads: spare, ..Settings::default() })
    }

    pub(crate) fn sharing(options: Options, shared: Settings) -> Self {
        let method = match options.method {
            Method::Axioms => theorems::Method::Axioms,
            Method::Bisimulation => theorems::Method::Bisimulation,
        };
        let Options { seed, timeout, instances, .. } = options;
        let settings = Settings { method, seed, timeout, instances, ..shared };
        Self { options, settings }
    }

    /// Decides a claim. An error is a fault of asktell itself, or a CHR goal that cannot be run.
    pub fn check(&mut self, claim: &Claim) -> Result<Report, Error> {
        self.check_and_draw(claim, None)
    }

    pub(crate) fn check_and_draw(
        &mut self,
        claim: &Claim,
        figure: Option<Detail>,
    ) -> Result<Report, Error> {
        let (start, own, settings) =
            (Instant::now(), claim.clone(), Settings { figure, ..self.settings.clone() });
        let decide = move |budget: &Budget| theorems::decide(own.inner(), &settings, budget);
        let outcome = match worker::run(&self.options.budget(), decide) {
            Ok(outcome) => outcome.map_err(|error| Error(Cause::Internal(error.0)))?,
            Err(Cause::Undecided(limit)) => theorems::unknown(claim.inner(), &self.settings, limit),
            Err(cause) => return Err(Error(cause)),
        };
        if let theorems::Conclusion::Unknown(Limit::Fault(place, message)) = &outcome.result {
            return Err(Error::in_file(place, message));
        }
        Ok(Report { claim: claim.clone(), outcome, time: start.elapsed() })
    }

    /// The report on a claim that is not tried, because of a limit.
    pub(crate) fn give_up(&self, claim: &Claim, limit: Limit) -> Report {
        let outcome = theorems::unknown(claim.inner(), &self.settings, limit);
        Report { claim: claim.clone(), outcome, time: Duration::ZERO }
    }

    /// Checks the JSON text of a certificate with the kernel. Evidence of version 1 that the kernel
    /// no longer takes is first renewed by the engines.
    pub fn verify(&mut self, certificate: &str) -> Result<Verified, Error> {
        self.verify_source(&Source::new("<certificate>", certificate))
    }

    pub(crate) fn verify_source(&mut self, source: &Source) -> Result<Verified, Error> {
        let certificate = read_certificate(source)?;
        let verify = move |budget: &Budget| certificate.verify(budget);
        match worker::run(&self.options.budget(), verify).map_err(Error)? {
            Ok((claim, checked, kind)) => {
                Ok(Verified { claim: Claim::new(claim.into()), checked, kind })
            }
            Err(Rejection::Invalid(reason)) => Err(Error(Cause::Rejected(reason))),
            Err(Rejection::Undecided(limit)) => Err(Error(Cause::Undecided(limit))),
        }
    }
}

fn read_certificate(source: &Source) -> Result<Stored, Error> {
    #[derive(Deserialize)]
    struct Header {
        version: u64,
    }
    let unknown_version = |version| {
        let known = kernel::VERSION;
        Error::in_file(
            &source.name,
            format!(
                "the certificate has version {version}, and this asktell reads versions 1 to {known}"
            ),
        )
    };
    match Stored::read(&source.text) {
        Ok(certificate) if syntax::edition(certificate.version().into()).is_some() => {
            Ok(certificate)
        }
        Ok(certificate) => Err(unknown_version(certificate.version().into())),
        Err(fault) => Err(match serde_json::from_str(&source.text) {
            Ok(Header { version }) if syntax::edition(version).is_none() => {
                unknown_version(version)
            }
            _ => {
                let cause = json_cause(&fault);
                source
                    .error_at(fault.line(), fault.column(), format!("not a certificate: {cause}"))
                    .into()
            }
        }),
    }
}
