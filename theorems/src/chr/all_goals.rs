//! Confluence and equivalence on all goals.
//!
//! `holds` needs every part of the criterion shown. A part that is not shown refutes nothing by
//! itself: it is named as an assumption, and only a goal whose runs the kernel replays refutes.

use calculus::OrderedSet;
use calculus::chr::{Program, Semantics};
use calculus::limit::{Budget, Limit};
use constraints::Solver;
use explore::chr::Outcomes;
use explore::chr::criteria::{
    Case, Pair, Promises, endless_rules, first_unrunnable, first_untimely, propagate_alike,
};
use kernel::chr::Runs;
use kernel::{Evidence, Reader};
use syntax::Texts;

use super::{compare, diverge};
use crate::words::counted;
use crate::{Finding, Found};

/// The most states of a goal that is tried as a counterexample.
const STATES: usize = 1_000;
/// The share of the time for the criterion. The rest is for the kernel.
const SHARE: f64 = 0.9;
/// The share of what is then left for termination, and for the goals that test an assumption.
const LATER_SHARE: f64 = 0.5;
/// The work for all goals that test an assumption, and for the goals of one pair among them.
const TESTING_WORK: u64 = 100_000;
const PAIR_WORK: u64 = 5_000;
/// The most rules or arguments that one assumption names.
const NAMED: usize = 4;

/// A pair, and the programs that are to join it.
struct Task {
    /// The position of the program whose rules it is made of.
    owner: usize,
    /// For a minimal state, that of the program which must do as the rule does.
    rival: Option<usize>,
    pair: Pair,
}

struct Inquiry<'a> {
    /// One for confluence, and two for equivalence.
    programs: &'a [&'a Program],
    method: &'static str,
    /// What the verdict would rest on.
    assumptions: Vec<String>,
    /// How many goals have been run to their end.
    tried: usize,
}

fn first_few(names: impl IntoIterator<Item = String>) -> String {
    let names = Vec::from_iter(OrderedSet::from_iter(names));
    let more = if names.len() > NAMED { " and others" } else { "" };
    format!("{}{more}", names[..names.len().min(NAMED)].join(", "))
}

fn minimal_states(program: &Program, promises: &Promises) -> Vec<Pair> {
    (0..program.rules.len()).filter_map(|rule| Pair::minimal(program, rule, promises)).collect()
}

fn tasks(programs: &[Program], promises: &Promises, budget: &Budget) -> Result<Vec<Task>, Limit> {
    let mut tasks = Vec::new();
    for (owner, program) in programs.iter().enumerate() {
        if let rival @ Some(_) = (0..programs.len()).find(|&other| other != owner) {
            let states = minimal_states(program, promises).into_iter();
            tasks.extend(states.map(|pair| Task { owner, rival, pair }));
        }
        for this in 0..program.rules.len() {
            for that in this..program.rules.len() {
                budget.check()?;
                let pairs = Pair::critical(program, this, that, promises).into_iter();
                tasks.extend(pairs.map(|pair| Task { owner, rival: None, pair }));
            }
        }
    }
    Ok(tasks)
}

/// The test for confluence of one program, or that for operational equivalence of two.
pub fn decide(
    programs: &[&Program],
    method: &'static str,
    budget: &Budget,
) -> Result<Found, Limit> {
    let solver = &mut Solver::new(&budget.part(SHARE));
    let mut inquiry = Inquiry { programs, method, assumptions: Vec::new(), tried: 0 };
    let promises = Promises::kept_by(programs, solver)?;
    let analysed = Vec::from_iter(programs.iter().map(|program| promises.applied_to(program)));
    let tasks = tasks(&analysed, &promises, solver.budget())?;
    let is_valid = inquiry.check_goals(&analysed);
    let (mut open, mut untyped) = (Vec::new(), Vec::new());
    for task in &tasks {
        let (program, rival) = (&analysed[task.owner], task.rival.map(|rival| &analysed[rival]));
        let mut case = Some(task.pair.first_case());
        if is_valid {
            case = task.pair.unjoined(program, rival, solver)?;
            if case.is_none() {
                continue;
            }
        }
        let pair = task.pair.assuming_integers();
        if is_valid && !task.pair.assumed_arguments().is_empty() {
            case = pair.unjoined(program, rival, solver)?;
        }
        match case {
            None => untyped.push(task),
            Some(case) => {
                if let Some(found) = inquiry.refute(&pair, &case, solver)? {
                    return Ok(found.with_remark(format!("{} does not join", inquiry.name(task))));
                }
                open.push(task);
            }
        }
    }
    let all = counted(tasks.len(), if programs.len() > 1 { "state" } else { "critical pair" });
    if let Some(first) = open.first().filter(|_| is_valid) {
        let (count, first) = (open.len(), inquiry.name(first));
        inquiry.assume(format!(
            "a join, though none was found for {count} of {all}, the first being {first}"
        ));
    }
    inquiry.assume_integers(&untyped);
    inquiry.check_termination(&promises, solver.budget())?;
    if inquiry.assumptions.is_empty() {
        let joins = if tasks.is_empty() {
            format!("there are {all}")
        } else {
            format!("each of {all} joins")
        };
        let goals = match programs.iter().filter(|own| !own.declarations.is_empty()).count() {
            0 => "",
            _ if programs.len() > 1 => "for goals that keep the declarations of both programs, ",
            _ => "for goals that keep the declarations, ",
        };
        let remark = Some(format!("{goals}every run ends, and {joins}"));
        return Ok(Found { finding: Finding::True, method, remark });
    }
    let states = programs.iter().flat_map(|program| minimal_states(program, &promises));
    let pairs = tasks.iter().filter(|task| task.rival.is_none()).map(|task| task.pair.clone());
    if let Some(found) = inquiry.test_assumptions(states.chain(pairs), solver.budget()) {
        return Ok(found);
    }
    let goals = match inquiry.tried {
        0 => "no goal could be run to its end".into(),
        tried => format!("{} gave no counterexample", counted(tried, "goal")),
    };
    let remark = format!("this assumes {}; {goals}", inquiry.assumptions.join("; and "));
    if inquiry.tried == 0 && is_valid && !open.is_empty() {
        return Err(Limit::Unsupported(remark));
    }
    Ok(Found { finding: Finding::Tested, method, remark: Some(remark) })
}

impl Inquiry<'_> {
    fn assume(&mut self, assumption: String) {
        self.assumptions.push(assumption);
    }

    /// Some rules of one program, for a remark.
    fn rules(&self, owner: usize, rules: &[usize]) -> String {
        let names = first_few(rules.iter().map(|&rule| self.programs[owner].rule_name(rule)));
        match (self.programs.len(), owner) {
            (1, _) => names,
            (_, 0) => format!("{names} of the first program"),
            _ => format!("{names} of the second program"),
        }
    }

    fn name(&self, task: &Task) -> String {
        let [this, that] = task.pair.sides.each_ref().map(|side| side.rule);
        let last = self.rules(task.owner, &[that]);
        match task.rival {
            Some(_) => format!("the minimal state of {last}"),
            None => format!(
                "a critical pair of {} and {last}",
                self.programs[task.owner].rule_name(this)
            ),
        }
    }

    /// Notes the goals that cannot be reasoned about. Returns whether a join means anything.
    fn check_goals(&mut self, analysed: &[Program]) -> bool {
        let mut is_valid = true;
        for (owner, program) in analysed.iter().enumerate() {
            if let Some((rule, what)) = first_unrunnable(program) {
                let rule = self.rules(owner, &[rule]);
                self.assume(format!(
                    "that the {what} in {rule}, which cannot be run, makes no choice"
                ));
            }
            if let Some((rule, test)) = first_untimely(program) {
                let rule = self.rules(owner, &[rule]);
                self.assume(format!(
                    "that {test} in {rule} never tells when a variable is bound, or the criterion is not valid"
                ));
                is_valid = false;
            }
        }
        if let [this, that] = analysed
            && !propagate_alike(this, that)
        {
            self.assume("that propagation rules which differ in their heads, for which the criterion is not valid, do the same".into());
            is_valid = false;
        }
        is_valid
    }

    /// Notes the arguments that must be integers for these pairs to join.
    fn assume_integers(&mut self, tasks: &[&Task]) {
        let Some(first) = tasks.first() else { return };
        let mut arguments =
            Vec::from_iter(tasks.iter().flat_map(|task| task.pair.assumed_arguments()));
        arguments.sort();
        let arguments = first_few(arguments.iter().map(|((name, arity), position)| {
            format!("argument {} of `{name}/{arity}`", position + 1)
        }));
        self.assume(format!(
            "integers in {arguments}, as {} needs (declare `+int`, and pass only integers)",
            self.name(first)
        ));
    }

    fn check_termination(&mut self, promises: &Promises, budget: &Budget) -> Result<(), Limit> {
        for (owner, program) in self.programs.iter().enumerate() {
            match endless_rules(program, promises, &mut Solver::new(&budget.part(LATER_SHARE))) {
                Ok(rules) if rules.is_empty() => {}
                Ok(rules) => {
                    let rules = self.rules(owner, &rules);
                    self.assume(format!("termination, which is not shown for {rules}"));
                }
                Err(Limit::Memory) => return Err(Limit::Memory),
                Err(limit) => self.assume(format!("termination, which is not shown since {limit}")),
            }
        }
        Ok(())
    }

    /// A pair that joins can still have two outcomes where an assumption is false.
    fn test_assumptions(
        &mut self,
        pairs: impl Iterator<Item = Pair>,
        budget: &Budget,
    ) -> Option<Found> {
        let budget = budget.part(LATER_SHARE).with_work(TESTING_WORK);
        pairs.take_while(|_| budget.check().is_ok()).find_map(|pair| {
            let (pair, solver) =
                (pair.assuming_integers(), &mut Solver::new(&budget.with_work(PAIR_WORK)));
            self.refute(&pair, &pair.first_case(), solver).ok().flatten()
        })
    }

    /// The evidence that an instance of the pair is a counterexample, if one is found to be.
    fn refute(
        &mut self,
        pair: &Pair,
        case: &Case,
        solver: &mut Solver,
    ) -> Result<Option<Found>, Limit> {
        let (first, last) = (self.programs[0], self.programs[self.programs.len() - 1]);
        for terms in pair.goals(case, self.programs, solver)? {
            let text = Vec::from_iter(terms.iter().map(calculus::chr::text)).join(", ");
            let goal = Texts
                .chr_goal([first, last], &text)
                .map_err(|error| Limit::Unsupported(error.to_string()))?;
            if self.programs.iter().any(|program| program.objection_to(&goal).is_some()) {
                continue;
            }
            let of = |program| Outcomes::of(program, Semantics::Abstract, &goal, solver.budget());
            let result = of(first).and_then(|own| match self.programs {
                [_] => diverge(own, STATES),
                _ => compare([own, of(last)?], true, STATES),
            });
            match result {
                Ok(Some((true, runs))) => {
                    let evidence = Evidence::ChrRuns(Runs { goal: Some(text), ..runs });
                    return Ok(Some(Found::evidence(self.method, evidence)));
                }
                Ok(Some(_)) => self.tried += 1,
                // Other instances are likely to have no end either.
                Ok(None) => break,
                Err(limit @ (Limit::Time | Limit::Memory)) => return Err(limit),
                Err(_) => {}
            }
        }
        Ok(None)
    }
}
