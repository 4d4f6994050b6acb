//! Reads one system in Aldebaran's `.aut` format, with its labels as they are written.
//!
//! The header agrees with the body, and the memory taken depends on the text alone, whatever
//! numbers the header has.

use std::ops::Range;

use calculus::aut::Step;
use calculus::limit::STATES;
use rustc_hash::FxHashMap;

use super::labels::Written;
use crate::text::{Error, Source};

/// The fewest bytes that a transition takes, as `(0,a,0)` does.
const SHORTEST_LINE: usize = 7;

pub struct File {
    pub initial: u32,
    pub states: u32,
    /// Each with its source. A label is a position in `labels`.
    pub steps: Vec<(u32, Step)>,
    pub labels: Vec<Written>,
}

struct Reader<'a>(&'a Source);

impl Reader<'_> {
    /// An error at a part of the source's text.
    fn error(&self, part: &str, message: impl Into<String>) -> Error {
        let start = part.as_ptr().addr() - self.0.text.as_ptr().addr();
        self.0.error(start..start + part.len(), message)
    }

    fn count(&self, text: &str, what: &str, end: u32) -> Result<u32, Error> {
        let text = text.trim();
        text.parse().ok().filter(|&count| count < end).ok_or_else(|| match is_number(text) {
            true => self.error(text, format!("the number of {what} must be below {end}")),
            false => self.error(text, format!("expected the number of {what}")),
        })
    }

    fn state(&self, text: &str, states: u32) -> Result<u32, Error> {
        let text = text.trim();
        text.parse().ok().filter(|&state| state < states).ok_or_else(|| {
            let message = if is_number(text) {
                format!(
                    "the header has {states} states, numbered from 0, so there is no state {text}"
                )
            } else if is_distribution(text) {
                "probabilities are not supported; expected the number of one state".into()
            } else {
                "expected the number of a state".into()
            };
            self.error(text, message)
        })
    }
}

fn is_number(text: &str) -> bool {
    !text.is_empty() && text.bytes().all(|byte| byte.is_ascii_digit())
}

/// Whether these are states with probabilities between them, as in mCRL2's `1 1/2 2`.
fn is_distribution(text: &str) -> bool {
    text.split_once(char::is_whitespace)
        .is_some_and(|(state, rest)| is_number(state) && rest.contains(['/', '.']))
}

/// The parts of `(a, b, c)`, where only `b` may hold commas.
fn triple(text: &str) -> Option<(&str, &str, &str)> {
    let inside = text.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    let is_comma = |byte| byte == b',';
    let (first, last) = (inside.bytes().position(is_comma)?, inside.bytes().rposition(is_comma)?);
    Some((&inside[..first], inside.get(first + 1..last)?, &inside[last + 1..]))
}

impl File {
    /// The system that these bytes of the source hold.
    pub fn read(source: &Source, bytes: Range<usize>) -> Result<Self, Error> {
        let (reader, text) = (Reader(source), &source.text[bytes]);
        let mut lines = text.split('\n').map(str::trim).filter(|line| !line.is_empty());
        let header = lines.next().unwrap_or(&source.text[..0]);
        let Some((initial, transitions, states)) = header.strip_prefix("des").and_then(triple)
        else {
            let message = "expected a header: `des (initial state, transitions, states)`";
            return Err(reader.error(header, message));
        };
        let promised = reader.count(transitions, "transitions", u32::MAX)? as usize;
        let states = reader.count(states, "states", STATES)?;
        let initial = reader.state(initial, states)?;
        let mut steps = Vec::with_capacity(promised.min(text.len() / SHORTEST_LINE));
        let (mut labels, mut positions) = (Vec::new(), FxHashMap::default());
        for line in lines {
            let (from, label, to) = triple(line).ok_or_else(|| {
                reader.error(line, "expected a transition: `(state, label, state)`")
            })?;
            let label = label.trim();
            let position = *positions.entry(label).or_insert(labels.len());
            if position == labels.len() {
                labels.push(Written::read(label).map_err(|why| reader.error(label, why))?);
            }
            steps.push((reader.state(from, states)?, (position as u32, reader.state(to, states)?)));
        }
        if steps.len() != promised {
            let message =
                format!("the header has {promised} transitions, but the file has {}", steps.len());
            return Err(reader.error(transitions.trim(), message));
        }
        Ok(Self { initial, states, steps, labels })
    }

    /// Whether there are more states than the transitions and the header could mention.
    pub fn is_sparse(&self) -> bool {
        self.states as usize > 2 * self.steps.len() + 1
    }

    /// Drops the states that are never mentioned. The others keep their order.
    pub fn drop_unmentioned_states(&mut self) {
        let ends = self.steps.iter().flat_map(|&(from, (_, to))| [from, to]);
        let mut mentioned = Vec::from_iter(ends.chain([self.initial]));
        mentioned.sort_unstable();
        mentioned.dedup();
        let ends = self.steps.iter_mut().flat_map(|(from, (_, to))| [from, to]);
        for state in ends.chain([&mut self.initial]) {
            *state = mentioned.partition_point(|other| other < state) as u32;
        }
        self.states = mentioned.len() as u32;
    }
}
