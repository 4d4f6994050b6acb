//! Finds a chain between two open terms: by rewriting with premises and laws in an e-graph, and by bisimulation.

mod bisimulation;
mod rewriting;
mod terms;
mod writing;

use calculus::constraint::Oracle;
use calculus::defined::{Category, Meta, Tree};
use calculus::limit::{Budget, Limit};
use calculus::open::{Format, Need, Relation, no_proof};
use kernel::law::{Equation, Known, Reason, Step};

use rewriting::{Move, Rewriter};
use terms::{Expression, Terms};
use writing::Writer;

struct Search<'a, 'e> {
    equation: &'a Equation<'e>,
    writer: Writer<'a>,
    terms: Terms<'a>,
    format: &'a mut Option<Format>,
    oracle: &'a mut dyn Oracle,
    budget: &'a Budget,
}

type Way<'a> = &'a dyn Fn(&mut Search) -> Result<Vec<Step>, Limit>;

/// A chain that the kernel accepts, or the reason that says most about why none was found.
pub fn chain(
    equation: &Equation,
    metavariables: &[Meta],
    format: &mut Option<Format>,
    oracle: &mut dyn Oracle,
    budget: &Budget,
) -> Result<Vec<Step>, Limit> {
    let mut fault = match equation.check(&[], format, oracle) {
        Ok(()) => return Ok(Vec::new()),
        Err(fault) => fault,
    };
    let (writer, terms) = (Writer::new(equation, metavariables), Terms::new(&equation.setting));
    let mut search = Search { equation, writer, terms, format, oracle, budget };
    let relation = match equation.need {
        Need::Laws(relation) => {
            return search.by_rewriting(relation, true).and_then(|chain| search.checked(chain));
        }
        Need::Is(relation) | Need::FollowsFrom(relation) => relation,
        Need::OneStart | Need::OneAgent => {
            return Err(no_proof("this relation has proofs only by structural congruence"));
        }
    };
    equation.format(search.format, search.oracle)?;
    let has_laws = !equation.setting.theory.definition.laws.is_empty();
    let ways: [(bool, Way); 5] = [
        (!equation.premises.is_empty(), &|search| search.by_rewriting(relation, false)),
        (true, &|search| search.at_once(relation).map(|step| vec![step])),
        (true, &|search| search.inside_a_context(relation)),
        (!equation.premises.is_empty(), &|search| search.through_premises(relation)),
        (has_laws, &|search| search.by_rewriting(relation, true)),
    ];
    let mut is_telling = false;
    for (position, (_, way)) in ways.into_iter().filter(|(applies, _)| *applies).enumerate() {
        match way(&mut search).map(|chain| search.checked(chain)) {
            Ok(Ok(chain)) => return Ok(chain),
            // A chain that is found and refused shows which rule is in the way.
            Ok(Err(refusal)) if !is_telling => (fault, is_telling) = (refusal, true),
            Err(own) if position == 0 => fault = own,
            _ => {}
        }
        budget.check()?;
    }
    Err(fault)
}

impl Search<'_, '_> {
    fn checked(&mut self, chain: Vec<Step>) -> Result<Vec<Step>, Limit> {
        self.equation.check(&chain, self.format, self.oracle).map(|()| chain)
    }

    fn bisimulation(
        &mut self,
        relation: Relation,
        sides: &[Tree; 2],
        is_named: bool,
    ) -> Result<Reason, Limit> {
        let game = self.equation.game(self.equation.format(self.format, self.oracle)?, self.oracle);
        let pairs = bisimulation::pairs(
            &game,
            self.equation.start(relation, sides),
            self.oracle,
            self.budget,
        )?;
        let sides = is_named.then(|| sides.each_ref().map(|side| self.writer.text(side)));
        Ok(Reason::Bisimulation { relation: relation.name().into(), sides, pairs })
    }

    fn at_once(&mut self, relation: Relation) -> Result<Step, Limit> {
        let by = self.bisimulation(relation, &self.equation.sides, false)?;
        Ok(Step { context: writing::HOLE.into(), variables: String::new(), by })
    }

    fn step(&mut self, context: &Expression, by: Reason) -> Result<Step, Limit> {
        Ok(Step {
            context: self.writer.text(&self.terms.tree(context)?),
            variables: self.terms.undeclared(),
            by,
        })
    }

    /// The finest bisimulation that is found between two terms, as a step in a context.
    fn lemma(
        &mut self,
        context: &Expression,
        sides: [&Expression; 2],
        coarsest: Relation,
    ) -> Result<Step, Limit> {
        let sides = [self.terms.tree(sides[0])?, self.terms.tree(sides[1])?];
        let mut found = Err(no_proof(""));
        for relation in Relation::ALL.into_iter().filter(|own| own.implies(coarsest)) {
            found = found.or_else(|_| self.bisimulation(relation, &sides, true));
        }
        self.step(context, found?)
    }

    /// No step if the terms are one.
    fn link(&mut self, relation: Relation, sides: [&Tree; 2]) -> Result<Option<Step>, Limit> {
        if sides[0] == sides[1] {
            return Ok(None);
        }
        let by = self.bisimulation(relation, &sides.map(Tree::clone), true)?;
        Ok(Some(Step { context: writing::HOLE.into(), variables: String::new(), by }))
    }

    /// One or two whole premises in a row, with a bisimulation before, between and after them where the terms differ.
    fn through_premises(&mut self, relation: Relation) -> Result<Vec<Step>, Limit> {
        let equation = self.equation;
        let usable = equation.premises.iter().filter(|own| own.relation.implies(relation));
        let uses = Vec::from_iter(
            usable
                .flat_map(|own| [(own, false), (own, true)])
                .filter(|(own, is_reversed)| !is_reversed || own.relation != Relation::Simulates),
        );
        let pairs = uses.iter().flat_map(|first @ &(&Known { part, .. }, _)| {
            uses.iter()
                .filter(move |(second, _)| second.part != part)
                .map(move |second| vec![first, second])
        });
        for row in uses.iter().map(|only| vec![only]).chain(pairs) {
            self.budget.check()?;
            let (mut chain, mut term) = (Vec::new(), &equation.sides[0]);
            let found = row.into_iter().try_for_each(|&(known, is_reversed)| {
                chain.extend(self.link(relation, [term, &known.sides[usize::from(is_reversed)]])?);
                chain.push(Step {
                    context: writing::HOLE.into(),
                    variables: String::new(),
                    by: Reason::Premise { part: known.part as u32, is_reversed },
                });
                term = &known.sides[usize::from(!is_reversed)];
                Ok(())
            });
            if let Ok(last) = found.and_then(|()| self.link(relation, [term, &equation.sides[1]])) {
                return Ok(chain.into_iter().chain(last).collect());
            }
        }
        Err(no_proof("no premise leads from one side to the other"))
    }

    fn inside_a_context(&mut self, relation: Relation) -> Result<Vec<Step>, Limit> {
        let sides = self.equation.sides.each_ref().map(|side| self.terms.expression(side));
        let mut fault = no_proof("the two agents have no context in common");
        for (context, [left, right]) in self.terms.common_contexts([&sides[0], &sides[1]]) {
            match self.lemma(
                &context,
                [&left, &right],
                if relation == Relation::Congruent { Relation::Equivalent } else { relation },
            ) {
                Ok(step) => return Ok(vec![step]),
                Err(own) => fault = own,
            }
        }
        Err(fault)
    }

    /// Where the two sides do not meet, a bisimulation has to join their smallest forms.
    fn by_rewriting(&mut self, relation: Relation, uses_laws: bool) -> Result<Vec<Step>, Limit> {
        let (equation, mut chain) = (self.equation, Vec::new());
        let is_by_laws = matches!(equation.need, Need::Laws(_));
        let moves = Rewriter::new(equation, &mut self.terms, relation, uses_laws)
            .moves(self.oracle, self.budget)?;
        for (context, sides, kind) in moves {
            let by = match kind {
                Move::Premise { part, is_reversed } => {
                    Reason::Premise { part: part as u32, is_reversed }
                }
                Move::Law { law, values, is_reversed } if is_by_laws => {
                    let values = values
                        .iter()
                        .map(|own| self.terms.tree(own).map(|own| self.writer.text(&own)));
                    let name = equation.setting.theory.definition.laws[law].name.to_string();
                    Reason::Law { name, values: values.collect::<Result<_, _>>()?, is_reversed }
                }
                Move::Gap if is_by_laws => {
                    return Err(no_proof("the laws were not seen to equate the agents"));
                }
                Move::Law { .. } | Move::Gap => {
                    chain.push(self.lemma(&context, sides.each_ref(), relation)?);
                    continue;
                }
            };
            chain.push(self.step(&context, by)?);
        }
        Ok(chain)
    }
}

/// The sorts of metavariables whose values are worked out, so that a text can only name them as a whole.
pub fn is_enumerated(meta: &Meta) -> bool {
    matches!(meta.category, Some(Category::Name | Category::Phrase(1..)))
}
