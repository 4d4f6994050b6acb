//! The equivalences of finitary cc agents by their definitions: recursion on unshared c-trees, with
//! a question to the solver for every pair of labels.

use calculus::cc::{Agent, Equivalence, Label, Process};
use calculus::limit::Budget;
use calculus::program::Program;
use constraints::Solver;

struct Tree(Vec<(Label, Tree)>);

impl Tree {
    fn of(process: &Process, solver: &mut Solver) -> Self {
        let steps = process.steps(&Program::default(), solver).unwrap();
        Self(steps.into_iter().map(|(label, next)| (label, Self::of(&next, solver))).collect())
    }

    fn start(agent: &Agent, solver: &mut Solver) -> Self {
        Self::of(&Process::start(agent, &Program::default()).unwrap(), solver)
    }

    fn after(&self, label: &Label, solver: &mut Solver) -> Vec<&Self> {
        self.0
            .iter()
            .filter(|(own, _)| own.same(label, solver).unwrap())
            .map(|(_, target)| target)
            .collect()
    }

    fn after_silence(&self) -> Vec<&Self> {
        let silent = self.0.iter().filter(|(label, _)| *label == Label::Silent);
        silent.flat_map(|(_, target)| target.after_silence()).chain([self]).collect()
    }

    fn simulates(&self, other: &Self, relation: Equivalence, solver: &mut Solver) -> bool {
        other.0.iter().all(|(label, target)| {
            let answers = match relation {
                Equivalence::Equal => self.after(label, solver),
                Equivalence::Equivalent if *label == Label::Silent => self.after_silence(),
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
}

pub fn are_related(relation: Equivalence, left: &Agent, right: &Agent) -> bool {
    let solver = &mut Solver::new(&Budget::seconds(600));
    Tree::start(left, solver).is_related(&Tree::start(right, solver), relation, solver)
}
