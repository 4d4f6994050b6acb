//! Claims, and the files that hold them.
//!
//! A [`Claim`] stands alone. It prints as a claim file with exactly the declarations that it
//! needs, and reading that file gives the same claim.

mod context;
mod files;
mod format;
pub mod general;
mod printer;
mod programs;
mod reader;
mod systems;

use std::sync::Arc;

pub use context::{Context, with_input};
pub use format::{Format, has_extension};
pub use reader::{
    read_agent, read_comparison, read_context, read_file, read_lltp, read_pnml, read_sequent,
    read_statement, read_text,
};
pub(crate) use reader::{skip_claim, variables as read_variables};
pub use systems::read_systems;

use crate::program::{Calls, Program};
use crate::term::Name;
use crate::text::{Dialect, Error, Parsed, Parser, Print, Scope, Source};
use crate::{aut, cc, chr, defined, ill, lcc, lo, net, system, timed};

#[derive(Clone, Debug)]
pub struct Claim {
    pub name: Name,
    /// Whether `not` stands before it an odd number of times.
    pub negated: bool,
    pub about: About,
    /// Where the text may not mean what its author thinks. They are no part of the statement.
    pub warnings: Vec<Error>,
}

impl Claim {
    /// A claim without `not` and without warnings.
    pub fn new(name: impl Into<Name>, about: About) -> Self {
        Self { name: name.into(), negated: false, about, warnings: Vec::new() }
    }
}

/// What a claim says, apart from any `not`.
#[derive(Clone, Debug)]
pub enum About {
    Cc(Theory<cc::Agent>, cc::Property),
    Lcc(lcc::Theory, lcc::Property),
    Lo(lo::Program, lo::Property),
    Chr(Arc<chr::Program>, chr::Property),
    Timed(timed::Theory, timed::Property),
    /// One of the claims that all calculi share.
    Shared(Arc<system::Shared>),
    /// The rules of a defined calculus derive it.
    Derived(defined::Instance, defined::Premise),
    /// Every instance of the law holds. It may have no metavariables, and then is its one instance.
    General(Arc<general::General>),
    /// The sequent is provable.
    Ill(Arc<ill::Sequent>),
    /// The two transition systems are related.
    Aut(Arc<aut::Comparison>),
    /// The net is safe.
    Net(Arc<net::Net>),
}

/// The declarations of a claim file.
#[derive(Clone, Debug)]
pub struct Theory<A, D = ()> {
    pub(crate) variables: Arc<Scope>,
    pub program: Arc<Program<A>>,
    /// What the calculus's own statements declare.
    pub declarations: Arc<D>,
}

/// A calculus of agents, as claim files see it.
pub(crate) trait Language: Calls + Print + Clone {
    type Property: Print;
    type Declarations: Clone + Default;
    const DIALECT: Dialect;
    /// The words that start an agent, and so cannot name one.
    const KEYWORDS: &[&str];
    /// The words that start a statement.
    const STATEMENTS: &[&'static str] = &["agent", "claim", "var", "use"];

    /// What to say of a cycle of calls that nothing guards.
    const UNGUARDED: &str = "expected a prefix such as `ask(c) ->` before one of these calls";

    fn calculus(declared: &Self::Declarations) -> &'static str;
    fn read(parser: &mut Parser) -> Parsed<Self>;
    fn read_property(parser: &mut Parser, declared: &Self::Declarations) -> Parsed<Self::Property>;
    /// Some claim about one agent, to carry it.
    fn holder(agent: Self) -> Self::Property;
    fn agents(property: &Self::Property) -> Vec<&Self>;
    fn about(theory: Theory<Self, Self::Declarations>, property: Self::Property) -> About;

    /// Reads the rest of a statement that only this calculus has.
    fn declare(_: &mut Parser, _keyword: &str, _: &mut Self::Declarations) -> Parsed<()> {
        Ok(())
    }

    /// Those statements, as far as the claim needs them.
    fn statements(_: &Self::Declarations, _: &Self::Property) -> Vec<String> {
        Vec::new()
    }

    /// The agent that a file in another syntax stands for, if the calculus knows its extension.
    fn foreign(_: &std::path::Path) -> Option<fn(&Source) -> Parsed<Self>> {
        None
    }
}

impl<A, D> Theory<A, D> {
    /// Some claim about the agent, so that its definitions are known to be used.
    pub(crate) fn carrying(&self, agent: A) -> About
    where
        A: Language<Declarations = D>,
        D: Clone,
    {
        A::about(self.clone(), A::holder(agent))
    }

    /// Reads the whole of a text that a certificate holds, with its generated names.
    pub(crate) fn fragment<T>(
        &self,
        text: &str,
        read: impl FnOnce(&mut Parser) -> Parsed<T>,
    ) -> Parsed<T>
    where
        A: Language<Declarations = D>,
    {
        let source = Source::new("evidence", text);
        let mut parser = Parser::new(&source, A::DIALECT);
        parser.scope = (*self.variables).clone();
        (parser.generated_names, parser.calculus) = (true, A::calculus(&self.declarations));
        let result = read(&mut parser)?;
        parser.expect_end()?;
        parser.check_calls(&self.program, A::KEYWORDS)?;
        Ok(result)
    }
}
