//! Evidence about lcc agents: what their runs show, and how their translations bear on that.
//!
//! Only configurations are listed. The steps between them are derived from the rules.

mod completeness;
mod net;
mod reuse;
mod soundness;
mod states;

use calculus::ill::{Formula, Formulas, Sequent};
use calculus::lcc::translation::Translation;
use calculus::lcc::{Agent, Constraint, Observation, Part, Parts, Survey, Theory};
use calculus::limit::Limit;

pub use completeness::{Gap, Incompleteness, is_promised};
pub use net::{NetInvariant, NetProof};
pub use reuse::Reusable;
pub use soundness::{Soundness, Space, Unsoundness};
pub use states::{PartEntry, States};

/// A sequent before its translation.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Entailment {
    pub source: Parts,
    pub target: Target,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Target {
    /// Their tensor, under `exists` for each hidden variable, or with `false` only for those that
    /// the source lacks.
    Parts(Parts, bool),
    /// The constraint, with `top` beside it if the flag is set.
    Store(Constraint, bool),
}

/// Applies a translation, and gives the hypotheses and the goal.
pub type Translator =
    fn(&Theory, &Translation, &Entailment, &mut Formulas) -> Result<(Vec<Formula>, Formula), Limit>;

/// A translation, ready for use in a theory.
#[derive(Clone, Copy)]
pub struct Translating<'a> {
    pub theory: &'a Theory,
    pub translation: &'a Translation,
    pub translator: Translator,
}

impl Translating<'_> {
    pub fn apply(
        &self,
        entailment: &Entailment,
        formulas: &mut Formulas,
    ) -> Result<(Vec<Formula>, Formula), Limit> {
        (self.translator)(self.theory, self.translation, entailment, formulas)
    }

    pub fn sequent(&self, entailment: &Entailment) -> Result<Sequent, Limit> {
        let mut formulas = Formulas::default();
        let (hypotheses, goal) = self.apply(entailment, &mut formulas)?;
        Ok(Sequent { formulas, hypotheses, goal })
    }

    /// Whether a step tells or needs a built-in, which this translation makes into something that the
    /// axioms of the constraints do not speak of. Then a proof of its sequent is no proof of the step.
    pub fn lacks_axioms_for(&self, step: &Entailment) -> bool {
        let target = if let Target::Parts(parts, _) = &step.target { &parts[..] } else { &[] };
        !self.translation.keeps_builtins()
            && step.source.iter().chain(target).any(|part| matches!(**part, Part::Builtin(_)))
    }

    /// A sequent that has no proof only if the entailment has none in the constraint system.
    pub fn refutable(&self, entailment: &Entailment) -> Result<Sequent, Limit> {
        let sequent = self.sequent(entailment)?;
        let target =
            if let Target::Parts(parts, _) = &entailment.target { &parts[..] } else { &[] };
        let has_opens =
            entailment.source.iter().chain(target).any(|part| matches!(**part, Part::Open(..)));
        let agents = entailment.source.iter().filter_map(|part| {
            if let Part::Agent(_, agent) = &**part { Some(agent) } else { None }
        });
        let has_sorts = Survey::of(self.theory, &Vec::from_iter(agents)).has_sorts
            || matches!(&entailment.target, Target::Store(store, _) if store.has_sorts());
        Ok(if sequent.is_pure() && !has_opens && !has_sorts {
            sequent
        } else {
            sequent.coarsened()
        })
    }
}

/// Whether some run of the agent shows the constraint.
pub type Question<'a> = (Observation, &'a Agent, &'a Constraint);
