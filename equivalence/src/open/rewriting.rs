//! Equality saturation in egg, with the premises of a claim and the laws of its definition as rewrites.
//!
//! The attributes of operators are rewrites too, and constraints that the solver finds equivalent are merged.
//! The kernel takes both for granted, so their steps are left out of a chain.

use calculus::constraint::Oracle;
use calculus::limit::{Budget, Limit};
use calculus::open::Relation;
use egg::{
    AstSize, EGraph, ENodeOrVar, Extractor, FlatTerm, Id, Language, Pattern, PatternAst, RecExpr,
    Searcher, Symbol, Var,
};
use kernel::law::Equation;
use rustc_hash::FxHashSet;

use super::terms::{Expression, Head, Terms};

const ROUNDS: usize = 8;
const NODES: usize = 4_000;
/// The most matches of one rewrite in one round.
const MATCHES: usize = 300;
/// The most classes of constraints that are compared with each other.
const CONSTRAINTS: usize = 40;
/// The name of the rewrites that a chain leaves out.
const GRANTED: &str = "granted";

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
struct Node(Head, Vec<Id>);

impl Language for Node {
    type Discriminant = Head;

    fn discriminant(&self) -> Head {
        self.0
    }

    fn matches(&self, other: &Self) -> bool {
        self.0 == other.0 && self.1.len() == other.1.len()
    }

    fn children(&self) -> &[Id] {
        &self.1
    }

    fn children_mut(&mut self) -> &mut [Id] {
        &mut self.1
    }
}

/// Why one term may stand for another.
#[derive(Clone)]
pub enum Move {
    Premise {
        part: usize,
        is_reversed: bool,
    },
    /// The law at this position of the definition.
    Law {
        law: usize,
        values: Vec<Expression>,
        is_reversed: bool,
    },
    /// No rewrite joins the two.
    Gap,
}

struct Rewrite {
    sides: [Expression; 2],
    /// `None` for an attribute.
    kind: Option<Move>,
}

pub struct Rewriter<'a, 't> {
    equation: &'a Equation<'a>,
    terms: &'a mut Terms<'t>,
    graph: EGraph<Node, ()>,
    rewrites: Vec<Rewrite>,
}

fn variable(meta: usize) -> Var {
    Var::from_u32(meta as u32)
}

fn metavariables(Expression(head, parts): &Expression) -> Vec<usize> {
    if let Head::Meta(meta) = head {
        vec![*meta]
    } else {
        parts.iter().flat_map(metavariables).collect()
    }
}

fn ast(expression: &Expression) -> PatternAst<Node> {
    fn add(Expression(head, parts): &Expression, ast: &mut PatternAst<Node>) -> Id {
        let node = Node(*head, parts.iter().map(|part| add(part, ast)).collect());
        ast.add(if let Head::Meta(meta) = head {
            ENodeOrVar::Var(variable(*meta))
        } else {
            ENodeOrVar::ENode(node)
        })
    }
    let mut ast = PatternAst::default();
    add(expression, &mut ast);
    ast
}

fn ground(expression: &Expression) -> RecExpr<Node> {
    ast(expression).try_into().unwrap_or_default()
}

fn expression(term: &RecExpr<Node>, id: Id) -> Expression {
    Expression(term[id].0, term[id].1.iter().map(|&part| expression(term, part)).collect())
}

fn flat(term: &FlatTerm<Node>) -> Expression {
    Expression(term.node.0, term.children.iter().map(flat).collect())
}

/// Notes what stands at the metavariables of a pattern that the term matches.
fn note_values(Expression(head, parts): &Expression, term: &Expression, values: &mut [Expression]) {
    if let Head::Meta(meta) = head {
        values[*meta] = term.clone();
    }
    parts.iter().zip(&term.1).for_each(|(part, own)| note_values(part, own, values));
}

impl<'a, 't> Rewriter<'a, 't> {
    pub fn new(
        equation: &'a Equation,
        terms: &'a mut Terms<'t>,
        relation: Relation,
        uses_laws: bool,
    ) -> Self {
        let (definition, mut rewrites) = (&equation.setting.theory.definition, Vec::new());
        let [first, second, third] = [0, 1, 2].map(|meta| Expression(Head::Meta(meta), Vec::new()));
        for (number, own) in definition.grammar.productions.iter().enumerate() {
            let join = |left: &Expression, right: &Expression| {
                Expression(Head::Phrase(number), vec![left.clone(), right.clone()])
            };
            let (nested, turned) =
                (join(&join(&first, &second), &third), join(&first, &join(&second, &third)));
            let mut granted = Vec::from_iter(
                own.is_commutative.then(|| [join(&first, &second), join(&second, &first)]),
            );
            granted.extend(
                own.is_associative()
                    .then(|| [[nested.clone(), turned.clone()], [turned, nested]])
                    .into_iter()
                    .flatten(),
            );
            granted.extend(own.unit.map(|unit| {
                [join(&first, &Expression(Head::Phrase(unit), Vec::new())), first.clone()]
            }));
            rewrites.extend(granted.into_iter().map(|sides| Rewrite { sides, kind: None }));
        }
        for known in equation.premises.iter().filter(|known| known.relation != Relation::Simulates)
        {
            let sides = known.sides.each_ref().map(|side| terms.expression(side));
            rewrites.push(Rewrite {
                sides,
                kind: Some(Move::Premise { part: known.part, is_reversed: false }),
            });
        }
        for (law, own) in definition
            .laws
            .iter()
            .enumerate()
            .filter(|(_, own)| uses_laws && Relation::from(own.relation).implies(relation))
        {
            let [Some(left), Some(right)] =
                own.sides.each_ref().map(|side| terms.pattern(side, &own.metavariables))
            else {
                continue;
            };
            for (sides, is_reversed) in
                [([left.clone(), right.clone()], false), ([right, left], true)]
            {
                let found = FxHashSet::from_iter(metavariables(&sides[0]));
                if found.len() == own.metavariables.len() && !matches!(sides[0].0, Head::Meta(_)) {
                    rewrites.push(Rewrite {
                        sides,
                        kind: Some(Move::Law { law, values: Vec::new(), is_reversed }),
                    });
                }
            }
        }
        Self { equation, terms, graph: EGraph::default().with_explanations_enabled(), rewrites }
    }

    fn tree(&self, id: Id) -> Result<calculus::defined::Tree, Limit> {
        let term = self.graph.id_to_expr(id);
        self.terms.tree(&expression(&term, term.root()))
    }

    /// Applies each rewrite wherever it matches. False if that changes nothing.
    fn round(&mut self, oracle: &mut dyn Oracle, budget: &Budget) -> Result<bool, Limit> {
        let (mut found, mut has_changed) = (Vec::new(), false);
        for (position, rewrite) in self.rewrites.iter().enumerate() {
            for values in Pattern::new(ast(&rewrite.sides[0]))
                .search_with_limit(&self.graph, MATCHES)
                .into_iter()
                .flat_map(|own| own.substs)
            {
                budget.check()?;
                if let Some(Move::Law { law, .. }) = rewrite.kind {
                    let law = &self.equation.setting.theory.definition.laws[law];
                    let trees = (0..law.metavariables.len())
                        .filter(|_| !law.conditions.is_empty())
                        .map(|meta| self.tree(values[variable(meta)]));
                    if !law.conditions.is_empty()
                        && !self.equation.meets(
                            &law.conditions,
                            &trees.collect::<Result<Vec<_>, _>>()?,
                            oracle,
                        )?
                    {
                        continue;
                    }
                }
                found.push((position, values));
            }
        }
        for (position, values) in found {
            let Rewrite { sides, kind } = &self.rewrites[position];
            let name = kind.as_ref().map_or(GRANTED.into(), |_| position.to_string());
            let (_, is_new) =
                self.graph.union_instantiations(&ast(&sides[0]), &ast(&sides[1]), &values, name);
            has_changed |= is_new;
        }
        self.graph.rebuild();
        Ok(self.merge_constraints(oracle)? || has_changed)
    }

    fn merge_constraints(&mut self, oracle: &mut dyn Oracle) -> Result<bool, Limit> {
        let mut classes = Vec::from_iter(
            self.graph
                .classes()
                .filter(|class| self.terms.is_constraint(class.nodes[0].0))
                .map(|class| class.id),
        );
        classes.sort_unstable();
        let (mut distinct, mut has_changed) = (Vec::new(), false);
        'classes: for id in classes.into_iter().take(CONSTRAINTS) {
            let own = self.tree(id)?;
            for (other, tree) in &distinct {
                if self.equation.are_same([&own, tree], false, oracle)? {
                    has_changed |= self.graph.union_trusted(id, *other, GRANTED);
                    continue 'classes;
                }
            }
            distinct.push((id, own));
        }
        self.graph.rebuild();
        Ok(has_changed)
    }

    /// The context, the two terms in its hole and the reason, for the one rewrite that leads to a term of an
    /// explanation.
    fn move_to(
        &mut self,
        before: &Expression,
        after: &FlatTerm<Node>,
    ) -> Option<(Expression, [Expression; 2], Move)> {
        let Some(name) = after.forward_rule.or(after.backward_rule) else {
            let (position, (context, sides, kind)) =
                before.1.iter().zip(&after.children).enumerate().find_map(
                    |(position, (before, after))| Some((position, self.move_to(before, after)?)),
                )?;
            let mut whole = before.clone();
            whole.1[position] = context;
            return Some((whole, sides, kind));
        };
        let (rewrite, is_backward) = (
            &self.rewrites[Symbol::as_str(&name).parse::<usize>().ok()?],
            after.forward_rule.is_none(),
        );
        let (sides, mut kind) = ([before.clone(), flat(after)], rewrite.kind.clone()?);
        if let Move::Law { law, values, .. } = &mut kind {
            *values = vec![
                before.clone();
                self.equation.setting.theory.definition.laws[*law].metavariables.len()
            ];
            note_values(&rewrite.sides[0], &sides[usize::from(is_backward)], values);
        }
        if let Move::Law { is_reversed, .. } | Move::Premise { is_reversed, .. } = &mut kind {
            *is_reversed ^= is_backward;
        }
        Some((self.terms.hole(), sides, kind))
    }

    fn explained(
        &mut self,
        [from, to]: [&Expression; 2],
    ) -> Vec<(Expression, [Expression; 2], Move)> {
        let terms = self
            .graph
            .explain_equivalence(&ground(from), &ground(to))
            .make_flat_explanation()
            .clone();
        terms.windows(2).filter_map(|pair| self.move_to(&flat(&pair[0]), &pair[1])).collect()
    }

    /// The way from one side of the equation to the other. If the rewrites do not join them, it has a gap
    /// between their smallest forms.
    pub fn moves(
        mut self,
        oracle: &mut dyn Oracle,
        budget: &Budget,
    ) -> Result<Vec<(Expression, [Expression; 2], Move)>, Limit> {
        let [left, right] = self.equation.sides.each_ref().map(|side| self.terms.expression(side));
        let ends = [&left, &right].map(|side| self.graph.add_expr(&ground(side)));
        for premise in
            self.rewrites.iter().filter(|own| matches!(own.kind, Some(Move::Premise { .. })))
        {
            self.graph.add_expr(&ground(&premise.sides[0]));
        }
        self.graph.rebuild();
        for _ in 0..ROUNDS {
            if self.graph.find(ends[0]) == self.graph.find(ends[1])
                || self.graph.total_size() > NODES
                || !self.round(oracle, budget)?
            {
                break;
            }
        }
        if self.graph.find(ends[0]) == self.graph.find(ends[1]) {
            return Ok(self.explained([&left, &right]));
        }
        let extractor = Extractor::new(&self.graph, AstSize);
        let smallest = ends
            .map(|end| extractor.find_best(end))
            .map(|(_, term)| expression(&term, term.root()));
        let (first, last) =
            (self.explained([&left, &smallest[0]]), self.explained([&smallest[1], &right]));
        Ok(first
            .into_iter()
            .chain([(self.terms.hole(), smallest, Move::Gap)])
            .chain(last)
            .collect())
    }
}
