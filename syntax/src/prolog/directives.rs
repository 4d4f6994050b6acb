//! The directives that change how Prolog text is read.
//!
//! Such a directive is obeyed or refused by name. The clauses and files that a directive may call on
//! are not looked into.

use calculus::prolog::{Edition, Notation, Quoting};

use super::{Node, Tree};
use crate::text::{Error, Source};

/// Flags that change reading or arithmetic, each with the one value that is supported.
const FIXED_FLAGS: [(&str, &str); 9] = [
    ("allow_dot_in_atom", "false"),
    ("allow_variable_name_as_functor", "false"),
    ("char_conversion", "false"),
    ("character_escapes", "true"),
    ("encoding", "utf8"),
    ("iso", "false"),
    ("prefer_rationals", "false"),
    ("rational_syntax", "compatibility"),
    ("var_prefix", "false"),
];

/// The built-ins that call their arguments.
const CALLERS: &str =
    ", ; | -> *-> \\+ : call catch findall forall ignore initialization maplist once";

fn atom(tree: &Tree) -> Option<&str> {
    tree.parts().filter(|(_, arguments)| arguments.is_empty()).map(|(name, _)| name)
}

/// The name of the first call inside a goal that could change reading.
fn hidden_change(goal: &Tree) -> Option<&'static str> {
    let may_matter = |flag: &str| {
        ["double_quotes", "back_quotes"].contains(&flag)
            || FIXED_FLAGS.iter().any(|(name, _)| *name == flag)
    };
    match goal.parts()? {
        ("op", [_, ..]) => Some("op/3"),
        ("set_prolog_flag", [flag, _]) if atom(flag).is_none_or(may_matter) => {
            Some("set_prolog_flag/2")
        }
        (name, arguments) if CALLERS.split(' ').any(|caller| caller == name) => {
            arguments.iter().find_map(|part| calculus::deep(|| hidden_change(part)))
        }
        _ => None,
    }
}

/// Does to the notation what one goal of a directive does.
pub fn obey(notation: &mut Notation, source: &Source, goal: &Tree) -> Result<(), Error> {
    let refuse = |what: String| {
        let message = format!("{what} changes how the text is read, and is not supported");
        Err(source.error(goal.span.clone(), message))
    };
    match goal.unqualified().parts() {
        Some(("op", [priority, kind, names])) => declare(notation, priority, kind, names)
            .ok_or_else(|| source.error(goal.span.clone(), "expected `op(Priority, Kind, Name)`")),
        Some(("module", [_, exports])) => {
            let is_operator = |export: &&Tree| matches!(export.parts(), Some(("op", _)));
            let mut declarations = exports.list().into_iter().flatten().filter(is_operator);
            declarations.try_for_each(|declaration| obey(notation, source, declaration))
        }
        Some(("use_module" | "ensure_loaded" | "reexport", [files, ..])) => {
            for file in files.list().unwrap_or_else(|| vec![files]) {
                if let Some(("library", [path])) = file.parts()
                        && let Some(name) = path.chain("/").pop().and_then(atom)
                        // Every CHR program has its operators from the start.
                        && name != "chr"
                {
                    notation.import(name);
                }
            }
            Ok(())
        }
        _ if notation.edition == Edition::First => Ok(()),
        Some(("set_prolog_flag", [flag, value])) => match set(notation, flag, value) {
            Some(()) => Ok(()),
            None => refuse(format!("`{}`", &source.text[goal.span.clone()])),
        },
        Some(("encoding", [name])) if atom(name) != Some("utf8") && !source.text.is_ascii() => {
            refuse("`encoding/1` with anything but `utf8`".into())
        }
        Some(("expects_dialect", [name])) if atom(name) != Some("swi") => {
            refuse("`expects_dialect/1`".into())
        }
        Some(("module", [_, _, _])) => refuse("`module/3`".into()),
        // This goal runs only after the file has been read.
        Some(("initialization", [_])) => Ok(()),
        _ => hidden_change(goal)
            .map_or(Ok(()), |name| refuse(format!("`{name}` inside another goal"))),
    }
}

fn declare(notation: &mut Notation, priority: &Tree, kind: &Tree, names: &Tree) -> Option<()> {
    let Node::Number(priority) = &priority.node else { return None };
    let (priority, kind) = (priority.to_string().parse().ok()?, atom(kind)?);
    let names = names.unqualified();
    for name in names.list().unwrap_or_else(|| vec![names]) {
        let name = atom(name.unqualified()).filter(|name| *name != ",")?;
        notation.operators.declare(priority, kind, name).then_some(())?;
    }
    Some(())
}

/// Nothing is returned for a value that is not supported.
fn set(notation: &mut Notation, flag: &Tree, value: &Tree) -> Option<()> {
    let quoting = match atom(value) {
        Some("codes") => Some(Quoting::Codes),
        Some("chars") => Some(Quoting::Chars),
        Some("atom") => Some(Quoting::Atom),
        Some("string") => Some(Quoting::String),
        _ => None,
    };
    match atom(flag.unqualified())? {
        "double_quotes" => notation.double_quotes = quoting?,
        "back_quotes" => notation.back_quotes = quoting.filter(|&kind| kind != Quoting::Atom)?,
        flag => {
            let fixed = FIXED_FLAGS.iter().find(|(name, _)| *name == flag);
            fixed.is_none_or(|(_, only)| atom(value) == Some(only)).then_some(())?;
        }
    }
    Some(())
}
