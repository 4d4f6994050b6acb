//! Reads clauses by operator precedence, one at a time, so that a directive can change the table.

use super::lexer::{Kind, Token, token_at};
use super::{Node, Operators, Tree};
use crate::limit::NESTING;
use crate::term::{CONS, EMPTY_LIST, Name};
use crate::text::{Error, Source};

/// The name of the tree for `module(T, E){ clauses }`. Its arguments are the head and the clauses.
pub const MODULE_BLOCK: &str = "module{}";

const CLAUSE: u32 = 1200;

pub struct Reader<'a> {
    pub operators: Operators,
    /// Whether `module(T, E)` may be followed by clauses in braces.
    pub has_blocks: bool,
    source: &'a Source,
    token: Token,
    previous_end: usize,
    nesting: usize,
    /// Whether `,` and `|` end the current tree.
    is_in_argument: bool,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source) -> Result<Self, Error> {
        let skipped =
            if source.text.starts_with("#!") { source.text.find('\n').unwrap_or(0) } else { 0 };
        Self::at(source, skipped)
    }

    /// A reader that starts at this byte.
    pub fn at(source: &'a Source, start: usize) -> Result<Self, Error> {
        let (token, operators) = (token_at(source, start)?, Operators::default());
        let (has_blocks, nesting, is_in_argument) = Default::default();
        Ok(Self {
            operators,
            has_blocks,
            source,
            token,
            previous_end: start,
            nesting,
            is_in_argument,
        })
    }

    /// The byte after the current token, if that is `}`.
    pub fn closing(&self) -> Option<usize> {
        (self.token.kind == Kind::Punctuation('}')).then_some(self.token.span.end)
    }

    /// One goal that a `}` ends, and the byte after that.
    pub fn enclosed_goal(&mut self) -> Result<(Tree, usize), Error> {
        let tree = self.tree(CLAUSE)?;
        Ok((tree, self.closing().ok_or_else(|| self.expected("an operator or `}`"))?))
    }

    /// A tree between brackets, or an argument.
    fn inner(&mut self, is_argument: bool) -> Result<Tree, Error> {
        let outer = std::mem::replace(&mut self.is_in_argument, is_argument);
        let tree = self.tree(CLAUSE);
        self.is_in_argument = outer;
        tree
    }

    /// The next clause, unless the text has ended.
    pub fn clause(&mut self) -> Result<Option<Tree>, Error> {
        if self.token.kind == Kind::End {
            return Ok(None);
        }
        let tree = self.inner(false)?;
        let ends_block = self.has_blocks && self.source.text[..self.previous_end].ends_with('}');
        match self.token.kind {
            Kind::Stop => self.advance().map(|_| Some(tree)),
            _ if ends_block => Ok(Some(tree)),
            _ => Err(self.expected("an operator or the `.` that ends a clause")),
        }
    }

    /// The whole text as one goal, with or without a full stop.
    pub fn goal(&mut self) -> Result<Tree, Error> {
        let tree = self.tree(CLAUSE)?;
        if self.token.kind == Kind::Stop {
            self.advance()?;
        }
        if self.token.kind == Kind::End {
            Ok(tree)
        } else {
            Err(self.expected("an operator or the end of the goal"))
        }
    }

    fn advance(&mut self) -> Result<Token, Error> {
        self.previous_end = self.token.span.end;
        Ok(std::mem::replace(&mut self.token, token_at(self.source, self.previous_end)?))
    }

    fn expected(&self, what: &str) -> Error {
        if self.token.kind == Kind::End {
            let message = format!("expected {what}, found the end of the text");
            return self.source.error(self.previous_end..self.previous_end, message);
        }
        let found: String = self.source.text[self.token.span.clone()].chars().take(40).collect();
        self.source.error(self.token.span.clone(), format!("expected {what}, found `{found}`"))
    }

    fn eat(&mut self, symbol: char) -> Result<bool, Error> {
        let found = self.token.kind == Kind::Punctuation(symbol);
        if found { self.advance().map(|_| true) } else { Ok(false) }
    }

    fn expect(&mut self, symbol: char) -> Result<(), Error> {
        if self.eat(symbol)? {
            Ok(())
        } else {
            Err(self.expected(&format!("an operator or `{symbol}`")))
        }
    }

    fn compound(&self, name: &str, arguments: Vec<Tree>, start: usize) -> Tree {
        Tree { node: Node::Compound(name.into(), arguments), span: start..self.previous_end }
    }

    fn deepen(&mut self) -> Result<(), Error> {
        self.nesting += 1;
        if self.nesting > NESTING {
            return Err(self.source.error(
                self.token.span.clone(),
                format!("this is nested more than {NESTING} deep"),
            ));
        }
        Ok(())
    }

    /// A tree of at most this priority.
    fn tree(&mut self, most: u32) -> Result<Tree, Error> {
        let outer = self.nesting;
        self.deepen()?;
        let tree =
            crate::deep(|| self.operand(most).and_then(|left| self.operators_after(left, most)));
        self.nesting = outer;
        tree
    }

    fn operators_after(
        &mut self,
        (mut left, mut own): (Tree, u32),
        most: u32,
    ) -> Result<Tree, Error> {
        loop {
            let name: Name = match &self.token.kind {
                Kind::Atom(name) => name.clone(),
                Kind::Punctuation(symbol @ (',' | '|')) if !self.is_in_argument => {
                    symbol.to_string().into()
                }
                _ => return Ok(left),
            };
            let fits = |it: &&(u32, u32, u32)| it.0 <= most && own <= it.1;
            let infix = self.operators.infix.get(&name).filter(fits).copied();
            let Some((priority, _, right)) =
                infix.or(self.operators.postfix.get(&name).filter(fits).copied())
            else {
                return Ok(left);
            };
            self.advance()?;
            let (start, mut operands) = (left.span.start, vec![left]);
            operands.extend(infix.map(|_| self.tree(right)).transpose()?);
            (left, own) = (self.compound(&name, operands, start), priority);
            self.deepen()?;
        }
    }

    /// A tree with no operator after it, and its priority.
    fn operand(&mut self, most: u32) -> Result<(Tree, u32), Error> {
        let (start, span) = (self.token.span.start, self.token.span.clone());
        let leaf = |node| Tree { node, span };
        if matches!(
            self.token.kind,
            Kind::Stop | Kind::End | Kind::Punctuation(')' | ']' | '}' | ',' | '|')
        ) {
            return Err(self.expected("a term"));
        }
        let tree = match self.advance()?.kind {
            Kind::Number(number) => leaf(Node::Number(number)),
            Kind::Variable(name) => leaf(Node::Variable(name)),
            Kind::Text(text) => leaf(Node::Text(text)),
            Kind::Atom(name) if !self.is_adjacent('(') => {
                return self.after_atom(&name, most, start);
            }
            Kind::Atom(name) | Kind::Quoted(name) => self.application(&name, start)?,
            Kind::Punctuation('[') => self.list(start)?,
            Kind::Punctuation('{') => {
                let inside = (self.token.kind != Kind::Punctuation('}'))
                    .then(|| self.inner(false))
                    .transpose()?;
                self.expect('}')?;
                self.compound("{}", Vec::from_iter(inside), start)
            }
            _ => {
                let inside = self.inner(false)?;
                self.expect(')')?;
                Tree { span: start..self.previous_end, ..inside }
            }
        };
        Ok((tree, 0))
    }

    fn is_adjacent(&self, symbol: char) -> bool {
        self.token.kind == Kind::Punctuation(symbol) && self.token.span.start == self.previous_end
    }

    /// A negative number, a prefix operator with its operand, or the atom alone.
    fn after_atom(&mut self, name: &str, most: u32, start: usize) -> Result<(Tree, u32), Error> {
        if let ("-", Kind::Number(number)) = (name, &self.token.kind)
            && self.token.span.start == self.previous_end
        {
            let node = Node::Number(-number.clone());
            return Ok((Tree { node, span: start..self.advance()?.span.end }, 0));
        }
        let starts_operand = match &self.token.kind {
            Kind::Stop | Kind::End | Kind::Punctuation(')' | ']' | '}' | ',' | '|') => false,
            Kind::Atom(next) if self.operators.infix.contains_key(next) => {
                // In `dynamic leq/2` an infix operator is itself the start of the operand.
                let after = token_at(self.source, self.token.span.end)?.kind;
                let is_only_infix = |it| {
                    self.operators.infix.contains_key(it) && !self.operators.prefix.contains_key(it)
                };
                matches!(&after, Kind::Atom(it) if is_only_infix(it))
                    || self.operators.prefix.contains_key(next)
                    || self.source.text[self.token.span.end..].starts_with('(')
            }
            _ => true,
        };
        match self.operators.prefix.get(name) {
            Some(&(priority, _, right)) if starts_operand => {
                let operand = self.tree(right.min(most))?;
                Ok((self.compound(name, vec![operand], start), priority.min(most)))
            }
            _ => Ok((self.compound(name, Vec::new(), start), 0)),
        }
    }

    fn arguments(&mut self) -> Result<Vec<Tree>, Error> {
        let mut arguments = vec![self.inner(true)?];
        while self.eat(',')? {
            arguments.push(self.inner(true)?);
        }
        Ok(arguments)
    }

    fn application(&mut self, name: &str, start: usize) -> Result<Tree, Error> {
        let mut arguments = Vec::new();
        if self.is_adjacent('(') {
            self.advance()?;
            arguments = self.arguments()?;
            self.expect(')')?;
        }
        let mut parts = vec![self.compound(name, arguments, start)];
        if !(self.has_blocks && name == "module" && self.eat('{')?) {
            return Ok(parts.remove(0));
        }
        while !self.eat('}')? {
            parts.push(
                self.clause()?.ok_or_else(|| self.expected("a clause or the `}` of a module"))?,
            );
        }
        Ok(self.compound(MODULE_BLOCK, parts, start))
    }

    fn list(&mut self, start: usize) -> Result<Tree, Error> {
        let elements =
            if self.token.kind == Kind::Punctuation(']') { Vec::new() } else { self.arguments()? };
        let tail = self.eat('|')?.then(|| self.inner(true)).transpose()?;
        self.expect(']')?;
        let tail = tail.unwrap_or_else(|| self.compound(EMPTY_LIST, Vec::new(), start));
        elements.into_iter().rev().try_fold(tail, |tail, head| {
            self.deepen().map(|()| self.compound(CONS, vec![head, tail], start))
        })
    }
}
