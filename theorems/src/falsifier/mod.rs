//! Looks for a counterexample to a `for all` claim: among all small instances, and then among random
//! ones. One that is found is shrunk until none of the smaller ones next to it fails.
//!
//! The search and each instance are bounded by work and not by time, so a seed gives the same result
//! on any number of threads unless the machine is too slow for the timeout.

mod behaviour;
mod classes;
mod defined;
mod drawing;
mod grammar;
mod languages;

use std::sync::Mutex;
use std::sync::atomic::Ordering::Relaxed;

use calculus::claim::About;
use calculus::defined::{Pattern, Rule, Symbol};
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use kernel::{Counterexample, Evidence};
use rustc_hash::FxHashSet;
use syntax::Context;
use syntax::law::General;

use crate::connectives::Parts;
use crate::words::counted;
use crate::{Failure, Finding, Found, Settings};
use grammar::{Dice, Grammar, Tree};

pub const METHOD: &str = "falsifier";
/// The work of a search for each second of its timeout, and that of one claim of an instance.
const WORK: f64 = 140_000.0;
const INSTANCE_WORK: u64 = 3_000;
/// The part of the timeout for one claim of an instance. It ends the few whose steps take far longer than
/// their work shows.
const INSTANCE_SHARE: f64 = 0.04;
/// The sizes of a small value, beyond the least of its kind.
const SMALL: usize = 5;
/// The work for sorting agents into classes, for each instance that is asked for.
const SORTING_WORK: u64 = 50;
/// The part of the time for trying instances, with the rest kept for shrinking a counterexample.
const SEARCH_SHARE: f64 = 0.8;
/// The part of the time then left for shrinking, with the rest kept for certifying the result.
const SHRINKING_SHARE: f64 = 0.8;

/// What a search has covered.
#[derive(Clone, Debug, Default)]
pub struct Search {
    pub tried: u64,
    pub met_premises: u64,
    pub undecided: u64,
    /// Instances whose conclusion was only `tested`.
    pub bounded: u64,
    /// Every instance whose values have at most this many nodes in all was tried.
    pub exhaustive_size: usize,
    pub seed: u64,
    /// The rules of a defined calculus that applied in no instance.
    pub unused_rules: Vec<String>,
    /// A claim file, and the value of each metavariable.
    pub counterexample: Option<(String, Vec<(String, String)>)>,
}

enum Trial {
    /// It cannot be read, and so is no instance.
    IllFormed,
    Unmet,
    /// Whether the premises are known to hold.
    Undecided(bool),
    Bounded,
    Holds,
    /// With evidence, unless a part has none.
    Fails(Option<Vec<Evidence>>),
}

struct Falsifier<'a> {
    general: &'a General,
    settings: &'a Settings,
    budget: Budget,
    grammars: Vec<(Grammar, usize)>,
    seen: FxHashSet<Vec<String>>,
    /// The instances that met the premises, and do not merely repeat a value.
    promising: Vec<Vec<Tree>>,
    /// The instances in which a rule applied for the first time.
    novel: Vec<Vec<Tree>>,
    /// The marks of the productions that every random instance favours.
    aim: Vec<u64>,
    /// Two agents that a premise compares.
    compared: Option<[usize; 2]>,
    search: Search,
    /// The instances whose conclusion was found to hold.
    passed: u64,
    /// The first instance that fails with a certificate, or else without one.
    failure: Option<(Vec<Tree>, Option<Vec<Evidence>>)>,
}

/// The `obstacle` is why no proof was found. The search aims at the rule that it names.
pub fn decide(
    general: &General,
    settings: &Settings,
    obstacle: Option<&str>,
    budget: &Budget,
) -> Result<(Found, Search), Failure> {
    let most_work = (settings.timeout.as_secs_f64() * WORK) as u64;
    let instances = settings.instances.or(general.draft.instances);
    let mut this = Falsifier {
        general,
        settings: &Settings {
            spare_threads: Default::default(),
            figure: None,
            used_rules: Some(Default::default()),
            ..settings.clone()
        },
        budget: budget.part(SEARCH_SHARE).with_work(u64::MAX),
        grammars: general
            .own_metavariables()
            .map(|position| languages::grammar(general, position))
            .collect::<Result<_, _>>()?,
        seen: FxHashSet::default(),
        promising: Vec::new(),
        novel: Vec::new(),
        aim: Vec::new(),
        compared: None,
        search: Search { seed: settings.seed, ..Search::default() },
        passed: 0,
        failure: None,
    };
    let signs = obstacle.map(|why| signs_of(general, why)).unwrap_or_default();
    this.aim = this.grammars.iter().flat_map(|(grammar, _)| grammar.marks_with(&signs)).collect();
    this.compared = this.compared_agents();
    // Each phase goes on until so many hundredths of the search are done.
    let until = |percent: u64| {
        move |this: &Falsifier| {
            let is_within = instances
                .map_or(this.budget.spend(0) * 100 < most_work * percent, |most| {
                    this.search.tried * 100 < most.saturating_mul(percent)
                });
            is_within && !matches!(this.failure, Some((_, Some(_)))) && this.budget.check().is_ok()
        }
    };
    let dice = &mut Dice::new(
        settings.seed.wrapping_add(settings.shard.wrapping_mul(0x9e37_79b9_7f4a_7c15)),
    );
    if settings.shard == 0 {
        this.enumerate(&until(if instances.is_some() { 16 } else { 5 }))?;
    }
    let agents = Vec::from_iter(
        general
            .own_metavariables()
            .enumerate()
            .filter(|(_, own)| *general.draft.sorts[*own] == *"agent"),
    );
    if let Some(pair) = this.compared.or(agents.first().map(|&(position, _)| [position; 2])) {
        let [start, stop] = if this.compared.is_some() { [10, 60] } else { [12, 55] };
        // Fingerprints see only the first time unit.
        let has_units = matches!(&general.context, Context::Defined(theory) if theory.definition.future.is_some());
        let start = if has_units { stop - 25 } else { start };
        this.draw(dice, &until(start))?;
        // With a number of instances, the agents that are only sorted must not take more than those.
        let end = instances.map_or(u64::MAX, |most| {
            this.budget.spend(0).saturating_add(most.saturating_mul(SORTING_WORK))
        });
        this.by_behaviour(pair, dice, &|this| until(stop)(this) && this.budget.spend(0) < end)?;
    }
    this.draw(dice, &until(100))?;
    this.budget = budget.part(SHRINKING_SHARE).with_work(u64::MAX);
    this.shrink()?;
    if let Some(Ok(used)) = this.settings.used_rules.as_deref().map(Mutex::lock) {
        settings.note_rules(used.iter().cloned());
    }
    this.finish()
}

/// The terminals of the operators that a message is about.
fn signs_of(general: &General, message: &str) -> Vec<String> {
    let Context::Defined(theory) = &general.context else {
        let of_lcc = [
            ("ersistent", "=>"),
            ("choice", "+"),
            ("exists", "exists"),
            ("Hiding", "exists"),
            ("Modularize", "{"),
            ("parallel", "||"),
            ("tensor", "*"),
            ("`!`", "!"),
        ];
        return of_lcc
            .into_iter()
            .filter(|(word, _)| message.contains(word))
            .map(|(_, sign)| sign.into())
            .collect();
    };
    let rules =
        theory.definition.rules().filter(|rule| message.contains(&format!("rule `{}`", rule.name)));
    let symbols = rules
        .filter_map(|rule| rule.inputs.first()?.production())
        .map(|own| &theory.definition.grammar.productions[own].symbols);
    symbols
        .filter_map(|all| {
            all.iter().find_map(|own| {
                if let Symbol::Terminal(text) = own { Some(text.to_string()) } else { None }
            })
        })
        .collect()
}

impl Falsifier<'_> {
    fn count_of_used_rules(&self) -> usize {
        self.settings
            .used_rules
            .as_deref()
            .and_then(|used| used.lock().ok())
            .map_or(0, |used| used.len())
    }

    fn values(&self, trees: &[Tree]) -> Vec<String> {
        trees.iter().zip(&self.grammars).map(|(tree, (grammar, _))| grammar.text(tree)).collect()
    }

    fn trial(&self, values: &[String], skips_premises: bool) -> Result<Trial, Failure> {
        self.budget.spend(2 + values.iter().map(|value| value.len() as u64).sum::<u64>() / 8);
        let Ok(instance) = self.general.instance(values) else { return Ok(Trial::IllFormed) };
        let budget = |_| {
            self.budget.spend(8);
            self.budget
                .with_work(INSTANCE_WORK)
                .with_time(self.settings.timeout.mul_f64(INSTANCE_SHARE))
        };
        let mut parts = Parts::new(self.general, &instance, self.settings, &budget);
        let (premises, conclusion) = self.general.draft.logic.as_rule();
        if premises.iter().any(|premise| parts.by_conditions(premise) == Some(false)) {
            return Ok(Trial::Unmet);
        }
        for premise in premises.iter().filter(|_| !skips_premises) {
            match parts.truth(premise, false)? {
                Some(true) => {}
                Some(false) => return Ok(Trial::Unmet),
                // A premise that is only tested, such as a law, does no harm if the conclusion holds.
                None if parts.truth(premise, true)? == Some(true)
                    && parts.truth(conclusion, false)? == Some(true) =>
                {
                    return Ok(Trial::Holds);
                }
                None => return Ok(Trial::Undecided(false)),
            }
        }
        Ok(match parts.truth(conclusion, false)? {
            Some(true) => Trial::Holds,
            Some(false) => Trial::Fails(parts.evidence()),
            None if parts.truth(conclusion, true)? == Some(true) => Trial::Bounded,
            None => Trial::Undecided(true),
        })
    }

    /// Tries an instance and counts it, unless it was tried before. The evidence of one that fails is kept,
    /// and not given.
    fn attempt(
        &mut self,
        trees: Vec<Tree>,
        has_met_premises: bool,
    ) -> Result<Option<Trial>, Failure> {
        let values = self.values(&trees);
        if !self.seen.insert(values.clone()) {
            return Ok(None);
        }
        let used = self.count_of_used_rules();
        let mut trial = self.trial(&values, has_met_premises)?;
        if has_met_premises && matches!(trial, Trial::Fails(_)) {
            trial = self.trial(&values, false)?;
        }
        self.novel.extend((self.count_of_used_rules() > used).then(|| trees.clone()));
        let search = &mut self.search;
        self.settings.progress.fetch_add(1, Relaxed);
        search.tried += u64::from(!matches!(trial, Trial::IllFormed));
        search.met_premises +=
            u64::from(!matches!(trial, Trial::IllFormed | Trial::Unmet | Trial::Undecided(false)));
        search.undecided += u64::from(matches!(trial, Trial::Undecided(_)));
        search.bounded += u64::from(matches!(trial, Trial::Bounded));
        match &mut trial {
            Trial::Fails(parts) if parts.is_some() || self.failure.is_none() => {
                self.failure = Some((trees, parts.take()))
            }
            Trial::Holds | Trial::Bounded => {
                self.passed += 1;
                let is_varied =
                    (1..trees.len()).all(|index| !trees[..index].contains(&trees[index]));
                self.promising.extend((is_varied && !has_met_premises).then_some(trees));
            }
            _ => {}
        }
        Ok(Some(trial))
    }

    /// Shrinks one subtree, or all its copies in all the values, for as long as that still fails.
    fn shrink(&mut self) -> Result<(), Failure> {
        'smaller: while let Some((trees, parts)) = self.failure.clone() {
            for (index, tree) in trees.iter().enumerate() {
                for (position, old) in tree.subtrees().into_iter().enumerate() {
                    let (grammar, _) = &mut self.grammars[index];
                    for new in grammar.smaller(old) {
                        let (grammar, _) = &self.grammars[index];
                        let (mut one, mut all) = (trees.clone(), trees.clone());
                        one[index] = tree.with(position, &new);
                        for (other, _) in all
                            .iter_mut()
                            .zip(&self.grammars)
                            .filter(|(_, (own, _))| own.is_like(grammar))
                        {
                            *other = other.replacing(old, &new);
                        }
                        for candidate in [all, one] {
                            let values = self.values(&candidate);
                            if self.budget.check().is_ok()
                                && self.seen.insert(values.clone())
                                && let Trial::Fails(found) = self.trial(&values, false)?
                                && found.is_some() >= parts.is_some()
                            {
                                self.failure = Some((candidate, found));
                                continue 'smaller;
                            }
                        }
                    }
                }
            }
            break;
        }
        Ok(())
    }

    fn unused_rules(&self) -> Vec<String> {
        let (Context::Defined(theory), Some(Ok(used))) =
            (&self.general.context, self.settings.used_rules.as_deref().map(Mutex::lock))
        else {
            return Vec::new();
        };
        let judgements =
            theory.definition.judgements.iter().filter(|judgement| judgement.function.is_none());
        // A local binder is opened before its rule could apply, and no value calls a named agent or has
        // a derived operator.
        let is_in_reach = |rule: &&Rule| match rule.inputs.first() {
            Some(Pattern::Phrase(production, _)) => {
                !theory.definition.grammar.productions[*production].is_local
                    && !theory.notation.derived.contains(production)
            }
            first => !matches!(first, Some(Pattern::AnyCall(_))),
        };
        let names = judgements
            .flat_map(|judgement| &judgement.rules)
            .filter(is_in_reach)
            .map(|rule| rule.name.to_string());
        // A claim about constraints, or one that the axioms decide, runs no rule at all.
        names.filter(|name| !used.is_empty() && !used.contains(name)).collect()
    }

    fn finish(mut self) -> Result<(Found, Search), Failure> {
        let Search { tried, met_premises, undecided, bounded, exhaustive_size, seed, .. } =
            self.search;
        let bounded = if bounded > 0 {
            format!(", {bounded} held only up to a bound")
        } else {
            String::new()
        };
        self.search.unused_rules = self.unused_rules();
        let unused = match &self.search.unused_rules[..] {
            rules @ [_, ..] if self.failure.is_none() => {
                format!("; no instance used `{}`", rules.join("`, `"))
            }
            _ => String::new(),
        };
        let covered = format!(
            "{} tried, {met_premises} met the premises, {undecided} undecided{bounded}; exhaustive up to size {exhaustive_size}; seed {seed}{unused}",
            counted(tried as usize, "instance")
        );
        let Some((trees, parts)) = self.failure.take() else {
            let finding = match (self.passed, met_premises) {
                (_, 0) => {
                    Finding::Unknown(Limit::Unsupported("no instance met the premises".into()))
                }
                (0, _) => Finding::Unknown(Limit::Unsupported("no instance was decided".into())),
                _ => Finding::Tested,
            };
            return Ok((Found { finding, method: METHOD, remark: Some(covered) }, self.search));
        };
        let values = self.values(&trees);
        let instance =
            self.general.instance(&values).map_err(|error| Failure::Internal(error.to_string()))?;
        let named = Vec::from_iter(
            self.general.draft.metavariables[self.general.own_metavariables()]
                .iter()
                .map(|known| known.name.to_string())
                .zip(values.clone()),
        );
        let shown = Vec::from_iter(named.iter().map(|(name, value)| format!("{name} = `{value}`")))
            .join(", ");
        self.search.counterexample = Some((self.general.file(&instance), named));
        // The evidence about ends of runs lists configurations, and only the engine says what they show.
        let last = instance
            .claims()
            .zip(parts.iter().flatten())
            .filter(|(_, own)| **own != Evidence::Unneeded)
            .last();
        let why = last.filter(|(claim, _)| matches!(claim.about, About::Reactive(_))).and_then(
            |(claim, _)| {
                let (found, _) =
                    crate::find(&claim.about, self.settings, &mut Solver::new(&self.budget))
                        .ok()?;
                found.remark
            },
        );
        let why = why.map(|why| format!("; {why}")).unwrap_or_default();
        let finding = parts.map_or(Finding::False, |parts| {
            Finding::Evidence(Box::new(Evidence::Counterexample(Counterexample { values, parts })))
        });
        Ok((
            Found {
                finding,
                method: METHOD,
                remark: Some(format!("false for {shown}; {covered}{why}")),
            },
            self.search,
        ))
    }
}
