//! Shows runs of CHR, their outcomes, and proofs in the sequent calculi.

use calculus::chr::proof::{How, Proof, Solution};
use calculus::chr::{Event, Program, Property, Query};
use calculus::term::Term;
use kernel::Rejection;
use kernel::chr::Runs;
use rustc_hash::FxHashMap;
use syntax::Texts;

use super::{LINES, shortened};
use crate::words::{counted, listed};

/// One line for each constraint that is added, each rule that fires and each built-in.
pub fn trace<'a>(
    program: &Program,
    query: &Query,
    events: impl Iterator<Item = &'a Event>,
) -> Vec<String> {
    let identified = |(id, term): (&u32, &Term)| format!("{}#{id}", program.write(term, query));
    let line = |event: &Event| match event {
        Event::Introduce(id, term) => Some(format!("introduce {}", identified((id, term)))),
        Event::Reactivate(id) => Some(format!("reactivate #{id}")),
        Event::Solve(goal) => Some(format!("solve {}", program.write(goal, query))),
        Event::Apply(rule, heads) => {
            let heads = Vec::from_iter(heads.iter().map(|(id, term)| identified((id, term))));
            Some(format!("apply {} to {}", program.rule_name(*rule), heads.join(", ")))
        }
        Event::HoldBack(ids) if !ids.is_empty() => {
            Some(format!("hold back #{}", listed(ids, ", #")))
        }
        _ => None,
    };
    events.filter_map(line).collect()
}

pub fn explain(
    program: &Program,
    property: &Property,
    runs: &Runs,
) -> Result<Vec<String>, Rejection> {
    let (goal, grown) = runs.grown(program, property, &Texts)?;
    let mut lines = vec![format!("the goal {goal}")];
    for (side, (grown, tree)) in grown.iter().zip(&runs.trees).enumerate() {
        let (own, title) = match property {
            Property::Equivalent(other, _) => [
                (program, "in the first program, ".into()),
                (&**other, "in the second program, ".into()),
            ][side]
                .clone(),
            Property::Refines(both, _) => (program, format!("under `{}`, ", both[side].name())),
            _ => (program, String::new()),
        };
        let answer = |&end: &usize| format!("{{{}}}", grown.steps[end].state.answer(own, &goal));
        if grown.is_closed
            && !(grown.finals.len() == 2 && matches!(property, Property::Confluent(_)))
        {
            let all =
                Vec::from_iter(calculus::OrderedSet::from_iter(grown.finals.iter().map(answer)));
            lines.push(format!(
                "{title}{} in all: {}",
                counted(all.len(), "outcome"),
                listed(&all, ", ")
            ));
            continue;
        }
        for end in &grown.finals {
            lines.push(format!("{title}a run ends in {}", answer(end)));
            let steps = trace(
                own,
                &goal,
                tree.path(*end).iter().flat_map(|&step| &grown.steps[step].events),
            );
            let is_shown = |line: &String| !line.starts_with("introduce");
            lines.extend(
                shortened(Vec::from_iter(steps.into_iter().filter(is_shown)).into_iter())
                    .iter()
                    .map(|line| format!("  {line}")),
            );
        }
    }
    Ok(lines)
}

struct Writer<'a> {
    program: &'a Program,
    query: &'a Query,
    proof: &'a Proof,
    terms: FxHashMap<u32, &'a Term>,
    /// Newest first.
    store: Vec<u32>,
    lines: Vec<String>,
}

/// The proof from its root, with each premise set in under its conclusion.
pub fn proof(program: &Program, query: &Query, proof: &Proof) -> Vec<String> {
    let mut writer = Writer {
        program,
        query,
        proof,
        terms: FxHashMap::default(),
        store: Vec::new(),
        lines: Vec::new(),
    };
    writer.sequence(&proof.goal, 0);
    let is_cut = writer.lines.len() > LINES;
    writer.lines.truncate(LINES);
    writer.lines.extend(is_cut.then(|| "... and more".into()));
    writer.lines
}

impl<'a> Writer<'a> {
    fn identified(&self, id: u32) -> String {
        format!("{}#{}", self.program.write(self.terms[&id], self.query), self.proof.numbers[&id])
    }

    fn store(&self) -> String {
        listed(&Vec::from_iter(self.store.iter().take(41).map(|&id| self.identified(id))), ", ")
    }

    /// Writes an inference, whose final store is known once `premises` have been written.
    fn inference(
        &mut self,
        depth: usize,
        left: String,
        rule: &str,
        premises: impl FnOnce(&mut Self),
    ) {
        let (position, before) =
            (self.lines.len(), (self.lines.len() <= LINES).then(|| self.store()));
        self.lines.extend(before.as_ref().map(|_| String::new()));
        calculus::deep(|| premises(self));
        if let Some(before) = before {
            let sequent = format!("{left} {before} ⊢ {}", self.store()).replace("  ", " ");
            self.lines[position] =
                format!("{}{}    ({rule})", "  ".repeat(depth), sequent.trim_end());
        }
    }

    fn holding(&mut self, held: &[u32], work: impl FnOnce(&mut Self)) {
        let away = Vec::from_iter(self.store.extract_if(.., |id| held.contains(id)));
        work(self);
        self.store.extend(away);
    }

    fn sequence(&mut self, goal: &'a [Solution], depth: usize) {
        for (id, term) in calculus::chr::proof::constraints(goal) {
            self.terms.insert(*id, term);
            self.store.retain(|own| own != id);
        }
        let text = |solution: &Solution| match &solution.how {
            How::Solve(goal, _) => self.program.write(goal, self.query),
            How::Focus((id, _), _) => self.identified(*id),
        };
        let left = format!(
            "Γ ▶ {} ◀",
            if goal.is_empty() {
                "true".into()
            } else {
                listed(&Vec::from_iter(goal.iter().take(41).map(text)), ", ")
            }
        );
        match goal {
            [] => self.inference(depth, left, "true", |_| ()),
            [Solution { how: How::Solve(_, woken), .. }] => {
                self.inference(depth, left, "solve", |this| {
                    if !woken.is_empty() {
                        this.sequence(woken, depth + 1);
                    }
                })
            }
            [Solution { how: How::Focus((id, _), None), .. }] => {
                self.inference(depth, left, "F↑", |this| this.store.insert(0, *id))
            }
            [Solution { how: How::Focus((id, _), Some(_)), .. }] => {
                self.inference(depth, left, "F", |this| this.focused(&goal[0], *id, 0, depth + 1))
            }
            [first, rest @ ..] => self.inference(depth, left, "⊗L", |this| {
                this.holding(&first.held, |this| this.sequence(&goal[..1], depth + 1));
                this.sequence(rest, depth + 1);
            }),
        }
    }

    fn focused(&mut self, solution: &'a Solution, id: u32, rule: usize, depth: usize) {
        let How::Focus(_, Some(application)) = &solution.how else { return };
        let rules = Vec::from_iter(
            (rule..self.program.rules.len()).map(|later| self.program.rule_name(later)),
        );
        let left = format!("Γ ! {} ▷ {} ◁", listed(&rules, ", "), self.identified(id));
        if rule < application.rule {
            return self.inference(depth, left, "W", |this| {
                this.focused(solution, id, rule + 1, depth + 1)
            });
        }
        let heads = &self.program.rules[rule].heads;
        self.inference(depth, left, if heads[0].is_removed { "⇔" } else { "\\⇔" }, |this| {
            this.store.retain(|own| application.heads.iter().all(|&(id, _)| id != *own));
            this.store.splice(
                ..0,
                application
                    .heads
                    .iter()
                    .zip(heads)
                    .filter(|(_, head)| !head.is_removed)
                    .map(|(&(id, _), _)| id),
            );
            this.holding(&application.held, |this| this.sequence(&application.body, depth + 1));
            if !application.kept.is_empty() {
                this.sequence(&application.kept, depth + 1);
            }
        });
    }
}
