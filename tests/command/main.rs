//! The `asktell` command, used from outside.

mod bad_input;
mod batches;
mod certificates;
mod chr;
mod equivalence;
mod falsifier;
mod files;
mod lcc;
mod ledger;
mod lo;
mod manual;
mod nets;
mod pictures;
mod prover;
#[cfg(unix)]
mod signals;
mod support;
mod timed;
mod verdicts;

use support::{Folder, PROJECT, Run, check};
