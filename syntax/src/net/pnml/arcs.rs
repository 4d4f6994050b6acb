//! Reads the kind and the weight of an arc, and numbers of tokens.
//!
//! Tools write each of these in several ways. Where a file uses more than one, they must agree.

use calculus::net::TOKENS;

use super::vocabulary::is_among;
use super::xml::{Element, Fault, Property, properties};

/// How TAPAAL writes that an arc takes tokens of any age.
const ANY_AGE: &str = "[0,inf)";

/// The number of tokens that the properties with these names give, if there are any.
pub fn count(element: Element, names: &str) -> Result<Option<i64>, Fault> {
    let mut found = None;
    for Property { name, value, holder } in properties(element) {
        if !is_among(name, names) || name == "inscription" && value == ANY_AGE {
            continue;
        }
        // PIPE names the colour of the tokens, even if there is only one.
        let count = value.strip_prefix("Default,").unwrap_or(&value).trim().parse().ok();
        let Some(count) = count.filter(|count| (0..=TOKENS).contains(count)) else {
            let message =
                format!("expected a number of tokens up to {TOKENS}, found `{value:.40}`");
            return Err(Fault::at(holder, message));
        };
        if found.replace(count).is_some_and(|earlier| earlier != count) {
            return Err(Fault::at(holder, "this differs from a number that was given before"));
        }
    }
    Ok(found)
}

/// Whether the arc only tests for tokens. Any other special kind is refused.
pub fn is_read_arc(arc: Element) -> Result<bool, Fault> {
    let (mut found, takes_any_age) = (None, arc.attribute("inscription") == Some(ANY_AGE));
    for Property { value: kind, holder, .. } in
        properties(arc).filter(|own| is_among(own.name, "type arctype"))
    {
        let is_read = match &*kind.to_lowercase() {
            "normal" => false,
            "timed" if takes_any_age => false,
            "read" | "test" => true,
            _ => return Err(Fault::unsupported(arc, &format!("a `{kind}` arc"))),
        };
        if found.replace(is_read).is_some_and(|earlier| earlier != is_read) {
            return Err(Fault::at(holder, "this arc has two types"));
        }
    }
    Ok(found.unwrap_or(false))
}
