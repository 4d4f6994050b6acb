//! The command line. Results go to standard output in input order, and errors to standard error.

mod agents;
mod arguments;
mod certificates;
mod check;
mod draw;
mod examples;
mod files;
mod interrupt;
mod lines;
mod memory;
mod output;
mod phases;
mod progress;
mod report;
mod saving;
mod selection;
mod show;
mod simulate;
mod verify;
mod watch;

use std::ffi::OsString;
use std::path::Path;
use std::process::ExitCode;

use calculus::aut::Equivalence;
use clap::{CommandFactory, Parser};
use syntax::claim::{read_comparison, read_sequent, read_systems};
use syntax::has_extension;
use syntax::text::{STANDARD_INPUT, Source};

use crate::{Claim, Error};
use arguments::{Arguments, Command};
use files::Input;
use memory::restart;
use output::Output;

/// Runs the command that the process was started with.
pub fn main() -> ExitCode {
    let Arguments { command, mut flags } = Arguments::parse();
    let mut output = Output::default();
    output.note(restart::printed().status);
    if !command.is_repeatable() {
        restart::forbid();
    }
    if let Err(error) = memory::watch(flags.memory()) {
        output.error(&error);
        return ExitCode::from(output.status().code());
    }
    flags.explain |= !matches!(command, Command::Check(_));
    let (flags, out) = (&flags, &mut output);
    let done = match command {
        Command::Check(check) if check.watch => watch::run(&check, flags, out),
        Command::Check(check) => check::run(&check, flags, out),
        Command::Prove { sequent: text, drawing } => sequent(&text)
            .and_then(|claim| draw::claim(Input::new("<sequent>", claim), &drawing, flags, out)),
        Command::Equiv { operands, relation, silent, drawing } => {
            comparison(&operands, relation.into(), &silent).and_then(|claim| {
                draw::claim(Input::new(operands[0].display(), claim), &drawing, flags, out)
            })
        }
        Command::Run(run) => agents::run(&run, flags, out),
        Command::Show(show) => show::run(&show, flags, out),
        Command::Verify { certificates, against, smtlib } => {
            verify::run(certificates, against, smtlib, flags, out)
        }
        Command::Report { results, output } => report::run(&results, output.as_deref(), out),
        Command::Examples { folder } => examples::write(&folder, out),
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Arguments::command(), "asktell", &mut script);
            out.line(String::from_utf8_lossy(&script).replace('\t', " ").trim_end());
            Ok(())
        }
    };
    done.unwrap_or_else(|error| output.error(&error));
    ExitCode::from(output.status().code())
}

fn sequent(text: &str) -> Result<Claim, Error> {
    match text {
        STANDARD_INPUT => Ok(Claim::new(read_sequent(&Source::read(Path::new(text))?)?)),
        _ => Claim::sequent(text),
    }
}

fn comparison(
    operands: &[OsString],
    relation: Equivalence,
    silent: &[String],
) -> Result<Claim, Error> {
    let file = Path::new(&operands[0]);
    Ok(Claim::new(match &operands[1..] {
        [_, _] if !silent.is_empty() => {
            return Err(Error::in_file("--silent", "only `.aut` files have labels to name"));
        }
        [left, right] => {
            read_comparison(file, relation, [&left.to_string_lossy(), &right.to_string_lossy()])?
        }
        _ if has_extension(file, "ask") => {
            return Err(Error::in_file(
                &file.display().to_string(),
                "expected two agents after a claim file",
            ));
        }
        others => read_systems(relation, [file, Path::new(&others[0])], silent)?,
    }))
}
