//! Looks at the `toolspecific` notes of a net.
//!
//! The standard lets a reader pass over them, but tools do keep firing rules there. A note that
//! speaks of one is refused, and a note of a tool that is not known here gets a warning.

use std::collections::BTreeMap;

use super::vocabulary::{is_among, is_positive};
use super::xml::{Element, Fault, children, tag, value};

/// The tools whose notes are known, in lower case.
const KNOWN_TOOLS: &str =
    "prom woped nupn org.pnml.tool pipe snoopy tina pm4py epnk stochasticpetrinet";

/// Parts of the names under which tools keep what changes firing, in lower case.
const FIRING_WORDS: &str = "inhibit reset transfer transport flush guard condition priorit \
    capacit immediate timed delay interval urgent deadline distribution subprocess subnet colorset \
    colourset arctype arckind readarc testarc";

/// The values by which a note says that it asks for nothing.
const NEUTRAL: [&str; 4] = ["false", "0", "normal", "none"];

/// The tool of the notes in which ProM and pm4py keep the timing of a transition.
const STOCHASTIC: &str = "StochasticPetriNet";

fn notes<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    children(element).filter(|&child| tag(child) == "toolspecific")
}

/// The values that the stochastic notes of a transition have under a key.
pub fn stochastic<'a>(transition: Element<'a>, key: &'a str) -> impl Iterator<Item = String> {
    let own = notes(transition).filter(|note| note.attribute("tool") == Some(STOCHASTIC));
    own.flat_map(children).filter(move |entry| entry.attribute("key") == Some(key)).map(value)
}

/// Refuses the notes that change firing, and gives one warning for each tool that is not known.
pub fn check(root: Element) -> Result<Vec<Fault>, Fault> {
    let mut unknown = BTreeMap::new();
    for note in root.descendants().filter(|&node| tag(node) == "toolspecific") {
        let (tool, owner) = (note.attribute("tool").unwrap_or_default(), note.parent_element());
        match owner.filter(|&owner| tool == STOCHASTIC && tag(owner) == "transition") {
            Some(transition) => check_stochastic(transition)?,
            None => note.descendants().try_for_each(|part| check_part(part, tool))?,
        }
        if !is_among(&tool.to_lowercase(), KNOWN_TOOLS) {
            unknown.entry(tool).or_insert(note);
        }
    }
    let warning = |(tool, note)| {
        Fault::at(note, format!("the notes for the tool `{tool}` are taken not to change firing"))
    };
    Ok(unknown.into_iter().map(warning).collect())
}

/// Only without delays, or with exponential ones, can every enabled transition be the next to fire.
fn check_stochastic(transition: Element) -> Result<(), Fault> {
    let is_free = |kind: &String| is_among(&kind.to_uppercase(), "IMMEDIATE EXPONENTIAL");
    if let Some(kind) = stochastic(transition, "distributionType").find(|kind| !is_free(kind)) {
        return Err(Fault::unsupported(transition, &format!("a `{kind}` delay")));
    }
    match stochastic(transition, "weight").all(|weight| is_positive(&weight)) {
        true => Ok(()),
        false => Err(Fault::unsupported(transition, "a weight that may be zero")),
    }
}

fn check_part(part: Element, tool: &str) -> Result<(), Fault> {
    let is_about_firing = |name: &&str| {
        let name = name.to_lowercase();
        FIRING_WORDS.split_ascii_whitespace().any(|word| name.contains(word))
    };
    let (text, key) = (value(part), part.attribute("key").or(part.attribute("name")));
    let mut said = vec![(tag(part), &*text), (key.unwrap_or_default(), &*text)];
    said.extend(part.attributes().map(|attribute| (attribute.name(), attribute.value())));
    let is_kind =
        |name: &str| ["type", "kind"].iter().any(|end| name.to_lowercase().ends_with(end));
    let words = said.into_iter().filter(|(_, value)| !NEUTRAL.contains(value));
    let mut words = words.flat_map(|(name, value)| [name, if is_kind(name) { value } else { "" }]);
    match words.find(is_about_firing) {
        Some(word) => Err(Fault::unsupported(part, &format!("`{word}` in a note for `{tool}`"))),
        None => Ok(()),
    }
}
