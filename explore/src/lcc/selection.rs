//! Picks one call or choice to resolve, of those that the reduction "selection" allows.

use calculus::lcc::{Configuration, Constraint, Eagerness, Move, Part, Rule, Rules, selectable};
use calculus::limit::Limit;
use calculus::substitution::Syntax;
use calculus::term::Term;

pub struct Selection {
    /// Tokens with its predicates may be left over.
    spared: Constraint,
    pub has_skipped: bool,
}

type Steps = Vec<(Rule, Configuration)>;

impl Selection {
    pub fn new(spared: &Constraint) -> Self {
        Self { spared: spared.clone(), has_skipped: false }
    }

    /// The steps of the call or choice that has fewest, if any can be picked.
    pub fn steps(
        &mut self,
        rules: &mut Rules,
        at: &Configuration,
        moves: &[Move],
    ) -> Result<Option<Steps>, Limit> {
        if moves.len() < 2 {
            return Ok(None);
        }
        let mut candidates = selectable(rules, at, &self.spared);
        candidates.dedup();
        candidates.sort_by_key(|part| std::cmp::Reverse(known_arguments(part)));
        let mut best: Option<Steps> = None;
        for candidate in candidates {
            let mut steps = Vec::new();
            for step in moves.iter().filter(|step| step.used.contains(candidate)) {
                steps.extend(
                    rules.after(at, step, Eagerness::Builtins)?.map(|next| (step.rule, next)),
                );
            }
            self.has_skipped |= moves.iter().any(|step| !step.used.contains(candidate));
            best = best.filter(|best| best.len() <= steps.len()).or(Some(steps));
            if best.as_ref().is_some_and(|best| best.len() < 2) {
                break;
            }
        }
        Ok(best)
    }
}

/// A call whose arguments are known is the likeliest to end. Earlier arguments are more often inputs.
fn known_arguments(part: &Part) -> (usize, Vec<bool>) {
    let Part::Token(token) = part else { return (usize::MAX, Vec::new()) };
    let ground = token.arguments.iter().filter(|argument| argument.variables().is_empty()).count();
    (
        ground,
        token.arguments.iter().map(|argument| !matches!(argument, Term::Variable(_))).collect(),
    )
}
