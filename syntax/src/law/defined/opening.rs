//! What a proof can make of each part of a law in a defined calculus.

use calculus::defined::{Pattern, Premise, Theory};
use calculus::open::{self, Need, Relation};
use calculus::reactive::{self, Law, Sequences};
use calculus::system::Property;
use calculus::term::{Term, Variable};

use super::Part;

impl Part {
    pub fn open(&self, theory: &Theory) -> open::Part {
        let (need, agents) = match self {
            Self::Shared { property: Property::Sound(translation), agents, .. }
                if theory.definition.translations[*translation].target.is_none() =>
            {
                return open::Part::Sound(*translation, agents[0].clone());
            }
            Self::Shared { property, agents, input, .. } => match (property, input) {
                (&Property::Bisimilar(relation), None) => (Need::Is(relation.into()), agents),
                (&Property::Derivable(relation), None) => (Need::Laws(relation.into()), agents),
                (Property::Simulates, None) => (Need::Is(Relation::Simulates), agents),
                (Property::SameTraces, None) => (Need::FollowsFrom(Relation::Equivalent), agents),
                (Property::Bisimilar(_) | Property::Simulates | Property::SameTraces, _) => {
                    (Need::OneStart, agents)
                }
                (
                    Property::Barbed { .. }
                    | Property::ProbabilisticallyBisimilar
                    | Property::Becomes,
                    _,
                ) => (Need::OneStart, agents),
                _ => return open::Part::Other,
            },
            Self::Reactive { property, agents, .. } => match property {
                reactive::Property::Ends(Law::Equivalent | Law::Replaces) => {
                    (Need::OneStart, agents)
                }
                reactive::Property::Interchangeable
                | reactive::Property::Included { .. }
                | reactive::Property::Sequences(Sequences::Same | Sequences::SameAbstraction, _) => {
                    (Need::OneAgent, agents)
                }
                _ => return open::Part::Other,
            },
            Self::Judgement(premise) => return open::Part::Premise(premise.clone()),
            Self::Free((name, _), phrase) => {
                let variable = theory
                    .variables
                    .get(name)
                    .map(|sort| Pattern::Term(Term::from(Variable::named(name, *sort)).into()));
                return variable.map_or(open::Part::Other, |own| {
                    open::Part::Premise(Premise::Free(own, phrase.clone()))
                });
            }
            Self::Responds(..)
            | Self::Satisfies { .. }
            | Self::Flows { .. }
            | Self::Deterministic(_) => return open::Part::Other,
        };
        open::Part::Comparison(need, [agents[0].clone(), agents[1].clone()])
    }
}
