//! The claims about time units, as questions about Büchi automata.
//!
//! Counterexamples come from an automaton with no more runs than the agent, and proofs from one with no
//! fewer. The two differ only where copies of an agent that chooses pile up, as those of `eventually A`
//! do in `always eventually A`. Each attempt tells more of those copies apart.

use calculus::limit::Limit;
use calculus::reactive::{Claim, Count, Property, Word};
use explore::reactive::inclusion::{Comparison, Explored};
use explore::system::States;
use kernel::reactive::{Alphabet, Proof, Runs};

use super::{Answer, Engine};
use crate::words::counted;

/// The numbers of copies that are told apart, in one attempt after another.
const COPIES: [u32; 4] = [1, 2, 4, 8];

enum Emptiness {
    /// A lasso or ranks, and the most letters of the claim's word that a run has had.
    Decided(Box<Runs>, usize),
    /// No lasso was found with up to this many copies choosing apart, and no ranks either.
    Open(u32),
}

fn bounded(copies: u32) -> Answer {
    Answer::Tested(format!(
        "no counterexample in which at most {copies} copies of an agent choose apart"
    ))
}

impl Engine<'_> {
    /// What one automaton shows, if that is true of the agent too.
    fn attempt(
        &mut self,
        claim: &Claim,
        copies: u32,
        blurs: bool,
    ) -> Result<Option<Emptiness>, Limit> {
        let automaton = &mut claim.automaton(copies, blurs, self.solver)?;
        let proof = claim.with_system(automaton, |system| {
            let start = system.start(0, None)?;
            States::apart(system, start, &self.budget).cycles()
        });
        self.settings.note_rules_of(automaton);
        let runs = Runs { copies, proof: proof? };
        let is_sound = !automaton.units.is_approximate || blurs != runs.is_lasso();
        Ok(is_sound.then(|| Emptiness::Decided(runs.into(), automaton.furthest())))
    }

    fn emptiness(&mut self, claim: &Claim) -> Result<Emptiness, Limit> {
        // In a finite word the copies are few, and all are told apart.
        let is_finite =
            matches!(claim.property, Property::Responds(Word { repeats_from: None, .. }));
        let levels = if is_finite || claim.property == Property::Results(Count::AtLeastOne) {
            &[u32::MAX][..]
        } else {
            &COPIES
        };
        for (round, &copies) in levels.iter().enumerate() {
            for blurs in [true, false] {
                match self.attempt(claim, copies, blurs) {
                    Ok(Some(found)) => return Ok(found),
                    Ok(None) => {}
                    Err(Limit::Unsupported(_)) if blurs => {}
                    Err(_) if round > 0 => return Ok(Emptiness::Open(levels[round - 1])),
                    Err(limit) => return Err(limit),
                }
            }
        }
        Ok(Emptiness::Open(levels[levels.len() - 1]))
    }

    pub(super) fn responds(&mut self, claim: &Claim, word: &Word) -> Result<Answer, Limit> {
        match self.emptiness(claim)? {
            Emptiness::Decided(runs, _) if runs.is_lasso() => {
                Ok(Answer::Holds(Proof::Runs(*runs), "a run gives these outputs".into()))
            }
            Emptiness::Decided(runs, unit) => {
                let [_, output] = &word.letters[unit];
                let how = format!(
                    "no run that gives the outputs before it gives {output} in time unit {}",
                    unit + 1
                );
                Ok(Answer::Fails(Vec::new(), Proof::Runs(*runs), Some(how)))
            }
            Emptiness::Open(_) => Err(Limit::Size("the copies of an agent")),
        }
    }

    pub(super) fn satisfies(&mut self, claim: &Claim) -> Result<Answer, Limit> {
        Ok(match self.emptiness(claim)? {
            Emptiness::Decided(runs, _) if runs.is_lasso() => {
                Answer::Fails(claim.inputs.clone().unwrap_or_default(), Proof::Runs(*runs), None)
            }
            Emptiness::Decided(runs, _) => {
                let states = counted(runs.proof.listing.states.len(), "state");
                let how = match claim.property {
                    Property::Results(_) => format!("{states} in all"),
                    _ => format!("no fair run through {states} breaks the formula"),
                };
                Answer::Holds(Proof::Runs(*runs), how)
            }
            Emptiness::Open(copies) => bounded(copies),
        })
    }

    pub(super) fn included(
        &mut self,
        claim: &Claim,
        is_quiescent: bool,
        is_mutual: bool,
    ) -> Result<Answer, Limit> {
        let agents = claim.machine(self.solver)?.agents;
        if agents[0] == agents[1] {
            return Ok(Answer::Holds(
                Proof::Inclusions(Vec::new()),
                "the agents are the same".into(),
            ));
        }
        for (round, copies) in COPIES.into_iter().enumerate() {
            match self.compare(claim, copies, is_quiescent, is_mutual) {
                Ok(Some(answer)) => return Ok(answer),
                Ok(None) => {}
                Err(_) if round > 0 => return Ok(bounded(COPIES[round - 1])),
                Err(limit) => return Err(limit),
            }
        }
        Ok(bounded(COPIES[COPIES.len() - 1]))
    }

    fn explored(
        &mut self,
        (claim, agent): (&Claim, usize),
        (copies, blurs): (u32, bool),
        alphabet: &mut Alphabet,
    ) -> Result<Explored, Limit> {
        let automaton = &mut claim.automaton(copies, blurs, self.solver)?;
        let explored = Explored::of(automaton, agent, alphabet, &self.budget);
        self.settings.note_rules_of(automaton);
        explored
    }

    /// Each agent has an automaton with no fewer runs than it and one with no more. Mostly they are one.
    fn compare(
        &mut self,
        claim: &Claim,
        copies: u32,
        is_quiescent: bool,
        is_mutual: bool,
    ) -> Result<Option<Answer>, Limit> {
        let (alphabet, mut upper, mut smaller) = (&mut Alphabet::default(), Vec::new(), Vec::new());
        for agent in 0..2 {
            upper.push(self.explored((claim, agent), (copies, true), alphabet)?);
            smaller.push(
                (!upper[agent].is_exact)
                    .then(|| self.explored((claim, agent), (copies, false), alphabet))
                    .transpose()?,
            );
        }
        let lower = |side: usize| smaller[side].as_ref().unwrap_or(&upper[side]);
        let (mut inclusions, directions) = (Vec::new(), 1 + usize::from(is_mutual));
        for side in 0..directions {
            if let Comparison::Within(inclusion) =
                upper[side].compare(lower(1 - side), copies, &self.budget)?
            {
                inclusions.push(*inclusion);
            } else if let Comparison::Beyond((letters, start)) =
                lower(side).compare(&upper[1 - side], copies, &self.budget)?
            {
                let (inputs, letters) = (
                    claim.inputs.as_deref().unwrap_or_default(),
                    letters.iter().map(|&letter| alphabet.letters[letter]),
                );
                let letters = letters.map(|(input, output)| {
                    [inputs[input].clone(), alphabet.outputs.first[output].clone()]
                });
                let word =
                    Word { letters: letters.collect(), repeats_from: Some(start), is_quiescent };
                if let Some(proof) = self.lone_word(claim, side, word)? {
                    return Ok(Some(Answer::Fails(Vec::new(), proof, None)));
                }
            }
        }
        let how = "no word tells the two automata apart".into();
        Ok((inclusions.len() == directions)
            .then(|| Answer::Holds(Proof::Inclusions(inclusions), how)))
    }

    /// The proof that only this one of the agents has the word, if one is found.
    fn lone_word(
        &mut self,
        claim: &Claim,
        side: usize,
        word: Word,
    ) -> Result<Option<Proof>, Limit> {
        let [has, lacks] =
            [side, 1 - side].map(|side| self.emptiness(&claim.responding(side, word.clone())));
        let (Emptiness::Decided(has, _), Emptiness::Decided(lacks, _)) = (has?, lacks?) else {
            return Ok(None);
        };
        let letters =
            word.letters.iter().map(|letter| letter.each_ref().map(ToString::to_string)).collect();
        let repeats_from = word.repeats_from.unwrap_or(0) as u32;
        Ok((has.is_lasso() && !lacks.is_lasso()).then_some(Proof::Word {
            letters,
            repeats_from,
            is_reversed: side == 1,
            has,
            lacks,
        }))
    }
}
