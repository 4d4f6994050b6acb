//! Reads CHR programs and goals in SWI-Prolog's syntax.
//!
//! Prolog clauses, and directives that cannot change the rules, are passed over. Whatever could
//! change them in a way that is not supported is refused by name.

use std::collections::BTreeSet;

use calculus::chr::{Builtin, Declarations, Program, Query, Symbol};
use calculus::prolog::{Edition, Notation};

use super::builder::Builder;
use crate::prolog::{Node, Reader, Tree};
use crate::text::{Error, Source};

/// The goals that are taken apart and never called, with their arities.
const CONTROL: [(&str, usize); 5] = [(",", 2), (";", 2), ("->", 2), ("\\+", 1), ("not", 1)];

/// The program of a whole text, which may be empty.
pub(crate) fn read_text(source: &Source) -> Result<Program, Error> {
    read(source, &mut Reader::new(source, Notation::of_chr(source.edition))?, false)
}

/// The program of a whole file.
pub(crate) fn read_file(source: &Source) -> Result<Program, Error> {
    let program = read_text(source)?;
    if program.constraints.is_empty() {
        let message = "the file declares no constraint; expected `:- chr_constraint`";
        return Err(Error::new(&source.name, message));
    }
    Ok(program)
}

/// The program from this byte to a `}`, and the byte after that brace.
pub(super) fn read_enclosed(
    source: &Source,
    start: usize,
    edition: Edition,
) -> Result<(Program, usize), Error> {
    let reader = &mut Reader::at(source, start, Notation::of_chr(edition))?;
    let program = read(source, reader, true)?;
    let unclosed = || source.error(start - 1..start, "this `{` is never closed");
    Ok((program, reader.closing().ok_or_else(unclosed)?))
}

fn read(source: &Source, reader: &mut Reader, is_enclosed: bool) -> Result<Program, Error> {
    let (mut declared, mut trees) = (Declared::default(), Vec::new());
    while !is_enclosed || reader.closing().is_none() {
        let Some(tree) = reader.clause()? else { break };
        let head = if let Some((":-", [head, _])) = tree.parts() { head } else { &tree };
        if let Some((name @ ("term_expansion" | "goal_expansion"), _)) = head.unqualified().parts()
        {
            let message = format!("`{name}` could change the rules, and is not supported");
            return Err(source.error(head.span.clone(), message));
        }
        match tree.parts() {
            Some(("end_of_file", [])) => break,
            Some(("@" | "pragma" | "<=>" | "==>", [_, _])) => trees.push(tree),
            Some((":-" | "?-", [directives])) => {
                for directive in directives.chain(",") {
                    declared.read(source, directive)?;
                    crate::prolog::obey(&mut reader.notation, source, directive)?;
                }
            }
            Some(("constraints" | "chr_type", [_])) => declared.read(source, &tree)?,
            Some(("\\", [_, _])) => {
                return Err(source.error(tree.span, "expected `<=>` and a body after these heads"));
            }
            _ => {}
        }
    }
    let (Declared { constraints, declarations }, notation) = (declared, reader.notation.clone());
    let mut builder = Builder::new(source, &constraints, &[]);
    let rules = trees.iter().map(|tree| builder.rule(tree)).collect::<Result<_, _>>()?;
    // In the first edition, modes and types have no effect.
    let declarations =
        if notation.edition == Edition::First { Declarations::default() } else { declarations };
    Ok(Program { constraints, declarations, rules, notation })
}

/// What the directives have said so far.
#[derive(Default)]
struct Declared {
    constraints: BTreeSet<Symbol>,
    declarations: Declarations,
}

impl Declared {
    fn read(&mut self, source: &Source, directive: &Tree) -> Result<(), Error> {
        match directive.parts() {
            Some(("chr_constraint" | "constraints", [all])) => {
                for declared in all.chain(",") {
                    self.constraint(source, declared.chain("#")[0])?;
                }
            }
            Some(("chr_type", [definition])) => {
                let definition = Builder::new(source, &self.constraints, &[]).term(definition);
                self.declarations.types.push(definition);
            }
            Some((name @ ("include" | "if" | "chr_preprocessor"), [_])) => {
                let message = format!("`{name}/1` could change the rules, and is not supported");
                return Err(source.error(directive.span.clone(), message));
            }
            _ => {}
        }
        Ok(())
    }

    /// Reads `leq/2`, or `leq(+int, ?any)`.
    fn constraint(&mut self, source: &Source, declared: &Tree) -> Result<(), Error> {
        let (symbol, modes) = match declared.parts() {
            Some(("/", [name, Tree { node: Node::Number(arity), .. }])) => {
                let name = name.parts().map(|(name, _)| name);
                (name.zip(arity.to_string().parse().ok()), &[][..])
            }
            Some((name, modes)) => (Some((name, modes.len())), modes),
            None => (None, &[][..]),
        };
        let is_free = |&(name, arity): &(&str, usize)| {
            Builtin::named(name, arity).is_none() && !CONTROL.contains(&(name, arity))
        };
        let (name, arity) = symbol.filter(is_free).ok_or_else(|| {
            source.error(declared.span.clone(), "expected a constraint such as `leq/2`")
        })?;
        let mut builder = Builder::new(source, &self.constraints, &[]);
        let modes = modes.iter().map(|mode| builder.term(mode)).collect();
        self.declarations.declare((name.into(), arity), modes);
        self.constraints.insert((name.into(), arity));
        Ok(())
    }
}

fn query(source: &Source, notation: Notation, known: &BTreeSet<Symbol>) -> Result<Query, Error> {
    Ok(Builder::new(source, known, &[]).query(&Reader::new(source, notation)?.goal()?))
}

/// Reads a goal, with the notation and the constraints of the program.
pub fn read_query(program: &Program, source: &Source) -> Result<Query, Error> {
    query(source, program.notation.clone(), &program.constraints)
}

/// Reads a goal of a certificate, which may have the constraints of either program.
pub fn read_evidence([program, other]: [&Program; 2], text: &str) -> Result<Query, Error> {
    let constraints = &program.constraints | &other.constraints;
    query(&Source::new("evidence", text), Notation::of_chr(program.notation.edition), &constraints)
}
