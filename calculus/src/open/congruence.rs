//! Which contexts keep which bisimilarity, as far as the form of the rules shows it.
//!
//! Every operator keeps strong bisimilarity (Bloom, Istrail and Meyer 1995; Groote and Vaandrager 1992), if
//! each predicate shows in a label. With a store, `lifting.rs` has more to check. For the weak relations,
//! after Bloom (1995) and van Glabbeek (2011), an operand is one of these:
//!
//! - A *guarded* one is asked nothing.
//! - A *patient* one takes each of its silent steps in place, and no rule makes other use of one. A rule asks
//!   it one thing at most, and does not keep it once it has asked.
//! - A *chosen* one takes any step for the whole agent, and is dropped if that takes another.
//!
//! The first two keep weak bisimilarity, provided that rules move the operand only to places that do so too,
//! and its results only to patient ones. A guard makes it rooted. The third keeps only the rooted one.

use std::collections::BTreeMap;

use super::{Format, Relation, Setting, World, need, no_proof};
use crate::OrderedSet;
use crate::constraint::Oracle;
use crate::defined::{Category, Derivation, Pattern, Premise, STEP, Tree};
use crate::limit::Limit;
use crate::substitution::Syntax;
use crate::term::{Name, Term};

/// An operator, and the position of one of its operands.
type Place = (usize, usize);

/// How the rules use the agent in a place. Each `Some` is a rule, or a reason, that speaks against a kind of operand.
#[derive(Default)]
struct Use {
    is_asked: bool,
    not_patient: Option<String>,
    not_chosen: Option<String>,
    /// The places in which results have the agent, and those in which they have what it has become.
    kept: OrderedSet<Place>,
    received: OrderedSet<Place>,
}

/// Rules under which every context keeps strong bisimilarity.
pub struct Congruence<'a> {
    pub(super) format: &'a Format,
    /// They are worked out once a weak relation needs them.
    uses: Option<BTreeMap<Place, Use>>,
}

/// The derivations in this one that are about the unknown agent with this symbol.
fn questions<'d>(
    setting: &Setting,
    derivation: &'d Derivation,
    symbol: &Name,
) -> Vec<&'d Derivation> {
    if derivation.goal.inputs.first().and_then(|own| setting.symbol(own)) == Some(symbol) {
        return vec![derivation];
    }
    derivation.premises.iter().flat_map(|premise| questions(setting, premise, symbol)).collect()
}

/// The tree without the arguments of its unknowns, and with one symbol for another.
fn bare(tree: &Tree, [old, new]: [&Name; 2]) -> Tree {
    tree.map_terms(0, &mut |term, _| match term {
        Term::Apply(name, _) if name.starts_with('_') => {
            Term::constant(if name == old { new } else { name })
        }
        _ => term.clone(),
    })
}

impl Setting {
    /// The places that an operand at this position may be in. One of a chain is in both of its operator's.
    fn places(&self, operator: usize, position: usize) -> Vec<Place> {
        let own = self.production(operator);
        if own.is_associative() || own.is_commutative {
            vec![(operator, 0), (operator, 1)]
        } else {
            vec![(operator, position)]
        }
    }

    /// Whether the tree has the unknown with this symbol. Adds the places on the way to it.
    fn note_places(&self, tree: &Tree, symbol: &Name, places: &mut OrderedSet<Place>) -> bool {
        let mut has_it = self.symbol(tree) == Some(symbol);
        for (position, part) in tree.parts().iter().enumerate() {
            if self.note_places(part, symbol, places) {
                places.extend(
                    tree.production().into_iter().flat_map(|own| self.places(own, position)),
                );
                has_it = true;
            }
        }
        has_it
    }
}

impl<'a> Congruence<'a> {
    pub fn of(format: &'a Format, oracle: &mut dyn Oracle) -> Result<Self, Limit> {
        let definition = &format.setting.theory.definition;
        let universal =
            || definition.judgements[STEP].rules.iter().filter(|rule| rule.inputs[0].is_variable());
        for &predicate in &format.predicates {
            let shows_it = |rule: &crate::defined::Rule| {
                let is_alone = universal()
                    .filter(|other| other.outputs[0].production() == rule.outputs[0].production())
                    .count()
                    == 1;
                let is_silent = definition
                    .label
                    .iter()
                    .flat_map(|(_, silent)| silent)
                    .any(|own| own.production() == rule.outputs[0].production());
                is_alone
                    && !is_silent
                    && rule.inputs.iter().all(Pattern::is_variable)
                    && matches!(&rule.premises[..], [Premise::Judgement { judgement, .. }] if *judgement == predicate)
            };
            let mut asking = definition.rules().filter(|rule| rule.premises.iter().any(|own| matches!(own.affirmed(), Premise::Judgement { judgement, .. } if *judgement == predicate)));
            need(universal().any(shows_it), || {
                format!(
                    "no label shows a predicate that the rule `{}` asks for",
                    asking.next().map_or("", |rule| &rule.name)
                )
            })?;
        }
        format.check_lifting(oracle).map(|()| Self { format, uses: None })
    }

    fn note_use(
        &self,
        world: &mut World,
        (operator, position): Place,
        found: &mut Use,
    ) -> Result<(), Limit> {
        let (setting, scope) = (world.setting, world.setting.any_scope());
        let (agent, symbols) = world.unknowns().operator(operator, &scope)?;
        let Some(symbol) = &symbols[position] else { return Ok(()) };
        let mut start = world.in_any_store(agent.clone(), &scope);
        let (mut taken, steps) = (Vec::new(), world.solve(STEP, &start)?);
        // The operand by itself has the steps that the rules were shown, or else steps that they ignore.
        agent.walk(&mut |part| {
            start[0] = if setting.symbol(part) == Some(symbol) {
                part.open(&[crate::term::Variable::fresh(2, crate::term::Sort::Term).into()])
            } else {
                start[0].clone()
            }
        });
        let alone = world.steps(&start)?;
        for step in steps {
            let fault = |what| {
                Some(format!(
                    "the rule `{}` {what}",
                    setting.theory.definition.judgements[STEP].rules[step.rule].name
                ))
            };
            let ((label, to), asked) = (world.split(&step)?, questions(setting, &step, symbol));
            let is_kept = setting.note_places(&to[0], symbol, &mut found.kept);
            found.is_asked |= !asked.is_empty();
            if asked.len() + usize::from(is_kept) > 1 {
                found.not_patient = fault("keeps an operand that it has asked, or asks it twice");
            }
            let own = asked
                .iter()
                .find(|own| own.goal.judgement == STEP)
                .map(|own| world.split(own))
                .transpose()?;
            let is_its_step = own.as_ref().is_some_and(|own| *own == (label.clone(), to.clone()));
            // A rule for all agents may give the whole agent the step that it gives the operand.
            let is_shared = setting.theory.definition.judgements[STEP].rules[step.rule].inputs[0]
                .is_variable()
                && alone.contains(&(label.clone(), to.clone()));
            if is_kept || !asked.is_empty() && !is_its_step && !is_shared {
                found.not_chosen = fault("keeps more than the operand that moves");
            }
            let Some((own_label, result)) =
                own.as_ref().and_then(|(label, to)| Some((label, setting.symbol(&to[0])?)))
            else {
                continue;
            };
            setting.note_places(&to[0], result, &mut found.received);
            let in_place = bare(&to[0], [symbol; 2]) == bare(&agent, [symbol, result])
                || setting.production(operator).is_local && is_its_step;
            let is_patient = own_label.is_none() && label.is_none() && in_place;
            if own_label.is_none() && !is_patient {
                found.not_patient =
                    fault("does more with a silent step of an operand than let it be taken");
            }
            taken.push((result.clone(), is_patient, is_its_step));
        }
        let all = world.steps(&[std::slice::from_ref(&agent), &start[1..]].concat())?;
        for (label, to) in alone {
            let own = || taken.iter().filter(|(result, ..)| Some(result) == setting.symbol(&to[0]));
            let reason = |what| format!("no rule for `{}` {what}", setting.outline(operator));
            if label.is_none() && !own().any(|&(_, is_patient, _)| is_patient) {
                found
                    .not_patient
                    .get_or_insert_with(|| reason("lets an operand take its silent steps"));
            }
            if !own().any(|&(.., is_its_step)| is_its_step) && !all.contains(&(label, to)) {
                found.not_chosen.get_or_insert_with(|| reason("takes each step of an operand"));
            }
        }
        Ok(())
    }

    fn find_uses(&self, oracle: &mut dyn Oracle) -> Result<BTreeMap<Place, Use>, Limit> {
        let (format, mut uses) = (self.format, BTreeMap::<Place, Use>::new());
        let setting =
            Setting { public: Vec::new(), joins_steps: true, ..format.setting.without_merging() };
        format.check_silent_lifting(oracle)?;
        for operator in setting.productions_of(Category::AGENT) {
            for (position, _) in setting
                .production(operator)
                .parts()
                .enumerate()
                .filter(|(_, own)| *own == Category::AGENT)
            {
                let found = uses.entry((operator, position)).or_default();
                match format.unfit.get(&operator).or(format.denying.get(&operator)) {
                    None => setting.in_each_world(&[], oracle, &mut |world| {
                        self.note_use(world, (operator, position), found)
                    })?,
                    Some(rule) => {
                        let fault = Some(format!(
                            "the rule `{rule}` has a negative premise, or looks ahead"
                        ));
                        *found = Use {
                            is_asked: true,
                            not_patient: fault.clone(),
                            not_chosen: fault,
                            ..Use::default()
                        };
                    }
                }
            }
        }
        Ok(uses)
    }

    /// The finest relation that is known of two agents that differ only in this place, where they are so related.
    fn through(
        &mut self,
        place: Place,
        relation: Relation,
        oracle: &mut dyn Oracle,
    ) -> Result<Relation, Limit> {
        if relation == Relation::Equal {
            return Ok(relation);
        }
        need(relation != Relation::Simulates, || "no context is known to keep simulation".into())?;
        let uses = match self.uses.take() {
            Some(uses) => uses,
            None => self.find_uses(oracle)?,
        };
        // Each place is there with whether the result of a step comes to it.
        let (uses, mut reached, mut next) =
            (self.uses.insert(uses), OrderedSet::from_iter([(place, false)]), 0);
        while let Some((own, is_received)) =
            reached.get_index(next).map(|(own, is_received)| (&uses[own], *is_received))
        {
            if let Some(fault) = own.not_patient.as_ref().filter(|_| own.is_asked || is_received) {
                let is_chosen =
                    relation == Relation::Congruent && uses[&place].not_chosen.is_none();
                return if is_chosen { Ok(relation) } else { Err(no_proof(fault)) };
            }
            reached.extend(
                own.kept
                    .iter()
                    .map(|&own| (own, false))
                    .chain(own.received.iter().map(|&own| (own, true))),
            );
            next += 1;
        }
        Ok(if uses[&place].is_asked { relation } else { Relation::Congruent })
    }

    /// The same for the places of the metavariable `hole` in a pattern, if it has any.
    pub fn around(
        &mut self,
        pattern: &Pattern,
        hole: usize,
        relation: Relation,
        oracle: &mut dyn Oracle,
    ) -> Result<Option<Relation>, Limit> {
        let (setting, mut found) =
            (&self.format.setting, (*pattern == Pattern::Meta(hole)).then_some(relation));
        for (position, part) in pattern.parts().iter().enumerate() {
            let Some(inner) = crate::deep(|| self.around(part, hole, relation, oracle))? else {
                continue;
            };
            let operator = pattern
                .production()
                .ok_or_else(|| no_proof("the hole of a context is in a call"))?;
            let mut places = setting.places(operator, position);
            if operator >= setting.unknown {
                // An unknown context may have any operators, or none.
                found = found.max(Some(inner));
                let operands = |own: usize| {
                    setting
                        .production(own)
                        .parts()
                        .zip(0..)
                        .filter(|(own, _)| *own == Category::AGENT)
                        .map(move |(_, position)| (own, position))
                };
                places = setting
                    .productions_of(Category::AGENT)
                    .into_iter()
                    .flat_map(operands)
                    .collect();
            }
            for place in places {
                found = found.max(Some(self.through(place, inner, oracle)?));
            }
        }
        Ok(found)
    }

    /// Whether a store that is added to both sides keeps this relation.
    pub(super) fn lifts(&mut self, relation: Relation, oracle: &mut dyn Oracle) -> bool {
        relation == Relation::Equal
            || relation != Relation::Simulates && self.format.check_silent_lifting(oracle).is_ok()
    }
}
