//! A SAT solver that keeps a log of its clauses.
//!
//! Each lemma of the log follows by unit propagation from the entries before it.

use batsat::{Callbacks, ClauseKind, Lit, SolverInterface, SolverOpts, lbool};
use calculus::limit::Budget;

use super::erasure::{Erasure, Rule, Variable, positive};

#[derive(Clone, Copy)]
pub enum Event {
    Given(Rule),
    Lemma,
    Deleted,
}

pub struct Log {
    literals: Vec<Lit>,
    /// Each event, with where its clause ends in `literals`.
    events: Vec<(Event, usize)>,
    /// The work so far, and the work at which the solver is to stop.
    work: u64,
    end: u64,
    budget: Budget,
    is_late: bool,
}

/// The work that one conflict counts for.
const CONFLICT: u64 = 200;

impl Log {
    fn push(&mut self, event: Event, clause: &[Lit]) {
        self.literals.extend(clause);
        self.events.push((event, self.literals.len()));
    }

    pub fn iter(&self) -> impl Iterator<Item = (Event, &[Lit])> {
        let starts = [0].into_iter().chain(self.events.iter().map(|&(_, end)| end));
        self.events
            .iter()
            .zip(starts)
            .map(|(&(event, end), start)| (event, &self.literals[start..end]))
    }
}

impl Callbacks for Log {
    fn on_new_clause(&mut self, clause: &[Lit], _: ClauseKind) {
        self.push(Event::Lemma, clause);
        self.work += CONFLICT;
        self.is_late = self.budget.check().is_err();
    }

    fn on_delete_clause(&mut self, clause: &[Lit]) {
        self.push(Event::Deleted, clause);
    }

    fn stop(&self) -> bool {
        self.is_late || self.work > self.end
    }
}

pub struct Sat(batsat::Solver<Log>);

pub enum Reply {
    Model(Vec<bool>),
    /// The assumptions that were needed, and the place of their lemma in the log.
    Core(Vec<Lit>, usize),
    Stopped,
}

impl Sat {
    pub fn new(erasure: &Erasure, budget: &Budget) -> Self {
        let (literals, events) = Default::default();
        let log = Log { literals, events, work: 0, end: 0, budget: budget.clone(), is_late: false };
        let options = SolverOpts { min_learnts_lim: 2000, ..SolverOpts::default() };
        let mut sat = Self(batsat::Solver::new(options, log));
        for _ in &erasure.formulas {
            sat.0.new_var_default();
        }
        erasure.clauses(|clause, rule| sat.add(clause, rule));
        sat
    }

    pub fn log(&self) -> &Log {
        self.0.cb()
    }

    pub fn add(&mut self, clause: &[Lit], rule: Rule) {
        self.0.cb_mut().push(Event::Given(rule), clause);
        self.0.add_clause_reuse(&mut clause.to_vec());
    }

    /// Solves within `effort`, and takes from it what was spent.
    pub fn solve(&mut self, assumptions: &[Lit], effort: &mut u64) -> Reply {
        let variables = self.0.num_vars();
        (self.0.cb_mut().work, self.0.cb_mut().end) = (0, *effort);
        let result = self.0.solve_limited(assumptions);
        *effort = effort.saturating_sub(self.log().work + 2 * u64::from(variables));
        if result == lbool::TRUE {
            let is_true = |variable: Variable| self.0.value_lit(positive(variable)) == lbool::TRUE;
            return Reply::Model((0..variables).map(is_true).collect());
        }
        if result != lbool::FALSE {
            return Reply::Stopped;
        }
        let clause = self.0.unsat_core().to_vec();
        self.0.cb_mut().push(Event::Lemma, &clause);
        Reply::Core(clause, self.log().events.len() - 1)
    }
}
