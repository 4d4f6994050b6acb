//! Reads place/transition nets in PNML.
//!
//! Whatever would change the firing rule, such as colours, capacities and special arcs, is refused
//! by name. Graphics and tool-specific notes are passed over.

use roxmltree::{Document, Node};
use rustc_hash::FxHashMap;

use super::spec::Reader;
use super::{Net, Place, TOKENS, Transition, tidy};
use crate::text::{Error, Source};

/// Elements that only nets with another firing rule have.
const FOREIGN: [(&str, &str); 9] = [
    ("hlinscription", "a coloured net"),
    ("hlinitialMarking", "a coloured net"),
    ("declaration", "a coloured net"),
    ("condition", "a coloured net"),
    ("delay", "a time Petri net"),
    ("inhibitorArc", "an inhibitor arc"),
    ("resetArc", "a reset arc"),
    ("transportArc", "a transfer arc"),
    ("priority", "a priority"),
];
const PLAIN_NETS: [&str; 5] = ["ptnet", "ptnetb", "pnmlcoremodel", "p/t net", "t net"];

#[derive(Clone, Copy)]
enum Object<'a> {
    Place(Place),
    Transition(usize),
    Reference(&'a str),
}

struct Pnml<'a> {
    source: &'a Source,
    objects: FxHashMap<&'a str, Object<'a>>,
}

fn child<'a>(node: Node<'a, 'a>, name: &str) -> Option<Node<'a, 'a>> {
    node.children().find(|it| it.tag_name().name() == name)
}

/// The value of an annotation, in any of the ways in which tools write it.
fn value<'a>(annotation: Node<'a, 'a>) -> &'a str {
    let holder = child(annotation, "text").or(child(annotation, "value")).unwrap_or(annotation);
    let mut texts = holder.children().filter(Node::is_text).filter_map(|it| it.text());
    let text = texts.find(|it| !it.trim().is_empty());
    annotation.attribute("value").or(text).unwrap_or_default().trim()
}

/// The elements of the net and of its pages.
fn members<'a>(net: Node<'a, 'a>) -> Vec<Node<'a, 'a>> {
    let (mut members, mut pages) = (Vec::new(), vec![net]);
    while let Some(page) = pages.pop() {
        members.extend(page.children().filter(Node::is_element));
        pages.extend(page.children().filter(|it| it.tag_name().name() == "page"));
    }
    members
}

impl<'a> Pnml<'a> {
    fn error(&self, node: Node, message: impl Into<String>) -> Error {
        self.source.error(node.range().start..node.range().start, message)
    }

    fn attribute(&self, node: Node<'a, 'a>, name: &str) -> Result<&'a str, Error> {
        node.attribute(name).ok_or_else(|| self.error(node, format!("expected `{name}=\"...\"`")))
    }

    fn count(&self, node: Node<'a, 'a>, annotation: &str, usual: i64) -> Result<i64, Error> {
        let weight = node.attribute("weight").filter(|_| annotation == "inscription");
        let (annotation, text) =
            match (child(node, annotation), weight.or(node.attribute(annotation))) {
                (Some(annotation), _) => (annotation, value(annotation)),
                (None, Some(text)) => (node, text.trim()),
                (None, None) => return Ok(usual),
            };
        let count = text.strip_prefix("Default,").unwrap_or(text).parse().ok();
        let message = format!("expected a number of tokens up to {TOKENS}, found `{text:.40}`");
        count.filter(|it| (0..=TOKENS).contains(it)).ok_or_else(|| self.error(annotation, message))
    }

    fn refuse_foreign(&self, node: Node<'a, 'a>) -> Result<(), Error> {
        let refuse = |at, what: &str| {
            Err(self.error(at, format!("{what} is not supported; expected a place/transition net")))
        };
        for part in [node].into_iter().chain(node.children()) {
            match FOREIGN.iter().find(|(tag, _)| part.tag_name().name() == *tag) {
                // Some editors write the neutral priority on every transition.
                Some(("priority", _)) if value(part) == "1" => {}
                Some((_, what)) => return refuse(part, what),
                None => {}
            }
        }
        let kind = child(node, "type").or(child(node, "arctype")).map(value);
        match (node.tag_name().name(), kind.or(node.attribute("type"))) {
            ("arc", Some(kind)) if kind != "normal" => refuse(node, &format!("a `{kind}` arc")),
            ("place", Some(_)) => refuse(node, "a coloured net"),
            ("place", _) if self.count(node, "capacity", 0)? > 0 => refuse(node, "a capacity"),
            _ => Ok(()),
        }
    }

    fn end(&self, arc: Node<'a, 'a>, side: &str) -> Result<Object<'a>, Error> {
        let mut id = self.attribute(arc, side)?;
        for _ in 0..=self.objects.len() {
            match self.objects.get(id) {
                Some(Object::Reference(other)) => id = other,
                Some(object) => return Ok(*object),
                None => break,
            }
        }
        Err(self.error(arc, format!("the {side} `{id}` is no place or transition")))
    }

    fn add_arc(&self, arc: Node<'a, 'a>, net: &mut Net) -> Result<(), Error> {
        let weight = self.count(arc, "inscription", 1)?;
        let (arcs, place) = match (self.end(arc, "source")?, self.end(arc, "target")?) {
            (Object::Place(p), Object::Transition(t)) => (&mut net.transitions[t].takes, p),
            (Object::Transition(t), Object::Place(p)) => (&mut net.transitions[t].gives, p),
            _ => return Err(self.error(arc, "an arc must join a place and a transition")),
        };
        arcs.push((place, weight));
        Ok(())
    }
}

/// The net of the file, with the targets that `targets` lists as a `.spec` file would.
pub(crate) fn read_pnml(source: &Source, targets: &Source) -> Result<Net, Error> {
    if nesting(&source.text) > crate::limit::NESTING {
        return Err(Error::new(&source.name, "the elements are nested too deeply"));
    }
    let document = crate::with_stack(|| Document::parse(&source.text)).map_err(|fault| {
        let (line, column) = (fault.pos().row as usize, fault.pos().col as usize);
        source.error_at(line, column, format!("this is not well-formed XML: {fault}"))
    })?;
    let (mut pnml, root) =
        (Pnml { source, objects: FxHashMap::default() }, document.root_element());
    let nets = Vec::from_iter(root.children().filter(|it| it.tag_name().name() == "net"));
    let [element] = nets[..] else {
        return Err(pnml.error(root, format!("expected one `net`, found {}", nets.len())));
    };
    let kind = element.attribute("type").unwrap_or("ptnet").trim_end_matches('/');
    if !PLAIN_NETS.contains(&&*kind.rsplit('/').next().unwrap_or_default().to_lowercase()) {
        let message =
            format!("a coloured or other net of type `{kind}` is not supported; expected `ptnet`");
        return Err(pnml.error(element, message));
    }
    let (mut net, mut aliases, members) = (Net::default(), Vec::new(), members(element));
    for &node in &members {
        pnml.refuse_foreign(node)?;
        let name = child(node, "name").map(value).filter(|name| is_plain(name));
        let object = match node.tag_name().name() {
            "place" => {
                let place = net.places.len() as Place;
                net.start.push((place, pnml.count(node, "initialMarking", 0)?));
                net.places.push(pnml.attribute(node, "id")?.into());
                aliases.extend(name.map(|name| (name, place)));
                Object::Place(place)
            }
            "transition" => {
                let name = Some(name.unwrap_or(pnml.attribute(node, "id")?).into());
                net.transitions.push(Transition { name, takes: Vec::new(), gives: Vec::new() });
                Object::Transition(net.transitions.len() - 1)
            }
            "referencePlace" | "referenceTransition" => {
                Object::Reference(pnml.attribute(node, "ref")?)
            }
            tag if tag != "arc" && node.has_attribute("source") => {
                return Err(pnml.error(node, format!("a `{tag}` is not supported; expected `arc`")));
            }
            _ => continue,
        };
        let id = pnml.attribute(node, "id")?;
        if !is_plain(id) || pnml.objects.insert(id, object).is_some() {
            return Err(pnml.error(node, format!("the id `{id}` is not valid, or is used twice")));
        }
    }
    for &arc in members.iter().filter(|it| it.tag_name().name() == "arc") {
        pnml.add_arc(arc, &mut net)?;
    }
    net.start = tidy(net.start);
    for Transition { takes, gives, .. } in &mut net.transitions {
        (*takes, *gives) = (tidy(std::mem::take(takes)), tidy(std::mem::take(gives)));
        if takes.iter().chain(&*gives).any(|arc| arc.1 > TOKENS) {
            return Err(pnml.error(element, format!("parallel arcs weigh more than {TOKENS}")));
        }
    }
    let mut reader = Reader::new(targets);
    reader.places = net.places.iter().cloned().zip(0..).collect();
    // A name serves in place of the id unless it could mean another place too.
    aliases.sort_unstable();
    for same in aliases.chunk_by(|a, b| a.0 == b.0) {
        if let [(name, place)] = *same
            && *reader.places.entry(name.into()).or_insert(place) == place
        {
            net.places[place as usize] = name.into();
        }
    }
    net.targets = reader.targets()?;
    reader.expect_end()?;
    Ok(net)
}

/// Whether a `.spec` file can hold the name.
fn is_plain(name: &str) -> bool {
    !name.is_empty() && !name.contains(|it: char| it.is_control() || "\"\u{FFFD}".contains(it))
}

/// About how deeply the elements nest. The XML parser recurses, so this is asked first.
fn nesting(text: &str) -> usize {
    let depths = text.split('<').skip(1).scan(0usize, |depth, tag| {
        let is_leaf = tag.starts_with(['!', '?']) || tag.trim_end().ends_with("/>");
        *depth = if tag.starts_with('/') {
            depth.saturating_sub(1)
        } else {
            *depth + usize::from(!is_leaf)
        };
        Some(*depth)
    });
    depths.max().unwrap_or(0)
}
