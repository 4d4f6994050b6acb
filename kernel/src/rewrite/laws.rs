//! The laws of Tables 1 and 2 of Saraswat and Rinard (1990), one function each.
//!
//! Constraints are compared up to logical equivalence. A sum of one agent is that agent, and a law
//! about one summand may be applied to several at once. The three laws that end in `/stop` extend
//! the paper's to sums that have `stop` as a summand.

use std::fmt;

use calculus::cc::Action::{self, Ask, Tell};
use calculus::constraint::Constraint;
use calculus::term::Variable;
use serde::{Deserialize, Serialize};

use super::{Shape, Tables};
use crate::rejection::require;
use crate::{Index, Rejection};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, Serialize, Deserialize)]
pub enum Law {
    A1,
    A2,
    A3,
    A4,
    A5,
    A6,
    A7,
    #[serde(rename = "A8'")]
    A8,
    #[serde(rename = "A8'/stop")]
    A8Stop,
    B1,
    B2,
    B3,
    B4,
    B5,
    #[serde(rename = "B5/stop")]
    B5Stop,
    B6a,
    B6b,
    #[serde(rename = "B6b/stop")]
    B6bStop,
    B7,
    B8,
}

impl Law {
    /// Whether it is a law of Table 2, and so holds of reactive congruence only.
    pub fn is_weak(self) -> bool {
        matches!(self, Self::A5 | Self::A6 | Self::A7)
    }
}

impl fmt::Display for Law {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.serialize(out)
    }
}

type Matched = Result<(), Rejection>;

const LEFT: &str = "the left side does not have the form of the law";
const RIGHT: &str = "the right side is not what the law gives";

impl Tables<'_> {
    pub(super) fn law(&mut self, law: Law, sides: [Index; 2], from: &[[Index; 2]]) -> Matched {
        let [left, right] = sides;
        match law {
            Law::A1 => self.a1(left, right),
            Law::A2 => self.a2(left, right),
            Law::A3 => self.a3(left, right),
            Law::A4 => self.a4(left, right),
            Law::A5 => self.a5(left, right),
            Law::A6 => self.a6(left, right),
            Law::A7 => self.a7(left, right),
            Law::A8 | Law::A8Stop => self.a8(left, right, law == Law::A8Stop),
            Law::B1 => self.b1(left, right),
            Law::B2 => self.b2(left, right),
            Law::B3 => self.b3(left, right),
            Law::B4 => self.b4(left, right),
            Law::B5 | Law::B5Stop => self.b5(left, right, law == Law::B5Stop),
            Law::B6a => self.b6a(left, right),
            Law::B6b | Law::B6bStop => self.b6b(left, right, from, law == Law::B6bStop),
            Law::B7 => self.b7(left, right),
            Law::B8 => self.b8(left, right),
        }
    }

    /// `x + (y + z) = x + y + z`
    fn a1(&self, left: Index, right: Index) -> Matched {
        let spliced = |agent| if self.is_nil(agent) { vec![agent] } else { self.summands(agent) };
        self.require_sum(
            right,
            &self.summands(left).into_iter().flat_map(spliced).collect::<Vec<_>>(),
        )
    }

    /// `x + y = y + x`
    fn a2(&self, left: Index, right: Index) -> Matched {
        let [mut these, mut those] = [left, right].map(|side| self.summands(side));
        these.sort_unstable();
        those.sort_unstable();
        require(these == those, RIGHT)
    }

    /// `x + x = x`
    fn a3(&self, left: Index, right: Index) -> Matched {
        let mut summands = self.summands(left);
        summands.dedup();
        self.require_sum(right, &summands)
    }

    /// `x + nil = x`
    fn a4(&self, left: Index, right: Index) -> Matched {
        let mut summands = self.summands(left);
        summands.retain(|&agent| !self.is_nil(agent));
        self.require_sum(right, &summands)
    }

    /// `x + tau -> x = tau -> x`
    fn a5(&mut self, left: Index, right: Index) -> Matched {
        let [x, silent] = self.summands(left)[..] else { return require(false, LEFT) };
        require(self.after(silent, Tell, &Constraint::TRUE)? == Some(x), LEFT)?;
        require(right == silent, RIGHT)
    }

    /// `b -> (x + tau -> y) = b -> (x + tau -> y) + b -> y`
    fn a6(&mut self, left: Index, right: Index) -> Matched {
        let Some((action, b, sum)) = self.prefix(left) else { return require(false, LEFT) };
        let [_, silent] = self.summands(sum)[..] else { return require(false, LEFT) };
        let Some(y) = self.after(silent, Tell, &Constraint::TRUE)? else {
            return require(false, LEFT);
        };
        let [kept, added] = self.summands(right)[..] else { return require(false, RIGHT) };
        require(kept == left, RIGHT)?;
        self.require_prefix(added, action, &b, self.shape(y))
    }

    /// `b -> tau -> x = b -> x`
    fn a7(&mut self, left: Index, right: Index) -> Matched {
        let Some((action, b, silent)) = self.prefix(left) else { return require(false, LEFT) };
        let Some(x) = self.after(silent, Tell, &Constraint::TRUE)? else {
            return require(false, LEFT);
        };
        self.require_prefix(right, action, &b, self.shape(x))
    }

    /// `u || v = Σ b_i -> (A_i || v) + Σ b'_j -> (u || A'_j)`, where `u = Σ b_i -> A_i` and
    /// `v = Σ b'_j -> A'_j`. With `stop` as a summand of both, it is the last summand of the result.
    fn a8(&mut self, left: Index, right: Index, with_stop: bool) -> Matched {
        let &Shape::Parallel(u, v) = self.shape(left) else { return require(false, LEFT) };
        let (these, this_stops) = self.prefixes(u, with_stop)?;
        let (those, that_stops) = self.prefixes(v, with_stop)?;
        let mut summands = self.summands(right);
        if this_stops && that_stops {
            require(summands.pop().is_some_and(|last| *self.shape(last) == Shape::Stop), RIGHT)?;
        }
        require(summands.len() == these.len() + those.len(), RIGHT)?;
        let these = these.into_iter().map(|(action, c, a)| (action, c, Shape::Parallel(a, v)));
        let those = those.into_iter().map(|(action, c, a)| (action, c, Shape::Parallel(u, a)));
        for (summand, (action, c, next)) in summands.into_iter().zip(these.chain(those)) {
            self.require_prefix(summand, action, &c, &next)?;
        }
        Ok(())
    }

    /// `stop || A = A = A || stop`
    fn b1(&self, left: Index, right: Index) -> Matched {
        let &Shape::Parallel(u, v) = self.shape(left) else { return require(false, LEFT) };
        let drops = |stop, kept| *self.shape(stop) == Shape::Stop && kept == right;
        require(drops(u, v) || drops(v, u), RIGHT)
    }

    /// `b -> (c -> A' + A) = b -> ([b] and c -> A' + A)`, for an ask or a tell of `c`.
    fn b2(&mut self, left: Index, right: Index) -> Matched {
        self.propagation(left, right, Constraint::and)
    }

    /// `b -> (c -> A' + A) = b -> ([b] implies c -> A' + A)`, for an ask or a tell of `c`.
    fn b3(&mut self, left: Index, right: Index) -> Matched {
        self.propagation(left, right, Constraint::implies)
    }

    /// ```text
    ///   ⊨ not [b]             ⊨ [b]
    /// ------------     -----------------
    /// b -> A = nil     b -> A = tau -> A
    /// ```
    fn b4(&mut self, left: Index, right: Index) -> Matched {
        let Some((_, b, next)) = self.prefix(left) else { return require(false, LEFT) };
        if self.is_nil(right) {
            return require(!self.oracle.satisfiable(&b)?, "the constraint is satisfiable");
        }
        require(!self.oracle.satisfiable(&b.negated())?, "the constraint is not valid")?;
        self.require_prefix(right, Tell, &Constraint::TRUE, self.shape(next))
    }

    /// `exists X. Σ b_i -> A_i = Σ exists X. b_i -> A_i`
    fn b5(&mut self, left: Index, right: Index, with_stop: bool) -> Matched {
        let &Shape::Exists(x, sum) = self.shape(left) else { return require(false, LEFT) };
        self.prefixes(sum, with_stop)?;
        let wanted = self.summands(sum).into_iter().map(|summand| Shape::Exists(x, summand));
        require(
            wanted.eq(self.summands(right).into_iter().map(|summand| self.shape(summand).clone())),
            RIGHT,
        )
    }

    /// `exists X. tell(c) -> stop = tell(exists X. c) -> exists X. stop`
    fn b6a(&mut self, left: Index, right: Index) -> Matched {
        let (x, variable, c, next) = self.hidden_prefix(left, Tell)?;
        require(*self.shape(next) == Shape::Stop, LEFT)?;
        self.require_prefix(right, Tell, &c.exists([&variable]), &Shape::Exists(x, next))
    }

    /// ```text
    /// ⊨ c_i implies c      ⊨ c or c'_j
    /// exists X. tell(d_j) -> A'_j = tell(exists X. d_j) -> exists X. A'_j
    /// -------------------------------------------------------------------
    ///      exists X. tell(c) -> A = tell(exists X. c) -> exists X. A
    /// ```
    /// Here `A = Σ tell(c_i) -> A_i + Σ ask(c'_j) -> A'_j` and `d_j = c and forall X. c'_j`. The
    /// premises come in the order of the asks.
    fn b6b(&mut self, left: Index, right: Index, from: &[[Index; 2]], with_stop: bool) -> Matched {
        let (x, variable, c, sum) = self.hidden_prefix(left, Tell)?;
        let mut premises = from.iter();
        let (prefixes, _) = self.prefixes(sum, with_stop)?;
        for (action, own, next) in prefixes {
            if action == Tell {
                require(self.oracle.entails(&own, &c)?, "a following tell does not entail `c`")?;
                continue;
            }
            let is_covered = self.oracle.entails(&c.negated(), &own)?;
            require(is_covered, "a following ask is not entailed by `not c`")?;
            let d = c.and(&own.forall([&variable]));
            let &[premise_left, premise_right] =
                premises.next().ok_or_else(|| Rejection::new("a following ask has no premise"))?;
            let is_premise = match *self.shape(premise_left) {
                Shape::Exists(y, told) => y == x && self.after(told, Tell, &d)? == Some(next),
                _ => false,
            };
            require(is_premise, "the premise for a following ask is another equation")?;
            self.require_prefix(
                premise_right,
                Tell,
                &d.exists([&variable]),
                &Shape::Exists(x, next),
            )
            .map_err(|fault| fault.at("in a premise"))?;
        }
        self.require_prefix(right, Tell, &c.exists([&variable]), &Shape::Exists(x, sum))
    }

    /// `exists X. stop = stop`
    fn b7(&self, left: Index, right: Index) -> Matched {
        let &Shape::Exists(_, body) = self.shape(left) else { return require(false, LEFT) };
        require(*self.shape(body) == Shape::Stop, LEFT)?;
        require(*self.shape(right) == Shape::Stop, RIGHT)
    }

    /// `exists X. ask(c) -> A = ask(forall X. c) -> exists X. A`
    fn b8(&mut self, left: Index, right: Index) -> Matched {
        let (x, variable, c, next) = self.hidden_prefix(left, Ask)?;
        self.require_prefix(right, Ask, &c.forall([&variable]), &Shape::Exists(x, next))
    }

    fn propagation(
        &mut self,
        left: Index,
        right: Index,
        combine: fn(&Constraint, &Constraint) -> Constraint,
    ) -> Matched {
        let Some((action, b, before)) = self.prefix(left) else { return require(false, LEFT) };
        let Some(after) = self.after(right, action, &b)? else { return require(false, RIGHT) };
        let (before, after) = (self.summands(before), self.summands(after));
        require(before.len() == after.len(), RIGHT)?;
        for (old, new) in before.into_iter().zip(after).filter(|(old, new)| old != new) {
            let Some((action, c, next)) = self.prefix(old) else { return require(false, RIGHT) };
            self.require_prefix(new, action, &combine(&b, &c), self.shape(next))?;
        }
        Ok(())
    }

    fn is_nil(&self, agent: Index) -> bool {
        matches!(self.shape(agent), Shape::Sum(summands) if summands.is_empty())
    }

    fn summands(&self, agent: Index) -> Vec<Index> {
        match self.shape(agent) {
            Shape::Sum(summands) => summands.clone(),
            _ => vec![agent],
        }
    }

    /// The summands of a sum of prefixes, and whether `stop` is among them.
    fn prefixes(&self, sum: Index, with_stop: bool) -> Result<(Vec<Prefix>, bool), Rejection> {
        let (stops, others): (Vec<_>, Vec<_>) = self
            .summands(sum)
            .into_iter()
            .partition(|&agent| with_stop && *self.shape(agent) == Shape::Stop);
        let prefixes = others.into_iter().map(|agent| self.prefix(agent)).collect::<Option<_>>();
        Ok((
            prefixes.ok_or_else(|| Rejection::new("a summand is not a prefix"))?,
            !stops.is_empty(),
        ))
    }

    /// The entry of `X`, `X`, `c` and `A` in `exists X. action(c) -> A`.
    fn hidden_prefix(
        &self,
        agent: Index,
        action: Action,
    ) -> Result<(Index, Variable, Constraint, Index), Rejection> {
        if let &Shape::Exists(x, body) = self.shape(agent)
            && let Some((own, c, next)) = self.prefix(body)
            && own == action
        {
            return Ok((x, self.variables[x as usize].clone(), c, next));
        }
        Err(Rejection::new(LEFT))
    }

    fn require_sum(&self, agent: Index, summands: &[Index]) -> Matched {
        require(summands == [agent] || summands == self.summands(agent), RIGHT)
    }

    fn require_prefix(
        &mut self,
        agent: Index,
        action: Action,
        c: &Constraint,
        next: &Shape,
    ) -> Matched {
        require(self.after(agent, action, c)?.is_some_and(|after| self.shape(after) == next), RIGHT)
    }
}

type Prefix = (Action, Constraint, Index);
