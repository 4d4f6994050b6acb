//! Finds every reading of the phrases that start at a place, for any grammar without empty
//! productions.
//!
//! Readings that start with a terminal or a leaf come first. Each is then grown by the productions
//! that start with its sort, which is how left recursion ends. Terminals are matched on the text
//! itself, so a grammar may use any symbols.

use std::collections::BTreeSet;
use std::rc::Rc;

use calculus::defined::{Category, Grouping, Production, Symbol};
use calculus::limit::NESTING;
use rustc_hash::FxHashMap;

use super::reading::{Kind, Mode, Reading, Words};
use crate::text::{Error, Source, skip_blank, token_at};

/// A reading, and the byte after it.
#[derive(Clone)]
pub struct Item {
    pub end: usize,
    /// Its production, unless it is a leaf or stands in parentheses.
    production: Option<usize>,
    pub reading: Rc<Reading>,
}

impl Item {
    pub fn leaf(reading: Rc<Reading>) -> Self {
        Self { end: reading.span.end, production: None, reading }
    }
}

/// The readings of the parts of a list of symbols, and the byte after them.
#[derive(Clone)]
pub struct Sequence {
    pub end: usize,
    pub parts: Vec<Rc<Reading>>,
}

/// Which productions an operand may have outside parentheses.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Room {
    Any,
    UpTo(usize),
    /// The same, but for this production.
    Beside(usize, usize),
    /// The same, but for the infix and postfix operators of this level.
    Tighter(usize),
}

pub struct Chart<'a> {
    pub source: &'a Source,
    pub words: Words<'a>,
    pub mode: Mode,
    /// Whether it notes what was expected at each place.
    pub explains: bool,
    known: FxHashMap<(usize, Category, Room), Rc<[Item]>>,
    depth: usize,
    /// The furthest byte at which something was missing, and what might have stood there.
    furthest: usize,
    expected: BTreeSet<String>,
    /// The furthest error in a term or a constraint, or one that ends the search.
    pub fault: Option<(usize, Error)>,
}

fn is_wordy(letter: char) -> bool {
    letter.is_alphanumeric() || letter == '_'
}

impl<'a> Chart<'a> {
    pub fn new(source: &'a Source, words: Words<'a>, mode: Mode) -> Self {
        let (known, expected) = Default::default();
        Self {
            source,
            words,
            mode,
            explains: true,
            known,
            depth: 0,
            furthest: 0,
            expected,
            fault: None,
        }
    }

    /// Whether substitutions and `body` may be written.
    pub fn is_rule(&self) -> bool {
        self.mode == Mode::Rule
    }

    fn productions(&self) -> &'a [Production] {
        &self.words.definition.grammar.productions
    }

    pub fn expect(&mut self, at: usize, what: impl FnOnce() -> String) {
        if !self.explains {
            return;
        }
        if at > self.furthest {
            (self.furthest, self.expected) = (at, BTreeSet::new());
        }
        if at == self.furthest {
            self.expected.insert(what());
        }
    }

    pub fn note_fault(&mut self, at: usize, error: Error) {
        if self.fault.as_ref().is_none_or(|(known, _)| *known < at) {
            self.fault = Some((at, error));
        }
    }

    /// The byte after the terminal, if that is next. The papers' symbols stand for their spellings.
    pub fn terminal(&mut self, at: usize, text: &str) -> Option<usize> {
        let start = skip_blank(&self.source.text, at);
        let goes_on = |after: &str| {
            text.ends_with(is_wordy)
                && text.contains(char::is_alphanumeric)
                && after.starts_with(|next| is_wordy(next) || next == '\'')
        };
        if self.source.text[start..].strip_prefix(text).is_some_and(|after| !goes_on(after)) {
            return Some(start + text.len());
        }
        let token = token_at(&self.source.text, start);
        if token.is(text) || text == "tau" && token.is("τ") {
            return Some(token.end);
        }
        self.expect(start, || format!("`{text}`"));
        None
    }

    /// Every reading of a sort from this byte on.
    pub fn phrases(&mut self, at: usize, category: Category) -> Rc<[Item]> {
        self.items(at, category, Room::Any)
    }

    fn items(&mut self, at: usize, category: Category, room: Room) -> Rc<[Item]> {
        let start = skip_blank(&self.source.text, at);
        let key = (start, category, room);
        if let Some(known) = self.known.get(&key) {
            return known.clone();
        }
        if self.depth >= NESTING {
            self.note_fault(
                usize::MAX,
                self.source.error(start..start, format!("this is nested more than {NESTING} deep")),
            );
            return Rc::default();
        }
        // What the phrase could start with is told by its sort, and not terminal by terminal.
        let before = (self.explains && self.furthest <= start)
            .then(|| (self.furthest, self.expected.clone()));
        self.depth += 1;
        let items: Rc<[Item]> = calculus::deep(|| self.grown(start, category, room)).into();
        self.depth -= 1;
        if let Some(before) = before.filter(|_| self.furthest <= start) {
            (self.furthest, self.expected) = before;
            let name = self.words.definition.grammar.name(category);
            self.expect(start, || with_article(name));
        }
        self.known.insert(key, items.clone());
        items
    }

    /// The sorts that a phrase of this one can start with.
    fn corners(&self, category: Category) -> Vec<Category> {
        let (mut corners, mut next) = (vec![category], 0);
        while let Some(&corner) = corners.get(next) {
            for production in self.productions().iter().filter(|own| own.category == corner) {
                if let Symbol::Part(first @ Category::Phrase(_)) = production.symbols[0]
                    && !corners.contains(&first)
                {
                    corners.push(first);
                }
            }
            next += 1;
        }
        corners
    }

    fn grown(&mut self, start: usize, wanted: Category, room: Room) -> Vec<Item> {
        let corners = self.corners(wanted);
        let has_room = |(number, production): &(usize, &Production)| {
            let fits = match room {
                Room::Any => true,
                Room::UpTo(most) => production.looseness() <= most,
                Room::Beside(most, other) => production.looseness() <= most && *number != other,
                Room::Tighter(most) => {
                    production.looseness() < most
                        || production.looseness() == most && !production.is_infix_or_postfix()
                }
            };
            corners.contains(&production.category) && (fits || production.category != wanted)
        };
        let productions = Vec::from_iter(self.productions().iter().enumerate().filter(has_room));
        let mut found = Found::default();
        for &corner in &corners {
            self.leaves(start, corner).into_iter().for_each(|item| found.add(corner, item));
        }
        for &(number, production) in &productions {
            if !matches!(production.symbols[0], Symbol::Part(Category::Phrase(_))) {
                let is_call = self
                    .words
                    .agents
                    .get(token_at(&self.source.text, start).text)
                    .is_some_and(|agent| agent.parameters.is_empty());
                if is_call && self.words.definition.grammar.naming(Category::AGENT) == Some(number)
                {
                    continue;
                }
                let all = self.rest_of(number, Sequence { end: start, parts: Vec::new() }, 0);
                // A term alone is a phrase only where nothing else that is written so is one.
                let is_term = production.symbols == [Symbol::Part(Category::Term)];
                let is_keyword =
                    self.words.notation.keywords.contains(token_at(&self.source.text, start).text);
                for sequence in all {
                    let is_taken = |(category, item): &(Category, Item)| {
                        *category == production.category && item.end == sequence.end
                    };
                    if !is_term || !is_keyword && !found.items.iter().any(is_taken) {
                        found.add_phrase(number, production, start, sequence);
                    }
                }
            }
        }
        let mut next = 0;
        while let Some((category, item)) = found.items.get(next).cloned() {
            for &(number, production) in &productions {
                if production.symbols[0] == Symbol::Part(category)
                    && self.may_start(production, &item)
                {
                    let all = self.rest_of(
                        number,
                        Sequence { end: item.end, parts: vec![item.reading.clone()] },
                        1,
                    );
                    all.into_iter()
                        .for_each(|sequence| found.add_phrase(number, production, start, sequence));
                }
            }
            next += 1;
        }
        found
            .items
            .into_iter()
            .filter(|(category, _)| *category == wanted)
            .map(|(_, item)| item)
            .collect()
    }

    fn may_start(&self, production: &Production, first: &Item) -> bool {
        let own = first
            .production
            .map(|own| &self.productions()[own])
            .filter(|_| production.is_infix_or_postfix());
        own.is_none_or(|own| match production.grouping {
            Grouping::Right if own.is_infix_or_postfix() => own.looseness() < production.level,
            _ => own.looseness() <= production.level,
        })
    }

    /// Reads the symbols of a production from this position on.
    fn rest_of(&mut self, number: usize, so_far: Sequence, position: usize) -> Vec<Sequence> {
        let production = &self.productions()[number];
        self.sequences(
            &production.symbols[position..],
            so_far,
            &mut |this, at, category, part, is_last| {
                let room = match production.grouping {
                    _ if !is_last
                        || category != production.category
                        || production.ends_in_scope() =>
                    {
                        Room::Any
                    }
                    Grouping::Associative => Room::Beside(production.level, number),
                    Grouping::Left => Room::Tighter(production.level),
                    Grouping::None | Grouping::Right => Room::UpTo(production.level),
                };
                if production.binds(part) {
                    return this.binders(at, category, production).into();
                }
                let items = this.items(at, category, room);
                let furthest = items
                    .iter()
                    .map(|item| item.end)
                    .max()
                    .filter(|_| is_last && production.ends_in_scope());
                furthest.map_or(items.clone(), |end| {
                    items.iter().filter(|item| item.end == end).cloned().collect()
                })
            },
        )
    }

    /// Every way to read the symbols from this byte on, with any phrase for each part.
    pub fn sequence(&mut self, symbols: &[Symbol], at: usize) -> Vec<Sequence> {
        self.sequences(
            symbols,
            Sequence { end: at, parts: Vec::new() },
            &mut |this, at, category, _, _| this.phrases(at, category),
        )
    }

    fn sequences(
        &mut self,
        symbols: &[Symbol],
        start: Sequence,
        parts_at: &mut PartsAt<'_, 'a>,
    ) -> Vec<Sequence> {
        let mut all = vec![start];
        for (position, symbol) in symbols.iter().enumerate() {
            let mut longer = Vec::<Sequence>::new();
            for sequence in all {
                match symbol {
                    Symbol::Terminal(text) => longer.extend(
                        self.terminal(sequence.end, text).map(|end| Sequence { end, ..sequence }),
                    ),
                    Symbol::Part(category) => {
                        let items = parts_at(
                            self,
                            sequence.end,
                            *category,
                            sequence.parts.len(),
                            position + 1 == symbols.len(),
                        );
                        let with = |item: &Item| Sequence {
                            end: item.end,
                            parts: [&sequence.parts[..], std::slice::from_ref(&item.reading)]
                                .concat(),
                        };
                        longer.extend(items.iter().map(with));
                    }
                }
            }
            all = longer;
        }
        all
    }

    /// The error for a text in which nothing that was looked for was found.
    pub fn failure(&self) -> Error {
        if let Some((_, error)) = self.fault.as_ref().filter(|(at, _)| *at >= self.furthest) {
            return error.clone();
        }
        let (token, grammar) =
            (token_at(&self.source.text, self.furthest), &self.words.definition.grammar);
        let mut expected = Vec::from_iter(self.expected.iter().map(String::as_str));
        let last = expected.pop().unwrap_or("something else");
        let expected = if expected.is_empty() {
            last.into()
        } else {
            format!("{} or {last}", expected.join(", "))
        };
        let text: String = self.source.text[token.span()].chars().take(40).collect();
        let found = match self.words.metas.iter().find(|meta| token.is(&meta.name)) {
            _ if text.is_empty() => "the end of the text".into(),
            Some(meta) => format!(
                "`{text}`, which stands for {}",
                with_article(meta.category.map_or("context", |own| grammar.name(own)))
            ),
            None if self.is_rule() && text.starts_with(char::is_uppercase) => {
                format!("`{text}`, which is not declared as a metavariable")
            }
            None => format!("`{text}`"),
        };
        self.source
            .error(token.span(), format!("expected {expected}, found {found}{}", self.hint()))
    }

    /// A misspelt agent passes for a name, and so shows only at the token after it.
    fn hint(&self) -> String {
        let before = self.source.text[..self.furthest].trim_end();
        let word = before
            .rsplit(|letter: char| !letter.is_alphanumeric() && letter != '_')
            .next()
            .unwrap_or_default();
        let is_name = word.chars().count() > 1
            && !self.words.notation.keywords.contains(word)
            && !self.words.agents.contains_key(word);
        match self
            .words
            .agents
            .keys()
            .find(|agent| is_name && strsim::osa_distance(agent, word) == 1)
        {
            Some(agent) => {
                format!("; `{word}` was taken for a name, but did you mean the agent `{agent}`?")
            }
            None => String::new(),
        }
    }
}

/// Reads a part at a byte. It is told the sort, the position among the parts, and whether the part is
/// the last symbol.
type PartsAt<'p, 'a> = dyn FnMut(&mut Chart<'a>, usize, Category, usize, bool) -> Rc<[Item]> + 'p;

pub fn with_article(noun: &str) -> String {
    format!("{} {noun}", if noun.starts_with(['a', 'e', 'i', 'o', 'u']) { "an" } else { "a" })
}

/// The readings from one byte on. Of those that differ only inside, the first stands for all.
#[derive(Default)]
struct Found {
    items: Vec<(Category, Item)>,
    places: FxHashMap<(Category, usize, Option<usize>), usize>,
}

impl Found {
    fn add(&mut self, category: Category, item: Item) {
        let place =
            *self.places.entry((category, item.end, item.production)).or_insert(self.items.len());
        match self.items.get(place) {
            Some((_, known)) => known.reading.oppose(&item.reading),
            None => self.items.push((category, item)),
        }
    }

    fn add_phrase(
        &mut self,
        number: usize,
        production: &Production,
        start: usize,
        Sequence { end, parts }: Sequence,
    ) {
        // `_` is of every sort already.
        if production.symbols.len() > 1 || parts.iter().all(|part| part.kind != Kind::Any) {
            let reading = Reading::new(Kind::Phrase(number), start..end, parts);
            self.add(production.category, Item { end, production: Some(number), reading });
        }
    }
}

impl Item {
    /// The same reading between parentheses that end at this byte.
    pub fn enclosed(reading: Rc<Reading>, end: usize) -> Self {
        Self { end, production: None, reading }
    }
}
