//! What `run` lists.

use calculus::limit::Limit;

#[derive(Default)]
pub struct Outcome {
    pub status: &'static str,
    pub store: Vec<String>,
    /// The values of the variables of a CHR goal.
    pub bindings: Option<Vec<(String, String)>>,
    /// The start, and the steps of a shortest run to it, and its proof, if they were asked for.
    pub trace: Vec<String>,
    pub proof: Vec<String>,
    /// Its chance, if the rules have weights. It is a lower bound if the list is cut short.
    pub probability: Option<calculus::term::Number>,
}

#[derive(Default)]
pub struct Listing {
    pub outcomes: Vec<Outcome>,
    pub limit: Option<Limit>,
    /// The rules that one run fired, and its seconds.
    pub effort: Option<(u64, f64)>,
}

impl From<Limit> for Listing {
    fn from(limit: Limit) -> Self {
        Self { limit: Some(limit), ..Self::default() }
    }
}
