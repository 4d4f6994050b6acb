//! Reads place/transition nets in PNML.
//!
//! Pages are flattened, a reference stands for the node that it refers to, and a read arc is a
//! loop. Whatever else could change the firing rule is refused by name.

mod arcs;
mod notes;
mod precedence;
mod targets;
mod vocabulary;
mod xml;

use std::collections::BTreeMap;

use calculus::net::{Net, Place, TOKENS, Transition, tidy};
use rustc_hash::FxHashMap;

use crate::text::{Error, Source};
use targets::Meanings;
use vocabulary::is_among;
use xml::{Element, Fault, attribute, child, children, tag, value};

#[derive(Clone, Copy)]
enum Node<'a> {
    Place(Place),
    Transition(usize),
    Reference(&'a str),
}

#[derive(Default)]
struct Builder<'a> {
    net: Net,
    nodes: FxHashMap<&'a str, Node<'a>>,
    /// The id of each place.
    ids: Vec<&'a str>,
    /// What a target may call the places.
    words: BTreeMap<String, Meanings>,
    /// For each place that a transition needs tokens on, whether a read arc says so.
    needs: FxHashMap<(Place, usize), bool>,
}

/// The net of the file, with the targets that `targets` lists as a `.spec` file would, and the
/// warnings about it.
pub fn read_pnml(source: &Source, targets: &Source) -> Result<(Net, Vec<Error>), Error> {
    let (document, placed) = (xml::parse(source)?, |fault: Fault| fault.within(source));
    let (root, mut builder) = (document.root_element(), Builder::default());
    let members = members(vocabulary::only_net(root).map_err(placed)?).map_err(placed)?;
    let warnings = notes::check(root).map_err(placed)?;
    builder.add_all(&members).map_err(placed)?;
    let Builder { mut net, ids, words, .. } = builder;
    net.targets = targets::read(targets, words, &ids).map_err(|mut error| {
        if members.iter().any(|&member| name(member).contains(char::REPLACEMENT_CHARACTER)) {
            error.message += "; some names in the net are not in the encoding that it declares";
        }
        error
    })?;
    Ok((net, warnings.into_iter().map(placed).collect()))
}

/// The nodes and the arcs of the net and of its pages.
fn members<'a>(net: Element<'a>) -> Result<Vec<Element<'a>>, Fault> {
    const MEMBERS: &str = "page place transition arc referencePlace referenceTransition";
    let (mut members, mut pages) = (Vec::new(), vec![net]);
    while let Some(page) = pages.pop() {
        for member in children(page).filter(|&member| is_among(tag(member), MEMBERS)) {
            vocabulary::check(member)?;
            if tag(member) == "page" { pages.push(member) } else { members.push(member) }
        }
    }
    Ok(members)
}

/// The name of a node, which is empty if it has none.
fn name(node: Element) -> String {
    child(node, "name").map_or_else(|| node.attribute("name").unwrap_or_default().into(), value)
}

/// Whether a `.spec` file can hold the name.
fn is_plain(name: &str) -> bool {
    let is_awkward = |letter: char| letter.is_control() || "\"\u{FFFD}".contains(letter);
    !name.is_empty() && !name.contains(is_awkward)
}

impl<'a> Builder<'a> {
    fn add_all(&mut self, members: &[Element<'a>]) -> Result<(), Fault> {
        let all = |tags| members.iter().copied().filter(move |&own| is_among(tag(own), tags));
        precedence::check(&Vec::from_iter(all("transition")))?;
        all("place transition referencePlace referenceTransition")
            .try_for_each(|node| self.add_node(node))?;
        self.net.start = tidy(std::mem::take(&mut self.net.start));
        all("place").try_for_each(|place| self.add_words(place))?;
        self.show_names();
        all("referencePlace").try_for_each(|reference| self.add_words(reference))?;
        all("arc").try_for_each(|arc| self.add_arc(arc))?;
        for (transition, element) in self.net.transitions.iter_mut().zip(all("transition")) {
            for arcs in [&mut transition.takes, &mut transition.gives] {
                *arcs = tidy(std::mem::take(arcs));
                if arcs.iter().any(|&(_, weight)| weight > TOKENS) {
                    let message = format!("parallel arcs weigh more than {TOKENS}");
                    return Err(Fault::at(element, message));
                }
            }
        }
        Ok(())
    }

    fn add_node(&mut self, element: Element<'a>) -> Result<(), Fault> {
        let (id, net) = (attribute(element, "id")?, &mut self.net);
        let node = match tag(element) {
            "place" => {
                let place = net.places.len() as Place;
                net.start.push((place, arcs::count(element, "initialMarking")?.unwrap_or(0)));
                net.places.push(id.into());
                self.ids.push(id);
                Node::Place(place)
            }
            "transition" => {
                let name = Some(name(element)).filter(|name| is_plain(name)).or(Some(id.into()));
                net.transitions.push(Transition { name, takes: Vec::new(), gives: Vec::new() });
                Node::Transition(net.transitions.len() - 1)
            }
            _ => Node::Reference(attribute(element, "ref")?),
        };
        if id.contains(char::REPLACEMENT_CHARACTER) {
            return Err(Fault::at(
                element,
                "this id is not in the encoding that the file declares",
            ));
        }
        if !is_plain(id) || self.nodes.insert(id, node).is_some() {
            let message = format!("the id `{id}` is not valid, or is used twice");
            return Err(Fault::at(element, message));
        }
        Ok(())
    }

    /// Lets a target call a place by the id and the name of this element.
    fn add_words(&mut self, element: Element<'a>) -> Result<(), Fault> {
        let Node::Place(place) = self.resolve(element, "id")? else {
            return Err(Fault::at(element, "expected a reference to a place"));
        };
        self.words.entry(attribute(element, "id")?.into()).or_default().by_id = Some(place);
        if let Some(name) = Some(name(element)).filter(|name| is_plain(name)) {
            self.words.entry(name).or_default().by_name.insert(place);
        }
        Ok(())
    }

    /// Shows each place by its name in place of its id, unless that could mean another place too.
    fn show_names(&mut self) {
        for (word, Meanings { by_id, by_name }) in &self.words {
            if let (None, 1, Some(&place)) = (by_id, by_name.len(), by_name.first()) {
                self.net.places[place as usize] = word.clone();
            }
        }
    }

    /// The place or the transition that an attribute names, through any references.
    fn resolve(&mut self, element: Element<'a>, side: &str) -> Result<Node<'a>, Fault> {
        let (mut id, mut references) = (attribute(element, side)?, Vec::new());
        while references.len() <= self.nodes.len() {
            match self.nodes.get(id).copied() {
                Some(Node::Reference(next)) => references.push(std::mem::replace(&mut id, next)),
                Some(node) => {
                    self.nodes.extend(references.into_iter().map(|reference| (reference, node)));
                    return Ok(node);
                }
                None => break,
            }
        }
        Err(Fault::at(element, format!("the {side} `{id}` is no place or transition")))
    }

    fn add_arc(&mut self, arc: Element<'a>) -> Result<(), Fault> {
        let is_read = arcs::is_read_arc(arc)?;
        let weight = arcs::count(arc, "inscription weight")?.unwrap_or(1);
        let (place, transition, is_input) =
            match (self.resolve(arc, "source")?, self.resolve(arc, "target")?) {
                (Node::Place(place), Node::Transition(transition)) => (place, transition, true),
                (Node::Transition(transition), Node::Place(place)) => (place, transition, false),
                _ => return Err(Fault::at(arc, "an arc must join a place and a transition")),
            };
        let Transition { takes, gives, .. } = &mut self.net.transitions[transition];
        if is_input || is_read {
            // Tools differ on whether one token can serve both arcs.
            let earlier = self.needs.insert((place, transition), is_read);
            if earlier.is_some_and(|was_read| was_read || is_read) {
                let what = "a read arc beside another arc from the same place";
                return Err(Fault::unsupported(arc, what));
            }
            takes.push((place, weight));
        }
        if !is_input || is_read {
            gives.push((place, weight));
        }
        Ok(())
    }
}
