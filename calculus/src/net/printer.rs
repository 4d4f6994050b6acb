//! Prints a net in the `.spec` format.
//!
//! `init` lists every place, so the text means the same as a file and as a certificate's statement.

use std::fmt;

use super::{Marking, Net, tokens};

const SECTIONS: [&str; 5] = ["vars", "rules", "init", "target", "invariants"];

/// Whether the character can be part of a name without quotes.
pub fn is_word(letter: char) -> bool {
    letter.is_alphanumeric() || matches!(letter, '_' | '\u{300}'..='\u{36F}')
}

/// Whether a token that starts so is a name, and no number or keyword.
pub fn is_name(token: &str) -> bool {
    token.starts_with(|first: char| is_word(first) && !first.is_ascii_digit())
        && !SECTIONS.contains(&token)
        && token != "true"
}

fn quoted(name: &str) -> String {
    if is_name(name) && name.chars().all(is_word) { name.into() } else { format!("\"{name}\"") }
}

impl fmt::Display for Net {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let names = Vec::from_iter(self.places.iter().map(|name| quoted(name)));
        let list = |marking: &Marking, entry: &dyn Fn(&str, i64) -> String| {
            let entries =
                marking.iter().map(|&(place, count)| entry(&names[place as usize], count));
            Vec::from_iter(entries).join(", ")
        };
        let bounds = |marking: &Marking| match marking.len() {
            0 => "true".into(),
            _ => list(marking, &|name, count| format!("{name} >= {count}")),
        };
        writeln!(out, "vars\n  {}\nrules", names.join(" "))?;
        for transition in &self.transitions {
            let label = transition.name.as_ref().map(|name| quoted(name) + ": ");
            let updates =
                list(&transition.effect(), &|name, change| format!("{name}' = {name}{change:+}"));
            let (label, guard) = (label.unwrap_or_default(), bounds(&transition.takes));
            writeln!(out, "  {label}{guard} -> {updates};")?;
        }
        let start = (0..).zip(&names).map(|(place, name)| {
            let relation = if self.unbounded.binary_search(&place).is_ok() { ">=" } else { "=" };
            format!("{name} {relation} {}", tokens(&self.start, place))
        });
        let start = Vec::from_iter(start).join(", ");
        write!(out, "init\n  {start}\ntarget")?;
        self.targets.iter().try_for_each(|target| write!(out, "\n  {}", bounds(target)))
    }
}
