//! Rules 3 to 11 of cc written out, and the equivalences of finitary agents by their definitions:
//! recursion on unshared c-trees, with a question to the solver for every pair of labels.
//!
//! Nothing here runs `calculi/cc.ask`.

use calculus::aut::Equivalence;
use calculus::cc::{self, Action, Form};
use calculus::constraint::{Constraint, Oracle};
use calculus::defined::{self, Interpreter};
use calculus::limit::Budget;
use calculus::substitution::{Fresh, Syntax};
use calculus::system::{Agents, Property, Shared};
use constraints::Solver;

/// Without recursion each binder is passed once, so it gets its hidden variable from the start.
#[derive(Clone)]
enum Agent {
    Prefix(Action, Constraint, Box<Agent>),
    Sum(Vec<Agent>),
    /// With no parts, this is `stop`.
    Parallel(Vec<Agent>),
}

impl Agent {
    fn of(tree: &defined::Tree, interpreter: &mut Interpreter, fresh: &mut Fresh) -> Self {
        let form = cc::form(tree, interpreter).unwrap();
        if let Form::Exists(binder, body) = form {
            return Self::of(&body.open(&[fresh.variable(binder.sort).into()]), interpreter, fresh);
        }
        let mut part = |part: &defined::Tree| Self::of(part, interpreter, fresh);
        match form {
            Form::Stop => Self::Parallel(Vec::new()),
            Form::Sum(parts) => Self::Sum(parts.iter().map(part).collect()),
            Form::Parallel(parts) => Self::Parallel(parts.iter().map(part).collect()),
            Form::Prefix(action, constraint, next) => {
                Self::Prefix(action, constraint, part(&next).into())
            }
            Form::Call(body) | Form::Exists(_, body) => part(&body),
        }
    }

    fn can_stop(&self) -> bool {
        match self {
            Self::Prefix(..) => false,
            Self::Sum(parts) => parts.iter().any(Self::can_stop),
            Self::Parallel(parts) => parts.iter().all(Self::can_stop),
        }
    }

    /// Each basic action that it offers, with what is left after it.
    fn offers(&self) -> Vec<(Action, Constraint, Self)> {
        match self {
            Self::Prefix(action, constraint, next) => {
                vec![(*action, constraint.clone(), (**next).clone())]
            }
            Self::Sum(parts) => parts.iter().flat_map(Self::offers).collect(),
            Self::Parallel(parts) => {
                let of_part = |position: usize| {
                    parts[position].offers().into_iter().map(move |(action, constraint, left)| {
                        let mut parts = parts.clone();
                        parts[position] = left;
                        (action, constraint, Self::Parallel(parts))
                    })
                };
                (0..parts.len()).flat_map(of_part).collect()
            }
        }
    }
}

/// `tau`, `ask`, `tell` or `stop`, and the store as far as it is visible.
#[derive(Clone)]
pub struct Label(pub &'static str, pub Constraint);

pub const SILENT: Label = Label("tau", Constraint::TRUE);

pub struct Tree(Vec<(Label, Tree)>);

impl PartialEq for Tree {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self, other)
    }
}

impl Tree {
    fn of(agent: &Agent, store: &Constraint, solver: &mut Solver) -> Self {
        let visible = |store: &Constraint| store.exists(&store.hidden_variables());
        let mut steps = Vec::new();
        for (action, constraint, left) in agent.offers() {
            let missing = store.implies(&constraint);
            let (kind, next) = match action {
                Action::Tell => ("tell", store.and(&constraint)),
                Action::Ask => ("ask", store.and(&missing.forall(&missing.hidden_variables()))),
            };
            if solver.satisfiable(&next).unwrap() {
                let is_silent = solver.entails(store, &visible(&next)).unwrap();
                let label = if is_silent { SILENT } else { Label(kind, visible(&next)) };
                steps.push((label, Self::of(&left, &next, solver)));
            }
        }
        steps.extend(agent.can_stop().then(|| (Label("stop", visible(store)), Self(Vec::new()))));
        Self(steps)
    }

    pub fn after(&self, Label(kind, store): &Label, solver: &mut Solver) -> Vec<&Self> {
        let steps = self.0.iter().filter(|(Label(own, its_store), _)| {
            own == kind && solver.equivalent(its_store, store).unwrap()
        });
        steps.map(|(_, target)| target).collect()
    }

    fn after_silence(&self) -> Vec<&Self> {
        let silent = self.0.iter().filter(|(Label(kind, _), _)| *kind == "tau");
        silent.flat_map(|(_, target)| target.after_silence()).chain([self]).collect()
    }

    fn simulates(&self, other: &Self, relation: Equivalence, solver: &mut Solver) -> bool {
        other.0.iter().all(|(label @ Label(kind, _), target)| {
            let answers = match relation {
                Equivalence::Equal => self.after(label, solver),
                Equivalence::Equivalent if *kind == "tau" => self.after_silence(),
                _ => {
                    let middle =
                        self.after_silence().into_iter().flat_map(|tree| tree.after(label, solver));
                    middle.flat_map(Self::after_silence).collect()
                }
            };
            let then =
                if relation == Equivalence::Equal { relation } else { Equivalence::Equivalent };
            answers.into_iter().any(|answer| answer.is_related(target, then, solver))
        })
    }

    fn is_related(&self, other: &Self, relation: Equivalence, solver: &mut Solver) -> bool {
        self.simulates(other, relation, solver) && other.simulates(self, relation, solver)
    }

    fn gives(&self, answer: &Constraint, solver: &mut Solver) -> bool {
        self.0.iter().any(|(Label(kind, store), next)| match *kind {
            "ask" => false,
            "stop" => solver.equivalent(store, answer).unwrap(),
            _ => next.gives(answer, solver),
        })
    }
}

/// The c-tree of each agent of the claim.
pub fn trees(claim: &Shared, solver: &mut Solver) -> Vec<Tree> {
    let Agents::Defined(instance, agents, _) = &claim.agents else { panic!("{claim:?}") };
    let written = cc::as_written(instance);
    let interpreter = &mut Interpreter::without_oracle(&written);
    let tree = |pattern| {
        let agent =
            Agent::of(&interpreter.tree(pattern).unwrap(), interpreter, &mut Fresh::default());
        Tree::of(&agent, &Constraint::TRUE, solver)
    };
    agents.iter().map(tree).collect()
}

pub fn truth(claim: &Shared) -> bool {
    let solver = &mut Solver::new(&Budget::seconds(600));
    match (&claim.property, &claim.agents, &trees(claim, solver)[..]) {
        (Property::Bisimilar(relation), _, [left, right]) => {
            left.is_related(right, *relation, solver)
        }
        (Property::Answers(answer), Agents::Defined(instance, _, observed), [tree]) => {
            let answer = Interpreter::without_oracle(instance).tree(&observed[*answer]).unwrap();
            tree.gives(answer.constraint().unwrap(), solver)
        }
        _ => panic!("{claim:?}"),
    }
}
