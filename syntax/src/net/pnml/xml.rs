//! Parses XML within the limits on input, and reads values out of its elements.
//!
//! Names are compared without their namespace, since tools differ in which they declare.

use calculus::limit::{Limit, NESTING};
use roxmltree::{Document, ParsingOptions};

use crate::text::{Error, Source};

/// About what the parser reserves for each `<` and each `=` of the text.
const BYTES_PER_MARK: usize = 96;

pub type Element<'a> = roxmltree::Node<'a, 'a>;

/// What is wrong with an element, or worth a warning.
pub struct Fault {
    offset: usize,
    message: String,
}

impl Fault {
    pub fn at(element: Element, message: impl Into<String>) -> Self {
        Self { offset: element.range().start, message: message.into() }
    }

    pub fn unsupported(element: Element, what: &str) -> Self {
        Self::at(element, format!("{what} is not supported; expected a place/transition net"))
    }

    pub fn within(self, source: &Source) -> Error {
        source.error(self.offset..self.offset, self.message)
    }
}

pub fn parse(source: &Source) -> Result<Document<'_>, Error> {
    check_outline(&source.text).map_err(|fault| fault.within(source))?;
    // The parser asks for all its room at a stroke, and cannot survive a refusal.
    let marks = source.text.bytes().filter(|byte| b"<=".contains(byte)).count();
    if Vec::<[u8; BYTES_PER_MARK]>::new().try_reserve(marks).is_err() {
        return Err(Error::new(&source.name, format!("{} while reading the file", Limit::Memory)));
    }
    let options = ParsingOptions { allow_dtd: true, ..ParsingOptions::default() };
    calculus::with_stack(|| Document::parse_with_options(&source.text, options)).map_err(|fault| {
        let (line, column) = (fault.pos().row as usize, fault.pos().col as usize);
        source.error_at(line, column, format!("this is not well-formed XML: {fault}"))
    })
}

/// Refuses deep nesting, because the parser recurses, and definitions, which can multiply the text.
fn check_outline(text: &str) -> Result<(), Fault> {
    const PLAIN_TEXTS: [(&str, &str); 3] = [("<!--", "-->"), ("<![CDATA[", "]]>"), ("<?", "?>")];
    let (mut next, mut depth) = (0, 0usize);
    while let Some(offset) = text[next..].find('<').map(|distance| next + distance) {
        let (rest, refuse) = (&text[offset..], |why: &str| Fault { offset, message: why.into() });
        if let Some((open, close)) = PLAIN_TEXTS.iter().find(|(open, _)| rest.starts_with(open)) {
            next = offset + open.len();
            next += text[next..].find(close).unwrap_or(text.len() - next);
            continue;
        }
        let tag = &rest[..tag_length(rest)];
        if tag.starts_with("<!") && !tag.ends_with('>') {
            return Err(refuse("a DOCTYPE that defines entities or defaults is not supported"));
        } else if tag.starts_with("</") {
            depth = depth.saturating_sub(1);
        } else if !tag.ends_with("/>") {
            depth += 1;
        }
        if depth > NESTING {
            return Err(refuse("the elements are nested too deeply"));
        }
        next = offset + tag.len();
    }
    Ok(())
}

/// The bytes up to and with the first `>` or `[` outside quotes.
fn tag_length(text: &str) -> usize {
    let mut quote = None;
    for (index, byte) in text.bytes().enumerate() {
        match (quote, byte) {
            (None, b'>' | b'[') => return index + 1,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
    }
    text.len()
}

pub fn tag<'a>(element: Element<'a>) -> &'a str {
    element.tag_name().name()
}

pub fn children<'a>(element: Element<'a>) -> impl Iterator<Item = Element<'a>> {
    element.children().filter(Element::is_element)
}

pub fn child<'a>(element: Element<'a>, name: &str) -> Option<Element<'a>> {
    children(element).find(|&child| tag(child) == name)
}

pub fn attribute<'a>(element: Element<'a>, name: &str) -> Result<&'a str, Fault> {
    element.attribute(name).ok_or_else(|| Fault::at(element, format!("expected `{name}=\"...\"`")))
}

/// The value of an annotation, in any of the ways in which tools write it.
pub fn value(annotation: Element) -> String {
    let holder = child(annotation, "text").or(child(annotation, "value")).unwrap_or(annotation);
    let texts = holder.children().filter(Element::is_text).filter_map(|part| part.text());
    let text = String::from_iter(texts);
    annotation.attribute("value").unwrap_or(&text).trim().into()
}

/// Something that is said of an element, by an attribute or by a child.
pub struct Property<'a> {
    pub name: &'a str,
    pub value: String,
    /// The child, or the element that has the attribute.
    pub holder: Element<'a>,
}

pub fn properties<'a>(element: Element<'a>) -> impl Iterator<Item = Property<'a>> {
    let attributes = element.attributes().map(move |attribute| Property {
        name: attribute.name(),
        value: attribute.value().trim().into(),
        holder: element,
    });
    let annotation = |holder| Property { name: tag(holder), value: value(holder), holder };
    attributes.chain(children(element).map(annotation))
}
