//! The `verify` command. An accepted certificate is always shown with the statement that it proves.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use calculus::claim::About;
use serde_json::json;
use syntax::text::Source;

use super::arguments::Flags;
use super::memory::restart::{self, Printed};
use super::output::{Output, Status, indented};
use super::{files, saving};
use crate::error::Cause;
use crate::{Checker, Claim, Error, Verified};

/// How much of a net or a pair of transition systems is shown.
const SYSTEM_LINES: usize = 40;

pub fn run(
    paths: Vec<PathBuf>,
    against: Option<PathBuf>,
    smtlib: Option<PathBuf>,
    flags: &Flags,
    output: &mut Output,
) -> Result<(), Error> {
    let claims = against.map(|path| current_claims(path, flags)).transpose()?;
    let (mut checker, mut facts) = (Checker::new(flags.options()), BTreeMap::new());
    let files = paths.iter().flat_map(|path| files::under(path, &["json"]));
    for (position, path) in files.enumerate().skip(restart::printed().results) {
        let name = path.as_ref().map(|path| path.display().to_string()).unwrap_or_default();
        let result = path.and_then(|path| {
            let _running =
                restart::begin_result(position).map_err(|limit| Error(Cause::Undecided(limit)))?;
            let mut verified = checker.verify_source(&Source::read(&path)?)?;
            if let Some(claims) = &claims {
                verified = tie(verified, claims)?;
            }
            if smtlib.is_some() {
                facts.extend(verified.checked.facts().clone());
            }
            Ok(accepted(&name, &verified, flags.json))
        });
        match result {
            Ok(text) => output.result(&text),
            Err(error) => print_failure(&name, error, flags.json, output),
        }
        let status = output.status();
        restart::settle(Printed { results: position + 1, status, ..Printed::default() });
    }
    smtlib.map_or(Ok(()), |path| write_facts(&path, &facts, output))
}

fn print_failure(file: &str, error: Error, as_json: bool, output: &mut Output) {
    let (status, word, reason) = match error {
        Error(Cause::Rejected(reason)) => (Status::Fails, "rejected", reason),
        Error(Cause::Undecided(limit)) => (Status::Unknown, "unknown", limit.to_string()),
        error => return output.error(&error),
    };
    output.note(status);
    output.result(&match as_json {
        true => json!({"certificate": file, "result": word, "reason": reason}).to_string(),
        false => format!("{word:8} {file}: {reason}"),
    });
}

type Claims = BTreeMap<String, Vec<Claim>>;

fn current_claims(path: PathBuf, flags: &Flags) -> Result<Claims, Error> {
    let mut claims = Claims::new();
    for input in files::claims(vec![path], &flags.target) {
        let claim = input?.claim;
        claims.entry(claim.name().to_owned()).or_default().push(claim);
    }
    Ok(claims)
}

fn tie(verified: Verified, claims: &Claims) -> Result<Verified, Error> {
    let name = verified.claim.name();
    let reason = match claims.get(name) {
        Some(namesakes) if namesakes.iter().any(|claim| verified.is_for(claim)) => {
            return Ok(verified);
        }
        Some(_) => format!("it is for another statement than the claim `{name}` now makes"),
        None => format!("there is no claim `{name}` to check it against"),
    };
    Err(Error(Cause::Rejected(reason)))
}

fn accepted(file: &str, verified: &Verified, as_json: bool) -> String {
    let (claim, verdict, kind) = (verified.claim(), verified.verdict(), verified.kind);
    let facts = verified.checked.facts().len();
    if as_json {
        let line = json!({
            "certificate": file, "result": "accepted", "claim": claim.name(),
            "verdict": verdict.to_string(), "evidence": kind, "facts": facts,
            "statement": claim.to_string(),
        });
        return line.to_string();
    }
    let plural = if facts == 1 { "" } else { "s" };
    let mut statement = claim.to_string();
    if let (About::Aut(_) | About::Net(_), Some((end, _))) =
        (&claim.inner().about, statement.match_indices('\n').nth(SYSTEM_LINES))
    {
        statement.replace_range(end.., "\n... (`--json` gives the whole statement)");
    }
    let statement = indented(&statement);
    format!(
        "accepted {file}: {} {verdict} ({kind}, {facts} constraint fact{plural}){statement}",
        claim.name()
    )
}

fn write_facts(
    path: &Path,
    facts: &BTreeMap<calculus::constraint::Constraint, bool>,
    output: &mut Output,
) -> Result<(), Error> {
    let script = || constraints::smtlib(facts.iter().map(|(fact, &answer)| (fact, answer)));
    saving::deliver(Some(path), &calculus::with_stack(script), output)
}
