//! Reads temporal formulas, whatever their atoms are.

use std::sync::Arc;

use calculus::system::Temporal;

use crate::text::{Parsed, Parser};

type ReadsAtom<'a, Leaf> = dyn FnMut(&mut Parser) -> Parsed<Temporal<Leaf>> + 'a;

/// By falling precedence: the prefixes, `until`, `and`, `or`, `implies`.
pub fn formula<Leaf>(parser: &mut Parser, atom: &mut ReadsAtom<Leaf>) -> Parsed<Temporal<Leaf>> {
    let conjunction =
        |parser: &mut Parser| parser.joined("and", |parser| until(parser, atom), Temporal::And);
    let premise = parser.joined("or", conjunction, Temporal::Or)?;
    if !parser.eat("implies") {
        return Ok(premise);
    }
    Ok(Temporal::Implies(Arc::new([premise, parser.nested(|parser| formula(parser, atom))?])))
}

fn until<Leaf>(parser: &mut Parser, atom: &mut ReadsAtom<Leaf>) -> Parsed<Temporal<Leaf>> {
    let left = operand(parser, atom)?;
    Ok(if parser.eat("until") {
        Temporal::Until(Arc::new([left, parser.nested(|parser| until(parser, atom))?]))
    } else {
        left
    })
}

fn operand<Leaf>(parser: &mut Parser, atom: &mut ReadsAtom<Leaf>) -> Parsed<Temporal<Leaf>> {
    type Prefix<Leaf> = fn(Arc<Temporal<Leaf>>) -> Temporal<Leaf>;
    let prefixes: [(&str, Prefix<Leaf>); 4] = [
        ("not", Temporal::Not),
        ("next", Temporal::Next),
        ("always", Temporal::Always),
        ("eventually", Temporal::Eventually),
    ];
    parser.nested(|parser| {
        if let Some((_, prefix)) = prefixes.iter().find(|(word, _)| parser.eat(word)) {
            Ok(prefix(operand(parser, atom)?.into()))
        } else if parser.token.is("(") && !parser.at_parenthesised_term(true) {
            parser.parenthesised(|parser| formula(parser, atom))
        } else {
            atom(parser)
        }
    })
}
