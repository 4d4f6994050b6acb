//! The commands and their flags.

use std::ffi::OsString;
use std::path::{Path, PathBuf};
use std::time::Duration;

use calculus::aut::Equivalence;
use calculus::chr::Semantics;
use clap::{Args, Parser, Subcommand, ValueEnum};
use syntax::text::STANDARD_INPUT;

use crate::{Method, Options, address_space};

/// Checks claims about concurrent constraint languages and linear logic, with certificates.
#[derive(Parser)]
#[command(name = "asktell", version, after_help = STATUS)]
pub struct Arguments {
    #[command(subcommand)]
    pub command: Command,
    #[command(flatten)]
    pub flags: Flags,
}

pub const SHARDS: usize = 100_000;

const STATUS: &str = "Example:\n  asktell examples papers\n  asktell check papers/lo\n\n\
Exit status: 2 for bad input, bad usage or an internal error; else 1 if a \
claim fails or a certificate is rejected; else 3 if a claim is unknown; else 0.";

/// The end of a command's help.
macro_rules! examples {
    ($($line:literal),+) => { concat!("Example:", $("\n  asktell ", $line),+) };
}

#[derive(Subcommand)]
pub enum Command {
    /// Decide every claim in the files, or in the `.ask`, `.p` and `.spec` files under the folders
    #[command(after_help = examples!("check papers/cc/laws.ask --filter b8 --certs certs"))]
    Check(Check),
    /// Decide one sequent of linear logic, and show the proof or the countermodel
    #[command(after_help = examples!("prove 'A, A -o B |- B'", "prove 'A * B |- B * A' -o proof.tex"))]
    Prove {
        /// Such as 'A, A -o B |- B', or `-` for standard input
        sequent: String,
        #[command(flatten)]
        drawing: Drawing,
    },
    /// Compare two transition systems, or two agents of a claim file in `cc`
    #[command(
        override_usage = "asktell equiv [OPTIONS] LEFT.aut RIGHT.aut\n       asktell equiv [OPTIONS] FILE.ask AGENT AGENT",
        after_help = examples!("equiv papers/cc/theorems.ask hidden visible --relation congruent")
    )]
    Equiv {
        /// Two `.aut` files; or a claim file, and two agents by name or written out
        #[arg(required = true, num_args = 2..=3, value_name = "OPERAND")]
        operands: Vec<OsString>,
        #[arg(long, value_enum, default_value = "equal")]
        relation: Relation,
        /// A label of the `.aut` files that is silent; may be repeated [default: `tau` and `i`]
        #[arg(long, value_name = "LABEL", value_parser = label)]
        silent: Vec<String>,
        #[command(flatten)]
        drawing: Drawing,
    },
    /// List the outcomes of an agent, or of a goal of a program in CHR or mCLP
    #[command(after_help = examples!("run papers/chr/order.pl --goal 'X leq Y, Y leq X' --semantics refined"))]
    Run(Run),
    /// Print or draw an agent's c-tree, state graph, normal form or translation, or a claim's evidence
    #[command(after_help = examples!("show papers/cc/theorems.ask hidden", "show papers/cc/theorems.ask hidden other -o trees.svg"))]
    Show(Show),
    /// Check certificates with the kernel
    #[command(after_help = examples!("verify certs --against papers/cc/laws.ask"))]
    Verify {
        /// Certificates, or folders of them
        #[arg(required = true, value_name = "CERTIFICATE")]
        certificates: Vec<PathBuf>,
        /// Also require each to be for a claim of this file, or of a file under this folder
        #[arg(long, value_name = "FILE")]
        against: Option<PathBuf>,
        /// Write the constraint facts that the certificates rest on, for another solver
        #[arg(long, value_name = "FILE")]
        smtlib: Option<PathBuf>,
    },
    /// Make one HTML page from the output of `check --json`, and merge shards
    #[command(after_help = examples!("check papers/lo --json > results.jsonl", "report results.jsonl -o report.html"))]
    Report {
        #[arg(required = true, value_name = "RESULTS.jsonl")]
        results: Vec<PathBuf>,
        /// [default: standard output]
        #[arg(short, long, value_name = "FILE.html")]
        output: Option<PathBuf>,
    },
    /// Write the claim files of the five papers into a folder
    #[command(after_help = examples!("examples papers"))]
    Examples { folder: PathBuf },
    /// Print the script that completes commands and flags in a shell
    #[command(after_help = examples!("completions bash > asktell.bash"))]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub struct Check {
    /// A file, a folder, or `-` for standard input
    #[arg(required = true, value_name = "PATH")]
    pub paths: Vec<PathBuf>,
    /// Only the claims whose name has this text in it; may be repeated
    #[arg(long, value_name = "TEXT")]
    pub filter: Vec<String>,
    /// Check again whenever a file changes
    #[arg(long)]
    pub watch: bool,
    /// Do part I of N, counted from 1: every Nth claim, and other instances of each `for all`
    #[arg(long, value_name = "I/N", value_parser = shard)]
    pub shard: Option<(usize, usize)>,
}

#[derive(Args)]
pub struct Show {
    pub file: PathBuf,
    /// An agent, by name or written out. In `lo`, a goal whose rules are wanted, or nothing for all
    #[arg(default_value = "", hide_default_value = true)]
    pub agent: String,
    /// A second agent in `cc`, to stand beside the first with the difference marked
    #[arg(conflicts_with_all = ["view", "translation"])]
    pub other: Option<String>,
    /// Show the evidence for this claim of the file instead
    #[arg(long, value_name = "NAME", conflicts_with_all = ["agent", "view", "translation"])]
    pub claim: Option<String>,
    /// [default: `translation` in `lcc`, `fixpoint` in `lo`, and otherwise `tree`]
    #[arg(long = "as", value_enum, value_name = "VIEW")]
    pub view: Option<View>,
    /// A translation that the file defines [default: definition_4_1]
    #[arg(long, value_name = "NAME")]
    pub translation: Option<String>,
    /// The relation that a normal form is for, or that two agents are compared by
    #[arg(long, value_enum, default_value = "equal")]
    pub relation: Relation,
    #[command(flatten)]
    pub drawing: Drawing,
}

#[derive(Args)]
pub struct Drawing {
    /// [default: by the extension of `--output`, and else `text`]
    #[arg(long, value_enum)]
    pub format: Option<Picture>,
    /// Write to this file
    #[arg(short, long, value_name = "FILE")]
    pub output: Option<PathBuf>,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Picture {
    Text,
    /// For Graphviz
    Dot,
    Svg,
    /// A document for pdflatex
    #[value(alias = "tex")]
    Latex,
    /// A derivation that Coq can check
    Coq,
}

#[derive(Args)]
pub struct Run {
    pub file: PathBuf,
    /// An agent, by name or written out; or for a program in CHR or mCLP a goal
    #[arg(long)]
    pub goal: String,
    /// What to list, in `lcc` [default: `ends`, and `d-successes` for mCLP]
    #[arg(long, value_enum, value_name = "KIND")]
    pub observe: Option<Observable>,
    /// The semantics of CHR [default: abstract]
    #[arg(long, value_parser = Semantics::ALL.map(Semantics::name))]
    pub semantics: Option<String>,
    /// The first store in `ccp`, `tccp` and defined calculi; in `ntcc` one for each time unit, with commas between
    #[arg(long, visible_alias = "input", value_name = "CONSTRAINTS")]
    pub inputs: Option<String>,
    /// The time units of `ntcc` to run, with the inputs repeated [default: one for each input, or 10]
    #[arg(long, value_name = "N")]
    pub units: Option<usize>,
    /// Run a CHR goal once, as a CHR system would
    #[arg(long)]
    pub one: bool,
    /// Show a shortest run to each outcome
    #[arg(long)]
    pub trace: bool,
    /// Show the sequent proof of each outcome, under `linear` or `ordered`
    #[arg(long)]
    pub proof: bool,
}

#[derive(Clone, Copy, PartialEq, ValueEnum)]
pub enum Observable {
    /// The stores in which no agent can move
    Ends,
    /// The accessible stores
    Stores,
    /// The stores beside which only persistent asks are left
    PseudoSuccesses,
    /// The pseudo-successes in which no ask can fire, if need be without some banged tokens
    Successes,
    /// The successes that have only built-ins
    DSuccesses,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum View {
    /// The steps of each state, with equal states shared
    Tree,
    /// The same in Aldebaran's format
    Aut,
    /// The normal form under the axioms
    NormalForm,
    /// The formula of linear logic
    Translation,
    /// The basis of an LO program, round by round
    Fixpoint,
    /// The rules of a defined calculus, as inference figures. It needs no agent.
    Rules,
}

#[derive(Clone, Copy, ValueEnum)]
pub enum Relation {
    /// Strong bisimilarity
    Equal,
    /// Rooted weak bisimilarity
    Congruent,
    /// Weak bisimilarity
    Equivalent,
}

impl From<Relation> for Equivalence {
    fn from(relation: Relation) -> Self {
        match relation {
            Relation::Equal => Self::Equal,
            Relation::Congruent => Self::Congruent,
            Relation::Equivalent => Self::Equivalent,
        }
    }
}

#[derive(Clone, Copy, ValueEnum)]
enum MethodName {
    Axioms,
    Bisimulation,
}

#[derive(Args)]
#[command(next_help_heading = "Options of all commands")]
pub struct Flags {
    /// Print one line of JSON for each result
    #[arg(long, global = true)]
    pub json: bool,
    /// Show the evidence for claims that hold, too
    #[arg(long, global = true)]
    pub explain: bool,
    /// Keep the certificates in this folder
    #[arg(long, global = true, value_name = "FOLDER")]
    pub certs: Option<PathBuf>,
    /// A marking that a PNML net must not cover, such as 'p >= 1, q >= 2'; may be repeated
    #[arg(long, global = true, value_name = "MARKING", value_parser = marking)]
    pub target: Vec<String>,
    /// The time for each claim
    #[arg(long, global = true, value_name = "SECONDS", default_value = "10", value_parser = seconds)]
    timeout: Duration,
    /// The memory that the process may use
    #[arg(long, global = true, value_name = "MIB", default_value_t = 2048, value_parser = clap::value_parser!(u32).range(1..))]
    memory: u32,
    /// Threads in all [default: the number of cores]
    #[arg(long, global = true, value_name = "N", value_parser = clap::value_parser!(u16).range(1..=1024))]
    jobs: Option<u16>,
    /// The seed of all random choices
    #[arg(long, global = true, value_name = "N", default_value_t = 0)]
    seed: u64,
    /// How many instances of a `for all` claim to try [default: by the timeout]
    #[arg(long, global = true, value_name = "N")]
    instances: Option<u64>,
    /// How claims of equivalence are decided
    #[arg(long, global = true, value_enum, default_value = "bisimulation")]
    method: MethodName,
}

fn seconds(text: &str) -> Result<Duration, &'static str> {
    let time = text.parse().ok().and_then(|seconds| Duration::try_from_secs_f64(seconds).ok());
    time.filter(|time| !time.is_zero()).ok_or("expected a positive number of seconds")
}

fn shard(text: &str) -> Result<(usize, usize), &'static str> {
    let numbers =
        text.split_once('/').and_then(|(own, all)| own.parse().ok().zip(all.parse().ok()));
    numbers
        .filter(|&(own, all)| (1..=all).contains(&own) && all <= SHARDS)
        .ok_or("expected I/N with 1 <= I <= N <= 100000, such as 2/8")
}

/// A label, which may have the double quotes that it has in a file.
fn label(text: &str) -> Result<String, &'static str> {
    let text = text.strip_prefix('"').and_then(|rest| rest.strip_suffix('"')).unwrap_or(text);
    let is_awkward = |letter: char| letter.is_control() || letter == char::REPLACEMENT_CHARACTER;
    let is_label = !text.is_empty() && !text.contains(is_awkward);
    is_label.then(|| text.into()).ok_or("expected a label, such as `tau`")
}

fn marking(text: &str) -> Result<String, &'static str> {
    let is_whole = !text.trim().is_empty() && text.trim() == text.trim().trim_matches(',');
    is_whole
        .then(|| text.into())
        .ok_or("expected conditions such as `p >= 1`, with commas only between them")
}

impl Command {
    /// Whether running it again would find the same input and lose no work. A pipe can be read only
    /// once, and the facts for `--smtlib` are gathered from all certificates.
    pub fn is_repeatable(&self) -> bool {
        let is_stored = |path: &Path| {
            let is_stream = path.metadata().is_ok_and(|found| !found.is_file() && !found.is_dir());
            path != Path::new(STANDARD_INPUT) && !is_stream
        };
        match self {
            Self::Check(check) => check.paths.iter().all(|path| is_stored(path)),
            Self::Prove { sequent, .. } => sequent != STANDARD_INPUT,
            Self::Equiv { operands, .. } => operands.iter().all(|path| is_stored(path.as_ref())),
            Self::Run(Run { file, .. }) | Self::Show(Show { file, .. }) => is_stored(file),
            Self::Verify { certificates, against, smtlib } => {
                smtlib.is_none() && certificates.iter().chain(against).all(|path| is_stored(path))
            }
            Self::Report { .. } | Self::Examples { .. } | Self::Completions { .. } => false,
        }
    }
}

impl Flags {
    /// The limit on memory, in bytes.
    pub fn memory(&self) -> usize {
        (self.memory as usize).saturating_mul(1 << 20)
    }

    pub fn options(&self) -> Options {
        let cores = || std::thread::available_parallelism().map_or(1, usize::from);
        Options {
            timeout: self.timeout,
            memory: self.memory(),
            jobs: address_space::jobs(self.jobs.map_or_else(cores, usize::from)),
            seed: self.seed,
            instances: self.instances,
            method: match self.method {
                MethodName::Axioms => Method::Axioms,
                MethodName::Bisimulation => Method::Bisimulation,
            },
        }
    }
}
