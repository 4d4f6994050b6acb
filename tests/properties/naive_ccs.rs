//! CCS and saturated barbed bisimilarity, straight from their definitions.

use std::collections::{BTreeMap, BTreeSet};
use std::fmt;

use dice::Dice;

/// A name with `!` or `?`, or `tau`.
pub type Label = &'static str;
const TAU: Label = "tau";
const LABELS: [Label; 5] = [TAU, "a!", "a?", "b!", "b?"];

pub const AGENTS: &str = "agent cycle = a!.b?.cycle + tau.nil";

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Process {
    Nil,
    Cycle,
    Prefix(Label, Box<Process>),
    Sum(Box<[Process; 2]>),
    Parallel(Box<[Process; 2]>),
    New(&'static str, Box<Process>),
}

impl Process {
    pub fn random(dice: &mut Dice, size: u32) -> Self {
        let Some(rest) = size.checked_sub(1) else {
            return if dice.u32(..8) == 0 { Self::Cycle } else { Self::Nil };
        };
        let left = dice.u32(..size);
        match dice.u32(..8) {
            0..4 => Self::Prefix(LABELS[dice.usize(..5)], Self::random(dice, rest).into()),
            4 => Self::New(["a", "b"][dice.usize(..2)], Self::random(dice, rest).into()),
            5 => Self::Parallel([left, rest - left].map(|size| Self::random(dice, size)).into()),
            _ => Self::Sum([left, rest - left].map(|size| Self::random(dice, size)).into()),
        }
    }

    fn steps(&self) -> Vec<(Label, Self)> {
        let beside =
            |left: &Self, right: &Self| Self::Parallel([left.clone(), right.clone()].into());
        match self {
            Self::Nil => Vec::new(),
            Self::Cycle => vec![("a!", Self::Prefix("b?", Self::Cycle.into())), (TAU, Self::Nil)],
            Self::Prefix(label, next) => vec![(label, (**next).clone())],
            Self::Sum(sides) => sides.iter().flat_map(Self::steps).collect(),
            Self::New(name, body) => {
                let visible =
                    body.steps().into_iter().filter(|(label, _)| !label.starts_with(name));
                visible.map(|(label, next)| (label, Self::New(name, next.into()))).collect()
            }
            Self::Parallel(sides) => {
                let ([left, right], mut all) = (&**sides, Vec::new());
                all.extend(right.steps().iter().map(|(label, next)| (*label, beside(left, next))));
                for (this, next) in left.steps() {
                    all.push((this, beside(&next, right)));
                    let meets = |(that, _): &(Label, Self)| this != *that && this[..1] == that[..1];
                    all.extend(
                        right
                            .steps()
                            .into_iter()
                            .filter(meets)
                            .map(|(_, other)| (TAU, beside(&next, &other))),
                    );
                }
                all
            }
        }
    }
}

impl fmt::Display for Process {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Nil => write!(out, "nil"),
            Self::Cycle => write!(out, "cycle"),
            Self::Prefix(label, next) => write!(out, "{label}.{next}"),
            Self::Sum(sides) => write!(out, "({} + {})", sides[0], sides[1]),
            Self::Parallel(sides) => write!(out, "({} || {})", sides[0], sides[1]),
            Self::New(name, body) => write!(out, "(new {name} in {body})"),
        }
    }
}

/// All states of some starts, which come first, and their steps.
pub struct Graph(Vec<Vec<(Label, usize)>>);

type States = BTreeSet<usize>;

impl Graph {
    fn of<T: Clone + PartialEq>(
        starts: Vec<T>,
        steps: impl Fn(&T) -> Vec<(Label, T)>,
    ) -> (Self, Vec<T>) {
        let (mut states, mut all) = (starts, Vec::new());
        while let Some(state) = states.get(all.len()).cloned() {
            let numbered = |(label, next)| {
                states.extend((!states.contains(&next)).then(|| next.clone()));
                (label, states.iter().position(|known| *known == next).unwrap())
            };
            all.push(steps(&state).into_iter().map(numbered).collect());
        }
        (Self(all), states)
    }

    pub fn of_processes(starts: &[Process]) -> Self {
        let (graph, _) = Self::of(starts.to_vec(), Process::steps);
        graph
    }

    fn after(&self, states: &States, label: Label) -> States {
        let steps = states.iter().flat_map(|&state| &self.0[state]);
        steps.filter(|(own, _)| *own == label).map(|(_, to)| *to).collect()
    }

    fn silently(&self, states: States) -> States {
        let more = &states | &self.after(&states, TAU);
        if more == states { states } else { self.silently(more) }
    }

    fn moves(&self, state: usize, label: Label, is_weak: bool) -> States {
        match (is_weak, label) {
            (false, _) => self.after(&[state].into(), label),
            (true, TAU) => self.silently([state].into()),
            (true, _) => self.silently(self.after(&self.silently([state].into()), label)),
        }
    }

    /// Whether the two starts are in the greatest relation each of whose pairs passes the test.
    fn greatest(&self, test: impl Fn(usize, usize, &dyn Fn(usize, usize) -> bool) -> bool) -> bool {
        let all = 0..self.0.len();
        let mut pairs = BTreeSet::from_iter(
            all.clone().flat_map(|this| all.clone().map(move |that| (this, that))),
        );
        loop {
            let related = |this, that| pairs.contains(&(this, that));
            let kept = BTreeSet::from_iter(
                pairs.iter().copied().filter(|&(this, that)| test(this, that, &related)),
            );
            if kept == pairs {
                return pairs.contains(&(0, 1));
            }
            pairs = kept;
        }
    }

    fn answers(
        &self,
        this: usize,
        that: usize,
        is_weak: bool,
        related: &dyn Fn(usize, usize) -> bool,
    ) -> bool {
        self.0[that].iter().all(|&(label, to)| {
            self.moves(this, label, is_weak).iter().any(|&answer| related(answer, to))
        })
    }

    pub fn simulates(&self) -> bool {
        self.greatest(|this, that, related| self.answers(this, that, false, related))
    }

    pub fn bisimilar(&self, is_weak: bool) -> bool {
        self.greatest(|this, that, related| {
            self.answers(this, that, is_weak, related) && self.answers(that, this, is_weak, related)
        })
    }

    pub fn same_traces(&self) -> bool {
        let (mut waiting, mut seen) =
            (vec![[0, 1].map(|start| self.silently([start].into()))], BTreeSet::new());
        while let Some(pair) = waiting.pop() {
            let after =
                |label| pair.each_ref().map(|states| self.silently(self.after(states, label)));
            waiting.extend(
                LABELS[1..]
                    .iter()
                    .map(|label| after(*label))
                    .filter(|next| seen.insert(next.clone())),
            );
        }
        seen.iter().all(|[left, right]| left.is_empty() == right.is_empty())
    }

    /// Whether some run from the first start avoids this label for ever. One that rests does, if
    /// `rests_count`.
    pub fn can_avoid(&self, label: Label, rests_count: bool) -> bool {
        let mut able = States::from_iter(0..self.0.len());
        for _ in 0..self.0.len() {
            let goes_on = |state: &usize| {
                rests_count && self.0[*state].is_empty()
                    || self.0[*state].iter().any(|(own, to)| *own != label && able.contains(to))
            };
            able = able.iter().copied().filter(goes_on).collect();
        }
        able.contains(&0)
    }
}

/// A constraint over `P` and `Q`, with one bit for each valuation that it allows.
const CONSTRAINTS: [(&str, u8); 6] = [
    ("true", 0b1111),
    ("P", 0b1010),
    ("Q", 0b1100),
    ("not P", 0b0101),
    ("P and Q", 0b1000),
    ("P or Q", 0b1110),
];

#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
pub enum Agent {
    Tell(usize),
    /// Each branch is a guard and agents in parallel.
    Sum(Vec<(usize, Vec<Agent>)>),
    /// It goes on if the store does not entail the guard.
    Nask(usize, Vec<Agent>),
}

impl Agent {
    pub fn random(dice: &mut Dice, depth: u32) -> Vec<Self> {
        let one = |dice: &mut Dice| match dice.u32(..6) {
            _ if depth == 0 => Self::Tell(dice.usize(..6)),
            0 | 1 => Self::Tell(dice.usize(..6)),
            2 => Self::Nask(dice.usize(..6), Self::random(dice, depth - 1)),
            _ => Self::Sum(
                (0..dice.u32(1..3))
                    .map(|_| (dice.usize(..6), Self::random(dice, depth - 1)))
                    .collect(),
            ),
        };
        (0..1 + dice.u32(..4) / 3).map(|_| one(dice)).collect()
    }

    pub fn text(agents: &[Self]) -> String {
        let guarded = |word, guard: usize, body: &[Self]| {
            let (guard, _) = CONSTRAINTS[guard];
            format!("{word}({guard}) -> {}", Self::text(body))
        };
        let one = |agent: &Self| match agent {
            Self::Tell(told) => {
                let (constraint, _) = CONSTRAINTS[*told];
                format!("tell({constraint})")
            }
            Self::Nask(guard, body) => guarded("nask", *guard, body),
            Self::Sum(all) => {
                Vec::from_iter(all.iter().map(|(guard, body)| guarded("ask", *guard, body)))
                    .join(" + ")
            }
        };
        format!("({})", Vec::from_iter(agents.iter().map(one)).join(" || "))
    }

    fn steps(agents: &[Self], store: u8) -> Vec<(Label, (Vec<Self>, u8))> {
        let models = |constraint: usize| {
            let (_, models) = CONSTRAINTS[constraint];
            models
        };
        let (entails, mut all) = (|guard: usize| store & !models(guard) == 0, Vec::new());
        for (position, agent) in agents.iter().enumerate() {
            let mut add = |body: &[Self], store| {
                let mut next = [&agents[..position], body, &agents[position + 1..]].concat();
                next.sort();
                all.push((TAU, (next, store)));
            };
            match agent {
                Self::Tell(told) => add(&[], store & models(*told)),
                Self::Nask(guard, body) if !entails(*guard) => add(body, store),
                Self::Nask(..) => {}
                Self::Sum(branches) => branches
                    .iter()
                    .filter(|(guard, _)| entails(*guard))
                    .for_each(|(_, body)| add(body, store)),
            }
        }
        all
    }

    pub fn has_nask(&self) -> bool {
        match self {
            Self::Tell(_) => false,
            Self::Sum(branches) => branches.iter().flat_map(|(_, body)| body).any(Self::has_nask),
            Self::Nask(..) => true,
        }
    }

    /// With `hides`, the environment neither sees `Q` nor says anything of it.
    pub fn barbed(pair: [Vec<Self>; 2], is_weak: bool, hides: bool) -> bool {
        let visible =
            |store: u8| if hides { (store | store >> 2 | store << 2) & 0b1111 } else { store };
        let steps = |(agents, store): &(Vec<Self>, u8)| {
            let additions = (0..16).filter(|&added| visible(added) == added);
            let additions = additions.map(|added| ("add", (agents.clone(), store & added)));
            Vec::from_iter(Self::steps(agents, *store).into_iter().chain(additions))
        };
        let (graph, states) = Graph::of(pair.map(|agents| (agents, 0b1111)).into(), steps);
        let closures = BTreeMap::from_iter(
            (0..states.len()).map(|state| (state, graph.moves(state, TAU, is_weak))),
        );
        let store_of = |state: usize| {
            let (_, store) = states[state];
            store
        };
        let shows = |state: usize, barb: u8| {
            store_of(state) & !barb == 0
                || is_weak && closures[&state].iter().any(|&later| store_of(later) & !barb == 0)
        };
        let added = |state: usize| {
            graph.0[state].iter().filter(|(label, _)| *label != TAU).map(|(_, to)| *to)
        };
        let answers = |this: usize, that: usize, related: &dyn Fn(usize, usize) -> bool| {
            shows(this, visible(store_of(that)))
                && added(this).zip(added(that)).all(|(this, that)| related(this, that))
                && graph
                    .moves(that, TAU, false)
                    .iter()
                    .all(|&to| closures[&this].iter().any(|&answer| related(answer, to)))
        };
        graph.greatest(|this, that, related| {
            answers(this, that, related) && answers(that, this, related)
        })
    }
}
