//! The reader and the writer of Prolog against SWI-Prolog.
//!
//! Both sides show a term in one plain form, in which a name is the list of its codes.

use calculus::OrderedSet;
use calculus::prolog::{ARGUMENT, BRACKETS_ATOM, Edition, Notation};
use calculus::term::{EMPTY_LIST, Name, Term};
use dice::Dice;
use syntax::prolog::{Node, Reader, Tree};
use syntax::text::Source;

use crate::{cases, swipl};

const LIBRARIES: &str = "use_module(library(chr)), use_module(library(clpfd))";
const OWN_OPERATORS: &str =
    "op(200, xf, ++), op(700, xfx, both), op(700, xf, both), op(300, fy, no)";

/// Shows the term of each line of codes, or `error`. So it does with a dict, which asktell refuses.
const DRIVER: &str = r#"
show(Term) :- var(Term), !, get_attr(Term, name, Name), format("var ~w", [Name]).
show(Term) :- float(Term), !, write(float).
show(Term) :- rational(Term, Above, Below), !, format("~d/~d", [Above, Below]).
show(Term) :- string(Term), !, string_codes(Term, Codes), format("string~w", [Codes]).
show(Term) :- Term == [], !, write(nil).
show(Term) :- atom(Term), !, atom_codes(Term, Codes), write(Codes).
show(Term) :-
    \+ is_dict(Term), compound_name_arguments(Term, Name, Arguments), Name \== '.', show(Name),
    write('('), forall(member(Argument, Arguments), (show(Argument), write(' '))), write(')').
name_variable(Name = Variable) :- put_attr(Variable, name, Name).
line(Codes) :-
    append(Codes, [32, 46, 32], Clause), open_string(Clause, Stream),
    (   catch(read_term(Stream, Term, [variable_names(Names), module(user)]), _, fail),
        read_string(Stream, _, " "), maplist(name_variable, Names),
        with_output_to(string(Text), show(Term))
    ->  writeln(Text)
    ;   writeln(error)
    ),
    close(Stream).
"#;

fn codes(text: &str) -> String {
    format!(
        "[{}]",
        Vec::from_iter(text.chars().map(|letter| u32::from(letter).to_string())).join(",")
    )
}

fn shown_name(name: &str) -> String {
    match name {
        EMPTY_LIST => "nil".into(),
        BRACKETS_ATOM => codes(EMPTY_LIST),
        _ => codes(&name.replace("\0\0", "\0")),
    }
}

fn shown_compound(name: &str, arguments: Vec<String>) -> String {
    let inside = String::from_iter(arguments.iter().map(|argument| format!("{argument} ")));
    shown_name(name) + &if arguments.is_empty() { inside } else { format!("({inside})") }
}

fn shown(tree: &Tree) -> String {
    match &tree.node {
        Node::Variable(name) => format!("var {name}"),
        Node::Number(number) => format!("{}/{}", number.numerator(), number.denominator()),
        Node::Float(_) => "float".into(),
        Node::String(text) => format!("string{}", codes(text)),
        Node::Compound(name, arguments) => {
            shown_compound(name, arguments.iter().map(shown).collect())
        }
        Node::Block(..) | Node::Foreign(_) => "foreign".into(),
    }
}

fn shown_term(term: &Term) -> String {
    match term {
        Term::Apply(name, arguments) => {
            shown_compound(name, arguments.iter().map(shown_term).collect())
        }
        Term::Number(number) => format!("{number}/1"),
        _ => "var X".into(),
    }
}

fn read(text: &str, notation: &Notation) -> Option<Tree> {
    Reader::new(&Source::new("test", text), notation.clone()).ok()?.goal().ok()
}

fn notation(directives: &str) -> Notation {
    let mut notation = Notation::of_chr(Edition::Current);
    for directive in read(directives, &notation).unwrap().chain(",") {
        syntax::prolog::obey(&mut notation, &Source::new("test", directives), directive).unwrap();
    }
    notation
}

/// What SWI-Prolog makes of each text after the directives.
fn theirs(directives: &str, texts: &[String]) -> Option<Vec<String>> {
    let lines = String::from_iter(texts.iter().map(|text| format!(":- line({}).\n", codes(text))));
    let script = format!("{DRIVER}\n:- {directives}.\n{lines}");
    let output = swipl::run(tempfile::tempdir().unwrap().path(), &script)?;
    assert_eq!(output.lines().count(), texts.len());
    Some(output.lines().map(String::from).collect())
}

/// Asserts that each text which SWI-Prolog reads is read as the same term, and counts those.
fn compare(directives: &str, texts: &[String]) -> Option<usize> {
    let (notation, terms) = (notation(directives), theirs(directives, texts)?);
    let accepted = Vec::from_iter(texts.iter().zip(terms).filter(|(_, term)| term != "error"));
    let differing = Vec::from_iter(accepted.iter().filter_map(|(text, term)| {
        let ours = read(text, &notation).map(|tree| shown(&tree));
        let is_foreign = ours.as_ref().is_some_and(|ours| ours.contains("foreign"));
        (ours.as_ref() != Some(term) && !is_foreign)
            .then(|| format!("{text:?}: {ours:?}, not {term}"))
    }));
    assert!(differing.is_empty(), "{}", differing[..differing.len().min(30)].join("\n"));
    Some(accepted.len())
}

/// The names of all operators, as SWI-Prolog lists them.
fn operators(directives: &str) -> Option<Vec<String>> {
    let script = format!(":- {directives}.\n:- forall(current_op(_, _, Name), writeln(Name)).");
    let output = swipl::run(tempfile::tempdir().unwrap().path(), &script)?;
    let mut names = Vec::from_iter(OrderedSet::from_iter(output.lines().map(String::from)));
    names.retain(|name| name != ".");
    names.sort();
    Some(names)
}

#[test]
fn any_two_operators_group_as_in_swi_prolog() {
    let Some(names) = operators(LIBRARIES) else { return };
    let pairs = names.iter().flat_map(|this| names.iter().map(move |that| (this, that)));
    let shapes = |(this, that)| [format!("a {this} b {that} c"), format!("{this} a {that} b")];
    let texts = Vec::from_iter(pairs.flat_map(shapes));
    assert!(compare(LIBRARIES, &texts).unwrap() > texts.len() / 3);
}

fn expression(dice: &mut Dice, operators: &[&str], depth: u32) -> String {
    let leaves = ["a", "X", "1", "-1", "2.5", "[]", "'[]'", "{}", "'A b'", "\"s\"", "`c`", "!"];
    let blank = |dice: &mut Dice| dice.pick(&[" ", " ", " ", "", "/* c */ "]);
    let (operator, before, after) = (dice.pick(operators), blank(dice), blank(dice));
    let shape = dice.u32(..if depth == 0 { 4 } else { 16 });
    let leaf = dice.pick(&leaves);
    let mut part = || expression(dice, operators, depth - 1);
    match shape {
        0..3 => leaf.into(),
        3 => operator.into(),
        4..9 => format!("{}{before}{operator}{after}{}", part(), part()),
        9 => format!(
            "{}{after}{}",
            ["-", "\\+", "dynamic", "no", "?", "\\"][depth as usize + before.len() % 3],
            part()
        ),
        10 => format!("{} {}", part(), if after.is_empty() { "both" } else { "++" }),
        11 => format!("({})", part()),
        12 => format!("f({},{after}{})", part(), part()),
        13 => format!("[{}|{}]", part(), part()),
        14 => format!("{{{}}}", part()),
        _ => format!("{operator}({})", part()),
    }
}

#[test]
fn expressions_are_read_as_in_swi_prolog() {
    let directives = format!("{LIBRARIES}, {OWN_OPERATORS}");
    let Some(names) = operators(&directives) else { return };
    let usual = ["-", "+", "*", "=", ":", ",", "|", "\\", "mod", "^", ";", "\\+"].repeat(6);
    let names = Vec::from_iter(names.iter().map(String::as_str).chain(usual));
    let text = |seed| expression(&mut Dice::seeded(seed), &names, 1 + seed as u32 % 3);
    let texts = Vec::from_iter((0..cases(3_000)).map(text));
    assert!(compare(&directives, &texts).unwrap() > texts.len() / 3);
}

fn token(dice: &mut Dice) -> String {
    let some = |dice: &mut Dice, pieces: &[&str]| {
        String::from_iter((0..dice.u32(..4)).map(|_| dice.pick(pieces)))
    };
    let in_number =
        ["0", "1", "7", "16", "'", "_", " ", "_\n", "x", "b", "o", "f", "r", ".", "e", "-"];
    let in_text = [
        "a",
        "é",
        " ",
        "\n",
        "''",
        "\"\"",
        "``",
        "[]",
        "%",
        "/*",
        "1",
        "\\n",
        "\\\\",
        "\\'",
        "\\e",
        "\\s",
        "\\0\\",
        "\\101",
        "\\x41\\",
        "\\x41",
        "\\u00e9",
        "\\U0001F600",
        "\\c ",
        "\\\n ",
        "\\z",
        "\\a",
    ];
    match dice.u32(..7) {
        0..3 => format!(
            "{}{}{}",
            dice.pick(&["0", "1", "16", "-2"]),
            some(dice, &in_number),
            dice.u32(..2)
        ),
        3 => format!("0'{}", dice.pick(&in_text)),
        4 => format!("a/*{}*/ + b", some(dice, &["/*", "*/", "*", "/", " ", "%", "'"])),
        _ => format!("{0}{1}{0}", dice.pick(&["'", "\"", "`"]), some(dice, &in_text)),
    }
}

#[test]
fn numbers_and_quotes_are_read_as_in_swi_prolog() {
    let flags = [("string", "codes"), ("codes", "string"), ("chars", "codes"), ("atom", "chars")];
    for (round, (double, back)) in (0..).zip(flags) {
        let directives = format!(
            "set_prolog_flag(double_quotes, {double}), set_prolog_flag(back_quotes, {back})"
        );
        let text = |seed| format!("f({})", token(&mut Dice::seeded(seed * 4 + round)));
        let texts = Vec::from_iter((0..cases(1_000)).map(text));
        let Some(count) = compare(&directives, &texts) else { return };
        assert!(count > texts.len() / 3, "{count}");
    }
}

fn term(dice: &mut Dice, names: &[Name], depth: u32) -> Term {
    let arity = if depth == 0 { 0 } else { [0, 1, 2, 2, 2, 3][dice.usize(..6)] };
    match dice.u32(..8) {
        0 => Term::integer(dice.i64(-2..3)),
        1 => Term::Bound(0),
        _ => {
            let name = names[dice.usize(..names.len())].clone();
            Term::Apply(name, (0..arity).map(|_| term(dice, names, depth - 1)).collect())
        }
    }
}

#[test]
fn what_is_written_is_read_back_by_both() {
    let directives = format!("{LIBRARIES}, {OWN_OPERATORS}");
    let Some(operators) = operators(&directives) else { return };
    let awkward = [
        "a",
        "",
        "A",
        "a b",
        "é",
        "a²",
        "\n",
        "\0\0",
        "'",
        "\\",
        "/*",
        "+.",
        "!",
        "{}",
        "[|]",
        "[|]",
        "-",
        ",",
        EMPTY_LIST,
        BRACKETS_ATOM,
    ];
    let names = Vec::from_iter(
        operators.iter().map(|name| &**name).chain(awkward.repeat(3)).map(Name::from),
    );
    let terms =
        Vec::from_iter((0..cases(3_000)).map(|seed| term(&mut Dice::seeded(seed), &names, 3)));
    let notation = notation(&directives);
    let write = |term| notation.operators.write(term, ARGUMENT, &|_| "X".into());
    let texts = Vec::from_iter(terms.iter().map(|term| format!("f({})", write(term))));
    for ((term, text), theirs) in terms.iter().zip(&texts).zip(theirs(&directives, &texts).unwrap())
    {
        let wanted = shown_compound("f", vec![shown_term(term)]);
        assert_eq!(
            read(text, &notation).map(|tree| shown(&tree)).as_ref(),
            Some(&wanted),
            "{text}"
        );
        assert_eq!(theirs, wanted, "{text}");
    }
}
