//! Says when two labels of `.aut` files are one action.
//!
//! Blanks in a bare label do not count. A multi-action `a|b` is a multiset of its parts, to which a
//! silent part adds nothing. Every label is brought to the one spelling of its action.

use std::collections::BTreeSet;

use rustc_hash::{FxHashMap, FxHashSet};

/// A label as a file has it, without its quotes.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Written {
    pub text: String,
    pub is_bare: bool,
}

impl Written {
    pub fn read(text: &str) -> Result<Self, &'static str> {
        let name = match text.strip_prefix('"') {
            Some(rest) => rest.strip_suffix('"').ok_or("this quote is not closed")?,
            None if text.is_empty() => return Err("expected a label"),
            None => text,
        };
        let is_bare = name.len() == text.len();
        if name.contains(char::REPLACEMENT_CHARACTER) {
            return Err("this is not UTF-8 text; save the file as UTF-8");
        }
        if (is_bare || name.contains('"')) && closes_early(name) {
            return Err("expected one transition on each line");
        }
        Ok(Self { text: name.into(), is_bare })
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

fn without_blanks(label: &str) -> String {
    label.split_whitespace().collect()
}

/// The parts between the bars that stand outside brackets and quotes, sorted. A label that is no
/// well-formed multi-action is its own only part.
fn parts(label: &str) -> Vec<&str> {
    let (mut parts, mut start, mut depth) = (Vec::new(), 0, 0usize);
    let (mut quote, mut previous) = (None, ' ');
    for (index, letter) in label.char_indices() {
        // After a name, a single quote is a prime.
        let is_after_name = previous.is_alphanumeric() || "_'".contains(previous);
        match (quote, letter) {
            (Some(open), _) => quote = quote.filter(|_| letter != open),
            (None, '"') => quote = Some(letter),
            (None, '\'') if depth > 0 && !is_after_name => quote = Some(letter),
            (None, '(' | '[' | '{') => depth += 1,
            (None, ')' | ']' | '}') if depth == 0 => return vec![label],
            (None, ')' | ']' | '}') => depth -= 1,
            (None, '|') if depth == 0 => {
                parts.push(label[start..index].trim());
                start = index + 1;
            }
            _ => {}
        }
        previous = letter;
    }
    parts.push(label[start..].trim());
    let is_broken = |part: &&str| part.is_empty() || closes_early(part);
    if parts.len() == 1 || depth > 0 || quote.is_some() || parts.iter().any(is_broken) {
        return vec![label];
    }
    parts.sort_unstable();
    parts
}

fn sorted(label: &str) -> String {
    parts(label).join("|")
}

/// The spellings of the actions in the files of one comparison.
pub struct Actions {
    /// The silent labels, with the parts of each sorted.
    pub silent: BTreeSet<String>,
    /// The bare labels with blanks that also stand in quotes, by their text without blanks.
    twins: FxHashMap<String, String>,
    /// The first of those as it is written.
    pub first_twin: Option<Written>,
}

impl Actions {
    /// CADP takes a bare label for the same text in quotes, and mCRL2 for the text without blanks.
    /// A label is refused if the files have both in quotes.
    pub fn new<'a>(
        labels: impl Iterator<Item = &'a Written> + Clone,
        silent: &[&str],
    ) -> Result<Self, (&'a Written, String)> {
        let (mut twins, bare) = (FxHashMap::default(), labels.clone().filter(|own| own.is_bare));
        let quoted = labels.filter(|label| !label.is_bare).map(|label| sorted(&label.text));
        let quoted = FxHashSet::from_iter(quoted);
        let mut first_twin = None;
        for label in bare {
            let (spaced, tight) = (sorted(&label.text), sorted(&without_blanks(&label.text)));
            if spaced == tight || !quoted.contains(&spaced) {
                continue;
            }
            first_twin.get_or_insert_with(|| label.clone());
            let earlier = twins.insert(tight.clone(), spaced.clone());
            let other = earlier.filter(|earlier| *earlier != spaced);
            if let Some(other) = other.or(quoted.get(&tight).cloned()) {
                let message = format!("could mean \"{spaced}\" or \"{other}\"; put it in quotes");
                return Err((label, message));
            }
        }
        Ok(Self { silent: silent.iter().map(|label| sorted(label)).collect(), twins, first_twin })
    }

    /// The label with its blanks settled and its parts sorted.
    fn spelling(&self, Written { text, is_bare }: &Written) -> String {
        if !is_bare {
            return sorted(text);
        }
        let tight = sorted(&without_blanks(text));
        self.twins.get(&tight).cloned().unwrap_or(tight)
    }

    /// The one spelling of the action, or none if it is silent. `used` gets the silent labels that
    /// this one holds.
    pub fn action(&self, label: &Written, used: &mut BTreeSet<String>) -> Option<String> {
        let mut is_silent = |text: &str| {
            let is_this_action = |silent: &&String| {
                *silent == text || label.is_bare && sorted(&without_blanks(silent)) == text
            };
            self.silent
                .iter()
                .find(is_this_action)
                .map(|silent| used.insert(silent.clone()))
                .is_some()
        };
        let whole = Some(self.spelling(label)).filter(|whole| !is_silent(whole))?;
        let visible = Vec::from_iter(parts(&whole).into_iter().filter(|part| !is_silent(part)));
        Some(visible.join("|")).filter(|rest| !visible.is_empty() && !is_silent(rest))
    }
}
