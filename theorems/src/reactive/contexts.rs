//! Looks for a context that tells two agents apart, and compares their reactive sequences.
//!
//! One kind of context is made from a sequence that only one agent has. The other is every small
//! agent beside them, which knows nothing of sequences, so Theorem 1 is tested both ways. Both are
//! written with the `tell`, `ask` and `now` of ccp and tccp, as far as the calculus has those.

use calculus::constraint::Constraint;
use calculus::limit::Limit;
use calculus::reactive::sequences::Reactions;
use calculus::reactive::{self, Claim, Law, Property};
use explore::reactive::sequences::{Comparison, compare, constraint, observer};
use kernel::reactive::{Proof, Sequences};
use kernel::{Evidence, Index, Rejection};
use syntax::Texts;
use syntax::text::tokens;

use super::{Answer, Engine, method, pieces, plain_inputs, refutation};
use crate::Found;
use crate::words::counted;

/// The most configurations of one run in a context, and the most instants that a small agent waits.
const CONFIGURATIONS: Index = 2_000;
const INSTANTS: usize = 3;
/// The greatest length of a sequence that a context is made from, unless the claim gives one.
const LENGTH: u32 = 8;

/// The search for a context.
struct Search<'c> {
    claim: &'c Claim,
    pieces: Vec<Constraint>,
    hideable: Vec<String>,
    /// The name of an agent that calls itself for ever.
    diverge: String,
    /// Whether the calculus has `now`, and so can see when something is told.
    is_timed: bool,
    tried: usize,
}

impl Engine<'_> {
    /// How the agents compare beside the one with this text and under these binders, on the claim's
    /// inputs. `None` if the calculus has no such context, or its runs are longer than `most`.
    pub(super) fn in_context(
        &mut self,
        claim: &Claim,
        (beside, hidden): (&str, &[String]),
        most: Index,
    ) -> Result<Option<Answer>, Limit> {
        let placed =
            match kernel::reactive::in_context(claim, (beside, hidden), &Texts, self.solver) {
                Ok(placed) => placed,
                Err(Rejection::Undecided(limit)) => return Err(limit),
                Err(Rejection::Invalid(_)) => return Ok(None),
            };
        Ok(self.within(&placed, Law::Equivalent, most)?.map(|answer| match answer {
            Answer::Fails(inputs, proof, how) => {
                let binder = |name: &String| {
                    Some(format!(
                        "exists {name}: {}. ",
                        claim.instance.theory.variables.get(&**name)?
                    ))
                };
                let binders = String::from_iter(hidden.iter().filter_map(binder));
                let endless = tokens(beside).find(|token| token.text.starts_with("diverge"));
                let note = endless
                    .map(|name| format!(" with `agent {0} = {0}`", name.text))
                    .unwrap_or_default();
                let how = how
                    .map(|how| format!("in the context `{binders}[·] || ({beside})`{note}, {how}"));
                Answer::Fails(
                    inputs,
                    Proof::InContext {
                        beside: beside.into(),
                        hidden: hidden.to_vec(),
                        proof: proof.into(),
                    },
                    how,
                )
            }
            other => other,
        }))
    }

    fn search<'c>(&mut self, claim: &'c Claim) -> Result<Search<'c>, Limit> {
        let machine = &claim.machine(self.solver)?;
        let (_, diverge) = claim.with_divergence(machine);
        Ok(Search {
            claim,
            pieces: pieces(claim, machine),
            hideable: Claim::hideable(machine).iter().map(ToString::to_string).collect(),
            diverge: diverge.to_string(),
            is_timed: claim
                .instance
                .theory
                .definition
                .grammar
                .outlined("now _ then _ else _")
                .is_some(),
            tried: 0,
        })
    }

    /// The difference that this context shows, if it shows one.
    fn try_context(
        &mut self,
        search: &mut Search,
        on_inputs: &Claim,
        context: (&str, &[String]),
    ) -> Result<Option<Answer>, Limit> {
        let answer = self.in_context(on_inputs, context, CONFIGURATIONS)?;
        search.tried += usize::from(answer.is_some());
        Ok(answer.filter(|answer| matches!(answer, Answer::Fails(..))))
    }

    /// Agents that wait and then tell or test one of the constraints, alone and with a variable hidden.
    fn small_contexts(&mut self, search: &mut Search) -> Result<Option<Answer>, Limit> {
        let on_inputs = search.claim.on(search
            .claim
            .inputs
            .clone()
            .unwrap_or_else(|| plain_inputs(&search.pieces)));
        let mut actions = Vec::from_iter(search.pieces.iter().map(|told| format!("tell({told})")));
        for test in &search.pieces {
            for result in
                search.pieces.iter().filter(|piece| *piece != test).chain([&Constraint::FALSE])
            {
                actions.push(format!("ask({test}) -> tell({result})"));
                actions.extend(
                    search.is_timed.then(|| format!("now ({test}) then stop else tell({result})")),
                );
            }
        }
        let delays = 0..=if search.is_timed { INSTANTS } else { 0 };
        let delayed = delays.flat_map(|delay| {
            actions.iter().map(move |action| "ask(true) -> ".repeat(delay) + action)
        });
        let all = Vec::from_iter(["stop".to_owned()].into_iter().chain(delayed));
        let can_hide =
            search.claim.instance.theory.definition.grammar.outlined("exists _ . _").is_some();
        for hidden in [None]
            .into_iter()
            .chain(search.hideable.clone().into_iter().filter(|_| can_hide).map(Some))
        {
            for beside in &all {
                if let found @ Some(_) =
                    self.try_context(search, &on_inputs, (beside, hidden.as_slice()))?
                {
                    return Ok(found);
                }
            }
        }
        Ok(None)
    }

    /// How the sequences compare, in words; and for abstract ones a context made from the difference.
    fn by_sequences(
        &mut self,
        search: &mut Search,
        is_abstract: bool,
        length: u32,
    ) -> Result<(Comparison, String, Option<Answer>), Limit> {
        let mut reactions = Reactions::of(search.claim.machine(self.solver)?, is_abstract)?;
        let (comparison, mut context) = (compare(&mut reactions, length, &self.budget)?, None);
        self.settings.note_rules_of(&mut reactions.machine);
        let how = match &comparison {
            Comparison::Same(_) => {
                "the agents have the same sequences of every length, over their own variables"
                    .into()
            }
            Comparison::Alike => format!(
                "the agents have the same sequences of up to {}",
                counted(length as usize, "pair")
            ),
            Comparison::Apart(side, pairs) => {
                let [first_input, _] = pairs[0];
                context = is_abstract.then(|| {
                    (
                        observer(&reactions, pairs, &search.diverge),
                        constraint(&reactions, first_input),
                    )
                });
                let pair = |&[input, output]: &[usize; 2]| {
                    format!(
                        "<{}, {}>",
                        constraint(&reactions, input),
                        constraint(&reactions, output)
                    )
                };
                format!(
                    "only the {} agent has the sequence {}",
                    ["first", "second"][*side],
                    String::from_iter(pairs.iter().map(pair))
                )
            }
        };
        drop(reactions);
        let try_context = |(beside, input): (String, _)| {
            self.try_context(search, &search.claim.on(vec![input]), (&beside, &[]))
        };
        Ok((comparison, how, context.map(try_context).transpose()?.flatten()))
    }

    pub(super) fn interchangeable(&mut self, claim: &Claim) -> Result<Answer, Limit> {
        let search = &mut self.search(claim)?;
        let mut result = self.small_contexts(search);
        if search.is_timed && claim.inputs.is_none() && matches!(result, Ok(None)) {
            result = self.by_sequences(search, true, LENGTH).map(|(_, _, answer)| answer);
        }
        match result {
            Ok(Some(answer)) => Ok(answer),
            Err(limit) if search.tried == 0 => Err(limit),
            _ if search.tried == 0 => Err(Limit::Size("the runs in a context")),
            _ => Ok(Answer::Tested(format!(
                "none of {} tells the agents apart",
                counted(search.tried, "context")
            ))),
        }
    }

    pub(super) fn sequences(
        &mut self,
        claim: &Claim,
        kind: reactive::Sequences,
        length: u32,
    ) -> Result<Found, Limit> {
        let search = &mut self.search(claim)?;
        let (comparison, mut how, mut context) =
            self.by_sequences(search, kind != reactive::Sequences::Same, length)?;
        let sequences = match comparison {
            Comparison::Apart(_, pairs) => Some(Sequences::Apart(pairs)),
            Comparison::Same(arrivals) => Some(Sequences::Same(arrivals)),
            Comparison::Alike => None,
        };
        let proof = if kind == reactive::Sequences::FullyAbstract {
            if context.is_none() {
                context = self.small_contexts(search)?;
            }
            how += &match &context {
                Some(Answer::Fails(.., Some(why))) => format!("; {why}"),
                _ => format!("; none of {} tells them apart", counted(search.tried, "context")),
            };
            match (sequences, context) {
                (Some(sequences), Some(Answer::Fails(inputs, proof, _))) => {
                    Some(Proof::Abstraction {
                        sequences,
                        context: refutation(claim, &inputs, proof).into(),
                    })
                }
                (None | Some(Sequences::Same(_)), None) => None,
                _ => return Err(Limit::Unsupported(how)),
            }
        } else {
            sequences.map(Proof::Sequences)
        };
        let method = method(&Property::Sequences(kind, length));
        Ok(match proof {
            Some(proof) => Found::evidence(method, Evidence::Reactive(proof)).with_remark(how),
            None => Found::tested(method, how),
        })
    }
}
