//! The e-graph of agents, and the instances of laws that have been added to it.
//!
//! An `Id` here is one term, as it was added, and never a representative of its class. Constraints
//! are numbered up to equivalence, and a sum never has exactly one summand.

use calculus::OrderedSet;
use calculus::cc::{self, Action, Form};
use calculus::constraint::Constraint;
use calculus::defined::{Interpreter, Tree};
use calculus::limit::{Limit, Unfolding};
use calculus::substitution::Syntax;
use calculus::term::Variable;
use constraints::{Interner, Solver};
use egg::{EGraph, Id, Language};
use kernel::rewrite::Law;
use rustc_hash::FxHashMap;

/// The numbers of the valid and the unsatisfiable constraints.
pub const TRUE: u32 = 0;
pub const FALSE: u32 = 1;

#[derive(Clone, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Node {
    Stop,
    Sum(Vec<Id>),
    Prefix(Action, u32, Id),
    Parallel([Id; 2]),
    Exists(u32, Id),
}

impl Language for Node {
    type Discriminant = std::mem::Discriminant<Self>;

    fn discriminant(&self) -> Self::Discriminant {
        std::mem::discriminant(self)
    }

    fn matches(&self, other: &Self) -> bool {
        let bare = |node: &Self| node.clone().map_children(|_| Id::from(0));
        bare(self) == bare(other)
    }

    fn children(&self) -> &[Id] {
        match self {
            Self::Stop => &[],
            Self::Sum(summands) => summands,
            Self::Parallel(sides) => sides,
            Self::Prefix(_, _, next) | Self::Exists(_, next) => std::slice::from_ref(next),
        }
    }

    fn children_mut(&mut self) -> &mut [Id] {
        match self {
            Self::Stop => &mut [],
            Self::Sum(summands) => summands,
            Self::Parallel(sides) => sides,
            Self::Prefix(_, _, next) | Self::Exists(_, next) => std::slice::from_mut(next),
        }
    }
}

/// A law, and the equations that it needs.
#[derive(Clone)]
pub struct Instance {
    pub law: Law,
    pub premises: Vec<[Id; 2]>,
}

pub struct Graph<'a> {
    pub egraph: EGraph<Node, ()>,
    pub terms: FxHashMap<Node, Id>,
    /// The instances that joined two classes, by their left and right sides.
    pub instances: FxHashMap<[Id; 2], Instance>,
    /// Instances whose premises the e-graph has yet to confirm.
    conditional: Vec<([Id; 2], Instance)>,
    pub solver: &'a mut Solver,
    pub constraints: Interner,
    pub variables: OrderedSet<Variable>,
    pub results: FxHashMap<(Pass, Id), Id>,
    /// For a tree and a summand: a summand of the tree that makes the move of that one, if any does.
    pub absorbers: FxHashMap<[Id; 2], Option<Id>>,
    /// The pairs for which `tree + summand = tree` has been added.
    pub absorbed: rustc_hash::FxHashSet<[Id; 2]>,
}

/// The rewritings whose results are remembered.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Pass {
    Tree,
    Settle,
    Prepare,
    Reduce,
}

impl<'a> Graph<'a> {
    pub fn new(solver: &'a mut Solver) -> Result<Self, Limit> {
        // egg can shorten an explanation with equations that it learnt later. The premises of B6b could
        // then be explained by the very instance that needs them, and the chain would be circular.
        let egraph = EGraph::new(()).with_explanations_enabled();
        let egraph = egraph.without_explanation_length_optimization();
        let (terms, instances, conditional, constraints, variables, results) = Default::default();
        let (absorbers, absorbed) = Default::default();
        let mut graph = Self {
            egraph,
            terms,
            instances,
            conditional,
            solver,
            constraints,
            variables,
            results,
            absorbers,
            absorbed,
        };
        graph.intern(&Constraint::TRUE)?;
        graph.intern(&Constraint::FALSE)?;
        Ok(graph)
    }

    pub fn intern(&mut self, constraint: &Constraint) -> Result<u32, Limit> {
        self.constraints.intern(0, constraint, self.solver)
    }

    pub fn combine(
        &mut self,
        left: u32,
        connective: fn(&Constraint, &Constraint) -> Constraint,
        right: u32,
    ) -> Result<u32, Limit> {
        self.intern(&connective(self.constraints.get(left), self.constraints.get(right)))
    }

    pub fn add(&mut self, node: Node) -> Id {
        *self.terms.entry(node).or_insert_with_key(|node| self.egraph.add_uncanonical(node.clone()))
    }

    pub fn node(&self, term: Id) -> Node {
        self.egraph.id_to_node(term).clone()
    }

    pub fn sum(&mut self, summands: Vec<Id>) -> Id {
        if let [only] = summands[..] { only } else { self.add(Node::Sum(summands)) }
    }

    pub fn summands(&self, term: Id) -> Vec<Id> {
        if let Node::Sum(summands) = self.node(term) { summands } else { vec![term] }
    }

    /// Adds the instance `left = right` of a law, and returns `right`.
    pub fn rewrite(&mut self, left: Id, law: Law, right: Id) -> Id {
        self.join([left, right], Instance { law, premises: Vec::new() });
        right
    }

    /// As [`Self::rewrite`], but the instance counts only once its premises are known.
    pub fn rewrite_if(&mut self, left: Id, instance: Instance, right: Id) -> Id {
        self.conditional.push(([left, right], instance));
        right
    }

    fn join(&mut self, [left, right]: [Id; 2], instance: Instance) {
        if !self.have_met(left, right) {
            self.egraph.union_trusted(left, right, instance.law.to_string());
            self.instances.insert([left, right], instance);
        }
    }

    pub fn have_met(&self, left: Id, right: Id) -> bool {
        self.egraph.find(left) == self.egraph.find(right)
    }

    /// Closes the equations under congruence and the conditional instances.
    pub fn close(&mut self) -> Result<(), Limit> {
        loop {
            self.solver.budget().check()?;
            self.egraph.rebuild();
            let (ready, waiting): (Vec<_>, _) =
                std::mem::take(&mut self.conditional).into_iter().partition(|(_, instance)| {
                    instance.premises.iter().all(|&[left, right]| self.have_met(left, right))
                });
            self.conditional = waiting;
            if ready.is_empty() {
                return Ok(());
            }
            ready.into_iter().for_each(|(sides, instance)| self.join(sides, instance));
        }
    }

    /// Runs a pass on a term, once.
    pub fn once(
        &mut self,
        pass: Pass,
        term: Id,
        run: fn(&mut Self, Id) -> Result<Id, Limit>,
    ) -> Result<Id, Limit> {
        if let Some(&result) = self.results.get(&(pass, term)) {
            return Ok(result);
        }
        self.solver.budget().check()?;
        let result = calculus::deep(|| run(self, term))?;
        self.results.extend([((pass, term), result), ((pass, result), result)]);
        Ok(result)
    }

    /// Adds an agent, with its calls unfolded and its binders named by their depth.
    pub fn agent(&mut self, agent: &Tree, interpreter: &mut Interpreter) -> Result<Id, Limit> {
        self.agent_under(0, agent, interpreter, &mut Unfolding::default())
    }

    fn agent_under(
        &mut self,
        depth: u32,
        agent: &Tree,
        interpreter: &mut Interpreter,
        unfolding: &mut Unfolding,
    ) -> Result<Id, Limit> {
        unfolding.count()?;
        let form = cc::form(agent, interpreter)?;
        let mut part = |graph: &mut Self, depth, part: &Tree| {
            calculus::deep(|| graph.agent_under(depth, part, interpreter, unfolding))
        };
        let node = match form {
            Form::Stop => Node::Stop,
            Form::Call(body) => return part(self, depth, &body),
            Form::Prefix(action, constraint, next) => {
                Node::Prefix(action, self.intern(&constraint)?, part(self, depth, &next)?)
            }
            Form::Sum(summands) => Node::Sum(
                summands
                    .iter()
                    .map(|summand| part(self, depth, summand))
                    .collect::<Result<_, _>>()?,
            ),
            Form::Parallel(agents) => {
                let parts = agents.iter().map(|agent| part(self, depth, agent));
                let parts = parts.collect::<Result<Vec<_>, _>>()?.into_iter();
                let joined =
                    parts.rev().reduce(|rest, first| self.add(Node::Parallel([first, rest])));
                return Ok(joined.unwrap_or_else(|| self.add(Node::Stop)));
            }
            Form::Exists(binder, body) => {
                let variable = Variable::fresh(depth + 1, binder.sort);
                let body = part(self, depth + 1, &body.open(&[variable.clone().into()]))?;
                let (index, _) = self.variables.insert_full(variable);
                Node::Exists(index as u32, body)
            }
        };
        Ok(self.add(node))
    }
}
