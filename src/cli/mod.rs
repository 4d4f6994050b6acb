//! The command line. Results go to standard output in input order, and errors to standard error.

mod arguments;
mod certificates;
mod check;
mod files;
mod output;
mod verify;

use std::path::Path;
use std::process::ExitCode;

use calculus::text::Source;
use clap::{Parser, ValueEnum};

use crate::{Claim, Error};
use arguments::{Arguments, Command, Relation};
use check::Input;
use output::Output;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Arguments { command, mut flags } = Arguments::parse();
    let mut output = Output::default();
    flags.explain |= matches!(command, Command::Prove { .. } | Command::Equiv { .. });
    let single = |file: String, claim: Result<Claim, Error>| {
        std::iter::once(claim.map(|claim| Input { file, claim }))
    };
    match command {
        Command::Check { paths } => check::run(files::claims(paths), &flags, &mut output),
        Command::Prove { sequent } => {
            check::run(single("<sequent>".into(), Claim::sequent(&sequent)), &flags, &mut output);
        }
        Command::Equiv { file, left, right, relation } => {
            let claim = comparison(&file, &left, &right, relation);
            check::run(single(file.display().to_string(), claim), &flags, &mut output);
        }
        Command::Verify { certificates, against, smtlib } => {
            verify::run(certificates, against, smtlib, &flags, &mut output);
        }
    }
    output.status()
}

fn comparison(file: &Path, left: &str, right: &str, relation: Relation) -> Result<Claim, Error> {
    let relation = relation.to_possible_value().map(|value| value.get_name().to_owned());
    let text = format!("{}({left}, {right})", relation.unwrap_or_default());
    Ok(Claim::new(calculus::claim::read_with_claim(file, &Source::new("<arguments>", &text))?))
}
