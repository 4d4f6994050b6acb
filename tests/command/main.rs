//! The `asktell` command, used from outside.

mod architecture;
mod bad_input;
mod batches;
mod certificates;
mod chr;
mod chr_verdicts;
mod definitions;
mod equivalence;
mod extensions;
mod falsifier;
mod files;
mod labels;
mod lcc;
mod ledger;
mod lo;
mod manual;
mod meanings;
#[cfg(target_os = "linux")]
mod memory;
mod more_ccp;
mod nets;
mod pictures;
mod pnml;
mod proofs;
mod prover;
mod shared_claims;
#[cfg(unix)]
mod signals;
mod support;
mod timed;
mod verdicts;
mod warnings;

use support::{Folder, PROJECT, Run, check};
