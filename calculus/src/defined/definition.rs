//! A defined calculus as data: its grammar, its judgements and their rules.
//!
//! In a definition that was read from text, every pattern is well sorted, and every metavariable has
//! a value by the time at which something is built from it.

use std::collections::BTreeMap;
use std::sync::{Arc, OnceLock};

use super::{Category, Grammar, Pattern, Split, Symbol, Tree};
use crate::OrderedSet;
use crate::term::{Name, Scope, Variable};

/// The judgement of steps. Its inputs are the agent and any store. Its outputs are any label, the
/// agent and any store.
pub const STEP: usize = 0;

#[derive(Clone, Debug)]
pub struct Definition {
    pub name: Name,
    /// Its name, if it is one that is built in and nothing has been added to it.
    pub built_in: Option<&'static str>,
    pub grammar: Grammar,
    pub judgements: Vec<Judgement>,
    /// The sort of labels, and the silent one if there is any.
    pub label: Option<(Category, Option<Pattern>)>,
    /// The labels of the steps that need the environment, and that no run of an agent alone takes.
    pub joint: Vec<Pattern>,
    /// The sort of stores, and the empty one.
    pub store: Option<(Category, Pattern)>,
    /// The function that gives what a claim sees of a store, and the judgement by which that entails another.
    pub visible: Option<usize>,
    pub entailment: Option<usize>,
    pub semiring: Option<Arc<super::soft::Soft>>,
    /// A run ends well in an agent that the one input of one of these matches.
    pub finals: Vec<Rule>,
    /// Whether some rule is for calls. If none is, a named agent acts as its body.
    pub keeps_calls: bool,
    /// Whether some rule has a weight. Each derivation of a step then counts, and each of equal operands.
    pub is_weighted: bool,
    /// Whether variables are links.
    pub has_links: bool,
    pub translations: Vec<Translation>,
    pub laws: Vec<super::Law>,
    /// If time comes in units, the function that gives the agent for the next one.
    pub future: Option<usize>,
    /// Whether those are points of real time and the intervals between them, by turns.
    pub is_continuous: bool,
    /// For each rule of each judgement, how it splits a chain. It is worked out when first needed.
    pub splits: OnceLock<Vec<Vec<Split>>>,
}

/// A function from agents into linear logic, or into the agents of another calculus.
#[derive(Clone, Debug)]
pub struct Translation {
    pub name: Name,
    pub function: usize,
    /// The productions of the target stand in this grammar too, from this one on.
    pub first_production: usize,
    /// `None` for linear logic.
    pub target: Option<Arc<Theory>>,
}

#[derive(Clone, Debug, Default)]
pub struct Judgement {
    /// The name of a function. Its one output is given by the first of its rules that applies.
    pub function: Option<Name>,
    pub symbols: Vec<Symbol>,
    /// For each part, whether the rules compute it.
    pub is_output: Vec<bool>,
    pub rules: Vec<Rule>,
}

#[derive(Clone, Debug)]
pub struct Rule {
    pub name: Name,
    /// Whether it puts an agent off, which a fair run does not do in every time unit.
    pub is_delay: bool,
    /// How likely it is to be taken, beside the other ways to derive a step of the same agent.
    pub weight: Option<Pattern>,
    pub metavariables: usize,
    pub inputs: Vec<Pattern>,
    pub outputs: Vec<Pattern>,
    pub premises: Vec<Premise>,
    /// The conclusion and then the premises, as they were written.
    pub texts: Vec<String>,
}

/// A premise of a rule, or a claim that the rules decide.
#[derive(Clone, Debug, PartialEq)]
pub enum Premise {
    Judgement {
        judgement: usize,
        inputs: Vec<Pattern>,
        outputs: Vec<Pattern>,
    },
    /// `-->*`: any number of silent steps. Each side is an agent and any store.
    Steps {
        inputs: Vec<Pattern>,
        outputs: Vec<Pattern>,
    },
    Entails(Pattern, Pattern),
    /// The first is built, and the second matched against it.
    Equal(Pattern, Pattern),
    Free(Pattern, Pattern),
    /// The metavariable is a new hidden name or variable.
    Fresh(usize),
    /// The metavariable is any name: one that the claim has, or a new one.
    AnyName(usize),
    Not(Box<Premise>),
}

/// A named agent. Its metavariables are its parameters, and then the names that are free in it.
#[derive(Clone, Debug)]
pub struct Agent {
    pub parameters: usize,
    pub free_names: Vec<Name>,
    pub body: Pattern,
    /// The statement that defines it.
    pub text: String,
}

/// A definition, with the declarations of a claim file.
#[derive(Clone, Debug)]
pub struct Theory {
    pub definition: Arc<Definition>,
    pub variables: Scope,
    pub agents: BTreeMap<Name, Agent>,
    pub signatures: BTreeMap<Name, super::Signature>,
    pub notation: Arc<super::Notation>,
}

/// A theory, with the value of each metavariable if the claim is an instance of a law. The value of
/// a context has its hole as metavariable 0.
#[derive(Clone, Debug)]
pub struct Instance {
    pub theory: Arc<Theory>,
    pub values: Vec<Pattern>,
}

impl Definition {
    pub fn rules(&self) -> impl Iterator<Item = &Rule> {
        self.judgements.iter().flat_map(|judgement| &judgement.rules)
    }

    pub fn has_constraint_store(&self) -> bool {
        matches!(self.store, Some((Category::Constraint, _)))
    }

    /// Whether some rule has the premise `name(N)`.
    pub fn chooses_names(&self) -> bool {
        self.has_premise(|premise| matches!(premise, Premise::AnyName(_)))
    }

    /// Whether some rule has the premise `free`, which alone can tell equivalent stores apart.
    pub fn asks_what_is_free(&self) -> bool {
        self.has_premise(|premise| matches!(premise, Premise::Free(..)))
    }

    fn has_premise(&self, test: fn(&Premise) -> bool) -> bool {
        let mut premises = self.rules().chain(&self.finals).flat_map(|rule| &rule.premises);
        premises.any(|premise| test(premise.affirmed()))
    }
}

impl Theory {
    /// These named agents, and all that their bodies call, directly or not.
    pub fn called(&self, names: impl IntoIterator<Item = Name>) -> OrderedSet<Name> {
        let (mut called, mut next) = (OrderedSet::from_iter(names), 0);
        while let Some(name) = called.get_index(next) {
            called.extend(self.agents[name].body.calls());
            next += 1;
        }
        called
    }

    /// The bodies of the named agents that these trees call, directly or not.
    pub fn bodies<'t>(&self, trees: impl IntoIterator<Item = &'t Tree>) -> Vec<&Pattern> {
        let called = self.called(trees.into_iter().flat_map(Tree::calls));
        called.iter().map(|name| &self.agents[name].body).collect()
    }

    /// The declared variables in those bodies, which no binder around a call can bind.
    pub fn global_variables(&self, trees: &[Tree]) -> OrderedSet<Variable> {
        let written = self.bodies(trees).into_iter().flat_map(Pattern::written_variables);
        // The variable of a binder in a body is set apart from all that can be declared.
        written.filter(|own| *own == Variable::named(&own.binder().name, own.sort)).collect()
    }
}

impl Judgement {
    /// Whether two derivations of one result count as two where rules have weights.
    pub fn is_counted(&self) -> bool {
        self.function.is_none() && self.is_output.contains(&true)
    }
}

impl Rule {
    /// Whether its first input may match a phrase of this production.
    pub fn may_match(&self, grammar: &Grammar, production: usize) -> bool {
        match self.inputs.first() {
            Some(Pattern::Phrase(own, _)) => {
                *own == production || grammar.productions[*own].has_empty_rest
            }
            Some(Pattern::AnyCall(_)) | None => false,
            Some(_) => true,
        }
    }

    pub fn patterns(&self) -> impl Iterator<Item = &Pattern> {
        self.inputs
            .iter()
            .chain(self.outputs.iter().chain(&self.weight))
            .chain(self.premises.iter().flat_map(Premise::patterns))
    }
}

impl Premise {
    /// Itself without any `not` before it.
    pub fn affirmed(&self) -> &Self {
        if let Self::Not(inner) = self { inner.affirmed() } else { self }
    }

    pub fn patterns(&self) -> Vec<&Pattern> {
        match self {
            Self::Judgement { inputs, outputs, .. } | Self::Steps { inputs, outputs } => {
                inputs.iter().chain(outputs).collect()
            }
            Self::Entails(left, right) | Self::Equal(left, right) | Self::Free(left, right) => {
                vec![left, right]
            }
            Self::Fresh(_) | Self::AnyName(_) => Vec::new(),
            Self::Not(inner) => inner.patterns(),
        }
    }
}
