//! Compiles rules for the fast interpreter: for each occurrence, an order in which to look up its
//! partners, and for each lookup an index on the arguments that are known by then.

use calculus::OrderedSet;
use calculus::chr::{Builtin, Goal, Head, Kind, Program, Query, Rule, Symbol, symbol};
use calculus::term::Term;

use super::store::{Index, Store};
use super::value::{Functor, Names, Value};

pub enum Pattern {
    /// A variable where it first occurs in the heads.
    First(usize),
    Slot(usize),
    Constant(Value),
    Compound(Functor, Box<[Pattern]>),
}

pub enum Test {
    Builtin(Builtin, Box<[Pattern]>),
    Not(Vec<Checked>),
    Or(Vec<Checked>, Vec<Checked>),
    If(Vec<Checked>, Vec<Checked>, Vec<Checked>),
    Refused,
}

/// A test, with the goal that it came from.
pub type Checked = (Test, Goal);

pub enum Instruction {
    Call(usize, Box<[Pattern]>),
    Solve(Checked),
    /// Goes on at this position if the tests fail.
    Unless(Vec<Checked>, usize),
    Jump(usize),
}

pub struct Lookup {
    pub symbol: usize,
    pub index: usize,
    pub arguments: Box<[Pattern]>,
    pub is_removed: bool,
    /// Its position among the heads of the rule.
    pub head: usize,
}

pub struct Occurrence {
    pub rule: usize,
    /// The active head, and then the partners.
    pub heads: Vec<Lookup>,
}

#[derive(Default)]
pub struct Body {
    /// The slots of the heads come before those of the guard, and those before the body's.
    pub matched: usize,
    pub slots: usize,
    pub guard: Vec<Checked>,
    is_first_test_matched: bool,
    pub instructions: Vec<Instruction>,
    pub is_propagation: bool,
}

pub struct Code {
    pub names: Names,
    pub symbols: OrderedSet<Symbol>,
    pub occurrences: Vec<Vec<Occurrence>>,
    /// One for each rule, and then the query.
    pub bodies: Vec<Body>,
}

/// The functions that have a fast path, which get the first numbers.
pub const FUNCTIONS: [&str; 5] = ["+", "-", "*", "mod", "//"];

fn slots(term: &Term) -> Vec<usize> {
    let mut found = Vec::new();
    term.any(&mut |part| {
        found.extend(if let Term::Bound(slot) = part { Some(*slot as usize) } else { None });
        false
    });
    found
}

impl Body {
    /// The first test of the guard, if it has only variables of the heads.
    pub fn first_test(&self) -> Option<&Test> {
        self.guard.first().filter(|_| self.is_first_test_matched).map(|(test, _)| test)
    }
}

impl Code {
    pub fn of(program: &Program, query: &Query) -> (Self, Store) {
        let symbols = OrderedSet::from_iter(program.constraints.iter().cloned());
        let mut store = Store { indexes: symbols.iter().map(|_| Vec::new()).collect() };
        let names = FUNCTIONS.into_iter().map(Into::into).collect();
        let occurrences = symbols.iter().map(|_| Vec::new()).collect();
        let mut code = Self { names, symbols, occurrences, bodies: Vec::new() };
        for (number, rule) in program.rules.iter().enumerate() {
            for active in rule.occurrences().filter(|&head| !rule.heads[head].is_passive) {
                let heads = code.lookups(rule, active, &mut store);
                code.occurrences[heads[0].symbol].push(Occurrence { rule: number, heads });
            }
            let in_heads = rule.heads.iter().flat_map(|head| slots(&head.pattern));
            let matched = in_heads.max().map_or(0, |slot| slot + 1);
            let mut in_first_test = rule.guard.iter().take(1).flat_map(|goal| slots(&goal.term()));
            let body = Body {
                matched,
                slots: rule.variables.len(),
                guard: code.tests(&rule.guard),
                instructions: code.body(&rule.body, Vec::new()),
                is_propagation: rule.is_propagation(),
                is_first_test_matched: in_first_test.all(|slot| slot < matched),
            };
            code.bodies.push(body);
        }
        let instructions = code.body(&query.goals, Vec::new());
        code.bodies.push(Body { slots: query.variables.len(), instructions, ..Body::default() });
        for indexes in store.indexes.iter_mut().filter(|indexes| indexes.is_empty()) {
            indexes.push(Index::on(Vec::new()));
        }
        (code, store)
    }

    /// The active head, and then each time the partner with the most arguments known. The store
    /// gets an index on those arguments.
    fn lookups(&mut self, rule: &Rule, active: usize, store: &mut Store) -> Vec<Lookup> {
        let (mut is_known, mut lookups) = (vec![false; rule.variables.len()], Vec::new());
        let mut waiting = Vec::from_iter(rule.occurrences().filter(|&head| head != active));
        let mut next = Some(active);
        while let Some(head) = next {
            let Head { ref pattern, is_removed, .. } = rule.heads[head];
            let (symbol, positions) = (self.symbol(pattern), known_positions(pattern, &is_known));
            let indexes = &mut store.indexes[symbol];
            let existing = indexes.iter().position(|index| index.positions == positions);
            let index = existing.unwrap_or(indexes.len());
            indexes.extend((existing.is_none() && head != active).then(|| Index::on(positions)));
            let compile = |argument| self.pattern(argument, Some(&mut is_known));
            let arguments = pattern.children().iter().map(compile).collect();
            lookups.push(Lookup { symbol, index, arguments, is_removed, head });
            let known = |head: usize| known_positions(&rule.heads[head].pattern, &is_known).len();
            waiting.sort_by_key(|&head| std::cmp::Reverse(known(head)));
            next = (!waiting.is_empty()).then(|| waiting.remove(0));
        }
        lookups
    }

    fn symbol(&self, term: &Term) -> usize {
        symbol(term).and_then(|key| self.symbols.get_index_of(&key)).unwrap_or_default()
    }

    fn pattern(&mut self, term: &Term, mut is_known: Option<&mut Vec<bool>>) -> Pattern {
        match term {
            Term::Bound(slot)
                if is_known
                    .as_mut()
                    .is_some_and(|known| !std::mem::replace(&mut known[*slot as usize], true)) =>
            {
                Pattern::First(*slot as usize)
            }
            Term::Bound(slot) => Pattern::Slot(*slot as usize),
            Term::Number(number) => Pattern::Constant(Value::integer(number.numerator().clone())),
            _ => {
                let (name, _) = symbol(term).unwrap_or_default();
                let (functor, _) = self.names.insert_full(name);
                let functor = functor as Functor;
                let parts: Box<[_]> = term
                    .children()
                    .iter()
                    .map(|part| self.pattern(part, is_known.as_deref_mut()))
                    .collect();
                if parts.is_empty() {
                    Pattern::Constant(Value::Atom(functor))
                } else {
                    Pattern::Compound(functor, parts)
                }
            }
        }
    }

    fn arguments(&mut self, term: &Term) -> Box<[Pattern]> {
        term.children().iter().map(|part| self.pattern(part, None)).collect()
    }

    fn tests(&mut self, goals: &[Goal]) -> Vec<Checked> {
        let test = |goal: &Goal| {
            let test = match &goal.kind {
                Kind::Builtin(builtin, term) => Test::Builtin(*builtin, self.arguments(term)),
                Kind::Not(inner) => Test::Not(self.tests(inner)),
                Kind::Or(left, right) => Test::Or(self.tests(left), self.tests(right)),
                Kind::If(test, then, otherwise) => {
                    Test::If(self.tests(test), self.tests(then), self.tests(otherwise))
                }
                Kind::Constraint(_) | Kind::Refused(..) => Test::Refused,
            };
            (test, goal.clone())
        };
        goals.iter().map(test).collect()
    }

    fn body(&mut self, goals: &[Goal], mut code: Vec<Instruction>) -> Vec<Instruction> {
        for goal in goals {
            match &goal.kind {
                Kind::Constraint(term) => {
                    code.push(Instruction::Call(self.symbol(term), self.arguments(term)))
                }
                Kind::If(test, then, otherwise) => {
                    let branch = code.len();
                    code.push(Instruction::Jump(0));
                    code = self.body(then, code);
                    let jump = code.len();
                    code.push(Instruction::Jump(0));
                    code = self.body(otherwise, code);
                    (code[branch], code[jump]) = (
                        Instruction::Unless(self.tests(test), jump + 1),
                        Instruction::Jump(code.len()),
                    );
                }
                _ => code.extend(
                    self.tests(std::slice::from_ref(goal)).into_iter().map(Instruction::Solve),
                ),
            }
        }
        code
    }
}

/// The arguments that are a known variable or a constant.
fn known_positions(head: &Term, is_known: &[bool]) -> Vec<usize> {
    let is_key =
        |term: &Term| term.children().is_empty() && slots(term).iter().all(|&slot| is_known[slot]);
    (0..head.children().len()).filter(|&position| is_key(&head.children()[position])).collect()
}
