//! Labelled transition systems on numbered states, and Aldebaran's `.aut` format for them.
//!
//! Label 0 is silent, whether it was written `i` or `tau`. Every target is a state, and the header
//! of a file that was read agrees with its body.

use std::fmt;

use crate::OrderedSet;
use crate::cc::Equivalence;
use crate::limit::STATES;
use crate::text::{Error, Source};

pub const SILENT: u32 = 0;

/// A label and a target.
pub type Step = (u32, u32);

/// The steps of each state, all in one list.
#[derive(Clone, Debug, PartialEq)]
pub struct Steps {
    starts: Vec<usize>,
    steps: Vec<Step>,
}

/// Two systems side by side, the states of the left one first, and the relation claimed of them.
#[derive(Debug)]
pub struct Comparison {
    pub relation: Equivalence,
    pub labels: OrderedSet<String>,
    pub steps: Steps,
    /// The states of each system, and its initial one.
    pub systems: Vec<(std::ops::Range<u32>, u32)>,
}

impl Default for Steps {
    fn default() -> Self {
        Self { starts: vec![0], steps: Vec::new() }
    }
}

impl Steps {
    pub fn states(&self) -> std::ops::Range<u32> {
        0..self.starts.len() as u32 - 1
    }

    #[inline]
    pub fn of(&self, state: u32) -> &[Step] {
        &self.steps[self.starts[state as usize]..self.starts[state as usize + 1]]
    }

    #[inline]
    pub fn targets(&self, state: u32, label: u32) -> impl Iterator<Item = u32> {
        self.of(state).iter().filter(move |step| step.0 == label).map(|step| step.1)
    }

    /// Adds one state.
    pub fn push(&mut self, steps: impl IntoIterator<Item = Step>) {
        self.steps.extend(steps);
        self.starts.push(self.steps.len());
    }

    /// Adds `count` states, given each step with its source among them, counted from 0.
    pub fn extend(&mut self, count: u32, steps: impl Iterator<Item = (u32, Step)> + Clone) {
        let mut next = vec![0; count as usize];
        steps.clone().for_each(|(source, _)| next[source as usize] += 1);
        let mut end = self.steps.len();
        for slot in &mut next {
            end += std::mem::replace(slot, end);
            self.starts.push(end);
        }
        self.steps.resize(end, (0, 0));
        for (source, step) in steps {
            self.steps[next[source as usize]] = step;
            next[source as usize] += 1;
        }
    }

    /// Every step, with its source.
    pub fn all(&self) -> impl Iterator<Item = (u32, Step)> + Clone {
        self.states().flat_map(|state| self.of(state).iter().map(move |&step| (state, step)))
    }

    /// The system with those steps turned round that `keep` accepts, and no others.
    pub fn reversed(&self, keep: impl Fn(u32, Step) -> bool + Copy) -> Self {
        let (mut reversed, kept) = (Self::default(), self.all().filter(|it| keep(it.0, it.1)));
        reversed.extend(self.states().end, kept.map(|(source, (label, to))| (to, (label, source))));
        reversed
    }

    /// Writes some states as an `.aut` file. No step leads out of them.
    pub fn write(
        &self,
        (states, initial): &(std::ops::Range<u32>, u32),
        label: impl Fn(u32) -> String,
        out: &mut impl fmt::Write,
    ) -> fmt::Result {
        let (first, count) =
            (states.start, states.clone().map(|it| self.of(it).len()).sum::<usize>());
        writeln!(out, "des ({},{count},{})", initial - first, states.len())?;
        states.clone().try_for_each(|state| {
            let mut steps = self.of(state).iter();
            steps.try_for_each(|&(own, to)| {
                writeln!(out, "({},\"{}\",{})", state - first, label(own), to - first)
            })
        })
    }
}

impl fmt::Display for Comparison {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let label = |label: u32| self.labels[label as usize].clone();
        self.systems.iter().try_for_each(|system| self.steps.write(system, label, out))
    }
}

impl Comparison {
    pub fn new(relation: Equivalence) -> Self {
        let labels = OrderedSet::from_iter(["tau".into()]);
        Self { relation, labels, steps: Steps::default(), systems: Vec::new() }
    }

    /// Adds the system that these bytes of the source hold.
    pub fn read(&mut self, source: &Source, bytes: std::ops::Range<usize>) -> Result<(), Error> {
        let mut lines =
            source.text[bytes].split('\n').map(str::trim).filter(|line| !line.is_empty());
        let fault = |part: &str, message: String| {
            let start = part.as_ptr().addr() - source.text.as_ptr().addr();
            source.error(start..start + part.len(), message)
        };
        let number = |text: &str, what: &str, end: u32| {
            let text = text.trim();
            match text.parse::<u32>() {
                Ok(value) if value < end => Ok(value),
                _ if text.is_empty() || !text.bytes().all(|byte| byte.is_ascii_digit()) => {
                    Err(fault(text, format!("expected the number of {what}")))
                }
                _ if what == "a state" => Err(fault(
                    text,
                    format!(
                        "the header has {end} states, numbered from 0, so there is no state {text}"
                    ),
                )),
                _ => Err(fault(text, format!("the number of {what} must be below {end}"))),
            }
        };
        let header = lines.next().unwrap_or(&source.text[..0]);
        let (initial, transitions, states) =
            header.strip_prefix("des").and_then(triple).ok_or_else(|| {
                fault(
                    header,
                    "expected a header: `des (initial state, transitions, states)`".into(),
                )
            })?;
        let (promised, count) =
            (number(transitions, "transitions", u32::MAX)?, number(states, "states", STATES)?);
        let (first, initial) = (self.steps.states().end, number(initial, "a state", count)?);
        let mut steps = Vec::with_capacity((promised as usize).min(source.text.len() / 7));
        for line in lines {
            let (from, label, to) = triple(line).ok_or_else(|| {
                fault(line, "expected a transition: `(state, label, state)`".into())
            })?;
            let label = self.label(label.trim()).map_err(|message| fault(label, message.into()))?;
            steps.push((
                number(from, "a state", count)?,
                (label, first + number(to, "a state", count)?),
            ));
        }
        if steps.len() != promised as usize {
            let message =
                format!("the header has {promised} transitions, but the file has {}", steps.len());
            return Err(fault(transitions.trim(), message));
        }
        self.steps.extend(count, steps.iter().copied());
        self.systems.push((first..first + count, first + initial));
        Ok(())
    }

    /// Numbers the visible labels in byte order, which does not depend on how the files were laid out.
    pub(crate) fn sort_labels(&mut self) {
        let old = self.labels.clone();
        self.labels.sort_by_cached_key(|name| (name != "tau", name.clone()));
        let numbers: Vec<_> =
            old.iter().filter_map(|name| self.labels.get_index_of(name)).collect();
        self.steps.steps.iter_mut().for_each(|step| step.0 = numbers[step.0 as usize] as u32);
    }

    fn label(&mut self, text: &str) -> Result<u32, &'static str> {
        let name = match text.strip_prefix('"') {
            Some(rest) => rest.strip_suffix('"').ok_or("this quote is not closed")?,
            None if text.is_empty() => return Err("expected a label"),
            None => text,
        };
        match self.labels.get_index_of(name) {
            Some(known) => Ok(known as u32),
            None if name == "i" => Ok(SILENT),
            None if name.contains('\u{FFFD}') => {
                Err("this is not UTF-8 text; save the file as UTF-8")
            }
            None if (name == text || name.contains('"')) && closes_early(name) => {
                Err("expected one transition on each line")
            }
            None => Ok(self.labels.insert_full(name.into()).0 as u32),
        }
    }
}

/// Whether a parenthesis closes that the text has not opened.
fn closes_early(text: &str) -> bool {
    let depth = text.bytes().try_fold(0usize, |depth, byte| match byte {
        b'(' => Some(depth + 1),
        b')' => depth.checked_sub(1),
        _ => Some(depth),
    });
    depth.is_none()
}

/// The parts of `(a, b, c)`, where only `b` may hold commas.
fn triple(text: &str) -> Option<(&str, &str, &str)> {
    let inside = text.trim_start().strip_prefix('(')?.strip_suffix(')')?;
    let is_comma = |byte| byte == b',';
    let (first, last) = (inside.bytes().position(is_comma)?, inside.bytes().rposition(is_comma)?);
    Some((&inside[..first], inside.get(first + 1..last)?, &inside[last + 1..]))
}
