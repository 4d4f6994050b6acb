//! Reads the calls of named agents, and checks them once all those agents are known.

use std::ops::Range;

use calculus::lcc::{Call, Program};
use calculus::term::Binder;

use crate::text::{CallSite, Parsed, Parser, unknown};

/// The words that start an agent, and so cannot name one.
pub const KEYWORDS: [&str; 4] = ["ask", "tell", "exists", "forall"];

impl Parser<'_> {
    /// `name` or `name(t, ...)`, to be checked later by [`Self::check_calls`].
    pub fn call(&mut self) -> Parsed<Call> {
        let span = self.token.span();
        let name = self.agent_name(&KEYWORDS)?;
        let mut typed = Ok(Vec::new());
        if self.token.is("(") {
            typed = self.parenthesised(|parser| parser.separated(",", Self::typed_term));
        }
        // What cannot be a call is most likely a misspelt `ask` or `tell`.
        let near = |keyword: &&str| strsim::osa_distance(keyword, &name) == 1;
        if (typed.is_err() || self.token.is("->") || self.token.is("=>"))
            && KEYWORDS.iter().any(near)
        {
            return Err(self.source.error(span, unknown("agent", &name, KEYWORDS.into_iter())));
        }
        let typed = typed?;
        let (terms, arguments): (Vec<_>, _) =
            typed.into_iter().map(|(term, typing, span)| (term, (typing, span))).unzip();
        self.calls.push(CallSite { name: name.clone(), span, arguments });
        Ok(Call { name, arguments: terms.into() })
    }

    /// Checks the name, arity and sorts of each call that was read.
    pub fn check_calls(&self, program: &Program) -> Parsed<()> {
        for CallSite { name, span, arguments } in &self.calls {
            let fail = |span: &Range<usize>, message| Err(self.source.error(span.clone(), message));
            let Some(definition) = program.definitions.get(name) else {
                let known = program.definitions.keys().map(|name| &**name);
                return fail(span, unknown("agent", name, known.chain(KEYWORDS)));
            };
            let (wanted, found) = (definition.parameters.len(), arguments.len());
            if wanted != found {
                let noun = if wanted == 1 { "argument" } else { "arguments" };
                return fail(span, format!("expected {wanted} {noun} for `{name}`, found {found}"));
            }
            for (Binder { sort, .. }, (typing, span)) in definition.parameters.iter().zip(arguments)
            {
                if !typing.fits(*sort) {
                    return fail(span, format!("expected a term of sort `{sort}`, found {typing}"));
                }
            }
        }
        Ok(())
    }
}

impl Parser<'_> {
    /// Reads on after `var`.
    pub fn declare_variables(&mut self) -> Parsed<()> {
        let start = self.token.start;
        for binder in self.declarations()? {
            if let Some(sort) = self.scope.insert(binder.name.clone(), binder.sort)
                && sort != binder.sort
            {
                let message = format!("`{}` is already declared with sort `{sort}`", binder.name);
                return Err(self.source.error(self.since(start), message));
            }
        }
        Ok(())
    }
}
