//! The states of the lazy search: the task at hand, the tasks that wait, and the hypotheses that
//! no task has used yet.
//!
//! A task may use any hypothesis. When it ends, none that came in at its own depth may be left,
//! unless a `top` has offered to take it.

use calculus::OrderedSet;
use calculus::ill::Formula;

use super::sketch::Inference;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Hypothesis {
    pub formula: Formula,
    /// The height of the stack when it came in.
    pub depth: u32,
    pub is_optional: bool,
    pub copies: u32,
}

/// A set of reusable hypotheses, a list of linear ones, or a stack, by its number in [`Tables`].
pub type Number = u32;

pub const EMPTY: Number = 0;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Task {
    /// Choose what to focus on. No invertible rule is left.
    Decide(Formula),
    /// Go on with a focus on the goal.
    Focus(Formula),
    /// Take in a hypothesis, if there is one, and apply the invertible rules.
    Invert(Option<Formula>, Formula),
    /// Prove a sequent of the memo table, which uses none of the hypotheses at hand.
    Closed(usize),
    /// Start the second premise of an additive rule. `input` is what the first began with.
    Second {
        input: Number,
        hypothesis: Option<Formula>,
        goal: Formula,
        has_slack: bool,
    },
    /// End a second premise that was free to use more than the first did.
    Join {
        has_slack: bool,
    },
    /// Bring back the hypotheses that a premise was not to see.
    Restore {
        hidden: Number,
        has_slack: bool,
    },
    Done,
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Frame {
    pub task: Task,
    pub reusable: Number,
    pub below: Number,
    pub height: u32,
    /// The height of the nearest additive or hiding frame. A `top` takes nothing from under it.
    pub barrier: u32,
}

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Position<Linear = Vec<Hypothesis>> {
    /// Sorted, with copies counted.
    pub linear: Linear,
    pub reusable: Number,
    pub task: Task,
    pub stack: Number,
    /// Whether a `top` has been met since the barrier.
    pub has_slack: bool,
}

/// How the search came to a position.
#[derive(Clone, Copy, Default)]
pub struct Tally {
    pub last_variable: u32,
    pub decisions: u32,
    pub copies: u32,
}

#[derive(Clone)]
pub struct State {
    pub at: Position,
    pub tally: Tally,
    /// The inferences since the last choice. They are kept only when a proof is replayed.
    pub sketch: Option<Vec<Inference>>,
}

pub struct Tables {
    pub sets: OrderedSet<Vec<Formula>>,
    pub lists: OrderedSet<Vec<Hypothesis>>,
    pub frames: OrderedSet<Frame>,
}

impl Default for Tables {
    fn default() -> Self {
        let bottom =
            Frame { task: Task::Done, reusable: EMPTY, below: EMPTY, height: 0, barrier: 0 };
        Self {
            sets: OrderedSet::from_iter([Vec::new()]),
            lists: OrderedSet::from_iter([Vec::new()]),
            frames: OrderedSet::from_iter([bottom]),
        }
    }
}

impl Tables {
    pub fn set(&mut self, mut formulas: Vec<Formula>) -> Number {
        formulas.sort_unstable();
        formulas.dedup();
        let (number, _) = self.sets.insert_full(formulas);
        number as Number
    }

    pub fn list(&mut self, hypotheses: Vec<Hypothesis>) -> Number {
        let (number, _) = self.lists.insert_full(hypotheses);
        number as Number
    }

    pub fn frame(&self, stack: Number) -> Frame {
        self.frames[stack as usize]
    }

    /// The frames of a stack, from the top.
    pub fn stack(&self, stack: Number) -> impl Iterator<Item = Frame> {
        let frames =
            std::iter::successors(Some(self.frame(stack)), |frame| Some(self.frame(frame.below)));
        frames.take_while(|frame| frame.height > 0)
    }

    /// Makes `task` wait, with the reusable hypotheses that the position has now.
    pub fn push(&mut self, at: &mut Position, task: Task) {
        let Frame { height, barrier, .. } = self.frame(at.stack);
        let bars = matches!(task, Task::Second { .. } | Task::Join { .. } | Task::Restore { .. });
        let barrier = if bars { height + 1 } else { barrier };
        let frame =
            Frame { task, reusable: at.reusable, below: at.stack, height: height + 1, barrier };
        let (number, _) = self.frames.insert_full(frame);
        at.stack = number as Number;
    }
}

impl<Linear> Position<Linear> {
    /// The same position with its linear hypotheses held in another way.
    pub fn with<Other>(&self, linear: Other) -> Position<Other> {
        let Self { reusable, task, stack, has_slack, .. } = *self;
        Position { linear, reusable, task, stack, has_slack }
    }
}

impl State {
    #[inline]
    pub fn record(&mut self, inference: impl FnOnce() -> Inference) {
        if let Some(sketch) = &mut self.sketch {
            sketch.push(inference());
        }
    }

    pub fn next_variable(&mut self) -> u32 {
        self.tally.last_variable += 1;
        self.tally.last_variable
    }
}

impl Hypothesis {
    pub fn new(formula: Formula, depth: u32, copies: u32) -> Self {
        Self { formula, depth, is_optional: false, copies }
    }

    pub fn key(&self) -> (Formula, u32, bool) {
        (self.formula, self.depth, self.is_optional)
    }

    /// Whether the task at this depth must use it.
    pub fn is_due(&self, depth: u32) -> bool {
        self.depth == depth && !self.is_optional
    }
}

/// Sorts hypotheses, adds up their copies, and drops those that have none.
pub fn tidy(linear: &mut Vec<Hypothesis>) {
    linear.retain(|hypothesis| hypothesis.copies > 0);
    linear.sort();
    linear.dedup_by(|later, earlier| {
        let is_same = later.key() == earlier.key();
        earlier.copies += if is_same { later.copies } else { 0 };
        is_same
    });
}

/// The positions of the copies of a formula that are worth using. One that is due sooner is never
/// a worse choice, unless it is optional and the other is not.
pub fn choices(linear: &[Hypothesis], formula: Formula) -> impl Iterator<Item = usize> + use<> {
    let (mut strict, mut optional) = (None, None);
    let start = linear.partition_point(|hypothesis| hypothesis.formula < formula);
    for (index, hypothesis) in linear.iter().enumerate().skip(start) {
        match hypothesis {
            _ if hypothesis.formula != formula => break,
            Hypothesis { copies: 0, .. } => {}
            Hypothesis { is_optional: true, .. } => optional = Some(index),
            _ => strict = Some(index),
        }
    }
    let is_deeper =
        |&index: &usize| strict.is_none_or(|best: usize| linear[index].depth > linear[best].depth);
    strict.into_iter().chain(optional.filter(is_deeper))
}
