//! Writes terms as Prolog's `writeq` does, so that the reader gives them back.

use super::names::{OPAQUE, text_of};
use super::operators::{ARGUMENT, CLAUSE, Operators, Priorities};
use crate::term::{CONS, EMPTY_LIST, Term};

/// The text of a string, under the standard flags.
pub fn string(content: &str) -> String {
    in_quotes(content, '"')
}

fn atom(name: &str) -> String {
    let is_inside = |letter: char| letter.is_alphabetic() || matches!(letter, '0'..='9' | '_');
    let is_word = name.starts_with(char::is_lowercase) && name.chars().all(is_inside);
    let is_symbol =
        !["", "."].contains(&name) && name.chars().all(is_symbolic) && !name.contains("/*");
    if is_word || is_symbol || [EMPTY_LIST, "!", ";", "{}"].contains(&name) {
        return name.into();
    }
    in_quotes(&text_of(name), '\'')
}

impl Operators {
    /// The text of a term of at most this priority. `name` gives that of a variable.
    pub fn write(&self, term: &Term, most: u32, name: &dyn Fn(&Term) -> String) -> String {
        let mut text = String::new();
        self.write_to(&mut text, term, most, name);
        text
    }

    /// The same for a term that stands beside an operator, where one that is an atom needs brackets.
    pub fn write_operand(&self, term: &Term, most: u32, name: &dyn Fn(&Term) -> String) -> String {
        self.bracketed(term).unwrap_or_else(|| self.write(term, most, name))
    }

    fn bracketed(&self, term: &Term) -> Option<String> {
        let Term::Apply(name, arguments) = term else { return None };
        (arguments.is_empty() && self.has(name)).then(|| format!("({})", atom(name)))
    }

    fn write_to(&self, out: &mut String, term: &Term, most: u32, name: &dyn Fn(&Term) -> String) {
        let write =
            |out: &mut String, term, most| crate::deep(|| self.write_to(out, term, most, name));
        let operand = |out: &mut String, term, most| match self.bracketed(term) {
            Some(text) => out.push_str(&text),
            None => write(out, term, most),
        };
        let push = |out: &mut String, text: &str| {
            if out.ends_with(is_symbolic) && text.starts_with(is_symbolic) {
                out.push(' ');
            }
            out.push_str(text);
        };
        let Term::Apply(functor, arguments) = term else {
            return push(
                out,
                &if let Term::Number(number) = term { number.to_string() } else { name(term) },
            );
        };
        match (&**functor, &**arguments, self.infix.get(functor)) {
            (OPAQUE, [Term::Apply(text, _)], _) => push(out, text),
            (CONS, [_, _], _) => {
                let (mut rest, mut separator) = (term, '[');
                while let Term::Apply(functor, parts) = rest
                    && let (CONS, [head, tail]) = (&**functor, &**parts)
                {
                    out.push(std::mem::replace(&mut separator, ','));
                    write(out, head, ARGUMENT);
                    rest = tail;
                }
                if *rest != Term::constant(EMPTY_LIST) {
                    out.push('|');
                    write(out, rest, ARGUMENT);
                }
                out.push(']');
            }
            ("{}", [inside], _) => {
                out.push('{');
                write(out, inside, CLAUSE);
                out.push('}');
            }
            (
                symbol,
                [left, right],
                Some(&Priorities { own: priority, left: before, right: after }),
            ) if symbol == "," || atom(symbol) == symbol => {
                out.extend((priority > most).then_some('('));
                operand(out, left, before);
                push(
                    out,
                    &if symbol.starts_with(char::is_alphabetic) {
                        format!(" {symbol} ")
                    } else {
                        symbol.into()
                    },
                );
                // Without brackets, such an operator would take this one as its left operand.
                let is_greedy = matches!(right, Term::Apply(inner, _)
                    if self.infix.get(inner).is_some_and(|inner| inner.left >= priority));
                operand(out, right, if is_greedy { after.min(priority - 1) } else { after });
                out.extend((priority > most).then_some(')'));
            }
            (symbol, [], _) if most < ARGUMENT && self.has(symbol) => {
                *out += &format!("({})", atom(symbol));
            }
            (symbol, _, _) => {
                push(out, &atom(symbol));
                for (index, argument) in arguments.iter().enumerate() {
                    out.push(if index == 0 { '(' } else { ',' });
                    write(out, argument, ARGUMENT);
                }
                out.extend((!arguments.is_empty()).then_some(')'));
            }
        }
    }
}

/// The content between two of this quote, on one line.
fn in_quotes(content: &str, quote: char) -> String {
    let escaped = content.chars().map(|letter| match letter {
        _ if letter == quote || letter == '\\' => format!("\\{letter}"),
        _ if letter.is_control() || letter == '\u{FFFD}' => format!("\\x{:x}\\", u32::from(letter)),
        _ => letter.into(),
    });
    format!("{quote}{}{quote}", String::from_iter(escaped))
}

/// Whether the character can be part of an atom such as `=..`.
pub fn is_symbolic(letter: char) -> bool {
    "+-*/\\^<>=~:.?@#&$".contains(letter)
}
