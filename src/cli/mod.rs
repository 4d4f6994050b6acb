//! The command line. Results go to standard output in input order, and errors to standard error.

mod agents;
mod arguments;
mod certificates;
mod check;
mod files;
mod output;
mod simulate;
mod verify;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use calculus::cc::Equivalence;
use calculus::claim::{read_systems, read_with_claim};
use calculus::text::Source;
use clap::Parser;

use crate::{Claim, Error};
use arguments::{Arguments, Command};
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
        Command::Check { paths } => {
            check::run(files::claims(paths, &flags.target), &flags, &mut output)
        }
        Command::Prove { sequent } => {
            check::run(single("<sequent>".into(), Claim::sequent(&sequent)), &flags, &mut output);
        }
        Command::Equiv { operands, relation } => {
            let claim = comparison(&operands, relation.into());
            check::run(single(operands[0].display().to_string(), claim), &flags, &mut output);
        }
        Command::Run(run) => agents::run(&run, &flags, &mut output),
        Command::Show { file, agent, view, translation, relation } => {
            agents::show((&file, &agent), view, translation, relation.into(), &flags, &mut output);
        }
        Command::Verify { certificates, against, smtlib } => {
            verify::run(certificates, against, smtlib, &flags, &mut output);
        }
    }
    output.status()
}

fn comparison(operands: &[OsString], relation: Equivalence) -> Result<Claim, Error> {
    let file = Path::new(&operands[0]);
    Ok(Claim::new(match &operands[1..] {
        [left, right] => {
            let text = format!("{}({}, {})", relation.name(), left.display(), right.display());
            read_with_claim(file, &Source::new("<arguments>", &text))?
        }
        _ if file.extension().is_some_and(|it| it == "ask") => {
            return Err(Error::in_file(
                &file.display().to_string(),
                "expected two agents after a claim file",
            ));
        }
        others => read_systems(relation, [file, Path::new(&others[0])])?,
    }))
}
