//! Reads clauses by operator precedence, one at a time, so that a directive can change the table.

use calculus::limit::NESTING;
use calculus::prolog::operators::{CLAUSE, Priorities};
use calculus::prolog::{Edition, Notation, Quoting, names};
use calculus::term::{CONS, EMPTY_LIST, Name};

use super::lexer::{Kind, Token, token_at};
use super::{Node, Tree};
use crate::text::{Error, Source};

/// The punctuation that ends a tree where it stands, and is an operator elsewhere.
type Separators = &'static [char];

const IN_BRACKETS: Separators = &[];
const IN_ARGUMENTS: Separators = &[','];
const IN_LIST: Separators = &[',', '|'];

/// `#X`, as clauses for later versions of `library(clpfd)` have it. It has no other reading.
const INTEGER_MARK: Priorities = Priorities { own: 150, left: 0, right: 149 };

const DICTS: &str = "dicts are not supported";

fn ends_tree(kind: &Kind) -> bool {
    matches!(kind, Kind::Stop | Kind::End | Kind::Punctuation(')' | ']' | '}' | ',' | '|'))
}

pub struct Reader<'a> {
    pub notation: Notation,
    /// Whether `module(T, E)` may be followed by clauses in braces.
    pub has_blocks: bool,
    source: &'a Source,
    token: Token,
    previous_end: usize,
    nesting: usize,
    separators: Separators,
}

impl<'a> Reader<'a> {
    pub fn new(source: &'a Source, notation: Notation) -> Result<Self, Error> {
        let skipped =
            if source.text.starts_with("#!") { source.text.find('\n').unwrap_or(0) } else { 0 };
        Self::at(source, skipped, notation)
    }

    /// A reader that starts at this byte.
    pub fn at(source: &'a Source, start: usize, notation: Notation) -> Result<Self, Error> {
        Ok(Self {
            notation,
            has_blocks: false,
            source,
            token: token_at(source, start)?,
            previous_end: start,
            nesting: 0,
            separators: IN_BRACKETS,
        })
    }

    /// The byte after the current token, if that is `}`.
    pub fn closing(&self) -> Option<usize> {
        (self.token.kind == Kind::Punctuation('}')).then_some(self.token.span.end)
    }

    /// One goal that a `}` ends, and the byte after that.
    pub fn enclosed_goal(&mut self) -> Result<(Tree, usize), Error> {
        let tree = self.tree(CLAUSE, None)?;
        Ok((tree, self.closing().ok_or_else(|| self.expected("an operator or `}`"))?))
    }

    /// A tree between brackets, or an argument.
    fn inner(&mut self, separators: Separators) -> Result<Tree, Error> {
        let outer = std::mem::replace(&mut self.separators, separators);
        let tree = self.tree(CLAUSE, None);
        self.separators = outer;
        tree
    }

    /// The next clause, unless the text has ended.
    pub fn clause(&mut self) -> Result<Option<Tree>, Error> {
        if self.token.kind == Kind::End {
            return Ok(None);
        }
        let tree = self.inner(IN_BRACKETS)?;
        let ends_block = self.has_blocks && self.source.text[..self.previous_end].ends_with('}');
        match self.token.kind {
            Kind::Stop => self.advance().map(|_| Some(tree)),
            _ if ends_block => Ok(Some(tree)),
            _ => Err(self.expected("an operator or the `.` that ends a clause")),
        }
    }

    /// The whole text as one goal, with or without a full stop.
    pub fn goal(&mut self) -> Result<Tree, Error> {
        let tree = self.tree(CLAUSE, None)?;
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

    /// A tree of at most this priority. If it is the right operand of an operator with the priority
    /// `pending`, it ends before any operator that can have that one on its left.
    fn tree(&mut self, most: u32, pending: Option<u32>) -> Result<Tree, Error> {
        let outer = self.nesting;
        self.deepen()?;
        let tree = calculus::deep(|| {
            self.operand(most).and_then(|left| self.operators_after(left, most, pending))
        });
        self.nesting = outer;
        tree
    }

    fn operators_after(
        &mut self,
        (mut left, mut own): (Tree, u32),
        most: u32,
        pending: Option<u32>,
    ) -> Result<Tree, Error> {
        loop {
            let name: Name = match &self.token.kind {
                Kind::Atom(name) if &**name == "." && !self.notation.operators.has(name) => {
                    return Err(self.source.error(self.token.span.clone(), DICTS));
                }
                Kind::Atom(name) => name.clone(),
                Kind::Quoted(name) if [",", "|"].contains(&&**name) => name.clone(),
                Kind::Punctuation(symbol @ (',' | '|')) if !self.separators.contains(symbol) => {
                    symbol.to_string().into()
                }
                _ => return Ok(left),
            };
            let operators = &self.notation.operators;
            let fits = |operator: &&Priorities| {
                operator.own <= most
                    && own <= operator.left
                    && pending.is_none_or(|pending| operator.left < pending)
            };
            let postfix = operators.postfix.get(&name).filter(fits).copied();
            let mut infix = operators.infix.get(&name).filter(fits).copied();
            if let Some(both) = postfix.and(infix)
                && !self.starts_operand(&self.token_after(&self.token)?, both)?
            {
                infix = None;
            }
            let Some(Priorities { own: priority, right, .. }) = infix.or(postfix) else {
                return Ok(left);
            };
            self.advance()?;
            let (start, mut operands) = (left.span.start, vec![left]);
            operands.extend(infix.map(|_| self.tree(right, Some(priority))).transpose()?);
            (left, own) = (self.compound(&name, operands, start), priority);
            self.deepen()?;
        }
    }

    /// A tree with no operator after it, and its priority.
    fn operand(&mut self, most: u32) -> Result<(Tree, u32), Error> {
        let (start, span) = (self.token.span.start, self.token.span.clone());
        let leaf = |node| Tree { node, span };
        if ends_tree(&self.token.kind) {
            return Err(self.expected("a term"));
        }
        let tree = match self.advance()?.kind {
            Kind::Number(number) => leaf(Node::Number(number)),
            Kind::Float(number) => leaf(Node::Float(number)),
            Kind::NotFinite => leaf(Node::Foreign("a float that is not finite")),
            Kind::Variable(_) | Kind::Atom(_) | Kind::Quoted(_)
                if self.is_adjacent('{') && self.notation.edition == Edition::Current =>
            {
                return Err(self.source.error(start..self.token.span.end, DICTS));
            }
            Kind::Variable(name) => leaf(Node::Variable(name)),
            Kind::DoubleQuoted(text) => self.text(&text, self.notation.double_quotes, start)?,
            Kind::BackQuoted(text) => self.text(&text, self.notation.back_quotes, start)?,
            Kind::Atom(name) if !self.is_adjacent('(') => {
                return self.after_atom(&name, most, start);
            }
            Kind::Atom(name) => self.application(&name, start)?,
            Kind::Quoted(text) => self.application(&self.name(&text), start)?,
            Kind::Punctuation('[') if self.eat(']')? => self.application(EMPTY_LIST, start)?,
            Kind::Punctuation('{') if self.eat('}')? => self.application("{}", start)?,
            Kind::Punctuation('[') => self.list(start)?,
            Kind::Punctuation('{') => {
                let inside = self.inner(IN_BRACKETS)?;
                self.expect('}')?;
                self.compound("{}", vec![inside], start)
            }
            _ => {
                let inside = self.inner(IN_BRACKETS)?;
                self.expect(')')?;
                Tree { span: start..self.previous_end, ..inside }
            }
        };
        Ok((tree, 0))
    }

    fn is_adjacent(&self, symbol: char) -> bool {
        self.token.kind == Kind::Punctuation(symbol) && self.token.span.start == self.previous_end
    }

    fn token_after(&self, token: &Token) -> Result<Token, Error> {
        token_at(self.source, token.span.end)
    }

    /// The priorities of a token that can be an operator only after an operand.
    fn only_after_operand(&self, token: &Token) -> Option<Priorities> {
        let (Kind::Atom(name), operators) = (&token.kind, &self.notation.operators) else {
            return None;
        };
        let is_functor = self.source.text[token.span.end..].starts_with('(');
        operators
            .after_operand(name)
            .filter(|_| !is_functor && !operators.prefix.contains_key(name))
    }

    /// Whether a token starts the operand of the operator just before it.
    ///
    /// An infix operator here may take that one as its left operand, as in `- = a`. Or it is itself
    /// an atom, as in `dynamic mod/2`.
    fn starts_operand(&self, token: &Token, pending: Priorities) -> Result<bool, Error> {
        let (Some(next), Kind::Atom(name)) = (self.only_after_operand(token), &token.kind) else {
            return Ok(!ends_tree(&token.kind));
        };
        let (after, operators) = (self.token_after(token)?.kind, &self.notation.operators);
        let is_taken = pending.own <= next.left;
        let follows_operand = |name: &Name| operators.after_operand(name).is_some();
        Ok(match (self.notation.edition, &after) {
            (Edition::First, Kind::Atom(name)) => {
                follows_operand(name) && !operators.prefix.contains_key(name)
            }
            (Edition::First, _) => false,
            (Edition::Current, Kind::Atom(after)) => !is_taken && follows_operand(after),
            (Edition::Current, _) => {
                ends_tree(&after) && !(is_taken && operators.postfix.contains_key(name))
            }
        })
    }

    /// A negative number, a prefix operator with its operand, or the atom alone.
    fn after_atom(&mut self, name: &str, most: u32, start: usize) -> Result<(Tree, u32), Error> {
        let negated = match &self.token.kind {
            _ if name != "-" || self.token.span.start != self.previous_end => None,
            Kind::Number(number) => Some(Node::Number(-number.clone())),
            Kind::Float(number) => Some(Node::Float(-number.clone())),
            _ => None,
        };
        if let Some(node) = negated {
            return Ok((Tree { node, span: start..self.advance()?.span.end }, 0));
        }
        let prefix = self.notation.operators.prefix.get(name).copied();
        let is_marked = name == "#" && matches!(self.token.kind, Kind::Variable(_));
        match prefix.or(is_marked.then_some(INTEGER_MARK)) {
            Some(prefix) if self.starts_operand(&self.token, prefix)? => {
                let operand = self.tree(prefix.right.min(most), Some(prefix.own))?;
                Ok((self.compound(name, vec![operand], start), prefix.own.min(most)))
            }
            _ => Ok((self.compound(name, Vec::new(), start), 0)),
        }
    }

    /// The name of the atom with this text.
    fn name(&self, text: &str) -> Name {
        let is_empty_list = text == EMPTY_LIST && self.notation.edition == Edition::First;
        if is_empty_list { text.into() } else { names::of_text(text) }
    }

    /// What the text that has just been read stands for.
    fn text(&mut self, text: &str, quoting: Quoting, start: usize) -> Result<Tree, Error> {
        let leaf = |node| Tree { node, span: start..self.previous_end };
        let atom = |text: &str| leaf(Node::Compound(self.name(text), Vec::new()));
        let letters = text.chars().take(NESTING + 1);
        let elements = match quoting {
            Quoting::String => return Ok(leaf(Node::String(text.into()))),
            Quoting::Atom => return Ok(atom(text)),
            Quoting::Chars => letters.map(|letter| atom(&letter.to_string())).collect(),
            Quoting::Codes => {
                letters.map(|letter| leaf(Node::Number(u32::from(letter).into()))).collect()
            }
        };
        self.cells(elements, None, start)
    }

    fn sequence(&mut self, separators: Separators) -> Result<Vec<Tree>, Error> {
        let mut trees = vec![self.inner(separators)?];
        while self.eat(',')? {
            trees.push(self.inner(separators)?);
        }
        Ok(trees)
    }

    fn application(&mut self, name: &str, start: usize) -> Result<Tree, Error> {
        let mut arguments = Vec::new();
        if self.is_adjacent('(') {
            self.advance()?;
            if self.eat(')')? {
                let node = Node::Foreign("a compound without arguments");
                return Ok(Tree { node, span: start..self.previous_end });
            }
            arguments = self.sequence(IN_ARGUMENTS)?;
            self.expect(')')?;
        }
        let (head, mut clauses) = (self.compound(name, arguments, start), Vec::new());
        if !(self.has_blocks && name == "module" && self.eat('{')?) {
            return Ok(head);
        }
        while !self.eat('}')? {
            clauses.push(
                self.clause()?.ok_or_else(|| self.expected("a clause or the `}` of a module"))?,
            );
        }
        Ok(Tree { node: Node::Block(head.into(), clauses), span: start..self.previous_end })
    }

    fn list(&mut self, start: usize) -> Result<Tree, Error> {
        let elements = self.sequence(IN_LIST)?;
        let tail = self.eat('|')?.then(|| self.inner(IN_LIST)).transpose()?;
        self.expect(']')?;
        self.cells(elements, tail, start)
    }

    fn cells(
        &mut self,
        elements: Vec<Tree>,
        tail: Option<Tree>,
        start: usize,
    ) -> Result<Tree, Error> {
        let tail = tail.unwrap_or_else(|| self.compound(EMPTY_LIST, Vec::new(), start));
        elements.into_iter().rev().try_fold(tail, |tail, head| {
            self.deepen().map(|()| self.compound(CONS, vec![head, tail], start))
        })
    }
}
