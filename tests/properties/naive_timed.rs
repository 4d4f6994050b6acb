//! Tables 1 to 3 of the timed paper on truth tables, with every interleaving and no sharing.
//!
//! Variables 0 and 1 are `P` and `Q`, and 2 is the nearest hidden one. A store is the set of the
//! valuations of six variables, so a run may hide four.

use std::collections::BTreeSet;
use std::fmt;

use dice::Dice;

pub type Store = u64;

/// A disjunction of variables, each with its sign.
pub struct Clause(Vec<(usize, bool)>);

pub enum Agent {
    Stop,
    Tell(Clause),
    Sum(Vec<(Clause, Agent)>),
    Parallel(Box<[Agent; 2]>),
    Exists(Box<Agent>),
    Next(Box<Agent>),
    Unless(Clause, Box<Agent>),
    Eventually(Box<Agent>),
    Always(Box<Agent>),
    Now(Clause, Box<[Agent; 2]>),
}

/// An agent, and the variable that its `H` stands for.
type Placed<'a> = (&'a Agent, usize);

pub fn literal(variable: usize, sign: bool) -> Store {
    (0..64).filter(|row| (row >> variable & 1 == 1) == sign).map(|row| 1 << row).sum()
}

impl Clause {
    fn random(dice: &mut Dice, variables: usize) -> Self {
        let size = 1 + usize::from(dice.u8(..4) == 0);
        Self((0..size).map(|_| (dice.usize(..variables), dice.u8(..5) > 0)).collect())
    }

    fn store(&self, hidden: usize) -> Store {
        let rows = |&(variable, sign)| literal(if variable == 2 { hidden } else { variable }, sign);
        self.0.iter().map(rows).fold(0, |all, rows| all | rows)
    }

    fn follows_from(&self, store: Store, hidden: usize) -> bool {
        store & !self.store(hidden) == 0
    }
}

impl Agent {
    pub fn random(dice: &mut Dice, calculus: &str, variables: usize, size: usize) -> Self {
        let clause = Clause::random(dice, variables);
        if size == 0 {
            return if dice.u8(..5) == 0 { Self::Stop } else { Self::Tell(clause) };
        }
        let (choice, left, other) =
            (dice.u8(..10), dice.usize(..size), Clause::random(dice, variables));
        let mut part = |variables, size| Self::random(dice, calculus, variables, size);
        let mut inner = |size| part(variables, size);
        match (choice, calculus) {
            (0, _) => Self::Exists(part(3, size - 1).into()),
            (1, _) => Self::Sum(vec![(clause, inner(size - 1))]),
            (2, _) => Self::Sum(vec![(clause, inner(left)), (other, inner(size - 1 - left))]),
            (3 | 4, "tccp") => Self::Now(clause, [inner(left), inner(size - 1 - left)].into()),
            (3, "ntcc") => Self::Next(inner(size - 1).into()),
            (4, "ntcc") => Self::Unless(clause, inner(size - 1).into()),
            (5, "ntcc") => Self::Eventually(inner(size - 1).into()),
            (6, "ntcc") => Self::Always(inner((size - 1).min(2)).into()),
            _ => Self::Parallel([inner(left), inner(size - 1 - left)].into()),
        }
    }
}

impl fmt::Display for Clause {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let text = |&(variable, sign): &(usize, bool)| {
            format!("{}{}", if sign { "" } else { "not " }, ["P", "Q", "H"][variable])
        };
        write!(out, "({})", Vec::from_iter(self.0.iter().map(text)).join(" or "))
    }
}

impl fmt::Display for Agent {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Stop => write!(out, "stop"),
            Self::Tell(c) => write!(out, "tell{c}"),
            Self::Sum(branches) => {
                let branches = branches.iter().map(|(c, a)| format!("ask{c} -> {a}"));
                write!(out, "({})", Vec::from_iter(branches).join(" + "))
            }
            Self::Parallel(parts) => write!(out, "({} || {})", parts[0], parts[1]),
            Self::Exists(a) => write!(out, "(exists H: bool. {a})"),
            Self::Next(a) => write!(out, "(next {a})"),
            Self::Unless(c, a) => write!(out, "(unless {c} next {a})"),
            Self::Eventually(a) => write!(out, "(eventually {a})"),
            Self::Always(a) => write!(out, "(always {a})"),
            Self::Now(c, parts) => write!(out, "(now {c} then {} else {})", parts[0], parts[1]),
        }
    }
}

/// The valuations of `P` and `Q` that a store allows, as four bits.
pub fn visible(store: Store) -> u8 {
    (0..16).fold(0, |rows, high| rows | (store >> (4 * high)) as u8 & 15)
}

#[derive(Clone)]
pub struct State<'a> {
    agents: Vec<Placed<'a>>,
    future: Vec<Placed<'a>>,
    store: Store,
    fresh: usize,
}

impl<'a> State<'a> {
    pub fn new(agent: &'a Agent, store: Store) -> Self {
        Self { agents: vec![(agent, 0)], future: Vec::new(), store, fresh: 2 }
    }

    fn with(&self, now: &[Placed<'a>], later: &[Placed<'a>]) -> Self {
        let (agents, future) = ([&self.agents, now].concat(), [&self.future, later].concat());
        Self { agents, future, ..*self }
    }

    /// The ways in which one more agent can move beside this state. `None` if variables run out.
    fn moves(&self, (agent, h): Placed<'a>) -> Option<Vec<Self>> {
        Some(match agent {
            Agent::Stop => vec![self.clone()],
            Agent::Tell(c) => vec![Self { store: self.store & c.store(h), ..self.clone() }],
            Agent::Sum(branches) => {
                let enabled =
                    branches.iter().filter(|(guard, _)| guard.follows_from(self.store, h));
                enabled.map(|(_, body)| self.with(&[(body, h)], &[])).collect()
            }
            Agent::Parallel(parts) => vec![self.with(&[(&parts[0], h), (&parts[1], h)], &[])],
            Agent::Exists(a) => {
                (self.fresh < 6).then_some(())?;
                vec![Self { fresh: self.fresh + 1, ..self.with(&[(a, self.fresh)], &[]) }]
            }
            Agent::Next(a) => vec![self.with(&[], &[(a, h)])],
            Agent::Unless(c, _) => {
                Vec::from_iter(c.follows_from(self.store, h).then(|| self.clone()))
            }
            Agent::Eventually(a) => vec![self.with(&[(a, h)], &[]), self.with(&[], &[(agent, h)])],
            Agent::Always(a) => vec![self.with(&[(a, h)], &[(agent, h)])],
            Agent::Now(..) => unreachable!(),
        })
    }

    /// The states in which the runs of ccp, or of one time unit, end.
    fn rests(self) -> Option<Vec<Self>> {
        let (mut waiting, mut rests, mut seen) = (vec![self], Vec::new(), BTreeSet::new());
        while let Some(state) = waiting.pop() {
            let key = [&state.agents, &state.future].map(|agents| {
                let mut places = Vec::from_iter(
                    agents.iter().map(|&(agent, scope)| (std::ptr::from_ref(agent), scope)),
                );
                places.sort();
                places
            });
            if !seen.insert((key, state.store, state.fresh)) {
                continue;
            }
            let before = waiting.len();
            for position in 0..state.agents.len() {
                let mut rest = state.clone();
                let agent = rest.agents.remove(position);
                waiting.extend(rest.moves(agent)?);
            }
            rests.extend((waiting.len() == before).then_some(state));
        }
        Some(rests)
    }

    pub fn ccp_outputs(self) -> Option<BTreeSet<u8>> {
        Some(self.rests()?.iter().map(|rest| visible(rest.store)).collect())
    }

    pub fn ntcc_outputs(self, inputs: &[Store]) -> Option<BTreeSet<Vec<u8>>> {
        let Some((&store, later)) = inputs.split_first() else { return Some([Vec::new()].into()) };
        let mut all = BTreeSet::new();
        for mut rest in (Self { store, ..self }).rests()? {
            let timed_out = |(agent, h): &Placed<'a>| {
                if let Agent::Unless(_, a) = agent { Some((&**a, *h)) } else { None }
            };
            rest.agents =
                rest.agents.iter().filter_map(timed_out).chain(rest.future.drain(..)).collect();
            let first = visible(rest.store);
            all.extend(
                rest.ntcc_outputs(later)?
                    .into_iter()
                    .map(|outputs| [vec![first], outputs].concat()),
            );
        }
        Some(all)
    }

    /// One instant of tccp, in which every guard sees `seen`. The flag says whether anything moved.
    fn instant(mut self, seen: Store, has_moved: bool) -> Option<Vec<(Self, bool)>> {
        let Some((agent, h)) = self.agents.pop() else { return Some(vec![(self, has_moved)]) };
        let (nexts, is_move) = match agent {
            Agent::Sum(branches) => {
                let enabled = branches.iter().filter(|(guard, _)| guard.follows_from(seen, h));
                let nexts = Vec::from_iter(enabled.map(|(_, body)| self.with(&[], &[(body, h)])));
                if nexts.is_empty() {
                    (vec![self.with(&[], &[(agent, h)])], false)
                } else {
                    (nexts, true)
                }
            }
            Agent::Now(c, parts) => {
                (vec![self.with(&[(&parts[usize::from(!c.follows_from(seen, h))], h)], &[])], true)
            }
            _ => (self.moves((agent, h))?, matches!(agent, Agent::Tell(_))),
        };
        let each = nexts.into_iter().map(|next| next.instant(seen, has_moved || is_move));
        Some(each.collect::<Option<Vec<_>>>()?.concat())
    }

    pub fn tccp_outputs(self) -> Option<BTreeSet<u8>> {
        let (seen, mut all) = (self.store, BTreeSet::new());
        for (mut next, has_moved) in self.instant(seen, false)? {
            std::mem::swap(&mut next.agents, &mut next.future);
            all.extend(if has_moved { next.tccp_outputs()? } else { [visible(seen)].into() });
        }
        Some(all)
    }
}
