//! Turns egg's explanation of an equality into a rewrite chain for the kernel.
//!
//! Each equation is written once, after those that it rests on.

use std::rc::Rc;

use calculus::OrderedSet;
use calculus::cc::Action;
use calculus::limit::Limit;
use egg::{Id, Language, TreeTerm};
use kernel::Index;
use kernel::rewrite::{Chain, Equation, Reason, Shape};
use rustc_hash::FxHashMap;

use super::graph::{Graph, Node};

type Step = Rc<TreeTerm<Node>>;

struct Writer<'g, 'a> {
    graph: &'g mut Graph<'a>,
    chain: Chain,
    constraints: OrderedSet<u32>,
    agents: FxHashMap<Id, Index>,
    equations: FxHashMap<[Id; 2], Index>,
    /// Where each step of congruence ends. The step is kept so that its address stays its own.
    congruences: FxHashMap<*const TreeTerm<Node>, (Step, Id, Index)>,
}

pub fn explain(graph: &mut Graph, left: Id, right: Id) -> Result<Chain, Limit> {
    let mut writer = Writer::new(graph);
    let whole = writer.equality([left, right])?;
    writer.chain.equations.truncate(whole as usize + 1);
    Ok(writer.finish())
}

/// The tables for one term, which is their last agent.
pub fn listing(graph: &mut Graph, term: Id) -> Chain {
    let mut writer = Writer::new(graph);
    writer.agent(term);
    writer.finish()
}

impl<'g, 'a> Writer<'g, 'a> {
    fn new(graph: &'g mut Graph<'a>) -> Self {
        let (chain, constraints, agents, equations, congruences) = Default::default();
        Self { graph, chain, constraints, agents, equations, congruences }
    }

    fn finish(self) -> Chain {
        let variables = self.graph.variables.iter().map(ToString::to_string).collect();
        let constraints = self
            .constraints
            .iter()
            .map(|&constraint| self.graph.constraints.get(constraint).to_string());
        Chain { variables, constraints: constraints.collect(), ..self.chain }
    }

    /// An equation with exactly these sides.
    fn equality(&mut self, [left, right]: [Id; 2]) -> Result<Index, Limit> {
        if let Some(&known) = self.equations.get(&[left, right]) {
            return Ok(known);
        }
        let explanation = self.graph.egraph.explain_id_equivalence(left, right);
        let (_, links) = self.path(left, &explanation.explanation_trees)?;
        Ok(self.equation([left, right], Reason::Transitivity, links))
    }

    /// Where a path from `start` ends, and the equation of each link. Its first step is `start`.
    fn path(&mut self, start: Id, steps: &[Step]) -> Result<(Id, Vec<Index>), Limit> {
        self.graph.solver.budget().check()?;
        let (mut at, mut links) = (start, Vec::new());
        for step in &steps[1..] {
            let link;
            (at, link) = if step.forward_rule.is_some() || step.backward_rule.is_some() {
                let next = self.graph.terms[&step.node];
                (next, self.law(if step.forward_rule.is_some() { [at, next] } else { [next, at] })?)
            } else {
                calculus::deep(|| self.congruence(at, step))?
            };
            links.push(link);
        }
        Ok((at, links))
    }

    fn law(&mut self, sides: [Id; 2]) -> Result<Index, Limit> {
        if let Some(&known) = self.equations.get(&sides) {
            return Ok(known);
        }
        let instance = self.graph.instances[&sides].clone();
        let premises =
            instance.premises.iter().map(|&premise| calculus::deep(|| self.equality(premise)));
        let premises = premises.collect::<Result<_, _>>()?;
        Ok(self.equation(sides, Reason::Law(instance.law), premises))
    }

    fn congruence(&mut self, start: Id, step: &Step) -> Result<(Id, Index), Limit> {
        if let Some(&(_, end, equation)) = self.congruences.get(&Rc::as_ptr(step)) {
            return Ok((end, equation));
        }
        let (mut node, mut from) = (self.graph.node(start), Vec::new());
        for (child, steps) in node.children_mut().iter_mut().zip(&step.child_proofs) {
            let (end, links) = self.path(*child, steps)?;
            match links[..] {
                [] => {}
                [only] => from.push(only),
                _ => from.push(self.equation([*child, end], Reason::Transitivity, links)),
            }
            *child = end;
        }
        let end = self.graph.terms[&node];
        let equation = self.equation([start, end], Reason::Congruence, from);
        self.congruences.insert(Rc::as_ptr(step), (step.clone(), end, equation));
        Ok((end, equation))
    }

    fn equation(&mut self, sides: [Id; 2], by: Reason, from: Vec<Index>) -> Index {
        let [left, right] = sides.map(|side| self.agent(side));
        *self.equations.entry(sides).or_insert_with(|| {
            self.chain.equations.push(Equation { left, right, by, from });
            self.chain.equations.len() as Index - 1
        })
    }

    fn agent(&mut self, term: Id) -> Index {
        if let Some(&known) = self.agents.get(&term) {
            return known;
        }
        let shape = calculus::deep(|| match self.graph.node(term) {
            Node::Stop => Shape::Stop,
            Node::Sum(summands) => {
                Shape::Sum(summands.iter().map(|&summand| self.agent(summand)).collect())
            }
            Node::Parallel([left, right]) => Shape::Parallel(self.agent(left), self.agent(right)),
            Node::Exists(x, body) => Shape::Exists(x, self.agent(body)),
            Node::Prefix(action, c, next) => {
                let prefix = if action == Action::Ask { Shape::Ask } else { Shape::Tell };
                let (constraint, _) = self.constraints.insert_full(c);
                prefix(constraint as Index, self.agent(next))
            }
        });
        self.chain.agents.push(shape);
        self.agents.insert(term, self.chain.agents.len() as Index - 1);
        self.chain.agents.len() as Index - 1
    }
}
