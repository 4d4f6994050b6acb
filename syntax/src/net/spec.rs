//! Reads nets in the `.spec` format of MIST.
//!
//! A guard or an update that no plain transition has is refused by name. Beyond MIST's syntax, a
//! name may stand in double quotes, and a rule may start with `name:`.

use std::ops::Range;

use calculus::net::{Marking, Net, Place, TOKENS, Transition, is_name, is_word, merge, sum};
use rustc_hash::FxHashMap;

use crate::text::{Error, Source, unknown};

/// The most places that a warning names.
const NAMED_PLACES: usize = 100;

/// How a place starts that `init` leaves out.
#[derive(Clone, Copy, PartialEq)]
pub enum LeftOut {
    /// With any number of tokens, as in MIST and QCover. This is the meaning of a file.
    Unbounded,
    /// With none. This is the meaning of a certificate's statement.
    Empty,
}

pub(super) struct Reader<'a> {
    source: &'a Source,
    /// The current token, which is empty at the end of the text.
    token: &'a str,
    start: usize,
    pub places: FxHashMap<String, Place>,
    /// The words that could mean several places, each with the message that refuses it.
    pub ambiguous: FxHashMap<String, String>,
}

/// The least and the greatest number of tokens that a condition allows on a place.
struct Condition {
    place: Place,
    least: i64,
    most: Option<i64>,
    span: Range<usize>,
}

pub fn is_spec(source: &Source) -> bool {
    Reader::new(source).token == "vars"
}

/// The net, and the warnings about it.
pub fn read_spec(source: &Source, left_out: LeftOut) -> Result<(Net, Vec<Error>), Error> {
    let (mut reader, mut net) = (Reader::new(source), Net::default());
    reader.expect("vars")?;
    while reader.at_name() {
        let (span, name) = (reader.span(), reader.name());
        if reader.places.insert(name.clone(), net.places.len() as Place).is_some() {
            return Err(source.error(span, format!("`{name}` is declared twice")));
        }
        net.places.push(name);
    }
    reader.expect("rules")?;
    while reader.token != "init" {
        net.transitions.push(reader.rule()?);
    }
    let init = reader.span();
    reader.advance();
    let mut conditions = if reader.token == "target" { Vec::new() } else { reader.conditions()? };
    conditions.sort_by_key(|condition| condition.place);
    for same in conditions.chunk_by(|a, b| a.place == b.place) {
        let least = same.iter().map(|condition| condition.least).max().unwrap_or(0);
        let most = same.iter().filter_map(|condition| condition.most).min();
        if most.is_some_and(|most| most < least) {
            let message = "no number of tokens meets the conditions on this place";
            return Err(source.error(same[same.len() - 1].span.clone(), message));
        }
        // More tokens can cover all that fewer can.
        net.start
            .extend(Some((same[0].place, most.unwrap_or(least))).filter(|&(_, count)| count > 0));
        net.unbounded.extend(most.is_none().then_some(same[0].place));
    }
    let is_left_out =
        |place: &Place| conditions.binary_search_by_key(place, |listed| listed.place).is_err();
    let free = Vec::from_iter((0..net.places.len() as Place).filter(is_left_out));
    let mut warnings = Vec::new();
    if left_out == LeftOut::Unbounded && !free.is_empty() {
        warnings.push(source.error(init, left_out_warning(&net, &free)));
        net.unbounded.extend(free);
        net.unbounded.sort_unstable();
    }
    reader.expect("target")?;
    net.targets = reader.targets()?;
    // The invariants are hints, and none is used.
    if reader.eat("invariants") {
        while reader.at_name() {
            reader.conditions()?;
        }
    }
    reader.expect_end()?;
    Ok((net, warnings))
}

fn left_out_warning(net: &Net, places: &[Place]) -> String {
    let name = |&place: &Place| format!("`{}`", net.places[place as usize]);
    let mut names = Vec::from_iter(places.iter().take(NAMED_PLACES).map(name)).join(", ");
    if places.len() > NAMED_PLACES {
        names += &format!(" and {} more", places.len() - NAMED_PLACES);
    }
    let subject = if places.len() == 1 { "it" } else { "each" };
    format!(
        "`init` leaves out {names}, so {subject} may start with any number of tokens; \
         write `= 0` for none, or `>= 0` for any"
    )
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source) -> Self {
        let (places, ambiguous) = Default::default();
        let mut reader = Self { source, token: "", start: 0, places, ambiguous };
        reader.advance();
        reader
    }

    fn advance(&mut self) {
        let is_blank = |character: char| {
            character.is_whitespace() || "\u{FEFF}\u{200B}\u{1A}".contains(character)
        };
        let mut rest = self.source.text[self.span().end..].trim_start_matches(is_blank);
        while rest.starts_with('#') {
            rest = rest[rest.find('\n').unwrap_or(rest.len())..].trim_start_matches(is_blank);
        }
        let length = match rest.as_bytes() {
            [b'-', b'>', ..] | [b'<' | b'>', b'=', ..] => 2,
            [b'"', ..] => rest[1..].find(['"', '\n']).map_or(1, |end| end + 2),
            _ => match rest.find(|letter| !is_word(letter)).unwrap_or(rest.len()) {
                0 => rest.chars().next().map_or(0, char::len_utf8),
                word => word,
            },
        };
        (self.start, self.token) = (self.source.text.len() - rest.len(), &rest[..length]);
    }

    fn span(&self) -> Range<usize> {
        self.start..self.start + self.token.len()
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.token == text;
        if found {
            self.advance();
        }
        found
    }

    fn expected(&self, what: &str) -> Error {
        let message = match self.token {
            "" => format!("expected {what}, found the end of the text"),
            "\u{FFFD}" => "this is not UTF-8 text; save the file as UTF-8".into(),
            token => format!("expected {what}, found `{token:.40}`"),
        };
        self.source.error(self.span(), message)
    }

    fn expect(&mut self, text: &str) -> Result<(), Error> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expect_end(&self) -> Result<(), Error> {
        if self.token.is_empty() { Ok(()) } else { Err(self.expected("the end of the text")) }
    }

    fn at_name(&self) -> bool {
        let is_quoted = self.token.len() > 1 && self.token.ends_with('"');
        is_name(self.token) || is_quoted && !self.token.contains('\u{FFFD}')
    }

    fn name(&mut self) -> String {
        let name = self.token.trim_matches('"').to_owned();
        self.advance();
        name
    }

    fn place(&mut self) -> Result<Place, Error> {
        if !self.at_name() {
            return Err(self.expected("a place"));
        }
        let name = self.token.trim_matches('"');
        if let Some(message) = self.ambiguous.get(name) {
            return Err(self.source.error(self.span(), message));
        }
        let Some(&place) = self.places.get(name) else {
            let message = unknown("place", name, self.places.keys().map(String::as_str));
            return Err(self.source.error(self.span(), message));
        };
        self.advance();
        Ok(place)
    }

    fn number(&mut self) -> Result<i64, Error> {
        let number = self.token.parse().ok().filter(|number| *number <= TOKENS);
        let number = number.ok_or_else(|| self.expected(&format!("a number up to {TOKENS}")))?;
        self.advance();
        Ok(number)
    }

    fn condition(&mut self) -> Result<Condition, Error> {
        let (span, place, relation) = (self.span(), self.place()?, self.token);
        if !["=", ">=", ">", "<=", "<", "in"].iter().any(|symbol| self.eat(symbol)) {
            return Err(self.expected("`>=` or `=`"));
        }
        let (least, most) = if relation == "in" {
            self.expect("[")?;
            let least = self.number()?;
            self.expect(",")?;
            let most = self.number()?;
            self.expect("]")?;
            (least, Some(most))
        } else {
            match (relation, self.number()?) {
                ("=", count) => (count, Some(count)),
                (">=", count) => (count, None),
                (">", count) => (count + 1, None),
                ("<=", count) => (0, Some(count)),
                (_, count) => (0, Some(count - 1)),
            }
        };
        Ok(Condition { place, least, most, span })
    }

    fn conditions(&mut self) -> Result<Vec<Condition>, Error> {
        let mut conditions = Vec::new();
        loop {
            if !self.eat("true") {
                conditions.push(self.condition()?);
            }
            if !self.eat(",") {
                return Ok(conditions);
            }
        }
    }

    /// Conditions that give lower bounds only, as the least marking that meets them.
    fn lower_bounds(&mut self, otherwise: &str) -> Result<Marking, Error> {
        let conditions = self.conditions()?;
        if let Some(bounded) = conditions.iter().find(|condition| condition.most.is_some()) {
            return Err(self.source.error(bounded.span.clone(), otherwise));
        }
        let mut marking =
            Vec::from_iter(conditions.iter().map(|condition| (condition.place, condition.least)));
        marking.retain(|&(_, count)| count > 0);
        marking.sort_unstable_by_key(|&(place, count)| (place, -count));
        marking.dedup_by_key(|&mut (place, _)| place);
        Ok(marking)
    }

    /// One or more targets. Each ends where no comma follows.
    pub fn targets(&mut self) -> Result<Vec<Marking>, Error> {
        let message = "a target with an upper bound asks for reachability, and only coverability is supported; expected `>=`";
        let mut targets = vec![self.lower_bounds(message)?];
        while self.at_name() || self.token == "true" {
            targets.push(self.lower_bounds(message)?);
        }
        Ok(targets)
    }

    fn rule(&mut self) -> Result<Transition, Error> {
        let mut name = None;
        if self.at_name() && self.source.text[self.span().end..].starts_with(':') {
            name = Some(self.name());
            self.advance();
        }
        if !self.at_name() && !["true", "->"].contains(&self.token) {
            return Err(self.expected("a rule or `init`"));
        }
        let message = "a zero test or other upper bound in a guard is not supported; expected `>=`";
        let guard = if self.token == "->" { Vec::new() } else { self.lower_bounds(message)? };
        self.expect("->")?;
        let mut updates = Vec::new();
        while self.token != ";" && (updates.is_empty() || self.eat(",")) {
            updates.push((self.start, self.update()?));
        }
        if self.token != "init" {
            self.expect(";")?;
        }
        updates.sort_by_key(|&(_, (place, _))| place);
        if let Some([_, (start, _)]) = updates
            .windows(2)
            .find(|pair| matches!(pair, [(_, (first, _)), (_, (second, _))] if first == second))
        {
            return Err(self.source.error(*start..*start, "this place is updated twice"));
        }
        let effect = Vec::from_iter(updates.into_iter().map(|(_, update)| update));
        let takes = merge(&guard, &effect, |needed, change| needed.max(-change));
        Ok(Transition { name, gives: sum(&takes, 1, &effect), takes })
    }

    /// `x' = x + n` or `x' = x - n`, as the place and its change.
    fn update(&mut self) -> Result<(Place, i64), Error> {
        let (span, place) = (self.span(), self.place()?);
        let refuse = |what: &str| {
            let message = format!("{what} is not supported; expected `x' = x + n` or `x' = x - n`");
            Err(self.source.error(span.clone(), message))
        };
        self.expect("'")?;
        self.expect("=")?;
        let (mut sign, mut keeps_tokens, mut change) = (1, false, 0);
        loop {
            if !self.at_name() {
                change += sign * self.number()?;
            } else if self.place()? == place && sign > 0 && !keeps_tokens {
                keeps_tokens = true;
            } else {
                return refuse("a transfer arc");
            }
            if change.abs() > TOKENS {
                return refuse(&format!("a change by more than {TOKENS}"));
            }
            sign = match self.token {
                "+" => 1,
                "-" => -1,
                _ => break,
            };
            self.advance();
        }
        if keeps_tokens { Ok((place, change)) } else { refuse("a reset arc") }
    }
}
