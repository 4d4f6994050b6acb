//! Unknown values, and the hypotheses about what an unknown agent can do.
//!
//! An unknown is a symbol that is applied to all the names and variables that it may have, so a binder binds
//! in it. A name or a label is not left unknown: each one that it may be is a case. A name that is made here
//! differs from all the others, and any unknown agent may have it. One hidden variable, [`unnamed`], stands
//! for all those that unknown agents open.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::cases::Cases;
use super::no_proof;
use crate::OrderedSet;
use crate::constraint::Constraint;
use crate::defined::{
    Category, Goal, Grouping, Node, Production, STEP, Symbol, Theory, Tree, Trees,
};
use crate::limit::Limit;
use crate::substitution::{Syntax, Values};
use crate::term::{Binder, Name, Sort, Term, Variable};

/// What the symbols and the names that stand for the results of hypotheses start with. No text can spell either.
pub const MADE: &str = "_\t";
/// How deeply the phrases of a label may nest.
const DEPTH: usize = 4;

/// A theory whose agents may be unknown.
#[derive(Clone)]
pub struct Setting {
    pub theory: Theory,
    /// The production for an unknown agent. The next one is for an unknown context around an agent.
    pub unknown: usize,
    /// The names and variables that are not hidden.
    pub public: Vec<Term>,
    /// The productions of the labels that only rules for all agents give. No hypothesis has such a label.
    pub(super) universal_labels: Vec<usize>,
    /// Whether a derivation may rest on the steps of several agents.
    pub(super) joins_steps: bool,
}

pub fn unnamed() -> Variable {
    Variable::fresh(1, Sort::Term)
}

pub fn terms_of(variables: impl IntoIterator<Item = Variable>) -> Vec<Term> {
    variables.into_iter().map(Term::from).collect()
}

impl Setting {
    pub fn new(theory: &Theory, public: &[Term]) -> Self {
        let mut theory = theory.clone();
        let definition = Arc::make_mut(&mut theory.definition);
        let (productions, [term, agent]) = (
            &mut definition.grammar.productions,
            [Category::Term, Category::AGENT].map(Symbol::Part),
        );
        let (unknown, [open, close]) =
            (productions.len(), ["[", "]"].map(|sign| Symbol::Terminal(sign.into())));
        for (symbols, parts) in [(vec![term.clone()], 1), (vec![term, open, agent, close], 2)] {
            productions.push(Production::plain(Category::AGENT, symbols, vec![Vec::new(); parts]));
        }
        definition.splits = Default::default();
        Self {
            theory,
            unknown,
            public: public.to_vec(),
            universal_labels: Vec::new(),
            joins_steps: true,
        }
    }

    /// The same, in which trees of agents are as they are built but for `comm`.
    pub(super) fn without_merging(&self) -> Self {
        let mut free = self.clone();
        let definition = Arc::make_mut(&mut free.theory.definition);
        for own in
            definition.grammar.productions.iter_mut().filter(|own| own.category == Category::AGENT)
        {
            (own.grouping, own.unit, own.once) = (Grouping::None, None, None);
        }
        definition.splits = Default::default();
        free
    }

    pub fn production(&self, number: usize) -> &Production {
        &self.theory.definition.grammar.productions[number]
    }

    pub fn phrase(&self, production: usize, parts: Vec<Tree>) -> Tree {
        Tree::phrase(&self.theory.definition.grammar, production, parts)
    }

    /// The productions of a sort that its trees can have.
    pub(super) fn productions_of(&self, category: Category) -> Vec<usize> {
        let is_own = |number: &usize| {
            self.production(*number).category == category
                && !self.theory.notation.abbreviations.contains_key(number)
        };
        (0..self.unknown).filter(is_own).collect()
    }

    pub(super) fn has_constraints(&self) -> bool {
        let definition = &self.theory.definition;
        let own = (0..definition
            .translations
            .first()
            .map_or(self.unknown, |first| first.first_production))
            .map(|number| self.production(number));
        definition.store.is_some()
            || own.flat_map(Production::parts).any(|part| part == Category::Constraint)
    }

    /// The symbol of an unknown agent or context.
    pub fn symbol<'t>(&self, tree: &'t Tree) -> Option<&'t Name> {
        tree.production().filter(|&own| own >= self.unknown)?;
        if let Term::Apply(name, _) = tree.parts()[0].term()? { Some(name) } else { None }
    }
}

/// What an unknown agent gives for one goal, with the hidden variables of that goal numbered in order.
struct Hypothesis {
    judgement: usize,
    inputs: Vec<Tree>,
    hidden: Vec<Term>,
    results: Vec<Vec<Tree>>,
}

/// All that has been chosen in one world.
pub struct Unknowns<'a> {
    pub cases: Cases<'a>,
    setting: &'a Setting,
    /// What the next symbols and names start with, and the number of the last one.
    pub prefix: &'static str,
    pub made: usize,
    pub names: OrderedSet<Term>,
    hypotheses: Vec<Hypothesis>,
    /// The most steps that an unknown agent is given for one goal: by its symbol, and else `usual_steps`.
    pub most_steps: FxHashMap<Name, usize>,
    pub usual_steps: usize,
    /// How often the steps of an unknown agent have been asked for.
    pub questions: usize,
}

impl<'a> Unknowns<'a> {
    pub fn new(setting: &'a Setting, cases: Cases<'a>) -> Self {
        let (names, hypotheses, most_steps) = Default::default();
        Self {
            cases,
            setting,
            prefix: MADE,
            made: 0,
            names,
            hypotheses,
            most_steps,
            usual_steps: 1,
            questions: 0,
        }
    }

    /// Drops the hypotheses that an agent has no step.
    pub fn forget_steps(&mut self) {
        self.hypotheses.retain(|own| own.judgement != STEP || !own.results.is_empty());
    }

    fn new_symbol(&mut self) -> String {
        self.made += 1;
        format!("{}{}", self.prefix, self.made)
    }

    /// A new unknown that may have these names or variables.
    pub fn applied(&mut self, scope: &[Term]) -> Term {
        Term::Apply(self.new_symbol().into(), scope.into())
    }

    /// Any value of a sort. A phrase is of none of the `excluded` productions.
    pub fn value(
        &mut self,
        category: Category,
        scope: &[Term],
        excluded: &[usize],
        depth: usize,
    ) -> Result<Tree, Limit> {
        let setting = self.setting;
        let refusal = || {
            no_proof(format!(
                "a proof cannot go through all values of the sort `{}`",
                setting.theory.definition.grammar.name(category)
            ))
        };
        Ok(match category {
            Category::AGENT if depth == 0 => {
                setting.phrase(setting.unknown, vec![self.applied(scope).into()])
            }
            Category::Constraint => Constraint::Holds(self.applied(scope)).into(),
            Category::Name if !setting.has_constraints() => {
                let known =
                    Vec::from_iter(OrderedSet::from_iter(scope.iter().chain(&self.names).cloned()));
                let name = known.get(self.cases.choose(known.len() + 1)).cloned();
                let name =
                    name.unwrap_or_else(|| Variable::named(&self.new_symbol(), Sort::Term).into());
                self.names.extend((!known.contains(&name)).then(|| name.clone()));
                name.into()
            }
            Category::Phrase(1..)
                if depth < DEPTH && setting.theory.definition.semiring.is_none() =>
            {
                let mut all = setting.productions_of(category);
                all.retain(|own| !excluded.contains(own));
                let number = *all.get(self.cases.choose(all.len().max(1))).ok_or_else(refusal)?;
                let own = setting.production(number);
                (own.unit.is_none() && own.binders.iter().all(Vec::is_empty))
                    .then_some(())
                    .ok_or_else(refusal)?;
                setting.phrase(
                    number,
                    own.parts()
                        .map(|part| self.value(part, scope, &[], depth + 1))
                        .collect::<Result<_, _>>()?,
                )
            }
            _ => return Err(refusal()),
        })
    }

    /// Any agent of a production, and the unknown agents in it by their positions.
    pub fn operator(
        &mut self,
        number: usize,
        scope: &[Term],
    ) -> Result<(Tree, Vec<Option<Name>>), Limit> {
        let (own, mut parts, mut symbols) =
            (self.setting.production(number), Vec::new(), Vec::new());
        for (position, category) in own.parts().enumerate() {
            let is_bound = !own.binders[position].is_empty();
            let part = match category {
                Category::Name if own.binds(position) && self.setting.has_constraints() => {
                    self.value(category, scope, &[], 0)?
                }
                _ if own.binds(position) => {
                    Node::Binder(Binder { name: "X".into(), sort: Sort::Term }).into()
                }
                _ => self.value(
                    category,
                    &Vec::from_iter(
                        scope.iter().cloned().chain(is_bound.then_some(Term::Bound(0))),
                    ),
                    &[],
                    0,
                )?,
            };
            symbols.push(self.setting.symbol(&part).cloned());
            parts.push(if is_bound { Node::Scope(part).into() } else { part });
        }
        Ok((self.setting.phrase(number, parts), symbols))
    }

    fn any_step(&mut self, inputs: &[Tree]) -> Result<Vec<Tree>, Limit> {
        let (setting, mut scope) =
            (self.setting, OrderedSet::from_iter(terms_of(inputs.to_vec().variables())));
        let mut shown = Vec::from_iter(scope.iter().cloned());
        if setting.has_constraints() {
            scope.extend(setting.public.iter().cloned().chain([unnamed().into()]));
            shown = scope.iter().filter(|own| own.hidden_variables().is_empty()).cloned().collect();
        }
        let (scope, mut outputs) = (Vec::from_iter(scope), Vec::new());
        if let Some((labels, _)) = &setting.theory.definition.label {
            outputs.push(self.value(*labels, &shown, &setting.universal_labels, 1)?);
        }
        for category in [Category::AGENT, Category::Constraint].into_iter().take(inputs.len()) {
            outputs.push(self.value(category, &scope, &[], 0)?);
        }
        Ok(outputs)
    }

    fn any_results(
        &mut self,
        judgement: usize,
        inputs: &[Tree],
        symbol: &Name,
    ) -> Result<Vec<Vec<Tree>>, Limit> {
        if judgement != STEP {
            return Ok(vec![Vec::new(); self.cases.choose(2)]);
        }
        let has_step =
            self.hypotheses.iter().any(|own| own.judgement == STEP && !own.results.is_empty());
        let most = self.most_steps.get(symbol).copied().unwrap_or(self.usual_steps);
        let most = if self.setting.joins_steps { most } else { most.min(usize::from(!has_step)) };
        (0..self.cases.choose(most + 1)).map(|_| self.any_step(inputs)).collect()
    }

    /// Whether the stores among two lists of inputs are equivalent, whatever is chosen from now on.
    fn have_one_store(&mut self, these: &[Tree], those: &[Tree]) -> Result<bool, Limit> {
        let Some((this, that)) =
            these[these.len() - 1].constraint().zip(those[those.len() - 1].constraint())
        else {
            return Ok(true);
        };
        let splits = std::mem::replace(&mut self.cases.splits, false);
        let is_one = self.cases.entails(this, that)? && self.cases.entails(that, this)?;
        self.cases.splits = splits;
        Ok(is_one)
    }

    /// The results that a goal has by hypothesis. Goals that differ only in their hidden variables share them.
    pub fn results(&mut self, goal: &Goal) -> Result<Vec<Trees>, Limit> {
        let Some(symbol) = goal.inputs.first().and_then(|agent| self.setting.symbol(agent)) else {
            return Ok(Vec::new());
        };
        if self.setting.theory.definition.judgements[goal.judgement].function.is_some() {
            return Ok(Vec::new());
        }
        self.questions += usize::from(goal.judgement == STEP);
        let mut inputs = goal.inputs.to_vec();
        // Where there are constraints, no predicate can tell which variables of an agent are hidden.
        if goal.judgement != STEP && self.setting.has_constraints() && inputs[0].parts().len() == 1
        {
            inputs = vec![Term::constant(symbol).into()];
        }
        let own =
            Vec::from_iter(inputs.hidden_variables().into_iter().filter(|own| *own != unnamed()));
        let standard = Vec::from_iter(
            own.iter().zip(2..).map(|(own, number)| Variable::fresh(number, own.sort)),
        );
        let (hidden, back) = (
            terms_of(standard.clone()),
            Values::from_iter(standard.into_iter().zip(terms_of(own.clone()))),
        );
        let (inputs, mut found) =
            (inputs.substitute(&own.into_iter().zip(hidden.clone()).collect()), 0);
        while let Some(known) = self.hypotheses.get(found) {
            let is_alike = (known.judgement, &known.inputs[0], &known.hidden)
                == (goal.judgement, &inputs[0], &hidden);
            if is_alike && self.have_one_store(&known.inputs.clone(), &inputs)? {
                break;
            }
            found += 1;
        }
        if found == self.hypotheses.len() {
            let results = self.any_results(goal.judgement, &inputs, symbol)?;
            self.hypotheses.push(Hypothesis { judgement: goal.judgement, inputs, hidden, results });
        }
        Ok(self.hypotheses[found]
            .results
            .iter()
            .map(|outputs| outputs.substitute(&back).into())
            .collect())
    }
}
