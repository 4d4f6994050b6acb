//! What is printed for one claim: lines for a reader, or a line of JSON, which `report` reads back.

use std::collections::BTreeMap;

use calculus::claim::About;
use kernel::Evidence;
use serde::{Deserialize, Serialize};
use theorems::figure::{Detail, Figure};

use super::files::Input;
use super::output::{indented, width};
use crate::report::WIDTH;
use crate::{Claim, Report, Verdict};

/// The most formulas, places or states of a claim whose line has the details.
const SMALL: usize = 300;

#[derive(Clone, Serialize, Deserialize)]
pub struct Line {
    pub file: String,
    pub claim: String,
    pub verdict: String,
    #[serde(default)]
    pub method: String,
    #[serde(default)]
    pub seconds: f64,
    pub certificate: Option<String>,
    /// Whether the kernel checked the verdict, kept or not.
    pub certified: Option<bool>,
    pub reason: Option<String>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub search: Option<serde_json::Value>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub counterexample: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub shard: Option<Shard>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub statement: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub explanation: Option<String>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub figure: Option<Figure>,
}

/// Where a result belongs in a batch that is split.
#[derive(Clone, Serialize, Deserialize)]
pub struct Shard {
    /// Counted from 1.
    pub index: usize,
    pub count: usize,
    /// The same for all shards of one list of claims.
    pub batch: String,
    /// The claim's place in that list, counted from 0, and the length of the list.
    pub position: usize,
    pub claims: usize,
    /// Whether every shard has a result for this claim.
    pub in_all: bool,
    /// The first errors in files of the batch, whose claims are not in the list.
    pub errors: Vec<String>,
}

/// Whether the details of a claim cost little beside deciding it.
pub fn is_small(claim: &Claim) -> bool {
    match &claim.inner().about {
        About::Ill(sequent) => sequent.formulas.count() <= SMALL,
        About::Net(net) => net.places.len() + net.transitions.len() <= SMALL,
        About::Aut(comparison) => comparison.steps.states().len() <= SMALL,
        _ => true,
    }
}

/// The figure that the printed result of a claim has room for.
pub fn detail(claim: &Claim, as_json: bool) -> Option<Detail> {
    (as_json && is_small(claim)).then_some(Detail::Brief)
}

pub fn json(
    input: &Input,
    report: &Report,
    certificate: Option<String>,
    shard: Option<Shard>,
) -> String {
    let is_small = is_small(&input.claim) && !report.is_out_of_memory();
    let figure = report.outcome.figure.clone();
    let needs_words = is_small && !matches!(figure, Some(Figure::Proof(_) | Figure::Chain(_)));
    let line = Line {
        file: input.file.clone(),
        claim: input.claim.name().into(),
        verdict: report.verdict().to_string(),
        method: report.method().into(),
        seconds: report.time.as_micros() as f64 / 1e6,
        certificate,
        certified: Some(report.evidence().is_some()),
        reason: report.reason(),
        warnings: input.claim.warnings(),
        search: report.outcome.search.as_ref().map(|search| {
            serde_json::json!({
                "instances": search.tried,
                "met_premises": search.met_premises,
                "undecided": search.undecided,
                "bounded": search.bounded,
                "exhaustive_size": search.exhaustive_size,
                "seed": search.seed,
                "unused_rules": search.unused_rules,
                "values": search.counterexample.as_ref().map(|(_, values)| BTreeMap::from_iter(values.clone())),
            })
        }),
        counterexample: report.counterexample().map(Into::into),
        shard,
        statement: is_small.then(|| input.claim.to_string()),
        explanation: needs_words
            .then(|| report.details(WIDTH).join("\n"))
            .filter(|details| !details.is_empty()),
        figure,
    };
    // Unescaped, this character stands for bytes that are not text.
    serde_json::to_string(&line).unwrap_or_default().replace('\u{FFFD}', "\\ufffd")
}

pub fn headline(input: &Input, report: &Report) -> String {
    let (verdict, seconds) = (report.verdict(), report.time.as_secs_f64());
    let is_uncertified =
        matches!(verdict, Verdict::Holds | Verdict::Fails) && report.evidence().is_none();
    let mark = if is_uncertified { ", uncertified" } else { "" };
    format!(
        "{verdict:7} {}: {} ({}{mark}, {seconds:.3} s)",
        input.file,
        input.claim.name(),
        report.method()
    )
}

pub fn text(input: &Input, report: &Report, certificate: Option<String>, explains: bool) -> String {
    let mut text = headline(input, report);
    if explains || report.verdict() != Verdict::Holds {
        text += &indented(&report.explanation_within(width()));
        text.extend(certificate.map(|path| indented(&format!("certificate: {path}"))));
    } else if let Some(Evidence::RewriteChain(_) | Evidence::Counterexample(_) | Evidence::Law(_)) =
        report.evidence()
    {
        text.extend(report.reason().map(|reason| indented(&reason)));
    } else {
        text.extend(theorems::caveat(&input.claim.inner().about).map(indented));
    }
    text
}

const VERDICTS: [Verdict; 4] = [Verdict::Holds, Verdict::Fails, Verdict::Tested, Verdict::Unknown];

/// How many claims have each of the [`VERDICTS`].
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub struct Tally([usize; VERDICTS.len()]);

impl Tally {
    pub fn add(&mut self, verdict: Verdict) {
        for (kind, count) in VERDICTS.into_iter().zip(&mut self.0) {
            *count += usize::from(kind == verdict);
        }
    }

    /// The last line of a batch, if it has several claims.
    pub fn summary(&self) -> Option<String> {
        let counts = VERDICTS.into_iter().zip(self.0).filter_map(|(kind, count)| match count {
            0 => None,
            1 => Some(format!("1 {kind}")),
            count => Some(format!("{count} {}", kind.to_string().trim_end_matches('s'))),
        });
        let total: usize = self.0.iter().sum();
        (total > 1).then(|| format!("{total} claims: {}", Vec::from_iter(counts).join(", ")))
    }
}
