//! Checks claims about concurrent constraint languages and linear logic, with certificates.
//!
//! ```
//! use asktell::{Checker, Claim, Options, Verdict};
//!
//! let claim = Claim::sequent("A, A -o B |- B")?;
//! let report = Checker::new(Options::default()).check(&claim)?;
//! assert_eq!(report.verdict(), Verdict::Holds);
//!
//! let certificate = report.certificate().expect("a proof is always certified");
//! let verified = Checker::new(Options::default()).verify(&certificate)?;
//! assert!(verified.is_for(&claim));
//! # Ok::<(), asktell::Error>(())
//! ```
//!
//! A claim file gives several claims, and a law that is false gives a counterexample:
//!
//! ```
//! use asktell::{Checker, Claim, Options, Verdict};
//!
//! let claims = Claim::parse("calculus cc  claim law: for all A: agent. equal(A || A, A)")?;
//! let mut checker = Checker::new(Options::default());
//! let report = checker.check(&claims[0])?;
//! assert_eq!(report.verdict(), Verdict::Fails);
//!
//! let instance = Claim::parse(report.counterexample().expect("the law is false"))?;
//! assert_eq!(checker.check(&instance[0])?.verdict(), Verdict::Fails);
//! # Ok::<(), asktell::Error>(())
//! ```
//!
//! What is documented here is the whole public interface. The other crates of the workspace are
//! internal.

#![warn(missing_docs)]

mod address_space;
mod checker;
mod claim;
mod cli;
mod error;
mod picture;
mod report;
mod worker;

pub use checker::{Checker, Method, Options};
pub use claim::Claim;
pub use error::Error;
pub use report::{Report, Verdict, Verified};

/// The entry point of the `asktell` command. It is not part of the public interface.
#[doc(hidden)]
pub use cli::main as command_line;
