//! Checks that the premises of a rule can run from left to right: whatever is built has values for
//! all its metavariables by then.

use std::ops::Range;

use calculus::defined::{Definition, Meta, Pattern, Premise};

use crate::text::{Error, Parsed, Source, tokens};

#[derive(Clone, Copy, PartialEq)]
enum Status {
    Unknown,
    Known,
    /// It got its value when its binder was opened, and so is new.
    Opened,
    /// It occurs first under `not`, where it stands for anything and gets no value.
    Negated,
}

pub struct Modes<'a> {
    source: &'a Source,
    definition: &'a Definition,
    metas: &'a [Meta],
    statuses: Vec<Status>,
    /// The text that is being checked.
    span: Range<usize>,
}

impl<'a> Modes<'a> {
    pub fn new(source: &'a Source, definition: &'a Definition, metas: &'a [Meta]) -> Self {
        Self { source, definition, metas, statuses: vec![Status::Unknown; metas.len()], span: 0..0 }
    }

    /// For a claim, whose metavariables are those of its law.
    pub fn all_known(self) -> Self {
        Self { statuses: vec![Status::Known; self.metas.len()], ..self }
    }

    /// An error at the last place where the word stands in the text that is being checked.
    fn error(&self, word: &str, message: String) -> Error {
        let place =
            tokens(&self.source.text[self.span.clone()]).filter(|token| token.is(word)).last();
        self.source.error(
            place.map_or(self.span.clone(), |own| {
                self.span.start + own.start..self.span.start + own.end
            }),
            message,
        )
    }

    fn has_value(&self, meta: usize) -> bool {
        matches!(self.statuses[meta], Status::Known | Status::Opened)
    }

    fn needs(&self, pattern: &Pattern) -> Parsed<()> {
        let mut missing = None;
        if pattern.any_meta(&mut |meta| !self.has_value(*missing.insert(meta))) {
            let name = &self.metas[missing.unwrap_or(0)].name;
            let advice = "it must occur in the left side of the conclusion, or in a result of an earlier premise that is not negated";
            return Err(self.error(name, format!("nothing gives `{name}` a value; {advice}")));
        }
        match pattern.is_known(|_| true) {
            true => Ok(()),
            false => Err(self.error("_", "`_` stands where a value is needed".into())),
        }
    }

    /// `scope` has the metavariables whose binders are above the pattern, and `opened` all those that
    /// this match has opened.
    fn takes(&mut self, pattern: &Pattern, scope: &[usize], opened: &mut Vec<usize>) -> Parsed<()> {
        if pattern.is_computed() {
            return self.needs(pattern);
        }
        let Pattern::Phrase(production, parts) = pattern else {
            let mut own = Vec::new();
            pattern.any_meta(&mut |meta| {
                own.push(meta);
                false
            });
            return own.into_iter().try_for_each(|meta| {
                self.gives(meta, Status::Known, opened.contains(&meta) && !scope.contains(&meta))
            });
        };
        let rule = &self.definition.grammar.productions[*production];
        let binder = |position: usize| {
            parts
                .get(position)
                .and_then(|part| if let Pattern::Meta(meta) = part { Some(*meta) } else { None })
        };
        for meta in
            (0..rule.binders.len()).filter(|&position| rule.binds(position)).filter_map(binder)
        {
            opened.extend((!self.has_value(meta)).then_some(meta));
            self.gives(meta, Status::Opened, false)?;
        }
        for (position, part) in
            parts.iter().enumerate().filter(|(position, _)| !rule.binds(*position))
        {
            let own = rule.binders.get(position).into_iter().flatten().copied().filter_map(binder);
            self.takes(part, &Vec::from_iter(scope.iter().copied().chain(own)), opened)?;
        }
        Ok(())
    }

    fn gives(&mut self, meta: usize, status: Status, is_out_of_scope: bool) -> Parsed<()> {
        let name = &self.metas[meta].name;
        match self.statuses[meta] {
            _ if is_out_of_scope => {
                return Err(self.error(
                    name,
                    format!("`{name}` stands outside the binder that gives it its value"),
                ));
            }
            Status::Negated => {
                return Err(self.error(
                    name,
                    format!(
                        "`{name}` is used under `not` before it has a value; put this premise first"
                    ),
                ));
            }
            Status::Unknown => self.statuses[meta] = status,
            Status::Known | Status::Opened => {}
        }
        Ok(())
    }

    fn takes_all(&mut self, patterns: &[Pattern]) -> Parsed<()> {
        let opened = &mut Vec::new();
        patterns.iter().try_for_each(|pattern| self.takes(pattern, &[], opened))
    }

    pub fn conclusion(&mut self, inputs: &[Pattern], span: Range<usize>) -> Parsed<()> {
        self.span = span;
        self.takes_all(inputs)
    }

    pub fn results(&mut self, outputs: &[Pattern], span: Range<usize>) -> Parsed<()> {
        self.span = span;
        outputs.iter().try_for_each(|output| self.needs(output))
    }

    /// The premise as it is run. `fresh` of what a binder has opened holds already, and is left out.
    pub fn premise(&mut self, premise: Premise, span: Range<usize>) -> Parsed<Option<Premise>> {
        self.span = span.clone();
        match &premise {
            Premise::Judgement { inputs, outputs, .. } | Premise::Steps { inputs, outputs } => {
                inputs.iter().try_for_each(|input| self.needs(input))?;
                // A label may show what the binders of the result bind, so each part is on its own.
                outputs
                    .iter()
                    .try_for_each(|output| self.takes_all(std::slice::from_ref(output)))?;
            }
            Premise::Entails(left, right) | Premise::Free(left, right) => {
                [left, right].into_iter().try_for_each(|own| self.needs(own))?
            }
            Premise::Equal(left, right) => {
                let is_turned = self.needs(left).is_err() && self.needs(right).is_ok();
                let (known, other) = if is_turned { (right, left) } else { (left, right) };
                self.needs(known)?;
                self.takes_all(std::slice::from_ref(other))?;
                return Ok(Some(Premise::Equal(known.clone(), other.clone())));
            }
            Premise::Fresh(meta) if self.statuses[*meta] == Status::Opened => return Ok(None),
            Premise::Fresh(meta) if self.has_value(*meta) => {
                let name = &self.metas[*meta].name;
                return Err(self.error(name, format!("`{name}` has a value already, and no binder gave it; `[bind {name} in ...]` in the grammar makes one")));
            }
            Premise::Fresh(meta) | Premise::AnyName(meta) => {
                self.gives(*meta, Status::Known, false)?
            }
            Premise::Not(inner) => {
                if let Premise::Fresh(_) | Premise::AnyName(_) = **inner {
                    return Err(self
                        .error("not", "this premise makes a name, and cannot be negated".into()));
                }
                let unknown = |status: &Status| {
                    if *status == Status::Negated { Status::Unknown } else { *status }
                };
                let before = std::mem::take(&mut self.statuses);
                self.statuses = before.iter().map(unknown).collect();
                let inner = self.premise((**inner).clone(), span)?;
                for (status, old) in self.statuses.iter_mut().zip(before) {
                    *status = if old == Status::Unknown && *status != old {
                        Status::Negated
                    } else {
                        old
                    };
                }
                return Ok(inner.map(|inner| Premise::Not(inner.into())));
            }
        }
        Ok(Some(premise))
    }
}
