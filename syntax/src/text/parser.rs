//! The cursor that every parser moves, and the names that are in scope at it.
//!
//! Nesting is counted, so no tree that is read is deeper than the limit.

use std::ops::Range;

use calculus::limit::{NESTING, TERM_SIZE};
use calculus::term::{Binder, Name, Scope};
use calculus::typing::Typing;

use super::lexer::{token_at, with_joiners};
use super::{Error, Kind, Schema, Source, Token, unknown};

pub type Parsed<T> = Result<T, Error>;

/// How terms are read.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dialect {
    /// Constructors, and arithmetic that must be linear and well sorted.
    Sorted,
    /// Constructors, and arithmetic on any variable.
    Herbrand,
    /// Constructors only. A name that nothing binds is a constant, whatever its case.
    Logic,
}

/// The uninterpreted atoms that a constraint may have.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Atoms {
    None,
    /// A small word alone is more often a variable that was not declared.
    WithArguments,
    Any,
}

/// A call, kept until the definition that it names has been read.
#[derive(Clone)]
pub struct CallSite {
    pub name: Name,
    pub span: Range<usize>,
    pub arguments: Vec<(Typing, Range<usize>)>,
}

#[derive(Clone)]
pub struct Parser<'a> {
    pub source: &'a Source,
    pub token: Token<'a>,
    pub dialect: Dialect,
    /// The name of the calculus, where several share a parser.
    pub calculus: &'static str,
    pub scope: Scope,
    pub binders: Vec<Binder>,
    /// Whether the names that asktell makes up, such as `_1`, may be used.
    pub generated_names: bool,
    /// Whether a variable needs no declaration, and sorts go unchecked until they are inferred.
    pub infers: bool,
    /// Whether a name may have `.` and `-` inside it.
    pub joins_words: bool,
    /// Whether this is a term or a constraint inside a phrase of a defined calculus. Then the `--` of an
    /// arrow ends a term.
    pub is_embedded: bool,
    pub atoms: Atoms,
    /// Whether the grammar of a defined calculus has a quote as a terminal, which then opens nothing.
    pub has_quote_terminal: bool,
    /// The variables of each `forall` that has ended before the end of its `||` or `+`.
    pub ended: Vec<Name>,
    pub calls: Vec<CallSite>,
    /// The metavariables, while a law or the value of a context is read.
    pub schema: Option<Schema>,
    /// The text as far as it is to be read.
    text: &'a str,
    previous_end: usize,
    nesting: usize,
}

impl<'a> Parser<'a> {
    pub fn new(source: &'a Source, dialect: Dialect) -> Self {
        Self {
            source,
            token: token_at(&source.text, 0),
            dialect,
            scope: Scope::new(),
            binders: Vec::new(),
            generated_names: false,
            calculus: "",
            infers: false,
            joins_words: false,
            is_embedded: false,
            atoms: Atoms::None,
            has_quote_terminal: false,
            ended: Vec::new(),
            calls: Vec::new(),
            schema: None,
            text: &source.text,
            previous_end: 0,
            nesting: 0,
        }
    }

    /// Moves on, and returns the token that was current.
    #[inline]
    pub fn advance(&mut self) -> Token<'a> {
        self.previous_end = self.token.end;
        let next = token_at(self.text, self.previous_end);
        let next = if self.joins_words { with_joiners(self.text, next) } else { next };
        std::mem::replace(&mut self.token, next)
    }

    /// Goes on at this byte, after text that another reader has read.
    pub fn resume_at(&mut self, offset: usize) {
        self.token.end = offset;
        self.advance();
    }

    /// Reads no further than this byte, which is after the current token.
    pub fn stopping_at(self, end: usize) -> Self {
        Self { text: &self.source.text[..end], ..self }
    }

    pub fn peek(&self) -> Token<'a> {
        token_at(self.text, self.token.end)
    }

    /// The token after the parenthesis that closes the current one.
    pub fn peek_past_parentheses(&self) -> Token<'a> {
        self.past_brackets(self.token)
    }

    fn past_brackets(&self, mut token: Token<'a>) -> Token<'a> {
        let mut open = 0;
        loop {
            open += i32::from(token.is("(") || token.is("["));
            open -= i32::from(token.is(")") || token.is("]"));
            token = token_at(self.text, token.end);
            if open == 0 || open as usize > NESTING || token.kind == Kind::End {
                return token;
            }
        }
    }

    #[inline]
    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.token.is(text);
        if found {
            self.advance();
        }
        found
    }

    #[inline]
    pub fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    pub fn expect_end(&self) -> Parsed<()> {
        if self.token.kind == Kind::End {
            Ok(())
        } else {
            Err(self.expected("the end of the text"))
        }
    }

    /// The error for finding the current token in place of `what`.
    #[cold]
    pub fn expected(&self, what: &str) -> Error {
        match self.token.kind {
            Kind::Invalid => self.error(self.token.text),
            Kind::End => self.source.error(
                self.previous_end..self.previous_end,
                format!("expected {what}, found the end of the text"),
            ),
            _ => {
                let found: String = self.source.text[self.token.span()].chars().take(40).collect();
                self.error(format!("expected {what}, found `{found}`"))
            }
        }
    }

    /// An error at the current token.
    pub fn error(&self, message: impl Into<String>) -> Error {
        self.source.error(self.token.span(), message)
    }

    /// The text from the byte `start` to the last token that was read.
    pub fn since(&self, start: usize) -> Range<usize> {
        start..self.previous_end.max(start)
    }

    /// A word, or any name in single quotes.
    pub fn name(&mut self, what: &str) -> Parsed<Name> {
        match self.token.kind {
            Kind::Word => Ok(self.advance().text.into()),
            Kind::Quoted => Ok(self.advance().text.replace("''", "'").into()),
            _ => Err(self.expected(what)),
        }
    }

    /// One of `words`, each of which is a `what`.
    pub fn one_of(&mut self, what: &str, words: &[&'static str]) -> Parsed<&'static str> {
        if let Some(word) = words.iter().find(|word| self.eat(word)) {
            return Ok(word);
        }
        let choices = format!("a {what} (`{}`)", words.join("`, `"));
        match unknown(what, self.token.text, words.iter().copied()) {
            _ if self.token.kind != Kind::Word => Err(self.expected(&choices)),
            message if message.ends_with('?') => Err(self.error(message)),
            message => Err(self.error(format!("{message}; expected {choices}"))),
        }
    }

    /// Whether a single operand starts here and `follower` comes right after it.
    pub fn at_module(&self, follower: &str) -> bool {
        let mut token = self.token;
        let next = |token: Token| token_at(self.text, token.end);
        if !token.is("(") && !token.is("[") {
            token = next(token);
            if token.is("@") {
                // The sort of a generated variable.
                token = next(token);
                while matches!(token.kind, Kind::Word | Kind::Number)
                    || token.is("-")
                    || token.is("..")
                {
                    token = next(token);
                }
            }
        }
        if token.is("(") || token.is("[") {
            token = self.past_brackets(token);
        }
        token.is(follower)
    }

    /// Reads one level deeper.
    pub fn nested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        // The terms in evidence were built by runs, and may be deeper than those that users write.
        self.nested_within(NESTING + if self.generated_names { 2 * TERM_SIZE } else { 0 }, read)
    }

    #[inline]
    pub fn nested_within<T>(
        &mut self,
        limit: usize,
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        if self.nesting >= limit {
            return Err(self.error(format!("this is nested more than {limit} deep")));
        }
        self.nesting += 1;
        let result = calculus::deep(|| read(self));
        self.nesting -= 1;
        result
    }

    /// Reads with the nesting counted afresh, for a term inside a formula.
    pub fn unnested<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        let outer = std::mem::take(&mut self.nesting);
        let result = read(self);
        self.nesting = outer;
        result
    }

    pub fn parenthesised<T>(&mut self, read: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        self.expect("(")?;
        let inside = read(self)?;
        self.expect(")")?;
        Ok(inside)
    }

    /// One or more items with `separator` between them.
    pub fn separated<T>(
        &mut self,
        separator: &str,
        mut read: impl FnMut(&mut Self) -> Parsed<T>,
    ) -> Parsed<Vec<T>> {
        let mut items = vec![read(self)?];
        while self.eat(separator) {
            items.push(read(self)?);
        }
        Ok(items)
    }

    /// One item, or several with `operator` between them, which `join` puts together.
    pub fn joined<T>(
        &mut self,
        operator: &str,
        read: impl FnMut(&mut Self) -> Parsed<T>,
        join: impl FnOnce(std::sync::Arc<[T]>) -> T,
    ) -> Parsed<T> {
        let mut items = self.separated(operator, read)?;
        Ok(if items.len() == 1 { items.remove(0) } else { join(items.into()) })
    }

    /// Reads with `binders` in scope.
    pub fn under<T>(
        &mut self,
        binders: &[Binder],
        read: impl FnOnce(&mut Self) -> Parsed<T>,
    ) -> Parsed<T> {
        let outer = self.binders.len();
        if outer + binders.len() > NESTING {
            return Err(self.error(format!("more than {NESTING} bound variables are in scope")));
        }
        self.binders.extend_from_slice(binders);
        let is_bound_again = |name: &mut Name| binders.iter().any(|binder| binder.name == *name);
        let hidden: Vec<_> = self.ended.extract_if(.., is_bound_again).collect();
        self.schema.iter_mut().for_each(|schema| schema.enter(binders.len()));
        let result = read(self);
        self.schema.iter_mut().for_each(|schema| schema.leave(binders.len()));
        self.ended.extend(hidden);
        self.binders.truncate(outer);
        result
    }

    /// `X: s, Y: s. body`, after its quantifier. `bind` wraps the body once for each variable.
    pub fn quantified<T>(
        &mut self,
        body: impl FnOnce(&mut Self) -> Parsed<T>,
        bind: impl Fn(Binder, std::sync::Arc<T>) -> T,
    ) -> Parsed<T> {
        let binders = self.declarations()?;
        self.expect(".")?;
        let body = self.under(&binders, body)?;
        Ok(binders.into_iter().rev().fold(body, |body, binder| bind(binder, body.into())))
    }

    pub fn agent_name(&mut self, keywords: &[&str]) -> Parsed<Name> {
        self.refuse_metavariable()?;
        let reserved = ["agent", "claim", "var", "use", "calculus"];
        if self.at_variable() || reserved.iter().chain(keywords).any(|word| self.token.is(word)) {
            return Err(self.expected("an agent"));
        }
        self.name("an agent")
    }
}
