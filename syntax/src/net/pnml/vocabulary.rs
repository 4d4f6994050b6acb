//! Decides what may stand in a place/transition net.
//!
//! An element or an attribute passes only if it is listed here as one that is read, or as one that
//! has no bearing on which transitions can fire. All else is refused by name.

use super::xml::{Element, Fault, Property, child, children, properties, tag, value};

/// What any part of a net may have. Notes for tools are looked at in [`super::notes`].
const COMMON: &str = "id name graphics toolspecific label labels description documentation comment \
    displayName x y positionX positionY nameOffsetX nameOffsetY markingOffsetX markingOffsetY";

/// The annotations whose value is read, and what they may consist of.
const ANNOTATIONS: &str = "initialMarking inscription weight capacity guard";
const ANNOTATION_PARTS: &str = "text value graphics toolspecific";

/// The last parts of the types of plain nets, in lower case.
const PLAIN_NETS: [&str; 5] = ["ptnet", "ptnetb", "pnmlcoremodel", "p/t net", "t net"];

/// What is said of a name that only nets with another firing rule have.
const FOREIGN: [(&str, &str); 11] = [
    ("hlinscription hlinitialMarking declaration condition structure type", "a coloured net"),
    ("delay interval invariant urgent", "a time Petri net"),
    ("inhibitorArc", "an inhibitor arc"),
    ("resetArc", "a reset arc"),
    ("transportArc", "a transfer arc"),
    ("guard", "a guard"),
    ("capacity", "a capacity"),
    ("rate", "a rate that may be zero"),
    ("net", "a net inside a page, such as a subprocess,"),
    ("instance interface importPlace importTransition", "a net that is built from modules"),
    ("input output synchronous send receive synchronize port", "an open net with ports"),
];

pub fn is_among(name: &str, list: &str) -> bool {
    list.split_ascii_whitespace().any(|listed| listed == name)
}

pub fn is_positive(number: &str) -> bool {
    number.parse::<f64>().is_ok_and(|number| number > 0.0)
}

/// Whether a property of this kind of element is read, or leaves the firing rule as it is.
fn is_allowed(kind: &str, Property { name, value, .. }: &Property) -> bool {
    match (kind, *name) {
        (_, name) if is_among(name, COMMON) => true,
        ("pnml", "net" | "module") | ("module", "net" | "ports") | ("ports", "port") => true,
        // TAPAAL's questions and settings.
        ("pnml", "query" | "k-bound" | "feature" | "constant") => true,
        ("pnml" | "module" | "net", "schemaLocation" | "noNamespaceSchemaLocation" | "version") => {
            true
        }
        ("module" | "net" | "page", "finalmarkings" | "finalMarkings") => true,
        ("net", "type" | "active") => true,
        ("net" | "page", name) => is_among(
            name,
            "page place transition arc referencePlace referenceTransition \
             variables token tokenclass definition stateGroup",
        ),
        ("referencePlace" | "referenceTransition", "ref") => true,
        ("place", "initialMarking" | "finalMarking") => true,
        // PIPE writes 0 for no bound.
        ("place", "capacity") => value == "0",
        ("place", "invariant") => value == "< inf",
        ("transition", "guard") => is_among(value, "true") || value.is_empty(),
        ("transition", "rate" | "weight") => is_positive(value),
        ("transition", "urgent") | ("arc", "tagged") => value == "false",
        // `timed` and `priority` are also compared between transitions.
        ("transition", "timed") => is_among(value, "true false"),
        ("transition", name) => is_among(
            name,
            "priority orientation angle infiniteServer player invisible \
             readVariable writeVariable",
        ),
        ("arc", name) => is_among(name, "source target inscription weight type arctype arcpath"),
        _ => false,
    }
}

fn refusal(owner: Element, Property { name, holder, .. }: &Property) -> Fault {
    match FOREIGN.iter().find(|(names, _)| is_among(name, names)) {
        Some((_, what)) => Fault::unsupported(*holder, &format!("{what} (`{name}`)")),
        None => Fault::at(
            *holder,
            format!(
                "`{name}` is not supported in `{}`, since it may change how transitions fire",
                tag(owner)
            ),
        ),
    }
}

/// Refuses what the element has beyond a place/transition net. Its members are not looked into.
pub fn check(element: Element) -> Result<(), Fault> {
    if let Some(other) = properties(element).find(|own| !is_allowed(tag(element), own)) {
        return Err(refusal(element, &other));
    }
    for annotation in children(element).filter(|&child| is_among(tag(child), ANNOTATIONS)) {
        let is_known = |part: &Property| is_among(part.name, ANNOTATION_PARTS) || part.name == "id";
        if let Some(part) = properties(annotation).find(|part| !is_known(part)) {
            return Err(refusal(annotation, &part));
        }
        let mut texts = properties(annotation).filter(|part| is_among(part.name, "text value"));
        if let Some(other) = texts.find(|text| text.value != value(annotation)) {
            return Err(Fault::at(
                other.holder,
                format!("this `{}` has two values", tag(annotation)),
            ));
        }
    }
    Ok(())
}

/// The one net of a file, which may stand in a module that has no ports.
pub fn only_net<'a>(root: Element<'a>) -> Result<Element<'a>, Fault> {
    if tag(root) != "pnml" {
        return Err(Fault::at(root, format!("expected `pnml`, found `{}`", tag(root))));
    }
    let modules = children(root).filter(|&child| tag(child) == "module");
    let holders = Vec::from_iter([root].into_iter().chain(modules));
    let members = holders.iter().flat_map(|&holder| children(holder));
    let nets = Vec::from_iter(members.filter(|&member| tag(member) == "net"));
    let [net] = nets[..] else {
        return Err(Fault::at(root, format!("expected one `net`, found {}", nets.len())));
    };
    let kind = net.attribute("type").unwrap_or("ptnet").trim_end_matches('/');
    if !PLAIN_NETS.contains(&&*kind.rsplit('/').next().unwrap_or_default().to_lowercase()) {
        let message =
            format!("a coloured or other net of type `{kind}` is not supported; expected `ptnet`");
        return Err(Fault::at(net, message));
    }
    for holder in holders {
        check(holder)?;
        let ports = child(holder, "ports").into_iter();
        ports
            .flat_map(|ports| ports.descendants().filter(Element::is_element))
            .try_for_each(check)?;
    }
    check(net).map(|()| net)
}
