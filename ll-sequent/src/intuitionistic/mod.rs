//! Decides the sequent with its linearity erased, by SAT solving, after Claessen and Rosén (2015)
//! and Fiorentini (2021).
//!
//! A model of the flat clauses is a world if each implication that has to be false in it fails in
//! some world above. Where no such world exists, the solver's reason becomes a new flat clause. A
//! Kripke model refutes any sequent; the clauses prove only one whose erasure is faithful.

mod derivation;
mod erasure;
mod resolution;
mod sat;

use batsat::Lit;
use calculus::ill::{Node, Sequent};
use calculus::limit::{Budget, Limit};
use kernel::Index;
use kernel::countermodel::{Countermodel, Keys, Kripke, World};

use crate::Answer;
use crate::engine::{Engine, Progress};
use erasure::{Connective, Erasure, Rule, Variable, positive};
use sat::{Reply, Sat};

pub struct Intuitionistic<'a> {
    sequent: &'a Sequent,
    erasure: Erasure,
    budget: Budget,
    /// The solver for the lowest world, where the goal is false, and the one for all others.
    lowest: Option<Sat>,
    upper: Option<Sat>,
    /// Finished worlds, each after those above it. They stay good whatever is learned later.
    worlds: Vec<Finished>,
    effort: u64,
}

struct Finished {
    forces: Vec<bool>,
    above: Vec<usize>,
}

enum Found {
    World(usize),
    /// No world: the clause that says so, and its place in the solver's log.
    Lemma(Vec<Lit>, usize),
    Stopped,
}

/// What a world must do to be as a model says.
#[derive(Default)]
struct Duties {
    forced: Vec<Variable>,
    /// Implications that must fail further up, each with its premise and conclusion.
    failing: Vec<[Variable; 3]>,
}

impl<'a> Intuitionistic<'a> {
    pub fn new(sequent: &'a Sequent, budget: &Budget) -> Self {
        let (erasure, budget) = (Erasure::of(sequent), budget.clone());
        Self { sequent, erasure, budget, lowest: None, upper: None, worlds: Vec::new(), effort: 0 }
    }

    /// Whether this engine can decide the sequent either way.
    pub fn is_complete(&self) -> bool {
        self.erasure.is_faithful
    }

    fn solver(&mut self, is_lowest: bool) -> &mut Sat {
        let slot = if is_lowest { &mut self.lowest } else { &mut self.upper };
        slot.get_or_insert_with(|| {
            let mut sat = Sat::new(&self.erasure, &self.budget);
            if is_lowest {
                sat.add(&[!positive(self.erasure.goal)], Rule::Goal);
            }
            sat
        })
    }

    /// Looks for a world that forces the hypotheses and `assumed`, and not `refuted`.
    fn world(
        &mut self,
        assumed: &[Variable],
        refuted: Variable,
        is_lowest: bool,
    ) -> Result<Found, Limit> {
        let mut assumptions = Vec::from_iter((!is_lowest).then(|| !positive(refuted)));
        assumptions.extend(assumed.iter().map(|&variable| positive(variable)));
        'models: loop {
            self.budget.check()?;
            let mut effort = self.effort;
            let reply = if effort == 0 {
                Reply::Stopped
            } else {
                self.solver(is_lowest).solve(&assumptions, &mut effort)
            };
            self.effort = effort;
            let model = match reply {
                Reply::Model(model) => model,
                Reply::Core(clause, place) => return Ok(Found::Lemma(clause, place)),
                Reply::Stopped => return Ok(Found::Stopped),
            };
            let Duties { forced, failing } = self.duties(&model, assumed, refuted);
            let mut above = Vec::new();
            for [implication, premise, conclusion] in failing {
                let is_counterworld = |world: &usize| {
                    let forces = &self.worlds[*world].forces;
                    forces[premise as usize] && !forces[conclusion as usize]
                };
                if above.iter().any(is_counterworld) {
                    continue;
                }
                let is_above =
                    |world: &usize| forced.iter().all(|&a| self.worlds[*world].forces[a as usize]);
                let found =
                    match (0..self.worlds.len()).rev().filter(is_counterworld).find(is_above) {
                        Some(world) => Found::World(world),
                        None => {
                            let assumed = [&[premise], &forced[..]].concat();
                            calculus::deep(|| self.world(&assumed, conclusion, false))?
                        }
                    };
                match found {
                    Found::World(world) => above.push(world),
                    Found::Stopped => return Ok(Found::Stopped),
                    Found::Lemma(mut clause, place) => {
                        clause.retain(|&literal| {
                            literal != !positive(premise) && literal != positive(conclusion)
                        });
                        clause.push(positive(implication));
                        for is_lowest in [true, false] {
                            self.solver(is_lowest)
                                .add(&clause, Rule::Discharge(implication, place));
                        }
                        continue 'models;
                    }
                }
            }
            return Ok(Found::World(self.finish(&forced, above)));
        }
    }

    /// The part of a model that the hypotheses, `assumed` and the falsity of `refuted` rest on.
    fn duties(&self, model: &[bool], assumed: &[Variable], refuted: Variable) -> Duties {
        let (mut duties, mut is_needed) = (Duties::default(), vec![false; model.len()]);
        let mut waiting = [&self.erasure.hypotheses, assumed, &[refuted]].concat();
        while let Some(variable) = waiting.pop() {
            if std::mem::replace(&mut is_needed[variable as usize], true) {
                continue;
            }
            let value = |variable: Variable| model[variable as usize];
            let own = value(variable);
            duties.forced.extend(own.then_some(variable));
            match (self.erasure.connectives[variable as usize], own) {
                (Connective::And(a, b), true) | (Connective::Or(a, b), false) => {
                    waiting.extend([a, b])
                }
                (Connective::And(a, b) | Connective::Or(a, b), _) => {
                    let prefers_b = value(a) != own || value(b) == own && is_needed[b as usize];
                    waiting.push(if prefers_b { b } else { a });
                }
                (Connective::Implies(a, b), true) => waiting.push(if value(b) { b } else { a }),
                (Connective::Implies(a, b), false) if value(a) => waiting.extend([a, b]),
                (Connective::Implies(a, b), false) => duties.failing.push([variable, a, b]),
                _ => {}
            }
        }
        duties
    }

    fn finish(&mut self, forced: &[Variable], above: Vec<usize>) -> usize {
        let mut forces = vec![false; self.erasure.formulas.len()];
        forced.iter().for_each(|&variable| forces[variable as usize] = true);
        for (variable, connective) in self.erasure.connectives.iter().enumerate() {
            let of = |part: Variable| forces[part as usize];
            forces[variable] = match *connective {
                Connective::Atom => forces[variable],
                Connective::True => true,
                Connective::False => false,
                Connective::And(a, b) => of(a) && of(b),
                Connective::Or(a, b) => of(a) || of(b),
                Connective::Implies(a, b) => {
                    (!of(a) || of(b))
                        && above.iter().all(|&world| self.worlds[world].forces[variable])
                }
            };
        }
        self.worlds.push(Finished { forces, above });
        self.worlds.len() - 1
    }

    fn model(&self, lowest: usize) -> Kripke {
        let mut is_used = vec![false; lowest + 1];
        is_used[lowest] = true;
        for world in (0..=lowest).rev() {
            if is_used[world] {
                self.worlds[world].above.iter().for_each(|&above| is_used[above] = true);
            }
        }
        let used: Vec<_> = (0..=lowest).filter(|&world| is_used[world]).collect();
        let (table, keys) = (&self.sequent.formulas, Keys::new(&self.sequent.formulas));
        let worlds = used.iter().map(|&world| {
            let Finished { forces, above } = &self.worlds[world];
            let true_here =
                self.erasure.formulas.iter().zip(forces).filter(|&(_, is_forced)| *is_forced);
            let atoms = true_here.filter_map(|(&formula, _)| match table.node(formula) {
                Node::Atom(atom) => keys.of(table.atom(atom)),
                _ => None,
            });
            let above =
                above.iter().map(|above| used.partition_point(|world| world < above) as Index);
            World { atoms: atoms.collect(), above: above.collect() }
        });
        Kripke { worlds: worlds.collect() }
    }
}

impl Engine for Intuitionistic<'_> {
    fn method(&self) -> &'static str {
        "SAT"
    }

    fn turn(&mut self, effort: u64) -> Result<Progress, Limit> {
        // An interrupted search loses its unfinished worlds, so a complete engine takes long turns.
        self.effort = if self.is_complete() { effort.saturating_mul(500) } else { effort };
        Ok(match self.world(&[], self.erasure.goal, true)? {
            Found::Stopped => Progress::Open,
            Found::World(lowest) => {
                Progress::Decided(Answer::Refuted(Countermodel::Kripke(self.model(lowest))))
            }
            Found::Lemma(_, place) if self.is_complete() => {
                let logs = [&self.lowest, &self.upper].map(|sat| sat.as_ref().map(Sat::log));
                let proof =
                    derivation::derive(self.sequent, &self.erasure, logs, place, &self.budget)?;
                Progress::Decided(Answer::Proved(proof))
            }
            Found::Lemma(..) => Progress::Finished,
        })
    }
}
