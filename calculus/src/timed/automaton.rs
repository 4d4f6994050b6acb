//! The Büchi automaton of an ntcc agent (Section 4.4), run in step with an observer.
//!
//! A state accepts if nothing in it is due, and all that is put off in the unit after it becomes
//! due. So a run accepts again and again exactly if every `eventually` fires and every `until` ends.

use super::temporal::Goals;
use super::{Copies, Fact, Part, Policy, Rules, Store, Tableau};
use crate::constraint::Constraint;
use crate::limit::Limit;

pub enum Observer {
    /// Every run on these inputs.
    Free(Vec<Fact>),
    /// The runs on these inputs of which the formula is false.
    Formula(Vec<Fact>, Tableau),
    /// The runs with these inputs and outputs, which then repeat from a position, or else are free.
    Word(Vec<[Constraint; 2]>, Option<usize>),
}

#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Moment {
    /// In [`Part::quick_order`].
    pub agents: Vec<Part>,
    pub goals: Goals,
    pub position: u32,
}

pub struct Transition {
    pub input: Fact,
    pub store: Store,
    pub target: Moment,
}

pub struct Automaton<'a> {
    pub observer: &'a Observer,
    pub copies: Copies,
    /// Whether copies have been blurred or dropped so far.
    pub is_approximate: bool,
}

impl Moment {
    pub fn is_accepting(&self) -> bool {
        !self.goals.iter().any(|&(_, is_due)| is_due)
            && !self.agents.iter().any(|agent| agent.has_due())
    }
}

impl Automaton<'_> {
    pub fn start(&self, agent: &Part) -> Moment {
        let goals = if let Observer::Formula(_, tableau) = self.observer {
            vec![(tableau.negation, false)]
        } else {
            Vec::new()
        };
        Moment { agents: vec![agent.clone()], goals, position: 0 }
    }

    /// `check` is called at each choice, and may end the work.
    pub fn transitions(
        &mut self,
        rules: &mut Rules,
        at: &Moment,
        check: &dyn Fn() -> Result<(), Limit>,
    ) -> Result<Vec<Transition>, Limit> {
        let (mut position, mut output, letter) = (0, None, std::cell::OnceCell::new());
        let inputs = match self.observer {
            Observer::Free(inputs) | Observer::Formula(inputs, _) => &inputs[..],
            Observer::Word(letters, repeats_from) => {
                let Some([input, wanted]) = letters.get(at.position as usize) else {
                    // Every finite run goes on to a fair one.
                    let target = Moment { position: at.position, ..Moment::default() };
                    return Ok(vec![Transition {
                        input: Constraint::TRUE.into(),
                        store: Store::default(),
                        target,
                    }]);
                };
                let is_last = at.position as usize + 1 == letters.len();
                (position, output) = (
                    repeats_from
                        .filter(|_| is_last)
                        .map_or(at.position + 1, |position| position as u32),
                    Some(wanted),
                );
                std::slice::from_ref(letter.get_or_init(|| input.clone().into()))
            }
        };
        let (makes_due, mut transitions) = (at.is_accepting(), Vec::new());
        let policy =
            &mut Policy { copies: self.copies, makes_due, pick: &mut |_| check().map(|()| None) };
        for input in inputs {
            for response in rules.respond(&at.agents, input, policy)? {
                let wanted = output.into_iter().chain(self.copies.is_quiescent.then_some(&**input));
                if !wanted.into_iter().try_fold(true, |all, output| {
                    Ok::<_, Limit>(
                        all && rules.oracle.equivalent(&response.store.visible(), output)?,
                    )
                })? {
                    continue;
                }
                self.is_approximate |= response.is_approximate;
                let ways = match self.observer {
                    Observer::Formula(_, tableau) => {
                        tableau.next(&at.goals, makes_due, |fact| {
                            rules.entails(&response.store, fact)
                        })?
                    }
                    _ => vec![Vec::new()],
                };
                for ((store, agents), goals) in
                    std::iter::repeat_n((response.store, response.future), ways.len()).zip(ways)
                {
                    transitions.push(Transition {
                        input: input.clone(),
                        store,
                        target: Moment { agents, goals, position },
                    });
                }
            }
        }
        Ok(transitions)
    }
}
